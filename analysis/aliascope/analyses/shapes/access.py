"""Loads, stores and unseen code, on one shape graph. Variables are given as the labels of their roots."""

from __future__ import annotations

from collections.abc import Iterable

from aliascope.analyses.contexts.domain import Budget
from aliascope.analyses.shapes.heap import (
    NO_INFLOW,
    Heap,
    Inflow,
    clear,
    copy,
    focus,
    join,
    materialize,
    narrow,
    partners,
    point,
    reachable,
    roots,
    size,
    successors,
    surrender,
    targets,
)
from aliascope.analyses.shapes.lookout import Lookout
from aliascope.analyses.shapes.names import (
    FIRST_OBJECT,
    PLAIN,
    UNKNOWN,
    Kind,
    Names,
    Sort,
    slot_of,
)
from aliascope.frontend.symbols.types import NULL
from aliascope.frontend.symbols.types import UNKNOWN as UNKNOWN_TYPE
from aliascope.ir.body import Body
from aliascope.ir.fields import CAPTURE_PREFIX, ELEMENTS, FORWARDING, SHOWS, Field
from aliascope.ir.instructions import Store
from aliascope.ir.program import Program


class Access:
    def __init__(self, program: Program, budget: Budget, static_owner: str) -> None:
        """The static fields of `static_owner` are followed. Those of other classes hold unknown objects."""
        self.names = Names(program)
        self.exposed: set[Kind] = set()
        """The kinds of object that were handed to unseen code, which may call their methods."""
        self.allocations: dict[Kind, set[tuple[str, int]]] = {}
        self.lookout = Lookout({})
        self.is_frugal = False
        """Whether to do without the points-to summaries that would take long."""
        self.has_stored = False
        """Whether a pointer was stored in an object that is not unknown."""
        self.has_lost_sight = False
        """Whether unseen code ran, or a pointer was stored in an unknown object."""
        self.budget = budget
        self.program = program
        self._static_owner = static_owner
        self._fits: dict[tuple[Kind, str], bool] = {}

    def is_tracked(self, type_: str) -> bool:
        return is_tracked(self.program, type_)

    def fits(self, node: int, type_: str) -> bool:
        """Whether an object of the node may have the type."""
        program = self.program
        if node == UNKNOWN or type_ in ("", UNKNOWN_TYPE.name):
            return True
        if node == PLAIN:
            return not program.is_source(type_)
        kind = self.names.kind(node)
        known = self._fits.get((kind, type_))
        if known is None:
            is_exact = kind.is_exact and not kind.closure
            known = (
                program.may_extend(kind.type, type_) if is_exact else program.may_be_both(kind.type, type_)
            )
            self._fits[kind, type_] = known
        return known

    def cast(self, heap: Heap, variable: int, type_: str) -> Heap:
        return narrow(heap, variable, lambda node: self.fits(node, type_))

    def allocate(self, heap: Heap, dest: int, kind: Kind, is_many: bool = False) -> Heap:
        slots = frozenset([dest])
        pins = slots if self.names.holds_one(dest) and not is_many else NO_INFLOW.pins
        return {**heap, self.names.unused_node(kind, heap): Inflow(slots, is_many=is_many, pins=pins)}

    def escape(self, heap: Heap, variables: list[int]) -> Heap:
        return self._lose(heap, [node for root in variables for node in targets(heap, root)])

    def expose(self, nodes: Iterable[int]) -> None:
        self.exposed.update([self.names.kind(node) for node in nodes if node >= FIRST_OBJECT])

    def run_unseen_code(self, heap: Heap, arguments: list[int]) -> Heap:
        """It may do anything to what these roots and, by calling back, the static fields lead to."""
        names, self.has_lost_sight = self.names, True
        statics = [slot for slot in roots(heap) if names.sorts[slot] is Sort.STATIC]
        heap = self.escape(heap, arguments + statics)
        return point(heap, names.lost_statics, UNKNOWN) if self._static_owner else heap

    def load_static(self, heap: Heap, dest: int, field: Field) -> Heap:
        if self._is_followed(heap, field):
            return self._load_pointer(heap, self.names.field(field, is_static=True), dest)
        return point(heap, dest, UNKNOWN)

    def store_static(self, heap: Heap, field: Field, value: int) -> Heap:
        if not self._is_followed(heap, field):
            return self.escape(heap, [value])
        slot = self.names.field(field, is_static=True)
        return copy(self.names, clear(heap, frozenset([slot])), value, slot)

    def load(self, heap: Heap, dest: int, base: int, field: Field) -> list[Heap]:
        """One heap for each node that the base may point into. None if it is null."""
        if field.is_ghost or self._is_blurred(heap, base):
            return [self.load_weakly(heap, dest, base, field)]
        found: list[Heap] = []
        for focused, node in self._focus(heap, base, _owner(field)):
            if node >= FIRST_OBJECT and self._is_seen(field):
                found.append(self._load_pointer(focused, slot_of(node, self.names.field(field)), dest))
            else:
                found.append(point(focused, dest, UNKNOWN))
        return found

    def store(self, heap: Heap, base: int, field: Field, value: int) -> list[Heap]:
        if field.is_ghost or self._is_blurred(heap, base):
            return [self.store_weakly(heap, base, field, value)]
        found: list[Heap] = []
        for focused, node in self._focus(heap, base, _owner(field)):
            if node >= FIRST_OBJECT and self._is_seen(field):
                slot = slot_of(node, self.names.field(field))
                self.has_stored = True
                found.append(copy(self.names, clear(focused, frozenset([slot])), value, slot))
            else:
                self.has_lost_sight = True
                found.append(self.escape(focused, [value]))
        return found

    def load_weakly(self, heap: Heap, dest: int, base: int, field: Field) -> Heap:
        """From all that the base may point to, and all that those are views of."""
        heap, holders = self._holders(heap, base, field, is_write=False)
        for node, actual in holders:
            if node == UNKNOWN or not self._is_seen(actual):
                heap = point(heap, dest, UNKNOWN)
            elif node != PLAIN:
                heap = copy(self.names, heap, slot_of(node, self.names.field(actual)), dest)
        return point(heap, dest, PLAIN) if field.is_ghost else heap

    def store_weakly(self, heap: Heap, base: int, field: Field, value: int) -> Heap:
        """Into one of the objects that the base may point to."""
        heap, holders = self._holders(heap, base, field, is_write=True)
        if any(node < FIRST_OBJECT or not self._is_seen(actual) for node, actual in holders):
            self.has_lost_sight |= not field.is_ghost
            heap = self.escape(heap, [value])
        stored = heap
        for node, actual in holders:
            if node >= FIRST_OBJECT and node in heap:
                slot = slot_of(node, self.names.field(actual))
                self.has_stored |= actual not in FORWARDING
                stored = join(stored, copy(self.names, heap, value, slot))
        return stored

    def clone(self, heap: Heap, dest: int, original: int) -> list[Heap]:
        """What `Object.clone` does: a new object gets each pointer of the original."""
        found: list[Heap] = []
        for focused, node in self._focus(heap, original, ""):
            if node < FIRST_OBJECT:
                found.append(point(focused, dest, UNKNOWN))
                continue
            labels = sorted({label for label, _ in successors(focused).get(node, ())})
            cloned = self.allocate(focused, dest, self.names.kind(node))
            (made,) = targets(cloned, dest)
            for label in labels:
                cloned = copy(self.names, cloned, slot_of(node, label), slot_of(made, label))
            found.append(cloned)
        return found

    def _holders(
        self, heap: Heap, base: int, field: Field, is_write: bool
    ) -> tuple[Heap, list[tuple[int, Field]]]:
        """The nodes and fields that answer for this field of the base."""
        names, program = self.names, self.program
        found = [(node, field) for node in targets(heap, base) if self.fits(node, _owner(field))]
        for node, wanted in found:
            if node < FIRST_OBJECT or not wanted.is_ghost:
                continue
            type_ = names.kind(node).type
            if program.is_source(type_) and program.callbacks(type_):
                # A collection class of the program's own keeps its contents in fields that no model names.
                return self._holders(self._lose(heap, [node]), base, field, is_write)
            for link, forwarded in FORWARDING.items():
                if wanted in forwarded and not (is_write and link == SHOWS):
                    for behind in targets(heap, slot_of(node, names.field(link))):
                        if (behind, forwarded[wanted]) not in found:
                            found.append((behind, forwarded[wanted]))
        self.budget.spend(size(heap) * len(found))
        return heap, found

    def _focus(self, heap: Heap, base: int, owner: str) -> list[tuple[Heap, int]]:
        if base == self.names.constant:
            return [(heap, PLAIN)]
        nodes = [node for node in targets(heap, base) if self.fits(node, owner)]
        self.budget.spend(size(heap) * len(nodes))
        return [focused for node in nodes if (focused := focus(self.names, heap, base, node)) is not None]

    def _load_pointer(self, heap: Heap, slot: int, dest: int) -> Heap:
        """The target is set apart first, so that the slot and the variable are known to share it."""
        for node in targets(heap, slot):
            if (
                node >= FIRST_OBJECT
                and not self.names.is_blurred(node)
                and (heap[node].is_many or heap[node].slots - partners(heap[node], slot))
            ):
                self.budget.spend(size(heap))
                heap, _ = materialize(self.names, heap, slot, node)
        return copy(self.names, heap, slot, dest)

    def _is_blurred(self, heap: Heap, variable: int) -> bool:
        """Whether focusing on the variable would be in vain, since the next folding undoes it."""
        names = self.names
        if not names.blurred:
            return False
        return any(heap[node].is_many and names.is_blurred(node) for node in targets(heap, variable))

    def _is_seen(self, field: Field) -> bool:
        """Whether every store to the field is one that the analysis meets."""
        return field.is_ghost or field.name.startswith(CAPTURE_PREFIX) or self.program.is_source(field.owner)

    def _is_followed(self, heap: Heap, field: Field) -> bool:
        is_lost = self.names.lost_statics in heap.get(UNKNOWN, NO_INFLOW).slots
        return bool(field.owner) and field.owner == self._static_owner and not is_lost

    def _lose(self, heap: Heap, nodes: list[int]) -> Heap:
        lost = reachable(heap, nodes)
        self.expose(lost)
        return surrender(heap, lost)


def _owner(field: Field) -> str:
    """The type that an object with this field has. A lambda's captures tell nothing of it."""
    return "" if field.name.startswith(CAPTURE_PREFIX) else field.owner


def fills_cells(body: Body, value: int) -> bool:
    """Whether the value is stored in cells. One `New` makes all the rows of `new int[3][4]` that way."""
    return any(
        isinstance(store, Store) and store.value == value and store.field == ELEMENTS
        for store in body.instructions
    )


def is_tracked(program: Program, type_: str) -> bool:
    return type_ in (NULL.name, UNKNOWN_TYPE.name) or not program.is_immutable(type_)
