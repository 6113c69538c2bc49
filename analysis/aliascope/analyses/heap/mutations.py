"""What each instruction of a body does to older objects: a second solution, with every write traced."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from aliascope.analyses.heap.analysis import HeapAnalysis
from aliascope.analyses.heap.purity import is_constructing
from aliascope.analyses.heap.solution import Solution
from aliascope.analyses.heap.summary import DEFINITE, Node
from aliascope.analyses.heap.witnesses import Witness, witness_of
from aliascope.ir.body import Body
from aliascope.ir.effects import WARNED_EFFECTS, EffectKind
from aliascope.ir.fields import Field
from aliascope.ir.program import Program


class Mutation(NamedTuple):
    number: int
    """The node that is written, or -1 for an effect outside the heap."""
    node: Node | None
    what: Field | EffectKind
    witness: Witness
    grade: int

    @property
    def instruction(self) -> int:
        return self.witness.links[0].index


def traced_solution(body: Body, program: Program, analysis: HeapAnalysis) -> Solution:
    solution = analysis.solution(body, program, is_constructing(body))
    solution.graph.trace = []
    return solution.solve()


def mutations(
    solution: Solution,
    analysis: HeapAnalysis,
    matters: Callable[[int, int], bool],
    deserves_warning: Callable[[Mutation], bool],
    least_grade: int = DEFINITE,
) -> list[Mutation]:
    """For each instruction, the shallowest of its proven mutations that deserves a warning.

    `matters` is asked first, with the instruction and the node.
    """
    found: dict[int, Mutation] = {}
    graph = solution.graph
    entries = dict.fromkeys(graph.trace or ())
    for number, what, grade, cause in sorted(
        entries, key=lambda each: len(graph.nodes[each[0]].path) if each[0] >= 0 else 0
    ):
        is_proven = grade >= least_grade or what in WARNED_EFFECTS
        if is_proven and cause.instruction not in found and matters(cause.instruction, number):
            effect = what if isinstance(what, EffectKind) else None
            witness = witness_of(solution.body, cause, graph.program, analysis, effect)
            mutation = Mutation(number, graph.nodes[number] if number >= 0 else None, what, witness, grade)
            if deserves_warning(mutation):
                found[cause.instruction] = mutation
    return [found[index] for index in sorted(found)]
