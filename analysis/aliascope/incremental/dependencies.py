"""Who read what, as plain data that outlives the process.

The graph has a node for each cell below some *roots*, and no values. A later process knows which inputs have
changed, and follows the edges up from them to the roots that are *stale*.

A *question* is a node that the later process can find and compute again, since its memo has a name and its
key is plain data. It keeps a description of its answer. A change stops spreading at a question that gives the
same answer as before, just as it stops at a cell whose value comes out equal.
"""

from __future__ import annotations

import marshal
from array import array
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Final, NamedTuple

from aliascope.incremental.cells import Cell, Memo, Query

ROOT: Final = "root"
"""The kind of the roots. Their keys are chosen by whoever records the graph."""


class Kind(NamedTuple):
    """How the cells of one memo are stored."""

    name: str
    pack_key: Callable[[Any], Hashable]
    describe: Callable[[Any], Hashable] | None
    """None for an input, which has changed whenever it is in doubt."""
    is_optional: bool = False
    """Whether its cells read only cells, and so need be questions only where that may save work.

    The two functions may then raise `TypeError`, for a cell that cannot be stored.
    """


class Recorder:
    """Numbers the cells below the roots that it is given. They must all be clean."""

    def __init__(
        self, kinds: Mapping[Memo[Any, Any], Kind], hidden: Mapping[Cell, Sequence[Cell]] | None = None
    ) -> None:
        """`hidden` has what some cells depend on without having read it."""
        self._kinds = kinds
        self._hidden = hidden or {}
        self._numbers: dict[Cell, int] = {}
        self._readers: list[list[int]] = []
        self._rows: dict[str, list[tuple[int, Hashable, Hashable]]] = {ROOT: []}
        self._roots: dict[int, Hashable] = {}
        self._optional: dict[int, Query[Any, Any]] = {}
        self._wanted: set[int] = set()

    def add_root(self, key: Hashable, reads: Iterable[Cell]) -> None:
        number = len(self._readers)
        self._readers.append([])
        self._rows[ROOT].append((number, key, None))
        self._roots[number] = key
        self._add(number, reads)

    def add_question(self, query: Cell) -> None:
        if query not in self._numbers:
            self._add(self._new_node(query), self._inputs(query))
        self._wanted.add(self._numbers[query])

    def has(self, cell: Cell) -> bool:
        return cell in self._numbers

    def mark(self, cell: Cell) -> list[Hashable]:
        """For a cell whose mere presence matters. Gives the keys of the roots that depend on it.

        No optional question is left above it, where an equal answer could hide that it has gone.
        """
        found = [self._numbers[cell]] if cell in self._numbers else []
        seen = set(found)
        for number in found:  # grows while it is walked
            self._optional.pop(number, None)
            for reader in self._readers[number]:
                if reader not in seen:
                    seen.add(reader)
                    found.append(reader)
        return [self._roots[number] for number in found if number in self._roots]

    def finish(self) -> bytes:
        for number, query in self._optional.items():
            if len(self._readers[number]) > 1 or number in self._wanted:
                with suppress(TypeError):
                    self._add_row(number, query, self._kinds[query.memo])
        starts, readers = array("I", [0]), array("I")
        for each in self._readers:
            readers.extend(each)
            starts.append(len(readers))
        kinds = bytearray(len(self._readers))
        for code, rows in enumerate(self._rows.values(), 1):
            for row in rows:
                kinds[row[0]] = code
        tables = {name: marshal.dumps(rows) for name, rows in self._rows.items()}
        return marshal.dumps((starts.tobytes(), readers.tobytes(), bytes(kinds), tables))

    def _add(self, top: int, reads: Iterable[Cell]) -> None:
        numbers, readers = self._numbers, self._readers
        pending = [(top, reads)]
        while pending:
            reader, cells = pending.pop()
            for cell in cells:
                number = numbers.get(cell)
                if number is None:
                    number = self._new_node(cell)
                    pending.append((number, self._inputs(cell)))
                readers[number].append(reader)

    def _inputs(self, cell: Cell) -> Sequence[Cell]:
        hidden = self._hidden.get(cell)
        return cell.inputs() if hidden is None else [*cell.inputs(), *hidden]

    def _new_node(self, cell: Cell) -> int:
        number = self._numbers[cell] = len(self._readers)
        self._readers.append([])
        if isinstance(cell, Query):
            kind = self._kinds.get(cell.memo)
            if kind is not None and kind.is_optional:
                self._optional[number] = cell
            elif kind is not None:
                self._add_row(number, cell, kind)
        return number

    def _add_row(self, number: int, query: Query[Any, Any], kind: Kind) -> None:
        row = (
            number,
            kind.pack_key(query.key),
            None if kind.describe is None else kind.describe(query.value),
        )
        self._rows.setdefault(kind.name, []).append(row)


class Graph:
    """What a `Recorder` gave. The table of each kind is read when it is first needed."""

    def __init__(self, data: bytes) -> None:
        starts, readers, kinds, tables = marshal.loads(data)
        self._starts = array("I", starts)
        self._readers = array("I", readers)
        self._kinds: bytes = kinds
        self._names: list[str] = ["", *tables]
        self._tables: dict[str, bytes] = tables
        self._rows: dict[str, dict[int, tuple[int, Any, Any]]] = {}

    def rows(self, kind: str) -> dict[int, tuple[int, Any, Any]]:
        """For each node of a kind: its number, its key and its answer."""
        if kind not in self._rows:
            table = self._tables.get(kind)
            self._rows[kind] = {} if table is None else {row[0]: row for row in marshal.loads(table)}
        return self._rows[kind]

    def stale_roots(self, doubted: Iterable[int], has_changed: Callable[[str, Any, Any], bool]) -> list[Any]:
        """The keys of the roots that a change of these nodes reaches.

        `has_changed` is given the kind, the key and the old answer of each question on the way.
        """
        pending = list(doubted)
        seen = set(pending)
        stale: list[Any] = []
        for number in pending:  # grows while it is walked
            kind = self._names[self._kinds[number]]
            if kind:
                _, key, answer = self.rows(kind)[number]
                if kind == ROOT:
                    stale.append(key)
                elif not has_changed(kind, key, answer):
                    continue
            for reader in self._readers[self._starts[number] : self._starts[number + 1]]:
                if reader not in seen:
                    seen.add(reader)
                    pending.append(reader)
        return stale
