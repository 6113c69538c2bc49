"""Changes to what a key's hash code or order reads, while a set, map or priority queue holds the key.

What the container reads comes from the uses of the key in its `hashCode`, its `compareTo` or the
container's comparator.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple

from aliascope.analyses.fields.calls import NEAR, Point
from aliascope.analyses.fields.contents import expand, field_contents, value_contents
from aliascope.analyses.fields.library import is_call_in, is_class_in, is_data, is_method_in
from aliascope.analyses.fields.order import may_follow
from aliascope.analyses.fields.paths import Subject, find_path, holder_among
from aliascope.analyses.fields.places import Place, place_of, seeds_of
from aliascope.analyses.fields.sources import Source, SourceKind, roots_of
from aliascope.analyses.fields.tracking import (
    changes_of,
    is_mutable_data,
    is_worked_on,
    removals_among,
    replacements,
    subject_in,
)
from aliascope.analyses.fields.uses import Position, Seed, Use, UseKind, may_be_changed, uses_of
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import erased_name, names_in_descriptor
from aliascope.ir.body import Body
from aliascope.ir.fields import ELEMENTS, KEYS, STATE, STRUCTURE, Field
from aliascope.ir.instructions import (
    ANY_FUNCTION,
    NO_VALUE,
    Call,
    Dispatch,
    Load,
    Method,
    New,
    method_of,
)
from aliascope.ir.program import Program

_PARTS: Final = 2
_MOST_FUNCTIONS: Final = 20
_HASH_CODE: Final = Method("java.lang.Object", "hashCode", "()I")
_COMPARE_TO: Final = Method("java.lang.Comparable", "compareTo", "(Ljava/lang/Object;)I")
_COMPARATOR: Final = "java.util.Comparator"
_CONTENTS: Final = (STRUCTURE, ELEMENTS, KEYS, STATE)


class Read(NamedTuple):
    """A field of the key, or of one of its parts, that decides where the container keeps it."""

    path: tuple[Field, ...]
    """The fields that lead to the part, and then the one that is read."""
    point: Point | None
    """None where the key is a library's object."""


class KeyChange(NamedTuple):
    container: int
    held: Point
    """Where the key is added, taken out, or looked up too late."""
    change: Use
    read: Read
    is_ordered: bool


class _Layout(NamedTuple):
    is_ordered: bool
    comparators: tuple[Source, ...] = ()


def key_changes(body: Body, program: Program) -> Iterator[KeyChange]:
    """At most one for each instruction."""
    found: set[int] = set()
    for each in (*_after_adding(body, program), *_while_iterating(body, program)):
        if each.change.instruction not in found:
            found.add(each.change.instruction)
            yield each


def _after_adding(body: Body, program: Program) -> Iterator[KeyChange]:
    """The body adds the key and then changes it, or changes it and then tries to remove and add it."""
    for index, call in enumerate(body.instructions):
        if not isinstance(call, Call) or call.dispatch is Dispatch.STATIC or len(call.operands) < 2:
            continue
        key = call.operands[1]
        if not is_mutable_data(body.types[key], program) or call.method.name == CONSTRUCTOR:
            continue
        receiver, made = body.types[call.operands[0]], body.source(key)
        if program.is_source(call.method.owner):
            if not (made is None or isinstance(made, New)) or not _has_keyed_field(
                call.method.owner, program
            ):
                continue
            if not _compared(body.types[key], program):
                continue
        elif not _may_be_keyed(receiver, program) or not is_call_in("adds", call, program):
            continue
        given = _given_parts(body, key, program)
        if not given and not _is_used_again(body, key, index, program):
            continue
        place = place_of(body, key, program) if isinstance(made, Load) else Place(key)
        uses = uses_of(body, [*seeds_of(body, place, program), *given], program, _PARTS, NEAR)
        for held in uses:
            if held.kind is UseKind.HELD and held.instruction == index and not held.position.inner:
                yield from _changes_of_added(body, key, place, held, uses, program)


