"""A *pack*: a read-only file with one text record for each class, any of which is read without the rest.

Layout: a line with the format's name and version, a line of JSON (the header), and then deflated
blobs. The header places a dictionary, with which every record is deflated, and each package's
directory. A directory places the records of the package's classes.
"""

from __future__ import annotations

import json
import re
import zlib
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Final

_DICTIONARY_SIZE: Final = 32_000
_PHRASE: Final = re.compile(r"[^,\s]{4,}[,\s]")


class PackError(Exception):
    """A data file of the package is missing or damaged."""


class Pack:
    def __init__(self, path: Path, format_line: str) -> None:
        self._path = path
        self._directories: dict[str, dict[str, list[int]]] = {}
        try:
            with path.open("rb") as file:
                if file.readline() != f"{format_line}\n".encode():
                    raise ValueError(f"it does not start with '{format_line}'")
                header = json.loads(file.readline())
                self._blobs = file.read()
            self.about: dict[str, Any] = header["about"]
            self._packages: dict[str, list[int]] = header["packages"]
            place = header["dictionary"]
        except (OSError, ValueError, KeyError) as error:
            raise self._damaged(error) from error
        self._dictionary = self._inflate(place, b"")

    def has_package(self, name: str) -> bool:
        return name in self._packages

    def class_names(self) -> list[str]:
        return [f"{package}.{name}" for package in self._packages for name in self._directory(package)]

    def record(self, class_name: str) -> str | None:
        package, _, name = class_name.rpartition(".")
        place = self._directory(package).get(name) if package in self._packages else None
        return None if place is None else self._inflate(place, self._dictionary).decode()

    def _directory(self, package: str) -> dict[str, list[int]]:
        if package not in self._directories:
            self._directories[package] = json.loads(self._inflate(self._packages[package], b""))
        return self._directories[package]

    def _inflate(self, place: list[int], dictionary: bytes) -> bytes:
        start, size = place
        inflater = zlib.decompressobj(zdict=dictionary)
        try:
            data = inflater.decompress(self._blobs[start : start + size])
        except zlib.error as error:
            raise self._damaged(error) from error
        if not inflater.eof:
            raise self._damaged("it is cut short")
        return data

    def _damaged(self, cause: object) -> PackError:
        return PackError(f"{self._path} cannot be read ({cause}); install Aliascope again")


def write_pack(path: Path, format_line: str, about: Mapping[str, Any], records: Mapping[str, str]) -> None:
    """Equal records give equal bytes, in whatever order they come."""
    blobs = bytearray()

    def add(data: bytes, dictionary: bytes = b"") -> list[int]:
        deflater = zlib.compressobj(9, zdict=dictionary)
        start = len(blobs)
        blobs.extend(deflater.compress(data) + deflater.flush())
        return [start, len(blobs) - start]

    dictionary = _common_phrases(records.values())
    directories: dict[str, dict[str, list[int]]] = {}
    for class_name in sorted(records):
        package, _, name = class_name.rpartition(".")
        directories.setdefault(package, {})[name] = add(records[class_name].encode(), dictionary)
    packages = {package: add(compact_json(places).encode()) for package, places in directories.items()}
    header = {"about": about, "dictionary": add(dictionary), "packages": packages}
    path.write_bytes(f"{format_line}\n{compact_json(header)}\n".encode() + blobs)


def compact_json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), sort_keys=True)


def _common_phrases(records: Iterable[str]) -> bytes:
    """The phrases that most records share, with the most useful last, where deflate reaches best."""
    counts = Counter(phrase for record in records for phrase in set(_PHRASE.findall(record)))
    ranked = sorted(counts, key=lambda phrase: (counts[phrase], phrase))
    return "".join(ranked).encode()[-_DICTIONARY_SIZE:]
