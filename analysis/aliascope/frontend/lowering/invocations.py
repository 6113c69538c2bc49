"""Emits a call once its receiver and arguments are lowered: chooses the method, converts and packs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, NamedTuple

from aliascope.frontend.lowering.frame import Frame
from aliascope.frontend.lowering.sharing import shared_method
from aliascope.frontend.symbols.generics import Bindings, erasure, substitute
from aliascope.frontend.symbols.inference.calls import Expression, Invocation, Poly, Signature, infer, settle
from aliascope.frontend.symbols.inference.members import find_methods, select
from aliascope.frontend.symbols.model import CONSTRUCTOR, PRIVATE, STATIC
from aliascope.frontend.symbols.overloads import Chosen
from aliascope.frontend.symbols.types import (
    OBJECT,
    UNKNOWN,
    VOID,
    ArrayType,
    ClassType,
    Primitive,
    Type,
    Wildcard,
    erased_name,
)
from aliascope.ir.fields import ELEMENTS
from aliascope.ir.instructions import NO_VALUE, Call, Dispatch, Load, Method, New, Store
from aliascope.ir.source_map import implied

_UNCHECKED: Final = ("java.lang.RuntimeException", "java.lang.Error")


class Arguments(NamedTuple):
    values: Sequence[Expression] = ()
    types: Sequence[Type] = ()
    """The type arguments that are written."""


NO_ARGUMENTS: Final = Arguments()


def call_implied(frame: Frame, receiver: Expression, name: str) -> Expression:
    """A call with no arguments that the language implies, such as a loop's `next()`."""
    result = call_on(frame, receiver, name, NO_ARGUMENTS)
    if isinstance(result, Poly):
        settle(frame.solver, result, None)
    return result


def call_on(
    frame: Frame, receiver: Expression, name: str, arguments: Arguments, is_super: bool = False
) -> Expression:
    """`receiver.name(arguments)`, at the builder's origin."""
    solver, type_, count = frame.solver, receiver.type, len(arguments.values)
    value = frame.convert(receiver, type_)
    if name == "clone" and not count and isinstance(array := solver.upper(type_), ArrayType):
        return _copy_of_array(frame, value, array)
    candidates = find_methods(solver, frame.context.name, type_, name, count, is_super)
    chosen = select(solver, type_, candidates, arguments.values, arguments.types)
    if chosen and is_super and chosen.candidate.method.owner == OBJECT.name and not solver.is_known(type_):
        chosen = None  # the missing class may override it
    if chosen is None:
        return call_unresolved(frame, name, [value], arguments)
    return call_chosen(frame, chosen, Expression(type_, value), arguments, is_super)


def call_static(frame: Frame, type_: Type, name: str, arguments: Arguments) -> Expression:
    candidates = find_methods(frame.solver, frame.context.name, type_, name, len(arguments.values))
    chosen = select(frame.solver, type_, candidates, arguments.values, arguments.types)
    if chosen is None or not chosen.candidate.method.flags & STATIC:
        return call_unresolved(frame, name, [], arguments)
    return call_chosen(frame, chosen, None, arguments)


def call_chosen(
    frame: Frame, chosen: Chosen, receiver: Expression | None, arguments: Arguments, is_super: bool = False
) -> Expression:
    """The receiver may be None for a static method."""
    (method, bindings, _), is_spread = chosen
    builder, passing = frame.builder, None
    if is_spread or bindings is None or method.type_parameters or method.throws:
        passing = Passing(frame, chosen, arguments)
        result, operands = passing.result, passing.operands
    else:
        result = Expression(substitute(method.result, bindings), NO_VALUE)
        operands = (
            _pass_plainly(frame, arguments.values, method.parameters, bindings) if arguments.values else []
        )
    receiver_type = ""
    if receiver is None or method.flags & STATIC:
        dispatch = Dispatch.STATIC
    else:
        operands.insert(0, receiver.value)
        if is_super or method.flags & PRIVATE:
            dispatch = Dispatch.SPECIAL
        else:
            dispatch, receiver_type = Dispatch.VIRTUAL, _receiver_class(frame, receiver.type, method.owner)
        if method.name == "getClass" and not method.parameters:  # JLS 4.3.2
            result.type = ClassType("java.lang.Class", (Wildcard(erasure(receiver.type)),))
    erased = erased_name(result.type)
    result.value = NO_VALUE if erased == VOID.name else builder.value(erased)
    target = shared_method(method.owner, method.name, method.descriptor)
    call = Call(result.value, tuple(operands), dispatch, target, receiver_type)
    if passing is None:
        builder.emit_throwing(call)
    else:
        passing.emit(call)
    return result


def _pass_plainly(
    frame: Frame, values: Sequence[Expression], parameters: tuple[Type, ...], bindings: Bindings
) -> list[int]:
    """What `Passing` comes to where there is nothing to infer, pack or throw."""
    builder = frame.builder
    origin = builder.origin
    builder.origin = implied(origin)
    operands: list[int] = []
    for index, value in enumerate(values):
        parameter = substitute(parameters[index], bindings) if bindings else parameters[index]
        if isinstance(value, Poly):
            settle(frame.solver, value, parameter)
        operands.append(frame.convert(value, parameter))
    builder.origin = origin
    return operands


