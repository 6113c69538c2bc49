"""Writing for people. Text from a workspace goes through `plain`, so it can never command a terminal."""

from __future__ import annotations

import os
import re
import sys
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Final, TextIO

if TYPE_CHECKING:
    from aliascope.workspace import Progress

_CODES: Final = {
    "error": "1;31",
    "warning": "1;33",
    "information": "1;34",
    "hint": "1;36",
    "good": "1;32",
    "strong": "1",
    "faint": "2",
}
_LOG_COMMAND: Final = re.compile(r"#(?=#(?:vso)?\[)")
"""GitHub Actions and Azure Pipelines obey `##[...]` and `##vso[...]` anywhere in a line of their logs."""
_BAR_WIDTH: Final = 24
_REDRAW_SECONDS: Final = 0.1


def plain(text: str) -> str:
    """With control, format and separator characters spelled as Java escapes, and tabs as spaces."""
    return without_log_commands(text if text.isprintable() else "".join(map(_visible, text)))


def without_log_commands(text: str) -> str:
    """The escape means the same in Java and in a JSON string."""
    return _LOG_COMMAND.sub(r"\\u0023", text) if "##" in text else text


def _visible(character: str) -> str:
    if character == "\t":
        return "    "
    if character.isprintable() or unicodedata.category(character) == "Zs":
        return character
    digits = character.encode("utf-16-be", "surrogatepass").hex()
    return "".join(f"\\u{digits[at : at + 4]}" for at in range(0, len(digits), 4))


def width(text: str) -> int:
    """The cells that plain text takes up."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(character) else 1 + (unicodedata.east_asian_width(character) in "WF")
        for character in text
    )


def shown_path(path: Path) -> str:
    """Relative to the current folder if it is inside it, and with `/` on every system."""
    here = Path.cwd()
    return (path.relative_to(here) if path.is_relative_to(here) else path).as_posix()


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def say(message: str, prefix: str = "aliascope: ") -> None:
    sys.stderr.write(f"{prefix}{plain(message)}\n")


def _takes_escapes(stream: TextIO) -> bool:
    if sys.platform == "win32" and not {"WT_SESSION", "TERM", "TERM_PROGRAM"} & os.environ.keys():
        return False
    return stream.isatty() and os.environ.get("TERM") != "dumb"


class Painter:
    """Colours text if stdout is a terminal and `NO_COLOR` is not set."""

    def __init__(self) -> None:
        self._is_on = _takes_escapes(sys.stdout) and not os.environ.get("NO_COLOR")

    def __call__(self, style: str, text: str) -> str:
        return f"\x1b[{_CODES[style]}m{plain(text)}\x1b[0m" if self._is_on else plain(text)


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """On stderr, if that is a terminal. It leaves no trace."""
    if not _takes_escapes(sys.stderr):
        yield None
        return
    drawn = 0.0

    def draw(done: int, total: int) -> None:
        nonlocal drawn
        if time.monotonic() - drawn >= _REDRAW_SECONDS:
            drawn = time.monotonic()
            filled = "#" * (_BAR_WIDTH * min(done, total) // max(total, 1))
            sys.stderr.write(f"\rAnalysing [{filled:<{_BAR_WIDTH}}] {done}/{total}\x1b[K")
            sys.stderr.flush()

    try:
        yield draw
    finally:
        sys.stderr.write("\r\x1b[K")
        sys.stderr.flush()
