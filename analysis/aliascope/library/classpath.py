"""The classes of a project's jars and class folders, read as they are asked for.

The first entry that has a class wins. What cannot be read acts as if it were absent, and its entry
gets one message in `problems`.
"""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Final

from cachetools import LRUCache

from aliascope.frontend.symbols.model import ClassSymbol
from aliascope.ir.body import Body
from aliascope.ir.instructions import method_of
from aliascope.library.archives import MODULE_INFO, Archive, ArchiveError, open_archive
from aliascope.library.bytecode import method_body
from aliascope.library.class_symbols import class_symbol
from aliascope.library.classfile import ClassFile, read_supertypes
from aliascope.library.constant_pool import ClassFileError
from aliascope.library.jdk import imported_packages, jdk_index
from aliascope.library.linking import Classes, Linker
from aliascope.library.outline import Module, Outline

_CLASS_FILES_HELD: Final = 2000


class Classpath:
    """A `ClassProvider`, and a snapshot: make a new one when an entry changes on disk."""

    def __init__(self, entries: Sequence[Path]) -> None:
        self.entries = tuple(dict.fromkeys(entries))
        self._is_open = False
        self._archives: list[Archive] = []
        self._homes: dict[str, Archive] = {}
        self._packages: set[str] = set()
        self._problems: dict[Path, str] = {}
        self._symbols: dict[str, ClassSymbol | None] = {}
        self._files: LRUCache[str, ClassFile] = LRUCache(_CLASS_FILES_HELD)
        self._modules: dict[str, Module] | None = None
        self._digests: dict[Path, str] = {}
        self._subtypes: dict[Path, dict[str, list[str]]] = {}
        self._linker: Linker | None = None

    @property
    def problems(self) -> list[str]:
        """One message for each faulty entry. A fault in a class shows once that class has been read."""
        self._open()
        return [self._problems[entry] for entry in self.entries if entry in self._problems]

    def is_sound(self, entry: Path) -> bool:
        """Whether no fault has been met in an entry."""
        return entry not in self._problems

    def find_class(self, name: str) -> ClassSymbol | None:
        if name not in self._symbols:
            outline = self.outline(name)
            try:
                self._symbols[name] = None if outline is None else class_symbol(outline, self.outline)
            except ClassFileError as error:
                self._symbols[name] = None
                self._refuse(self._homes[name], name, error)
        return self._symbols[name]

    def has_package(self, name: str) -> bool:
        self._open()
        return name in self._packages

    def module_packages(self, name: str) -> tuple[str, ...]:
        """The packages that `import module` brings in. Empty for a module that no entry declares."""
        if self._modules is None:
            self._open()
            self._modules = {module.name: module for module in reversed(self._read_modules())}
        return imported_packages(name, self._find_module) if name in self._modules else ()

    def class_names(self, entry: Path) -> list[str]:
        """The classes that are taken from one entry."""
        self._open()
        return [name for name, archive in self._homes.items() if archive.path == entry]

    def home(self, class_name: str) -> Path | None:
        """The entry that a class is taken from."""
        self._open()
        archive = self._homes.get(class_name)
        return None if archive is None else archive.path

    def digest(self, entry: Path) -> str:
        """Of the entry's content, and of which of its classes are hidden by earlier entries."""
        if entry not in self._digests:
            self._open()
            digest = hashlib.sha256()
            for archive in self._archives:
                if archive.path == entry:
                    hidden = [name for name in archive.class_names() if self._homes.get(name) is not archive]
                    digest.update(ascii([archive.digest(), hidden]).encode())
            self._digests[entry] = digest.hexdigest()
        return self._digests[entry]

    def direct_subtypes(self, entry: Path) -> dict[str, list[str]]:
        """For each class or interface, the classes of one entry that name it as a supertype."""
        if entry not in self._subtypes:
            found: dict[str, list[str]] = {}
            for name in self.class_names(entry):
                try:
                    supertypes = read_supertypes(self._homes[name].read(name))
                except (ArchiveError, ClassFileError) as error:
                    self._refuse(self._homes[name], name, error)
                    continue
                for supertype in supertypes:
                    found.setdefault(supertype, []).append(name)
            self._subtypes[entry] = found
        return self._subtypes[entry]

    def outline(self, name: str) -> Outline | None:
        file = self.class_file(name)
        return None if file is None else file.outline

    def class_file(self, name: str) -> ClassFile | None:
        self._open()
        archive = self._homes.get(name)
        if archive is None:
            return None
        file = self._files.get(name)
        if file is None:
            try:
                file = ClassFile(archive.read(name))
                if file.outline.name != name:
                    raise ClassFileError(f"it holds the class {file.outline.name!r}")
            except (ArchiveError, ClassFileError) as error:
                self._refuse(archive, name, error)
                return None
            self._files[name] = file
        return file

    def body(self, method_id: str, table: Classes) -> Body | None:
        """None where no entry has code for the method, or where its code is malformed."""
        owner = method_of(method_id).owner
        file = self.class_file(owner)
        if file is None:
            return None
        if self._linker is None or self._linker.classes is not table:
            self._linker = Linker(table, self.class_file)
        try:
            return method_body(method_id, file, self._linker)
        except ClassFileError as error:
            self._refuse(self._homes[owner], method_id, error)
            return None

    def _open(self) -> None:
        if self._is_open:
            return
        self._is_open = True
        for entry in self.entries:
            try:
                archive = open_archive(entry)
            except ArchiveError as error:
                self._problems[entry] = f"{entry} is left off the classpath: {error}"
                continue
            self._archives.append(archive)
            for name in archive.class_names():
                if name not in self._homes and name != MODULE_INFO:
                    self._homes[name] = archive
                    self._packages.add(name.rpartition(".")[0])

    def _read_modules(self) -> list[Module]:
        modules: list[Module] = []
        for archive in self._archives:
            if MODULE_INFO in archive.class_names():
                try:
                    modules.append(ClassFile(archive.read(MODULE_INFO)).module())
                except (ArchiveError, ClassFileError) as error:
                    self._refuse(archive, MODULE_INFO, error)
        return modules

    def _find_module(self, name: str) -> Module:
        return (self._modules or {}).get(name) or Module(name, jdk_index().module_packages(name), ())

    def _refuse(self, archive: Archive, what: str, error: Exception) -> None:
        self._problems.setdefault(archive.path, f"{archive.path}: {what!r} cannot be read: {error}")
