"""Problems as diagnostics: a gap at its method, and a fault of the configuration in the file that has it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Final

from aliascope.workspace import Diagnostic, Location, Position, Problem, ProblemKind, Severity

_NOT_TEXT: Final = (".jar", ".class", ".zip", ".jmod", ".java")
_LINE: Final = re.compile(r"^line (\d+): |\(at line (\d+), column \d+\)")
_CODE: Final = re.compile(r"`([^`]+)`")


def in_source(problems: Iterable[Problem]) -> list[Diagnostic]:
    """Those that have a place."""
    return [_diagnostic(each, each.location, each.message) for each in problems if each.location]


def in_configuration(
    problems: Iterable[Problem], read: Callable[[Path], str]
) -> dict[Path, list[Diagnostic]]:
    """Those of settings, build, model, protocol and signature files."""
    found: dict[Path, list[Diagnostic]] = {}
    for problem in problems:
        path = problem.path
        if problem.kind is not ProblemKind.CONFIGURATION or problem.is_missing_dependency:
            continue
        if path is not None and path.suffix not in _NOT_TEXT and path.is_file():
            lines = re.split("\r\n|\r|\n", read(path))
            number = min(_line_of(problem.message, lines), len(lines))
            line = lines[number - 1].rstrip()
            start, end = Position(number, len(line) - len(line.lstrip()) + 1), Position(number, len(line) + 1)
            message = re.sub(r"^line \d+: ", "", problem.message)
            found.setdefault(path, []).append(_diagnostic(problem, Location(path, start, end), message))
    return found


def _line_of(message: str, lines: list[str]) -> int:
    """The line that the message gives, else the first that holds what it quotes, else the first."""
    if match := _LINE.search(message):
        return max(int(match[1] or match[2]), 1)
    if "(at end of document)" in message:
        return max((number for number, line in enumerate(lines, 1) if line.strip()), default=1)
    quoted = _CODE.findall(message.partition("; did you mean")[0])
    for word in [*reversed(quoted), *[each.rpartition(".")[2] for each in quoted]]:
        pattern = re.compile(rf"[^#]*(?<![\w-]){re.escape(word)}(?![\w-])")
        if number := next((number for number, line in enumerate(lines, 1) if pattern.match(line)), 0):
            return number
    return 1


def _diagnostic(problem: Problem, location: Location, message: str) -> Diagnostic:
    is_fault = problem.kind is not ProblemKind.UNFINISHED_METHOD
    severity = Severity.WARNING if is_fault else Severity.INFORMATION
    return Diagnostic(problem.kind.value, severity, message, location, (), "")
