"""What each instruction of a body does to the objects that protocols follow.

An *action* says that in one form for stores, exits and calls: the patterns that match, the places
that are *touched* by events, and the links that are made. Its places start at the instruction's own
operands. `name` and `spot` turn one into the body's canonical terms, in which copies are one variable and
the fields of a loaded object hang from the path by which it was loaded.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from aliascope.analyses.typestate.loops import plain_loop_iterators
from aliascope.analyses.typestate.matching import Match, call_matches, store_matches
from aliascope.analyses.typestate.places import DEEPEST, HELD, RESULT, STATIC, Link, Place, field_of
from aliascope.analyses.typestate.protocol import ASSIGNED, INVOKED, NO_ROLE, Meaning, Protocol, Protocols
from aliascope.analyses.typestate.targets import targets_of
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import NULL
from aliascope.ir.body import INSTANCE_INITIALIZER, Body, BodyKind
from aliascope.ir.fields import ELEMENTS
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Compute,
    Copy,
    Dispatch,
    Effect,
    Load,
    Method,
    Phi,
    Return,
    Store,
    Throw,
    method_of,
)
from aliascope.ir.program import Program, TargetKind

_THIS: Final = Place(0)


class Traffic(NamedTuple):
    """What a method may do, in any order, to the objects that its callers can name."""

    touches: tuple[tuple[Place, int], ...] = ()
    links: tuple[Link, ...] = ()
    made: int = 0
    """The events that may have made its result, or spoilt it. A constructor's result is its receiver."""
    result: Place | None = None
    """The one place from which it takes its result, if it is a getter or returns a parameter."""
    returns: bool = True
    is_unknown: bool = False


UNKNOWN_TRAFFIC: Final = Traffic(is_unknown=True)


@dataclass(slots=True)
class Action:
    matches: list[Match] = field(default_factory=list)
    touches: list[tuple[Place, int]] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    callee: str = ""
    made: int = 0
    result: int = NO_VALUE
    returns: bool = True


def product_of(body: Body) -> Place:
    """What the method returns or constructs."""
    is_builder = method_of(body.id).name in (CONSTRUCTOR, INSTANCE_INITIALIZER) and "#" not in body.id
    return _THIS if is_builder else Place(RESULT)


def closers_of(body: Body, protocols: Protocols, program: Program) -> list[tuple[Protocol, str]]:
    """If the body builds an object: the method by which its class releases each protocol's objects."""
    if product_of(body) != _THIS or body.kind is BodyKind.MODEL:
        return []
    owner = method_of(body.id).owner
    found: list[tuple[Protocol, str]] = []
    for protocol in protocols.all:
        patterns = protocols.for_method(program.ancestors(owner), protocol.closer) if protocol.closer else []
        for pattern in [each for each in patterns if each.protocol is protocol][:1]:
            callees = [
                program.exact_callee(owner, Method(of, protocol.closer, "()V")) for of in pattern.types
            ]
            found.append((protocol, max(callees)))
    return found


