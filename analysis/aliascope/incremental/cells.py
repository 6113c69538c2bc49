"""Memoised values that know what they read.

A *cell* holds a value. An edit makes some cells *dirty*, and all that read them, at any depth, *suspect*.
Nothing is computed then. When a suspect cell is next asked for, it looks at what it read, in order, and
is computed again only if one of those values changed. A value that comes out equal stops the spread.

Invariant: all that a clean cell read is clean.

Who read what takes as much memory as the values do. Where no edit is expected, a cell does not know its
readers. If what it read is not to be stored either, a memo is a plain table.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, Final, Generic, TypeVar, cast

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class Cell:
    __slots__ = ("changed_at", "is_clean", "readers")

    def __init__(self, has_readers: bool) -> None:
        self.is_clean = False
        self.changed_at = 0
        self.readers: set[Cell] = set() if has_readers else _NO_READERS

    def inputs(self) -> Sequence[Cell]:
        """The cells that its value rests on, while it is clean."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Make it clean."""
        raise NotImplementedError

    def doubt(self, pending: list[Cell]) -> None:
        """Something that it read is in doubt. Adds to `pending` the cells that now are too."""
        if self.is_clean:
            self.is_clean = False
            pending.extend(self.readers)


_MISSING: Final = object()
_NO_READERS: Final[set[Cell]] = set()


class Tracker:
    """The clock, and the reads of the computation that is running."""

    __slots__ = ("expects_edits", "has_cells", "keeps_reads", "now", "reads")

    def __init__(self, expects_edits: bool, keeps_reads: bool = False) -> None:
        self.expects_edits = expects_edits
        self.keeps_reads = keeps_reads or expects_edits
        self.has_cells = False
        self.now = 1
        self.reads: dict[Cell, None] = {}

    def invalidate(self, queries: Iterable[Query[K, V]]) -> None:
        self.now += 1
        pending: list[Cell] = []
        for query in queries:
            query.verified_at = 0
            pending.append(query)
        while pending:
            pending.pop().doubt(pending)


def is_unchanged(cells: Iterable[Cell], since: int) -> bool:
    for cell in cells:
        if not cell.is_clean:
            cell.refresh()
        if cell.changed_at > since:
            return False
    return True


def subscribe(reader: Cell, old: Iterable[Cell], new: Iterable[Cell]) -> None:
    for cell in old:
        cell.readers.discard(reader)
    for cell in new:
        cell.readers.add(reader)


class Query(Cell, Generic[K, V]):
    __slots__ = ("key", "memo", "reads", "value", "verified_at")

    def __init__(self, memo: Memo[K, V], key: K) -> None:
        super().__init__(memo.tracker.expects_edits)
        memo.tracker.has_cells = True
        self.memo = memo
        self.key = key
        self.value: V | None = None
        self.reads: tuple[Cell, ...] = ()
        self.verified_at = 0
        """0 while it is dirty."""

    def inputs(self) -> Sequence[Cell]:
        return self.reads

    def refresh(self) -> None:
        tracker = self.memo.tracker
        if not self.verified_at or not is_unchanged(self.reads, self.verified_at):
            outer, tracker.reads = tracker.reads, {}
            try:
                value = self.memo.compute(self.key)
                reads = tuple(tracker.reads)
            except Exception:
                outer.update(tracker.reads)  # whoever catches it has learnt from them
                raise
            finally:
                tracker.reads = outer
            if tracker.expects_edits and (reads or self.reads):
                subscribe(self, self.reads, reads)
            self.reads = reads
            if not self.changed_at or value != self.value:
                self.value, self.changed_at = value, tracker.now
        self.verified_at = tracker.now
        self.is_clean = True


class Memo(Generic[K, V]):
    """A function of one key, with a cell for each key that it was asked about."""

    __slots__ = ("compute", "queries", "tracker", "values")

    def __init__(self, tracker: Tracker, compute: Callable[[K], V]) -> None:
        self.tracker = tracker
        self.compute = compute
        self.queries: dict[K, Query[K, V]] = {}
        self.values: dict[K, Any] | None = None if tracker.keeps_reads else {}

    def get(self, key: K) -> V:
        values = self.values
        if values is not None:
            value = values.get(key, _MISSING)
            if value is _MISSING:
                value = values[key] = self.compute(key)
            return value  # type: ignore[no-any-return]
        query = self.queries.get(key)
        if query is None:
            query = self.queries[key] = Query(self, key)
        if not query.is_clean:
            query.refresh()
        self.tracker.reads[query] = None
        return query.value  # type: ignore[return-value]  # `cast` is a call, and this is the hottest line

    def invalidate(self, keys: Iterable[K]) -> None:
        self.tracker.invalidate([self.queries[key] for key in keys if key in self.queries])

    def peek(self, key: K) -> V | None:
        """The last value, which may be out of date."""
        query = self.queries.get(key)
        return None if query is None else query.value

    def invalidate_where(self, test: Callable[[K, V], bool]) -> None:
        self.tracker.invalidate(
            [query for query in self._computed() if test(query.key, cast(V, query.value))]
        )

    def recheck(self, test: Callable[[K, V], bool]) -> None:
        """Compute these cells now, so that only the readers of those that differ come into doubt."""
        outer, self.tracker.reads = self.tracker.reads, {}
        try:
            self.invalidate_where(lambda key, value: test(key, value) and self.compute(key) != value)
        finally:
            self.tracker.reads = outer

    def _computed(self) -> list[Query[K, V]]:
        return [query for query in self.queries.values() if query.verified_at]

    def sweep(self) -> int:
        """Forget the cells that are in doubt and that nothing reads. Returns their number."""
        unread = [query for query in self.queries.values() if not query.is_clean and not query.readers]
        for query in unread:
            subscribe(query, query.reads, ())
            query.reads, query.verified_at, query.changed_at = (), 0, self.tracker.now + 1
            del self.queries[query.key]
        return len(unread)
