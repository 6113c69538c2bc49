"""Fixes one file in memory, in rounds.

A round applies every fix that collides with no other, and analyses the file once to judge them all. So the
number of analyses does not grow with the number of findings.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Final, NamedTuple

from aliascope.ir.method_ids import MethodId
from aliascope.rules.fixes.proposals import Proposal, combined, compatible
from aliascope.rules.rule import Severity
from aliascope.workspace.engines import Engines
from aliascope.workspace.proposing import Proposer, current_diagnostics, edited
from aliascope.workspace.results import Diagnostic, Fix

_LONGEST_BODY: Final = 12_000
"""In instructions. A `finally` block is copied into each way out, and the JVM takes 64 KB for a method."""


class _Choice(NamedTuple):
    diagnostic: Diagnostic
    proposal: Proposal
    key: tuple[str, ...]
    """Names the fix in a way that other fixes of the file leave alone."""


def fixed_text(
    engines: Engines, path: Path, least: Severity, unsafe: bool, kept: list[tuple[Diagnostic, Fix]]
) -> str:
    """Works in a buffer. A fix that is kept removes a finding, and one that fails is not tried again."""
    text = engines.document(path).file.text
    watched = min(least, Severity.INFORMATION)
    current, flaws = current_diagnostics(engines, path, watched), _flaws(engines, path)
    failed: set[tuple[str, ...]] = set()
    size = len(current)
    while True:
        proposer = Proposer(engines, path)
        batch = _choices(proposer, [each for each in current if each.severity >= least], unsafe, failed)[
            :size
        ]
        if not batch:
            return text
        attempt = edited(text, proposer.edits(combined([choice.proposal for choice in batch])))
        engines.set_text(path, attempt)
        after = current_diagnostics(engines, path, watched)
        if _flaws(engines, path) <= flaws and _is_progress(batch, current, after):
            kept += [(choice.diagnostic, proposer.fix(choice.proposal)) for choice in batch]
            text, current = attempt, after
            continue
        engines.set_text(path, text)
        if len(batch) == 1:
            failed.add(batch[0].key)
        size = len(batch) // 2 or len(current)


def _choices(
    proposer: Proposer, diagnostics: Sequence[Diagnostic], unsafe: bool, failed: set[tuple[str, ...]]
) -> list[_Choice]:
    """The best fix of each finding, as far as they can be applied together."""
    found: list[_Choice] = []
    for diagnostic in diagnostics:
        line = proposer.line(diagnostic).strip()
        for proposal in proposer.proposals(diagnostic):
            key = (*_kind(diagnostic), line, proposal.title)
            if (unsafe or not proposal.caveat) and key not in failed:
                found.append(_Choice(diagnostic, proposal, key))
                break
    return [found[index] for index in compatible([choice.proposal for choice in found])]


def _kind(diagnostic: Diagnostic) -> tuple[str, str]:
    return diagnostic.rule, MethodId.parse(diagnostic.method).member


def _is_progress(batch: Sequence[_Choice], before: Sequence[Diagnostic], after: Sequence[Diagnostic]) -> bool:
    """Whether each fix has taken a finding of its rule from its method, and nothing but hints has come."""
    old, new = Counter(map(_kind, before)), Counter(map(_kind, after))
    fixed = Counter(_kind(choice.diagnostic) for choice in batch)
    come = [each for each in after if each.severity > Severity.HINT and new[_kind(each)] > old[_kind(each)]]
    return not come and all(new[kind] <= old[kind] - count for kind, count in fixed.items())


def _flaws(engines: Engines, path: Path) -> set[str]:
    """The members that cannot be analysed or may be too long to compile. A fix may add none."""
    context = engines.context_of(path)
    members = context.engine.sources.members_of(str(path))
    found = {member.key for member, lowered in members if lowered.problem}
    found.update(body.id for body in context.written_bodies(path) if len(body.instructions) > _LONGEST_BODY)
    return found | ({""} if engines.document(path).file.has_errors else set())
