"""Who assigns a field, changes the object in it, or reads it.

The search starts at every load and store of the field in the workspace. Where a method returns the object,
it goes on in the callers, and where the object is stored in another field, at the loads of that one.
"""

from __future__ import annotations

from enum import Enum
from typing import Final, NamedTuple

from aliascope.analyses.fields.calls import Point
from aliascope.analyses.fields.contents import calls_of, sees_all_stores, users_of
from aliascope.analyses.fields.sources import SourceKind, roots_of, sources_of
from aliascope.analyses.fields.uses import ITSELF, Position, Seed, Use, UseKind, uses_of
from aliascope.frontend.symbols.model import PROTECTED, PUBLIC
from aliascope.ir.body import Body
from aliascope.ir.fields import Field
from aliascope.ir.instructions import NO_VALUE, Load, Store, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program

_PARTS: Final = 2
_MOST_SEARCHES: Final = 2000
_OWN_SOURCES: Final = (
    SourceKind.NEW,
    SourceKind.LIBRARY,
    SourceKind.NULL,
    SourceKind.CONSTANT,
    SourceKind.FUNCTION,
)


class AccessKind(Enum):
    ASSIGNS = "assigns"
    MUTATES = "mutates"
    """Changes the object in the field, or a part of it. The elements of a collection are not its parts."""
    READS = "reads"
    """Loads the field, or calls a method that returns its object or a view of it."""
    ESCAPES = "escapes"
    """Hands the object to a thread or to code that is not followed."""


class Access(NamedTuple):
    kind: AccessKind
    point: Point
    """The call, load or store, in the method that got hold of the object."""
    route: tuple[Point, ...] = ()
    """How that method got it: the load of the field, then each return, call and store on the way."""
    steps: tuple[Point, ...] = ()
    """The calls below `point`, down to the instruction that does it."""
    field: Field | None = None
    """For a mutation, what is written, such as the ghost field `structure`."""


class Accesses(NamedTuple):
    all: tuple[Access, ...]
    is_complete: bool
    """Whether no other code of the workspace or of a library can assign the field or change its object."""
    is_exposed: bool
    """Whether a public or protected member offers the field or its object to code outside the workspace."""

    def of(self, *kinds: AccessKind) -> list[Access]:
        return [access for access in self.all if access.kind in kinds]


def field_accesses(field: Field, program: Program) -> Accesses:
    """In order of method id and instruction. A private field that never leaves its file needs only that
    file."""
    return program.cached(_field_accesses, field)


def _field_accesses(field: Field, program: Program) -> Accesses:
    return _Search(field, program).run()


class _Start(NamedTuple):
    method: str
    seed: Seed


class _Search:
    def __init__(self, field: Field, program: Program) -> None:
        self._field = field
        self._program = program
        self._found: dict[tuple[Point, str], Access] = {}
        self._routes: dict[_Start, tuple[Point, ...]] = {}
        self._pending: list[_Start] = []
        self._is_exposed = bool(field.flags & (PUBLIC | PROTECTED))
        self._is_complete = sees_all_stores(
            field._replace(flags=field.flags & ~(PUBLIC | PROTECTED)), program, True
        )

    def run(self) -> Accesses:
        field, program = self._field, self._program
        is_mutable = not program.is_immutable(field.type)
        for body in users_of(field, program, True):
            for index, each in enumerate(body.instructions):
                if isinstance(each, Load | Store) and each.field[:2] == field[:2]:
                    point = Point(body.id, index)
                    self._add(
                        Access(AccessKind.READS if isinstance(each, Load) else AccessKind.ASSIGNS, point)
                    )
                    if is_mutable and isinstance(each, Load):
                        self._start(body, Seed(each.dest), (point,))
                    elif is_mutable and isinstance(each, Store) and each.value != NO_VALUE:
                        self._follow_stored(body, index, each.value)
        for count, start in enumerate(self._pending):  # grows while it is walked
            program.poll()
            searched = program.body(start.method)
            if searched is None or count > _MOST_SEARCHES:
                self._is_complete = False
                continue
            for use in uses_of(searched, [start.seed], program, _PARTS):
                self._follow(searched, use, self._routes[start])
        found = tuple([self._found[key] for key in sorted(self._found)])
        return Accesses(found, self._is_complete, self._is_exposed)

    def _add(self, access: Access) -> None:
        self._found.setdefault((access.point, access.kind.value), access)

    def _start(self, body: Body, seed: Seed, route: tuple[Point, ...]) -> None:
        start = _Start(body.id, seed)
        if start not in self._routes:
            self._routes[start] = route
            self._pending.append(start)

    def _follow_stored(self, body: Body, index: int, value: int) -> None:
        """The method that stores an object still has it, and so may whoever supplied it."""
        for root in roots_of(body, value):
            self._start(body, Seed(root, ITSELF, index), (Point(body.id, index),))
        for source in sources_of(body, value, self._program):
            is_own = source.kind in _OWN_SOURCES and not source.behind
            self._is_complete &= is_own or (source.field is not None and source.field[:2] == self._field[:2])

    def _follow(self, body: Body, use: Use, route: tuple[Point, ...]) -> None:
        point = Point(body.id, use.instruction)
        if use.kind is UseKind.CHANGED:
            self._add(Access(AccessKind.MUTATES, point, route, use.steps[1:], use.field))
        elif use.kind is UseKind.RETURNED:
            self._follow_callers(body, use.position, (*route, point))
        elif use.kind is UseKind.STORED:
            self._follow_field(use, (*route, *use.steps))
        elif use.kind not in (UseKind.READ, UseKind.HELD):
            self._escape(use, point, route)

    def _escape(self, use: Use, point: Point, route: tuple[Point, ...]) -> None:
        """The holder of the field may go anywhere, since all loads of the field are searched anyway."""
        if self._field[:2] not in [each[:2] for each in use.position.outer]:
            self._is_complete = False
            self._add(Access(AccessKind.ESCAPES, point, route, use.steps[1:]))

    def _follow_callers(self, body: Body, position: Position, route: tuple[Point, ...]) -> None:
        program = self._program
        if self._field[:2] in [each[:2] for each in position.outer]:
            return
        declared = program.declarations(method_of(body.id))
        if MethodId.parse(body.id).part or not declared:
            self._is_complete = False
            return
        self._is_exposed |= bool(declared[0].flags & (PUBLIC | PROTECTED))
        self._is_complete &= all(program.is_source(each.owner) for each in declared)
        for caller, index, call in calls_of(body.id, program.callers(body.id), program):
            point = Point(caller.id, index)
            if position.is_view and not position.inner:
                self._add(Access(AccessKind.READS, point, route))
            self._start(caller, Seed(call.dest, position), (*route, point))

    def _follow_field(self, use: Use, route: tuple[Point, ...]) -> None:
        """Goes on at the loads of the last real field on the way to the stored object."""
        outer, inner = use.position
        real = [number for number, field in enumerate(outer) if not field.is_ghost]
        if not real or inner:
            self._is_complete = False
            return
        field, position = outer[real[-1]], Position(outer[real[-1] + 1 :])
        if field[:2] == self._field[:2]:
            return
        self._is_exposed |= bool(field.flags & (PUBLIC | PROTECTED))
        self._is_complete &= self._program.is_source(field.owner)
        for body in users_of(field, self._program, True):
            for each in body.instructions:
                if isinstance(each, Load) and each.field[:2] == field[:2]:
                    self._start(body, Seed(each.dest, position), route)
