"""Turns the cells that remain into a canonical signature, and decides which writes are proven.

A write on a loaded object is proven only if there is one way to load it. Where unification joined several
ways, any one of them may be the true one, so the write is doubtful on each.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Final

from aliascope.analyses.signatures.cells import Cell
from aliascope.analyses.signatures.constraints import OF_TOP, Constraints, record
from aliascope.analyses.signatures.signature import (
    LOADED,
    LOADS,
    NEW,
    NO_REGION,
    PEEKS,
    READ,
    READ_BEYOND,
    STATIC,
    THROUGH_NEW,
    TOP,
    UNSEEN,
    Edge,
    Made,
    Region,
    Signature,
    Slot,
    Writes,
    origins_of_regions,
)
from aliascope.ir.fields import ANY_CLASS, ANY_FIELD, DOUBTFUL, Field
from aliascope.ir.program import Limits

_MAX_CLASSES: Final = 4


def number_regions(constraints: Constraints, cut: set[tuple[Cell, Field]], limits: Limits) -> Signature:
    parameters = [None if value is None else value[0].find() for value in constraints.parameters]
    result, origins = constraints.result.find(), constraints.origins
    roots = [cell for cell in parameters if cell is not None]
    numbering = _Numbering([*roots, result] if origins & ~OF_TOP else roots, cut, limits)
    entries, unclear = numbering.entries(roots)
    if origins & LOADED and result not in entries:
        origins &= ~LOADED
    regions = [
        Region(
            cell.flags,
            tuple(numbering.edges[number]),
            _writes(_own_writes(cell, cell in unclear), limits.b) if cell.writes and cell in entries else (),
            _classes(cell.made),
        )
        for cell, number in numbering.numbers.items()
    ]
    numbering.add_idle_loads(regions)
    slots = [
        Slot() if cell is None else Slot(numbering.numbers[cell], _writes(writes, limits.b))
        for cell, writes in zip(parameters, constraints.parameter_writes, strict=True)
    ]
    signature = Signature(
        tuple(slots),
        tuple(regions),
        numbering.numbers[result] if constraints.origins & ~OF_TOP else TOP if origins else NO_REGION,
        origins,
        _writes(constraints.static_writes, limits.b),
        frozenset(constraints.effects),
        constraints.throws,
        tuple(sorted(constraints.hooks)),
    )
    return _without_needless_choices(signature)


def _without_needless_choices(signature: Signature) -> Signature:
    if not any(edge.only for region in signature.regions for edge in region.edges):
        return signature
    members = origins_of_regions(signature)

    def tidy(edge: Edge) -> Edge:
        only = edge.only & members[edge.target] if edge.only else 0
        return edge._replace(only=0 if only and only == members[edge.target] else only)

    regions = [region._replace(edges=tuple(map(tidy, region.edges))) for region in signature.regions]
    return replace(signature, regions=tuple(regions))


def _stored_origins(cell: Cell, field: Field) -> int:
    target, origins = cell.edges[field].find(), cell.held.get(field, 0)
    if origins & THROUGH_NEW:
        origins |= target.stored | NEW
    return origins | UNSEEN if origins & (STATIC | LOADED) else origins


class _Numbering:
    def __init__(self, roots: list[Cell], cut: set[tuple[Cell, Field]], limits: Limits) -> None:
        self._limits = limits
        self._cells = list(dict.fromkeys(roots))
        self._depths = [0] * len(self._cells)
        self.numbers = {cell: number for number, cell in enumerate(self._cells)}
        self.edges: list[list[Edge]] = []
        for number, cell in enumerate(self._cells):  # grows while it is walked
            self.edges.append([])
            for field in sorted(cell.edges):
                if (uses := cell.uses[field] & ~PEEKS) != 0:
                    target = TOP if (cell, field) in cut else self._number(cell.edges[field].find(), number)
                    only = _stored_origins(cell, field) if uses != LOADS and target != TOP else 0
                    self.edges[number].append(Edge(field, target, uses, only))

    def entries(self, parameters: list[Cell]) -> tuple[dict[Cell, int], set[Cell]]:
        """How many ways lead into each loaded cell, and the cells for which there is not just one."""
        entries: dict[Cell, int] = {}
        loads = [
            (self._cells[number], edge.field, self._cells[edge.target])
            for number, edges in enumerate(self.edges)
            for edge in edges
            if edge.uses & LOADS and edge.target != TOP
        ]
        for source, _, target in loads:
            entries[target] = entries.get(target, 0) + (source is not target)
        unclear = {cell for cell, count in entries.items() if count > 1}
        count = -1
        while count != len(unclear):
            count = len(unclear)
            for source, field, target in loads:
                ways = entries.get(source, 0) + parameters.count(source)
                if field == ANY_FIELD or source in unclear or ways > 1:
                    unclear.add(target)
        return entries, unclear

    def add_idle_loads(self, regions: list[Region]) -> None:
        """Shows them as far as they form a tree within the limits, so that they never join two regions."""
        for number, cell in enumerate(self._cells):  # grows while it is walked
            region = regions[number]
            edges = list(region.edges)
            is_idle = number >= len(self.edges)
            for field in sorted([field for field, uses in cell.uses.items() if uses == PEEKS or is_idle]):
                target = cell.edges[field].find()
                has_room = self._depths[number] + 1 < self._limits.k and len(edges) < self._limits.b
                if has_room and target not in self.numbers and field != ANY_FIELD:
                    edges.append(Edge(field, self._number(target, number), PEEKS))
                    regions.append(Region(target.flags & (READ | READ_BEYOND)))
                else:
                    region = region._replace(flags=region.flags | READ_BEYOND)
            regions[number] = region._replace(edges=tuple(sorted(edges)))

    def _number(self, cell: Cell, parent: int) -> int:
        if cell not in self.numbers:
            self.numbers[cell] = len(self._cells)
            self._cells.append(cell)
            self._depths.append(self._depths[parent] + 1)
        return self.numbers[cell]


def _own_writes(cell: Cell, is_unclear: bool) -> dict[Field, int]:
    return {field: DOUBTFUL if is_unclear else grade for (field, _), grade in cell.writes.items()}


def _writes(writes: dict[Field, int], b: int) -> Writes:
    """Names at most `b` declared fields. Ghost fields are always named: views depend on it."""
    if len([field for field in writes if field.owner]) > b:
        blurred: dict[Field, int] = {}
        for field, grade in writes.items():
            record(blurred, ANY_FIELD if field.owner else field, grade)
        writes = blurred
    return tuple(sorted(writes.items()))


def _classes(made: frozenset[Made]) -> tuple[Made, ...]:
    if len(made) > _MAX_CLASSES or Made(ANY_CLASS) in made:
        return (Made(ANY_CLASS),)
    return tuple(sorted(made))
