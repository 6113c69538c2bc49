"""The ways that lead to a point of a body, as a graph.

Whoever finds a candidate records the graph. Each node knows the nodes from which it is reached, so a node
stands for all the paths from the body's entry to it.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Final, NamedTuple

from aliascope.ir.body import Body
from aliascope.ir.instructions import Return

NOWHERE: Final = -1


class Trace:
    """The point before the instruction `index`. With `NOWHERE`, it only gathers its sources."""

    __slots__ = ("block", "descent", "index", "is_join", "sources")

    def __init__(self, sources: list[Trace], index: int = NOWHERE, block: int = NOWHERE) -> None:
        self.sources = sources
        self.index = index
        self.block = block
        self.is_join = block != NOWHERE
        """Whether it starts a block, and is reached over the edges from the blocks of its sources."""
        self.descent: Descent | None = None
        """How the call just before it went."""


class Descent(NamedTuple):
    callee: Body
    end: Trace


def through_call(source: Trace, index: int, callee: Body, end: Trace) -> Trace:
    """The point after the call with this index, which ran its callee as far as `end`."""
    trace = Trace([source], index + 1)
    trace.descent = Descent(callee, end)
    return trace


def shape_of(goal: Trace) -> Hashable:
    """Equal for two graphs with the same nodes and edges, such as those recorded for two objects."""
    numbers, nodes = {goal: 0}, [goal]
    for trace in nodes:  # grows while it is walked
        for source in trace.sources:
            if source not in numbers:
                numbers[source] = len(nodes)
                nodes.append(source)
    return tuple(
        (each.index, each.block, each.descent and each.descent.end, *[numbers[at] for at in each.sources])
        for each in nodes
    )


def any_way_to(body: Body, index: int) -> Trace:
    return Trace([body.derived(_block_starts)[body.block_of(index)]], index)


def any_return(body: Body) -> Trace:
    """For `Body.derived`."""
    return Trace(
        [any_way_to(body, at) for at, each in enumerate(body.instructions) if isinstance(each, Return)]
    )


def _block_starts(body: Body) -> list[Trace]:
    starts = [Trace([], block.start, number) for number, block in enumerate(body.blocks)]
    for start, block in zip(starts, body.blocks, strict=True):
        start.sources = [starts[each] for each in block.predecessors]
    return starts
