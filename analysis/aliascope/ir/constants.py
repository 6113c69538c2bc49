"""What a class's initializer puts in its `static final` fields."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Final

from aliascope.ir.body import Body
from aliascope.ir.fields import Field
from aliascope.ir.instructions import NO_VALUE, Copy, Instruction, Load, New, Store
from aliascope.symbols.model import FINAL

_LONGEST_CHAIN: Final = 4


def constant_fields(initializer: Body) -> dict[str, Instruction]:
    """For each such field that is set in one place, the `New` or the static `Load` that it is set to."""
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
    return found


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
