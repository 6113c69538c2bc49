"""An error that rests on a method's inputs is *latent*: it counts only if some caller can supply them.

Taken alone, a method knows nothing of what it is given, so `items.iterator().next()` is in doubt. All the
callers of a private method are in sight. The error is dropped if each call of it either cannot lead there,
or hands the object over in a state from which it does not happen. A private caller may leave that to its
own callers. A method that is static or not public is cleared likewise, but only of a mere suspicion.
"""

from __future__ import annotations

from typing import Final

from aliascope.analyses.contexts.arguments import calls_of, is_private
from aliascope.analyses.feasibility.search import Verdict, verdict_on
from aliascope.analyses.feasibility.traces import Trace, any_way_to, through_call
from aliascope.analyses.typestate.cases import Cases
from aliascope.analyses.typestate.checker import Checker, identity
from aliascope.analyses.typestate.facts import Entry, Point, Result, Violation
from aliascope.analyses.typestate.flow import Flow, no_objects
from aliascope.analyses.typestate.frame import Frame
from aliascope.analyses.typestate.places import Place, bind
from aliascope.analyses.typestate.protocol import NO_ROLE, Protocol, Protocols
from aliascope.analyses.typestate.reach import Reach
from aliascope.analyses.typestate.summaries import actions_in
from aliascope.frontend.symbols.model import PUBLIC
from aliascope.ir.body import Body
from aliascope.ir.instructions import NO_VALUE, Return, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program

_HIGHEST_CALLER: Final = 3


class ContextChecker(Checker):
    """The typestate checker, with latent errors left to the callers."""

    def is_cleared(self, violation: Violation, body: Body, program: Program) -> bool:
        if is_at_return(violation, body):
            return self._is_reported_elsewhere(violation, body, program)
        if not (
            is_private(body.id, program) or (violation.error.needs_suspect and _is_internal(body, program))
        ):
            return False
        latent = _Latent(violation, self.protocols, program)
        return latent.is_safe(body, violation.trace, latent.given_places(body), 1)

    def _is_reported_elsewhere(self, violation: Violation, body: Body, program: Program) -> bool:
        """A spoilt result is reported where a caller uses it, or else in the method that spoils it."""
        if len({step.chain[0] for step in violation.trail[:-1] if step.event}) == 1 and all(
            len(step.chain) > 1 for step in violation.trail[:-1] if step.event
        ):
            return True
        return any(
            other.error.rule == violation.error.rule
            and not is_at_return(other, caller)
            and any(point.method == body.id for step in other.trail for point in step.chain)
            for caller in map(program.body, program.callers(body.id))
            if caller is not None
            for other in self.candidates(caller.id, program)
        )


def is_at_return(violation: Violation, body: Body) -> bool:
    last = violation.trail[-1].chain[0].instruction if violation.exit is None else -1
    return last >= 0 and isinstance(body.instructions[last], Return)


def passed_states(
    method: str, parameter: int, protocol: Protocol, protocols: Protocols, program: Program
) -> dict[Point, list[int]]:
    """For each call at which the argument is followed, the states that it may be in."""
    found: dict[Point, list[int]] = {}
    for caller in map(program.body, program.callers(method)):
        for index, call in calls_of(method, caller.id, program) if caller else ():
            assert caller is not None
            entries = _entries(caller, index, [Place(call.operands[parameter])], protocol, protocols, program)
            if states := {
                each.fact.state for each in entries if Place(parameter) in each.fact.names[each.fact.subject]
            }:
                found[Point(caller.id, index)] = sorted(states)
    return found


def _is_internal(body: Body, program: Program) -> bool:
    declarations = [] if MethodId.parse(body.id).part else program.declarations(method_of(body.id))
    return len(declarations) == 1 and (not body.has_receiver or not declarations[0].flags & PUBLIC)


class _Latent:
    def __init__(self, violation: Violation, protocols: Protocols, program: Program) -> None:
        self._violation = violation
        self._protocols = protocols
        self._program = program

    def given_places(self, body: Body) -> list[Place]:
        """Where the callers have the object with which the violation begins."""
        objects = [each for step in self._violation.trail if len(step.chain) == 1 for each in step.objects]
        first = min([role for role, _ in objects], default=NO_ROLE)
        places = [Place(value) for role, value in objects if role == first and self._violation.exit is None]
        return self._outer(body, places)

    def is_safe(self, method: Body, trace: Trace, given: list[Place], height: int) -> bool:
        """Whether no call of the method leads along the trace."""
        program = self._program
        callers = [program.body(each) for each in program.callers(method.id) if each != method.id]
        for caller in callers:
            calls = calls_of(method.id, caller.id, program) if caller else []
            if caller is None or not calls:
                return False
            for index, call in calls:
                longer = through_call(any_way_to(caller, index), index, method, trace)
                places = [at for place in given if (at := bind(place, call.operands, NO_VALUE))]
                if verdict_on(caller, longer, program, self._violation.error.excuses) is Verdict.REFUTED:
                    continue
                if places and self._is_in_order(caller, index, method.id, places):
                    continue
                may_pass_on = height < _HIGHEST_CALLER and is_private(caller.id, program)
                if not (
                    may_pass_on and self.is_safe(caller, longer, self._outer(caller, places), height + 1)
                ):
                    return False
        return bool(callers)

    def _is_in_order(self, caller: Body, index: int, callee: str, places: list[Place]) -> bool:
        protocol, cases = self._violation.protocol, Cases(self._protocols, self._program)
        entries = _entries(caller, index, places, protocol, self._protocols, self._program)
        results = [cases.enter(callee, protocol, entry, Point(caller.id, index)) for entry in entries]
        return bool(results) and all(
            each is not None and identity(self._violation) not in map(identity, each.violations)
            for each in results
        )

    def _outer(self, body: Body, places: list[Place]) -> list[Place]:
        actions = actions_in(body, self._protocols, self._program)
        actions.track(places)
        reach, mask = Reach(actions, []), self._violation.protocol.mask
        origins = [each for place in places for each in reach.origins(actions.names.path_of(place), mask)]
        return [each for each in origins if each.root < body.parameter_count]


class _Watch(Cases):
    """Notes the facts with which one call is entered."""

    def __init__(self, protocols: Protocols, program: Program, site: Point) -> None:
        super().__init__(protocols, program)
        self.entries: dict[Entry, None] = {}
        self._site = site

    def enter(self, callee: str, protocol: Protocol, entry: Entry, site: Point) -> Result | None:
        if site == self._site and entry.fact.subject != NO_ROLE:
            self.entries[entry] = None
        return super().enter(callee, protocol, entry, site)


def _entries(
    caller: Body, index: int, places: list[Place], protocol: Protocol, protocols: Protocols, program: Program
) -> list[Entry]:
    actions = actions_in(caller, protocols, program)
    actions.track(places)
    reach, watch = Reach(actions, []), _Watch(protocols, program, Point(caller.id, index))
    wanted = [each for place in places for each in reach.origins(actions.names.path_of(place), protocol.mask)]
    result = Flow(Frame(actions, reach), protocol, watch, wanted, True).run(Entry(no_objects(protocol)))
    return [] if result is None else list(watch.entries)
