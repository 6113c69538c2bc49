"""Questions that other analyses ask of points-to summaries."""

from __future__ import annotations

from aliascope.heap.analysis import HEAP
from aliascope.heap.summary import ANY_FIELD
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Call, EffectKind, Route
from aliascope.ir.program import Program


def may_write(program: Program, call: Call, field: Field) -> bool:
    """Whether the call may write this field of any object that existed before it."""
    summary = program.summary(HEAP, program.target(call).callee)
    if summary.deferred or EffectKind.UNKNOWN in summary.effects:
        return True
    return any(write.field[:2] == field[:2] or write.field == ANY_FIELD for write in summary.writes)


def route_of(program: Program, method_id: str, value: int) -> Route:
    """How a parameter, or an object that the method allocates, leaves it. Unknown for other values."""
    body, facts = program.body(method_id), program.facts(HEAP, method_id)
    if body is None or facts is None:
        return Route.UNKNOWN
    if value < body.parameter_count:
        return facts.parameters[value].route if value in facts.parameters else Route.CAPTURED
    exit_ = facts.allocations.get(body.definitions()[value])
    return Route.UNKNOWN if exit_ is None else exit_.route
