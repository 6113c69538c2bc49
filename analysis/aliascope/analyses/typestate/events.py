"""Moves a group of objects through its protocol's automaton, with strong updates."""

from __future__ import annotations

from aliascope.analyses.feasibility.traces import Trace
from aliascope.analyses.typestate.conditions import FALSE, MINUS_ONE, NATURAL, POSITIVE
from aliascope.analyses.typestate.facts import UNGUARDED, Chain, Fact, Path, Point, Step, Violation
from aliascope.analyses.typestate.frame import Frame
from aliascope.analyses.typestate.loops import (
    is_blindly_repeated,
    is_caught,
    is_counted,
    is_in_step,
    is_measured,
    is_picked,
)
from aliascope.analyses.typestate.matching import Match
from aliascope.analyses.typestate.places import Place
from aliascope.analyses.typestate.protocol import INITIAL, NO_ROLE, STOP, Error, Event, Meaning, Protocol
from aliascope.ir.instructions import NO_VALUE


class Automaton:
    """One protocol, at work in one body."""

    def __init__(self, frame: Frame, protocol: Protocol, only: set[Place] | None) -> None:
        """With `only`, no object is made at any other place."""
        self._only = only
        self.frame = frame
        self.protocol = protocol
        self.violations: list[Violation] = []
        self.released: set[Point] = set()
        """The marks of the obligations that some path has met."""
        self.compared: set[Point] = set()
        """The marks of the obligations that count only if other paths end differently."""
        self._arrivals: dict[int, set[int]] = {}
        """For each instruction, the states of the whole groups on which it has acted."""

    def matching(self, fact: Fact, matches: list[Match], is_after: bool = False) -> list[Match]:
        """The events that are about this group."""
        return [
            match
            for match in matches
            if match.pattern.meaning is Meaning.EVENT
            and match.pattern.is_after == is_after
            and self._applies(fact, match)
        ]

    def fire_first(self, path: Path, matches: list[Match], index: int) -> list[Path]:
        """Apply the first event for each result that the call may have. A creation keeps the old group."""
        paths: list[Path] = []
        left, moves = [False, True], self.protocol.moves[path.fact.state]
        for match in matches:
            pattern = match.pattern
            if pattern.result not in (NO_ROLE, self.protocol.latest):
                if path.fact.subject < pattern.result:
                    paths += self.create(path, match, index)
                    break
            elif pattern.outcome is None:
                fired = self._fire_match(path, match, index)
                return paths + [self._given(each, matches[0], left) for each in fired]
            elif pattern.outcome in left and (match.result in self.frame.used or pattern.event.bit & moves):
                left.remove(pattern.outcome)
                for fired_path in self._fire_match(path, match, index):
                    if fired_path.fact.state != path.fact.state and match.result != NO_VALUE:
                        guard = self.frame.conditions.terms[match.result]
                        fired_path = fired_path._replace(fact=fired_path.fact._replace(guard=guard))
                    paths.append(self._given(fired_path, match, [pattern.outcome]))
                if not left:
                    return paths
        return [*paths, self._given(path, matches[0], left)]

    def create(self, path: Path, match: Match, index: int) -> list[Path]:
        place = self.frame.names.path_of(Place(match.result))
        is_tracked = (
            () in self.frame.actions.tracking.below(place) if self._only is None else place in self._only
        )
        if path.fact.subject == NO_ROLE and not is_tracked:
            return []
        fact = self._bound(path.fact, match)._replace(subject=match.pattern.result)
        objects = (*match.operands, (match.pattern.result, match.result))
        return self.fire(path._replace(fact=fact), match.pattern.event, objects, index)

    def fire(self, path: Path, event: Event, objects: tuple[tuple[int, int], ...], index: int) -> list[Path]:
        """No path is left after an error, unless the protocol says in which state it goes on."""
        protocol, fact = self.protocol, path.fact
        chain = (Point(self.frame.body.id, index),)
        self.note_arrival(fact, index)
        target = protocol.transitions.get((fact.state, event.bit))
        step = Step(chain, event, objects, fact.state if target is None else target)
        for error in protocol.errors:
            if error.events & event.bit and fact.state in error.states:
                is_met = not error.needs_loop or is_blindly_repeated(self.frame.body, index)
                if is_met and fact.guard == UNGUARDED and not self.is_excused(error, index):
                    mark = fact.mark if error.blamed else chain
                    self.violations.append(
                        Violation(protocol, error, mark, (*path.trail, step), Trace([path.trace], index))
                    )
                target = STOP if target is None else target
        if target is None or target == fact.state:
            return [path]
        if fact.state in protocol.owing and target not in protocol.owing and event.bit & protocol.releases:
            self.released.update(fact.mark[:1])
        if target == STOP:
            return []
        is_marked = event.bit & protocol.blamed or (
            target in protocol.owing and fact.state not in protocol.owing
        )
        self.note_debt(target, chain if is_marked else ())
        fact = fact._replace(state=target, mark=chain if is_marked else fact.mark)
        return [Path(fact, path.known, path.trace, (*path.trail, step))]

    def note_debt(self, state: int, mark: Chain) -> None:
        errors = [each for each in self.protocol.errors if state in each.states] if mark else []
        if any(each.needs_release or each.usual_state != INITIAL for each in errors):
            self.compared.add(mark[0])

    def note_arrival(self, fact: Fact, index: int) -> None:
        if fact.subject == len(self.protocol.roles) - 1:
            self._arrivals.setdefault(index, set()).add(fact.state)

    def is_certain_enough(self, violation: Violation) -> bool:
        """To be asked once all paths have been followed."""
        states = self._arrivals.get(violation.trail[-1].chain[0].instruction, set())
        return not violation.error.needs_certainty or len(states) == 1 or states <= violation.error.states

    def is_excused(self, error: Error, index: int) -> bool:
        """Whether a count vouches for the instruction, or a `catch` waits for just what the error throws."""
        body = self.frame.body
        is_repeat = not error.needs_suspect
        if error.trusts_counting and (
            is_counted(body, index, is_repeat)
            or is_measured(body, index, self._is_event)
            or ((is_repeat or is_picked(body, index)) and is_in_step(body, index))
        ):
            return True
        return is_caught(body, index, error.excuses)

    def _is_event(self, index: int) -> bool:
        return any(match.pattern.protocol is self.protocol for match in self.frame.names.matches(index))

    def _applies(self, fact: Fact, match: Match) -> bool:
        if not match.operands:
            return (fact.subject == NO_ROLE) == (match.pattern.result != NO_ROLE)
        needed = [(role, value) for role, value in match.operands if role != match.pattern.result]
        return all(self.frame.has(fact, role, value) for role, value in needed)

    def _fire_match(self, path: Path, match: Match, index: int) -> list[Path]:
        if match.pattern.result != NO_ROLE:
            path = path._replace(fact=self._bound(path.fact, match))
        return self.fire(path, match.pattern.event, match.operands, index)

    def _bound(self, fact: Fact, match: Match) -> Fact:
        """The result takes its role. If an argument has that role too, the argument joins it instead."""
        role, first = match.pattern.result, self.frame.names.first
        given = [Place(first(value)) for other, value in match.operands if other == role]
        names = fact.names[role].union(given) if given else frozenset([Place(first(match.result))])
        return fact._replace(names=(*fact.names[:role], names, *fact.names[role + 1 :]))

    def _given(self, path: Path, match: Match, outcomes: list[bool]) -> Path:
        if len(outcomes) != 1 or match.result == NO_VALUE:
            return path
        ranges = (MINUS_ONE, NATURAL) if match.pattern.is_signed else (FALSE, POSITIVE)
        return path._replace(known=self.frame.conditions.learn(match.result, ranges[outcomes[0]], path.known))
