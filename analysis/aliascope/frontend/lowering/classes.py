"""The bodies of a class: its methods, constructors and initializers, and all of these for a local class."""

from __future__ import annotations

from collections.abc import Sequence

from tree_sitter import Node

from aliascope.frontend.lowering import names
from aliascope.frontend.lowering.constructors import call_other_constructor
from aliascope.frontend.lowering.creation import instantiate, read_arguments
from aliascope.frontend.lowering.exits import return_from_method
from aliascope.frontend.lowering.frame import Frame
from aliascope.frontend.lowering.generated import lower_generated
from aliascope.frontend.lowering.invocations import NO_ARGUMENTS
from aliascope.frontend.lowering.methods import method_frame
from aliascope.frontend.lowering.nodes import child, parts
from aliascope.frontend.lowering.unit import Context
from aliascope.frontend.lowering.variables import declare_parameters, parameter_names
from aliascope.frontend.symbols.model import CONSTRUCTOR, STATIC, MethodSymbol
from aliascope.frontend.symbols.types import VOID, erased_name
from aliascope.frontend.syntax.modern import prologue_end
from aliascope.frontend.syntax.nodes import (
    CLASS_NODES,
    METHOD_NODES,
    body_nodes,
    class_body,
    initializer_nodes,
)
from aliascope.ir.body import INSTANCE_INITIALIZER, STATIC_INITIALIZER, BodyKind
from aliascope.ir.instructions import NO_VALUE, Method
from aliascope.ir.source_map import WRITTEN


def lower_method(context: Context, node: Node) -> None:
    unit = context.unit
    code, place = node.child_by_field_name("body"), unit.file.method_index(node)
    if code is None or place is None:
        return
    symbol = unit.method(*place)
    is_constructor = symbol.name == CONSTRUCTOR
    frame = method_frame(
        context,
        Method(symbol.owner, symbol.name, symbol.descriptor),
        BodyKind.CONSTRUCTOR if is_constructor else BodyKind.METHOD,
        [erased_name(each) for each in symbol.parameters],
        unit.origin(node, child(node, "name")),
        bool(symbol.flags & STATIC),
    )
    frame.scope = unit.table.scope(*place)
    frame.result_type = symbol.result
    parameters = node.child_by_field_name("parameters")
    if parameters is None:
        frame.declare_unwritten(symbol)
    else:
        declare_parameters(frame, parameter_names(parameters), symbol.parameters, int(frame.has_receiver))
    if is_constructor and not prologue_end(node):
        call_other_constructor(frame, True, NO_ARGUMENTS)
    frame.statement(code)
    if frame.builder.is_live:
        frame.at(code, code.children[-1])
        if parameters is None:
            _store_components(frame, symbol)
        return_from_method(frame, NO_VALUE)


def _store_components(frame: Frame, constructor: MethodSymbol) -> None:
    """What a compact constructor ends with (JLS 8.10.4.2)."""
    for name in constructor.parameter_names:
        if local := frame.locals.get(name):
            names.store(frame, names.own_field(frame, name), frame.read(local))


def explicit_constructor_call(frame: Frame, node: Node) -> None:
    keyword, qualifier = child(node, "constructor"), node.child_by_field_name("object")
    outer = NO_VALUE
    if qualifier is not None:
        enclosing = frame.standalone(qualifier)
        outer = frame.convert(enclosing, enclosing.type)
    arguments = read_arguments(frame, child(node, "arguments"), node.child_by_field_name("type_arguments"))
    frame.at(node, keyword, WRITTEN)
    call_other_constructor(frame, keyword.type == "super", arguments, outer)


def lower_initializers(context: Context, nodes: Sequence[Node], is_static: bool) -> None:
    first = nodes[0]
    method = Method(context.name, STATIC_INITIALIZER if is_static else INSTANCE_INITIALIZER, "()V")
    declarator = first.child_by_field_name("declarator") or first
    span = context.unit.origin(first, declarator.child_by_field_name("name") or first.children[0])
    origin = (span[0], nodes[-1].end_byte - context.unit.start, span[2], span[3], 0)
    frame = method_frame(context, method, BodyKind.INITIALIZER, (), origin, is_static)
    frame.result_type = VOID
    for node in nodes:
        if node.type in ("block", "static_initializer"):
            frame.statement(node if node.type == "block" else parts(node)[-1])
        elif node.type == "enum_constant":
            _enum_constant(frame, node)
        else:
            for declarator in node.children_by_field_name("declarator"):
                _initialize_field(frame, declarator)
    frame.builder.origin = origin
    frame.builder.return_()


def _initialize_field(frame: Frame, declarator: Node) -> None:
    initializer, name = declarator.child_by_field_name("value"), child(declarator, "name")
    if initializer is not None:
        cell = names.own_field(frame, frame.unit.text(name))
        value = frame.assigned(initializer, cell.type)
        frame.at(declarator, name)
        names.store(frame, cell, value)


def _enum_constant(frame: Frame, node: Node) -> None:
    name = child(node, "name")
    arguments = read_arguments(frame, node.child_by_field_name("arguments"), None)
    frame.at(node, name)
    constant = instantiate(frame, frame.context.type, arguments, False, body=class_body(node))
    names.store(frame, names.own_field(frame, frame.unit.text(name)), constant.value)


def local_class(frame: Frame, node: Node) -> None:
    body = child(node, "body")
    context = frame.local_class(body)
    if context is not None:
        frame.scope = frame.scope.with_class(frame.unit.text(child(node, "name")), context.name)
        lower_local_class(context, body)


def lower_local_class(context: Context, body: Node) -> None:
    """Constructors come last, as they take what the rest captures.

    Should a local turn out to be captured after the captures were passed somewhere, all is lowered again.
    """
    context.unit.descend()
    while not _lower_once(context, body):
        context.unit.count_copy(body)
    context.unit.depth -= 1


def _lower_once(context: Context, body: Node) -> bool:
    """Returns whether all that the class captures was known wherever its captures were passed."""
    _forget_passing(context)
    _lower_class(context, body)
    return context.passed is None or context.passed == len(context.captures)


def _forget_passing(context: Context) -> None:
    """Done in place, this would make mypyc take `passed` for None ever after."""
    context.passed = None


def _lower_class(context: Context, body: Node) -> None:
    unit, nodes = context.unit, body_nodes(body)
    for is_static in (True, False):
        if initializers := initializer_nodes(body, is_static):
            lower_initializers(context, initializers, is_static)
    for node in sorted(nodes, key=lambda each: each.type.endswith("constructor_declaration")):
        if node.type in METHOD_NODES:
            lower_method(context, node)
        elif node.type in CLASS_NODES and (symbol := unit.table.find_class(unit.file.class_name(node) or "")):
            _lower_class(Context(unit, symbol, context), child(node, "body"))
    declaration = body.parent or body
    name = declaration.child_by_field_name("name") or body.children[0]
    lower_generated(context, unit.origin(name, name))
