"""Keeps the outlines of a world's files on disk, so that a warm start parses only what it lowers."""

from __future__ import annotations

import marshal
import os
from pathlib import Path

from aliascope.frontend.syntax import SourceFile, storage
from aliascope.workspace.storage.cache import Entry, digest


class OutlineCache:
    """Serves one reading of one world. An outline is found by its file's name and text."""

    def __init__(self, world_label: bytes) -> None:
        self._entry = Entry("outlines", world_label)
        data = self._entry.load()
        self._stored: dict[bytes, bytes] = marshal.loads(data) if data else {}

    def find(self, path: Path, text: str) -> SourceFile | None:
        stored = self._stored.get(_key(path, text))
        return None if stored is None else storage.load(stored, text)

    def save(self, files: dict[Path, SourceFile]) -> None:
        """These files take the place of those that were stored."""
        keys = {_key(path, file.text): file for path, file in files.items()}
        if not keys.keys() <= self._stored.keys():
            outlines = {key: self._stored.get(key) or storage.dump(file) for key, file in keys.items()}
            self._entry.save(marshal.dumps(outlines))


def _key(path: Path, text: str) -> bytes:
    return digest([os.fsencode(path.stem), text.encode("utf-8", "surrogatepass")])
