"""A second opinion, from effect signatures, on a method that a large recursive cycle leaves unknown.

An SCC over `Limits.cycle_size` starts from "unknown", and a member that truly calls itself never gets away
from that. Signatures often do, since their call graph is sparser and breaks into smaller SCCs. They are
inferred only for such a verdict, and only reports ask for it: no warning rests on it or waits for it.

It is heard only if it clears the method. A write that it finds is most often that of one far overrider.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from aliascope.analyses.heap.analysis import HEAP
from aliascope.analyses.heap.facts import HeapFacts, facts_of
from aliascope.analyses.heap.from_signature import summary_of
from aliascope.analyses.heap.purity import Purity, is_constructing, purity_of, visible_effects
from aliascope.analyses.heap.solution import Solution
from aliascope.analyses.heap.summary import Summary
from aliascope.analyses.heap.witnesses import witness_of
from aliascope.analyses.signatures.analysis import SIGNATURES
from aliascope.ir.body import Body
from aliascope.ir.effects import EffectKind
from aliascope.ir.instructions import Call
from aliascope.ir.program import Analysis, Program, is_workspace_code


class _SecondOpinion(Analysis[None, HeapFacts]):
    """Solves a body with the signature of each source callee whose summary rests on something unknown."""

    def analyse(self, body: Body, program: Program) -> tuple[None, HeapFacts]:
        def summary_of_callee(callee: str) -> Summary:
            summary = program.summary(HEAP, callee)
            if EffectKind.UNKNOWN in summary.effects and _is_analysed(callee, program):
                return summary_of(program.summary(SIGNATURES, callee))
            return summary

        solution = Solution(body, program, summary_of_callee, is_constructing(body))
        return None, facts_of(solution.solve(), None, {})

    def widen(self, old: None, new: None, program: Program) -> None:
        return None

    def callees(self, body: Body, program: Program) -> Iterable[str]:
        return ()


_SECOND_OPINION: Final = _SecondOpinion("second opinion", None, None)


def reported_effects(body: Body, program: Program) -> HeapFacts | None:
    """`visible_effects`, or else the second opinion where only that clears the method."""
    facts = visible_effects(body, program)
    if facts is None or purity_of(facts) is not Purity.UNKNOWN or not _is_cut_short(body, facts, program):
        return facts
    second = program.facts(_SECOND_OPINION, body.id)
    return second if is_cleared(second) else facts


def is_cleared(facts: HeapFacts | None) -> bool:
    """Whether the method itself is proven to change nothing."""
    return purity_of(facts) in (Purity.PURE, Purity.CONDITIONAL)


def _is_cut_short(body: Body, facts: HeapFacts, program: Program) -> bool:
    """Whether the way to the unknown effect ends at source that was not followed, and not at unseen code."""
    cause = facts.effects.get(EffectKind.UNKNOWN)
    if cause is None:
        return False
    call = witness_of(body, cause, program, HEAP, EffectKind.UNKNOWN).links[-1].instruction
    return isinstance(call, Call) and _is_analysed(program.target(call).callee, program)


def _is_analysed(callee: str, program: Program) -> bool:
    return is_workspace_code(callee, program) and program.facts(HEAP, callee) is not None
