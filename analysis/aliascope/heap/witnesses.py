"""The chain of calls from a method down to the instruction that has an effect."""

from __future__ import annotations

from typing import Final

from aliascope.heap.analysis import HeapAnalysis
from aliascope.heap.facts import HeapFacts
from aliascope.heap.graph import Cause
from aliascope.heap.summary import PARAMETER
from aliascope.ir.body import BodyKind
from aliascope.ir.instructions import Call, EffectKind, Instruction
from aliascope.ir.program import Program

_LONGEST: Final = 16
_CLONE_DEPTH: Final = 1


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


def is_firm(links: list[tuple[str, int]], program: Program, analysis: HeapAnalysis) -> bool:
    """Whether a chain is sure enough for a warning.

    It is not where a summary on it was coarsened, which merges objects. Nor is it in a body that clones an
    object, since a field that `clone()` replaces still seems to hold what the original's does.
    """
    for number, (method_id, index) in enumerate(links):
        analysis = analysis.analysis_of(method_id, program) if number else analysis
        body = program.body(method_id)
        if body is None or body.kind is BodyKind.MODEL:
            break
        call = body.instructions[index]
        callee = program.target(call).callee if isinstance(call, Call) else ""
        if callee and program.summary(analysis.analysis_of(callee, program), callee).coarseness:
            return False
        if any(_clones(each, program, _CLONE_DEPTH) for each in body.instructions):
            return False
    return True


def _clones(instruction: Instruction, program: Program, depth: int) -> bool:
    if not isinstance(instruction, Call) or not program.is_source(instruction.method.owner):
        return False
    if instruction.method.name == "clone" or not depth:
        return instruction.method.name == "clone"
    gives_object = instruction.method.descriptor.endswith(";")
    body = program.body(instruction.method.id) if gives_object else None
    return body is not None and any(_clones(each, program, depth - 1) for each in body.instructions)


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
