"""One object that is stored in a container, changed, and stored there again, so that all the entries show
the last change."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from typing import Final, NamedTuple

from aliascope.analyses.fields.calls import NEAR
from aliascope.analyses.fields.library import is_call_in, is_class_in, is_data, is_method_in
from aliascope.analyses.fields.order import always_precedes, may_follow
from aliascope.analyses.fields.paths import IN_PLACE, Subject, find_path, guards_of, holder_among, inputs_of
from aliascope.analyses.fields.places import Place, place_of, seeds_of
from aliascope.analyses.fields.sources import roots_of
from aliascope.analyses.fields.tracking import (
    frames_of,
    is_assigned_once,
    is_initializer,
    is_lazy_store,
    is_mutable_data,
    is_worked_on,
    removals_among,
    replacements,
    subject_in,
    takers_of,
)
from aliascope.analyses.fields.uses import Use, UseKind, uses_of
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import ELEMENTS, POSITION, STRUCTURE, Field
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Copy,
    Dispatch,
    Instruction,
    Load,
    Method,
    New,
    Return,
    Store,
    method_of,
)
from aliascope.ir.loops import loops_around
from aliascope.ir.program import Program

_PARTS: Final = 1


class Reuse(NamedTuple):
    value: int
    """What is stored."""
    store: Use
    change: Use
    again: Use | None
    """None where the same instruction stores it again on the next call of its method."""


def reuses(body: Body, program: Program) -> Iterator[Reuse]:
    """The first one for each object."""
    places: set[Place] = set()
    for value in _candidates(body, program):
        place = place_of(body, value, program)
        if place in places or any(each.is_ghost for each in place.fields):
            continue
        places.add(place)
        if not place.fields and not is_worked_on(body, value, program):
            continue
        uses = uses_of(body, seeds_of(body, place, program), program, _PARTS, NEAR)
        changes = [use for use in uses if _is_refill(body, use, place, program)]
        stores = [use for use in uses if changes and _is_stored_as_element(body, use, program)]
        stores = [use for use in stores if _is_at(body, use.value, place, program) or use.position.outer[1:]]
        for store in stores:
            if found := _reuse(body, value, place, store, stores, changes, program):
                yield found
                break


def _candidates(body: Body, program: Program) -> Iterator[int]:
    """The objects that may be stored more than once. Finding them lowers nothing."""
    seen: dict[tuple[int, tuple[Field | Method, ...]], int] = {}
    for index, each in enumerate(body.instructions):
        is_own = isinstance(each, Call) and program.is_source(each.method.owner)
        if isinstance(each, Store) and each.field == ELEMENTS and each.value != NO_VALUE:
            given: tuple[int, ...] = (each.value,)
        elif isinstance(each, Call) and (is_own or is_call_in("adds", each, program)):
            given = each.operands[each.dispatch is not Dispatch.STATIC :]
        elif isinstance(each, Return) and body.kind is BodyKind.LAMBDA and each.value != NO_VALUE:
            given = (each.value,)
        else:
            continue
        for root in [
            root
            for value in given
            if is_mutable_data(body.types[value], program)
            for root in roots_of(body, value)
        ]:
            made, (start, way) = body.source(root), _read_from(body, root, program)
            defined = -1 if start == NO_VALUE else body.definitions()[start]
            is_outside = any(defined < loop.head.start for loop in loops_around(body, index))
            is_repeated = is_outside or seen.setdefault((start, way), index) != index
            if not is_own:
                is_kept = bool(way) and (start == NO_VALUE or (start == 0 and body.has_receiver))
                if is_repeated or (is_kept and _may_outlive_call(body, each, program)):
                    yield root
            elif (isinstance(made, New) and is_repeated and not made.closure) or (
                isinstance(each, Call) and each.method.id == body.id and is_data(body.types[root], program)
            ):
                yield root


def _read_from(body: Body, value: int, program: Program) -> tuple[int, tuple[Field | Method, ...]]:
    """The value, or `NO_VALUE`, from which fields and workspace methods lead to this one, and that way."""
    way: list[Field | Method] = []
    while value != NO_VALUE:
        made = body.source(value)
        if isinstance(made, Copy):
            value = made.value
        elif isinstance(made, Load) and not made.field.is_ghost:
            value, way = made.base, [made.field, *way]
        elif isinstance(made, Call) and program.is_source(made.method.owner):
            value, way = (
                NO_VALUE if made.dispatch is Dispatch.STATIC else made.operands[0],
                [made.method, *way],
            )
        else:
            break
    return value, tuple(way)


def _may_outlive_call(body: Body, store: Instruction, program: Program) -> bool:
    """Whether what the instruction stores in may still be there on the next call of the method."""
    return isinstance(store, Return) or bool(_read_from(body, store.uses()[0], program)[1])


def _is_refill(body: Body, use: Use, place: Place, program: Program) -> bool:
    instruction = body.instructions[use.instruction]
    if use.kind is not UseKind.CHANGED or use.field == POSITION:
        return False
    if isinstance(instruction, Call) and instruction.method.name == CONSTRUCTOR:
        return False
    return _is_at(body, use.value, place, program) and not is_lazy_store(use.steps[-1], program)


def _is_at(body: Body, value: int, place: Place, program: Program) -> bool:
    """Whether the value is the object in the place, its holder or its part, and not just one that may be.

    For a local's object, the search for a path tells which rounds of a loop have it.
    """
    found = place_of(body, value, program)
    if any(each.is_ghost for each in found.fields[: len(place.fields) + 1]) and found.root != place.root:
        return False
    if not place.fields:
        return place.root in roots_of(body, found.root) if found.root != NO_VALUE else False
    return found.root == place.root and all(
        one == other for one, other in zip(found.fields, place.fields, strict=False)
    )


def _is_stored_as_element(body: Body, use: Use, program: Program) -> bool:
    outer, inner = use.position
    if use.kind is UseKind.RETURNED:
        is_mapped = any(is_call_in("maps_elements", each, program) for each in takers_of(body, program))
        return not outer and not inner and is_mapped
    if use.kind is not UseKind.HELD or inner or ELEMENTS not in outer or use.holder == NO_VALUE:
        return False
    if isinstance(store := body.instructions[use.instruction], Store):
        array = body.source(store.base)
        return outer == (ELEMENTS,) and not (isinstance(array, New) and array.is_filled)
    if not is_method_in("adds", use.operation, program):
        return False
    # A method of the workspace that puts it in a map or a set may well replace its earlier entry.
    return len(use.steps) == 1 or _is_sequence(use, program)


def _is_sequence(store: Use, program: Program) -> bool:
    return not store.operation or is_class_in("sequence", method_of(store.operation).owner, program)


def _container(body: Body, store: Use, program: Program) -> Place:
    if store.kind is UseKind.RETURNED:
        return Place(NO_VALUE)
    root, fields = place_of(body, store.holder, program)
    outer = store.position.outer
    return Place(root, (*fields, *outer[: outer.index(ELEMENTS)]))


def _reuse(
    body: Body, value: int, place: Place, store: Use, stores: list[Use], changes: list[Use], program: Program
) -> Reuse | None:
    container = _container(body, store, program)
    if any(each.is_ghost for each in container.fields) and not _is_sequence(store, program):
        return None
    changes = [
        each for each in changes if each.instruction != store.instruction and _spoils(store, each, program)
    ]
    if not changes:
        return None
    avoid = _ends_of(body, container, program) - {each.instruction for each in stores}
    again = {
        each.instruction: each
        for each in stores
        if _container(body, each, program) == container and not _has_same_key(body, store, each, program)
        if not _is_only_if_absent(body, each, program)
    }
    subject = subject_in(body, place, program)
    if place.fields:
        avoid |= subject.replaced_at
        subject = Subject(frozenset([IN_PLACE]))
    elif (holder := holder_among(body, store.instruction, [place.root])) != NO_VALUE:
        subject = Subject(frozenset(_same_as(body, holder, place.root)))
    stages = [
        {
            use.instruction: holder_among(body, use.instruction, [place.root])
            if not place.fields
            else NO_VALUE
            for use in each
        }
        for each in (changes, list(again.values()))
    ]
    if found := find_path(body, store.instruction, subject, stages, program, avoid):
        change = next(each for each in changes if each.instruction == found[0])
        return Reuse(value, store, change, again[found[1]])
    if (
        store.instruction in again
        and not avoid - {-1}
        and _runs_again(body, place, container, store, program)
    ):
        for change in changes:
            if always_precedes(body, change.instruction, store.instruction) or _is_emptied_after(
                body, store, change, program
            ):
                return Reuse(value, store, change, None)
    return None


def _is_only_if_absent(body: Body, store: Use, program: Program) -> bool:
    """Whether the container is first asked about the object, as in `if (!all.contains(x)) all.add(x)`."""
    return any(
        is_call_in("finds_key", call := body.source(each), program)
        and call
        and store.value in call.uses()[1:]
        for branch, _ in guards_of(body, store.instruction)
        for each in inputs_of(body, branch)
        if isinstance(each, int)
    )


def _is_emptied_after(body: Body, store: Use, change: Use, program: Program) -> bool:
    return is_method_in("erases", change.operation, program) and always_precedes(
        body, store.instruction, change.instruction
    )


def _same_as(body: Body, holder: int, root: int) -> set[int]:
    """The values that hold the object where `holder` does."""
    return {holder, root} if roots_of(body, holder) == [root] else {holder}


def _spoils(store: Use, change: Use, program: Program) -> bool:
    """Whether the change takes from the earlier entry what it was stored for.

    A group that grows while it is stored under each member's key is shared on purpose. So is an object that
    counts, and a context that each of several new objects holds, unless it is emptied or overwritten.
    """
    outer = store.position.outer
    if store.kind is UseKind.HELD and outer[-1] != ELEMENTS:
        is_erased = change.field == STRUCTURE and is_method_in("erases", change.operation, program)
        return not change.position.inner and (is_erased or _overwrites(change, program))
    if is_method_in("adds", change.operation, program) and not is_class_in(
        "keyed", method_of(change.operation).owner, program
    ):
        return _is_sequence(store, program) and not change.position.inner
    if change.position.inner and change.field == STRUCTURE:
        return is_method_in("erases", change.operation, program)
    for frame, index in frames_of(change.steps[-1:], program):
        written = frame.instructions[index]
        if isinstance(written, Store) and not written.field.is_ghost and not _is_sequence(store, program):
            return written.field not in inputs_of(frame, index)
    return True


def _overwrites(change: Use, program: Program) -> bool:
    """Whether the method or a setter always gives a field a new value, whatever it held."""
    frames = list(frames_of(change.steps, program))
    body, index = frames[-1]
    store = body.instructions[index]
    if not isinstance(store, Store) or store.field.is_ghost or store.field in inputs_of(body, index):
        return False
    return len(frames) == 1 or (
        len(frames) == 2 and body.source(store.value) is None and not guards_of(body, index)
    )


def _ends_of(body: Body, container: Place, program: Program) -> set[int]:
    """The instructions after which the container is another one, or may have lost the entry."""
    if container == Place(NO_VALUE):
        return set()
    # The lists in a map of lists count as one container.
    container = Place(container.root, tuple(takewhile(lambda each: not each.is_ghost, container.fields)))
    uses = uses_of(body, seeds_of(body, container, program), program, depth=NEAR)
    return removals_among(uses, program) | replacements(body, container, program)


def _has_same_key(body: Body, first: Use, second: Use, program: Program) -> bool:
    """Whether the second store may only replace the first one's entry."""
    one, other = body.instructions[first.instruction], body.instructions[second.instruction]
    if isinstance(one, Store):
        return not loops_around(body, first.instruction) and one is other
    if (
        not isinstance(one, Call)
        or not isinstance(other, Call)
        or len(first.steps) > 1
        or _is_sequence(first, program)
    ):
        return False
    if len(one.operands) < 3 or len(other.operands) < 3:
        return False
    key, later = one.operands[1], other.operands[1]
    made, remade = body.source(key), body.source(later)
    if made is not None and remade is not None and not made.uses() and not remade.uses():  # two constants
        return replace(made, dest=NO_VALUE) == replace(remade, dest=NO_VALUE)
    if key != later or (one is other and not loops_around(body, first.instruction)):
        return False
    return made is None or not may_follow(body, first.instruction, body.definitions()[key])


def _runs_again(body: Body, place: Place, container: Place, store: Use, program: Program) -> bool:
    """Whether the next call of the method or lambda finds the same object and the same container."""
    if is_initializer(body.id) and body.kind is not BodyKind.LAMBDA:
        return False
    for each in (place, container) if store.kind is UseKind.HELD else (place,):
        is_fixed = each.root == NO_VALUE or (each.root == 0 and body.has_receiver)
        if (
            not is_fixed
            or not each.fields
            or not all(not field.is_ghost and is_assigned_once(field, program) for field in each.fields)
        ):
            return False
    return True
