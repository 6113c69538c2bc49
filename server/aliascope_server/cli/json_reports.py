"""Reports as JSON. Scripts rely on these fields: add to them, but rename and drop nothing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict

from aliascope.workspace import AliasReport, Diagnostic, Location, MethodReport, Problem, Stats
from aliascope_server.cli.baseline import VERSION, fingerprint
from aliascope_server.cli.sources import Sources
from aliascope_server.cli.terminal import shown_path

Json = dict[str, object]


def check_json(
    diagnostics: Sequence[Diagnostic], stats: Stats, problems: Sequence[Problem], sources: Sources
) -> Json:
    return {
        "version": VERSION,
        "findings": [_finding(diagnostic, sources) for diagnostic in diagnostics],
        "stats": asdict(stats),
        "problems": [
            {"path": problem.path and shown_path(problem.path), "message": problem.message}
            for problem in problems
        ],
    }


def _start(location: Location) -> Json:
    return {"path": shown_path(location.path), "line": location.start.line, "column": location.start.column}


def _finding(diagnostic: Diagnostic, sources: Sources) -> Json:
    return {
        "rule": diagnostic.rule,
        "severity": diagnostic.severity.name.lower(),
        "message": diagnostic.message,
        **_start(diagnostic.location),
        "end_line": diagnostic.location.end.line,
        "end_column": diagnostic.location.end.column,
        "related": [{**_start(note.location), "message": note.message} for note in diagnostic.related],
        "fingerprint": fingerprint(diagnostic, sources),
    }


def method_json(method: MethodReport) -> Json:
    return {
        "id": method.id,
        "kind": method.kind,
        "path": shown_path(method.location.path),
        "line": method.location.start.line,
        "purity": method.purity,
        "writes": method.writes,
        "effects": method.effects,
        "unseen": [{**_start(note.location), "message": note.message} for note in method.unseen],
        "because": [{**_start(note.location), "message": note.message} for note in method.witness],
        "signature": method.signature,
        "parameters": [
            {"name": parameter.name, "read_only": parameter.read_only, "escape": parameter.escape}
            for parameter in method.parameters
        ],
        "allocations": [
            {
                "line": allocation.location.start.line,
                "escape": allocation.escape,
                "fits_stack": allocation.fits_stack,
                "captured_in": allocation.captured_in,
            }
            for allocation in method.allocations
        ],
        "calls": [{"line": call.location.start.line, "target": call.target} for call in method.calls],
    }


def aliases_json(report: AliasReport) -> Json:
    return {"variable": report.variable, "must": report.must, "may": report.may}
