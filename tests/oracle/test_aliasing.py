"""A quick slice of the JVM oracles for aliases and loops. benchmarks/alias_oracle.py runs them in full."""

import pytest

from aliascope.analyses.aliases import fields, flow
from tests.oracle import aliasing, iterating

SEEDS = range(3)


@pytest.fixture(scope="module")
def observations():
    return aliasing.observe(SEEDS)


def test_no_run_refutes_an_alias(observations):
    faults, counts = aliasing.compare(SEEDS, observations)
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
