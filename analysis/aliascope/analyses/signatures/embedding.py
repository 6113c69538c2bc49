"""Applies a signature at a call: the embedding of Cherem and Rugina, figure 1.

Each region of the callee gets a cell of the caller, and the callee's accesses are made again on those.
"""

from __future__ import annotations

from collections.abc import Sequence

from aliascope.analyses.signatures.cells import Cell
from aliascope.analyses.signatures.constraints import (
    ANY_STORED,
    Constraints,
    Value,
    as_function,
    origins_behind,
)
from aliascope.analyses.signatures.signature import (
    CALLED,
    ESCAPES,
    FOREIGN,
    INITIALISES,
    LOADED,
    LOADS,
    NEW,
    PARAMETERS,
    PEEKS,
    READ,
    READ_BEYOND,
    STATIC,
    STORES,
    TOP,
    UNSEEN,
    Edge,
    Signature,
    is_call_field,
    parameters_in,
)


def embed(constraints: Constraints, signature: Signature, arguments: Sequence[Value | None]) -> Value | None:
    """Returns the call's result."""
    if signature.is_unknown:
        return constraints.call_unknown(arguments)
    constraints.effects |= signature.effects
    constraints.hooks.update(signature.hooks)
    constraints.throws |= signature.throws
    for field, grade in signature.static_writes:
        constraints.write(constraints.of_top(STATIC), field, grade)
    if not signature.regions:
        return constraints.of_top(signature.origins) if signature.origins else None
    return _Embedding(constraints, signature, arguments).run()


class _Embedding:
    def __init__(
        self, constraints: Constraints, signature: Signature, arguments: Sequence[Value | None]
    ) -> None:
        self._constraints = constraints
        self._signature = signature
        self._arguments = arguments
        count = len(signature.regions)
        self._given = [0] * count
        """The origins of the arguments in each region."""
        self._loaded = [0] * count
        """The origins of what is loaded into each region."""
        cells: list[Cell | None] = [None] * count
        for slot, argument in zip(signature.parameters, arguments, strict=False):
            if argument is not None and slot.region >= 0:
                known = cells[slot.region] or argument[0]
                constraints.cells.unify(known, argument[0])
                cells[slot.region] = known
                self._given[slot.region] |= argument[1]
                for field, grade in slot.writes:
                    constraints.write(argument, field, grade)
        self._cells = [cell or constraints.cells.new() for cell in cells]

    def run(self) -> Value | None:
        constraints, signature = self._constraints, self._signature
        while self._follow_loads():
            pass
        for number, region in enumerate(signature.regions):
            cell, older = self._cells[number].find(), self._older(number)
            cell.flags |= region.flags & (READ | READ_BEYOND | ESCAPES)
            if region.made:
                cell.made = cell.made.union(region.made)
                constraints.cells.changes += 1
            if region.flags & CALLED:
                constraints.mark_called((cell, older))
            for field, grade in region.writes:
                constraints.write((cell, self._loaded[number]), field, grade)
            for edge in region.edges:
                self._apply(edge, cell, older, NEW if region.made else 0)
        if signature.result < 0:
            return constraints.of_top(signature.origins) if signature.origins else None
        return self._chosen(signature.result, signature.origins)

    def _chosen(self, region: int, origins: int) -> Value:
        """Those objects of a region that have these origins in the callee."""
        found = origins & ~(LOADED | PARAMETERS) | (self._loaded[region] if origins & LOADED else 0)
        for number in parameters_in(origins):
            argument = self._arguments[number] if number < len(self._arguments) else None
            found |= 0 if argument is None else argument[1]
        return self._cells[region], found

    def _older(self, number: int) -> int:
        return self._given[number] | self._loaded[number]

    def _follow_loads(self) -> bool:
        """One pass. Returns whether another is needed."""
        is_stale = False
        for number, region in enumerate(self._signature.regions):
            for field, target, uses, _ in region.edges:
                if uses & LOADS and target != TOP:
                    older = self._older(number)
                    found = origins_behind(as_function(older) if is_call_field(field) else older)
                    found |= ANY_STORED if region.made and not older else 0
                    is_stale |= target <= number and found & ~self._loaded[target] != 0
                    self._loaded[target] |= found
        return is_stale

    def _apply(self, edge: Edge, cell: Cell, older: int, new: int) -> None:
        constraints = self._constraints
        field, target, uses, only = edge
        if is_call_field(field):
            older = as_function(older)
        if uses == PEEKS:
            constraints.cells.unify(constraints.cells.successor(cell, field, PEEKS), self._cells[target])
            return
        if uses & LOADS:
            loaded = constraints.load((cell, older | new), field)
            if target == TOP:
                constraints.escape(loaded)
            else:
                constraints.cells.unify(loaded[0], self._cells[target])
        if uses & (STORES | INITIALISES):
            base = cell, older | new if uses & STORES else new
            constraints.store(base, field, self._chosen(target, only) if only else self._contents(target))

    def _contents(self, number: int) -> Value:
        if number == TOP:
            return self._constraints.of_top(UNSEEN)
        region = self._signature.regions[number]
        origins = self._older(number) | (NEW if region.made else 0)
        return self._cells[number], origins | (UNSEEN if region.flags & FOREIGN else 0)
