"""Each comment `// RULE, safe|offered|refused: TITLE` in cases/X.java is about the method below it.

The fixes that are not refused are applied in turn, which must give X.fixed. Run with UPDATE_FIXED=1 to
write that file anew. It is then compiled, and its `main` checks what the fixed methods do.
"""

import os
import re
import subprocess
from collections import Counter
from pathlib import Path

import pytest

from aliascope.workspace import Options, Severity, Workspace
from aliascope.workspace.fixing import edited

CASES = sorted((Path(__file__).parent / "cases").glob("*.java"))
MARKER = re.compile(r"\s*// ([\w-]+), (safe|offered|refused): (.+)")


def markers(text):
    lines = re.split("\r\n|\r|\n", text)
    return [
        (number, *match.groups()) for number, line in enumerate(lines, 1) if (match := MARKER.match(line))
    ]


def census(workspace, path, rule):
    found = workspace.diagnostics(path)
    return Counter(each.rule for each in found if each.severity > Severity.HINT or each.rule == rule)


def apply_marked_fixes(path, text):
    workspace = Workspace(Options(use_cache=False))
    workspace.set_text(path, text)
    for index in range(len(markers(text))):
        line, rule, verdict, title = markers(text)[index]
        end = next((other for other, *_ in markers(text) if other > line + 1), len(text))
        found = [
            d for d in workspace.diagnostics(path) if d.rule == rule and line < d.location.start.line < end
        ]
        assert found, f"no {rule} below line {line}"
        offered = {fix.title: fix for fix in workspace.fixes(found[0])}
        got = "refused" if title not in offered else "safe" if offered[title].is_safe else "offered"
        assert got == verdict, f"line {line}: {title}"
        if verdict == "offered" and not title.startswith("Suppress"):
            assert offered[title].caveat, f"line {line}: {title}"
        if title in offered:
            before = census(workspace, path, rule)
            text = edited(text, offered[title].edits)
            workspace.set_text(path, text)
            assert census(workspace, path, rule) <= before - Counter([rule]), f"line {line}: {title}"
    return text


@pytest.mark.parametrize("line_end", ["\n", "\r\n"], ids=["lf", "crlf"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_each_fix_removes_its_finding_and_adds_none(case, line_end, tmp_path):
    text = apply_marked_fixes(tmp_path / case.name, case.read_text().replace("\n", line_end))
    if os.environ.get("UPDATE_FIXED") and line_end == "\n":
        case.with_suffix(".fixed").write_text(text)
    assert text == case.with_suffix(".fixed").read_text().replace("\n", line_end)


def test_the_fixed_code_compiles_and_runs(tmp_path):
    calls = "".join(f"{case.stem.lower()}.{case.stem}.main(folder);" for case in CASES)
    main = f"class Main {{ public static void main(String[] folder) throws Exception {{ {calls} }} }}"
    (tmp_path / "Main.java").write_text(main)
    for case in CASES:
        (tmp_path / case.name).write_text(case.with_suffix(".fixed").read_text())
    subprocess.run(["javac", "-d", tmp_path, *tmp_path.glob("*.java")], check=True)
    subprocess.run(["java", "-cp", tmp_path, "Main", tmp_path], check=True)
