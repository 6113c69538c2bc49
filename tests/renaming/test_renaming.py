"""The user's names mean nothing: renaming them changes no finding and no verdict."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.renaming.comparison import compare, rename

HERE = Path(__file__).parent
CASES = ("context/Contexts", "escape/Ownership", "protocols/Iteration", "resources/Closing")


@pytest.fixture(scope="module")
def workspaces(tmp_path_factory):
    source, target = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("renamed")
    for path in (HERE / "Suggestive.java", *[HERE.parent / f"cases/{name}.java" for name in CASES]):
        shutil.copy(path, source)
    return source, rename(source, target, seed=1)


def test_only_overriders_of_library_methods_keep_their_names(workspaces, tmp_path):
    _, renamed = workspaces
    text = (renamed.folder / f"{renamed.names['Suggestive']}.java").read_text()
    assert set(re.findall(r"(?:class|record|enum|void|int|boolean|String) (\w+)(?:\(| \{| ext)", text)) - set(
        renamed.names.values()
    ) == {"hashCode", "toString"}
    assert not {"cacheHits", "DEFAULTS", "LAZY", "parts", "mutex"} & set(re.findall(r"\w+", text))
    subprocess.run(["javac", "-J-XX:TieredStopAtLevel=1", "-d", tmp_path, *renamed.old_paths], check=True)


def test_no_answer_changes(workspaces):
    before, differences = compare(*workspaces)
    assert differences == []
    assert len({what for _, _, what in before if what.startswith("finding")}) >= 10
