"""Whether a compiled method closes an object on every path that returns."""

from __future__ import annotations

from collections.abc import Collection

from aliascope.ir.body import Block, Body
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Branch, Call, Compute, Constant, Load, Return, Store


def is_always_passed(body: Body, closers: Collection[int], holders: Collection[int]) -> bool:
    """Whether every path to a return passes one of the instructions `closers`, or has nothing to close.

    It has nothing to close where one of the values `holders` is null, or where a flag that the method sets
    itself says that it has run before, as in `if (closed) return; closed = true;`.
    """
    closing = {body.block_of(index) for index in closers}
    reached = [0]
    for number in reached:  # grows while it is walked
        block = body.blocks[number]
        if number in closing or _tests_own_flag(body, block):
            continue
        if block.end > block.start and isinstance(body.instructions[block.end - 1], Return):
            return False
        following = [*_successors_with_object(body, block, holders), *[each.block for each in block.handlers]]
        reached += [each for each in dict.fromkeys(following) if each not in reached]
    return True


def _condition(body: Body, block: Block) -> int:
    """The value that the block branches on, or -1."""
    last = body.instructions[block.end - 1] if block.end > block.start else None
    return last.value if isinstance(last, Branch) else -1


def _successors_with_object(body: Body, block: Block, holders: Collection[int]) -> tuple[int, ...]:
    test = body.source(_condition(body, block))
    if not isinstance(test, Compute) or test.operator not in ("==", "!="):
        return block.successors
    tested, other = body.source(test.operands[0]), body.source(test.operands[1])
    is_null_test = isinstance(other, Constant) and other.literal is None and not isinstance(tested, Constant)
    if not is_null_test or test.operands[0] not in holders:
        return block.successors
    return (block.successors[test.operator == "=="],)


def _tests_own_flag(body: Body, block: Block) -> bool:
    test = body.source(_condition(body, block))
    if isinstance(test, Call):
        is_atomic = test.method.owner == "java.util.concurrent.atomic.AtomicBoolean"
        return is_atomic and test.method.name in ("compareAndSet", "getAndSet")
    return isinstance(test, Load) and test.field in body.derived(_assigned_flags)


def _assigned_flags(body: Body) -> set[Field]:
    stores = [each for each in body.instructions if isinstance(each, Store)]
    return {each.field for each in stores if each.base == 0 and each.field.type == "boolean"}
