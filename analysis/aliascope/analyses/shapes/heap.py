"""The storage shape graph, and the updates of its pointers.

After Marron, Lhoták and Banerjee, "Scalable Interprocedural Analysis", section 6.1. A *heap* gives each
node the slots that may point into it. Two facts are kept beside the graph, and every layout follows
from them:

- A *pair* of slots says that two distinct pointers, one from each, may have the same target. A slot may
  pair with itself. With no pair among its own slots, a region is a forest.
- Every cycle of objects has a pointer in a *closing* slot. Only a store can close a cycle, so folding
  nodes together never makes one appear. Pointers to enclosing instances are left out of this, or else
  every list whose node is an inner class would be a cycle.

A node may be empty, and a pointer may be null. There are two certainties. A node that is not `is_many`
has at most one object. If it has one, each of its *pins* points to it; so where a pin turns out to point
elsewhere, the node is empty, which undoes much of what joins blur. To *focus* on a pointer is to give its
target a node of one object, so that a store through it replaces what was there.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Final, NamedTuple

from aliascope.analyses.shapes.names import (
    FIRST_OBJECT,
    LABEL_BITS,
    LABEL_MASK,
    OUTER,
    PLAIN,
    ROOT,
    UNKNOWN,
    Names,
    slot_of,
)

Pair = tuple[int, int]
"""The smaller slot comes first."""


class Inflow(NamedTuple):
    """What may point into a node. `UNKNOWN` and `PLAIN` keep their slots only."""

    slots: frozenset[int] = frozenset()
    pairs: frozenset[Pair] = frozenset()
    closing: frozenset[int] = frozenset()
    is_many: bool = False
    pins: frozenset[int] = frozenset()


Heap = dict[int, Inflow]
NO_INFLOW: Final = Inflow()


def pair(first: int, second: int) -> Pair:
    return (first, second) if first <= second else (second, first)


def partners(inflow: Inflow, slot: int) -> set[int]:
    """The slots that may point to the same object as this one does, and this one."""
    return {slot, *[first + second - slot for first, second in inflow.pairs if slot in (first, second)]}


def unite(first: Inflow, second: Inflow, is_many: bool) -> Inflow:
    pins = NO_INFLOW.pins if is_many else first.pins & second.pins
    return Inflow(
        first.slots | second.slots, first.pairs | second.pairs, first.closing | second.closing, is_many, pins
    )


def join(first: Heap, second: Heap) -> Heap:
    joined = dict(first)
    for node, inflow in second.items():
        other = first.get(node)
        joined[node] = inflow if other is None else unite(other, inflow, other.is_many or inflow.is_many)
    return joined


def restrict(inflow: Inflow, kept: frozenset[int]) -> Inflow:
    if inflow.slots <= kept:
        return inflow
    pairs = frozenset([both for both in inflow.pairs if both[0] in kept and both[1] in kept])
    return Inflow(inflow.slots & kept, pairs, inflow.closing & kept, inflow.is_many, inflow.pins & kept)


def rewire(inflow: Inflow, images: dict[int, tuple[int, ...]]) -> Inflow:
    """Each slot's pointers are now spread over its images. A slot that has no entry is its own image."""
    if inflow.slots.isdisjoint(images):
        return inflow
    full = {slot: images.get(slot, (slot,)) for slot in inflow.slots}
    return Inflow(
        frozenset([image for spread in full.values() for image in spread]),
        frozenset([(a, b) if a <= b else (b, a) for x, y in inflow.pairs for a in full[x] for b in full[y]]),
        frozenset([image for slot in inflow.closing for image in full[slot]]),
        inflow.is_many,
        frozenset([full[slot][0] for slot in inflow.pins if len(full[slot]) == 1]),
    )


def targets(heap: Heap, slot: int) -> list[int]:
    return sorted([node for node, inflow in heap.items() if slot in inflow.slots])


def roots(heap: Heap) -> set[int]:
    return {slot for inflow in heap.values() for slot in inflow.slots if slot >> LABEL_BITS == ROOT}


def is_one_pointer(names: Names, heap: Heap, slot: int) -> bool:
    return names.holds_one(slot) and not heap.get(slot >> LABEL_BITS, NO_INFLOW).is_many


def successors(heap: Heap) -> dict[int, list[tuple[int, int]]]:
    """For each node and for `ROOT`, the label and target of each edge out of it."""
    found: dict[int, list[tuple[int, int]]] = {}
    for node, inflow in heap.items():
        for slot in inflow.slots:
            found.setdefault(slot >> LABEL_BITS, []).append((slot & LABEL_MASK, node))
    return found


def reachable(heap: Heap, starts: Iterable[int]) -> set[int]:
    edges = successors(heap)
    found = set(starts)
    pending = list(found)
    while pending:
        for _, node in edges.get(pending.pop(), ()):
            if node not in found:
                found.add(node)
                pending.append(node)
    return found


def ancestors(heap: Heap, node: int) -> set[int]:
    """The nodes from which this one may be reached other than as an enclosing instance, and itself."""
    found, pending = {node, ROOT}, [node]
    while pending:
        for slot in heap.get(pending.pop(), NO_INFLOW).slots:
            if slot >> LABEL_BITS not in found and slot & LABEL_MASK != OUTER:
                found.add(slot >> LABEL_BITS)
                pending.append(slot >> LABEL_BITS)
    return found


