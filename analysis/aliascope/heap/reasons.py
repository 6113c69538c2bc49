"""Chooses, among all that makes a method impure, what is best shown to a reader.

A firm witness beats one that may be an artefact, a mutation beats a cache, a lock or a log, and what the
method does for certain beats what one overrider does.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final

from aliascope.heap.analysis import HeapAnalysis
from aliascope.heap.facts import HeapFacts
from aliascope.heap.graph import Cause
from aliascope.heap.summary import DEFINITE, DOUBTFUL, Write
from aliascope.heap.witnesses import LONGEST_CHAIN, Link, Witness, witness_of
from aliascope.ir.body import Body
from aliascope.ir.instructions import Call, Effect, EffectKind, New
from aliascope.ir.program import Program
from aliascope.signatures.evidence import failing_instructions

_MOST_WRITES: Final = 12
"""How many of the shallowest writes are followed."""


@dataclass(slots=True)
class Reason:
    what: Write | EffectKind
    witness: Witness
    is_on_failure: bool = False
    """A log that is written only on the way to throwing an exception."""


def main_reasons(body: Body, facts: HeapFacts, program: Program, analysis: HeapAnalysis) -> list[Reason]:
    """The best reason, and those that hold under the same condition. Empty unless the method is impure."""
    writes = sorted([pair for pair in facts.writes if pair[0].grade != DOUBTFUL], key=_order)[:_MOST_WRITES]
    reasons = [Reason(write, witness_of(body, cause, program, analysis)) for write, cause in writes]
    for kind in (EffectKind.IO, EffectKind.THREAD):
        if kind in facts.effects:
            reasons.append(Reason(kind, witness_of(body, facts.effects[kind], program, analysis, kind)))
    if EffectKind.LOG in facts.effects:
        reasons.append(_logging(body, facts.effects[EffectKind.LOG], program, analysis))
    if not reasons:
        return []
    best = _condition(min(reasons, key=_rank))
    return [reason for reason in reasons if _condition(reason) == best]


def _order(pair: tuple[Write, Cause]) -> tuple[int, int, int, Write]:
    write, cause = pair
    return -write.grade, len(write.node.path), cause.instruction, write


def _rank(reason: Reason) -> tuple[int, int, int, int]:
    what, witness = reason.what, reason.witness
    is_minor = what is EffectKind.LOG if isinstance(what, EffectKind) else what.grade != DEFINITE
    return int(reason.is_on_failure), int(not witness.is_firm), int(is_minor), len(witness.overriders())


def _condition(reason: Reason) -> tuple[tuple[int, ...], bool, list[str]]:
    return _rank(reason)[:3], reason.witness.is_on_clone, reason.witness.overriders()[-1:]


def _logging(body: Body, cause: Cause, program: Program, analysis: HeapAnalysis) -> Reason:
    witness = witness_of(body, cause, program, analysis, EffectKind.LOG)
    if not any(link.index in failing_instructions(link.body) for link in witness.links):
        return Reason(EffectKind.LOG, witness)
    links = _ordinary_log(body, program, analysis, {body.id}, LONGEST_CHAIN)
    return Reason(EffectKind.LOG, Witness(links)) if links else Reason(EffectKind.LOG, witness, True)


def _ordinary_log(
    body: Body, program: Program, analysis: HeapAnalysis, seen: set[str], depth: int
) -> list[Link]:
    """A chain to a log, from each link of which its method may still return. Empty if there is none."""
    failing = failing_instructions(body)
    for index, step in enumerate(body.instructions):
        if index in failing:
            continue
        if isinstance(step, Effect) and step.kind is EffectKind.LOG:
            return [Link(body, index)]
        callee = step.closure if isinstance(step, New) else ""
        callee = program.target(step).callee if isinstance(step, Call) else callee
        if not callee or callee in seen:
            continue
        seen.add(callee)
        deeper = analysis.analysis_of(callee, program)
        if EffectKind.LOG in program.summary(deeper, callee).effects:
            below = program.body(callee)
            if below is None or not depth:
                return [Link(body, index)]
            if rest := _ordinary_log(below, program, deeper, seen, depth - 1):
                return [Link(body, index), *rest]
    return []
