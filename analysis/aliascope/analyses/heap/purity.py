"""Reads purity and read-only parameters off a solved graph (Sălcianu 5.2).

A method is pure if it changes no object that existed when it was called, and has no effect outside the
heap. A constructor may also change its own object, so it is solved once more with a new receiver.
"""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum
from typing import Final

from aliascope.analyses.heap.analysis import HEAP
from aliascope.analyses.heap.facts import HeapFacts, facts_of
from aliascope.analyses.heap.simplify import lost_nodes
from aliascope.analyses.heap.summary import DOUBTFUL, PARAMETER, Summary
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.effects import IMPURE_EFFECTS, EffectKind
from aliascope.ir.program import Analysis, Program


class Purity(Enum):
    PURE = "pure"
    CONDITIONAL = "conditional"
    """As pure as the functions that it is given."""
    IMPURE = "impure"
    UNKNOWN = "unknown"


class _Construction(Analysis[None, HeapFacts]):
    def analyse(self, body: Body, program: Program) -> tuple[None, HeapFacts]:
        return None, facts_of(HEAP.solution(body, program, True).solve(), None, {})

    def widen(self, old: None, new: None, program: Program) -> None:
        return None

    def callees(self, body: Body, program: Program) -> Iterable[str]:
        return ()


_CONSTRUCTION: Final = _Construction("construction", None, None)


def is_constructing(body: Body) -> bool:
    return body.has_receiver and body.kind in (BodyKind.CONSTRUCTOR, BodyKind.INITIALIZER)


def visible_effects(body: Body, program: Program) -> HeapFacts | None:
    """The facts by which a body's purity is judged. None if the analysis failed on it."""
    if is_constructing(body):
        return program.facts(_CONSTRUCTION, body.id)
    return program.facts(HEAP, body.id)


def purity_of(facts: HeapFacts | None) -> Purity:
    if facts is None:
        return Purity.UNKNOWN
    is_unknown = facts.is_over_budget or EffectKind.UNKNOWN in facts.effects
    if any(write.grade != DOUBTFUL for write, _ in facts.writes) or facts.effects.keys() & IMPURE_EFFECTS:
        return Purity.IMPURE
    if is_unknown or facts.writes:
        return Purity.UNKNOWN
    return Purity.PURE if facts.deferral is None else Purity.CONDITIONAL


def changeable_parameters(summary: Summary, count: int) -> set[int]:
    """The parameters that are not read-only (5.2.3): something that they reach may be changed."""
    if summary.is_unknown:
        return set(range(count))
    handed_on = [node for call in summary.deferred for argument in call.arguments for node in argument]
    exposed = {*lost_nodes(summary), *handed_on}
    for _ in summary.inside_edges:
        found = {edge.target for edge in summary.inside_edges if edge.source in exposed}
        if found <= exposed:
            break
        exposed |= found
    nodes = [
        *exposed,
        *[write.node for write in summary.writes],
        *[call.receiver for call in summary.deferred],
    ]
    return {int(node.root) for node in nodes if node.kind == PARAMETER}
