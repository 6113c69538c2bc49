"""The shipped alias sets against the plain reference, on the variables that are live at each probe."""

import random
from itertools import combinations

import pytest

from aliascope.analyses.aliases import flow
from aliascope.analyses.aliases.flow import ESCAPED, AliasFlow
from tests.aliases.reference import FrozenSets, random_body, solve
from tests.support import analyse

PROGRAM = analyse("class Main { }").program


def pairs_of_answers(seeds):
    """For each probe: whether the solver widened, its sets, and the reference's."""
    for seed in seeds:
        body = random_body(random.Random(seed))
        solved = AliasFlow(body, PROGRAM)
        for index, state in solve(body, FrozenSets(body)).items():
            live = frozenset(body.instructions[index].operands)
            bits = {ESCAPED, *[solved.bits[value] for value in live]}
            found = set()
            for sure, maybe in solved.before(index).families:
                optional = [bit for bit in bits if bit & maybe]
                for size in range(len(optional) + 1):
                    for mask in (sure | sum(chosen) for chosen in combinations(optional, size)):
                        found.add(
                            (
                                frozenset(each for each in live if solved.bits[each] & mask),
                                bool(mask & ESCAPED),
                            )
                        )
            wanted = {(alias_set & live, has_escaped) for alias_set, has_escaped in state}
            yield solved.is_widened, {each for each in found if each[0]}, {each for each in wanted if each[0]}


def test_the_sets_are_equal_wherever_widening_did_not_apply():
    answers = [
        (found, wanted) for is_widened, found, wanted in pairs_of_answers(range(400)) if not is_widened
    ]
    assert len(answers) > 600
    assert all(found == wanted for found, wanted in answers)


@pytest.mark.parametrize("limit", [1, 4])
def test_widening_loses_no_set(monkeypatch, limit):
    monkeypatch.setattr(flow, "_MOST_FAMILIES", limit)
    answers = list(pairs_of_answers(range(150)))
    assert all(found >= wanted for _, found, wanted in answers)
    assert any(found > wanted for _, found, wanted in answers)
    assert all(found == wanted for is_widened, found, wanted in answers if not is_widened)
