"""Functions that are kept in `static final` fields."""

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
    if node.path or not program.is_source(owner):
        return ""
    initializer = program.body(f"{owner}.{STATIC_INITIALIZER}()V")
    if initializer is None:
        return ""
    stores = [
        store
        for store in initializer.instructions
        if isinstance(store, Store) and store.base == NO_VALUE and store.field[:2] == (owner, name)
    ]
    if len(stores) != 1 or not stores[0].field.flags & FINAL:
        return ""
    definitions = initializer.definitions()
    source = initializer.instructions[definitions[stores[0].value]]
    while isinstance(source, Copy):
        source = initializer.instructions[definitions[source.value]]
    if not isinstance(source, New):
        return ""
    return source.closure or program.exact_callee(source.type, Method("", "", ""))
