"""A batch's work in a form that a worker can take, whether it was forked or started afresh."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from aliascope.workspace.batch.jobs import Job, Part, SummaryRequest
from aliascope.workspace.engines import Engines
from aliascope.workspace.results import CheckRequest


class Dealt:
    """A worker that was not forked gets the projects and the buffers, and reads the files itself."""

    def __init__(self, engines: Engines, files: list[Path], request: CheckRequest | SummaryRequest) -> None:
        self._engines = engines
        self._files = files
        self._request = request

    def __call__(self, numbers: Iterator[int]) -> Part:
        self._engines.read_for_batch(self._files, is_whole=True)
        return Job(self._engines, self._request).run((self._files[at] for at in numbers), self._files)

    def __getstate__(self) -> tuple[Any, ...]:
        engines = self._engines
        return engines.projects, engines.documents.buffers, engines.use_cache, self._files, self._request

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        projects, buffers, use_cache, self._files, self._request = state
        self._engines = Engines(projects.overrides, lambda: None, use_cache)
        self._engines.projects, self._engines.documents.buffers = projects, buffers
