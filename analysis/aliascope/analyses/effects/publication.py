"""Where a constructor lets other threads at `this`, and whether they could find it unfinished."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import takewhile
from typing import Final, NamedTuple

from aliascope.analyses.effects.footprints import footprint, footprint_of_methods
from aliascope.analyses.effects.housekeeping import written_links
from aliascope.analyses.effects.library import is_kind
from aliascope.analyses.effects.observers import holds_own_object
from aliascope.analyses.fields.contents import value_contents
from aliascope.analyses.fields.order import may_follow
from aliascope.analyses.fields.sources import SourceKind
from aliascope.analyses.fields.uses import Seed, Use, UseKind, uses_of
from aliascope.analyses.heap.effect_service import EFFECTS, sliced_solution, summary_of_call
from aliascope.analyses.heap.escape import Exit
from aliascope.analyses.heap.graph import members
from aliascope.analyses.heap.solution import Solution
from aliascope.analyses.heap.witnesses import Link, Witness, witness_of
from aliascope.analyses.signatures.evidence import failing_instructions
from aliascope.frontend.symbols.model import ABSTRACT, CONSTRUCTOR, STATIC
from aliascope.ir.body import INSTANCE_INITIALIZER, Body
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Call, Copy, Dispatch, Instruction, Load, Route, Store, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program

_DEPTH_OF_TASK: Final = 8
_LONGEST_HAND_OVER: Final = 4
"""In calls. Below that, the summaries that would confirm it are costly, and seldom exact."""


class Publication(NamedTuple):
    exit: Exit
    witness: Witness


def early_publication(body: Body, program: Program) -> Publication | None:
    """The step at which a constructor or initializer hands `this` to a static field or, too early, a thread.

    All that was written before a hand-over is visible to the thread. A static field promises no such order.
    """
    if not any(_hands_on_this(each) for each in body.instructions):
        return None
    uses = uses_of(body, [Seed(0)], program)
    indexes = {use.instruction for use in uses if _may_publish(use, program)}
    indexes.update(*[_calls_that_may_run_callback(body, use, program) for use in uses])
    if all(_delegates(body.instructions[index]) for index in indexes):
        return None
    solution = sliced_solution(body, indexes, program)
    for held, exit_ in _exits(solution):
        if exit_.cause is None or exit_.cause.instruction not in indexes:
            continue
        witness = witness_of(body, exit_.cause, program, EFFECTS, exit_.route)
        if not witness.is_firm or any(_is_confined(link, program) for link in witness.links):
            continue
        if _delegates(witness.links[0].instruction):
            return None  # it is reported there
        if exit_.route is Route.GLOBAL or _is_too_early(solution, held, witness, program):
            return Publication(exit_, witness)
    return None


def _may_publish(use: Use, program: Program) -> bool:
    """Few constructors have such a use of `this`, and only they need a points-to graph."""
    if len(use.steps) > _LONGEST_HAND_OVER:
        return False
    if use.kind is UseKind.STORED:
        return use.parameter < 0 or (use.parameter == 0 and not _is_in_own_part(use, program))
    if use.kind is UseKind.UNKNOWN and use.operation:  # a library method with a signature, and no model
        summary = EFFECTS.callee_summary(use.operation, program)
        return bool(summary.inside_edges) or any(each.route is not Route.UNKNOWN for each in summary.escapes)
    return use.kind is UseKind.THREAD


def _is_in_own_part(use: Use, program: Program) -> bool:
    """Whether the object that is stored into is `this`, or was made for a field of it."""
    way = takewhile(lambda field: field != use.field, use.position.outer)
    return all(field.is_ghost or holds_own_object(field, program) for field in way)


def _calls_that_may_run_callback(body: Body, use: Use, program: Program) -> list[int]:
    """If an object is given a lambda that starts work on a thread, the later calls on its class."""
    lambdas = [field.owner for field in use.position.outer if MethodId.parse(field.owner).is_function]
    if use.kind is not UseKind.STORED or use.field is None or not lambdas:
        return []
    if EffectKind.THREAD not in EFFECTS.callee_summary(lambdas[0], program).effects:
        return []
    keepers = {field.owner for field in use.position.outer if program.is_source(field.owner)}
    keepers -= program.ancestors(method_of(body.id).owner)
    return [
        index
        for index, call in enumerate(body.instructions)
        if isinstance(call, Call) and call.method.owner in keepers
        if index == use.instruction or may_follow(body, use.instruction, index)
    ]


def _exits(solution: Solution) -> Iterator[tuple[int, Exit]]:
    """Each way out for `this`, the most exposed first, with the nodes that leave by it."""
    graph, this = solution.graph, solution.values[0]
    for wanted in () if solution.is_over_budget else (Route.GLOBAL, Route.THREAD):
        found = [(1 << number, cause) for number, (route, cause) in graph.routes.items() if route is wanted]
        for mask, cause in sorted(found, key=lambda pair: pair[0] != this):
            if graph.closure(mask) & this:
                yield graph.closure(mask), Exit(wanted, cause, is_direct=mask == this)


def _is_too_early(solution: Solution, held: int, witness: Witness, program: Program) -> bool:
    body, nodes = solution.body, [solution.graph.nodes[number] for number in members(held)]
    owner = method_of(body.id).owner
    if _awaits_own_promise(body, witness.links[0].index, program):
        return False
    if _has_subclass_with_state(owner, program):
        return True
    pending = _unfinished_fields(witness, program)
    tasks = [node.closure for node in nodes if node.closure]
    tasks += [
        each for name in {owner, *[node.type for node in nodes]} - {""} for each in program.callbacks(name)
    ]
    return bool(pending) and not pending.isdisjoint(
        footprint_of_methods(tasks, program, _DEPTH_OF_TASK).reads
    )


def _has_subclass_with_state(class_name: str, program: Program) -> bool:
    """An abstract class has one somewhere, whether or not it is in the workspace."""
    own, below = program.class_symbol(class_name), program.subclasses(class_name)
    symbols = [symbol for name in below if (symbol := program.class_symbol(name))]
    has_state = any(not field.flags & STATIC for symbol in symbols for field in symbol.fields.values())
    return has_state or (own is not None and bool(own.flags & ABSTRACT) and not below)


def _unfinished_fields(witness: Witness, program: Program) -> set[Field]:
    """The fields that construction has yet to write at the hand-over."""
    links = written_links(witness)
    first = links[0]
    found: set[Field] = set()
    for body, index in [*[(link.body, link.index) for link in links], *_delegations(first.body, program)]:
        indexes = range(len(body.instructions))
        later = [each for each in indexes if each != index and may_follow(body, index, each)]
        if body is first.body and _also_runs_on_failure(body, index):
            later = [each for each in indexes if isinstance(body.instructions[each], Store)]
        done = footprint(body, later, program)
        assigned = {step.field for at in later if isinstance(step := body.instructions[at], Store)}
        found |= {
            each for each in done.changes if each in assigned or not is_kind(each.type, "concurrent", program)
        }
    own = program.ancestors(method_of(first.body.id).owner)
    return {field for field in found if field.owner in own and not field.flags & STATIC}


def _also_runs_on_failure(body: Body, index: int) -> bool:
    """Whether a `finally` block makes the same call where the constructor broke off, with fields unset."""
    call = body.instructions[index]
    return isinstance(call, Call) and any(
        isinstance(other := body.instructions[at], Call) and other.method == call.method
        for at in failing_instructions(body)
    )


def _delegations(body: Body, program: Program) -> list[tuple[Body, int]]:
    """The calls by which the class's constructors lead to this body."""
    owner = program.class_symbol(method_of(body.id).owner)
    constructors = [program.body(each.id) for each in owner.methods.get(CONSTRUCTOR, ())] if owner else []
    found: list[tuple[Body, int]] = []
    called = [body.id]
    for callee in called:  # grows while it is walked
        for caller in [each for each in constructors if each is not None and each.id not in called]:
            for index, step in enumerate(caller.instructions):
                if isinstance(step, Call) and step.method.id == callee and _delegates(step):
                    found.append((caller, index))
                    called.append(caller.id)
    return found


