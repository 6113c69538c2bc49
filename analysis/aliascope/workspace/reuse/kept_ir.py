"""The IR of a store's members, read as it is asked for, and that which a process adds."""

from __future__ import annotations

import marshal
from collections.abc import Iterable
from typing import Any, Final

from cachetools import LRUCache

from aliascope.frontend.lowering import Lowered
from aliascope.frontend.syntax import Member
from aliascope.ir.packing import Packer, Unpacker
from aliascope.workspace.reuse.records import Codec
from aliascope.workspace.reuse.store import Store, table_of
from aliascope.workspace.sources import Home, Sources

_TABLES_HELD: Final = 200


class KeptIr:
    """A member's row has its fingerprint, the names that it looked up, and the rest as bytes."""

    def __init__(self, store: Store, sources: Sources, codec: Codec) -> None:
        self._store = store
        self._sources = sources
        self._codec = codec
        self._unpacker = Unpacker()
        self._tables: LRUCache[str, dict[str, Any]] = LRUCache(_TABLES_HELD)

    def find(self, home: Home, member: Member) -> Lowered | None:
        """Also after edits, if they changed neither the member nor a name that it looked up."""
        row = self._table(home.file).get(home.member)
        if row is None or row[0] != member.fingerprint or member.problem:
            return None
        if not self._sources.changed_names.isdisjoint(row[1]):
            return None
        bodies, source_maps, interfaces, problem = marshal.loads(row[2])
        return Lowered(
            bodies={packed[0]: self._unpacker.body(packed) for packed in bodies},
            source_maps={id_: self._unpacker.source_map(packed) for id_, packed in source_maps},
            interfaces=interfaces,
            names=row[1],
            problem=problem,
        )

    def new_tables(self, skipped: Iterable[str]) -> dict[str, tuple[frozenset[str], bytes]]:
        """The IR that the engine has and the store lacks, but for that of some files."""
        by_file: dict[str, dict[str, Lowered]] = {}
        for query in self._sources.lowered.queries.values():
            if query.is_clean and query.value is not None and not query.value.problem:
                by_file.setdefault(query.key.file, {})[query.key.member] = query.value
        found: dict[str, tuple[frozenset[str], bytes]] = {}
        for key in by_file.keys() - set(skipped):
            members, known, packer = self._sources.documents[key].file.members, self._table(key), Packer()
            table = {
                name: (members[name].fingerprint, each.names, _packed(each, packer))
                for name, each in by_file[key].items()
                if name not in known
            }
            if table:
                found[self._codec.pack_text(key)] = frozenset(table), marshal.dumps(table)
        return found

    def _table(self, key: str) -> dict[str, Any]:
        table = self._tables.get(key)
        if table is None:
            stored = self._store.files.get(self._codec.pack_text(key))
            table = self._tables[key] = table_of(stored.lowered) if stored else {}
        return table


def _packed(lowered: Lowered, packer: Packer) -> bytes:
    bodies = [packer.body(each) for each in lowered.bodies.values()]
    source_maps = [(id_, packer.source_map(each)) for id_, each in lowered.source_maps.items()]
    return marshal.dumps((bodies, source_maps, lowered.interfaces, lowered.problem))
