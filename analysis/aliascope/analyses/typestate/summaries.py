"""What a callee may do to one object, in any order. It is asked for only when that object can reach it.

A summary tells which calls are worth entering with a flow-sensitive fact, and stands for the others (Naeem
and Lhoták, "Faster Alias Set Analysis Using Summaries", CC 2011, sections 3 and 4). Each question has a
*range* that shrinks with every call below it, so recursion needs no fixed point. Out of range, a callee
counts as code that cannot be seen.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.analyses.calls.policy import is_followed
from aliascope.analyses.typestate.actions import Actions, Summary, Touch
from aliascope.analyses.typestate.matching import entry_matches
from aliascope.analyses.typestate.places import HELD, RESULT, STATIC, Link, Place
from aliascope.analyses.typestate.protocol import ASSIGNED, INITIAL, INVOKED, Protocols
from aliascope.analyses.typestate.reach import Reach
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import CAPTURE_PREFIX, OUTER_INSTANCE
from aliascope.ir.instructions import method_of
from aliascope.ir.program import Program

_FULL_RANGE: Final = 8
_MODEL_RANGE: Final = 4
_NOTHING: Final = Summary()
_UNKNOWN: Final = Summary(is_unknown=True)


class _Question(NamedTuple):
    protocols: Protocols
    method: str
    place: Place
    range: int


class Summaries:
    """The callees of one body."""

    def __init__(
        self, protocols: Protocols, program: Program, caller: BodyKind, range_: int = _FULL_RANGE
    ) -> None:
        self._protocols = protocols
        self._program = program
        self._caller = caller
        self._range = range_

    def ask(self, callee: str, place: Place) -> Summary:
        if not callee:
            return _UNKNOWN
        if not self._program.is_source(method_of(callee).owner) and len(self._program.choices(callee)) == 1:
            range_ = self._range - 1 if self._caller is BodyKind.MODEL else _MODEL_RANGE
        elif self._caller is BodyKind.MODEL:
            return _UNKNOWN
        else:
            range_ = self._range - (0 if self._caller is BodyKind.DISPATCH else _cost(place))
        if range_ < 0:
            return _UNKNOWN
        return self._program.cached(_summary, _Question(self._protocols, callee, place, range_))


def actions_in(
    body: Body,
    protocols: Protocols,
    program: Program,
    twins: tuple[tuple[int, int], ...] = (),
    is_root: bool = False,
) -> Actions:
    """With nothing tracked yet. A model that is entered may call the functions that its caller gave it."""
    kind = BodyKind.METHOD if body.kind is BodyKind.MODEL else body.kind
    return Actions(body, protocols, program, Summaries(protocols, program, kind).ask, twins, is_root=is_root)


def _cost(place: Place) -> int:
    """An object is followed far. One that is only held by what is passed is followed less far."""
    fields = [step for step in place.path if not step.startswith((CAPTURE_PREFIX, OUTER_INSTANCE))]
    return 1 if not fields else 2 if place.root in (0, STATIC, RESULT) else 4


def _summary(question: _Question, program: Program) -> Summary:
    protocols, method, place, range_ = question
    body = program.body(method) if is_followed(method, program) or _all_agree(question, program) else None
    if body is None:
        return _UNKNOWN
    if place.root >= body.parameter_count:
        return _NOTHING
    callees = Summaries(protocols, program, body.kind, range_)

    def ask(callee: str, at: Place) -> Summary:
        """A method that passes the object on to itself does nothing to it there that it does not do here."""
        return _NOTHING if (callee, at) == (method, place) else callees.ask(callee, at)

    actions = Actions(body, protocols, program, ask, (), True)
    actions.track([place])
    if actions.tracking.is_cut_short:
        return _UNKNOWN
    if not any(each.matches or each.touches or each.links or each.made for each in actions.at.values()):
        return _NOTHING
    reach = Reach(actions, entry_matches(body, protocols, program) if place.root == RESULT else [])
    return Summary(_touches(actions, reach), *_links_and_made(actions, reach))


def _all_agree(question: _Question, program: Program) -> bool:
    """Whether all the many targets of a call cause one event on an object that they are given."""
    common = 0 if question.place.path or question.place.root <= 0 else ~question.protocols.escapes
    for choice in program.choices(question.method):
        if common:
            summary = program.cached(_summary, question._replace(method=choice)) if choice else _UNKNOWN
            common &= dict(summary.touches).get(question.place, 0)
    return bool(common)


def _touches(actions: Actions, reach: Reach) -> tuple[Touch, ...]:
    protocols = actions.protocols
    touches: dict[Place, int] = {}
    handovers = protocols.escapes & ~sum([each.escape.bit for each in protocols.cautious])
    for place, mask in reach.events.items():
        if _is_outer(place, actions.body) and HELD not in place.path and place.root != RESULT:
            mask &= -1 if actions.tracking.below(place) else INVOKED
            touches[place] = mask & ~handovers if place.path else mask  # callers own only what they pass
    for protocol in [each for each in protocols.all if each.acquires]:
        for place, mask in touches.items():
            if mask & protocol.acquires and mask & protocol.releases:
                touches[place] = mask & ~protocol.mask  # it is balanced, or the method's own fault
    return tuple(sorted([each for each in touches.items() if each[1]]))


def _links_and_made(actions: Actions, reach: Reach) -> tuple[tuple[Link, ...], tuple[Touch, ...]]:
    body = actions.body
    links: list[Link] = []
    made = {place: mask for place, mask in reach.made.items() if _is_outer(place, body)}
    targets = [place for place in reach.sources if _is_outer(place, body)]
    for target in [*targets, Place(RESULT, (HELD,))] if body.kind is BodyKind.MODEL else targets:
        for source, mask in reach.origins(target, -1).items():
            if not _is_outer(source, body):
                made[target] = made.get(target, 0) | _history(source, mask, reach, actions.protocols)
            elif (target.root == RESULT or not source.path) and source != target and HELD not in source.path:
                links.append(Link(target, source, mask | ASSIGNED if mask < 0 else mask))
    for target, mask in made.items():
        for protocol in [each for each in actions.protocols.all if each.creations & mask]:
            for source in reach.origins(target, protocol.mask):
                if not _is_outer(
                    source, body
                ):  # such as the statement of a result set, closed on the way out
                    made[target] |= reach.events.get(source, 0) & protocol.finals
    return tuple(sorted(set(links))), tuple(sorted([each for each in made.items() if each[1]]))


def _history(own: Place, mask: int, reach: Reach, protocols: Protocols) -> int:
    """The events on an object of the method's own that a caller must know of."""
    history, events = reach.made.get(own, 0), reach.events.get(own, 0)
    for protocol in protocols.all:
        if not (protocol.later or protocol.owing) and (history | events) & protocol.moves[INITIAL]:
            history |= events & protocol.mask & ~protocol.escape.bit
    return history & mask


def _is_outer(place: Place, body: Body) -> bool:
    return place.root < body.parameter_count
