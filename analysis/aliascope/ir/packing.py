"""Bodies and source maps as plain tuples, strings and numbers, which `marshal` can store.

The layout follows the classes of this package, so whoever stores it must key it by the build.
"""

from __future__ import annotations

from typing import Any, Final

from aliascope.ir.body import Block, Body, BodyKind, Handler
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import Field
from aliascope.ir.instructions import (
    Branch,
    Call,
    Catch,
    Compute,
    Constant,
    Copy,
    Dispatch,
    Effect,
    Instruction,
    Load,
    Method,
    New,
    Phi,
    Return,
    Store,
    Switch,
    Throw,
)
from aliascope.ir.source_map import Origin, Origins, SourceMap

_CALL: Final = 0
_LOAD: Final = 1
_STORE: Final = 2
_SWITCH: Final = 3
_EFFECT: Final = 4
_PLAIN: Final[tuple[Any, ...]] = (Compute, Constant, Branch, Return, Phi, New, Copy, Throw, Catch)
"""The classes whose fields are all plain data. Their codes follow those above."""
_FIRST_PLAIN: Final = 5
_DISPATCHES: Final = {each.value: each for each in Dispatch}
_BODY_KINDS: Final = {each.value: each for each in BodyKind}


class Packer:
    """Gives one tuple for each method and field that it meets, so that `marshal` writes it once."""

    def __init__(self) -> None:
        self._plain: dict[Any, Any] = {}

    def body(self, body: Body) -> Any:
        instructions = [self._instruction(each) for each in body.instructions]
        blocks = [
            (
                each.start,
                each.end,
                each.successors,
                [(h.types, h.block) for h in each.handlers],
                each.predecessors,
            )
            for each in body.blocks
        ]
        return (
            body.id,
            body.kind.value,
            body.has_receiver,
            body.parameter_count,
            body.types,
            instructions,
            blocks,
        )

    def source_map(self, source_map: SourceMap) -> Any:
        return (*source_map.declaration,), source_map.origins.to_bytes(), source_map.names

    def _shared(self, record: Any) -> Any:
        plain = self._plain.get(record)
        if plain is None:
            plain = self._plain[record] = (*record,)
        return plain

    def _instruction(self, each: Instruction) -> Any:
        dest = each.dest
        if isinstance(each, Call):
            method, dispatch = self._shared(each.method), each.dispatch._value_
            return _CALL, dest, each.operands, dispatch, method, each.receiver_type, each.throws
        if isinstance(each, Load):
            return _LOAD, dest, each.base, self._shared(each.field)
        if isinstance(each, Compute):
            return _FIRST_PLAIN, dest, each.operands, each.operator, each.type, each.text
        if isinstance(each, Store):
            return _STORE, dest, each.base, self._shared(each.field), each.value
        if isinstance(each, Switch):
            labels = [[self._shared(x) if isinstance(x, tuple) else x for x in case] for case in each.labels]
            return _SWITCH, dest, each.value, labels
        if isinstance(each, Effect):
            return _EFFECT, dest, each.operands, each.kind.value
        return (_FIRST_PLAIN + _PLAIN.index(type(each)), dest, *_plain_fields(each))


def _plain_fields(each: Instruction) -> Any:
    if isinstance(each, Constant):
        return (each.literal,)
    if isinstance(each, Branch) or isinstance(each, Return) or isinstance(each, Copy):  # noqa: SIM101 - faster
        return (each.value,)
    if isinstance(each, Phi):
        return (each.operands,)
    if isinstance(each, New):
        return each.type, each.closure, each.is_distinct, each.is_empty, each.is_filled
    return (each.value, each.is_rethrow) if isinstance(each, Throw) else ()


class Unpacker:
    """Gives one record for each method and field that it meets."""

    def __init__(self) -> None:
        self._methods: dict[Any, Method] = {}
        self._fields: dict[Any, Field] = {}

    def body(self, packed: Any) -> Body:
        id_, kind, has_receiver, parameter_count, types, rows, block_rows = packed
        instructions = tuple([self._instruction(row) for row in rows])
        blocks = tuple(
            [
                Block(start, end, successors, tuple([Handler(*each) for each in handlers]), predecessors)
                for start, end, successors, handlers, predecessors in block_rows
            ]
        )
        return Body(id_, _BODY_KINDS[kind], has_receiver, parameter_count, types, instructions, blocks)

    def source_map(self, packed: Any) -> SourceMap:
        origins = Origins()
        origins.read_bytes(packed[1])
        return SourceMap(Origin(*packed[0]), origins, packed[2])

    def _field(self, plain: Any) -> Field:
        field = self._fields.get(plain)
        if field is None:
            field = self._fields[plain] = Field(*plain)
        return field

    def _instruction(self, row: Any) -> Instruction:
        code: int = row[0]
        if code >= _FIRST_PLAIN:
            made: Instruction = _PLAIN[code - _FIRST_PLAIN](*row[1:])
            return made
        if code == _CALL:
            method = self._methods.get(row[4])
            if method is None:
                method = self._methods[row[4]] = Method(*row[4])
            return Call(row[1], row[2], _DISPATCHES[row[3]], method, row[5], row[6])
        if code == _LOAD:
            return Load(row[1], row[2], self._field(row[3]))
        if code == _STORE:
            return Store(row[1], row[2], self._field(row[3]), row[4])
        if code == _EFFECT:
            return Effect(row[1], row[2], EffectKind(row[3]))
        labels = [tuple([self._field(x) if isinstance(x, tuple) else x for x in case]) for case in row[3]]
        return Switch(row[1], row[2], tuple(labels))
