"""What is done with one object: a forward search from the values that lead to it.

A *position* says how a value is related to the object: it is the object, holds it in a field, is a view of
it or is a part of it. The search passes positions along copies, loads, stores and calls. It enters a callee
only with an argument that has a position, and keeps what it finds there as a cell, for every caller.
"""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum
from typing import Final, NamedTuple

from aliascope.analyses.fields.calls import DEPTH, Callee, Point, enter, enter_call, points
from aliascope.analyses.fields.order import may_follow
from aliascope.analyses.fields.sources import roots_of
from aliascope.analyses.signatures.analysis import SIGNATURES
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import (
    CAPTURE_PREFIX,
    DEFINITE,
    ELEMENTS,
    FORWARDING,
    KEYS,
    OUTER_INSTANCE,
    SHOWS,
    Field,
)
from aliascope.ir.instructions import (
    ANY_FUNCTION,
    NO_VALUE,
    Call,
    Compute,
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
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program, TargetKind

_LONGEST_WAY: Final = 4
_MOST_STATES: Final = 600
_MOST_USERS: Final = 100
_MOST_USES: Final = 80


class Position(NamedTuple):
    """The value's `outer` fields lead to what the object's `inner` fields do. Both are empty for the
    object."""

    outer: tuple[Field, ...] = ()
    inner: tuple[Field, ...] = ()

    @property
    def is_view(self) -> bool:
        """Whether the value is the object, a part of it, or a view of either."""
        return all(field in FORWARDING for field in self.outer)


ITSELF: Final = Position()


class UseKind(Enum):
    CHANGED = "changed"
    """`field` is written."""
    READ = "read"
    """`field` is read. There is none where a library method or an operator looks at the object."""
    RETURNED = "returned"
    STORED = "stored"
    """In `field`, of an object that the method did not make. `parameter` leads to that object, or is -1."""
    HELD = "held"
    """By the searched body's value `holder`, which may be an object that it made. It comes with each
    store."""
    PASSED = "passed"
    """As the argument numbered `argument` to the function in `parameter`. Argument 0 is the function
    itself."""
    THREAD = "thread"
    UNKNOWN = "unknown"
    """Code that is not followed gets hold of it."""


class Use(NamedTuple):
    kind: UseKind
    instruction: int
    """Its index in the searched body."""
    value: int
    """Its operand that leads to the object."""
    position: Position = ITSELF
    """For a change or a read, `inner` leads to the part. Otherwise, that of the result, holder or
    argument."""
    field: Field | None = None
    parameter: int = -1
    argument: int = -1
    holder: int = NO_VALUE
    operation: str = ""
    """The library method that the workspace calls to do it, if any."""
    steps: tuple[Point, ...] = ()
    """From the instruction down to the one that does it."""


class Seed(NamedTuple):
    value: int
    position: Position = ITSELF
    since: int = -1
    """Only what may run after this instruction counts."""


class _Entry(NamedTuple):
    callee: Callee
    parameter: int
    outer: tuple[Field, ...]
    parts: int


def uses_of(
    body: Body, seeds: Iterable[Seed], program: Program, parts: int = 0, depth: int = DEPTH
) -> list[Use]:
    """What the body and its callees do with the object, and with its parts up to `parts` fields deep.

    The elements of a collection are not its parts. The rows of an array of arrays are.
    """
    return _Search(body, program, depth, parts).run(seeds)


def may_be_changed(body: Body, value: int, program: Program, parts: int = 0) -> bool:
    """A test that lowers nothing: whether the body changes the object, or hands it to code that could."""
    uses = uses_of(body, [Seed(value)], program, parts, depth=0)
    return any(use.kind in (UseKind.CHANGED, UseKind.UNKNOWN) for use in uses)


def _parameter_uses(entry: _Entry, program: Program) -> tuple[Use, ...]:
    body = program.body(entry.callee.id)
    if body is None or entry.parameter >= body.parameter_count:
        return _signature_uses(entry, program)
    seed = Seed(entry.parameter, Position(entry.outer))
    uses = _Search(body, program, entry.callee.depth, entry.parts).run([seed])
    if body.kind is BodyKind.MODEL and not uses:
        uses = [Use(UseKind.READ, -1, entry.parameter)]  # a pure method, such as `size`
    found: dict[Use, Use] = {}
    for use in [each for each in uses if each.kind is not UseKind.HELD]:
        found.setdefault(use._replace(instruction=-1, value=-1, steps=()), use)
    kept = sorted(found.values(), key=lambda use: use.kind is UseKind.READ)
    return tuple(kept) if len(kept) <= _MOST_USES else (*kept[:_MOST_USES], Use(UseKind.UNKNOWN, -1, -1))


def _signature_uses(entry: _Entry, program: Program) -> tuple[Use, ...]:
    """A library method with no model may keep its argument. Its signature tells if it changes it."""
    unknown = Use(UseKind.UNKNOWN, -1, entry.parameter)
    if entry.outer or program.is_source(method_of(entry.callee.id).owner):
        return (unknown,)
    slots = program.summary(SIGNATURES, entry.callee.id).parameters
    writes = slots[entry.parameter].writes if entry.parameter < len(slots) else ()
    changed = [field for field, grade in writes if grade == DEFINITE]
    return (*[Use(UseKind.CHANGED, -1, entry.parameter, field=field) for field in changed], unknown)


def _behind(outer: tuple[Field, ...], field: Field, is_write: bool) -> tuple[Field, tuple[Field, ...]]:
    """The field that answers for `field` behind the leading links of `outer`, and the rest of `outer`."""
    while outer and field in FORWARDING.get(outer[0], ()) and not (is_write and outer[0] == SHOWS):
        field, outer = FORWARDING[outer[0]][field], outer[1:]
    return field, outer


class _Search:
    def __init__(self, body: Body, program: Program, depth: int, parts: int) -> None:
        self._body = body
        self._program = program
        self._depth = depth
        self._parts = parts
        self._pending: list[Seed] = []
        self._seen: set[Seed] = set()
        self._uses: dict[Use, None] = {}

    def run(self, seeds: Iterable[Seed]) -> list[Use]:
        body = self._body
        for seed in seeds:
            self._reach(*seed)
        for count, (value, position, since) in enumerate(self._pending):  # grows while it is walked
            if count > _MOST_STATES:
                self._note(UseKind.UNKNOWN, max(body.definitions()[value], 0), value)
                break
            if len(body.users()[value]) > _MOST_USERS and position.outer[:1] in ((ELEMENTS,), (KEYS,)):
                # Each of a long table's entries would be followed through all the others.
                self._note(UseKind.UNKNOWN, max(since, body.users()[value][0]), value, position)
                continue
            for index in body.users()[value]:
                if isinstance(body.instructions[index], Copy | Phi):
                    self._reach(body.instructions[index].dest, position, since)
                elif since < 0 or may_follow(body, since, index):
                    self._visit(index, value, position)
        return sorted(self._uses, key=lambda use: use.instruction)

    def _reach(self, value: int, position: Position, since: int = -1) -> None:
        seed = Seed(value, position, since)
        if value != NO_VALUE and seed not in self._seen:
            self._seen.add(seed)
            self._pending.append(seed)

    def _note(
        self, kind: UseKind, index: int, value: int, position: Position = ITSELF, field: Field | None = None
    ) -> None:
        self._uses[Use(kind, index, value, position, field, steps=points(self._body, index))] = None

    def _visit(self, index: int, value: int, position: Position) -> None:
        instruction = self._body.instructions[index]
        if isinstance(instruction, Load):
            self._load(index, instruction, position)
        elif isinstance(instruction, Store):
            field, rest = _behind(position.outer, instruction.field, True)
            if instruction.base == value and not rest:
                self._note(UseKind.CHANGED, index, value, Position((), position.inner), field)
            if instruction.value == value:
                holder = Position((instruction.field, *position.outer), position.inner)
                self._store(instruction.base, Use(UseKind.STORED, index, value, holder, instruction.field))
        elif isinstance(instruction, Call):
            for number, operand in enumerate(instruction.operands):
                if operand == value:
                    self._call(index, instruction, number, position)
        elif isinstance(instruction, Return):
            self._note(UseKind.RETURNED, index, value, position)
        elif isinstance(instruction, Effect | Throw):
            is_thread = isinstance(instruction, Effect) and instruction.kind is EffectKind.THREAD
            self._note(UseKind.THREAD if is_thread else UseKind.UNKNOWN, index, value, position)
        elif isinstance(instruction, Compute):
            self._note(UseKind.READ, index, value, Position((), position.inner))

    def _load(self, index: int, load: Load, position: Position) -> None:
        outer, inner = position
        if outer and outer[0][:2] == load.field[:2]:
            self._reach(load.dest, Position(outer[1:], inner))
            return
        field, rest = _behind(outer, load.field, False)
        if rest:
            if rest[0] == field:
                self._reach(load.dest, Position(rest[1:], inner))
            return
        self._note(UseKind.READ, index, load.base, Position((), inner), field)
        type_ = self._body.types[load.dest]
        is_part = not field.is_ghost or (field == ELEMENTS and self._body.types[load.base].endswith("[][]"))
        is_part &= field.name != OUTER_INSTANCE and not field.name.startswith(CAPTURE_PREFIX)
        if is_part and len(inner) < self._parts and not self._program.is_immutable(type_):
            self._reach(load.dest, Position((), (*inner, field)))

    def _store(self, holder: int, use: Use) -> None:
        steps = use.steps or points(self._body, use.instruction)
        self._uses[use._replace(kind=UseKind.HELD, parameter=-1, holder=holder, steps=steps)] = None
        self._hold(holder, use._replace(steps=steps))

    def _hold(self, holder: int, use: Use) -> None:
        """Follows `holder`, which now leads to the object as `use.position` says, and whatever holds it."""
        body, (outer, inner) = self._body, use.position
        use = use._replace(parameter=-1)
        if holder == NO_VALUE:
            self._uses[use] = None
        elif len(outer) > _LONGEST_WAY:
            self._note(UseKind.UNKNOWN, use.instruction, use.value)
            return
        for root in roots_of(body, holder) if holder != NO_VALUE else ():
            self._reach(root, use.position, use.instruction)
            made = body.source(root)
            if isinstance(made, Load):
                self._hold(made.base, use._replace(position=Position((made.field, *outer), inner)))
            elif not isinstance(made, New):
                self._uses[use._replace(parameter=root if made is None else -1)] = None

    def _call(self, index: int, call: Call, number: int, position: Position) -> None:
        body, program = self._body, self._program
        value = call.operands[number]
        is_function = program.target(call).kind is TargetKind.FUNCTION
        is_virtual = number == 0 and call.dispatch in (Dispatch.VIRTUAL, Dispatch.FUNCTION)
        holder = self._holder_method(position, call.method, is_function) if is_virtual else ""
        callee = enter(body, holder, self._depth, program)
        if callee is None and is_function:
            passed = Use(UseKind.PASSED, index, value, position, argument=number, steps=points(body, index))
            self._pass(call.operands[0], passed, call.dest)
            return
        callee = callee or enter_call(body, call, self._depth, program)
        if callee is None:
            self._note(UseKind.UNKNOWN, index, value, position)
            return
        is_library = body.kind is not BodyKind.MODEL and not program.is_source(method_of(callee.id).owner)
        for use in self._entered(callee, number, position):
            use = use._replace(
                instruction=index,
                value=value,
                operation=use.operation or (call.method.id if is_library else ""),
                steps=(*points(body, index), *use.steps),
            )
            if use.kind is UseKind.RETURNED:
                self._reach(call.dest, use.position)
            elif use.kind is UseKind.STORED and use.parameter >= 0:
                self._store(call.operands[use.parameter], use)
            elif use.kind is UseKind.PASSED:
                self._pass(call.operands[use.parameter], use, NO_VALUE)
            else:
                self._uses[use] = None

    def _entered(self, callee: Callee, number: int, position: Position) -> list[Use]:
        outer, inner = position
        uses = self._program.cached(_parameter_uses, _Entry(callee, number, outer, self._parts - len(inner)))
        if not inner:
            return list(uses)
        return [
            use._replace(position=Position(use.position.outer, (*inner, *use.position.inner))) for use in uses
        ]

    def _holder_method(self, position: Position, method: Method, is_function: bool) -> str:
        """What a call runs on an object that is known by the field in which it holds the tracked one."""
        owner = position.outer[0].owner if position.outer else ""
        if MethodId.parse(owner).is_function:
            return owner if is_function else ""
        is_exact = owner and self._program.is_source(owner) and not self._program.subclasses(owner)
        return self._program.exact_callee(owner, method) if is_exact else ""

    def _pass(self, function: int, use: Use, result: int) -> None:
        """Follows the object into a function, if the function is written here."""
        body = self._body
        for root in roots_of(body, function):
            made = body.source(root)
            closure = made.closure if isinstance(made, New) else ""
            if use.argument == 0:
                closure = self._holder_method(use.position, ANY_FUNCTION, True)
            callee = enter(body, closure, self._depth, self._program)
            if made is None and callee is None:
                self._uses[use._replace(parameter=root)] = None
            elif callee is None:
                self._uses[use._replace(kind=UseKind.UNKNOWN, parameter=-1)] = None
            for inside in self._entered(callee, use.argument, use.position) if callee else ():
                inside = inside._replace(
                    instruction=use.instruction, value=use.value, steps=(*use.steps, *inside.steps)
                )
                if inside.kind is UseKind.RETURNED and result != NO_VALUE:
                    self._reach(result, inside.position)
                elif inside.kind in (UseKind.RETURNED, UseKind.PASSED):
                    self._uses[inside._replace(kind=UseKind.UNKNOWN, parameter=-1)] = None
                else:
                    self._uses[inside._replace(parameter=-1)] = None
