"""The normal form of a shape graph, which bounds its size and lets two graphs be joined node by node.

A node is named by its kind, the roots that point to it, and the roots and fields through which it can be
reached. Links such as `next` are left out, so a list of any length folds into the stretches between the
variables that point into it, while two lists in two fields stay apart. Names only steer precision: any
folding is safe.
"""

from __future__ import annotations

from aliascope.analyses.shapes.heap import Heap, Inflow, ancestors, is_one_pointer, rewire, successors, unite
from aliascope.analyses.shapes.names import (
    FIRST_OBJECT,
    LABEL_BITS,
    LABEL_MASK,
    ROOT,
    Name,
    Names,
    Sort,
    slot_of,
)


def normalize(names: Names, heap: Heap) -> Heap:
    return fold(names, heap, {node: names.node(name) for node, name in name_nodes(names, heap).items()})


def name_nodes(names: Names, heap: Heap) -> dict[int, Name]:
    """The name of each node of objects that a root leads to."""
    edges = successors(heap)
    holders: dict[int, int] = {}
    for label, node in edges.get(ROOT, ()):
        is_telling = names.sorts[label] is not Sort.CUT or not heap[node].is_many
        holders[node] = holders.get(node, 0) | is_telling << label
    ways = dict(holders)
    pending = list(ways)
    links = names.links
    while pending:
        source = pending.pop()
        inherited = ways[source]
        for label, node in edges.get(source, ()):
            known = ways.get(node)
            grown = (known or 0) | inherited | (0 if label in links else 1 << label)
            if grown != known:
                ways[node] = grown
                pending.append(node)
    return {
        node: Name(names.kind(node), holders.get(node, 0), ways[node])
        for node in sorted(ways)
        if node >= FIRST_OBJECT
    }


def fold(names: Names, heap: Heap, homes: dict[int, int]) -> Heap:
    """Move each node's objects to its home. A node of objects that has none is garbage."""
    images: dict[int, tuple[int, ...]] = {}
    for inflow in heap.values():
        for slot in inflow.slots:
            source = slot >> LABEL_BITS
            if source != ROOT and (home := homes.get(source)) != source:
                images[slot] = () if home is None else (slot_of(home, slot & LABEL_MASK),)
    folded: Heap = {}
    for node, inflow in heap.items():
        home = node if node < FIRST_OBJECT else homes.get(node)
        if home is not None and (moved := rewire(inflow, images)).slots:
            other = folded.get(home)
            folded[home] = (
                moved if other is None else unite(other, moved, not _are_alternatives(other, moved))
            )
    _sharpen(names, folded)
    return folded


def _are_alternatives(first: Inflow, second: Inflow) -> bool:
    """A root that pins both nodes has one target, so one of the two is empty."""
    return any(pin >> LABEL_BITS == ROOT for pin in first.pins & second.pins)


def _sharpen(names: Names, heap: Heap) -> None:
    """Drop the possibilities that the graph itself rules out."""
    for node, inflow in heap.items():
        if inflow.closing:
            closing = [slot for slot in inflow.closing if node in ancestors(heap, slot >> LABEL_BITS)]
            heap[node] = inflow._replace(closing=frozenset(closing))
    changed = True
    while changed:
        changed = False
        for node, inflow in heap.items():
            if inflow.is_many and len(inflow.slots) == 1:
                (slot,) = inflow.slots
                if is_one_pointer(names, heap, slot):
                    heap[node] = inflow._replace(pairs=frozenset(), is_many=False, pins=inflow.slots)
                    changed = True
