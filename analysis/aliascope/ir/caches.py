"""Grades the writes that look, within one body, like the filling of a cache. Those are writes to

- a field, not public, that is set to something computed while it still has its blank value;
- a private table, under a key that a look-up did not find there;
- a field marked `@LazyInit`.

The grade chooses a message's words. Whether other code can tell is for `analyses.effects` to say.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol

from aliascope.frontend.symbols.model import FINAL, PRIVATE, PUBLIC, ClassSymbol
from aliascope.ir.body import Block, Body, BodyKind
from aliascope.ir.fields import Field
from aliascope.ir.instructions import (
    Branch,
    Call,
    Compute,
    Constant,
    Copy,
    Dispatch,
    Load,
    Phi,
    Store,
    method_of,
)
from aliascope.ir.traits import Trait


class _Symbols(Protocol):
    def class_symbol(self, name: str) -> ClassSymbol | None: ...

    def traits(self, method_id: str) -> frozenset[Trait]: ...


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
        if is_marked_lazy(store.field, program)
    }
    looks_up = False
    for index, call in enumerate(body.instructions):
        if isinstance(call, Call) and (table := _private_receiver(body, call)):
            traits = program.traits(call.method.id)
            looks_up |= Trait.LOOKS_UP in traits
            if Trait.MEMOIZES in traits:
                fills[index] = frozenset([table])
    for block in body.blocks if stores or looks_up else ():
        if tested := _blank_test(body, block, program):
            fills.update(_fills_after(body, stores, tested, program))
    return fills


def _private_receiver(body: Body, call: Call) -> Field | None:
    """The private field that holds the receiver of a call with a key."""
    if call.dispatch is not Dispatch.VIRTUAL or len(call.operands) < 2:
        return None
    source = body.source(call.operands[0])
    while isinstance(source, Copy):
        source = body.source(source.value)
    return source.field if isinstance(source, Load) and source.field.flags & PRIVATE else None


def _fills_after(
    body: Body, stores: dict[int, Store], test: _Blank, program: _Symbols
) -> dict[int, frozenset[Field]]:
    """The fills in the code that runs only where a field, or a look-up in it, was found blank."""
    field, is_table, blank = test
    region = _region_of(body, blank)
    inside = [stores[index] for index in region if index in stores]
    if any(store.field == field for store in inside):
        # A flag may say that other fields are filled, in a method that goes on to answer from them.
        answers = not method_of(body.id).descriptor.endswith("V") or _is_library_helper(body, program)
        values = [
            store.value for store in inside if store.field == field or (field.type == "boolean" and answers)
        ]
        is_computed = any(not _is_given(body, value) for value in values)
        return dict.fromkeys(region, frozenset([store.field for store in inside])) if is_computed else {}
    return {
        index: frozenset([field])
        for index in region
        if isinstance(call := body.instructions[index], Call) and _private_receiver(body, call) == field
        if is_table and len(call.operands) == 3 and not _is_given(body, call.operands[2])
    }


def _is_library_helper(body: Body, program: _Symbols) -> bool:
    """Whether it is a private method in bytecode, where nothing else will judge if its writes are lazy."""
    method = method_of(body.id)
    owner = program.class_symbol(method.owner) if body.kind is BodyKind.BYTECODE else None
    overloads = owner.methods.get(method.name, ()) if owner else ()
    return any(each.descriptor == method.descriptor and each.flags & PRIVATE for each in overloads)


def _is_given(body: Body, value: int) -> bool:
    return body.source(value) is None or _is_constant(body, value)


def is_marked_lazy(field: Field, program: _Symbols) -> bool:
    owner = program.class_symbol(field.owner)
    symbol = owner.fields.get(field.name) if owner else None
    return symbol is not None and any(note.simple_name == "LazyInit" for note in symbol.annotations)


class _Blank(NamedTuple):
    field: Field
    is_table: bool
    """Whether it is a look-up in the field's object that is tested, and not the field."""
    successor: int


def _blank_test(body: Body, block: Block, program: _Symbols) -> _Blank | None:
    """What the block's branch tests, and the successor on which that is blank."""
    branch = body.instructions[block.end - 1] if block.end > block.start else None
    if not isinstance(branch, Branch):
        return None
    test, definitions = body.source(branch.value), body.definitions()
    candidates = [(branch.value, 1)]
    if isinstance(test, Compute) and test.operator in ("==", "!="):
        pairs = (test.operands, test.operands[::-1])
        candidates = [(value, test.operator == "!=") for value, other in pairs if _is_constant(body, other)]
    elif isinstance(test, Compute) and test.operator == "<":
        bound = body.source(test.operands[1])
        candidates = [(test.operands[0], 0)] if isinstance(bound, Constant) and not bound.literal else []
    for value, side in candidates:
        source = body.source(value)
        while isinstance(source, Copy | Phi) and definitions[source.uses()[0]] < definitions[source.dest]:
            source = body.source(source.uses()[0])
        if isinstance(source, Load):
            return _Blank(source.field, False, block.successors[side])
        table = _private_receiver(body, source) if isinstance(source, Call) else None
        if isinstance(source, Call) and table and Trait.LOOKS_UP in program.traits(source.method.id):
            return _Blank(table, True, block.successors[side])
    return None


def _is_constant(body: Body, value: int) -> bool:
    source = body.source(value)
    if isinstance(source, Compute) and source.operator in ("neg", "convert", "literal"):
        return all(_is_constant(body, operand) for operand in source.operands)
    return isinstance(source, Constant) or (isinstance(source, Load) and source.base < 0)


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
