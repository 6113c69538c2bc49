"""Changes to a copy that nothing reads afterwards.

A candidate is an object that only this body has: it was made here or by a callee that kept no reference.
Its change is lost if the object never leaves the body and no read may follow.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum
from typing import Final, NamedTuple

from aliascope.analyses.calls.policy import callee_of
from aliascope.analyses.fields.calls import NEAR, Callee, Point, enter_call, points
from aliascope.analyses.fields.contents import stored_in
from aliascope.analyses.fields.library import is_call_in, is_class_in, is_data, is_method_in
from aliascope.analyses.fields.order import may_follow
from aliascope.analyses.fields.paths import Subject, inputs_of
from aliascope.analyses.fields.places import place_of
from aliascope.analyses.fields.sources import SourceKind, roots_of, sources_of
from aliascope.analyses.fields.tracking import aliases_of, only_changes, reaches
from aliascope.analyses.fields.uses import ITSELF, Seed, Use, UseKind, may_be_changed, uses_of
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import POSITION, SHOWS, Field
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Compute,
    Constant,
    Copy,
    Dispatch,
    Load,
    New,
    Return,
    Store,
    Throw,
)
from aliascope.ir.loops import loops_around
from aliascope.ir.program import Program, is_workspace_code

_DEPTH: Final = 3
_LOCAL_USES: Final = (UseKind.CHANGED, UseKind.READ)
_SECRETS: Final = ("byte[]", "char[]")
"""Keys and passwords are kept in these so that they can be wiped, by whatever code."""


class CopyKind(Enum):
    COPY = "copy"
    """It is made from other data."""
    STAND_IN = "stand-in"
    """It is made where the real collection is missing, and is never put in its place."""


class Unshared(NamedTuple):
    kind: CopyKind
    made: Point
    steps: tuple[Point, ...] = ()


class LostChange(NamedTuple):
    value: int
    copy: Unshared
    change: Use


def lost_changes(body: Body, program: Program) -> Iterator[LostChange]:
    """The first one for each object."""
    for made in body.instructions:
        if (
            not isinstance(made, Call | New)
            or made.dest == NO_VALUE
            or not _ends_here(body, made.dest, program)
        ):
            continue
        if isinstance(made, Call) and not may_be_changed(body, made.dest, program):
            continue
        copy = _unshared(body, made.dest, program, _DEPTH)
        if copy is None:
            continue
        uses = _own_uses(body, made.dest, program)
        if any(use.kind not in _LOCAL_USES for use in uses):
            continue
        changes = [use for use in uses if use.kind is UseKind.CHANGED]
        if not _unread(body, uses, changes, program):
            continue  # this spares the proof that a call does nothing else
        changes = [use for use in changes if _is_plain(body, use, program)]
        was_read = any(_tells(body, use, changes) for use in uses)
        for change in _unread(body, uses, changes, program):
            if _is_meant_to_last(body, LostChange(made.dest, copy, change), was_read, program):
                yield LostChange(made.dest, copy, change)
                break


def _unread(body: Body, uses: list[Use], changes: list[Use], program: Program) -> list[Use]:
    """The changes that no read may follow."""
    reads = {use.instruction for use in uses if _tells(body, use, changes)}
    found = []
    for change in [each for each in changes if each.instruction not in reads]:
        later = [each for each in reads if may_follow(body, change.instruction, each)]
        loops = loops_around(body, change.instruction)
        if later and not any(all(loop.head.start <= each < loop.end for each in later) for loop in loops):
            continue
        if not later or set(later) <= set(_idle_loop(body, change, changes, program)):
            found.append(change)
    return found


def _idle_loop(body: Body, change: Use, changes: list[Use], program: Program) -> range:
    """The instructions of a loop around the change that does nothing else, so that its reads tell nobody."""
    own = {each.instruction for each in changes}
    for loop in loops_around(body, change.instruction):
        span = range(loop.head.start, loop.end)
        exits = {each for number in loop.blocks for each in body.blocks[number].successors} - loop.blocks
        if len(exits) == 1 and all(each in own or _is_idle(body, each, span, program) for each in span):
            return span
    return range(0)


def _is_idle(body: Body, index: int, loop: range, program: Program) -> bool:
    each = body.instructions[index]
    if each.dest != NO_VALUE and any(user not in loop for user in body.users()[each.dest]):
        return False
    if isinstance(each, Call):
        return is_call_in("advances", each, program) or only_changes(each, NO_VALUE, program)
    return not isinstance(each, Store | Return | Throw)


def _ends_here(body: Body, value: int, program: Program) -> bool:
    """A test that lowers nothing: whether it is neither returned nor stored, and a statement works on it."""
    if program.is_immutable(body.types[value]):
        return False
    has_statement = False
    for alias in aliases_of(body, value):
        for user in [body.instructions[index] for index in body.users()[alias]]:
            if isinstance(user, Return) or (
                isinstance(user, Store) and user.value == alias and not _is_capture(body, user)
            ):
                return False
            if isinstance(user, Call) and alias in user.operands[1:] and _keeps_argument(user, program):
                return False
            if isinstance(user, Call) and not (user.method.name == CONSTRUCTOR and user.operands[0] == alias):
                is_view = user.dest != NO_VALUE and is_data(body.types[user.dest], program)
                is_view |= is_call_in("advances", user, program) and any(
                    is_call_in("iterator_removal", each, program) for each in body.instructions
                )
                has_statement |= is_view or user.dest == NO_VALUE or not body.users()[user.dest]
                has_statement |= user.dest != NO_VALUE and body.types[user.dest] == body.types[alias]
            has_statement |= isinstance(user, Store)
    return has_statement


def _keeps_argument(call: Call, program: Program) -> bool:
    return call.dispatch is not Dispatch.STATIC and is_call_in("adds", call, program)


def _is_capture(body: Body, store: Store) -> bool:
    holder = body.source(store.base)
    return isinstance(holder, New) and bool(holder.closure)


def _constructor(body: Body, value: int) -> tuple[int, Call] | None:
    for index in body.users()[value]:
        call = body.instructions[index]
        if isinstance(call, Call) and call.method.name == CONSTRUCTOR and call.operands[0] == value:
            return index, call
    return None


def _own_uses(body: Body, value: int, program: Program) -> list[Use]:
    """All but what its constructor writes and reads, and its capture by a lambda, whose uses are followed."""
    start, _ = _constructor(body, value) or (-1, None)
    return [
        use
        for use in uses_of(body, [Seed(value)], program, parts=1, depth=NEAR)
        if use.kind is not UseKind.HELD and not (use.instruction == start and use.kind in _LOCAL_USES)
    ]


def _unshared(body: Body, value: int, program: Program, depth: int) -> Unshared | None:
    made, point = body.source(value), Point(body.id, body.definitions()[value])
    if isinstance(made, New):
        if _stands_in(body, value, program):
            return Unshared(CopyKind.STAND_IN, point)
        return (
            Unshared(CopyKind.COPY, point)
            if _is_built_from_data(body, value, depth < _DEPTH, program)
            else None
        )
    if not isinstance(made, Call):
        return None
    if depth < _DEPTH and is_call_in("falls_back", made, program):
        return _unshared(body, made.operands[-1], program, depth)
    if is_call_in("falls_back_lazily", made, program):
        return Unshared(CopyKind.STAND_IN, point) if _supplies_empty(body, made, program) else None
    if not is_workspace_code(callee_of(made, program), program) or is_call_in("copies", made, program):
        if not is_call_in("copies", made, program) or not _has_original(body, made.operands[0], program):
            return None
        sources = sources_of(body, value, program)
        is_new = all(
            each.kind in (SourceKind.LIBRARY, SourceKind.NEW)
            and all(link == SHOWS for link, _ in each.behind)
            for each in sources
        )
        return Unshared(CopyKind.COPY, point) if is_new and not any(each.traits for each in sources) else None
    callee = enter_call(body, made, depth, program)
    copy = program.cached(_returned_copy, callee) if callee else None
    if copy is None or (
        made.operands and copy.kind is CopyKind.COPY and depth == _DEPTH and not _may_be_old(body, made)
    ):
        return None
    return copy._replace(steps=(*copy.steps, *points(body, point.instruction)))


def _may_be_old(body: Body, call: Call) -> bool:
    """A static factory that is given only constants copies nothing."""
    made = [body.source(operand) for operand in call.operands]
    return not all(isinstance(each, Constant | Compute) for each in made)


def _returned_copy(callee: Callee, program: Program) -> Unshared | None:
    """The copy that a method returns on every path, or the stand-in that it returns on some."""
    body = program.body(callee.id)
    if body is None:
        return None
    found: list[Unshared | None] = []
    for index, each in enumerate(body.instructions):
        for root in roots_of(body, each.value) if isinstance(each, Return) and each.value != NO_VALUE else ():
            if isinstance(body.source(root), Constant):
                continue
            copy = _unshared(body, root, program, callee.depth)
            uses = _own_uses(body, root, program) if copy else []
            is_kept = any(
                use.kind not in _LOCAL_USES and (use.kind is not UseKind.RETURNED or use.position != ITSELF)
                for use in uses
                if not use.position.inner
            )
            found.append(
                None if copy is None or is_kept else copy._replace(steps=(*copy.steps, *points(body, index)))
            )
    copies = [each for each in found if each is not None]
    if copies and len(copies) == len(found):
        return copies[0]
    is_one_method = body.kind is not BodyKind.DISPATCH
    return next((each for each in copies if each.kind is CopyKind.STAND_IN and is_one_method), None)


def _stands_in(body: Body, value: int, program: Program) -> bool:
    """Whether a new, empty collection takes the place of one that a field or a map may have."""
    _, constructor = _constructor(body, value) or (-1, None)
    if constructor is None or not _starts_empty(body, constructor, program):
        return False
    aliases = aliases_of(body, value)
    users = [body.instructions[index] for alias in aliases for index in body.users()[alias]]
    if any(is_call_in("falls_back", each, program) and each.uses()[-1] in aliases for each in users):
        return True
    if not is_class_in("container", body.types[value], program):
        return False
    if any(isinstance(each, Return) for each in users):
        if any(isinstance(each, Call) and each is not constructor for each in users):
            return False
        aliases = [each.value for each in body.instructions if isinstance(each, Return)]
    others = {root for alias in aliases for root in roots_of(body, alias)} - {value}
    return any(
        isinstance(body.source(each), Load | Call) and _is_held(body, each, program) for each in others
    )


def _starts_empty(body: Body, constructor: Call, program: Program) -> bool:
    """Whether it makes a library's object from nothing, or from a number such as a capacity."""
    return not program.is_source(constructor.method.owner) and all(
        body.types[each] in ("int", "long") for each in constructor.operands[1:]
    )


