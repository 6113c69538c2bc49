"""The limits `k` and `b`, and the extension for cyclic structures (Cherem and Rugina, section 3).

The paper applies them as it unifies. Here they are applied once, to the part that a caller can see, so
objects that the method keeps to itself cost no precision.
"""

from __future__ import annotations

from collections.abc import Collection

from aliascope.analyses.signatures.cells import Cell, Cells
from aliascope.analyses.signatures.signature import PEEKS, is_call_field
from aliascope.ir.fields import ANY_FIELD, FORWARDING, Field
from aliascope.ir.program import Limits


def reachable(roots: list[Cell], cut: Collection[tuple[Cell, Field]] = ()) -> dict[Cell, int]:
    """In breadth-first order, each cell with its depth in the spanning tree. Idle loads are left out."""
    depths = dict.fromkeys(roots, 0)
    queue = list(depths)
    for cell in queue:  # grows while it is walked
        for field, edge in cell.edges.items():
            target = edge.find()
            if target not in depths and cell.uses[field] != PEEKS and (cell, field) not in cut:
                depths[target] = depths[cell] + 1
                queue.append(target)
    return depths


def is_branch(field: Field) -> bool:
    """Whether the field counts against `b`. Links and calls keep their meaning only while they stay apart."""
    return field not in FORWARDING and not is_call_field(field)


def limit_branching(cells: Cells, roots: list[Cell], limits: Limits) -> None:
    """Gives each cell with more than `b` fields a single successor for all of them."""
    is_settled = False
    while not is_settled:
        before = cells.changes
        for cell, depth in reachable([root.find() for root in roots]).items():
            if depth < limits.k and cell.parent is None and len(cell.edges) > limits.b:
                _collapse(cells, cell, limits.b)
        is_settled = cells.changes == before


def _collapse(cells: Cells, cell: Cell, b: int) -> None:
    fields = [field for field, uses in cell.uses.items() if uses != PEEKS and is_branch(field)]
    if len(fields) <= b:
        return
    targets = [cell.edges[field] for field in fields]
    if any(field.owner for field in fields):
        for field in [field for field, uses in cell.uses.items() if uses == PEEKS]:
            cell.remove(field)
        cells.successor(cell, ANY_FIELD, 0)
    for target in targets[1:]:
        cells.unify(targets[0], target)


def cut_edges(roots: list[Cell], k: int, models_cycles: bool) -> set[tuple[Cell, Field]]:
    """The edges that go deeper than `k` allows.

    A cell's depth is that of its longest path, so a cycle is always too deep. With `models_cycles` it is
    that of its shortest.
    """
    if models_cycles:
        depths = reachable(roots)
        last = [cell for cell, depth in depths.items() if depth >= k - 1]
        return {
            (cell, field)
            for cell in last
            for field, target, uses in cell.targets()
            if uses != PEEKS and depths[target] >= k
        }
    level = set(roots)
    for _ in range(min(k - 1, len(reachable(roots)))):
        level = {target for cell in level for _, target, uses in cell.targets() if uses != PEEKS}
    return {
        (cell, field) for cell in reachable(list(level)) for field, uses in cell.uses.items() if uses != PEEKS
    }
