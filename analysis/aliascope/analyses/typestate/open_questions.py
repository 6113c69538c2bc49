"""Asks a method on which objects it causes some events, when no object is known to start from.

That reads all that the method calls, a few calls deep, so it is asked only about a likely finding.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.analyses.calls.policy import is_followed
from aliascope.analyses.typestate.places import HELD, RESULT, Place, bind
from aliascope.analyses.typestate.protocol import Protocols
from aliascope.analyses.typestate.reach import Reach
from aliascope.analyses.typestate.summaries import actions_in
from aliascope.analyses.typestate.targets import callee_in
from aliascope.ir.body import BodyKind
from aliascope.ir.instructions import NO_VALUE, Call
from aliascope.ir.program import Program

_DEPTH: Final = 3


class _Question(NamedTuple):
    protocols: Protocols
    method: str
    events: int
    depth: int


def touched_by(method: str, events: int, protocols: Protocols, program: Program) -> tuple[Place, ...]:
    """The places, as its callers can name them, on whose objects the method may cause these events."""
    return program.cached(_touched, _Question(protocols, method, events, _DEPTH))


def _touched(question: _Question, program: Program) -> tuple[Place, ...]:
    protocols, method, events, depth = question
    body = program.body(method) if method and is_followed(method, program) else None
    if body is None:
        return ()
    actions = actions_in(body, protocols, program)
    below = depth - (body.kind is not BodyKind.DISPATCH)
    places: list[Place] = []
    for index, call in enumerate(body.instructions):
        if not isinstance(call, Call):
            continue
        matches = [each for each in actions.names.matches(index) if each.pattern.event.bit & events]
        places += [Place(value) for match in matches for _, value in match.operands]
        if not program.is_source(call.method.owner):
            places += [
                Place(value)
                for value in call.operands[:1]
                if _is_visited(body.types[value], protocols, program)
            ]
        elif below >= 0:
            inner = program.cached(
                _touched, question._replace(method=callee_in(call, body, program), depth=below)
            )
            places += [at for place in inner if (at := bind(place, call.operands, NO_VALUE))]
    actions.track(places)
    return tuple(
        sorted(
            place
            for place, mask in Reach(actions, []).events.items()
            if mask & events
            and place.root < body.parameter_count
            and place.root != RESULT
            and HELD not in place.path
        )
    )


def _is_visited(type_: str, protocols: Protocols, program: Program) -> bool:
    return not protocols.visited_types.isdisjoint(program.ancestors(type_))
