"""What the instructions of a body do to the objects that are tracked in it.

An *action* says that in one form for stores, exits and calls: the patterns that match, the places that are
*touched* by events, and the links that are made. Its places start at the instruction's own operands. Only
an instruction that a tracked object can reach has one, and a callee is asked about those objects alone.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Final, NamedTuple, TypeAlias

from aliascope.analyses.typestate.containers import is_dead_end
from aliascope.analyses.typestate.loops import plain_loop_iterators
from aliascope.analyses.typestate.matching import (
    Match,
    compiled_matches,
    is_compiled,
    store_matches,
    typed_matches,
)
from aliascope.analyses.typestate.naming import Names
from aliascope.analyses.typestate.places import HELD, RESULT, STATIC, Link, Place, bind, field_of
from aliascope.analyses.typestate.protocol import (
    ASSIGNED,
    INVOKED,
    NO_ROLE,
    Form,
    Meaning,
    Protocol,
    Protocols,
)
from aliascope.analyses.typestate.targets import callee_in, function_made_by
from aliascope.analyses.typestate.tracking import Tracking
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.ir.body import INSTANCE_INITIALIZER, Body, BodyKind
from aliascope.ir.fields import ELEMENTS, Field
from aliascope.ir.instructions import NO_VALUE, Call, Dispatch, Instruction, Load, Method, New, Return, Store
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program, TargetKind
from aliascope.library.models.hierarchy import is_platform

THIS: Final = Place(0)

Touch: TypeAlias = tuple[Place, int]
"""A place, and the bits of some events on the object there."""


class Summary(NamedTuple):
    """What a method may do, in any order, to the object at one place that its callers can name."""

    touches: tuple[Touch, ...] = ()
    links: tuple[Link, ...] = ()
    made: tuple[Touch, ...] = ()
    """Where it leaves an object of its own making, with the events that this has met."""
    is_unknown: bool = False


@dataclass(slots=True)
class Action:
    matches: list[Match] = field(default_factory=list)
    touches: list[Touch] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    made: list[Touch] = field(default_factory=list)
    callee: str = ""
    result: int = NO_VALUE
    """What a call returns or constructs."""
    doubled: frozenset[Place] = frozenset()
    """The access paths that the callee has under two names, as in `moveAll(a, a)`."""


def product_of(body: Body) -> Place:
    """What the method returns or constructs."""
    parts = MethodId.parse(body.id)
    return THIS if parts.name in (CONSTRUCTOR, INSTANCE_INITIALIZER) and not parts.part else Place(RESULT)


def closers_of(class_name: str, protocols: Protocols, program: Program) -> list[tuple[Protocol, str]]:
    """The method by which a class releases each protocol's objects."""
    found: list[tuple[Protocol, str]] = []
    for protocol in protocols.all:
        patterns = (
            protocols.for_method(program.ancestors(class_name), protocol.closer) if protocol.closer else []
        )
        for pattern in [each for each in patterns if each.protocol is protocol][:1]:
            callees = [
                program.exact_callee(class_name, Method(of, protocol.closer, "()V")) for of in pattern.types
            ]
            found.append((protocol, max(callees)))
    return found


