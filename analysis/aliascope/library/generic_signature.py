"""Parses the generic signatures of class files (JVMS 4.7.9.1). A descriptor is one too."""

from __future__ import annotations

import re
import sys
from collections.abc import Mapping
from typing import Final

from aliascope.frontend.symbols.types import (
    OBJECT,
    PRIMITIVE_CODES,
    ArrayType,
    ClassType,
    Primitive,
    Type,
    TypeVariable,
    Wildcard,
)
from aliascope.library.constant_pool import ClassFileError

_PRIMITIVES: Final = {code: Primitive(name) for name, code in PRIMITIVE_CODES.items()}
_NAME: Final = re.compile(r"[^.;\[<>:]+")
_MAX_NESTING: Final = 64


class SignatureParser:
    """Reads one signature from left to right. `scope` has the type variables declared around it."""

    __slots__ = ("_at", "_scope", "_text")

    def __init__(self, text: str, scope: Mapping[str, TypeVariable]) -> None:
        self._text = text
        self._at = 0
        self._scope = scope

    @property
    def at_end(self) -> bool:
        return self._at >= len(self._text)

    def accept(self, mark: str) -> bool:
        found = self._text.startswith(mark, self._at)
        self._at += found
        return found

    def type_parameters(self, owner: str) -> tuple[TypeVariable, ...]:
        """Reads them twice, since a bound may mention a later parameter, and brings them into scope."""
        if not self.accept("<"):
            return ()
        start = self._at
        declared = {name: TypeVariable(name, owner) for name in self._bounds()}
        self._scope = {**self._scope, **declared}
        self._at = start
        for name, bounds in self._bounds().items():
            if _leads_to(bounds, declared[name]):
                raise self._error()
            declared[name].bounds = () if bounds == (OBJECT,) else bounds
        return tuple(declared.values())

    def parameters(self) -> tuple[Type, ...]:
        self._expect("(")
        types: list[Type] = []
        while not self.accept(")"):
            types.append(self.type())
        return tuple(types)

    def type(self, depth: int = 0) -> Type:
        if depth > _MAX_NESTING or self.at_end:
            raise self._error()
        code = self._text[self._at]
        if code == "L":
            return self.class_type(depth)
        self._at += 1
        if code == "[":
            return ArrayType(self.type(depth + 1))
        if code == "T":
            name = self._name()
            self._expect(";")
            return self._scope.get(name, OBJECT)  # A local class's may be declared by a method.
        if code not in _PRIMITIVES:
            raise self._error()
        return _PRIMITIVES[code]

    def class_type(self, depth: int = 0) -> ClassType:
        self._expect("L")
        found = ClassType(sys.intern(self._name().replace("/", ".")), self._arguments(depth))
        while self.accept("."):
            depth += 1
            if depth > _MAX_NESTING:
                raise self._error()
            outer = found if found.arguments or found.outer else None
            found = ClassType(f"{found.name}${self._name()}", self._arguments(depth), outer)
        self._expect(";")
        return found

    def _arguments(self, depth: int) -> tuple[Type, ...]:
        if not self.accept("<"):
            return ()
        arguments: list[Type] = []
        while not self.accept(">"):
            if self.accept("*"):
                arguments.append(Wildcard())
            elif self.accept("+"):
                arguments.append(Wildcard(upper=self.type(depth + 1)))
            elif self.accept("-"):
                arguments.append(Wildcard(lower=self.type(depth + 1)))
            else:
                arguments.append(self.type(depth + 1))
        return tuple(arguments)

    def _bounds(self) -> dict[str, tuple[Type, ...]]:
        found: dict[str, tuple[Type, ...]] = {}
        while not self.accept(">"):
            name = self._name()
            bounds: list[Type] = []
            while self.accept(":"):
                if not self._text.startswith(":", self._at):
                    bounds.append(self.type())
            found[name] = tuple(bounds)
        return found

    def _name(self) -> str:
        match = _NAME.match(self._text, self._at)
        if match is None:
            raise self._error()
        self._at = match.end()
        return match.group()

    def _expect(self, mark: str) -> None:
        if not self.accept(mark):
            raise self._error()

    def _error(self) -> ClassFileError:
        return ClassFileError(f"the signature {self._text[:80]!r} is malformed")


def _leads_to(bounds: tuple[Type, ...], variable: TypeVariable) -> bool:
    """Whether `variable` would be its own erasure with these bounds."""
    pending = list(bounds)
    seen: set[TypeVariable] = set()
    while pending:
        bound = pending.pop()
        if isinstance(bound, ArrayType):
            pending.append(bound.element)
        elif isinstance(bound, TypeVariable) and bound not in seen:
            seen.add(bound)
            pending += bound.bounds
    return variable in seen
