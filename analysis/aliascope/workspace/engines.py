"""Keeps one engine for each world in use, and brings edits to the engines that they concern."""

from __future__ import annotations

import gc
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from aliascope.rules.severity import Severity
from aliascope.workspace.documents import Document, Documents
from aliascope.workspace.memory import young_collections_only
from aliascope.workspace.projects import Project, Projects, World
from aliascope.workspace.storage.disk import is_file, is_folder

if TYPE_CHECKING:
    from aliascope.workspace.context import RuleContext
    from aliascope.workspace.reuse.result_cache import ResultCache
    from aliascope.workspace.storage.outline_cache import OutlineCache


class Loaded:
    """A world with its engine."""

    def __init__(self, project: Project, world: World, context: RuleContext) -> None:
        self.project = project
        self.world = world
        self.context = context
        self.pending: dict[Path, None] = {}
        """The files whose current text the engine may not have."""
        self.outlines: OutlineCache | None = None
        """Until all of them have first been read."""
        self.results: ResultCache | None = None
        """From then on, where the cache is in use."""


class Engines:
    def __init__(self, overrides: Mapping[str, object], poll: Callable[[], None], use_cache: bool) -> None:
        self.use_cache = use_cache
        self.projects = Projects(overrides)
        self.documents = Documents()
        self.settings_buffers: dict[Path, str] = {}
        """An editor's text of settings files. Edits are made against it; only the saved text applies."""
        self.loaded: dict[World, Loaded] = {}
        self._spare: list[Loaded] = []
        """Engines of worlds that were read again. A new world takes over one with the same libraries."""
        self._poll = poll

    def context_of(self, path: Path) -> RuleContext:
        """The world in which a file is analysed, with every edit so far."""
        project = self.projects.project_of(path)
        return self.context_in(project, project.world_of(path))

    def context_in(self, project: Project, world: World) -> RuleContext:
        loaded = self.loaded.get(world) or self._load(project, world, is_for_batch=False)
        if loaded.pending:
            with young_collections_only():
                self._read_pending(loaded)
        return loaded.context

    def read_for_batch(self, files: Iterable[Path], jobs: int = 1, is_whole: bool = False) -> None:
        """Read the worlds of these files.

        Where most of a world is to be checked, its engine expects no edit, and is replaced if one comes.
        A workspace that has buffers does expect edits.
        """
        worlds: dict[World, list[Path]] = {}
        for path in files:
            worlds.setdefault(self.projects.project_of(path).world_of(path), []).append(path)
        for world, paths in worlds.items():
            is_most = 2 * len(paths) > len(world.files) and not self.documents.buffers
            if world not in self.loaded and (is_whole or is_most):
                self.documents.keep_few_trees()
                loaded = self._load(self.projects.project_of(paths[0]), world, is_for_batch=True)
                if jobs > 1:
                    from aliascope.workspace.batch.outlining import outline_in_parallel

                    outline_in_parallel(self.documents, loaded, jobs)
            self.context_of(paths[0])
            if results := self.loaded[world].results:
                results.follow_edits()

    def loaded_for(self, path: Path) -> Loaded:
        """A file's world, which must have been read."""
        return self.loaded[self.projects.project_of(path).world_of(path)]

    def save_signatures(self) -> None:
        """Caches what was inferred of jars since the last time."""
        for loaded in self.loaded.values():
            loaded.context.engine.libraries.save()

    def prepare_for_edits(self, path: Path) -> None:
        """Analyses an open file whose warnings came from the cache, so that its first edit is quick."""
        from aliascope.workspace.checking import severities

        rules = severities(self.projects.project_of(path).settings, Severity.INFORMATION)
        self.context_of(path).prepare_for_edits(path, rules)

    def save_results(self) -> None:
        """Caches all that was worked out, for the next start."""
        self.save_signatures()
        for loaded in list(self.loaded.values()):
            self.context_in(loaded.project, loaded.world)
            if loaded.results is not None:
                loaded.results.follow_edits()
                batch = loaded.results.collect()
                loaded.results.save([batch] if batch else [])

    def document(self, path: Path) -> Document:
        return self.documents.get(path, self.projects.project_of(path).encoding_of(path))

    def set_text(self, path: Path, text: str | None) -> None:
        self.documents.set_text(path, text)
        self._announce(path)

    def changed_on_disk(self, paths: Iterable[Path]) -> None:
        has_other_files = has_other_libraries = False
        projects = self.projects.loaded()
        for path in paths:
            if path.suffix == ".java":
                is_known = any(path in world.files for project in projects for world in project.worlds)
                has_other_files |= is_known != is_file(path)
                files = [path]
            elif reconfigured := self.documents.reconfigure(path):
                files = reconfigured
            elif any(project.depends_on(path) for project in projects):
                has_other_libraries, files = True, []
            elif os.path.splitext(path)[1] in (".class", ".jar") or is_file(path):  # noqa: PTH122
                continue
            else:
                files = self.documents.known_under(path)
                has_other_files |= bool(files) or (
                    is_folder(path) and next(path.rglob("*.java"), None) is not None
                )
            for file in files:
                self.documents.outdate(file)
                self._announce(file)
        if has_other_files or has_other_libraries:
            self.reload(None)
        if has_other_libraries:
            self._drop_spare_engines()

    def find_new_libraries(self) -> bool:
        """Whether a missing dependency has arrived. No editor watches the folders that they come to."""
        has_arrived = any(project.has_new_libraries() for project in self.projects.loaded())
        if has_arrived:
            self.reload(None)
            self._drop_spare_engines()
        return has_arrived

    def _drop_spare_engines(self) -> None:
        if self._spare:
            self._spare.clear()
            gc.collect()  # an engine is one large cycle, which young collections never reach

    def reload(self, overrides: Mapping[str, object] | None) -> None:
        self.projects.reload(overrides)
        self._drop_batch_engines()
        if self.loaded:
            self._spare = list(self.loaded.values())
            self.loaded.clear()

    def _read_pending(self, loaded: Loaded) -> None:
        engine = loaded.context.engine
        for each in list(loaded.pending):
            self._poll()
            engine.set_document(each, self._document_in(loaded, each))
            del loaded.pending[each]
        if loaded.outlines is not None:
            documents = engine.sources.documents.items()
            loaded.outlines.save({Path(key): each.file for key, each in documents if each.decoded})
            loaded.outlines = None
            self._open_results(loaded)

    def _open_results(self, loaded: Loaded) -> None:
        if self.use_cache:
            from aliascope.workspace.reuse.result_cache import ResultCache

            loaded.results = loaded.context.stored = ResultCache(loaded.project, loaded.world, loaded.context)

    def _drop_batch_engines(self) -> None:
        loaded = self.loaded.items()
        if worlds := [world for world, each in loaded if not each.context.engine.tracker.expects_edits]:
            for world in worlds:
                del self.loaded[world]
            gc.collect()

    def _announce(self, path: Path) -> None:
        self._drop_batch_engines()
        for loaded in self.loaded.values():
            loaded.pending[path] = None

    def _load(self, project: Project, world: World, is_for_batch: bool) -> Loaded:
        from aliascope.workspace.context import RuleContext
        from aliascope.workspace.engine import Engine
        from aliascope.workspace.reuse.naming import world_label
        from aliascope.workspace.storage.outline_cache import OutlineCache

        spare = next((each for each in self._spare if _can_serve(each, project, world)), None)
        if spare is None:
            engine = Engine(
                project.settings,
                world.classpath,
                self._poll,
                self.documents.keep_tree,
                self.use_cache,
                expects_edits=not is_for_batch,
            )
            context = RuleContext(engine, world.is_test)
        else:
            self._spare.remove(spare)
            context = spare.context
        loaded = self.loaded[world] = Loaded(project, world, context)
        if spare is not None:
            loaded.results = spare.results
        elif self.use_cache and world.files:
            loaded.outlines = OutlineCache(world_label(project, world))
        held = [Path(key) for key in context.engine.sources.documents]
        loaded.pending = dict.fromkeys([*world.files, *held, *sorted(self.documents.buffers)])
        return loaded

    def _document_in(self, loaded: Loaded, path: Path) -> Document | None:
        if path in loaded.world.files:
            return self.documents.get(path, loaded.world.files[path], loaded.outlines)
        if path in self.documents.buffers and self.projects.project_of(path).world_of(path) is loaded.world:
            return self.documents.get(path, None)
        return None


def _can_serve(spare: Loaded, project: Project, world: World) -> bool:
    old, new = spare.project.settings, project.settings
    same_analysis = replace(old, severities=new.severities, exclude=new.exclude) == new
    same_kind = (spare.world.classpath, spare.world.is_test) == (world.classpath, world.is_test)
    return same_analysis and same_kind and spare.project.root == project.root
