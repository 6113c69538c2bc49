"""Sălcianu's pointer analysis as a bottom-up `Analysis`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from aliascope.heap.annotations import promised_summary, purity_promise
from aliascope.heap.constants import constant_function, static_node
from aliascope.heap.contracts import contract_of
from aliascope.heap.export import export
from aliascope.heap.facts import HeapFacts, facts_of
from aliascope.heap.from_signature import summary_of
from aliascope.heap.simplify import COARSEST, coarsen, join
from aliascope.heap.solution import Solution, evident_callees
from aliascope.heap.summary import (
    DEFINITE,
    NO_EFFECT,
    UNKNOWN_EFFECT,
    Summary,
)
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import NO_VALUE, EffectKind, Load, New, method_of
from aliascope.ir.program import Analysis, Program
from aliascope.signatures.analysis import SIGNATURES
from aliascope.symbols.model import FINAL

_FEW_TARGETS: Final = 3


class HeapAnalysis(Analysis[Summary, HeapFacts]):
    name = "heap"
    bottom = NO_EFFECT
    unknown = UNKNOWN_EFFECT
    may_descend = True

    def solution(self, body: Body, program: Program, is_new: bool = False) -> Solution:
        """The body's whole graph, not yet solved."""
        return Solution(body, program, lambda callee: program.summary(self, callee), is_new)

    def analyse(self, body: Body, program: Program) -> tuple[Summary, HeapFacts]:
        solution = self.solution(body, program).solve()
        if solution.is_over_budget:
            return _from_signature(body.id, program), facts_of(solution, None, {})
        summary, names = export(solution.graph, solution.returned, solution.thrown)
        facts = facts_of(solution, summary, names)
        return (
            _from_signature(body.id, program) if _is_too_large(body, summary, program) else summary
        ), facts

    def widen(self, old: Summary, new: Summary, program: Program) -> Summary:
        return join(old, new, program.limits.summary_size)

    def coarsen(self, summary: Summary, program: Program) -> Summary:
        return coarsen(summary, COARSEST)

    def is_telling(self, summary: Summary) -> bool:
        """Whether it is proven to be impure, or rests on nothing unknown."""
        return summary.effects != {EffectKind.UNKNOWN} or any(
            write.grade == DEFINITE for write in summary.writes
        )

    def given(self, method_id: str, program: Program) -> Summary | None:
        if program.body(method_id) is not None:
            return None
        summary = _from_signature(method_id, program)
        if EffectKind.UNKNOWN in summary.effects and (
            promise := purity_promise(method_of(method_id), program)
        ):
            return promised_summary(promise)
        return summary

    def callees(self, body: Body, program: Program) -> Iterable[str]:
        """Also all that callers may come to run on the objects and constant functions of this body."""
        found = [*super().callees(body, program), *evident_callees(body, program).values()]
        for instruction in body.instructions:
            if isinstance(instruction, New) and instruction.is_distinct and not instruction.closure:
                callbacks = program.callbacks(instruction.type)
                found += callbacks
                found += [contract_of(callback, program) for callback in callbacks]
            elif isinstance(instruction, Load) and _is_constant(instruction, program):
                found.append(constant_function(static_node(instruction.field), program))
        return found


class NearHeapAnalysis(HeapAnalysis):
    """Follows no call that has more than a few targets, and gives up on what is over budget.

    Warnings rest on this. What only some of many overriders do is seldom what this call does, and
    far less of a program has to be solved.
    """

    name = "near heap"

    def analyse(self, body: Body, program: Program) -> tuple[Summary, HeapFacts]:
        solution = self.solution(body, program).solve()
        if solution.is_over_budget:
            return UNKNOWN_EFFECT, facts_of(solution, None, {})
        summary, names = export(solution.graph, solution.returned, solution.thrown)
        return summary, facts_of(solution, summary, names)

    def given(self, method_id: str, program: Program) -> Summary | None:
        return (
            UNKNOWN_EFFECT
            if len(program.choices(method_id)) > _FEW_TARGETS
            else super().given(method_id, program)
        )


HEAP: Final = HeapAnalysis()
NEAR_HEAP: Final = NearHeapAnalysis()


def _from_signature(method_id: str, program: Program) -> Summary:
    return summary_of(program.summary(SIGNATURES, method_id))


def _is_too_large(body: Body, summary: Summary, program: Program) -> bool:
    limits = program.limits
    if body.kind is BodyKind.DISPATCH and len(program.choices(body.id)) > limits.call_targets:
        return True
    return body.kind is not BodyKind.MODEL and (limits.signatures_only or summary.size > limits.summary_size)


def _is_constant(load: Load, program: Program) -> bool:
    return (
        load.base == NO_VALUE and bool(load.field.flags & FINAL) and not program.is_immutable(load.field.type)
    )
