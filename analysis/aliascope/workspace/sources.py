"""One world's source files, their class table, and the IR of their members.

This is where the first two cut-offs are. Equal declarations change nothing outside their file. A member is
lowered again only if its text changed or a name that it looked up did, and an equal body stops there.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from enum import IntEnum
from pathlib import Path
from typing import Final, NamedTuple

from aliascope.frontend.lowering import Lowered, lower_member
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.table import ClassTable
from aliascope.frontend.syntax import Member, MemberKind, SourceFile
from aliascope.frontend.syntax.members import group_key
from aliascope.frontend.syntax.words import has_word
from aliascope.incremental.cells import Memo, Tracker
from aliascope.ir.body import INSTANCE_INITIALIZER, STATIC_INITIALIZER, Body
from aliascope.ir.instructions import method_of
from aliascope.ir.source_map import SourceMap
from aliascope.workspace.documents import Document

_LOG: Final = logging.getLogger(__name__)
REPEAT: Final = "it is declared twice"
_INITIALIZERS: Final = (INSTANCE_INITIALIZER, STATIC_INITIALIZER)


class Home(NamedTuple):
    """A member: its file's path as a string, and its key there."""

    file: str
    member: str


class Change(NamedTuple):
    """What an edit did to the declarations."""

    members: frozenset[str]
    """The simple names of the fields and methods that changed."""
    is_structural: bool
    """Whether a class, a header or an import did, so that any answer of the table may have."""


class Unspelled(IntEnum):
    """Which members may use a name without spelling it."""

    NONE = 0
    GENERATED = 1
    """Generated members and a record's compact constructor use fields that they do not name."""
    ALL = 2
    """As with the constructor that `super(...)` calls."""


