"""Functions that are kept in `static final` fields."""

from __future__ import annotations

from aliascope.heap.summary import STATIC, Node
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Call, Method, New
from aliascope.ir.program import Program


def static_node(field: Field) -> Node:
    return Node(STATIC, f"{field.owner}.{field.name}")


def constant_function(node: Node, program: Program) -> str:
    """The body that runs when the function in this static field is called. Empty if it is not evident."""
    owner, _, name = node.root.rpartition(".")
    made = None if node.path else program.constant(owner, name)
    if not isinstance(made, New):
        return ""
    return made.closure or program.exact_callee(made.type, Method("", "", ""))


def maker_of(node: Node, program: Program) -> str:
    """The body that composes the function in this static field. Empty if there is none."""
    owner, _, name = node.root.rpartition(".")
    made = None if node.path else program.constant(owner, name)
    return made.method.id if isinstance(made, Call) else ""
