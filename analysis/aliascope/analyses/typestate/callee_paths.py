"""What a callee's text shows of its paths, with no object to follow: how it throws, and what it tests."""

from __future__ import annotations

from typing import Final

from aliascope.analyses.feasibility.traces import Trace, any_way_to, through_call
from aliascope.analyses.typestate.targets import callee_in
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.dominators import Dominators
from aliascope.ir.instructions import Branch, Call, Compute, Constant, Copy, Return, Switch, Throw, method_of
from aliascope.ir.program import Program
from aliascope.library.models.hierarchy import is_platform

_RUNTIME: Final = "java.lang.RuntimeException"
_DEPTH: Final = 1


def unchecked_throws(method_id: str, program: Program) -> tuple[tuple[str, Trace], ...]:
    """Each unchecked exception that a method or one of its own callees throws, and the ways to that."""
    return program.cached(_unchecked_throws, (method_id, _DEPTH))


def is_own_code(class_name: str, program: Program) -> bool:
    """Nearly every method of the JDK checks its arguments, so it never counts, even where it is source."""
    return program.is_source(class_name) and not is_platform(class_name)


def branches_on_arguments(body: Body, program: Program) -> bool:
    """Whether all that it tests is computed from its immutable parameters, and it catches nothing."""
    tests = [each.value for each in body.instructions if isinstance(each, Branch | Switch)]
    return (
        body.kind is BodyKind.METHOD
        and not any(block.handlers for block in body.blocks)
        and all(is_from_arguments(value, body, program) for value in tests)
    )


def is_on_every_path(body: Body, index: int) -> bool:
    """Whether the method cannot return without running this instruction."""
    ends = [body.block_of(at) for at, each in enumerate(body.instructions) if isinstance(each, Return)]
    return all(body.derived(Dominators).dominates(body.block_of(index), end) for end in ends)


def _unchecked_throws(key: tuple[str, int], program: Program) -> tuple[tuple[str, Trace], ...]:
    method_id, depth = key
    body = program.body(method_id) if method_id and is_own_code(method_of(method_id).owner, program) else None
    if body is None or body.kind is BodyKind.DISPATCH:
        return ()
    found: dict[str, list[Trace]] = {}
    for index, each in enumerate(body.instructions):
        block = body.blocks[body.block_of(index)]
        if block.handlers and block.end == index + 1:
            continue
        if isinstance(each, Throw) and not each.is_rethrow:
            if program.is_subtype(body.types[each.value], _RUNTIME):
                found.setdefault(body.types[each.value], []).append(any_way_to(body, index))
        elif isinstance(each, Call) and depth and is_own_code(each.method.owner, program):
            callee = program.body(callee_in(each, body, program))
            for exception, end in program.cached(_unchecked_throws, (callee.id, depth - 1)) if callee else ():
                assert callee is not None
                found.setdefault(exception, []).append(
                    through_call(any_way_to(body, index), index, callee, end)
                )
    return tuple([(exception, Trace(ways)) for exception, ways in sorted(found.items())])


def is_from_arguments(value: int, body: Body, program: Program) -> bool:
    """Whether the value is computed from constants and immutable parameters alone."""
    values = [value]
    for each in values:  # grows while it is walked
        made = body.source(each)
        is_computed = isinstance(made, Constant | Compute | Copy) or (
            isinstance(made, Call) and bool(made.operands) and made.method.owner.startswith("java.lang.")
        )
        if each < 0 or not program.is_immutable(body.types[each]) or not (made is None or is_computed):
            return False
        values += [operand for operand in (made.uses() if made else ()) if operand not in values]
    return True
