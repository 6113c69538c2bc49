"""The hover: an object's other names, a field's writers, what a method does, or what a loop's rounds share.

Its lines are first written as the engine writes messages: plain text, with the user's code between
backticks. `to_markdown` then makes sure that none of it is read as markup.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from time import thread_time
from typing import Final, TypeVar
from urllib.parse import quote

from lsprotocol import types

from aliascope.workspace import AliasReport, Answer, Location, MethodReport, Position, RoundsReport
from aliascope_server.lsp.scheduler import Priority, Scheduler
from aliascope_server.lsp.session import Session
from aliascope_server.markdown import on_one_line, to_markdown

T = TypeVar("T")

_PATIENT_SECONDS: Final = 1.0
"""For what a hover is about. A late answer is of more use than none."""
_HASTY_SECONDS: Final = 0.008
_GLANCE_SECONDS: Final = 0.02
_SPARE_SECONDS: Final = 0.02
"""From a hover's start, for the parts that it can do without."""
_SPARE_SECONDS_IF_SMALL: Final = 0.5
_MOST_FILES_FOR_PATIENCE: Final = 200
"""In a project this small, waiting gives the whole answer at the first hover."""
_READS_LATER: Final = "What it reads is still being worked out. Hover again."
_BEYOND_JAVA: Final = re.compile(r"\.(<(?!outer)\w+>|_\+|_(?!\w))[^()|]*$")
_NOT_YET: Final = "still analysing the code that this depends on. Hover again."
_SO_FAR: Final = "That is known so far. The rest of what it calls is being analysed."
_MOST_ITEMS: Final = 8


class Hovers:
    """A hover comes before all other work, so it must not take the minutes that a large project may need."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler
        self._spare_until = 0.0
        self._last_line: tuple[Path, int] | None = None
        self._was_late = False
        self._may_wait = False
        """In a small project, or where the user hovers again after an answer that was not whole."""
        self._is_behind = False
        """From a hover that ran out of time until every open file is analysed. Waiting is of no use then."""

    def at(self, session: Session, path: Path, position: Position) -> types.Hover | None:
        if not session.settings.switches["hover"]:
            return None
        workspace, attempt = session.workspace, self._scheduler.attempt
        is_again, self._last_line = self._last_line == (path, position.line), (path, position.line)
        self._may_wait = (is_again and self._was_late) or workspace.size_around(
            path
        ) <= _MOST_FILES_FOR_PATIENCE
        self._was_late = False
        self._spare_until = thread_time() + (_SPARE_SECONDS_IF_SMALL if self._may_wait else _SPARE_SECONDS)
        rounds = self._soon(lambda: [workspace.rounds_at(path, position)], _PATIENT_SECONDS)
        if rounds is None:
            return _shown(session, [_NOT_YET])
        if rounds[0] is not None:
            return _shown(session, _rounds_lines(rounds[0]), session.range(rounds[0].location))
        if method := self._method_lines(session, path, position):
            result = self._soon(lambda: [workspace.aliases(path, position)])
            return _shown(session, method + _result_lines(result[0] if result else None))
        found = self._soon(lambda: [workspace.aliases(path, position)], _PATIENT_SECONDS)
        if found is None:
            return _shown(session, [_NOT_YET])
        aliases, link = found[0], ""
        if aliases is not None and aliases.is_call:
            lines = _result_lines(aliases)
            return _shown(session, lines) if lines else None
        lines = _alias_lines(aliases) if aliases else []
        if (field := attempt(lambda: workspace.field_at(path, position), _PATIENT_SECONDS)) is not None:
            lines.append(_writers_line(field, self._soon(lambda: workspace.writers(path, position))))
            link = _link(session, path, position)
        if not lines:
            return None
        shape = self._soon(lambda: workspace.shape_at(path, position))
        span = session.range(aliases.location) if aliases else None
        return _shown(session, lines + ([shape] if shape else []), span, link)

    def _patience(self, session: Session, path: Path) -> float:
        self._is_behind &= not session.has_hints.issuperset(session.documents)
        is_hopeless = self._is_behind and path not in session.has_hints
        return _HASTY_SECONDS if is_hopeless else _PATIENT_SECONDS

    def _soon(self, work: Callable[[], T], least: float = 0) -> T | None:
        """A part that a hover can do without. If it is late, it goes on in the background for the next."""
        result = self._scheduler.attempt(work, max(self._spare_until - thread_time(), _HASTY_SECONDS, least))

        def finish() -> None:
            work()

        if result is None:
            self._was_late = True
            self._scheduler.submit(("hover", work.__code__), Priority.OTHER_HINTS, finish)
        return result

    def _method_lines(self, session: Session, path: Path, position: Position) -> list[str]:
        workspace, attempt = session.workspace, self._scheduler.attempt
        found = attempt(lambda: [workspace.method_at(path, position, False)], self._patience(session, path))
        if found is None:
            self._is_behind = self._was_late = True
            glance = attempt(lambda: workspace.glance_at(path, position), _GLANCE_SECONDS)
            return [glance, _SO_FAR] if glance else [_NOT_YET]
        if found[0] is None:
            return []
        whole = self._soon(lambda: workspace.method_at(path, position))
        return _method_lines(whole) if whole else [*_method_lines(found[0]), _READS_LATER]


def _rounds_lines(report: RoundsReport) -> list[str]:
    steps = [f"Line {at.start.line}: {message}" for at, message in report.steps[:_MOST_ITEMS]]
    return [report.description, *steps]


def _writers_line(field: str, writers: Answer | None) -> str:
    if writers is None:
        return f"`{field}` is a field whose writers are not known yet"
    methods = list(dict.fromkeys(site.method_name for site in writers.sites))
    return f"`{field}` is {writers.summary}" + (f": {_listed(methods)}" if methods else "")


def _link(session: Session, path: Path, position: Position) -> str:
    """To the tree of a field's writers, which only VS Code has."""
    start = session.range(Location(path, position, position)).start
    arguments = quote(
        json.dumps([{"uri": session.uri(path), "line": start.line, "character": start.character}]), safe=""
    )
    return (
        f"[Who changes this?](command:aliascope.showWriters?{arguments})"
        if session.client.shows_status
        else ""
    )


