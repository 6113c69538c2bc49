"""Solves one SCC. The result depends on its members alone, never on what was solved before.

An SCC *ascends*: its members start at bottom and are widened until nothing changes. Those of one over
`Limits.scc_size` see coarsened summaries of one another. After an edit it starts from bottom again, so that
facts can go away, unless the members in doubt show that it would take the same course.

An SCC over `Limits.cycle_size` *descends*, if its analysis allows. Its members start as unknown, and in each
round see the round before. Every round is sound, so there may be few. After the second, only members whose
summary tells nothing yet go on. After an edit, only the members that see a difference go through the rounds.
If no member then *refutes* it, the SCC may be harmless as a whole. It ascends after all, which assumes so and
retracts what does not hold.

Either way, a member's earlier run stands for a new one wherever it would see the same summaries.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, Final

from aliascope.incremental.outcomes import Component, Manner, Outcome, Run, Widening
from aliascope.ir.program import Analysis, Program

_RUNS_BEFORE_COARSENING: Final = 6
_RUNS_BEFORE_GIVING_UP: Final = 60
_FULL_ROUNDS: Final = 2
_ROUNDS: Final = 8


def same(first: Hashable, second: Hashable) -> bool:
    return first is second or first == second


def descends(component: Component, analysis: Analysis[Any, Any], program: Program) -> bool:
    return analysis.may_descend and len(component.members) > program.limits.cycle_size


def ordered(members: list[Outcome]) -> list[Outcome]:
    """Callees first, as far as a cycle allows."""
    unseen = {member.id: member for member in members}
    first = unseen.pop(min(unseen))
    order: list[Outcome] = []
    stack = [(first, iter(first.callees))]
    while stack:
        callee = next((unseen.pop(id_) for id_ in stack[-1][1] if id_ in unseen), None)
        if callee is None:
            order.append(stack.pop()[0])
        else:
            stack.append((callee, iter(callee.callees)))
    return order


class Iteration:
    def __init__(
        self,
        analysis: Analysis[Any, Any],
        program: Program,
        component: Component,
        analyse: Callable[[Outcome], Run | None],
        poll: Callable[[], None],
    ) -> None:
        """`analyse` runs the analysis on a member, or gives None for one with no body."""
        self._analysis = analysis
        self._program = program
        self._component = component
        self._analyse = analyse
        self._poll = poll

    def solve(self) -> None:
        """Leaves as suspects all the members whose runs may have changed."""
        component = self._component
        if descends(component, self._analysis, self._program):
            if len(component.members[0].levels) == 1:  # an ascent was made, or begun
                component.has_ascended, component.watchers = False, {}
            self._descend()
            if not any(self._analysis.refutes(each.id, each.levels[-1]) for each in component.members):
                component.members[:] = ordered(component.members)
                self._ascend()
                component.has_ascended = True
        elif not self._repeats():
            self._ascend()
            self._component.has_ascended = True
        for member in self._component.suspects:
            member.runs = list(dict.fromkeys([run for run in reversed(member.history) if run]))[::-1]

    def _repeats(self) -> bool:
        """Whether each suspect, shown what it saw in the last ascent, gives what it gave then."""
        component = self._component
        if not component.has_ascended or len(component.members) == 1:
            return False
        for member in component.suspects:
            for number, old in enumerate(member.history):
                new = None if old is None else self._again(member, old)
                if old is None or new is None or not same(new.summary, old.summary):
                    return False
                new.widening = old.widening
                member.history[number] = new
        return True

    def _again(self, member: Outcome, old: Run) -> Run | None:
        """None if the member now reads other members than it did."""
        inside = [key for key in old.inputs if key.component is self._component]
        for key in inside:
            key.levels[0] = old.inputs[key]  # an ascent sets them all anew
        new = self._step(member)
        read = {key for key in new.inputs if key.component is self._component} if new else None
        return new if read == set(inside) else None

    def _ascend(self) -> None:
        component, members = self._component, self._component.members
        component.has_ascended = False
        component.suspects, component.watchers, component.round = dict.fromkeys(members), {}, 0
        for member in members:
            member.levels, member.history = [self._analysis.bottom], []
        pending = set(members)
        while pending:
            for member in members:
                if member not in pending:
                    continue
                pending.remove(member)
                run = self._step(member)
                member.history.append(run)
                if run is not None and (len(members) > 1 or member in component.watchers):
                    level = self._raised(member, run)
                    if level is not member.levels[0]:
                        member.levels[0] = level
                        pending.update(component.watchers.get(member, ()))

    def _raised(self, member: Outcome, run: Run) -> Hashable:
        runs, old, unknown = len(member.history), member.levels[0], self._analysis.unknown
        if runs > _RUNS_BEFORE_GIVING_UP:
            return old if old == unknown else unknown
        is_coarse = (
            len(self._component.members) > self._program.limits.scc_size or runs > _RUNS_BEFORE_COARSENING
        )
        return self._widened(run, old, Manner.COARSE if is_coarse else Manner.EXACT)

    def _descend(self) -> None:
        analysis, component = self._analysis, self._component
        if not component.watchers:
            for member in component.members:
                member.levels, member.history = [analysis.unknown] * (_ROUNDS + 1), [None] * _ROUNDS
            component.suspects = dict.fromkeys(component.members)
        for number in range(_ROUNDS):
            component.round = number
            for member in list(component.suspects):
                level = member.levels[number]
                run = self._step(member) if number < _FULL_ROUNDS or not analysis.is_telling(level) else None
                if run is not None:
                    level = self._widened(run, analysis.unknown, Manner.DESCENDING)
                member.history[number] = run
                if not same(level, member.levels[number + 1]):
                    member.levels[number + 1] = level
                    component.suspects.update(component.watchers.get(member, {}))

    def _widened(self, run: Run, old: Hashable, manner: Manner) -> Hashable:
        """What the SCC sees of a member after this run: `old` itself if that is no different."""
        analysis, known = self._analysis, run.widening
        if known is None or known.manner is not manner or not same(known.before, old):
            new = run.summary if manner is Manner.EXACT else analysis.coarsen(run.summary, self._program)
            if manner is not Manner.DESCENDING:
                new = analysis.widen(old, new, self._program)
            known = run.widening = Widening(old, manner, old if new == old else new)
        return old if known.after is known.before else known.after

    def _step(self, member: Outcome) -> Run | None:
        self._poll()
        run = next((run for run in member.runs if self._fits(run)), None)
        if run is None:
            run = self._analyse(member)
            if run is None:
                return None
            member.runs.append(run)
        for key in run.inputs:
            if key.component is self._component:
                self._component.watchers.setdefault(key, {})[member] = None
        return run

    def _fits(self, run: Run) -> bool:
        component = self._component
        for key, seen in run.inputs.items():
            if key.component is component:
                if not same(key.levels[component.round], seen):
                    return False
            elif not key.is_clean or not same(key.summary, seen):
                return False
        return True
