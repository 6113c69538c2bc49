"""Recognises the filling of a cache: a private field that is set only while it still has its blank value."""

from __future__ import annotations

from typing import Protocol

from aliascope.ir.body import Block, Body
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Branch, Compute, Constant, Copy, Load, Phi, Store
from aliascope.symbols.model import FINAL, PRIVATE, ClassSymbol


class _Symbols(Protocol):
    def class_symbol(self, name: str) -> ClassSymbol | None: ...


def cache_fills(body: Body, program: _Symbols) -> dict[int, frozenset[Field]]:
    """For each instruction that helps to fill a cache, the fields that make up that cache."""
    stores = {
        index: store.field
        for index, store in enumerate(body.instructions)
        if isinstance(store, Store) and store.field.owner and not store.field.flags & FINAL
    }
    fills = {index: frozenset([field]) for index, field in stores.items() if _is_lazy_init(field, program)}
    private = {index: field for index, field in stores.items() if field.flags & PRIVATE}
    if not private or len(body.blocks) == 1:
        return fills
    definitions = body.definitions()
    for block in body.blocks:
        tested = _blank_test(body, definitions, block)
        if tested is not None and tested[0] in private.values():
            region = _region_of(body, tested[1])
            fields = frozenset([private[index] for index in region if index in private])
            if tested[0] in fields:
                fills.update(dict.fromkeys(region, fields))
    return fills


def _is_lazy_init(field: Field, program: _Symbols) -> bool:
    owner = program.class_symbol(field.owner)
    symbol = owner.fields.get(field.name) if owner else None
    return symbol is not None and any(note.simple_name == "LazyInit" for note in symbol.annotations)


def _blank_test(body: Body, definitions: list[int], block: Block) -> tuple[Field, int] | None:
    """The field that the block's branch tests, and the successor on which that field is blank."""
    branch = body.instructions[block.end - 1] if block.end > block.start else None
    if not isinstance(branch, Branch) or definitions[branch.value] < 0:
        return None
    test = body.instructions[definitions[branch.value]]
    if not isinstance(test, Compute):
        flag = _field_behind(body, definitions, branch.value)
        return (flag, block.successors[1]) if flag else None
    if test.operator not in ("==", "!=", "<") or len(test.operands) != 2:
        return None
    for value, other in (test.operands, test.operands[::-1]):
        field = _field_behind(body, definitions, value)
        if field and _is_constant(body, definitions, other):
            return field, block.successors[test.operator == "!="]
    return None


def _is_constant(body: Body, definitions: list[int], value: int) -> bool:
    source = body.instructions[definitions[value]] if definitions[value] >= 0 else None
    if isinstance(source, Compute) and source.operator in ("neg", "convert", "literal"):
        return all(_is_constant(body, definitions, operand) for operand in source.operands)
    return isinstance(source, Constant) or (isinstance(source, Load) and source.base < 0)


def _field_behind(body: Body, definitions: list[int], value: int) -> Field | None:
    source = body.instructions[definitions[value]] if definitions[value] >= 0 else None
    if isinstance(source, Copy | Phi) and definitions[source.uses()[0]] < definitions[value]:
        return _field_behind(body, definitions, source.uses()[0])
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
