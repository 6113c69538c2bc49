"""Functions and objects without state that are kept in final fields."""

from __future__ import annotations

from typing import Final

from aliascope.analyses.heap.sight import constructors_of
from aliascope.analyses.heap.summary import INSIDE, STATIC, Node
from aliascope.frontend.symbols import model
from aliascope.frontend.symbols.types import OBJECT
from aliascope.ir.body import STATIC_INITIALIZER, Body
from aliascope.ir.fields import Field
from aliascope.ir.instructions import (
    ANY_FUNCTION,
    NO_VALUE,
    Call,
    Constant,
    Copy,
    Instruction,
    Load,
    New,
    Phi,
    Store,
)
from aliascope.ir.program import Program
from aliascope.ir.traits import Trait

_NATURAL_ORDER: Final = "java.util.Comparator.naturalOrder()Ljava/util/Comparator;#1"
_JDK_FUNCTIONS: Final = {"java.lang.String.CASE_INSENSITIVE_ORDER": _NATURAL_ORDER}
"""For each function that the JDK has in a constant, the model of one with the same effect."""
_LONGEST_CHAIN: Final = 4


def static_node(field: Field) -> Node:
    return Node(STATIC, f"{field.owner}.{field.name}")


def constant_function(node: Node, program: Program) -> str:
    """The body that runs when the function in this static field is called. Empty if it is not evident."""
    root, made = _value_of(node, program)
    if not isinstance(made, New):
        return _JDK_FUNCTIONS.get(root, "")
    return made.closure or program.exact_callee(made.type, ANY_FUNCTION)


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


def stateless_functions(field: Field, program: Program) -> tuple[Node, ...]:
    """All that a final instance field can hold, if that is only lambdas that capture nothing. Else empty."""
    if field.flags & (model.FINAL | model.STATIC) != model.FINAL or not program.is_source(field.owner):
        return ()
    return program.cached(_stateless_functions, field)


def _stateless_functions(field: Field, program: Program) -> tuple[Node, ...]:
    symbol = program.class_symbol(field.type)
    if symbol is None or not symbol.flags & model.INTERFACE:
        return ()
    found: set[Node] = set()
    pending = [
        (body, each.value)
        for body in constructors_of(field.owner, program)
        for each in body.instructions
        if isinstance(each, Store) and each.field[:2] == field[:2]
    ]
    seen: set[tuple[str, int]] = set()
    while pending:
        body, value = pending.pop()
        source = body.source(value)
        if (body.id, value) in seen or isinstance(source, Constant):
            continue
        seen.add((body.id, value))
        if isinstance(source, Copy | Phi):
            pending += [(body, each) for each in source.uses()]
        elif isinstance(source, New) and source.closure and not _is_stored_into(body, value):
            found.add(Node(INSIDE, "", (), source.type, source.closure))
        elif source is None and (passed := _passed_by_constants(body, value, field.owner, program)):
            pending += passed
        else:
            return ()
    return tuple(sorted(found)) if _is_whole(field.owner, program) else ()


def _is_whole(class_name: str, program: Program) -> bool:
    """Whether no constructor is broken, and so might store anything."""
    symbol = program.class_symbol(class_name)
    constructors = symbol.methods.get(model.CONSTRUCTOR, ()) if symbol else ()
    return all(program.body(each.id) is not None for each in constructors)


def _is_stored_into(body: Body, value: int) -> bool:
    uses = [body.instructions[index] for index in body.users()[value]]
    return any(isinstance(use, Store) and use.base == value for use in uses)


def _passed_by_constants(
    constructor: Body, parameter: int, enum: str, program: Program
) -> list[tuple[Body, int]]:
    """What each call of an enum's constructor passes. Empty for another class, which anyone may call."""
    symbol = program.class_symbol(enum)
    initializer = program.body(f"{enum}.{STATIC_INITIALIZER}()V")
    if symbol is None or not symbol.flags & model.ENUM or initializer is None:
        return []
    callers = [initializer, *constructors_of(enum, program)]
    for call in initializer.instructions:  # a constant with a body has a constructor of its own
        if isinstance(call, Call) and call.method.name == model.CONSTRUCTOR and call.method.owner != enum:
            own = program.body(call.method.id) if program.is_subtype(call.method.owner, enum) else None
            callers += [] if own is None else [own]
    return [
        (caller, call.operands[parameter])
        for caller in callers
        for call in caller.instructions
        if isinstance(call, Call) and call.dest == NO_VALUE and call.method.id == constructor.id
    ]
