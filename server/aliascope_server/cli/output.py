"""Results go to stdout, and all else to stderr."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable

from aliascope.workspace import Problem
from aliascope_server.cli.terminal import say, without_log_commands
from aliascope_server.cli.text import problem_line


def tell(problems: Iterable[Problem]) -> None:
    for problem in problems:
        say(problem_line(problem))


def print_lines(lines: Iterable[str]) -> None:
    sys.stdout.writelines(f"{line}\n" for line in lines)


def print_json(document: object) -> None:
    """Indented for a person; for a program on one line, which is several times quicker to write."""
    print_lines([without_log_commands(json.dumps(document, indent=2 if sys.stdout.isatty() else None))])


def print_utf8(content: str) -> None:
    """For formats that are UTF-8 whatever the locale."""
    sys.stdout.buffer.write(content.encode("utf-8", "backslashreplace"))
