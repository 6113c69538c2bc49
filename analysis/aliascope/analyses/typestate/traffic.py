"""A cheap, flow-insensitive account of which events reach which objects.

It picks the few methods that are worth a flow-sensitive look, and the few calls in them that are worth
entering (Naeem and Lhoták, "Faster Alias Set Analysis Using Summaries", CC 2011, sections 3 and 4).
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from aliascope.analyses.typestate.actions import (
    UNKNOWN_TRAFFIC,
    Actions,
    Traffic,
    closers_of,
    product_of,
)
from aliascope.analyses.typestate.matching import entry_matches
from aliascope.analyses.typestate.places import HELD, RESULT, STATIC, Link, Place
from aliascope.analyses.typestate.protocol import ASSIGNED, Protocol, Protocols
from aliascope.analyses.typestate.reach import Reach
from aliascope.analyses.typestate.targets import targets_of
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import NO_VALUE, Return
from aliascope.ir.program import Analysis, Program

_MOST_TOUCHES: Final = 24
_MOST_STATIC_TOUCHES: Final = 6
_MOST_LINKS: Final = 12


class TrafficAnalysis(Analysis[Traffic, dict[Protocol, bool]]):
    """Its facts are the protocols whose events could make an error, and whether an object is suspect."""

    def __init__(self, protocols: Protocols) -> None:
        super().__init__("traffic", Traffic(returns=False), UNKNOWN_TRAFFIC)
        self.protocols = protocols

    def actions(self, body: Body, program: Program) -> Actions:
        return Actions(body, self.protocols, program, lambda callee: program.summary(self, callee))

    def analyse(self, body: Body, program: Program) -> tuple[Traffic, dict[Protocol, bool]]:
        actions = self.actions(body, program)
        results = [each.value for each in body.instructions if isinstance(each, Return)]
        traffic = Traffic(result=_sole_source(results, actions), returns=bool(results))
        entry = entry_matches(body, self.protocols, program)
        if not (actions.at or actions.closures or entry):
            return traffic, {}
        reach = Reach(actions, entry)
        seen = 0
        for mask in reach.events.values():
            seen |= mask
        fallible = [each for each in self.protocols.all if each.can_fail(seen & each.mask)]
        return self._exported(traffic, reach, body), {each: bool(reach.suspects(each)) for each in fallible}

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
        """Only what happens to the parameters and their own fields. One that a link hands on escapes."""
        touches = {place: mask for place, mask in summary.touches if place.root >= 0 and len(place.path) <= 1}
        for link in summary.links:
            if link.source.root >= 0 and not link.source.path:
                touches[link.source] = touches.get(link.source, 0) | self.protocols.escapes
        return summary._replace(touches=tuple(sorted(touches.items())), links=())

    def callees(self, body: Body, program: Program) -> Iterable[str]:
        calls, functions = targets_of(body, self.protocols, program)
        closers = [closer for _, closer in closers_of(body, self.protocols, program)]
        return [*calls.values(), *functions.values(), *closers]

    def _exported(self, traffic: Traffic, reach: Reach, body: Body) -> Traffic:
        touches: dict[Place, int] = {}
        for place, mask in reach.events.items():
            if _is_outer(place, body) and HELD not in place.path:
                # Callers own only what they pass, and seldom hold anything far below it.
                ignored = self.protocols.escapes | ASSIGNED * (len(place.path) > 2) if place.path else 0
                touches[place] = mask & ~ignored
        for protocol in [each for each in self.protocols.all if each.acquires]:
            for place, mask in touches.items():
                if mask & protocol.acquires and mask & protocol.releases:
                    touches[place] = mask & ~protocol.mask  # it is balanced, or the method's own fault
        links: dict[tuple[Place, Place], int] = {}
        product = product_of(body)
        made = reach.made.get(product, 0)
        targets = [place for place in reach.sources if _is_outer(place, body)]
        for target in [*targets, Place(RESULT, (HELD,))] if body.kind is BodyKind.MODEL else targets:
            for source, mask in reach.origins(target, -1).items():
                is_near = target.root == RESULT or not source.path
                if is_near and source != target and _is_outer(source, body) and HELD not in source.path:
                    links[target, source] = mask | ASSIGNED if mask < 0 else mask
                if target == product:
                    made |= reach.made.get(source, 0) & mask
        for protocol in [each for each in self.protocols.all if each.creations & made]:
            for source in reach.origins(product, protocol.mask):
                if not _is_outer(
                    source, body
                ):  # such as the statement of a result set, closed on the way out
                    made |= reach.events.get(source, 0) & protocol.finals
        return self._bounded(traffic._replace(made=made), touches, links)

    def _bounded(
        self, traffic: Traffic, touches: dict[Place, int], links: dict[tuple[Place, Place], int]
    ) -> Traffic:
        """The shortest places. Whatever holds one that is left out counts as having escaped."""
        escapes = self.protocols.escapes
        ordered = sorted(touches, key=lambda place: (len(place.path), place))
        statics = [place for place in ordered if place.root == STATIC and touches[place] & ~escapes]
        others = [place for place in ordered if place.root >= 0 and touches[place]]
        kept = {place: touches[place] for place in (*others[:_MOST_TOUCHES], *statics[:_MOST_STATIC_TOUCHES])}
        pairs = sorted(
            links, key=lambda pair: (pair[0].root != RESULT, len(pair[0].path + pair[1].path), pair)
        )
        for place in (*others[_MOST_TOUCHES:], *[source for _, source in pairs[_MOST_LINKS:]]):
            if place.root >= 0:
                kept[Place(place.root)] = kept.get(Place(place.root), 0) | escapes
        bounded = [Link(target, source, links[target, source]) for target, source in pairs[:_MOST_LINKS]]
        return traffic._replace(touches=tuple(sorted(kept.items())), links=tuple(bounded))


def _sole_source(results: list[int], actions: Actions) -> Place | None:
    """The place that holds the result when the method returns: not a field that is set after it is read."""
    spots = {actions.spot(Place(value)) for value in results if value != NO_VALUE}
    spot = spots.pop() if len(spots) == 1 else None
    if spot is None or not _is_outer(spot, actions.body):
        return None
    assignments = [
        index
        for index, action in actions.at.items()
        if any(mask & ASSIGNED and actions.spot(place).holds(spot) for place, mask in action.touches)
    ]
    if not assignments:
        return spot
    definitions = actions.body.definitions()
    return spot if max(assignments) <= max([definitions[actions.first(value)] for value in results]) else None


def _is_outer(place: Place, body: Body) -> bool:
    return place.root < body.parameter_count
