"""Finds the model of a method among the user's files and the shipped ones.

Entries that name the method are tried before class-wide defaults (`*`). Within each kind, the
method's own class comes before its supertypes, a user's file before a shipped one, and an earlier
entry before a later one.

A shipped model is inherited by the platform's classes and by abstract methods. Any other class has
code of its own that says more, unless the model is a `contract`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Final, NamedTuple

from aliascope.frontend.symbols.model import ABSTRACT, CONSTRUCTOR, MethodSymbol
from aliascope.frontend.symbols.types import is_reference
from aliascope.ir.body import Body
from aliascope.ir.instructions import method_of
from aliascope.ir.traits import Trait
from aliascope.library.models.compiler import compile_entry
from aliascope.library.models.files import SUBCLASSES, ModelFile, ModelProblem, Section, read_file
from aliascope.library.models.hierarchy import Classes, has_overridden, is_platform, lineage
from aliascope.library.models.language import Entry, ModelError, Pattern
from aliascope.library.models.matching import Bindings, Matcher

_SHIPPED: Final = Path(__file__).parent / "data"
_DEFAULT: Final = "*"


class Match(NamedTuple):
    section: Section
    entry: Entry
    pattern: Pattern
    bindings: Bindings
    matcher: Matcher


class Models:
    def __init__(self, extra_files: Sequence[Path] = ()) -> None:
        self.problems: list[ModelProblem] = []
        """Faults of syntax are here at once. A name that no class has is added when its entry is used."""
        self._extra = [read_file(path, self.problems, is_shipped=False) for path in extra_files]
        self._files: list[ModelFile] = []
        self._sections: dict[str, list[Section]] = {}
        self._immutable: set[str] = set()
        for file in self._extra:
            for section in file.sections:
                section.patterns()
        order = {path: number for number, path in enumerate(extra_files)}
        self.problems.sort(key=lambda problem: (order[problem.path], problem.line))

    def files(self) -> list[ModelFile]:
        if not self._files:
            shipped = [read_file(path, self.problems, True) for path in sorted(_SHIPPED.glob("*.models"))]
            self._files = self._extra + shipped
            for file in self._files:
                self._immutable.update(file.immutable)
                for section in file.sections:
                    for name in section.classes:
                        self._sections.setdefault(name, []).append(section)
        return self._files

    def audit(self, table: Classes) -> list[ModelProblem]:
        """`problems`, with the patterns in the user's files that match no method of their classes."""
        if self._extra:
            self.files()
        for section in [section for file in self._extra for section in file.sections]:
            # A class that is absent may be on another module's classpath, and `A+` has no end.
            if not all(map(table.find_class, section.classes)):
                continue
            matchers = [
                Matcher(method, table, self._immutable)
                for name in section.classes
                for symbol in lineage(name, table)
                for overloads in symbol.methods.values()
                for method in overloads
            ]
            for pattern, entry in section.patterns():
                if all(matcher.match(pattern, entry) is None for matcher in matchers):
                    name = "new" if pattern.name == CONSTRUCTOR else pattern.name
                    cause = f"no method of `{section.classes[0]}` fits the parameters and result of `{name}`"
                    section.file.report(entry.line, cause)
        return self.problems

    def is_immutable(self, class_name: str) -> bool:
        """Whether a value of this erased name reaches nothing that can change. True of primitives."""
        self.files()
        return class_name in self._immutable or not is_reference(class_name)

    def body(self, method_id: str, table: Classes) -> Body | None:
        """The model of a method, or of a function (`method#1`) that such a model makes."""
        found = self.find(method_id, table)
        if found is None:
            return None
        try:
            return compile_entry(found.entry, found.bindings, found.matcher, found.section.package).get(
                method_id
            )
        except ModelError as error:
            found.section.file.report(error.line, error.cause)
            return None

    def traits(self, method_id: str, table: Classes) -> frozenset[Trait]:
        found = self.find(method_id, table)
        return frozenset(() if found is None else found.entry.traits)

    def find(self, method_id: str, table: Classes) -> Match | None:
        self.files()
        method = _declaration(method_id, table)
        if method is None:
            return None
        matcher = Matcher(method, table, self._immutable)
        inherits = is_platform(method.owner) or bool(method.flags & ABSTRACT)
        default: Match | None = None
        for class_name, section, must_override in self._sections_above(method.owner, table):
            is_open = class_name == method.owner or inherits or not section.file.is_shipped
            for pattern, entry in section.patterns():
                if not (is_open or Trait.CONTRACT in entry.traits):
                    continue
                if (bindings := matcher.match(pattern, entry)) is None:
                    continue
                if must_override and not has_overridden(class_name, method, table):
                    break
                if pattern.name != _DEFAULT:
                    return Match(section, entry, pattern, bindings, matcher)
                default = default or Match(section, entry, pattern, bindings, matcher)
        return default

    def _sections_above(self, owner: str, table: Classes) -> Iterator[tuple[str, Section, bool]]:
        """Each section with its class, and whether it serves only what overrides that class's methods."""
        for symbol in lineage(owner, table):
            own = [(section, symbol.name != owner) for section in self._sections.get(symbol.name, ())]
            family = [(section, False) for section in self._sections.get(symbol.name + SUBCLASSES, ())]
            for section, must_override in sorted(own + family, key=lambda pair: pair[0].file.is_shipped):
                yield symbol.name, section, must_override


def _declaration(method_id: str, table: Classes) -> MethodSymbol | None:
    named = method_of(method_id)
    symbol = table.find_class(named.owner)
    overloads = symbol.methods.get(named.name, ()) if symbol else ()
    return next((method for method in overloads if method.descriptor == named.descriptor), None)
