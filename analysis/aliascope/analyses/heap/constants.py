"""Functions and objects without state that are kept in `static final` fields."""

from __future__ import annotations

from aliascope.analyses.heap.summary import STATIC, Node
from aliascope.frontend.symbols import model
from aliascope.frontend.symbols.types import OBJECT
from aliascope.ir.fields import Field
from aliascope.ir.instructions import ANY_FUNCTION, Call, Instruction, Load, New
from aliascope.ir.program import Program


def static_node(field: Field) -> Node:
    return Node(STATIC, f"{field.owner}.{field.name}")


def constant_function(node: Node, program: Program) -> str:
    """The body that runs when the function in this static field is called. Empty if it is not evident."""
    made = _value_of(node, program)
    if not isinstance(made, New):
        return ""
    return made.closure or program.exact_callee(made.type, ANY_FUNCTION)


def library_class(node: Node, program: Program) -> str:
    """The class of the object in this static field, if it is evident and a library's."""
    made = _value_of(node, program) if node.kind == STATIC else None
    return (
        made.type if isinstance(made, New) and not made.closure and not program.is_source(made.type) else ""
    )


def maker_of(node: Node, program: Program) -> str:
    """The body that composes the function in this static field. Empty if there is none."""
    made = _value_of(node, program)
    return made.method.id if isinstance(made, Call) else ""


def _value_of(node: Node, program: Program) -> Instruction | None:
    owner, _, name = node.root.rpartition(".")
    return None if node.path else program.constant(owner, name)


def stateless_class(field: Field, program: Program) -> str:
    """The class of the object in a static field, if it has no fields. Any new one would behave the same."""
    made = program.constant(field.owner, field.name)
    if isinstance(made, Load):
        made = program.constant(made.field.owner, made.field.name)
    if not isinstance(made, New) or made.closure or not program.is_source(made.type):
        return ""
    for name in sorted(program.ancestors(made.type) - {OBJECT.name}):
        symbol = program.class_symbol(name)
        if symbol is None or not (symbol.flags & model.INTERFACE or program.is_source(name)):
            return ""
        if any(not each.flags & model.STATIC for each in symbol.fields.values()):
            return ""
    return made.type
