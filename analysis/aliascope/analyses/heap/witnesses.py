"""A *witness* is the chain of calls from a method down to the instruction that writes, lets out or acts.

Each summary says only *that* a callee does so. The callee's facts say where, and they are from before its
summary was cut down. So a witness is *exact* if the facts bear out the summary at every link.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final

from aliascope.analyses.heap.analysis import HeapAnalysis
from aliascope.analyses.heap.facts import HeapFacts
from aliascope.analyses.heap.graph import Cause
from aliascope.analyses.heap.summary import (
    ANY_FIELD,
    CACHE,
    DEFINITE,
    DOUBTFUL,
    PARAMETER,
    Escape,
    Node,
    Summary,
    Write,
)
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import Field
from aliascope.ir.instructions import NO_VALUE, Call, Dispatch, Instruction, Route, Store, method_of
from aliascope.ir.program import Program, is_workspace_code

_LONGEST: Final = 16

Goal = EffectKind | Route | None
"""What a witness shows: an effect, a way out, or else a write or a deferred call."""


@dataclass(slots=True)
class Link:
    body: Body
    index: int

    @property
    def instruction(self) -> Instruction:
        return self.body.instructions[self.index]


class Witness:
    def __init__(self, links: list[Link]) -> None:
        self.links = links
        self.overriders: list[str] = []
        """The method that it takes at each call where another overrider would not lead there."""
        self.end: Cause | None = None
        """What the last link does. None if the chain breaks off, in a recursive cycle or for its length."""
        self.is_exact = True
        self.is_on_clone = False
        """It writes to what a clone holds. A field that `clone()` replaces still seems to be shared."""

    @property
    def is_firm(self) -> bool:
        """Whether it is sure enough for a warning."""
        return self.is_exact and not self.is_on_clone and self.end is not None

    def has_passed(self, method_id: str, index: int) -> bool:
        return any(link.index == index and link.body.id == method_id for link in self.links)


def witness_of(
    body: Body, cause: Cause, program: Program, analysis: HeapAnalysis, goal: Goal = None
) -> Witness:
    witness = Witness([Link(body, cause.instruction)])
    receiver = body.types[0] if body.has_receiver else ""
    while len(witness.links) < _LONGEST:
        link, callee = witness.links[-1], cause.callee
        witness.is_on_clone |= goal is None and _is_on_clone(link, cause, program)
        below = program.body(callee) if callee else None
        if below is None:
            witness.end = cause
            break
        analysis, receiver = analysis.analysis_of(callee, program), _receiver(link, receiver, below, program)
        facts = program.facts(analysis, callee)
        deeper, is_same = (None, False) if facts is None else _deeper(cause, facts, goal)
        if is_workspace_code(callee, program):
            is_deep = cause.node is not None and bool(cause.node.path)
            witness.is_exact &= is_same and not (is_deep and program.summary(analysis, callee).coarseness > 0)
        elif deeper is None:
            witness.end = cause
        if deeper is not None and below.kind is BodyKind.DISPATCH:
            deeper = _choose(witness, below, deeper, receiver, program, analysis, goal)
        if deeper is None or witness.has_passed(callee, deeper.instruction):
            break
        witness.links.append(Link(below, deeper.instruction))
        cause = deeper
    return witness


def _receiver(link: Link, known: str, below: Body, program: Program) -> str:
    """The narrowest type of the callee's `this`, where the caller's is of the type `known`."""
    step, own = link.instruction, below.types[0] if below.has_receiver else ""
    if not own or not isinstance(step, Call) or step.method.name != method_of(below.id).name:
        return own
    if below.kind is BodyKind.LAMBDA or not step.operands:
        return own
    is_on_this = link.body.kind is BodyKind.DISPATCH or (link.body.has_receiver and step.operands[0] == 0)
    passed = known if is_on_this else link.body.types[step.operands[0]]
    return passed if program.is_subtype(passed, own) else own


def _choose(
    witness: Witness,
    dispatch: Body,
    cause: Cause,
    receiver: str,
    program: Program,
    analysis: HeapAnalysis,
    goal: Goal,
) -> Cause:
    """Of the overriders that do what `cause` does, one that this receiver can run and that is new."""
    calls = [
        (index, step.method.id)
        for index, step in enumerate(dispatch.instructions)
        if isinstance(step, Call) and program.may_be_both(receiver, step.method.owner)
    ]
    doing = [
        cause._replace(instruction=index, callee=callee)
        for index, callee in calls
        if index == cause.instruction or _does(analysis.callee_summary(callee, program), cause, goal)
    ]
    witness.is_exact &= bool(doing)
    chosen = next((each for each in doing if not witness.has_passed(dispatch.id, each.instruction)), cause)
    if len(doing) < len(calls) and chosen.callee:
        witness.overriders.append(chosen.callee)
    return chosen


def _does(summary: Summary, cause: Cause, goal: Goal) -> bool:
    node, field = cause.node, cause.field
    if isinstance(goal, EffectKind):
        return goal in summary.effects
    if node is None:
        return bool(summary.deferred)
    if field == ANY_FIELD:
        return any(write.node == node and write.grade != DOUBTFUL for write in summary.writes)
    if field is not None:
        return any(Write(node, field, grade) in summary.writes for grade in (DEFINITE, CACHE))
    return isinstance(goal, Route) and Escape(node, goal) in summary.escapes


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


def _deeper(cause: Cause, facts: HeapFacts, goal: Goal) -> tuple[Cause | None, bool]:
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
            if other == node and (write.field == field or (field == ANY_FIELD and not write.field.is_ghost)):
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
