"""The methods that Lombok's `@Delegate` adds to a class. Unlike its others, they depend on resolved types."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeAlias

from aliascope.frontend.symbols.generics import erasure, substitute, substitute_class
from aliascope.frontend.symbols.model import (
    CONSTRUCTOR,
    GENERATED,
    PUBLIC,
    STATIC,
    VARARGS,
    MethodSymbol,
)
from aliascope.frontend.symbols.types import (
    OBJECT,
    ClassType,
    Type,
    TypeVariable,
    Wildcard,
    descriptor_of,
    erased_name,
)


class Shape(NamedTuple):
    """A class as it is declared, without what it delegates."""

    variables: tuple[TypeVariable, ...]
    supertypes: tuple[ClassType, ...]
    methods: tuple[MethodSymbol, ...]


Shapes: TypeAlias = Callable[[str], Shape]


def delegated_methods(
    owner: str, types: list[Type], excluded: list[Type], present: Iterable[MethodSymbol], shapes: Shapes
) -> list[MethodSymbol]:
    """The public methods of `types`, but for those of `Object` and `excluded`, and the `present` ones."""
    left_out = [method for each in (OBJECT, *excluded) for method in _public_methods(owner, each, shapes)]
    taken = {_signature(method) for method in (*present, *left_out)}
    added: list[MethodSymbol] = []
    for method in [method for each in types for method in _public_methods(owner, each, shapes)]:
        if _signature(method) not in taken:
            taken.add(_signature(method))
            added.append(method)
    return added


def _signature(method: MethodSymbol) -> str:
    return method.name + method.descriptor.partition(")")[0]


def _public_methods(owner: str, type_: Type, shapes: Shapes) -> Iterator[MethodSymbol]:
    """Those that a type declares or inherits, nearest first, each as a method of `owner`."""
    start = erasure(type_) if isinstance(type_, TypeVariable) else type_
    pending = [start] if isinstance(start, ClassType) else []
    for each in pending:  # grows while it is walked
        variables, supertypes, methods = shapes(each.name)
        arguments = [erasure(given) if isinstance(given, Wildcard) else given for given in each.arguments]
        bindings = dict(zip(variables, arguments or [erasure(raw) for raw in variables], strict=False))
        seen = {known.name for known in pending}
        pending += [substitute_class(above, bindings) for above in supertypes if above.name not in seen]
        for method in methods:
            if method.flags & PUBLIC and not method.flags & STATIC and method.name != CONSTRUCTOR:
                parameters = tuple([substitute(parameter, bindings) for parameter in method.parameters])
                result = substitute(method.result, bindings)
                codes = "".join([descriptor_of(erased_name(parameter)) for parameter in parameters])
                yield MethodSymbol(
                    owner,
                    method.name,
                    f"({codes}){descriptor_of(erased_name(result))}",
                    PUBLIC | GENERATED | method.flags & VARARGS,
                    method.type_parameters,
                    parameters,
                    result,
                    tuple([substitute(thrown, bindings) for thrown in method.throws]),
                    tuple([f"arg{at}" for at in range(len(parameters))]),
                )
