"""Tells a callee of the flags and counters that its caller has just set.

`firing = true` before a loop, with `if (firing) later.add(x); else all.remove(x);` in a helper, is how code
guards against its own callbacks. Like all that a path knows, a flag only rules paths out.
"""

from __future__ import annotations

from typing import TypeAlias

from aliascope.ir.body import Body
from aliascope.ir.dominators import Dominators
from aliascope.ir.instructions import Compute, Constant, Store
from aliascope.typestate.actions import Actions
from aliascope.typestate.conditions import POSITIVE, Range
from aliascope.typestate.places import DEEPEST, STATIC, Place, field_of

Flags: TypeAlias = tuple[tuple[Place, Range], ...]


def flags_kept(actions: Actions, given: Flags) -> dict[Place, Range]:
    """Those that the body does not set itself."""
    own = {place for _, place, _ in _stores(actions)} if given else set()
    return {place: range_ for place, range_ in given if place not in own}


def flags_for_callee(actions: Actions, index: int, given: Flags) -> Flags:
    """What holds at the call with this index, in the callee's names."""
    body, flags = actions.body, dict(given)
    earlier = [each for each in _stores(actions) if each[0] < index]
    dominators = Dominators(body) if earlier else None
    for at, place, store in earlier:
        flags.pop(place, None)
        is_certain = dominators is not None and dominators.dominates(body.block_of(at), body.block_of(index))
        if is_certain and (range_ := _range_of(store.value, body)):
            flags[place] = range_
    passed = [(place, range_) for place, range_ in flags.items() if place.root == STATIC]
    for number, value in enumerate(body.instructions[index].uses() if flags else ()):
        spot = actions.spot(Place(value))
        inner = [place for place in flags if place != spot and spot.holds(place)]
        passed += [(Place(number, place.path[len(spot.path) :]), flags[place]) for place in inner]
    return tuple(sorted([each for each in passed if len(each[0].path) <= DEEPEST]))


def _stores(actions: Actions) -> list[tuple[int, Place, Store]]:
    return [
        (index, actions.spot(field_of(each.base, each.field)), each)
        for index, each in enumerate(actions.body.instructions)
        if isinstance(each, Store) and each.field.type in ("boolean", "int") and each.value >= 0
    ]


def _range_of(value: int, body: Body) -> Range | None:
    """A counter that was just raised is taken to be positive."""
    index = body.definitions()[value]
    source = body.instructions[index] if index >= 0 else None
    if isinstance(source, Constant) and source.literal is not None:
        return source.literal, source.literal
    return POSITIVE if isinstance(source, Compute) and source.operator == "+" else None
