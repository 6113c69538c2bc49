"""The natural loops of a body."""

from __future__ import annotations

from typing import NamedTuple

from aliascope.ir.body import Block, Body


class Loop(NamedTuple):
    head: Block
    end: int
    """The index after the last instruction of its last block."""
    blocks: frozenset[int]
    """The numbers of its blocks."""


def loops_of(body: Body) -> list[Loop]:
    """Outer loops come before those inside them."""
    return body.derived(_find_loops)


def loops_around(body: Body, index: int) -> list[Loop]:
    """The loops whose text holds this instruction, outermost first. That includes code before a `break`."""
    return [loop for loop in loops_of(body) if loop.head.start <= index < loop.end]


def _find_loops(body: Body) -> list[Loop]:
    loops: list[Loop] = []
    for number, head in enumerate(body.blocks):
        inside = [source for source in head.predecessors if source >= number]
        members = {number, *inside}
        for block in inside:  # grows while it is walked
            earlier = set(body.blocks[block].predecessors) - members if block != number else set()
            inside += earlier
            members |= earlier
        if inside:
            loops.append(Loop(head, body.blocks[max(members)].end, frozenset(members)))
    return loops
