"""Where a value comes from, as far as its own body and the methods that it calls can tell.

The search runs backwards over copies, phis and the results of calls. It ends at an allocation, a constant, a
parameter or a field; `contents.py` goes on from the last two. It ignores the order of instructions, and
whatever it cannot follow is a source of the kind `UNKNOWN`, so the list covers every run.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import Enum
from typing import Final, NamedTuple

from aliascope.analyses.fields.calls import DEPTH, Callee, Point, enter, enter_call, points
from aliascope.analyses.fields.library import is_annotated, is_method_in
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import CAPTURE_PREFIX, ELEMENTS, FORWARDING, Field
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Compute,
    Constant,
    Copy,
    Load,
    New,
    Phi,
    Return,
    Store,
    method_of,
)
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program, TargetKind
from aliascope.ir.traits import Trait

_MOST_SOURCES: Final = 24
_DEEPEST_VIEW: Final = 4
_OPTIONAL: Final = "java.util.Optional"
_RESULT_TRAITS: Final = frozenset([Trait.UNMODIFIABLE, Trait.FIXED_SIZE])


class SourceKind(Enum):
    NEW = "new"
    """A `new` in the workspace. `type` is the object's exact class."""
    LIBRARY = "library"
    """The result of the modelled method `maker`. Its class is `type` or a subtype."""
    FUNCTION = "function"
    """A lambda or method reference whose body is `maker`."""
    CONSTANT = "constant"
    """A literal, or a primitive or string that was computed."""
    NULL = "null"
    PARAMETER = "parameter"
    """The parameter numbered `parameter`, counting the receiver, of the method of `point`."""
    FIELD = "field"
    """Whatever `field` holds."""
    RESULT = "result"
    """What a function from outside returns, or an `Optional` from outside holds. `behind` has that one."""
    UNKNOWN = "unknown"
    """`maker` names the method that returned it, if one did."""


class Source(NamedTuple):
    kind: SourceKind
    point: Point
    """The allocation, load or library call. For a parameter, the instruction is -1."""
    type: str = ""
    maker: str = ""
    traits: frozenset[Trait] = frozenset()
    """`UNMODIFIABLE` or `FIXED_SIZE`, from a model or from an `@Unmodifiable` on `maker`."""
    field: Field | None = None
    parameter: int = -1
    behind: tuple[tuple[Field | None, Source], ...] = ()
    """For a view, each link with what it may lead to. Also what a model's function or `Optional` holds."""
    steps: tuple[Point, ...] = ()
    """The returns, calls and stores that the value then passes, in order."""

    def passing(self, *steps: Point) -> Source:
        return self._replace(steps=(*self.steps, *steps))


def sources_of(body: Body, value: int, program: Program, depth: int = DEPTH) -> tuple[Source, ...]:
    """Everything that the value may be. Parameters are those of `body`."""
    return _Search(body, program, depth).sources(value)


def returned_by(callee: Callee, program: Program) -> tuple[Source, ...]:
    """What a method may return, in terms of its own parameters. Ask through `Program.cached`."""
    body = program.body(callee.id)
    if body is None:
        return (Source(SourceKind.UNKNOWN, Point(callee.id, -1), maker=callee.id),)
    search = _Search(body, program, callee.depth)
    traits = program.traits(callee.id) & _RESULT_TRAITS if body.kind is BodyKind.MODEL else frozenset()
    if MethodId.parse(callee.id).is_function:  # a collector is a function that gives the finished result
        is_marked = is_method_in("unmodifiable_collector", callee.id, program)
        traits = frozenset([Trait.UNMODIFIABLE] if is_marked else [])
    return distinct(
        (source._replace(traits=traits) if traits else source).passing(*points(body, index))
        for index, each in enumerate(body.instructions)
        if isinstance(each, Return) and each.value != NO_VALUE
        for source in search.sources(each.value)
    )


def distinct(sources: Iterable[Source]) -> tuple[Source, ...]:
    """Each source once, with the first way that leads from it. Too many end in an unknown one."""
    found: dict[Source, Source] = {}
    for source in sources:
        if len(found) >= _MOST_SOURCES:
            return (*found.values(), Source(SourceKind.UNKNOWN, source.point))
        found.setdefault(source._replace(steps=()), source)
    return tuple(found.values())


