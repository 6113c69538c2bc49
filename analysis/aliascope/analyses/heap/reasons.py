"""Chooses, among all that makes a method impure, what is best shown to a reader.

An exact witness beats one that may be an artefact, a mutation beats a cache, a lock or a log, and what the
method does for certain beats what one overrider does.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final

from aliascope.analyses.heap.analysis import HeapAnalysis
from aliascope.analyses.heap.constants import static_node
from aliascope.analyses.heap.facts import HeapFacts
from aliascope.analyses.heap.graph import Cause
from aliascope.analyses.heap.summary import ANY_STATIC, DEFINITE, DOUBTFUL, STATIC, Write
from aliascope.analyses.heap.witnesses import Link, Witness, witness_of
from aliascope.analyses.signatures.evidence import failing_instructions
from aliascope.frontend.symbols import model
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.effects import IMPURE_EFFECTS, IO_EFFECTS, MINOR_EFFECTS, EffectKind
from aliascope.ir.instructions import NO_VALUE, Call, Effect, Load, New
from aliascope.ir.program import Program

_MOST_WRITES: Final = 12
"""How many of the shallowest writes are followed."""
_MAJOR: Final = (0, 0, 0)
"""How the rank of a sure mutation starts. Beside one, a log is not worth looking into."""


@dataclass(slots=True)
class Reason:
    what: Write | EffectKind
    witness: Witness
    is_on_failure: bool = False
    """A log that is written only on the way to throwing an exception."""

    @property
    def is_minor(self) -> bool:
        """A cache, a lock or a log."""
        return (
            self.what in MINOR_EFFECTS if isinstance(self.what, EffectKind) else self.what.grade != DEFINITE
        )

    @property
    def deserves_hint(self) -> bool:
        """One overrider's cache is seldom that of the object in hand. Nor is a write past the chain's end."""
        is_slight = self.is_minor or self.witness.end is None
        is_remote = self.is_on_failure or (is_slight and bool(self.witness.overriders))
        return self.witness.is_exact and not is_remote


def main_reasons(body: Body, facts: HeapFacts, program: Program, analysis: HeapAnalysis) -> list[Reason]:
    """The best reason, and those that hold under the same condition. Empty unless the method is impure."""
    writes = sorted([pair for pair in facts.writes if pair[0].grade != DOUBTFUL], key=_order)[:_MOST_WRITES]
    reasons = [_writing(write, witness_of(body, cause, program, analysis)) for write, cause in writes]
    for kind in EffectKind:
        if kind in facts.effects and kind in IMPURE_EFFECTS and kind is not EffectKind.LOG:
            reasons.append(Reason(kind, witness_of(body, facts.effects[kind], program, analysis, kind)))
    reasons.sort(key=lambda reason: reason.what not in IO_EFFECTS)  # what is done to the world comes first
    if EffectKind.LOG in facts.effects and not any(_rank(each)[:3] == _MAJOR for each in reasons):
        reasons.append(_logging(body, facts.effects[EffectKind.LOG], program, analysis))
    if not reasons:
        return []
    best = _condition(min(reasons, key=_rank))
    return [reason for reason in reasons if _condition(reason) == best]


def _writing(write: Write, witness: Witness) -> Reason:
    """An unnamed static object is a merger of many, unless a library itself says that it writes to one."""
    if write.node == ANY_STATIC and not write.field.flags & model.STATIC:
        end = witness.end
        witness.is_exact &= end is not None and end.node is not None and end.node.kind == STATIC
    return Reason(write, witness)


def _order(pair: tuple[Write, Cause]) -> tuple[int, bool, int, int, Write]:
    """A parameter says more than a static object that is written far below."""
    write, cause = pair
    is_remote = write.node.kind == STATIC and bool(cause.callee)
    return -write.grade, is_remote, len(write.node.path), cause.instruction, write


def _rank(reason: Reason) -> tuple[int, int, int, int, int]:
    witness = reason.witness
    doubt = 2 * (not witness.is_exact) + witness.is_on_clone
    is_nameless = (bool(witness.overriders) and witness.end is None) or _is_handed_static(reason)
    return int(reason.is_on_failure), doubt, int(reason.is_minor), int(is_nameless), len(witness.overriders)


def _is_handed_static(reason: Reason) -> bool:
    """A static object that no link names came as a result: often a shared empty one, which never changes."""
    write = reason.what
    if isinstance(write, EffectKind) or write.node.kind != STATIC or not write.node.root:
        return False
    return not any(
        isinstance(step, Load) and step.base == NO_VALUE and static_node(step.field).root == write.node.root
        for link in reason.witness.links
        for step in link.body.instructions
    )


def _condition(reason: Reason) -> tuple[tuple[int, ...], list[str]]:
    return _rank(reason)[:4], reason.witness.overriders[-1:]


def _logging(body: Body, cause: Cause, program: Program, analysis: HeapAnalysis) -> Reason:
    witness = witness_of(body, cause, program, analysis, EffectKind.LOG)
    if witness.end and not any(link.index in failing_instructions(link.body) for link in witness.links):
        return Reason(EffectKind.LOG, witness)
    ordinary = _ordinary_log(body, program, analysis)
    return Reason(EffectKind.LOG, ordinary or witness, ordinary is None)


def _ordinary_log(start: Body, program: Program, analysis: HeapAnalysis) -> Witness | None:
    """The shortest chain to a log from each link of which its method may still return."""
    seen = {start.id}
    pending: list[tuple[list[Link], Body, HeapAnalysis]] = [([], start, analysis)]
    for links, body, above in pending:  # grows while it is walked
        failing = failing_instructions(body)
        for index, step in enumerate(body.instructions):
            callee = step.closure if isinstance(step, New) else ""
            callee = program.target(step).callee if isinstance(step, Call) else callee
            if index in failing or callee in seen:
                continue
            if callee:
                seen.add(callee)
                if EffectKind.LOG not in above.callee_summary(callee, program).effects:
                    continue
                if below := program.body(callee):
                    pending.append(([*links, Link(body, index)], below, above.analysis_of(callee, program)))
                    continue
            elif not isinstance(step, Effect) or step.kind is not EffectKind.LOG:
                continue
            witness = Witness([*links, Link(body, index)])
            witness.end = Cause(index, callee)
            calls = [link.instruction for link in links if link.body.kind is BodyKind.DISPATCH]
            witness.overriders = [call.method.id for call in calls if isinstance(call, Call)]
            return witness
    return None
