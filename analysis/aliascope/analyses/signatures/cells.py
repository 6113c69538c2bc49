"""Regions while they are inferred: union-find with lazy successors (Cherem and Rugina, figure 1)."""

from __future__ import annotations

from typing import Final

from aliascope.analyses.signatures.signature import Made
from aliascope.ir.fields import ANY_FIELD, Field

READS: Final = 16
"""A use of an edge: any load, even one from a new object. It is never exported."""

_NO_CLASSES: Final[frozenset[Made]] = frozenset()


class Cell:
    """Only the representative of a class of cells, which `find` gives, holds true data."""

    __slots__ = ("edges", "flags", "held", "invoked", "made", "parent", "stored", "touched", "uses", "writes")

    def __init__(self) -> None:
        self.parent: Cell | None = None
        self.flags = 0
        self.edges: dict[Field, Cell] = {}
        self.uses: dict[Field, int] = {}
        self.held: dict[Field, int] = {}
        """The origins of what was stored into each field."""
        self.writes: dict[tuple[Field, bool], int] = {}
        """The grade of each write on a loaded object, by its field and whether a new object led there."""
        self.touched: dict[Field, int] = {}
        """The grade of each write of a ghost field, on any object."""
        self.stored = 0
        """The origins of what was stored into the fields that lead here."""
        self.made = _NO_CLASSES
        self.invoked = _NO_CLASSES
        """Those of `made` whose function has been applied to the calls on this cell."""

    def find(self) -> Cell:
        root = self
        while root.parent is not None:
            root = root.parent
        if root is not self:
            self.parent = root
        return root

    def targets(self) -> list[tuple[Field, Cell, int]]:
        """Each edge, with its representative and its uses."""
        return [(field, target.find(), self.uses[field]) for field, target in self.edges.items()]

    def remove(self, field: Field) -> None:
        del self.edges[field], self.uses[field]

    def label(self, field: Field) -> Field:
        """The edge that stands for a field."""
        return ANY_FIELD if field.owner and ANY_FIELD in self.edges else field


class Cells:
    def __init__(self) -> None:
        self.all: list[Cell] = []
        self.changes = 0
        """Grows whenever a cell does, in a way that could matter to a view or a function."""

    def new(self) -> Cell:
        cell = Cell()
        self.all.append(cell)
        return cell

    def representatives(self) -> list[Cell]:
        return [cell for cell in self.all if cell.parent is None]

    def successor(self, cell: Cell, field: Field, uses: int) -> Cell:
        cell = cell.find()
        field = cell.label(field)
        target = cell.edges.get(field)
        if target is not None:
            self.changes += uses & ~cell.uses[field] != 0
            cell.uses[field] |= uses
            return target
        self.changes += 1
        target = cell.edges[field] = self.new()
        cell.uses[field] = uses
        if field == ANY_FIELD:
            self._unify_all(_collapse(cell))
        return target

    def unify(self, first: Cell, second: Cell) -> None:
        self._unify_all([(first, second)])

    def _unify_all(self, pending: list[tuple[Cell, Cell]]) -> None:
        while pending:
            first, second = pending.pop()
            kept, gone = first.find(), second.find()
            if kept is gone:
                continue
            if len(kept.edges) < len(gone.edges):
                kept, gone = gone, kept
            self.changes += 1
            gone.parent = kept
            _absorb(kept, gone)
            for field, target in gone.edges.items():
                if field in kept.edges:
                    pending.append((kept.edges[field], target))
                    kept.uses[field] |= gone.uses[field]
                else:
                    kept.edges[field], kept.uses[field] = target, gone.uses[field]
            if gone.edges and ANY_FIELD in kept.edges:
                pending += _collapse(kept)


def _absorb(kept: Cell, gone: Cell) -> None:
    kept.flags |= gone.flags
    kept.stored |= gone.stored
    if gone.made:
        kept.made |= gone.made
        kept.invoked |= gone.invoked
    for field, origins in gone.held.items():
        kept.held[field] = origins | kept.held.get(field, 0)
    for key, grade in gone.writes.items():
        kept.writes[key] = max(grade, kept.writes.get(key, grade))
    for field, grade in gone.touched.items():
        kept.touched[field] = max(grade, kept.touched.get(field, grade))


def _collapse(cell: Cell) -> list[tuple[Cell, Cell]]:
    """Folds the declared fields into `ANY_FIELD`. Returns the cells that must be unified for that."""
    pairs: list[tuple[Cell, Cell]] = []
    for field in [field for field in cell.edges if field.owner and field != ANY_FIELD]:
        pairs.append((cell.edges[ANY_FIELD], cell.edges[field]))
        cell.uses[ANY_FIELD] |= cell.uses[field]
        cell.held[ANY_FIELD] = cell.held.get(ANY_FIELD, 0) | cell.held.pop(field, 0)
        cell.remove(field)
    return pairs
