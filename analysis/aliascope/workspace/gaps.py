"""What was not analysed of a source file, so that silence always means "checked"."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Final, NamedTuple

from aliascope.frontend.syntax.pieces import SYNTAX_ERROR
from aliascope.rules.messages.heap import method_name
from aliascope.rules.rule import DECLARATION, Severity, Site
from aliascope.rules.suppression import is_suppressed
from aliascope.workspace.context import RuleContext
from aliascope.workspace.engines import Engines
from aliascope.workspace.results import INCOMPLETE_ANALYSIS, Location, Problem, ProblemKind
from aliascope.workspace.sources import REPEAT

_HEAP_GAVE_UP: Final = "the points-to analysis ran out of `budgets.method_work`"


class Gap(NamedTuple):
    """A method on which an analysis gave up."""

    location: Location
    method: str
    reason: str


def rule_gaps(context: RuleContext, path: Path, rules: dict[str, Severity]) -> Iterator[Gap]:
    for body, checked in context.checked_bodies(path, rules):
        for reason in checked.gaps:
            yield from _gap(context, body.id, reason)


def heap_gaps(context: RuleContext) -> Iterator[Gap]:
    """Of the methods that are solved so far, in any file. It solves none."""
    for method in context.over_budget():
        yield from _gap(context, method, _HEAP_GAVE_UP)


def _gap(context: RuleContext, method: str, reason: str) -> Iterator[Gap]:
    """Nothing for a method that has no source, or whose gaps the user has accepted."""
    name, found = context.locate(Site(method, DECLARATION)), context.engine.sources.member_of(method)
    if name and found and not is_suppressed(found[1], found[1].offset(*name.start), INCOMPLETE_ANALYSIS):
        yield Gap(name, method, reason)


def gap_problems(gaps: Iterable[Gap]) -> list[Problem]:
    """One for each method."""
    reasons: dict[tuple[Location, str], list[str]] = {}
    for location, method, reason in sorted(set(gaps)):
        reasons.setdefault((location, method), []).append(reason)
    return [
        Problem(
            location.path,
            f"`{method_name(method)}` was not fully analysed: {', and '.join(each)}",
            kind=ProblemKind.UNFINISHED_METHOD,
            location=location,
        )
        for (location, method), each in reasons.items()
    ]


def internal_error(file: str, method: str, error: str) -> Problem:
    message = f"internal error in `{method_name(method)}`, which counts as unknown: {error}"
    return Problem(Path(file) if file else None, message, kind=ProblemKind.INTERNAL_ERROR)


def skipped_parts(engines: Engines, path: Path, with_syntax_errors: bool) -> Iterator[Problem]:
    """The file, or those of its classes and members that could not be read."""

    def skipped(message: str) -> Problem:
        return Problem(path, message, kind=ProblemKind.SKIPPED_CODE)

    context, document = engines.context_of(path), engines.document(path)
    file, sources = document.file, context.engine.sources
    if document.fault or file.problem:
        yield skipped(
            f"was skipped because {file.problem}" if file.problem else f"cannot be read: {document.fault}"
        )
        return
    members = [
        (member, lowered.problem)
        for member, lowered in sources.members_of(str(path))
        if lowered.problem and (with_syntax_errors or lowered.problem not in (SYNTAX_ERROR, REPEAT))
    ]
    if members:
        member, problem = members[0]
        others = f" (and {len(members) - 1} more)" if len(members) > 1 else ""
        line = file.position(member.start)[0]
        yield skipped(f"the member on line {line}{others} was skipped because {problem}")
    elif file.has_errors and with_syntax_errors:
        yield skipped("has a syntax error, so a part of it was not read")
    for declared in file.declarations.classes:
        other = context.engine.table.file_of(declared.name)
        if not declared.outer and other not in (None, str(path)):
            yield skipped(f"`{declared.name}` was skipped because {other} declares it too")
