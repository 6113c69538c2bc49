"""Listeners that change the collection which holds them, while it is being iterated to call them.

No method is at fault alone, and the checker's names do not reach into a collection's elements. So three
facts are put together where the listener is added:

- A call *registers* an object: it puts it among the elements of a collection.
- A *notifier* iterates over that collection, calls a method of each element, and then goes on.
- What that call runs on the registered object changes the very same collection.

The checker proves the last two. For the second, the call on the element is replaced by a change.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Final, NamedTuple

from aliascope.analyses.aliases.summary import summary_at
from aliascope.analyses.calls.policy import callee_of
from aliascope.analyses.contexts.protocols.ways import Hop, ways_to_calls, ways_to_elements
from aliascope.analyses.feasibility.footprints import field_name, footprint_of
from aliascope.analyses.fields.contents import users_of
from aliascope.analyses.typestate.actions import Actions
from aliascope.analyses.typestate.callee_paths import is_on_every_path
from aliascope.analyses.typestate.cases import Cases
from aliascope.analyses.typestate.checker import Checker, candidates_in
from aliascope.analyses.typestate.facts import UNGUARDED, Chain, Entry, Fact, Point, Step, Violation
from aliascope.analyses.typestate.frame import Frame
from aliascope.analyses.typestate.open_questions import touched_by
from aliascope.analyses.typestate.origins import is_exempt
from aliascope.analyses.typestate.places import Place, bind
from aliascope.analyses.typestate.protocol import NO_ROLE, Protocol
from aliascope.analyses.typestate.reach import Reach
from aliascope.analyses.typestate.summaries import actions_in
from aliascope.frontend.symbols.model import ABSTRACT, FINAL
from aliascope.frontend.symbols.types import is_reference
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import CAPTURE_PREFIX, STRUCTURE, Field
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Constant,
    Dispatch,
    Instruction,
    Load,
    New,
    Return,
    Store,
)
from aliascope.ir.loops import loops_of
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program

_COLLECTION: Final = 0
"""The first role of a protocol over elements."""


class Notifier(NamedTuple):
    place: Place
    way: tuple[Hop, ...]
    """Down to the call on the element."""
    violation: Violation
    """What a change at that call would be."""


class _Visit(NamedTuple):
    """A loop that calls the elements of a collection. It may be that of a model."""

    place: Place
    collection: int
    way: tuple[Hop, ...]
    loop: Body
    call: int
    iterated: int
    """The collection, as the body with the loop has it."""


class Hazard(NamedTuple):
    place: Place
    """The collection, as the registering method names it."""
    name: str
    """Its field. Empty for a local variable."""
    registration: Chain
    notifier: Notifier
    change: Chain
    """From the listener's method down."""


def element_protocols(checker: Checker) -> list[Protocol]:
    return [each for each in checker.protocols.all if each.latest != NO_ROLE and each.blamed]


