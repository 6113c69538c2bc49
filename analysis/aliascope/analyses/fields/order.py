"""Which instructions of a body may run after which."""

from __future__ import annotations

from aliascope.ir.body import Body
from aliascope.ir.dominators import Dominators


def may_follow(body: Body, first: int, second: int) -> bool:
    """Whether some path runs `second` after `first`. The index -1 stands for the method's entry."""
    if first < 0:
        return True
    source, target = body.block_of(first), body.block_of(second)
    return (source == target and first < second) or bool(body.derived(_later_blocks)[source] >> target & 1)


def always_precedes(body: Body, first: int, second: int) -> bool:
    """Whether every path to `second` runs `first`."""
    source, target = body.block_of(first), body.block_of(second)
    return first < second if source == target else body.derived(Dominators).dominates(source, target)


def _later_blocks(body: Body) -> list[int]:
    """For each block, the blocks that one or more edges lead to, as bits."""
    later = [0] * len(body.blocks)
    has_changed = True
    while has_changed:
        has_changed = False
        for number in range(len(later) - 1, -1, -1):
            block, bits = body.blocks[number], later[number]
            for target in (*block.successors, *[handler.block for handler in block.handlers]):
                bits |= 1 << target | later[target]
            if bits != later[number]:
                later[number], has_changed = bits, True
    return later
