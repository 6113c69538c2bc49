"""Whether one path takes one object from an instruction to others.

The search runs only on a rule's candidates. It knows which values hold the object on the path, so it tells
a list that is made anew in each round from one that is not. It also keeps the outcome of each condition and
the constant in each flag, so `if (!copied) { list = copy(list); copied = true; }` keeps the first list from
what follows.
"""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from typing import Final, NamedTuple

from aliascope.analyses.fields.library import is_call_in
from aliascope.analyses.fields.sources import roots_of
from aliascope.ir.body import Body
from aliascope.ir.dominators import Dominators
from aliascope.ir.fields import Field
from aliascope.ir.instructions import (
    NO_VALUE,
    Branch,
    Call,
    Compute,
    Constant,
    Copy,
    Instruction,
    Load,
    New,
    Phi,
    Store,
)
from aliascope.ir.program import Program

IN_PLACE: Final = -2
"""Among the values that hold the object: the field that it is read from still does."""
NULL: Final = -(2**70)
NOT_NULL: Final = NULL + 1
_MOST_STATES: Final = 3000
_DEEPEST_TERM: Final = 6
_COMPARISONS: Final[dict[str, Callable[[int, int], bool]]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Subject(NamedTuple):
    """The object that a path has to carry."""

    values: frozenset[int]
    """Those that hold it where the path starts."""
    loads: frozenset[int] = frozenset()
    """Those that get it from its field, as long as `IN_PLACE` holds."""
    replaced_at: frozenset[int] = frozenset()
    """The instructions that may put another object in that field."""
    size: int | None = None
    is_plain: bool = False
    """Whether a test of its class or identity ends the path, as one that may be meant to keep it out."""
    may_catch: bool = False
    """Whether the path may enter a `catch` clause."""


class _Term(NamedTuple):
    """A condition or a flag, such that two that are written alike are equal."""

    shape: Hashable
    latest: int
    """The last instruction that it depends on. It is void when a loop goes back to before that."""
    fields: frozenset[Field] = frozenset()


class _State(NamedTuple):
    start: int
    stage: int
    values: frozenset[int]
    facts: frozenset[tuple[Hashable, int]]


def find_path(
    body: Body,
    start: int,
    subject: Subject,
    stages: Sequence[Mapping[int, int]],
    program: Program,
    avoid: Collection[int] = (),
    given: Mapping[int, int] | None = None,
) -> tuple[int, ...] | None:
    """For each stage, the instruction that a path from just after `start` passes. None if none is found.

    A stage maps instructions to the value that must hold the object there, or to `NO_VALUE` if any may.
    `given` has what is known of parameters and results: a number, `NULL` or `NOT_NULL`.
    """
    return _Search(body, subject, stages, program, avoid, given or {}).run(start)


def guards_of(body: Body, index: int) -> list[tuple[int, bool]]:
    """The branches that every path to the instruction takes, each with its outcome."""
    parents, found = body.derived(Dominators).parents, []
    number = body.block_of(index)
    while number:
        block, parent = body.blocks[number], body.blocks[parents[number]]
        is_only_way = [each for each in block.predecessors if each < number] == [parents[number]]
        if (
            is_only_way
            and parent.end > parent.start
            and isinstance(body.instructions[parent.end - 1], Branch)
        ):
            found.append((parent.end - 1, parent.successors[0] == number))
        number = parents[number]
    return found


def inputs_of(body: Body, index: int) -> set[int | Field]:
    """The fields, and the values other than `this` and constants, from which an instruction's operands
    come."""
    found: set[int | Field] = set()
    pending = list(body.instructions[index].uses())
    for value in pending:  # grows while it is walked
        made = body.source(value)
        if value in found or isinstance(made, Constant) or (body.has_receiver and value == 0):
            continue
        found.add(value)
        if isinstance(made, Load) and not made.field.is_ghost:
            found.add(made.field)
        elif made is not None and not isinstance(made, Phi):
            pending += made.uses()
    return found


def constant_arguments(body: Body, call: Call) -> dict[int, int]:
    """What a call makes plain of its callee's parameters."""
    found: dict[int, int] = {}
    for number, operand in enumerate(call.operands):
        made = body.source(operand)
        if isinstance(made, Constant):
            found[number] = NULL if made.literal is None else made.literal
        elif isinstance(made, New):
            found[number] = NOT_NULL
    return found


def _term(body: Body, value: int, depth: int = 0) -> _Term:
    made, index = body.source(value), body.definitions()[value]
    if isinstance(made, Copy):
        return _term(body, made.value, depth)
    if isinstance(made, Constant):
        return _Term(("constant", made.literal), -1)
    if depth > _DEEPEST_TERM or not isinstance(made, Compute | Load | Call):
        return _Term(value, index)
    parts = [_term(body, each, depth + 1) for each in made.uses()]
    fields = frozenset([field for part in parts for field in part.fields])
    shapes = tuple([part.shape for part in parts])
    if isinstance(made, Compute):
        if made.operator == "literal" or not parts:
            return _Term(value, index)
        return _Term((made.operator, made.type, shapes), max([part.latest for part in parts]), fields)
    if isinstance(made, Load):
        return (
            _Term(value, index)
            if made.field.is_ghost
            else _Term((made.field, shapes), index, fields | {made.field})
        )
    return _Term((made.method, shapes), index, fields)


def _condition(body: Body, value: int) -> tuple[_Term, bool]:
    """The term that a branch tests, and whether it tests its negation."""
    term, made = _term(body, value), body.source(value)
    if isinstance(made, Compute) and made.operator in ("!=", ">=", "<=") and isinstance(term.shape, tuple):
        opposite = {"!=": "==", ">=": "<", "<=": ">"}[made.operator]
        return term._replace(shape=(opposite, *term.shape[1:])), True
    return term, False


def _conditions(body: Body) -> dict[int, tuple[_Term, bool]]:
    """By branch, the conditions that are worth keeping, since they are tested twice or again in a loop."""
    found = {
        index: _condition(body, each.value)
        for index, each in enumerate(body.instructions)
        if isinstance(each, Branch)
    }
    counts = Counter([term.shape for term, _ in found.values()])
    return {index: each for index, each in found.items() if counts[each[0].shape] > 1 or each[0].latest < 0}


def _flags(body: Body) -> frozenset[int]:
    """The phis that a branch tests, alone or against a constant, and the phis that flow into those."""
    pending = [each.value for each in body.instructions if isinstance(each, Branch)]
    found: set[int] = set()
    for value in pending:  # grows while it is walked
        made = body.source(value)
        if isinstance(made, Phi) and value not in found:
            found.add(value)
            pending += made.operands
        elif isinstance(made, Compute) and made.operator in _COMPARISONS:
            pending += made.operands
    return frozenset(found)


class _Search:
    def __init__(
        self,
        body: Body,
        subject: Subject,
        stages: Sequence[Mapping[int, int]],
        program: Program,
        avoid: Collection[int],
        given: Mapping[int, int],
    ) -> None:
        self._body = body
        self._subject = subject
        self._stages = stages
        self._program = program
        self._avoid = avoid
        self._given = given
        self._conditions = body.derived(_conditions)
        self._terms = {term.shape: term for term, _ in self._conditions.values()}
        self._passed: dict[_State, tuple[int, ...]] = {}
        self._pending: list[_State] = []

    def run(self, start: int) -> tuple[int, ...] | None:
        body = self._body
        facts: dict[Hashable, int] = {}
        for branch, outcome in guards_of(body, start) if start >= 0 else ():
            self._assume(branch, outcome, facts)
        first = _State(start + 1, 0, self._subject.values, frozenset(facts.items()))
        found = self._walk(body.block_of(start) if start >= 0 else 0, first, ())
        for count, state in enumerate(self._pending):  # grows while it is walked
            if found is not None or count > _MOST_STATES:
                break
            number = state.start
            found = self._walk(number, state._replace(start=body.blocks[number].start), self._passed[state])
        return found

    def _walk(self, number: int, state: _State, passed: tuple[int, ...]) -> tuple[int, ...] | None:
        """Runs the rest of a block. In `_pending`, a state's `start` is a block's number."""
        body, subject, block = self._body, self._subject, self._body.blocks[number]
        stage, values, facts = state.stage, set(state.values), dict(state.facts)
        for index in range(state.start, block.end):
            each = body.instructions[index]
            while index in self._stages[stage] and self._stages[stage][index] in {NO_VALUE, *values}:
                stage, passed = stage + 1, (*passed, index)
                if stage == len(self._stages):
                    return passed
            if index in self._avoid:
                return None
            if index in subject.replaced_at:
                values.discard(IN_PLACE)
            if (isinstance(each, Copy) and each.value in values) or (
                each.dest in subject.loads and IN_PLACE in values
            ):
                values.add(each.dest)
            elif not isinstance(each, Phi):
                values.discard(each.dest)
            if isinstance(each, Store):
                facts = {key: fact for key, fact in facts.items() if not self._reads(key, each.field)}
            if not values:
                return None
        last = body.instructions[block.end - 1] if block.end > block.start else None
        for position, target in enumerate(block.successors):
            known = dict(facts)
            if not isinstance(last, Branch) or self._may_take(block.end - 1, position == 0, values, known):
                self._enter(number, target, stage, values, known, passed)
        for handler in block.handlers if subject.may_catch and self._may_throw(last) else ():
            if handler.types:
                self._enter(number, handler.block, stage, values, dict(facts), passed)
        return None

    def _may_throw(self, last: Instruction | None) -> bool:
        """A library's call is taken to throw only what it declares."""
        return not isinstance(last, New) and (
            not isinstance(last, Call) or bool(last.throws) or self._program.is_source(last.method.owner)
        )

    def _reads(self, key: Hashable, field: Field) -> bool:
        return key in self._terms and field in self._terms[key].fields

    def _enter(
        self,
        source: int,
        target: int,
        stage: int,
        values: set[int],
        facts: dict[Hashable, int],
        passed: tuple[int, ...],
    ) -> None:
        body, block = self._body, self._body.blocks[target]
        way, held, constants = block.predecessors.index(source), set(values), {}
        for phi in body.instructions[block.start : block.end]:
            if isinstance(phi, Phi):
                operand = phi.operands[way]
                (held.add if operand in values else held.discard)(phi.dest)
                if phi.dest in body.derived(_flags):
                    constants[phi.dest] = self._value(operand, values, facts)
        if target <= source:
            facts = {
                key: fact
                for key, fact in facts.items()
                if key not in self._terms or self._terms[key].latest < block.start
            }
        for value, constant in constants.items():
            facts.pop(value, None)
            if constant is not None:
                facts[value] = constant
        state = _State(target, stage, frozenset(held), frozenset(facts.items()))
        if held and state not in self._passed:
            self._passed[state] = passed
            self._pending.append(state)

    def _may_take(self, branch: int, outcome: bool, values: set[int], facts: dict[Hashable, int]) -> bool:
        (tested,) = self._body.instructions[branch].uses()
        known = self._value(tested, values, facts)
        if known is not None:
            return bool(known) == outcome
        return not self._screens(tested, values) and self._assume(branch, outcome, facts)

    def _assume(self, branch: int, outcome: bool, facts: dict[Hashable, int]) -> bool:
        if branch not in self._conditions:
            return True
        term, is_negated = self._conditions[branch]
        return facts.setdefault(term.shape, outcome != is_negated) == (outcome != is_negated)

    def _screens(self, tested: int, values: set[int]) -> bool:
        """Whether it asks for the object's class or identity, or asks the workspace about it."""
        body, made = self._body, self._body.source(tested)
        if not self._subject.is_plain or not isinstance(made, Compute | Call):
            return False
        if isinstance(made, Call):
            return not values.isdisjoint(made.operands) and self._program.is_source(made.method.owner)
        asked = [body.source(each) for each in made.operands]
        classes = [
            each.operands[0] for each in asked if isinstance(each, Call) and each.method.name == "getClass"
        ]
        return not values.isdisjoint((*made.operands, *classes))

    def _value(self, value: int, values: set[int], facts: dict[Hashable, int]) -> int | None:
        made = self._body.source(value)
        if value in values or isinstance(made, New):
            return NOT_NULL
        if made is None or value in self._given:
            return self._given.get(value)
        if isinstance(made, Constant):
            return NULL if made.literal is None else made.literal
        if isinstance(made, Phi):
            return facts.get(value)
        if (
            isinstance(made, Call)
            and self._subject.size is not None
            and not values.isdisjoint(made.operands[:1])
        ):
            if is_call_in("is_empty", made, self._program):
                return self._subject.size == 0
            return self._subject.size if is_call_in("size", made, self._program) else None
        if isinstance(made, Compute) and made.operator in _COMPARISONS:
            left, right = [self._value(each, values, facts) for each in made.operands]
            if left is not None and right is not None and (left, right) != (NOT_NULL, NOT_NULL):
                return _COMPARISONS[made.operator](left, right)
        return None


def holder_among(body: Body, index: int, origins: Collection[int]) -> int:
    """The operand of an instruction that may be one of these values, or `NO_VALUE`."""
    for operand in body.instructions[index].uses():
        if any(root in origins for root in roots_of(body, operand)):
            return operand
    return NO_VALUE
