"""Takes a path over one action. A callee is entered only if its summary could change what is reported.

Entering *projects* the group's names onto the callee's parameters, and each of the callee's outcomes is
*extended* with the names that only the caller has (Naeem and Lhoták, CC 2011, figure 5).
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Final

from aliascope.analyses.feasibility.traces import through_call
from aliascope.analyses.typestate.actions import Action
from aliascope.analyses.typestate.callee_paths import branches_on_arguments
from aliascope.analyses.typestate.conditions import Range
from aliascope.analyses.typestate.events import Automaton
from aliascope.analyses.typestate.facts import (
    UNGUARDED,
    Calls,
    Chain,
    Entry,
    Fact,
    Outcome,
    Path,
    Point,
    Step,
    Violation,
)
from aliascope.analyses.typestate.open_questions import touched_by
from aliascope.analyses.typestate.places import DEEPEST, HELD, RESULT, STATIC, Place, bind
from aliascope.analyses.typestate.protocol import ASSIGNED, INITIAL, INVOKED, NO_ROLE, Meaning
from aliascope.analyses.typestate.reach import visible_touches
from aliascope.frontend.symbols.types import BOOLEAN, is_reference
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import NO_VALUE, Call, Constant, Instruction
from aliascope.ir.method_ids import MethodId

_NEAR: Final = 3
"""How many calls down a conditional event may lie."""


class Transfer:
    def __init__(self, automaton: Automaton, calls: Calls, entry: Entry, wanted: Collection[Place]) -> None:
        """A callee is asked for the objects that it makes only if its result is at a `wanted` place."""
        self.thrown: list[tuple[Path, str]] = []
        """After `apply`: the paths on which the call throws, each with the exception, or "" for any."""
        self._automaton = automaton
        self._frame = automaton.frame
        self._protocol = automaton.protocol
        self._calls = calls
        self._wanted = wanted
        self._functions = dict(entry.functions)

    def apply(self, path: Path, index: int, action: Action) -> list[Path]:
        automaton, protocol = self._automaton, self._protocol
        instruction = self._frame.body.instructions[index]
        matches = [match for match in action.matches if match.pattern.protocol is protocol]
        events = automaton.matching(path.fact, matches)
        paths = automaton.fire_first(path, events, index) if events else [path]
        action = self._resolved(instruction, action)
        self.thrown = []
        finished: list[Path] = []
        for each in paths:
            is_gained = each.fact.subject > path.fact.subject or (
                each.fact.state in protocol.owing and path.fact.state not in protocol.owing
            )
            if is_gained:
                finished.append(self._linked(each, index, action))
                if each.fact.subject == path.fact.subject:
                    self.thrown.append((path, ""))
            elif isinstance(instruction, Call) and self._must_enter(
                each.fact, instruction, action, bool(events)
            ):
                finished += self._enter(each, index, instruction, action)
            else:
                escaped = self.escape(each, index, self._handovers(each.fact, instruction, action))
                self.thrown += [(other, "") for other in escaped]
                finished += [self._linked(other, index, action) for other in escaped]
        if any(match.pattern.meaning is Meaning.UNFAILING for match in matches):
            self.thrown = [each for each in self.thrown if each[0].fact.state not in protocol.owing]
        if events and automaton.matching(path.fact, matches, is_after=True):
            self.thrown = [(path, "")]  # the functions that the call runs are over either way
        paths = []
        for each in finished:
            events = automaton.matching(each.fact, matches, is_after=True)
            paths += automaton.fire_first(each, events, index) if events else [each]
        return paths

    def escape(self, path: Path, index: int, touches: list[tuple[Place, int]]) -> list[Path]:
        protocol, fact = self._protocol, path.fact
        if protocol.moves[fact.state] & protocol.escape.bit and fact.subject in protocol.escaping_roles:
            for place, mask in touches:
                if mask & protocol.escape.bit and self._frame.suffixes(fact.names[fact.subject], place):
                    return self._automaton.fire(path, protocol.escape, (), index)
        return [path]

    def _handovers(self, fact: Fact, call: Instruction, action: Action) -> list[tuple[Place, int]]:
        """A callee that releases a part of an object, such as a connection's socket, has taken it on."""
        frame, protocol = self._frame, self._protocol
        if not (
            protocol.closer and fact.state in protocol.owing and isinstance(call, Call) and action.callee
        ):
            return action.touches
        given = [at for at, value in enumerate(call.operands) if frame.has(fact, fact.subject, value)]
        if not given or not frame.program.is_source(call.method.owner):
            return action.touches
        events = protocol.releases & protocol.finals
        released = touched_by(action.callee, events, frame.actions.protocols, frame.program)
        parts = [place for place in released if place.path and place.root in given]
        return [*action.touches, *[(Place(call.operands[each.root]), protocol.escape.bit) for each in parts]]

    def _resolved(self, instruction: Instruction, action: Action) -> Action:
        """A call on a function that the caller passed in is a call of its body."""
        if isinstance(instruction, Call) and not action.callee and action.touches:
            receiver, mask = action.touches[0]
            closure = self._function_at(receiver) if mask == INVOKED else ""
            if closure:
                return self._frame.actions.applied(closure, instruction.operands, instruction.dest)
        return action

    def _function_at(self, place: Place) -> str:
        given = self._functions.get(self._frame.names.path_of(place), "")
        return given if given or place.path or place.root < 0 else self._frame.actions.function(place.root)

    def _must_enter(self, fact: Fact, call: Call, action: Action, is_described: bool) -> bool:
        actions = self._frame.actions
        if not action.callee:
            return False
        if fact.subject == NO_ROLE:
            return bool(self._wanted_from(call, action))
        if not is_described and (self._is_affected(fact, action) or self._may_choose(fact, call, action)):
            return True
        invoked = [place for place, mask in action.touches if mask & INVOKED and not place.path]
        return any(
            self._is_affected(fact, actions.applied(closure, (place.root,), NO_VALUE))
            for place in invoked
            if (closure := self._function_at(place))
        )

    def _wanted_from(self, call: Call, action: Action) -> tuple[Place, ...]:
        """The callee's places at which it may leave, or with twins come to spoil, a wanted object."""
        names, mask = self._frame.names, self._protocol.mask & ~self._protocol.escape.bit
        touches = [*action.made, *action.touches] if self._twins(call) else action.made
        roots = {value: at for at, value in reversed(list(enumerate(call.operands)))}
        roots |= {call.dest: RESULT, STATIC: STATIC}
        wanted = [at for at, events in touches if events & mask and names.path_of(at) in self._wanted]
        return tuple(sorted({Place(roots[at.root], at.path) for at in wanted}))

    def _twins(self, call: Call) -> tuple[tuple[int, int], ...]:
        firsts = [self._frame.names.first(value) for value in call.operands]
        is_object = self._frame.actions.tracking.is_object
        pairs = [(firsts.index(value), at) for at, value in enumerate(firsts) if is_object(value)]
        return tuple([pair for pair in pairs if pair[0] != pair[1]])

    def _may_choose(self, fact: Fact, call: Call, action: Action) -> bool:
        """Whether a constant argument may decide if the object is given back, as in `page(all, 0)`."""
        frame, result = self._frame, Place(call.dest)
        if fact.state in self._protocol.owing or frame.names.path_of(result) != result:
            return False
        return any(
            target == result and mask < 0 and not source.path and frame.has(fact, fact.subject, source.root)
            for target, source, mask in action.links
        ) and any(isinstance(frame.source(value), Constant) for value in call.operands)

    def _is_affected(self, fact: Fact, action: Action) -> bool:
        protocol, actions = self._protocol, self._frame.actions
        hits = [
            (place, mask)
            for place, mask in action.touches
            if any(actions.names.name(place) in each for each in fact.names)
        ]
        if len(hits) < 2 and fact.state == INITIAL:
            visible = dict(visible_touches(action, protocol, actions)) if hits else {}
            hits = [(place, visible.get(place, 0) | mask & ASSIGNED) for place, mask in hits]
        events = 0
        for place, mask in hits:
            events |= mask
            if mask & ASSIGNED and actions.names.read_from(action.result) == actions.names.path_of(place):
                return True  # a getter that fills its field leaves a full one alone
        return bool(events & ~protocol.escape.bit & protocol.moves[fact.state]) or any(
            each.bit & events & protocol.creations and each.creates > fact.subject
            for each in protocol.events.values()
        )

    def _linked(self, path: Path, index: int, action: Action) -> Path:
        """Drop the names that are assigned to, and add those that links give."""
        frame, fact, trail, same = self._frame, path.fact, path.trail, self._protocol.same
        if fact.subject == NO_ROLE:
            return path
        assigned = [frame.names.path_of(place) for place, mask in action.touches if mask & ASSIGNED]
        updated: list[frozenset[Place]] = []
        for role, names in enumerate(fact.names):
            gained: list[Place] = []
            for target, source, mask in action.links if names else ():
                if mask < 0 and mask & same:
                    gained += frame.copied(names, target, source)
                elif mask & same and self._is_passed_on(names, target, source) and self._is_for(role, action):
                    gained.append(frame.names.name(target))
                    if not target.path and (fact.state != INITIAL or role == fact.subject):
                        trail = self._noted(
                            trail,
                            index,
                            ((role, source.root), (role, target.root))[bool(source.path) :],
                            fact.state,
                        )
            if assigned:
                names = frozenset([name for name in names if not any(at.holds(name) for at in assigned)])
            updated.append(names.union(gained) if gained else names)
        return Path(fact._replace(names=tuple(updated)), path.known, path.trace, trail)

    def _is_passed_on(self, names: frozenset[Place], target: Place, source: Place) -> bool:
        """The holder of a holder is one too, as a result set is of its statement's connection."""
        name = self._frame.names.name
        return name(source) in names or (target.path == (HELD,) and name(source.then((HELD,))) in names)

    def _is_for(self, role: int, action: Action) -> bool:
        """Whether the action's views, if patterns give them, are of this role."""
        roles = [
            match.operands[0][0]
            for match in action.matches
            if match.pattern.protocol is self._protocol
            and match.pattern.meaning in (Meaning.VIEW, Meaning.HOLDER)
        ]
        return not roles or role in roles

    def _noted(
        self, trail: tuple[Step, ...], index: int, objects: tuple[tuple[int, int], ...], state: int
    ) -> tuple[Step, ...]:
        return (*trail, Step((Point(self._frame.body.id, index),), None, objects, state))

    def _enter(self, path: Path, index: int, call: Call, action: Action) -> list[Path]:
        fact, automaton = path.fact, self._automaton
        entry = self._project(path, call, action)
        automaton.note_arrival(fact, index)
        here = (Point(self._frame.body.id, index),)
        result = self._calls.enter(action.callee, self._protocol, entry, here[0])
        kept = [path] if fact.subject == NO_ROLE else []
        self.thrown += [(each, "") for each in kept]
        callee = self._frame.program.body(action.callee)
        if result is None or callee is None:
            if fact.state in self._protocol.owing and self._only_asks(fact, call, action):
                return [self._linked(path, index, action)]
            automaton.released.update(fact.mark[:1])
            return kept
        passed = [
            (role, value)
            for role in range(len(fact.names))
            for value in call.operands
            if self._frame.has(fact, role, value)
        ]
        trail = self._noted(path.trail, index, tuple(passed), fact.state)
        for violation in result.violations if entry.tells_more else ():
            is_excused = self._is_far_overrider(violation) or automaton.is_excused(violation.error, index)
            if fact.guard == UNGUARDED and not is_excused:
                mark = here + violation.mark if violation.mark else fact.mark
                automaton.violations.append(
                    violation._replace(
                        mark=mark,
                        trail=trail + _lifted(violation.trail, here),
                        trace=through_call(path.trace, index, callee, violation.trace),
                    )
                )
        outcomes = [each for each in result.outcomes if not kept or _is_product(each, entry)]
        if not outcomes or any(each.fact.state not in self._protocol.owing for each in outcomes):
            automaton.released.update(fact.mark[:1])
        for outcome in (
            outcomes if self._is_callers_choice(callee, entry) else self._trusted(outcomes, entry.fact)
        ):
            trace = through_call(path.trace, index, callee, outcome.trace)
            inside = path._replace(trace=trace, trail=trail if outcome.trail else path.trail)
            extended = self._extend(inside, outcome, call, action, here)
            if outcome.thrown:
                self.thrown += [(extended, outcome.thrown)] if extended.fact.subject == fact.subject else []
            else:
                kept.append(extended)
        return kept

    def _is_far_overrider(self, violation: Violation) -> bool:
        """Whether the error lies far down, in one of several overriders that this caller may never meet."""
        chain = violation.trail[-1].chain
        bodies = [self._frame.program.body(point.method) for point in chain] if len(chain) > _NEAR else []
        return any(body and body.kind is BodyKind.DISPATCH for body in bodies)

    def _only_asks(self, fact: Fact, call: Call, action: Action) -> bool:
        """Whether the callee can neither release the object nor tell the caller anything about it."""
        risky = self._protocol.releases | ASSIGNED | INVOKED
        names = fact.names[fact.subject]
        return call.dest not in self._frame.used and not any(
            mask & INVOKED or (mask & risky and self._frame.suffixes(names, place))
            for place, mask in action.touches
        )

    def _project(self, path: Path, call: Call, action: Action) -> Entry:
        frame, fact = self._frame, path.fact
        projected: list[frozenset[Place]] = []
        for names in fact.names:
            inner = [name for name in names if name.root == STATIC]
            for number, value in enumerate(call.operands):
                inner += [Place(number, suffix) for suffix in frame.suffixes(names, Place(value))]
            projected.append(frozenset(inner))
        known: list[tuple[int, Range]] = []
        functions: list[tuple[Place, str]] = []
        for number, value in enumerate(call.operands):
            type_ = frame.body.types[value]
            if type_ == BOOLEAN.name or is_reference(type_) or isinstance(frame.source(value), Constant):
                low, high = frame.evaluate(value, path)
                known += [(number, (low, high))] if low == high else []
            if closure := self._function_at(Place(value)):
                functions.append((Place(number), closure))
        entry = Entry(Fact(tuple(projected), fact.subject, fact.state), tuple(known), tuple(functions))
        if fact.subject == NO_ROLE:
            return entry._replace(wanted=self._wanted_from(call, action), twins=self._twins(call))
        return entry

    def _is_callers_choice(self, callee: Body, entry: Entry) -> bool:
        """Whether the strings and numbers that are passed decide what the callee does to the object."""
        fact, program = entry.fact, self._frame.program
        is_borrowed = fact.subject != NO_ROLE and fact.state not in self._protocol.owing
        return is_borrowed and bool(self._protocol.closer) and branches_on_arguments(callee, program)

    def _trusted(self, outcomes: list[Outcome], before: Fact) -> list[Outcome]:
        """Without the definite or distant effects of only some paths, if the caller cannot tell which."""
        definite, owing = self._protocol.definite, self._protocol.owing
        may_be_met = before.state in owing and any(each.fact.state not in owing for each in outcomes)
        return [
            outcome
            for outcome in outcomes
            if (outcome.fact.state not in definite and self._depth_of(outcome.fact.mark) <= _NEAR)
            or (outcome.fact.state == before.state and not may_be_met)
            or not any(
                other.fact.state != outcome.fact.state
                and other.fact.subject == outcome.fact.subject
                and bool(other.thrown) == bool(outcome.thrown)
                and other.result[0] <= outcome.result[1]
                and outcome.result[0] <= other.result[1]
                for other in outcomes
            )
        ]

    def _depth_of(self, chain: Chain) -> int:
        """A library's method and the lambda that it runs are written in the caller, so they do not count."""
        methods = [MethodId.parse(point.method) for point in chain]
        return sum([not each.is_function and self._frame.program.is_source(each.owner) for each in methods])

    def _extend(self, path: Path, outcome: Outcome, call: Call, action: Action, here: Chain) -> Path:
        frame, outer, inner = self._frame, path.fact, outcome.fact
        assigned = [frame.names.path_of(place) for place, mask in action.touches if mask & ASSIGNED]
        dest = NO_VALUE if outcome.thrown else call.dest
        extended: list[frozenset[Place]] = []
        for old, new in zip(outer.names, inner.names, strict=True):
            names = [name for name in old if not any(at.holds(name) for at in assigned)]
            places = [bind(name, call.operands, dest) for name in new]
            names += [frame.names.name(place) for place in places if place is not None]
            extended.append(frozenset([name for name in names if len(name.path) <= DEEPEST]))
        known, guard = path.known, outer.guard
        if dest != NO_VALUE:
            known = frame.conditions.learn(dest, outcome.result, known)
            guard = guard if inner.guard == UNGUARDED else frame.conditions.terms[dest]
        mark = here + inner.mark if inner.mark else outer.mark
        self._automaton.note_debt(inner.state, mark)
        fact = Fact(tuple(extended), inner.subject, inner.state, mark, guard, outer.raised)
        trail = path.trail + _lifted(outcome.trail, here)
        if inner.subject > outer.subject and action.result != NO_VALUE:
            trail = self._noted(trail, here[0].instruction, ((inner.subject, action.result),), inner.state)
        return Path(fact, known, path.trace, trail)


def _lifted(trail: tuple[Step, ...], call: Chain) -> tuple[Step, ...]:
    return tuple([step._replace(chain=call + step.chain) for step in trail])


def _is_product(outcome: Outcome, entry: Entry) -> bool:
    """Whether the outcome is about an object that the callee leaves where the caller looks for one."""
    return not outcome.thrown and not outcome.fact.names[outcome.fact.subject].isdisjoint(entry.wanted)
