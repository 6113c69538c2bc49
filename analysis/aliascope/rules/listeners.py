"""Reports a listener that changes the collection of listeners while they are being called.

The finding is at the call that sets the listeners off, where that follows the registration in the same
method or in a direct caller. Otherwise it is at the registration, unless the collection's owner was made
there, and so is never seen to call them.
"""

from __future__ import annotations

from aliascope.analyses.calls.policy import callee_of
from aliascope.analyses.contexts.protocols.listeners import Hazard, Listeners, element_protocols
from aliascope.analyses.typestate.facts import Chain
from aliascope.analyses.typestate.places import bind
from aliascope.ir.body import Body
from aliascope.ir.instructions import NO_VALUE, Call, method_of
from aliascope.rules.rule import Context, Finding, Site, Step


def listener_findings(rule: str, body: Body, context: Context) -> list[Finding]:
    program, checker = context.program, context.checker
    findings: dict[Site, Finding] = {}
    for protocol in element_protocols(checker):
        if all(error.rule != rule for error in protocol.errors):
            continue
        listeners = Listeners(program, checker, protocol)
        found = [(_site_of(body, hazard, listeners, context), hazard) for hazard in listeners.hazards(body)]
        found += _fired_after_calls(body, listeners, context)
        for index, hazard in found:
            if index is not None and hazard.notifier.violation.error.rule == rule:
                findings.setdefault(Site(body.id, index), _finding(Site(body.id, index), hazard, context))
    return list(findings.values())


def _site_of(body: Body, hazard: Hazard, listeners: Listeners, context: Context) -> int | None:
    registration = hazard.registration[0].instruction
    fired = listeners.firing(body, registration, hazard.place, hazard.notifier)
    if fired is not None or listeners.is_local(body, hazard.place):
        return fired
    for caller in map(context.program.body, context.program.callers(body.id)):
        if caller is not None and any(
            other.registration == hazard.registration
            for _, other in _fired_after_calls(caller, listeners, context)
        ):
            return None
    return registration


def _fired_after_calls(body: Body, listeners: Listeners, context: Context) -> list[tuple[int, Hazard]]:
    """The listeners that a callee registers and this body then sets off."""
    program = context.program
    found: list[tuple[int, Hazard]] = []
    for index, call in enumerate(body.instructions):
        if not (isinstance(call, Call) and program.is_source(call.method.owner)):
            continue
        callee = program.body(callee_of(call, program))
        for hazard in listeners.hazards(callee) if callee is not None else ():
            assert callee is not None
            inside = listeners.firing(
                callee, hazard.registration[0].instruction, hazard.place, hazard.notifier
            )
            for outer in listeners.outer_places(callee, hazard.place) if inside is None else ():
                place = bind(outer, call.operands, NO_VALUE)
                if place and (fired := listeners.firing(body, index, place, hazard.notifier)) is not None:
                    found.append((fired, hazard))
    return found


def _finding(site: Site, hazard: Hazard, context: Context) -> Finding:
    def written(chain: Chain) -> list[Site]:
        return [Site(*point) for point in chain if context.source_map(point.method)]

    def quoted(at: Site) -> str:
        return f"`{context.text(at)}`"

    added, changes = Site(*hazard.registration[0]), written(hazard.change)
    called = written(tuple([hop.point for hop in hazard.notifier.way]))
    collection = f"`{hazard.name}`" if hazard.name else "the collection that holds it"
    notifier = f"`{method_of(called[0].method).name}()`"
    if site == added:
        message = f"This listener changes {collection} by {quoted(changes[0])}, but {notifier} calls it"
    else:
        listener = f"the listener added on line {context.line(added)}"
        message = f"{quoted(site)} runs {listener}, which changes {collection} by {quoted(changes[0])}"
    steps = [
        Step(added, f"{quoted(added)} adds the listener"),
        Step(called[-1], f"{quoted(called[-1])} calls it during the iteration"),
        *[Step(at, f"{quoted(at)} leads there") for at in changes[:-1]],
        Step(changes[-1], f"{quoted(changes[-1])} changes the collection"),
    ]
    loop = f"the loop on line {context.line(called[0])}"
    return Finding(site, f"{message} while {loop} is still iterating over it", tuple(steps))
