import subprocess

import pytest

from aliascope.workspace import Options, Position, Workspace
from aliascope.workspace.fixing import edited

LOOP = "class A { void f(java.util.List<String> names) { for (String n : names) names.add(n); } }"
COPY = "Iterate over a copy"
TURN_OFF = "Turn off concurrent-modification in aliascope.toml"


def opened(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())
    return Workspace(Options(use_cache=False))


def offers(workspace, path):
    [finding] = [each for each in workspace.diagnostics(path) if each.rule == "concurrent-modification"]
    return {fix.title: fix for fix in workspace.fixes(finding)}


@pytest.mark.parametrize(
    ("header", "expected", "spelling"),
    [
        ("", "import java.util.ArrayList;\n\n", "ArrayList"),
        ("// (c)\n/** Doc. */\n", "// (c)\nimport java.util.ArrayList;\n\n/** Doc. */\n", "ArrayList"),
        ("package p;\n\n", "package p;\n\nimport java.util.ArrayList;\n\n", "ArrayList"),
        ("import java.util.*;\n", None, "ArrayList"),
        (
            "import a.B;\n\nimport java.io.File; // x\nimport java.util.Set;\n",
            "import a.B;\n\nimport java.io.File; // x\nimport java.util.ArrayList;\nimport java.util.Set;\n",
            "ArrayList",
        ),
        ("import other.ArrayList;\n", None, "java.util.ArrayList"),
        ("import java.util.*;\nclass ArrayList {}\n", None, "java.util.ArrayList"),
        ("import unseen.*;\nclass B { ArrayList theirs; }\n", None, "java.util.ArrayList"),
    ],
)
def test_an_import_is_added_only_where_it_hides_nothing(tmp_path, header, expected, spelling):
    fix = offers(opened(tmp_path, {"A.java": header + LOOP}), tmp_path / "A.java")[COPY]
    fixed_loop = LOOP.replace(": names", f": new {spelling}<>(names)")
    assert edited(header + LOOP, fix.edits) == (expected or header) + fixed_loop


def test_a_stale_diagnostic_has_no_fix(tmp_path):
    workspace, path = opened(tmp_path, {"A.java": LOOP}), tmp_path / "A.java"
    stale = workspace.diagnostics(path)[-1]
    workspace.set_text(path, "class A {}")
    assert workspace.fixes(stale) == []


@pytest.mark.parametrize(
    "settings",
    [
        None,
        "",
        "k = 2 # no line end",
        "[severities] # ours\r\nresource-leak = 'error'\r\n[budgets]\r\n",
        "# concurrent-modification = 'hint'\n[severities]\n\"concurrent-modification\" = 'error'\n",
        'severities = { resource-leak = "error" }\n',
        'severities.resource-leak = "error"\n',
    ],
)
def test_turning_a_rule_off_keeps_the_other_settings(tmp_path, settings):
    files = {"A.java": LOOP} | ({} if settings is None else {"aliascope.toml": settings})
    [edit] = offers(opened(tmp_path, files), tmp_path / "A.java")[TURN_OFF].edits
    assert edit.location.path == tmp_path / "aliascope.toml"
    text = edited(settings or "", [edit])
    report = opened(tmp_path, {"aliascope.toml": text}).check([tmp_path])
    assert (report.diagnostics, report.problems) == ([], [])
    assert all(word in text for word in (settings or "").replace("'error'", "").split())
    assert "\r" not in text or "\n" not in text.replace("\r\n", "")


def test_broken_settings_are_not_edited(tmp_path):
    workspace = opened(tmp_path, {"A.java": LOOP, "aliascope.toml": "[severities"})
    assert list(offers(workspace, tmp_path / "A.java")) == [COPY, "Suppress concurrent-modification here"]


SHAPES = """\
package p;

class Shape {
  int reads;
  /** Doc. */
  public int sides() { return 0; }
  int area() { return 0; }
  int count() { return ++reads; }
  static class Square extends Shape { int area() { return ++reads; } }
}
"""


def test_the_projects_annotation_is_offered_for_proven_methods_only(tmp_path):
    path = tmp_path / "p/Shape.java"
    assert opened(tmp_path, {"p/Shape.java": SHAPES}).fixes_at(path, Position(6, 15)) == []
    workspace = opened(tmp_path, {"q/Pure.java": "package q; public @interface Pure {}"})
    assert workspace.fixes_at(path, Position(7, 8)) == workspace.fixes_at(path, Position(8, 8)) == []
    [fix] = workspace.fixes_at(path, Position(6, 15))
    fixed = edited(SHAPES, fix.edits)
    assert fixed == SHAPES.replace("p;\n", "p;\n\nimport q.Pure;\n").replace("  public", "  @Pure\n  public")
    workspace = opened(tmp_path, {"p/Shape.java": fixed})
    assert workspace.fixes_at(path, Position(9, 15)) == workspace.check([tmp_path]).diagnostics == []
    subprocess.run(["javac", "-d", tmp_path / "out", *tmp_path.rglob("*.java")], check=True)
