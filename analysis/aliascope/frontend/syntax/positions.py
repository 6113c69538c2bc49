"""The bytes that the parser reads, and the way between their offsets and the text's lines and columns.

The parser reads UTF-8 in which Unicode escapes are translated (JLS 3.3) and every line ends in a line
feed. Only the escapes change lengths. Lines and columns start at 1, and columns count characters.
"""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_right
from itertools import accumulate
from typing import Final

_ESCAPE: Final = re.compile(
    rb"\\(?:\\|u+([dD][89abAB][0-9a-fA-F]{2})\\u+([dD][c-fC-F][0-9a-fA-F]{2})|u+([0-9a-fA-F]{4}))"
)
_LONE_RETURN: Final = re.compile(rb"\r(?!\n)")
_MARK: Final = "\ufeff".encode()


class Positions:
    __slots__ = ("_line_starts", "_parser_ends", "_raw", "_raw_ends", "source")

    def __init__(self, text: str) -> None:
        self._raw = text.encode("utf-8", "replace")
        self._line_starts: list[int] = []
        # Where each translated escape ends, in the text's bytes and in the parser's.
        self._raw_ends = [0]
        self._parser_ends = [0]
        source = self._translate_escapes() if b"\\u" in self._raw else self._raw
        if b"\r" in source:
            source = _LONE_RETURN.sub(b"\n", source)
        if source.startswith(_MARK):
            source = b" " * len(_MARK) + source[len(_MARK) :]
        self.source = source.replace(b"\x1a", b" ").replace(b"\0", b" ")

    def position(self, offset: int) -> tuple[int, int]:
        escape = bisect_right(self._parser_ends, max(offset, 0)) - 1
        at = min(max(offset, 0) - self._parser_ends[escape] + self._raw_ends[escape], len(self._raw))
        starts = self._lines()
        line = bisect_right(starts, at)
        return line, len(self._raw[starts[line - 1] : at].decode("utf-8", "ignore")) + 1

    def offset(self, line: int, column: int) -> int:
        """A position past the end of its line, or of the text, stands for that end."""
        starts = self._lines()
        if line > len(starts):
            return len(self.source)
        line = max(line, 1)
        start = starts[line - 1]
        content = self._raw[start : starts[line] if line < len(starts) else None].rstrip(b"\r\n")
        at = start + len(content.decode()[: max(column - 1, 0)].encode())
        escape = bisect_right(self._raw_ends, at) - 1
        offset = at - self._raw_ends[escape] + self._parser_ends[escape]
        if escape + 1 < len(self._parser_ends):  # a position inside an escape is on its character
            return min(offset, self._parser_ends[escape + 1] - 1)
        return offset

    def _lines(self) -> list[int]:
        if not self._line_starts:
            starts = list(accumulate(map(len, self._raw.splitlines(keepends=True)), initial=0))
            if self._raw and not self._raw.endswith((b"\n", b"\r")):
                starts.pop()
            self._line_starts = starts
        return self._line_starts

    def _translate_escapes(self) -> bytes:
        parts: list[bytes] = []
        for match in _ESCAPE.finditer(self._raw):
            if character := _character(match):
                parts.append(self._raw[self._raw_ends[-1] : match.start()] + character)
                self._raw_ends.append(match.end())
                self._parser_ends.append(self._parser_ends[-1] + len(parts[-1]))
        parts.append(self._raw[self._raw_ends[-1] :])
        return b"".join(parts)


def _character(match: re.Match[bytes]) -> bytes:
    """What an escape stands for. Empty for one that only a literal or comment can hold: it may stay."""
    if match[3]:
        character = chr(int(match[3], 16))
    elif match[1]:
        character = bytes.fromhex((match[1] + match[2]).decode()).decode("utf-16-be")
    else:
        return b""
    if character in "\t\n\f\r" or unicodedata.category(character)[0] != "C":
        return character.encode()
    return b""
