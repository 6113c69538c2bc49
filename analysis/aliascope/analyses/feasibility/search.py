"""Looks for one path through a trace that can run.

The search is depth first, and tries the shortest way first, so a true warning costs little. Two paths that
reach a node and know the same are one. Small callees are run too; of the others only the footprint counts.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import suppress
from enum import Enum
from typing import Final, NamedTuple

from aliascope.analyses.calls.policy import callee_of
from aliascope.analyses.feasibility.constraints import ZERO, Constraints, Term
from aliascope.analyses.feasibility.execution import Executor
from aliascope.analyses.feasibility.meanings import CONCURRENT_MODIFICATION, NEXT, NO_SUCH_ELEMENT, meaning_of
from aliascope.analyses.feasibility.state import State
from aliascope.analyses.feasibility.traces import NOWHERE, Descent, Trace, any_return
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import NO_VALUE, Call, Return
from aliascope.ir.program import Program

_MOST_ROUNDS: Final = 3
"""How often one path may come to the same node at the head of a loop."""
_DEEPEST_CALL: Final = 3
_LARGEST_CALLEE: Final = 60
_MOST_CASES: Final = 4
"""A callee that ends in more different ways is not run."""
_CALLEE_STEPS: Final = 1500
_ATTEMPTS: Final = ((48, True), (48, False), (4, True))
"""Each search's share of the budget, and its order. A wrong early choice is found out last, so the other
order gets a turn before the long search."""


class Verdict(Enum):
    FEASIBLE = "feasible"
    REFUTED = "refuted"
    UNDECIDED = "undecided"


class _OutOfStepsError(Exception):
    pass


class _Activation(NamedTuple):
    body: Body
    kept: tuple[Term, ...]
    """The terms of the callers' values."""
    depth: int
    """How many callees below the trace's own it is."""


class _Position(NamedTuple):
    trace: Trace
    block: int
    next: int
    """The index of the instruction to run next."""
    state: State


def verdict_on(
    body: Body, goal: Trace, program: Program, exceptions: frozenset[str] = frozenset()
) -> Verdict:
    """Whether the goal can be reached. With `exceptions`, a call there must be able to throw one of them."""
    for share, is_shortest_first in _ATTEMPTS:
        limit = program.limits.method_work // share
        search = _Search(program, CONCURRENT_MODIFICATION in exceptions, limit, is_shortest_first)
        with suppress(_OutOfStepsError):
            return Verdict.FEASIBLE if search.reaches(body, goal, exceptions) else Verdict.REFUTED
    return Verdict.UNDECIDED