def _supplies_empty(body: Body, call: Call, program: Program) -> bool:
    """Whether its last argument is a function such as `ArrayList::new`, which does nothing else."""
    function = body.source(call.operands[-1])
    inner = program.body(function.closure) if isinstance(function, New) and function.closure else None
    return inner is not None and all(
        isinstance(each, New | Return | Constant | Copy)
        or (
            isinstance(each, Call) and each.method.name == CONSTRUCTOR and _starts_empty(inner, each, program)
        )
        for each in inner.instructions
    )


def _is_held(body: Body, value: int, program: Program) -> bool:
    return bool(place_of(body, value, program).fields)


def _is_built_from_data(body: Body, value: int, is_returned: bool, program: Program) -> bool:
    """Whether it has a copy constructor, or is returned by a method that gives it the data of its own
    class."""
    type_, found = body.types[value], _constructor(body, value)
    if not is_data(type_, program) and not program.is_source(type_):
        return False
    arguments = found[1].operands[1:] if found else ()
    if any(
        _is_alike(type_, body.types[each], program) and _has_original(body, each, program)
        for each in arguments
    ):
        return True
    if not is_returned:
        return False
    if is_data(type_, program):
        return any(isinstance(each, Load) and not each.field.is_ghost for each in body.instructions)
    if found is None:
        return False
    if any(
        isinstance(store := body.instructions[index], Store) and store.field in inputs_of(body, index)
        for index in body.users()[value]
    ):
        return True
    fields = [each for each in inputs_of(body, found[0]) if isinstance(each, Field)]
    return any(type_ in (field.owner, field.type) for field in fields)


