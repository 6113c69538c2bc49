"""The current text of each file, from an editor's buffer or else from disk, parsed when it is asked for."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Final, NamedTuple

from cachetools import LRUCache

from aliascope.decoding import MAX_FILE_BYTES, Decoded, DecodingError, decode
from aliascope.workspace.projects.lombok import LombokConfigs
from aliascope.workspace.storage.disk import read_bytes, reason

if TYPE_CHECKING:
    from aliascope.frontend.syntax import SourceFile
    from aliascope.workspace.storage.outline_cache import OutlineCache

_BYTES_WITH_TREES: Final = 10 << 20
"""How much source keeps its syntax tree, which is some twenty times its size."""
_BYTES_WITH_TREES_IN_A_BATCH: Final = 4 << 20


class Document(NamedTuple):
    file: SourceFile
    decoded: Decoded | None
    """How it is saved. None for a buffer, and for a file that cannot be read."""
    fault: str = ""
    """Why it cannot be read. It then counts as empty."""

    @property
    def is_open(self) -> bool:
        return self.decoded is None and not self.fault


class _Trees(LRUCache[Path, "SourceFile"]):
    def __init__(self, size: int) -> None:
        super().__init__(size, lambda file: min(len(file.data), size))

    def popitem(self) -> tuple[Path, SourceFile]:
        path, file = super().popitem()
        file.drop_tree()
        return path, file


class Documents:
    def __init__(self) -> None:
        self.buffers: dict[Path, str] = {}
        self._lombok = LombokConfigs()
        self._parsed: dict[Path, Document] = {}
        self._encodings: dict[Path, str | None] = {}
        self._outdated: set[Path] = set()
        self._trees = _Trees(_BYTES_WITH_TREES)

    def set_text(self, path: Path, text: str | None) -> None:
        """With no text, the file on disk counts again."""
        if text is None:
            self.buffers.pop(path, None)
        else:
            self.buffers[path] = text
        self.outdate(path)

    def outdate(self, path: Path) -> None:
        if path in self._parsed:
            self._outdated.add(path)

    def reconfigure(self, changed: Path) -> list[Path]:
        """If the file is part of Lombok's configuration, forgets and returns those that were parsed."""
        if not self._lombok.forget(changed):
            return []
        parsed = list(self._parsed)
        self._parsed.clear()
        return parsed

    def lombok_settings(self, path: Path) -> list[tuple[str, tuple[str, ...]]]:
        return sorted(self._lombok.of(path.parent).items())

    def has(self, path: Path) -> bool:
        """Whether it has been outlined before."""
        return path in self._parsed

    def known_under(self, folder: Path) -> list[Path]:
        return [path for path in self._parsed if path.is_relative_to(folder)]

    def get(self, path: Path, encoding: str | None, outlines: OutlineCache | None = None) -> Document:
        known = self._parsed.get(path)
        if known is not None and path not in self._outdated and self._encodings[path] == encoding:
            return known
        text, decoded, fault = self._read(path, encoding)
        lombok = self._lombok.of(path.parent)
        stored = outlines.find(path, text) if known is None and decoded and outlines else None
        if known is not None and known.file.text == text:
            file = known.file
        elif stored is not None and dict(stored.declarations.lombok) == lombok:
            file = stored
        else:
            from aliascope.frontend.syntax import parse

            file = parse(text, known.file if known else None, path.stem, lombok)
            self.keep_tree(path, file)
        self._outdated.discard(path)
        self._encodings[path] = encoding
        document = self._parsed[path] = Document(file, decoded, fault)
        return document

    def text(self, path: Path, encoding: str | None) -> str:
        """Parses nothing."""
        known = None if path in self._outdated else self._parsed.get(path)
        return self._read(path, encoding)[0] if known is None else known.file.text

    def _read(self, path: Path, encoding: str | None) -> tuple[str, Decoded | None, str]:
        if path in self.buffers:
            return self.buffers[path], None, ""
        try:
            # Enough of a file that is too large for the parser to see that it is, in any encoding.
            decoded = decode(read_bytes(path, 4 * MAX_FILE_BYTES + 8), encoding)
        except (OSError, DecodingError) as error:
            return "", None, reason(error)
        return decoded.text, decoded, ""

    def keep_tree(self, path: Path, file: SourceFile) -> None:
        """Note that the file's tree is in use. The trees that were not for longest are dropped."""
        if self._trees.get(path) is not file:
            self._trees[path] = file

    def keep_few_trees(self) -> None:
        """For a batch, which parses a file at most once more. Does nothing once a file has been read."""
        if not self._parsed:
            self._trees = _Trees(_BYTES_WITH_TREES_IN_A_BATCH)

    def drop_tree(self, path: Path) -> None:
        """For a file that is not likely to be lowered again. That of a buffer is kept for its next edit."""
        if path not in self.buffers and (file := self._trees.pop(path, None)):
            file.drop_tree()
