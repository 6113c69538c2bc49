"""Shape graphs against the heaps of a running JVM."""

import pytest

from aliascope.analyses.contexts.domain import OverBudgetError
from aliascope.analyses.contexts.solver import Heuristics
from aliascope.analyses.shapes.regions import Layout
from tests.contexts.comparison import FACTS, Score, compare, score_program, watch_everything
from tests.contexts.generator import generate
from tests.contexts.snapshots import PROGRAMS, take_snapshots
from tests.support import analyse

RANDOM = dict(generate(seed) for seed in range(12))


@pytest.fixture(scope="module")
def snapshots():
    return take_snapshots({**PROGRAMS, **RANDOM})


def test_no_shape_is_contradicted_and_nine_facts_in_ten_are_exact(snapshots):
    scores = [score_program(analyse(text).context, name, snapshots) for name, text in PROGRAMS.items()]
    assert [fault for score in scores for fault in score.contradictions] == []
    for fact in FACTS:
        exact, total = sum(s.exact[fact] for s in scores), sum(s.total[fact] for s in scores)
        assert total > 200
        assert exact >= 0.9 * total, [what for score in scores for what in score.inexact]


def test_no_shape_of_a_random_program_is_contradicted(snapshots):
    finished = 0
    for name, text in RANDOM.items():
        try:
            score = score_program(analyse(text).context, name, snapshots, limit=100_000)
        except OverBudgetError:
            continue
        finished += 1
        assert score.contradictions == [], text
    assert finished >= 10


@pytest.mark.parametrize(
    "heuristics",
    [Heuristics(False, False, False), Heuristics(True, False, False), Heuristics(True, True, False)],
)
@pytest.mark.parametrize("name", ["Lists", "Trees"])
def test_the_analysis_is_safe_without_its_heuristics(snapshots, name, heuristics):
    score = score_program(analyse(PROGRAMS[name]).context, name, snapshots, heuristics)
    assert score.total["shapes"] > 20
    assert score.contradictions == []


@pytest.mark.parametrize(
    ("method", "falsify", "fault"),
    [
        ("Lists.sum", {"regions": lambda region: region._replace(layout=Layout.SINGLETON)}, "is LIST"),
        ("Cells.move", {"regions": lambda region: region._replace(is_many=False)}, "up to 5 objects"),
        ("Cells.move", {"edges": lambda edge: edge._replace(is_shared=False)}, "shared by elements"),
        ("Lists.sum", {"edges": lambda edge: edge._replace(label=edge.label.replace("next", ""))}, "no edge"),
    ],
)
def test_the_comparison_notices_a_false_graph(snapshots, method, falsify, fault):
    name = method.partition(".")[0]
    run, methods = watch_everything(analyse(PROGRAMS[name]).context, name)
    method = next(each for each in methods if each.startswith(f"{method}("))
    shape = run.entry(method)
    shape = shape._replace(
        **{part: list(map(change, getattr(shape, part))) for part, change in falsify.items()}
    )
    score = Score()
    compare(shape, snapshots[method, "entry"], score, method)
    assert any(fault in contradiction for contradiction in score.contradictions)
