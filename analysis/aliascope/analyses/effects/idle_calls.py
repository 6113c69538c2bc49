"""Calls that are of no use but for their result."""

from __future__ import annotations

from aliascope.analyses.effects.checks import is_check
from aliascope.analyses.effects.library import is_kind, is_marked
from aliascope.analyses.fields.sources import roots_of
from aliascope.analyses.heap.effect_service import complete_summary, sliced_solution
from aliascope.analyses.heap.graph import members, union
from aliascope.analyses.heap.summary import Summary
from aliascope.frontend.symbols.model import CONSTRUCTOR, PROTECTED, SYNCHRONIZED
from aliascope.frontend.symbols.types import names_in_descriptor
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.effects import INPUTS
from aliascope.ir.fields import POSITION
from aliascope.ir.instructions import NO_VALUE, Call, Constant, Dispatch, Load, New, Return, Store, method_of
from aliascope.ir.program import Program, TargetKind, is_workspace_code


def is_for_its_result(call: Call, program: Program) -> bool:
    """Whether each method that the call may run computes a result, and is no check."""
    method = call.method
    if call.dispatch is Dispatch.UNRESOLVED or method.name == CONSTRUCTOR or method.descriptor.endswith("V"):
        return False
    kind, callee = program.target(call)
    if call.throws or kind is TargetKind.FUNCTION or not callee:
        return False
    return all(program.cached(_computes, each) for each in program.choices(callee)) and not any(
        is_marked(each.annotations, "ignorable_result")
        or ((owner := program.class_symbol(each.owner)) and is_marked(owner.annotations, "ignorable_result"))
        for each in program.declarations(method)
    )


def _computes(callee: str, program: Program) -> bool:
    body = program.body(callee)
    if body is None or body.kind is BodyKind.BYTECODE:
        return False
    if body.kind is BodyKind.MODEL:
        return not _looks_up(body) and not is_check(callee, program)
    if any(each.flags & (SYNCHRONIZED | PROTECTED) for each in program.declarations(method_of(callee))):
        return False  # a protected method is a hook for subclasses that may lie elsewhere
    if any(isinstance(each, Store) and each.base < body.parameter_count for each in body.instructions):
        return False
    results = [each.value for each in body.instructions if isinstance(each, Return)]
    return not all(_is_trivial(body, value) for value in results) and not is_check(callee, program)


def _looks_up(model: Body) -> bool:
    """Whether it answers from a registry, which makes what it lacks, as `Logger.getLogger` does."""
    is_new = any(isinstance(each, New) for each in model.instructions)
    return not is_new and any(isinstance(each, Load) and each.base == NO_VALUE for each in model.instructions)


def _is_trivial(body: Body, value: int) -> bool:
    """A parameter, as a builder or a check returns, or a constant, as a hook for subclasses does."""
    sources = [body.source(root) for root in roots_of(body, value)]
    return len(sources) == 1 and (sources[0] is None or isinstance(sources[0], Constant))


def changes_nothing(body: Body, index: int, program: Program) -> bool:
    """Whether the program would run the same without the call, and without the stream that it ends."""
    stages = _pipeline(body, index, program)
    if stages is None:
        return False
    is_deferred = False
    for call in stages.values():
        summary = complete_summary(call, program)
        if _acts(summary, call, program):
            return False
        is_deferred |= bool(summary.deferred)
    return not is_deferred or _functions_change_nothing(body, stages, program)


def _pipeline(body: Body, index: int, program: Program) -> dict[int, Call] | None:
    """The call, and for the end of a stream all its stages. None if some stage is not written here."""
    call = body.instructions[index]
    assert isinstance(call, Call)
    stages = {index: call}
    if is_kind(names_in_descriptor(call.method.descriptor)[-1], "stream", program):
        return stages  # nothing runs yet
    pending = [call]
    for stage in pending:  # grows while it is walked
        streams = [value for value in stage.operands if is_kind(body.types[value], "stream", program)]
        for root in [root for value in streams for root in roots_of(body, value)]:
            made, at = body.source(root), body.definitions()[root]
            if not isinstance(made, Call) or is_workspace_code(program.target(made).callee, program):
                return None
            if at not in stages:
                stages[at] = made
                pending.append(made)
    return stages


def _acts(summary: Summary, call: Call, program: Program) -> bool:
    """An operation on a stream only uses that stream up."""
    allowed = (POSITION,) if is_kind(call.method.owner, "stream", program) else ()
    writes = any(write.field not in allowed for write in summary.writes)
    return writes or bool(summary.escapes or summary.effects - INPUTS)


def _functions_change_nothing(body: Body, stages: dict[int, Call], program: Program) -> bool:
    solution = sliced_solution(body, stages, program)
    graph = solution.graph
    passed = union([solution.values[value] for call in stages.values() for value in call.operands])
    functions = [graph.nodes[number].closure for number in members(graph.closure(passed))]
    if solution.is_over_budget or any(call.cause.instruction in stages for call in graph.deferred.values()):
        return False
    if any(is_check(each, program) for each in functions if each):
        return False
    made = {number for at in stages if at in solution.sites for number in solution.sites[at].imported}
    return all(
        what in INPUTS
        or number in made
        or (what == POSITION and is_kind(graph.types[number], "stream", program))
        for number, what, _, cause in graph.trace or ()
        if cause.instruction in stages
    )
