"""The lines of the files that findings point into."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from aliascope.workspace import Location


class Sources:
    def __init__(self, read: Callable[[Path], str]) -> None:
        self._read = read
        self._lines: dict[Path, list[str]] = {}

    def lines(self, path: Path) -> list[str]:
        """Split as Java does: a form feed or U+2028 ends no line."""
        if path not in self._lines:
            self._lines[path] = re.split("\r\n|\r|\n", self._read(path))
        return self._lines[path]

    def line(self, path: Path, number: int) -> str:
        return "".join(self.lines(path)[number - 1 : number])

    def covered(self, location: Location) -> str:
        start, end = location.start, location.end
        lines = self.lines(location.path)[start.line - 1 : end.line] or [""]
        lines[-1] = lines[-1][: end.column - 1]
        return "\n".join(lines)[start.column - 1 :]
