"""A resource's *dependents*: the values in its method that may stop working when it is closed.

They are its copies, the new objects that hold it, what calls return around it, and whatever it hands
out that reads lazily, such as a result set or an iterator. Callees' points-to facts say what they keep.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final

from aliascope.analyses.heap.queries import route_of
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import UNKNOWN
from aliascope.ir.instructions import Call, Copy, Instruction, Load, New, Phi, Return, Route, Store, Throw
from aliascope.rules.fixes.spot import Spot

CLOSEABLE: Final = "java.lang.AutoCloseable"
_LAZY: Final = (CLOSEABLE, "java.util.Iterator", "java.util.Enumeration", "java.util.Spliterator")


@dataclass(slots=True)
class Dependents:
    values: set[int]
    are_all_seen: bool = True
    """False where one goes to code that cannot be seen, which might keep it."""


def dependents_of(spot: Spot, resource: int) -> Dependents | None:
    """None if one of them may outlive the method."""
    found = Dependents({resource})
    instructions = [instruction for instruction, _ in spot.instructions()]
    fresh = {resource, *(each.dest for each in instructions if isinstance(each, New))}
    size = 0
    while size != len(found.values):
        size = len(found.values)
        for instruction in instructions:
            if isinstance(instruction, Copy) and instruction.value in fresh:
                fresh.add(instruction.dest)
            if found.values.isdisjoint(instruction.uses()):
                continue
            holders = _follow(spot, instruction, found)
            if holders is None or not holders <= fresh | found.values:
                return None
            found.values |= holders
    return found


def _follow(spot: Spot, instruction: Instruction, found: Dependents) -> set[int] | None:
    """Adds the instruction's result if it depends. Returns the objects that it stores a dependent in."""
    dest = instruction.dest
    if isinstance(instruction, Return | Throw):
        return None
    if isinstance(instruction, Store) and instruction.value in found.values:
        return {instruction.base}
    is_handed_out = isinstance(instruction, Call | Load) and dest >= 0 and _is_lazy(spot, spot.type_of(dest))
    if is_handed_out or isinstance(instruction, Copy | Phi):
        found.values.add(dest)
    return _follow_call(spot, instruction, found) if isinstance(instruction, Call) else set()


def _follow_call(spot: Spot, call: Call, found: Dependents) -> set[int] | None:
    program = spot.program
    callee, is_constructor = program.target(call).callee, call.method.name == CONSTRUCTOR
    mutable = [value for value in call.operands if not program.is_immutable(spot.type_of(value))]
    holders: set[int] = set()
    for position, value in enumerate(call.operands):
        is_receiver = position == 0 and (is_constructor or bool(call.receiver_type))
        if value not in found.values or (is_receiver and not program.is_source(call.method.owner)):
            continue
        route = route_of(program, callee, position)
        if route in (Route.THREAD, Route.GLOBAL):
            return None
        if route is Route.UNKNOWN and not is_receiver:
            found.are_all_seen = False
        if route is Route.RETURNED and call.dest >= 0:
            found.values.add(call.dest)
        elif is_constructor and route in (Route.STORED, Route.UNKNOWN):
            holders.add(call.operands[0])
        elif route is Route.STORED:
            holders.update(mutable)
    return holders


def _is_lazy(spot: Spot, erased: str) -> bool:
    return erased == UNKNOWN.name or any(spot.program.is_subtype(erased, kind) for kind in _LAZY)
