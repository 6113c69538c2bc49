"""Checks one method against the protocols, entering the callees that touch its objects.

A finding lands in the method that brings its ingredients together. So what goes wrong inside a callee is
reported at the call only if the callee, taken alone, is in order.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from aliascope.analyses.typestate.actions import product_of
from aliascope.analyses.typestate.conditions import FALSE
from aliascope.analyses.typestate.facts import NO_DOUBT, Calls, Entry, Outcome, Point, Result, Violation
from aliascope.analyses.typestate.flow import Flow, no_objects
from aliascope.analyses.typestate.frame import Frame, Frames
from aliascope.analyses.typestate.origins import is_founded
from aliascope.analyses.typestate.places import Place
from aliascope.analyses.typestate.protocol import NO_ROLE, Error, Protocol, Protocols
from aliascope.analyses.typestate.traffic import TrafficAnalysis
from aliascope.ir.body import Body
from aliascope.ir.instructions import NO_VALUE, Return
from aliascope.ir.program import Analysis, Program

_DEEPEST_CALL: Final = 12
_CALLEE_SHARE: Final = 12
_FRAME_COST: Final = 4


class Tabulation:
    """The frames and the callee results of one check. It gives up on recursion."""

    def __init__(self, program: Program, traffic: TrafficAnalysis) -> None:
        self._program = program
        self._shared = Frames(traffic)
        self._frames: dict[str, Frame | None] = {}
        self._results: dict[tuple[str, Protocol, Entry], Result | None] = {}
        self._own: dict[tuple[str, Protocol], set[tuple[str, Point]]] = {}
        self._depth = 0
        self._work = 0
        self._callee_work = 0

    def frame(self, method_id: str) -> Frame | None:
        if method_id not in self._frames:
            frame = self._frames[method_id] = self._program.facts(self._shared, method_id)
            self.spend(_FRAME_COST * len(frame.body.instructions) if frame else 0)
        return self._frames[method_id]

    def spend(self, steps: int) -> bool:
        """Callees share a smaller budget. When it is spent, the method itself still goes on without them."""
        self._program.poll()
        self._work += steps
        self._callee_work += steps if self._depth else 0
        return self._work <= self._program.limits.method_work and not (self._depth and self._is_weary())

    def _is_weary(self) -> bool:
        return self._callee_work > self._program.limits.method_work // _CALLEE_SHARE

    def enter(self, callee: str, protocol: Protocol, entry: Entry, site: Point) -> Result | None:
        key = (callee, protocol, entry)
        if key not in self._results and self._depth < _DEEPEST_CALL and not self._is_weary():
            self._results[key] = None
            self._depth += 1
            frame = self.frame(callee)
            result = None if frame is None else self.run(frame, protocol, entry)
            if frame is not None and result is not None:
                result = self.without_own_errors(frame, protocol, result) if entry.tells_more else result
                self._results[key] = None if self._is_weary() else result
            self._depth -= 1
        return self._results.get(key)

    def run(self, frame: Frame, protocol: Protocol, entry: Entry) -> Result | None:
        return run_callee(frame, protocol, entry, self)

    def without_own_errors(self, frame: Frame, protocol: Protocol, result: Result) -> Result:
        own = self._own_errors(frame, protocol) if result.violations else set()
        return result._replace(violations=tuple([v for v in result.violations if identity(v) not in own]))

    def _own_errors(self, frame: Frame, protocol: Protocol) -> set[tuple[str, Point]]:
        key = (frame.body.id, protocol)
        if key not in self._own:
            self._own[key] = set()
            self._own[key] = {identity(each) for each in check(frame, protocol, self) if each.exit is None}
        return self._own[key]


def run_callee(frame: Frame, protocol: Protocol, entry: Entry, calls: Calls) -> Result | None:
    """With no object in the entry, it finds those that the callee makes."""
    wanted: list[Place] = []
    if entry.fact.subject == NO_ROLE:
        origins = frame.reach.origins(product_of(frame.body), protocol.mask)
        wanted = [
            place
            for place in origins
            if place.root >= frame.body.parameter_count or place in frame.reach.made
        ]
    return Flow(frame, protocol, calls, wanted).run(entry)


def check(frame: Frame, protocol: Protocol, calls: Calls) -> list[Violation]:
    """The violations that a method has whoever calls it."""
    suspects = frame.reach.suspects(protocol)
    if protocol.closer and product_of(frame.body) != Place(0) and frame.body.has_receiver:
        suspects = [place for place in suspects if place != Place(0)]  # a class knows what its `close()` does
    if not suspects:
        return []
    flow = Flow(frame, protocol, calls, suspects, is_root=True)
    result = flow.run(Entry(no_objects(protocol)))
    if result is None:
        return []
    violations = [each for each in result.violations if each.mark]
    outcomes = [each for each in result.outcomes if each.fact.mark and each.fact.doubt == NO_DOUBT]
    met = flow.automaton.released | {each.fact.mark[0] for each in outcomes if _is_taken_on(each, frame.body)}
    for error in [each for each in protocol.errors if not each.events]:
        for outcome in sorted(outcomes, key=lambda each: bool(each.thrown)):
            is_always = outcome.fact.mark[0] not in met
            if _is_owed(outcome, error, outcomes, frame.body, is_always) and not (
                error.needs_release and _is_released_unseen(outcome, protocol, frame, is_always)
            ):
                violations.append(
                    Violation(protocol, error, outcome.fact.mark, outcome.trail, outcome, is_always)
                )
    return violations


def identity(violation: Violation) -> tuple[str, Point]:
    return violation.error.rule, (violation.mark or violation.trail[-1].chain)[-1]


def _is_taken_on(outcome: Outcome, body: Body) -> bool:
    """Whether the object that the method builds now stands for it."""
    return product_of(body) in outcome.fact.names[outcome.fact.subject]


def _is_owed(outcome: Outcome, error: Error, outcomes: list[Outcome], body: Body, is_always: bool) -> bool:
    fact = outcome.fact
    if fact.state not in error.states or _is_taken_on(outcome, body):
        return False
    if not error.needs_release or is_always:
        return True
    returns = [each for each in outcomes if each.fact.mark[0] == fact.mark[0] and not each.thrown]
    released = [each.result for each in returns if each.fact.state not in error.states]
    if not outcome.thrown and outcome.result[0] > 0 and all(result == FALSE for result in released):
        return False  # the result tells the caller that it now holds the object
    return bool(released)


def _is_released_unseen(outcome: Outcome, protocol: Protocol, frame: Frame, is_always: bool) -> bool:
    """Whether the result releases such an object, as a guard does, or the method does by another name."""
    body, program = frame.body, frame.program
    names = outcome.fact.names[outcome.fact.subject]
    if is_always and any(
        (mask & protocol.releases and place.root >= body.parameter_count)  # such as `locks.get(key)`
        or (mask & protocol.escape.bit and place.path and place in names)
        for place, mask in frame.reach.events.items()
    ):
        return True
    for value in body.instructions[outcome.fact.mark[0].instruction].uses()[:1]:
        taken = frame.actions.spot(Place(value))
        is_local = taken.root >= body.parameter_count and not taken.path
        if is_local and frame.reach.events.get(taken, 0) & protocol.escape.bit:
            return True  # it is handed on as it is, such as in a list of all that were locked
    last = body.instructions[outcome.instruction]
    if outcome.thrown or not isinstance(last, Return) or last.value == NO_VALUE:
        return False
    result = frame.actions.first(last.value)
    symbol = program.class_symbol(body.types[result]) if program.is_source(body.types[result]) else None
    methods = [each.id for overloads in symbol.methods.values() for each in overloads] if symbol else []
    methods = [frame.actions.closures[result]] if result in frame.actions.closures else methods
    touches = [touch for method in methods for touch in frame.actions.traffic_of(method).touches]
    return any(mask & protocol.releases and place.root <= 0 for place, mask in touches)


class Checker(Analysis[None, tuple[Violation, ...]]):
    """Its facts are a method's violations. It has no summary: `traffic` has."""

    def __init__(self, protocols: Protocols) -> None:
        super().__init__("typestate", None, None)
        self.protocols = protocols
        self.traffic = TrafficAnalysis(protocols)

    def violations(self, method_id: str, program: Program) -> tuple[Violation, ...]:
        is_suspect = any((program.facts(self.traffic, method_id) or {}).values())
        return (program.facts(self, method_id) or ()) if is_suspect else ()

    def tabulation(self, program: Program) -> Tabulation:
        return Tabulation(program, self.traffic)

    def analyse(self, body: Body, program: Program) -> tuple[None, tuple[Violation, ...]]:
        calls = self.tabulation(program)
        frame = calls.frame(body.id)
        found: dict[tuple[str, tuple[Point, ...]], Violation] = {}
        for protocol in program.facts(self.traffic, body.id) or ():
            for violation in check(frame, protocol, calls) if frame else ():
                key = (violation.error.rule, violation.mark)
                if key not in found and is_founded(violation, self.traffic, program):
                    found[key] = violation
        return None, tuple(found.values())

    def widen(self, old: None, new: None, program: Program) -> None:
        return None

    def callees(self, body: Body, program: Program) -> Iterable[str]:
        return ()
