"""What the searches for mistakes share: the object in a place as the subject of a path, and a change's
callees."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import pairwise

from aliascope.analyses.calls.policy import callee_of
from aliascope.analyses.fields.calls import DEPTH, Point
from aliascope.analyses.fields.contents import function_numbers, stored_in
from aliascope.analyses.fields.library import is_data, is_method_in
from aliascope.analyses.fields.order import may_follow
from aliascope.analyses.fields.paths import (
    IN_PLACE,
    Subject,
    constant_arguments,
    find_path,
    guards_of,
    holder_among,
    inputs_of,
)
from aliascope.analyses.fields.places import Place, place_of, seeds_of
from aliascope.analyses.fields.sources import roots_of
from aliascope.analyses.fields.uses import Seed, Use, UseKind, uses_of
from aliascope.analyses.heap.effect_service import EFFECTS
from aliascope.analyses.heap.summary import parameter
from aliascope.frontend.symbols.model import CONSTRUCTOR, ENUM, FINAL
from aliascope.ir.body import INSTANCE_INITIALIZER, STATIC_INITIALIZER, Body, Handler
from aliascope.ir.effects import IMPURE_EFFECTS, EffectKind
from aliascope.ir.fields import CAPTURE_PREFIX, OUTER_INSTANCE, STRUCTURE, Field
from aliascope.ir.instructions import NO_VALUE, Call, Copy, Load, New, Phi, Store
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program


def changes_of(
    body: Body, seeds: list[Seed], program: Program, parts: int = 0, depth: int = DEPTH
) -> list[Use]:
    return [use for use in uses_of(body, seeds, program, parts, depth) if use.kind is UseKind.CHANGED]


def is_worked_on(
    body: Body, value: int, program: Program, besides: Collection[int] = (), parts: int = 0
) -> bool:
    """A test that reads no other body: whether a statement could be there in order to change the object,
    or what up to `parts` fields and getters lead to.

    That is a store, or a call whose result is dropped or continues a chain. A library's object is also
    changed by calls such as `read(buffer)`, so for those any call counts.
    """
    is_library = is_data(body.types[value], program)
    for alias in aliases_of(body, value):
        for user in [body.instructions[index] for index in body.users()[alias] if index not in besides]:
            if isinstance(user, Store) and (user.base == alias or user.field.name.startswith(CAPTURE_PREFIX)):
                return True
            if isinstance(user, Call) and (
                is_library
                or user.dest == NO_VALUE
                or not body.users()[user.dest]
                or body.types[user.dest] == body.types[alias]
            ):
                return True
            is_part = (
                parts and isinstance(user, Call | Load) and is_mutable_data(body.types[user.dest], program)
            )
            if is_part and is_worked_on(body, user.dest, program, (), parts - 1):
                return True
    return False


def is_lazy_store(point: Point, program: Program) -> bool:
    """Whether it assigns a field under a test of that field, as `if (hash == 0) hash = compute()` does."""
    return any(
        isinstance(store := body.instructions[index], Store)
        and not store.field.is_ghost
        and store.field not in inputs_of(body, index)
        and any(store.field in inputs_of(body, branch) for branch, _ in guards_of(body, index))
        for body, index in frames_of((point,), program)
    )


def removals_among(uses: list[Use], program: Program) -> set[int]:
    """The instructions among a container's uses that may take something out of it."""
    return {
        use.instruction
        for use in uses
        if use.kind is UseKind.UNKNOWN
        or (
            use.kind is UseKind.CHANGED
            and use.field == STRUCTURE
            and not is_method_in("adds", use.operation, program)
        )
    }


def is_mutable_data(erased: str, program: Program) -> bool:
    """Whether it is an array, a library's class for data, or a class of the workspace other than an enum."""
    return program.cached(_is_mutable_data, erased)


def _is_mutable_data(erased: str, program: Program) -> bool:
    symbol = program.class_symbol(erased) if program.is_source(erased) else None
    return is_data(erased, program) if symbol is None else not symbol.flags & ENUM


def aliases_of(body: Body, value: int) -> list[int]:
    """The value, and those that it reaches through copies and phis."""
    found = [value]
    for each in found:  # grows while it is walked
        users = [body.instructions[index] for index in body.users()[each]]
        found += [user.dest for user in users if isinstance(user, Copy | Phi) and user.dest not in found]
    return found


