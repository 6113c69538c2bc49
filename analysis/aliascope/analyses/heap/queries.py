"""Questions that other analyses ask of points-to summaries."""

from __future__ import annotations

from aliascope.analyses.heap.analysis import HEAP
from aliascope.analyses.heap.effect_service import summary_of_call
from aliascope.analyses.heap.summary import ANY_FIELD
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Call, Route
from aliascope.ir.program import Program


def may_write(program: Program, call: Call, field: Field) -> bool:
    """Whether the call may write this field of any object that existed before it."""
    summary = summary_of_call(call, program)
    if summary.deferred or EffectKind.UNKNOWN in summary.effects:
        return True
    return any(write.field[:2] == field[:2] or write.field == ANY_FIELD for write in summary.writes)


def route_of(program: Program, method_id: str, parameter: int) -> Route:
    """How a parameter, counted with the receiver, leaves a method."""
    facts = program.facts(HEAP, method_id)
    if facts is None:
        return Route.UNKNOWN
    return facts.parameters[parameter].route if parameter in facts.parameters else Route.CAPTURED
