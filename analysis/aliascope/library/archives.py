"""The entries of a classpath, jars and class folders, as sources of bytes.

No file is held open, so a build may replace a jar and processes may share one `Archive`. Nothing is
unpacked past the size that its jar declares, and a jar that declares too much is refused unread.
"""

from __future__ import annotations

import hashlib
import os
import re
import struct
import zipfile
import zlib
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Final

MAX_JAR_BYTES: Final = 1 << 30
"""All that a jar may unpack to."""
MAX_CLASS_BYTES: Final = 16 << 20
MODULE_INFO: Final = "module-info"

_NEWEST_RELEASE: Final = 25
_SUFFIX: Final = ".class"
_MANIFEST: Final = "META-INF/MANIFEST.MF"
_VERSIONED: Final = re.compile(r"META-INF/versions/([0-9]{1,4})/(.+)")
_MULTI_RELEASE: Final = re.compile(rb"^Multi-Release: *true\s*$", re.IGNORECASE | re.MULTILINE)
_LOCAL_HEADER: Final = struct.Struct("<4s22xHH")


class ArchiveError(Exception):
    """A jar or folder, or a file in one, that cannot be read. The message gives the cause."""


class Archive(ABC):
    def __init__(self, path: Path) -> None:
        self.path = path

    @abstractmethod
    def class_names(self) -> list[str]: ...

    @abstractmethod
    def read(self, class_name: str) -> bytes: ...

    @abstractmethod
    def digest(self) -> str:
        """Changes whenever a class in it does."""


def open_archive(path: Path) -> Archive:
    try:
        if path.is_dir():
            return _Folder(path)
        if path.is_file():
            return _Jar(path)
        raise ArchiveError("it is neither a jar nor a folder" if path.exists() else "it does not exist")
    except OSError as error:
        raise ArchiveError(error.strerror or str(error)) from error


class _Folder(Archive):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._files: dict[str, Path] = {}
        for folder, _, files in os.walk(path):
            package = Path(folder).relative_to(path).parts
            for file in files:
                if file.endswith(_SUFFIX) and package[:1] != ("META-INF",):
                    self._files[".".join([*package, file.removesuffix(_SUFFIX)])] = Path(folder, file)

    def class_names(self) -> list[str]:
        return sorted(self._files)

    def read(self, class_name: str) -> bytes:
        path = self._files[class_name]
        try:
            if not path.is_file():
                raise ArchiveError("it is not a file")
            _check_class_size(path.stat().st_size, "it")
            return path.read_bytes()
        except OSError as error:
            raise ArchiveError(error.strerror or str(error)) from error

    def digest(self) -> str:
        digest = hashlib.sha256()
        for name in self.class_names():
            try:
                digest.update(self.read(name))
            except ArchiveError:
                digest.update(b"unreadable")
        return digest.hexdigest()


class _Jar(Archive):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        try:
            with zipfile.ZipFile(path) as jar:
                entries = {entry.filename: entry for entry in jar.infolist()}
        except (zipfile.BadZipFile, ValueError, NotImplementedError, struct.error, OverflowError) as error:
            raise ArchiveError(f"it is not a sound jar ({error})") from error
        if sum(entry.file_size for entry in entries.values()) > MAX_JAR_BYTES:
            raise ArchiveError(f"it unpacks to more than the limit of {MAX_JAR_BYTES >> 20} MiB")
        self._entries: dict[str, zipfile.ZipInfo] = {}
        versioned: list[tuple[int, str, str]] = []
        for name, entry in entries.items():
            if name.endswith(_SUFFIX):
                _check_class_size(entry.file_size, repr(name))
                if not name.startswith("META-INF/"):
                    self._entries[_class_name(name)] = entry
                elif (match := _VERSIONED.fullmatch(name)) and int(match[1]) <= _NEWEST_RELEASE:
                    versioned.append((int(match[1]), match[2], name))
        if versioned and _MANIFEST in entries and _MULTI_RELEASE.search(self._unpack(entries[_MANIFEST])):
            self._entries.update({_class_name(name): entries[full] for _, name, full in sorted(versioned)})

    def class_names(self) -> list[str]:
        return sorted(self._entries)

    def read(self, class_name: str) -> bytes:
        return self._unpack(self._entries[class_name])

    def digest(self) -> str:
        try:
            with self.path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except OSError:
            return "unreadable"

    def _unpack(self, entry: zipfile.ZipInfo) -> bytes:
        _check_class_size(max(entry.file_size, entry.compress_size), repr(entry.filename))
        try:
            with self.path.open("rb") as file:
                file.seek(entry.header_offset)
                _, name_size, extra_size = _LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size))
                file.seek(name_size + extra_size, os.SEEK_CUR)
                data = file.read(entry.compress_size)
            if entry.compress_type == zipfile.ZIP_DEFLATED:
                data = zlib.decompressobj(-zlib.MAX_WBITS).decompress(data, entry.file_size + 1)
            elif entry.compress_type != zipfile.ZIP_STORED:
                raise ArchiveError("it is packed by a method that jars do not use")
        except (OSError, ValueError, OverflowError, struct.error, zlib.error) as error:
            raise ArchiveError(f"it cannot be unpacked ({error})") from error
        if len(data) != entry.file_size or zlib.crc32(data) != entry.CRC:
            raise ArchiveError("its bytes do not match their checksum")
        return data


def _class_name(file_name: str) -> str:
    return file_name.removesuffix(_SUFFIX).replace("/", ".")


def _check_class_size(size: int, subject: str) -> None:
    if size > MAX_CLASS_BYTES:
        raise ArchiveError(f"{subject} unpacks to more than the limit of {MAX_CLASS_BYTES >> 20} MiB")
