"""Files in an untrusted folder: no read blocks on a device, loads a huge file or follows a loop."""

from __future__ import annotations

import codecs
import errno
import os
import re
import shutil
import stat
from io import FileIO
from pathlib import Path
from typing import Final, NamedTuple

_LARGEST_FILE: Final = 16 << 20
_STRAY_BYTES: Final = re.compile(r"[\udc80-\udcff]+")


def absolute(path: Path) -> Path:
    """Without `..`, but with its symbolic links kept, so that it is still the path that the user knows."""
    return Path(os.path.normpath(path.absolute()))


def is_file(path: Path) -> bool:
    """Unlike `Path.is_file`, false for a path that may not be looked at or is too long."""
    return os.path.isfile(path)  # noqa: PTH113


def is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112


def read_bytes(path: Path, limit: int = _LARGEST_FILE) -> bytes:
    """The start of a regular file."""
    status = os.stat(path)  # noqa: PTH116
    if not stat.S_ISREG(status.st_mode):
        raise OSError("it is not a regular file")
    with open(path, "rb") as stream:  # noqa: PTH123
        data = stream.read(min(limit, status.st_size + 1))  # a buffer as large as the limit is slow to make
        return data + stream.read(limit - len(data)) if status.st_size < len(data) < limit else data


def read_text(path: Path, limit: int = _LARGEST_FILE) -> str:
    """A build or settings file, in whatever way it was saved, with `\\n` for line ends."""
    data = read_bytes(path, limit)
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = data.decode("utf-32", "replace")
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    elif b"\0" in data[:2]:
        text = data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace")
    else:
        text = _STRAY_BYTES.sub(_as_windows_1252, data.decode("utf-8-sig", "surrogateescape"))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _as_windows_1252(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def write_atomically(path: Path, data: bytes) -> None:
    """A write that fails leaves the old content. The file keeps its owner, its mode and the links to it.

    A new file takes the place of the old one. Where that would lose a hard link or the owner, or the folder
    takes no new file, the old one is overwritten instead.
    """
    if path.exists() and not path.is_file():
        path.write_bytes(data)
        return
    target = Path(os.path.realpath(path))
    old = target.stat() if target.exists() else None
    # The system lets root write to any file, so the mode is looked at too.
    if old is not None and not (old.st_mode & stat.S_IWUSR and os.access(target, os.W_OK)):
        raise PermissionError(errno.EACCES, "it is read-only")
    if old is not None and old.st_nlink > 1:
        _overwrite(target, data)
        return
    try:
        _replace(target, data, old)
    except PermissionError:
        if old is None:
            raise
        _overwrite(target, data)


def _replace(target: Path, data: bytes, old: os.stat_result | None) -> None:
    scratch = target.with_name(f".aliascope-{os.urandom(6).hex()}.tmp")
    try:
        with scratch.open("xb", buffering=0) as stream:
            if old is not None:
                new = scratch.stat()
                if (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid):
                    os.chown(scratch, old.st_uid, old.st_gid)
                shutil.copystat(target, scratch)  # With its extended attributes, and so its access lists.
            _fill(stream, data)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def _overwrite(target: Path, data: bytes) -> None:
    with target.open("r+b", buffering=0) as stream:
        old = stream.read()
        try:
            _fill(stream, data)
        except BaseException:
            _fill(stream, old)
            raise


def _fill(stream: FileIO, data: bytes) -> None:
    stream.seek(0)
    rest = memoryview(data)
    while rest:
        rest = rest[stream.write(rest) :]
    stream.truncate()
    os.fsync(stream.fileno())


def reason(error: BaseException) -> str:
    """An error's cause, without the path that the message already names."""
    if isinstance(error, RecursionError):
        return "it is nested too deeply"
    return (error.strerror if isinstance(error, OSError) else None) or str(error)


class Listing(NamedTuple):
    """Sorted names."""

    folders: list[str]
    files: list[str]
    links: frozenset[str]


def listing(folder: Path) -> Listing:
    """Empty for a folder that is missing or cannot be read."""
    folders: list[str] = []
    files: list[str] = []
    links: list[str] = []
    try:
        with os.scandir(folder) as scan:
            entries = list(scan)
    except (OSError, ValueError):
        entries = []
    for entry in entries:
        try:
            if entry.is_symlink():
                links.append(entry.name)
            if entry.is_dir():
                folders.append(entry.name)
            elif entry.is_file():
                files.append(entry.name)
        except OSError:
            continue
    return Listing(sorted(folders), sorted(files), frozenset(links))
