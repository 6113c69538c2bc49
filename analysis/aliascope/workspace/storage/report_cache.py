"""Keeps the report of a `check`, for as long as nothing changes that it could have read."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path
from typing import Any

from aliascope.rules.severity import Severity
from aliascope.workspace.engines import Engines
from aliascope.workspace.results import (
    CheckReport,
    CheckRequest,
    Diagnostic,
    Edit,
    Fix,
    Location,
    Note,
    Position,
    Problem,
    ProblemKind,
    Stats,
)
from aliascope.workspace.storage.cache import Entry, digest, stamps
from aliascope.workspace.storage.disk import read_bytes


class ReportCache:
    def __init__(self, engines: Engines, files: list[Path], request: CheckRequest) -> None:
        self._engines = engines
        self._files = files
        self._name = b"\0".join([ascii(request).encode(), *map(os.fsencode, files)])
        self._key = digest(self._inputs())

    def load(self) -> CheckReport | None:
        data = Entry("reports", self._name, self._key).load()
        if data is None:
            return None
        diagnostics, stats, problems = json.loads(data)
        return CheckReport(
            [
                Diagnostic(
                    rule,
                    Severity(severity),
                    message,
                    _location(place),
                    tuple([Note(_location(there), note) for there, note in related]),
                    method,
                    tuple([_fix(*fix) for fix in fixes]),
                )
                for rule, severity, message, place, related, method, fixes in diagnostics
            ],
            Stats(*stats),
            [_problem(*problem) for problem in problems],
        )

    def save(self, report: CheckReport) -> None:
        if digest(self._inputs()) != self._key:
            return  # a file changed during the check
        diagnostics = [
            (
                each.rule,
                each.severity,
                each.message,
                each.location,
                each.related,
                each.method,
                [*map(astuple, each.fixes)],
            )
            for each in report.diagnostics
        ]
        data = json.dumps([diagnostics, astuple(report.stats), report.problems], default=str)
        Entry("reports", self._name, self._key).save(data.encode())

    def _inputs(self) -> Iterator[bytes]:
        """Source by its content, and libraries by their stamps."""
        projects = self._engines.projects
        worlds = {(project := projects.project_of(file)).world_of(file): project for file in self._files}
        yield ascii([project.problems for project in projects.loaded()]).encode()
        yield ascii(sorted(self._engines.documents.buffers.items())).encode()
        for world, project in worlds.items():
            settings = project.settings
            yield ascii((settings, world.classpath, world.is_test)).encode()
            yield from map(
                stamps, (*world.classpath, *settings.models, *settings.protocols, *settings.signatures)
            )
            for path, encoding in world.files.items():
                yield os.fsencode(f"{path}\0{encoding}\0{self._engines.documents.lombok_settings(path)}")
                try:
                    yield read_bytes(path)
                except OSError as error:
                    yield ascii(error).encode()


def _location(stored: list[Any]) -> Location:
    return Location(Path(stored[0]), Position(*stored[1]), Position(*stored[2]))


def _fix(title: str, edits: list[Any], *rest: Any) -> Fix:
    return Fix(title, tuple([Edit(_location(place), text) for place, text in edits]), *rest)


def _problem(path: str | None, message: str, is_missing: bool, kind: str, place: list[Any] | None) -> Problem:
    location = _location(place) if place else None
    return Problem(Path(path) if path else None, message, is_missing, ProblemKind(kind), location)
