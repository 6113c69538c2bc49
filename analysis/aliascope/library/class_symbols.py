"""Turns the outline of a compiled class into the symbols that its source would have given."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Final

from aliascope.frontend.symbols.model import STATIC, SYNTHETIC, ClassSymbol, FieldSymbol, MethodSymbol
from aliascope.frontend.symbols.types import ClassType, Type, TypeVariable
from aliascope.library.generic_signature import SignatureParser
from aliascope.library.outline import BRIDGE, Member, Outline

_MAX_ENCLOSING: Final = 32


def class_symbol(outline: Outline, find_outline: Callable[[str], Outline | None]) -> ClassSymbol:
    """`find_outline` gives enclosing classes. Raises `ClassFileError` for a malformed signature."""
    name = outline.name
    scope = _enclosing_variables(outline, find_outline)
    parser = SignatureParser(outline.signature, scope)
    type_parameters = parser.type_parameters(name)
    scope.update({variable.name: variable for variable in type_parameters})
    supertypes = [ClassType(supertype) for supertype in (outline.superclass, *outline.interfaces)]
    if outline.signature:
        supertypes = [parser.class_type()]
        while not parser.at_end:
            supertypes.append(parser.class_type())
    methods: dict[str, list[MethodSymbol]] = {}
    for method in outline.methods:
        if not method.flags & (SYNTHETIC | BRIDGE) and method.name != "<clinit>":
            methods.setdefault(method.name, []).append(_method(outline, method, scope))
    return ClassSymbol(
        name,
        outline.flags,
        type_parameters,
        supertypes[0] if outline.superclass else None,
        tuple(supertypes[1:]),
        {field.name: _field(name, field, scope) for field in outline.fields if not field.flags & SYNTHETIC},
        {method_name: tuple(overloads) for method_name, overloads in methods.items()},
        dict(outline.member_classes),
        outline.outer or None,
        outline.components,
        outline.annotations,
    )


def _enclosing_variables(
    outline: Outline, find_outline: Callable[[str], Outline | None]
) -> dict[str, TypeVariable]:
    enclosing: list[Outline] = []
    while outline.outer and not outline.flags & STATIC and len(enclosing) < _MAX_ENCLOSING:
        outer = find_outline(outline.outer)
        if outer is None:
            break
        enclosing.append(outer)
        outline = outer
    scope: dict[str, TypeVariable] = {}
    for outer in reversed(enclosing):
        variables = SignatureParser(outer.signature, scope).type_parameters(outer.name)
        scope.update({variable.name: variable for variable in variables})
    return scope


def _field(owner: str, field: Member, scope: Mapping[str, TypeVariable]) -> FieldSymbol:
    type_ = SignatureParser(field.signature or field.descriptor, scope).type()
    return FieldSymbol(owner, field.name, type_, field.flags, field.annotations)


def _method(outline: Outline, method: Member, scope: Mapping[str, TypeVariable]) -> MethodSymbol:
    descriptor, hidden = outline.declared_descriptor(method.name, method.descriptor)
    parser = SignatureParser(method.signature or descriptor, scope)
    type_parameters = parser.type_parameters(f"{outline.name}.{method.name}{descriptor}")
    parameters, result = parser.parameters(), parser.type()
    throws: list[Type] = []
    while parser.accept("^"):
        throws.append(parser.type())
    if method.signature:
        erased = SignatureParser(descriptor, scope).parameters()
        if len(erased) != len(parameters):  # Compilers differ on the parameters that they add.
            parameters = parameters[hidden:] if len(parameters) - hidden == len(erased) else erased
    count = len(parameters)
    names, annotations = method.parameter_names[hidden:], method.parameter_annotations
    return MethodSymbol(
        outline.name,
        method.name,
        descriptor,
        method.flags,
        type_parameters,
        parameters,
        result,
        tuple(throws) or tuple([ClassType(thrown) for thrown in method.exceptions]),
        names if len(names) == count else (),
        method.annotations,
        annotations[len(annotations) - count :] if len(annotations) >= count else (),
    )
