"""What the callers of a method tell it about the state of its objects.

Taken alone, a method knows nothing of the objects that it is given, so `items.iterator().next()` is in doubt.
All the callers of a private method are in sight. If each of them hands the object over in a state from which
the error does not happen, the doubt is cleared. A private caller may leave that to its own callers.
A static method that is not private is cleared likewise, but only of what is a mere suspicion.
"""

from __future__ import annotations

from typing import Final

from aliascope.analyses.contexts.arguments import calls_of, is_private
from aliascope.analyses.contexts.protocols.recursion import RecursiveTabulation
from aliascope.analyses.typestate.checker import Checker, Tabulation, identity, run_callee
from aliascope.analyses.typestate.facts import Entry, Point, Result, Violation
from aliascope.analyses.typestate.flow import Flow, no_objects
from aliascope.analyses.typestate.frame import Frame
from aliascope.analyses.typestate.places import Place
from aliascope.analyses.typestate.protocol import NO_ROLE, Protocol
from aliascope.analyses.typestate.traffic import TrafficAnalysis
from aliascope.ir.body import Body
from aliascope.ir.program import Program

_HIGHEST_CALLER: Final = 3


class ContextChecker(Checker):
    """The typestate checker, with recursion solved and doubts cleared."""

    def tabulation(self, program: Program) -> Tabulation:
        return RecursiveTabulation(program, self.traffic)

    def analyse(self, body: Body, program: Program) -> tuple[None, tuple[Violation, ...]]:
        _, violations = super().analyse(body, program)
        frame = self.tabulation(program).frame(body.id) if violations else None
        if frame is None:
            return None, violations
        return None, tuple([each for each in violations if not _is_cleared(each, frame, self.traffic)])


class _Watch(Tabulation):
    """Notes each entry into one method, with the call that made it."""

    def __init__(self, program: Program, traffic: TrafficAnalysis, method: str) -> None:
        super().__init__(program, traffic)
        self.entries: dict[tuple[Point, Entry], None] = {}
        self._method = method

    def enter(self, callee: str, protocol: Protocol, entry: Entry, site: Point) -> Result | None:
        if callee == self._method and entry.fact.subject != NO_ROLE:
            self.entries[site, entry] = None
        return super().enter(callee, protocol, entry, site)

    def without_own_errors(self, frame: Frame, protocol: Protocol, result: Result) -> Result:
        return result  # finding those would enter the method from no caller's context

    def run_from(self, start: str, protocol: Protocol) -> list[tuple[Point, Entry]]:
        frame = self.frame(start)
        if frame is None:
            return []
        result = Flow(frame, protocol, self, list(frame.reach.events), is_root=True).run(
            Entry(no_objects(protocol))
        )
        return [] if result is None else list(self.entries)


def passed_states(
    method: str, parameter: int, protocol: Protocol, program: Program, traffic: TrafficAnalysis
) -> dict[Point, list[int]]:
    """For each call at which the argument is followed, the states that it may be in."""
    found: dict[Point, set[int]] = {}
    for caller in program.callers(method):
        for site, entry in _Watch(program, traffic, method).run_from(caller, protocol):
            if site.method == caller and Place(parameter) in entry.fact.names[entry.fact.subject]:
                found.setdefault(site, set()).add(entry.fact.state)
    return {site: sorted(states) for site, states in found.items()}


def _is_cleared(violation: Violation, frame: Frame, traffic: TrafficAnalysis) -> bool:
    is_precondition = (
        violation.error.needs_suspect and not frame.body.has_receiver and "#" not in frame.body.id
    )
    if violation.exit is not None or not (is_precondition or is_private(frame.body.id, frame.program)):
        return False
    given = _given_objects(violation, frame)
    if not given:
        return False
    callers = [caller for caller in frame.program.callers(frame.body.id) if caller != frame.body.id]
    doubt = _Doubt(violation, frame, given, traffic)
    return bool(callers) and all(doubt.is_safe(caller, caller, 1) for caller in callers)


def _given_objects(violation: Violation, frame: Frame) -> set[tuple[int, Place]]:
    """The role and the places, in the callers' reach, of the object with which the violation begins."""
    objects = [each for step in violation.trail if len(step.chain) == 1 for each in step.objects]
    first = min([role for role, _ in objects], default=NO_ROLE)
    return {
        (role, place)
        for role, value in objects
        if role == first
        for place in frame.reach.origins(frame.actions.spot(Place(value)), violation.protocol.mask)
        if place.root < frame.body.parameter_count
    }


class _Doubt:
    def __init__(
        self, violation: Violation, frame: Frame, given: set[tuple[int, Place]], traffic: TrafficAnalysis
    ) -> None:
        self._violation = violation
        self._frame = frame
        self._given = given
        self._traffic = traffic

    def is_safe(self, caller: str, start: str, height: int) -> bool:
        """Whether the caller's calls are safe, when the analysis starts at `start` or further up."""
        program = self._frame.program
        if self._is_safe_from(caller, start):
            return True
        above = program.callers(start) if height < _HIGHEST_CALLER and is_private(start, program) else ()
        return bool(above) and all(self.is_safe(caller, each, height + 1) for each in above)

    def _is_safe_from(self, caller: str, start: str) -> bool:
        frame, protocol = self._frame, self._violation.protocol
        watch = _Watch(frame.program, self._traffic, frame.body.id)
        unproven = {Point(caller, index) for index, _ in calls_of(frame.body.id, caller, frame.program)}
        for site, entry in watch.run_from(start, protocol):
            fact = entry.fact
            if any(role == fact.subject and place in fact.names[role] for role, place in self._given):
                result = run_callee(frame, protocol, entry, watch)
                if result is None or identity(self._violation) in map(identity, result.violations):
                    return False
                unproven.discard(site)
        return not unproven
