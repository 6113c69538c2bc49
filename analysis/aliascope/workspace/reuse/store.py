"""What is kept of one world between runs, and its form on disk.

Invariant: all the IR and results in a store hold for the texts that it lists. A *segment* is the graph of
what one process read. It has all that its own roots depend on, but the questions of an older segment may have
been asked again since, and then what they read is in a newer one. So segments go oldest first.
"""

from __future__ import annotations

import marshal
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Final, NamedTuple, TypeAlias

REPORT: Final = ""
"""In place of a method's id: the result is that of the whole file."""

_MOST_SEGMENTS: Final = 400
_GROWTH: Final = 3
"""How many times the size of the largest run's segments all of them may take."""
_SMALL: Final = 4 << 20


class Root(NamedTuple):
    """Names a result."""

    file: str
    request: str
    """All else that it depends on, such as the rules that ran."""
    method: str


class Result(NamedTuple):
    packed: Any
    over_budget: tuple[str, ...]
    """The methods below it on which the points-to analysis gave up."""
    bodies: frozenset[tuple[str, str]] = frozenset()
    """For a report: the requests and methods of the stored results that it used."""


class Batch(NamedTuple):
    """What one process adds to a store."""

    world: bytes
    """A digest of the store's name and texts."""
    graph: bytes
    results: dict[Root, Result]
    lowered: dict[str, tuple[frozenset[str], bytes]]
    """For a file: the keys of some members, and a table of their IR."""


Results: TypeAlias = dict[tuple[str, str], tuple[int, Any, tuple[str, ...]]]
"""By request and method: the segment's number, and the parts of a `Result`."""


@dataclass(slots=True)
class StoredFile:
    """Its tables stay bytes, since a run needs few of them."""

    text: bytes
    """A digest."""
    outline: bytes
    lowered: bytes = b""
    reports: bytes = b""
    bodies: bytes = b""

    def results(self, of_bodies: bool) -> Results:
        return table_of(self.bodies if of_bodies else self.reports)

    def add_results(self, results: Results) -> None:
        if bodies := {key: each for key, each in results.items() if key[1] != REPORT}:
            self.bodies = marshal.dumps(self.results(True) | bodies)
        if reports := {key: each for key, each in results.items() if key[1] == REPORT}:
            self.reports = marshal.dumps(self.results(False) | reports)

    def drop_results(self, stale: set[tuple[int, str, str]], oldest: int = 0) -> None:
        """Those with this segment, request and method, and those of segments before `oldest`.

        A report rests on the results of the file's bodies, so it goes with any of them.
        """
        bodies, reports = self.results(True), self.results(False)
        kept_bodies, kept_reports = (
            {key: each for key, each in table.items() if each[0] >= oldest and (each[0], *key) not in stale}
            for table in (bodies, reports)
        )
        if len(kept_bodies) < len(bodies):
            self.bodies, self.reports = marshal.dumps(kept_bodies), b""
        elif len(kept_reports) < len(reports):
            self.reports = marshal.dumps(kept_reports)


@dataclass(slots=True)
class Store:
    files: dict[str, StoredFile] = field(default_factory=dict)
    segments: dict[int, bytes] = field(default_factory=dict)
    """By number, the oldest first."""
    largest_run: int = 0
    """The most bytes of segments that were added at once."""

    def to_bytes(self) -> bytes:
        files = {
            name: (each.text, each.outline, each.lowered, each.reports, each.bodies)
            for name, each in self.files.items()
        }
        return marshal.dumps((files, self.segments, self.largest_run))

    def add(self, batches: Iterable[Batch]) -> None:
        added = 0
        known: dict[str, frozenset[str]] = {}
        for batch in batches:
            number = max(self.segments, default=0) + 1
            if batch.graph:
                self.segments[number] = batch.graph
                added += len(batch.graph)
            by_file: dict[str, Results] = {}
            for (name, request, method), (packed, over_budget, bodies) in batch.results.items():
                # A spawned worker may have read another store, whose results this one could not follow.
                if not bodies or bodies <= self.files[name].results(of_bodies=True).keys():
                    by_file.setdefault(name, {})[request, method] = (number, packed, over_budget)
            for name, results in by_file.items():
                self.files[name].add_results(results)
            for name, (members, table) in batch.lowered.items():
                file = self.files[name]
                if not file.lowered:
                    file.lowered, known[name] = table, members
                elif not members <= known.get(name, frozenset()):
                    file.lowered = marshal.dumps(table_of(file.lowered) | table_of(table))
        self.largest_run = max(self.largest_run, added)
        self._drop_old_segments()

    def drop_all_results(self) -> None:
        self.segments.clear()
        for file in self.files.values():
            file.bodies = file.reports = b""

    def _drop_old_segments(self) -> None:
        size, count = sum(map(len, self.segments.values())), len(self.segments)
        while size > max(_GROWTH * self.largest_run, _SMALL) or len(self.segments) > _MOST_SEGMENTS:
            size -= len(self.segments.pop(min(self.segments)))
        for file in self.files.values() if len(self.segments) < count else ():
            file.drop_results(set(), min(self.segments))


def read_store(data: bytes | memoryview | None) -> Store:
    if data is None:
        return Store()
    files, segments, largest_run = marshal.loads(data)
    return Store({name: StoredFile(*parts) for name, parts in files.items()}, segments, largest_run)


def table_of(data: bytes) -> dict[Any, Any]:
    return marshal.loads(data) if data else {}
