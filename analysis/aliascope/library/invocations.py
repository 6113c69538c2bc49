"""Calls in bytecode as IR: plain invocations, and the `invokedynamic` sites that compilers write.

A lambda or method reference becomes a closure, whose generated body passes the captures and the
arguments on to the method that the class file names. Its id is its method's, `#`, and the number of
its site there. A site with a bootstrap method that is not known here becomes an unresolved call.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.frontend.symbols.model import FINAL
from aliascope.frontend.symbols.types import OBJECT, STRING, VOID, is_reference, names_in_descriptor
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.builder import Builder
from aliascope.ir.fields import CAPTURE_PREFIX, ELEMENTS, Field
from aliascope.ir.instructions import NO_VALUE, Call, Compute, Copy, Dispatch, Load, Method, New, Store
from aliascope.library.classfile import ClassFile
from aliascope.library.constant_pool import INVOKE_DYNAMIC, ClassFileError, Reference
from aliascope.library.linking import Linker, erased_class

_LAMBDAS: Final = "java.lang.invoke.LambdaMetafactory"
_CONCATENATION: Final = "java.lang.invoke.StringConcatFactory"
_RECORD_METHODS: Final = "java.lang.runtime.ObjectMethods"
_SWITCHES: Final = "java.lang.runtime.SwitchBootstraps"
_OBJECT_METHODS: Final = {
    "toString": "()Ljava/lang/String;",
    "hashCode": "()I",
    "equals": "(Ljava/lang/Object;)Z",
}
_NEW_INSTANCE: Final = 8
_HANDLE_DISPATCH: Final = {
    5: Dispatch.VIRTUAL,
    6: Dispatch.STATIC,
    7: Dispatch.SPECIAL,
    _NEW_INSTANCE: Dispatch.SPECIAL,
    9: Dispatch.VIRTUAL,
}


class Site(NamedTuple):
    """An `invokedynamic` instruction."""

    bootstrap_class: str
    bootstrap_arguments: list[int]
    name: str
    descriptor: str


def read_site(file: ClassFile, index: int) -> Site:
    number, name, descriptor = file.pool.dynamic(index, INVOKE_DYNAMIC)
    handle, arguments = file.bootstrap(number)
    return Site(file.pool.method_handle(handle)[1].owner, arguments, name, descriptor)


class Invoker:
    """Emits calls. Each method returns the result, or `NO_VALUE` for `void`."""

    def __init__(self, builder: Builder, file: ClassFile, linker: Linker) -> None:
        self._builder = builder
        self._file = file
        self._linker = linker

    def invoke(self, reference: Reference, dispatch: Dispatch, operands: list[int], result: str) -> int:
        builder = self._builder
        if reference.owner.startswith("[") and reference.name == "clone" and operands:
            return self._copy_of_array(operands[0], erased_class(reference.owner))
        link = self._linker.method(reference, dispatch)
        if link.hidden:
            operands = [operands[0], *operands[1 + link.hidden :], *operands[1 : 1 + link.hidden]]
        receiver_type = erased_class(reference.owner) if link.dispatch is Dispatch.VIRTUAL else ""
        call = Call(
            self._dest(result), tuple(operands), link.dispatch, link.method, receiver_type, link.throws
        )
        return builder.emit_throwing(call)

    def invoke_dynamic(self, site: Site, closure_id: str, operands: list[int]) -> int:
        *parameters, result = names_in_descriptor(site.descriptor)
        builder = self._builder
        if site.bootstrap_class == _LAMBDAS:
            closure = builder.emit(New(builder.value(result), result, closure_id))
            for field, operand in zip(_captures(closure_id, site), operands, strict=True):
                builder.emit(Store(NO_VALUE, closure, field, operand))
            return closure
        if site.bootstrap_class == _CONCATENATION:
            pairs = zip(parameters, operands, strict=True)
            parts = [self._object_method("toString", type_, [operand]) for type_, operand in pairs]
            return builder.emit(Compute(builder.value(STRING.name), tuple(parts), "concat"))
        if site.bootstrap_class == _RECORD_METHODS and len(operands) == 1 + (site.name == "equals"):
            return self._record_method(site, operands, result)
        if site.bootstrap_class == _SWITCHES:
            return builder.emit(Compute(builder.value(result), tuple(operands), "literal"))
        return self.invoke_unseen(Method(site.bootstrap_class, site.name, site.descriptor), operands, result)

    def invoke_unseen(self, method: Method, operands: list[int], result: str) -> int:
        return self._builder.emit_throwing(
            Call(self._dest(result), tuple(operands), Dispatch.UNRESOLVED, method)
        )

    def _dest(self, type_: str) -> int:
        return NO_VALUE if type_ == VOID.name else self._builder.value(type_)

    def _copy_of_array(self, array: int, type_: str) -> int:
        builder, element = self._builder, type_.removesuffix("[]")
        cell = builder.emit_throwing(Load(builder.value(element), array, ELEMENTS))
        copy = builder.emit(New(builder.value(type_), type_))
        builder.emit(Store(NO_VALUE, copy, ELEMENTS, cell))
        return copy

    def _object_method(self, name: str, type_: str, operands: list[int]) -> int:
        if not is_reference(type_) or type_ == STRING.name or name not in _OBJECT_METHODS:
            return operands[0]
        descriptor = _OBJECT_METHODS[name]
        reference = Reference(OBJECT.name if type_.endswith("[]") else type_, name, descriptor)
        return self.invoke(reference, Dispatch.VIRTUAL, operands, names_in_descriptor(descriptor)[-1])

    def _record_method(self, site: Site, records: list[int], result: str) -> int:
        builder = self._builder
        parts: list[int] = []
        for handle in site.bootstrap_arguments[2:]:
            getter = self._file.pool.method_handle(handle)[1]
            if getter.descriptor.startswith("("):
                return self.invoke_unseen(Method(*getter), records, result)
            field = self._linker.field(getter)
            components = [builder.emit(Load(builder.value(field.type), record, field)) for record in records]
            parts.append(self._object_method(site.name, field.type, components))
        return builder.emit(Compute(builder.value(result), tuple(parts), "literal"))


def closure_body(closure_id: str, site: Site, file: ClassFile, linker: Linker) -> Body | None:
    """None for a site that makes no lambda."""
    if site.bootstrap_class != _LAMBDAS:
        return None
    if len(site.bootstrap_arguments) < 3:
        raise ClassFileError("a lambda's bootstrap method has too few arguments")
    kind, target = file.pool.method_handle(site.bootstrap_arguments[1])
    *parameters, result = file.pool.method_type(site.bootstrap_arguments[2])
    if kind not in _HANDLE_DISPATCH:
        raise ClassFileError("a lambda names no method")
    builder = Builder([names_in_descriptor(site.descriptor)[-1], *parameters])
    operands = [
        builder.emit(Load(builder.value(field.type), 0, field)) for field in _captures(closure_id, site)
    ]
    operands += range(1, 1 + len(parameters))
    *wanted, returned = names_in_descriptor(target.descriptor)
    owner = erased_class(target.owner)
    if kind == _NEW_INSTANCE:
        operands.insert(0, builder.emit(New(builder.value(owner), owner)))
    if _HANDLE_DISPATCH[kind] is not Dispatch.STATIC:
        wanted.insert(0, owner)
    if len(wanted) != len(operands):
        raise ClassFileError("a lambda does not fit the method that it names")
    operands = [_adapt(builder, operand, type_) for operand, type_ in zip(operands, wanted, strict=True)]
    value = Invoker(builder, file, linker).invoke(target, _HANDLE_DISPATCH[kind], operands, returned)
    if kind == _NEW_INSTANCE:
        value = operands[0]
    builder.return_(NO_VALUE if result == VOID.name or value == NO_VALUE else _adapt(builder, value, result))
    return builder.finish(closure_id, BodyKind.GENERATED, has_receiver=True)[0]


def _captures(closure_id: str, site: Site) -> list[Field]:
    types = names_in_descriptor(site.descriptor)[:-1]
    return [
        Field(closure_id, f"{CAPTURE_PREFIX}{number}", type_, FINAL) for number, type_ in enumerate(types)
    ]


def _adapt(builder: Builder, value: int, type_: str) -> int:
    """Boxes, unboxes, widens or casts."""
    actual = builder.types[value]
    if actual == type_ or (type_ == OBJECT.name and is_reference(actual)):
        return value
    if is_reference(actual) and is_reference(type_):
        return builder.emit(Copy(builder.value(type_), value))
    return builder.emit(Compute(builder.value(type_), (value,), "convert"))
