"""Objects that two threads use with no lock, where one method's code makes that plain.

There are three such cases: a parallel stream's function changes what it captured; a method changes an
object after it has handed it to a task; and a method starts several tasks that change one object.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from enum import Enum
from typing import Final, NamedTuple

from aliascope.analyses.calls.policy import callee_of
from aliascope.analyses.fields.calls import Point
from aliascope.analyses.fields.contents import field_contents, value_contents
from aliascope.analyses.fields.library import is_call_in, is_class_in, is_method_in
from aliascope.analyses.fields.order import may_follow
from aliascope.analyses.fields.paths import IN_PLACE, Subject, find_path, holder_among, inputs_of
from aliascope.analyses.fields.places import Place
from aliascope.analyses.fields.sources import Source, SourceKind
from aliascope.analyses.fields.tracking import frames_of, replacements, takers_of
from aliascope.analyses.fields.uses import Position, Seed, Use, UseKind, uses_of
from aliascope.frontend.symbols.model import CONSTRUCTOR, SYNCHRONIZED
from aliascope.frontend.symbols.types import is_anonymous, top_level
from aliascope.ir.body import Body
from aliascope.ir.fields import ELEMENTS, Field
from aliascope.ir.instructions import (
    ANY_FUNCTION,
    NO_VALUE,
    Call,
    Constant,
    Copy,
    Dispatch,
    Load,
    Method,
    New,
    Phi,
    Return,
    Store,
    method_of,
)
from aliascope.ir.loops import loops_around
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program

_PARTS: Final = 2
_MOST_HELPERS: Final = 8
_STREAM: Final = "java.util.stream.BaseStream"
_TASK_METHODS: Final = (
    Method("java.lang.Runnable", "run", "()V"),
    Method("java.util.concurrent.Callable", "call", "()Ljava/lang/Object;"),
)


class SharingKind(Enum):
    PARALLEL_STREAM = "parallel stream"
    AFTER_START = "after start"
    SEVERAL_TASKS = "several tasks"


class Sharing(NamedTuple):
    kind: SharingKind
    start: Point
    """The call that makes the stream parallel, or that starts the task."""
    change: Use
    holder: Field | int
    """The field that has the object, or the value of the searched body."""
    other: Use | None = None
    """For a change after the start, what the task does with the object."""


class Text(NamedTuple):
    """What only the source text tells of an instruction."""

    is_synchronized: Callable[[Point], bool]
    has_constant_index: Callable[[Point], bool]


def sharings(body: Body, text: Text, program: Program) -> Iterator[Sharing]:
    """At most one for each change."""
    found: set[Point] = set()
    search = _Search(body, text, program)
    for each in (*search.in_streams(), *search.in_tasks()):
        if each.change.steps[0] not in found:
            found.add(each.change.steps[0])
            yield each


class _Task(NamedTuple):
    body: Body
    outer: tuple[Field, ...]
    """The way from that parameter, which is mostly the task's receiver, to the shared value."""
    parameter: int = 0


def _makes_parallel(body: Body, call: Call, program: Program) -> bool:
    if is_call_in("may_make_parallel", call, program):
        return isinstance(flag := body.source(call.operands[-1]), Constant) and bool(flag.literal)
    return is_call_in("makes_parallel", call, program)