def _is_alike(first: str, second: str, program: Program) -> bool:
    return first == second or (
        is_class_in("container", first, program) and is_class_in("container", second, program)
    )


def _has_original(body: Body, value: int, program: Program) -> bool:
    """Whether what is copied may be older than this call, so that someone could be meant to see the
    change."""
    made = body.source(value)
    if isinstance(made, Call) and not program.is_source(made.method.owner):
        return made.dispatch is not Dispatch.STATIC and _has_original(body, made.operands[0], program)
    return not isinstance(made, Constant | Compute)


def _is_plain(body: Body, change: Use, program: Program) -> bool:
    """Whether the instruction does nothing but change the copy's own data."""
    if change.field == POSITION or not all(_is_own_part(each, program) for each in change.position.inner):
        return False
    if (
        change.position.inner
        and not change.operation
        and change.field is not None
        and not change.field.is_ghost
    ):
        return False
    call = body.instructions[change.instruction]
    if not isinstance(call, Call):
        return True
    if not program.is_source(call.method.owner):
        return (
            len(change.steps) > 1
            or only_changes(call, change.value, program)
            or call.operands[0] == change.value
        )
    return only_changes(call, change.value, program)


def _is_own_part(field: Field, program: Program) -> bool:
    """Whether no two objects share what is in this field, as a shallow copy and its original do."""
    if field.is_ghost or program.is_subtype(field.owner, "java.lang.Cloneable"):
        return False
    return all(each.kind is SourceKind.NEW for each in stored_in(field, program))


