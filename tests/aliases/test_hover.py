"""Alias hovers. `^` before a name in the source is the cursor."""

from pathlib import Path

import pytest

from aliascope.workspace import Position
from tests.support import analyse

CLASSES = """
class Box { Box inner; final Box fixed = null; volatile Box racy; Box inner() { return inner; } }
class Main {
    static Box shared; static List<String> names;
    static Box echo(Box b) { return b; }
    static Box pick(Box a, Box b) { return a.inner == null ? a : b; }
    static Box make() { return new Box(); }
    static Box publish() { return shared = new Box(); }
    static Box orNull(Box b) { return b.inner == null ? null : b; }
    static void keep(Box b) { shared = b; }
    static void look(Box b) { b.hashCode(); }
    static void reset(Box b) { b.inner = null; }
    static native void unseen(Box b);
    void run(Box p, Box q, String s, boolean flag) throws Exception {
"""


def hover(statements):
    analysed = analyse(CLASSES + statements.replace("^", "") + "\n} }")
    line = CLASSES.count("\n") + 1
    return analysed.workspace.aliases(analysed.path(), Position(line, statements.index("^") + 1))


@pytest.mark.parametrize(
    ("statements", "must", "may"),
    [
        ("look(^p);", "", "q"),
        ("List<String> xs = names; ^xs.size();", "", ""),
        ("Object o = s; ^o.toString();", "s", ""),
        ("Box a = make(), b = make(); look(^a);", "", ""),
        ("Box a = publish(), b = shared; look(^a);", "b", ""),
        ("Box a = publish(); unseen(p); Box b = shared; look(^a);", "", "b"),
        ("Box a = make(); look(a); Box b = shared; look(^a);", "", ""),
        ("Box a = make(); if (flag) keep(a); Box b = shared; look(^a);", "", "b"),
        ("Box a = make(), b = shared; keep(a); look(^a);", "", ""),
        ("Box a = make(); unseen(a); Box b = shared; look(^a);", "", "b"),
        ("Box a = make(), b = echo(echo(a)); look(^a);", "b", ""),
        ("Box a = make(), b = a, c = pick(a, b); look(^c);", "a b", ""),
        ("Box a = make(), b = make(), c = pick(a, b); look(^c);", "", "a b"),
        ("Box a = make(), b = orNull(a); look(^b);", "", "a"),
        ("Box a, b; if (flag) { a = p; b = p; } else { a = make(); b = a; } look(^a);", "b", "p q"),
        (
            "Box x = make(), y = make(), a = x, b = y; while (flag) { Box t = a; a = b; b = t; } look(^a);",
            "",
            "x y",
        ),
        ("Box a = null, b = null; while (flag) { b = a; a = make(); } look(^a);", "", ""),
        ("Box a = p.inner; look(q); Box b = p.inner; look(^a);", "b", "p q"),
        ("Box a = p.inner(), b = p.inner; look(^a);", "b", "p q"),
        ("Box a = p.inner; reset(q); Box b = p.inner; look(^a);", "", "b p q"),
        ("Box a = p.inner; if (flag) q.inner = q; Box b = p.inner; look(^a);", "", "b p q"),
        ("Box a = p.inner; while (flag) { Box b = p.inner; look(^a); reset(q); }", "", "b p q"),
        ("Box a = p.fixed; unseen(p); Box b = p.fixed; look(^a);", "b", "p q"),
        ("Box a = p.racy, b = p.racy; look(^a);", "", "b p q"),
        ("Box a = make(); p.inner = a; look(p.^inner);", "a", ""),
        ("Box a = make(), b = a; try { unseen(p); b = make(); } finally { look(^b); }", "", "a"),
        (
            "Object a = new Object(); Object b = flag ? s : a; ^b.hashCode();",
            "",
            "a s",
        ),
    ],
)
def test_aliases(statements, must, may):
    report = hover(statements)
    assert (report.must, report.may) == (tuple(must.split()), tuple(may.split()))


@pytest.mark.parametrize(
    ("statements", "remarks"),
    [
        ("Box a = new Box(); look(^a);", ["the `new Box` on line 15", "the only reference", "never escapes"]),
        (
            "Box a = make(), b = a; look(^a); keep(b);",
            ["new object from `make()`", "Only this", "kept by `keep()`"],
        ),
        (
            "Box a = flag ? p : q.inner; look(^a);",
            ["passed as `p` or read from the field `inner`", "outside"],
        ),
        ("Box a = null; look(^a);", ["It is `null`."]),
        ("Reader r = new FileReader(s); if (flag) r.close(); ^r.toString();", ["", "", "closed or open"]),
    ],
)
def test_remarks(statements, remarks):
    found = " ".join(hover(statements).remarks)
    assert all(remark in found for remark in remarks), found


def test_a_jar_is_known_by_its_signatures():
    source = """import java.util.*; import org.apache.commons.lang3.*;
        class Main { static int[] shared; void run() {
            int[] a = new int[2]; ArrayUtils.reverse(a); int[] b = Validate.notNull(a), c = shared;
            a.hashCode(); } }"""
    analysed = analyse(source, classpath=[Path("/usr/share/java/commons-lang3.jar")])
    report = analysed.workspace.aliases(analysed.path(), Position(4, 13))
    assert (report.must, report.may) == ((), ("b",))


def test_the_state_of_an_iterator_follows_the_branch():
    report = hover("Iterator<String> it = List.of(s).iterator(); if (it.hasNext()) ^it.next();")
    assert "It is known to have an element left here." in report.remarks


def test_occurrences_mark_the_variable_and_its_aliases():
    report = hover("Box a = make(), b = a, c = flag ? a : make(); look(^b);")
    assert [note.message for note in report.occurrences] == ["must", "must", "must", "may", "must", "must"]


def test_there_is_no_report_for_a_primitive():
    assert hover("if (^flag) return;") is None


def test_many_loads_and_branches_stay_sound():
    loads = " ".join(f"Box v{n} = flag ? {f'v{n - 1}' if n else 'p'}.inner : make();" for n in range(60))
    report = hover(f"Box mine = make(), same = mine; {loads} Box last = v59; look(^last);")
    assert report.must == ("v59",)
    assert {"p", "v0", "v58"} <= set(report.may)
    assert not {"mine", "same"} & set(report.may)
