"""Where the check of a method starts: the objects on which its events could add up to an error.

Most methods have none, and then no callee is looked at.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Final

from aliascope.analyses.calls.policy import is_followed
from aliascope.analyses.typestate.actions import Actions
from aliascope.analyses.typestate.matching import Match, obligations_of
from aliascope.analyses.typestate.naming import Names
from aliascope.analyses.typestate.places import RESULT, STATIC, Place, field_of
from aliascope.analyses.typestate.protocol import NO_ROLE, Meaning, Protocols
from aliascope.analyses.typestate.summaries import Summaries
from aliascope.analyses.typestate.targets import callee_in
from aliascope.frontend.symbols.model import CONSTRUCTOR, PRIVATE, PROTECTED
from aliascope.frontend.symbols.model import STATIC as STATIC_FLAG
from aliascope.frontend.symbols.types import erased_name, top_level
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import CAPTURE_PREFIX, Field
from aliascope.ir.instructions import NO_VALUE, Call, Dispatch, Load, New, Store
from aliascope.ir.loops import loops_around
from aliascope.ir.program import Program, TargetKind

_DEEPEST_READ: Final = 3
_OWNER_RANGE: Final = 6
"""How far down a factory is searched for a resource inside the closeable object that it gives."""


def starting_places(actions: Actions, entry: list[Match]) -> list[Place]:
    body, program = actions.body, actions.program
    places = [Place(match.result) for match in entry]
    passed: list[tuple[int, Call]] = []
    has_function = any(isinstance(each, New) and actions.function(each.dest) for each in body.instructions)
    for index, each in enumerate(body.instructions):
        if isinstance(each, Call):
            places += _named_by_events(actions.names.matches(index), actions)
            if not each.method.owner.startswith("java.") or program.target(each).kind is TargetKind.FUNCTION:
                passed.append((index, each))
                places += [*_made_by(each, actions), *_given_with_holder(each, actions)]
            if has_function and any(actions.function(value) for value in each.operands[1:] or each.operands):
                places += _visited_by(each, actions)
        elif isinstance(each, Store) and each.field.name.startswith(CAPTURE_PREFIX):
            places += [Place(each.value)] if _has_state(each.field.type, actions.protocols, program) else []
    return [*places, *_passed_twice(passed, actions)]


def _named_by_events(matches: list[Match], actions: Actions) -> Iterator[Place]:
    """An event on a collection alone starts nothing: it is found from the iterator that it would disturb.

    Nor does the release of an object on which no later call can fail.
    """
    for pattern, operands, result in matches:
        protocol = pattern.protocol
        if pattern.meaning is Meaning.EVENT and pattern.event.bit & (protocol.starts or protocol.later or -1):
            is_release = not protocol.starts and bool(protocol.closer) and pattern.names == (protocol.closer,)
            for value in [value for role, value in operands if role != protocol.latest]:
                if not is_release or _has_state(
                    actions.body.types[value], actions.protocols, actions.program
                ):
                    yield Place(value)
            if pattern.result not in (NO_ROLE, protocol.latest):
                yield Place(result)


def _made_by(call: Call, actions: Actions) -> list[Place]:
    """The result, if the callee may have made it and left it in some state."""
    is_constructor = call.method.name == CONSTRUCTOR and call.dispatch is Dispatch.SPECIAL
    result = call.operands[0] if is_constructor else call.dest
    if result == NO_VALUE or not _may_be_made(actions.body.types[result], actions.protocols, actions.program):
        return []
    callee = callee_in(call, actions.body, actions.program)
    ask = actions.ask
    if not _has_state(actions.body.types[result], actions.protocols, actions.program):
        ask = Summaries(actions.protocols, actions.program, actions.body.kind, _OWNER_RANGE).ask
    found = [Place(result)] if ask(callee, Place(0) if is_constructor else Place(RESULT)).made else []
    if is_constructor and result != 0:
        fields = actions.program.cached(_stateful_fields, (actions.protocols, actions.body.types[result]))
        found += [field_of(result, each) for each in fields if not each.flags & STATIC_FLAG]
    return found


def _may_be_made(type_: str, protocols: Protocols, program: Program) -> bool:
    is_named = not protocols.made_types.isdisjoint(program.ancestors(type_))
    return is_named or (not program.is_immutable(type_) and bool(obligations_of(type_, protocols, program)))


def _given_with_holder(call: Call, actions: Actions) -> list[Place]:
    """The collections that a callee gets together with the object that holds them: two ways to one object."""
    body, program = actions.body, actions.program
    places = [
        actions.names.path_of(Place(value))
        for value in call.operands
        if isinstance(body.source(value), Load)
        and not actions.protocols.visited_types.isdisjoint(program.ancestors(body.types[value]))
    ]
    return [place for place in places if place.root in call.operands]


def _visited_by(call: Call, actions: Actions) -> list[Place]:
    """The collections that a callee may go over while it runs a function."""
    body, program, protocols = actions.body, actions.program, actions.protocols
    places: list[Place] = []
    for value in call.operands:
        if not protocols.visited_types.isdisjoint(program.ancestors(body.types[value])):
            places.append(Place(value))
    for field in program.cached(_visited_fields, (protocols, call.method.owner)):
        is_static = bool(field.flags & STATIC_FLAG)
        if is_static or call.dispatch is not Dispatch.STATIC:
            places.append(field_of(STATIC if is_static else call.operands[0], field))
    return places


def _passed_twice(calls: list[tuple[int, Call]], actions: Actions) -> list[Place]:
    """The objects on which two callees, or one that is called again, may act in turn."""
    body, program, protocols = actions.body, actions.program, actions.protocols
    counts: Counter[Place] = Counter()
    for index, call in calls:
        places: list[Place] = []
        for value in call.operands:
            type_ = body.types[value]
            if not protocols.object_types.isdisjoint(program.ancestors(type_)):
                is_variable = not isinstance(body.source(value), Load)
                if _has_state(type_, protocols, program) or call.operands.count(value) > 1:
                    places.append(Place(value))
                elif is_variable and any(_is_final_event(user, actions) for user in body.users()[value]):
                    places += [Place(value)] * 2
            places += [field_of(value, each) for each in _used_fields(call, type_, 0, actions)]
        places += [
            field_of(STATIC, each) for each in _used_fields(call, call.method.owner, STATIC_FLAG, actions)
        ]
        weight = 2 if places and loops_around(body, index) else 1
        for place in places:
            counts[actions.names.path_of(place)] += weight
    return [place for place, count in counts.items() if count > 1 and len(place.path) <= 1]


def _used_fields(call: Call, class_name: str, static: int, actions: Actions) -> list[Field]:
    """The stateful fields of a class, static or not, that a call reads."""
    program = actions.program
    return [
        each
        for each in program.cached(_stateful_fields, (actions.protocols, class_name))
        if each.flags & STATIC_FLAG == static
        and program.cached(_reads, (callee_in(call, actions.body, program), each, _DEEPEST_READ))
    ]


def _reads(key: tuple[str, Field, int], program: Program) -> bool:
    """Whether a method reads the field, itself or through its lambdas and the methods of the field's file."""
    method_id, field, depth = key
    body = program.body(method_id) if method_id and is_followed(method_id, program) else None
    if body is None:
        return False
    callees: list[str] = []
    for each in body.instructions:
        if isinstance(each, Load) and each.field[:2] == field[:2]:
            return True
        if isinstance(each, New) and each.closure:
            callees.append(each.closure)
        elif isinstance(each, Call) and (
            body.kind is BodyKind.DISPATCH or top_level(each.method.owner) == top_level(field.owner)
        ):
            callees.append(callee_in(each, body, program))
    return depth > 0 and any(program.cached(_reads, (callee, field, depth - 1)) for callee in callees)


