"""Brings a store's texts and IR up to a world's present files, and says which inputs have changed."""

from __future__ import annotations

import marshal
from collections.abc import Mapping
from dataclasses import dataclass, field

from aliascope.frontend.symbols.index import ClassIndex
from aliascope.frontend.syntax import SourceFile, storage
from aliascope.frontend.syntax.declarations import FileDeclarations
from aliascope.workspace.reuse.store import Store, StoredFile, table_of
from aliascope.workspace.storage.cache import digest


@dataclass(slots=True)
class Differences:
    """Files are named as in the store."""

    files: set[str] = field(default_factory=set)
    """Those that came, went or have another text."""
    members: set[tuple[str, str]] = field(default_factory=set)
    """Those that may have another IR, by file and key."""
    words: set[bytes] = field(default_factory=set)
    """Those that some file has begun or ceased to spell."""
    classes: set[str] = field(default_factory=set)
    """Those of the files whose declarations changed, before and after."""
    has_other_files: bool = False
    has_other_declarations: bool = False
    members_with_ir: set[tuple[str, str]] | None = None
    """Once declarations have changed: the members that are known to have looked up none of them."""

    def is_member_in_doubt(self, member: tuple[str, str]) -> bool:
        return member in self.members or (
            self.members_with_ir is not None and member not in self.members_with_ir
        )


def update_files(store: Store, files: Mapping[str, SourceFile], found: Differences) -> bool:
    """Adds to `found`. Returns whether the store has changed."""
    if not store.files:
        store.files = {name: StoredFile(_text(file), storage.dump(file)) for name, file in files.items()}
        store.segments.clear()
        return True
    before: dict[str, FileDeclarations | None] = {}
    has_changed = False
    for name in sorted(store.files.keys() | files.keys()):
        stored, new = store.files.get(name), files.get(name)
        if stored and new and stored.text == _text(new) and stored.outline == storage.dump(new):
            continue
        has_changed = True
        old = storage.load(stored.outline, "") if stored else None
        if not (stored and old and new and stored.text == _text(new) and _is_same(old, new)):
            _compare(name, old, new, found)
        if old is None or new is None or old.declarations != new.declarations:
            before[name] = old.declarations if old else None
            found.classes.update(
                each.name for file in (old, new) if file for each in file.declarations.classes
            )
        if new is None:
            del store.files[name]
        elif stored is None:
            store.files[name] = StoredFile(_text(new), storage.dump(new))
        else:
            stored.text, stored.outline = _text(new), storage.dump(new)
            _drop_members(name, stored, found)
    if before:
        found.has_other_declarations = True
        _drop_readers(store, _changed_names(before, files), found)
    return has_changed


def _text(file: SourceFile) -> bytes:
    return digest([file.text.encode("utf-8", "surrogatepass")])


def _is_same(old: SourceFile, new: SourceFile) -> bool:
    """One text can be read in two ways, under another name or another configuration of Lombok."""
    return old.declarations == new.declarations and old.members == new.members


def _compare(name: str, old: SourceFile | None, new: SourceFile | None, found: Differences) -> None:
    found.files.add(name)
    found.has_other_files |= old is None or new is None
    found.words |= set(old.words.split() if old else ()) ^ set(new.words.split() if new else ())
    before, after = old.members if old else {}, new.members if new else {}
    is_read_alike = old and new and old.declarations.lombok == new.declarations.lombok
    for key in before.keys() | after.keys():
        was, now = before.get(key), after.get(key)
        if not (
            is_read_alike
            and was
            and now
            and was.fingerprint == now.fingerprint
            and was.problem == now.problem
        ):
            found.members.add((name, key))


def _drop_members(name: str, stored: StoredFile, found: Differences) -> None:
    table = table_of(stored.lowered)
    stored.lowered = marshal.dumps(
        {key: each for key, each in table.items() if (name, key) not in found.members}
    )


def _changed_names(before: dict[str, FileDeclarations | None], files: Mapping[str, SourceFile]) -> set[str]:
    """As the class table gives them, with those of the classes that another file now declares first."""
    index = ClassIndex([])
    for name, file in files.items():
        if name not in before:
            index.set_file(name, file.declarations)
    for name, declarations in before.items():
        index.set_file(name, declarations)
    classes = [each.name for name in before if name in files for each in files[name].declarations.classes]
    classes += [
        each.name for declarations in before.values() if declarations for each in declarations.classes
    ]
    homes = {each: index.file_of(each) for each in classes}
    changed: set[str] = set()
    for name in before:
        changed |= index.set_file(name, files[name].declarations if name in files else None)
    return changed | {each for each, home in homes.items() if index.file_of(each) != home}


def _drop_readers(store: Store, names: set[str], found: Differences) -> None:
    """Drops the IR that looked up one of these names."""
    found.members_with_ir = set()
    for name, stored in store.files.items():
        table = table_of(stored.lowered)
        kept = {key: each for key, each in table.items() if names.isdisjoint(each[1])}
        found.members_with_ir.update([(name, key) for key in kept])
        if len(kept) < len(table):
            found.members.update([(name, key) for key in table.keys() - kept.keys()])
            stored.lowered = marshal.dumps(kept)
