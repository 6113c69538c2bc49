"""Changes to a constant, default or cached object that a method or an object has taken as its own.

Shared state is often changed on purpose, so there must be a sign that the code takes the object for its
own: it picks it as one of several values, keeps it in an instance field, or hands it on as its result after
the change.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from aliascope.analyses.fields.calls import DEPTH, NEAR, Point
from aliascope.analyses.fields.contents import (
    passed_for,
    stored_in,
)
from aliascope.analyses.fields.library import is_call_in, is_class_in, is_data, is_method_in
from aliascope.analyses.fields.order import may_follow
from aliascope.analyses.fields.paths import Subject, holder_among
from aliascope.analyses.fields.places import Place, place_of, steps_to_place
from aliascope.analyses.fields.shared import (
    Shared,
    has_contents,
    is_changed_by_name,
    is_declared,
    is_default,
    is_fluent,
    is_given_to_new,
    is_one_of_many,
    is_read_by_name,
    shared_source,
    shared_value,
)
from aliascope.analyses.fields.sources import Source, SourceKind, roots_of
from aliascope.analyses.fields.tracking import (
    aliases_of,
    changes_of,
    is_assigned_once,
    is_lazy_store,
    is_mutable_data,
    is_worked_on,
    only_changes,
    reaches,
    reaches_load,
)
from aliascope.analyses.fields.uses import Seed, Use, UseKind, may_be_changed, uses_of
from aliascope.frontend.symbols.types import VOID, names_in_descriptor, top_level
from aliascope.ir.body import STATIC_INITIALIZER, Body
from aliascope.ir.fields import ELEMENTS, POSITION, Field
from aliascope.ir.instructions import NO_VALUE, Call, Constant, Copy, Dispatch, Load, New, Store
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program


class SharedChange(NamedTuple):
    value: int
    shared: Shared
    change: Use


def shared_changes(body: Body, is_named: Callable[[int], bool], program: Program) -> Iterator[SharedChange]:
    """The first one for each object. `is_named` says whether a value is assigned to a local variable."""
    if MethodId.parse(body.id).name == STATIC_INITIALIZER:
        return
    found: set[Point | tuple[Field, ...]] = set()
    for made in body.instructions:
        if (
            not isinstance(made, Call | Load)
            or made.dest == NO_VALUE
            or not is_mutable_data(body.types[made.dest], program)
            or not is_worked_on(body, made.dest, program)
        ):
            continue
        value = made.dest
        for each in (
            *_in_local(body, value, is_named, program),
            *_in_field(body, value, program),
            *_borrowed(body, value, program),
        ):
            if found.isdisjoint((each.shared.fields, each.change.steps[0])):
                found.update((each.shared.fields, each.change.steps[0]))
                yield each


def _in_field(body: Body, value: int, program: Program) -> Iterator[SharedChange]:
    """An instance field that starts as a shared object."""
    load = body.source(value)
    if isinstance(load, Call):
        yield from _behind_getter(body, load, program)
    if not isinstance(load, Load) or load.base == NO_VALUE or not is_declared(load.field):
        return
    is_near = is_data(load.field.type, program) or top_level(load.field.owner) == top_level(
        MethodId.parse(body.id).owner
    )
    if not is_near or not may_be_changed(body, value, program):
        return
    for shared in program.cached(_shared_in, load.field):
        for change in _changes(body, value, program):
            subject = reaches_load(
                body, value, shared.steps[-1], Subject(frozenset(), is_plain=True), program
            )
            if subject is not None and reaches(body, value, change, subject, program):
                yield SharedChange(value, shared, change)


def _borrowed(body: Body, value: int, program: Program) -> Iterator[SharedChange]:
    """Another object's collection, or else a new one, is added to and used, and is never put back.

    The new one shows that the method wants a collection of its own.
    """
    made = body.source(value)
    if not isinstance(made, Call) or not is_class_in("container", body.types[value], program):
        return
    is_looked_up = is_call_in("falls_back", made, program) and len(made.operands) == 3  # `getOrDefault`
    others = [root for alias in aliases_of(body, value) for root in roots_of(body, alias)]
    fresh = [
        each for each in (made.operands[2:] if is_looked_up else others) if isinstance(body.source(each), New)
    ]
    if not fresh or any(_is_stored_alone(body, each, program) for each in fresh):
        return
    place = place_of(body, made.operands[0] if is_looked_up else value, program)
    if is_looked_up:
        place = Place(place.root, (*place.fields, ELEMENTS))
    is_older = place.root == NO_VALUE or body.source(place.root) is None
    declared = [each for each in place.fields if is_declared(each)]
    if not is_older or not declared:
        return
    uses = uses_of(body, [Seed(value)], program)
    if any(use.kind is UseKind.UNKNOWN or _puts_back(use, place) for use in uses):
        return
    changed = {use.instruction for use in uses if use.kind is UseKind.CHANGED}
    steps = (*steps_to_place(body, value, program), Point(body.id, body.definitions()[value]))
    for change in [use for use in uses if use.kind is UseKind.CHANGED]:
        is_used = any(
            use.instruction not in changed and may_follow(body, change.instruction, use.instruction)
            for use in uses
        )
        is_added = is_used and is_method_in("adds", change.operation, program)
        if is_added and reaches(body, value, change, Subject(frozenset([value]), is_plain=True), program):
            yield SharedChange(value, Shared((declared[-1],), place.fields[-1].is_ghost, steps), change)


def _is_stored_alone(body: Body, value: int, program: Program) -> bool:
    """Whether a new collection is put somewhere before it joins the other: it then fills the gap."""
    return any(
        use.kind in (UseKind.HELD, UseKind.STORED, UseKind.UNKNOWN)
        and roots_of(body, use.value) == [value]
        and not is_call_in("falls_back", body.instructions[use.instruction], program)
        for use in uses_of(body, [Seed(value)], program, depth=NEAR)
    )


def _puts_back(use: Use, place: Place) -> bool:
    return use.kind in (UseKind.HELD, UseKind.STORED) and use.position.outer[-1][:2] == place.fields[-1][:2]


def _behind_getter(body: Body, call: Call, program: Program) -> Iterator[SharedChange]:
    value = call.dest
    if not program.is_source(call.method.owner) or not is_data(body.types[value], program):
        return
    place = place_of(body, value, program) if may_be_changed(body, value, program) else Place(value)
    if place.root == NO_VALUE or not place.fields or not is_declared(place.fields[-1]):
        return
    # If it is ever replaced, a setter may have run on this object.
    if is_assigned_once(place.fields[-1], program):
        for shared in program.cached(_shared_in, place.fields[-1]):
            steps = (*shared.steps, *steps_to_place(body, value, program))
            for change in _changes(body, value, program):
                if reaches(body, value, change, Subject(frozenset([value]), is_plain=True), program):
                    yield SharedChange(value, shared._replace(steps=steps), change)


def _shared_in(field: Field, program: Program) -> tuple[Shared, ...]:
    """The shared objects that the field's own file stores in it, where it does not plainly mean to share
    them."""
    found: list[Shared] = []
    sources = [each for each in _taken_by(field, program) if each.kind is not SourceKind.NULL]
    for source in sources:
        shared = shared_source(source, program)
        if shared is None or not is_default(shared, field.type, program):
            continue
        has_others = any(each.field != source.field for each in sources)
        if is_data(field.type, program):
            is_own = has_others or len(shared.fields) > 1 or not is_changed_by_name(shared, program)
            is_own &= has_others or has_contents(shared, program) or is_read_by_name(shared, source, program)
        else:
            is_own = (has_others or is_one_of_many(field.type, program)) and not is_changed_by_name(
                shared, program
            )
        if is_own:
            found.append(shared)
    return tuple(found)


def _taken_by(field: Field, program: Program) -> list[Source]:
    """The sources of its stores, and what one constructor passes to another for it."""
    found = list(stored_in(field, program))
    for source in [each for each in found if each.kind is SourceKind.PARAMETER]:
        found += [each.passing(*source.steps) for each in passed_for(source, program)]
    return found


def _in_local(
    body: Body, value: int, is_named: Callable[[int], bool], program: Program
) -> Iterator[SharedChange]:
    is_chosen = _is_chosen(body, value, program)
    is_chained = any(is_fluent(body, index, value) for index in body.users()[value])
    is_given = is_given_to_new(body, value, program)
    if not (is_chosen or is_named(value) or is_chained or is_given) or not _may_be_shared(
        body, value, program
    ):
        return
    shared = shared_value(body, value, program) if may_be_changed(body, value, program) else None
    if shared is None or _is_set_up_in(body, shared):
        return
    if not (shared.is_cached or is_default(shared, body.types[value], program)):
        return
    subject = Subject(frozenset([value]), is_plain=True)
    changes = _changes(body, value, program)
    if any(is_method_in("erases", each.operation, program) for each in changes) and not is_chosen:
        return  # a buffer that is used again and again
    for change in changes:
        if is_chosen and change.value != value:
            is_own = (
                not is_changed_by_name(shared, program) if shared.fields and not shared.is_cached else True
            )
        elif is_given and change.value != value:
            is_own = (
                not shared.is_cached
                and has_contents(shared, program)
                and not is_changed_by_name(shared, program)
            )
        else:
            is_own = (is_named(value) or is_chained) and _is_handed_on(body, value, change, shared, program)
        if is_own and reaches(body, value, change, subject, program):
            yield SharedChange(value, shared, change)


def _may_be_shared(body: Body, value: int, program: Program) -> bool:
    """Whether it is a library's object, or is read from a static field or from a call's result."""
    made = body.source(value)
    while isinstance(made, Load) and made.base != NO_VALUE:
        made = body.source(made.base)
    return isinstance(made, Load | Call | Copy) or is_data(body.types[value], program)


def _is_set_up_in(body: Body, shared: Shared) -> bool:
    """Whether the method also assigns the field, as one does that sets it up lazily."""
    fields = [each[:2] for each in shared.fields]
    return any(isinstance(each, Store) and each.field[:2] in fields for each in body.instructions)


def _is_chosen(body: Body, value: int, program: Program) -> bool:
    """Whether it is the fallback for another object, as in `given != null ? given : DEFAULT`."""
    others = [
        body.source(root)
        for alias in aliases_of(body, value)
        for root in roots_of(body, alias)
        if root != value
    ]
    if any(
        not isinstance(each, Constant) and not (isinstance(each, Load) and each.base == NO_VALUE)
        for each in others
    ):
        return True
    users = [body.instructions[index] for index in body.users()[value]]
    return any(is_call_in("falls_back", each, program) and each.uses()[-1] == value for each in users)


def _changes(body: Body, value: int, program: Program) -> list[Use]:
    """The changes of its data. A method that does more than that is a service, and is meant to be shared."""
    is_library = is_data(body.types[value], program)
    found = []
    parts, depth = (0, DEPTH) if is_library else (1, NEAR)
    for use in changes_of(body, [Seed(value)], program, parts, depth):
        call = body.instructions[use.instruction]
        is_direct = holder_among(body, use.instruction, [value]) != NO_VALUE or (
            isinstance(body.source(use.value), Call) and body.types[use.value] == body.types[value]
        )
        if use.field == POSITION or not (is_library or is_direct) or is_lazy_store(use.steps[-1], program):
            continue
        if is_library or not isinstance(call, Call) or _is_setter(call, use, program):
            found.append(use)
    return found


def _is_setter(call: Call, change: Use, program: Program) -> bool:
    """Whether it changes the object and nothing else, and not merely to fill a cache or to count."""
    result = names_in_descriptor(call.method.descriptor)[-1]
    is_command = result == VOID.name or program.is_subtype(call.method.owner, result)
    return is_command and only_changes(call, change.value, program)


def _is_handed_on(body: Body, value: int, change: Use, shared: Shared, program: Program) -> bool:
    """Whether the changed object then becomes this method's result or a part of it, or an argument."""
    changes = {use.instruction for use in changes_of(body, [Seed(value)], program, 1)}
    later = [
        use
        for use in uses_of(body, [Seed(value)], program)
        if use.instruction not in changes and may_follow(body, change.instruction, use.instruction)
    ]
    for use in later:
        user = body.instructions[use.instruction]
        if shared.is_cached and is_call_in("adds", user, program) and use.kind is UseKind.STORED:
            return False
    for use in later:
        user = body.instructions[use.instruction]
        is_argument = (
            isinstance(user, Call) and use.value in user.operands[user.dispatch is not Dispatch.STATIC :]
        )
        if is_argument or use.kind in (UseKind.RETURNED, UseKind.HELD):
            is_array = body.types[value].endswith("[]")
            return not (is_array and is_argument) or has_contents(shared, program) if shared.fields else True
    return (
        bool(later)
        and not shared.is_cached
        and not is_changed_by_name(shared, program)
        and (
            has_contents(shared, program)
            if is_data(body.types[value], program)
            else is_one_of_many(body.types[value], program)
        )
    )
