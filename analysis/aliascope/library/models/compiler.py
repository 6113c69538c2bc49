"""Compiles an entry, for one method that it serves, to ordinary IR bodies.

One entry serves overloads whose parameters differ in type. So the compiler is lenient: storing a
primitive is a bare write, a primitive has no fields, and a result is cast to the method's own type.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Final

from aliascope.frontend.symbols.model import STATIC
from aliascope.frontend.symbols.types import (
    BOOLEAN,
    NULL,
    OBJECT,
    VOID,
    descriptor_of,
    erased_name,
    is_reference,
    names_in_descriptor,
)
from aliascope.ir import instructions as ir
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.builder import Builder
from aliascope.ir.fields import ANY_FIELD, CAPTURE_PREFIX, ELEMENTS, KEYS, Field, ghost
from aliascope.ir.instructions import NO_VALUE, Dispatch, Method
from aliascope.ir.traits import Trait
from aliascope.library.models import language as ast
from aliascope.library.models.files import qualify
from aliascope.library.models.hierarchy import (
    function_method,
    instance_methods,
    lineage,
    sole_abstract_method,
)
from aliascope.library.models.language import THIS, ModelError
from aliascope.library.models.matching import Bindings, Matcher

_OBJECT: Final = OBJECT.name
_ITERABLE: Final = "java.lang.Iterable"
_IMPLICIT_PACKAGES: Final = ("java.lang", "java.util")


@dataclass(slots=True)
class _Unit:
    """What a method's body shares with the bodies of its functions."""

    matcher: Matcher
    package: str
    line: int
    bodies: dict[str, Body] = field(default_factory=dict)
    functions: int = 0


def compile_entry(entry: ast.Entry, bindings: Bindings, matcher: Matcher, package: str) -> dict[str, Body]:
    """The method's body and those of its functions, by id. Raises `ModelError`."""
    method, unit = matcher.method, _Unit(matcher, package, entry.line)
    receiver = [] if method.flags & STATIC else [method.owner]
    compiler = _Compiler(unit, receiver + matcher.parameters, matcher.result)
    if receiver:
        compiler.declare(THIS, 0)
    for name, positions in bindings.items():
        compiler.declare_any_of(name, [len(receiver) + position for position in positions])
    compiler.finish(entry.statements, method.id, bool(receiver), Trait.NEVER_RETURNS not in entry.traits)
    return unit.bodies


