"""Alias sets with protocol state, as a domain of the top-down analysis.

The typestate checker enters callees by itself, but drops a path that comes round to an entry which is still
being analysed. Where that happened, the callee is solved again here, to a fixed point.

Facts are followed one at a time, so a model is a table from entries to their results, and the join is a
union. The checker projects before a call and extends after it; all that is left for a frame is to say which
row of a shared table the caller asked for.
"""

from __future__ import annotations

from typing import Final, TypeAlias

from aliascope.analyses.contexts.domain import Budget, Calls, CallSite, Domain, OverBudgetError
from aliascope.analyses.contexts.solver import Solver
from aliascope.analyses.typestate.checker import Tabulation, identity, run_callee
from aliascope.analyses.typestate.facts import Entry, Outcome, Point, Result
from aliascope.analyses.typestate.frame import Frame
from aliascope.analyses.typestate.protocol import NO_ROLE, Protocol
from aliascope.analyses.typestate.traffic import TrafficAnalysis
from aliascope.ir.body import Body
from aliascope.ir.instructions import Call
from aliascope.ir.program import Program

Row: TypeAlias = tuple[str, Entry]
Table: TypeAlias = dict[Row, Result]

_BUDGET_SHARE: Final = 100
_NO_RESULT: Final = Result((), ())


class RecursiveTabulation(Tabulation):
    def __init__(self, program: Program, traffic: TrafficAnalysis) -> None:
        super().__init__(program, traffic)
        self._recurs: dict[tuple[str, Protocol, Entry], bool] = {}
        """For each entry that is being analysed, whether it has been entered again."""
        self._budget = Budget(program.limits.method_work // _BUDGET_SHARE)
        self._aside = Tabulation(program, traffic)
        """Gives the fixed points their frames, so that they use up none of this check's own budget."""

    def enter(self, callee: str, protocol: Protocol, entry: Entry, site: Point) -> Result | None:
        if (callee, protocol, entry) in self._recurs:
            self._recurs[callee, protocol, entry] = True
        return super().enter(callee, protocol, entry, site)

    def run(self, frame: Frame, protocol: Protocol, entry: Entry) -> Result | None:
        """An obligation is left out: a first approximation would look like a path that fails to meet it."""
        row, key = (frame.body.id, entry), (frame.body.id, protocol, entry)
        self._recurs[key] = False
        result = super().run(frame, protocol, entry)
        is_wanted = entry.fact.subject != NO_ROLE and entry.fact.state not in protocol.owing
        if not (self._recurs.pop(key) and is_wanted and result is not None):
            return result
        solver = Solver(_ProtocolDomain(self._aside, protocol, self._budget), self._program)
        try:
            return solver.analyse_root(frame.body.id, {row: _NO_RESULT})[0][row]
        except OverBudgetError:
            return result


class _ProtocolDomain(Domain[Table, Row]):
    def __init__(self, tabulation: Tabulation, protocol: Protocol, budget: Budget) -> None:
        self._tabulation = tabulation
        self._budget = budget
        self._protocol = protocol

    def join(self, first: Table, second: Table) -> Table:
        return first | {row: _unite(first.get(row, _NO_RESULT), result) for row, result in second.items()}

    def analyse_body(self, body: Body, state: list[Table], calls: Calls[Table]) -> list[Table]:
        self._budget.spend(len(body.instructions))
        frame, hook = self._tabulation.frame(body.id), _Hook(self._tabulation, body, calls, self._budget)
        table: Table = {}
        for row in [row for model in state for row in model]:
            result = None if frame is None else run_callee(frame, self._protocol, row[1], hook)
            if result is None:
                raise OverBudgetError
            table[row] = _unite(_NO_RESULT, result)
        return [table]

    def targets(self, site: CallSite, model: Table) -> list[str]:
        return [callee for callee, _ in model]

    def is_builtin(self, site: CallSite, callee: str) -> bool:
        return self._tabulation.frame(callee) is None

    def apply_builtin(self, site: CallSite, callee: str, model: Table, calls: Calls[Table]) -> list[Table]:
        return []

    def project(self, site: CallSite, callees: list[str], model: Table) -> tuple[Table, Row]:
        return model, next(iter(model))

    def extend(self, site: CallSite, frame: Row, exit_: Table) -> Table:
        return {frame: exit_.get(frame, _NO_RESULT)}


class _Hook:
    """The solver, as the checker's flow through one body sees it."""

    def __init__(self, tabulation: Tabulation, body: Body, calls: Calls[Table], budget: Budget) -> None:
        self._tabulation = tabulation
        self._budget = budget
        self._body = body
        self._calls = calls

    def enter(self, callee: str, protocol: Protocol, entry: Entry, site: Point) -> Result | None:
        call, row = self._body.instructions[site.instruction], (callee, entry)
        assert isinstance(call, Call)
        after = self._calls.analyse_call(CallSite(self._body, site.instruction, call), [{row: _NO_RESULT}])
        frame = self._tabulation.frame(callee)
        if not after or frame is None:
            return None
        result = after[0][row]
        return self._tabulation.without_own_errors(frame, protocol, result) if entry.tells_more else result

    def spend(self, steps: int) -> bool:
        self._budget.spend(steps)
        return True


def _unite(first: Result, second: Result) -> Result:
    """Of two ways to one end, the first is kept. Going round the cycle again only makes a longer one."""
    outcomes = {_end(each): each for each in first.outcomes}
    violations = {identity(each): each for each in first.violations}
    for outcome in second.outcomes:
        outcomes.setdefault(_end(outcome), outcome)
    for violation in second.violations:
        violations.setdefault(identity(violation), violation)
    return Result(tuple(outcomes.values()), tuple(violations.values()))


def _end(outcome: Outcome) -> tuple[object, ...]:
    return outcome.fact._replace(mark=outcome.fact.mark[-1:]), outcome.result, outcome.thrown
