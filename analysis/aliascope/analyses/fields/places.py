"""The access path that a value is read from, through casts, getters and library methods such as `Map.get`."""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.analyses.fields.calls import Callee, Point, enter_call, points
from aliascope.analyses.fields.sources import roots_of
from aliascope.analyses.fields.uses import Position, Seed
from aliascope.ir.body import Body
from aliascope.ir.fields import Field
from aliascope.ir.instructions import NO_VALUE, Call, Constant, Copy, Load, Return, Store
from aliascope.ir.program import Program

_DEPTH: Final = 3
_LONGEST_PATH: Final = 6


class Place(NamedTuple):
    root: int
    """A value of the body, or `NO_VALUE` where the first field is static."""
    fields: tuple[Field, ...] = ()


class _Returned(NamedTuple):
    place: Place
    steps: tuple[Point, ...]


def place_of(body: Body, value: int, program: Program) -> Place:
    """A value that is read from nowhere is its own root."""
    return _place(body, value, program, _DEPTH, []).place


def steps_to_place(body: Body, value: int, program: Program) -> tuple[Point, ...]:
    """The returns in getters that the value passes, innermost first."""
    return _place(body, value, program, _DEPTH, []).steps


def seeds_of(body: Body, place: Place, program: Program) -> list[Seed]:
    """Where a search for the uses of the object in that place starts."""
    if place.root != NO_VALUE:
        return [Seed(place.root, Position(place.fields))]
    return [
        Seed(load.dest, Position(place.fields[1:]))
        for load in body.instructions
        if isinstance(load, Load) and load.base == NO_VALUE and place.fields[:1] == (load.field,)
    ]


def _place(body: Body, value: int, program: Program, depth: int, passed: list[int]) -> _Returned:
    made = body.source(value)
    while isinstance(made, Copy):
        value, made = made.value, body.source(made.value)
    own = _Returned(Place(value), ())
    if len(passed) > _LONGEST_PATH:
        return own
    if isinstance(made, Load):
        base, last = made.base, _Returned(Place(NO_VALUE, (made.field,)), ())
    elif isinstance(made, Call) and (callee := enter_call(body, made, depth, program)):
        returned = program.cached(_returned_place, callee)
        if returned is None or returned.place.root >= len(made.operands):
            return own
        base, last = made.operands[returned.place.root] if returned.place.root >= 0 else NO_VALUE, returned
    else:
        return own
    if base == NO_VALUE:
        return last
    first = _place(body, base, program, depth, [*passed, value])
    fields = (*first.place.fields, *last.place.fields)
    return _Returned(Place(first.place.root, fields), (*first.steps, *last.steps))


def _returned_place(callee: Callee, program: Program) -> _Returned | None:
    """The one place that a method's result is read from. It may also be null, or be put there first."""
    body = program.body(callee.id)
    found: dict[Place, _Returned] = {}
    made: list[int] = []
    for index, each in enumerate(body.instructions if body else ()):
        for root in roots_of(body, each.value) if body and isinstance(each, Return) else ():
            assert body is not None
            if root != NO_VALUE and not isinstance(body.source(root), Constant):
                place, steps = _place(body, root, program, callee.depth, [])
                if place.root < body.parameter_count:
                    found.setdefault(place, _Returned(place, (*steps, *points(body, index))))
                else:
                    made.append(root)
    if body is None or len(found) != 1:
        return None
    (returned,) = found.values()
    is_kept = all(_is_stored_at(body, root, returned.place, program, callee.depth) for root in made)
    return returned if is_kept else None


def _is_stored_at(body: Body, value: int, place: Place, program: Program, depth: int) -> bool:
    """Whether a lazy getter puts the value in the field, or in the container, that it otherwise reads."""
    for index in body.users()[value] if place.fields else ():
        user = body.instructions[index]
        if isinstance(user, Store) and user.value == value and user.field == place.fields[-1]:
            return True
        if isinstance(user, Call) and user.operands[-1] == value and place.fields[-1].is_ghost:
            container = _place(body, user.operands[0], program, depth, []).place
            if container == Place(place.root, place.fields[:-1]):
                return True
    return False
