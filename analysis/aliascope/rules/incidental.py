"""Tells a mutation that deserves a warning from one that is a callee's own housekeeping."""

from __future__ import annotations

from aliascope.heap.graph import Cause
from aliascope.heap.near import NEAR_HEAP
from aliascope.heap.summary import STATIC, Node
from aliascope.heap.witnesses import chain, is_firm
from aliascope.ir.body import BodyKind
from aliascope.ir.caches import is_self_guarded, runs_where_missing
from aliascope.ir.instructions import Call
from aliascope.ir.program import Program


def is_outside(node: Node, program: Program) -> bool:
    """Whether a static field of the platform or a library leads to it, as to `System.err`."""
    owner = node.root.rpartition(".")[0]
    return (
        node.kind == STATIC and bool(owner) and (owner == "java.lang.System" or not program.is_source(owner))
    )


def telling_chain(method_id: str, cause: Cause, program: Program) -> list[tuple[str, int]]:
    """The steps down to a write. Empty if they are not firm, or if one of them is lazy set-up."""
    links = chain(method_id, cause, program, NEAR_HEAP, None)
    for id_, index in links:
        body = program.body(id_)
        if body is None or body.kind is BodyKind.MODEL:
            break
        if runs_where_missing(body, index) or (id_ != method_id and is_self_guarded(body, index)):
            return []
        step = body.instructions[index]
        if (id_, index) == links[-1] and isinstance(step, Call) and program.is_source(step.method.owner):
            return []  # the chain breaks off before the write
    return links if is_firm(links, program, NEAR_HEAP) else []
