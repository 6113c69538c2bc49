"""Counts the work after an edit."""

from itertools import count

import pytest

from aliascope.analyses.heap.analysis import HEAP
from aliascope.workspace import Cancelled, Position
from aliascope.workspace.queries import methods
from tests.support import Analysed

FILES = {
    "Top": "class Top { int top(Leaf l) { return new Middle().middle(l); }\n int apart() { return 1; } }",
    "Middle": """
        class Middle {
            int middle(Leaf l) { return even(l, 4); }
            int even(Leaf l, int n) { return n == 0 ? l.leaf() : odd(l, n - 1); }
            int odd(Leaf l, int n) { return even(l, n - 1); }
        }
    """,
    "Leaf": "class Leaf { int n;\n int leaf() { return n; }\n int other() { return 2; } }",
}


class Watched(Analysed):
    def __init__(self):
        super().__init__(FILES)
        self.verdicts()
        self.solved, self.lowered = [], []
        self.program.solver(HEAP).on_run = lambda id_: self.solved.append(id_.partition("(")[0])
        self.program.sources.on_lowering = lambda home: self.lowered.append(home.member.partition("(")[0])

    def verdicts(self):
        for name in self.texts:
            self.workspace.diagnostics(self.path(name))
        return {method.name: method.purity for method in self.methods()}

    def after(self, name, old, new):
        """The methods that are solved again."""
        self.solved.clear()
        self.lowered.clear()
        self.replace(name, old, new)
        self.verdicts()
        return set(self.solved)


@pytest.fixture
def watched():
    return Watched()


def test_a_comment_solves_nothing(watched):
    assert watched.after("Leaf", "int leaf", "// Reads.\n int leaf") == set()
    assert watched.lowered == []
    assert watched.after("Leaf", "return n;", "/* the count */ return n;") == set()
    assert watched.lowered == ["Leaf.leaf"]


def test_an_edit_that_keeps_the_summary_stays_in_its_scc(watched):
    assert watched.after("Leaf", "return n;", "return n + 1;") == {"Leaf.leaf"}
    assert watched.after("Middle", "even(l, n - 1)", "even(l, n - 3)") == {"Middle.odd"}


def test_a_new_method_touches_no_other(watched):
    assert watched.after("Leaf", "int other", "int added() { return 3; }\n int other") == {"Leaf.added"}
    assert watched.lowered == ["Leaf.added"]


def test_a_changed_summary_reaches_other_files_and_undoing_it_restores_the_answer(watched):
    first = watched.verdicts()
    reached = watched.after("Leaf", "return n;", "return n++;")
    assert reached == {"Leaf.leaf", "Middle.even", "Middle.odd", "Middle.middle", "Top.top"}
    assert watched.verdicts()["Top.top"] == "impure"
    watched.after("Leaf", "return n++;", "return n;")
    assert watched.verdicts() == first


def test_a_fact_goes_away_inside_a_cycle(watched):
    first = watched.verdicts()
    watched.after("Middle", "return even(l, n - 1);", "l.n++; return even(l, n - 1);")
    assert watched.verdicts()["Middle.even"] == watched.verdicts()["Top.top"] == "impure"
    watched.after("Middle", "l.n++; ", "")
    assert watched.verdicts() == first


def test_an_overrider_in_a_new_file_reaches_callers(watched):
    watched.edit("Sub", "class Sub extends Leaf { int leaf() { return n++; } }")
    assert watched.verdicts()["Top.top"] == "impure"
    watched.edit("Sub", None)
    assert watched.verdicts()["Top.top"] == "pure"


def test_callers_keep_the_last_good_summary_of_a_broken_method(watched):
    watched.after("Leaf", "return n;", "return n++;")
    assert watched.after("Leaf", "return n++;", "return n++ + ;") == set()
    assert watched.verdicts()["Top.top"] == "impure"
    assert "Leaf.leaf" not in watched.verdicts()


@pytest.mark.parametrize("patience", [4, 7, 15])
def test_cancelled_work_is_resumed(patience):
    analysed, polls = Analysed(FILES), count(1)
    analysed.replace("Leaf", "return n;", "return n++;")
    analysed.workspace.should_stop = lambda: next(polls) % patience == 0 and next(polls) < 200
    stops = 0
    while True:
        try:
            found = analysed.workspace.diagnostics(analysed.path("Top"))
            break
        except Cancelled:
            stops += 1
    assert stops
    assert [each.message for each in found] == ["`top()` mutates `l.n`"]


def test_cells_of_methods_that_are_gone_are_freed(watched):
    def cells():
        return len(watched.program.sources.lowered.queries) + len(watched.program.solver(HEAP)._outcomes)

    before, name = cells(), "other"
    for number in range(201):
        watched.replace("Leaf", f"int {name}(", f"int other{number}(")
        name = f"other{number}"
        watched.workspace.diagnostics(watched.path("Leaf"))
    assert cells() < before + 20
    assert len(watched.program.tracker.reads) < before + 20


def test_an_internal_error_costs_one_method(monkeypatch):
    analyse = HEAP.analyse

    def failing(body, program):
        if ".leaf(" in body.id:
            raise KeyError("lost")
        return analyse(body, program)

    monkeypatch.setattr(type(HEAP), "analyse", lambda _, body, program: failing(body, program))
    analysed = Analysed(FILES)
    report = analysed.workspace.check([analysed.path("Top")], 1)
    assert report.stats.internal_errors == 1
    assert "`Leaf.leaf`" in report.problems[0].message
    assert [analysed.method(name).purity for name in ("top", "apart")] == ["unknown", "pure"]


def test_a_glance_follows_calls_only_until_something_is_certain():
    analysed = Analysed(
        {
            "A": """class A { int n, m;
                void outer() { inner(); }
                void inner() { n++; far(); }
                void far() { m++; }
                A() { n = 1; }
                native void hidden();
                void unsure() { hidden(); }
            }"""
        }
    )

    def glance(line, column):
        return analysed.workspace.glance_at(analysed.path("A"), Position(line, column))

    assert glance(2, 23) == "`A.outer` mutates `this.n`"
    assert glance(5, 17).endswith("is pure")
    assert glance(7, 23) is None


def test_an_error_in_wording_one_report_costs_only_that_one(monkeypatch):
    report = methods.method_report
    monkeypatch.setattr(
        methods, "method_report", lambda body, *rest: report(body, *rest) if ".b(" in body.id else 1 / 0
    )
    analysed = Analysed({"Main": "class Main { void a() {} void b() {} }"})
    assert [each.name for each in analysed.methods()] == ["Main.b"]
    assert ["`Main.a`" in each.message for each in analysed.workspace.problems()] == [True]


@pytest.mark.parametrize(
    "copy",
    [
        "void f(Object o) {}",
        "void f(T other) { Runnable r = () -> {}; }",
        "Main() {}",
    ],
)
def test_a_member_that_is_declared_twice_counts_once(copy):
    first = "int n; void f(Object o) { n++; n--; } Main() { f(null); f(null); }"
    analysed = Analysed({"Main": f"class Main<T> {{ {first}\n{copy} }}"})
    report = analysed.workspace.check([analysed.path()], 1)
    assert not report.stats.internal_errors
    assert [each.message for each in report.problems] == [
        "the member on line 2 was skipped because it is declared twice"
    ]
    assert {each.location.start.line for each in analysed.workspace.verdicts(analysed.path())} == {1}
    analysed.replace("Main", "void f(Object o) { n++; n--; } Main()", "Main(int other)")
    assert {each.location.start.line for each in analysed.workspace.verdicts(analysed.path())} == {1, 2}
