"""Functions and empty arrays that are kept in `static final` fields."""

from __future__ import annotations

from aliascope.heap.summary import STATIC, Node
from aliascope.ir.body import STATIC_INITIALIZER
from aliascope.ir.fields import Field
from aliascope.ir.instructions import NO_VALUE, Copy, Method, New, Store
from aliascope.ir.program import Program
from aliascope.symbols.model import FINAL


def static_node(field: Field) -> Node:
    return Node(STATIC, f"{field.owner}.{field.name}")


def constant_function(node: Node, program: Program) -> str:
    """The body that runs when the function in this static field is called. Empty if it is not evident."""
    owner, _, name = node.root.rpartition(".")
    made = None if node.path else _allocation(owner, name, program)
    if made is None:
        return ""
    return made.closure or program.exact_callee(made.type, Method("", "", ""))


def is_empty_array(field: Field, program: Program) -> bool:
    """Such an array can neither change nor lead anywhere, so `list.toArray(NONE)` writes nothing older."""
    if not (field.flags & FINAL and field.type.endswith("[]")):
        return False
    made = _allocation(field.owner, field.name, program)
    return made is not None and made.is_empty


def _allocation(owner: str, name: str, program: Program) -> New | None:
    """The one allocation that a `static final` field is given."""
    initializer = program.body(f"{owner}.{STATIC_INITIALIZER}()V") if program.is_source(owner) else None
    if initializer is None:
        return None
    stores = [
        store
        for store in initializer.instructions
        if isinstance(store, Store) and store.base == NO_VALUE and store.field[:2] == (owner, name)
    ]
    if len(stores) != 1 or not stores[0].field.flags & FINAL:
        return None
    definitions = initializer.definitions()
    source = initializer.instructions[definitions[stores[0].value]]
    while isinstance(source, Copy):
        source = initializer.instructions[definitions[source.value]]
    return source if isinstance(source, New) else None
