"""Chains of field accesses and method calls (JLS 15.11, 15.12), which are lowered in a loop."""

from __future__ import annotations

from typing import Final

from tree_sitter import Node

from aliascope.frontend.lowering import names
from aliascope.frontend.lowering.constructors import call_other_constructor
from aliascope.frontend.lowering.creation import read_arguments
from aliascope.frontend.lowering.frame import Frame
from aliascope.frontend.lowering.invocations import (
    Arguments,
    call_chosen,
    call_on,
    call_static,
    call_unresolved,
)
from aliascope.frontend.lowering.names import Qualifier, Static, Super
from aliascope.frontend.lowering.nodes import tokens
from aliascope.frontend.lowering.unit import Context
from aliascope.frontend.symbols.inference.calls import Expression, Poly, settle
from aliascope.frontend.symbols.inference.members import (
    find_methods,
    has_method,
    imported_methods,
    may_hide,
    select,
)
from aliascope.frontend.symbols.model import STATIC
from aliascope.frontend.symbols.overloads import choose
from aliascope.frontend.symbols.types import VOID
from aliascope.frontend.syntax.modern import LATE_SUPER, LATE_THIS
from aliascope.ir.instructions import NO_VALUE
from aliascope.ir.source_map import WRITTEN

_SELECTIONS: Final = ("field_access", "scoped_type_identifier")
_TYPES: Final = ("generic_type", "array_type", "annotated_type", "integral_type")


def qualifier(frame: Frame, node: Node) -> Qualifier:
    """What stands before a dot or `::`."""
    steps: list[tuple[Node, list[Node]]] = []
    found: Qualifier
    while True:
        kind = node.type
        if kind in ("identifier", "type_identifier"):
            found = names.first_name(frame, node)
        elif kind == "method_invocation" or kind in _SELECTIONS:
            children = tokens(node)
            if len(children) > 2:
                steps.append((node, children))
                node = children[0]
                continue
            called = _unqualified_call(frame, node, children, 0)
            found = _settled(frame, _probed(frame, node, children[0], called))
        elif kind == "super":
            found = names.super_(frame, frame.context)
        else:
            found = Static(frame.type(node)) if kind in _TYPES else frame.standalone(node)
        break
    while steps:
        node, children = steps.pop()
        if node.type == "method_invocation":
            found = _settled(frame, _qualified_call(frame, found, node, children, 0))
        else:
            found = names.next_name(frame, past_super(frame, found, node, children), node, children[-1])
    return found


def _settled(frame: Frame, expression: Expression) -> Expression:
    if isinstance(expression, Poly):
        settle(frame.solver, expression, None)
    return expression


def past_super(frame: Frame, found: Qualifier, node: Node, children: list[Node]) -> Qualifier:
    """The grammar puts the `super` of `Type.super.member` in the member's node."""
    if len(children) > 4 and children[2].type == "super":
        return names.next_name(frame, found, node, children[2])
    return found


def field_access(frame: Frame, node: Node) -> Expression:
    return names.as_expression(frame, qualifier(frame, node))


def invocation(frame: Frame, node: Node, flags: int = 0) -> Expression:
    children = tokens(node, 2)
    if len(children) == 2:
        return _probed(frame, node, children[0], _unqualified_call(frame, node, children, flags))
    return _qualified_call(frame, qualifier(frame, children[0]), node, children, flags)


def _qualified_call(
    frame: Frame, found: Qualifier, node: Node, children: list[Node], flags: int
) -> Expression:
    type_arguments = None
    if len(children) > 4:
        found = past_super(frame, found, node, children)
        type_arguments = node.child_by_field_name("type_arguments")
    if isinstance(found, names.Package):
        found = names.as_expression(frame, found)
    name = frame.unit.text(children[-2])
    arguments = read_arguments(frame, children[-1], type_arguments)
    frame.at(node, children[-2], WRITTEN | flags)
    if name == LATE_SUPER and isinstance(found, Expression):
        call_other_constructor(frame, True, arguments, frame.convert(found, found.type))
        return Expression(VOID, NO_VALUE)
    return _probed(frame, node, children[-2], call_through(frame, found, name, arguments))


def _probed(frame: Frame, node: Node, name: Node, result: Expression) -> Expression:
    if frame.unit.probe >= 0:
        frame.probe_expression(node, name, result.value)
    return result


def call_through(
    frame: Frame, found: Expression | Static | Super, name: str, arguments: Arguments
) -> Expression:
    if isinstance(found, Expression):
        return call_on(frame, found, name, arguments)
    if isinstance(found, Static):
        return call_static(frame, found.type, name, arguments)
    return call_on(frame, found.instance, name, arguments, is_super=True)


def _unqualified_call(frame: Frame, node: Node, children: list[Node], flags: int) -> Expression:
    """The innermost class that has a method of the name is searched, and else the static imports."""
    name, solver, site = frame.unit.text(children[0]), frame.solver, frame.context.name
    arguments = read_arguments(frame, children[1], None)
    frame.at(node, children[0], WRITTEN | flags)
    if name in (LATE_SUPER, LATE_THIS):
        call_other_constructor(frame, name == LATE_SUPER, arguments)
        return Expression(VOID, NO_VALUE)
    doubted: list[Context] = []
    context: Context | None = frame.context
    while context is not None and not has_method(solver, context.name, name):
        if may_hide(solver, context.name, name):
            doubted.append(context)
        context = context.parent
    if context is None:
        imported = imported_methods(solver, site, frame.scope, name, len(arguments.values))
        if chosen := choose(solver, imported, arguments.values):
            return call_chosen(frame, chosen, None, arguments)
    elif not doubted:
        candidates = find_methods(solver, site, context.type, name, len(arguments.values))
        if chosen := select(solver, context.type, candidates, arguments.values):
            is_static = chosen.candidate.method.flags & STATIC
            receiver = None if is_static else Expression(context.type, frame.instance(context))
            return call_chosen(frame, chosen, receiver, arguments)
    possible = [*doubted, context] if context else doubted or [frame.context]
    receivers = [frame.instance(each) for each in possible] if "this" in frame.locals else []
    return call_unresolved(frame, name, receivers, arguments)
