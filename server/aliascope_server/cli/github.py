"""What GitHub reads: workflow commands that annotate a pull request, and code scanning's line hashes."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Final

from aliascope.workspace import CheckReport, Location, Severity
from aliascope_server.cli.terminal import plain, shown_path

_COMMANDS: Final = {Severity.ERROR: "error", Severity.WARNING: "warning"}
_WINDOW: Final = 100
_BASE: Final = 37
_MODULUS: Final = 1 << 64
_END_OF_FILE: Final = 0xFFFF


def workflow_commands(report: CheckReport) -> Iterator[str]:
    for each in report.diagnostics:
        steps = [f"{_file(at.path)}:{at.start.line}: {message}" for at, message in each.related]
        place = {"file": _file(each.location.path), **_region(each.location)}
        yield _command(_COMMANDS.get(each.severity, "notice"), each.rule, place, [each.message, *steps])
    for problem in report.problems:
        place = {"file": _file(problem.path)} if problem.path else {}
        place |= _region(problem.location) if problem.location else {}
        yield _command("notice", problem.kind, place, [problem.message])


def _file(path: Path) -> str:
    """From the repository's root, wherever in it the step runs."""
    root = os.environ.get("GITHUB_WORKSPACE")
    return path.relative_to(root).as_posix() if root and path.is_relative_to(root) else shown_path(path)


def _region(location: Location) -> dict[str, str]:
    """GitHub takes columns only within one line."""
    start, end = location.start, location.end
    columns = {"col": str(start.column), "endColumn": str(end.column)} if start.line == end.line else {}
    return {"line": str(start.line), "endLine": str(end.line), **columns}


def _command(name: str, title: str, place: dict[str, str], lines: Sequence[str]) -> str:
    properties = ",".join(
        f"{key}={_escaped(value).replace(':', '%3A').replace(',', '%2C')}"
        for key, value in {**place, "title": f"Aliascope ({title})"}.items()
    )
    return f"::{name} {properties}::{'%0A'.join(map(_escaped, lines))}"


def _escaped(text: str) -> str:
    return plain(text).replace("%", "%25")


def line_hashes(lines: Sequence[str]) -> list[str]:
    """Each line's `primaryLocationLineHash`, equal to the one that GitHub's upload action would compute.

    It is a polynomial hash of the 100 UTF-16 units from the line's start on, without spaces and tabs, and
    a count that tells equal hashes apart.
    """
    packed = [f"{line}\n".replace(" ", "").replace("\t", "").encode("utf-16-le", "replace") for line in lines]
    data = b"".join(packed)[:-2]
    units = [low | high << 8 for low, high in zip(data[::2], data[1::2], strict=True)]
    units += [_END_OF_FILE] + [0] * _WINDOW
    prefixes = list(accumulate(units, lambda value, unit: (value * _BASE + unit) % _MODULUS, initial=0))
    shift = pow(_BASE, _WINDOW, _MODULUS)
    seen: Counter[int] = Counter()
    hashes = []
    for start in accumulate((len(line) // 2 for line in packed[:-1]), initial=0):
        value = (prefixes[start + _WINDOW] - prefixes[start] * shift) % _MODULUS
        seen[value] += 1
        hashes.append(f"{value:x}:{seen[value]}")
    return hashes
