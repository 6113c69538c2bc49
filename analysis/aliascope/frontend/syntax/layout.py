"""Finds where the members of a class end, in text that does not parse.

A member's *natural* end is where its braces close, or at its semicolon. Its *indented* end is where the next
line starts that is indented no further than it is. Braces are trusted while those of the file balance.
"""

from __future__ import annotations

import re
from typing import Final

from aliascope.frontend.syntax.lexical import ANNOTATION, mask

_BRACE: Final = re.compile(rb"[{}]")
_SPACE: Final = re.compile(rb"\s*+")
_ANNOTATIONS: Final = re.compile(rb"(?:%b\s*+)*+" % ANNOTATION)
_HEAD: Final = re.compile(rb"(?:[^{};=@]++|%b|@)*+" % ANNOTATION)
_STATEMENT_END: Final = re.compile(rb"[;{}]")
_LINE: Final = re.compile(rb"\n[ \t\f]*+(?=\S)")
_CLOSERS: Final = re.compile(rb"\}[ \t);]*+")
_CONTINUATION: Final = re.compile(rb"[{)]|(?:throws|extends|implements|permits)\b")
_DECLARATION: Final = re.compile(rb"@|(?:public|protected|private|static|abstract|class|interface|enum)\b")
_CLASS_HEAD: Final = re.compile(
    rb"(?:(?:[,(<&]|\b(?:extends|implements|permits)\b)\s*+|\s++(?=[{)<]|(?:extends|implements|permits)\b)"
    rb"|[ \t]++(?=\S)|[^\s{])*+"
)
_OPENING_LINE: Final = re.compile(rb"(?:\{[^\n{}]*+)*(?=\{[ \t\r]*+\n)")
_TAB_WIDTH: Final = 4


class Layout:
    def __init__(self, source: bytes) -> None:
        self._source = source
        self.code = mask(source)
        self._closers: dict[int, int] = {}
        opened: list[int] = []
        strays = 0
        for brace in _BRACE.finditer(self.code):
            if brace[0] == b"{":
                opened.append(brace.start())
            elif opened:
                self._closers[opened.pop()] = brace.start()
            else:
                strays += 1
        self.is_balanced = not opened and not strays

    def skip_space(self, at: int) -> int:
        return _end_of(_SPACE, self.code, at)

    def skip_annotations(self, at: int) -> int:
        return _end_of(_ANNOTATIONS, self.code, at)

    def head_end(self, start: int) -> int:
        """The offset of a member's first brace, `=` or `;`, or the end of the text."""
        return _end_of(_HEAD, self.code, start)

    def natural_end(self, start: int, head_end: int, class_start: int | None) -> int | None:
        """None if there is none, or if the indentation speaks against it."""
        code = self.code
        if code[head_end : head_end + 1] != b"{" or code[start:head_end].rstrip().endswith(b" default"):
            end = self.statement_end(head_end)
            return end + 1 if code[end : end + 1] == b";" else None
        closer = self._closers.get(head_end)
        if closer is None or (not self.is_balanced and self._is_misplaced(closer, start, class_start)):
            return None
        return closer + 1

    def statement_end(self, at: int) -> int:
        """The offset of the next `;` or `}` that is in no further braces, or the end of the text."""
        while (found := _STATEMENT_END.search(self.code, at)) and found[0] == b"{":
            at = self._closers.get(found.start(), len(self.code)) + 1
        return found.start() if found else len(self.code)

    def broken_end(self, start: int, head_end: int, natural: int | None) -> int:
        """Where a member ends that does not parse."""
        limit = len(self.code)
        if self.is_balanced:
            limit = natural or max(self.statement_end(head_end), start + 1)
        indented = self._indented_end(start, limit)
        is_in_braces = self.code.count(b"{", head_end, indented) != self.code.count(b"}", head_end, indented)
        return limit if self.is_balanced and is_in_braces else indented

    def body_start(self, name_end: int) -> int:
        """Where the brace after a class's head is, or belongs, if that head does not parse."""
        return _end_of(_OPENING_LINE, self.code, _end_of(_CLASS_HEAD, self.code, name_end))

    def closes(self, brace: int, start: int) -> bool:
        """Whether a `}` between members closes the class that starts at `start`."""
        if self.is_balanced or not self.is_deeper(brace, start):
            return True
        return not self._starts_line(brace) and not self.is_deeper(self.skip_space(brace + 1), start)

    def is_outdented(self, member: int, brace: int, class_start: int) -> bool:
        """Whether a declaration lines up with the class that it seems to be in, unlike that class's first."""
        if self.is_balanced or not self.is_deeper(self.skip_space(brace + 1), class_start):
            return False
        if _DECLARATION.match(self.code, member):
            return not self.is_deeper(member, class_start)
        return 0 < self._indent(member) == self._indent(class_start)

    def is_deeper(self, at: int, than: int) -> bool:
        """Whether the line of one offset is indented further than that of another."""
        return self._indent(at) > self._indent(than)

    def _indented_end(self, start: int, limit: int) -> int:
        code, own = self.code, self._indent(start)
        for line in _LINE.finditer(code, self.skip_annotations(start), limit):
            indent, at = self._indent(line.end()), line.end()
            if indent > own or _CONTINUATION.match(code, at):
                continue
            if closers := _CLOSERS.match(code, at, limit):
                return closers.end() if indent == own and code.find(b"{", start, at) >= 0 else line.start()
            if indent == own or _DECLARATION.match(code, at):
                return line.start()
        return limit

    def _is_misplaced(self, closer: int, start: int, class_start: int | None) -> bool:
        """Whether a brace seems to close the class around a member, or a block inside it."""
        own, indent = self._indent(start), self._indent(closer)
        if indent < own:
            return class_start is not None and indent <= self._indent(class_start)
        following = self.skip_space(closer + 1)
        is_closer = self.code[following : following + 1] == b"}"
        return indent > own and following < len(self.code) and self._indent(following) + is_closer > own

    def _starts_line(self, at: int) -> bool:
        return self.skip_space(self.code.rfind(b"\n", 0, at) + 1) == at

    def _indent(self, at: int) -> int:
        """That of the line that holds `at`."""
        start = self.code.rfind(b"\n", 0, at) + 1
        return len(self._source[start : _end_of(_SPACE, self._source, start)].expandtabs(_TAB_WIDTH))


def _end_of(pattern: re.Pattern[bytes], code: bytes, at: int) -> int:
    match = pattern.match(code, at)
    return match.end() if match else at
