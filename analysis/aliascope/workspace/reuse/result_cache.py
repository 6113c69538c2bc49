"""Serves one engine the stored results that still hold, and stores the new ones.

The results are the findings of each body, and the report of each file. When the world's files differ from
those of the store, the stored graphs say which results are stale, and only those are worked out again.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import is_dataclass
from enum import Enum
from functools import cache
from pathlib import Path
from typing import Any, Final, TypeVar, cast

from aliascope.incremental.cells import Cell
from aliascope.incremental.dependencies import Graph, Kind, Recorder
from aliascope.ir import instructions, program, traits
from aliascope.rules import rule
from aliascope.workspace import checking, gaps, results, sources
from aliascope.workspace import context as contexts
from aliascope.workspace.context import Checked, RuleContext
from aliascope.workspace.projects import Project, World
from aliascope.workspace.reuse.differences import Differences, update_files
from aliascope.workspace.reuse.kept_ir import KeptIr
from aliascope.workspace.reuse.naming import root_of, store_name
from aliascope.workspace.reuse.questions import doubt_of, questions_of
from aliascope.workspace.reuse.records import Codec
from aliascope.workspace.reuse.store import REPORT, Batch, Result, Results, Root, read_store
from aliascope.workspace.storage.cache import Entry, digest
from aliascope.workspace.storage.library_signatures import signature_problems

R = TypeVar("R")

_LOG: Final = logging.getLogger(__name__)
_MODULES: Final = (instructions, program, traits, rule, results, sources, contexts, checking, gaps)
"""Those whose records may be stored."""
_NOTHING_FOUND: Final = Checked((), (), ())


class ResultCache:
    """Make it once the engine has all its files, and before it is asked anything."""

    def __init__(self, project: Project, world: World, context: RuleContext) -> None:
        self._project = project
        self._world = world
        self._context = context
        self._sources = context.engine.sources
        self._name = store_name(project, world)
        self._codec = Codec(root_of(project, world), _MODULES)
        self._questions = questions_of(context, self._codec)
        self._store = read_store(Entry("results", self._name).load())
        self._differences = Differences()
        """What the store's results have not been held against yet."""
        self._is_unsaved = False
        self._version = -1
        """That of the sources which the store has."""
        self._bodies: dict[str, Results] = {}
        self._over_budget: set[str] = set()
        """Below the stored results that the report at hand has used."""
        self._all_over_budget: set[str] = set()
        self._new_reports: dict[Root, tuple[Result, tuple[Cell, ...]]] = {}
        self._collected: set[Root] = set()
        self._ir = self._follow_files()

    def follow_edits(self) -> None:
        """Drops what the files' changes have made stale. Until then, a change ends all use of results."""
        if self._version != self._sources.version and not self._sources.has_last_good_bodies():
            self._ir = self._follow_files()
        self._is_current()

    def checked(self, path: Path, rules: frozenset[str], method_id: str) -> Checked | None:
        if not self._is_current():
            return None
        name = self._codec.pack_text(str(path))
        if name not in self._bodies:
            self._bodies[name] = self._store.files[name].results(of_bodies=True)
        found = self._bodies[name].get((_request_for(rules), method_id))
        if found is None:
            return None
        self._note_over_budget(found[2])
        return _NOTHING_FOUND if found[1] is None else cast(Checked, self._codec.unpack(found[1]))

    def over_budget(self) -> set[str]:
        return self._all_over_budget if self._version == self._sources.version else set()

    def stored_report(self, path: Path, request: str) -> object | None:
        stored = self._store.files.get(self._codec.pack_text(str(path))) if self._is_current() else None
        found = stored.results(of_bodies=False).get((request, REPORT)) if stored else None
        if found is None:
            return None
        self._note_over_budget(found[2])
        return cast(object, self._codec.unpack(found[1]))

    def new_report(
        self, path: Path, request: str, compute: Callable[[], R], is_sound: Callable[[R], bool]
    ) -> R:
        """`compute()`, which is noted with what it reads. The next `collect` must come before any edit."""
        tracker = self._context.engine.tracker
        tracker.reads, self._over_budget = {}, set()
        self._context.forget_notes()
        report = compute()
        if self._is_current() and is_sound(report):
            root = Root(self._codec.pack_text(str(path)), request, REPORT)
            self._new_reports[root] = Result(report, tuple(self._over_budget)), tuple(tracker.reads)
        return report

    def collect(self, files_of_others: Iterable[Path] = ()) -> Batch | None:
        """All that is new in this process, but the IR of the files that other processes check."""
        reports, self._new_reports = self._new_reports, {}
        if not self._is_current() or signature_problems(self._context.engine.libraries):
            return None  # a library's fault shows only once its class is read, so nothing may hide that
        new = {root: each for root, each in self._new_bodies() if root not in self._collected} | reports
        self._collected.update(new)
        recorder = self._recorder()
        for root, (_, reads) in new.items():
            recorder.add_root(tuple(root), reads)
        failed = {root for cell in self._context.failed_cells() for root in recorder.roots_above(cell)}
        over_budget = {root: set(result.over_budget) for root, (result, _) in new.items()}
        for method, cell in self._context.over_budget_cells():
            for key in recorder.roots_above(cell):
                over_budget[cast(Root, key)].add(method)
        packed = {
            root: Result(self._pack(result.packed), tuple(sorted(over_budget[root])))
            for root, (result, _) in new.items()
            if root not in failed
        }
        lowered = self._ir.new_tables(map(str, files_of_others))
        return Batch(self._texts(), recorder.finish() if new else b"", packed, lowered)

    def save(self, batches: Iterable[Batch]) -> None:
        """Those of other worlds are left out, and so are those of a process that read other texts."""
        texts = self._texts()
        own = [each for each in batches if each.world == texts and (each.results or each.lowered)]
        if not self._is_current() or not (own or self._is_unsaved):
            return
        self._store.add(own)
        self._bodies.clear()
        self._ir = self._serve_ir()
        if store_name(self._project, self._world) == self._name:  # no library has changed meanwhile
            Entry("results", self._name).save(self._store.to_bytes())
        self._is_unsaved = False

    def _follow_files(self) -> KeptIr:
        files = {self._codec.pack_text(key): each.file for key, each in self._sources.documents.items()}
        self._is_unsaved |= update_files(self._store, files, self._differences)
        self._version = self._sources.version
        self._sources.changed_names.clear()
        self._bodies.clear()
        self._collected.clear()
        self._new_reports.clear()
        self._all_over_budget.clear()
        return self._serve_ir()

    def _serve_ir(self) -> KeptIr:
        kept = KeptIr(self._store, self._sources, self._codec)
        self._sources.find_stored = kept.find
        return kept

    def _is_current(self) -> bool:
        """Whether the store's results are those of the engine's files. It first drops the stale ones."""
        if self._version != self._sources.version:
            return False
        if self._differences.files or self._differences.has_other_declarations:
            tracker = self._context.engine.tracker
            reads, tracker.reads = tracker.reads, {}
            try:
                self._drop_stale_results()
            finally:
                tracker.reads = reads
            self._differences = Differences()
        return True

    def _drop_stale_results(self) -> None:
        store, engine = self._store, self._context.engine
        if any(engine.table.hides_library_class(name) for name in self._differences.classes):
            store.drop_all_results()  # the bodies of models are linked to such a class
            return
        asked: dict[str, dict[Any, Any]] = {}
        cells: list[Cell] = []

        def has_changed(kind: str, key: Any, answer: Any) -> bool:
            memo, _, describe = self._questions[kind]
            if describe is not None and key not in asked.setdefault(kind, {}):
                engine.poll()
                asked[kind][key] = describe(memo.get(unpacked := self._codec.unpack(key)))
                cells.append(memo.queries[unpacked])
            return describe is None or bool(asked[kind][key] != answer)

        stale: dict[str, set[tuple[int, str, str]]] = {}
        try:
            for number, data in reversed(store.segments.items()):
                graph = Graph(data)
                for name, request, method in graph.stale_roots(self._doubted(graph, asked), has_changed):
                    stale.setdefault(name, set()).add((number, request, method))
        except Exception as error:  # whatever asks it again will meet the error, and report it
            _LOG.debug("A stored question could not be asked again", exc_info=error)
            store.drop_all_results()
            return
        for name in stale.keys() & store.files.keys():
            store.files[name].drop_results(stale[name])
        recorder = self._recorder()
        for cell in cells:
            if cell.inputs():
                recorder.add_question(cell)
        if any(recorder.has(cell) for cell in self._context.failed_cells()):
            store.drop_all_results()
        elif any(cell.inputs() for cell in cells):
            store.add([Batch(b"", recorder.finish(), {}, self._ir.new_tables(()))])
            self._ir = self._serve_ir()

    def _doubted(self, graph: Graph, asked: dict[str, dict[Any, Any]]) -> Iterator[int]:
        """With the questions that were `asked` for newer segments, which know what they read nowadays."""
        for kind, question in self._questions.items():
            if answers := asked.get(kind):
                yield from [number for number, key, _ in graph.rows(kind).values() if key in answers]
            if (is_in_doubt := doubt_of(question.source, self._differences)) is not None:
                yield from [number for number, key, _ in graph.rows(kind).values() if is_in_doubt(key)]

    def _new_bodies(self) -> Iterator[tuple[Root, tuple[Result, tuple[Cell, ...]]]]:
        for (method, rules), checked, cell in self._context.checked_cells():
            home = self._sources.home.get(method)
            if home is not None:
                root = Root(self._codec.pack_text(home.file), _request_for(rules), method)
                yield root, (Result(checked, ()), (cell,))

    def _recorder(self) -> Recorder:
        pack = self._codec.pack
        kinds = {each.memo: Kind(name, pack, each.describe) for name, each in self._questions.items()}
        return Recorder(kinds, self._sharers())

    def _sharers(self) -> dict[Cell, list[Cell]]:
        """The readers of each value that is an object with state.

        One of them may leave in it what it learnt of the program, where another finds it without a read.
        So such a value is taken to depend on all its readers.
        """
        queries = [each for each in self._context.engine.memoised.queries.values() if each.is_clean]
        found: dict[Cell, list[Cell]] = {each: [] for each in queries if _has_state(each.value)}
        for reader in queries if found else ():
            for cell in found.keys() & reader.reads:
                found[cell].append(reader)
        return found

    def _pack(self, value: object) -> Any:
        return None if value == _NOTHING_FOUND else self._codec.pack(value)

    def _note_over_budget(self, methods: tuple[str, ...]) -> None:
        self._over_budget.update(methods)
        self._all_over_budget.update(methods)

    def _texts(self) -> bytes:
        files = sorted(self._store.files.items())
        return digest([self._name, *[name.encode("utf-8", "replace") + each.text for name, each in files]])


@cache
def _request_for(rules: frozenset[str]) -> str:
    return " ".join(sorted(rules))


def _has_state(value: object) -> bool:
    is_plain = value is None or isinstance(value, tuple | frozenset | str | int | Enum | dict | list | set)
    return not is_plain and not is_dataclass(value)
