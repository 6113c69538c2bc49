"""Recognises the filling of a cache. That is one of:

- a field, not public, that is set to something computed while it still has its blank value;
- a private map that is written after a look-up in it found nothing;
- a field marked `@LazyInit`, or one that its name calls a cache.
"""

from __future__ import annotations

import re
from functools import cache
from typing import Final, Protocol

from aliascope.frontend.symbols.model import FINAL, PRIVATE, PUBLIC, ClassSymbol
from aliascope.ir.body import Block, Body
from aliascope.ir.fields import Field
from aliascope.ir.instructions import (
    Branch,
    Call,
    Compute,
    Constant,
    Copy,
    Instruction,
    Load,
    Phi,
    Store,
    method_of,
)

_CACHE_NAME: Final = re.compile(r"(?:^|_)(?:cache|CACHE|memo(?!r)|MEMO(?!R))|Cache|Memo(?!r)")
_FILLER: Final = re.compile(r"ensure|init|load|comput|calc|lazy|resolve|update|build")
_LOOK_UPS: Final = ("get", "containsKey")
_PUT: Final = "put"
_COMPUTE: Final = "computeIfAbsent"


class _Symbols(Protocol):
    def class_symbol(self, name: str) -> ClassSymbol | None: ...


def cache_fills(body: Body, program: _Symbols) -> dict[int, frozenset[Field]]:
    """For each instruction that helps to fill a cache, the fields that make up that cache."""
    stores = {
        index: store
        for index, store in enumerate(body.instructions)
        if isinstance(store, Store) and store.field.owner and not store.field.flags & (FINAL | PUBLIC)
    }
    fills = {
        index: frozenset([store.field])
        for index, store in stores.items()
        if _is_lazy_init(store.field, program)
    }
    names = {call.method.name for call in body.instructions if isinstance(call, Call)}
    if _COMPUTE not in names and (len(body.blocks) == 1 or not (stores or _PUT in names)):
        return fills
    definitions = body.definitions()
    for index, call in enumerate(body.instructions) if _COMPUTE in names else ():
        if isinstance(call, Call) and call.method.name == _COMPUTE and call.operands:
            table = _field_behind(body, definitions, call.operands[0])
            if table and table.flags & PRIVATE and not _is_changed_after(body, call.dest):
                fills[index] = frozenset([table])
    for block in body.blocks:
        if tested := _blank_test(body, definitions, block):
            fills.update(_fills_after(body, definitions, stores, *tested))
    return fills


@cache
def is_named_cache(field_name: str) -> bool:
    return _CACHE_NAME.search(field_name) is not None


def _is_changed_after(body: Body, value: int) -> bool:
    """Whether a result is the receiver of `add` or `put`, as in a multimap."""
    return any(
        isinstance(call, Call)
        and call.operands[:1] == (value,)
        and call.method.name.startswith(("add", _PUT))
        for call in body.instructions
    )


def _fills_after(
    body: Body, definitions: list[int], stores: dict[int, Store], field: Field, blank: int
) -> dict[int, frozenset[Field]]:
    """The fills in the code that runs only where `field`, or a look-up in it, was found blank."""
    region = _region_of(body, blank)
    inside = [stores[index] for index in region if index in stores]
    if any(store.field == field for store in inside):
        # A flag may say that other fields are filled, in a method that is there to fill or read them.
        method = method_of(body.id)
        is_flag = field.type == "boolean" and (
            not method.descriptor.endswith("V") or _FILLER.match(method.name)
        )
        values = [store.value for store in inside if is_flag or store.field == field]
        is_computed = any(not _is_given(body, definitions, value) for value in values)
        return dict.fromkeys(region, frozenset([store.field for store in inside])) if is_computed else {}
    return {
        index: frozenset([field])
        for index in region
        if isinstance(call := body.instructions[index], Call)
        and call.method.name == _PUT
        and field.flags & PRIVATE
        if len(call.operands) == 3 and _field_behind(body, definitions, call.operands[0]) == field
        if not _is_given(body, definitions, call.operands[2])
    }


def _is_given(body: Body, definitions: list[int], value: int) -> bool:
    return definitions[value] < 0 or _is_constant(body, definitions, value)


def _is_lazy_init(field: Field, program: _Symbols) -> bool:
    owner = program.class_symbol(field.owner)
    symbol = owner.fields.get(field.name) if owner else None
    return symbol is not None and any(note.simple_name == "LazyInit" for note in symbol.annotations)


def _blank_test(body: Body, definitions: list[int], block: Block) -> tuple[Field, int] | None:
    """The field that the block's branch tests, and the successor on which that field is blank."""
    branch = body.instructions[block.end - 1] if block.end > block.start else None
    if not isinstance(branch, Branch):
        return None
    test = _source(body, definitions, branch.value)
    if not isinstance(test, Compute):
        flag = _field_behind(body, definitions, branch.value)
        return (flag, block.successors[1]) if flag else None
    if test.operator not in ("==", "!=", "<") or len(test.operands) != 2:
        return None
    if test.operator == "<":
        field = _field_behind(body, definitions, test.operands[0])
        bound = _source(body, definitions, test.operands[1])
        is_zero = isinstance(bound, Constant) and not bound.literal
        return (field, block.successors[0]) if field and is_zero else None
    for value, other in (test.operands, test.operands[::-1]):
        field = _field_behind(body, definitions, value)
        if field and _is_constant(body, definitions, other):
            return field, block.successors[test.operator == "!="]
    return None


def _source(body: Body, definitions: list[int], value: int) -> Instruction | None:
    return body.instructions[definitions[value]] if definitions[value] >= 0 else None


def _is_constant(body: Body, definitions: list[int], value: int) -> bool:
    source = _source(body, definitions, value)
    if isinstance(source, Compute) and source.operator in ("neg", "convert", "literal"):
        return all(_is_constant(body, definitions, operand) for operand in source.operands)
    return isinstance(source, Constant) or (isinstance(source, Load) and source.base < 0)


def _field_behind(body: Body, definitions: list[int], value: int) -> Field | None:
    source = _source(body, definitions, value)
    if isinstance(source, Copy | Phi) and definitions[source.uses()[0]] < definitions[value]:
        return _field_behind(body, definitions, source.uses()[0])
    if isinstance(source, Call) and source.method.name in _LOOK_UPS and len(source.operands) == 2:
        return _field_behind(body, definitions, source.operands[0])
    return source.field if isinstance(source, Load) else None


def _region_of(body: Body, entry: int) -> list[int]:
    """The instructions that only the edge into block `entry` leads to."""
    if len(body.blocks[entry].predecessors) != 1:
        return []
    blocks = {entry}
    for number in range(entry + 1, len(body.blocks)):
        if all(other in blocks or other >= number for other in body.blocks[number].predecessors):
            blocks.add(number)
    return [
        index
        for number in sorted(blocks)
        for index in range(body.blocks[number].start, body.blocks[number].end)
    ]
