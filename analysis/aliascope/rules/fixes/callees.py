"""What some code may come to run, at any depth of the workspace's code."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from aliascope.analyses.fields.sources import roots_of
from aliascope.ir.body import Body
from aliascope.ir.instructions import NO_VALUE, Call, Catch, Instruction, Load, New, Throw, method_of
from aliascope.ir.program import Program, TargetKind

_MOST_BODIES: Final = 100


class CallIn(NamedTuple):
    body: Body
    call: Call


class Below(NamedTuple):
    instructions: list[tuple[Body, Instruction]]
    is_complete: bool
    """False if some of the code is not seen, or if there is too much of it."""

    def calls(self) -> Iterator[CallIn]:
        return (CallIn(body, each) for body, each in self.instructions if isinstance(each, Call))


def code_below(body: Body, indexes: Iterable[int], program: Program, functions: Iterable[str] = ()) -> Below:
    """These instructions, these functions, and the workspace's code that they run.

    A function that is called here but made elsewhere is not entered: the points-to graph says whether it is
    known.
    """
    found: list[tuple[Body, Instruction]] = []
    seen, is_complete = set(functions), True
    pending: list[tuple[Body | None, Iterable[int] | None]] = [(body, indexes)]
    pending += [(program.body(each), None) for each in sorted(seen)]
    for count, (current, chosen) in enumerate(pending):  # grows while it is walked
        if current is None or count > _MOST_BODIES:
            is_complete = False
            continue
        for index in range(len(current.instructions)) if chosen is None else chosen:
            found.append((current, current.instructions[index]))
            for callee in _callees(current, current.instructions[index], program):
                is_complete &= bool(callee)
                is_entered = callee and callee not in seen and program.is_source(method_of(callee).owner)
                if is_entered and len(pending) <= _MOST_BODIES + 1:
                    pending.append((program.body(callee), None))
                    seen.add(callee)
    return Below(found, is_complete)


def throws_on_purpose(body: Body, index: int, program: Program) -> bool:
    """Whether the instruction is a `throw`, or leads to one in the workspace's code. Throwing again what was
    caught does not count."""
    instruction = body.instructions[index]
    return _is_own_throw(body, instruction) or any(
        program.cached(_has_own_throw, callee)
        for callee in _callees(body, instruction, program)
        if callee and program.is_source(method_of(callee).owner)
    )


def is_jdk(class_name: str) -> bool:
    return class_name.startswith(("java.", "javax."))


def _has_own_throw(method_id: str, program: Program) -> bool:
    body = program.body(method_id)
    below = code_below(body, range(len(body.instructions)), program).instructions if body else []
    is_too_much = len({each.id for each, _ in below}) > _MOST_BODIES
    return is_too_much or any(_is_own_throw(home, each) for home, each in below)


def _is_own_throw(body: Body, instruction: Instruction) -> bool:
    return isinstance(instruction, Throw) and not all(
        isinstance(body.source(root), Catch) for root in roots_of(body, instruction.value)
    )


def _callees(body: Body, instruction: Instruction, program: Program) -> tuple[str, ...]:
    """The bodies that a call may run, or that of a new lambda. An empty id stands for an unknown one."""
    if not isinstance(instruction, Call):
        return (instruction.closure,) if isinstance(instruction, New) and instruction.closure else ()
    kind, callee = program.target(instruction)
    if kind is TargetKind.FUNCTION:
        made = body.source(instruction.operands[0])
        return ("",) if isinstance(made, Load) and made.base == NO_VALUE else ()
    return program.choices(callee) if callee else ("",)
