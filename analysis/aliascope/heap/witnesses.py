"""A *witness* is the chain of calls from a method down to the instruction that writes, lets out or acts.

Each summary says only *that* a callee does so. The callee's facts say where, and they are from before its
summary was cut down. So a witness is *exact* if the facts bear out the summary at every link.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final

from aliascope.heap.analysis import HeapAnalysis
from aliascope.heap.facts import HeapFacts
from aliascope.heap.graph import Cause
from aliascope.heap.summary import PARAMETER, Node
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import Field
from aliascope.ir.instructions import NO_VALUE, Call, Dispatch, EffectKind, Instruction, Route, Store
from aliascope.ir.program import Program, is_workspace_code

LONGEST_CHAIN: Final = 16


@dataclass(slots=True)
class Link:
    body: Body
    index: int

    @property
    def instruction(self) -> Instruction:
        return self.body.instructions[self.index]


@dataclass(slots=True)
class Witness:
    links: list[Link]
    is_exact: bool = True
    is_on_clone: bool = False
    """It writes to what a clone holds. A field that `clone()` replaces still seems to be shared."""

    @property
    def is_firm(self) -> bool:
        return self.is_exact and not self.is_on_clone

    def overriders(self) -> list[str]:
        """The method that it takes at each call that has several to choose from."""
        steps = [link.instruction for link in self.links if link.body.kind is BodyKind.DISPATCH]
        return [step.method.id for step in steps if isinstance(step, Call)]


def witness_of(
    body: Body, cause: Cause, program: Program, analysis: HeapAnalysis, goal: EffectKind | Route | None = None
) -> Witness:
    """The chain to an effect, to a way out, or else to a write or a deferred call."""
    witness = Witness([Link(body, cause.instruction)])
    while True:
        witness.is_on_clone |= goal is None and _is_on_clone(witness.links[-1], cause, program)
        callee = cause.callee
        below = program.body(callee) if callee else None
        if below is None:
            return witness
        analysis = analysis.analysis_of(callee, program)
        facts = program.facts(analysis, callee)
        deeper, is_same = (None, False) if facts is None else _deeper(cause, facts, goal)
        is_last = len(witness.links) == LONGEST_CHAIN or _has_passed(witness, callee, deeper)
        if is_workspace_code(callee, program):
            is_deep = cause.node is not None and bool(cause.node.path)
            is_blurred = is_deep and program.summary(analysis, callee).coarseness > 0
            witness.is_exact &= is_same and not is_blurred and not (is_last and cause.node is not None)
        if deeper is None or is_last:
            return witness
        witness.links.append(Link(below, deeper.instruction))
        cause = deeper


def origins(body: Body, values: list[int]) -> list[int]:
    """The indexes of the instructions that these values are computed from."""
    definitions = body.definitions()
    found: set[int] = set()
    pending = [value for value in values if value != NO_VALUE]
    while pending:
        index = definitions[pending.pop()]
        if index >= 0 and index not in found:
            found.add(index)
            pending += body.instructions[index].uses()
    return sorted(found)


def _has_passed(witness: Witness, callee: str, deeper: Cause | None) -> bool:
    return deeper is not None and any(
        link.index == deeper.instruction and link.body.id == callee for link in witness.links
    )


def _deeper(cause: Cause, facts: HeapFacts, goal: EffectKind | Route | None) -> tuple[Cause | None, bool]:
    """Where to go on in the callee, and whether that is just what its summary says."""
    node, field = cause.node, cause.field
    if isinstance(goal, EffectKind):
        return facts.effects.get(goal), goal in facts.effects
    if node is None:
        return facts.deferral, True
    if field is not None:
        return _nearest_write(node, field, facts)
    exit_ = facts.lost.get(node)
    return (None, False) if exit_ is None else (exit_.cause, exit_.route is goal)


def _nearest_write(node: Node, field: Field, facts: HeapFacts) -> tuple[Cause | None, bool]:
    """A coarsened summary has lost the end of the path, and perhaps the field."""
    best: Cause | None = None
    best_likeness = (False, False, False, -1)
    for write, cause in facts.writes:
        other = write.node
        if other.kind == node.kind and node.root in (other.root, ""):
            if other == node and write.field == field:
                return cause, True
            likeness = (write.field == field, other == node, other.path[:1] == node.path[:1], write.grade)
            if likeness > best_likeness:
                best, best_likeness = cause, likeness
    return best, False


def _is_on_clone(link: Link, cause: Cause, program: Program) -> bool:
    step, node = link.instruction, cause.node
    if isinstance(step, Store):
        value = step.base
    elif node is not None and node.kind == PARAMETER and int(node.root) < len(step.uses()):
        value = step.uses()[int(node.root)]
    else:
        return False
    if value < link.body.parameter_count:
        return False
    return any(_gives_clone(link.body.instructions[index], program) for index in origins(link.body, [value]))


def _gives_clone(instruction: Instruction, program: Program) -> bool:
    """Whether it clones an object of a source class, or calls a method that does."""
    if not isinstance(instruction, Call) or not instruction.method.descriptor.endswith(";"):
        return False
    body = program.body(instruction.method.id) if program.is_source(instruction.method.owner) else None
    return any(
        isinstance(call, Call)
        and call.method.name == "clone"
        and (call.dispatch is Dispatch.SPECIAL or program.is_source(call.method.owner))
        for call in (instruction, *(body.instructions if body else ()))
    )
