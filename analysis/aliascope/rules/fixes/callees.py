"""The calls that some code may come to make, at any depth of the workspace's code."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple

from aliascope.ir.body import Body
from aliascope.ir.instructions import NO_VALUE, Call, Load, New, method_of
from aliascope.ir.program import Program, TargetKind

_MOST_BODIES: Final = 100


class CallIn(NamedTuple):
    body: Body
    call: Call


def calls_below(
    body: Body, indexes: Iterable[int], program: Program, functions: Iterable[str] = ()
) -> list[CallIn] | None:
    """Those among these instructions, in these lambdas, and in the workspace's code that they run.

    None if some of that code is not seen. A function that is called here but made elsewhere is not entered:
    the points-to graph says whether it is known.
    """
    found: list[CallIn] = []
    seen = set(functions)
    pending: list[tuple[Body | None, Iterable[int] | None]] = [(body, indexes)]
    pending += [(program.body(each), None) for each in sorted(seen)]
    for current, chosen in pending:  # grows while it is walked
        if current is None or len(pending) > _MOST_BODIES:
            return None
        for index in range(len(current.instructions)) if chosen is None else chosen:
            instruction = current.instructions[index]
            callees = (instruction.closure,) if isinstance(instruction, New) and instruction.closure else ()
            if isinstance(instruction, Call):
                found.append(CallIn(current, instruction))
            choices = _choices(current, instruction, program) if isinstance(instruction, Call) else callees
            if "" in choices:
                return None
            entered = [
                each for each in choices if each not in seen and program.is_source(method_of(each).owner)
            ]
            pending += [(program.body(each), None) for each in entered]
            seen.update(entered)
    return found


def is_jdk(class_name: str) -> bool:
    return class_name.startswith(("java.", "javax."))


def _choices(body: Body, call: Call, program: Program) -> tuple[str, ...]:
    """The bodies that a call may run. An empty id stands for one that is not known."""
    kind, callee = program.target(call)
    if kind is TargetKind.FUNCTION:
        made = body.source(call.operands[0])
        return ("",) if isinstance(made, Load) and made.base == NO_VALUE else ()
    return program.choices(callee) if callee else ("",)
