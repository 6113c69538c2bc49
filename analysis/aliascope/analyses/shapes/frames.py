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
    Pair,
    clear,
    copy,
    partners,
    reachable,
    restrict,
    rewire,
    roots,
    unite,
)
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


class Frame(NamedTuple):
    rest: Heap
    cuts: dict[int, Inflow]
    """For each cut, the caller's slots that it stands for."""
    pairs: dict[int, frozenset[Pair]]
    """For each cut, the pairs among the caller's slots into its node."""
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
    given = {root for root in roots(heap) if root in passed or names.sorts[root] is Sort.STATIC}
    seen = reachable(heap, [node for node, inflow in heap.items() if not given.isdisjoint(inflow.slots)])
    heap = _set_apart_unseen(names, heap, given, seen)
    inner: Heap = {}
    outer: Heap = {}
    for node, inflow in heap.items():
        own = frozenset([slot for slot in inflow.slots if slot in given or slot >> LABEL_BITS in seen])
        if own:
            inner[node] = rewire(restrict(inflow, own), passed)
        if len(own) < len(inflow.slots):
            outer[node] = restrict(inflow, inflow.slots - own)
    named = {node: name for node, name in name_nodes(names, inner).items() if node in outer}
    cuts: dict[int, Inflow] = {}
    images = {node: _cuts_into(names, name, heap[node], outer[node].slots) for node, name in named.items()}
    counts = Counter([cut for each in images.values() for (cut,) in set(each.values())])
    held_pairs: dict[int, frozenset[Pair]] = {}
    for node, image in images.items():
        held = outer.pop(node)
        own_cuts = frozenset([cut for (cut,) in image.values()])
        for cut in own_cuts:
            part = restrict(held, frozenset([slot for slot in image if image[slot][0] == cut]))
            cuts[cut] = unite(cuts[cut], part, True) if cut in cuts else part
            held_pairs[cut] = held_pairs.get(cut, NO_INFLOW.pairs) | held.pairs
        slots, pairs, closing, is_many, pins = rewire(heap[node], {**passed, **image})
        pins -= {cut for cut in own_cuts if counts[cut] > 1}  # a cut may pin only if it has one target
        inner[node] = Inflow(
            slots, pairs - {(cut, cut) for cut in own_cuts}, closing - own_cuts, is_many, pins
        )
    return normalize(names, inner), Frame(outer, cuts, held_pairs)


def _cuts_into(names: Names, name: Name, inflow: Inflow, held: frozenset[int]) -> dict[int, tuple[int, ...]]:
    """The cut for each slot that the caller holds into a node."""
    return {slot: (names.cut(name, slot, not partners(inflow, slot) <= held),) for slot in sorted(held)}


def _set_apart_unseen(names: Names, heap: Heap, given: set[int], seen: set[int]) -> Heap:
    """Give the objects that a callee cannot reach nodes of their own, such as the other half of a tree.

    A slot is *private* at a node if it pairs there with no slot of a given root or of a seen node. The
    target of a caller's private pointer is out of the callee's reach, and so is what only that leads to.
    """
    private: dict[int, set[int]] = {}
    for node in seen:
        inflow = heap[node]
        if inflow.is_many:
            visible = {slot for slot in inflow.slots if slot in given or slot >> LABEL_BITS in seen}
            shared = {a for a, b in inflow.pairs if b in visible} | {
                b for a, b in inflow.pairs if a in visible
            }
            private[node] = set(inflow.slots) - shared - given
    twins: dict[int, int] = {}
    while more := [
        node
        for node, slots in private.items()
        if node not in twins and any(s >> LABEL_BITS in twins or s >> LABEL_BITS not in seen for s in slots)
    ]:
        for node in sorted(more):
            twins[node] = names.unused_node(names.kind(node), heap, twins.values())
    if not twins:
        return heap
    images: dict[int, tuple[int, ...]] = {
        slot: (slot, slot_of(twins[slot >> LABEL_BITS], slot & LABEL_MASK))
        for inflow in heap.values()
        for slot in inflow.slots
        if slot >> LABEL_BITS in twins
    }
    split = {node: rewire(inflow, images) for node, inflow in heap.items()}
    for node, twin in twins.items():
        inflow = split[node]
        moved = {
            images[s][1] if s in images else s
            for s in private[node]
            if s in images or s >> LABEL_BITS not in seen
        }
        split[twin] = restrict(
            inflow, frozenset([other for slot in moved for other in partners(inflow, slot)])
        )
        split[node] = restrict(inflow, inflow.slots - moved)
    return split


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
            pairs |= {both for both in frame.pairs[cut] if restored.slots.issuperset(both)}
            closing |= held.closing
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
