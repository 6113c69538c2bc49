"""Bodies for the methods that the language or Lombok implies. `GeneratedKind` says what each does."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, TypeAlias

from aliascope.frontend.lowering import names
from aliascope.frontend.lowering.constructors import call_other_constructor
from aliascope.frontend.lowering.creation import instantiate
from aliascope.frontend.lowering.exits import return_from_method
from aliascope.frontend.lowering.frame import Frame
from aliascope.frontend.lowering.invocations import (
    NO_ARGUMENTS,
    Arguments,
    call_implied,
    call_object_method,
    call_on,
)
from aliascope.frontend.lowering.methods import method_frame
from aliascope.frontend.lowering.unit import Context
from aliascope.frontend.symbols.inference.calls import Expression, Poly, settle
from aliascope.frontend.symbols.model import CONSTRUCTOR, STATIC, MethodSymbol
from aliascope.frontend.symbols.types import NULL, OBJECT, VOID, erased_name
from aliascope.frontend.syntax.declarations import CALLED, INHERITED, GeneratedKind
from aliascope.ir.body import BodyKind
from aliascope.ir.fields import ELEMENTS
from aliascope.ir.instructions import NO_VALUE, Copy, Load, Method, New, Store
from aliascope.ir.source_map import Span

_Fields: TypeAlias = tuple[str, ...]
_Writer: TypeAlias = Callable[[Frame, MethodSymbol, _Fields], int]


def lower_generated(context: Context, origin: Span) -> None:
    unit = context.unit
    declaration = unit.table.declaration(context.name)
    for index, method in enumerate(declaration.methods if declaration else ()):
        if method.generated is not None and method.generated.kind in _WRITERS:
            kind, fields = method.generated
            _lower(context, unit.method(context.name, index), _WRITERS[kind], fields, origin)
    for symbol, source in unit.table.delegated_methods(context.name, unit.names):
        _lower(context, symbol, _delegate, (source,), origin)


def _lower(context: Context, symbol: MethodSymbol, write: _Writer, fields: _Fields, origin: Span) -> None:
    frame = method_frame(
        context,
        Method(symbol.owner, symbol.name, symbol.descriptor),
        BodyKind.GENERATED,
        [erased_name(each) for each in symbol.parameters],
        origin,
        bool(symbol.flags & STATIC),
    )
    frame.result_type = symbol.result
    frame.declare_unwritten(symbol)
    return_from_method(frame, write(frame, symbol, fields))


def _parameters(frame: Frame, method: MethodSymbol) -> list[Expression]:
    return [Expression(type_, value) for value, type_ in enumerate(method.parameters, frame.has_receiver)]


def _load(frame: Frame, name: str, base: int = NO_VALUE) -> Expression:
    """A field of `this` or of `base`, or the result of one of its methods."""
    if name.endswith(CALLED):
        receiver = Expression(frame.context.type, frame.this() if base == NO_VALUE else base)
        return call_implied(frame, receiver, name.removesuffix(CALLED))
    cell, builder = names.own_field(frame, name), frame.builder
    source = cell.base if base == NO_VALUE or cell.base == NO_VALUE else base
    return Expression(
        cell.type, builder.emit(Load(builder.value(erased_name(cell.type)), source, cell.field))
    )


def _constructor(frame: Frame, method: MethodSymbol, fields: _Fields) -> int:
    call_other_constructor(frame, True, NO_ARGUMENTS)
    _setter(frame, method, fields)
    return NO_VALUE


def _call(
    frame: Frame, method: MethodSymbol, receiver: Expression, arguments: list[Expression], is_super: bool
) -> int:
    """Calls the receiver's method of the same name."""
    result = call_on(frame, receiver, method.name, Arguments(arguments), is_super)
    if isinstance(result, Poly):
        settle(frame.solver, result, None if method.result == VOID else method.result)
    return result.value


def _superclass(frame: Frame) -> Expression:
    return Expression(frame.context.symbol.superclass or OBJECT, frame.this())


def _delegate(frame: Frame, method: MethodSymbol, fields: _Fields) -> int:
    return _call(frame, method, _load(frame, fields[0]), _parameters(frame, method), False)


def _exception(frame: Frame, method: MethodSymbol, fields: _Fields) -> int:
    given = dict(zip(method.parameter_names, _parameters(frame, method), strict=True))
    if len(given) == 2:
        call_other_constructor(frame, True, Arguments([given["message"]]))
        call_on(frame, _superclass(frame), "initCause", Arguments([given["cause"]]), True)
        return NO_VALUE
    nothing = Expression(NULL, frame.constant(NULL, None))
    message = call_implied(frame, given["cause"], "getMessage") if "cause" in given else nothing
    arguments = [given.get("message", message), given.get("cause", nothing)]
    call_other_constructor(frame, False, Arguments(arguments))
    return NO_VALUE