def _receiver_class(frame: Frame, type_: Type, owner: str) -> str:
    """Of an intersection or a type variable, the part that has the method."""
    if isinstance(type_, ClassType):
        return type_.name
    names = [part.name for part in frame.solver.classes(type_)]
    return next((name for name in names if frame.solver.extends(name, owner)), owner)


class Passing:
    """The arguments of one call, converted and packed.

    The types that a generic call throws, returns and packs may depend on its target. They are filled in
    when it is settled.
    """

    __slots__ = ("_call", "_frame", "_packed", "_signature", "operands", "result")

    def __init__(self, frame: Frame, chosen: Chosen, arguments: Arguments) -> None:
        self._frame = frame
        self._packed: New | None = None
        self._call: Call | None = None
        values = arguments.values
        signature = self._signature = Signature(frame.solver, chosen.candidate, arguments.types)
        parameters = signature.parameters(len(values), chosen.is_spread)
        origin = frame.builder.origin
        self.result = infer(frame.solver, signature, values, parameters)
        frame.builder.origin = implied(origin) if values or chosen.is_spread else origin
        self.operands = [frame.convert(value, parameters[index]) for index, value in enumerate(values)]
        if chosen.is_spread:
            self._pack(len(chosen.candidate.method.parameters) - 1)
        frame.builder.origin = origin

    def _pack(self, fixed: int) -> None:
        builder = self._frame.builder
        self._packed = New(builder.value(OBJECT.name), OBJECT.name)
        array = builder.emit(self._packed)
        for value in self.operands[fixed:]:
            builder.emit(Store(NO_VALUE, array, ELEMENTS, value))
        self.operands[fixed:] = [array]

    def emit(self, call: Call) -> None:
        self._call = call
        self._frame.builder.emit_throwing(call)
        if isinstance(self.result, Invocation):
            self.result.listener = self._settled
        elif self._packed is not None or self._signature.candidate.method.throws:
            self._settled(self.result)

    def _settled(self, result: Expression) -> None:
        call, signature, solver = self._call, self._signature, self._frame.solver
        types, method = self._frame.builder.types, signature.candidate.method
        assert call is not None
        if call.dest != NO_VALUE:
            types[call.dest] = erased_name(result.type)
        if self._packed is not None:
            packed = erased_name(solver.solve(signature.of(method.parameters[-1])))
            if packed.startswith(UNKNOWN.name):
                packed = erased_name(method.parameters[-1])
            self._packed.type = types[self._packed.dest] = packed
        thrown = [erased_name(solver.solve(signature.of(each))) for each in method.throws]
        call.throws = tuple(
            [name for name in thrown if not any(solver.extends(name, root) for root in _UNCHECKED)]
        )


def call_unresolved(frame: Frame, name: str, receivers: list[int], arguments: Arguments) -> Expression:
    builder = frame.builder
    operands = (*receivers, *loose_values(frame, arguments))
    dest = NO_VALUE if name == CONSTRUCTOR else builder.value(UNKNOWN.name)
    builder.emit_throwing(Call(dest, operands, Dispatch.UNRESOLVED, Method(UNKNOWN.name, name, "()V")))
    return Expression(UNKNOWN, dest)


def loose_values(frame: Frame, arguments: Arguments) -> list[int]:
    """The arguments of a call whose parameters are not known."""
    for argument in arguments.values:
        if isinstance(argument, Poly):
            settle(frame.solver, argument, UNKNOWN)
    return [frame.convert(argument, argument.type) for argument in arguments.values]


def _copy_of_array(frame: Frame, array: int, type_: ArrayType) -> Expression:
    builder, erased = frame.builder, erased_name(type_)
    cell = builder.emit_throwing(Load(builder.value(erased_name(type_.element)), array, ELEMENTS))
    builder.origin = implied(builder.origin)
    copy = builder.emit(New(builder.value(erased), erased))
    builder.emit(Store(NO_VALUE, copy, ELEMENTS, cell))
    return Expression(type_, copy)


def call_object_method(frame: Frame, name: str, operands: Sequence[Expression]) -> int:
    """`toString`, `hashCode` or `equals` of the first operand, unless that can run no unseen code."""
    subject = operands[0]
    type_ = subject.type
    is_plain = isinstance(type_, Primitive) and type_.name != UNKNOWN.name
    if is_plain or erased_name(type_) == "java.lang.String" or frame.solver.unboxed(type_):
        return frame.convert(subject, type_)
    result = call_on(
        frame, subject, name, Arguments([Expression(OBJECT, each.value) for each in operands[1:]])
    )
    if isinstance(result, Poly):
        settle(frame.solver, result, None)
    return frame.convert(result, result.type)
