"""Which body a call runs, as far as protocols follow it."""

from __future__ import annotations

from typing import NamedTuple

from aliascope.analyses.calls.policy import callee_of
from aliascope.analyses.typestate.protocol import Protocols
from aliascope.frontend.symbols.types import is_anonymous
from aliascope.ir.body import Body
from aliascope.ir.instructions import ANY_FUNCTION, NO_VALUE, Call, Copy, Dispatch, New, method_of
from aliascope.ir.program import Program


class Targets(NamedTuple):
    calls: dict[int, str]
    """For each call that may concern a protocol, by index. Empty where the body is not known."""
    functions: dict[int, str]
    """For each value that is a new lambda, or a new object of an anonymous class that acts as one."""


def targets_of(body: Body, protocols: Protocols, program: Program) -> Targets:
    targets = Targets({}, {})
    classes: dict[int, str] = {}
    for index, instruction in enumerate(body.instructions):
        if isinstance(instruction, Call):
            if instruction.dispatch is Dispatch.VIRTUAL and instruction.operands[0] in classes:
                targets.calls[index] = _exact_callee(instruction, classes[instruction.operands[0]], program)
            elif _is_followed(instruction, body, protocols, program):
                targets.calls[index] = callee_of(instruction, program)
        elif isinstance(instruction, Copy) and instruction.value in classes:
            classes[instruction.dest] = classes[instruction.value]
        elif isinstance(instruction, New) and instruction.closure:
            targets.functions[instruction.dest] = instruction.closure
        elif isinstance(instruction, New) and instruction.is_distinct and program.is_source(instruction.type):
            classes[instruction.dest] = instruction.type
            is_unnamed = is_anonymous(instruction.type)
            if is_unnamed and (function := program.exact_callee(instruction.type, ANY_FUNCTION)):
                targets.functions[instruction.dest] = function
    return targets


def _exact_callee(call: Call, class_name: str, program: Program) -> str:
    callee = program.exact_callee(class_name, call.method)
    return callee if program.is_source(method_of(callee).owner) else callee_of(call, program)


def _is_followed(call: Call, body: Body, protocols: Protocols, program: Program) -> bool:
    """Whether the call passes or gets an object, or leaves the platform."""
    if not call.method.owner.startswith("java.") or call.method.name in protocols.without_objects:
        return True
    values = [value for value in (*call.operands, call.dest) if value != NO_VALUE]
    return not all(program.is_immutable(body.types[value]) for value in values)
