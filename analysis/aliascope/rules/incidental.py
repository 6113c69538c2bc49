"""Tells a mutation that deserves a warning from one that is a callee's own housekeeping."""

from __future__ import annotations

from aliascope.heap.summary import STATIC, Node
from aliascope.heap.witnesses import Link
from aliascope.ir.body import BodyKind
from aliascope.ir.program import Program
from aliascope.rules.laziness import is_lazy


def is_outside(node: Node, program: Program) -> bool:
    """Whether a static field of the platform or a library leads to it, as to `System.err`."""
    owner = node.root.rpartition(".")[0]
    return (
        node.kind == STATIC and bool(owner) and (owner == "java.lang.System" or not program.is_source(owner))
    )


def is_housekeeping(link: Link, program: Program) -> bool:
    """Whether a step is lazy set-up, or runs only after an exception was caught."""
    return link.body.kind is not BodyKind.MODEL and (_is_in_handler(link) or is_lazy(link, program))


def _is_in_handler(link: Link) -> bool:
    ordinary = {0}
    for number, block in enumerate(link.body.blocks):
        if number in ordinary:
            if block.start <= link.index < block.end:
                return False
            ordinary.update(block.successors)
    return True
