"""Rewrites the Java that the grammar lacks as Java that it has, keeping every offset.

| Written | Parsed as |
|---|---|
| `import module m;` | `import m;`, which `header` tells apart by the written text |
| a statement, then `super(...)` or `this(...)` | a call of `LATE_SUPER` or `LATE_THIS` |
| the record pattern `a.B.P(int x)` | `a$B$P(int x)`, which `nodes.read_type` turns back |
| `final` or an annotation in a pattern | nothing |
| `case A _, B _` | `case A _`: such patterns bind nothing, and either way the case may be taken or not |
| an annotation before `...`, or after type parameters | nothing |
| `1__0`, `09.5` | `10`, `9.5` |
| a variable named `when`, a currency sign in a name | other letters, which `restore_name` turns back |
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from tree_sitter import Node

from aliascope.frontend.syntax.lexical import ANNOTATION, NAME, WORD_END, WORD_START

LATE_SUPER: Final = "$uper"
LATE_THIS: Final = "$his"
"""The method calls of these names stand for a `super(...)` or `this(...)` that follows other statements."""

_WHEN: Final = "$hen"
_MODULE: Final = re.compile(rb"^import\s+(module)\s+(?=[^\s.;])")
_LEADING_ZEROS: Final = re.compile(rb"(?<![\w$.])(?<![eEpP][-+])(0[0_]*+)[1-9][0-9_]*+[.eEfFdD]")
_ANNOTATIONS: Final = re.compile(rb"((?<!-)>\s*+)?((?:%b\s*+)++)(\.\.\.)?" % ANNOTATION)
_NAMED_WHEN: Final = re.compile(WORD_START + rb"when(?=\s*+(?:[=:;,)&|?]|->))")
_LATE_CALL: Final = re.compile(
    rb"[;}]\s*+(?:%b\s*+\.\s*+)*(?:(<[^;(){}]*>)\s*+)?(super|this)\s*+\(" % NAME,
)
_SPACED_NUMBER: Final = re.compile(rb"(?<![\w$.])(?:0_|[0-9][\w.]*?__)[\w.]*+")
_PATTERN_KEYWORD: Final = re.compile(WORD_START + rb"(?:case|instanceof)" + WORD_END)
_PATTERN_TOKEN: Final = re.compile(
    rb"\s*+(%b|%b(?:\s*+\.\s*+%b)*+|[(),<>\[\]?])" % (ANNOTATION, NAME, NAME),
)
_OPENS: Final = re.compile(rb"\s*+\(")
# Each sign's letter has as many bytes as it has. They are letters of N'Ko and of Yi.
_LETTERS: Final = {
    **{chr(0xA2 + index): chr(0x7E0 + index) for index in range(4)},
    **{chr(0x20A0 + index): chr(0xA460 + index) for index in range(33)},
}
_SIGNS: Final = str.maketrans({letter: sign for sign, letter in _LETTERS.items()})
_SIGN: Final = re.compile("|".join(_LETTERS).encode())

_Edit = tuple[int, int, bytes]
"""What stands for a range. It is padded with spaces."""


def modernize(text: bytes, code: bytes) -> bytes:
    """`code` is the text under `lexical.mask`."""
    result = bytearray(text)
    for start, end, replacement in _edits(code):
        result[start:end] = replacement.ljust(end - start)
    return bytes(result)


def restore_name(name: str) -> str:
    if name == _WHEN:
        return "when"
    return name if name.isascii() else name.translate(_SIGNS)


def prologue_end(constructor: Node) -> int:
    """The offset after a constructor's call of `super(...)` or `this(...)`, or 0 if it has none."""
    body = constructor.child_by_field_name("body")
    for statement in body.named_children if body else ():
        if statement.type == "explicit_constructor_invocation":
            return statement.end_byte
        call = statement.child(0) if statement.type == "expression_statement" else None
        name = call.child_by_field_name("name") if call else None
        if name and (name.text or b"").decode("utf-8", "replace") in (LATE_SUPER, LATE_THIS):
            return statement.end_byte
    return 0


def _edits(code: bytes) -> Iterator[_Edit]:
    for match in _SIGN.finditer(code):
        yield *match.span(), _LETTERS[match[0].decode()].encode()
    for match in _SPACED_NUMBER.finditer(code):
        yield *match.span(), match[0].replace(b"_", b"")
    for match in _NAMED_WHEN.finditer(code):
        yield *match.span(), _WHEN.encode()
    for match in _ANNOTATIONS.finditer(code):
        if match[1] or match[3]:
            yield *match.span(2), b""
    for pattern in (_MODULE, _LEADING_ZEROS):
        for match in pattern.finditer(code):
            yield *match.span(1), b""
    for match in _LATE_CALL.finditer(code):
        if match[1]:
            yield *match.span(1), b""
        yield *match.span(2), (LATE_SUPER if match[2] == b"super" else LATE_THIS).encode()
    for match in _PATTERN_KEYWORD.finditer(code):
        yield from _pattern_edits(code, match.end(), is_label=match[0] == b"case")


def _pattern_edits(code: bytes, at: int, is_label: bool) -> Iterator[_Edit]:
    """For the pattern, or the patterns of a label, that start at `at`."""
    depth = 0
    comma = -1
    previous = b""
    while match := _PATTERN_TOKEN.match(code, at):
        token = match[1]
        if _PATTERN_KEYWORD.fullmatch(token):
            break
        if not depth and (token in (b")", b">", b"?", b"when") or (token == b"," and not is_label)):
            break
        if token == b"final" or token.startswith(b"@"):
            yield *match.span(1), b""
        elif b"." in token and _OPENS.match(code, match.end()):
            yield *match.span(1), b"".join(token.split()).replace(b".", b"$")
        elif token == b"," and not depth and comma < 0 and previous in (b"_", b")"):
            comma = match.start(1)
        depth += (token in (b"(", b"<")) - (token in (b")", b">"))
        previous, at = token, match.end()
    if comma >= 0 and previous in (b"_", b")"):
        yield comma, at, b""
