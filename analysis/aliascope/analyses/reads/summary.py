"""What a method reads of the state that was there before it, named by the nodes of its points-to graph."""

from __future__ import annotations

from collections.abc import Iterable
from enum import StrEnum
from typing import Final, NamedTuple

from aliascope.analyses.heap.summary import ANY_FIELD, PARAMETER, REACHABLE, Edge, Node
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import Field, ghost

TO_STRING: Final = ghost("toString")
EQUALS: Final = ghost("equals")
ANY_QUERY: Final = ghost("hashCode")
QUERIES: Final = {
    TO_STRING: ("toString",),
    EQUALS: ("equals",),
    ANY_QUERY: ("hashCode", "equals", "toString", "compareTo"),
}
"""A read of one of these stands for calls of these methods. Only a caller may know what code they run."""

_MOST_READS: Final = 80


class Gap(StrEnum):
    """Why the reads may not be all that a result depends on. Each follows the text of a call or a load."""

    UNSEEN = "leads to code that cannot be followed"
    LIBRARY = "leads to library code whose reads are not known"
    UNPREDICTABLE = "may depend on scheduling, the garbage collector or an object's identity"
    IDENTITY = "may use the identity hash of a new object"
    CUSTOM = "may run an object's own code for a library's method"
    REREAD = "may read back an object that the method stored"
    BUDGET = "reads too much to keep track of"


class Read(NamedTuple):
    node: Node
    """`ANY_STATIC` for a static field."""
    field: Field


class ReadSummary(NamedTuple):
    reads: frozenset[Read] = frozenset()
    edges: frozenset[Edge] = frozenset()
    """The outside edges that lead to those nodes."""
    inputs: frozenset[EffectKind] = frozenset()
    """The effects of the `toString` and similar methods that it runs. A points-to summary lacks them."""
    gap: Gap | None = None
    is_coarse: bool = False


def summary_of(
    reads: Iterable[Read], edges: Iterable[Edge], inputs: Iterable[EffectKind], gap: Gap | None
) -> ReadSummary:
    kept = frozenset(reads)
    summary = ReadSummary(kept, leading_to([read.node for read in kept], edges), frozenset(inputs), gap)
    return coarsen(summary) if len(kept) + len(summary.edges) > 2 * _MOST_READS else summary


def leading_to(nodes: Iterable[Node], edges: Iterable[Edge]) -> frozenset[Edge]:
    incoming: dict[Node, list[Edge]] = {}
    for edge in edges:
        incoming.setdefault(edge.target, []).append(edge)
    found: list[Edge] = []
    pending = list(nodes)
    while pending:
        more = incoming.pop(pending.pop(), [])
        found += more
        pending += [edge.source for edge in more]
    return frozenset(found)


def join(first: ReadSummary, second: ReadSummary) -> ReadSummary:
    gap = min([each for each in (first.gap, second.gap) if each], default=None)
    joined = summary_of(
        first.reads | second.reads, first.edges | second.edges, first.inputs | second.inputs, gap
    )
    return coarsen(joined) if first.is_coarse or second.is_coarse else joined


def coarsen(summary: ReadSummary) -> ReadSummary:
    """Below a root, any field of any object may be read."""
    reads: set[Read] = set()
    edges: set[Edge] = set()
    for node, field in summary.reads:
        if node.path:
            root, rest = node.at(()), node.at((REACHABLE,))
            reads.update([Read(root, ANY_FIELD), Read(rest, field if field in QUERIES else ANY_FIELD)])
            edges.add(Edge(root, REACHABLE, rest))
        else:
            reads.add(Read(node, field))
    if len(reads) > _MOST_READS or summary.gap is Gap.BUDGET:
        reads = {read for read in reads if read.node.kind == PARAMETER}
        return ReadSummary(
            frozenset(reads), leading_to([n for n, _ in reads], edges), summary.inputs, Gap.BUDGET, True
        )
    return ReadSummary(frozenset(reads), frozenset(edges), summary.inputs, summary.gap, True)