def clear(heap: Heap, slots: frozenset[int]) -> Heap:
    return {
        node: inflow if inflow.slots.isdisjoint(slots) else restrict(inflow, inflow.slots - slots)
        for node, inflow in heap.items()
    }


def narrow(heap: Heap, slot: int, may_hold: Callable[[int], bool]) -> Heap:
    """The heap, given that the slot's one pointer has none of the targets that fail the test."""
    result, empty = dict(heap), []
    for node, inflow in heap.items():
        if slot in inflow.slots and not may_hold(node):
            result[node] = restrict(inflow, inflow.slots - {slot})
            if slot in inflow.pins:
                empty.append(node)
    return _without(result, empty)


def _without(heap: Heap, empty: list[int]) -> Heap:
    """The heap less some empty nodes, and less the nodes that those pin."""
    while empty:
        heap = {node: inflow for node, inflow in heap.items() if node not in empty}
        gone = frozenset([s for inflow in heap.values() for s in inflow.slots if s >> LABEL_BITS in empty])
        empty = [node for node, inflow in heap.items() if not gone.isdisjoint(inflow.pins)]
        heap = clear(heap, gone)
    return heap


def point(heap: Heap, slot: int, node: int) -> Heap:
    """The slot may also point to `UNKNOWN` or to `PLAIN`."""
    return {**heap, node: Inflow(heap.get(node, NO_INFLOW).slots | {slot})}


def copy(names: Names, heap: Heap, source: int, dest: int) -> Heap:
    """`dest` gains the pointers of `source`, or one of them if that is all that it can hold."""
    if source == names.constant:
        return point(heap, dest, PLAIN)
    holder = dest >> LABEL_BITS
    above = {ROOT} if holder == ROOT else ancestors(heap, holder)
    is_unique = is_one_pointer(names, heap, dest)
    result = dict(heap)
    for node, inflow in heap.items():
        if source not in inflow.slots:
            continue
        pairs = inflow.pairs
        if node >= FIRST_OBJECT:
            pairs |= {pair(dest, other) for other in partners(inflow, source)}
            if is_unique:
                pairs -= {(dest, dest)}
            elif (source, source) in pairs:
                pairs |= {(dest, dest)}
        closing = inflow.closing | {dest} if node in above else inflow.closing
        pins = inflow.pins | {dest} if is_unique and source in inflow.pins else inflow.pins
        result[node] = Inflow(inflow.slots | {dest}, pairs, closing, inflow.is_many, pins)
    return result


def materialize(names: Names, heap: Heap, slot: int, node: int) -> tuple[Heap, int]:
    """Take the target of the slot's one pointer out of a node, into a new one which it also gives."""
    single = names.unused_node(names.kind(node), heap)
    inflow = heap[node]
    split = dict(heap)
    split[single] = restrict(inflow, frozenset(partners(inflow, slot)))._replace(is_many=False)
    split[node] = restrict(inflow, inflow.slots - {slot})
    images: dict[int, tuple[int, ...]] = {
        old: (old, slot_of(single, old & LABEL_MASK))
        for each in split.values()
        for old in each.slots
        if old >> LABEL_BITS == node
    }
    impossible = {(new, new) for _, new in images.values() if names.holds_one(new)}
    for target, each in split.items():
        if not each.slots.isdisjoint(images):
            each = rewire(each, images)
            split[target] = each._replace(pairs=each.pairs - impossible)
    own = split[single]
    kept = frozenset([s for s in own.slots if s >> LABEL_BITS != single or s in own.closing])
    split[single] = restrict(own, kept)._replace(pins=own.pins & kept | {slot})
    return split, single


def focus(names: Names, heap: Heap, variable: int, node: int) -> tuple[Heap, int] | None:
    """The heap in which the variable points into this node, if there is one, and its object's node."""
    heap = narrow(heap, variable, lambda target: target == node)
    inflow = heap.get(node)
    if inflow is None:
        return None
    if node < FIRST_OBJECT:
        return heap, node
    if inflow.is_many:
        return materialize(names, heap, variable, node)
    kept = frozenset(partners(inflow, variable))
    if not inflow.pins <= kept:
        return None
    heap[node] = restrict(inflow, kept)._replace(pins=inflow.pins | {variable})
    for pin in sorted(inflow.pins):
        if is_one_pointer(names, heap, pin):
            heap = narrow(heap, pin, lambda target: target == node)
    return (heap, node) if node in heap else None


def surrender(heap: Heap, lost: set[int]) -> Heap:
    """These nodes, which must include all that they reach, become part of `UNKNOWN`."""
    lost = {node for node in lost if node >= FIRST_OBJECT}
    if not lost:
        return heap
    slots = {slot for node in (*lost, UNKNOWN) for slot in heap.get(node, NO_INFLOW).slots}
    result = {node: inflow for node, inflow in heap.items() if node not in lost}
    result[UNKNOWN] = Inflow(frozenset(slots))
    return clear(
        result, frozenset([s for each in result.values() for s in each.slots if s >> LABEL_BITS in lost])
    )


def size(heap: Heap) -> int:
    """The work that one operation on the graph is charged."""
    return 1 + len(heap) + sum([len(inflow.slots) + len(inflow.pairs) for inflow in heap.values()]) // 8
