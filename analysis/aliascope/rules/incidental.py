"""Tells a mutation that deserves a warning from one that is a callee's own housekeeping."""

from __future__ import annotations

from typing import Final

from aliascope.analyses.heap.mutations import Mutation
from aliascope.analyses.heap.summary import STATIC, Node
from aliascope.analyses.heap.witnesses import Link
from aliascope.frontend.symbols.types import erased_name, top_level
from aliascope.ir.body import BodyKind
from aliascope.ir.fields import POSITION, Field
from aliascope.ir.instructions import Call, method_of
from aliascope.ir.program import Program
from aliascope.rules.laziness import is_lazy

_LOCK: Final = "java.util.concurrent.locks.Lock"


def is_outside(node: Node, program: Program) -> bool:
    """Whether a static field of the platform or a library leads to it, as to `System.err`."""
    owner = node.root.rpartition(".")[0]
    return (
        node.kind == STATIC and bool(owner) and (owner == "java.lang.System" or not program.is_source(owner))
    )


def is_scratch(node: Node, program: Program) -> bool:
    """Whether a pool or a `ThreadLocal` leads to it, as to a buffer or a guard against recursion."""
    owner, _, name = node.root.rpartition(".")
    symbol = program.class_symbol(owner) if node.kind == STATIC and owner else None
    root = symbol.fields.get(name) if symbol else None
    types = [field.type for field in node.path] + ([erased_name(root.type)] if root else [])
    return any(each.endswith("Pool") or program.is_subtype(each, "java.lang.ThreadLocal") for each in types)


def is_anothers_affair(node: Node, mutation: Mutation) -> bool:
    """Whether it is static state that another class keeps for itself: a log, a pool, an empty iterator.

    It is not if the method names that state, or calls the very method that changes it.
    """
    written = [link.body.id for link in mutation.witness.links if link.body.kind is not BodyKind.MODEL]
    field = mutation.what
    owner = node.root.rpartition(".")[0] or (
        field.owner if isinstance(field, Field) and not node.path else ""
    )
    is_own = top_level(owner) == top_level(method_of(written[0]).owner)
    return node.kind == STATIC and not is_own and (not owner or len(written) > 2 or field == POSITION)


def is_housekeeping(link: Link, program: Program) -> bool:
    """Whether a step takes or frees a lock, is lazy set-up, or runs only after an exception was caught."""
    step = link.instruction
    if isinstance(step, Call) and program.is_subtype(step.method.owner, _LOCK):
        return True
    return link.body.kind is not BodyKind.MODEL and (_is_in_handler(link) or is_lazy(link, program))


def _is_in_handler(link: Link) -> bool:
    ordinary = {0}
    for number, block in enumerate(link.body.blocks):
        if number in ordinary:
            if block.start <= link.index < block.end:
                return False
            ordinary.update(block.successors)
    return True
