"""Reads Lombok's annotations, and answers what its generators all ask of a class."""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.frontend.syntax.declarations import (
    CONSTRUCTOR,
    AnnotationUse,
    ClassDeclaration,
    FieldDeclaration,
    Imports,
    MethodDeclaration,
    Parameter,
    TypeName,
)
from aliascope.frontend.syntax.flags import (
    FINAL,
    GENERATED,
    PRIVATE,
    PROTECTED,
    PUBLIC,
    STATIC,
)
from aliascope.frontend.syntax.lombok_config import LombokConfig

LEVELS: Final = {"PUBLIC": PUBLIC, "PROTECTED": PROTECTED, "PACKAGE": 0, "MODULE": 0, "PRIVATE": PRIVATE}
BOOLEAN: Final = TypeName("boolean")

Marks = dict[str, AnnotationUse]
"""Lombok's annotations on one declaration, by simple name."""


class Lombok(NamedTuple):
    """What decides the meaning of the annotations in one file."""

    imports: Imports
    config: LombokConfig
    classes: dict[str, ClassDeclaration]

    def value(self, key: str, default: str = "") -> str:
        return self.config.get(key, ())[-1] if self.config.get(key) else default

    def is_on(self, key: str, use: AnnotationUse | None = None, element: str = "") -> bool:
        """An annotation's element wins over the configuration."""
        return option(use, element, self.value(key)).lower() == "true"


def marks_of(uses: tuple[AnnotationUse, ...], lombok: Lombok) -> Marks:
    return {use.name.rpartition(".")[2]: use for use in uses if is_lomboks(use.name, lombok)}


def is_lomboks(name: str, lombok: Lombok) -> bool:
    suffix, imports = "." + name.partition(".")[0], lombok.imports
    named = [each for each in imports.single if each.endswith(suffix)]
    return any(each.partition(".")[0] == "lombok" for each in named or (name, *imports.on_demand))


def option(use: AnnotationUse | None, element: str, default: str = "") -> str:
    values = use.get(element) if use else ()
    return values[0] if values else default


def access(use: AnnotationUse | None, element: str = "value") -> int | None:
    """The flags for an `AccessLevel`, which is public unless given. None for `NONE`."""
    return LEVELS.get(option(use, element, "PUBLIC").rpartition(".")[2])


def capitalized(name: str) -> str:
    return name[:1].upper() + name[1:]


def own_type(declared: ClassDeclaration) -> TypeName:
    arguments = tuple([TypeName(parameter.name) for parameter in declared.type_parameters])
    return TypeName(declared.simple_name, arguments)


def parameters_for(fields: list[FieldDeclaration]) -> tuple[Parameter, ...]:
    return tuple([Parameter(field.name, field.type) for field in fields])


def settable_fields(declared: ClassDeclaration, lombok: Lombok) -> list[FieldDeclaration]:
    """Those that a constructor with all arguments takes."""
    return [
        field
        for field in instance_fields(declared)
        if not (field.flags & FINAL and field.has_initializer)
        or "Default" in marks_of(field.annotations, lombok)
    ]


def add_methods(
    declared: ClassDeclaration, methods: list[MethodDeclaration], lombok: Lombok
) -> ClassDeclaration:
    taken = {shape_of(method) for method in visible_methods(declared, lombok)}
    added: list[MethodDeclaration] = []
    for method in methods:
        if shape_of(method) not in taken:
            taken.add(shape_of(method))
            added.append(method)
    return declared._replace(methods=declared.methods + tuple(added))


def visible_methods(declared: ClassDeclaration, lombok: Lombok) -> list[MethodDeclaration]:
    """Those that keep Lombok from generating one like them."""
    return [each for each in declared.methods if "Tolerate" not in marks_of(each.annotations, lombok)]


def shape_of(method: MethodDeclaration) -> tuple[str, object]:
    types = tuple([(each.type.name.rpartition(".")[2], each.type.dimensions) for each in method.parameters])
    return method.name, types if method.name == CONSTRUCTOR else len(types)


def instance_fields(declared: ClassDeclaration) -> list[FieldDeclaration]:
    return [
        field
        for field in declared.fields
        if not field.flags & (STATIC | GENERATED) and not field.name.startswith("$")
    ]
