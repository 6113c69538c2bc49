"""The few questions that models ask about classes."""

from __future__ import annotations

from typing import Final, Protocol

from aliascope.frontend.symbols.model import (
    ABSTRACT,
    CONSTRUCTOR,
    INTERFACE,
    PRIVATE,
    STATIC,
    ClassSymbol,
    MethodSymbol,
)
from aliascope.frontend.symbols.types import OBJECT, ArrayType, Primitive, Type, TypeVariable, erased_name

_PLATFORM: Final = ("java.", "javax.", "jdk.")
_NOT_FUNCTIONS: Final = frozenset(
    ["java.io.Closeable", "java.io.Flushable"]
    + [f"java.lang.{name}" for name in ("AutoCloseable", "Comparable", "Iterable", "Readable")]
)
"""They have one abstract method, but an object of theirs is data."""


class Classes(Protocol):
    def find_class(self, name: str) -> ClassSymbol | None: ...


def is_platform(class_name: str) -> bool:
    return class_name.startswith(_PLATFORM)


def lineage(class_name: str, classes: Classes) -> list[ClassSymbol]:
    """The class and its known supertypes. Each precedes its own supertypes, and `Object` is last."""
    postorder: list[ClassSymbol] = []
    seen: set[str] = set()
    stack: list[str | ClassSymbol] = [class_name, OBJECT.name]
    while stack:
        item = stack.pop()
        if not isinstance(item, str):
            postorder.append(item)
        elif item not in seen and (symbol := classes.find_class(item)) is not None:
            seen.add(item)
            stack.append(symbol)
            stack += [parent.name for parent in (symbol.superclass, *symbol.interfaces) if parent]
    return postorder[::-1]


def has_overridden(ancestor: str, method: MethodSymbol, classes: Classes) -> bool:
    """Whether `ancestor` declares or inherits a method that `method` overrides."""
    if method.name == CONSTRUCTOR or method.flags & STATIC:
        return False
    return any(
        not other.flags & (STATIC | PRIVATE)
        and len(other.parameters) == len(method.parameters)
        and all(map(_may_stand_for, method.parameters, other.parameters))
        for symbol in lineage(ancestor, classes)
        for other in symbol.methods.get(method.name, ())
    )


def _may_stand_for(own: Type, inherited: Type) -> bool:
    if isinstance(own, ArrayType) and isinstance(inherited, ArrayType):
        return _may_stand_for(own.element, inherited.element)
    if isinstance(inherited, TypeVariable):
        return not isinstance(own, Primitive)
    return erased_name(own) == erased_name(inherited)


def instance_methods(class_name: str, name: str, arity: int, classes: Classes) -> list[MethodSymbol]:
    """Nearest first."""
    return [
        method
        for symbol in lineage(class_name, classes)
        for method in symbol.methods.get(name, ())
        if len(method.parameters) == arity and not method.flags & (STATIC | PRIVATE)
    ]


def sole_abstract_method(class_name: str, classes: Classes) -> MethodSymbol | None:
    """The method of a functional interface, where the class is one."""
    decided: dict[tuple[str, int], MethodSymbol] = {}
    ancestors = lineage(class_name, classes)
    for symbol in ancestors[-1:] + ancestors[:-1]:  # `Comparator.equals` is `Object`'s, not abstract
        for overloads in symbol.methods.values():
            for method in overloads:
                decided.setdefault((method.name, len(method.parameters)), method)
    abstract = [method for method in decided.values() if method.flags & ABSTRACT]
    return abstract[0] if len(abstract) == 1 else None


def function_method(class_name: str, classes: Classes) -> MethodSymbol | None:
    """The method by which an object of this type is called, if the type is that of a callback."""
    symbol = classes.find_class(class_name)
    method = sole_abstract_method(class_name, classes) if symbol and symbol.flags & INTERFACE else None
    return None if method is None or method.owner in _NOT_FUNCTIONS else method
