"""Open documents, and the paths that their URIs stand for.

`C:`, `c:` and `c%3A` are one file, so documents are told apart by path and answered in the client's own
spelling. A buffer that is no Java file on disk, such as an untitled one, is a *scratch* document: it
gets a path in a folder of its own that does not exist, so it is analysed alone and changes no project.
"""

from __future__ import annotations

import os
from pathlib import Path
from typing import Final, NamedTuple
from urllib.parse import unquote, urlsplit

from aliascope_server.lsp.text import Text

_SCRATCH: Final = Path(Path.home().anchor, "aliascope-scratch")


class Document(NamedTuple):
    uri: str
    path: Path
    version: int
    text: Text


def file_path(uri: str) -> Path | None:
    """None unless it is a well-formed `file:` URI."""
    try:
        parts = urlsplit(uri)
    except ValueError:
        return None
    name = unquote(parts.path, errors="surrogateescape")
    if parts.scheme != "file" or "\0" in name or not name.startswith("/"):
        return None
    if parts.netloc not in ("", "localhost"):
        name = f"//{unquote(parts.netloc)}{name}"
    elif os.name == "nt" and name[2:3] == ":":
        name = name[1].upper() + name[2:]
    return Path(os.path.normpath(name))


def is_scratch(path: Path) -> bool:
    return _SCRATCH in path.parents


class Documents:
    """What the editor has open now. Only the protocol thread uses it."""

    def __init__(self) -> None:
        self._open: dict[Path | str, Document] = {}
        self._scratch_count = 0

    def get(self, uri: str) -> Document | None:
        return self._open.get(_identity(uri))

    def open(self, uri: str, version: int, text: Text) -> Document:
        identity = _identity(uri)
        if isinstance(identity, Path):
            path = identity
        elif identity in self._open:
            path = self._open[identity].path
        else:
            self._scratch_count += 1
            path = _SCRATCH / str(self._scratch_count) / "Untitled.java"
        document = self._open[identity] = Document(uri, path, version, text)
        return document

    def close(self, uri: str) -> Document | None:
        return self._open.pop(_identity(uri), None)


def _identity(uri: str) -> Path | str:
    path = file_path(uri)
    return path if path is not None and path.suffix == ".java" else uri