class Actions:
    def __init__(
        self,
        body: Body,
        protocols: Protocols,
        program: Program,
        ask: Callable[[str, Place], Summary],
        twins: tuple[tuple[int, int], ...] = (),
        is_summary: bool = False,
        is_root: bool = False,
    ) -> None:
        """`ask` gives a callee's summary for one of its places. The root is the method being checked."""
        self.body = body
        self.protocols = protocols
        self.program = program
        self.ask = ask
        self.names = Names(body, protocols, program, twins, is_root=is_root)
        self.tracking = Tracking(body, self.names, program, is_summary)
        self.at: dict[int, Action] = {}
        self._is_builder = product_of(body) == THIS

    def track(self, places: Iterable[Place]) -> None:
        tracking = self.tracking
        for place in places:
            tracking.add(place)
        while changed := tracking.advance():
            for index in changed:
                self.at[index] = action = self._action(index)
                tracking.link(action.links)
                for place, _ in action.made:
                    tracking.add(place)
        self.at = {index: self.at[index] for index in sorted(self.at)}

    def add_other_matches(self) -> None:
        """For events that name no object, such as `exit`, and those on the elements of a tracked one."""
        for index, call in enumerate(self.body.instructions):
            if isinstance(call, Call) and index not in self.at and self.names.matches(index):
                self.at[index] = self._matched(Action(), index, call)

    def function(self, value: int) -> str:
        """The body of the function that this body makes as the value."""
        made = self.body.source(self.names.first(value))
        return function_made_by(made, self.program) if isinstance(made, New) else ""

    def applied(self, callee: str, operands: tuple[int, ...], dest: int) -> Action:
        """A call that runs this body on the tracked objects among its operands."""
        below = self.tracking.below
        demands = [Place(at, rest) for at, value in enumerate(operands) for rest in below(Place(value))]
        return self._applied(callee, operands, dest, [*demands, *self.tracking.tracked.get(STATIC, ())])

    def _applied(self, callee: str, operands: tuple[int, ...], dest: int, demands: Iterable[Place]) -> Action:
        action = Action(result=dest)
        touched: dict[Place, set[Place]] = {}
        for demand in demands:
            summary = self.ask(callee, demand)
            if summary.is_unknown:
                action.touches += self._escaping(
                    operands[demand.root : demand.root + 1] if demand.root >= 0 else ()
                )
                continue
            action.callee = callee
            action.touches += _bound(summary.touches, operands, dest)
            for inner, _ in summary.touches:
                if outer := bind(inner, operands, dest):
                    touched.setdefault(self.names.path_of(outer), set()).add(inner)
            action.made += _bound(summary.made, operands, dest)
            for target, source, mask in summary.links:
                if (to := bind(target, operands, dest)) and (of := bind(source, operands, dest)):
                    action.links.append(Link(to, of, mask))
        action.touches, action.made = _united(action.touches), _united(action.made)
        action.links = list(dict.fromkeys(action.links))
        action.doubled = frozenset([outer for outer, inner in touched.items() if len(inner) > 1])
        return action

    def _action(self, index: int) -> Action:
        instruction = self.body.instructions[index]
        if isinstance(instruction, Call):
            return self._call(index, instruction)
        if isinstance(instruction, Store):
            return self._ghost_store(instruction) if instruction.field.is_ghost else self._store(instruction)
        return self._leave(instruction)

    def _escaping(self, values: tuple[int, ...]) -> list[Touch]:
        return [(Place(value), self.protocols.escapes) for value in values if self.tracking.is_object(value)]

    def _leave(self, instruction: Instruction) -> Action:
        touches = self._escaping(instruction.uses())
        if touches and isinstance(instruction, Return):
            action = Action(links=[Link(Place(RESULT), touches[0][0], -1)])
            if self.names.is_root and not self.program.is_source(self.body.types[instruction.value]):
                action.matches = typed_matches(
                    Form.RETURNED, instruction.value, self.body, self.protocols, self.program
                )
            return action
        return Action(touches=touches)

    def _ghost_store(self, store: Store) -> Action:
        touches = self._escaping((store.value,))
        matches = store_matches(store, self.protocols) if store.base != NO_VALUE else []
        is_boxed = self.body.kind is BodyKind.MODEL and store.base >= self.body.parameter_count
        if is_boxed and store.field == ELEMENTS:
            return Action(matches, touches, [Link(Place(store.base, (HELD,)), at, -1) for at, _ in touches])
        return Action(matches, touches)

    def _store(self, store: Store) -> Action:
        place, value = field_of(store.base, store.field), Place(store.value)
        if self.program.is_immutable(store.field.type):
            return Action()
        if not self.tracking.is_object(store.value):
            return Action(touches=[(place, ASSIGNED)])
        kept, links = self.protocols.escapes, [Link(place, value, -1)]
        if store.base != NO_VALUE and (function := self.function(store.base)):
            # A lambda takes on what it releases or returns. What it only uses leaves when the lambda does.
            links.append(Link(Place(store.base), value, kept))
            used = self._used_by(function, Place(0, place.path), self.tracking.below(value))
            kept = sum([each.escape.bit for each in self.protocols.all if each.releases & used])
        elif store.base != NO_VALUE and self.body.has_receiver and self.names.first(store.base) == 0:
            for protocol in self.owning(store.field):
                links += [Link(THIS, value, protocol.mask)] if self._is_builder else []
                kept &= ~protocol.escape.bit
        return Action([], [(place, ASSIGNED), (value, kept)], links)

    def _used_by(self, function: str, captured: Place, rests: list[tuple[str, ...]]) -> int:
        used = 0
        for rest in rests:
            summary = self.ask(function, captured.then(rest))
            used |= -1 if summary.is_unknown else _events_below(captured, summary)
            for link in summary.links:
                used |= link.mask if link.target.root == RESULT and captured.holds(link.source) else 0
        return used

    def owning(self, field: Field) -> list[Protocol]:
        """The protocols whose closer, in the body's class, releases what a field of `this` holds."""
        place = field_of(0, field)
        return [
            protocol
            for protocol, closer in self._closers()
            if _events_below(place, self.ask(closer, place)) & protocol.releases & ~protocol.escape.bit
        ]

    def _closers(self) -> list[tuple[Protocol, str]]:
        if self.body.kind is BodyKind.MODEL or MethodId.parse(self.body.id).part:
            return []
        return closers_of(self.body.types[0], self.protocols, self.program)

    def _call(self, index: int, call: Call) -> Action:
        operands, callee = call.operands, callee_in(call, self.body, self.program)
        demands = list(self.tracking.demands[index])
        action = self._applied(callee, operands, call.dest, demands)
        if not action.callee and call.dispatch is not Dispatch.STATIC and operands:
            if self.program.target(call).kind is TargetKind.FUNCTION:
                action.touches = [(Place(operands[0]), INVOKED), *self._escaping(operands[1:])]
            elif call.method.owner.startswith("java."):
                action.touches = self._escaping(operands[1:])
        if call.method.name == CONSTRUCTOR and operands:
            action.result = operands[0]
        self._matched(action, index, call)
        if self._is_builder and call.dest != NO_VALUE and not is_platform(call.method.owner):
            self._add_owned(action, call, callee)
        self._add_undescribed(
            action, call, [each.root for each in demands if each.root >= 0 and not each.path]
        )
        if self._is_builder and action.result == 0:
            self._disown(action)
        return action

    def _matched(self, action: Action, index: int, call: Call) -> Action:
        for match in self.names.matches(index):
            is_plain = match.pattern.protocol.ignores_plain_loops and self._is_plain(call)
            if match.pattern.meaning in (Meaning.EXEMPT, Meaning.SUSPECT) or is_plain:
                continue
            if match.pattern.meaning is not Meaning.CONTAINER or self._is_dead_end(match, call):
                self._add_match(action, match, call)
        return action

    def _add_owned(self, action: Action, call: Call, callee: str) -> None:
        """A class that closes what a factory with no body gave it thereby says that it owns that."""
        body = self.body
        found = typed_matches(Form.OWNED_RESULT, call.dest, body, self.protocols, self.program)
        if not found or self.program.body(callee) is not None:
            return
        users = [body.instructions[index] for index in body.users()[call.dest]]
        fields = [each.field for each in users if isinstance(each, Store) and each.base == 0]
        for match in found:
            protocol = match.pattern.protocol
            earlier = [each for each in action.matches if each.pattern.protocol is protocol]
            is_described = any(each.pattern.form is not Form.UNSEEN_RESULT for each in earlier)
            if not is_described and any(protocol in self.owning(field) for field in fields):
                action.matches = [each for each in action.matches if each not in earlier]
                self._add_match(action, match, call)

    def _is_dead_end(self, match: Match, call: Call) -> bool:
        body = self.body
        is_owed = not self.protocols.owed_types.isdisjoint(
            self.program.ancestors(body.types[match.operands[0][1]])
        )
        return (
            is_owed
            and body.kind is not BodyKind.MODEL
            and is_dead_end(match, call, body, self.names, self.program)
        )

    def _add_undescribed(self, action: Action, call: Call, positions: list[int]) -> None:
        """What a call does to the tracked operands for which a protocol has no pattern of its method."""
        program = self.program
        for position in positions:
            value = call.operands[position]
            described = {
                match.pattern.protocol
                for match in action.matches
                for _, each in match.operands
                if each == value
            }
            if is_compiled(call, program):
                for match in compiled_matches(call, position, self.body, self.protocols, program):
                    if match.pattern.protocol not in described:
                        self._add_match(action, match, call)
            is_receiver = position == 0 and call.dispatch is not Dispatch.STATIC
            if is_receiver or not program.is_source(call.method.owner):
                ancestors = program.ancestors(self.body.types[value])
                cautious = [
                    each for each, types in self.protocols.cautious.items() if not types.isdisjoint(ancestors)
                ]
                escapes = sum([each.escape.bit for each in cautious if each not in described])
                action.touches += [(Place(value), escapes)] if escapes else []

    def _add_match(self, action: Action, match: Match, call: Call) -> None:
        """A pattern says all that happens to the objects which it names, whatever the callee may do."""
        pattern, protocol = match.pattern, match.pattern.protocol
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
            action.made = [(at, mask & ~protocol.mask) for at, mask in action.made]
        if pattern.meaning is Meaning.VIEW:
            action.links.append(Link(result, named[0], protocol.mask))
        elif pattern.meaning is Meaning.HOLDER and match.result != NO_VALUE:
            action.links.append(Link(result.then((HELD,)), named[0], protocol.mask))
            action.links.append(Link(result, named[0], protocol.escape.bit))
        elif pattern.meaning is Meaning.GETTER and call.operands and call.dest != NO_VALUE:
            action.links = [Link(result, Place(call.operands[0], (f"{call.method.name}()",)), -1)]
        elif pattern.event.bit & protocol.creations and pattern.result != NO_ROLE:
            action.links += [Link(result, source, protocol.mask & ~protocol.same) for source in named]

    def _is_plain(self, call: Call) -> bool:
        plain = self.body.derived(plain_loop_iterators)
        return call.dest in plain or (bool(call.operands) and call.operands[0] in plain)

    def _disown(self, action: Action) -> None:
        """At `super(inner)`: a class that does not pass `close()` on is no wrapper, whatever it extends."""
        for protocol, closer in self._closers() if action.links else ():
            body = self.program.body(closer)
            if body is None or body.kind is BodyKind.MODEL:
                continue
            places = [THIS, *[link.target for link in action.links if link.target.root == 0]]
            places += [field_of(0, each) for each in _inherited_fields(body)]
            if any(
                _events_below(THIS, self.ask(closer, at)) & protocol.releases & ~protocol.escape.bit
                for at in places
            ):
                continue
            for at, link in enumerate(action.links):
                if link.target == THIS and link.mask & protocol.same:
                    action.links[at] = link._replace(mask=link.mask & ~protocol.mask)
                    action.touches.append((link.source, protocol.escape.bit))


def _inherited_fields(body: Body) -> list[Field]:
    """Those of `this` that the body reads and that its own class does not declare."""
    loads = [each for each in body.instructions if isinstance(each, Load) and each.base == 0]
    return [each.field for each in loads if each.field.owner != body.types[0]]


def _events_below(holder: Place, summary: Summary) -> int:
    mask = 0
    for place, events in summary.touches:
        mask |= events if holder.holds(place) else 0
    return mask


def _bound(touches: Iterable[Touch], operands: tuple[int, ...], dest: int) -> list[Touch]:
    return [(at, mask) for place, mask in touches if (at := bind(place, operands, dest))]


def _united(touches: list[Touch]) -> list[Touch]:
    masks: dict[Place, int] = {}
    for place, mask in touches:
        masks[place] = masks.get(place, 0) | mask
    return list(masks.items())
