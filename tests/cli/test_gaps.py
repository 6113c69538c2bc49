"""Silence means "checked": whatever was not is named, and `--strict` fails on it."""

import errno
import os
from dataclasses import replace
from pathlib import Path

import pytest

from aliascope.rules.catalog import RULES
from aliascope.rules.rule import GaveUp
from aliascope.workspace import Options, Workspace, context

CLEAN = "class A {\n  int f(String s) { return s.length(); }\n}\n"
LEAK = """\
import java.io.*;
class A {
  int f(File file, boolean a, boolean b) throws IOException {
    InputStream in = new FileInputStream(file);
    if (a) in.read();
    if (b) in.read();
    return in.read();
  }
}
"""


def kinds(done):
    return [(each["kind"], each["path"], each.get("line")) for each in done.json["problems"]]


def test_a_complete_check_passes_strict(run, write):
    assert run("check", write("A.java", CLEAN), "--strict") == (0, "", "No findings in 1 file.\n")
    assert run("check", write("A.java", LEAK), "--strict").status == 1


def test_a_method_on_which_the_points_to_analysis_gave_up(run, write):
    write("A.java", "class A { A next;\n void f(A a) { a.next.next = new A(); a.next = this; } }")
    write("aliascope.toml", "budgets.method_work = 2")
    assert "points-to analysis" in run("summarize", ".").err
    done = run("check", ".", "--format", "json", "--min-severity", "hint")
    assert ("incomplete-analysis", "A.java", 2) in kinds(done)


def test_a_rule_can_say_that_it_gave_up(run, write, monkeypatch):
    rule = replace(RULES[0], check=lambda *_: [GaveUp("there are too many paths")])
    monkeypatch.setattr(context, "RULES", (rule,))
    done = run("check", write("A.java", CLEAN), "--strict", "--format", "json")
    assert done.json["problems"][0]["message"] == "`A.f` was not fully analysed: there are too many paths"
    assert (done.status, "Incomplete: 1 method" in done.err) == (2, True)


def test_a_later_request_keeps_an_error_until_the_text_changes(write, tmp_path):
    path, workspace = tmp_path / write("A.java", CLEAN), Workspace(Options(use_cache=False))
    workspace._engines.context_of(path).describe_bodies(path, lambda _: [1 / 0])
    assert workspace.verdicts(path)
    assert ["ZeroDivisionError" in each.message for each in workspace.problems()] == [True]
    workspace.set_text(path, CLEAN + "\n")
    assert workspace.verdicts(path) and not workspace.problems()


def test_an_editor_is_told_of_a_rule_that_fails(write, tmp_path, monkeypatch):
    monkeypatch.setattr(context, "RULES", (replace(RULES[0], check=lambda *_: 1 / 0),))
    [problem] = Workspace(Options(use_cache=False)).skipped(tmp_path / write("A.java", CLEAN))
    assert "internal error in `A.f`" in problem.message


@pytest.fixture
def locked(write, monkeypatch):
    """No mode keeps root out of a folder, so those named `locked` refuse to be listed."""
    scandir = os.scandir

    def guarded(path):
        if not isinstance(path, int) and Path(path).name == "locked":
            raise PermissionError(errno.EACCES, "Permission denied")
        return scandir(path)

    monkeypatch.setattr(os, "scandir", guarded)


@pytest.mark.parametrize("build", [None, "pom.xml"])
@pytest.mark.parametrize("named", [".", "src/main/java/p/A.java"])
def test_an_unreadable_folder(run, write, locked, build, named):
    write("src/main/java/p/A.java", "package p;" + CLEAN)
    write("src/main/java/p/locked/B.java", "package p.locked; class B {}")
    if build:
        write(build, "<project/>")
    done = run("check", named, "--format", "json")
    assert (done.status, kinds(done)) == (0, [("unreadable-folder", "src/main/java/p/locked", None)])
    strict = run("check", named, "--strict")
    assert (strict.status, "Incomplete: 1 unreadable folder." in strict.err) == (2, True)


def test_an_excluded_folder_need_not_be_readable(run, write, locked):
    write("A.java", CLEAN)
    write("locked/B.java", "class B {}")
    write("aliascope.toml", 'exclude = ["locked/"]')
    assert run("check", ".", "--strict").status == 0


def test_no_file_at_all(run, write):
    done = run("check", ".", "--format", "json")
    assert (done.status, kinds(done)) == (0, [("no-files", None, None)])
    assert run("check", ".").err.endswith("No findings in 0 files. Incomplete: no Java file was checked.\n")
    assert run("check", ".", "--strict").status == 2


def test_a_syntax_error_is_a_gap(run, write):
    done = run("check", write("A.java", "class A { void f() { int = ; } }"), "--strict")
    assert (done.status, "Incomplete: 1 file not fully read." in done.err) == (2, True)


@pytest.mark.parametrize(
    ("resolved", "closing"), [(19, ""), (7, " Incomplete: 12.5% of calls unresolved (1 of 8).")]
)
def test_the_share_of_unresolved_calls_is_given_above_one_in_twenty(run, write, resolved, closing):
    write("A.java", f"class A {{ void g() {{}} void f() {{ lib.Absent.call(); {'g(); ' * resolved}}} }}")
    write("classes/README", "")
    words = ("check", "A.java", "--classpath", "classes")
    assert run(*words) == (0, "", f"No findings in 1 file.{closing}\n")
    assert run(*words, "--strict").status == (2 if closing else 0)


def test_a_cached_report_keeps_its_gaps_and_fixes(write, tmp_path, monkeypatch):
    monkeypatch.setenv("ALIASCOPE_CACHE", str(tmp_path / ".cache"))
    write("A.java", LEAK + "// aliascope: ignore[leak]")
    first, second = (Workspace().check([tmp_path], with_fixes=True) for _ in "12")
    assert first == second and first.diagnostics[0].fixes and first.problems[0].location
    assert not Workspace().check([tmp_path]).diagnostics[0].fixes
