"""Substitution (JLS 1.3) and erasure (JLS 4.6)."""

from __future__ import annotations

from typing import TypeAlias

from aliascope.frontend.symbols.types import (
    OBJECT,
    ArrayType,
    ClassType,
    Intersection,
    Primitive,
    Type,
    TypeVariable,
    Wildcard,
)

Bindings: TypeAlias = dict[TypeVariable, Type]


def substitute(type_: Type, bindings: Bindings) -> Type:
    """`type_` with each variable of `bindings` replaced. The bounds of other variables stay as they are."""
    if not bindings or isinstance(type_, Primitive):
        return type_
    if isinstance(type_, ClassType):
        return substitute_class(type_, bindings)
    if isinstance(type_, TypeVariable):
        return bindings.get(type_, type_)
    if isinstance(type_, ArrayType):
        return ArrayType(substitute(type_.element, bindings))
    if isinstance(type_, Wildcard):
        return _substitute_wildcard(type_, bindings)
    return Intersection(tuple([substitute(part, bindings) for part in type_.parts]))


def substitute_class(type_: ClassType, bindings: Bindings) -> ClassType:
    if not type_.arguments and type_.outer is None:
        return type_
    arguments = tuple([substitute(argument, bindings) for argument in type_.arguments])
    return ClassType(type_.name, arguments, substitute_class(type_.outer, bindings) if type_.outer else None)


def _substitute_wildcard(wildcard: Wildcard, bindings: Bindings) -> Wildcard:
    """A bound that becomes a wildcard gives its own bound on the same side."""
    if wildcard.upper is not None:
        upper = substitute(wildcard.upper, bindings)
        return Wildcard(upper.upper if isinstance(upper, Wildcard) else upper)
    if wildcard.lower is not None:
        lower = substitute(wildcard.lower, bindings)
        return Wildcard(None, lower.lower if isinstance(lower, Wildcard) else lower)
    return wildcard


def erasure(type_: Type) -> Type:
    if isinstance(type_, ClassType):
        return ClassType(type_.name) if type_.arguments or type_.outer else type_
    if isinstance(type_, Primitive):
        return type_
    if isinstance(type_, ArrayType):
        return ArrayType(erasure(type_.element))
    if isinstance(type_, TypeVariable):
        return erasure(type_.bounds[0]) if type_.bounds else OBJECT
    if isinstance(type_, Wildcard):
        return erasure(type_.upper) if type_.upper else OBJECT
    return erasure(type_.parts[0])
