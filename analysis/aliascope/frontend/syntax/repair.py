"""Turns text that does not parse into text that does, with everything else where it was.

The parser's own recovery is not used: one missing brace can cost it the rest of the file, and its result
depends on the tree that it started from. Instead the text is cut into members (`layout`) and each is
parsed alone. One that fails is given to `modern`. If it still fails, as little of it as will do is blanked:

- A method whose head parses, or a field whose name does, stays declared. It is *broken*: it has no body.
- A declaration that lacks only its semicolon gets one.
- Any other member is *lost*. Its class may declare any of the names in it.
- A class whose head does not parse keeps its name and members, and gets a supertype that cannot be found.
"""

from __future__ import annotations

import re
from collections.abc import Container
from typing import Final, NamedTuple

from aliascope.frontend.syntax import flags
from aliascope.frontend.syntax.declarations import CONSTRUCTOR
from aliascope.frontend.syntax.flags import ENUM, INTERFACE
from aliascope.frontend.syntax.grammar import LOST_HEAD, Damage, parses
from aliascope.frontend.syntax.layout import Layout
from aliascope.frontend.syntax.lexical import ANNOTATION, NAME, WORD_START
from aliascope.frontend.syntax.limits import MAX_CLASS_DEPTH, MAX_SYNTAX_ERRORS, LimitError
from aliascope.frontend.syntax.modern import modernize

_CLASS: Final = re.compile(
    rb"(?<![\w$.])(class|@?interface|enum|record(?=\s++%b\s*+[(<]))\s++(%b)" % (NAME, NAME)
)
_ANNOTATION: Final = re.compile(ANNOTATION)
_NAME: Final = re.compile(WORD_START + NAME)
_CALLED: Final = re.compile(WORD_START + rb"(%b)\s*+\(" % NAME)
_DECLARED: Final = re.compile(WORD_START + rb"(%b)\s*+\([^();]*+\)\s*+(?:\{|throws\b)" % NAME)
_FURTHER_FIELD: Final = re.compile(rb",\s*+(%b)\s*+(?:\[\s*+\]\s*+)*+[=,;]" % NAME)
_AFTER_CONSTANTS: Final = re.compile(rb"\n[ \t]*+(?:%b\s*+)*+%b(?:[ \t]++[\w<]|[<\[])" % (ANNOTATION, NAME))
_FILE: Final = -1
_OPENINGS: Final = {
    _FILE: b"",
    0: b"class A{",
    ENUM: b"enum A{",
    INTERFACE: b"interface A{",
    INTERFACE | flags.ANNOTATION: b"@interface A{",
}
"""For each kind of body, what must come before a member for it to be parsed alone."""


class _Body(NamedTuple):
    """A class's body, or the whole file."""

    start: int
    """The offset of its `{`, or -1."""
    kind: int = _FILE
    name: str = ""
    head_start: int = 0
    depth: int = 0


def body_kind(class_flags: int) -> int:
    return class_flags & (INTERFACE | flags.ANNOTATION)


def repair(source: bytes, sound: Container[tuple[int, bytes]]) -> tuple[bytes, Damage]:
    """`sound` holds members that are known to parse, each after the `body_kind` of its class.

    Raises `LimitError`.
    """
    return _Repair(source, sound).run()


