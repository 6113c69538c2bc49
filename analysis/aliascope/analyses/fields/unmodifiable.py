"""Changes to collections that refuse them.

A body's candidates are the collections that it gets from a call or a field. One that is changed, here or in
a callee, and that may come from a factory with the trait `unmodifiable` or `fixedsize`, is reported if a
path takes it from there to the change.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Final, NamedTuple

from aliascope.analyses.fields.calls import Point
from aliascope.analyses.fields.contents import (
    element_sources,
    expand,
    field_contents,
    stored_in,
    subclass_defaults,
    value_contents,
)
from aliascope.analyses.fields.library import getter_of, is_call_in, is_class_in, is_method_in
from aliascope.analyses.fields.paths import (
    IN_PLACE,
    Subject,
    constant_arguments,
    find_path,
    guards_of,
    holder_among,
    inputs_of,
)
from aliascope.analyses.fields.places import place_of
from aliascope.analyses.fields.sources import Source, SourceKind, roots_of, sources_of
from aliascope.analyses.fields.tracking import (
    changes_of,
    frames_of,
    handlers_at,
    is_initializer,
    reaches,
    reaches_load,
)
from aliascope.analyses.fields.uses import Seed, Use, may_be_changed
from aliascope.frontend.symbols.model import CONSTRUCTOR, PRIVATE
from aliascope.frontend.symbols.types import names_in_descriptor
from aliascope.ir.body import Body
from aliascope.ir.dominators import Dominators
from aliascope.ir.fields import ELEMENTS, FORWARDING, KEYS, SHOWS, STRUCTURE, Field
from aliascope.ir.instructions import Branch, Call, Dispatch, Load, New, Phi, Return, Store, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program
from aliascope.ir.traits import Trait

_REFUSAL: Final = "java.lang.UnsupportedOperationException"
_UNMODIFIABLE: Final = frozenset([Trait.UNMODIFIABLE])


class Refusal(NamedTuple):
    value: int
    source: Source
    """The factory, with the steps from there to `value`."""
    change: Use

    @property
    def is_fixed_size(self) -> bool:
        return Trait.UNMODIFIABLE not in self.source.traits


def refusals(body: Body, program: Program) -> Iterator[Refusal]:
    """At most one for each instruction."""
    yield from _snapshot_changes(body, program)
    found: set[int] = set()
    for made in body.instructions:
        if not isinstance(made, Call | Load) or made.dest < 0:
            continue
        if not is_class_in("may_refuse", body.types[made.dest], program):
            continue
        if not may_be_changed(body, made.dest, program):
            continue
        if isinstance(made, Load) and not made.field.is_ghost and not _refusing_in(made.field, program):
            continue
        sources = _sources(body, made.dest, program)
        refusing = [each for source in sources for each in _refusing(source, program)]
        for change in changes_of(body, [Seed(made.dest)], program) if refusing else ():
            for source in refusing:
                refusal = Refusal(made.dest, source, change)
                if change.instruction not in found and _is_real(body, refusal, sources, program):
                    found.add(change.instruction)
                    yield refusal


def _snapshot_changes(body: Body, program: Program) -> Iterator[Refusal]:
    """The changes through an iterator of a copy-on-write collection."""
    for index, call in enumerate(body.instructions):
        if not isinstance(call, Call) or not is_call_in("iterates", call, program):
            continue
        users = [body.instructions[each] for each in body.users()[call.dest]]
        if not any(is_call_in("needs_element", each, program) for each in users):
            continue
        sources = value_contents(body, call.operands[0], program).sources
        classes = sorted({each.type for each in sources if each.kind is not SourceKind.NULL})
        if not classes or not all(is_class_in("copy_on_write", each, program) for each in classes):
            continue
        maker = call.method._replace(owner=classes[0]).id
        source = Source(SourceKind.LIBRARY, Point(body.id, index), maker=maker, traits=_UNMODIFIABLE)
        changes = changes_of(body, [Seed(call.dest)], program, depth=0)
        for change in {each.instruction: each for each in changes}.values():
            if is_method_in("needs_element", change.operation, program) and not _is_expected(
                source, change, program
            ):
                yield Refusal(call.dest, source, change)


def _refusing_in(field: Field, program: Program) -> bool:
    sources = field_contents(field, program).sources
    return any(_refusing(source, program) for source in (*sources, *subclass_defaults(sources, program)))


def _sources(body: Body, value: int, program: Program) -> list[Source]:
    """Parameters are left to the callers. An element counts only if all of its container's elements
    refuse."""
    direct = [each for each in sources_of(body, value, program) if each.kind is not SourceKind.PARAMETER]
    if isinstance(made := body.source(value), Call):
        # What is passed in and comes back is a candidate where it is defined.
        start = body.definitions()[value]
        direct = [each for each in direct if each.point.method != body.id or each.point.instruction == start]
    found = list(expand(direct, program).sources)
    if isinstance(made, Load):
        found += subclass_defaults(found, program)
    if isinstance(made, Call) and any(each.kind is SourceKind.UNKNOWN for each in direct):
        fields = place_of(body, value, program).fields
        if len(fields) > 1 and fields[-1] == ELEMENTS and not fields[-2].is_ghost:
            elements = element_sources(fields[-2], program)
            if all(_refusing(each, program) for each in elements):
                found += elements
    return found


def _refusing(source: Source, program: Program, level: int = 0) -> list[Source]:
    """The source if it refuses changes, or else those that do among what it is a view of."""
    if source.traits:
        return [source]
    if source.kind is SourceKind.UNKNOWN and _has_unmodifiable_type(source, program):
        return [source._replace(traits=_UNMODIFIABLE)]
    if source.field is not None and (getter := getter_of(source.field)):
        return [source._replace(maker=getter, traits=_UNMODIFIABLE)]
    behind = [each for link, each in source.behind if link in FORWARDING and link != SHOWS and level < 2]
    return [
        each.passing(source.point, *source.steps)
        for inner in expand(
            [each for each in behind if each.kind is not SourceKind.PARAMETER], program
        ).sources
        for each in _refusing(inner, program, level + 1)
    ]


def _has_unmodifiable_type(source: Source, program: Program) -> bool:
    """Whether its maker's declared result is a class such as `ImmutableList`."""
    result = names_in_descriptor(method_of(source.maker).descriptor)[-1] if source.maker else ""
    return bool(result) and is_class_in("unmodifiable", result, program)


