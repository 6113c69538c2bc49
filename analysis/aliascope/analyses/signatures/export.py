"""From a method's solved constraints to its signature.

An *older* cell may hold an object that the method did not make. An *exposed* one holds new objects that
were stored where the caller, or a function, may change them. Only what is done to those concerns a caller.
"""

from __future__ import annotations

from typing import Final

from aliascope.analyses.signatures.cells import READS, Cell
from aliascope.analyses.signatures.constraints import Constraints, record
from aliascope.analyses.signatures.limiting import cut_edges, limit_branching, reachable
from aliascope.analyses.signatures.numbering import number_regions
from aliascope.analyses.signatures.signature import (
    CALLED,
    ESCAPED,
    ESCAPES,
    FOREIGN,
    INITIALISES,
    LOADED,
    LOADS,
    NEW,
    PARAMETERS,
    PEEKS,
    PUBLISHED,
    STATIC,
    STORES,
    THROUGH_NEW,
    UNSEEN,
    Signature,
    is_call_field,
    parameters_in,
    with_unseen_code,
)
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import DOUBTFUL, Field
from aliascope.ir.program import Limits

MAX_HOOKS: Final = 48
_ANY_STORE: Final = STORES | INITIALISES


def export(constraints: Constraints, limits: Limits) -> Signature:
    signature = _Export(constraints).run(limits)
    return with_unseen_code(signature) if len(signature.hooks) > MAX_HOOKS else signature


