"""All the functions that a final instance field, or a private static table, can ever hold.

They are known only if each has no state: a lambda that captures nothing, or one that the library composes.
"""

from __future__ import annotations

from typing import Final

from aliascope.analyses.heap.constants import constant_function, static_node
from aliascope.analyses.heap.sight import constructors_of
from aliascope.analyses.heap.summary import INSIDE, Node
from aliascope.frontend.symbols import model
from aliascope.frontend.symbols.types import erased_name
from aliascope.ir.body import STATIC_INITIALIZER, Body
from aliascope.ir.fields import ELEMENTS, Field
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Compute,
    Constant,
    Copy,
    Dispatch,
    Effect,
    Load,
    New,
    Phi,
    Store,
    method_of,
)
from aliascope.ir.program import Program
from aliascope.ir.traits import Trait

_TABLES: Final = ("java.util.Map", "java.util.List")
_LOOK_UPS: Final = ("get", "getOrDefault", "containsKey", "size", "isEmpty")
_INSERTIONS: Final = ("put", "add")
"""Each stores its last argument."""


def stateless_functions(field: Field, program: Program) -> tuple[Node, ...]:
    """Those of a final instance field, with those that they are composed of. Empty if not known."""
    if field.flags & (model.FINAL | model.STATIC) != model.FINAL or not program.is_source(field.owner):
        return ()
    return program.cached(_of_instance_field, field)


def table_functions(constant: Node, program: Program) -> tuple[Node, ...]:
    """The same for the array, list or map in a static field, if its class only fills it and looks into it."""
    owner, _, name = constant.root.rpartition(".")
    symbol = program.class_symbol(owner) if owner and program.is_source(owner) else None
    declared = symbol.fields.get(name) if symbol else None
    if declared is None or ~declared.flags & (model.PRIVATE | model.FINAL):
        return ()
    type_ = erased_name(declared.type)
    if not (type_.endswith("[]") or any(program.is_subtype(type_, each) for each in _TABLES)):
        return ()
    return program.cached(_of_table, Field(owner, name, type_, declared.flags))


def _of_instance_field(field: Field, program: Program) -> tuple[Node, ...]:
    symbol = program.class_symbol(field.type)
    if symbol is None or not symbol.flags & model.INTERFACE:
        return ()
    stored = [
        (body, each.value)
        for body in constructors_of(field.owner, program)
        for each in body.instructions
        if isinstance(each, Store) and each.field[:2] == field[:2]
    ]
    return _functions(stored, field.owner, program) if _is_whole(field.owner, program) else ()


def _of_table(field: Field, program: Program) -> tuple[Node, ...]:
    initializer = program.body(f"{field.owner}.{STATIC_INITIALIZER}()V")
    if initializer is None or not any(isinstance(it, New) and it.closure for it in initializer.instructions):
        return ()
    stored: list[tuple[Body, int]] = []
    for body in [program.body(each) for each in program.field_users(field)]:
        if body is None:
            return ()
        uses = [each for each in body.instructions if isinstance(each, Load | Store)]
        for use in [each for each in uses if each.field[:2] == field[:2]]:
            is_set = isinstance(use, Store)
            tables = _made_empty(body, use.uses()[0], program) if is_set else [use.dest]
            values = _inserted(body, tables, field) if tables else None
            if values is None:
                return ()
            stored += [(body, each) for each in values]
    return _functions(stored, field.owner, program)


def _made_empty(body: Body, table: int, program: Program) -> list[int]:
    """The value, and the new and empty table that it is or is an unmodifiable view of. Else nothing."""
    made = body.source(table)
    if (
        isinstance(made, Call)
        and len(made.operands) == 1
        and Trait.UNMODIFIABLE in program.traits(made.method.id)
    ):
        behind = _made_empty(body, made.operands[0], program)
        return [table, *behind] if behind else []
    return [table] if isinstance(made, New) and not program.is_source(made.type) else []


def _inserted(body: Body, tables: list[int], field: Field) -> list[int] | None:
    """What is put in these values. None if they are used in any other way than that, or a look-up."""
    found: list[int] = []
    for table in tables:
        for use in [body.instructions[index] for index in body.users()[table]]:
            if isinstance(use, Store) and use.field == ELEMENTS and use.value not in tables:
                found.append(use.value)
            elif isinstance(use, Call) and use.dest not in tables:
                name, arguments = use.method.name, use.operands[1:]
                is_empty = name == model.CONSTRUCTOR and all(_is_size(body, each) for each in arguments)
                if use.dispatch is Dispatch.STATIC or table in arguments:
                    return None
                if not (is_empty or name in _LOOK_UPS or name in _INSERTIONS):
                    return None
                found += arguments[-1:] if name in _INSERTIONS else ()
            elif isinstance(use, Store):
                if use.field[:2] != field[:2]:
                    return None
            elif not isinstance(use, Load | Compute | Call):
                return None
    return found


def _is_size(body: Body, value: int) -> bool:
    """Or the class of an `EnumMap`'s keys."""
    return body.types[value] in ("int", "float", "java.lang.Class")


def _functions(pending: list[tuple[Body, int]], owner: str, program: Program) -> tuple[Node, ...]:
    """All that these values may be or be composed of. Empty unless that is only functions without state."""
    found: set[Node] = set()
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
        elif isinstance(source, Call) and (made := _composed_by(source, program)) is not None:
            found.update([Node(INSIDE, "", (), each.type, each.closure) for each in made])
            pending += [(body, each) for each in source.operands]
        elif isinstance(source, Load) and (closure := _stateless_constant(source, program)):
            found.add(Node(INSIDE, "", (), source.field.type, closure))
        elif source is None and (passed := _passed_by_constants(body, value, owner, program)):
            pending += passed
        else:
            return ()
    return tuple(sorted(found))


def _composed_by(call: Call, program: Program) -> list[New] | None:
    """The functions that a model makes. None if it may give anything but those and its operands."""
    body = None if program.is_source(call.method.owner) else program.body(call.method.id)
    if body is None or any(isinstance(each, Call | Load | Effect) for each in body.instructions):
        return None
    made = [each for each in body.instructions if isinstance(each, New)]
    return made if all(each.closure for each in made) else None


def _stateless_constant(load: Load, program: Program) -> str:
    closure = constant_function(static_node(load.field), program) if load.base == NO_VALUE else ""
    body = program.body(closure) if "#" in closure else None
    return closure if body is not None and not body.users()[0] else ""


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
    if method_of(constructor.id).name != model.CONSTRUCTOR:
        return []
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
