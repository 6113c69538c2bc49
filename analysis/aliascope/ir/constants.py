"""What a class's initializer puts in its `static final` fields."""

from __future__ import annotations

from dataclasses import replace

from aliascope.ir.body import Body
from aliascope.ir.instructions import NO_VALUE, Copy, Instruction, Load, New, Store
from aliascope.symbols.model import FINAL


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
