"""What a path knows of the values that later branches test, so that impossible paths are not followed.

Knowledge gives a range to *terms*. False and null are 0, and true and any object are more. Values that
compare the same operands, or read the same field, share a term; so two tests of one flag agree. That may
wrongly rule a path out, which can hide a finding but never makes one.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Final, TypeAlias

from aliascope.aliases.liveness import live_after_phis
from aliascope.ir.instructions import NO_VALUE, Branch, Call, Compute, Constant, New, Return, Store
from aliascope.symbols.types import BOOLEAN, is_reference
from aliascope.typestate.actions import Actions
from aliascope.typestate.places import Place

Range: TypeAlias = tuple[int, int]
Known: TypeAlias = dict[int, Range]

_HUGE: Final = 1 << 70
ANY: Final = (-_HUGE, _HUGE)
FALSE: Final = (0, 0)
TRUE: Final = (1, 1)
POSITIVE: Final = (1, _HUGE)

_COMPARISONS: Final = {
    "==": ("==", False, False),
    "!=": ("==", False, True),
    "<": ("<", False, False),
    ">": ("<", True, False),
    ">=": ("<", False, True),
    "<=": ("<", True, True),
}
"""Each as `==` or `<`, with whether to swap the operands and whether to negate the answer."""


class Conditions:
    def __init__(self, actions: Actions) -> None:
        body = actions.body
        self.terms = list(range(len(body.types)))
        self.needs = [1 << value for value in self.terms]
        """For each value, a bit for each term that it depends on."""
        self._types = body.types
        self._actions = actions
        self._negated: set[int] = set()
        self._fixed: dict[int, Range] = {}
        self._tests: dict[int, tuple[str, int, int]] = {}
        self._numbers: dict[Hashable, int] = {}
        self._stored = {each.field.name for each in body.instructions if isinstance(each, Store)}
        for index, instruction in enumerate(body.instructions):
            if instruction.dest != NO_VALUE:
                self._number(index, instruction.dest)
        defined = [1 << value if term == value else 0 for value, term in enumerate(self.terms)]
        self.live = live_after_phis(body, defined, self.needs, lambda each: isinstance(each, Branch | Return))

    def evaluate(self, value: int, known: Known, is_tracked: Callable[[int], bool]) -> Range:
        """`is_tracked` says whether a value is the object that the path follows, which is not null."""
        term = self.terms[value]
        found = self._fixed.get(term) or known.get(term)
        if is_reference(self._types[value]) and is_tracked(value):
            found = POSITIVE
        elif found is None and term in self._tests:
            found = self._decide(*self._tests[term], known, is_tracked)
        if found is None:
            type_ = self._types[value]
            return (0, 1) if type_ == BOOLEAN.name else (0, _HUGE) if is_reference(type_) else ANY
        if value in self._negated:
            return TRUE if found == FALSE else FALSE
        return found

    def learn(self, value: int, range_: Range, known: Known) -> Known:
        """`known`, with the value in this range, whatever it said of it before."""
        term = self.terms[value]
        if self._types[value] == BOOLEAN.name:
            range_ = (max(range_[0], 0), min(range_[1], 1))
            if range_[0] != range_[1]:
                return known
            if value in self._negated:
                range_ = TRUE if range_ == FALSE else FALSE
        return known if range_ == ANY or term in self._fixed else {**known, term: range_}

    def assume(self, value: int, truth: bool, known: Known) -> Known:
        """What is known once a branch on the value has gone this way."""
        known = self.learn(value, TRUE if truth else FALSE, known)
        operator, first, second = self._tests.get(self.terms[value], ("", 0, 0))
        holds = truth != (value in self._negated)
        if operator == ("&" if holds else "|"):
            return self.assume(second, holds, self.assume(first, holds, known))
        if operator not in ("==", "<") or not {"float", "double"}.isdisjoint(
            (self._types[first], self._types[second])
        ):
            return known
        for one, other in ((first, second), (second, first)):
            bound = self._fixed.get(self.terms[other])
            if bound is not None and bound[0] == bound[1]:
                old = self.evaluate(one, known, lambda _: False)
                known = self.learn(one, _narrowed(old, operator, bound[0], holds, one == first), known)
        return known

    def _decide(
        self, operator: str, first: int, second: int, known: Known, is_tracked: Callable[[int], bool]
    ) -> Range | None:
        if operator == "instanceof":
            return TRUE if is_tracked(first) else None
        if operator == "==" and is_reference(self._types[first]) and is_tracked(first) != is_tracked(second):
            return FALSE
        one, other = self.evaluate(first, known, is_tracked), self.evaluate(second, known, is_tracked)
        if operator == "<":
            return TRUE if one[1] < other[0] else FALSE if one[0] >= other[1] else None
        if operator == "==":
            is_apart = one[1] < other[0] or other[1] < one[0]
            return FALSE if is_apart else TRUE if one[0] == one[1] and one == other else None
        settles = FALSE if operator == "&" else TRUE
        return settles if settles in (one, other) else one if one == other != (0, 1) else None

    def _number(self, index: int, dest: int) -> None:
        actions = self._actions
        instruction = actions.body.instructions[index]
        first = actions.first(dest)
        if first != dest and is_reference(self._types[first]) == is_reference(self._types[dest]):
            self._share(dest, first, False)
        elif isinstance(instruction, Constant):
            literal = instruction.literal or 0
            self._fixed[dest], self.needs[dest] = (literal, literal), 0
        elif isinstance(instruction, New):
            self._fixed[dest], self.needs[dest] = POSITIVE, 0
        elif isinstance(instruction, Compute):
            self._number_computation(instruction)
        elif dest in actions.spots:
            if not any(step.rpartition(".")[2] in self._stored for step in actions.spots[dest].path):
                self._share(dest, self._numbers.setdefault(actions.spots[dest], dest), False)
        elif isinstance(instruction, Call) and instruction.method.name.startswith("is"):
            if not (index in actions.at and actions.at[index].matches):
                key = (instruction.method, *[self._key(operand) for operand in instruction.operands])
                self._share(dest, self._numbers.setdefault(key, dest), False)

    def _number_computation(self, compute: Compute) -> None:
        dest, operator, operands = compute.dest, compute.operator, compute.operands
        if operator == "!" and len(operands) == 1:
            self._share(dest, operands[0], True)
            return
        is_junction = operator in ("&", "|") and self._types[dest] == BOOLEAN.name
        operator, is_swapped, is_negated = _COMPARISONS.get(operator, (operator, False, False))
        operands = operands[::-1] if is_swapped else operands
        if not operands:
            return
        key = (operator, compute.type, self._types[dest], *[self._key(operand) for operand in operands])
        term = self.terms[dest] = self._numbers.setdefault(key, dest)
        self.needs[dest] = 1 << term
        is_shallow = all(self.needs[operand].bit_count() < 8 for operand in operands)
        if (operator in ("==", "<", "instanceof") or is_junction) and is_shallow:
            self._tests.setdefault(term, (operator, operands[0], operands[-1]))
            self.needs[dest] |= self.needs[operands[0]] | self.needs[operands[-1]]
        if is_negated:
            self._negated.add(dest)

    def _key(self, value: int) -> Hashable:
        term = self.terms[value]
        fixed = self._fixed.get(term, ANY)
        return fixed[0] if fixed[0] == fixed[1] else (Place(term), value in self._negated)

    def _share(self, dest: int, other: int, is_negated: bool) -> None:
        self.terms[dest], self.needs[dest] = self.terms[other], self.needs[other]
        if is_negated != (other in self._negated):
            self._negated.add(dest)


def _narrowed(old: Range, operator: str, bound: int, holds: bool, is_left: bool) -> Range:
    low, high = old
    if operator == "==":
        return (bound, bound) if holds else (low + (low == bound), high - (high == bound))
    if is_left:
        return (low, min(high, bound - 1)) if holds else (max(low, bound), high)
    return (max(low, bound + 1), high) if holds else (low, min(high, bound))
