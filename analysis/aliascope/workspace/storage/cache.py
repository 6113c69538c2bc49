"""The disk cache: entries in the user's cache folder, each named by a digest of all that it depends on.

An entry is written whole or not at all and carries a checksum, so a fault of any kind is only a miss.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import Final

from aliascope import __version__
from aliascope.workspace.storage.disk import read_bytes, write_atomically

_CHECKSUM_SIZE: Final = 16
_LARGEST_ENTRY: Final = 1 << 30
_ENTRIES_KEPT: Final = 200


def cache_folder() -> Path:
    if chosen := os.environ.get("ALIASCOPE_CACHE"):
        return Path(chosen)
    if base := os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA"):
        return Path(base) / "aliascope"
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 - unlike `Path.home`, it never fails
    return home / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "aliascope"


def digest(parts: Iterable[bytes]) -> bytes:
    hashed = blake2b(digest_size=_CHECKSUM_SIZE)
    for part in parts:
        hashed.update(len(part).to_bytes(8, "little"))
        hashed.update(part)
    return hashed.digest()


def stamps(path: Path) -> bytes:
    """Changes whenever the file does, or any file in the folder."""
    files = [str(path)]
    for folder, folders, names in os.walk(path):
        folders[:] = sorted(set(folders) - {"__pycache__"})
        files += [os.path.join(folder, name) for name in sorted(names)]  # noqa: PTH118
    found: list[tuple[str, int, int, int]] = []
    for file in files[1:] or files:
        with suppress(OSError, ValueError):
            status = os.stat(file)  # noqa: PTH116
            found.append((file, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return ascii(found).encode()


@cache
def _build() -> bytes:
    """Tells this installation from any other, and from itself after an edit."""
    places = (Path(__file__).parents[2], Path(sys.executable))  # a frozen build's code is in its executable
    return digest([__version__.encode(), sys.version.encode(), *map(stamps, places)])


class Entry:
    """One slot of the cache. It holds the data of the latest `key` that was saved under its name."""

    def __init__(self, kind: str, name: bytes, key: bytes = b"") -> None:
        self._path = cache_folder() / kind / digest([name]).hex()
        self._key = digest([_build(), name, key])

    def load(self) -> bytes | None:
        try:
            stored = read_bytes(self._path, _LARGEST_ENTRY)
        except (OSError, ValueError):
            return None
        data = stored[_CHECKSUM_SIZE:]
        return data if stored[:_CHECKSUM_SIZE] == digest([self._key, data]) else None

    def save(self, data: bytes) -> None:
        """Does nothing where the cache cannot be written. The oldest entries make room."""
        with suppress(OSError, ValueError):
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_atomically(self._path, digest([self._key, data]) + data)
            entries = sorted(self._path.parent.iterdir(), key=lambda entry: entry.stat().st_mtime_ns)
            for old in entries[:-_ENTRIES_KEPT]:
                old.unlink()
