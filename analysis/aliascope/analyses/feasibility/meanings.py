"""What calls of library methods mean for sizes and conditions. `data/meanings.toml` says which has which."""

from __future__ import annotations

import tomllib
from functools import cache
from pathlib import Path
from typing import Final

from aliascope.analyses.feasibility.constraints import ONE, ZERO, Sum, Term, Test, negation
from aliascope.analyses.feasibility.state import Cell, State, Storage
from aliascope.analyses.feasibility.symbols import Symbols
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.ir.instructions import Call
from aliascope.ir.program import Program

NO_SUCH_ELEMENT: Final = "java.util.NoSuchElementException"
CONCURRENT_MODIFICATION: Final = "java.util.ConcurrentModificationException"
NEXT: Final = "next"
DEMANDS: Final = {"require": True, "forbid": False}

_SIZE: Final = "size"
_LEFT: Final = "elements left"
_VIEWED: Final = "viewed"


@cache
def _table() -> list[tuple[str, str, tuple[str, ...]]]:
    text = (Path(__file__).parent / "data" / "meanings.toml").read_text(encoding="utf-8")
    return [
        (meaning, owner, tuple([name if "(" in name else f"{name}(" for name in names]))
        for meaning, classes in tomllib.loads(text).items()
        for owner, names in classes.items()
    ]


def meaning_of(call: Call, program: Program) -> str:
    """Empty if the call has none."""
    if call.method.name == CONSTRUCTOR and program.is_source(call.method.owner):
        return ""
    ancestors = program.ancestors(call.receiver_type or call.method.owner)
    name = call.method.name + call.method.descriptor
    found = next(
        (each for each, owner, names in _table() if owner in ancestors and name.startswith(names)), ""
    )
    if found and all(program.is_source(each.owner) for each in program.declarations(call.method)):
        is_listed = any(owner == call.method.owner for _, owner, _ in _table())
        return found if is_listed else ""  # the workspace's own overload only shares the name
    return found


class Meanings:
    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols

    def apply(self, meaning: str, operands: list[Term], state: State) -> Term | None:
        """The call's result. None if it cannot return."""
        subject = operands[0]
        if meaning == _SIZE:
            return self._size(subject, state)
        if meaning == "is-empty":
            return Test("==", self._size(subject, state), ZERO)
        if meaning == "has-next":
            return Test("<", ZERO, self.elements_left(subject, state))
        if meaning == "equals":
            return self._symbols.equality(subject, operands[-1], state)
        if meaning in ("is-null", "is-not-null"):
            return negation(subject) if meaning == "is-null" else negation(negation(subject))
        result = self._symbols.fresh()
        if meaning == "view":
            state.cells[Cell(Storage.FIXED, _VIEWED, (result,))] = subject
        elif meaning == "iterate":
            state.cells[Cell(Storage.GHOST, _LEFT, (result,))] = self._size(subject, state)
        elif meaning == NEXT:
            left = self.elements_left(subject, state)
            state.cells[Cell(Storage.GHOST, _LEFT, (subject,))] = left.plus(-1)
            return result if state.constraints.at_most(ONE, left) else None
        else:
            self._resize(meaning, subject, state)
        return result

    def elements_left(self, iterator: Term, state: State) -> Sum:
        return self._symbols.count(Cell(Storage.GHOST, _LEFT, (iterator,)), state)

    def disturb(self, changed: Term, state: State) -> None:
        """Forget what is hidden in an object. If it had a size, any iterator may be one of its own."""
        viewed = self._viewed(changed, state)
        is_sized = Cell(Storage.GHOST, _SIZE, (viewed,)) in state.cells
        state.forget(
            lambda cell: (
                cell.storage in (Storage.GHOST, Storage.ANSWER)
                and (changed in cell.owners or viewed in cell.owners or (is_sized and cell.name == _LEFT))
            )
        )

    def _resize(self, meaning: str, collection: Term, state: State) -> None:
        size = ZERO if meaning in ("make-empty", "clear") else self._size(collection, state)
        if meaning == "append":
            size = size.plus(1)
        elif meaning == "insert":
            before, size = size, self._symbols.fresh()
            state.constraints.at_most(before, size)
            state.constraints.at_most(ONE, size)
        self.disturb(collection, state)
        state.cells[Cell(Storage.GHOST, _SIZE, (self._viewed(collection, state),))] = size

    def _size(self, collection: Term, state: State) -> Sum:
        return self._symbols.count(Cell(Storage.GHOST, _SIZE, (self._viewed(collection, state),)), state)

    def _viewed(self, collection: Term, state: State) -> Term:
        return state.cells.get(Cell(Storage.FIXED, _VIEWED, (collection,)), collection)
