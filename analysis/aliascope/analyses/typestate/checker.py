"""Checks one method against the protocols.

Following its objects gives *candidates*, and a violation is a candidate that is not refuted. A finding
lands in the method that brings its ingredients together. So what goes wrong inside a callee is reported at
the call only if the callee, taken alone, is in order.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from aliascope.analyses.feasibility.search import Verdict, verdict_on
from aliascope.analyses.feasibility.traces import shape_of
from aliascope.analyses.typestate.actions import THIS, product_of
from aliascope.analyses.typestate.cases import Cases
from aliascope.analyses.typestate.exits import unmet_obligations
from aliascope.analyses.typestate.facts import Chain, Entry, Point, Violation
from aliascope.analyses.typestate.flow import Flow, no_objects
from aliascope.analyses.typestate.frame import Frame
from aliascope.analyses.typestate.matching import entry_matches
from aliascope.analyses.typestate.origins import is_founded
from aliascope.analyses.typestate.places import Place
from aliascope.analyses.typestate.protocol import Protocol, Protocols
from aliascope.analyses.typestate.reach import Reach
from aliascope.analyses.typestate.starts import starting_places
from aliascope.analyses.typestate.summaries import actions_in
from aliascope.ir.body import Body
from aliascope.ir.program import Program


class Checked(NamedTuple):
    violations: tuple[Violation, ...] = ()
    gave_up: bool = False
    """A budget ran out, so there may be more."""


class Checker:
    def __init__(self, protocols: Protocols) -> None:
        self.protocols = protocols

    def violations(self, method_id: str, program: Program) -> tuple[Violation, ...]:
        return program.cached(_checked, (self, method_id)).violations

    def gave_up(self, body: Body, program: Program) -> bool:
        return program.cached(_checked, (self, body.id)).gave_up

    def is_cleared(self, violation: Violation, body: Body, program: Program) -> bool:
        """Whether more than the method itself shows that the violation cannot happen."""
        return False

    def candidates(self, method_id: str, program: Program) -> tuple[Violation, ...]:
        return program.cached(_candidates, (self.protocols, method_id)).violations


def candidates_in(frame: Frame, protocol: Protocol, suspects: list[Place]) -> Checked:
    """If following all the objects at once takes too long, those that are independent are followed apart."""
    found = _follow(frame, protocol, suspects, None)
    if found is not None:
        return Checked(tuple(found))
    groups = frame.reach.independent(suspects, protocol)
    apart = [_follow(frame, protocol, group, set(group)) for group in groups] if len(groups) > 1 else [None]
    return Checked(tuple([each for part in apart for each in part or ()]), None in apart)


def identity(violation: Violation) -> tuple[str, Point]:
    return violation.error.rule, (violation.mark or violation.trail[-1].chain)[-1]


def _follow(
    frame: Frame, protocol: Protocol, places: list[Place], only: set[Place] | None
) -> list[Violation] | None:
    flow = Flow(frame, protocol, Cases(frame.actions.protocols, frame.program), places, True, only)
    result = flow.run(Entry(no_objects(protocol)))
    if result is None:
        return None
    exits = unmet_obligations(frame, protocol, result, flow.automaton.released)
    return [*[each for each in result.violations if each.mark], *exits]


def _candidates(key: tuple[Protocols, str], program: Program) -> Checked:
    protocols, method_id = key
    body = program.body(method_id)
    if body is None:
        return Checked()
    actions, entry = (
        actions_in(body, protocols, program, is_root=True),
        entry_matches(body, protocols, program),
    )
    actions.track(starting_places(actions, entry))
    if not (actions.at or entry):
        return Checked()
    reach, frame = Reach(actions, entry), None
    found: list[Checked] = []
    for protocol, suspects in [(each, reach.suspects(each)) for each in protocols.all]:
        if body.has_receiver and _is_exempt_as_this(body, protocol):
            suspects = [place for place in suspects if place != THIS]
        if suspects:
            frame = frame or Frame(actions, reach)
            found.append(candidates_in(frame, protocol, suspects))
    violations = [violation for each in found for violation in each.violations]
    return Checked(tuple(violations), any(each.gave_up for each in found))


def _is_exempt_as_this(body: Body, protocol: Protocol) -> bool:
    """A class knows what its own `close()` does, and may manage the state that it inherits by other means."""
    if protocol.closer:
        return product_of(body) != THIS
    return protocol.is_shipped and all(error.rule == "illegal-state" for error in protocol.errors)


def _checked(key: tuple[Checker, str], program: Program) -> Checked:
    checker, method_id = key
    candidates, gave_up = program.cached(_candidates, (checker.protocols, method_id))
    body = program.body(method_id) if candidates else None
    found: dict[tuple[str, Chain], Violation] = {}
    undecided: set[tuple[str, Chain]] = set()
    verdicts: dict[Hashable, Verdict] = {}
    for each in candidates:
        place = (each.error.rule, each.mark[:1] if each.exit else each.mark)
        if body is None or place in found or _is_callees_own(each, checker.protocols, program):
            continue
        if not is_founded(each, checker.protocols, program):
            continue
        ways = (shape_of(each.trace), each.error.excuses)
        if ways not in verdicts:
            verdicts[ways] = verdict_on(body, each.trace, program, each.error.excuses)
        if verdicts[ways] is Verdict.UNDECIDED:
            undecided.add(place)
        elif verdicts[ways] is Verdict.FEASIBLE and not checker.is_cleared(each, body, program):
            found[place] = each
    return Checked(tuple(found.values()), gave_up or not undecided <= found.keys())


def _is_callees_own(violation: Violation, protocols: Protocols, program: Program) -> bool:
    callees = [point.method for point in violation.trail[-1].chain[1:]] if violation.exit is None else []
    return any(
        identity(other) == identity(violation) and other.exit is None
        for callee in callees
        if callee != violation.mark[0].method
        for other in program.cached(_candidates, (protocols, callee)).violations
    )