class Sources:
    def __init__(
        self, table: ClassTable, tracker: Tracker, keep_tree: Callable[[Path, SourceFile], None]
    ) -> None:
        self.table = table
        self.documents: dict[str, Document] = {}
        self.errors: dict[Home, str] = {}
        """The members on which the lowering failed."""
        self.on_lowering: Callable[[Home], None] | None = None
        self.find_stored: Callable[[Home, Member], Lowered | None] | None = None
        """Gives a member's IR from an earlier run, if that still holds."""
        self.version = 0
        """Goes up whenever a text changes."""
        self.changed_names: set[str] = set()
        """Those of the class table, since whoever stores IR last cleared them."""
        self.file_of: Memo[str, str | None] = Memo(tracker, table.file_of)
        self.files_spelling: Memo[bytes, tuple[str, ...]] = Memo(tracker, self._find_files_spelling)
        self.members_spelling: Memo[tuple[str, bytes, Unspelled], tuple[Home, ...]] = Memo(
            tracker, self._find_members_spelling
        )
        self.file: Memo[str, SourceFile | None] = Memo(tracker, self._file)
        self.file_names: Memo[None, tuple[str, ...]] = Memo(tracker, lambda _: tuple(sorted(self.documents)))
        self.lowered: Memo[Home, Lowered | None] = Memo(tracker, self._lower)
        self.home: Memo[str, Home | None] = Memo(tracker, self._home)
        self.source_map: Memo[str, SourceMap | None] = Memo(tracker, self._source_map)
        self.lambda_interfaces: Memo[None, frozenset[str]] = Memo(tracker, self._lambda_interfaces)
        self.members_with_lambdas: Memo[str, tuple[Home, ...]] = Memo(tracker, self._find_lambdas)
        self._tracker = tracker
        self._keep_tree = keep_tree if tracker.expects_edits else None
        self._last_good: dict[Home, Lowered] = {}

    def memos(self) -> list[Callable[[], int]]:
        """The `sweep` of each memo."""
        found = [self.lowered.sweep, self.home.sweep, self.source_map.sweep, self.file.sweep]
        return [*found, self.files_spelling.sweep, self.members_spelling.sweep]

    def has_last_good_bodies(self) -> bool:
        """Whether some answers rest on a text that is gone."""
        return bool(self._last_good)

    def set_document(self, key: str, document: Document | None) -> Change | None:
        """Add, replace or remove a file. Returns None if no answer rests on declarations that changed."""
        old = self.documents.pop(key, None)
        if document is not None:
            self.documents[key] = document
        if old is None or document is None:
            self.file_names.invalidate([None])
        self.file.invalidate([key])
        if old is None or document is None or old.file is not document.file:
            self.version += 1
            if self.files_spelling.queries:
                self.files_spelling.invalidate(_words(old) ^ _words(document))
        if self._tracker.has_cells:
            self._replace_members(key, old, document)
        before, after = (
            old.file.declarations if old else None,
            document.file.declarations if document else None,
        )
        if before == after:
            return None
        names = self.table.set_file(key, after)
        if self.find_stored is not None:
            self.changed_names |= names
        if not self._tracker.has_cells:
            return None
        owners = {each.name for file in (before, after) if file for each in file.classes}
        self.file_of.recheck(lambda name, _: name in owners)
        is_structural = any("#" not in name for name in names)
        is_structural |= before is None or after is None or before.imports != after.imports
        change = Change(frozenset([name.partition("#")[2] for name in names]), is_structural)
        self.lowered.invalidate_where(
            lambda home, lowered: (
                (lowered is None and is_structural)
                or home in self.errors
                or (lowered is not None and not names.isdisjoint(lowered.names))
            )
        )
        self.home.invalidate_where(
            lambda id_, _: (
                is_structural or (owner := method_of(id_).owner) in owners or self._delegates(owner)
            )
        )
        return change

    def _delegates(self, class_name: str) -> bool:
        """Whether its methods follow those of other classes, through Lombok's `@Delegate`."""
        declared = self.table.declaration(class_name)
        return declared is not None and bool(declared.delegates)

    def body(self, method_id: str) -> Body | None:
        lowered = self._lowered_with(method_id)
        return None if lowered is None else lowered.bodies.get(method_id)

    def members_of(self, key: str) -> Iterator[tuple[Member, Lowered]]:
        """The members of a file that count, in the order of its text."""
        file = self.file.get(key)
        for member in file.members.values() if file else ():
            lowered = self.lowered.get(Home(key, member.key))
            if lowered is not None:
                yield member, lowered

    def member_of(self, method_id: str) -> tuple[str, SourceFile, Member] | None:
        home = self.home.get(method_id)
        file = self.file.get(home.file) if home else None
        member = file.members.get(home.member) if home and file else None
        return (home.file, file, member) if home and file and member else None

    def _replace_members(self, key: str, old: Document | None, new: Document | None) -> None:
        before, after = old.file.members if old else {}, new.file.members if new else {}
        is_open = new is not None and new.is_open
        changed: list[Home] = []
        has_other_lambdas = False
        for name in before.keys() | after.keys():
            was, now = before.get(name), after.get(name)
            if was and now and was.fingerprint == now.fingerprint and not (was.problem or now.problem):
                continue
            home = Home(key, name)
            changed.append(home)
            has_other_lambdas |= bool(was and was.has_lambda) != bool(now and now.has_lambda)
            self.errors.pop(home, None)
            if not (is_open and now and now.is_broken):
                self._last_good.pop(home, None)
            elif (
                was
                and not was.is_broken
                and (lowered := self.lowered.peek(home)) is not None
                and lowered.source_maps
            ):
                self._last_good[home] = replace(lowered, source_maps={}, problem=now.problem)
        self.lowered.invalidate(changed)
        if has_other_lambdas:
            self.members_with_lambdas.invalidate([key])

    def _file(self, key: str) -> SourceFile | None:
        document = self.documents.get(key)
        return None if document is None else document.file

    def _lower(self, home: Home) -> Lowered | None:
        """None for a member that is gone, or whose class another file declares first."""
        file = self._file(home.file)
        member = file.members.get(home.member) if file else None
        if file is None or member is None or self.file_of.get(member.owner) != home.file:
            return None
        if home in self._last_good:
            return self._last_good[home]
        stored = None if self.find_stored is None else self.find_stored(home, member)
        if stored is not None:
            return self._unless_repeated(home, stored)
        if self._keep_tree is not None:
            self._keep_tree(Path(home.file), file)
        elif not file.has_tree:
            return self._lower_with_file(home, file, member)
        return self._lower_member(home, file, member)

    def _lower_with_file(self, home: Home, file: SourceFile, member: Member) -> Lowered | None:
        """A batch needs nearly every member, so a tree that is parsed again serves them all, and goes."""
        lowered = self._lower_member(home, file, member)
        reads, self._tracker.reads = self._tracker.reads, {}
        try:
            for key in file.members if file.has_tree else ():
                if key != home.member:
                    self.lowered.get(Home(home.file, key))
        finally:
            self._tracker.reads = reads
        file.drop_tree()
        return lowered

    def _lower_member(self, home: Home, file: SourceFile, member: Member) -> Lowered | None:
        if self.on_lowering is not None:
            self.on_lowering(home)
        self.errors.pop(home, None)
        try:
            lowered = lower_member(file, member, self.table)
        except Exception as error:
            _LOG.debug("%s could not be lowered", member.key, exc_info=error)
            self.errors[home] = f"{type(error).__name__}: {error}"
            return None
        return self._unless_repeated(home, lowered)

    def _unless_repeated(self, home: Home, lowered: Lowered) -> Lowered:
        first = self.home.get(next(iter(lowered.bodies))) if lowered.bodies else None
        return lowered if first is None or first == home else Lowered(names=lowered.names, problem=REPEAT)

    def _home(self, method_id: str) -> Home | None:
        owner, name, descriptor = method_of(method_id)
        key, declared = self.table.file_of(owner), self.table.declaration(owner)
        if key is None or declared is None:
            return None
        if declared.member:
            return Home(key, declared.member)
        if name in _INITIALIZERS:
            return Home(key, group_key(owner, MemberKind(name)))
        for method in self.table.declared_methods(owner, name):
            if method.descriptor == descriptor:
                return Home(key, self.table.member_key(method) or "")
        return None

    def _lowered_with(self, method_id: str) -> Lowered | None:
        home = self.home.get(method_id)
        return None if home is None else self.lowered.get(home)

    def _source_map(self, method_id: str) -> SourceMap | None:
        lowered = self._lowered_with(method_id)
        return None if lowered is None else lowered.source_maps.get(method_id)

    def _find_files_spelling(self, word: bytes) -> tuple[str, ...]:
        spaced = b" " + word + b" "
        return tuple(sorted([key for key, each in self.documents.items() if spaced in each.file.words]))

    def _find_members_spelling(self, search: tuple[str, bytes, Unspelled]) -> tuple[Home, ...]:
        key, word, unspelled = search
        file = self.file.get(key)
        if file is None:
            return ()
        return tuple(
            [
                Home(key, member.key)
                for member in file.members.values()
                if unspelled is Unspelled.ALL
                or (unspelled is Unspelled.GENERATED and _may_be_generated(member))
                or _spells(file.data, word, member)
            ]
        )

    def _find_lambdas(self, key: str) -> tuple[Home, ...]:
        file = self._file(key)
        return (
            tuple(sorted([Home(key, m.key) for m in file.members.values() if m.has_lambda])) if file else ()
        )

    def _lambda_interfaces(self, _: None) -> frozenset[str]:
        homes = [home for key in self.file_names.get(None) for home in self.members_with_lambdas.get(key)]
        members = [self.lowered.get(home) for home in homes]
        return frozenset([name for lowered in members if lowered for name in lowered.interfaces.values()])


def _words(document: Document | None) -> set[bytes]:
    return set() if document is None else set(document.file.words.split())


def _may_be_generated(member: Member) -> bool:
    return member.kind is not MemberKind.METHOD or CONSTRUCTOR in member.key


def _spells(data: bytes, word: bytes, member: Member) -> bool:
    for start, end in member.ranges:  # noqa: SIM110 - faster
        if has_word(data, word, start, end):
            return True
    return False
