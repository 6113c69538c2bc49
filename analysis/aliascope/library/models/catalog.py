"""Finds the model of a method among the user's files and the shipped ones.

A section for one of the method's own annotations comes first. After that, entries that name the method are
tried before class-wide defaults (`*`). Within each kind, the method's own class comes before its
supertypes and its package comes last, a user's file before a shipped one, and an earlier entry before a
later one.

A shipped model is inherited by the platform's classes and by abstract methods. Any other class has
code of its own that says more, unless the model is a `contract` or its section is a library's `A+`.

The JDK's files are read at the first question. A library's file is read at the first question about a class
in one of the packages that `libraries/index.toml` lists for it.
"""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Sequence
from enum import Enum
from functools import cache
from pathlib import Path
from typing import Final, NamedTuple

from aliascope.frontend.symbols.model import ABSTRACT, CONSTRUCTOR, Annotation, MethodSymbol
from aliascope.frontend.symbols.types import OBJECT, is_reference
from aliascope.ir.body import Body
from aliascope.ir.instructions import method_of
from aliascope.ir.traits import Trait
from aliascope.library.models.compiler import compile_entry
from aliascope.library.models.files import (
    ANNOTATED,
    SUBCLASSES,
    WHOLE_PACKAGE,
    ModelFile,
    ModelProblem,
    Section,
    read_file,
)
from aliascope.library.models.hierarchy import Classes, function_method, has_overridden, is_platform, lineage
from aliascope.library.models.language import Entry, ModelError, Pattern
from aliascope.library.models.matching import Bindings, Matcher

_SHIPPED: Final = Path(__file__).parent / "data"
_LIBRARIES: Final = _SHIPPED / "libraries"
_DEFAULT: Final = "*"


