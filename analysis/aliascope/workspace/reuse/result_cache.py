"""Serves one engine the stored results that still hold, and stores the new ones.

The results are the findings of each body, and the report of each file. When the world's files differ from
those of the store, the stored graphs say which results are stale, and only those are worked out again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Final, TypeVar, cast

from aliascope.incremental.cells import Cell
from aliascope.incremental.dependencies import Recorder
from aliascope.workspace.context import Checked, RuleContext
from aliascope.workspace.projects import Project, World
from aliascope.workspace.reuse.differences import Differences, update_files
from aliascope.workspace.reuse.kept_ir import KeptIr
from aliascope.workspace.reuse.naming import root_of, store_name
from aliascope.workspace.reuse.records import Codec
from aliascope.workspace.reuse.staleness import Review, new_recorder
from aliascope.workspace.reuse.store import REPORT, Batch, Result, Results, Root, read_store
from aliascope.workspace.storage.cache import Entry, digest
from aliascope.workspace.storage.library_signatures import signature_problems

R = TypeVar("R")

_NOTHING_FOUND: Final = Checked((), (), ())


class ResultCache:
    """Make it once the engine has all its files, and before it is asked anything."""

    def __init__(self, project: Project, world: World, context: RuleContext) -> None:
        self._project = project
        self._world = world
        self._context = context
        self._sources = context.engine.sources
        self._name = store_name(project, world)
        self._codec = Codec(root_of(project, world), self._protocol_objects)
        self._store = read_store(Entry("results", self._name).load())
        self._differences = Differences()
        """What the store's results have not been held against yet."""
        self._is_unsaved = False
        self._version = -1
        """That of the sources which the store has."""
        self._bodies: dict[str, Results] = {}
        self._used: set[tuple[str, str]] = set()
        """The stored results of bodies that the report at hand has used."""
        self._over_budget: set[str] = set()
        """The methods below those on which an analysis gave up."""
        self._all_over_budget: set[str] = set()
        self._met_in_review: list[tuple[str, Cell]] = []
        """The methods over budget that were solved for stored questions, which no result may need now."""
        self._new_reports: dict[Root, tuple[Result, tuple[Cell, ...]]] = {}
        self._collected: set[Root] = set()
        self._ir = self._follow_files()

    def follow_edits(self) -> None:
        """Drops what the files' changes have made stale. Until then, a change ends all use of results."""
        if self._version != self._sources.version and not self._sources.has_last_good_bodies():
            self._ir = self._follow_files()
        self._is_current()

    def checked(self, path: Path, rules: frozenset[str], method_id: str) -> Checked | None:
        # An editor analyses one file sooner than it asks all the questions to the class table again.
        if self._differences.has_other_declarations or not self._is_current():
            return None
        name = self._codec.pack_text(str(path))
        if name not in self._bodies:
            self._bodies[name] = self._store.files[name].results(of_bodies=True)
        found = self._bodies[name].get(key := (_request_for(rules), method_id))
        if found is None:
            return None
        self._used.add(key)
        self._note_over_budget(found[2])
        return _NOTHING_FOUND if found[1] is None else cast(Checked, self._codec.unpack(found[1]))

    def over_budget(self, solved: set[str]) -> set[str]:
        if self._version != self._sources.version:
            return solved
        if self._met_in_review and not self._context.engine.tracker.expects_edits:
            recorder = Recorder({})
            recorder.add_root(None, [cell for _, _, cell in self._context.checked_cells()])
            recorder.add_root(None, [cell for _, reads in self._new_reports.values() for cell in reads])
            unread = {cell for _, cell in self._met_in_review if not recorder.has(cell)}
            solved = {id_ for id_, cell in self._context.over_budget_cells() if cell not in unread}
        return solved | self._all_over_budget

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
        tracker.reads, self._used, self._over_budget = {}, set(), set()
        self._context.forget_notes()
        report = compute()
        if self._is_current() and is_sound(report):
            root = Root(self._codec.pack_text(str(path)), request, REPORT)
            result = Result(report, tuple(self._over_budget), frozenset(self._used))
            self._new_reports[root] = result, tuple(tracker.reads)
        return report

    def collect(self, files_of_others: Iterable[Path] = ()) -> Batch | None:
        """All that is new in this process, but the IR of the files that other processes check."""
        reports, self._new_reports = self._new_reports, {}
        if not self._is_current() or signature_problems(self._context.engine.libraries):
            return None  # a library's fault shows only once its class is read, so nothing may hide that
        new = {root: each for root, each in self._new_bodies() if root not in self._collected} | reports
        self._collected.update(new)
        recorder = new_recorder(self._context, self._codec)
        for root, (_, reads) in new.items():
            recorder.add_root(tuple(root), reads)
        failed = {root for cell in self._context.failed_cells() for root in recorder.mark(cell)}
        over_budget = {root: set(result.over_budget) for root, (result, _) in new.items()}
        for method, cell in self._context.over_budget_cells():
            for key in recorder.mark(cell):
                over_budget[cast(Root, key)].add(method)
        packed: dict[Root, Result] = {}
        for root, (result, _) in new.items():
            if root not in failed:
                with suppress(TypeError):  # it holds something that cannot be stored
                    packed[root] = Result(
                        self._pack(result.packed), tuple(sorted(over_budget[root])), result.bodies
                    )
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
        graph = Review(self._store, self._differences, self._context, self._codec).drop_stale_results()
        self._met_in_review = list(self._context.over_budget_cells())
        if graph:
            self._store.add([Batch(b"", graph, {}, self._ir.new_tables(()))])
            self._ir = self._serve_ir()

    def _protocol_objects(self) -> list[object]:
        checker = self._context.checker
        return [checker, checker.protocols, *checker.protocols.all]

    def _new_bodies(self) -> Iterator[tuple[Root, tuple[Result, tuple[Cell, ...]]]]:
        for (method, rules), checked, cell in self._context.checked_cells():
            home = self._sources.home.get(method)
            if home is not None:
                root = Root(self._codec.pack_text(home.file), _request_for(rules), method)
                yield root, (Result(checked, ()), (cell,))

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