def _may_be_keyed(erased: str, program: Program) -> bool:
    return is_class_in("container", erased, program) and not program.is_subtype(erased, "java.util.List")


def _is_used_again(body: Body, key: int, added: int, program: Program) -> bool:
    """A test that reads no other body: whether a statement other than the one that adds it may change it."""
    made, values = body.source(key), roots_of(body, key)
    if isinstance(made, Load):
        values = [
            each.dest for each in body.instructions if isinstance(each, Load) and each.field == made.field
        ]
    start = body.users()[key][0] if isinstance(made, New) else added
    return any(is_worked_on(body, each, program, (start, added), _PARTS) for each in values)


def _has_keyed_field(erased: str, program: Program) -> bool:
    symbol = program.class_symbol(erased)
    return symbol is not None and any(
        _may_be_keyed(erased_name(each.type), program) for each in symbol.fields.values()
    )


def _given_parts(body: Body, key: int, program: Program) -> list[Seed]:
    """The collections and arrays that a new key's constructor keeps, and that the body still has."""
    made = body.source(key)
    if not isinstance(made, New) or made.closure or not program.is_source(made.type):
        return []
    start = body.users()[key][0]
    return [
        Seed(part, Position((), use.position.outer), start)
        for part in body.instructions[start].uses()[1:]
        if is_data(body.types[part], program) and body.users()[part][-1] > start
        for use in uses_of(body, [Seed(part)], program, depth=NEAR)
        if use.kind is UseKind.HELD and use.holder == key and len(use.position.outer) == 1
    ]


def _compared(erased: str, program: Program) -> bool:
    """Whether the class has a hash code or an order of its own."""
    callees = [program.exact_callee(erased, method) for method in (_HASH_CODE, _COMPARE_TO)]
    return is_data(erased, program) or any(
        program.is_source(method_of(each).owner) for each in callees if each
    )


def _changes_of_added(
    body: Body, key: int, place: Place, held: Use, uses: list[Use], program: Program
) -> Iterator[KeyChange]:
    *way, slot = held.position.outer
    if slot not in (ELEMENTS, KEYS) or held.holder == NO_VALUE or any(each.is_ghost for each in way):
        return
    root, fields = place_of(body, held.holder, program)
    container = Place(root, (*fields, *way))
    type_ = way[-1].type if way else body.types[held.holder]
    if (slot == KEYS) != program.is_subtype(type_, "java.util.Map"):
        return
    changes = [use for use in uses if use.kind is UseKind.CHANGED]
    sources = (
        (field_contents(way[-1], program) if way else value_contents(body, held.holder, program)).sources
        if changes
        else ()
    )
    layout = _layout(type_, sources, program) if changes else None
    if layout is None:
        return
    reads = _reads(_class_of(body, key), layout, program)
    others = uses_of(body, seeds_of(body, container, program), program)
    removals = removals_among(others, program)
    subject = subject_in(body, place, program)
    avoid = removals | replacements(body, container, program) | subject.replaced_at
    for change in changes:
        read = next((each for each in reads if _is_hit(each, change)), None)
        if read is None or not _is_used_after(body, change.instruction, container, others, program):
            continue
        goal = {
            change.instruction: NO_VALUE
            if place.fields
            else holder_among(body, change.instruction, roots_of(body, key))
        }
        carried = subject if place.fields else Subject(frozenset([key]))
        added = body.instructions[held.instruction].dest
        given = {added: 1} if added != NO_VALUE and body.types[added] == "boolean" else {}
        if find_path(body, held.instruction, carried, [goal], program, avoid - {held.instruction}, given):
            yield KeyChange(held.holder, held.steps[-1], change, read, layout.is_ordered)
            continue
        late = [each for each in removals if _removes(body, each, key, program)]
        if (
            late
            and not any(each < change.instruction for each in late)
            and change.instruction < late[0] < held.instruction
            and may_follow(body, change.instruction, late[0])
            and not isinstance(body.source(key), New)
        ):
            yield KeyChange(held.holder, Point(body.id, late[0]), change, read, layout.is_ordered)


