"""Sălcianu's pointer analysis as a bottom-up `Analysis`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from aliascope.analyses.heap.annotations import promised_summary, purity_promise
from aliascope.analyses.heap.constants import (
    constant_function,
    maker_of,
    stateless_class,
    static_node,
)
from aliascope.analyses.heap.contracts import contract_of
from aliascope.analyses.heap.export import export
from aliascope.analyses.heap.facts import HeapFacts, facts_of
from aliascope.analyses.heap.field_functions import stateless_functions, table_functions
from aliascope.analyses.heap.from_signature import summary_of
from aliascope.analyses.heap.sight import sights_of
from aliascope.analyses.heap.simplify import COARSEST, coarsen, join
from aliascope.analyses.heap.solution import Solution, evident_callees
from aliascope.analyses.heap.summary import (
    DEFINITE,
    DOUBTFUL,
    NO_EFFECT,
    PARAMETER,
    STATIC,
    UNKNOWN_EFFECT,
    Summary,
    parameter,
)
from aliascope.analyses.signatures.analysis import NEAR_SIGNATURES, SIGNATURES
from aliascope.analyses.signatures.signature import Signature
from aliascope.frontend.symbols.model import CONSTRUCTOR, FINAL
from aliascope.ir.body import INSTANCE_INITIALIZER, Body, BodyKind
from aliascope.ir.effects import IMPURE_EFFECTS, INPUTS, EffectKind
from aliascope.ir.instructions import NO_VALUE, Load, New, Route, method_of
from aliascope.ir.program import Analysis, Program


class HeapAnalysis(Analysis[Summary, HeapFacts]):
    def __init__(self, name: str) -> None:
        super().__init__(name, NO_EFFECT, UNKNOWN_EFFECT, may_descend=True)

    def analysis_of(self, callee: str, program: Program) -> HeapAnalysis:
        """The analysis whose summary of a callee this one applies."""
        return self

    def callee_summary(self, callee: str, program: Program) -> Summary:
        return program.summary(self.analysis_of(callee, program), callee)

    def solution(self, body: Body, program: Program, is_new: bool = False) -> Solution:
        """The body's whole graph, not yet solved."""
        known: dict[str, Summary] = {}

        def summary_of_callee(callee: str) -> Summary:
            if callee not in known:
                known[callee] = self.callee_summary(callee, program)
            return known[callee]

        solution = Solution(body, program, summary_of_callee, is_new)
        solution.is_proof = self is HEAP
        return solution

    def analyse(self, body: Body, program: Program) -> tuple[Summary, HeapFacts]:
        solution = self.solution(body, program).solve()
        if solution.is_over_budget:
            return self.stand_in(body, None, program), facts_of(solution, None, {})
        summary, names = export(solution.graph, solution.returned, solution.thrown)
        return self.stand_in(body, summary, program), facts_of(solution, summary, names)

    def stand_in(self, body: Body, summary: Summary | None, program: Program) -> Summary:
        """What callers see: the summary, or else the effect signature where it is missing or too large."""
        if summary is not None and not _is_too_large(body, summary, program):
            return summary
        stand_in = summary_of(signature_of(body.id, summary, program))
        return stand_in if summary is None or _covers_writes(stand_in, summary) else summary

    def widen(self, old: Summary, new: Summary, program: Program) -> Summary:
        return join(old, new, program.limits.summary_size)

    def coarsen(self, summary: Summary, program: Program) -> Summary:
        return coarsen(summary, COARSEST)

    def is_telling(self, summary: Summary) -> bool:
        """Whether it is proven to be impure, or rests on nothing unknown."""
        return summary.effects - INPUTS != {EffectKind.UNKNOWN} or any(
            write.grade == DEFINITE for write in summary.writes
        )

    def refutes(self, method_id: str, summary: Summary) -> bool:
        """Each member of a cycle reaches all the others, so one that is impure leaves little to prove."""
        is_constructing = method_of(method_id).name in (CONSTRUCTOR, INSTANCE_INITIALIZER)
        return bool(summary.effects & IMPURE_EFFECTS) or any(
            write.grade != DOUBTFUL and not (is_constructing and write.node == parameter(0))
            for write in summary.writes
        )

    def given(self, method_id: str, program: Program) -> Summary | None:
        if program.body(method_id) is not None:
            return None
        summary = summary_of(program.summary(SIGNATURES, method_id))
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
                found += _callbacks(instruction.type, program)
            elif isinstance(instruction, Load) and _is_constant(instruction, program):
                constant = static_node(instruction.field)
                found += (constant_function(constant, program), maker_of(constant, program))
                found += [each.closure for each in table_functions(constant, program)]
                found += _callbacks(stateless_class(instruction.field, program), program)
            elif isinstance(instruction, Load):
                found += [each.closure for each in stateless_functions(instruction.field, program)]
        for sight in {sight for each in sights_of(body, program).values() for _, sight in each}:
            found += sight.code(program)
            for kind in sorted(sight.kinds | sight.held):
                found += [] if kind.closure else _callbacks(kind.type, program)
        return found


HEAP: Final = HeapAnalysis("heap")


def signature_of(method_id: str, summary: Summary | None, program: Program) -> Signature:
    """A method's effect signature. Where its points-to summary rests on unknown code, so would that."""
    is_known = summary is not None and EffectKind.UNKNOWN not in summary.effects
    is_followed = is_known or program.limits.signatures_only
    return program.summary(SIGNATURES if is_followed else NEAR_SIGNATURES, method_id)


def _is_too_large(body: Body, summary: Summary, program: Program) -> bool:
    limits = program.limits
    if body.kind is BodyKind.MODEL:
        return False
    if limits.signatures_only or summary.size > limits.summary_size:
        return True
    is_wide = len(program.choices(body.id)) > limits.call_targets
    return is_wide and EffectKind.UNKNOWN not in summary.effects


def _covers_writes(stand_in: Summary, summary: Summary) -> bool:
    """A signature knows only contracts, so it may lack the writes of code that is in sight."""
    if stand_in.is_unknown:
        return True
    if EffectKind.UNKNOWN in summary.effects - stand_in.effects:
        return False
    lost = {each.node.root for each in stand_in.escapes if each.route is Route.UNKNOWN}
    return _written_roots(summary) <= _written_roots(stand_in) | lost


def _written_roots(summary: Summary) -> set[str]:
    """Each parameter's number, and the empty name for all static state."""
    nodes = [each.node for each in summary.writes if each.node.kind in (PARAMETER, STATIC)]
    return {node.root if node.kind == PARAMETER else "" for node in nodes}


def _callbacks(class_name: str, program: Program) -> list[str]:
    callbacks = program.callbacks(class_name) if class_name else ()
    return [*callbacks, *[contract_of(callback, program) for callback in callbacks]]


def _is_constant(load: Load, program: Program) -> bool:
    return (
        load.base == NO_VALUE and bool(load.field.flags & FINAL) and not program.is_immutable(load.field.type)
    )
