"""Finds where a collection of the workspace's own makes good what its library type would forbid."""

from __future__ import annotations

from typing import Final

from aliascope.ir.body import Body
from aliascope.ir.instructions import Call, Method, New, method_of
from aliascope.ir.program import Program
from aliascope.symbols.model import CONSTRUCTOR
from aliascope.typestate.facts import Violation
from aliascope.typestate.matching import call_matches
from aliascope.typestate.places import RESULT
from aliascope.typestate.protocol import Meaning
from aliascope.typestate.targets import callee_of
from aliascope.typestate.traffic import TrafficAnalysis

FAILURE: Final = "java.util.ConcurrentModificationException"
_ITERATOR: Final = Method("java.lang.Iterable", "iterator", "()Ljava/util/Iterator;")
_NEXT: Final = Method("java.util.Iterator", "next", "()Ljava/lang/Object;")
_COPYING: Final = (CONSTRUCTOR, "clone", "collect", "copyOf", "toArray", "toList")
_DEPTH: Final = 2


def rests_on_copy(violation: Violation, traffic: TrafficAnalysis, program: Program) -> bool:
    """Whether a supposed view is a snapshot, as from a `keySet()` of the workspace that fills a new set."""
    protocol = violation.protocol
    for point in [step.chain[-1] for step in violation.trail if protocol.blamed]:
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
    """Whether its iterator is written here, and neither throws for a change nor leans on another."""
    factory = (
        program.body(program.exact_callee(class_name, _ITERATOR)) if program.is_source(class_name) else None
    )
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
