"""Keeps the inferred signatures of each jar, as signature text, under a digest of the jar's content.

Signatures that called only into their own jar and the JDK serve any project that has the jar. Those that
called further are kept apart, and serve only the same classpath.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Protocol

from aliascope.analyses.signatures.compiled_program import CompiledProgram
from aliascope.analyses.signatures.ids import owner_of, receiver_of
from aliascope.analyses.signatures.reading import SignatureFile
from aliascope.analyses.signatures.signature import Signature
from aliascope.analyses.signatures.text import FORMAT, VERSION, FieldNames, class_text
from aliascope.library.jdk import jdk_index


class Slot(Protocol):
    """A place on disk. Data that was damaged, or saved by another version, is not given back."""

    def load(self) -> bytes | None: ...

    def save(self, data: bytes) -> None: ...


class _Shelf:
    def __init__(self, slot: Slot, fields: FieldNames) -> None:
        self.added: dict[str, dict[str, Signature]] = {}
        self._slot = slot
        self._fields = fields
        self.stored = self._load()

    def save(self) -> None:
        """Keeps what another process has saved in the meantime."""
        if not self.added:
            return
        stored = self._load()
        sections = {name: stored.section(name) for name in stored.class_names()}
        for name, signatures in self.added.items():
            sections[name] = class_text(name, stored.signatures(name) | signatures, self._fields)
        self._slot.save("".join([f"{FORMAT} {VERSION}\n", *sections.values()]).encode())
        self.added = {}

    def _load(self) -> SignatureFile:
        return SignatureFile((self._slot.load() or b"").decode(), self._fields, lambda *_: None)


class JarCache:
    def __init__(self, program: CompiledProgram, open_slot: Callable[[str], Slot]) -> None:
        """`open_slot` gives the place for a name. It must allow for the limits, models and loaded files."""
        self._program = program
        self._open_slot = open_slot
        self._fields = FieldNames(program.class_symbol)
        self._shelves: dict[tuple[Path, bool], _Shelf] = {}
        self._far_reaching: set[str] = set()

    def get(self, method_id: str, entry: Path) -> Signature | None:
        found = self._shelf(entry, False).stored.signature(method_id)
        if found is None and (found := self._shelf(entry, True).stored.signature(method_id)) is not None:
            self._far_reaching.add(method_id)
        return found

    def add(self, signatures: dict[str, Signature], callees: set[str], field_owners: set[str]) -> None:
        """The members of one SCC. An empty callee is a call that another classpath might resolve."""
        homes = {self._program.home(owner_of(member)) for member in signatures}
        classes = {owner_of(callee) for callee in callees} | field_owners
        classes.update([receiver_of(each) for each in (*signatures, *callees)])
        reaches_far = (
            len(homes) > 1
            or "" in callees
            or not callees.isdisjoint(self._far_reaching)
            or not all(self._is_near(name, homes) for name in classes - {""} if "#" not in name)
        )
        for member, signature in signatures.items():
            if (home := self._program.home(owner_of(member))) is not None:
                self._shelf(home, reaches_far).added.setdefault(owner_of(member), {})[member] = signature
        if reaches_far:
            self._far_reaching.update(signatures)

    def save(self) -> None:
        """A faulty jar is not cached, so that its fault is met and reported every time."""
        for (entry, _), shelf in self._shelves.items():
            if self._program.classpath.is_sound(entry):
                shelf.save()

    def _is_near(self, class_name: str, homes: set[Path | None]) -> bool:
        """Whether the class and its supertypes are all in the jar or the JDK."""
        program = self._program
        return all(
            jdk_index().find_class(name) is not None or program.home(name) in homes - {None}
            for name in (class_name, *program.table.ancestors(class_name))
        )

    @cached_property
    def _classpath_digest(self) -> str:
        classpath = self._program.classpath
        return " ".join([classpath.digest(entry) for entry in classpath.entries])

    def _shelf(self, entry: Path, reaches_far: bool) -> _Shelf:
        if (entry, reaches_far) not in self._shelves:
            name = self._program.classpath.digest(entry)
            slot = self._open_slot(f"{name} in {self._classpath_digest}" if reaches_far else name)
            self._shelves[entry, reaches_far] = _Shelf(slot, self._fields)
        return self._shelves[entry, reaches_far]
