"""The commands and their flags."""

from __future__ import annotations

import os
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from aliascope import __version__, build_name


class Place(NamedTuple):
    path: Path
    numbers: tuple[int, ...]
    """A line, and perhaps a column."""


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="aliascope",
        description="Shows what Java code does to the heap: purity, escape, aliases and protocol errors.",
        epilog="Exit status: 0, 1 if `check` reports a warning or error, 2 if the job could not be done.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"aliascope {__version__} ({build_name()})")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, description: str) -> ArgumentParser:
        return commands.add_parser(name, help=description, description=description, allow_abbrev=False)

    _check(command("check", "report findings"))
    _summarize(command("summarize", "say what each method does"))
    _question(command("aliases", "list the other names of an object"), "a variable, a field or a call")
    _question(command("writers", "list what assigns a field or changes its object"), "a field")
    _question(command("flow", "list where an object ends up"), "a `new`, a call or a variable")
    _rounds(command("rounds", "say whether the rounds of a loop or a stream's lambda are independent"))
    _diff(command("diff", "say how effects and findings differ from an older version"))
    _graph(command("graph", "print a method's heap graph as DOT"))
    _signatures(command("signatures", "write a library's effect signatures"))
    command("explain", "print a rule's page").add_argument(
        "rule", nargs="?", metavar="RULE", help="without one, the rules are listed"
    )
    command("serve", "run the language server on stdio").add_argument(
        "--stdio", action="store_true", help="accepted for the editors that pass it"
    )
    return parser


def _check(parser: ArgumentParser) -> None:
    _paths(parser)
    _format(parser, "sarif", "github")
    _min_severity(parser)
    parser.add_argument(
        "--hints",
        choices=("notable", "all"),
        help="with --min-severity hint: only what names and text do not show, or all (default: all)",
    )
    parser.add_argument("--fix", action="store_true", help="apply the safe fixes, then report what is left")
    parser.add_argument("--diff", action="store_true", help="print the fixes as a patch, and write nothing")
    parser.add_argument(
        "--unsafe", action="store_true", help="with --fix or --diff, also the fixes that may change behaviour"
    )
    parser.add_argument("--strict", action="store_true", help="exit with 2 if anything could not be checked")
    parser.add_argument(
        "--unused-suppressions",
        action="store_true",
        help="report the suppressions and baseline entries that match no finding",
    )
    parser.add_argument(
        "--baseline",
        type=Path,
        metavar="FILE",
        help="leave out the findings recorded in FILE; if it does not exist, record them there",
    )
    _analysis(parser)


def _diff(parser: ArgumentParser) -> None:
    parser.add_argument("old", metavar="OLD", help="a git revision, or a folder that matches the one PATH")
    parser.add_argument(
        "paths", nargs="*", type=Path, metavar="PATH", help="Java files or folders (default: .)"
    )
    _format(parser, "markdown")
    _min_severity(parser)
    _analysis(parser)


def _min_severity(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--min-severity",
        choices=("hint", "information", "warning", "error"),
        default="information",
        help="the least severity to report (default: information)",
    )


def _summarize(parser: ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="+", type=_path_or_line, metavar="PATH", help="Java files or folders, or FILE:LINE"
    )
    _format(parser)
    parser.add_argument("--method", metavar="NAME", help="only this method: put, Outer.put or a whole id")
    _analysis(parser)


def _question(parser: ArgumentParser, subject: str) -> None:
    form = "FILE:LINE:COLUMN"
    parser.add_argument("place", type=_place(form), metavar=form, help=f"{subject}; numbers start at 1")
    _format(parser)
    _analysis(parser)


def _rounds(parser: ArgumentParser) -> None:
    form = "FILE:LINE"
    parser.add_argument(
        "place", type=_place(form), metavar=form, help="the line of a loop's keyword or an arrow"
    )
    _format(parser)
    _analysis(parser)


def _graph(parser: ArgumentParser) -> None:
    parser.add_argument("place", type=_place("FILE:LINE"), metavar="FILE:LINE", help="any line of a method")
    parser.add_argument("--shape", action="store_true", help="the shape graph, not the points-to graph")
    _analysis(parser)


def _signatures(parser: ArgumentParser) -> None:
    parser.add_argument("library", type=Path, metavar="JAR_OR_FOLDER", help="compiled classes")
    parser.add_argument("-k", type=_at_least(0), default=3, help="the depth of a signature (default: 3)")
    parser.add_argument("-b", type=_at_least(0), default=5, help="its branching (default: 5)")
    parser.add_argument("-o", dest="output", type=Path, metavar="FILE", help="write here, not to stdout")
    _analysis(parser)


def _paths(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="Java files or folders")


def _format(parser: ArgumentParser, *others: str) -> None:
    parser.add_argument("--format", choices=("text", "json", *others), default="text", help="(default: text)")


def _analysis(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--classpath",
        action="append",
        default=[],
        metavar="PATHS",
        help=f"jars and class folders, separated by `{os.pathsep}`; `lib/*` means the jars in lib",
    )
    parser.add_argument(
        "--jobs", type=_at_least(1), metavar="N", help="processes to use (default: one for each core)"
    )
    parser.add_argument("--no-cache", action="store_true", help="neither read nor write the cache on disk")


def _at_least(least: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not _is_number(text) or int(text) < least:
            raise ArgumentTypeError(f"expected a whole number of {least} or more, not {text!r}")
        return int(text)

    return read


def _place(form: str) -> Callable[[str], Place]:
    def read(text: str) -> Place:
        file, *numbers = text.rsplit(":", form.count(":"))
        if not file or len(numbers) != form.count(":") or not all(map(_is_number, numbers)):
            raise ArgumentTypeError(f"expected {form}, not {text!r}")
        if 0 in map(int, numbers):
            raise ArgumentTypeError("lines and columns start at 1")
        return Place(Path(file), tuple(map(int, numbers)))

    return read


def _path_or_line(text: str) -> Place:
    if _is_number(text.rpartition(":")[2]) and ":" in text and not os.path.lexists(text):
        return _place("FILE:LINE")(text)
    return Place(Path(text), ())


def _is_number(text: str) -> bool:
    return text.isdecimal() and len(text) < 10
