"""Finds the stored results that a change has made stale, and records the graphs that tell."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import is_dataclass
from enum import Enum
from typing import Any, Final

from aliascope.incremental.cells import Cell
from aliascope.incremental.dependencies import Graph, Kind, Recorder
from aliascope.workspace.context import RuleContext
from aliascope.workspace.reuse.differences import Differences
from aliascope.workspace.reuse.questions import ANALYSES, doubt_of, pack_key, questions_of, unpack_key
from aliascope.workspace.reuse.records import Codec
from aliascope.workspace.reuse.store import Store

_LOG: Final = logging.getLogger(__name__)
_NO_ANSWER: Final = object()


def new_recorder(context: RuleContext, codec: Codec) -> Recorder:
    kinds = {
        each.memo: Kind(name, pack_key(name, codec), each.describe, is_optional=name == ANALYSES)
        for name, each in questions_of(context, codec).items()
    }
    return Recorder(kinds, _shared_reads(context))


class Review:
    """Holds a store's results against one set of differences."""

    def __init__(self, store: Store, differences: Differences, context: RuleContext, codec: Codec) -> None:
        self._store = store
        self._differences = differences
        self._context = context
        self._codec = codec
        self._questions = questions_of(context, codec)
        self._answers: dict[str, dict[Any, Any]] = {}
        self._asked: list[Cell] = []
        self._asks_analyses = not context.engine.tracker.expects_edits
        """Those are asked for the whole world, which pays only where most of it is to be checked."""

    def drop_stale_results(self) -> bytes:
        """Returns the graph of the questions that were asked again, or nothing if they read no cell."""
        store, context = self._store, self._context
        if any(context.engine.table.hides_library_class(name) for name in self._differences.classes):
            store.drop_all_results()  # the bodies of models are linked to such a class
            return b""
        try:
            stale = self._stale_results()
            if self._asks_analyses and any(context.over_budget_cells()):
                self._asks_analyses = False  # an equal answer would hide that an analysis now gives up
                stale = self._stale_results()
        except Exception as error:  # whatever asks it again will meet the error, and report it
            _LOG.debug("A stored question could not be asked again", exc_info=error)
            store.drop_all_results()
            return b""
        for name in stale.keys() & store.files.keys():
            store.files[name].drop_results(stale[name])
        readers = [cell for cell in self._asked if cell.inputs()]
        if not readers:
            return b""
        recorder = new_recorder(context, self._codec)
        for cell in readers:
            recorder.add_question(cell)
        if any(recorder.has(cell) for cell in context.failed_cells()):
            store.drop_all_results()
            return b""
        return recorder.finish()

    def _stale_results(self) -> dict[str, set[tuple[int, str, str]]]:
        """By file: the segment, the request and the method."""
        stale: dict[str, set[tuple[int, str, str]]] = {}
        self._answers = {}
        for number, data in reversed(self._store.segments.items()):
            graph = Graph(data)
            for name, request, method in graph.stale_roots(self._doubted(graph), self._has_changed):
                stale.setdefault(name, set()).add((number, request, method))
        return stale

    def _doubted(self, graph: Graph) -> Iterator[int]:
        """With the questions that were reached in newer segments, which know what they read nowadays."""
        for kind, question in self._questions.items():
            if answers := self._answers.get(kind):
                yield from [number for number, key, _ in graph.rows(kind).values() if key in answers]
            if (is_in_doubt := doubt_of(question.source, self._differences)) is not None:
                yield from [number for number, key, _ in graph.rows(kind).values() if is_in_doubt(key)]

    def _has_changed(self, kind: str, key: Any, old: Any) -> bool:
        memo, _, describe = self._questions[kind]
        if describe is None:
            return True
        answers = self._answers.setdefault(kind, {})
        if key not in answers:
            answers[key] = _NO_ANSWER
            if kind != ANALYSES or self._asks_analyses:
                self._context.engine.poll()
                unpacked = unpack_key(kind, self._codec, key)
                value = memo.get(unpacked)
                self._asked.append(memo.queries[unpacked])
                with suppress(TypeError):  # it has become something that cannot be stored
                    answers[key] = describe(value)
        return bool(answers[key] != old)


def _shared_reads(context: RuleContext) -> dict[Cell, list[Cell]]:
    """For each value that is an object with state, all that its readers read.

    One of them may leave in it what it learnt of the program, where another finds it without a read.
    """
    queries = [each for each in context.engine.memoised.queries.values() if each.is_clean]
    found: dict[Cell, list[Cell]] = {each: [] for each in queries if _has_state(each.value)}
    for reader in queries if found else ():
        for cell in found.keys() & reader.reads:
            found[cell] += reader.reads
    return found


def _has_state(value: object) -> bool:
    is_plain = value is None or isinstance(value, tuple | frozenset | str | int | Enum | dict | list | set)
    return not is_plain and not is_dataclass(value)
