"""Adds the supertypes and members that the language implies (JLS 8.8.9, 8.9, 8.10 and 9.6)."""

from __future__ import annotations

from typing import Final

from aliascope.frontend.syntax.declarations import (
    CONSTRUCTOR,
    ClassDeclaration,
    Generated,
    GeneratedKind,
    MethodDeclaration,
    Parameter,
    TypeName,
)
from aliascope.frontend.syntax.flags import (
    ACCESS,
    ANNOTATION,
    ENUM,
    FINAL,
    GENERATED,
    INTERFACE,
    PRIVATE,
    PUBLIC,
    RECORD,
    STATIC,
)
from aliascope.frontend.syntax.nodes import VOID_NAME

STRING_NAME: Final = TypeName("java.lang.String")
OTHER: Final = Parameter("other", TypeName("java.lang.Object"))


def generate(
    kind: GeneratedKind,
    name: str,
    flags: int,
    result: TypeName,
    parameters: tuple[Parameter, ...] = (),
    fields: tuple[str, ...] = (),
) -> MethodDeclaration:
    return MethodDeclaration(name, flags | GENERATED, parameters, result, generated=Generated(kind, fields))


def constructor(flags: int, parameters: tuple[Parameter, ...] = ()) -> MethodDeclaration:
    """One that stores each parameter in the field of its name."""
    names = tuple([parameter.name for parameter in parameters])
    return generate(GeneratedKind.CONSTRUCTOR, CONSTRUCTOR, flags, VOID_NAME, parameters, names)


def object_methods(flags: int, fields: tuple[str, ...]) -> list[MethodDeclaration]:
    """`equals`, `hashCode` and `toString`."""
    return [
        generate(GeneratedKind.EQUALS, "equals", flags, TypeName("boolean"), (OTHER,), fields),
        generate(GeneratedKind.HASH_CODE, "hashCode", flags, TypeName("int"), (), fields),
        generate(GeneratedKind.TO_STRING, "toString", flags, STRING_NAME, (), fields),
    ]


def with_implicit_members(declared: ClassDeclaration, varargs: int) -> ClassDeclaration:
    """`varargs` is that flag if a record's last component is spread."""
    if declared.flags & ANNOTATION:
        return declared._replace(interfaces=(TypeName("java.lang.annotation.Annotation"),))
    if declared.flags & INTERFACE or not declared.simple_name:
        return declared
    implied: list[MethodDeclaration] = []
    if declared.flags & RECORD:
        declared = declared._replace(superclass=TypeName("java.lang.Record"))
        written = {_signature(method) for method in declared.methods}
        implied += [each for each in _record_members(declared, varargs) if _signature(each) not in written]
    elif all(method.name != CONSTRUCTOR for method in declared.methods):
        implied.append(constructor(PRIVATE if declared.flags & ENUM else declared.flags & ACCESS))
    if declared.flags & ENUM:
        declared = declared._replace(superclass=TypeName("java.lang.Enum", (TypeName(declared.simple_name),)))
        implied += _enum_members(declared)
    return declared._replace(methods=declared.methods + tuple(implied))


def _signature(method: MethodDeclaration) -> tuple[str, tuple[tuple[str, int], ...]]:
    types = [(each.type.name.rpartition(".")[2], each.type.dimensions) for each in method.parameters]
    return method.name, tuple(types)


def _record_members(record: ClassDeclaration, varargs: int) -> list[MethodDeclaration]:
    members = [constructor(record.flags & ACCESS | varargs, record.components)]
    for name, type_, marks in record.components:
        accessor = generate(GeneratedKind.GETTER, name, PUBLIC, type_, (), (name,))
        members.append(accessor._replace(annotations=marks))
    return members + object_methods(PUBLIC | FINAL, tuple([each.name for each in record.components]))


def _enum_members(enum: ClassDeclaration) -> list[MethodDeclaration]:
    constants = tuple([field.name for field in enum.fields if field.flags & ENUM])
    own = TypeName(enum.simple_name)
    name = Parameter("name", STRING_NAME)
    return [
        generate(GeneratedKind.VALUES, "values", PUBLIC | STATIC, own.with_dimensions(1), (), constants),
        generate(GeneratedKind.VALUE_OF, "valueOf", PUBLIC | STATIC, own, (name,), constants),
    ]
