"""What the solver keeps for each method and for each SCC of the call graph."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from enum import Enum
from typing import NamedTuple

from aliascope.ir.body import Body
from aliascope.workspace.cells import Cell


class Task(NamedTuple):
    """A body to analyse after its callees, or else a summary that is had without one."""

    body: Body | None
    callees: tuple[str, ...]
    given: Hashable


class Manner(Enum):
    EXACT = "exact"
    COARSE = "coarse"
    DESCENDING = "descending"


class Widening(NamedTuple):
    """What an SCC saw of a member before one of its runs, and after."""

    before: Hashable
    manner: Manner
    after: Hashable


class Run:
    """One analysis of one body. It stands for another if its `reads` and `inputs` are still the same."""

    __slots__ = ("error", "facts", "inputs", "reads", "summary", "verified_at", "widening")

    def __init__(self, now: int) -> None:
        self.inputs: dict[Outcome, Hashable] = {}
        """The summaries of this analysis that it saw."""
        self.reads: tuple[Cell, ...] = ()
        """All else that it saw."""
        self.verified_at = now
        self.summary: Hashable = None
        self.facts: object = None
        self.error = ""
        self.widening: Widening | None = None


class Component:
    """Methods that reach one another, in the order in which they are analysed."""

    __slots__ = ("is_solved", "members", "suspects")

    def __init__(self, members: list[Outcome]) -> None:
        self.members = members
        self.suspects: dict[Outcome, None] = dict.fromkeys(members)
        """The members that read something that may have changed."""
        self.is_solved = False
        """Whether the members' runs make up a whole iteration, from bottom to a fixed point."""
        for member in members:
            member.component = self


class Outcome(Cell):
    """One analysis's result for one method. As a cell, it changes when the summary does."""

    __slots__ = ("callees", "component", "facts", "id", "inner", "runs", "solve", "sources", "summary")

    def __init__(self, method_id: str, solve: Callable[[Outcome], None]) -> None:
        super().__init__()
        self.id = method_id
        self.solve = solve
        self.summary: Hashable = None
        self.inner: Hashable = None
        """What the members of its SCC see of it while they are iterated."""
        self.facts: Facts | None = None
        self.callees: tuple[str, ...] = ()
        self.runs: list[Run] = []
        """In the order in which they were made, so the last gave the result."""
        self.sources: tuple[Cell, ...] = ()
        """The cells that list it among their readers."""
        self.component: Component | None = None

    def refresh(self) -> None:
        self.solve(self)

    def doubt(self, pending: list[Cell]) -> None:
        component = self.component
        if component is None:
            return
        component.suspects[self] = None
        if self.is_clean:
            for member in component.members:
                member.is_clean = False
                pending.extend(member.readers)


class Facts(Cell):
    """An outcome, as a cell that changes whenever the body is analysed again."""

    __slots__ = ("outcome", "run")

    def __init__(self, outcome: Outcome) -> None:
        super().__init__()
        self.outcome = outcome
        self.readers = outcome.readers
        self.run: Run | None = None

    def refresh(self) -> None:
        """It never counts as clean, since an outcome in doubt does not tell it."""
        if not self.outcome.is_clean:
            self.outcome.refresh()