def _getter(frame: Frame, method: MethodSymbol, fields: _Fields) -> int:
    return _load(frame, fields[0]).value


def _setter(frame: Frame, method: MethodSymbol, fields: _Fields) -> int:
    for name, parameter in zip(fields, _parameters(frame, method), strict=False):
        names.store(frame, names.own_field(frame, name), parameter.value)
    return frame.this()


def _with(frame: Frame, method: MethodSymbol, fields: _Fields) -> int:
    builder = frame.builder
    same, changed = builder.block(), builder.block()
    builder.switch(NO_VALUE, (same, changed))
    builder.enter(same)
    builder.return_(frame.this())
    builder.enter(changed)
    values = [_parameters(frame, method)[0], *[_load(frame, name) for name in fields[1:]]]
    return _filled(frame, method, fields, values)


def _copy(frame: Frame, method: MethodSymbol, fields: _Fields) -> int:
    return _filled(frame, method, fields, [_load(frame, name) for name in fields])


def _filled(frame: Frame, method: MethodSymbol, fields: _Fields, values: list[Expression]) -> int:
    """A new object of the result type with these fields.

    It is made by the constructor that takes just those fields, if there is one, as that may be written.
    """
    builder, erased = frame.builder, erased_name(method.result)
    by_name = dict(zip(fields, values, strict=True))
    for constructor in frame.unit.table.declared_methods(erased, CONSTRUCTOR, frame.unit.names):
        if sorted(constructor.parameter_names) == sorted(fields):
            arguments = Arguments([by_name[name] for name in constructor.parameter_names])
            return instantiate(frame, method.result, arguments, False).value
    made = Expression(method.result, builder.emit(New(builder.value(erased), erased)))
    for name, value in by_name.items():
        names.store(frame, names.field_cell(frame, made, name), value.value)
    return made.value


def _factory(frame: Frame, method: MethodSymbol, fields: _Fields) -> int:
    return instantiate(frame, method.result, Arguments(_parameters(frame, method)), False).value


def _object_method(frame: Frame, method: MethodSymbol, fields: _Fields) -> int:
    """`equals`, `hashCode` or `toString`."""
    builder = frame.builder
    bases = [NO_VALUE]
    if method.parameters:
        bases.append(builder.emit(Copy(builder.value(frame.context.name), 1)))
    pieces = [
        _call(frame, method, _superclass(frame), _parameters(frame, method), True)
        if name == INHERITED
        else call_object_method(frame, method.name, [_load(frame, name, base) for base in bases])
        for name in fields
    ]
    return frame.compute(method.result, "literal", tuple(pieces)).value


def _values(frame: Frame, method: MethodSymbol, fields: _Fields) -> int:
    builder, erased = frame.builder, erased_name(method.result)
    array = builder.emit(New(builder.value(erased), erased))
    for name in fields:
        builder.emit(Store(NO_VALUE, array, ELEMENTS, _load(frame, name).value))
    return array


def _value_of(frame: Frame, method: MethodSymbol, fields: _Fields) -> int:
    builder = frame.builder
    if not fields:
        return NO_VALUE
    blocks, after, found = (
        [builder.block() for _ in fields],
        builder.block(),
        builder.variable(frame.context.name),
    )
    builder.switch(0, blocks)
    for block, name in zip(blocks, fields, strict=True):
        builder.enter(block)
        builder.write(found, _load(frame, name).value)
        builder.jump(after)
    builder.enter(after)
    return builder.read(found)


_WRITERS: Final[dict[GeneratedKind, _Writer]] = {
    GeneratedKind.EXCEPTION: _exception,
    GeneratedKind.CONSTRUCTOR: _constructor,
    GeneratedKind.GETTER: _getter,
    GeneratedKind.SETTER: _setter,
    GeneratedKind.WITH: _with,
    GeneratedKind.EQUALS: _object_method,
    GeneratedKind.HASH_CODE: _object_method,
    GeneratedKind.TO_STRING: _object_method,
    GeneratedKind.VALUES: _values,
    GeneratedKind.VALUE_OF: _value_of,
    GeneratedKind.FACTORY: _factory,
    GeneratedKind.COPY: _copy,
}
"""Each emits a method's code and gives its result."""
