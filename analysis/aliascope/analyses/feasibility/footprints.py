"""Which fields a call is seen to read and write, as far as a few calls down."""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.analyses.calls.policy import callee_of
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Call, Dispatch, Effect, Load, New, Store, method_of
from aliascope.ir.program import Program

_DEPTH: Final = 3


class Footprint(NamedTuple):
    reads: frozenset[str] = frozenset()
    writes: frozenset[str] = frozenset()
    changes_hidden_state: bool = False
    """It changes a library object or an array, or has an effect outside the heap."""
    is_seen: bool = True
    """False if the method has no body at all."""

    @property
    def is_query(self) -> bool:
        return self.is_seen and not (self.writes or self.changes_hidden_state)


def field_name(field: Field) -> str:
    return f"{field.owner}.{field.name}"


def footprint_of(method_id: str, program: Program) -> Footprint:
    return program.cached(_footprint, (method_id, _DEPTH))


def _footprint(key: tuple[str, int], program: Program) -> Footprint:
    method_id, depth = key
    body = program.body(method_id) if method_id else None
    if body is None:
        return Footprint(is_seen=False)
    reads: set[str] = set()
    writes: set[str] = set()
    is_changing = False
    for instruction in body.instructions:
        if isinstance(instruction, Load) and not instruction.field.is_ghost:
            reads.add(field_name(instruction.field))
        elif isinstance(instruction, Store) and not _is_new(instruction.base, body):
            is_changing |= instruction.field.is_ghost
            writes.update([] if instruction.field.is_ghost else [field_name(instruction.field)])
        is_changing |= isinstance(instruction, Effect)
    below = depth - (body.kind is not BodyKind.DISPATCH)
    for callee in _callees(body, program) if below >= 0 else ():
        inner = program.cached(_footprint, (callee, below))
        reads |= inner.reads
        writes |= inner.writes
        is_changing |= inner.changes_hidden_state
    return Footprint(frozenset(reads), frozenset(writes), is_changing)


def _callees(body: Body, program: Program) -> list[str]:
    """A library's method counts only where its receiver is older than the body."""
    callees = [each.closure for each in body.instructions if isinstance(each, New) and each.closure]
    for call in [each for each in body.instructions if isinstance(each, Call)]:
        is_own = (
            call.dispatch is not Dispatch.STATIC and bool(call.operands) and _is_new(call.operands[0], body)
        )
        if not is_own or program.is_source(call.method.owner):
            callees.append(callee_of(call, program))
    return callees


def _is_new(value: int, body: Body) -> bool:
    return isinstance(body.source(value), New) or (value == 0 and method_of(body.id).name == CONSTRUCTOR)