def _is_final_event(index: int, actions: Actions) -> bool:
    matches = actions.names.matches(index) if isinstance(actions.body.instructions[index], Call) else []
    return any(match.pattern.event.bit & match.pattern.protocol.finals for match in matches)


def _has_state(type_: str, protocols: Protocols, program: Program) -> bool:
    return not protocols.stateful_types.isdisjoint(program.ancestors(type_))


def _stateful_fields(key: tuple[Protocols, str], program: Program) -> tuple[Field, ...]:
    """The fields of a class, with those that it inherits, whose objects its methods may use up."""
    protocols, class_name = key
    return tuple(
        field
        for field in _fields(class_name, program)
        if _has_state(field.type, protocols, program)
        and (not field.flags & (PRIVATE | PROTECTED) or program.cached(_first_events, (protocols, field)))
    )


def _visited_fields(key: tuple[Protocols, str], program: Program) -> tuple[Field, ...]:
    protocols, class_name = key
    fields = _fields(class_name, program)
    return tuple(
        each for each in fields if not protocols.visited_types.isdisjoint(program.ancestors(each.type))
    )


def _fields(class_name: str, program: Program) -> list[Field]:
    owners = (
        sorted(filter(program.is_source, program.ancestors(class_name)))
        if program.is_source(class_name)
        else []
    )
    symbols = [symbol for symbol in map(program.class_symbol, owners) if symbol is not None]
    return [
        Field(each.owner, each.name, erased_name(each.type), each.flags)
        for symbol in symbols
        for each in symbol.fields.values()
    ]


def _first_events(key: tuple[Protocols, Field], program: Program) -> bool:
    """Whether the file that declares a field moves the object in it out of its first state."""
    protocols, field = key
    for body in map(program.body, program.field_users(field._replace(flags=PRIVATE))):
        if body is not None and _moves(field, body, protocols, program):
            return True
    return False


def _moves(field: Field, body: Body, protocols: Protocols, program: Program) -> bool:
    names = Names(body, protocols, program)
    loads = [
        each.dest for each in body.instructions if isinstance(each, Load) and each.field[:2] == field[:2]
    ]
    for value in loads:  # grows while it is walked
        for index in body.users()[value]:
            user = body.instructions[index]
            if not isinstance(user, Call):
                loads += (
                    [user.dest]
                    if user.dest != NO_VALUE and names.first(user.dest) == names.first(value)
                    else []
                )
                continue
            if value != user.operands[0] or user.dispatch is Dispatch.STATIC:
                callee = callee_in(user, body, program)
                summary = Summaries(protocols, program, body.kind, 2).ask(
                    callee, Place(user.operands.index(value))
                )
                if any(mask & protocols.first_events for _, mask in summary.touches):
                    return True
            for pattern, operands, _ in names.matches(index):
                if pattern.event.bit & protocols.first_events and value in [each for _, each in operands]:
                    return True
    return False
