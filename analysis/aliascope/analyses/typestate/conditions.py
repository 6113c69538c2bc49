"""What a path knows of the values that later branches test, so that impossible paths are not followed.

Knowledge gives a range to *terms*. False and null are 0, and true and any object are more. Values that
compare the same operands share a term. This is cheap, and is kept for every path; `feasibility` looks far
more closely at the few paths that end in a candidate.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Final, TypeAlias

from aliascope.analyses.aliases.liveness import live_after_phis
from aliascope.analyses.typestate.actions import Actions
from aliascope.analyses.typestate.places import Place
from aliascope.analyses.typestate.protocol import Pattern
from aliascope.frontend.symbols.types import BOOLEAN, is_reference
from aliascope.ir.instructions import (
    NO_VALUE,
    Branch,
    Call,
    Compute,
    Constant,
    Instruction,
    Method,
    New,
    Return,
    Store,
)
from aliascope.ir.program import Program

Range: TypeAlias = tuple[int, int]
Known: TypeAlias = dict[int, Range]

_HUGE: Final = 1 << 70
ANY: Final = (-_HUGE, _HUGE)
FALSE: Final = (0, 0)
TRUE: Final = (1, 1)
POSITIVE: Final = (1, _HUGE)
NATURAL: Final = (0, _HUGE)
MINUS_ONE: Final = (-1, -1)

_COMPARISONS: Final = {
    "==": ("==", False, False),
    "!=": ("==", False, True),
    "<": ("<", False, False),
    ">": ("<", True, False),
    ">=": ("<", False, True),
    "<=": ("<", True, True),
}
"""Each as `==` or `<`, with whether to swap the operands and whether to negate the answer."""
_SIZES: Final = ("length", "size")
_COLLECTIONS: Final = ("java.util.Collection", "java.util.Map")


def _no_roles(value: int) -> int:
    return 0


class Conditions:
    def __init__(self, actions: Actions, program: Program) -> None:
        body = actions.body
        self.terms = list(range(len(body.types)))
        self.needs = [1 << value for value in self.terms]
        """For each value, a bit for each term that it depends on."""
        self._types = body.types
        self._actions = actions
        self._program = program
        self._negated: set[int] = set()
        self._fixed: dict[int, Range] = {}
        self._tests: dict[int, tuple[str, int, int]] = {}
        self._numbers: dict[Hashable, int] = {}
        self._reads: dict[Place, int] = {}
        """The fields that have been read since the last store, call or start of a loop."""
        self._answers: dict[int, dict[Method, int]] = {}
        self._sizes: set[int] = set()
        for number, block in enumerate(body.blocks):
            if any(predecessor >= number for predecessor in block.predecessors):
                self._answers.clear()
                self._reads.clear()
            for index in range(block.start, block.end):
                instruction = body.instructions[index]
                if isinstance(instruction, Call):
                    self._number_call(index, instruction)
                elif isinstance(instruction, Store):
                    self._reads.clear()
                elif instruction.dest != NO_VALUE:
                    self._number(index, instruction.dest)
        defined = [1 << value if term == value else 0 for value, term in enumerate(self.terms)]
        self.live = live_after_phis(body, defined, self.needs, self._tests_operands)

    def evaluate(self, value: int, known: Known, roles_of: Callable[[int], int]) -> Range:
        """`roles_of` has a bit for each role that a value has on this path. One with a role is not null."""
        term = self.terms[value]
        found = self._fixed.get(term) or known.get(term)
        if is_reference(self._types[value]) and roles_of(value):
            found = POSITIVE
        elif found is None and term in self._tests:
            found = self._decide(*self._tests[term], known, roles_of)
        if found is None:
            type_ = self._types[value]
            is_natural = is_reference(type_) or term in self._sizes
            return (0, 1) if type_ == BOOLEAN.name else NATURAL if is_natural else ANY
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
                old = self.evaluate(one, known, _no_roles)
                known = self.learn(one, _narrowed(old, operator, bound[0], holds, one == first), known)
        return known

    def _decide(
        self, operator: str, first: int, second: int, known: Known, roles_of: Callable[[int], int]
    ) -> Range | None:
        if operator == "instanceof":  # a test before a cast to release an object is taken to pass
            is_collection = not self._program.ancestors(self._types[first]).isdisjoint(_COLLECTIONS)
            return TRUE if roles_of(first) and not is_collection else None
        if operator == "==" and is_reference(self._types[first]) and roles_of(first) | roles_of(second):
            return TRUE if roles_of(first) == roles_of(second) else FALSE
        one, other = self.evaluate(first, known, roles_of), self.evaluate(second, known, roles_of)
        if operator == "<":
            return TRUE if one[1] < other[0] else FALSE if one[0] >= other[1] else None
        if operator == "==":
            is_apart = one[1] < other[0] or other[1] < one[0]
            return FALSE if is_apart else TRUE if one[0] == one[1] and one == other else None
        settles = FALSE if operator == "&" else TRUE
        return settles if settles in (one, other) else one if one == other != (0, 1) else None

    def _tests_operands(self, instruction: Instruction) -> bool:
        return isinstance(instruction, Branch | Return)

    def _number_call(self, index: int, call: Call) -> None:
        """A test that a protocol knows answers as it last did, until its object is used."""
        actions, dest = self._actions, call.dest
        if call.method.name in _SIZES and len(call.operands) == 1 and call.method.owner.startswith("java."):
            self._sizes.add(dest)
        patterns = [match.pattern for match in actions.at[index].matches] if index in actions.at else []
        if dest != NO_VALUE and actions.names.path_of(Place(dest)) != Place(dest):
            self._number(index, dest)
        elif dest != NO_VALUE and len(call.operands) == 1 and any(map(_is_test, patterns)):
            answers = self._answers.setdefault(self.terms[call.operands[0]], {})
            self._share(dest, answers.setdefault(call.method, dest), False)
            return
        else:
            self._reads.clear()
        for operand in call.operands:
            self._answers.pop(self.terms[operand], None)

    def _number(self, index: int, dest: int) -> None:
        actions = self._actions
        instruction = actions.body.instructions[index]
        first = actions.names.first(dest)
        if first != dest and is_reference(self._types[first]) == is_reference(self._types[dest]):
            self._share(dest, first, False)
        elif isinstance(instruction, Constant):
            literal = instruction.literal or 0
            self._fixed[dest], self.needs[dest] = (literal, literal), 0
        elif isinstance(instruction, New):
            self._fixed[dest], self.needs[dest] = POSITIVE, 0
        elif isinstance(instruction, Compute):
            self._number_computation(instruction)
        elif access := actions.names.read_from(dest):
            self._share(dest, self._reads.setdefault(access, dest), False)

    def _number_computation(self, compute: Compute) -> None:
        dest, operator, operands = compute.dest, compute.operator, compute.operands
        if operator == "!" and len(operands) == 1:
            self._share(dest, operands[0], True)
            return
        is_junction = operator in ("&", "|") and self._types[dest] == BOOLEAN.name
        operator, is_swapped, is_negated = _COMPARISONS.get(operator, (operator, False, False))
        operands = operands[::-1] if is_swapped else operands
        if not operands or operator == "more-cells":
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


def _is_test(pattern: Pattern) -> bool:
    """Not `tryLock`, `read` or `find`, which give another answer each time."""
    protocol = pattern.protocol
    is_repeatable = not (pattern.event.bit & protocol.acquires or protocol.escapes_on_other_calls)
    return pattern.outcome is not None and is_repeatable


def _narrowed(old: Range, operator: str, bound: int, holds: bool, is_left: bool) -> Range:
    low, high = old
    if operator == "==":
        return (bound, bound) if holds else (low + (low == bound), high - (high == bound))
    if is_left:
        return (low, min(high, bound - 1)) if holds else (max(low, bound), high)
    return (max(low, bound + 1), high) if holds else (low, min(high, bound))
