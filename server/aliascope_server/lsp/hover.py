"""The hover: a variable's aliases, a field's writers, or a method's purity and writes.

Its lines are first written as the engine writes messages: plain text, with the user's code between
backticks. `to_markdown` then makes sure that none of it is read as markup.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Final
from urllib.parse import quote

from lsprotocol import types

from aliascope.workspace import AliasReport, Answer, Location, MethodReport, Position
from aliascope_server.lsp.scheduler import Scheduler
from aliascope_server.lsp.session import Session
from aliascope_server.markdown import on_one_line, to_markdown

_PATIENT_SECONDS: Final = 1.0
_HASTY_SECONDS: Final = 0.008
_GLANCE_SECONDS: Final = 0.02
_WRITERS_SECONDS: Final = 0.02
"""Each hover gets further, since finished work is kept."""
_NOT_YET: Final = "still analysing the code that this depends on. Hover again."
_SO_FAR: Final = "That is known so far. The rest of what it calls is being analysed."
_MOST_ITEMS: Final = 8


class Hovers:
    """A hover comes before all other work, so it must not take the minutes that a large project may need."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler
        self._is_behind = False
        """From a hover that ran out of time until every open file is analysed. Waiting is of no use then."""

    def at(self, session: Session, path: Path, position: Position) -> types.Hover | None:
        if not session.settings.switches["hover"]:
            return None
        workspace, attempt = session.workspace, self._scheduler.attempt
        aliases = attempt(lambda: [workspace.aliases(path, position)], _PATIENT_SECONDS)
        if aliases is None:
            return _shown(session, [_NOT_YET])
        lines = _alias_lines(aliases[0]) if aliases[0] else []
        span = session.range(aliases[0].location) if aliases[0] else None
        if (field := attempt(lambda: workspace.field_at(path, position), _PATIENT_SECONDS)) is not None:
            writers = attempt(lambda: workspace.writers(path, position), _WRITERS_SECONDS)
            return _shown(
                session, [*lines, _writers_line(field, writers)], span, _link(session, path, position)
            )
        if lines:
            return _shown(session, lines, span)
        self._is_behind &= not session.has_hints.issuperset(session.documents)
        is_hasty = self._is_behind and path not in session.has_hints
        seconds = _HASTY_SECONDS if is_hasty else _PATIENT_SECONDS
        method = attempt(lambda: [workspace.method_at(path, position)], seconds)
        if method is not None:
            return None if method[0] is None else _shown(session, _method_lines(method[0]))
        self._is_behind = True
        glance = attempt(lambda: workspace.glance_at(path, position), _GLANCE_SECONDS)
        return _shown(session, [glance, _SO_FAR] if glance else [_NOT_YET])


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


def _alias_lines(report: AliasReport) -> list[str]:
    if not report.must and not report.may:
        return [f"no other variable here is the same object as `{report.variable}`", *report.remarks]
    lines = [f"aliases of `{report.variable}`"]
    if report.must:
        lines.append(f"Must be the same object: {_listed(report.must)}")
    if report.may:
        lines.append(f"May be the same object: {_listed(report.may)}")
    return [*lines, *report.remarks]


def _method_lines(report: MethodReport) -> list[str]:
    lines = [f"`{report.name}` {report.description}"]
    if not all(f"`{written}`" in report.description for written in report.writes):
        lines.append(f"Writes {_listed(report.writes)}")
    read_only = [parameter.name for parameter in report.parameters if parameter.read_only]
    if read_only and report.purity != "pure":
        lines.append(f"Only reads {_listed(read_only)}")
    for escape, verb in (("returned", "May return"), ("stored", "Stores"), ("escaped", "Lets escape")):
        if names := [parameter.name for parameter in report.parameters if parameter.escape == escape]:
            lines.append(f"{verb} {_listed(names)}")
    return lines


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_ITEMS} more" if len(names) > _MOST_ITEMS else ""
    return ", ".join(f"`{name}`" for name in names[:_MOST_ITEMS]) + more
