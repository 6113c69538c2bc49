"""What a hover says of an object's state in each protocol."""

from __future__ import annotations

from aliascope.analyses.contexts.protocols.callers import passed_states
from aliascope.analyses.typestate.cases import Cases
from aliascope.analyses.typestate.checker import Checker
from aliascope.analyses.typestate.facts import Entry, Point
from aliascope.analyses.typestate.flow import Flow, no_objects
from aliascope.analyses.typestate.frame import Frame
from aliascope.analyses.typestate.places import Place
from aliascope.analyses.typestate.protocol import INITIAL, NO_ROLE, Protocol
from aliascope.analyses.typestate.reach import Reach
from aliascope.analyses.typestate.summaries import Summaries, actions_in
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.program import Program


def probed_states(body: Body, values: list[int], program: Program, checker: Checker) -> list[str]:
    actions = actions_in(body, checker.protocols, program)
    actions.track(map(Place, values))
    frame = Frame(actions, Reach(actions, []))
    wanted = [
        place for value in values for place in frame.reach.origins(frame.names.path_of(Place(value)), -1)
    ]
    remarks: list[str] = []
    for protocol in checker.protocols.all:
        if not any(
            frame.reach.events.get(place, 0) & protocol.mask & ~protocol.escape.bit for place in wanted
        ):
            continue
        flow = Flow(frame, protocol, Cases(checker.protocols, program), wanted, is_root=True)
        if flow.run(Entry(no_objects(protocol))) is None:
            continue
        facts = [path.fact for path in flow.probed if path.fact.subject != NO_ROLE]
        states = {fact.state for fact in facts if any(frame.has(fact, fact.subject, each) for each in values)}
        if words := _in_words(states, protocol):
            is_certain = not protocol.is_shipped or states <= protocol.descriptions.keys()
            remarks.append(f"It {'is' if is_certain else 'may be'} {words} here.")
    return list(dict.fromkeys(remarks))


def _in_words(states: set[int], protocol: Protocol) -> str:
    """A shipped protocol's states are shown only by their descriptions. Users know their own by name."""
    if protocol.is_shipped or states <= protocol.descriptions.keys():
        return " or ".join(
            sorted({protocol.descriptions[each] for each in states & protocol.descriptions.keys()})
        )
    names = " or ".join([f"`{protocol.states[state]}`" for state in sorted(states)])
    return f"in the state {names} of `{protocol.name}`" if states != {INITIAL} else ""


def argument_states(
    method: str, parameter: int, checker: Checker, program: Program
) -> dict[Point, list[str]]:
    summary = Summaries(checker.protocols, program, BodyKind.METHOD).ask(method, Place(parameter))
    events = dict(summary.touches).get(Place(parameter), 0)
    found: dict[Point, list[str]] = {}
    for protocol in checker.protocols.all:
        if events & protocol.mask & ~protocol.escape.bit:
            for site, states in passed_states(
                method, parameter, protocol, checker.protocols, program
            ).items():
                words = _in_words(set(states), protocol)
                if words and words not in found.get(site, ()):
                    found.setdefault(site, []).append(words)
    return found
