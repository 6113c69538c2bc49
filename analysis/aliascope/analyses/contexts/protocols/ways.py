"""The ways by which a value is passed down, to where it is put in a collection or is called."""

from __future__ import annotations

from typing import Final, NamedTuple, TypeAlias

from aliascope.analyses.calls.policy import callee_of
from aliascope.analyses.typestate.facts import Point
from aliascope.ir.body import Body
from aliascope.ir.fields import ELEMENTS, KEYS
from aliascope.ir.instructions import Call, Copy, Dispatch, Store
from aliascope.ir.program import Program

_DEEPEST_STORE: Final = 4
_DEEPEST_CALL: Final = 2


class Hop(NamedTuple):
    """One instruction on the way down to the use of a value."""

    body: Body
    position: int
    operands: tuple[int, ...]
    """What becomes the parameters of the next body. For a store, its base."""

    @property
    def point(self) -> Point:
        return Point(self.body.id, self.position)


Way: TypeAlias = tuple[Hop, ...]


class _Search(NamedTuple):
    method: str
    value: int
    depth: int
    seeks_calls: bool


def ways_to_elements(body: Body, value: int, program: Program) -> list[Way]:
    return _ways(_Search(body.id, value, _DEEPEST_STORE, False), program)


def ways_to_calls(body: Body, value: int, program: Program) -> list[Way]:
    return _ways(_Search(body.id, value, _DEEPEST_CALL, True), program)


def _ways(search: _Search, program: Program) -> list[Way]:
    body = program.body(search.method) if search.method else None
    if body is None or search.value >= len(body.types):
        return []
    ways: list[Way] = []
    copies = [search.value]
    for value in copies:  # grows while it is walked
        for index in body.users()[value]:
            use = body.instructions[index]
            if isinstance(use, Copy):
                copies.append(use.dest)
            elif isinstance(use, Store) and use.value == value and use.field in (ELEMENTS, KEYS):
                ways += [] if search.seeks_calls else [(Hop(body, index, (use.base,)),)]
            elif isinstance(use, Call) and use.dispatch is Dispatch.VIRTUAL and use.operands[0] == value:
                ways += [(Hop(body, index, use.operands),)] if search.seeks_calls else []
            elif isinstance(use, Call) and search.depth:
                inner = _Search(
                    callee_of(use, program), use.operands.index(value), search.depth - 1, search.seeks_calls
                )
                ways += [(Hop(body, index, use.operands), *rest) for rest in program.cached(_ways, inner)]
    return ways
