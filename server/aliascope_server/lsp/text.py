"""Text as the protocol counts it.

The protocol counts lines from 0 and columns in code units of the agreed encoding. The engine counts
both from 1, in characters. For both, only LF, CR and CR LF end a line: a form feed or U+2028 does not.
"""

from __future__ import annotations

import re
from typing import Final

from lsprotocol import types

from aliascope.workspace import Location, Position

ENCODINGS: Final = ("utf-8", "utf-16", "utf-32")

_LINE: Final = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_SURROGATE: Final = re.compile("[\ud800-\udfff]")


class Text:
    """Immutable, so both threads may read it. A position past the end of a line or text means that end."""

    __slots__ = ("_encoding", "_lines")

    def __init__(self, lines: list[str], encoding: str) -> None:
        self._lines = lines
        self._encoding = encoding

    @staticmethod
    def of(text: str, encoding: str) -> Text:
        return Text(_split(text), encoding)

    def __str__(self) -> str:
        return "".join(self._lines)

    def replace(self, span: types.Range, text: str) -> Text:
        start, end = sorted((self.position(span.start), self.position(span.end)))
        lines = self._lines
        head = lines[start.line - 1][: start.column - 1]
        tail = lines[end.line - 1][end.column - 1 :]
        # The line before is split again too, as its CR may now meet an LF.
        first = max(start.line - 2, 0)
        changed = _split("".join(lines[first : start.line - 1]) + head + text + tail)
        if end.line < len(lines):
            changed.pop()
        return Text(lines[:first] + changed + lines[end.line :], self._encoding)

    def position(self, position: types.Position) -> Position:
        if position.line >= len(self._lines):
            return Position(len(self._lines), len(self._lines[-1]) + 1)
        line = self._lines[position.line].rstrip("\r\n")
        if line.isascii() or self._encoding == "utf-32":
            before = line[: position.character]
        elif self._encoding == "utf-8":
            before = line.encode()[: position.character].decode(errors="ignore")
        else:
            before = line.encode("utf-16-le")[: 2 * position.character].decode("utf-16-le", "ignore")
        return Position(position.line + 1, len(before) + 1)

    def range(self, location: Location) -> types.Range:
        return types.Range(self._to_protocol(location.start), self._to_protocol(location.end))

    def _to_protocol(self, position: Position) -> types.Position:
        row, column = max(position.line - 1, 0), max(position.column - 1, 0)
        before = self._lines[row][:column] if row < len(self._lines) else ""
        if before.isascii() or self._encoding == "utf-32":
            return types.Position(row, column)
        if self._encoding == "utf-8":
            return types.Position(row, len(before.encode()))
        return types.Position(row, len(before.encode("utf-16-le")) // 2)


def _split(text: str) -> list[str]:
    """Lines with their ends. The last has none, and may be empty."""
    if not text.isascii():
        # JSON can carry half a surrogate pair, which UTF-8 cannot. Its stand-in has the same width.
        text = _SURROGATE.sub("\ufffd", text)
    lines = _LINE.findall(text)
    if not text or text[-1] in "\r\n":
        lines.append("")
    return lines
