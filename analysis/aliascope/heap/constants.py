"""Functions and empty arrays that are kept in `static final` fields."""

from __future__ import annotations

from typing import Final

from aliascope.heap.summary import STATIC, Node
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Load, Method, New
from aliascope.ir.program import Program
from aliascope.symbols.model import FINAL

_LONGEST_CHAIN: Final = 4


def static_node(field: Field) -> Node:
    return Node(STATIC, f"{field.owner}.{field.name}")


def constant_function(node: Node, program: Program) -> str:
    """The body that runs when the function in this static field is called. Empty if it is not evident."""
    owner, _, name = node.root.rpartition(".")
    made = None if node.path else program.constant(owner, name)
    if not isinstance(made, New):
        return ""
    return made.closure or program.exact_callee(made.type, Method("", "", ""))


def is_empty_array(field: Field, program: Program) -> bool:
    """Such an array can neither change nor lead anywhere, so `list.toArray(NONE)` writes nothing older."""
    for _ in range(_LONGEST_CHAIN):
        if not (field.flags & FINAL and field.type.endswith("[]")):
            break
        source = program.constant(field.owner, field.name)
        if not isinstance(source, Load):
            return isinstance(source, New) and source.is_empty
        field = source.field
    return False
