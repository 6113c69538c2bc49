"""Questions that other analyses ask of points-to summaries."""

from __future__ import annotations

from typing import Final

from aliascope.analyses.heap.analysis import HEAP
from aliascope.analyses.heap.effect_service import EFFECTS
from aliascope.analyses.heap.summary import ANY_FIELD, LOCK, UNKNOWN_EFFECT, Summary
from aliascope.frontend.symbols.model import STATIC
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import CAPTURE_PREFIX, Field
from aliascope.ir.instructions import Route
from aliascope.ir.program import Program

_UNORDERED: Final = frozenset([EffectKind.UNKNOWN, EffectKind.THREAD, EffectKind.PAUSE, EffectKind.LOCK])
"""After these, any field may hold what unseen code or another thread put there."""


def bounded_summary(callee: str, program: Program) -> Summary:
    """What a callee does, as far as a few calls deep. It is sound: what lies beyond is unknown."""
    return EFFECTS.callee_summary(callee, program) if callee else UNKNOWN_EFFECT


def is_library_field(field: Field, program: Program) -> bool:
    """Whether it is a real field of a library's class, which a model knows only as part of a ghost field."""
    is_own = field.is_ghost or field.name.startswith(CAPTURE_PREFIX) or program.is_source(field.owner)
    return not is_own


def may_write(program: Program, callee: str, field: Field, skips_functions: bool = False) -> bool:
    """Whether this field of some older object may be different after a call.

    With `skips_functions`, the functions that the callee is given do not count.
    """
    summary = bounded_summary(callee, program)
    if (summary.deferred and not skips_functions) or summary.effects & _UNORDERED:
        return True
    is_hidden = not field.flags & STATIC and is_library_field(field, program)
    return any(
        written[:2] == field[:2] or written in (ANY_FIELD, LOCK) or (is_hidden and written.is_ghost)
        for _, written, _ in summary.writes
    )


def route_of(program: Program, method_id: str, parameter: int) -> Route:
    """How a parameter, counted with the receiver, leaves a method."""
    facts = program.facts(HEAP, method_id)
    if facts is None:
        return Route.UNKNOWN
    return facts.parameters[parameter].route if parameter in facts.parameters else Route.CAPTURED
