"""Subtyping of erased types (JLS 4.10), and the source classes below a class."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from aliascope.frontend.symbols.model import ClassProvider
from aliascope.frontend.symbols.resolution import Resolver
from aliascope.frontend.symbols.types import NULL, OBJECT, PRIMITIVE_CODES, UNKNOWN
from aliascope.frontend.syntax.flags import FINAL, INTERFACE

_ARRAY_SUPERTYPES: Final = frozenset([OBJECT.name, "java.lang.Cloneable", "java.io.Serializable"])


class Hierarchy(Resolver):
    def __init__(self, providers: Sequence[ClassProvider]) -> None:
        super().__init__(providers)
        self._below_generation = -1
        self._below_compiled: dict[str, list[str]] = {}

    def is_fully_known(self, erased: str) -> bool:
        """Whether the class and all its supertypes can be found."""
        element = erased.rstrip("[]")
        return element in PRIMITIVE_CODES or self._ancestries.get(element, None).is_complete

    def is_subtype(self, erased: str, of: str) -> bool:
        """Whether that is proven. A primitive is a subtype of itself alone."""
        erased, of = _strip_common_dimensions(erased, of)
        if erased == of:
            return erased != UNKNOWN.name
        if erased in PRIMITIVE_CODES or of in PRIMITIVE_CODES:
            return False
        if erased.endswith("]"):
            return of in _ARRAY_SUPERTYPES
        return erased == NULL.name or of in self._ancestries.get(erased, None).members

    def may_extend(self, erased: str, of: str) -> bool:
        """Whether that is proven, or cannot be refuted because a class is missing."""
        if self.is_subtype(erased, of):
            return True
        erased, of = _strip_common_dimensions(erased, of)
        if UNKNOWN.name in (erased, of):
            return True
        if erased in PRIMITIVE_CODES or of in PRIMITIVE_CODES or erased.endswith("]") or of.endswith("]"):
            return False
        return not self.is_fully_known(erased) and not (self.class_flags(of) or 0) & FINAL

    def may_be_both(self, first: str, second: str) -> bool:
        """Whether one object could have both types (JLS 5.1.6.1). Sealed types count as open."""
        if self.may_extend(first, second) or self.may_extend(second, first):
            return True
        pair = _strip_common_dimensions(first, second)
        if any(each in PRIMITIVE_CODES or each.endswith("]") for each in pair):
            return False
        flags = [self.class_flags(each) for each in pair]
        if any(each is not None and each & FINAL for each in flags):
            return False
        return any(each is None or each & INTERFACE for each in flags)

    def subclasses(self, name: str) -> tuple[str, ...]:
        """The source classes and interfaces below a class, at any depth, in order of name.

        Below a source class only the classes that write its name, or a subclass's, are looked at.
        """
        if name == OBJECT.name:
            return tuple(sorted(self._sources.keys() - {name}))
        found = self._first_below(name)
        seen = set(found)
        for each in found:  # grows while it is walked
            fresh = [below for below in self._directly_below(each) if below not in seen]
            found += fresh
            seen.update(fresh)
        return tuple(sorted(seen - {name}))

    def _first_below(self, name: str) -> list[str]:
        """Where the search starts. A compiled class may have compiled subclasses, which source extends."""
        if name in self._sources and self._compiled_class(name) is None:
            return [name]
        if (self.class_flags(name) or 0) & FINAL and name not in self._sources:
            return []
        if self._below_generation != self.generation:
            self._below_generation, self._below_compiled = self.generation, {}
            for each in set().union(*self._extenders.values()):
                for parent in self._parents.get(each, None):
                    if parent not in self._sources:
                        self._below_compiled.setdefault(parent, []).append(each)
        found = [name] if name in self._sources else []
        for compiled, below in self._below_compiled.items():
            if name in self._ancestries.get(compiled, None).members:
                found += below
        return found

    def _directly_below(self, name: str) -> list[str]:
        candidates = self._extenders.get(self._sources[name].declared.simple_name, ())
        return [each for each in candidates if name in self._parents.get(each, None)]


def _strip_common_dimensions(first: str, second: str) -> tuple[str, str]:
    while first.endswith("]") and second.endswith("]"):
        first, second = first[:-2], second[:-2]
    return first, second
