"""Changes to a constant, default or cached object that a method or an object has taken as its own.

Shared state is often changed on purpose, so there must be a sign that the code takes the object for its
own: it picks it as one of several values, keeps it in an instance field, or hands it on as its result after
the change.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Final, NamedTuple

from aliascope.analyses.calls.policy import callee_of
from aliascope.analyses.fields.calls import DEPTH, NEAR, Point
from aliascope.analyses.fields.contents import (
    calls_of,
    element_sources,
    field_contents,
    passed_for,
    stored_in,
    users_of,
)
from aliascope.analyses.fields.library import is_annotated, is_call_in, is_class_in, is_data, is_method_in
from aliascope.analyses.fields.order import may_follow
from aliascope.analyses.fields.paths import Subject, holder_among
from aliascope.analyses.fields.places import Place, place_of, steps_to_place
from aliascope.analyses.fields.sources import Source, SourceKind, roots_of, sources_of
from aliascope.analyses.fields.tracking import (
    aliases_of,
    changes_of,
    frames_of,
    is_assigned_once,
    is_initializer,
    is_lazy_store,
    is_mutable_data,
    is_worked_on,
    only_changes,
    reaches,
    reaches_load,
)
from aliascope.analyses.fields.uses import Seed, Use, UseKind, may_be_changed, uses_of
from aliascope.frontend.symbols.model import CONSTRUCTOR, ENUM, FINAL, PRIVATE, STATIC
from aliascope.frontend.symbols.types import VOID, is_anonymous, names_in_descriptor, top_level
from aliascope.ir.body import STATIC_INITIALIZER, Body
from aliascope.ir.constants import is_empty_array
from aliascope.ir.fields import CAPTURE_PREFIX, ELEMENTS, OUTER_INSTANCE, POSITION, Field
from aliascope.ir.instructions import NO_VALUE, Call, Constant, Copy, Dispatch, Load, New, Return, Store
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program
from aliascope.ir.traits import Trait

_LONGEST_PATH: Final = 3


class Shared(NamedTuple):
    """An object that everyone can get."""

    fields: tuple[Field, ...]
    """The way to it. For a cached object it ends in the cache's field, or is empty if a framework has the
    cache."""
    is_cached: bool
    steps: tuple[Point, ...]
    """From where it is read to the body's value."""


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
        for each in (*_in_local(body, made.dest, is_named, program), *_in_field(body, made.dest, program)):
            if found.isdisjoint((each.shared.fields, each.change.steps[0])):
                found.update((each.shared.fields, each.change.steps[0]))
                yield each


def _is_declared(field: Field) -> bool:
    return not field.is_ghost and field.name != OUTER_INSTANCE and not field.name.startswith(CAPTURE_PREFIX)


def _in_field(body: Body, value: int, program: Program) -> Iterator[SharedChange]:
    """An instance field that starts as a shared object."""
    load = body.source(value)
    if isinstance(load, Call):
        yield from _behind_getter(body, load, program)
    if not isinstance(load, Load) or load.base == NO_VALUE or not _is_declared(load.field):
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


