"""Asks the fixers about a file's diagnostics, and turns what they propose into edits."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import accumulate
from pathlib import Path
from typing import Final

from aliascope.frontend.syntax import Member
from aliascope.rules.fixes import FIXABLE_RULES, proposals_for
from aliascope.rules.fixes.code import Span
from aliascope.rules.fixes.editing import line_end_of
from aliascope.rules.fixes.proposals import Proposal, Replacement
from aliascope.rules.fixes.spot import FileFacts, Spot
from aliascope.rules.rule import Severity
from aliascope.workspace.checking import severities
from aliascope.workspace.context import location_of
from aliascope.workspace.engines import Engines
from aliascope.workspace.results import Diagnostic, Edit, Fix, Location
from aliascope.workspace.sources import Home

_LINE: Final = re.compile(r"[^\r\n]*(?:\r\n|\r|\n|\Z)")


class Proposer:
    """For the text that a file has now. Ask about its diagnostics in their order."""

    def __init__(self, engines: Engines, path: Path) -> None:
        context, project = engines.context_of(path), engines.projects.project_of(path)
        self._path = path
        self._file = engines.document(path).file
        self._line_end = line_end_of(self._file.text)
        has_unseen_tests = not context.is_test and any(each.is_test and each.files for each in project.worlds)
        is_broken = any(each.file.has_errors for each in context.engine.sources.documents.values())
        self._sources = context.engine.sources
        sees_packages = not has_unseen_tests and not is_broken
        self._facts = FileFacts(self._file, context, sees_packages, self._bodies_in, self._is_spelled)

    def spot(self, method_id: str, place: Location, steps: Iterable[Location] = ()) -> Spot:
        spans = [self._span(step) if step.path == self._path else None for step in steps]
        return Spot(self._facts, method_id, self._span(place), spans)

    def proposals(self, diagnostic: Diagnostic) -> list[Proposal]:
        """The changes to the code that mend it, the best first."""
        if diagnostic.rule not in FIXABLE_RULES:
            return []
        steps = [note.location for note in diagnostic.related]
        return proposals_for(self.spot(diagnostic.method, diagnostic.location, steps), diagnostic.rule)

    def line(self, diagnostic: Diagnostic) -> str:
        return self._facts.lines[diagnostic.location.start.line - 1]

    def fix(self, proposal: Proposal) -> Fix:
        return Fix(proposal.title, self.edits(proposal.replacements), not proposal.caveat, proposal.caveat)

    def edits(self, replacements: Iterable[Replacement]) -> tuple[Edit, ...]:
        return tuple(
            Edit(location_of(self._path, self._file, start, end), text.replace("\n", self._line_end))
            for start, end, text in replacements
        )

    def _bodies_in(self, member: Member) -> list[str]:
        lowered = self._sources.lowered.get(Home(str(self._path), member.key))
        return list(lowered.source_maps) if lowered else []

    def _is_spelled(self, word: str) -> bool:
        return bool(self._sources.files_spelling.get(word.encode()))

    def _span(self, location: Location) -> Span:
        return self._file.offset(*location.start), self._file.offset(*location.end)


def current_diagnostics(engines: Engines, path: Path, least: Severity) -> list[Diagnostic]:
    rules = severities(engines.projects.project_of(path).settings, least)
    return engines.context_of(path).diagnostics(path, rules, {})


def edited(text: str, edits: Iterable[Edit]) -> str:
    """The edits must not overlap."""
    starts = list(accumulate(map(len, _LINE.findall(text)), initial=0))
    parts: list[str] = []
    done = 0
    for (_, start, end), new in sorted(edits):
        parts += [text[done : starts[start.line - 1] + start.column - 1], new]
        done = starts[end.line - 1] + end.column - 1
    return "".join([*parts, text[done:]])
