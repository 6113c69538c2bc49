"""`--diff`, `--unsafe`, and the fixes in JSON and SARIF."""

import json
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest

from aliascope.workspace import Edit, Location, Position
from aliascope.workspace.fixing import edited
from aliascope_server.cli.main import main

LEAK = """\
import java.io.*;

class Café {
    int first(File file) throws IOException {
        InputStream in = new FileInputStream(file);
        return in.read();
    }
}"""
GROWING = (
    "import java.util.*;\nclass B {\n  void f(List<String> all) { for (String s : all) all.add(s); }\n}\n"
)


@pytest.mark.parametrize("tool", [["git", "apply"], ["patch", "-p1", "--binary"]])
def test_the_patch_makes_what_fix_makes_and_writes_nothing(write, capfdbinary, tmp_path, tool):
    files = {
        "a/A.java": LEAK.encode(),
        "b c/A.java": (LEAK + "\n").replace("\n", "\r\n").encode("cp1252"),
        'é"d/A.java': LEAK.encode("utf-8-sig"),
        "e/A.java": LEAK.replace("\n", "\r").encode(),
    }

    def restored():
        return [write(name, content) for name, content in files.items()]

    paths, words = restored(), ["check", ".", "--no-cache", "--jobs", "1"]
    assert main([*words, "--diff"]) == 1
    patch, err = capfdbinary.readouterr()
    assert err == b"4 warnings in 4 files; the patch changes 4 files.\n"
    assert [path.read_bytes() for path in paths] == list(files.values())
    assert len(list(tmp_path.rglob("*"))) == 2 * len(files)
    subprocess.run(tool, input=patch, check=True, capture_output=True)
    patched = [path.read_bytes() for path in paths]
    restored()
    assert main([*words, "--fix"]) == 0
    assert [path.read_bytes() for path in paths] == patched


def test_a_patch_on_a_terminal_is_only_text(run, write, monkeypatch):
    write("A.java", LEAK.replace("in.read();", "in.read(); // \x1b[2J"))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "// \\u001b[2J" in run("check", ".", "--diff").out


def test_unsafe_fixes_need_their_flag_and_say_what_may_change(run, write):
    path = write("B.java", GROWING)
    [fix, *_] = run("check", ".", "--format", "json").json["findings"][0]["fixes"]
    assert not fix["safe"] and fix["caveat"]
    assert (run("check", ".", "--diff").out, run("check", ".", "--fix").status) == ("", 1)
    preview = run("check", ".", "--diff", "--unsafe")
    assert "+  void f" in preview.out and fix["caveat"] in preview.err
    assert path.read_text() == GROWING
    done = run("check", ".", "--fix", "--unsafe")
    assert (done.status, f"{fix['title']} (unsafe: {fix['caveat']})" in done.err) == (0, True)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--unsafe", "needs --fix or --diff"),
        ("--diff --format json", "cannot be used with"),
        ("--diff --baseline new.json", "new.json cannot be read"),
    ],
)
def test_flags_that_do_not_go_together(run, write, flags, cause):
    status, out, err = run("check", write("A.java", LEAK), *flags.split())
    assert (status, out, cause in err, Path("new.json").exists()) == (2, "", True, False)


def edit(start, end, text):
    return Edit(Location(Path(), Position(*start), Position(*end)), text)


def test_the_edits_in_json_and_sarif_are_those_of_fix(run, write):
    path = write("A.java", LEAK)
    [fix] = run("check", ".", "--format", "json").json["findings"][0]["fixes"]
    log = run("check", ".", "--format", "sarif").json
    jsonschema.validate(
        log, json.loads((Path(__file__).parent / "data" / "sarif-2.1.0.schema.json").read_text())
    )
    [change] = log["runs"][0]["results"][0]["fixes"][0]["artifactChanges"]
    run("check", ".", "--fix")
    from_json = [
        edit((e["line"], e["column"]), (e["end_line"], e["end_column"]), e["text"]) for e in fix["edits"]
    ]
    from_sarif = [
        edit(
            (at["startLine"], at["startColumn"]),
            (at["endLine"], at["endColumn"]),
            each["insertedContent"]["text"],
        )
        for each in change["replacements"]
        for at in [each["deletedRegion"]]
    ]
    assert fix["safe"] and change["artifactLocation"]["uri"] == fix["edits"][0]["path"] == "A.java"
    assert edited(LEAK, from_json) == edited(LEAK, from_sarif) == path.read_text(encoding="utf-8") != LEAK
