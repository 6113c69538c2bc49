"""Calls that a test does not mean as they are written. The models of test libraries say which they are."""

from __future__ import annotations

from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import NO_VALUE, Call, Compute, Copy, Dispatch, Instruction, New
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program
from aliascope.ir.traits import Trait


def has_trait(call: Instruction | None, trait: Trait, program: Program) -> bool:
    """Whether it is a call of a method whose model has this trait."""
    return isinstance(call, Call) and bool(call.method.owner) and trait in program.traits(call.method.id)


def is_only_recorded(call: Call, body: Body, program: Program) -> bool:
    """Whether a mocking library only takes note of the call: `verify(mock).find()`, `when(mock.find())`."""
    if call.dispatch is not Dispatch.VIRTUAL:
        return False
    maker = body.source(call.operands[0])
    while isinstance(maker, Copy):
        maker = body.source(maker.value)
    if _has_test_trait(maker, Trait.RECORDS_NEXT, program):
        return True
    return any(
        _has_test_trait(user, Trait.RECORDS_ARGUMENT, program) or _goes_on_stubbing(user, call, body, program)
        for user in _takers(call.dest, body)
    )


def is_meant_to_throw(function: Body, program: Program) -> bool:
    """Whether it is a lambda or method reference that is handed to the like of `assertThrows`."""
    parts = MethodId.parse(function.id)
    makers = [parts.member] if parts.is_function and function.kind is not BodyKind.MODEL else []
    for maker in makers:  # grows while it is walked
        if (body := program.body(maker)) is None:
            continue
        for made in [each for each in body.instructions if isinstance(each, New) and each.closure]:
            if made.closure == function.id:
                return any(has_trait(each, Trait.EXPECTS_THROW, program) for each in _takers(made.dest, body))
            if made.closure not in makers:
                makers.append(made.closure)
    return False


def _has_test_trait(call: Instruction | None, trait: Trait, program: Program) -> bool:
    """The JDK has no such method, and most calls are the JDK's, so their models need not be looked up."""
    is_jdk = isinstance(call, Call) and call.method.owner.startswith("java.")
    return not is_jdk and has_trait(call, trait, program)


def _goes_on_stubbing(user: Call, call: Call, body: Body, program: Program) -> bool:
    """As `getConnection` does in `when(source.getConnection().isClosed())`, on a mock with deep stubs."""
    if user.dispatch is not Dispatch.VIRTUAL or user.operands[0] != call.dest:
        return False
    return len(body.users()[call.dest]) == 1 and any(
        _has_test_trait(each, Trait.RECORDS_ARGUMENT, program) or _goes_on_stubbing(each, user, body, program)
        for each in _takers(user.dest, body)
    )


def _takers(value: int, body: Body) -> list[Call]:
    """The calls that take the value, which may be cast or boxed on the way."""
    found: list[Call] = []
    pending = [] if value == NO_VALUE else [value]
    while pending:
        for index in body.users()[pending.pop()]:
            user = body.instructions[index]
            if isinstance(user, Call):
                found.append(user)
            elif isinstance(user, Copy) or (isinstance(user, Compute) and user.operator == "convert"):
                pending.append(user.dest)
    return found
