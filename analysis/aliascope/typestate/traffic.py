"""A cheap, flow-insensitive account of which events reach which objects.

It picks the few methods that are worth a flow-sensitive look, and the few calls in them that are worth
entering (Naeem and Lhoták, "Faster Alias Set Analysis Using Summaries", CC 2011, sections 3 and 4). Events
are carried backwards along links, from where they happen to the places that their objects came from.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple

from aliascope.ir.body import INSTANCE_INITIALIZER, Body
from aliascope.ir.instructions import NO_VALUE, Call, New, Return, method_of
from aliascope.ir.program import Analysis, Program
from aliascope.symbols.model import CONSTRUCTOR
from aliascope.typestate.actions import UNKNOWN_TRAFFIC, Actions, Traffic, callee_of, closers_of, is_followed
from aliascope.typestate.matching import Match, entry_matches
from aliascope.typestate.places import DEEPEST, RESULT, STATIC, Link, Place
from aliascope.typestate.protocol import ASSIGNED, NO_ROLE, Meaning, Protocol, Protocols

_MOST_TOUCHES: Final = 24
_MOST_STATIC_TOUCHES: Final = 6
_MOST_LINKS: Final = 12
_MOST_REACHED: Final = 5000


class Seed(NamedTuple):
    """An object that is followed from where the method first has it, in the initial state."""

    place: Place
    role: int


class Reach:
    """The events that may happen to the object at each place of one body."""

    def __init__(self, actions: Actions, entry: list[Match]) -> None:
        self.events: dict[Place, int] = {}
        self.made: dict[Place, int] = {}
        self.sources: dict[Place, list[tuple[Place, int]]] = {}
        self._actions = actions
        touches: list[tuple[Place, int]] = []
        for phi in actions.phis:
            if actions.is_object(phi.dest):
                self._link([Link(Place(phi.dest), Place(operand), -1) for operand in phi.operands])
        for action in actions.at.values():
            self._link(action.links)
            touches += action.touches
            if action.matches:
                touches += self._matched(action.matches)
            if action.made and action.result != NO_VALUE:
                touches.append(self._make(action.result, action.made))
        for value, closure in actions.closures.items():
            touches += actions.applied(closure, (value,), NO_VALUE).touches
        touches += self._matched(entry)
        for place, mask in touches:
            self._spread(actions.spot(place), mask, self.events)

    def origins(self, place: Place, mask: int) -> dict[Place, int]:
        found: dict[Place, int] = {}
        self._spread(place, mask, found)
        return found

    def seeds(self, protocol: Protocol, wanted: Iterable[Place] = ()) -> list[Seed] | None:
        """None if no error is possible, and no object is `wanted` for its own sake."""
        places = [
            place
            for place, mask in self.events.items()
            if mask & protocol.mask and protocol.can_fail(mask & protocol.mask)
        ]
        places += [place for place in wanted if self.events.get(place, 0) & protocol.mask]
        seeds: list[Seed] = []
        for place in dict.fromkeys(places):
            root = Place(place.root)
            is_derived = any(
                mask & protocol.mask & ~protocol.escape.bit for _, mask in self.sources.get(root, ())
            )
            if not (is_derived and place.root >= self._actions.body.parameter_count):
                roles = {
                    event.first_role for event in protocol.events.values() if event.bit & self.events[place]
                }
                role = min(roles - {NO_ROLE, protocol.latest}, default=NO_ROLE)
                if role != NO_ROLE and not self.made.get(place, 0) & protocol.mask:
                    seeds.append(Seed(place, role))
        return seeds if places else None

    def _link(self, links: list[Link]) -> None:
        for link in links:
            target, source = self._actions.spot(link.target), self._actions.spot(link.source)
            if target != source and link.mask:
                self.sources.setdefault(target, []).append((source, link.mask))

    def _matched(self, matches: list[Match]) -> list[tuple[Place, int]]:
        touches: list[tuple[Place, int]] = []
        for pattern, operands, result in matches:
            if pattern.meaning is Meaning.EVENT:
                touches += [(Place(value), pattern.event.bit) for _, value in operands]
                if any(bit == pattern.event.bit for _, bit in pattern.protocol.transitions):
                    if pattern.result not in (NO_ROLE, pattern.protocol.latest):
                        touches.append(self._make(result, pattern.event.bit))
        return touches

    def _make(self, value: int, mask: int) -> tuple[Place, int]:
        spot = self._actions.spot(Place(value))
        self.made[spot] = self.made.get(spot, 0) | mask
        return spot, mask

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


class TrafficAnalysis(Analysis[Traffic, tuple[Protocol, ...]]):
    """Its facts are the protocols that the body might break."""

    def __init__(self, protocols: Protocols) -> None:
        super().__init__("traffic", Traffic(returns=False), UNKNOWN_TRAFFIC)
        self.protocols = protocols

    def actions(self, body: Body, program: Program) -> Actions:
        return Actions(body, self.protocols, program, lambda callee: program.summary(self, callee))

    def analyse(self, body: Body, program: Program) -> tuple[Traffic, tuple[Protocol, ...]]:
        actions = self.actions(body, program)
        results = [each.value for each in body.instructions if isinstance(each, Return)]
        spots = {actions.spot(Place(value)) for value in results if value != NO_VALUE}
        result = spots.pop() if len(spots) == 1 else None
        traffic = Traffic(
            result=result if result and _is_outer(result, body) else None, returns=bool(results)
        )
        entry = entry_matches(body, self.protocols, program)
        if not (actions.at or actions.closures or entry):
            return traffic, ()
        reach = Reach(actions, entry)
        seen = 0
        for mask in reach.events.values():
            seen |= mask
        suspects = [
            protocol
            for protocol in self.protocols.all
            if protocol.can_fail(seen & protocol.mask) and reach.seeds(protocol) is not None
        ]
        return self._exported(traffic, reach, body), tuple(suspects)

    def widen(self, old: Traffic, new: Traffic, program: Program) -> Traffic:
        if old.is_unknown or new.is_unknown:
            return UNKNOWN_TRAFFIC
        touches = dict(old.touches)
        for place, mask in new.touches:
            touches[place] = touches.get(place, 0) | mask
        links = {link[:2]: link.mask for link in old.links}
        for target, source, mask in new.links:
            links[target, source] = links.get((target, source), 0) | mask
        return self._bounded(
            Traffic(made=old.made | new.made, returns=old.returns or new.returns), touches, links
        )

    def coarsen(self, summary: Traffic, program: Program) -> Traffic:
        """Only what happens to the parameters and their own fields."""
        touches = [
            (place, mask) for place, mask in summary.touches if place.root >= 0 and len(place.path) <= 1
        ]
        return summary._replace(touches=tuple(touches), links=())

    def callees(self, body: Body, program: Program) -> Iterable[str]:
        for instruction in body.instructions:
            if isinstance(instruction, Call):
                if is_followed(instruction, body, self.protocols, program):
                    yield callee_of(instruction, program)
            elif isinstance(instruction, New) and instruction.closure:
                yield instruction.closure
        for _, closer in closers_of(body, self.protocols, program):
            yield closer

    def _exported(self, traffic: Traffic, reach: Reach, body: Body) -> Traffic:
        touches = {place: mask for place, mask in reach.events.items() if _is_outer(place, body)}
        links: dict[tuple[Place, Place], int] = {}
        is_builder = method_of(body.id).name in (CONSTRUCTOR, INSTANCE_INITIALIZER) and "#" not in body.id
        product = Place(0 if is_builder else RESULT)
        made = reach.made.get(product, 0)
        for target in [place for place in reach.sources if _is_outer(place, body)]:
            for source, mask in reach.origins(target, -1).items():
                if source != target and _is_outer(source, body):
                    links[target, source] = mask | ASSIGNED if mask < 0 else mask
                if target == product:
                    made |= reach.made.get(source, 0) & mask
        return self._bounded(traffic._replace(made=made), touches, links)

    def _bounded(
        self, traffic: Traffic, touches: dict[Place, int], links: dict[tuple[Place, Place], int]
    ) -> Traffic:
        """The shortest places. Whatever holds one that is left out counts as having escaped."""
        escapes = self.protocols.escapes
        ordered = sorted(touches, key=lambda place: (len(place.path), place))
        statics = [place for place in ordered if place.root == STATIC and touches[place] & ~escapes]
        others = [place for place in ordered if place.root >= 0]
        kept = {place: touches[place] for place in (*others[:_MOST_TOUCHES], *statics[:_MOST_STATIC_TOUCHES])}
        pairs = sorted(
            links, key=lambda pair: (pair[0].root != RESULT, len(pair[0].path + pair[1].path), pair)
        )
        for place in (*others[_MOST_TOUCHES:], *[source for _, source in pairs[_MOST_LINKS:]]):
            if place.root >= 0:
                kept[Place(place.root)] = kept.get(Place(place.root), 0) | escapes
        bounded = [Link(target, source, links[target, source]) for target, source in pairs[:_MOST_LINKS]]
        return traffic._replace(touches=tuple(sorted(kept.items())), links=tuple(bounded))


def _is_outer(place: Place, body: Body) -> bool:
    return place.root < body.parameter_count
