"""Which fields a piece of code reads and changes, whatever their objects.

A change to the array or library object in a field counts as a change of that field. A change either
*settles* the field, so that a second one would do no more, as `form = TEXT` and `table.put(key, value)` do,
or it *steps* the field on from its old value, as `count++`, `head = head.next` and `queue.poll()` do.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple

from aliascope.analyses.calls.policy import callee_of
from aliascope.analyses.fields.sources import roots_of
from aliascope.analyses.heap.effect_service import summary_of_call
from aliascope.analyses.heap.summary import DEFINITE, parameter
from aliascope.ir.body import Body
from aliascope.ir.fields import ELEMENTS, Field
from aliascope.ir.instructions import NO_VALUE, Call, Compute, Dispatch, Load, New, Store
from aliascope.ir.program import Program, is_workspace_code
from aliascope.ir.traits import Trait

_DEPTH: Final = 4
_MOST_BODIES: Final = 300
_IDEMPOTENT: Final = ("&", "|")


class Footprint(NamedTuple):
    reads: frozenset[Field] = frozenset()
    settles: frozenset[Field] = frozenset()
    steps: frozenset[Field] = frozenset()
    is_complete: bool = True
    """False if it may run workspace code that was not followed."""

    @property
    def changes(self) -> frozenset[Field]:
        return self.settles | self.steps


class Change(NamedTuple):
    field: Field
    is_step: bool


def footprint(body: Body, indexes: Iterable[int], program: Program, depth: int = _DEPTH) -> Footprint:
    """Of these instructions, and of the methods and lambdas that they run, `depth` calls deep."""
    own, callees = _own_footprint(body, indexes, program)
    return _with_callees(own, callees, program, depth)


def footprint_of_methods(method_ids: Iterable[str], program: Program, depth: int = _DEPTH) -> Footprint:
    return _with_callees(Footprint(), tuple(method_ids), program, depth)


def field_behind(body: Body, value: int) -> Field | None:
    """The field that a value was read from, or whose array it is an element of."""
    for root in roots_of(body, value):
        load = body.source(root)
        while isinstance(load, Load) and load.field == ELEMENTS:
            load = body.source(load.base)
        if isinstance(load, Load) and not load.field.is_ghost:
            return load.field
    return None


def change_at(body: Body, index: int, program: Program) -> Change | None:
    """What a store, or a call on a library object, changes by itself."""
    step = body.instructions[index]
    if isinstance(step, Store):
        field = field_behind(body, step.base) if step.field.is_ghost else step.field
        return None if field is None else Change(field, _steps_on(body, step.value, field))
    if not isinstance(step, Call) or step.dispatch is not Dispatch.VIRTUAL:
        return None
    field, callee = field_behind(body, step.operands[0]), program.target(step).callee
    if field is None or is_workspace_code(callee, program) or program.body(callee) is None:
        return None
    summary, receiver = summary_of_call(step, program), parameter(0)
    if not any(write.node == receiver and write.grade == DEFINITE for write in summary.writes):
        return None
    stores = any(edge.source == receiver for edge in summary.inside_edges)
    return Change(field, not stores and Trait.RESETS not in program.traits(callee))


def _steps_on(body: Body, value: int, field: Field) -> bool:
    """Whether arithmetic or a link leads from the field's old value to this one."""
    pending = [] if value == NO_VALUE else [(root, False) for root in roots_of(body, value)]
    seen = set(pending)
    for each, has_moved in pending:  # grows while it is walked
        made = body.source(each)
        if isinstance(made, Load) and made.field == field and has_moved:
            return True
        if isinstance(made, Load | Compute):
            is_kept = made.field == ELEMENTS if isinstance(made, Load) else made.operator in _IDEMPOTENT
            is_kept |= isinstance(made, Compute) and made.operator == "convert"
            for operand in made.uses():
                earlier = {(root, has_moved or not is_kept) for root in roots_of(body, operand)} - seen
                seen |= earlier
                pending += earlier
    return False


def _with_callees(own: Footprint, callees: tuple[str, ...], program: Program, depth: int) -> Footprint:
    parts, seen, level = [own], set(callees), sorted(set(callees))
    for _ in range(depth):
        if len(seen) > _MOST_BODIES:
            break
        found = [program.cached(_footprint_of_method, callee) for callee in level]
        parts += [part for part, _ in found]
        level = sorted({callee for _, below in found for callee in below} - seen)
        seen.update(level)
    return Footprint(
        frozenset().union(*[part.reads for part in parts]),
        frozenset().union(*[part.settles for part in parts]),
        frozenset().union(*[part.steps for part in parts]),
        not level and all(part.is_complete for part in parts),
    )


def _footprint_of_method(method_id: str, program: Program) -> tuple[Footprint, tuple[str, ...]]:
    body = program.body(method_id)
    if body is None:
        return Footprint(is_complete=False), ()
    return _own_footprint(body, range(len(body.instructions)), program)


def _own_footprint(body: Body, indexes: Iterable[int], program: Program) -> tuple[Footprint, tuple[str, ...]]:
    """Without what the workspace's callees do. Those are returned beside it."""
    reads: set[Field] = set()
    changes: list[Change] = []
    callees: list[str] = []
    is_complete = True
    for index in indexes:
        step = body.instructions[index]
        if change := change_at(body, index, program):
            changes.append(change)
        elif isinstance(step, Load) and not step.field.is_ghost:
            reads.add(step.field)
        elif isinstance(step, New) and step.closure:
            callees.append(step.closure)
        elif isinstance(step, Call):
            callee = callee_of(step, program)
            is_complete &= bool(callee)
            if callee and is_workspace_code(callee, program):
                callees += program.choices(callee)
    settles = frozenset([change.field for change in changes if not change.is_step])
    steps = frozenset([change.field for change in changes if change.is_step])
    return Footprint(frozenset(reads), settles, steps, is_complete), tuple(callees)
