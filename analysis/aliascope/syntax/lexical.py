"""What can be told of Java text without a parser: where its comments and literals are, and its brackets."""

from __future__ import annotations

import re
from typing import Final

_COMMENT: Final = rb"//[^\n]*+|/\*[^*]*+(?:\*(?!/)[^*]*+)*+\*/"
_LITERAL: Final = (
    rb'"""[ \t\f\r]*+\n(?:[^"\\]++|\\[\s\S]|"(?!""))*+"""'
    rb'|"(?:[^"\\\n]++|\\.)*+"'
    rb"|'(?:[^'\\\n]++|\\.)++'"
)
_UNCLOSED: Final = rb"""/\*[\s\S]*+|"[^\n{}]*+|'"""
_NOT_CODE: Final = re.compile(b"|".join([_COMMENT, _LITERAL, _UNCLOSED]))
_BRACKET: Final = re.compile(rb"[(\[{}\])]")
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
    up to a brace.
    """
    return _NOT_CODE.sub(_masked, text)


def _masked(match: re.Match[bytes]) -> bytes:
    start, end = match.span()
    return (b" " if match.string[start] == ord("/") else b'"') * (end - start)


def nests_deeper_than(text: bytes, limit: int) -> bool:
    if text.count(b"(") + text.count(b"[") + text.count(b"{") <= limit:
        return False
    depth = 0
    for bracket in _BRACKET.findall(mask(text)):
        depth += 1 if bracket in b"([{" else -1
        if depth > limit:
            return True
    return False
