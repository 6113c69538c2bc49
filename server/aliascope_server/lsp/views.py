"""Code lenses, inlay hints, alias highlights and heap graphs."""

from __future__ import annotations

from pathlib import Path
from typing import Final

from lsprotocol import types

from aliascope.workspace import Position
from aliascope_server.lsp.session import Session

GO_TO: Final = "aliascope.goTo"
ALIASES: Final = "aliascope/aliases"
GRAPH: Final = "aliascope/graph"
SHAPES: Final = "aliascope/shapes"

_LONGEST_LENS: Final = 100
_ROUTES: Final = {
    "returned": ("returned", "This object is returned to the caller."),
    "stored": ("stored", "This object is stored in one that the caller can reach."),
    "thrown": ("thrown", "This object is thrown."),
    "global": ("global", "This object can be reached from a static field."),
    "thread": ("to thread", "This object is handed to another thread."),
}


def lenses(session: Session, path: Path) -> list[types.CodeLens]:
    if not session.settings.switches["codeLens"]:
        return []
    found = []
    for verdict in session.workspace.verdicts(path):
        # VS Code would draw `$(name)` as an icon.
        title = verdict.description.removeprefix("is ").removeprefix("has ").replace("`", "")
        title = title.replace("$(", "$\u200b(")
        if len(title) > _LONGEST_LENS:
            title = title[: _LONGEST_LENS - 1] + "…"
        command = types.Command(title=title, command="")
        if verdict.witness is not None and session.client.shows_documents:
            command = types.Command(title=title, command=GO_TO, arguments=[session.location(verdict.witness)])
        found.append(types.CodeLens(session.range(verdict.location), command))
    return found


def inlay_hints(session: Session, path: Path, start: Position, end: Position) -> list[types.InlayHint]:
    if not session.settings.switches["inlayHints"]:
        return []
    hints = []
    for allocation in session.workspace.allocations(path):
        if allocation.escape in _ROUTES and start <= allocation.location.start <= end:
            label, tooltip = _ROUTES[allocation.escape]
            position = session.range(allocation.location).start
            hints.append(types.InlayHint(position, f"{label}:", tooltip=tooltip, padding_right=True))
    return hints


def aliases(session: Session, path: Path, position: Position) -> object:
    report = session.workspace.aliases(path, position)
    if report is None:
        return None
    occurrences = [{"range": session.range(location), "kind": kind} for location, kind in report.occurrences]
    must, may = (*report.must, *report.must_paths), (*report.may, *report.may_paths)
    return {"variable": report.variable, "must": must, "may": may, "occurrences": occurrences}


def graph(session: Session, path: Path, position: Position, shape: bool, method: str) -> object:
    def progress(done: int, total: int) -> None:
        session.status.busy("Finding shapes", 100 * done // max(total, done, 1))

    try:
        found = session.workspace.graph(path, position.line, shape, progress, method)
    finally:
        session.status.idle()
    if found is None:
        return None
    nodes = [
        {**node._asdict(), "location": node.location and session.location(node.location)}
        for node in found.nodes
    ]
    edges = [edge._asdict() for edge in found.edges]
    return {
        "title": found.title,
        "nodes": nodes,
        "edges": edges,
        "caveat": found.caveat,
        "method": found.method,
    }
