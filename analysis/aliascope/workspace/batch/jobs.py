"""What a batch does with each file, and how a file's result is found in the cache."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from aliascope.workspace.checking import Share, check_file, close_share
from aliascope.workspace.engines import Engines, Loaded
from aliascope.workspace.gaps import skipped_parts
from aliascope.workspace.queries.methods import method_reports
from aliascope.workspace.results import CheckRequest
from aliascope.workspace.reuse.naming import presentation
from aliascope.workspace.reuse.store import Batch


class SummaryRequest(NamedTuple):
    name: str | None


class Part(NamedTuple):
    """What one process gives."""

    share: Share
    batches: list[Batch]


class Job:
    """One request on the files of worlds that have been read. A file's result may read only cells."""

    def __init__(self, engines: Engines, request: CheckRequest | SummaryRequest) -> None:
        self._engines = engines
        self._request = request
        self._keys: dict[Loaded, str] = {}

    def stored(self, path: Path) -> Share | None:
        loaded = self._engines.loaded_for(path)
        if loaded.results is None or not self._stands_alone(loaded, path):
            return None
        found = loaded.results.stored_report(path, self._key(loaded))
        return found if isinstance(found, Share) else None

    def run(self, paths: Iterable[Path], dealt: Iterable[Path]) -> Part:
        """`dealt` are the files of all processes."""
        engines, share, others = self._engines, Share(), set(dealt)
        for path in paths:
            loaded = engines.loaded_for(path)
            if loaded.results is None:
                share.add(self._analyse(path))
            else:
                analyse, is_sound = partial(self._analyse, path), partial(self._is_sound, loaded, path)
                share.add(loaded.results.new_report(path, self._key(loaded), analyse, is_sound))
            engines.documents.drop_tree(path)
            others.discard(path)
        close_share(engines, share)
        batches = [each.results.collect(others) for each in engines.loaded.values() if each.results]
        return Part(share, [each for each in batches if each])

    def _analyse(self, path: Path) -> Share:
        engines, request, share = self._engines, self._request, Share()
        if isinstance(request, CheckRequest):
            check_file(engines, path, request, share)
        else:
            context = engines.context_of(path)
            share.methods[path] = method_reports(context, path, request.name is not None, request.name)
            share.problems.update(skipped_parts(engines, path, with_syntax_errors=True))
        return share

    def _key(self, loaded: Loaded) -> str:
        """All that a result may learn other than from cells and the world's libraries."""
        if loaded not in self._keys:
            settings, documents = loaded.project.settings, loaded.context.engine.sources.documents
            parts: list[object] = [self._request, presentation(settings)]
            if isinstance(self._request, CheckRequest) and self._request.with_fixes:
                parts.append(any(each.file.has_errors for each in documents.values()))
                parts.append(any(each.is_test and each.files for each in loaded.project.worlds))
            self._keys[loaded] = ascii(parts)
        return self._keys[loaded]

    def _stands_alone(self, loaded: Loaded, path: Path) -> bool:
        """False of a file that cannot be read or repeats another's class, which no cell says."""
        document, table = self._engines.document(path), loaded.context.engine.table
        classes = document.file.declarations.classes
        return not document.fault and all(table.file_of(each.name) == str(path) for each in classes)

    def _is_sound(self, loaded: Loaded, path: Path, share: Share) -> bool:
        has_failed = share.failed or loaded.context.failures.get(str(path))
        return not has_failed and self._stands_alone(loaded, path)
