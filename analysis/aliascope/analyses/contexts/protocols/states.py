"""What a hover says of an object's state in each protocol."""

from __future__ import annotations

from aliascope.analyses.contexts.protocols.callers import passed_states
from aliascope.analyses.typestate.checker import Checker, Tabulation
from aliascope.analyses.typestate.facts import Entry, Point
from aliascope.analyses.typestate.flow import Flow, no_objects
from aliascope.analyses.typestate.frame import Frame
from aliascope.analyses.typestate.places import Place
from aliascope.analyses.typestate.protocol import INITIAL, NO_ROLE
from aliascope.ir.body import Body
from aliascope.ir.program import Program


def probed_states(body: Body, values: list[int], program: Program, checker: Checker) -> list[str]:
    frame = Frame(body, program, checker.traffic)
    wanted = [
        place for value in values for place in frame.reach.origins(frame.actions.spot(Place(value)), -1)
    ]
    remarks: list[str] = []
    for protocol in checker.protocols.all:
        if not any(
            frame.reach.events.get(place, 0) & protocol.mask & ~protocol.escape.bit for place in wanted
        ):
            continue
        flow = Flow(frame, protocol, Tabulation(program, checker.traffic), wanted, is_root=True)
        if flow.run(Entry(no_objects(protocol))) is None:
            continue
        facts = [path.fact for path in flow.probed if path.fact.subject != NO_ROLE]
        states = {fact.state for fact in facts if any(frame.has(fact, fact.subject, each) for each in values)}
        if states - {INITIAL}:
            names = " or ".join([f"`{protocol.states[state]}`" for state in sorted(states)])
            remarks.append(f"Its state in the protocol `{protocol.name}` is {names}.")
    return remarks


def argument_states(
    method: str, parameter: int, checker: Checker, program: Program
) -> dict[Point, list[str]]:
    traffic = checker.traffic
    events = dict(program.summary(traffic, method).touches).get(Place(parameter), 0)
    found: dict[Point, list[str]] = {}
    for protocol in checker.protocols.all:
        if events & protocol.mask & ~protocol.escape.bit:
            for site, states in passed_states(method, parameter, protocol, program, traffic).items():
                if states != [INITIAL]:
                    names = " or ".join([f"`{protocol.states[state]}`" for state in states])
                    found.setdefault(site, []).append(f"in the state {names} of `{protocol.name}`")
    return found
