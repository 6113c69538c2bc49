"""What can be told of Java text without a parser: where its comments and literals are, and its brackets."""

from __future__ import annotations

import re
from typing import Final

COMMENT: Final = rb"//[^\n]*+|/\*[^*]*+(?:\*(?!/)[^*]*+)*+\*/"
LITERAL: Final = (
    rb'"""[ \t\f\r]*+\n(?:[^"\\]++|\\[\s\S]|"(?!""))*+"""'
    rb'|"(?:[^"\\\n]++|\\.)*+"'
    rb"|'(?:[^'\\\n]++|\\.)++'"
)
_BRACKET: Final = re.compile(COMMENT + b"|" + LITERAL + rb"|([(\[{])|([)\]}])")


def nests_deeper_than(text: bytes, limit: int) -> bool:
    if text.count(b"(") + text.count(b"[") + text.count(b"{") <= limit:
        return False
    depth = 0
    for opener, closer in _BRACKET.findall(text):
        depth += len(opener) - len(closer)
        if depth > limit:
            return True
    return False
