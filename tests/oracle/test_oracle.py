"""A quick slice of the JVM oracle. benchmarks/oracle.py runs it in full."""

import pytest

from tests.oracle.breakages import BREAKAGES
from tests.oracle.comparison import SETTINGS, compare, observe
from tests.oracle.generator import METHODS_PER_PROGRAM, generate

PROGRAMS = [generate(seed) for seed in range(4)]


@pytest.fixture(scope="module")
def observations():
    return observe(PROGRAMS)


def test_a_seed_decides_its_program():
    assert generate(1) == PROGRAMS[1] != PROGRAMS[2]


def test_no_run_refutes_an_answer(observations):
    comparison = compare(PROGRAMS, observations)
    assert comparison.faults == []
    counts = comparison.counts
    assert counts["methods"] == len(PROGRAMS) * METHODS_PER_PROGRAM
    assert counts["methods"] / 4 < counts["unchanged"] < counts["methods"] * 3 / 4
    assert counts["unchanged pure"] > counts["unchanged"] / 3
    assert counts["died captured"] > counts["died"] / 2


@pytest.mark.parametrize("setting", list(SETTINGS)[1:])
def test_no_run_refutes_a_coarser_answer(observations, setting):
    comparison = compare(PROGRAMS[:2], observations, setting)
    assert comparison.faults == []
    assert comparison.counts["pure"] > 0


@pytest.mark.parametrize("name", BREAKAGES)
def test_a_broken_transfer_function_is_caught(observations, name):
    with BREAKAGES[name]():
        assert any(compare([program], observations).faults for program in PROGRAMS)
