"""Solves one SCC. The result depends on its members alone, never on what was solved before.

An SCC *ascends*: its members start at bottom and are widened until nothing changes. Those of one over
`Limits.scc_size` see coarsened summaries of one another.

An SCC over `Limits.cycle_size` *descends*, if its analysis allows. Its members start as unknown, and in each
round see the round before. Every round is sound, so there may be few, and an edit reaches only as many
calls up as there are rounds. After the second, only members whose summary tells nothing yet go on.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, Final

from aliascope.ir.program import Analysis, Program
from aliascope.workspace.outcomes import Component, Manner, Outcome, Run, Widening

_RUNS_BEFORE_COARSENING: Final = 6
_RUNS_BEFORE_GIVING_UP: Final = 60
_FULL_ROUNDS: Final = 2
_ROUNDS: Final = 8


def same(first: Hashable, second: Hashable) -> bool:
    return first is second or first == second


def widened(
    analysis: Analysis[Any, Any], program: Program, run: Run, old: Hashable, manner: Manner
) -> Hashable:
    """What the SCC sees of a member after this run: `old` itself if that is no different."""
    known = run.widening
    if known is None or known.manner is not manner or not same(known.before, old):
        new = run.summary if manner is Manner.EXACT else analysis.coarsen(run.summary, program)
        if manner is not Manner.DESCENDING:
            new = analysis.widen(old, new, program)
        known = run.widening = Widening(old, manner, old if new == old else new)
    return old if known.after is known.before else known.after


class Iteration:
    def __init__(
        self,
        analysis: Analysis[Any, Any],
        program: Program,
        component: Component,
        analyse: Callable[[Outcome], Run | None],
    ) -> None:
        """`analyse` runs the analysis on a member, or gives None for one with no body."""
        self._analysis = analysis
        self._program = program
        self._component = component
        self._analyse = analyse
        self._made: dict[Outcome, list[Run]] = {member: [] for member in component.members}
        self._watchers: dict[Outcome, set[Outcome]] = {}

    def solve(self) -> None:
        members = self._component.members
        if len(members) > self._program.limits.cycle_size and self._analysis.may_descend:
            self._descend(members)
        else:
            self._ascend(members)
        for member in members:
            member.runs = self._made[member]

    def _ascend(self, members: list[Outcome]) -> None:
        for member in members:
            member.inner = self._analysis.bottom
        pending = set(members)
        while pending:
            for member in members:
                if member not in pending:
                    continue
                pending.remove(member)
                run = self._step(member)
                if run is not None and (len(members) > 1 or member in self._watchers):
                    inner = self._raised(member, run)
                    if inner is not member.inner:
                        member.inner = inner
                        pending.update(self._watchers.get(member, ()))

    def _raised(self, member: Outcome, run: Run) -> Hashable:
        runs, unknown = len(self._made[member]), self._analysis.unknown
        if runs > _RUNS_BEFORE_GIVING_UP:
            run.widening = None
            return member.inner if member.inner == unknown else unknown
        is_coarse = len(self._made) > self._program.limits.scc_size or runs > _RUNS_BEFORE_COARSENING
        return widened(
            self._analysis, self._program, run, member.inner, Manner.COARSE if is_coarse else Manner.EXACT
        )

    def _descend(self, members: list[Outcome]) -> None:
        analysis = self._analysis
        for member in members:
            member.inner = analysis.unknown
        pending = set(members)
        for number in range(_ROUNDS):
            lowered: list[tuple[Outcome, Hashable]] = []
            for member in members:
                if member in pending and (number < _FULL_ROUNDS or not analysis.is_telling(member.inner)):
                    run = self._step(member)
                    if run is not None:
                        inner = widened(analysis, self._program, run, analysis.unknown, Manner.DESCENDING)
                        lowered += [] if same(inner, member.inner) else [(member, inner)]
            pending = set()
            for member, inner in lowered:
                member.inner = inner
                pending.update(self._watchers.get(member, ()))

    def _step(self, member: Outcome) -> Run | None:
        """An earlier run stands for a new one where it would see the same summaries."""
        run = next((run for run in member.runs if self._fits(run)), None)
        if run is None:
            run = self._analyse(member)
            if run is None:
                return None
            member.runs.append(run)
        self._made[member].append(run)
        for key in run.inputs:
            if key.component is self._component:
                self._watchers.setdefault(key, set()).add(member)
        return run

    def _fits(self, run: Run) -> bool:
        for key, seen in run.inputs.items():
            if key.component is self._component:
                if not same(key.inner, seen):
                    return False
            elif not key.is_clean or not same(key.summary, seen):
                return False
        return True
