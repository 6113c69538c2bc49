"""The two kinds of type variable that only exist while an expression is typed."""

from __future__ import annotations

from aliascope.frontend.symbols.types import ArrayType, ClassType, Intersection, Type, TypeVariable, Wildcard


class Variable(TypeVariable):
    """An inference variable with its bounds (JLS 18.1). An equality bound is kept as its `instance`."""

    __slots__ = ("instance", "is_solving", "is_thrown", "lower", "upper")

    def __init__(self, name: str) -> None:
        super().__init__(name, "")
        self.instance: Type | None = None
        self.lower: list[Type] = []
        self.upper: list[Type] = []
        self.is_thrown = False
        self.is_solving = False

    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return id(self)


class Capture(TypeVariable):
    """The fresh variable that stands for a wildcard after capture conversion (JLS 5.1.10)."""

    __slots__ = ("wildcard",)

    def __init__(self, wildcard: Wildcard) -> None:
        super().__init__("capture", "")
        self.wildcard = wildcard

    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return id(self)


def follow(type_: Type) -> Type:
    while isinstance(type_, Variable) and type_.instance is not None:
        type_ = type_.instance
    return type_


def free_variables(type_: Type, found: list[Variable] | None = None) -> list[Variable]:
    """The inference variables in a type that have no instance yet. A type without any is *proper*."""
    if found is None:
        found = []
    if isinstance(type_, ClassType):
        for argument in type_.arguments:
            free_variables(argument, found)
    elif isinstance(type_, Variable):
        if type_.instance is not None:
            free_variables(type_.instance, found)
        elif type_ not in found:
            found.append(type_)
    elif isinstance(type_, Wildcard):
        if bound := type_.upper or type_.lower:
            free_variables(bound, found)
    elif isinstance(type_, ArrayType):
        free_variables(type_.element, found)
    elif isinstance(type_, Intersection):
        for part in type_.parts:
            free_variables(part, found)
    return found


def instantiated(type_: Type) -> Type:
    """The type with each inference variable that has an instance replaced by it."""
    if isinstance(type_, ClassType):
        if not type_.arguments:
            return type_
        return ClassType(type_.name, tuple([instantiated(each) for each in type_.arguments]), type_.outer)
    if isinstance(type_, Variable):
        return type_ if type_.instance is None else instantiated(type_.instance)
    if isinstance(type_, Wildcard):
        if type_.upper is not None:
            return Wildcard(instantiated(type_.upper))
        return type_ if type_.lower is None else Wildcard(None, instantiated(type_.lower))
    if isinstance(type_, ArrayType):
        return ArrayType(instantiated(type_.element))
    if isinstance(type_, Intersection):
        return Intersection(tuple([instantiated(part) for part in type_.parts]))
    return type_