class _Reach(Enum):
    """Why a section may serve a method."""

    OWN = 0
    OVERRIDERS = 1
    """It is a supertype's, so it serves only what overrides that type's methods."""
    FAMILY = 2
    """It is a supertype's `A+`."""
    ANNOTATED_CLASS = 3
    ANNOTATED_METHOD = 4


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
        self._packages: set[str] = set()
        """Those whose files have been read."""
        for file in self._extra:
            for section in file.sections:
                section.patterns()
        order = {path: number for number, path in enumerate(extra_files)}
        self.problems.sort(key=lambda problem: (order[problem.path], problem.line))

    def files(self) -> list[ModelFile]:
        """All of them, whether or not a class has needed them yet."""
        for package in _library_files():
            self._read_for(f"{package}.")
        return self._files

    def _read_for(self, class_name: str) -> None:
        """Reads the files that may speak of the class."""
        package = class_name.rpartition(".")[0]
        if package in self._packages:
            return
        if not self._packages:
            shipped = [read_file(path, self.problems, True) for path in sorted(_SHIPPED.glob("*.models"))]
            self._add(self._extra + shipped)
        self._packages.add(package)
        known = {file.path for file in self._files if file.is_shipped}
        paths = [path for name, path in _library_files().items() if f"{package}.".startswith(f"{name}.")]
        self._add([read_file(path, self.problems, True) for path in paths if path not in known])

    def _add(self, files: list[ModelFile]) -> None:
        self._files += files
        for file in files:
            self._immutable.update(file.immutable)
            for section in file.sections:
                for name in section.classes:
                    self._sections.setdefault(name, []).append(section)

    def _sections_of(self, name: str) -> Sequence[Section]:
        """`name` is spelled as in `Section.classes`."""
        self._read_for(name.removeprefix(ANNOTATED))
        return self._sections.get(name, ())

    def names(self, class_name: str) -> bool:
        """Whether some section is about the class itself or its package."""
        spellings = (class_name, class_name + SUBCLASSES, _package_of(class_name))
        return any(self._sections_of(each) for each in spellings)

    def binds_subclasses(self, class_name: str) -> bool:
        """Whether a section of the class also serves subclasses that have code of their own."""
        family = self._sections_of(class_name + SUBCLASSES)
        is_own = any(not each.file.is_shipped for each in (*self._sections_of(class_name), *family))
        return is_own or (bool(family) and not is_platform(class_name))

    def audit(self, table: Classes) -> list[ModelProblem]:
        """`problems`, with the patterns in the user's files that match no method of their classes."""
        if self._extra:
            self._read_for(OBJECT.name)
        for section in [section for file in self._extra if not file.is_mapper for section in file.sections]:
            # A class that is absent may be on another module's classpath, and `A+` has no end.
            if not all(map(table.find_class, section.classes)):
                continue
            matchers = [
                Matcher(method, table, self.is_immutable)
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
        if class_name not in self._immutable:
            self._read_for(class_name)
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
        method = _declaration(method_id, table)
        if method is None:
            return None
        matcher = Matcher(method, table, self.is_immutable)
        inherits = is_platform(method.owner) or bool(method.flags & ABSTRACT)
        default: Match | None = None
        for section, reach, class_name in self._candidates(method, table):
            is_open = inherits or reach is _Reach.OWN or not section.file.is_shipped
            is_open |= reach is _Reach.FAMILY and not is_platform(class_name)
            for pattern, entry in section.patterns():
                if not (is_open or Trait.CONTRACT in entry.traits):
                    continue
                if (bindings := matcher.match(pattern, entry)) is None:
                    continue
                if reach is _Reach.OVERRIDERS and not has_overridden(class_name, method, table):
                    break
                if pattern.name != _DEFAULT or reach is _Reach.ANNOTATED_METHOD:
                    return Match(section, entry, pattern, bindings, matcher)
                default = default or Match(section, entry, pattern, bindings, matcher)
        return default

    def _candidates(self, method: MethodSymbol, table: Classes) -> Iterator[tuple[Section, _Reach, str]]:
        """Each section that may serve the method, with the reason and the class by which it does."""
        owner = method.owner
        for section in self._annotated(method.annotations):
            yield section, _Reach.ANNOTATED_METHOD, owner
        for symbol in lineage(owner, table):
            is_own = symbol.name == owner
            found = [(each, _Reach.OVERRIDERS) for each in self._sections_of(symbol.name)]
            found += [(each, _Reach.FAMILY) for each in self._sections_of(symbol.name + SUBCLASSES)]
            for section, reach in sorted(found, key=lambda pair: pair[0].file.is_shipped):
                yield section, _Reach.OWN if is_own else reach, symbol.name
            for section in self._annotated(symbol.annotations):
                yield section, _Reach.ANNOTATED_CLASS, symbol.name
        whole_package = self._sections_of(_package_of(owner))
        if whole_package and not (method.flags & ABSTRACT and function_method(owner, table)):
            for section in whole_package:
                yield section, _Reach.OWN, owner

    def _annotated(self, annotations: tuple[Annotation, ...]) -> list[Section]:
        """In the order of their files, so that the order of the annotations means nothing."""
        found = [section for each in annotations for section in self._sections_of(ANNOTATED + each.name)]
        return sorted(found, key=lambda each: (each.file.is_shipped, each.file.path, each.line))


@cache
def _library_files() -> dict[str, Path]:
    """For each package, the one file that has the models of all classes in it and below it."""
    index = tomllib.loads((_LIBRARIES / "index.toml").read_text(encoding="utf-8"))
    return {
        package: _LIBRARIES / f"{name}.models" for name, packages in index.items() for package in packages
    }


def _package_of(class_name: str) -> str:
    """As a section names it."""
    package, dot, _ = class_name.rpartition(".")
    return package + dot + WHOLE_PACKAGE


def _declaration(method_id: str, table: Classes) -> MethodSymbol | None:
    named = method_of(method_id)
    symbol = table.find_class(named.owner)
    overloads = symbol.methods.get(named.name, ()) if symbol else ()
    return next((method for method in overloads if method.descriptor == named.descriptor), None)