def _awaits_own_promise(body: Body, index: int, program: Program) -> bool:
    """Whether the step adds a callback to a new future, which nobody else can complete yet."""
    call = body.instructions[index]
    while isinstance(call, Call) and _adds_callback(call, program):
        promise, call = call.operands[0], body.source(call.operands[0]) or call
        if not isinstance(call, Call) or promise < body.parameter_count:
            sources = value_contents(body, promise, program).sources
            return all(each.kind is SourceKind.NEW for each in sources) and _is_kept_back(body, program)
    return False


def _is_kept_back(body: Body, program: Program) -> bool:
    """Whether the body only makes futures, adds callbacks to them and keeps them in `this`."""
    return all(
        isinstance(user, Copy)
        or (isinstance(user, Store) and user.base == 0)
        or (isinstance(user, Call) and (user.method.name == CONSTRUCTOR or _adds_callback(user, program)))
        for value, type_ in enumerate(body.types)
        if is_kind(type_, "promise", program)
        for user in [body.instructions[index] for index in body.users()[value]]
    )


def _adds_callback(call: Call, program: Program) -> bool:
    is_on_promise = call.dispatch is Dispatch.VIRTUAL and is_kind(call.receiver_type, "promise", program)
    return is_on_promise and EffectKind.THREAD in summary_of_call(call, program).effects


def _is_confined(link: Link, program: Program) -> bool:
    return any(is_kind(link.body.types[each], "thread_confined", program) for each in link.instruction.uses())


def _hands_on_this(instruction: Instruction) -> bool:
    if isinstance(instruction, Store):
        return instruction.value == 0
    if _delegates(instruction):
        return isinstance(instruction, Call) and instruction.method.name == INSTANCE_INITIALIZER
    return not isinstance(instruction, Load) and 0 in instruction.uses()


def _delegates(instruction: Instruction) -> bool:
    """Whether it is `this(...)`, `super(...)` or the call of the initializers, which are checked apart."""
    return (
        isinstance(instruction, Call)
        and instruction.method.name in (CONSTRUCTOR, INSTANCE_INITIALIZER)
        and instruction.operands[:1] == (0,)
    )
