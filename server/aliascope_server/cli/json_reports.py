"""Reports as JSON. Scripts rely on these fields: add to them, but rename and drop nothing."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict

from aliascope.workspace import (
    AliasReport,
    Answer,
    Change,
    CheckReport,
    Diagnostic,
    Fix,
    Location,
    MethodReport,
    Note,
    Problem,
    RoundsReport,
)
from aliascope_server.cli.baseline import VERSION, fingerprint
from aliascope_server.cli.sources import Sources
from aliascope_server.cli.terminal import shown_path

Json = dict[str, object]


def check_json(report: CheckReport, sources: Sources) -> Json:
    return {
        "version": VERSION,
        "findings": [finding_json(diagnostic, sources) for diagnostic in report.diagnostics],
        "stats": asdict(report.stats),
        "problems": list(map(problem_json, report.problems)),
    }


def problem_json(problem: Problem) -> Json:
    place = (
        _start(problem.location) if problem.location else {"path": problem.path and shown_path(problem.path)}
    )
    return {**place, "message": problem.message, "kind": problem.kind}


def _start(location: Location) -> Json:
    return {"path": shown_path(location.path), "line": location.start.line, "column": location.start.column}


def _span(location: Location) -> Json:
    return {**_start(location), "end_line": location.end.line, "end_column": location.end.column}


def _notes(notes: Iterable[Note]) -> list[Json]:
    return [{**_start(note.location), "message": note.message} for note in notes]


def finding_json(diagnostic: Diagnostic, sources: Sources) -> Json:
    return {
        "rule": diagnostic.rule,
        "severity": diagnostic.severity.name.lower(),
        "message": diagnostic.message,
        **_span(diagnostic.location),
        "related": _notes(diagnostic.related),
        "fingerprint": fingerprint(diagnostic, sources),
        "fixes": list(map(_fix, diagnostic.fixes)),
    }


def _fix(fix: Fix) -> Json:
    edits = [{**_span(location), "text": text} for location, text in fix.edits]
    return {"title": fix.title, "safe": fix.is_safe, "caveat": fix.caveat, "edits": edits}


def method_json(method: MethodReport) -> Json:
    return {
        "id": method.id,
        "kind": method.kind,
        "path": shown_path(method.location.path),
        "line": method.location.start.line,
        "purity": method.purity,
        "writes": method.writes,
        "effects": method.effects,
        "reads": method.reads,
        "deterministic": method.is_deterministic,
        "unseen": _notes(method.unseen),
        "verdict": method.description,
        "because": _notes(method.witness),
        "depends": method.dependence,
        "depends_because": _notes(method.dependence_steps),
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
    return {
        "variable": report.variable,
        "must": report.must,
        "may": report.may,
        "must_paths": report.must_paths,
        "may_paths": report.may_paths,
        "views": [{"of": view.of, "writable": view.is_writable} for view in report.views],
        "remarks": report.remarks,
    }


def rounds_json(report: RoundsReport) -> Json:
    return {
        **_start(report.location),
        "independent": report.is_independent,
        "condition": report.condition or None,
        "shared": [name.replace("`", "") for name in report.shared],
        "message": report.description,
        "related": _notes(report.steps),
    }


def answer_json(answer: Answer) -> Json:
    sites = [
        {
            "kind": site.kind,
            **_start(site.location),
            "method": site.method,
            "message": site.message,
            "into": site.into or None,
            "related": _notes(site.related),
        }
        for site in answer.sites
    ]
    unseen = _notes(answer.unseen)
    return {
        "subject": answer.subject,
        "complete": not unseen,
        "sites": sites,
        "unseen": unseen,
        "public": answer.is_exposed,
    }


def change_json(change: Change) -> Json:
    return {
        "id": change.id,
        "path": shown_path(change.location.path),
        "line": change.location.start.line,
        "edited": change.is_edited,
        "gained": change.gained._asdict(),
        "lost": change.lost._asdict(),
        "purity": change.purity,
        "old_purity": change.old_purity,
        "cause": change.cause,
    }
