"""What a class's initializer puts in its `static final` fields."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Final

from aliascope.frontend.symbols.model import FINAL
from aliascope.ir.body import Block, Body, BodyKind
from aliascope.ir.fields import Field
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Compute,
    Constant,
    Copy,
    Dispatch,
    Instruction,
    Load,
    Method,
    New,
    Return,
    Store,
    method_of,
)

MAKER: Final = "#value-of-"
"""Joins an initializer's id and a field's name, in the id of a body that computes that field's value."""
_COMPARATOR: Final = "java.util.Comparator"
_LONGEST_MAKER: Final = 200
_LONGEST_CHAIN: Final = 4


def constant_fields(initializer: Body) -> dict[str, Instruction]:
    """For each such field that is set in one place, its `New`, static `Load`, or `Call` of its maker."""
    stores: dict[str, list[Store]] = {}
    for store in initializer.instructions:
        if isinstance(store, Store) and store.base == NO_VALUE and store.field.flags & FINAL:
            stores.setdefault(store.field.name, []).append(store)
    definitions = initializer.definitions()
    found: dict[str, Instruction] = {}
    for name, (store, *others) in stores.items():
        source = initializer.instructions[definitions[store.value]]
        while isinstance(source, Copy):
            source = initializer.instructions[definitions[source.value]]
        if not others and (isinstance(source, New) or (isinstance(source, Load) and source.base == NO_VALUE)):
            found[name] = replace(source, dest=NO_VALUE)
        elif not others and isinstance(source, Call) and _composition(initializer, definitions, store):
            owner, initializer_name, descriptor = method_of(initializer.id)
            maker = Method(owner, initializer_name, f"{descriptor}{MAKER}{name}")
            found[name] = Call(NO_VALUE, (), Dispatch.STATIC, maker)
    return found


def maker_body(initializer: Body, maker_id: str) -> Body | None:
    """Returns what one field's initializer composes, such as `comparing(Item::name).reversed()`."""
    name, definitions = maker_id.partition(MAKER)[2], initializer.definitions()
    for store in initializer.instructions:
        if isinstance(store, Store) and store.base == NO_VALUE and store.field.name == name:
            code = (*_composition(initializer, definitions, store), Return(NO_VALUE, store.value))
            block = Block(0, len(code), (), (), ())
            if len(code) > 1:
                return Body(maker_id, BodyKind.GENERATED, False, 0, initializer.types, code, (block,))
    return None


def _composition(initializer: Body, definitions: list[int], store: Store) -> list[Instruction]:
    """The instructions that make a stored function out of others. Empty for any other kind of value."""
    indexes: set[int] = set()
    is_function = store.field.type == _COMPARATOR
    pending = [store.value]
    while pending:
        index = definitions[pending.pop()]
        step = initializer.instructions[index]
        is_lambda = isinstance(step, New) and bool(step.closure)
        cells = _cells(initializer, step)
        if (
            not (is_lambda or cells or isinstance(step, Call | Copy | Constant | Compute | Load))
            or len(indexes) > _LONGEST_MAKER
        ):
            return []
        for cell in cells:
            indexes.add(cell)
            pending.append(initializer.instructions[cell].uses()[1])
        following = initializer.instructions[index + 1]
        if is_lambda and isinstance(following, Store) and following.base == step.dest:
            return []  # it captures something
        is_function |= is_lambda
        indexes.add(index)
        pending += [value for value in step.uses() if definitions[value] not in indexes]
    return [initializer.instructions[index] for index in sorted(indexes)] if is_function else []


def _cells(initializer: Body, step: Instruction) -> list[int]:
    """The stores that fill a new array of which one call is the only other user, as with varargs."""
    if not isinstance(step, New) or not step.type.endswith("[]"):
        return []
    users = initializer.users()[step.dest]
    uses = [initializer.instructions[index] for index in users]
    is_filled = all(isinstance(use, Store) and use.base == step.dest != use.value for use in uses[:-1])
    return users[:-1] if is_filled and uses and isinstance(uses[-1], Call) else []


def is_empty_array(field: Field, constant: Callable[[str, str], Instruction | None]) -> bool:
    """Such an array can neither change nor lead anywhere, so `list.toArray(NONE)` writes nothing older."""
    for _ in range(_LONGEST_CHAIN):
        if not (field.flags & FINAL and field.type.endswith("[]")):
            break
        source = constant(field.owner, field.name)
        if not isinstance(source, Load):
            return isinstance(source, New) and source.is_empty
        field = source.field
    return False
