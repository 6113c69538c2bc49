"""Follows one object through the bytecode of a jar, and through the models of what that calls.

The object is at a *path* below a value: the fields that lead from the value to it. The empty path is the
object itself. Within a body, paths spread with no regard to order. A callee is entered only with a path
below one of its operands. Whatever cannot be followed counts as keeping the object.
"""

from __future__ import annotations

from typing import Final, NamedTuple, TypeAlias

from aliascope.analyses.signatures.closing import is_always_passed
from aliascope.analyses.signatures.compiled_program import CompiledProgram
from aliascope.analyses.signatures.ids import plain
from aliascope.frontend.symbols.model import ABSTRACT, CONSTRUCTOR
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import BACKING, FORWARDING, POSITION, SHOWS, STATE, STRUCTURE, Field
from aliascope.ir.handling import Handling
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Copy,
    Dispatch,
    Effect,
    Load,
    Method,
    New,
    Phi,
    Return,
    Store,
    Throw,
    method_of,
)
from aliascope.ir.program import TargetKind
from aliascope.library.models.hierarchy import is_platform

CLOSEABLE: Final = "java.lang.AutoCloseable"
RESULT: Final = -1

_CLOSE: Final = Method(CLOSEABLE, "close", "()V")
_LONGEST_PATH: Final = 3
_MOST_TARGETS: Final = 3
_MOST_BODIES: Final = 60
"""For one question. Each question starts afresh, so its answer does not depend on earlier ones."""


class Hop(NamedTuple):
    field: Field
    holder: str = ""
    """The exact class of the object that has the field, if that is known and is a jar's."""
    is_view: bool = False
    """A model's getter made the holder, as `lines()` does, so closing it may leave the object open."""


FieldPath: TypeAlias = tuple[Hop, ...]


class Fate(NamedTuple):
    handling: Handling = Handling.NONE
    """Never `WRAPS`, which follows from `places`."""
    places: frozenset[tuple[int, FieldPath]] = frozenset()
    """Where else the object is afterwards: below an operand, or below `RESULT`."""


_KEPT: Final = Fate(Handling.KEEPS)


class Tracer:
    """Answers one question."""

    def __init__(self, program: CompiledProgram, bodies: dict[str, Body | None]) -> None:
        """`bodies` spares translating the same code for each question."""
        self.program = program
        self._bodies = bodies
        self._fates: dict[tuple[str, int, FieldPath], Fate] = {}
        self._entered = 0

    def body(self, method_id: str) -> Body | None:
        """A jar's own code comes before its model, since a model does not say what is closed."""
        if method_id not in self._bodies:
            program = self.program
            is_jars = program.home(method_of(method_id).owner) is not None
            code = program.classpath.body(method_id, program.table) if is_jars else None
            self._bodies[method_id] = code or program.body(method_id)
        return self._bodies[method_id]

    def enter(self, method_id: str) -> Body | None:
        """The body, while the budget lasts."""
        body = self.body(method_id) if method_id and self._entered < _MOST_BODIES else None
        self._entered += body is not None and body.kind is not BodyKind.MODEL
        return body

    def is_closeable(self, erased: str) -> bool:
        return self.program.table.is_subtype(erased, CLOSEABLE)

    def fate(self, method_id: str, operand: int, path: FieldPath) -> Fate:
        """Of the object at a path below an operand of exactly this method."""
        method = method_of(method_id)
        if operand == 0 and method[1:] == _CLOSE[1:] and self.is_closeable(method.owner):
            if not path:
                return Fate(Handling.CLOSES)
            if self.program.home(method.owner) is None:
                return self.closing(path[1:]) if path[0].field == BACKING and not path[0].is_view else _KEPT
        if method.name == "flush" and not path:
            return Fate()  # most closed streams allow it
        key = method_id, operand, path
        if key not in self._fates:
            self._fates[key] = _KEPT  # what a recursive call sees
            if (body := self.enter(method_id)) and operand < body.parameter_count:
                self._fates[key] = Walk(self, body).follow(operand, path)
        return self._fates[key]

    def closing(self, path: FieldPath) -> Fate:
        """What `close()` on a value does to the object at a path below it."""
        holder = path[0].holder if path else ""
        closer = self.program.exact_callee(holder, _CLOSE) if holder else _CLOSE.id
        return self.fate(closer, 0, path) if closer and self.is_closeable(holder or CLOSEABLE) else _KEPT

    def joined(self, callees: tuple[str, ...], operand: int, path: FieldPath) -> Fate:
        if not callees or len(callees) > _MOST_TARGETS:
            return _KEPT
        fates = [self.fate(callee, operand, path) for callee in callees]
        handling = Handling.NONE
        for fate in fates:
            handling |= fate.handling
        for flag in (Handling.CLOSES, Handling.CHANGES):
            if flag in handling and not all(flag in fate.handling for fate in fates):
                handling = handling & ~flag | Handling.KEEPS
        return Fate(handling, frozenset([place for fate in fates for place in fate.places]))

    def callees(self, call: Call, receiver_class: str = "") -> tuple[str, ...]:
        """Empty where they are not known."""
        program = self.program
        if call.dispatch is Dispatch.FUNCTION:
            return ()
        if receiver_class and call.dispatch is Dispatch.VIRTUAL:
            return (program.exact_callee(receiver_class, call.method),)
        kind, callee = program.target(call)
        if call.method[1:] == _CLOSE[1:] and call.dispatch is Dispatch.VIRTUAL:
            return (call.method.id,)
        return () if kind is TargetKind.FUNCTION else self.choices(callee)

    def choices(self, callee: str) -> tuple[str, ...]:
        """An abstract method of a jar may be implemented elsewhere, even if the jar implements it too."""
        program, method_id = self.program, plain(callee)
        symbol = program.table.find_method(*method_of(method_id)) if callee else None
        if symbol is None:
            return ()
        if (
            symbol.flags & ABSTRACT
            and not program.has_model(method_id)
            and program.is_extensible(symbol.owner)
        ):
            return ()
        return tuple([plain(each) for each in program.choices(callee)])