class _Search:
    def __init__(self, body: Body, text: Text, program: Program) -> None:
        self._body = body
        self._text = text
        self._program = program

    def in_streams(self) -> Iterator[Sharing]:
        body, program = self._body, self._program
        for index, call in enumerate(body.instructions):
            if not isinstance(call, Call) or not self._is_stream(call.dest):
                continue
            if not _makes_parallel(body, call, program) and not self._returns_parallel(call):
                continue
            pipeline = self._pipeline(call.dest)
            if any(is_call_in("makes_sequential", each, program) for each in pipeline):
                continue
            for stage in [each for each in pipeline if not is_call_in("runs_in_order", each, program)]:
                for function in self._functions(stage):
                    for holder, change in self._changes_in(function, stage):
                        yield Sharing(SharingKind.PARALLEL_STREAM, Point(body.id, index), change, holder)

    def _returns_parallel(self, call: Call) -> bool:
        """Whether a workspace method returns a stream straight from the call that makes it parallel."""
        program = self._program
        if not program.is_source(call.method.owner):
            return False
        if not any(next(self._functions(each), None) for each in self._pipeline(call.dest)):
            return False
        callee = program.body(callee_of(call, program))
        return callee is not None and any(
            isinstance(made := callee.source(each.value), Call) and _makes_parallel(callee, made, program)
            for each in callee.instructions
            if isinstance(each, Return)
        )

    def _pipeline(self, stream: int) -> list[Call]:
        """The operations before and after, since `parallel` holds for all of them."""
        body, found, streams = self._body, [], [stream]
        for value in streams:  # grows while it is walked
            near = [body.instructions[index] for index in body.users()[value]]
            for each in (body.source(value), *near):
                if isinstance(each, Copy | Phi):
                    linked = [each.dest]
                elif (
                    isinstance(each, Call)
                    and each.dispatch is Dispatch.VIRTUAL
                    and self._is_stream(each.operands[0])
                ):
                    found += [each] if each not in found else []
                    linked = [each.operands[0], each.dest]
                else:
                    continue
                streams += [other for other in linked if other not in streams and self._is_stream(other)]
        return found

    def _is_stream(self, value: int) -> bool:
        return value != NO_VALUE and self._program.is_subtype(self._body.types[value], _STREAM)

    def _functions(self, stage: Call) -> Iterator[New]:
        """Its lambdas, and those in the collectors and comparators that it is given."""
        pending = list(stage.operands[1:])
        for value in pending:  # grows while it is walked
            made = self._body.source(value)
            if isinstance(made, New) and (made.closure or is_anonymous(made.type)):
                yield made
            elif isinstance(made, Call) and is_call_in("composes_functions", made, self._program):
                pending += made.operands

    def _changes_in(self, function: New, stage: Call) -> Iterator[tuple[Field | int, Use]]:
        """What a function does, with no lock, to the objects that all its calls share."""
        body, program = self._body, self._program
        inner = program.body(function.closure or program.exact_callee(function.type, ANY_FUNCTION))
        if inner is None:
            return
        shared = [
            (value, _Task(inner, use.position.outer))
            for index in body.users()[function.dest]
            if body.instructions[index] is not stage
            for value in body.instructions[index].uses()[1:]
            for use in uses_of(body, [Seed(value)], program, depth=1)
            if use.kind is UseKind.HELD and (use.instruction, use.holder) == (index, function.dest)
        ]
        if is_call_in("shares_identity", stage, program) and stage.operands[2:3] == (function.dest,):
            shared.append((stage.operands[1], _Task(inner, (), 1)))
        for value, task in shared:
            for use in self._task_uses(task):
                if self._is_race(value, use):
                    yield self._holder(value, use), use
        yield from self._static_changes(inner)

    def _task_uses(self, task: _Task) -> list[Use]:
        uses = uses_of(task.body, [Seed(task.parameter, Position(task.outer))], self._program, _PARTS)
        return [use for use in uses if use.kind not in (UseKind.HELD, UseKind.STORED) and use.steps]

    def _static_changes(self, function: Body) -> Iterator[tuple[Field, Use]]:
        """In the function, and in the methods of the same top-level class that it calls."""
        program, home = self._program, top_level(MethodId.parse(function.id).owner)
        pending: list[tuple[Body, tuple[Point, ...]]] = [(function, ())]
        for body, way in pending:  # grows while it is walked
            for index, each in enumerate(body.instructions):
                steps = (*way, Point(body.id, index))
                if (
                    isinstance(each, Load)
                    and each.base == NO_VALUE
                    and not program.is_immutable(each.field.type)
                ):
                    for use in uses_of(body, [Seed(each.dest)], program, _PARTS):
                        use = use._replace(
                            position=Position((), (each.field, *use.position.inner)), steps=(*way, *use.steps)
                        )
                        if program.is_source(each.field.owner) and self._is_race(NO_VALUE, use):
                            yield each.field, use
                elif isinstance(each, Store) and each.base == NO_VALUE:
                    use = Use(UseKind.CHANGED, index, NO_VALUE, field=each.field, steps=steps)
                    if self._is_race(NO_VALUE, use):
                        yield each.field, use
                elif (
                    isinstance(each, Call)
                    and top_level(each.method.owner) == home
                    and len(pending) < _MOST_HELPERS
                ):
                    callee = program.body(callee_of(each, program))
                    if callee is not None and all(callee.id != known.id for known, _ in pending):
                        pending.append((callee, steps))

    def _holder(self, value: int, use: Use) -> Field | int:
        fields = [each for each in (*use.position.inner, use.field) if each and not each.is_ghost]
        return fields[-1] if fields else value

    def _is_race(self, value: int, use: Use) -> bool:
        """Whether two threads that make this change at once can lose one of them, or break the object."""
        if use.kind is not UseKind.CHANGED or use.field is None or self._is_guarded(use):
            return False
        if use.operation:
            is_slot = use.field == ELEMENTS and is_method_in("sets_slot", use.operation, self._program)
            return not is_slot and self._is_unsafe(value, use) is True
        body, index = next(frames_of(use.steps[-1:], self._program))
        if use.field.is_ghost:
            stored = body.instructions[index]
            sources = [body.source(each) for each in inputs_of(body, index) if isinstance(each, int)]
            is_read = any(isinstance(each, Load) and each.field == ELEMENTS for each in sources)
            return is_read and isinstance(stored, Store) and self._text.has_constant_index(use.steps[-1])
        return use.field in inputs_of(body, index) and self._program.is_immutable(use.field.type)

    def _is_unsafe(self, value: int, use: Use) -> bool | None:
        """Whether the changed object's class is not thread-safe. None if the class is unknown."""
        program, inner = self._program, use.position.inner
        if inner and inner[-1].is_ghost:
            return False
        declared = inner[-1].type if inner else self._body.types[value]
        if is_class_in("not_thread_safe", declared, program) and not program.is_source(declared):
            return True
        contents = field_contents(inner[-1], program) if inner else value_contents(self._body, value, program)
        known = [each for each in contents.sources if each.kind in (SourceKind.NEW, SourceKind.LIBRARY)]
        if not known:
            return (
                None
                if is_class_in("plain_interface", declared, program)
                and not is_class_in("made_for_sharing", declared, program)
                else False
            )
        return all(
            (is_class_in("not_thread_safe", each.type, program) and not program.is_source(each.type))
            or is_method_in("makes_unsafe", each.maker, program)
            for each in known
        )

    def _is_guarded(self, use: Use) -> bool:
        program = self._program
        for body, index in frames_of(use.steps, program):
            declared = () if MethodId.parse(body.id).part else program.declarations(method_of(body.id))
            if (declared and declared[0].flags & SYNCHRONIZED) or self._text.is_synchronized(
                Point(body.id, index)
            ):
                return True
            if any(is_call_in("locks", each, program) for each in body.instructions[:index]):
                return True
        return False

    def in_tasks(self) -> Iterator[Sharing]:
        body, program = self._body, self._program
        starts = [
            index for index, each in enumerate(body.instructions) if is_call_in("starts_task", each, program)
        ]
        for value in self._handed_over(bool(starts)):
            uses = uses_of(body, [Seed(value)], program, _PARTS)
            started = [
                use
                for use in uses
                if use.kind is UseKind.THREAD and is_method_in("starts_task", use.operation, program)
            ]
            for start in started:
                task = self._task(start)
                if task is None or self._waits_inside(start):
                    continue
                inner = start.position.inner
                done = [
                    use._replace(position=Position((), (*inner, *use.position.inner)))
                    for use in self._task_uses(task)
                ]
                yield from self._after_start(value, start, done, uses)
                yield from self._among_tasks(value, start, done, started)
        for index in starts:
            yield from self._statics_among_tasks(index)

    def _handed_over(self, starts_task: bool) -> list[int]:
        """What a task may get: captures, constructors' arguments, and a batch that is passed on and
        emptied."""
        body, program = self._body, self._program
        found: list[int] = []
        for each in body.instructions:
            if starts_task and isinstance(each, Store) and MethodId.parse(each.field.owner).is_function:
                found.append(each.value)
            elif starts_task and isinstance(each, Call) and each.method.name == CONSTRUCTOR:
                found += each.operands[1:] if program.is_source(each.method.owner) else ()
            elif isinstance(each, Call) and is_call_in("erases", each, program):
                users = [body.instructions[index] for index in body.users()[each.operands[0]]]
                if any(isinstance(user, Call) and program.is_source(user.method.owner) for user in users):
                    found.append(each.operands[0])
        found = [0 if self._is_own_field(each) else each for each in found]
        return [each for each in dict.fromkeys(found) if not program.is_immutable(body.types[each])]

    def _is_own_field(self, value: int) -> bool:
        load = self._body.source(value)
        return (
            self._body.has_receiver
            and isinstance(load, Load)
            and load.base == 0
            and not any(
                isinstance(each, Store) and each.field == load.field for each in self._body.instructions
            )
            and not MethodId.parse(self._body.id).part
        )

    def _task(self, start: Use) -> _Task | None:
        program, outer = self._program, start.position.outer
        while outer and outer[0].is_ghost:
            outer = outer[1:]
        if not outer:
            return None
        owner = outer[0].owner
        ids = (
            [owner]
            if MethodId.parse(owner).is_function
            else [program.exact_callee(owner, each) for each in _TASK_METHODS]
        )
        bodies = [program.body(each) for each in ids if each and program.is_source(method_of(each).owner)]
        return next((_Task(each, outer) for each in bodies if each is not None), None)

    def _waits(self, body: Body, start: int) -> set[int]:
        """The calls after which the task may have ended. A method that is given the future or the executor
        may wait."""
        program, call = self._program, body.instructions[start]
        handles = {call.dest, *call.uses()[:1]}
        found: set[int] = set()
        for index, each in enumerate(body.instructions):
            if isinstance(each, Call) and index != start:
                is_given = not handles.isdisjoint(each.operands) and not each.method.owner.startswith("java.")
                function = [body.source(operand) for operand in each.operands]
                inside = [
                    program.body(made.closure) for made in function if isinstance(made, New) and made.closure
                ]
                if program.is_source(each.method.owner):
                    inside.append(program.body(callee_of(each, program)))
                is_inside = not is_call_in("starts_task", each, program) and any(
                    is_call_in("waits", other, program)
                    for callee in inside
                    if callee
                    for other in callee.instructions
                )
                if is_given or is_inside or is_call_in("waits", each, program):
                    found.add(index)
        return found

    def _waits_inside(self, start: Use) -> bool:
        return any(
            may_follow(body, index, each)
            for body, index in frames_of(start.steps[1:], self._program)
            for each in self._waits(body, index)
        )

    def _path(self, value: int, start: Use, goal: Use, inner: tuple[Field, ...]) -> bool:
        """Whether the method gets from the start to the goal with the same object, and without waiting."""
        body, program = self._body, self._program
        avoid = self._waits(body, start.instruction)
        avoid |= replacements(body, Place(value, inner), program) if inner else set()
        # A loop that waits for each of several tasks runs at least once.
        avoid |= {
            loop.head.start
            for each in avoid
            if each >= 0
            for loop in loops_around(body, each)
            if loop.head.start > start.instruction
        }
        avoid |= {each + 1 for each in avoid if each >= 0 and isinstance(body.instructions[each], Phi)}
        stage = {goal.instruction: holder_among(body, goal.instruction, [value])}
        return (
            find_path(body, start.instruction, Subject(frozenset([value])), [stage], program, avoid)
            is not None
        )

    def _after_start(self, value: int, start: Use, done: list[Use], uses: list[Use]) -> Iterator[Sharing]:
        program = self._program
        for change in sorted(uses, key=lambda use: use.instruction < start.instruction):  # the nearest first
            inner = change.position.inner
            if (
                change.kind is not UseKind.CHANGED
                or not change.operation
                or change.instruction == start.instruction
            ):
                continue
            other = next(
                (use for use in done if use.position.inner == inner and not self._is_guarded(use)), None
            )
            if other is None or self._is_guarded(change):
                continue
            is_unsafe = self._is_unsafe(value, change)
            is_emptied = is_unsafe is None and is_method_in("erases", change.operation, program)
            is_buffer = (inner[-1].type if inner else self._body.types[value]).endswith(
                "[]"
            ) and other.kind is not UseKind.CHANGED
            if (is_unsafe or is_emptied or is_buffer) and self._path(value, start, change, inner):
                yield Sharing(
                    SharingKind.AFTER_START, start.steps[0], change, self._holder(value, change), other
                )
                return

    def _among_tasks(self, value: int, start: Use, done: list[Use], started: list[Use]) -> Iterator[Sharing]:
        for change in done:
            inner = change.position.inner
            if not self._is_race(value, change) or self._is_serial(start):
                continue
            for later in started:
                task = self._task(later)
                is_shared = task is not None and any(
                    (*later.position.inner, *use.position.inner) == inner and use.kind is UseKind.CHANGED
                    for use in self._task_uses(task)
                )
                if is_shared and (self._path(value, start, later, inner) or self._is_called_again(value)):
                    yield Sharing(
                        SharingKind.SEVERAL_TASKS, start.steps[0], change, self._holder(value, change)
                    )
                    break

    def _is_called_again(self, value: int) -> bool:
        """Whether the body is a lambda that runs for each element, with this capture, and never waits."""
        body, program = self._body, self._program
        load = body.source(value)
        return (
            isinstance(load, Load)
            and load.field.owner == body.id
            and not any(is_call_in("waits", each, program) for each in body.instructions)
            and any(is_call_in("repeats", each, program) for each in takers_of(body, program))
        )

    def _statics_among_tasks(self, index: int) -> Iterator[Sharing]:
        body, program, point = self._body, self._program, Point(self._body.id, index)
        start = Use(UseKind.THREAD, index, NO_VALUE, steps=(point,))
        functions = [body.source(each) for each in inputs_of(body, index) if isinstance(each, int)]
        tasks = [program.body(each.closure) for each in functions if isinstance(each, New) and each.closure]
        if not tasks or self._is_serial(start):
            return
        anywhere = Subject(frozenset([IN_PLACE]))
        if find_path(body, index, anywhere, [{index: NO_VALUE}], program, self._waits(body, index)):
            for task in sorted(filter(None, tasks), key=lambda each: each.id):
                for field, change in self._static_changes(task):
                    yield Sharing(SharingKind.SEVERAL_TASKS, point, change, field)

    def _is_serial(self, start: Use) -> bool:
        """Whether the executor may be one that runs one task at a time."""
        program = self._program
        body, index = next(frames_of(start.steps[-1:], program))
        for value in body.instructions[index].uses():
            if program.is_subtype(body.types[value], "java.util.concurrent.Executor"):
                return any(
                    self._has_one_thread(each) for each in value_contents(body, value, program).sources
                )
        return False

    def _has_one_thread(self, source: Source) -> bool:
        program = self._program
        if source.kind is SourceKind.FUNCTION or is_method_in("single_thread", source.maker, program):
            return True
        body = program.body(source.point.method)
        if body is None or source.point.instruction < 0:
            return False
        made = body.instructions[source.point.instruction]
        if isinstance(made, New):
            if program.is_source(made.type):
                return True
            made = body.instructions[body.users()[made.dest][0]]
        sizes = [body.source(each) for each in made.uses() if body.types[each] == "int"][:2]
        return bool(sizes) and all(isinstance(each, Constant) and each.literal in (0, 1) for each in sizes)
