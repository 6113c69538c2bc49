"""Runs the rules on one world, and turns their findings into diagnostics."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any, Final, NamedTuple, Protocol, TypeVar

from aliascope.analyses.contexts.protocols.callers import ContextChecker
from aliascope.analyses.heap.analysis import HEAP
from aliascope.analyses.heap.effect_service import BY_DEPTH
from aliascope.analyses.typestate.checker import Checker
from aliascope.analyses.typestate.loading import load_protocols
from aliascope.frontend.syntax import SourceFile
from aliascope.incremental.cells import Cell, Memo
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.program import Program
from aliascope.ir.source_map import NOWHERE, Origin, SourceMap
from aliascope.rules.catalog import RULES
from aliascope.rules.rule import DECLARATION, Finding, GaveUp, Severity, Site, Step
from aliascope.rules.suppression import is_suppressed
from aliascope.workspace.engine import Engine
from aliascope.workspace.results import Diagnostic, Location, Note, Position
from aliascope.workspace.settings import NOTABLE

R = TypeVar("R")

_LOG: Final = logging.getLogger(__name__)
_LONGEST_TEXT: Final = 60


class Checked(NamedTuple):
    findings: tuple[tuple[str, Finding], ...]
    errors: tuple[str, ...]
    gaps: tuple[str, ...]
    """Why rules gave up."""


class StoredResults(Protocol):
    """What earlier runs found, as far as it still holds."""

    def checked(self, path: Path, rules: frozenset[str], method_id: str) -> Checked | None: ...

    def over_budget(self, solved: set[str]) -> set[str]:
        """The methods that the points-to analysis would have given up on, had nothing been stored."""


class Failure(NamedTuple):
    error: str
    time: int
    """The tracker's. Until the next edit it stands, whatever else is asked."""


@lru_cache(maxsize=4096)
def _path(key: str) -> Path:
    return Path(key)


def location_of(path: Path, file: SourceFile, start: int, end: int) -> Location:
    return Location(path, Position(*file.position(start)), Position(*file.position(end)))


