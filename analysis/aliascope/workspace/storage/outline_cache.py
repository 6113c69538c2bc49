"""Keeps the outlines of a world's files on disk, so that a warm start parses only what it lowers."""

from __future__ import annotations

import marshal
import os
from pathlib import Path

from aliascope.frontend.syntax import SourceFile, storage
from aliascope.workspace.storage.cache import Entry, digest


class OutlineCache:
    """Serves one reading of one world. An outline is found by its file's name and text."""

    def __init__(self, world_label: bytes | None) -> None:
        """With no label, nothing is read from disk or written to it."""
        self._entry = None if world_label is None else Entry("outlines", world_label)
        data = self._entry.load() if self._entry else None
        self._stored: dict[bytes, bytes] = marshal.loads(data) if data else {}
        self._on_disk = dict(self._stored)

    def __len__(self) -> int:
        return len(self._stored)

    def add(self, outlines: dict[bytes, bytes]) -> None:
        """What `outlines_of` gave in another process."""
        self._stored |= outlines

    def find(self, path: Path, text: str) -> SourceFile | None:
        stored = self._stored.get(_key(path, text))
        return None if stored is None else storage.load(stored, text)

    def save(self, files: dict[Path, SourceFile]) -> None:
        """These files take the place of those that were stored."""
        if self._entry is not None and not (outlines := outlines_of(files)).items() <= self._on_disk.items():
            self._entry.save(marshal.dumps(outlines))


def outlines_of(files: dict[Path, SourceFile]) -> dict[bytes, bytes]:
    return {_key(path, file.text): storage.dump(file) for path, file in files.items()}


def _key(path: Path, text: str) -> bytes:
    return digest([os.fsencode(path.stem), text.encode("utf-8", "surrogatepass")])
