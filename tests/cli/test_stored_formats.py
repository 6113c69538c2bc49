"""The files in data/version1 were written or read by the first release. They must keep working as they are."""

import shutil
from pathlib import Path

import pytest

from aliascope.workspace.settings import load_settings

KEPT = Path(__file__).parent / "data" / "version1"


@pytest.fixture(autouse=True)
def project(write, tmp_path):
    shutil.copytree(KEPT, tmp_path, dirs_exist_ok=True)


def test_the_settings_open_whole(run, tmp_path):
    settings, problems = load_settings(tmp_path, {})
    assert (problems, settings.encoding, settings.exclude) == ([], "cp1252", ("**/legacy/",))
    assert settings.limits[:7] == (2, 4, 400_000, 100, 30, 100, 40)
    findings = run("check", "src", "--format", "json").json["findings"]
    assert [(each["rule"], each["severity"]) for each in findings] == [
        ("resource-leak", "error"),
        ("concurrent-modification", "warning"),
        ("unused-pure-result", "warning"),
    ]


@pytest.mark.parametrize("name", ["baseline.json", "report.json"])
def test_a_baseline_still_excuses_its_findings(run, name):
    done = run("check", "src", "--baseline", name, "--unused-suppressions", "--strict")
    assert done == (0, "", "No findings in 1 file, besides 3 in the baseline.\n")
