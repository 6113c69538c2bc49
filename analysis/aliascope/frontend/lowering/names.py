"""What a name means (JLS 6.5): a local, a field, a type or a package. And the places that can be assigned."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from tree_sitter import Node

from aliascope.frontend.lowering.frame import Frame
from aliascope.frontend.lowering.sharing import shared_field
from aliascope.frontend.lowering.unit import Context, Local
from aliascope.frontend.symbols.inference.calls import Expression
from aliascope.frontend.symbols.inference.members import find_field, imported_field, may_hide
from aliascope.frontend.symbols.model import STATIC, FieldSymbol
from aliascope.frontend.symbols.types import INT, OBJECT, UNKNOWN, ArrayType, ClassType, Type, erased_name
from aliascope.ir.fields import Field
from aliascope.ir.instructions import NO_VALUE, Compute, Load, Store


class Cell(NamedTuple):
    """A field or an array's element, with its base already evaluated."""

    base: int
    field: Field
    type: Type
    may_throw: bool


class Package(NamedTuple):
    """The parts of a name so far, where they name no variable or type."""

    parts: tuple[Node, ...]
    name: str


class Super(NamedTuple):
    """`this`, or an enclosing instance, seen as a supertype."""

    instance: Expression


class Static(NamedTuple):
    """A type before a dot."""

    type: Type


Qualifier: TypeAlias = Expression | Static | Super | Package


def variable(frame: Frame, name: str) -> Local | Cell | None:
    """The local or field that a simple name means."""
    local = frame.locals.get(name)
    if local is not None:
        return local
    context: Context | None = frame.context
    while context is not None:
        has_field = context.lineage.field(frame.unit.table, name, frame.unit.names) is not None
        if has_field and (found := find_field(frame.solver, frame.context.name, context.type, name)):
            field, type_ = found
            return _cell(
                frame, NO_VALUE if field.flags & STATIC else frame.instance(context), field, type_, False
            )
        if name in context.lineage.lost_names:
            return None
        local = context.locals.get(name)
        if local is not None:
            return local
        context = context.parent
    imported = imported_field(frame.solver, frame.context.name, frame.scope, name)
    return None if imported is None else _cell(frame, NO_VALUE, imported, imported.type, True)


def _cell(frame: Frame, base: int, field: FieldSymbol, type_: Type, may_throw: bool) -> Cell:
    return Cell(
        base, shared_field(field.owner, field.name, erased_name(field.type), field.flags), type_, may_throw
    )


def own_field(frame: Frame, name: str) -> Cell:
    """A field of the class that the code is in, whatever locals there are."""
    found = find_field(frame.solver, frame.context.name, frame.context.type, name)
    if found is None:
        return unresolved_cell(frame.this(), name)
    return _cell(frame, NO_VALUE if found[0].flags & STATIC else frame.this(), found[0], found[1], False)


def unresolved_cell(base: int, name: str) -> Cell:
    return Cell(base, Field(UNKNOWN.name, name, UNKNOWN.name), UNKNOWN, True)


def unresolved_variable(frame: Frame, name: str) -> Cell:
    """It may be a field that a class around the code inherits from a missing one."""
    context: Context | None = frame.context
    while context is not None and not may_hide(frame.solver, context.name, name):
        context = context.parent
    if context is None or "this" not in frame.locals:
        return unresolved_cell(NO_VALUE, name)
    return unresolved_cell(frame.instance(context), name)


def read_local(frame: Frame, local: Local, node: Node) -> Expression:
    value = frame.read(local)
    if frame.unit.probe >= 0:
        frame.mention(local, node, value)
    return Expression(local.type, value)


def load(frame: Frame, cell: Cell, whole: Node, focus: Node) -> Expression:
    builder = frame.builder
    frame.at(whole, focus)
    instruction = Load(builder.value(erased_name(cell.type)), cell.base, cell.field)
    value = builder.emit_throwing(instruction) if cell.may_throw else builder.emit(instruction)
    if frame.unit.probe >= 0 and not cell.field.is_ghost:
        frame.probe_expression(whole, focus, value)
    return Expression(cell.type, value)


def store(frame: Frame, cell: Cell, value: int) -> None:
    instruction = Store(NO_VALUE, cell.base, cell.field, value)
    if cell.may_throw:
        frame.builder.emit_throwing(instruction)
    else:
        frame.builder.emit(instruction)


def identifier(frame: Frame, node: Node) -> Expression:
    name = frame.unit.text(node)
    found = variable(frame, name)
    if isinstance(found, Local):
        return read_local(frame, found, node)
    return load(frame, found or unresolved_variable(frame, name), node, node)