class Walk:
    """One object in one body."""

    def __init__(self, tracer: Tracer, body: Body) -> None:
        self._tracer = tracer
        self._body = body
        self._paths: dict[int, set[FieldPath]] = {}
        self._pending: list[tuple[int, FieldPath]] = []
        self._handling = Handling.NONE
        self._places: set[tuple[int, FieldPath]] = set()
        self._closers: set[int] = set()
        """The instructions that close the object."""

    def follow(self, value: int, path: FieldPath) -> Fate:
        body = self._body
        self._add(_uncast(body, value), path)
        while self._pending:
            holder, below = self._pending.pop()
            for index in body.users()[holder]:
                self._step(index, holder, below)
        if self._closers and is_always_passed(body, self._closers, self._paths.keys()):
            self._handling = self._handling & ~Handling.KEEPS | Handling.CLOSES
        elif self._closers:
            self._handling |= Handling.KEEPS
        return Fate(self._handling, frozenset(self._places))

    def _add(self, value: int, path: FieldPath) -> None:
        known = self._paths.setdefault(value, set())
        if len(path) > _LONGEST_PATH:
            self._handling |= Handling.KEEPS
        elif path not in known:
            known.add(path)
            self._pending.append((value, path))

    def _step(self, index: int, value: int, path: FieldPath) -> None:
        step = self._body.instructions[index]
        if isinstance(step, Copy | Phi):
            self._add(step.dest, path)
        elif isinstance(step, Load):
            if path and path[0].field == self._field(step.field):
                self._add(step.dest, path[1:])
        elif isinstance(step, Store):
            self._store(step, value, path)
        elif isinstance(step, Call):
            for operand in [at for at, each in enumerate(step.operands) if each == value]:
                self._call(index, step, operand, path)
        elif isinstance(step, Return):
            self._places.add((RESULT, path))
        elif isinstance(step, Effect | Throw):
            self._handling |= Handling.KEEPS

    def _field(self, field: Field) -> Field:
        """A JDK wrapper's own field, such as `FilterInputStream.in`, is what its model calls `backing`."""
        is_inner = is_platform(field.owner) and self._tracer.is_closeable(field.type)
        return BACKING if is_inner else field

    def _store(self, store: Store, value: int, path: FieldPath) -> None:
        field = self._field(store.field)
        if store.value == value:
            if field.is_ghost and field not in FORWARDING:
                self._handling |= Handling.KEEPS
            else:
                self._put(store.base, (Hop(field, is_view=self._is_getter_model()), *path))
        if store.base == value and field in (STATE, POSITION, STRUCTURE):
            if not all(hop.field.is_ghost for hop in path):
                self._handling |= Handling.KEEPS if path[0].field.is_ghost else Handling.NONE
            elif all(hop.field != SHOWS and field in FORWARDING[hop.field] for hop in path):
                self._handling |= Handling.CHANGES if field == STRUCTURE else Handling.USES

    def _is_getter_model(self) -> bool:
        body = self._body
        return body.kind is BodyKind.MODEL and body.has_receiver and method_of(body.id).name != CONSTRUCTOR

    def _put(self, base: int, path: FieldPath) -> None:
        """The object is now at a path below `base`, which has no other name only if it is new."""
        body = self._body
        base = _uncast(body, base)
        made = body.source(base)
        if base == NO_VALUE or not (made is None or isinstance(made, New)):
            self._handling |= Handling.KEEPS
            return
        if isinstance(made, New) and not made.closure and self._tracer.program.home(made.type):
            path = (path[0]._replace(holder=made.type), *path[1:])
        if path[1:2] == (Hop(BACKING),) == path[:1]:
            path = path[1:]  # any number of the JDK's wrappers act as one
        if made is None:
            self._places.add((base, path))
        self._add(base, path)

    def _call(self, index: int, call: Call, operand: int, path: FieldPath) -> None:
        tracer = self._tracer
        made = self._body.source(_uncast(self._body, call.operands[0]))
        if call.dispatch is Dispatch.VIRTUAL and isinstance(made, New) and not made.closure:
            exact = made.type if tracer.program.home(made.type) else ""
        else:
            exact = path[0].holder if path and operand == 0 else ""
        fate = tracer.joined(tracer.callees(call, exact), operand, path)
        self._handling |= fate.handling & ~Handling.CLOSES
        if Handling.CLOSES in fate.handling:
            self._closers.add(index)
        for place, below in sorted(fate.places):
            if place != RESULT:
                self._put(call.operands[place], below)
            elif call.dest != NO_VALUE:
                self._add(call.dest, below)


def _uncast(body: Body, value: int) -> int:
    while isinstance(source := body.source(value), Copy):
        value = source.value
    return value