class _Search:
    def __init__(self, body: Body, program: Program, depth: int) -> None:
        self._body = body
        self._program = program
        self._depth = depth
        self._open: set[int] = set()
        self._known: dict[int, tuple[Source, ...]] = {}

    def sources(self, value: int) -> tuple[Source, ...]:
        return distinct(source for root in roots_of(self._body, value) for source in self._of_root(root))

    def _of_root(self, value: int) -> tuple[Source, ...]:
        if value not in self._known:
            point = Point(self._body.id, self._body.definitions()[value])
            if value in self._open or len(self._open) > _MOST_SOURCES:  # as in `x = wrap(x)` in a loop
                return (Source(SourceKind.UNKNOWN, point),)
            self._open.add(value)
            self._known[value] = tuple(self._defined(value, point))
            self._open.remove(value)
        return self._known[value]

    def _defined(self, value: int, point: Point) -> list[Source]:
        body = self._body
        made, type_ = body.source(value), body.types[value]
        if made is None:
            return [Source(SourceKind.PARAMETER, point, type_, parameter=value)]
        if isinstance(made, Constant | Compute):
            is_null = isinstance(made, Constant) and made.literal is None
            return [Source(SourceKind.NULL if is_null else SourceKind.CONSTANT, point, type_)]
        if isinstance(made, New):
            return [self._allocated(made, point)]
        if isinstance(made, Load) and not made.field.is_ghost:
            return [Source(SourceKind.FIELD, point, type_, field=made.field)]
        if isinstance(made, Call):
            return self._called(made, point)
        if isinstance(made, Load) and made.base != NO_VALUE and body.types[made.base] == _OPTIONAL:
            return [each for box in self.sources(made.base) for each in _content(box, point)]
        found = [Source(SourceKind.UNKNOWN, point, type_)]
        if isinstance(made, Load) and body.kind is BodyKind.MODEL:  # `computeIfAbsent` returns what it stored
            stored = [each.value for each in self._stores_in(made.base) if each.field == made.field]
            if body.definitions()[value] > min(
                self._store_indexes(made.base), default=len(body.instructions)
            ):
                found += [source for each in stored for source in self.sources(each)]
        return found

    def _store_indexes(self, base: int) -> list[int]:
        instructions = self._body.instructions
        return [
            index
            for index in (self._body.users()[base] if base != NO_VALUE else ())
            if isinstance(each := instructions[index], Store) and each.base == base and each.value != NO_VALUE
        ]

    def _stores_in(self, base: int) -> list[Store]:
        found = [self._body.instructions[index] for index in self._store_indexes(base)]
        return [each for each in found if isinstance(each, Store)]

    def _allocated(self, made: New, point: Point) -> Source:
        if self._body.kind is not BodyKind.MODEL:
            return Source(
                SourceKind.FUNCTION if made.closure else SourceKind.NEW, point, made.type, made.closure
            )
        behind = tuple(
            (store.field, source)
            for store in self._stores_in(made.dest)
            if store.field in FORWARDING
            or store.field.name.startswith(CAPTURE_PREFIX)
            or made.type == _OPTIONAL
            for source in self.sources(store.value)
        )
        kind = SourceKind.FUNCTION if made.closure else SourceKind.LIBRARY
        return Source(kind, point, made.type, made.closure or self._body.id, behind=behind)

    def _called(self, call: Call, point: Point) -> list[Source]:
        program = self._program
        if is_annotated("unmodifiable", call.method, program):
            return [Source(SourceKind.UNKNOWN, point, "", call.method.id, frozenset([Trait.UNMODIFIABLE]))]
        if program.target(call).kind is TargetKind.FUNCTION:
            return [
                each for function in self.sources(call.operands[0]) for each in self._result(function, point)
            ]
        callee = enter_call(self._body, call, self._depth, program)
        if callee is None:
            return [Source(SourceKind.UNKNOWN, point, maker=call.method.id)]

        def argument(source: Source) -> Iterable[Source] | None:
            if source.kind is not SourceKind.PARAMETER:
                return None
            if source.parameter >= len(call.operands):
                return [Source(SourceKind.UNKNOWN, point)]
            return self.sources(call.operands[source.parameter])

        return self._bound(program.cached(returned_by, callee), argument, point)

    def _result(self, function: Source, point: Point) -> list[Source]:
        """What calling a function gives."""
        if function.kind is SourceKind.NULL:
            return []
        if function.kind in (SourceKind.PARAMETER, SourceKind.FIELD):
            return [Source(SourceKind.RESULT, point, behind=((None, function),))]
        is_function = function.kind is SourceKind.FUNCTION
        callee = enter(self._body, function.maker, self._depth, self._program) if is_function else None
        if callee is None:
            return [Source(SourceKind.UNKNOWN, point)]

        def captured(source: Source) -> Iterable[Source] | None:
            if source.kind is SourceKind.PARAMETER:
                return [Source(SourceKind.UNKNOWN, point)]
            return [each for field, each in function.behind if field == source.field] or None

        return self._bound(self._program.cached(returned_by, callee), captured, point)

    def _bound(
        self,
        returned: Iterable[Source],
        actual: Callable[[Source], Iterable[Source] | None],
        point: Point,
        level: int = 0,
    ) -> list[Source]:
        """A callee's sources as its caller sees them. `actual` replaces those that stand for inputs."""
        found: list[Source] = []
        for source in returned:
            if level > _DEEPEST_VIEW:
                return [Source(SourceKind.UNKNOWN, point)]
            given = actual(source)
            if given is not None:
                found += [
                    each._replace(traits=each.traits | source.traits).passing(*source.steps) for each in given
                ]
                continue
            behind = tuple(
                (link, each)
                for link, inner in source.behind
                for each in self._bound([inner], actual, point, level + 1)
            )
            if source.kind is SourceKind.RESULT:
                for link, asked in behind:
                    found += _content(asked, point) if link == ELEMENTS else self._result(asked, point)
            elif self._has_text(source.point):
                found.append(source._replace(behind=behind).passing(*points(self._body, point.instruction)))
            else:
                found.append(source._replace(point=point, behind=behind))
        return found

    def _has_text(self, point: Point) -> bool:
        body = self._program.body(point.method)
        return body is not None and bool(points(body, point.instruction))


def _content(box: Source, point: Point) -> list[Source]:
    """What an `Optional` holds. It never changes, so that is what it was made with."""
    if box.kind is SourceKind.PARAMETER:
        return [Source(SourceKind.RESULT, point, behind=((ELEMENTS, box),))]
    if box.kind is SourceKind.LIBRARY and method_of(box.maker).owner == _OPTIONAL:
        return [each for _, each in box.behind]
    return [Source(SourceKind.UNKNOWN, point)]


def roots_of(body: Body, value: int) -> list[int]:
    """The values that reach this one through copies and phis, and are neither."""
    found: list[int] = []
    seen, pending = {value}, [value]
    for each in pending:  # grows while it is walked
        made = body.source(each)
        if isinstance(made, Copy | Phi):
            earlier = [operand for operand in dict.fromkeys(made.uses()) if operand not in seen]
            seen.update(earlier)
            pending += earlier
        else:
            found.append(each)
    return found