class Listeners:
    def __init__(self, program: Program, checker: Checker, protocol: Protocol) -> None:
        self._program = program
        self._checker = checker
        self._protocol = protocol
        self._protocols = checker.protocols
        self._actions: dict[str, Actions] = {}
        self._local_visits: dict[Place, list[_Visit]] = {}

    def hazards(self, body: Body) -> list[Hazard]:
        return self._program.cached(_hazards, (self._checker, self._protocol, body.id))

    def find_hazards(self, body: Body) -> list[Hazard]:
        candidates = self._candidates(body)
        return [hazard for value, made in candidates for hazard in self._registered(body, value, made)]

    def find_visits(self, bodies: list[Body], is_wanted: Callable[[Place], bool]) -> list[_Visit]:
        return [
            visit._replace(place=origin)
            for body in bodies
            for visit in self._notifications(body)
            for origin in sorted(self._aliases(body, visit.place))
            if is_wanted(origin)
        ]

    def firing(self, body: Body, after: int, place: Place, notifier: Notifier) -> int | None:
        """The first call after this index that has the notifier go over the collection at the place."""
        places, first = self._aliases(body, place), notifier.way[0]
        if first.body.id == body.id:
            return first.position if first.position > after and notifier.place in places else None
        for index, action in list(self._in(body).at.items()):
            iterated = [at for at, mask in action.touches if mask & self._protocol.creations]
            is_iterated = any(not places.isdisjoint(self._aliases(body, at)) for at in iterated)
            if index > after and is_iterated and self._leads_to(action.callee, first.body.id, 2):
                return index
        return None

    def is_local(self, body: Body, place: Place) -> bool:
        return isinstance(body.source(place.root), New)

    def outer_places(self, body: Body, place: Place) -> list[Place]:
        """The names that the body's callers have for the place."""
        return sorted([at for at in self._aliases(body, place) if at.root < body.parameter_count])

    def _candidates(self, body: Body) -> list[tuple[int, New]]:
        """The objects whose class is known, and is the workspace's own."""
        made = [each for each in body.instructions if isinstance(each, New)]
        if body.has_receiver and not MethodId.parse(body.id).part:
            made.append(New(0, body.types[0]))
        return [(each.dest, each) for each in made if each.closure or self._program.is_source(each.type)]

    def _may_name(self, callback: str, field: Field) -> bool:
        reads = footprint_of(callback, self._program).reads
        return field_name(field) in reads or any(f".{CAPTURE_PREFIX}" in each for each in reads)

    def _changed_by(self, method: str) -> tuple[Place, ...]:
        return touched_by(method, self._protocol.blamed, self._protocols, self._program)

    def _registered(self, body: Body, listener: int, made: New) -> Iterator[Hazard]:
        for way in ways_to_elements(body, listener, self._program):
            is_plain = len(way) > 1 and self._is_unconditional([hop.point for hop in way[:-1]])
            place = self._lift(Place(0), way) if is_plain else None
            field = None if place is None else self._field_on(way)
            if place is not None and (field is not None or (not place.path and self.is_local(body, place))):
                yield from self._hazards_of(listener, made, way, place, field)

    def _hazards_of(
        self, listener: int, made: New, way: tuple[Hop, ...], place: Place, field: Field | None
    ) -> Iterator[Hazard]:
        body = way[0].body
        for visit in self._visits(body, place, field):
            callback = self._callback(made, visit.way[-1])
            if field is not None and not self._may_name(callback, field):
                continue
            changed = [
                each
                for each in self._changed_by(callback)
                if field is None or _ends_in(each, field) or _is_capture(each)
            ]
            notifier = self._notifier(visit) if changed else None
            if notifier is None:
                continue
            places = self._aliases(body, place)
            names = [
                name
                for name in changed
                if not places.isdisjoint(self._aliases(body, bind(name, (listener,), NO_VALUE)))
                or (name.root > 0 and self._is_passed(name, notifier))
            ]
            if (
                names
                and (change := self._change(callback, names, notifier))
                and not self._is_reported(change, notifier)
            ):
                registration = tuple([hop.point for hop in way])
                yield Hazard(place, field.name if field else "", registration, notifier, change)

    def _visits(self, registrar: Body, place: Place, field: Field | None) -> list[_Visit]:
        if field is not None:
            return self._program.cached(_field_visits, (self._checker, self._protocol, field))
        if place not in self._local_visits:
            self._local_visits[place] = self.find_visits([registrar], lambda origin: origin == place)
        return self._local_visits[place]

    def _notifier(self, visit: _Visit) -> Notifier | None:
        """None unless a change at the call on the element would be a violation."""
        violation = self._if_changed(visit.loop, visit.call, visit.iterated)
        if violation is None:
            return None
        start = Step((visit.way[0].point,), None, ((_COLLECTION, visit.collection),), 0)
        if is_exempt(violation._replace(trail=(start,)), self._protocols, self._program):
            return None
        return Notifier(visit.place, visit.way, violation)

    def _notifications(self, body: Body) -> Iterator[_Visit]:
        """Each collection whose elements are called, in a loop here or in a model such as `forEach`."""
        program, actions = self._program, self._in(body)
        for collection, element in self._loops(body):
            for way in ways_to_calls(body, element, program):
                yield _Visit(Place(collection), collection, way, body, way[0].position, collection)
        for index, call in enumerate(body.instructions):
            if not (
                isinstance(call, Call) and call.operands and isinstance(body.source(call.operands[-1]), New)
            ):
                continue
            function = call.operands[-1]
            closure = program.body(actions.function(function))
            model = program.body(callee_of(call, program)) if closure else None
            if closure is None or model is None or model.kind is not BodyKind.MODEL:
                continue
            for iterated, element in self._loops(model):
                for at, inner in enumerate(model.instructions):
                    if (
                        isinstance(inner, Call)
                        and inner.dispatch is Dispatch.FUNCTION
                        and element in inner.operands
                    ):
                        for way in ways_to_calls(closure, inner.operands.index(element), program):
                            whole = (Hop(body, index, (function,)), *way)
                            yield _Visit(
                                Place(call.operands[0]), call.operands[0], whole, model, at, iterated
                            )

    def _loops(self, body: Body) -> list[tuple[int, int]]:
        """Each iterated collection, with the value of its element."""
        protocol, names = self._protocol, self._in(body).names
        calls = (
            [at for at, each in enumerate(body.instructions) if isinstance(each, Call)]
            if loops_of(body)
            else []
        )
        events = [
            m for at in calls for m in names.matches(at) if m.operands and m.pattern.event.bit & protocol.mask
        ]
        sources = {m.result: m.operands[0][1] for m in events if m.pattern.event.bit & protocol.creations}
        return [
            (sources[names.first(match.operands[0][1])], match.result)
            for match in events
            if match.pattern.result == protocol.latest and names.first(match.operands[0][1]) in sources
        ]

    def _if_changed(self, body: Body, index: int, collection: int) -> Violation | None:
        change = Store(body.instructions[index].dest, collection, STRUCTURE, NO_VALUE)
        changed = replace(
            body, instructions=(*body.instructions[:index], change, *body.instructions[index + 1 :])
        )
        actions = actions_in(changed, self._protocols, self._program)
        actions.track([Place(collection)])
        reach = Reach(actions, [])
        found = candidates_in(
            Frame(actions, reach), self._protocol, reach.suspects(self._protocol)
        ).violations
        return next((each for each in found if each.mark == (Point(body.id, index),)), None)

    def _callback(self, made: New, hop: Hop) -> str:
        program, call = self._program, hop.body.instructions[hop.position]
        if not isinstance(call, Call) or not program.may_extend(
            made.type, call.receiver_type or call.method.owner
        ):
            return ""
        if not made.closure:
            return program.exact_callee(made.type, call.method)
        return (
            made.closure
            if any(each.flags & ABSTRACT for each in program.declarations(call.method)[:1])
            else ""
        )

    def _change(self, callback: str, names: list[Place], notifier: Notifier) -> Chain:
        """Where the callback, run in the middle of the iteration, leaves the collection changed."""
        protocol, violation, call = self._protocol, notifier.violation, notifier.way[-1]
        sources = enumerate(map(call.body.source, call.operands))
        constants = [(at, each.literal or 0) for at, each in sources if isinstance(each, Constant)]
        during = next(step for step in violation.trail if step.event and step.event.bit & protocol.creations)
        assert during.event is not None
        marked = next(
            at for at, step in enumerate(violation.trail) if step.event and step.chain == violation.mark
        )
        state = violation.trail[marked - 1].state
        roles = [frozenset(names if role == _COLLECTION else []) for role in range(len(protocol.roles))]
        entry = Entry(
            Fact(tuple(roles), during.event.creates, state), tuple([(at, (n, n)) for at, n in constants])
        )
        result = Cases(self._protocols, self._program).enter(callback, protocol, entry, violation.mark[0])
        for outcome in result.outcomes if result else ():
            fact = outcome.fact
            is_changed = (
                fact.state in violation.error.states and fact.guard == UNGUARDED and not outcome.thrown
            )
            if (
                is_changed
                and self._is_unconditional(fact.mark)
                and not self._is_deferred(fact.mark, notifier)
            ):
                return fact.mark
        return ()

    def _is_unconditional(self, chain: Sequence[Point]) -> bool:
        """Whether the calls between the first and the last are always made, whatever the objects' state."""
        bodies = [self._program.body(point.method) for point in chain]
        written = [
            (body, point)
            for body, point in zip(bodies, chain, strict=True)
            if body and body.kind is not BodyKind.MODEL
        ]
        return all(
            body.kind is not BodyKind.DISPATCH and is_on_every_path(body, point.instruction)
            for body, point in written[1:-1]
        )

    def _is_deferred(self, change: Chain, notifier: Notifier) -> bool:
        """Whether the way to the change consults a field that is set as the notifier starts."""
        program, notifying = self._program, notifier.way[0].body
        setters = [notifying, *filter(None, map(program.body, program.callers(notifying.id)))]
        stores = [
            each.field
            for body in setters
            for each in body.instructions
            if isinstance(each, Store) and not is_reference(each.field.type)
        ]
        bodies = [self._program.body(point.method) for point in change]
        return any(
            isinstance(load, Load)
            and load.field in stores
            and not load.field.is_ghost
            and not load.field.flags & FINAL
            for body in bodies
            if body is not None
            for load in body.instructions
        )

    def _is_passed(self, name: Place, notifier: Notifier) -> bool:
        """Whether the notifier itself hands the listener the way to the collection."""
        return notifier.place in self._aliases(notifier.way[0].body, self._lift(name, notifier.way))

    def _is_reported(self, change: Chain, notifier: Notifier) -> bool:
        violations = self._checker.violations(notifier.way[0].body.id, self._program)
        return any(change[0] in violation.mark for violation in violations)

    def _leads_to(self, method: str, notifier: str, depth: int) -> bool:
        body = self._program.body(method) if depth and method != notifier else None
        calls = [each for each in body.instructions if isinstance(each, Call)] if body else []
        return method == notifier or any(
            self._leads_to(callee_of(call, self._program), notifier, depth - 1) for call in calls
        )

    def _lift(self, place: Place, way: tuple[Hop, ...]) -> Place | None:
        """A place in the terms of the last hop's operands, in those of the first hop's body."""
        for hop in reversed(way):
            bound = bind(place, hop.operands, NO_VALUE)
            if bound is None:
                return None
            place = self._in(hop.body).names.path_of(bound)
            if hop is not way[0] and place.root >= hop.body.parameter_count:
                return None
        return place

    def _field_on(self, way: tuple[Hop, ...]) -> Field | None:
        """The field from which the collection of a registration is read."""
        position = 0
        for hop in reversed(way):
            position = self._in(hop.body).names.first(hop.operands[position])
            if (source := hop.body.source(position)) is not None:
                return _field_read(source, self._program)
        return None

    def _aliases(self, body: Body, place: Place | None) -> set[Place]:
        if place is None:
            return set()
        actions = self._in(body)
        actions.track([place])
        return set(Reach(actions, []).origins(actions.names.path_of(place), self._protocol.same))

    def _in(self, body: Body) -> Actions:
        if body.id not in self._actions:
            self._actions[body.id] = actions_in(body, self._protocols, self._program)
        return self._actions[body.id]


