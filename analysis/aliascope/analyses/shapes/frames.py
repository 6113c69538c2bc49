"""Project and extend for shape graphs (Marron, Lhoták and Banerjee, section 3.3).

A callee gets the nodes that its arguments and the static fields lead to. The caller's other pointers into
one of those nodes become one root, a *cut*, which the callee carries along like any pointer and cannot
read. On return, they point wherever their cut does. A cut is called after its node's name as the callee
sees it, so there are finitely many, however deep the recursion.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from aliascope.analyses.shapes.folding import name_nodes, normalize
from aliascope.analyses.shapes.heap import (
    NO_INFLOW,
    Heap,
    Inflow,
    clear,
    copy,
    reachable,
    restrict,
    rewire,
    unite,
)
from aliascope.analyses.shapes.names import FIRST_OBJECT, LABEL_BITS, LABEL_MASK, ROOT, Names, Sort, slot_of


class Frame(NamedTuple):
    rest: Heap
    cuts: dict[int, Inflow]
    """For each cut, the caller's slots that it stands for."""
    is_whole: bool = False
    """The callee is inert, so `rest` is the caller's whole heap, and the exit adds only the result."""


def project(names: Names, heap: Heap, arguments: list[int], dying: frozenset[int]) -> tuple[Heap, Frame]:
    """`arguments` are the roots that are passed. The caller has no further use for the `dying` roots."""
    passed: dict[int, tuple[int, ...]] = {}
    for position, argument in enumerate(arguments):
        carrier = names.label(Sort.LOCAL, ("argument", position))
        passed[carrier] = (names.label(Sort.LOCAL, position),)
        if argument != names.constant:
            heap = copy(names, heap, argument, carrier)
    heap = clear(heap, dying)
    roots = {slot for inflow in heap.values() for slot in inflow.slots if slot >> LABEL_BITS == ROOT}
    given = {root for root in roots if root in passed or names.sorts[root] is Sort.STATIC}
    seen = reachable(heap, [node for node, inflow in heap.items() if not given.isdisjoint(inflow.slots)])
    inner: Heap = {}
    outer: Heap = {}
    for node, inflow in heap.items():
        own = frozenset([slot for slot in inflow.slots if slot in given or slot >> LABEL_BITS in seen])
        if own:
            inner[node] = rewire(restrict(inflow, own), passed)
        if len(own) < len(inflow.slots):
            outer[node] = restrict(inflow, inflow.slots - own)
    cuts: dict[int, Inflow] = {}
    labels = {
        node: names.label(Sort.CUT, name) for node, name in name_nodes(names, inner).items() if node in outer
    }
    counts = Counter(labels.values())
    for node, cut in labels.items():
        held = outer.pop(node)
        cuts[cut] = unite(cuts[cut], held, True) if cut in cuts else held
        slots, pairs, closing, is_many, pins = rewire(
            heap[node], {**passed, **dict.fromkeys(held.slots, (cut,))}
        )
        pins = pins if counts[cut] == 1 else pins - {cut}  # a cut may pin only if it has one target
        inner[node] = Inflow(slots, pairs - {(cut, cut)}, closing - {cut}, is_many, pins)
    return normalize(names, inner), Frame(outer, cuts)


def extend(names: Names, frame: Frame, exit_: Heap, dest: int | None) -> Heap:
    """The result goes to the root `dest`. Cuts that other callers brought to a shared context are dropped."""
    homes: dict[int, int] = {}
    for node in sorted(exit_):
        if node >= FIRST_OBJECT and node in frame.rest:
            homes[node] = names.unused_node(names.kind(node), frame.rest, exit_, homes.values())
    images: dict[int, tuple[int, ...]] = {names.result: () if dest is None else (dest,)}
    for inflow in exit_.values():
        for slot in inflow.slots:
            if slot >> LABEL_BITS in homes:
                images[slot] = (slot_of(homes[slot >> LABEL_BITS], slot & LABEL_MASK),)
            elif slot >> LABEL_BITS == ROOT and names.sorts[slot] is Sort.CUT:
                images[slot] = tuple(frame.cuts.get(slot, NO_INFLOW).slots)
    heap = dict(frame.rest)
    for node, inflow in exit_.items():
        if node < FIRST_OBJECT:
            heap[node] = unite(heap.get(node, NO_INFLOW), rewire(inflow, images), False)
            continue
        _, pairs, closing, _, pins = restored = rewire(_without_facts_of_cuts(names, inflow), images)
        for cut in inflow.slots & frame.cuts.keys():
            held = frame.cuts[cut]
            pairs, closing = pairs | held.pairs, closing | held.closing
            pins |= held.pins if cut in inflow.pins else NO_INFLOW.pins
        heap[homes.get(node, node)] = restored._replace(pairs=pairs, closing=closing, pins=pins)
    return heap


def _without_facts_of_cuts(names: Names, inflow: Inflow) -> Inflow:
    """Whether two of the caller's pointers have one target cannot change in a call, so the frame says."""
    cuts = {slot for slot in inflow.slots if slot >> LABEL_BITS == ROOT and names.sorts[slot] is Sort.CUT}
    if not cuts:
        return inflow
    pairs = frozenset([both for both in inflow.pairs if not cuts.issuperset(both)])
    return inflow._replace(pairs=pairs, pins=inflow.pins - cuts)
