"""Findings as SARIF 2.1.0 (OASIS Standard, 2020). Section numbers are that standard's."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Final
from urllib.parse import quote

from aliascope import __version__
from aliascope.workspace import Diagnostic, Fix, Location, Note, Problem, RulePage, Severity
from aliascope_server.cli.baseline import fingerprint
from aliascope_server.cli.github import line_hashes
from aliascope_server.cli.json_reports import Json
from aliascope_server.cli.sources import Sources

_SCHEMA: Final = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_ROOT: Final = "SRCROOT"
_LEVELS: Final = {Severity.ERROR: "error", Severity.WARNING: "warning"}


def sarif_log(
    diagnostics: Sequence[Diagnostic],
    problems: Sequence[Problem],
    pages: Sequence[RulePage],
    sources: Sources,
) -> Json:
    indexes = {page.name: index for index, page in enumerate(pages)}
    seen: Counter[tuple[Path, str]] = Counter()
    hashes = {path: line_hashes(sources.lines(path)) for path in {each.location.path for each in diagnostics}}
    results = []
    for diagnostic in diagnostics:
        key = diagnostic.location.path, fingerprint(diagnostic, sources)
        seen[key] += 1
        identity = {
            "aliascope/v1": f"{key[1]}:{seen[key]}",
            "primaryLocationLineHash": hashes[key[0]][diagnostic.location.start.line - 1],
        }
        results.append(_result(diagnostic, indexes[diagnostic.rule], identity))
    notifications = [_notification(problem) for problem in problems]
    run = {
        "tool": {"driver": {"name": "Aliascope", "version": __version__, "rules": list(map(_rule, pages))}},
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": notifications}],
        "originalUriBaseIds": {_ROOT: {"uri": Path.cwd().as_uri().removesuffix("/") + "/"}},
        "columnKind": "unicodeCodePoints",
        "results": results,
    }
    return {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}


def _rule(page: RulePage) -> Json:
    return {
        "id": page.name,
        "shortDescription": {"text": page.summary},
        "fullDescription": {"text": page.summary},
        "help": {"text": page.markdown, "markdown": page.markdown},
        "defaultConfiguration": {"enabled": page.severity != Severity.OFF, "level": _level(page.severity)},
    }


def _level(severity: Severity) -> str:
    return _LEVELS.get(severity, "note")


def _result(diagnostic: Diagnostic, rule_index: int, identity: dict[str, str]) -> Json:
    result: Json = {
        "ruleId": diagnostic.rule,
        "ruleIndex": rule_index,
        "level": _level(diagnostic.severity),
        "message": _message(diagnostic.message),
        "locations": [_location(diagnostic.location)],
        "partialFingerprints": identity,
    }
    if diagnostic.related:
        steps = list(diagnostic.related)
        result["relatedLocations"] = [{"id": number, **_step(note)} for number, note in enumerate(steps, 1)]
        if all(note.location != diagnostic.location for note in steps):
            steps.insert(0, Note(diagnostic.location, diagnostic.message))
        result["codeFlows"] = [{"threadFlows": [{"locations": [{"location": _step(n)} for n in steps]}]}]
    if diagnostic.fixes:
        result["fixes"] = list(map(_fix, diagnostic.fixes))
    return result


def _fix(fix: Fix) -> Json:
    """3.55. Each region refers to the file before any of the replacements (3.57.1)."""
    replacements: dict[Path, list[Json]] = {}
    for location, text in fix.edits:
        replacement: Json = {"deletedRegion": _region(location), "insertedContent": {"text": text}}
        replacements.setdefault(location.path, []).append(replacement)
    return {
        "description": _message(fix.label),
        "artifactChanges": [
            {"artifactLocation": _file(path), "replacements": each} for path, each in replacements.items()
        ],
        "properties": {"safe": fix.is_safe},
    }


def _step(note: Note) -> Json:
    return {**_location(note.location), "message": _message(note.message)}


def _notification(problem: Problem) -> Json:
    places = [] if problem.path is None else [{"physicalLocation": {"artifactLocation": _file(problem.path)}}]
    locations = [_location(problem.location)] if problem.location else places
    return {"level": "warning", "message": _message(problem.message), "locations": locations}


def _message(text: str) -> Json:
    """Even plain text has placeholders (3.11.5) and links (3.11.6), which the user's code must not form."""
    if "](" in text:
        text = text.replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")
    return {"text": text.replace("{", "{{").replace("}", "}}")}


def _location(location: Location) -> Json:
    return {"physicalLocation": {"artifactLocation": _file(location.path), "region": _region(location)}}


def _region(location: Location) -> Json:
    return {
        "startLine": location.start.line,
        "startColumn": location.start.column,
        "endLine": location.end.line,
        "endColumn": location.end.column,
    }


def _file(path: Path) -> Json:
    if not path.is_relative_to(Path.cwd()):
        return {"uri": path.as_uri()}
    return {"uri": quote(os.fsencode(path.relative_to(Path.cwd()).as_posix())), "uriBaseId": _ROOT}