def only_changes(call: Call, value: int, program: Program) -> bool:
    """Whether it is proven that a call has no effect but on this operand and on what that leads to."""
    summary = EFFECTS.callee_summary(callee_of(call, program), program)
    if (
        summary.is_unknown
        or summary.deferred
        or summary.escapes
        or summary.effects & (IMPURE_EFFECTS | {EffectKind.UNKNOWN})
    ):
        return False
    roots = {parameter(number)[:2] for number, operand in enumerate(call.operands) if operand == value}
    return all(write.node[:2] in roots for write in summary.writes)


def takers_of(function: Body, program: Program) -> list[Call]:
    """The calls to which a lambda is passed where it is written."""
    parts = MethodId.parse(function.id)
    around = (
        [parts.member, *map(parts.function, function_numbers(parts, program))] if parts.is_function else []
    )
    return [
        user
        for body in filter(None, map(program.body, around))
        for made in body.instructions
        if isinstance(made, New) and made.closure == function.id
        for index in body.users()[made.dest]
        if isinstance(user := body.instructions[index], Call)
    ]


def is_initializer(method_id: str) -> bool:
    """Whether it is a constructor or an initializer, or is written in one."""
    return MethodId.parse(method_id).name in (CONSTRUCTOR, INSTANCE_INITIALIZER, STATIC_INITIALIZER)


def is_assigned_once(field: Field, program: Program) -> bool:
    """Whether its own file assigns it only while its object or class is set up."""
    if field.flags & FINAL or field.name.startswith(CAPTURE_PREFIX) or field.name == OUTER_INSTANCE:
        return True
    return all(is_initializer(source.steps[-1].method) for source in stored_in(field, program))


def handlers_at(body: Body, index: int) -> tuple[Handler, ...]:
    """Those that catch what the instruction throws. A block's handlers cover only its last instruction."""
    block = body.blocks[body.block_of(index)]
    return block.handlers if index == block.end - 1 else ()


def subject_in(body: Body, place: Place, program: Program) -> Subject:
    """The object that is in a place where a path starts."""
    if not place.fields:
        return Subject(frozenset([place.root]))
    loads = [
        each.dest
        for each in body.instructions
        if isinstance(each, Load) and each.field == place.fields[-1]
        if place_of(body, each.dest, program) == place
    ]
    return Subject(frozenset([IN_PLACE]), frozenset(loads), replacements(body, place, program))


def replacements(body: Body, place: Place, program: Program) -> frozenset[int]:
    """The instructions after which a place may hold another object."""
    found = {body.definitions()[place.root]} if place.root != NO_VALUE else set()
    for length, field in enumerate(place.fields):
        if field.flags & FINAL:
            continue
        if length or place.root != NO_VALUE:
            for use in uses_of(
                body, seeds_of(body, Place(place.root, place.fields[:length]), program), program
            ):
                is_written = (
                    use.kind is UseKind.CHANGED and use.field is not None and use.field[:2] == field[:2]
                )
                if is_written or (use.kind is UseKind.UNKNOWN and not is_assigned_once(field, program)):
                    found.add(use.instruction)
        writers = (
            {source.steps[-1].method for source in stored_in(field, program)} if not field.is_ghost else ()
        )
        for index, each in enumerate(body.instructions):
            if (isinstance(each, Store) and each.field == field) or (
                isinstance(each, Call) and each.method.id in writers and not is_initializer(each.method.id)
            ):
                found.add(index)
    return frozenset(found)


def frames_of(steps: tuple[Point, ...], program: Program) -> Iterator[tuple[Body, int]]:
    for step in steps:
        if (body := program.body(step.method)) is not None:
            yield body, step.instruction


def goes_through_callees(use: Use, subject: Subject, program: Program) -> bool:
    """Whether each callee on the way to a use has a path that takes its argument there, given the
    constants."""
    holders = {use.value}
    for (caller, at), (callee, index) in pairwise(frames_of(use.steps, program)):
        call = caller.instructions[at]
        if not isinstance(call, Call) or MethodId.parse(callee.id).name != call.method.name:
            return True
        if MethodId.parse(callee.id).is_function:
            return True
        parameters = frozenset([number for number, operand in enumerate(call.operands) if operand in holders])
        holder = holder_among(callee, index, parameters)
        passed = Subject(parameters or frozenset([IN_PLACE]), size=subject.size, is_plain=subject.is_plain)
        if holder == NO_VALUE and not _leads_to(callee, index, parameters):
            passed = Subject(frozenset([IN_PLACE]))
        if (
            find_path(callee, -1, passed, [{index: holder}], program, (), constant_arguments(caller, call))
            is None
        ):
            return False
        if holder == NO_VALUE and not _keeps_field(callee, index, subject, program):
            return False
        holders = {holder}
    return True