def _removes(body: Body, index: int, key: int, program: Program) -> bool:
    call = body.instructions[index]
    is_hashed = isinstance(call, Call) and not is_class_in("sequence", body.types[call.operands[0]], program)
    return is_hashed and is_call_in("removes_key", call, program) and call.uses()[1:2] == (key,)


def _while_iterating(body: Body, program: Program) -> Iterator[KeyChange]:
    """The body changes a key that it got from the container, in a loop or in a lambda."""
    for value, type_ in _taken_keys(body, program):
        layout = _layout(body.types[value], value_contents(body, value, program).sources, program)
        reads = _reads(type_, layout, program) if layout else ()
        if layout is None or not reads:
            continue
        slot = KEYS if program.is_subtype(body.types[value], "java.util.Map") else ELEMENTS
        container = place_of(body, value, program)
        others = uses_of(body, seeds_of(body, container, program), program)
        ends = removals_among(others, program) | replacements(body, container, program)
        if any(each > body.definitions()[value] for each in ends):
            continue  # it takes keys out, or starts afresh
        for change in changes_of(body, [Seed(value, Position((slot,)))], program, _PARTS):
            read = next((each for each in reads if _is_hit(each, change)), None)
            if read is not None and _is_used_after(body, change.instruction, container, others, program):
                yield KeyChange(
                    value, Point(body.id, body.users()[value][0]), change, read, layout.is_ordered
                )


def _taken_keys(body: Body, program: Program) -> Iterator[tuple[int, str]]:
    """Each set or map out of which the body takes keys that it may change, with the keys' type."""
    for call in body.instructions:
        if (
            not isinstance(call, Call)
            or call.dispatch is not Dispatch.VIRTUAL
            or program.is_source(call.method.owner)
        ):
            continue
        function = body.source(call.operands[-1])
        inner = program.body(function.closure) if isinstance(function, New) and function.closure else None
        if inner is not None and inner.parameter_count > 1:
            frame, key = inner, 1
        elif call.dest != NO_VALUE and is_call_in("yields_element", call, program):
            frame, key = body, call.dest
        else:
            continue
        container = _container_behind(body, call.operands[0], program)
        if (
            container != NO_VALUE
            and is_mutable_data(frame.types[key], program)
            and may_be_changed(frame, key, program, _PARTS)
        ):
            yield container, frame.types[key]


def _container_behind(body: Body, value: int, program: Program) -> int:
    """The set or map from which a chain of library calls, such as `keySet().iterator()`, starts."""
    found = NO_VALUE
    while True:
        if is_class_in("keyed", body.types[value], program):
            found = value
        made = body.source(value)
        if (
            not isinstance(made, Call)
            or made.dispatch is not Dispatch.VIRTUAL
            or program.is_source(made.method.owner)
        ):
            return found
        if found == value and made.operands[1:]:  # an element of another container
            return found
        value = made.operands[0]


def _is_used_after(body: Body, index: int, container: Place, uses: list[Use], program: Program) -> bool:
    """Whether anything can depend on where the container has the key. A plain loop over a hash table
    cannot."""
    if not isinstance(body.source(container.root), New) or container.fields:
        return True
    return any(
        use.kind not in (UseKind.READ, UseKind.CHANGED, UseKind.HELD)
        or (may_follow(body, index, use.instruction) and is_method_in("finds_key", use.operation, program))
        for use in uses
    )


def _class_of(body: Body, value: int) -> str:
    made = body.source(roots_of(body, value)[0])
    return made.type if isinstance(made, New) and len(roots_of(body, value)) == 1 else body.types[value]


