"""Java types as values (JLS chapter 4).

A class is named by its binary name with dots between packages: `java.util.Map$Entry`.
An *erased name* is such a name, a primitive's keyword, or either followed by `[]`s.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Final, TypeAlias


@dataclass(frozen=True, slots=True)
class Primitive:
    """A primitive type, `void`, the type of `null`, or the type that could not be found."""

    name: str


@dataclass(frozen=True, slots=True)
class ClassType:
    """A class or interface. A generic class with no arguments is raw."""

    name: str
    arguments: tuple[Type, ...] = ()
    outer: ClassType | None = None
    """The enclosing type of an inner class, where that type has arguments."""


@dataclass(frozen=True, slots=True)
class ArrayType:
    element: Type


@dataclass(slots=True, unsafe_hash=True)
class TypeVariable:
    """A type parameter. Its bounds may mention it, so they are set after it is made and never compared."""

    name: str
    owner: str
    """Tells apart variables of one name: identifies the class or method that declares it."""
    bounds: tuple[Type, ...] = field(default=(), compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Wildcard:
    upper: Type | None = None
    lower: Type | None = None


@dataclass(frozen=True, slots=True)
class Intersection:
    parts: tuple[Type, ...]


Type: TypeAlias = Primitive | ClassType | ArrayType | TypeVariable | Wildcard | Intersection

BOOLEAN: Final = Primitive("boolean")
BYTE: Final = Primitive("byte")
CHAR: Final = Primitive("char")
SHORT: Final = Primitive("short")
INT: Final = Primitive("int")
LONG: Final = Primitive("long")
FLOAT: Final = Primitive("float")
DOUBLE: Final = Primitive("double")
VOID: Final = Primitive("void")
NULL: Final = Primitive("null")
UNKNOWN: Final = Primitive("?")
OBJECT: Final = ClassType("java.lang.Object")
STRING: Final = ClassType("java.lang.String")

PRIMITIVE_CODES: Final = {
    "boolean": "Z",
    "byte": "B",
    "char": "C",
    "short": "S",
    "int": "I",
    "long": "J",
    "float": "F",
    "double": "D",
    "void": "V",
}
_PRIMITIVE_NAMES: Final = {code: name for name, code in PRIMITIVE_CODES.items()}


def erased_name(type_: Type) -> str:
    """The erasure of a type (JLS 4.6), as an erased name."""
    if isinstance(type_, ClassType | Primitive):
        return type_.name
    if isinstance(type_, ArrayType):
        return erased_name(type_.element) + "[]"
    if isinstance(type_, TypeVariable):
        return erased_name(type_.bounds[0]) if type_.bounds else OBJECT.name
    if isinstance(type_, Wildcard):
        return erased_name(type_.upper) if type_.upper else OBJECT.name
    return erased_name(type_.parts[0])


def is_reference(erased: str) -> bool:
    """Whether a value of this erased name may be an object. One of unknown type may."""
    return erased not in PRIMITIVE_CODES


def top_level(erased: str) -> str:
    """The outermost class around it, or else itself."""
    return erased.partition("$")[0]


def is_anonymous(erased: str) -> bool:
    """Whether the class has a number in place of a name (JLS 13.1)."""
    return erased.rpartition("$")[2].isdigit()


def simple_name(erased: str) -> str:
    """A class as Java source would name it after an import: `Map.Entry`."""
    return erased.rpartition(".")[2].replace("$", ".")


def descriptor_of(erased: str) -> str:
    """The field descriptor (JVMS 4.3.2) of an erased name."""
    element = erased.rstrip("[]")
    dimensions = (len(erased) - len(element)) // 2
    return "[" * dimensions + (PRIMITIVE_CODES.get(element) or f"L{element.replace('.', '/')};")


def names_in_descriptor(descriptor: str) -> list[str]:
    """The erased names in a field or method descriptor. A method's result comes last.

    In a choice among overriders, a library's method has `#` and a mark after its descriptor.
    """
    names: list[str] = []
    dimensions = at = 0
    while at < len(descriptor) and descriptor[at] != "#":
        code = descriptor[at]
        at += 1
        if code == "[":
            dimensions += 1
        elif code not in "()":
            if code == "L":
                end = descriptor.index(";", at)
                name, at = descriptor[at:end].replace("/", "."), end + 1
            else:
                name = _PRIMITIVE_NAMES[code]
            names.append(name + "[]" * dimensions)
            dimensions = 0
    return names
