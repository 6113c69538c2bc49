"""Which body a call runs, given what its own method shows of the receiver."""

from __future__ import annotations

from aliascope.frontend.symbols.types import is_anonymous
from aliascope.ir.body import Body
from aliascope.ir.instructions import ANY_FUNCTION, Call, Copy, Dispatch, New, method_of
from aliascope.ir.program import Program, TargetKind


def callee_in(call: Call, body: Body, program: Program) -> str:
    """Empty where the body is not known. It may be a choice among any number of overriders."""
    kind, callee = program.target(call)
    made = (
        _allocation(call.operands[0], body)
        if call.dispatch is not Dispatch.STATIC and call.operands
        else None
    )
    if made is None or call.dispatch not in (Dispatch.VIRTUAL, Dispatch.FUNCTION):
        return callee
    if kind is TargetKind.FUNCTION and (function := function_made_by(made, program)):
        return function
    exact = program.exact_callee(made.type, call.method) if _is_own_class(made, program) else ""
    return exact if program.is_source(method_of(exact).owner) else callee


def function_made_by(made: New, program: Program) -> str:
    """The body of a new lambda, or of a new object of an anonymous class that acts as one."""
    if is_anonymous(made.type) and _is_own_class(made, program):
        return program.exact_callee(made.type, ANY_FUNCTION)
    return made.closure


def _is_own_class(made: New, program: Program) -> bool:
    return made.is_distinct and not made.closure and program.is_source(made.type)


def _allocation(value: int, body: Body) -> New | None:
    source = body.source(value)
    while isinstance(source, Copy):
        source = body.source(source.value)
    return source if isinstance(source, New) else None