def _layout(declared: str, sources: tuple[Source, ...], program: Program) -> _Layout | None:
    """How a container finds its keys. One that comes from outside as a plain `Set` or `Map` is taken to
    hash them."""
    known = [each for each in sources if each.kind in (SourceKind.NEW, SourceKind.LIBRARY)]
    if not known:
        if is_class_in("ordered", declared, program):
            return None  # its comparator is unknown
        is_plain = declared in ("java.util.Set", "java.util.Map") or is_class_in("hashed", declared, program)
        return _Layout(False) if is_plain else None
    layouts = {_layout_of(each, program) for each in known}
    return layouts.pop() if len(layouts) == 1 else None


def _layout_of(source: Source, program: Program) -> _Layout | None:
    if source.behind:
        return _layout("", expand([each for _, each in source.behind], program).sources, program)
    if is_class_in("hashed", source.type, program) or is_method_in("makes_hashed", source.maker, program):
        return _Layout(False)
    body = program.body(source.point.method)
    if source.kind is not SourceKind.NEW or body is None or not is_class_in("ordered", source.type, program):
        return None
    made = body.instructions[source.point.instruction].dest
    constructor = body.instructions[body.users()[made][0]]
    if not isinstance(constructor, Call) or program.is_source(source.type):
        return None
    types = names_in_descriptor(constructor.method.descriptor)[:-1]
    if _COMPARATOR in types:
        return _Layout(
            True, value_contents(body, constructor.operands[types.index(_COMPARATOR) + 1], program).sources
        )
    return None if any(is_class_in("ordered", each, program) for each in types) else _Layout(True)


def _reads(erased: str, layout: _Layout, program: Program) -> tuple[Read, ...]:
    if not layout.comparators:
        return program.cached(_own_reads, (erased, layout.is_ordered, _PARTS))
    found: list[Read] = []
    pending = list(layout.comparators)
    for function in pending:  # grows while it is walked
        is_class = function.kind is SourceKind.NEW
        method = program.exact_callee(function.type, ANY_FUNCTION) if is_class else function.maker
        if program.is_source(method_of(method).owner):
            found += _reads_in(method, 1, True, _PARTS, program)
        elif len(pending) < _MOST_FUNCTIONS:
            pending += expand([each for _, each in function.behind], program).sources
    return tuple(found)


def _own_reads(key: tuple[str, bool, int], program: Program) -> tuple[Read, ...]:
    erased, is_ordered, parts = key
    method = program.exact_callee(erased, _COMPARE_TO if is_ordered else _HASH_CODE)
    if method and program.is_source(method_of(method).owner):
        return tuple(_reads_in(method, 0, is_ordered, parts, program))
    is_compared = is_class_in("compared_by_contents", erased, program)
    return tuple([Read((each,), None) for each in _CONTENTS if is_compared])


def _reads_in(method: str, parameter: int, is_ordered: bool, parts: int, program: Program) -> list[Read]:
    """Nothing, if the method writes the key: it then keeps its first result."""
    body = program.body(method)
    if body is None or parameter >= body.parameter_count:
        return []
    uses = uses_of(body, [Seed(parameter)], program, parts)
    if any(use.kind is UseKind.CHANGED for use in uses):
        return []
    found: list[Read] = []
    for use in [each for each in uses if each.kind is UseKind.READ]:
        inner, point = use.position.inner, use.steps[-1]
        if use.field is not None:
            found.append(Read((*inner, use.field), point))
        elif inner and is_method_in("compares_contents", use.operation, program):
            is_array = inner[-1].type.endswith("[]") and method_of(use.operation).owner == "java.util.Arrays"
            own = program.cached(_own_reads, (inner[-1].type, is_ordered, parts - len(inner)))
            paths = [(ELEMENTS,)] if is_array else [each.path for each in own]
            found += [Read((*inner, *path), point) for path in paths]
    return found


def _is_hit(read: Read, change: Use) -> bool:
    written = (*change.position.inner, change.field)
    return [each[:2] for each in read.path] == [each[:2] for each in written if each is not None]
