"""Calls of constructors, with what the language passes unseen: the enclosing instance and captured locals."""

from __future__ import annotations

from typing import Final

from aliascope.frontend.lowering.frame import Frame
from aliascope.frontend.lowering.invocations import Arguments, Passing, call_unresolved
from aliascope.frontend.lowering.sharing import shared_method
from aliascope.frontend.lowering.unit import Context
from aliascope.frontend.symbols.inference.calls import Candidate, Expression
from aliascope.frontend.symbols.inference.members import find_constructors, select
from aliascope.frontend.symbols.model import CONSTRUCTOR, LOCAL, STATIC, ClassSymbol
from aliascope.frontend.symbols.overloads import Chosen
from aliascope.frontend.symbols.types import OBJECT, UNKNOWN, ClassType, Type, erased_name
from aliascope.ir.body import INSTANCE_INITIALIZER
from aliascope.ir.instructions import NO_VALUE, Call, Dispatch, Method
from aliascope.ir.source_map import implied

EMPTY_SUPERCLASSES: Final = (OBJECT.name, "java.lang.Enum", "java.lang.Record")
"""Their constructors do nothing that an analysis could see, so they are not called as `super(...)`."""
_THROWABLE: Final = "java.lang.Throwable"
_FILL_IN: Final = "fillInStackTrace"


def choose_constructor(
    frame: Frame, type_: Type, arguments: Arguments, is_diamond: bool, is_super: bool
) -> Chosen | None:
    if not isinstance(type_, ClassType):
        return None
    solver = frame.solver
    candidates = find_constructors(solver, frame.context.name, type_, len(arguments.values), is_super)
    if is_diamond:
        diamond = ClassType(type_.name, solver.lineage(type_.name).variables, type_.outer)
        outer = solver.bindings(diamond, type_.name) if type_.outer else {}
        candidates = [Candidate(each.method, outer, diamond) for each in candidates]
    return select(solver, type_, candidates, arguments.values, arguments.types)


def unseen_operands(frame: Frame, class_name: str, outer: int, start: Context | None) -> list[int]:
    """`outer` is the enclosing instance if it is written. Else it is looked for from `start` outwards."""
    symbol = frame.unit.table.find_class(class_name)
    local = frame.unit.local_classes.get(class_name)
    operands: list[int] = []
    if symbol is not None and (local.has_outer if local else is_inner(symbol)):
        operands.append(_enclosing_instance(frame, symbol, start) if outer == NO_VALUE else outer)
    if local is not None:
        operands += [frame.read(captured) for captured in local.passed_captures()]
    return operands


def is_inner(symbol: ClassSymbol) -> bool:
    return symbol.outer is not None and not symbol.flags & STATIC


def _enclosing_instance(frame: Frame, symbol: ClassSymbol, context: Context | None) -> int:
    """JLS 15.9.2."""
    outer = symbol.outer or OBJECT.name
    while context is not None:
        if context.name == outer or (not symbol.flags & LOCAL and frame.solver.extends(context.name, outer)):
            return frame.instance(context)
        context = context.parent
    return frame.unknown(UNKNOWN).value


def construct(
    frame: Frame, instance: int, type_: Type, chosen: Chosen | None, arguments: Arguments, unseen: list[int]
) -> Expression:
    """Run a constructor on `instance`. The result is poly after `<>`."""
    if chosen is None:
        call_unresolved(frame, CONSTRUCTOR, [instance, *unseen], arguments)
        return Expression(type_, instance)
    method = chosen.candidate.method
    passing = Passing(frame, chosen, arguments)
    operands = (instance, *passing.operands, *unseen)
    passing.emit(
        Call(
            NO_VALUE, operands, Dispatch.SPECIAL, shared_method(method.owner, CONSTRUCTOR, method.descriptor)
        )
    )
    result = passing.result if chosen.candidate.diamond else Expression(type_, instance)
    result.value = instance
    return result


def call_other_constructor(frame: Frame, is_super: bool, arguments: Arguments, outer: int = NO_VALUE) -> None:
    """`super(...)` followed by the class's initializers, or `this(...)`."""
    context = frame.context
    type_ = (context.symbol.superclass or OBJECT) if is_super else context.type
    if type_.name not in EMPTY_SUPERCLASSES or arguments.values or not is_super:
        chosen = choose_constructor(frame, type_, arguments, False, is_super)
        unseen = unseen_operands(frame, type_.name, outer, context.parent)
        construct(frame, frame.instance(context), type_, chosen, arguments, unseen)
    if is_super:
        call_back_from_library(frame)
        run_initializers(frame)


def call_back_from_library(frame: Frame) -> None:
    """`Throwable`'s constructors call `fillInStackTrace`. Their model does not, as few override it."""
    context, builder = frame.context, frame.builder
    if not frame.solver.extends(context.name, _THROWABLE):
        return
    for method in frame.unit.table.declared_methods(context.name, _FILL_IN, frame.unit.names):
        if not method.parameters and not method.flags & STATIC:
            builder.origin = implied(builder.origin)
            override = shared_method(context.name, _FILL_IN, method.descriptor)
            result, this = builder.value(erased_name(method.result)), frame.instance(context)
            builder.emit_throwing(Call(result, (this,), Dispatch.VIRTUAL, override, context.name))


def run_initializers(frame: Frame) -> None:
    context, builder = frame.context, frame.builder
    declaration = frame.unit.table.declaration(context.name)
    if declaration is not None and declaration.has_instance_initializer:
        builder.origin = implied(builder.origin)
        method = Method(context.name, INSTANCE_INITIALIZER, "()V")
        builder.emit_throwing(Call(NO_VALUE, (frame.instance(context),), Dispatch.SPECIAL, method))
