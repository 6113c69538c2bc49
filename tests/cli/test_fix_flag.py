import os

import pytest

from aliascope.rules import fixes
from aliascope.rules.fixes.editing import Editor

SOURCE = """\
import java.util.TreeSet;

class Café {
    void f(TreeSet<String> given, String s) {
        TreeSet<String> names = new TreeSet<>(); names.addAll(given);
        for (String n : names) if (n.equals("é\\u20ac")) names.remove(n);
        for (String n : names) if (s.isEmpty() || given.add(n)) names.remove(n); // é
        s.trim();
    }
}
"""
FIXED = """\
import java.util.Iterator;
import java.util.TreeSet;

class Café {
    void f(TreeSet<String> given, String s) {
        TreeSet<String> names = new TreeSet<>(); names.addAll(given);
        names.removeIf(n -> n.equals("é\\u20ac"));
        for (Iterator<String> iterator = names.iterator(); iterator.hasNext(); ) \
{ String n = iterator.next(); if (s.isEmpty() || given.add(n)) iterator.remove(); } // é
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
        [("unused-pure-result", 9)],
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
        editor = Editor(spot)
        editor.replace(spot.node.parent, bad)
        return editor.proposal("Bad", "")

    def idle_fixer(spot):
        editor = Editor(spot)
        editor.insert(spot.node.start_byte, " ")
        return editor.proposal("Idle", "")

    monkeypatch.setitem(fixes._FIXERS, "side-effect-in-assert", (idle_fixer, bad_fixer))
    other = "class B { void g(java.util.List<String> names, String s) { assert names.add(s); } }"
    path = write("A.java", SOURCE + other)
    run("check", ".", "--fix")
    assert path.read_bytes().decode() == FIXED + other
