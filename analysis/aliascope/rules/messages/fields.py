"""Says in the user's Java where an object came from, and how it is changed."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from aliascope.analyses.fields.calls import Point
from aliascope.analyses.fields.sources import roots_of
from aliascope.analyses.fields.uses import Use
from aliascope.frontend.symbols.model import STATIC
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import Body
from aliascope.ir.fields import CAPTURE_PREFIX, Field
from aliascope.ir.instructions import Call, Copy, Load, Return, Store, method_of
from aliascope.rules.messages.heap import short_name
from aliascope.rules.rule import Context, Site, Step

UNNAMED: Final = "an object"


def field_name(field: Field) -> str:
    """`Offset.NONE` for a static field, `items` for any other."""
    name = field.name.removeprefix(CAPTURE_PREFIX)
    return f"{simple_name(field.owner)}.{name}" if field.flags & STATIC else name


def library_name(method_id: str) -> str:
    method = method_of(method_id)
    return f"{simple_name(method.owner)}.{method.name}"


def value_name(body: Body, value: int, context: Context) -> str:
    """The variable that holds a value, or else the short expression that gives it, between backticks."""
    source_map, made = context.source_map(body.id), body.source(value)
    if source_map is not None and value in source_map.names:
        return f"`{source_map.names[value]}`"
    if isinstance(made, Copy):
        return value_name(body, made.value, context)
    if isinstance(made, Load) and not made.field.is_ghost:
        return f"`{made.field.name.removeprefix(CAPTURE_PREFIX)}`"
    text = context.text(Site(body.id, body.definitions()[value])) if isinstance(made, Call | Load) else ""
    return f"`{text}`" if text and not text.endswith("...") else UNNAMED


def way_steps(points: Iterable[Point], context: Context) -> list[Step]:
    """The returns, calls and stores that bring an object from where it was made."""
    steps: list[Step] = []
    has_returned = False
    for point in dict.fromkeys(points):
        body = context.program.body(point.method)
        step = body.instructions[point.instruction] if body and point.instruction >= 0 else None
        if isinstance(step, Return):
            steps.append(Step(Site(*point), f"`{short_name(point.method)}` returns it"))
        elif isinstance(step, Store) and not step.field.is_ghost:
            steps.append(Step(Site(*point), f"It is stored in `{field_name(step.field)}`"))
        elif isinstance(step, Call):
            verb = "comes from" if has_returned else "is passed to"
            steps.append(Step(Site(*point), f"It {verb} `{short_name(step.method.id)}`"))
        has_returned = isinstance(step, Return)
    return steps


def change_steps(change: Use, ending: str, context: Context) -> list[Step]:
    """The calls that lead to a change, and the change itself, which `ending` describes."""
    *calls, last = change.steps
    steps = [Step(Site(*point), f"`{context.text(Site(*point))}` passes it on") for point in calls]
    return [*steps, Step(Site(*last), f"`{context.text(Site(*last))}` {ending}")]


def subject_name(body: Body, value: int, change: Use, context: Context) -> str:
    """The changed operand's name if that is the object itself, which may have other names too."""
    return value_name(body, change.value if value in roots_of(body, change.value) else value, context)