class _Search:
    def __init__(
        self, program: Program, is_about_iteration: bool, limit: int, is_shortest_first: bool
    ) -> None:
        self._program = program
        self._executor = Executor(program, is_about_iteration)
        self._steps = 0
        self._limit = limit
        self._order = 1 if is_shortest_first else -1
        self._failing: set[Trace] = set()
        self._opaque: set[str] = set()
        """The callees that have turned out to be too intricate to run."""

    def reaches(self, body: Body, goal: Trace, exceptions: frozenset[str]) -> bool:
        if NO_SUCH_ELEMENT in exceptions:
            innermost = goal
            while innermost.descent is not None:
                innermost = innermost.descent.end
            self._failing.add(innermost)
        return any(True for _ in self._run(_Activation(body, (), 0), goal, State(Constraints(self._program))))

    def _run(self, activation: _Activation, goal: Trace, state: State) -> Iterator[_Position]:
        """Each way to get from the body's entry to the goal."""
        successors, entries = _successors(goal)
        numbers = {trace: number for number, trace in enumerate(successors)}
        seen: set[Hashable] = set()
        stack = [iter([_Position(entry, 0, 0, state.copy()) for entry in entries])]
        while stack:
            position = next(stack[-1], None)
            if position is None:
                stack.pop()
            elif position.trace is goal:
                if goal not in self._failing or self._may_fail(activation.body, position):
                    yield position
            elif self._is_new(position, numbers[position.trace], activation, seen):
                stack.append(self._go_on(activation, position, successors[position.trace][:: self._order]))

    def _is_new(self, position: _Position, number: int, activation: _Activation, seen: set[Hashable]) -> bool:
        trace, state = position.trace, position.state
        last = state.rounds.get(position.block) if trace.is_join else None
        if last is not None:
            if last.visits.count(number) >= _MOST_ROUNDS:
                return False
            state.rounds[position.block] = last._replace(visits=(*last.visits, number))
        if len(trace.sources) < 2 and trace.descent is None:
            return True
        self._spend(len(state.values) + len(state.cells))
        known = len(seen)
        seen.add((number, position.next, state.outline(activation.kept)))
        return len(seen) > known

    def _may_fail(self, body: Body, position: _Position) -> bool:
        call, state = body.instructions[position.next], position.state
        if not isinstance(call, Call) or meaning_of(call, self._program) != NEXT:
            return True
        left = self._executor.meanings.elements_left(self._executor.term(call.operands[0], state), state)
        return state.constraints.at_most(left, ZERO)

    def _go_on(
        self, activation: _Activation, position: _Position, targets: list[Trace]
    ) -> Iterator[_Position]:
        body, block = activation.body, activation.body.blocks[position.block]
        before: dict[int, list[State]] = {}
        for target in targets:
            is_thrown = target.is_join and target.block not in block.successors and position.next < block.end
            stop = block.end if target.is_join else position.next if target.index == NOWHERE else target.index
            stop -= is_thrown or target.descent is not None
            if stop not in before:
                before[stop] = self._execute(activation, position.next, stop, position.state.copy())
            for state in [each.copy() for each in before[stop]]:
                if is_thrown:
                    self._executor.interrupt(body.instructions[stop], body, state)
                if target.descent is not None:
                    for after in self._descend(activation, stop, target.descent, 0, state):
                        yield _Position(target, position.block, stop + 1, after)
                elif not target.is_join:
                    yield _Position(target, position.block, stop, state)
                elif self._executor.follow(body, position.block, target.block, state):
                    yield _Position(target, target.block, target.index, state)

    def _execute(self, activation: _Activation, start: int, stop: int, state: State) -> list[State]:
        body, states = activation.body, [state]
        for index in range(start, stop):
            self._spend(len(states))
            instruction = body.instructions[index]
            following: list[State] = []
            for each in states:
                is_run = isinstance(instruction, Call) and len(states) <= _MOST_CASES
                cases = self._cases(activation, index, each) if is_run else None
                if cases is not None:
                    following += cases
                elif self._executor.step(instruction, body, each):
                    following.append(each)
            states = following
        return states

    def _cases(self, activation: _Activation, index: int, state: State) -> list[State] | None:
        """The states after a call of a small method of the workspace. None for any other call."""
        program, call = self._program, activation.body.instructions[index]
        assert isinstance(call, Call)
        if activation.depth >= _DEEPEST_CALL or not program.is_source(call.method.owner):
            return None
        callee = None if meaning_of(call, program) else program.body(callee_of(call, program))
        if callee is not None and not callee.derived(any_return).sources:
            return []
        if callee is None or len(callee.instructions) > _LARGEST_CALLEE or callee.id in self._opaque:
            return None
        if callee.kind in (BodyKind.MODEL, BodyKind.DISPATCH):
            return None
        cases: dict[Hashable, State] = {}
        limit, self._limit = self._limit, min(self._limit, self._steps + _CALLEE_STEPS)
        try:
            for after in self._descend(
                activation, index, Descent(callee, callee.derived(any_return)), 1, state
            ):
                cases.setdefault(after.outline(activation.kept), after)
                if len(cases) > _MOST_CASES:
                    raise _OutOfStepsError
        except _OutOfStepsError:
            self._opaque.add(callee.id)
            return None
        finally:
            self._limit = limit
        return list(cases.values())

    def _descend(
        self, caller: _Activation, index: int, descent: Descent, deeper: int, state: State
    ) -> Iterator[State]:
        call, callee = caller.body.instructions[index], descent.callee
        arguments = [self._executor.term(value, state) for value in call.uses()]
        inner = state.copy()
        for value, term in zip(call.uses(), arguments, strict=True) if not deeper else ():
            self._executor.presume_object(value, term, caller.body, inner)
        inner.values, inner.rounds = dict(enumerate(arguments[: callee.parameter_count])), {}
        activation = _Activation(callee, (*caller.kept, *state.values.values()), caller.depth + deeper)
        for end in self._run(activation, descent.end, inner):
            after, last = end.state, callee.instructions[min(end.next, len(callee.instructions) - 1)]
            is_result = call.dest != NO_VALUE and isinstance(last, Return) and last.value != NO_VALUE
            result = {call.dest: self._executor.term(last.uses()[0], after)} if is_result else {}
            after.values, after.rounds = state.values | result, state.rounds.copy()
            yield after

    def _spend(self, steps: int) -> None:
        self._program.poll()
        self._steps += steps
        if self._steps > self._limit:
            raise _OutOfStepsError


def _successors(goal: Trace) -> tuple[dict[Trace, list[Trace]], list[Trace]]:
    """For each node that leads to the goal, those after it, nearest to the goal first. And the entries."""
    successors: dict[Trace, list[Trace]] = {goal: []}
    reached = [goal]
    for trace in reached:  # grows while it is walked
        for source in dict.fromkeys(trace.sources):
            if source not in successors:
                successors[source] = []
                reached.append(source)
            successors[source].append(trace)
    return successors, [trace for trace in reached if trace.block == 0]