def this(frame: Frame, node: Node) -> Expression:
    local = frame.locals.get("this")
    if local is None:
        return Expression(frame.context.type, frame.instance(frame.context))
    return read_local(frame, local, node)


def super_(frame: Frame, context: Context) -> Super:
    return Super(Expression(context.symbol.superclass or OBJECT, frame.instance(context)))


def first_name(frame: Frame, node: Node) -> Qualifier:
    """A simple name before a dot."""
    name = frame.unit.text(node)
    found = variable(frame, name)
    if isinstance(found, Local):
        return read_local(frame, found, node)
    if found is not None:
        return load(frame, found, node, node)
    type_ = frame.scope.find_type(name, frame.unit.names)
    if type_ is not None:
        return Static(type_)
    return Static(UNKNOWN) if _looks_like_a_class(name) else Package((node,), name)


def _looks_like_a_class(name: str) -> bool:
    """Convention decides what a name is where nothing of that name can be found."""
    return name[0].isupper() and not name.isupper()


def as_expression(frame: Frame, qualifier: Qualifier) -> Expression:
    """What was taken for a package turns out to be fields that cannot be found."""
    if isinstance(qualifier, Expression):
        return qualifier
    if isinstance(qualifier, Super):
        return qualifier.instance
    if isinstance(qualifier, Static):
        builder, cell = frame.builder, unresolved_cell(NO_VALUE, erased_name(qualifier.type))
        return Expression(UNKNOWN, builder.emit(Load(builder.value(UNKNOWN.name), NO_VALUE, cell.field)))
    first, *rest = qualifier.parts
    found = load(frame, unresolved_variable(frame, frame.unit.text(first)), first, first)
    for part in rest:
        found = load(frame, unresolved_cell(found.value, frame.unit.text(part)), part, part)
    return found


def field_cell(frame: Frame, qualifier: Qualifier, name: str) -> Cell:
    """`qualifier.name`, where it must be a field."""
    if isinstance(qualifier, Static):
        found = find_field(frame.solver, frame.context.name, qualifier.type, name)
        if found is None or not found[0].flags & STATIC:
            return unresolved_cell(NO_VALUE, name)
        return _cell(frame, NO_VALUE, found[0], found[1], True)
    base = as_expression(frame, qualifier)
    value = frame.convert(base, base.type)
    found = find_field(frame.solver, frame.context.name, base.type, name)
    if found is None:
        return unresolved_cell(value, name)
    is_this = value == 0 and frame.closure is None and frame.has_receiver
    return _cell(frame, NO_VALUE if found[0].flags & STATIC else value, found[0], found[1], not is_this)


def next_name(frame: Frame, qualifier: Qualifier, whole: Node, node: Node) -> Qualifier:
    """`qualifier.node`, which is the text of `whole`."""
    name, table = frame.unit.text(node), frame.unit.table
    if isinstance(qualifier, Package):
        qualified = f"{qualifier.name}.{name}"
        if frame.solver.lineage(qualified).is_found:
            return Static(ClassType(qualified))
        return Static(UNKNOWN) if _looks_like_a_class(name) else Package((*qualifier.parts, node), qualified)
    if isinstance(qualifier, Static):
        if name in ("this", "super"):
            return _qualified_instance(frame, erased_name(qualifier.type), name == "super")
        cell = field_cell(frame, qualifier, name)
        if cell.field.owner == UNKNOWN.name:
            if member := table.member_class(erased_name(qualifier.type), name, frame.unit.names):
                return Static(ClassType(member))
            if _looks_like_a_class(name):
                return Static(UNKNOWN)
        return load(frame, cell, whole, node)
    base = as_expression(frame, qualifier)
    if name == "length" and isinstance(frame.solver.upper(base.type), ArrayType):
        frame.at(whole, node)
        length = Compute(frame.builder.value(INT.name), (base.value,), "length")
        return Expression(INT, frame.builder.emit_throwing(length))
    return load(frame, field_cell(frame, base, name), whole, node)


def _qualified_instance(frame: Frame, name: str, is_super: bool) -> Qualifier:
    """`Outer.this`, `Outer.super` or `Interface.super`."""
    own = frame.context
    for interface in own.symbol.interfaces if is_super else ():
        if interface.name == name:
            return Super(Expression(interface, frame.instance(own)))
    context: Context | None = own
    while context is not None and context.name != name:
        context = context.parent
    if context is None:
        return Expression(UNKNOWN, frame.instance(own))
    return super_(frame, context) if is_super else Expression(context.type, frame.instance(context))
