"""Functions and objects without state that are kept in final fields."""

from __future__ import annotations

from typing import Final

from aliascope.analyses.heap.summary import STATIC, Node
from aliascope.frontend.symbols import model
from aliascope.frontend.symbols.types import OBJECT
from aliascope.ir.fields import Field
from aliascope.ir.instructions import (
    ANY_FUNCTION,
    Call,
    Instruction,
    Load,
    New,
)
from aliascope.ir.program import Program
from aliascope.ir.traits import Trait

_NATURAL_ORDER: Final = "java.util.Comparator.naturalOrder()Ljava/util/Comparator;#1"
_JDK_FUNCTIONS: Final = {"java.lang.String.CASE_INSENSITIVE_ORDER": _NATURAL_ORDER}
"""For each function that the JDK has in a constant, the model of one with the same effect."""
_ENUM: Final = "java.lang.Enum"
_LONGEST_CHAIN: Final = 4


def static_node(field: Field) -> Node:
    return Node(STATIC, f"{field.owner}.{field.name}")


def constant_function(node: Node, program: Program) -> str:
    """The body that runs when the function in this static field is called. Empty if it is not evident."""
    root, made = _value_of(node, program)
    if not isinstance(made, New):
        return _JDK_FUNCTIONS.get(root, "")
    if callee := made.closure or program.exact_callee(made.type, ANY_FUNCTION):
        return callee
    own = program.callbacks(made.type) if program.is_subtype(made.type, _ENUM) else ()
    return own[0] if len(own) == 1 else ""  # an enum is a `Comparable` too, so it has two functions


def library_class(node: Node, program: Program) -> str:
    """The class of the object in this static field, if it is evident and a library's."""
    made = _value_of(node, program)[1] if node.kind == STATIC else None
    return (
        made.type if isinstance(made, New) and not made.closure and not program.is_source(made.type) else ""
    )


def maker_of(node: Node, program: Program) -> str:
    """The body that composes the function, or the table of functions, in this static field. Or empty."""
    made = _value_of(node, program)[1]
    return made.method.id if isinstance(made, Call) else ""


def makes_only_tables(maker: str, program: Program) -> bool:
    """Whether all that a maker calls are library methods that give unmodifiable containers, or functions."""
    body = program.body(maker)
    calls = [each for each in body.instructions if isinstance(each, Call)] if body else []
    models = [
        None if program.is_source(call.method.owner) else program.body(call.method.id) for call in calls
    ]
    return bool(models) and all(
        each is not None
        and (
            Trait.UNMODIFIABLE in program.traits(each.id)
            or all(made.closure for made in each.instructions if isinstance(made, New))
        )
        for each in models
    )


def _value_of(node: Node, program: Program) -> tuple[str, Instruction | None]:
    """The constant that this one is another name for, or else itself, and what gives that its value."""
    if node.path:
        return "", None
    root = node.root
    for _ in range(_LONGEST_CHAIN):
        owner, _, name = root.rpartition(".")
        made = program.constant(owner, name)
        if not isinstance(made, Load):
            return root, made
        root = static_node(made.field).root
    return "", None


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
