"""The constraints of one method: what its accesses do to cells (Cherem and Rugina, figure 1).

A *value* is a cell with origins. An object of `TOP` is in no cell: the origins carry it until it is
stored, and then the cell that receives it is `FOREIGN`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Final, TypeAlias

from aliascope.analyses.signatures.cells import READS, Cell, Cells
from aliascope.analyses.signatures.signature import (
    CALLED,
    ESCAPED,
    FOREIGN,
    INITIALISES,
    LOADED,
    LOADS,
    NEW,
    OUTCOME,
    PARAMETERS,
    PUBLISHED,
    READ,
    STATIC,
    STORES,
    THROUGH_NEW,
    UNSEEN,
    Made,
    argument_field,
    parameter_origin,
    parameters_in,
)
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import DEFINITE, DOUBTFUL, Field

Value: TypeAlias = tuple[Cell, int]

OF_TOP: Final = STATIC | UNSEEN
ANY_STORED: Final = LOADED | THROUGH_NEW
"""The origins of whatever a cell has received, by any way."""
_OLDER: Final = LOADED | PARAMETERS


def origins_behind(origins: int) -> int:
    """The origins of what is loaded from a value."""
    found = origins & (OF_TOP | THROUGH_NEW)
    if origins & NEW:
        return found | ANY_STORED
    return found | LOADED if origins & _OLDER else found


def record(writes: dict[Field, int], field: Field, grade: int) -> None:
    if writes.get(field, -1) < grade:
        writes[field] = grade


class Constraints:
    def __init__(self, tracked: Sequence[bool]) -> None:
        """`tracked` says of each parameter whether it may be a mutable object."""
        self.cells = Cells()
        self.parameters: list[Value | None] = [
            (self.cells.new(), parameter_origin(number)) if is_tracked else None
            for number, is_tracked in enumerate(tracked)
        ]
        self.parameter_writes: list[dict[Field, int]] = [{} for _ in tracked]
        self.static_writes: dict[Field, int] = {}
        self.effects: set[EffectKind] = set()
        self.hooks: set[str] = set()
        self.result = self.cells.new()
        self.origins = 0
        self.thrown: list[Cell] = []
        self.caught: Cell | None = None
        self.throws = False
        self.best_grade = DEFINITE
        """No write is graded higher."""

    def allocate(self, made: Made) -> Value:
        cell = self.cells.new()
        cell.made = frozenset([made])
        return cell, NEW

    def of_top(self, origins: int) -> Value:
        return self.cells.new(), origins

    def load(self, base: Value, field: Field) -> Value:
        cell, origins = base
        cell.find().flags |= READ
        uses = READS | LOADS if origins & _OLDER else READS
        return self.cells.successor(cell, field, uses), origins_behind(origins)

    def store(self, base: Value, field: Field, value: Value) -> None:
        """Makes the edge. The write itself is recorded by `write`."""
        cell, origins = base
        if origins & OF_TOP:
            self.escape(value, ESCAPED | PUBLISHED if origins & STATIC else ESCAPED)
        if origins & ~OF_TOP and value[1]:
            target = self.cells.successor(cell, field, STORES if origins & _OLDER else INITIALISES)
            cell = cell.find()
            label = cell.label(field)
            held = cell.held.get(label, 0)
            cell.held[label] = held | value[1]
            self.cells.changes += value[1] & ~held != 0
            self.receive(target, value)

    def receive(self, cell: Cell, value: Value) -> None:
        self.cells.unify(cell, value[0])
        cell = cell.find()
        cell.stored |= value[1]
        if value[1] & OF_TOP:
            cell.flags |= FOREIGN

    def write(self, base: Value, field: Field, grade: int) -> None:
        cell, origins, grade = base[0].find(), base[1], min(grade, self.best_grade)
        if origins & PARAMETERS:
            for number in parameters_in(origins):
                record(self.parameter_writes[number], field, grade)
        if origins & LOADED:
            key = field, bool(origins & THROUGH_NEW)
            cell.writes[key] = max(grade, cell.writes.get(key, grade))
        if origins & STATIC:
            record(self.static_writes, field, grade if origins == STATIC else DOUBTFUL)
        if origins & UNSEEN:
            self.effects.add(EffectKind.UNKNOWN)
        if not field.owner and cell.touched.get(field, -1) < grade:
            cell.touched[field] = grade
            self.cells.changes += 1

    def escape(self, value: Value, flags: int = ESCAPED) -> None:
        if value[1] & ~OF_TOP:
            value[0].find().flags |= flags

    def call_unknown(self, arguments: Iterable[Value | None]) -> Value:
        self.effects.add(EffectKind.UNKNOWN)
        self.throws = True
        for argument in arguments:
            if argument is not None:
                self.escape(argument)
        return self.of_top(UNSEEN)

    def mark_called(self, function: Value) -> None:
        cell, origins = function[0].find(), function[1]
        if origins & OF_TOP:
            self.call_unknown(())
        if origins & ~OF_TOP and not cell.flags & CALLED:
            cell.flags |= CALLED
            self.cells.changes += 1

    def call_function(self, function: Value, arguments: Sequence[Value | None]) -> Value:
        function = function[0], as_function(function[1])
        self.mark_called(function)
        for position, argument in enumerate(arguments, 1):
            if argument is not None:
                self.store(function, argument_field(position), argument)
        return self.load(function, OUTCOME)

    def return_(self, value: Value | None) -> None:
        if value is not None:
            self.cells.unify(self.result, value[0])
            self.origins |= value[1]

    def throw(self, value: Value) -> None:
        """An exception escapes, as in the paper's section 3."""
        self.escape(value)
        self.thrown.append(value[0])
        self.throws |= bool(value[1] & OF_TOP)


def as_function(origins: int) -> int:
    """A function in a static field is unseen code: what it is given is not thereby stored in that field."""
    return origins & ~STATIC | UNSEEN if origins & STATIC else origins