def _behind_getter(body: Body, call: Call, program: Program) -> Iterator[SharedChange]:
    value = call.dest
    if not program.is_source(call.method.owner) or not is_data(body.types[value], program):
        return
    place = place_of(body, value, program) if may_be_changed(body, value, program) else Place(value)
    if place.root == NO_VALUE or not place.fields or not _is_declared(place.fields[-1]):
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
        shared = _shared_source(source, program)
        if shared is None or not _is_default(shared, field.type, program):
            continue
        has_others = any(each.field != source.field for each in sources)
        if is_data(field.type, program):
            is_own = has_others or len(shared.fields) > 1 or not _is_changed_by_name(shared, program)
            is_own &= (
                has_others or _has_contents(shared, program) or _is_read_by_name(shared, source, program)
            )
        else:
            is_own = (has_others or _is_one_of_many(field.type, program)) and not _is_changed_by_name(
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


def _shared_source(source: Source, program: Program) -> Shared | None:
    body = program.body(source.point.method)
    if source.kind is not SourceKind.FIELD or body is None:
        return None
    place = place_of(body, body.instructions[source.point.instruction].dest, program)
    steps = (source.point, *source.steps)
    for caller, index in frames_of(source.steps, program) if place.root != NO_VALUE else ():
        if isinstance(call := caller.instructions[index], Call) and call.dest != NO_VALUE:  # through a getter
            place = place_of(caller, call.dest, program)
            if place.root == NO_VALUE:
                break
    return Shared(place.fields, False, steps) if _is_constant(place, program) else None


def _is_constant(place: Place, program: Program) -> bool:
    if not 0 < len(place.fields) <= _LONGEST_PATH or any(each.is_ghost for each in place.fields):
        return False
    first = place.fields[0]
    symbol = program.class_symbol(first.owner) if program.is_source(first.owner) else None
    if symbol is None or is_empty_array(first, program.constant):
        return False
    if first.flags & ENUM or place.root != NO_VALUE:  # an enum's objects are everyone's, but are not defaults
        last = place.fields[-1]
        return bool(symbol.flags & ENUM and last.flags & FINAL) and is_data(last.type, program)
    stores = {each.steps[-1] for each in stored_in(first, program) if each.kind is not SourceKind.PARAMETER}
    return is_assigned_once(first, program) or len(stores) == 1


def _is_default(shared: Shared, erased: str, program: Program) -> bool:
    """Whether it is data that can be changed, and was not built for sharing or as its class's only object."""
    sources = field_contents(shared.fields[-1], program).sources
    for each in sources:
        if Trait.UNMODIFIABLE in each.traits or is_class_in("unmodifiable", each.type, program):
            return False
        if is_class_in("made_for_sharing", each.type, program) or is_method_in(
            "makes_shared", each.maker, program
        ):
            return False
    classes = {each.type for each in sources if each.kind is SourceKind.NEW}
    if is_data(erased, program):
        # The library's models do not speak for a collection that the workspace implements itself.
        return all(
            is_class_in("not_thread_safe", each, program) for each in classes if program.is_source(each)
        )
    return bool(classes) and not any(_is_singleton(each, program) for each in classes)


def _allocations(erased: str, is_wide: bool, program: Program) -> int | None:
    """In how many places the class is instantiated. None if other files could, and they are not searched."""
    symbol = program.class_symbol(erased)
    constructors = symbol.methods.get(CONSTRUCTOR, ()) if symbol else ()
    if not is_wide and not all(each.flags & PRIVATE for each in constructors):
        return None
    return sum(
        isinstance(body.source(call.operands[0]), New)
        for each in constructors
        for body, _, call in calls_of(each.id, program.callers(each.id), program)
    )


def _is_singleton(erased: str, program: Program) -> bool:
    return is_anonymous(erased) or _allocations(erased, False, program) == 1


def _is_one_of_many(erased: str, program: Program) -> bool:
    return (_allocations(erased, True, program) or 0) > 1


def _by_name(shared: Shared, program: Program) -> Iterator[tuple[Body, int]]:
    """The loads of the last field on the way to the object in that field's own file, after its set-up."""
    field = shared.fields[-1]
    for body in users_of(field, program, False):
        if not (is_initializer(body.id) and (not field.flags & STATIC or STATIC_INITIALIZER in body.id)):
            for load in body.instructions:
                if isinstance(load, Load) and load.field[:2] == field[:2]:
                    yield body, load.dest


def _is_changed_by_name(shared: Shared, program: Program) -> bool:
    """Whether a statement such as `REGISTRY.put(key, value)` shows that it is meant to change."""
    return any(
        len(body.users()[value]) == 1
        and not _is_passed_through(body, value, program)
        and not _is_given_to_new(body, value, program)
        and any(use.value == value for use in changes_of(body, [Seed(value)], program, 1))
        for body, value in _by_name(shared, program)
        if not any(isinstance(body.instructions[index], Store | Return) for index in body.users()[value][:1])
        or body.types[value].endswith("[]")
    )


def _is_passed_through(body: Body, value: int, program: Program) -> bool:
    """Whether a helper takes it and gives a result of its type, as in `return merge(DEFAULTS, given)`."""
    index = body.users()[value][0]
    call = body.instructions[index]
    is_helper = isinstance(call, Call) and program.is_source(call.method.owner)
    return is_helper and is_data(body.types[value], program) and _is_fluent(body, index, value)


def _is_read_by_name(shared: Shared, taken: Source, program: Program) -> bool:
    """Whether it is more than a way to reach one shared collection from each instance."""
    return len(shared.fields) > 1 or any(
        Point(body.id, body.definitions()[value]) != taken.point for body, value in _by_name(shared, program)
    )


def _has_contents(shared: Shared, program: Program) -> bool:
    """Whether it is filled as it is set up, which a registry or a cache is not."""
    for source in field_contents(shared.fields[-1], program).sources:
        body = program.body(source.point.method)
        if source.kind is not SourceKind.NEW or body is None or program.is_source(source.type):
            return True
        if _is_filled(body, body.instructions[source.point.instruction].dest, program):
            return True
    return any(
        changes_of(body, [Seed(load.dest)], program)
        for body in users_of(shared.fields[-1], program, False)
        if is_initializer(body.id)
        for load in body.instructions
        if isinstance(load, Load) and load.field[:2] == shared.fields[-1][:2]
    )


def _is_filled(body: Body, value: int, program: Program) -> bool:
    return bool(changes_of(body, [Seed(value)], program))


def _in_local(
    body: Body, value: int, is_named: Callable[[int], bool], program: Program
) -> Iterator[SharedChange]:
    is_chosen = _is_chosen(body, value, program)
    is_chained = any(_is_fluent(body, index, value) for index in body.users()[value])
    is_given = _is_given_to_new(body, value, program)
    if not (is_chosen or is_named(value) or is_chained or is_given) or not _may_be_shared(
        body, value, program
    ):
        return
    shared = _shared_value(body, value, program) if may_be_changed(body, value, program) else None
    if shared is None or _is_set_up_in(body, shared):
        return
    if not (shared.is_cached or _is_default(shared, body.types[value], program)):
        return
    subject = Subject(frozenset([value]), is_plain=True)
    changes = _changes(body, value, program)
    if any(is_method_in("erases", each.operation, program) for each in changes) and not is_chosen:
        return  # a buffer that is used again and again
    for change in changes:
        if is_chosen and change.value != value:
            is_own = (
                not _is_changed_by_name(shared, program) if shared.fields and not shared.is_cached else True
            )
        elif is_given and change.value != value:
            is_own = (
                not shared.is_cached
                and _has_contents(shared, program)
                and not _is_changed_by_name(shared, program)
            )
        else:
            is_own = (is_named(value) or is_chained) and _is_handed_on(body, value, change, shared, program)
        if is_own and reaches(body, value, change, subject, program):
            yield SharedChange(value, shared, change)


def _is_given_to_new(body: Body, value: int, program: Program) -> bool:
    """Whether a static field's collection goes straight to a constructor of the workspace."""
    load = body.source(value)
    if not isinstance(load, Load) or load.base != NO_VALUE or not is_data(body.types[value], program):
        return False
    return any(
        isinstance(call := body.instructions[index], Call)
        and call.method.name == CONSTRUCTOR
        and program.is_source(call.method.owner)
        for index in body.users()[value]
    )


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


def _is_fluent(body: Body, index: int, value: int) -> bool:
    """Whether the instruction is a call with the value whose result has the same type, and is used."""
    call = body.instructions[index]
    if not isinstance(call, Call) or call.dest == NO_VALUE:
        return False
    return (
        value in call.operands
        and body.types[call.dest] == body.types[value]
        and bool(body.users()[call.dest])
    )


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


def _shared_value(body: Body, value: int, program: Program) -> Shared | None:
    made, point = body.source(value), Point(body.id, body.definitions()[value])
    is_collection = is_data(body.types[value], program)
    if isinstance(made, Call) and is_annotated("cached", made.method, program):
        return Shared((), True, (point,)) if is_collection else None
    place = place_of(body, value, program)
    steps = (*steps_to_place(body, value, program), point)
    if _is_constant(place, program):
        return Shared(place.fields, False, steps)
    if is_collection and place.fields and place.root != NO_VALUE and _is_declared(place.fields[-1]):
        is_lazy = isinstance(made, Call) and _is_computed_once(place.fields[-1], program)
        shared = Shared(place.fields[-1:], is_lazy, steps)
        return shared if is_lazy or _is_preset(shared, program) else None
    if not isinstance(made, Call) or not place.fields:
        sources = (
            sources_of(body, value, program, 2)
            if isinstance(made, Call) and program.is_source(made.method.owner)
            else ()
        )
        fallbacks = [
            each
            for each in sources
            if each.field and each.field.flags & STATIC and each.point.method != body.id
        ]
        return next(filter(None, [_shared_source(each, program) for each in fallbacks]), None)
    if (
        is_collection
        and len(place.fields) > 1
        and place.fields[-1] == ELEMENTS
        and not place.fields[-2].is_ghost
    ):
        is_kept = _memoizes(body, made, program) or _is_filled_table(place.fields[-2], program)
        return Shared(place.fields[-2:-1], True, steps) if is_kept else None
    return None


def _is_computed_once(field: Field, program: Program) -> bool:
    """Whether a getter works out the field's collection when it is first asked for."""
    sources = [each for each in stored_in(field, program) if each.kind is not SourceKind.NULL]
    return bool(sources) and all(
        _is_computed(each, program) and is_lazy_store(each.steps[-1], program) for each in sources
    )


def _is_preset(shared: Shared, program: Program) -> bool:
    """Whether an object's final collection is made with contents, and no statement changes it by name."""
    field = shared.fields[-1]
    if not field.flags & FINAL or not is_class_in("container", field.type, program):
        return False
    sources = stored_in(field, program)
    is_filled = all(each.kind is SourceKind.NEW for each in sources) and _has_contents(shared, program)
    return bool(sources) and is_filled and not _is_changed_by_name(shared, program)


def _is_filled_table(field: Field, program: Program) -> bool:
    """Whether a static map gets all its collections, with their contents, as its class is set up."""
    sources = element_sources(field, program) if field.flags & STATIC else ()
    return bool(sources) and all(
        is_initializer(each.steps[-1].method) and _is_computed(each, program) for each in sources
    )


def _memoizes(body: Body, call: Call, program: Program) -> bool:
    """Whether the call computes a value, rather than an empty container, and keeps it for the next time."""
    if not is_call_in("adds", call, program):
        callee = program.body(callee_of(call, program)) if program.is_source(call.method.owner) else None
        inside = [each for each in callee.instructions if isinstance(each, Call)] if callee else []
        return callee is not None and any(
            is_call_in("adds", each, program) and _memoizes(callee, each, program) for each in inside
        )
    given = sources_of(body, call.operands[-1], program)
    if any(each.kind is SourceKind.FUNCTION for each in given):
        given = tuple([each for each in sources_of(body, call.dest, program) if each.maker or each.steps])
    elif not any(
        isinstance(body.instructions[i], Return)
        for each in aliases_of(body, call.operands[-1])
        for i in body.users()[each]
    ):
        return False
    return any(_is_computed(each, program) for each in given)


def _is_computed(source: Source, program: Program) -> bool:
    body = program.body(source.point.method)
    if source.kind is not SourceKind.NEW or body is None:
        return (
            source.kind in (SourceKind.UNKNOWN, SourceKind.LIBRARY)
            and not source.traits
            and not is_method_in("makes_empty", source.maker, program)
        )
    return _is_filled(body, body.instructions[source.point.instruction].dest, program)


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
            return not (is_array and is_argument) or _has_contents(shared, program) if shared.fields else True
    return (
        bool(later)
        and not shared.is_cached
        and not _is_changed_by_name(shared, program)
        and (
            _has_contents(shared, program)
            if is_data(body.types[value], program)
            else _is_one_of_many(body.types[value], program)
        )
    )