def _tells(body: Body, use: Use, changes: list[Use]) -> bool:
    """Whether anything can be learned from the use. A change tells only through its result."""
    instruction = body.instructions[use.instruction]
    if all(change.instruction != use.instruction for change in changes):
        return not _only_feeds(body, instruction.dest, changes) or use.kind is UseKind.CHANGED
    users = body.users()[instruction.dest] if instruction.dest != NO_VALUE else []
    return any(all(change.instruction != each for change in changes) for each in users)


def _only_feeds(body: Body, value: int, changes: list[Use]) -> bool:
    """Whether a read is the first half of a change, as in `copy.count++`."""
    users = [body.instructions[each] for each in body.users()[value]] if value != NO_VALUE else []
    stores = [body.instructions[change.instruction] for change in changes]
    return bool(users) and all(
        any(each is store for store in stores)
        or (isinstance(each, Compute) and _only_feeds(body, each.dest, changes))
        for each in users
    )


def _is_meant_to_last(body: Body, lost: LostChange, was_read: bool, program: Program) -> bool:
    value, copy, change = lost
    if copy.kind is CopyKind.STAND_IN:
        if not any(is_method_in(each, change.operation, program) for each in ("adds", "accumulates")):
            return False
    elif was_read and (
        body.types[lost.value] in _SECRETS or is_method_in("erases", change.operation, program)
    ):
        return False  # wiping a buffer or a secret after its use
    elif was_read and copy.made.method == body.id and _is_passed_on(body, value, change, program):
        return False
    return reaches(body, value, change, Subject(frozenset([value])), program)


def _is_passed_on(body: Body, value: int, change: Use, program: Program) -> bool:
    """Whether a local copy has served as an argument, so that it was not made for this change."""
    users = [body.instructions[index] for index in body.users()[value] if index != change.instruction]
    return any(
        isinstance(each, Call) and value in each.operands[each.dispatch is not Dispatch.STATIC :]
        for each in users
    )
