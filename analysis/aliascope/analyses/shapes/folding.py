"""The normal form of a shape graph, which bounds its size and lets two graphs be joined node by node.

A node is named by its kind, the roots that point to it, and the roots and fields through which it can be
reached. Links such as `next` are left out, so a list of any length folds into the stretches between the
variables that point into it, while two lists in two fields stay apart. Names only steer precision: any
folding is safe.

Variables can cut a recursive structure into very many stretches. So a kind that has too many names in one
graph is *blurred* for the rest of the run: its nodes get one name, whatever leads to them. That happens first
to its *tangled* nodes, those in or below a cycle or a meeting of links, where there is least to lose.
"""

from __future__ import annotations

from collections import Counter
from typing import Final

from aliascope.analyses.shapes.heap import Heap, Inflow, ancestors, is_one_pointer, rewire, successors, unite
from aliascope.analyses.shapes.names import (
    BLUR_ALL,
    BLUR_TANGLED,
    FIRST_OBJECT,
    LABEL_BITS,
    LABEL_MASK,
    ROOT,
    Kind,
    Name,
    Names,
    Sort,
    slot_of,
)

_MOST_TANGLED: Final = 5
_MOST_NAMES: Final = 12
_MOST_WHEN_HURRIED: Final = 3


def normalize(names: Names, heap: Heap) -> Heap:
    named = name_nodes(names, heap)
    if names.may_blur and len(named) > _MOST_TANGLED and _blur(names, heap, named):
        named = name_nodes(names, heap)
    return fold(names, heap, {node: names.node(name) for node, name in named.items()})


def _blur(names: Names, heap: Heap, named: dict[int, Name]) -> bool:
    """Blur each recursive kind that has too many names. Returns whether there was one."""
    distinct = set(named.values())
    counts = Counter([name.kind for name in distinct])
    tangled = Counter([name.kind for name in distinct if name.ways >> names.tangle & 1])
    most = _MOST_WHEN_HURRIED if names.is_hurried else _MOST_NAMES
    wanted = {kind: BLUR_TANGLED for kind, count in tangled.items() if count > _MOST_TANGLED}
    wanted.update({kind: BLUR_ALL for kind, count in counts.items() if count - tangled[kind] > most})
    wanted = {kind: level for kind, level in wanted.items() if level > names.blurred.get(kind, 0)}
    if not wanted:
        return False
    family = _families(names, heap)
    for kind, level in wanted.items():
        for relative in family.get(kind, ()):
            names.blurred[relative] = max(level, names.blurred.get(relative, 0))
    return not family.keys().isdisjoint(wanted)


def _families(names: Names, heap: Heap) -> dict[Kind, frozenset[Kind]]:
    """For each kind that leads to itself, the kinds on the way."""
    below: dict[Kind, set[Kind]] = {}
    for node, inflow in heap.items():
        for slot in inflow.slots:
            if node >= FIRST_OBJECT and slot >> LABEL_BITS != ROOT:
                below.setdefault(names.kind(slot >> LABEL_BITS), set()).add(names.kind(node))
    for middle, further in below.items():
        for reached in below.values():
            if middle in reached:
                reached.update(further)
    return {
        kind: frozenset([other for other in reached if kind in below.get(other, ())])
        for kind, reached in below.items()
        if kind in reached
    }


def name_nodes(names: Names, heap: Heap) -> dict[int, Name]:
    """The name of each node of objects that a root leads to."""
    edges = successors(heap)
    tangled = _tangled(names, heap, edges)
    blurred = (
        {node for node in heap if _is_blurred(names, node, heap[node], node in tangled)}
        if names.blurred
        else set()
    )
    holders: dict[int, int] = {}
    for label, node in edges.get(ROOT, ()):
        is_telling = node not in blurred and (names.sorts[label] is not Sort.CUT or not heap[node].is_many)
        holders[node] = holders.get(node, 0) | is_telling << names.first_cuts.get(label, label)
    ways = dict(holders)
    pending = list(ways)
    links = names.links
    while pending:
        source = pending.pop()
        inherited = 1 << names.label(Sort.FIELD, names.kind(source)) if source in blurred else ways[source]
        for label, node in edges.get(source, ()):
            known = ways.get(node)
            grown = 0 if node in blurred else (known or 0) | inherited | (0 if label in links else 1 << label)
            if grown != known:
                ways[node] = grown
                pending.append(node)
    return {
        node: Name(names.kind(node), holders.get(node, 0), ways[node] | (node in tangled) << names.tangle)
        for node in sorted(ways)
        if node >= FIRST_OBJECT
    }


def _tangled(names: Names, heap: Heap, edges: dict[int, list[tuple[int, int]]]) -> set[int]:
    """The nodes where a cycle may close or two links may meet, and all that they lead to."""
    links = names.links
    pending = [
        node
        for node, inflow in heap.items()
        if inflow.closing or any(a & LABEL_MASK in links and b & LABEL_MASK in links for a, b in inflow.pairs)
    ]
    found = set(pending)
    while pending:
        for _, node in edges.get(pending.pop(), ()):
            if node not in found:
                found.add(node)
                pending.append(node)
    return found


def _is_blurred(names: Names, node: int, inflow: Inflow, is_tangled: bool) -> bool:
    """An object that only roots point to keeps its name, so that its constructor updates it strongly."""
    if not names.blurs(names.kind(node), is_tangled):
        return False
    return inflow.is_many or any(slot >> LABEL_BITS != ROOT for slot in inflow.slots)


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
