"""Whether an object is a constant, a default or a cached value, and whether it is meant to change."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple

from aliascope.analyses.calls.policy import callee_of
from aliascope.analyses.fields.calls import Point
from aliascope.analyses.fields.contents import (
    calls_of,
    element_sources,
    field_contents,
    stored_in,
    users_of,
)
from aliascope.analyses.fields.library import is_annotated, is_call_in, is_class_in, is_data, is_method_in
from aliascope.analyses.fields.places import Place, place_of, steps_to_place
from aliascope.analyses.fields.sources import Source, SourceKind, sources_of
from aliascope.analyses.fields.tracking import (
    aliases_of,
    changes_of,
    frames_of,
    is_assigned_once,
    is_initializer,
    is_lazy_store,
)
from aliascope.analyses.fields.uses import Seed
from aliascope.frontend.symbols.model import CONSTRUCTOR, ENUM, FINAL, PRIVATE, STATIC
from aliascope.frontend.symbols.types import is_anonymous
from aliascope.ir.body import STATIC_INITIALIZER, Body
from aliascope.ir.constants import is_empty_array
from aliascope.ir.fields import CAPTURE_PREFIX, ELEMENTS, OUTER_INSTANCE, Field
from aliascope.ir.instructions import NO_VALUE, Call, Load, New, Return, Store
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


def is_declared(field: Field) -> bool:
    return not field.is_ghost and field.name != OUTER_INSTANCE and not field.name.startswith(CAPTURE_PREFIX)


def shared_source(source: Source, program: Program) -> Shared | None:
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


def is_default(shared: Shared, erased: str, program: Program) -> bool:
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


def is_one_of_many(erased: str, program: Program) -> bool:
    return (_allocations(erased, True, program) or 0) > 1


def _by_name(shared: Shared, program: Program) -> Iterator[tuple[Body, int]]:
    """The loads of the last field on the way to the object in that field's own file, after its set-up."""
    field = shared.fields[-1]
    for body in users_of(field, program, False):
        if not (is_initializer(body.id) and (not field.flags & STATIC or STATIC_INITIALIZER in body.id)):
            for load in body.instructions:
                if isinstance(load, Load) and load.field[:2] == field[:2]:
                    yield body, load.dest


def is_changed_by_name(shared: Shared, program: Program) -> bool:
    """Whether a statement such as `REGISTRY.put(key, value)` shows that it is meant to change."""
    return any(
        len(body.users()[value]) == 1
        and not _is_passed_through(body, value, program)
        and not is_given_to_new(body, value, program)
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
    return is_helper and is_data(body.types[value], program) and is_fluent(body, index, value)


def is_read_by_name(shared: Shared, taken: Source, program: Program) -> bool:
    """Whether it is more than a way to reach one shared collection from each instance."""
    return len(shared.fields) > 1 or any(
        Point(body.id, body.definitions()[value]) != taken.point for body, value in _by_name(shared, program)
    )


def has_contents(shared: Shared, program: Program) -> bool:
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


def is_given_to_new(body: Body, value: int, program: Program) -> bool:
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


def is_fluent(body: Body, index: int, value: int) -> bool:
    """Whether the instruction is a call with the value whose result has the same type, and is used."""
    call = body.instructions[index]
    if not isinstance(call, Call) or call.dest == NO_VALUE:
        return False
    return (
        value in call.operands
        and body.types[call.dest] == body.types[value]
        and bool(body.users()[call.dest])
    )


def shared_value(body: Body, value: int, program: Program) -> Shared | None:
    made, point = body.source(value), Point(body.id, body.definitions()[value])
    is_collection = is_data(body.types[value], program)
    if isinstance(made, Call) and is_annotated("cached", made.method, program):
        return Shared((), True, (point,)) if is_collection else None
    place = place_of(body, value, program)
    steps = (*steps_to_place(body, value, program), point)
    if _is_constant(place, program):
        return Shared(place.fields, False, steps)
    if is_collection and place.fields and place.root != NO_VALUE and is_declared(place.fields[-1]):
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
        return next(filter(None, [shared_source(each, program) for each in fallbacks]), None)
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
    is_filled = all(each.kind is SourceKind.NEW for each in sources) and has_contents(shared, program)
    return bool(sources) and is_filled and not is_changed_by_name(shared, program)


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
