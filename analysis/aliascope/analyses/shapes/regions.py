"""A shape graph as a person reads it: one region for each data structure.

Marron, Lhoták and Banerjee, "Scalable Interprocedural Analysis", section 6.1. Nodes fall into one region
if they belong to one recursive structure, or if one slot leads to both and they hold the same sort of
object; the links of a structure count as one slot, so the leaves of a tree are one region.
From a slot and a class, the region of the target is always clear.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from aliascope.analyses.shapes.folding import fold
from aliascope.analyses.shapes.heap import (
    Heap,
    Inflow,
    ancestors,
    clear,
    is_one_pointer,
    partners,
    reachable,
    successors,
)
from aliascope.analyses.shapes.names import (
    FIRST_OBJECT,
    LABEL_BITS,
    LABEL_MASK,
    OUTER,
    ROOT,
    UNKNOWN,
    Kind,
    Names,
    slot_of,
)


class Layout(IntEnum):
    """What the pointers within a region may form. Each layout allows all that the ones before it do."""

    SINGLETON = 0
    """There are none."""
    LIST = 1
    TREE = 2
    DAG = 3
    CYCLE = 4
    UNKNOWN = 5
    """Unseen code may hold these objects, so not even their classes are known."""


class Region(NamedTuple):
    kinds: tuple[Kind, ...]
    layout: Layout
    is_many: bool


class Pointers(NamedTuple):
    source: int | None
    """A region's position in `Shape.regions`, or None for a variable or a static field."""
    label: str
    target: int
    is_shared: bool
    """Two of them may lead into one connected structure; within a region, to one object."""


class Shape(NamedTuple):
    regions: tuple[Region, ...]
    edges: tuple[Pointers, ...]


def shape_of(names: Names, heap: Heap, is_own: Callable[[str], bool], variables: dict[int, str]) -> Shape:
    """`is_own` tells the program's own classes, and `variables` says what each root is called."""
    homes = partition(names, heap, is_own)
    folded = fold(names, heap, homes)

    def text(label: int) -> str:
        return variables[label] if label in variables else names.fields[label].name

    def kinds(home: int) -> tuple[Kind, ...]:
        return tuple(sorted({names.kind(node) for node in homes if homes[node] == home}))

    outgoing = successors(folded)
    order = [ROOT]
    edges: list[Pointers] = []
    for source in order:
        shown = [(label, node) for label, node in outgoing.get(source, ()) if _is_shown(names, label, node)]
        for label, node in sorted(shown, key=lambda edge: (text(edge[0]), kinds(edge[1]))):
            if node not in order:
                order.append(node)
            is_shared = _is_shared(names, folded, slot_of(source, label), node)
            position = None if source == ROOT else order.index(source) - 1
            edges.append(Pointers(position, text(label), order.index(node) - 1, is_shared))
    regions = [
        Region(kinds(node), _layout(names, node, folded[node]), node == UNKNOWN or folded[node].is_many)
        for node in order[1:]
    ]
    return Shape(tuple(regions), tuple(edges))


def partition(names: Names, heap: Heap, is_own: Callable[[str], bool]) -> dict[int, int]:
    """For each node of objects, the first node of its region."""
    homes = {node: node for node in sorted(reachable(heap, [ROOT])) if node >= FIRST_OBJECT}
    slots = {slot for inflow in heap.values() for slot in inflow.slots}
    linked = {names.kind(slot >> LABEL_BITS) for slot in slots if slot & LABEL_MASK in names.links}
    while True:
        folded = fold(names, heap, homes)
        classes: dict[int, set[str]] = {}
        for node, home in homes.items():
            classes.setdefault(home, set()).add(names.kind(node).closure or names.kind(node).type)
        recursive = {home for node, home in homes.items() if names.kind(node) in linked}
        group = _linked_group(names, folded, classes, recursive) or _nested_group(folded, classes, is_own)
        if not group:
            return homes
        homes = {node: min(group) if home in group else home for node, home in homes.items()}


def _linked_group(names: Names, heap: Heap, classes: dict[int, set[str]], recursive: set[int]) -> set[int]:
    """Two nodes with a link between them, or two targets of one slot, that belong together."""
    for source, edges in sorted(successors(heap).items()):
        objects = sorted([edge for edge in edges if edge[1] >= FIRST_OBJECT])
        for label, node in objects:
            if label in names.links and node != source and node in recursive:
                return {source, node}
            for other_label, other in objects:
                is_alike = classes[node] & classes[other] or (node in recursive and other in recursive)
                is_one_slot = other_label == label or {label, other_label} <= names.links
                if is_one_slot and other != node and is_alike:
                    return {node, other}
    return set()


def _nested_group(heap: Heap, classes: dict[int, set[str]], is_own: Callable[[str], bool]) -> set[int]:
    """The nodes on the way from one of the program's classes to the same class again."""
    heap = clear(heap, frozenset([slot_of(node, OUTER) for node in classes]))
    for node in sorted(classes):
        own = {name for name in classes[node] if is_own(name)}
        below = reachable(heap, [node]) if own else set()
        for other in sorted(below & classes.keys()):
            if own & classes[other] and len(between := below & ancestors(heap, other)) > 1:
                return between
    return set()


def _is_shown(names: Names, label: int, node: int) -> bool:
    return label != names.lost_statics and (node == UNKNOWN or node >= FIRST_OBJECT)


def _layout(names: Names, node: int, inflow: Inflow) -> Layout:
    if node == UNKNOWN:
        return Layout.UNKNOWN
    inner = {slot for slot in inflow.slots if slot >> LABEL_BITS == node}
    if not inner:
        return Layout.SINGLETON
    if inner & inflow.closing or slot_of(node, OUTER) in inner:
        return Layout.CYCLE
    if any(inner.issuperset(both) for both in inflow.pairs):
        return Layout.DAG
    return Layout.LIST if len(inner) == 1 and names.holds_one(min(inner)) else Layout.TREE


def _is_shared(names: Names, heap: Heap, slot: int, node: int) -> bool:
    source, inflow = slot >> LABEL_BITS, heap[node]
    if is_one_pointer(names, heap, slot):
        return False
    if node == UNKNOWN or (slot, slot) in inflow.pairs:
        return True
    if source == node:
        return False
    may_miss_a_top = any(other >> LABEL_BITS == node for other in partners(inflow, slot))
    return may_miss_a_top or _layout(names, node, inflow) > Layout.TREE
