"""How large and how deep a source file may be. All are far above what written code has."""

from typing import Final

from aliascope.decoding import MAX_FILE_BYTES as MAX_FILE_BYTES

MAX_PUNCTUATION: Final = 600_000
"""Characters of operators and separators in a file. The tree takes about 1 KB for each."""
MAX_MEMBER_PUNCTUATION: Final = 60_000
"""The same in one member. A class file allows a method 65,535 bytes of code."""
MAX_OPEN_ANGLES: Final = 500
MAX_BRACKET_DEPTH: Final = 200
"""Parentheses, brackets and braces open at once inside one member."""
MAX_SYNTAX_ERRORS: Final = 200
MAX_CLASS_DEPTH: Final = 50
MAX_TYPE_DEPTH: Final = 50
"""Type arguments inside type arguments, qualifiers, and array dimensions."""


class LimitError(Exception):
    """Source passes a limit. The message completes a sentence that starts "It was skipped because"."""
