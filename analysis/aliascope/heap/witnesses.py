"""The chain of calls from a method down to the instruction that has an effect."""

from __future__ import annotations

from typing import Final

from aliascope.heap.analysis import HeapAnalysis
from aliascope.heap.facts import HeapFacts
from aliascope.heap.graph import Cause
from aliascope.heap.summary import PARAMETER
from aliascope.ir.instructions import EffectKind
from aliascope.ir.program import Program

_LONGEST: Final = 16


def chain(
    method_id: str, cause: Cause, program: Program, analysis: HeapAnalysis, effect: EffectKind | None
) -> list[tuple[str, int]]:
    """Methods with an instruction of each, to a write, an escape or else `effect`.

    It stops where the source does, or where it would go round a recursive cycle.
    """
    links = [(method_id, cause.instruction)]
    while cause.callee and len(links) < _LONGEST:
        callee = cause.callee
        analysis = analysis.analysis_of(callee, program)
        facts = program.facts(analysis, callee)
        deeper = None if facts is None else facts.effects.get(effect) if effect else _deeper(cause, facts)
        if deeper is None or (callee, deeper.instruction) in links:
            break
        links.append((callee, deeper.instruction))
        cause = deeper
    return links


def _deeper(cause: Cause, facts: HeapFacts) -> Cause | None:
    node = cause.node
    if node is None:
        return facts.deferral
    if cause.field is None:
        exit_ = facts.parameters.get(int(node.root)) if node.kind == PARAMETER and not node.path else None
        return None if exit_ is None else exit_.cause
    # A coarsened summary has lost the end of the path, and perhaps the field.
    matches = [
        (
            (
                write.field == cause.field,
                write.node == node,
                write.node.path[:1] == node.path[:1],
                write.grade,
            ),
            found,
        )
        for write, found in facts.writes
        if write.node.kind == node.kind and node.root in (write.node.root, "")
    ]
    return max(matches, key=lambda match: match[0])[1] if matches else None
