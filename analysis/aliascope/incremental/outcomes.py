"""What the solver keeps for each method and for each SCC of the call graph."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from enum import Enum
from typing import NamedTuple

from aliascope.incremental.cells import Cell
from aliascope.ir.body import Body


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

    __slots__ = ("has_ascended", "members", "round", "suspects", "watchers")

    def __init__(self, members: list[Outcome]) -> None:
        self.members = members
        self.suspects: dict[Outcome, None] = dict.fromkeys(members)
        """The members that read something that may have changed."""
        self.watchers: dict[Outcome, dict[Outcome, None]] = {}
        """For each member, those that have read its summary."""
        self.has_ascended = False
        """Whether the members' histories make up a whole ascent."""
        self.round = 0
        """Which of their `levels` the members now see of one another."""
        for member in members:
            member.component = self


class Outcome(Cell):
    """One analysis's result for one method. As a cell, it changes when the summary does."""

    __slots__ = (
        "callees",
        "component",
        "facts",
        "history",
        "id",
        "levels",
        "runs",
        "solve",
        "sources",
        "summary",
    )

    def __init__(self, method_id: str, solve: Callable[[Outcome], None], has_readers: bool) -> None:
        super().__init__(has_readers)
        self.id = method_id
        self.solve = solve
        self.summary: Hashable = None
        self.levels: list[Hashable] = []
        """What the members of its SCC see of it, in each round if the SCC descends."""
        self.history: list[Run | None] = []
        """Its run at each step of the iteration."""
        self.facts: Facts | None = None
        self.callees: tuple[str, ...] = ()
        self.runs: list[Run] = []
        """Those that may serve again. While it is clean, the last is the one that gave the result."""
        self.sources: tuple[Cell, ...] = ()
        """The cells that list it among their readers."""
        self.component: Component | None = None

    def inputs(self) -> Sequence[Cell]:
        """The members of an SCC all rest on its first, and that on all of them."""
        if self.component is None or len(self.component.members) == 1:
            return self.sources
        members = self.component.members
        return (*self.sources, *(members if members[0] is self else members[:1]))

    def refresh(self) -> None:
        self.solve(self)

    def keep_only_result(self) -> None:
        """Frees all that serves only to solve it again."""
        if self.sources:
            self.sources = tuple(self.inputs())
        self.runs, self.component = self.runs[-1:], None
        self.levels.clear()
        self.history.clear()
        for run in self.runs:
            run.inputs.clear()
            run.reads, run.widening = (), None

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
        super().__init__(False)
        self.outcome = outcome
        self.readers = outcome.readers
        self.run: Run | None = None

    def inputs(self) -> Sequence[Cell]:
        return (self.outcome,)

    def refresh(self) -> None:
        """It never counts as clean, since an outcome in doubt does not tell it."""
        if not self.outcome.is_clean:
            self.outcome.refresh()