class _Export:
    def __init__(self, constraints: Constraints) -> None:
        self._constraints = constraints
        self._older: dict[Cell, int] = {}
        """Each older cell, with the number of other cells' edges that load it."""
        self._exposed: set[Cell] = set()

    def run(self, limits: Limits) -> Signature:
        constraints = self._constraints
        cells = constraints.cells.representatives()
        self._find_older()
        self._follow_exceptions()
        self._spread_flags(cells)
        self._resolve_result()
        for cell in cells:
            if cell.edges or cell.writes or cell.flags & CALLED:
                self._keep_what_callers_see(cell)
        self._mark_idle_loads()
        limit_branching(constraints.cells, self._roots(), limits)
        cut = self._cut(limits)
        return number_regions(constraints, cut, limits)

    def _parameters(self) -> list[Cell]:
        return [value[0].find() for value in self._constraints.parameters if value is not None]

    def _roots(self) -> list[Cell]:
        constraints = self._constraints
        is_returned = constraints.origins & ~(STATIC | UNSEEN)
        return [*self._parameters(), constraints.result.find()] if is_returned else self._parameters()

    def _find_older(self) -> None:
        older, exposed = self._older, self._exposed
        pending = self._parameters()
        older.update(dict.fromkeys(pending, 0))
        while pending:
            cell = pending.pop()
            for field, target, uses in cell.targets():
                is_open = cell in exposed and not is_call_field(field)
                if uses & READS and is_open:
                    cell.uses[field] = uses = uses | LOADS
                if uses & LOADS and target not in older and (is_open or cell in older):
                    older[target] = 0
                    pending.append(target)
                is_stored = uses & _ANY_STORE if is_open else uses & STORES and cell in older
                if is_stored and target.made and target not in exposed:
                    exposed.add(target)
                    pending.append(target)
        for cell in {*older, *exposed}:
            for field, target, uses in cell.targets():
                if uses & LOADS and (cell in older or not is_call_field(field)):
                    older[target] += 1

    def _follow_exceptions(self) -> None:
        constraints = self._constraints
        constraints.throws |= constraints.caught is not None and any(
            cell.flags & CALLED for cell in self._older
        )
        if constraints.thrown and not constraints.throws:
            carried = reachable([cell.find() for cell in constraints.thrown])
            visible = reachable(self._roots())
            constraints.throws = any(cell in visible or cell.flags & FOREIGN for cell in carried)
        if constraints.caught is not None:
            constraints.caught.find().flags |= ESCAPED | (FOREIGN if constraints.throws else 0)

    def _spread_flags(self, cells: list[Cell]) -> None:
        """What an escaped object leads to escapes, and what is done to an object of `TOP` is unknown."""
        constraints = self._constraints
        flagged = [cell for cell in cells if cell.flags & (ESCAPED | FOREIGN)]
        was_open = self._is_top_written()
        while flagged:
            cell = flagged.pop()
            if cell.flags & FOREIGN and cell.flags & CALLED:
                constraints.call_unknown(())
            elif cell.flags & FOREIGN and cell.writes:
                constraints.effects.add(EffectKind.UNKNOWN)
            for field, target, uses in cell.targets():
                if flags := _passed_on(cell.flags, field, uses, was_open) & ~target.flags:
                    target.flags |= flags
                    flagged.append(target)
        if self._is_top_written() and not was_open:
            self._spread_flags(cells)

    def _is_top_written(self) -> bool:
        """Whether an object that escaped may be changed through `TOP`."""
        effects = self._constraints.effects
        is_unseen = EffectKind.UNKNOWN in effects or EffectKind.THREAD in effects
        return is_unseen or bool(self._constraints.static_writes)

    def _resolve_result(self) -> None:
        """Replaces "loaded" by what the result's cell really holds."""
        constraints = self._constraints
        cell, origins = constraints.result.find(), constraints.origins
        if origins & THROUGH_NEW:
            origins |= cell.stored & PARAMETERS | (NEW if cell.made else 0)
        if origins & LOADED and cell.flags & FOREIGN:
            origins |= UNSEEN
        if origins & STATIC and origins != STATIC and not cell.flags & PUBLISHED:
            origins = origins & ~STATIC | UNSEEN  # most often a shared empty object, which is never changed
        constraints.origins = origins & ~(THROUGH_NEW if self._older.get(cell) else THROUGH_NEW | LOADED)

    def _keep_what_callers_see(self, cell: Cell) -> None:
        is_older = cell in self._older
        if not is_older:
            cell.flags &= ~CALLED
        if cell.writes:
            self._resolve_writes(cell)
        for field, _, uses in cell.targets():
            uses &= ~READS
            if is_call_field(field):
                uses &= LOADS | STORES if is_older else 0
            elif not is_older:
                uses = uses & (LOADS if cell in self._exposed else 0) | (
                    INITIALISES if uses & _ANY_STORE else 0
                )
            if not cell.made:
                uses &= ~INITIALISES
            if uses:
                cell.uses[field] = uses if uses == PEEKS else uses & ~PEEKS
            else:
                cell.remove(field)

    def _resolve_writes(self, cell: Cell) -> None:
        """A write by way of a new object may hit any parameter that was stored there."""
        entries, stored = self._older.get(cell, 0), parameters_in(cell.stored)
        is_certain = entries + len(stored) == 1 and not cell.made and not cell.flags & FOREIGN
        kept: dict[Field, int] = {}
        for (field, is_through_new), grade in cell.writes.items():
            if is_through_new:
                grade = grade if is_certain else DOUBTFUL
                for number in stored:
                    record(self._constraints.parameter_writes[number], field, grade)
            if entries:
                record(kept, field, grade)
        cell.writes = {(field, False): grade for field, grade in kept.items()}

    def _mark_idle_loads(self) -> None:
        """A load is idle if its result is not changed, called, stored or returned, and does not escape."""
        constraints = self._constraints
        cells = list(reachable(self._roots()))
        loads = [(cell, *edge) for cell in cells for edge in cell.targets() if edge[2] == LOADS]
        if not loads:
            return
        used = {constraints.result.find()} if constraints.origins & LOADED else set()
        for cell in cells:
            if cell.writes or cell.flags & CALLED:
                used.add(cell)
            for _, target, uses in cell.targets():
                if uses & _ANY_STORE:
                    used.update((cell, target) if uses & (STORES | LOADS) else (target,))
        while True:
            idle = [
                load for load in loads if load[2] not in used and not load[2].flags & ~load[0].flags & ESCAPES
            ]
            if len(idle) == len(loads):
                break
            used.update([load[0] for load in set(loads).difference(idle)])
            loads = idle
        for cell, field, _, _ in loads:
            if is_call_field(field):
                cell.remove(field)
            else:
                cell.uses[field] = PEEKS

    def _cut(self, limits: Limits) -> set[tuple[Cell, Field]]:
        """The edges that lead to `TOP`. What lay behind them escapes."""
        constraints, roots = self._constraints, self._roots()
        cells = reachable(roots)
        cut = cut_edges(roots, limits.k, limits.models_cycles)
        for cell, field in cut:
            cell.edges[field].find().flags |= ESCAPED | (FOREIGN if cell.uses[field] & LOADS else 0)
        for cell in roots if limits.k == 0 else ():
            cell.flags |= ESCAPED
        kept = reachable(roots, cut) if cut else cells
        for cell in cells:
            if cell not in kept:
                cell.flags |= ESCAPED | FOREIGN
        self._spread_flags(list(cells))
        if constraints.origins & LOADED and constraints.result.find().flags & FOREIGN:
            constraints.origins |= UNSEEN
        if EffectKind.UNKNOWN in constraints.effects:
            self._leave_to_unseen_code(list(kept))
        return cut

    def _leave_to_unseen_code(self, cells: list[Cell]) -> None:
        """Unseen code may link and call what escaped in any way, so saying how would only prove too much."""
        called = [cell for cell in cells if cell.flags & CALLED and cell.flags & FOREIGN]
        for cell in called:
            cell.flags |= ESCAPED
        if called:
            self._spread_flags(cells)
        for cell in called:
            cell.flags &= ~CALLED
        for cell in [cell for cell in cells if cell.flags & ESCAPED]:
            for field, _, uses in cell.targets():
                if not is_call_field(field) and uses & LOADS:
                    cell.uses[field] = LOADS
                elif not is_call_field(field) or not cell.flags & CALLED:
                    cell.remove(field)


def _passed_on(flags: int, field: Field, uses: int, is_top_written: bool) -> int:
    """The flags that a cell's own give to the target of one of its edges."""
    found = 0
    if flags & FOREIGN:
        found = (FOREIGN if uses & LOADS else 0) | (ESCAPED if uses & STORES else 0)
    if is_call_field(field):
        is_unknown = flags & FOREIGN and flags & CALLED
        return (FOREIGN if uses & (READS | LOADS) else 0) | ESCAPED if is_unknown else found
    if flags & ESCAPED and is_top_written and uses & (READS | LOADS):
        found |= FOREIGN
    return found | flags & ESCAPES if uses & (LOADS | _ANY_STORE) else found
