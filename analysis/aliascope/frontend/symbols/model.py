"""Classes and their members with every type resolved, from source and from class files alike.

Symbols hold no positions and no bodies, so two versions of a class compare equal unless
an edit changed what other code can see of it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from aliascope.frontend.symbols.types import ClassType, Type, TypeVariable
from aliascope.frontend.syntax.declarations import CONSTRUCTOR
from aliascope.frontend.syntax.flags import (
    ABSTRACT,
    ANNOTATION,
    ENUM,
    FINAL,
    GENERATED,
    INTERFACE,
    LOCAL,
    NATIVE,
    PRIVATE,
    PROTECTED,
    PUBLIC,
    RECORD,
    SEALED,
    STATIC,
    SYNCHRONIZED,
    SYNTHETIC,
    VARARGS,
    VOLATILE,
)

__all__ = [
    "ABSTRACT",
    "ANNOTATION",
    "CONSTRUCTOR",
    "ENUM",
    "FINAL",
    "GENERATED",
    "INTERFACE",
    "LOCAL",
    "NATIVE",
    "PRIVATE",
    "PROTECTED",
    "PUBLIC",
    "RECORD",
    "SEALED",
    "STATIC",
    "SYNCHRONIZED",
    "SYNTHETIC",
    "VARARGS",
    "VOLATILE",
    "Annotation",
    "ClassProvider",
    "ClassSymbol",
    "FieldSymbol",
    "MethodSymbol",
]


class Annotation(NamedTuple):
    name: str
    """The binary name, or the name as written where it cannot be resolved."""
    values: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Each element with its values as text: strings unquoted, anything else as Java spells it."""

    @property
    def simple_name(self) -> str:
        return self.name.replace("$", ".").rpartition(".")[2]

    def get(self, element: str) -> tuple[str, ...]:
        return dict(self.values).get(element, ())


@dataclass(slots=True)
class FieldSymbol:
    owner: str
    name: str
    type: Type
    flags: int
    annotations: tuple[Annotation, ...] = ()


@dataclass(slots=True)
class MethodSymbol:
    """A method or constructor. Its descriptor lists the declared parameters only."""

    owner: str
    name: str
    descriptor: str
    flags: int
    type_parameters: tuple[TypeVariable, ...]
    parameters: tuple[Type, ...]
    result: Type
    throws: tuple[Type, ...] = ()
    parameter_names: tuple[str, ...] = ()
    """Empty where a class file does not say."""
    annotations: tuple[Annotation, ...] = ()
    parameter_annotations: tuple[tuple[Annotation, ...], ...] = ()
    """Empty where no parameter has any."""

    @property
    def id(self) -> str:
        return f"{self.owner}.{self.name}{self.descriptor}"


@dataclass(slots=True)
class ClassSymbol:
    name: str
    flags: int
    type_parameters: tuple[TypeVariable, ...]
    superclass: ClassType | None
    """None for `Object` alone. One that cannot be found keeps the name it was written with."""
    interfaces: tuple[ClassType, ...]
    fields: dict[str, FieldSymbol]
    methods: dict[str, tuple[MethodSymbol, ...]]
    """Declared methods and constructors by name, without bridges."""
    member_classes: dict[str, str]
    """The binary name for each member class's simple name."""
    outer: str | None = None
    """The enclosing class. Instances hold one of its instances unless the class is `STATIC`."""
    components: tuple[str, ...] = ()
    """A record's component names, in order."""
    annotations: tuple[Annotation, ...] = ()


class ClassProvider(Protocol):
    """Compiled classes: the JDK index, a jar or a class folder."""

    def find_class(self, name: str) -> ClassSymbol | None: ...

    def has_package(self, name: str) -> bool: ...

    def module_packages(self, name: str) -> tuple[str, ...]:
        """The packages that `import module` brings in. Empty for a module that it does not have."""