def _hazards(key: tuple[Checker, Protocol, str], program: Program) -> list[Hazard]:
    checker, protocol, method = key
    body = program.body(method)
    return Listeners(program, checker, protocol).find_hazards(body) if body else []


def _field_visits(key: tuple[Checker, Protocol, Field], program: Program) -> list[_Visit]:
    checker, protocol, field = key
    listeners = Listeners(program, checker, protocol)
    return listeners.find_visits(_readers(field, program), lambda origin: _ends_in(origin, field))


def _readers(field: Field, program: Program) -> list[Body]:
    """The bodies in the field's own file that load it, and the methods of its class that call its getter."""
    users = users_of(field, program, False)
    getters = [each.id for each in users if _returns(each, field)]
    symbol = program.class_symbol(field.owner) if getters else None
    methods = (
        [program.body(each.id) for overloads in symbol.methods.values() for each in overloads]
        if symbol
        else []
    )
    callers = [
        body
        for body in methods
        if body and any(isinstance(each, Call) and each.method.id in getters for each in body.instructions)
    ]
    return list({each.id: each for each in (*users, *callers)}.values())


def _returns(body: Body, field: Field) -> bool:
    results = [
        each.value for each in body.instructions if isinstance(each, Return) and each.value != NO_VALUE
    ]
    return any(isinstance(load := body.source(value), Load) and load.field == field for value in results)


def _field_read(instruction: Instruction, program: Program) -> Field | None:
    if isinstance(instruction, Load):
        return None if instruction.field.is_ghost else instruction.field
    return summary_at(instruction, program).getter_of if isinstance(instruction, Call) else None


def _ends_in(place: Place, field: Field) -> bool:
    return place.path[-1:] in ((field.name,), (f"{field.owner}.{field.name}",))


def _is_capture(place: Place) -> bool:
    return any(step.startswith(CAPTURE_PREFIX) for step in place.path[-1:])
