"""Schedules one bottom-up analysis over the call graph, on demand.

A request walks down from one method through all that is not clean. A method whose callees are all
solved is solved on the way back up. What is left reaches a cycle, and networkx splits it into SCCs. An SCC
that still holds together stays one vertex, so an edit does not take it apart.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Hashable, Iterator
from typing import Final, Generic, TypeVar, cast

from aliascope.incremental.cells import Cell, Memo, Tracker, is_unchanged, subscribe
from aliascope.incremental.iteration import Iteration, descends, ordered, same
from aliascope.incremental.outcomes import Component, Facts, Outcome, Run, Task
from aliascope.ir.program import Analysis, Program

S = TypeVar("S", bound=Hashable)
F = TypeVar("F")

_LOG: Final = logging.getLogger(__name__)


class Solver(Generic[S, F]):
    def __init__(
        self, analysis: Analysis[S, F], program: Program, tracker: Tracker, poll: Callable[[], None]
    ) -> None:
        self.analysis = analysis
        self.errors: dict[str, str] = {}
        """The methods on which the analysis failed. They count as unknown."""
        self.on_run: Callable[[str], None] | None = None
        """Told of each body that is analysed."""
        self._program = program
        self._tracker = tracker
        self._poll = poll
        self._outcomes: dict[str, Outcome] = {}
        self._over_budget: set[str] = set()
        self._tasks: Memo[str, Task] = Memo(tracker, self._task)
        self._solve_method = self._solve
        self._open: set[Component | None] = set()
        self._running: tuple[Run, Component] | None = None

    def summary(self, method_id: str) -> S:
        outcome = self._outcome(method_id)
        running = self._running
        if running is None:
            self._ensure(outcome)
            self._tracker.reads[outcome] = None
            return cast(S, outcome.summary)
        run, component = running
        seen = run.inputs[outcome] = self._seen(outcome, component)
        return cast(S, seen)

    def facts(self, method_id: str) -> F | None:
        outcome = self._outcome(method_id)
        self._ensure(outcome)
        if self._tracker.expects_edits:
            if outcome.facts is None:
                outcome.facts = Facts(outcome)
                outcome.facts.run = outcome.runs[-1] if outcome.runs else None
            self._tracker.reads[outcome.facts] = None
        elif self._tracker.keeps_reads:
            self._tracker.reads[outcome] = None
        return cast("F | None", outcome.runs[-1].facts) if outcome.runs else None

    def over_budget(self) -> list[str]:
        """The methods that are solved, up to date, and whose facts say that `is_over_budget`."""
        return [id_ for id_ in self._over_budget if id_ in self._outcomes and self._outcomes[id_].is_clean]

    def cell(self, method_id: str) -> Cell:
        return self._outcome(method_id)

    def sweep(self) -> int:
        """Forget the methods that are in doubt and that nothing reads. Returns the number of cells freed."""
        unread = [
            outcome
            for outcome in self._outcomes.values()
            if not outcome.is_clean
            and not outcome.readers
            and (outcome.component is None or len(outcome.component.members) == 1)
        ]
        for outcome in unread:
            subscribe(outcome, outcome.sources, ())
            # Left in a cycle of references, it would never be collected.
            outcome.runs, outcome.history, outcome.sources = [], [], ()
            outcome.component = outcome.facts = None
            del self._outcomes[outcome.id]
        return len(unread) + self._tasks.sweep()

    def _outcome(self, method_id: str) -> Outcome:
        outcome = self._outcomes.get(method_id)
        if outcome is None:
            outcome = Outcome(method_id, self._solve_method, self._tracker.expects_edits)
            self._outcomes[method_id] = outcome
        return outcome

    def _ensure(self, outcome: Outcome) -> None:
        if not outcome.is_clean:
            self._solve(outcome)

    def _seen(self, outcome: Outcome, component: Component) -> Hashable:
        if outcome.component is component:
            return outcome.levels[component.round]
        self._ensure(outcome)
        return outcome.summary if outcome.is_clean else self.analysis.unknown

    def _task(self, method_id: str) -> Task:
        analysis, program = self.analysis, self._program
        try:
            given = analysis.given(method_id, program) if method_id else analysis.unknown
            body = program.body(method_id) if given is None else None
            if body is None:
                return Task(None, (), analysis.unknown if given is None else given)
            return Task(body, tuple(sorted({*analysis.callees(body, program)} - {""})), None)
        except Exception as error:
            self.errors[method_id] = self._log(method_id, error)
            return Task(None, (), analysis.unknown)

    def _log(self, method_id: str, error: Exception) -> str:
        _LOG.debug("The %s analysis failed on %s", self.analysis.name, method_id, exc_info=error)
        return f"{type(error).__name__}: {error}"

    def _solve(self, root: Outcome) -> None:
        if root.component in self._open:
            return
        running, self._running = self._running, None
        reads, self._tracker.reads = self._tracker.reads, {}
        try:
            leftover = self._descend(self._vertex(root))
            for group in _sccs(leftover):
                members = [member for component in group for member in component.members]
                if not members[0].is_clean:
                    self._settle(group[0] if len(group) == 1 else Component(ordered(members)))
        finally:
            self._running, self._tracker.reads = running, reads

    def _descend(self, root: Component) -> dict[Component, list[Component]]:
        """Solve all below `root` that reaches no cycle. Returns the rest, with its edges, callees first."""
        leftover: dict[Component, list[Component]] = {}
        seen = {root}
        stack: list[tuple[Component, Iterator[Outcome], list[Component]]] = [(root, self._below(root), [])]
        while stack:
            component, callees, successors = stack[-1]
            for callee in callees:
                if callee.is_clean or callee.component in self._open:
                    continue
                known = callee.component
                vertex = known if known is not None and known in seen else self._vertex(callee)
                if vertex is not component:
                    successors.append(vertex)
                if vertex not in seen:
                    seen.add(vertex)
                    stack.append((vertex, self._below(vertex), []))
                    break
            else:
                stack.pop()
                if waiting := [other for other in successors if not other.members[0].is_clean]:
                    leftover[component] = waiting
                else:
                    self._settle(component)
        return leftover

    def _vertex(self, outcome: Outcome) -> Component:
        """The method's SCC if that still holds together, or else the method alone."""
        self._poll()
        component = outcome.component
        if component is not None:
            if self._holds_together(component):
                return component
            for member in component.members:
                member.component = None
        outcome.callees = self._tasks.get(outcome.id).callees
        return Component([outcome])

    def _holds_together(self, component: Component) -> bool:
        """An SCC that ascends does so in an order that any call may change."""
        now = {member: self._tasks.get(member.id).callees for member in component.suspects}
        changed = [(member, member.callees) for member, callees in now.items() if callees != member.callees]
        if not changed or component.has_ascended or not descends(component, self.analysis, self._program):
            return not changed
        for member, _ in changed:
            member.callees = now[member]
        return all(self._reaches(member, set(old), component) for member, old in changed)

    def _reaches(self, start: Outcome, wanted: set[str], component: Component) -> bool:
        """Whether calls inside the SCC lead from `start` to those of these methods that are in it."""
        wanted = {id_ for id_ in wanted if self._outcome(id_).component is component} - {start.id}
        seen, pending = {start.id}, [start]
        for member in pending:  # grows while it is walked
            wanted.difference_update(member.callees)
            if not wanted:
                return True
            for id_ in member.callees:
                if id_ not in seen and self._outcome(id_).component is component:
                    seen.add(id_)
                    pending.append(self._outcomes[id_])
        return False

    def _below(self, component: Component) -> Iterator[Outcome]:
        return iter([self._outcome(callee) for member in component.suspects for callee in member.callees])

    def _settle(self, component: Component) -> None:
        if component.members[0].is_clean:
            return

        def analyse(member: Outcome) -> Run | None:
            return self._run(member, component)

        self._open.add(component)
        try:
            for member in component.suspects:
                self._poll()
                member.runs = [run for run in member.runs if self._is_current(run)]
            Iteration(self.analysis, self._program, component, analyse, self._poll).solve()
        finally:
            self._open.discard(component)
        for member in component.suspects:
            self._publish(member)
            if self._tracker.keeps_reads:
                self._subscribe(member, component)
        for member in component.members:
            member.is_clean = True
            if not self._tracker.expects_edits:
                member.keep_only_result()
        component.suspects = {}

    def _is_current(self, run: Run) -> bool:
        if run.verified_at != self._tracker.now:
            if not is_unchanged(run.reads, run.verified_at):
                return False
            run.verified_at = self._tracker.now
        return True

    def _run(self, member: Outcome, component: Component) -> Run | None:
        self._tracker.reads = {}
        body = self._tasks.get(member.id).body
        if body is None:
            return None
        if self.on_run is not None:
            self.on_run(member.id)
        run = Run(self._tracker.now)
        self._running = (run, component)
        try:
            run.summary, run.facts = self.analysis.analyse(body, self._program)
        except Exception as error:
            run.summary, run.error = self.analysis.unknown, self._log(member.id, error)
        finally:
            self._running = None
        run.reads = tuple(self._tracker.reads)
        self._tracker.reads = {}
        return run

    def _publish(self, member: Outcome) -> None:
        now = self._tracker.now
        last = member.runs[-1] if member.runs else None
        summary = self._tasks.get(member.id).given if last is None else last.summary
        if not member.changed_at or not same(summary, member.summary):
            member.summary, member.changed_at = summary, now
        if member.facts is not None and member.facts.run is not last:
            member.facts.run, member.facts.changed_at = last, now
        if last is not None and getattr(last.facts, "is_over_budget", False):
            self._over_budget.add(member.id)
        else:
            self._over_budget.discard(member.id)
        if last is not None and last.error:
            self.errors[member.id] = last.error
        elif last is not None:
            self.errors.pop(member.id, None)

    def _subscribe(self, member: Outcome, component: Component) -> None:
        sources: set[Cell] = {self._tasks.queries[member.id]}
        outcomes = [self._outcome(callee) for callee in member.callees]
        for run in member.runs:
            sources.update(run.reads)
            outcomes += run.inputs
        sources.update([outcome for outcome in outcomes if outcome.component is not component])
        if self._tracker.expects_edits:
            subscribe(member, member.sources, sources)
        member.sources = tuple(sources)


def _sccs(graph: dict[Component, list[Component]]) -> list[list[Component]]:
    """The strongly connected components, callees first."""
    if not graph:
        return []
    import networkx  # takes as long to import as a small project takes to check

    digraph: networkx.DiGraph[Component] = networkx.DiGraph()
    digraph.add_nodes_from(graph)
    digraph.add_edges_from(
        [(source, to) for source, targets in graph.items() for to in targets if to in graph]
    )
    # A depth-first search finishes an SCC's first vertex after all that the SCC reaches.
    finished = {component: number for number, component in enumerate(graph)}
    groups = [
        sorted(group, key=finished.__getitem__) for group in networkx.strongly_connected_components(digraph)
    ]
    return sorted(groups, key=lambda group: finished[group[-1]])