class _Repair:
    def __init__(self, source: bytes, sound: Container[tuple[int, bytes]]) -> None:
        self._source = source
        self._sound = sound
        self._layout = Layout(source)
        self._code = self._layout.code
        self._data = bytearray(source)
        self._unclosed = 0
        self._errors = 0
        self._broken: list[int] = []
        self._lost: dict[int, list[str]] = {}

    def run(self) -> tuple[bytes, Damage]:
        self._members(0, _Body(-1))
        data = bytes(self._data) + b"\n}" * self._unclosed
        lost = {start: tuple(dict.fromkeys(names)) for start, names in self._lost.items()}
        return data, Damage(bool(self._errors or self._unclosed), tuple(self._broken), lost)

    def _members(self, at: int, body: _Body) -> int:
        """Returns the offset after the body."""
        code = self._code
        while (at := self._layout.skip_space(at)) < len(code):
            if code[at] == ord("}") and body.depth and self._layout.closes(at, body.head_start):
                return at + 1
            if code[at] in b"};":
                self._errors += code[at] == ord("}")
                self._data[at] = ord(" ")
                at += 1
            elif body.depth and self._source[at - 1 : at].isspace() and self._is_outside(at, body):
                self._blank(at - 1, at, b"}")
                return at
            else:
                at = self._member(at, body)
        self._unclosed += bool(body.depth)
        return at

    def _is_outside(self, member: int, body: _Body) -> bool:
        """Whether a class's closing brace is missing before this member."""
        if (
            self._source[member - 1] == ord("\n")
            and b"//" in self._source[self._source.rfind(b"\n", 0, member - 1) + 1 : member]
        ):
            return False  # the brace would be part of a comment
        if not self._layout.is_outdented(member, body.start, body.head_start):
            return False
        return body.depth > 1 or bool(_CLASS.search(self._code, member, self._layout.head_end(member)))

    def _member(self, start: int, body: _Body) -> int:
        layout = self._layout
        head_end = layout.head_end(start)
        natural = layout.natural_end(start, head_end, body.head_start if body.depth else None)
        if natural is not None and (body.kind, self._source[start:natural]) in self._sound:
            return natural
        keyword = _CLASS.search(self._code, start, head_end)
        if keyword is not None and self._accept_class_head(start, head_end, body):
            return self._class_body(head_end, keyword, start, body)
        if keyword is None and natural is not None and self._accept(start, natural, body):
            return natural
        end = layout.broken_end(start, head_end, natural)
        if keyword is not None and keyword.end() <= end:
            return self._broken_class(start, keyword, body)
        if end > head_end:
            return self._blank_member(start, head_end, end, body)
        last = start + len(self._code[start:end].rstrip())
        if self._source[last : last + 1].isspace() and self._accept(start, last, body, b";"):
            self._blank(last, last + 1, b";")
        else:
            self._lose(start, end, end, body)
        return end

    def _accept(self, start: int, end: int, body: _Body, completion: bytes = b"") -> bool:
        """Whether a range parses as a member, if need be once it has been rewritten."""
        before, after = _OPENINGS[body.kind], completion + (b"\n}" if body.depth else b"")
        text = self._source[start:end]
        if parses(before + text + after):
            return True
        modern = modernize(text, self._code[start:end])
        if modern == text or not parses(before + modern + after):
            return False
        self._data[start:end] = modern
        return True

    def _accept_class_head(self, start: int, end: int, body: _Body) -> bool:
        return self._code[end : end + 1] == b"{" and self._accept(start, end, body, b"{}")

    def _class_body(self, brace: int, keyword: re.Match[bytes], start: int, outer: _Body) -> int:
        if outer.depth > MAX_CLASS_DEPTH:
            raise LimitError(f"its classes are nested more than {MAX_CLASS_DEPTH} deep")
        kind = {b"interface": INTERFACE, b"@interface": INTERFACE | flags.ANNOTATION}.get(keyword[1], 0)
        body = _Body(brace, kind, _text(keyword[2]), start, outer.depth + 1)
        return self._members(self._constants(body) if keyword[1] == b"enum" else brace + 1, body)

    def _constants(self, body: _Body) -> int:
        """Returns the offset after an enum's constants and their semicolon."""
        start = body.start + 1
        end = self._layout.statement_end(start)
        after = end + (self._code[end : end + 1] == b";")
        if self._accept(start, end, body._replace(kind=ENUM)):
            return after
        members = _AFTER_CONSTANTS.search(self._code, start, end)
        if members and self._code.count(b"{", start, members.start()) == self._code.count(
            b"}", start, members.start()
        ):
            end = after = members.start()
        self._note_lost(body, _NAME.findall(self._code, start, end))
        self._blank(start, after, b"$;" if after - start > 1 else b";", is_broken=True)
        return after

    def _broken_class(self, start: int, keyword: re.Match[bytes], outer: _Body) -> int:
        brace = self._layout.body_start(keyword.end())
        if brace == len(self._code):
            self._lose(start, brace, brace, outer)
            return brace
        if not self._accept(start, brace, outer, b"{}"):
            kind = b"class" if keyword[1] == b"record" else keyword[1]
            name = modernize(keyword[2], keyword[2])
            if not self._accept(start, keyword.start(), outer, b"class A{}"):
                self._blank(start, keyword.start())
            self._blank(keyword.start(), brace, kind + b" " + name)
            self._lost[brace] = [LOST_HEAD]
        self._blank(brace, brace + 1, b"{")
        return self._class_body(brace, keyword, start, outer)

    def _blank_member(self, start: int, head_end: int, end: int, body: _Body) -> int:
        code = self._code
        mark = code[head_end : head_end + 1]
        if not self._layout.is_balanced:  # with no indentation to go by, it may have drawn in other methods
            drawn_in = _DECLARED.finditer(code, head_end, end)
            self._note_lost(
                body, [each[1] for each in drawn_in if not self._layout.is_deeper(each.start(), start)]
            )
        end = self._with_room(head_end, end)
        if mark == b"{" and end - head_end > 1 and self._accept(start, head_end, body, b"{}"):
            self._blank(head_end, end, b"{".ljust(end - head_end - 1) + b"}", is_broken=True)
        elif mark == b"=" and end - head_end > 2 and self._accept(start, head_end, body, b"=0;"):
            self._note_lost(body, _FURTHER_FIELD.findall(code, head_end, end))
            self._blank(head_end, end, b"=0".ljust(end - head_end - 1) + b";", is_broken=True)
        else:
            self._lose(start, head_end, end, body)
        return end

    def _with_room(self, head_end: int, end: int) -> int:
        """`end`, moved over the spaces after it if a member needs them to be closed."""
        wanted = head_end + len(b"=0;")
        if end >= wanted or self._source[end:wanted].strip():
            return end
        self._data += b" " * (wanted - len(self._data))
        return wanted

    def _lose(self, start: int, head_end: int, end: int, body: _Body) -> None:
        head = _ANNOTATION.sub(b" ", self._code[start:head_end])
        names = _CALLED.findall(head) or _NAME.findall(head)
        self._note_lost(body, names)
        is_initializer = self._code[head_end : head_end + 1] == b"=" and not body.kind
        if is_initializer and end - start > 1:  # it may do anything when an instance is made
            self._blank(start, end, b"{}", is_broken=True)
        else:
            self._blank(start, end)

    def _note_lost(self, body: _Body, names: list[bytes]) -> None:
        lost = self._lost.setdefault(body.start, [])
        lost += [CONSTRUCTOR if name == body.name else name for name in map(_text, names)]

    def _blank(self, start: int, end: int, replacement: bytes = b"", is_broken: bool = False) -> None:
        self._errors += 1
        if self._errors > MAX_SYNTAX_ERRORS:
            raise LimitError(f"it has more than {MAX_SYNTAX_ERRORS} syntax errors")
        self._data[start:end] = replacement.ljust(end - start)[: end - start]
        if is_broken:
            self._broken.append(start)


def _text(name: bytes) -> str:
    return name.decode("utf-8", "replace")
