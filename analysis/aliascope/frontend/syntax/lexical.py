"""What can be told of Java text without a parser: where its comments and literals are, and its brackets."""

from __future__ import annotations

import re
from typing import Final

from aliascope.frontend.syntax.limits import MAX_FILE_BYTES, MAX_OPEN_ANGLES, MAX_PUNCTUATION, LimitError

_COMMENT: Final = rb"//[^\n]*+|/\*[^*]*+(?:\*(?!/)[^*]*+)*+\*/"
_LITERAL: Final = (
    rb'"(?<!\\")""[ \t\f\r]*+\n(?:[^"\\]++|\\[\s\S]|"(?!""))*+"""'
    rb'|"(?<!\\")(?:[^"\\\n]++|\\.)*+"'
    rb"|'(?:[^'\\\n]|\\.){1,12}+'"
)
_UNCLOSED: Final = rb"""/\*[\s\S]*+|"()[^\n{}]*+|'()"""
_NOT_CODE: Final = re.compile(b"|".join([_COMMENT, _LITERAL, _UNCLOSED]))
_BRACKET: Final = re.compile(rb"[(\[{}\])]")
_NOT_ANGLES: Final = bytes([byte for byte in range(256) if byte not in b"<>;{}()=|+"])
_NOT_PAIRED: Final = bytes([byte for byte in range(256) if byte not in b'{}"'])
NAME: Final = rb"[A-Za-z_$\x80-\xff][\w$\x80-\xff]*+"
WORD_START: Final = rb"(?<![\w$\x80-\xff])"
WORD_END: Final = rb"(?![\w$\x80-\xff])"
ANNOTATION: Final = (
    rb"@\s*+(?!interface\b)%b(?:\s*+\.\s*+%b)*+(?:\s*+\((?:[^();]++|\((?:[^();]++|\([^();]*+\))*+\))*+\))?+"
    % (NAME, NAME)
)


def mask(text: bytes) -> bytes:
    """Text of the same length in which comments are spaces and literals are quotes.

    A comment that is never closed takes the rest of the text, and such a string the rest of its line,
    up to a brace. Such a string is masked with `#`.
    """
    return _NOT_CODE.sub(_masked, text)


def _masked(match: re.Match[bytes]) -> bytes:
    start, end = match.span()
    if match.lastindex:
        return b"#" * (end - start)
    return (b" " if match.string[start] == ord("/") else b'"') * (end - start)


def unclosed_comment(text: bytes) -> int:
    """The offset of a comment that is never closed, or -1."""
    if text.rfind(b"/*") + 2 <= text.rfind(b"*/") or b"/*" not in text:
        return -1
    for match in _NOT_CODE.finditer(text):
        if text.startswith(b"/*", match.start()) and text.find(b"*/", match.start() + 2) < 0:
            return match.start()
    return -1


def is_left_open(text: bytes, earlier: bytes) -> bool:
    """True only if a brace or a string has no partner. It is found out only where `earlier` hints at it."""
    if _imbalance(text) == _imbalance(earlier):
        return False
    code = mask(text)
    return b"#" in code or code.count(b"{") != code.count(b"}")


def _imbalance(text: bytes) -> tuple[int, int]:
    marks = text.translate(None, _NOT_PAIRED)
    return marks.count(b"{") - marks.count(b"}"), marks.count(b'"') % 2


def check_size(text: bytes) -> None:
    """Raises `LimitError` for text that would take the parser too much memory or time."""
    if len(text) > MAX_FILE_BYTES:
        raise LimitError(f"it is larger than {MAX_FILE_BYTES >> 20} MB")
    if has_more_punctuation(text, MAX_PUNCTUATION):
        raise LimitError(f"it has more than {MAX_PUNCTUATION:,} operators and separators")
    if _has_run_of_angles(text) and _has_run_of_angles(mask(text).replace(b"<<", b"")):
        raise LimitError(f"more than {MAX_OPEN_ANGLES} `<` are open at once")


def has_more_punctuation(text: bytes, limit: int) -> bool:
    return (
        len(text) > limit
        and len(text) - len(mask(text).translate(None, b"()[]{};,.@=<>!~?:&|+-*/^%")) > limit
    )


def _has_run_of_angles(text: bytes) -> bool:
    """Each `<` that may yet open type arguments adds a way to read all that follows it."""
    return b"<" * (MAX_OPEN_ANGLES + 1) in text.translate(None, _NOT_ANGLES)


def nests_deeper_than(text: bytes, limit: int) -> bool:
    if text.count(b"(") + text.count(b"[") + text.count(b"{") <= limit:
        return False
    depth = 0
    for bracket in _BRACKET.findall(mask(text)):
        depth += 1 if bracket in b"([{" else -1
        if depth > limit:
            return True
    return False
