"""Decides whether an entry's pattern serves a method.

A type is *plain* if a method can do nothing to a value of it: a primitive, an immutable class, or
an enum of the platform. What a pattern leaves unsaid must be plain. So no wildcard can pass over
a callback, an array or a mutable result, however broadly it is written.
"""

from __future__ import annotations

from collections.abc import Callable
from fnmatch import fnmatchcase
from typing import TypeAlias

from aliascope.frontend.symbols.model import CONSTRUCTOR, ENUM, STATIC, VARARGS, MethodSymbol
from aliascope.frontend.symbols.types import OBJECT, names_in_descriptor, simple_name
from aliascope.library.models.hierarchy import Classes, is_platform, lineage
from aliascope.library.models.language import ANY_ARRAY, ANY_TYPE, Entry, Parameter, Pattern

Bindings: TypeAlias = dict[str, tuple[int, ...]]
"""The positions of the declared parameters that each name in a pattern stands for."""


class Matcher:
    """Holds one method against patterns."""

    def __init__(self, method: MethodSymbol, classes: Classes, is_immutable: Callable[[str], bool]) -> None:
        self.method = method
        self.classes = classes
        self._is_immutable = is_immutable
        names = names_in_descriptor(method.descriptor)
        self.parameters = names[:-1]
        self.result = names[-1]

    def is_plain(self, erased: str) -> bool:
        if self._is_immutable(erased):
            return True
        symbol = self.classes.find_class(erased) if is_platform(erased) and erased[-1] != "]" else None
        return symbol is not None and bool(symbol.flags & ENUM)

    def match(self, pattern: Pattern, entry: Entry) -> Bindings | None:
        name = self.method.name
        if pattern.name != name and (
            "*" not in pattern.name or name == CONSTRUCTOR or not fnmatchcase(name, pattern.name)
        ):
            return None
        if entry.uses_this if self.method.flags & STATIC else pattern.is_static:
            return None
        if pattern.results and not self._returns_one_of(pattern.results):
            return None
        return self._bind(pattern.parameters) if self._explains_result(entry) else None

    def _returns_one_of(self, types: tuple[str, ...]) -> bool:
        """`Object` stands for itself alone, which is what a type variable erases to."""
        above = [symbol.name for symbol in lineage(self.result, self.classes) if symbol.name != OBJECT.name]
        return any(_is_named(erased, written) for erased in (self.result, *above) for written in types)

    def _explains_result(self, entry: Entry) -> bool:
        if self.is_plain(self.result):
            return True
        if entry.returns_this:
            return any(symbol.name == self.result for symbol in lineage(self.method.owner, self.classes))
        return entry.gives_result

    def _bind(self, wanted: tuple[Parameter, ...]) -> Bindings | None:
        reached: dict[int, Bindings] = {0: {}}
        for parameter in wanted:
            following: dict[int, Bindings] = {}
            for start, bindings in reached.items():
                for end in self._ends(parameter, start):
                    named = {parameter.name: tuple(range(start, end))} if parameter.name else {}
                    following.setdefault(end, bindings | named)
            reached = following
        return reached.get(len(self.parameters))

    def _ends(self, parameter: Parameter, start: int) -> range:
        """Where `parameter` may end, if it starts at this position."""
        limit = len(self.parameters) if parameter.is_rest else min(start + 1, len(self.parameters))
        end = start
        while end < limit and self._accepts(parameter, end):
            end += 1
        return range(start if parameter.is_rest else start + 1, end + 1)

    def _accepts(self, parameter: Parameter, position: int) -> bool:
        erased = self.parameters[position]
        if any(_is_named(erased, written) for written in parameter.types):
            return True
        if parameter.types and not parameter.is_rest:
            return False
        if parameter.name and not parameter.types:
            return True
        if self.method.flags & VARARGS and position == len(self.parameters) - 1:
            return self.is_plain(erased[:-2])
        return self.is_plain(erased) or (erased == OBJECT.name and not parameter.is_rest)


def _is_named(erased: str, written: str) -> bool:
    if written == ANY_ARRAY:
        return erased.endswith("[]")
    return written in (ANY_TYPE, simple_name(erased), erased.replace("$", "."), erased)
