"""The paths, views and reasons in an answer to "is it the same object?". `^` is the cursor."""

import pytest

from tests.questions.support import ask

CLASSES = """
class Place { String town; }
class Buyer { private Place home = new Place(); Place getHome() { return home; } void move() { home = new Place(); } }
record Deal(Buyer buyer) {}
class Main {
    static List<String> common;
    List<String> left = new ArrayList<>(), right;
    List<String> shown() { return Collections.unmodifiableList(left); }
    void link() { right = left; }
    static native void unseen();
    void run(Deal deal, Buyer other, boolean flag) {
"""


def same(statements):
    return ask("aliases", f"{CLASSES}{statements}\n}} }}")[1]


@pytest.mark.parametrize(
    ("statements", "must", "may"),
    [
        ("right = left; ^right.size();", "this.left", ""),
        ("^right = left;", "this.left", ""),
        ("right = left; this.^left.size();", "this.right", ""),
        ("link(); ^right.size();", "this.left", ""),
        ("^right.size();", "", "this.left"),
        ("if (flag) link(); ^right.size();", "", "this.left"),
        ("right = left; unseen(); ^right.size();", "", "this.left"),
        ("right = left; left = new ArrayList<>(); ^right.size();", "", ""),
        ("common = left; ^left.size();", "Main.common", "this.right"),
        ("Place a = deal.buyer().getHome(); deal.buyer().^getHome();", "a deal.buyer.home", ""),
        ("Place c = other.getHome(); deal.buyer().^getHome();", "deal.buyer.home", "c other.home"),
        ("Place a = deal.buyer().getHome(); other.move(); ^a.town = null;", "", "deal.buyer.home"),
        ("Place a = other.getHome(); while (flag) { ^a.town = null; other.move(); }", "", "other.home"),
        (
            "List<String> a = left; try { unseen(); left = a; } finally { ^a.size(); }",
            "",
            "this.left this.right",
        ),
    ],
)
def test_paths(statements, must, may):
    report = same(statements)
    assert [*report.must, *report.must_paths] == must.split()
    assert [*report.may, *report.may_paths] == may.split()


@pytest.mark.parametrize(
    ("statements", "views"),
    [
        ("List<String> all = left, part = all.subList(0, 1); ^part.size();", [("all", True)]),
        ("left.^subList(0, 1).clear();", [("left", True)]),
        ("List<String> ro = shown(); ^ro.size();", [("this.left", False)]),
        (
            "List<String> part = left.subList(0, 1), ro = Collections.unmodifiableList(part); ^ro.size();",
            [("part", False), ("left", False)],
        ),
        ("Map<String, String> m = new HashMap<>(); m.^keySet();", [("m", True)]),
        ("String[] cells = {}; List<String> l = Arrays.asList(cells); ^l.size();", [("cells", True)]),
        ("Reader in = new StringReader(null), r = new BufferedReader(in); ^r.hashCode();", [("in", True)]),
        ("List<String> copy = new ArrayList<>(left); ^copy.size();", []),
    ],
)
def test_views(statements, views):
    report = same(statements)
    assert list(report.views) == views
    assert ("only reference" in " ".join(report.remarks)) == (not views)


@pytest.mark.parametrize(
    ("statements", "remark"),
    [
        ("right = left;\n^right.size();", "Why: `this.right` is assigned on line 12."),
        ("link();\n^right.size();", "Why: `this.right` is assigned by `link()` on line 12."),
        ("Buyer b = other;\n^other.move();", "Why: `b` is assigned on line 12."),
        (
            "List<String> all = new ArrayList<>(), part = all.subList(0, 0); ^all.size();",
            "`part` is a view of it.",
        ),
    ],
)
def test_reasons(statements, remark):
    assert remark in same(statements).remarks


def marks(source):
    analysed, report = ask("aliases", source)
    lines = analysed.texts["Main"].split("\n")
    return [
        (at.start.line, lines[at.start.line - 1][at.start.column - 1 : at.end.column - 1], kind)
        for at, kind in report.occurrences
    ]


def test_values_are_marked_and_not_names():
    source = """class Main { void run(List<String> input, boolean flag) {
        List<String> work = ^input;
        work = new ArrayList<>(input);
        work.add("late");
        List<String> either = flag ? work : input;
        Runnable task = () -> input.clear();
    } }"""
    assert marks(source) == [
        (1, "input", "must"),
        (2, "work", "must"),
        (2, "input", "must"),
        (3, "input", "must"),
        (5, "either", "may"),
        (5, "input", "must"),
        (6, "input", "must"),
    ]
