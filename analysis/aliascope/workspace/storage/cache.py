"""The disk cache: entries in the user's cache folder, each named by a digest of all that it depends on.

An entry is written whole or not at all and carries a checksum, so a fault of any kind is only a miss. Two
writers need no lock: the later one wins. No name holds the place of the installation or of a checkout.
"""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from hashlib import file_digest, sha256
from pathlib import Path
from typing import Final

from aliascope import __version__
from aliascope.workspace.storage.disk import read_bytes

_CHECKSUM_SIZE: Final = 16
_LARGEST_ENTRY: Final = 1 << 30
_DEFAULT_MEGABYTES: Final = 1024
_KINDS: Final = ("digests", "outlines", "reports", "results", "signatures")
_COMPILED: Final = (".so", ".pyd", ".pyc")
_OWN_NAME: Final = re.compile(r"[0-9a-f]{32}(\.[0-9a-f]+\.tmp)?")
_SMALL_ENTRY: Final = 1 << 12
"""Saving one that is smaller does not look at the size of the cache."""


def cache_folder() -> Path:
    if chosen := os.environ.get("ALIASCOPE_CACHE"):
        return Path(chosen)
    if base := os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA"):
        return Path(base) / "aliascope"
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 - unlike `Path.home`, it never fails
    return home / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "aliascope"


def digest(parts: Iterable[bytes]) -> bytes:
    hashed = sha256()
    for part in parts:
        hashed.update(len(part).to_bytes(8, "little"))
        hashed.update(part)
    return hashed.digest()[:_CHECKSUM_SIZE]


def size_limit() -> int:
    """In bytes."""
    chosen = os.environ.get("ALIASCOPE_CACHE_MB", "")
    return (int(chosen) if chosen.isdecimal() else _DEFAULT_MEGABYTES) << 20


def stamps(path: Path) -> bytes:
    """Changes whenever the file does, or any file in the folder."""
    found: list[tuple[str, int, int, int]] = []
    for file in _files_at(path):
        with suppress(OSError, ValueError):
            status = os.stat(file)  # noqa: PTH116
            found.append((file, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return ascii(found).encode()


def content_digest(path: Path) -> bytes:
    """Of a file or a folder, wherever it lies. It is read again only when its stamps change."""
    place, key = cache_folder() / "digests" / digest([os.fsencode(path)]).hex(), stamps(path)
    found = _load(place, key)
    if found is None:
        parts = [(os.fsencode(file.removeprefix(str(path))), _file_digest(file)) for file in _files_at(path)]
        found = digest(part for pair in parts for part in pair)
        _save(place, key, found)
    return found


def _files_at(path: Path) -> list[str]:
    files: list[str] = []
    for folder, folders, names in os.walk(path):
        folders[:] = sorted(set(folders) - {"__pycache__"})
        files += [os.path.join(folder, name) for name in sorted(names) if not name.endswith(_COMPILED)]  # noqa: PTH118
    return files or [str(path)]


def _file_digest(file: str) -> bytes:
    with suppress(OSError, ValueError):
        if os.path.isfile(file):  # noqa: PTH113
            with open(file, "rb") as stream:  # noqa: PTH123
                return file_digest(stream, sha256).digest()
    return b""


@cache
def _build() -> bytes:
    """Tells this engine from any other, and from itself after an edit.

    Its source and data decide, so the compiled engine in an editor and a pure one beside it share entries.
    """
    package = Path(__file__).parents[2]
    return digest([__version__.encode(), sys.byteorder.encode(), content_digest(package)])


class Entry:
    """One slot of the cache. It holds the data of the latest `key` that was saved under its name."""

    def __init__(self, kind: str, name: bytes, key: bytes = b"") -> None:
        assert kind in _KINDS
        self._path = cache_folder() / kind / digest([_build(), name]).hex()
        self._key = digest([_build(), name, key])

    def load(self) -> bytes | None:
        return _load(self._path, self._key)

    def save(self, data: bytes) -> None:
        """Does nothing where the cache cannot be written. The entries used longest ago make room."""
        _save(self._path, self._key, data)


def _checksum(key: bytes, data: bytes | memoryview) -> bytes:
    hashed = sha256(digest([key]))
    hashed.update(data)
    return hashed.digest()[:_CHECKSUM_SIZE]


def _load(path: Path, key: bytes) -> bytes | None:
    try:
        stored = read_bytes(path, _LARGEST_ENTRY)
    except (OSError, ValueError):
        return None
    if stored[:_CHECKSUM_SIZE] != _checksum(key, memoryview(stored)[_CHECKSUM_SIZE:]):
        return None
    with suppress(OSError):
        os.utime(path)
    return stored[_CHECKSUM_SIZE:]


def _save(path: Path, key: bytes, data: bytes) -> None:
    if len(data) + _CHECKSUM_SIZE > min(size_limit(), _LARGEST_ENTRY):
        return
    scratch = path.with_name(f"{path.name}.{os.urandom(6).hex()}.tmp")
    with suppress(OSError, ValueError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            with scratch.open("xb") as stream:
                stream.write(_checksum(key, data))
                stream.write(data)
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
        if len(data) >= _SMALL_ENTRY:
            _make_room()


def _make_room() -> None:
    """What a killed writer left behind is never used, so it goes in its turn. No other file is touched."""
    entries: list[tuple[int, int, str]] = []
    for kind in _KINDS:
        with suppress(OSError), os.scandir(cache_folder() / kind) as scan:
            for entry in scan:
                with suppress(OSError):
                    if _OWN_NAME.fullmatch(entry.name):
                        entries.append((entry.stat().st_mtime_ns, entry.stat().st_size, entry.path))
    room = size_limit()
    for _, size, path in sorted(entries, reverse=True):
        room -= size
        if room < 0:
            with suppress(OSError):
                Path(path).unlink()