class RuleContext:
    """A `Context` over an engine. The findings of a body are a cell like any other."""

    def __init__(self, engine: Engine, is_test: bool) -> None:
        self.engine = engine
        self.is_test = is_test
        self.failures: dict[str, dict[str, Failure]] = {}
        """By file and method."""
        self.stored: StoredResults | None = None
        self._sources = engine.sources
        self._checker: Checker | None = None
        self._texts: Memo[Site, str] = Memo(engine.tracker, self._find_text)
        self._lines: Memo[Site, int] = Memo(engine.tracker, self._find_line)
        self._comments: Memo[str, str] = Memo(engine.tracker, self._find_comment)
        self._nests: Memo[str, tuple[str, ...]] = Memo(engine.tracker, self._find_nest)
        self._checked: Memo[tuple[str, frozenset[str]], Checked] = Memo(engine.tracker, self._check)
        self._notes: dict[Step, Note | None] = {}
        self._noted_at = 0
        engine.sweeps += [
            self._texts.sweep,
            self._lines.sweep,
            self._comments.sweep,
            self._nests.sweep,
            self._checked.sweep,
        ]

    @property
    def program(self) -> Program:
        return self.engine

    @property
    def checker(self) -> Checker:
        if self._checker is None:
            self._checker = ContextChecker(load_protocols(self.engine.settings.protocols))
        return self._checker

    def source_map(self, method_id: str) -> SourceMap | None:
        return self._sources.source_map.get(method_id)

    def origin(self, site: Site) -> Origin | None:
        source_map = self.source_map(site.method)
        if source_map is None or site.instruction >= len(source_map.origins):
            return None
        origin = NOWHERE if site.instruction == DECLARATION else source_map.origins[site.instruction]
        return source_map.declaration if origin.start == origin.end else origin

    def text(self, site: Site) -> str:
        return self._texts.get(site)

    def line(self, site: Site) -> int:
        return self._lines.get(site)

    def documentation(self, method_id: str) -> str:
        return self._comments.get(method_id)

    def bodies_of(self, class_name: str) -> list[Body]:
        return [body for id_ in self._nests.get(class_name) if (body := self.engine.body(id_))]

    def written_bodies(self, path: Path) -> list[Body]:
        return [
            body
            for _, lowered in self._sources.members_of(str(path))
            for body in lowered.bodies.values()
            if body.kind is not BodyKind.GENERATED and body.id in lowered.source_maps
        ]

    def describe_bodies(self, path: Path, describe: Callable[[Body], list[R]]) -> list[R]:
        """All that is said of a file's bodies. One on which that fails goes into `failures`."""
        described: list[R] = []
        now, earlier = self.engine.tracker.now, self.failures.get(str(path), {})
        failures = self.failures[str(path)] = {id_: each for id_, each in earlier.items() if each.time == now}
        for body in self.written_bodies(path):
            try:
                described += describe(body)
            except Exception as error:
                _LOG.debug("%s could not be described", body.id, exc_info=error)
                failures.setdefault(body.id, Failure(f"{type(error).__name__}: {error}", now))
        return described

    def locate(self, site: Site, focus_only: bool = False) -> Location | None:
        found = self._span(site, focus_only)
        return None if found is None else location_of(_path(found[0]), *found[1:])

    def notes(self, steps: tuple[Step, ...]) -> tuple[Note, ...]:
        if self._noted_at != self.engine.tracker.now:
            self._noted_at, self._notes = self.engine.tracker.now, {}
        for step in steps:
            if step not in self._notes:  # the chains of a file's findings share their ends
                place = self.locate(step.site)
                self._notes[step] = None if place is None else Note(place, step.message)
        return tuple([note for step in steps if (note := self._notes[step])])

    def checked_bodies(self, path: Path, severities: dict[str, Severity]) -> Iterator[tuple[Body, Checked]]:
        """Hints cost far more than the rest, so each kind has its own cells, and a body may come twice."""
        hints = frozenset([rule for rule, severity in severities.items() if severity is Severity.HINT])
        groups = [group for group in (frozenset(severities) - hints, hints) if group]
        for rules, body in product(groups, self.written_bodies(path)):
            self.engine.poll()
            stored = self.stored.checked(path, rules, body.id) if self.stored else None
            yield body, stored or self._checked.get((body.id, rules))

    def prepare_for_edits(self, path: Path, severities: dict[str, Severity]) -> None:
        """Works out again what was served from the cache, which an edit would otherwise have to wait for."""
        stored, self.stored = self.stored, None
        try:
            for _ in self.checked_bodies(path, severities) if stored else ():
                pass
        finally:
            self.stored = stored

    def over_budget(self) -> set[str]:
        """The methods, in any file, on which the points-to analysis has given up so far. It solves none."""
        solved = {method for method, _ in self.over_budget_cells()}
        return self.stored.over_budget(solved) if self.stored else solved

    def over_budget_cells(self) -> Iterator[tuple[str, Cell]]:
        for solver in [self.engine.solver(analysis) for analysis in (HEAP, *BY_DEPTH)]:
            yield from [(id_, solver.cell(id_)) for id_ in solver.over_budget()]

    def checked_cells(self) -> list[tuple[tuple[str, frozenset[str]], Checked, Cell]]:
        """Those that are up to date."""
        queries = self._checked.queries.values()
        return [(each.key, each.value, each) for each in queries if each.is_clean and each.value]

    def failed_cells(self) -> list[Cell]:
        """Those that stand for an internal error."""
        lowered = self._sources.lowered.queries
        return [
            *[lowered[home] for home in self._sources.errors if home in lowered],
            *[solver.cell(id_) for solver in self.engine.solvers.values() for id_ in solver.errors],
            *[cell for _, checked, cell in self.checked_cells() if checked.errors],
        ]

    def text_memos(self) -> list[Memo[Any, Any]]:
        """Those that read a whole file, for a short answer that seldom changes with it."""
        return [self._texts, self._lines, self._comments, self._nests]

    def forget_notes(self) -> None:
        """So that whoever asks for a note next is known to have read its place."""
        self._notes.clear()

    def diagnostics(
        self, path: Path, severities: dict[str, Severity], errors: dict[str, str]
    ) -> list[Diagnostic]:
        """The findings of the rules in `severities`. A rule that fails on a method is noted in `errors`."""
        found: dict[tuple[Location, str], Diagnostic] = {}
        for body, checked in self.checked_bodies(path, severities):
            if checked.errors:
                errors[body.id] = checked.errors[0]
            for rule, finding in checked.findings:
                if severities[rule] is Severity.HINT and self.engine.settings.hints == NOTABLE:
                    if finding.notable is None:
                        continue
                    finding = finding.notable
                span = self._span(finding.site, finding.focus_only)
                if span is not None and span[0] == str(path) and not is_suppressed(span[1], span[2], rule):
                    place, related = location_of(path, *span[1:]), self.notes(finding.steps)
                    diagnostic = Diagnostic(rule, severities[rule], finding.message, place, related, body.id)
                    found.setdefault((place, rule), diagnostic)  # a `finally` block is there several times
        return [found[key] for key in sorted(found)]

    def _check(self, key: tuple[str, frozenset[str]]) -> Checked:
        body = self.engine.body(key[0])
        findings: list[tuple[str, Finding]] = []
        errors: list[str] = []
        gaps: list[str] = []
        for rule in RULES:
            if body is not None and rule.name in key[1]:
                try:
                    found = list(rule.check(body, self))
                    findings += [(rule.name, each) for each in found if isinstance(each, Finding)]
                    gaps += [each.reason for each in found if isinstance(each, GaveUp)]
                except Exception as error:
                    _LOG.debug("%s failed on %s", rule.name, body.id, exc_info=error)
                    errors.append(f"{type(error).__name__} in {rule.name}: {error}")
        return Checked(tuple(findings), tuple(errors), tuple(gaps))

    def _span(self, site: Site, focus_only: bool) -> tuple[str, SourceFile, int, int] | None:
        origin, found = self.origin(site), self._sources.member_of(site.method)
        if origin is None or found is None:
            return None
        key, file, member = found
        is_focused = (focus_only or site.instruction == DECLARATION) and origin.focus_end > origin.focus_start
        start, end = (origin.focus_start, origin.focus_end) if is_focused else (origin.start, origin.end)
        return key, file, member.start + start, member.start + end

    def _find_text(self, site: Site) -> str:
        span = self._span(site, False)
        if span is None:
            return ""
        _, file, start, end = span
        text = " ".join(file.data[start : min(end, start + 1000)].decode("utf-8", "ignore").split())
        text = text.removesuffix(";").replace("`", "'").replace(" .", ".")
        return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 3] + "..."

    def _find_line(self, site: Site) -> int:
        span = self._span(site, False)
        return 0 if span is None else span[1].position(span[2])[0]

    def _find_comment(self, method_id: str) -> str:
        found = self._sources.member_of(method_id)
        before = found[1].data[: found[2].start].rstrip() if found else b""
        return before[before.rfind(b"/**") :].decode("utf-8", "ignore") if before.endswith(b"*/") else ""

    def _find_nest(self, class_name: str) -> tuple[str, ...]:
        key = self._sources.file_of.get(class_name)
        if key is None:
            return ()
        return tuple([id_ for _, lowered in self._sources.members_of(key) for id_ in lowered.bodies])
