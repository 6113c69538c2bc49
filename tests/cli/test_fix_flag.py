import os

import pytest

from aliascope.rules import fixes
from aliascope.rules.fixes.editing import Proposal, Replacement

SOURCE = """\
import java.util.List;

class Café {
    void f(List<String> names, String s) {
        for (String n : names) if (n.equals("é\\u20ac")) names.remove(n);
        for (String n : names) names.add(n);
        s.trim();
    }
}
"""
FIXED = """\
import java.util.ArrayList;
import java.util.List;

class Café {
    void f(List<String> names, String s) {
        names.removeIf(n -> n.equals("é\\u20ac"));
        for (String n : new ArrayList<>(names)) names.add(n);
        s.trim();
    }
}
"""


@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("cp1252", "\r")],
)
def test_safe_fixes_are_applied_in_the_files_own_encoding(run, write, encoding, line_end):
    path = write("A.java", SOURCE.replace("\n", line_end).encode(encoding))
    done = run("check", ".", "--fix", "--format", "json")
    assert path.read_bytes() == FIXED.replace("\n", line_end).encode(encoding)
    assert (done.status, done.findings, done.err) == (
        1,
        [("unused-pure-result", 8)],
        "aliascope: fixed A.java\n",
    )
    assert "fixed" not in run("check", ".", "--fix").err


def test_only_named_and_whole_files_are_touched(run, write):
    other, broken = write("A.java", SOURCE), write("B.java", SOURCE.replace("Café", "B") + "class C { int }")
    before = other.read_bytes(), broken.read_bytes()
    assert run("check", broken, "--fix").status == 1
    assert (other.read_bytes(), broken.read_bytes()) == before


def test_a_file_that_cannot_be_written_is_named_and_still_reported(run, write, monkeypatch):
    path = write("A.java", SOURCE)
    access = os.access
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK and access(path, mode))
    done = run("check", ".", "--fix", "--format", "json")
    assert done.err == "aliascope: A.java: was not fixed: it is read-only\n"
    assert (len(done.findings), path.read_bytes()) == (3, SOURCE.encode())


@pytest.mark.parametrize("bad", ["s.trim();", "}"])
def test_a_fix_that_fails_its_check_is_dropped_and_the_others_are_kept(run, write, monkeypatch, bad):
    def bad_fixer(spot):
        return Proposal("Bad", (Replacement(*spot.node.parent.byte_range, bad),), True)

    def idle_fixer(spot):
        return Proposal("Idle", (Replacement(spot.node.start_byte, spot.node.start_byte, " "),), True)

    monkeypatch.setitem(fixes._FIXERS, "side-effect-in-assert", (idle_fixer, bad_fixer))
    other = "class B { void g(List<String> names, String s) { assert names.add(s); } }"
    path = write("A.java", SOURCE + other)
    run("check", ".", "--fix")
    assert path.read_bytes().decode() == FIXED + other