def _size(source: Source, program: Program) -> int | None:
    if is_method_in("lenient_singleton", source.maker, program):
        return 1
    is_bare = "()" in source.maker and is_method_in("empty_without_arguments", source.maker, program)
    return 0 if is_bare or is_method_in("lenient_empty", source.maker, program) else None


def _throws(refusal: Refusal, program: Program) -> bool:
    source, change = refusal.source, refusal.change
    if change.field not in ((STRUCTURE,) if refusal.is_fixed_size else (STRUCTURE, ELEMENTS, KEYS)):
        return False
    if not change.operation or (
        _size(source, program) == 0 and is_method_in("needs_element", change.operation, program)
    ):
        return False
    if is_method_in("lenient_empty", source.maker, program):
        return is_method_in("adds", change.operation, program)
    is_singleton = is_method_in("lenient_singleton", source.maker, program)
    return not (is_singleton and is_method_in("reorders", change.operation, program))


def _is_real(body: Body, refusal: Refusal, sources: list[Source], program: Program) -> bool:
    value, source, change = refusal
    if not _throws(refusal, program) or _is_expected(source, change, program):
        return False
    has_others = any(not _refusing(each, program) and each.kind is not SourceKind.NULL for each in sources)
    subject: Subject | None = Subject(frozenset([value]), size=_size(source, program), is_plain=True)
    assert subject is not None
    if not _is_returned(source, subject, program) or _is_by_design(body, refusal, has_others, program):
        return False
    if _is_chosen_alike(body, refusal, has_others) or _is_one_element_of_many(body, refusal, program):
        return False
    if isinstance(load := body.source(value), Load) and not load.field.is_ghost:
        subject = reaches_load(body, value, source.steps[-1] if source.steps else None, subject, program)
    return subject is not None and reaches(body, value, change, subject, program)


def _is_expected(source: Source, change: Use, program: Program) -> bool:
    """Whether the refusal is caught by name, or is how a read-only collection's own method refuses."""
    for body, index in frames_of(change.steps, program):
        if any(_REFUSAL in handler.types for handler in handlers_at(body, index)):
            return True
    method = change.steps[0].method
    if method in [each.method for each in (source.point, *source.steps)] and not _is_stored(source, program):
        return False  # a local collection is no part of the read-only one
    declared = program.declarations(method_of(method))
    return any(
        not program.is_source(each.owner) and is_class_in("may_refuse", each.owner, program)
        for each in declared
    )


def _is_stored(source: Source, program: Program) -> bool:
    """Whether it passes a field, or is the result of a call on `this`."""
    for body, index in frames_of(source.steps, program):
        step = body.instructions[index] if index >= 0 else None
        if isinstance(step, Store) or (
            isinstance(step, Call) and body.has_receiver and step.operands[:1] == (0,)
        ):
            return True
    return False


def _is_returned(source: Source, subject: Subject, program: Program) -> bool:
    """Whether each method on the way has a path that passes the object on, given its caller's constants."""
    frames = list(frames_of((source.point, *source.steps), program))
    for number, ((body, start), (same, end)) in enumerate(pairwise(frames)):
        value = body.instructions[start].dest if start >= 0 else -1
        store = body.instructions[start] if start >= 0 else None
        if isinstance(store, Store) and not _is_still_there(same, end, store, subject, program):
            return False
        if body.id != same.id or value < 0 or start == end:
            continue
        given: dict[int, int] = {}
        if isinstance(body.instructions[end], Return) and number + 2 < len(frames):
            caller, at = frames[number + 2]
            if isinstance(call := caller.instructions[at], Call):
                given = constant_arguments(caller, call)
        stages = [{start: IN_PLACE}, {end: holder_among(body, end, [value])}]
        carried = subject._replace(values=frozenset([IN_PLACE]), loads=frozenset([value]))
        if find_path(body, -1, carried, stages, program, (), given) is None:
            return False
    return True


