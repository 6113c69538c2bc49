"""What GitHub reads of our output, and what it must not."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from aliascope_server.cli.github import line_hashes

SOURCE = 'class A {\n  void f(String s) {\n    s.concat("5%,##[error]");\n  }\n}\n'


def test_annotations(run, write, monkeypatch, tmp_path):
    write("module/a,b:c%/A.java", SOURCE)
    monkeypatch.setenv("GITHUB_WORKSPACE", str(tmp_path))
    monkeypatch.chdir("module")
    status, out, err = run("check", ".", "--format", "github")
    [line] = out.splitlines()
    place = "file=module/a%2Cb%3Ac%25/A.java,line=3,endLine=3,col=5,endColumn=29"
    assert line.startswith(f"::warning {place},title=Aliascope (unused-pure-result)::")
    assert (status, err) == (1, "1 warning in 1 file.\n")


@pytest.mark.parametrize("words", [("check",), ("summarize",), ("check", "--format", "json")])
@pytest.mark.parametrize("folder", ["::error::x", " ::error::x"])
def test_users_text_is_no_workflow_command(run, write, words, folder):
    write(f"{folder}/A.java", SOURCE + "// aliascope: ignore[stream-reused]")
    done = run(*words, ".", *["--unused-suppressions"] * (words[0] == "check"))
    assert "error::x/A.java" in done.out and "##[" not in done.out + done.err
    assert not [line for line in (done.out + done.err).splitlines() if line.lstrip().startswith("::")]


def test_line_hashes_are_those_of_the_upload_action():
    assert line_hashes([""]) == ["c129715d7a2bc9a3:1"]
    assert line_hashes([" a", "b", "  \t\tc", " d"]) == [
        "271789c17abda88f:1",
        "54703d4cd895b18:1",
        "180aee12dab6264:1",
        "a23a3dc5e078b07b:1",
    ]
    assert [each.partition(":")[2] for each in line_hashes(["x" * 200] * 2)] == ["1", "2"]


def test_a_result_keeps_its_line_hash_when_lines_move(run, write):
    def line_hash(text):
        [result] = run("check", write("A.java", text), "--format", "sarif").json["runs"][0]["results"]
        return result["partialFingerprints"]["primaryLocationLineHash"]

    assert line_hash(SOURCE) == line_hash("\r\n" + SOURCE.replace("  ", "\t")) != line_hash(SOURCE + "//")


def test_the_recipe_in_the_manual(write, tmp_path):
    """Its steps run as GitHub runs them: in a clone, each under `bash -e`."""
    manual = (Path(__file__).parents[2] / "docs" / "cli.md").read_text(encoding="utf-8")
    steps = re.findall(r"run: (aliascope .*)", manual)
    command = f'aliascope() {{ "{sys.executable}" -m aliascope_server "$@" --no-cache; }}; '
    variables = {**os.environ, "GITHUB_BASE_REF": "main", "GITHUB_WORKSPACE": str(tmp_path / "clone")}

    def shell(text, folder="."):
        return subprocess.run(
            ["bash", "-ec", text], cwd=folder, env=variables, capture_output=True, text=True, check=False
        )

    write("origin/A.java", "class A { void f(String s) { } }")
    commit = "git -c user.name=a -c user.email=a@example.org commit -qm first"
    assert not shell(f"cd origin; git init -qb main; git add .; {commit}; git clone -q . ../clone").returncode
    write("clone/A.java", "class A { void f(String s) { s.trim(); } }")
    annotate, sarif, describe = [shell(command + step, "clone") for step in steps]
    assert (annotate.returncode, sarif.returncode, describe.returncode) == (1, 0, 0)
    assert annotate.stdout.startswith("::warning file=A.java,line=1,")
    [result] = json.loads(Path("clone/aliascope.sarif").read_text())["runs"][0]["results"]
    assert "primaryLocationLineHash" in result["partialFingerprints"]
    assert "1 new finding" in Path("clone/change.md").read_text()
