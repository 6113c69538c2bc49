"""Whether the rounds of a loop, or the calls of a lambda, are independent: Bernstein's conditions.

They are if no round writes what another reads or writes. A round may write the objects that it made, the cell
of an array at the loop's counter, and the fields of its own element. The last needs the elements to be
different objects, which is left as a condition.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from aliascope.analyses.fields.sources import roots_of
from aliascope.analyses.heap.graph import Cause
from aliascope.analyses.heap.summary import ANY_FIELD, DOUBTFUL, PARAMETER, Node
from aliascope.analyses.reads.analysis import READS, Access
from aliascope.analyses.reads.library import is_class_in
from aliascope.analyses.reads.summary import QUERIES, Gap
from aliascope.analyses.reads.trace import Change, Trace, trace_of
from aliascope.frontend.symbols.types import PRIMITIVE_CODES
from aliascope.ir.body import Body
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import ELEMENTS, POSITION, Field
from aliascope.ir.instructions import NO_VALUE, Call, Load, Store
from aliascope.ir.program import Program


class Round(NamedTuple):
    instructions: Collection[int]
    element: int = NO_VALUE
    """The value that is each round's own element."""
    stepping: Collection[int] = ()
    """The calls with which an enhanced `for` advances."""
    at_counter: Collection[int] = ()
    """The loads and stores of an array's cell whose index is the loop's counter."""


class Sharing(NamedTuple):
    shared: list[Change]
    unseen: list[int]
    """The instructions of which not enough is known."""
    needs_distinct_elements: bool
    has_own_writes: bool = False
    """Whether it changes its own element, or the cell at its counter."""


def sharing_of(body: Body, round_: Round, program: Program) -> Sharing:
    trace, facts = program.cached(trace_of, body.id), program.facts(READS, body.id)
    inside = round_.instructions
    if trace is None or facts is None:
        return Sharing([], [min(inside)], False)
    shared: list[Change] = []
    own: list[Change] = []
    unseen = [index for index in trace.deferring if index in inside]
    for change in trace.changes:
        node, what, grade, (index, *_) = change
        if index not in inside or (what == POSITION and index in round_.stepping):
            continue
        if node is not None and trace.allocations.get(node) in inside:
            continue
        if what is EffectKind.UNKNOWN or (node is not None and grade == DOUBTFUL):
            unseen.append(index)
        else:
            (own if _is_rounds_own(change, body, round_, program) else shared).append(change)
    for kind in EffectKind:
        shared += [
            Change(None, kind, 0, Cause(at)) for at in sorted(facts.inputs.get(kind, ())) if at in inside
        ]
    reads = [each for each in facts.accesses if each.instruction in inside]
    shared += [
        each for each in own if any(_conflicts(each, read, body, round_, trace, program) for read in reads)
    ]
    if own:  # only then does it matter what else the round reads
        unread = (Gap.UNSEEN, Gap.LIBRARY, Gap.CUSTOM, Gap.BUDGET)
        unseen += [index for gap in unread for index in facts.gaps.get(gap, ()) if index in inside]
    needs_distinct = any(each.cause.instruction not in round_.at_counter for each in own)
    return Sharing(shared, sorted(set(unseen)), needs_distinct, bool(own))


def _is_element(value: int, body: Body, round_: Round) -> bool:
    if value == NO_VALUE or round_.element == NO_VALUE:
        return False
    return roots_of(body, value) == [round_.element]


def _is_rounds_own(change: Change, body: Body, round_: Round, program: Program) -> bool:
    index, callee, written, _ = change.cause
    instruction = body.instructions[index]
    if not isinstance(change.what, Field):
        return False
    if change.what.is_ghost:
        return change.what == ELEMENTS and index in round_.at_counter
    if isinstance(instruction, Store):
        return _is_element(instruction.base, body, round_)
    if not isinstance(instruction, Call) or written is None or written.kind != PARAMETER or written.path:
        return False
    target, position = program.target(instruction).callee, int(written.root)
    is_target = callee in {target, *program.choices(target)} and position < len(instruction.operands)
    return is_target and _is_element(instruction.operands[position], body, round_)


def _conflicts(
    write: Change, read: Access, body: Body, round_: Round, trace: Trace, program: Program
) -> bool:
    """Whether the read may be of what another round writes."""
    assert isinstance(write.what, Field) and write.node is not None
    if trace.allocations.get(read.node) in round_.instructions:
        return False
    if read.node.is_inside and write.node.is_inside and read.node != write.node:
        return False
    is_vague = read.field in QUERIES or read.field == ANY_FIELD
    if not write.what.is_ghost:
        return (is_vague or read.field[:2] == write.what[:2]) and not _is_element(read.base, body, round_)
    if read.instruction in round_.at_counter or not (is_vague or read.field.is_ghost):
        return False
    store = body.instructions[write.cause.instruction]
    array = body.types[store.base] if isinstance(store, Store) else ""
    return is_vague or _may_show(_type_of(read, body, trace), array, program)


def _type_of(read: Access, body: Body, trace: Trace) -> str:
    load = body.instructions[read.instruction]
    return body.types[load.base] if isinstance(load, Load) else _node_type(read.node, trace)


def _node_type(node: Node, trace: Trace) -> str:
    return trace.types.get(node) or (node.path[-1].type if node.path else "?")


def _may_show(type_: str, array: str, program: Program) -> bool:
    """Whether an object of this type may be the array, or a view of it, as a list or a buffer may."""
    if type_.endswith("]"):
        return program.may_be_both(type_, array)
    return not (array[:-2] in PRIMITIVE_CODES and is_class_in("values", type_, program))