class Actions:
    def __init__(
        self, body: Body, protocols: Protocols, program: Program, traffic_of: Callable[[str], Traffic]
    ) -> None:
        self.body = body
        self.at: dict[int, Action] = {}
        self.phis: list[Phi] = []
        callees, self.closures = targets_of(body, protocols, program)
        self.firsts: dict[int, int] = {}
        """For each copy, the value that it is a copy of."""
        self.spots: dict[int, Place] = {}
        """For each value that was read from a field, that field's place."""
        self.traffic_of = traffic_of
        self._protocols = protocols
        self._program = program
        self._contents: dict[int, int] = {}
        """What is in each box of one element, such as `Optional.of(x)`."""
        self._plain: set[int] | None = None
        self._closers = closers_of(body, protocols, program)
        for index, instruction in enumerate(body.instructions):
            action: Action | None = None
            if isinstance(instruction, Call):
                action = self._call(instruction, callees[index]) if index in callees else None
            elif isinstance(instruction, Load):
                self._load(instruction)
            elif isinstance(instruction, Store):
                action = self._store(instruction)
            elif isinstance(instruction, Copy):
                self._copy(instruction.dest, instruction.value)
            elif isinstance(instruction, Compute):
                if instruction.operator == "convert" and instruction.operands:
                    self._copy(instruction.dest, instruction.operands[0])
            elif isinstance(instruction, Phi):
                self.phis.append(instruction)
            elif isinstance(instruction, Return | Throw | Effect):
                action = self._leave(instruction)
            if action is not None:
                self.at[index] = action

    def first(self, value: int) -> int:
        return self.firsts.get(value, value)

    def spot(self, place: Place) -> Place:
        """Where the object was read from, or else its variable."""
        root = self.firsts.get(place.root, place.root)
        base = self.spots.get(root)
        if base is not None:
            return base.then(place.path)
        return place if root == place.root else Place(root, place.path)

    def name(self, place: Place) -> Place:
        """How an alias set holds it. A variable keeps its object when the field that it came from changes."""
        return self.spot(place) if place.path else Place(self.firsts.get(place.root, place.root))

    def is_object(self, value: int) -> bool:
        type_ = self.body.types[value]
        return value != NO_VALUE and type_ != NULL.name and not self._program.is_immutable(type_)

    def applied(self, callee: str, operands: tuple[int, ...], dest: int) -> Action:
        """A call that runs this body."""
        traffic = self.traffic_of(callee)
        action = Action(callee=callee, made=traffic.made, result=dest, returns=traffic.returns)
        if traffic.is_unknown:
            action.callee = ""
            action.touches = self._escaping(operands)
        for place, mask in traffic.touches:
            if bound := bind(place, operands, dest):
                action.touches.append((bound, mask))
        for link in traffic.links:
            if (target := bind(link.target, operands, dest)) and (
                source := bind(link.source, operands, dest)
            ):
                action.links.append(Link(target, source, link.mask))
        return action

    def _escaping(self, values: tuple[int, ...]) -> list[tuple[Place, int]]:
        return [(Place(value), self._protocols.escapes) for value in values if self.is_object(value)]

    def _copy(self, dest: int, value: int) -> None:
        self.firsts[dest] = self.first(value)

    def _read(self, dest: int, place: Place) -> None:
        if not place.path:
            self._copy(dest, place.root)
        elif place.path == (HELD,):
            if self.first(place.root) in self._contents:
                self._copy(dest, self._contents[self.first(place.root)])
        elif len((spot := self.spot(place)).path) <= DEEPEST:
            self.spots[dest] = spot

    def _load(self, load: Load) -> None:
        if not load.field.is_ghost:
            self._read(load.dest, field_of(load.base, load.field))
        elif self.body.kind is BodyKind.MODEL and load.field == ELEMENTS and load.base == 0:
            self.spots[load.dest] = Place(0, (HELD,))

    def _store(self, store: Store) -> Action | None:
        touches = self._escaping((store.value,)) if store.value != NO_VALUE else []
        if store.field.is_ghost:
            matches = store_matches(store, self._protocols) if store.base != NO_VALUE else []
            is_boxed = self.body.kind is BodyKind.MODEL and store.base >= self.body.parameter_count
            links = [Link(Place(store.base, (HELD,)), place, -1) for place, _ in touches if is_boxed]
            return (
                Action(matches, touches, links if store.field == ELEMENTS else [])
                if matches or touches
                else None
            )
        if self._program.is_immutable(store.field.type):
            return None
        place, value = field_of(store.base, store.field), Place(store.value)
        if not touches:
            return Action(touches=[(place, ASSIGNED)])
        kept, links = self._protocols.escapes, [Link(place, value, -1)]
        if store.base in self.closures:
            # A lambda takes on what it releases or returns. What it only uses leaves when the lambda does.
            links.append(Link(Place(store.base), value, kept))
            closure, captured = self.closures[store.base], Place(0, place.path)
            used = self._touched(closure, captured)
            for link in self.traffic_of(closure).links:
                used |= link.mask if link.target.root == RESULT and link.source == captured else 0
            kept = sum([each.escape.bit for each in self._protocols.all if each.releases & used])
        elif self.first(store.base) == 0:
            for protocol, closer in self._closers:
                if self._is_wrapped(store, protocol, closer):
                    links.append(Link(_THIS, value, protocol.mask))
                    kept &= ~protocol.escape.bit
        return Action([], [(place, ASSIGNED), (value, kept)], links)

    def _is_wrapped(self, store: Store, protocol: Protocol, closer: str) -> bool:
        """Whether the closer releases what is stored, and not just a part of an object that has many."""
        place, releases = field_of(0, store.field), protocol.releases & ~protocol.escape.bit
        if self._protocols.for_method(self._program.ancestors(store.field.type), protocol.closer):
            return bool(self._touched(closer, place) & releases)
        return any(at == place and mask & releases for at, mask in self.traffic_of(closer).touches)

    def _touched(self, method_id: str, holder: Place) -> int:
        mask = 0
        for place, events in self.traffic_of(method_id).touches:
            mask |= events if holder.holds(place) else 0
        return mask

    def _leave(self, instruction: Return | Throw | Effect) -> Action | None:
        touches = self._escaping(instruction.uses())
        if touches and isinstance(instruction, Return):
            return Action(links=[Link(Place(RESULT), touches[0][0], -1)])
        return Action(touches=touches) if touches and isinstance(instruction, Effect) else None

    def _call(self, call: Call, callee: str) -> Action:
        program, operands = self._program, call.operands
        closure = self.closures.get(self.first(operands[0]), "") if operands else ""
        is_function = not callee and program.target(call).kind is TargetKind.FUNCTION
        callee = closure if is_function else callee
        action = self.applied(callee, operands, call.dest)
        if not action.callee and is_function:
            action.touches = [(Place(operands[0]), INVOKED), *self._escaping(operands[1:])]
        elif (
            not action.callee
            and call.dispatch is not Dispatch.STATIC
            and call.method.owner.startswith("java.")
        ):
            action.touches = self._escaping(operands[1:])
        boxed = [source for target, source, _ in action.links if target == Place(call.dest, (HELD,))]
        if len(boxed) == 1 and not boxed[0].path and call.method.owner.startswith("java."):
            self._contents[call.dest] = boxed[0].root
        if call.method.name == CONSTRUCTOR and operands:
            action.result = operands[0]
        for match in call_matches(call, self.body, self._protocols, program):
            self._add_match(action, match, call)
        result = self.traffic_of(callee).result
        source = None if result is None else bind(result, operands, NO_VALUE)
        if source is not None and call.dest != NO_VALUE and not self._is_named(action, call.dest):
            self._read(call.dest, source)
        if self._closers and action.result == 0:
            self._disown(action)
        return action

    def _is_named(self, action: Action, dest: int) -> bool:
        """Whether a pattern says what the result is, whatever the callee may do."""
        return dest in self.spots or any(
            match.pattern.result not in (NO_ROLE, match.pattern.protocol.latest)
            and match.pattern.meaning is Meaning.EVENT
            for match in action.matches
        )

    def _add_match(self, action: Action, match: Match, call: Call) -> None:
        """A pattern says all that happens to the objects which it names, whatever the callee may do."""
        pattern, protocol = match.pattern, match.pattern.protocol
        if pattern.meaning in (Meaning.EXEMPT, Meaning.SUSPECT) or (
            protocol.ignores_plain_loops and self._is_plain(call)
        ):
            return
        named = [Place(value) for _, value in match.operands]
        if pattern.event is protocol.escape:
            action.touches += [(place, protocol.escape.bit) for place in named]
            return
        action.touches = [(at, mask & ~protocol.mask if at in named else mask) for at, mask in action.touches]
        if not any(other.pattern.protocol is protocol for other in action.matches):
            action.links = [
                link._replace(mask=link.mask & ~protocol.mask)
                if link.source in named and (link.target.path or link.mask < 0)
                else link
                for link in action.links
            ]
        action.matches.append(match)
        result = Place(match.result)
        if pattern.result != NO_ROLE:
            action.made &= ~protocol.mask
        if pattern.meaning is Meaning.VIEW:
            action.links.append(Link(result, named[0], protocol.mask))
        elif pattern.meaning is Meaning.HOLDER and match.result != NO_VALUE:
            action.links.append(Link(result.then((HELD,)), named[0], protocol.mask))
            action.links.append(Link(result, named[0], protocol.escape.bit))
        elif pattern.meaning is Meaning.GETTER and call.operands and call.dest != NO_VALUE:
            source = Place(call.operands[0], (f"{call.method.name}()",))
            action.links = [Link(result, source, -1)]
            self._read(call.dest, source)
        elif pattern.event.bit & protocol.creations:
            action.links += [Link(result, source, protocol.mask & ~protocol.same) for source in named]

    def _is_plain(self, call: Call) -> bool:
        if self._plain is None:
            self._plain = plain_loop_iterators(self.body)
        return call.dest in self._plain or (bool(call.operands) and call.operands[0] in self._plain)

    def _disown(self, action: Action) -> None:
        """At `super(inner)`: a class that does not pass `close()` on is no wrapper, whatever it extends."""
        for protocol, closer in self._closers:
            body = self._program.body(closer)
            if body is None or self._touched(closer, _THIS) & protocol.releases & ~protocol.escape.bit:
                continue
            for at, link in enumerate(action.links if body.kind is not BodyKind.MODEL else ()):
                if link.target == _THIS and link.mask & protocol.same:
                    action.links[at] = link._replace(mask=link.mask & ~protocol.mask)
                    action.touches.append((link.source, protocol.escape.bit))


def bind(place: Place, operands: tuple[int, ...], dest: int) -> Place | None:
    """A callee's place in its caller's values."""
    if place.root == STATIC:
        return place
    if place.root == RESULT:
        return None if dest == NO_VALUE else Place(dest, place.path)
    return Place(operands[place.root], place.path) if place.root < len(operands) else None
