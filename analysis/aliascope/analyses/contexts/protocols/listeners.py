"""Listeners that change the collection which holds them, while it is being iterated to call them.

No method is at fault alone, and the checker's names do not reach into a collection's elements. So three
facts are put together where the listener is added:

- A call *registers* an object: it puts it among the elements of a collection.
- A *notifier* iterates over that collection, calls a method of each element, and then goes on.
- What that call runs on the registered object changes the very same collection.

The checker proves the last two. For the second, the call on the element is replaced by a change.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Final, NamedTuple

from aliascope.analyses.aliases.summary import summary_at
from aliascope.analyses.calls.policy import callee_of
from aliascope.analyses.typestate.actions import bind
from aliascope.analyses.typestate.checker import Checker, check
from aliascope.analyses.typestate.facts import NO_DOUBT, Chain, Entry, Fact, Point, Step, Violation
from aliascope.analyses.typestate.frame import Frame
from aliascope.analyses.typestate.origins import is_exempt
from aliascope.analyses.typestate.places import Place
from aliascope.analyses.typestate.protocol import NO_ROLE, Protocol
from aliascope.frontend.symbols.model import ABSTRACT, FINAL
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import CAPTURE_PREFIX, ELEMENTS, KEYS, STRUCTURE, Field
from aliascope.ir.instructions import NO_VALUE, Call, Constant, Copy, Dispatch, Instruction, Load, New, Store
from aliascope.ir.program import Program

_DEEPEST_USE: Final = 4
_COLLECTION: Final = 0
"""The first role of a protocol over elements."""


class Hop(NamedTuple):
    """One instruction on the way down to the use of a value."""

    body: Body
    position: int
    operands: tuple[int, ...]
    """What becomes the parameters of the next body. For a store, its base."""

    @property
    def point(self) -> Point:
        return Point(self.body.id, self.position)


class Notifier(NamedTuple):
    place: Place
    way: tuple[Hop, ...]
    """Down to the call on the element."""
    violation: Violation
    """What a change at that call would be."""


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
    def __init__(
        self, program: Program, checker: Checker, protocol: Protocol, nest_of: Callable[[str], list[Body]]
    ) -> None:
        self._program = program
        self._checker = checker
        self._protocol = protocol
        self._nest_of = nest_of
        self._calls = checker.tabulation(program)
        self._hazards: dict[str, list[Hazard]] = {}

    def hazards(self, body: Body) -> list[Hazard]:
        if body.id not in self._hazards:
            self._hazards[body.id] = [
                hazard
                for value, made in self._candidates(body)
                for hazard in self._registered(body, value, made)
            ]
        return self._hazards[body.id]

    def firing(self, body: Body, after: int, place: Place, notifier: Notifier) -> int | None:
        """The first call after this index that has the notifier go over the collection at the place."""
        frame, first = self._frame(body), notifier.way[0]
        places = self._aliases(frame, place)
        if first.body.id == body.id:
            return first.position if first.position > after and notifier.place in places else None
        for index, action in frame.actions.at.items():
            iterated = [at for at, mask in action.touches if mask & self._protocol.creations]
            is_iterated = any(not places.isdisjoint(self._aliases(frame, at)) for at in iterated)
            if index > after and is_iterated and self._leads_to(action.callee, first.body.id, 2):
                return index
        return None

    def is_local(self, body: Body, place: Place) -> bool:
        return isinstance(self._frame(body).source(place.root), New)

    def outer_places(self, body: Body, place: Place) -> list[Place]:
        """The names that the body's callers have for the place."""
        return sorted(
            [at for at in self._aliases(self._frame(body), place) if at.root < body.parameter_count]
        )

    def _candidates(self, body: Body) -> list[tuple[int, New]]:
        """The objects of known class that are passed to a call which may add to a collection."""
        made = {each.dest: each for each in body.instructions if isinstance(each, New)}
        if body.has_receiver and "#" not in body.id:
            made[0] = New(0, body.types[0])
        found: dict[int, New] = {}
        for instruction in body.instructions if made else ():
            if isinstance(instruction, Copy) and instruction.value in made:
                made[instruction.dest] = made[instruction.value]
            elif isinstance(instruction, Call):
                arguments = instruction.operands[instruction.dispatch is not Dispatch.STATIC :]
                for new in [made[value] for value in arguments if value in made]:
                    is_own = new.closure or self._program.is_source(new.type)
                    if is_own and self._changed_by(callee_of(instruction, self._program)):
                        found[new.dest] = new
        return list(found.items())

    def _changed_by(self, method: str) -> list[Place]:
        touches = self._program.summary(self._checker.traffic, method).touches
        return [place for place, mask in touches if mask & self._protocol.blamed]

    def _methods_of(self, made: New) -> list[str]:
        if made.closure:
            return [made.closure]
        program = self._program
        symbols = [program.class_symbol(name) for name in sorted(program.ancestors(made.type))]
        own = [symbol for symbol in symbols if symbol is not None and program.is_source(symbol.name)]
        return [method.id for symbol in own for overloads in symbol.methods.values() for method in overloads]

    def _uses(self, body: Body, value: int, depth: int) -> Iterator[tuple[Hop, ...]]:
        """The ways down to where the value is put among elements, is called, or is passed to a function."""
        copies = {value}
        for index, use in enumerate(body.instructions):
            if isinstance(use, Copy) and use.value in copies:
                copies.add(use.dest)
            elif isinstance(use, Store) and use.value in copies and use.field in (ELEMENTS, KEYS):
                yield (Hop(body, index, (use.base,)),)
            elif isinstance(use, Call) and not copies.isdisjoint(use.operands):
                hop = Hop(body, index, use.operands)
                if use.dispatch is Dispatch.VIRTUAL and use.operands[0] in copies:
                    yield (hop,)
                elif depth and (callee := self._program.body(callee_of(use, self._program))):
                    for position, operand in enumerate(use.operands[: callee.parameter_count]):
                        if operand in copies:
                            yield from [(hop, *rest) for rest in self._uses(callee, position, depth - 1)]

    def _registered(self, body: Body, listener: int, made: New) -> Iterator[Hazard]:
        ways = [
            way
            for way in self._uses(body, listener, _DEEPEST_USE)
            if len(way) > 1 and isinstance(way[-1].body.instructions[way[-1].position], Store)
        ]
        changed = (
            [name for method in self._methods_of(made) for name in self._changed_by(method)] if ways else []
        )
        for way in ways if changed else ():
            field = self._field_on(way)
            if any(field is None or _ends_in(name, field) or _is_capture(name) for name in changed):
                yield from self._hazards_of(listener, made, way, field)

    def _hazards_of(
        self, listener: int, made: New, way: tuple[Hop, ...], field: Field | None
    ) -> Iterator[Hazard]:
        body, place = way[0].body, self._lift(Place(0), way)
        if place is None or (field is None and (place.path or not self.is_local(body, place))):
            return
        frame = self._frame(body)
        places = self._aliases(frame, place)
        for notifier in self._notifiers(body, place, field):
            callback = self._callback(made, notifier.way[-1])
            names = [
                name
                for name in self._changed_by(callback)
                if not places.isdisjoint(self._aliases(frame, bind(name, (listener,), NO_VALUE)))
                or (name.root > 0 and self._is_passed(name, notifier))
            ]
            change = self._change(callback, names, notifier) if names else ()
            if change and not self._is_guarded(change, field) and not self._is_reported(change, notifier):
                registration = tuple([hop.point for hop in way])
                yield Hazard(place, field.name if field else "", registration, notifier, change)

    def _notifiers(self, registrar: Body, place: Place, field: Field | None) -> Iterator[Notifier]:
        bodies = [registrar] if field is None else self._nest_of(field.owner)
        for body in bodies:
            if field is not None and not any(self._reads(each, field) for each in body.instructions):
                continue
            frame = self._frame(body)
            for collection, way, violation in self._notifications(frame):
                origins = frame.reach.origins(frame.actions.spot(Place(collection)), self._protocol.mask)
                for origin in origins:
                    if origin == place if field is None else _ends_in(origin, field):
                        start = Step((way[0].point,), None, ((_COLLECTION, collection),), 0)
                        if not is_exempt(
                            violation._replace(trail=(start,)), self._checker.protocols, self._program
                        ):
                            yield Notifier(origin, way, violation)

    def _reads(self, instruction: Instruction, field: Field) -> bool:
        if isinstance(instruction, Call) and instruction.method.owner == field.owner:
            got = self._program.summary(self._checker.traffic, callee_of(instruction, self._program)).result
            return got is not None and _ends_in(got, field)
        return isinstance(instruction, Load) and instruction.field == field

    def _notifications(self, frame: Frame) -> Iterator[tuple[int, tuple[Hop, ...], Violation]]:
        """Each collection whose elements are called, in a loop here or in a model such as `forEach`."""
        body, actions = frame.body, frame.actions
        for collection, element in self._loops(frame):
            for way in self._uses(body, element, 2):
                is_call = isinstance(way[-1].body.instructions[way[-1].position], Call)
                if is_call and (violation := self._if_changed(body, way[0].position, collection)):
                    yield collection, way, violation
        for index, action in actions.at.items():
            call, model = body.instructions[index], self._program.body(action.callee)
            if isinstance(call, Call) and model is not None and model.kind is BodyKind.MODEL:
                function = actions.first(call.operands[-1]) if call.operands else NO_VALUE
                if closure := self._program.body(actions.closures.get(function, "")):
                    for position, violation in self._applications(model):
                        for way in self._uses(closure, position, 2):
                            yield call.operands[0], (Hop(body, index, (function,)), *way), violation

    def _applications(self, model: Body) -> Iterator[tuple[int, Violation]]:
        """As which of its function's parameters a model passes each element."""
        frame = self._frame(model)
        for collection, element in self._loops(frame):
            for index, call in enumerate(model.instructions):
                if isinstance(call, Call) and call.dispatch is Dispatch.FUNCTION:
                    violation = self._if_changed(model, index, collection)
                    if violation is not None and element in call.operands:
                        yield call.operands.index(element), violation

    def _loops(self, frame: Frame) -> list[tuple[int, int]]:
        """Each iterated collection, with the value of its element."""
        protocol, first = self._protocol, frame.actions.first
        matches = [m for action in frame.actions.at.values() for m in action.matches if m.operands]
        events = [match for match in matches if match.pattern.event.bit & protocol.mask]
        sources = {m.result: m.operands[0][1] for m in events if m.pattern.event.bit & protocol.creations}
        return [
            (sources[first(match.operands[0][1])], match.result)
            for match in events
            if match.pattern.result == protocol.latest and first(match.operands[0][1]) in sources
        ]

    def _if_changed(self, body: Body, index: int, collection: int) -> Violation | None:
        change = Store(body.instructions[index].dest, collection, STRUCTURE, NO_VALUE)
        changed = replace(
            body, instructions=(*body.instructions[:index], change, *body.instructions[index + 1 :])
        )
        violations = check(Frame(changed, self._program, self._checker.traffic), self._protocol, self._calls)
        return next((each for each in violations if each.mark == (Point(body.id, index),)), None)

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
        sources = enumerate(map(self._frame(call.body).source, call.operands))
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
        result = self._calls.enter(callback, protocol, entry, violation.mark[0])
        for fact, _, thrown, _, _ in result.outcomes if result else ():
            if fact.state in violation.error.states and fact.doubt == NO_DOUBT and not thrown:
                return fact.mark
        return ()

    def _is_passed(self, name: Place, notifier: Notifier) -> bool:
        """Whether the notifier itself hands the listener the way to the collection."""
        return notifier.place in self._aliases(
            self._frame(notifier.way[0].body), self._lift(name, notifier.way)
        )

    def _is_guarded(self, change: Chain, field: Field | None) -> bool:
        """Whether the collection's class consults a flag or counter, which may say that it is notifying."""
        bodies = [self._program.body(point.method) for point in change[1:]]
        return field is not None and any(
            isinstance(load, Load)
            and load.field.owner == field.owner
            and load.field.type in ("boolean", "int")
            and not load.field.flags & FINAL
            for body in bodies
            if body is not None
            for load in body.instructions
        )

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
            place = self._frame(hop.body).actions.spot(bound)
            if hop is not way[0] and place.root >= hop.body.parameter_count:
                return None
        return place

    def _field_on(self, way: tuple[Hop, ...]) -> Field | None:
        """The field from which the collection of a registration is read."""
        position = 0
        for hop in reversed(way):
            frame = self._frame(hop.body)
            position = frame.actions.first(hop.operands[position])
            if (source := frame.source(position)) is not None:
                return _field_read(source, self._program)
        return None

    def _aliases(self, frame: Frame, place: Place | None) -> set[Place]:
        return (
            set()
            if place is None
            else set(frame.reach.origins(frame.actions.spot(place), self._protocol.same))
        )

    def _frame(self, body: Body) -> Frame:
        frame = self._calls.frame(body.id)
        assert frame is not None
        return frame


def _field_read(instruction: Instruction, program: Program) -> Field | None:
    if isinstance(instruction, Load):
        return None if instruction.field.is_ghost else instruction.field
    return summary_at(instruction, program).getter_of if isinstance(instruction, Call) else None


def _ends_in(place: Place, field: Field) -> bool:
    return place.path[-1:] in ((field.name,), (f"{field.owner}.{field.name}",))


def _is_capture(place: Place) -> bool:
    return any(step.startswith(CAPTURE_PREFIX) for step in place.path[-1:])
