"""Outlines a world's files on several processes, before any of them is analysed."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Final

from aliascope.workspace.documents import Documents
from aliascope.workspace.engines import Loaded
from aliascope.workspace.storage.outline_cache import OutlineCache, outlines_of

_FILES_FOR_A_WORKER: Final = 50


def outline_in_parallel(documents: Documents, loaded: Loaded, jobs: int) -> None:
    """Leaves the outlines in `loaded`. Does nothing where most are stored, or workers start slowly."""
    outlines = OutlineCache(None) if loaded.outlines is None else loaded.outlines
    files = [each for each in loaded.world.files.items() if not documents.has(each[0])]
    workers = min(jobs, (len(files) - len(outlines)) // _FILES_FOR_A_WORKER)
    if workers <= 1:
        return
    from aliascope.workspace.batch.workers import deal, start_method

    parent = os.getpid()

    def outline(numbers: Iterator[int]) -> dict[bytes, bytes]:
        found: dict[bytes, bytes] = {}
        for path, encoding in map(files.__getitem__, numbers):
            file = documents.get(path, encoding, outlines).file
            if os.getpid() != parent or loaded.outlines is not None:
                found |= outlines_of({path: file})
        return found

    if start_method() == "fork":
        for found in deal(len(files), workers, outline, None):
            outlines.add(found)
        loaded.outlines = outlines
