"""A quick slice of the JVM oracles for aliases and loops. benchmarks/alias_oracle.py runs them in full."""

import pytest

from aliascope.analyses.aliases import fields, flow
from tests.oracle import aliasing, iterating

SEEDS = range(3)


@pytest.fixture(scope="module")
def observations():
    return aliasing.observe(SEEDS)


def test_no_run_refutes_an_alias_across_hidden_code(observations):
    faults, counts = aliasing.compare(list(filter(aliasing.has_hidden_code, SEEDS)), observations)
    assert faults == []
    assert counts["must"] > 0 < counts["distinct"]


def test_no_run_refutes_an_alias_and_most_are_proven(observations):
    faults, counts = aliasing.compare([it for it in SEEDS if not aliasing.has_hidden_code(it)], observations)
    assert faults == []
    assert counts["must"] > counts["seen must"] * 0.85 > 0
    assert counts["distinct"] > counts["seen distinct"] * 0.92 > 0


@pytest.mark.parametrize(
    ("owner", "name", "broken"),
    [
        (flow.AliasFlow, "_escape", lambda self, families, values: families),
        (fields, "_weakened", lambda fact, stored: fact),
    ],
    ids=["nothing escapes", "no store changes a field"],
)
def test_the_oracle_refutes_a_broken_analysis(observations, monkeypatch, owner, name, broken):
    monkeypatch.setattr(owner, name, broken)
    assert aliasing.compare(SEEDS, observations, hovers=4)[0]


def test_loops_that_throw_are_reported_and_others_are_not():
    _, counts = iterating.compare(SEEDS, iterating.observe(SEEDS))
    assert counts["found"] >= 0.95 * (counts["found"] + counts["missed"]) > 0
    assert counts["unconfirmed"] <= 1 < counts["quiet"]