def _shown(
    session: Session, plain: list[str], span: types.Range | None = None, link: str = ""
) -> types.Hover:
    heading, *details = plain
    if session.client.markdown:
        kind = types.MarkupKind.Markdown
        lines = [
            f"**Aliascope:** {to_markdown(heading)}",
            "",
            *(f"- {to_markdown(d)}" for d in details),
            "",
            link,
        ]
    else:
        kind = types.MarkupKind.PlainText
        lines = [on_one_line(line) for line in (f"Aliascope: {heading}", *details)]
    return types.Hover(types.MarkupContent(kind, "\n".join(lines).rstrip()), span)


def _result_lines(report: AliasReport | None) -> list[str]:
    """A call's result that has no other name is not worth a line."""
    return _alias_lines(report) if report and (report.must or report.must_paths or report.views) else []


def _alias_lines(report: AliasReport) -> list[str]:
    must, may = (*report.must, *report.must_paths), (*report.may, *report.may_paths)
    name, remarks = f"`{report.variable}`", list(report.remarks)
    if must:
        possibly = [f"It may also be {_listed(may)}."] if may else []
        return [f"{name} is the same object as {_listed(must)}", *remarks[:1], *possibly, *remarks[1:]]
    if report.views:
        possibly = [f"It may be the same object as {_listed(may)}."] if may else []
        return [name + remarks[0].removeprefix("It").removesuffix("."), *possibly, *remarks[1:]]
    if may:
        return [f"{name} may be the same object as {_listed(may)}", *remarks]
    return [f"no other variable here is the same object as {name}", *remarks]


def _method_lines(report: MethodReport) -> list[str]:
    if report.purity == "pure" and report.dependence:
        lines = [f"`{report.name}` is pure; {report.dependence}"]
    else:
        lines = [f"`{report.name}` {report.description}"]
        lines += [f"It {report.dependence}"] if report.reads or report.is_deterministic is not None else []
    writes = list(dict.fromkeys(filter(None, map(_as_java, report.writes))))
    if not all(f"`{written}`" in report.description for written in writes):
        lines.append(f"Writes {_listed(writes)}")
    read_only = [parameter.name for parameter in report.parameters if parameter.read_only]
    if read_only and report.purity != "pure":
        lines.append(f"Only reads {_listed(read_only)}")
    for escape, verb in (("returned", "May return"), ("stored", "Stores"), ("escaped", "Lets escape")):
        if names := [parameter.name for parameter in report.parameters if parameter.escape == escape]:
            lines.append(f"{verb} {_listed(names)}")
    return lines


def _as_java(path: str) -> str:
    """A write as far as Java can say it. Empty for static state that has no name."""
    return "" if path.startswith("<") else _BEYOND_JAVA.sub("", path)


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_ITEMS} more" if len(names) > _MOST_ITEMS else ""
    return ", ".join(f"`{name}`" for name in names[:_MOST_ITEMS]) + more
