"""Recognises the changes during an iteration that a closer look shows to do no harm."""

from __future__ import annotations

from typing import Final

from aliascope.analyses.calls.policy import callee_of
from aliascope.analyses.typestate.facts import Violation
from aliascope.analyses.typestate.matching import call_matches
from aliascope.analyses.typestate.places import RESULT
from aliascope.analyses.typestate.protocol import Meaning
from aliascope.analyses.typestate.traffic import TrafficAnalysis
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import Body
from aliascope.ir.dominators import Dominators
from aliascope.ir.instructions import NO_VALUE, Branch, Call, Compute, Constant, Load, Method, New, method_of
from aliascope.ir.program import Program

FAILURE: Final = "java.util.ConcurrentModificationException"
_ITERATOR: Final = Method("java.lang.Iterable", "iterator", "()Ljava/util/Iterator;")
_ENTRIES: Final = Method("java.util.Map", "entrySet", "()Ljava/util/Set;")
_NEXT: Final = Method("java.util.Iterator", "next", "()Ljava/lang/Object;")
_COPYING: Final = (CONSTRUCTOR, "clone", "collect", "copyOf", "toArray", "toList")
_DEPTH: Final = 2


def is_harmless(violation: Violation, traffic: TrafficAnalysis, program: Program) -> bool:
    return (
        _is_of_constant(violation, program)
        or _is_deferral(violation, program)
        or _rests_on_copy(violation, traffic, program)
    )


def _is_of_constant(violation: Violation, program: Program) -> bool:
    """Whether the collection is a library's own, such as `Collections.EMPTY_LIST`."""
    for step in violation.trail:
        body = program.body(step.chain[-1].method)
        values = [value for role, value in step.objects if role == 0]
        for load in [each for each in body.instructions if isinstance(each, Load)] if body else ():
            if load.dest in values and load.base == NO_VALUE and not program.is_source(load.field.owner):
                return True
    return False


def _is_deferral(violation: Violation, program: Program) -> bool:
    """Whether a callee queues its argument only in some mode of its object, as in `if (!ready) early.add(x)`.

    The loop that works such a queue off runs in the other mode.
    """
    method, index = violation.mark[-1]
    body = program.body(method) if len(violation.mark) > 1 and "#" not in method else None
    call = body.instructions[index] if body is not None and body.has_receiver else None
    if body is None or not isinstance(call, Call) or call.method.name != "add":
        return False
    dominators, home = body.derived(Dominators), body.block_of(index)
    for number, block in enumerate(body.blocks[: home + 1]):
        above = [body.instructions[body.blocks[each].end - 1] for each in block.predecessors]
        tests = [each.value for each in above if isinstance(each, Branch)]
        is_guard = bool(tests) and len(tests) == len(above) and dominators.dominates(number, home)
        if is_guard and all(_is_mode(value, body) for value in tests):
            return 0 < call.operands[-1] < body.parameter_count
    return False


def _is_mode(value: int, body: Body) -> bool:
    """Whether a test asks only `this`, and no collection that it holds."""
    source = body.source(value)
    if isinstance(source, Load | Call):
        return source.uses() == (0,)
    return isinstance(source, Constant | Compute) and all(_is_mode(each, body) for each in source.uses())


def _rests_on_copy(violation: Violation, traffic: TrafficAnalysis, program: Program) -> bool:
    """Whether a supposed view is a snapshot, as from a `keySet()` of the workspace that fills a new set."""
    protocol = violation.protocol
    for point in [step.chain[-1] for step in violation.trail]:
        body = program.body(point.method)
        call = body.instructions[point.instruction] if body and point.instruction >= 0 else None
        if body is None or not isinstance(call, Call) or not program.is_source(call.method.owner):
            continue
        patterns = [each.pattern for each in call_matches(call, body, traffic.protocols, program)]
        if any(each.protocol is protocol and each.meaning is Meaning.VIEW for each in patterns):
            callee = callee_of(call, program)
            found = program.summary(traffic, callee)
            links = [link for link in found.links if link.target.root == RESULT and link.mask & protocol.mask]
            if not (found.is_unknown or found.result or links) and _copies(callee, program):
                return True
    return False


def _copies(method_id: str, program: Program) -> bool:
    body = program.body(method_id)
    return any(
        isinstance(call, Call) and call.method.owner.startswith("java.util.") and call.method.name in _COPYING
        for call in (body.instructions if body else ())
    )


def never_fails_fast(class_name: str, program: Program) -> bool:
    """Whether its name says so, its entries are a copy, or its iterator has no check and wraps none."""
    is_named = simple_name(class_name).rpartition(".")[2].startswith(("Concurrent", "CopyOnWrite"))
    if is_named or not program.is_source(class_name):
        return is_named
    if program.is_subtype(class_name, _ENTRIES.owner):
        entries = program.exact_callee(class_name, _ENTRIES)
        return program.is_source(method_of(entries).owner) and _copies(entries, program)
    factory = program.body(program.exact_callee(class_name, _ITERATOR))
    made = [each.type for each in factory.instructions if isinstance(each, New)] if factory else []
    steps = [program.body(program.exact_callee(each, _NEXT)) for each in made if program.is_source(each)]
    return bool(steps) and not any(each is None or _may_fail(each, program, _DEPTH) for each in steps)


def _may_fail(body: Body, program: Program, depth: int) -> bool:
    if not program.is_source(method_of(body.id).owner):
        return True
    for call in [each for each in body.instructions if isinstance(each, Call)]:
        owner = call.method.owner
        if owner == FAILURE or (not program.is_source(owner) and program.is_subtype(owner, _NEXT.owner)):
            return True
        callee = program.body(call.method.id) if depth and program.is_source(owner) else None
        if callee is not None and _may_fail(callee, program, depth - 1):
            return True
    return False
