"""Which classes there are: those of source files, which hide those of the providers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from aliascope.frontend.symbols.changes import Source, changed_names
from aliascope.frontend.symbols.memo import K, Memo, V
from aliascope.frontend.symbols.model import ClassProvider, ClassSymbol
from aliascope.frontend.syntax.declarations import ClassDeclaration, FileDeclarations


class _Forgetful(Protocol):
    def forget(self, changed: set[str]) -> None: ...


class ClassIndex:
    """The lowest layer of `ClassTable`. It resolves nothing."""

    def __init__(self, providers: Sequence[ClassProvider]) -> None:
        self.generation = 0
        """Goes up whenever an answer may have changed."""
        self.lineages: dict[str, Any] = {}
        """What `inference_lineage` has worked out in this generation."""
        self._providers = tuple(providers)
        self._files: dict[str, FileDeclarations] = {}
        self._candidates: dict[str, dict[str, Source]] = {}
        self._sources: dict[str, Source] = {}
        self._package_sizes: dict[str, int] = {}
        self._extenders: dict[str, set[str]] = {}
        """For a simple name, the classes that have a supertype written with it."""
        self._compiled: dict[str, ClassSymbol | None] = {}
        self._memos: list[_Forgetful] = []

    def set_file(self, key: str, declarations: FileDeclarations | None) -> set[str]:
        """Add, replace or remove a file, and return the changed names.

        Of several files that declare one class, the one with the lowest key has it.
        """
        old = self._files.pop(key, None)
        if declarations is not None:
            self._files[key] = declarations
        changed: set[str] = set()
        if old == declarations:
            return changed
        touched: set[str] = set()
        for declared in old.classes if old else ():
            del self._candidates[declared.name][key]
            touched.add(declared.name)
        if declarations is not None:
            for declared in declarations.classes:
                self._candidates.setdefault(declared.name, {})[key] = Source(key, declarations, declared)
                touched.add(declared.name)
        for name in touched:
            self._elect(name, changed)
        self.generation += 1
        self.lineages = {}
        for memo in self._memos:
            memo.forget(changed)
        return changed

    def is_source(self, name: str) -> bool:
        return name in self._sources

    def hides_library_class(self, name: str) -> bool:
        """Whether a source class of this name would."""
        return self._compiled_class(name) is not None

    def file_of(self, name: str) -> str | None:
        """The key of the file whose declaration of the class counts."""
        source = self._sources.get(name)
        return source.key if source else None

    def declaration(self, name: str) -> ClassDeclaration | None:
        source = self._sources.get(name)
        return source.declared if source else None

    def file_declarations(self, name: str) -> FileDeclarations:
        """Those of the file of a source class."""
        return self._sources[name].file

    def has_package(self, name: str) -> bool:
        return bool(self._package_sizes.get(name)) or any(each.has_package(name) for each in self._providers)

    def class_flags(self, name: str) -> int | None:
        """None if there is no such class."""
        if source := self._sources.get(name):
            return source.declared.flags
        symbol = self._compiled_class(name)
        return symbol.flags if symbol else None

    def type_parameter_count(self, name: str, names: set[str]) -> int | None:
        """None if there is no such class."""
        names.add(name)
        if source := self._sources.get(name):
            return len(source.declared.type_parameters)
        symbol = self._compiled_class(name)
        return len(symbol.type_parameters) if symbol else None

    def _memo(self, compute: Callable[[K, set[str]], V]) -> Memo[K, V]:
        memo = Memo(compute)
        self._memos.append(memo)
        return memo

    def _compiled_class(self, name: str) -> ClassSymbol | None:
        if name not in self._compiled:
            found = (provider.find_class(name) for provider in self._providers)
            self._compiled[name] = next(filter(None, found), None)
        return self._compiled[name]

    def _elect(self, name: str, changed: set[str]) -> None:
        candidates = self._candidates[name]
        old, new = self._sources.pop(name, None), candidates[min(candidates)] if candidates else None
        if old is not None:
            self._package_sizes[old.file.package] -= 1
            for simple in written_supertypes(old.declared):
                self._extenders[simple].discard(name)
        if new is None:
            del self._candidates[name]
        else:
            self._sources[name] = new
            self._package_sizes[new.file.package] = self._package_sizes.get(new.file.package, 0) + 1
            for simple in written_supertypes(new.declared):
                self._extenders.setdefault(simple, set()).add(name)
        changed_names(old, new, changed)


def written_supertypes(declared: ClassDeclaration) -> list[str]:
    """Their simple names."""
    return [supertype.name.rpartition(".")[2] for supertype in declared.supertypes]
