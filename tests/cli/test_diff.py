import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

OWNER = """\
import java.util.*;
class Owner {
    private final List<String> pets = new ArrayList<>();
    List<String> getPets() { return Collections.unmodifiableList(pets); }
    void note(StringBuilder log) { log.append("x"); }
}
"""
SORTING = OWNER.replace("{ return Coll", "{ Collections.sort(pets); return Coll")
COUNTS = "".join(f"    int count{n}(Owner owner) {{ return owner.getPets().size(); }}\n" for n in range(9))
CALLERS = f"class Desk {{\n{COUNTS}}}\n"
MISTAKE = "class Slip { void f(String s) { s.trim(); } }\n"


def git(*words):
    settings = ["-c", "user.name=n", "-c", "user.email=n@example.com", "-c", "commit.gpgsign=false"]
    subprocess.run(["git", *settings, *words], check=True, capture_output=True)


def commit():
    git("add", "-A")
    git("commit", "-m", "m")


@pytest.fixture(autouse=True)
def repository(write):
    write("src/Owner.java", OWNER)
    write("src/Desk.java", CALLERS)
    git("init", "-b", "main")
    commit()


def changes(done):
    return [(each["id"].partition("(")[0], each["edited"]) for each in done.json["changes"]]


def test_a_getter_that_now_sorts_in_place_takes_two_lines(run, write):
    write("src/Owner.java", SORTING)
    status, out, err = run("diff", "main")
    assert out.splitlines() == [
        "src/Owner.java:4:18: `Owner.getPets` now writes `this.pets[]` (was pure, is impure)",
        "  this changes 9 callers: `Desk.count0`, `Desk.count1`, `Desk.count2`, `Desk.count3` and 5 more",
    ]
    assert (status, err) == (0, "10 changed methods in 2 files.\n")
    edited, caller, *_ = run("diff", "main", "--format", "json").json["changes"]
    assert (edited["edited"], edited["path"], edited["line"]) == (True, "src/Owner.java", 4)
    assert edited["gained"] == {"writes": ["this.pets[]"], "effects": [], "escapes": []}
    assert (caller["edited"], caller["cause"]) == (False, edited["id"])
    assert changes(run("diff", "main", "src/Desk.java", "--format", "json"))[0] == ("Desk.count0", False)


def test_layout_comments_names_and_moves_change_nothing(run, write):
    Path("src/Owner.java").unlink()
    write("src/main/Owner.java", "// Moved.\r\n" + OWNER.replace("log", "out").replace(" {", "\r\n{ /* c */"))
    Path("src/Desk.java").rename("src/main/Desk.java")
    assert run("diff", "HEAD") == (0, "", "No change in effects or findings in 2 files.\n")


def test_effects_and_escapes(run, write):
    edited = OWNER.replace("Collections.unmodifiableList(pets)", "pets")
    write(
        "src/Owner.java",
        edited.replace('log.append("x");', 'last = log; System.out.println("x"); } static Object last; {'),
    )
    getter, note = run("diff", "main", "--format", "json").json["changes"][:2]
    assert getter["gained"]["escapes"] == ["Owner.pets (returned)"]
    assert note["gained"]["escapes"] == ["log (escaped)"]
    assert note["lost"]["writes"][0].startswith("log")


def test_new_and_fixed_findings(run, write):
    slip = write("src/Slip.java", MISTAKE)
    done = run("diff", "main", "--format", "json")
    assert (done.status, [each["rule"] for each in done.json["new_findings"]]) == (1, ["unused-pure-result"])
    commit()
    write("src/Slip.java", "\n\n" + MISTAKE)
    assert run("diff", "main").out == ""
    slip.unlink()
    status, out, _ = run("diff", "main")
    assert (status, out.startswith("Fixed:\n  src/Slip.java:1:33: ")) == (0, True)


def test_markdown_folds_the_callers_and_keeps_code_as_text(run, write):
    write("src/Owner.java", SORTING)
    write("src/<b>`@x.java", MISTAKE.replace("trim()", 'concat("`</details> @all [a](b)")'))
    out = run("diff", "main", "--format", "markdown").out
    assert "  <details><summary>this changes 9 callers</summary>" in out and "#### New findings" in out
    prose = re.sub("`[^`]*`", "", out)
    assert prose.count("</details>") == 1 and "@" not in prose and "<b>" not in prose


def test_a_folder_as_the_old_version(run, write):
    shutil.copytree("src", "before")
    write("src/Owner.java", SORTING)
    assert changes(run("diff", "before", "src", "--format", "json"))[0] == ("Owner.getPets", True)
    assert "no longer writes" in run("diff", "src/", "before").out


def test_three_dots_mean_where_the_branch_began(run, write):
    git("branch", "topic")
    write("src/Owner.java", SORTING)
    commit()
    git("checkout", "topic")
    assert run("diff", "main").out and not run("diff", "main...").out


def test_no_hook_or_filter_runs_and_nothing_is_written(run, write, tmp_path):
    trace = tmp_path / ".git" / "ran"
    script = write(".git/script", f'#!/bin/sh\ntouch "{trace}"\ncat\n').absolute()
    script.chmod(0o755)
    write(".gitattributes", "*.java filter=f diff=f\n")
    commit()
    for key in ("filter.f.smudge", "filter.f.clean", "diff.f.textconv", "core.fsmonitor", "core.pager"):
        git("config", key, str(script))
    shutil.copy(script, ".git/hooks/post-checkout")
    write("src/Owner.java", SORTING)
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    assert "getPets" in run("diff", "main").out
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


@pytest.mark.parametrize(
    ("words", "cause"),
    [(["gone"], "neither a folder nor a git revision"), (["src/", "src", "."], "exactly one PATH")],
)
def test_an_old_version_that_cannot_be_found(run, words, cause):
    status, out, err = run("diff", *words)
    assert (status, out, cause in err) == (2, "", True)


def test_without_git(run, monkeypatch):
    monkeypatch.setitem(os.environ, "PATH", "")
    assert "git is not installed" in run("diff", "main").err
