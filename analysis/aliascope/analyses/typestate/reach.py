"""Which events may reach which objects of one body, in any order, and so which objects are worth following.

Events are carried backwards along links, from where they happen to the places that their objects came from.
An object is *suspect* if its events could add up to an error, and they come together in this body: what a
single callee does to it by itself is found when that callee is checked.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple

from aliascope.analyses.typestate.actions import Action, Actions, Touch
from aliascope.analyses.typestate.matching import Match
from aliascope.analyses.typestate.places import DEEPEST, STATIC, Link, Place
from aliascope.analyses.typestate.protocol import ASSIGNED, INVOKED, NO_ROLE, Meaning, Protocol
from aliascope.ir.instructions import NO_VALUE, New

_MOST_REACHED: Final = 5000


class Seed(NamedTuple):
    """An object that is followed from where the method first has it, in the initial state."""

    place: Place
    role: int


class Reach:
    def __init__(self, actions: Actions, entry: list[Match]) -> None:
        self.events: dict[Place, int] = {}
        self.made: dict[Place, int] = {}
        self.sources: dict[Place, list[tuple[Place, int]]] = {}
        self._actions = actions
        self.entry = entry
        self._direct = self._matched(entry)
        """The events that this body's own instructions match, and those of the lambdas that it makes."""
        self._suspects: dict[Protocol, list[Place]] = {}
        touches: list[Touch] = []
        for phi in actions.tracking.phis.values():
            if actions.tracking.is_object(phi.dest):
                self._link([Link(Place(phi.dest), Place(operand), -1) for operand in phi.operands])
        for action in actions.at.values():
            self._link(action.links)
            touches += action.touches
            if action.matches:
                self._direct += self._matched(action.matches)
            self._direct += [self._make(place, mask) for place, mask in action.made if mask]
        values = [root for root in actions.tracking.tracked if root >= 0]
        if STATIC in actions.tracking.tracked:  # a lambda needs no capture to reach a static field
            values += [each.dest for each in actions.body.instructions if isinstance(each, New)]
        for value in dict.fromkeys(values):
            if function := actions.function(value):
                self._direct += actions.applied(function, (value,), NO_VALUE).touches
        for place, mask in (*touches, *self._direct):
            self._spread(actions.names.path_of(place), mask, self.events)

    def origins(self, place: Place, mask: int) -> dict[Place, int]:
        found: dict[Place, int] = {}
        self._spread(place, mask, found)
        return found

    def suspects(self, protocol: Protocol) -> list[Place]:
        if protocol not in self._suspects:
            own = protocol.mask
            places = [at for at, mask in self.events.items() if mask & own and protocol.can_fail(mask & own)]
            places = [at for at in places if () in self._actions.tracking.below(at)]
            self._suspects[protocol] = places and self._brought_together(places, protocol)
        return self._suspects[protocol]

    def independent(self, places: list[Place], protocol: Protocol) -> list[list[Place]]:
        """One group for each place at which objects come in, with the places that get them from it."""
        origins = {place: self.origins(place, protocol.mask) for place in places}
        firsts = [
            place
            for place in places
            if origins[place].keys() & origins.keys() == {place} or place in self.made
        ]
        return [[place for place in places if first in origins[place]] for first in firsts]

    def seeds(self, protocol: Protocol, places: Iterable[Place]) -> list[Seed]:
        """Those of the places at which objects come in. The others get theirs from a link or a creation."""
        seeds: list[Seed] = []
        for place in dict.fromkeys(places):
            links = (
                self.sources.get(Place(place.root), ())
                if place.root >= self._actions.body.parameter_count
                else ()
            )
            is_derived = any(mask & protocol.mask & ~protocol.escape.bit for _, mask in links)
            events = self.events.get(place, 0)
            roles = {event.first_role for event in protocol.events.values() if event.bit & events}
            role = min(roles - {NO_ROLE, protocol.latest}, default=NO_ROLE)
            is_made = (
                self.made.get(place, 0) & protocol.mask and place.root >= self._actions.body.parameter_count
            )
            if role != NO_ROLE and not is_derived and not is_made:
                seeds.append(Seed(place, role))
        return seeds

    def _brought_together(self, places: list[Place], protocol: Protocol) -> list[Place]:
        actions, own = self._actions, protocol.mask & ~protocol.escape.bit
        direct: dict[Place, int] = {}
        for place, mask in self._direct:
            self._spread(actions.names.path_of(place), mask & own, direct)
        events, counts = dict(direct), dict.fromkeys(places, 0)
        for action in actions.at.values():
            for place, mask in visible_touches(action, protocol, actions):
                access = actions.names.path_of(place)
                for origin, arrived in self.origins(access, mask & own).items():
                    events[origin] = events.get(origin, 0) | arrived
                    counts[origin] = counts.get(origin, 0) + 1 + (access in action.doubled)
        blocks = actions.body.blocks
        has_loop = any(source >= number for number, each in enumerate(blocks) for source in each.predecessors)
        return [
            place
            for place in places
            if (
                place in direct
                or (len(place.path) <= 1 and counts[place] + (has_loop and not place.path) > 1)
            )
            and protocol.can_fail(events.get(place, 0))
        ]

    def _link(self, links: list[Link]) -> None:
        for link in links:
            target, source = (
                self._actions.names.path_of(link.target),
                self._actions.names.path_of(link.source),
            )
            if target != source and link.mask:
                self.sources.setdefault(target, []).append((source, link.mask))

    def _matched(self, matches: list[Match]) -> list[Touch]:
        touches: list[Touch] = []
        for pattern, operands, result in matches:
            if pattern.meaning is Meaning.EVENT:
                bit, protocol = pattern.event.bit, pattern.protocol
                touches += [(Place(value), bit) for _, value in operands]
                if pattern.result != NO_ROLE and bit & protocol.creations & protocol.moves[0]:
                    touches.append(self._make(Place(result), bit))
        return touches

    def _make(self, place: Place, mask: int) -> Touch:
        access = self._actions.names.path_of(place)
        self.made[access] = self.made.get(access, 0) | mask
        return place, mask

    def _spread(self, place: Place, mask: int, found: dict[Place, int]) -> None:
        pending = [(place, mask)]
        while pending and len(found) < _MOST_REACHED:
            place, mask = pending.pop()
            known = found.get(place, 0)
            if not mask & ~known or len(place.path) > DEEPEST:
                continue
            found[place] = known | mask
            for source, passed in self.sources.get(place, ()):
                pending.append((source, mask & passed & ~ASSIGNED))
            for cut in range(len(place.path)):
                for source, passed in self.sources.get(Place(place.root, place.path[:cut]), ()):
                    if passed < 0:  # a true copy, which has the same fields
                        pending.append((source.then(place.path[cut:]), mask & passed))


def visible_touches(action: Action, protocol: Protocol, actions: Actions) -> list[Touch]:
    """A callee's events, without those of a group that begins and ends inside it, such as a loop's.

    Such a group counts only if the caller's code can run meanwhile, or the callee has two ways to the object.
    """
    own = protocol.mask & ~protocol.escape.bit if action.callee else 0
    touches = [(place, mask) for place, mask in action.touches if mask & own]
    if not protocol.later or any(mask & INVOKED for _, mask in action.touches):
        return touches
    accesses = [actions.names.path_of(place) for place, _ in touches]
    handed_out = [link.source for link in action.links if link.mask & protocol.mask]
    return [
        (place, mask & ~protocol.later)
        if mask & protocol.creations and access not in action.doubled and place not in handed_out
        else (place, mask)
        for (place, mask), access in zip(touches, accesses, strict=True)
    ]
