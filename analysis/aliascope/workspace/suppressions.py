"""Suppressions that do nothing: those that name no rule, and those that match no finding."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from aliascope.rules.catalog import RULES
from aliascope.rules.severity import Severity
from aliascope.rules.suppression import Suppression, own_suppressions, suppressions_of
from aliascope.workspace.context import location_of
from aliascope.workspace.engines import Engines
from aliascope.workspace.results import INCOMPLETE_ANALYSIS, Problem, ProblemKind
from aliascope.workspace.settings import suggestion


def misspelt_suppressions(engines: Engines, path: Path) -> Iterator[Problem]:
    file = engines.document(path).file
    known = [INCOMPLETE_ANALYSIS, *[rule.name for rule in RULES]]
    for each in own_suppressions(file):
        if not each.rule:
            message = "this suppression names no rule; write `aliascope: ignore[RULE]` or `aliascope:RULE`"
        elif each.rule not in known:
            hint = suggestion(each.rule, known) or "; `aliascope explain` lists the rules"
            message = f"there is no rule `{each.rule}` to suppress{hint}"
        else:
            continue
        location = location_of(path, file, each.start, each.end)
        yield Problem(path, message, kind=ProblemKind.MISSPELT_SUPPRESSION, location=location)


def unused_suppressions(engines: Engines, path: Path, rules: dict[str, Severity]) -> Iterator[Problem]:
    """Those for one of `rules`. Nothing is said of a member that was not wholly analysed."""
    context, file = engines.context_of(path), engines.document(path).file
    own = [each for each in own_suppressions(file) if each.rule in rules]
    if not own or file.has_errors:
        return
    named = {rule: severity for rule, severity in rules.items() if any(each.rule == rule for each in own)}
    unsure = [member for member, lowered in context.engine.sources.members_of(str(path)) if lowered.problem]
    places = [(member.start, rule) for member in unsure for rule in named]
    for body, checked in context.checked_bodies(path, named):
        for rule, finding in checked.findings:
            place = context.locate(finding.site, finding.focus_only)
            if place is not None and place.path == path:
                places.append((file.offset(*place.start), rule))
        if (checked.gaps or checked.errors) and (found := context.engine.sources.member_of(body.id)):
            unsure.append(found[2])
            places += [(found[2].start, rule) for rule in named]
    used: set[Suppression] = {each for place in places for each in suppressions_of(file, *place)}
    for each in own:
        if each not in used and file.member_at(each.start) not in unsure:
            message = f"the suppression of `{each.rule}` matches no finding"
            location = location_of(path, file, each.start, each.end)
            yield Problem(path, message, kind=ProblemKind.UNUSED_SUPPRESSION, location=location)