def _is_still_there(body: Body, index: int, store: Store, subject: Subject, program: Program) -> bool:
    """Whether a getter can return what was stored in its field, without replacing it first."""
    step = body.instructions[index] if index >= 0 else None
    loads = [
        root
        for root in (roots_of(body, step.value) if isinstance(step, Return) else ())
        if isinstance(load := body.source(root), Load) and load.field[:2] == store.field[:2]
    ]
    return not loads or any(reaches_load(body, each, None, subject, program) is not None for each in loads)


def _is_by_design(body: Body, refusal: Refusal, has_others: bool, program: Program) -> bool:
    """Whether the object stands for a state or a subclass in which nobody is meant to change it."""
    source = refusal.source
    if not has_others:
        return False
    for frame, index in frames_of(source.steps, program):
        step = frame.instructions[index] if index >= 0 else None
        if isinstance(step, Call) and step.dispatch is Dispatch.VIRTUAL:
            is_one_of_many = len(program.choices(program.target(step).callee)) > 1
            is_own = frame.has_receiver and step.operands[0] == 0
            if is_one_of_many and (is_own or _size(source, program) == 0):
                return True
        elif isinstance(step, Call) and step.method.name == CONSTRUCTOR and not is_initializer(frame.id):
            # A factory of read-only instances, beside those of instances that can be changed.
            if is_method_in("freezes", source.maker, program) or _has_unmodifiable_type(source, program):
                return True
        elif isinstance(step, Store) and _is_frozen(frame, step, program):
            return True
    declared = program.declarations(method_of(body.id))
    load = body.source(refusal.value)
    if not isinstance(load, Load):
        return False
    # The method around a lambda, or the callers of a private one, may replace the object first,
    # or test the flag that chose it.
    stores = [each.steps[-1] for each in stored_in(load.field, program)]
    others = {each.method for each in stores if each not in source.steps}
    if MethodId.parse(body.id).is_function:
        return MethodId.parse(body.id).member in others
    return bool(declared and declared[0].flags & PRIVATE) and (
        any(_is_conditional(each, program) for each in [*stores, source.point])
        or others.issuperset(program.callers(body.id))
    )


def _is_frozen(body: Body, store: Store, program: Program) -> bool:
    """Whether a method makes a field's own collection read-only, or gives it up as its object is closed."""
    if is_initializer(body.id) or body.parameter_count > body.has_receiver:
        return False
    made = [each for root in roots_of(body, store.value) if isinstance(each := body.source(root), Call)]
    loads = [
        body.source(operand) for call in made if call.dispatch is Dispatch.STATIC for operand in call.operands
    ]
    declared = program.declarations(method_of(body.id))
    return any(isinstance(each, Load) and each.field == store.field for each in loads) or any(
        each.owner == "java.lang.AutoCloseable" for each in declared
    )


def _is_conditional(store: Point, program: Program) -> bool:
    return any(guards_of(body, index) for body, index in frames_of((store,), program))


def _is_chosen_alike(body: Body, refusal: Refusal, has_others: bool) -> bool:
    """Whether the change depends on what chose the collection, as a loop over `in` does on `in.isEmpty()`."""
    value, _, change = refusal
    defined = body.definitions()[value]
    chosen = inputs_of(body, defined) if has_others and isinstance(body.source(value), Call) else set()
    last = defined
    for index, phi in enumerate(body.instructions[: change.instruction]):
        if isinstance(phi, Phi) and value in roots_of(body, phi.dest):
            top = body.blocks[body.derived(Dominators).parents[body.block_of(index)]]
            branches = [
                each for each in range(top.start, index) if isinstance(body.instructions[each], Branch)
            ]
            chosen.update(*[inputs_of(body, each) for each in branches])
            last = max(last, index) if branches else last
    chosen -= {value, *inputs_of(body, defined)} if not has_others else {value}
    asked = [branch for branch, _ in guards_of(body, change.instruction) if branch > last]
    if isinstance(body.source(change.value), New):  # a lambda, which runs once for each element of something
        asked.append(change.instruction)
    return any(not chosen.isdisjoint(inputs_of(body, each)) for each in asked)


def _is_one_element_of_many(body: Body, refusal: Refusal, program: Program) -> bool:
    """Whether it is taken out of a container in which there are also collections that can be changed."""
    for root in roots_of(body, refusal.change.value):
        made = body.source(root)
        if root == refusal.value or not isinstance(made, Call | Load) or not made.uses():
            continue
        place = place_of(body, root, program)
        if ELEMENTS not in place.fields[-1:]:
            continue
        if len(place.fields) > 1:
            return True  # a field's elements are a candidate of their own
        stored = [
            source
            for index in body.users()[place.root]
            if is_call_in("adds", call := body.instructions[index], program)
            for source in sources_of(body, call.uses()[-1], program)
        ]
        return not all(_refusing(each, program) for each in stored)
    return False