def _leads_to(body: Body, index: int, parameters: frozenset[int]) -> bool:
    """Whether the instruction works on a view that a call makes of one of these parameters."""
    made = [body.source(operand) for operand in body.instructions[index].uses()]
    return any(isinstance(each, Call) and not parameters.isdisjoint(each.operands) for each in made)


def _keeps_field(body: Body, index: int, subject: Subject, program: Program) -> bool:
    """Where a callee finds the object in a field: whether it gets there without replacing it first."""
    for operand in body.instructions[index].uses()[:1]:
        for load in [body.source(root) for root in roots_of(body, operand)]:
            if isinstance(load, Load) and not load.field.is_ghost:
                held = subject_in(body, place_of(body, load.dest, program), program)
                held = held._replace(size=subject.size, is_plain=subject.is_plain)
                return not is_replaced_on_demand(body, held, index) and (
                    find_path(body, -1, held, [{index: operand}], program) is not None
                )
    return True


def is_replaced_on_demand(body: Body, subject: Subject, index: int) -> bool:
    """Whether a store before the instruction replaces the field's object under a test of other fields.

    That is copy on write, with a flag that says whether the object is already the owner's.
    """
    own = {each.field for value in subject.loads if isinstance(each := body.source(value), Load)}
    return any(
        isinstance(each, Field) and each not in own
        for store in subject.replaced_at
        if store >= 0 and may_follow(body, store, index)
        for branch, _ in set(guards_of(body, store)) - set(guards_of(body, index))
        for each in inputs_of(body, branch)
    )


def reaches(body: Body, value: int, use: Use, subject: Subject, program: Program) -> bool:
    """Whether a path takes the object from where `value` is defined to a use, and on through its callees."""
    start, subject = body.definitions()[value], subject._replace(may_catch=True)
    index, holder = use.instruction, holder_among(body, use.instruction, [value])
    avoid = _evictions(body, value, program) if holder == NO_VALUE else set()
    made = body.source(use.value)
    while holder == NO_VALUE and isinstance(made, Call) and made.operands:  # a view: see where it was taken
        taken = body.definitions()[made.dest]
        if (holder := holder_among(body, taken, [value])) != NO_VALUE:
            return (
                find_path(body, start, subject, [{taken: holder}, {index: NO_VALUE}], program, avoid)
                is not None
            )
        made = body.source(made.operands[0])
    is_found = find_path(body, start, subject, [{index: holder}], program, avoid) is not None
    return is_found and goes_through_callees(use, subject, program)


def _evictions(body: Body, value: int, program: Program) -> set[int]:
    """The instructions that may take the object out of a field in which this body has put it."""
    found: set[int] = set()
    for held in uses_of(body, [Seed(value)], program):
        fields = held.position.outer
        if (
            held.kind is UseKind.HELD
            and not fields[0].is_ghost
            and not fields[0].name.startswith(CAPTURE_PREFIX)
        ):
            place = place_of(body, held.holder, program) if held.holder != NO_VALUE else Place(NO_VALUE)
            replaced = replacements(body, Place(place.root, (*place.fields, fields[0])), program)
            found |= {each for each in replaced if each > held.instruction}
    return found


def reaches_load(
    body: Body, load: int, store: Point | None, subject: Subject, program: Program
) -> Subject | None:
    """The subject from a load on, if the object that `store` put in the field can still be there."""
    held = subject_in(body, place_of(body, load, program), program)
    held = held._replace(size=subject.size, is_plain=subject.is_plain, may_catch=True)
    index = body.definitions()[load]
    starts = [-1, store.instruction] if store is not None and store.method == body.id else [-1]
    if is_replaced_on_demand(body, held, index):
        return None
    if all(find_path(body, start, held, [{index: IN_PLACE}], program) is None for start in starts):
        return None
    return held._replace(values=frozenset([load, IN_PLACE]))
