"""What the top-down analysis asks of an abstract domain, and what it offers in return.

Marron, Lhoták and Banerjee, "Scalable Interprocedural Analysis: A Pragmatic Approach", section 2.
A *model* is one element of the domain. A *state* is a list of models, read as a disjunction; the empty
state is that of code that is never reached. Models are never changed in place, and compare by value.
A *frame* is the part of a caller's model that a callee cannot see.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, NamedTuple, Protocol, TypeVar

from aliascope.ir.body import Body
from aliascope.ir.instructions import Call

M = TypeVar("M")
F = TypeVar("F")


class OverBudgetError(Exception):
    """The analysis was given up. Nothing that it had found so far may be relied on."""


class Budget:
    """Counts work. `report` hears of it now and then, and may raise in order to cancel."""

    def __init__(self, limit: int, report: Callable[[int], None] | None = None) -> None:
        self.limit = limit
        self.spent = 0
        self._report = report
        self._next_report = 0

    def spend(self, work: int) -> None:
        self.spent += work
        if self.spent > self.limit:
            raise OverBudgetError
        if self._report is not None and self.spent >= self._next_report:
            self._next_report = self.spent + self.limit // 200
            self._report(self.spent)


class CallSite(NamedTuple):
    body: Body
    position: int
    """The index of `call` in the body."""
    call: Call


class Calls(Protocol[M]):
    """The solver, as the analysis of one body sees it."""

    def analyse_call(self, site: CallSite, state: list[M]) -> list[M]:
        """The state after the call."""


class Domain(ABC, Generic[M, F]):
    @abstractmethod
    def join(self, first: M, second: M) -> M:
        """An upper bound of two entry models, or of two exit models. Repeated use must come to rest."""

    @abstractmethod
    def analyse_body(self, body: Body, state: list[M], calls: Calls[M]) -> list[M]:
        """The exit models of a body, from its entry models."""

    @abstractmethod
    def targets(self, site: CallSite, model: M) -> list[str]:
        """The methods that the call may run. The empty id stands for code that cannot be found."""

    @abstractmethod
    def is_builtin(self, site: CallSite, callee: str) -> bool:
        """Whether the domain knows the callee's effect without a context. It must if there is no body."""

    @abstractmethod
    def apply_builtin(self, site: CallSite, callee: str, model: M, calls: Calls[M]) -> list[M]: ...

    @abstractmethod
    def project(self, site: CallSite, callees: list[str], model: M) -> tuple[M, F]:
        """The part of the model that the callees can reach, as an entry model, and the rest."""

    @abstractmethod
    def extend(self, site: CallSite, frame: F, exit_: M) -> M:
        """The caller's model after the call."""

    def assume_target(self, site: CallSite, callee: str, entry: M) -> M:
        """The entry model, less the receivers on which the call would run another method."""
        return entry

    def join_all(self, state: list[M]) -> list[M]:
        """The state as at most one model."""
        if len(state) < 2:
            return state
        joined = state[0]
        for model in state[1:]:
            joined = self.join(joined, model)
        return [joined]

    def subsumes(self, general: M, model: M) -> bool:
        return self.join(general, model) == general
