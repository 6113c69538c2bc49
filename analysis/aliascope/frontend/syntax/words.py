"""Finds the places that spell a name, without a tree. Comments and strings count too.

A *word* is a run of letters, digits and underscores. A `$` parts two words, as it does in a binary name.
"""

from __future__ import annotations

import string
from typing import Final

_LETTERS: Final = frozenset([*f"{string.ascii_letters}{string.digits}_".encode(), *range(0x80, 0x100)])
_BLANKS: Final = bytes([code if code in _LETTERS else ord(" ") for code in range(0x100)])


def words_in(data: bytes) -> bytes:
    """Each word once, with a space on either side."""
    return b" ".join([b"", *dict.fromkeys(data.translate(_BLANKS).split()), b""])


def main_word(name: str) -> bytes:
    """A word that any text has which spells this name."""
    return max(name.encode("utf-8", "replace").translate(_BLANKS).split(), key=len, default=b"")


def has_word(data: bytes, word: bytes, start: int, end: int) -> bool:
    at = data.find(word, start, end)
    while at >= 0:
        after = at + len(word)
        if (at == start or data[at - 1] not in _LETTERS) and (after == end or data[after] not in _LETTERS):
            return True
        at = data.find(word, at + 1, end)
    return False