class _Compiler:
    def __init__(self, unit: _Unit, parameter_types: Sequence[str], result: str) -> None:
        self._unit = unit
        self._classes = unit.matcher.classes
        self._result = result
        self._code = Builder(parameter_types)
        self._variables: dict[str, int] = {}
        self._parameters: dict[str, list[int]] = {}
        """The values that each name in the pattern stands for."""

    def declare(self, name: str, value: int) -> None:
        self._variables[name] = self._code.variable(self._code.types[value])
        self._code.write(self._variables[name], value)

    def declare_any_of(self, name: str, values: list[int]) -> None:
        self._parameters[name] = values
        if len(values) != 1:
            values = [value for value in values if not self._unit.matcher.is_plain(self._code.types[value])]
        self.declare(name, self._any_of(values))

    def finish(
        self, statements: Sequence[ast.Statement], id_: str, has_receiver: bool, returns: bool
    ) -> None:
        self._statements(statements)
        if returns:
            self._code.return_(NO_VALUE if self._result == VOID.name else self._some_value(self._result))
        else:  # a loop with no way out, since a `throw` would be one more path that leaves the caller
            forever = self._code.block()
            self._code.jump(forever)
            self._code.enter(forever)
            self._code.jump(forever)
        self._unit.bodies[id_] = self._code.finish(id_, BodyKind.MODEL, has_receiver)[0]

    def _statements(self, statements: Sequence[ast.Statement]) -> None:
        outer = dict(self._variables)
        for statement in statements:
            self._statement(statement)
        self._variables = outer

    def _statement(self, statement: ast.Statement) -> None:
        if isinstance(statement, ast.Write):
            base = self._base(statement.target)
            value = NO_VALUE if statement.value is None else self._value(statement.value)
            self._store(base, self._field(statement.target, base), value)
        elif isinstance(statement, ast.Assign):
            self._assign(statement.name, self._value(statement.value))
        elif isinstance(statement, ast.Leave):
            self._leave(statement)
        elif isinstance(statement, ast.Guarded):
            self._guarded(statement)
        elif isinstance(statement, ast.ForEach):
            self._for_each(statement)
        elif isinstance(statement, ast.Evaluate):
            if isinstance(statement.expression, ast.Outside):
                self._effect(statement.expression, ())
            else:
                self._value(statement.expression)

    def _assign(self, name: str, value: int) -> None:
        if name in self._variables:
            variable = self._variables[name]
            self._code.write(variable, self._convert(value, self._code.types[self._code.read(variable)]))
        else:
            self.declare(
                name, value if self._code.types[value] != NULL.name else self._convert(value, _OBJECT)
            )

    def _leave(self, statement: ast.Leave) -> None:
        value = self._value(statement.value)
        if statement.is_throw:
            self._code.throw(self._convert(value, "java.lang.Throwable"))
        else:
            self._code.return_(NO_VALUE if self._result == VOID.name else self._convert(value, self._result))

    def _guarded(self, statement: ast.Guarded) -> None:
        code = self._code
        head, inside, after = code.block(), code.block(), code.block()
        code.jump(head)
        code.enter(head)
        if statement.condition is None:
            code.switch(NO_VALUE, (inside, after))
        else:
            code.branch(self._convert(self._value(statement.condition), BOOLEAN.name), inside, after)
        code.enter(inside)
        self._statements(statement.statements)
        code.jump(head if statement.repeats else after)
        code.enter(after)

    def _for_each(self, loop: ast.ForEach) -> None:
        iterable, outer = self._value(loop.iterable), dict(self._variables)
        if not instance_methods(self._code.types[iterable], "iterator", 0, self._classes):
            iterable = self._convert(iterable, _ITERABLE)
        iterator = ast.Name("<iterator>")
        self.declare(iterator.name, self._invoke(iterable, "iterator", []))
        self._variables.pop(loop.name, None)
        step = ast.Assign(loop.name, ast.Invoke(iterator, "next", ()))
        self._guarded(ast.Guarded(ast.Invoke(iterator, "hasNext", ()), (step, *loop.statements), True))
        self._variables = outer

    def _value(self, expression: ast.Expression) -> int:
        if isinstance(expression, ast.Name):
            return self._code.read(self._variables[expression.name])
        if isinstance(expression, ast.Read):
            base = self._base(expression)
            return self._load(base, self._field(expression, base))
        if isinstance(expression, ast.Literal):
            return self._null() if expression.is_null else self._some_value(_OBJECT)
        if isinstance(expression, ast.Allocate):
            return self._allocate(expression)
        if isinstance(expression, ast.Either):
            return self._any_of(self._values(expression.choices))
        if isinstance(expression, ast.Cast):
            return self._convert(self._value(expression.operand), self._class(expression.type))
        if isinstance(expression, ast.Apply):
            return self._apply(self._value(expression.function), self._values(expression.arguments))
        if isinstance(expression, ast.CallEach):
            return self._call_each(expression)
        if isinstance(expression, ast.Invoke):
            receiver = self._value(expression.receiver)
            return self._invoke(receiver, expression.name, self._values(expression.arguments))
        if isinstance(expression, ast.Function):
            return self._function(expression)
        assert isinstance(expression, ast.Outside)
        answer = self._code.emit(ir.New(self._code.value("java.lang.Object[]"), "java.lang.Object[]"))
        self._effect(expression, (answer,))
        return self._load(answer, ELEMENTS)

    def _values(self, expressions: Sequence[ast.Expression]) -> list[int]:
        return [self._value(expression) for expression in expressions]

    def _base(self, read: ast.Read) -> int:
        return NO_VALUE if read.base is None else self._value(read.base)

    def _field(self, read: ast.Read, base: int) -> Field:
        if read.is_ghost:
            return ghost(read.field)
        owner = self._unit.matcher.method.owner if base == NO_VALUE else self._code.types[base]
        for symbol in lineage(owner, self._classes):
            found = symbol.fields.get(read.field)
            if found is not None and bool(found.flags & STATIC) == (base == NO_VALUE):
                return Field(found.owner, found.name, erased_name(found.type), found.flags)
        if base != NO_VALUE:
            raise ModelError(self._unit.line, f"`{owner}` has no field `{read.field}`")
        return Field(owner, read.field, _OBJECT, STATIC)

    def _has_fields(self, base: int) -> bool:
        if base == NO_VALUE:
            return True
        type_ = self._code.types[base]
        return type_ != NULL.name and not self._unit.matcher.is_plain(type_)

    def _load(self, base: int, field_: Field) -> int:
        if not self._has_fields(base):
            return self._some_value(_OBJECT)
        is_cell = field_ == ELEMENTS and self._code.types[base].endswith("[]")
        type_ = self._code.types[base][:-2] if is_cell else field_.type
        return self._code.emit(ir.Load(self._code.value(type_), base, field_))

    def _store(self, base: int, field_: Field, value: int) -> None:
        if self._has_fields(base):
            is_object = value != NO_VALUE and is_reference(self._code.types[value])
            self._code.emit(ir.Store(NO_VALUE, base, field_, value if is_object else NO_VALUE))

    def _allocate(self, allocation: ast.Allocate) -> int:
        type_ = self._class(allocation.type) if allocation.type else self._result
        contents = [(ghost(name), self._value(expression)) for name, expression in allocation.fields]
        if self._unit.matcher.is_plain(type_):
            return self._some_value(_OBJECT if type_ == VOID.name else type_)
        made = self._code.emit(ir.New(self._code.value(type_), type_, "", allocation.is_distinct))
        for field_, value in contents:
            self._store(made, field_, value)
        if allocation.is_deep:
            rest = self._code.emit(ir.New(self._code.value(_OBJECT), _OBJECT, "", False))
            for base in (made, rest):
                for field_ in (ANY_FIELD, ELEMENTS, KEYS):
                    self._store(base, field_, rest)
        return made

    def _function(self, function: ast.Function) -> int:
        self._unit.functions += 1
        id_ = f"{self._unit.matcher.method.id}#{self._unit.functions}"
        type_ = _OBJECT if self._unit.matcher.is_plain(self._result) else self._result
        made = self._code.emit(ir.New(self._code.value(type_), type_, id_, False))
        inner = _Compiler(self._unit, [type_] + [_OBJECT] * len(function.parameters), _OBJECT)
        for name in function.captures:
            value = self._code.read(self._variables[name])
            capture = Field(id_, CAPTURE_PREFIX + name, self._code.types[value])
            self._store(made, capture, value)
            inner.declare(name, inner._load(0, capture))
        for position, name in enumerate(function.parameters, 1):
            inner.declare(name, position)
        inner.finish(function.statements, id_, True, True)
        return made

    def _apply(self, function: int, arguments: list[int]) -> int:
        type_ = self._code.types[function]
        symbol = sole_abstract_method(type_, self._classes)
        if symbol is not None and len(symbol.parameters) == len(arguments):
            method = Method(symbol.owner, symbol.name, symbol.descriptor)
        else:
            any_object = descriptor_of(_OBJECT)
            method = Method(type_, "", f"({any_object * len(arguments)}){any_object}")
        return self._call(Dispatch.FUNCTION, method, function, arguments)

    def _call_each(self, call: ast.CallEach) -> int:
        code = self._code
        functions = [
            (value, method)
            for value in self._parameters.get(call.name, [code.read(self._variables[call.name])])
            if (method := function_method(code.types[value].removesuffix("[]"), self._classes))
        ]
        if not functions:
            return self._null()
        argument, outcome = self._value(call.argument), code.variable(_OBJECT)
        code.write(outcome, self._convert(self._null(), _OBJECT))
        head, after, ways = code.block(), code.block(), [code.block() for _ in functions]
        code.jump(head)
        code.enter(head)
        code.switch(NO_VALUE, [*ways, after])
        for way, (value, method) in zip(ways, functions, strict=True):
            code.enter(way)
            function = self._load(value, ELEMENTS) if code.types[value].endswith("[]") else value
            result = self._apply(function, [argument] * len(method.parameters))
            code.write(outcome, self._convert(result, _OBJECT))
            code.jump(head)
        code.enter(after)
        return code.read(outcome)

    def _invoke(self, receiver: int, name: str, arguments: list[int]) -> int:
        """Of overloads, takes the nearest whose parameters are objects just where the arguments are."""
        type_ = self._code.types[receiver]
        candidates = instance_methods(type_, name, len(arguments), self._classes)
        if not candidates:
            raise ModelError(
                self._unit.line, f"`{type_}` has no method `{name}` of {len(arguments)} parameters"
            )
        given = [is_reference(self._code.types[argument]) for argument in arguments]
        symbol = min(
            candidates, key=lambda it: [is_reference(erased_name(p)) for p in it.parameters] != given
        )
        return self._call(
            Dispatch.VIRTUAL, Method(symbol.owner, name, symbol.descriptor), receiver, arguments
        )

    def _call(self, dispatch: Dispatch, method: Method, receiver: int, arguments: list[int]) -> int:
        *wanted, result = names_in_descriptor(method.descriptor)
        operands = [receiver]
        for argument, type_ in zip(arguments, wanted, strict=True):
            fits = is_reference(self._code.types[argument]) == is_reference(type_)
            operands.append(argument if fits else self._some_value(type_))
        dest = NO_VALUE if result == VOID.name else self._code.value(result)
        self._code.emit(ir.Call(dest, tuple(operands), dispatch, method, self._code.types[receiver]))
        return self._null() if dest == NO_VALUE else dest

    def _effect(self, effect: ast.Outside, more: tuple[int, ...]) -> None:
        handed = [value for value in self._values(effect.operands) if self._has_fields(value)]
        self._code.emit(ir.Effect(NO_VALUE, (*handed, *more), effect.kind))

    def _any_of(self, values: list[int]) -> int:
        code = self._code
        if len(values) < 2:
            return values[0] if values else self._null()
        types = {code.types[value] for value in values} - {NULL.name}
        type_ = types.pop() if len(types) == 1 else _OBJECT
        chosen, after, ways = code.variable(type_), code.block(), [code.block() for _ in values]
        code.switch(NO_VALUE, ways)
        for way, value in zip(ways, values, strict=True):
            code.enter(way)
            code.write(chosen, self._convert(value, type_))
            code.jump(after)
        code.enter(after)
        return code.read(chosen)

    def _convert(self, value: int, type_: str) -> int:
        if self._code.types[value] == type_:
            return value
        if is_reference(type_) and is_reference(self._code.types[value]):
            return self._code.emit(ir.Copy(self._code.value(type_), value))
        return self._some_value(type_)

    def _some_value(self, type_: str) -> int:
        return self._code.emit(ir.Compute(self._code.value(type_), (), "literal"))

    def _null(self) -> int:
        return self._code.emit(ir.Constant(self._code.value(NULL.name), None))

    def _class(self, written: str) -> str:
        element = written.rstrip("[]")
        if not is_reference(element):
            return written
        for package in (self._unit.package, *_IMPLICIT_PACKAGES):
            name = qualify(package, element)
            if self._classes.find_class(name) is not None:
                return name + written[len(element) :]
        raise ModelError(self._unit.line, f"there is no class `{element}`")
