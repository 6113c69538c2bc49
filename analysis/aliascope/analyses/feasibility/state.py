"""What one path knows at one point: a term for each value and for each cell of memory, and constraints."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from enum import Enum
from typing import NamedTuple

from aliascope.analyses.feasibility.constraints import ORIGIN, Constraints, Sum, Term


class Storage(Enum):
    FIELD = "field"
    FIXED = "fixed"
    """A final field, or the result of arithmetic. Nothing changes it."""
    GHOST = "ghost"
    """What a library object hides, such as its size."""
    ANSWER = "answer"
    """The result of a call, for as long as the same call would give it again."""


class Cell(NamedTuple):
    storage: Storage
    name: str
    owners: tuple[Term, ...]
    """The object that has it, or the operands from which it was computed. Empty for a static field."""


class Round(NamedTuple):
    """How a path last came to the head of a loop."""

    cells: dict[Cell, Term]
    merged: dict[int, Term]
    """The values of the head's phis."""
    visits: tuple[int, ...]
    """The numbers of the trace nodes at which it came there, since it entered the loop."""


class State:
    def __init__(self, constraints: Constraints) -> None:
        self.constraints = constraints
        self.values: dict[int, Term] = {}
        self.cells: dict[Cell, Term] = {}
        self.rounds: dict[int, Round] = {}
        """By the number of the loop's head."""

    def copy(self) -> State:
        other = State(self.constraints.copy())
        other.values, other.cells, other.rounds = self.values.copy(), self.cells.copy(), self.rounds.copy()
        return other

    def forget(self, is_stale: Callable[[Cell], bool]) -> None:
        for cell in [each for each in self.cells if is_stale(each)]:
            del self.cells[cell]

    def outline(self, kept: Iterable[Term]) -> Hashable:
        """Equal for two states that know the same of their values and of `kept`, whatever their symbols."""
        names = _Names()
        values = [(value, names.of(self.values[value])) for value in sorted(self.values)]
        others = [names.of(term) for term in kept]
        cells: set[Hashable] = set()
        waiting = sorted(self.cells, key=lambda cell: cell.name)
        while waiting:
            unreached: list[Cell] = []
            for cell in waiting:
                if all(map(names.knows, cell.owners)):
                    cells.add((cell.name, *map(names.of, cell.owners), names.of(self.cells[cell])))
                else:
                    unreached.append(cell)
            waiting = unreached if len(unreached) < len(waiting) else []
        constraints = self.constraints
        relations = [(x, y, most, True) for (x, y), most in constraints.bounds.items()]
        relations += [(x, y, gap, False) for x, y, gap in sorted(constraints.differences)]
        related: set[Hashable] = set()
        while near := [each for each in relations if names.has(each[0]) or names.has(each[1])]:
            relations = [each for each in relations if not (names.has(each[0]) or names.has(each[1]))]
            related.update([(names.number(x), names.number(y), *rest) for x, y, *rest in near])
        related.update(
            [(names.of(test), holds) for test, holds in constraints.truths.items() if names.knows(test)]
        )
        return tuple(values), tuple(others), frozenset(cells), frozenset(related)


class _Names:
    """Numbers symbols in the order in which they are met."""

    def __init__(self) -> None:
        self._numbers = {ORIGIN: ORIGIN}

    def number(self, symbol: int) -> int:
        return self._numbers.setdefault(symbol, len(self._numbers))

    def has(self, symbol: int) -> bool:
        return symbol != ORIGIN and symbol in self._numbers

    def knows(self, term: Term) -> bool:
        if isinstance(term, Sum):
            return term.symbol in self._numbers
        return self.knows(term.left) and self.knows(term.right)

    def of(self, term: Term) -> Hashable:
        if isinstance(term, Sum):
            return self.number(term.symbol), term.offset
        return term.operator, self.of(term.left), self.of(term.right), term.type
