"""The top-down, context-sensitive analysis of calls, for any domain.

Marron, Lhoták and Banerjee, "Scalable Interprocedural Analysis: A Pragmatic Approach", sections 3 and 5.
A call's targets fall into four groups. Built-in ones are left to the domain, and leaves are analysed in
place. The non-recursive and the recursive group each get one merged entry model and give one merged exit
model (Algorithms 1 to 4). Non-recursive calls are followed depth first. A cycle is solved with two work
lists (Algorithms 6 to 8): *down* holds the contexts whose entry grew, *up* those whose callee's exit did.
"""

from __future__ import annotations

from collections import OrderedDict
from typing import Final, Generic, NamedTuple

from aliascope.analyses.contexts.call_graph import CallGraph
from aliascope.analyses.contexts.domain import CallSite, Domain, F, M, OverBudgetError
from aliascope.analyses.contexts.memo import WITHIN_CYCLE, CallPath, Context, MemoTable
from aliascope.ir.body import Body
from aliascope.ir.program import Program

_DEEPEST_CALL: Final = 40


class Heuristics(NamedTuple):
    merges_models: bool = True
    """Join the models at a call's entry, and at a method's exit (3.1)."""
    merges_targets: bool = True
    """Join the exits of a virtual call's targets, group by group (3.2)."""
    matches_paths: bool = True
    """Let the call path, and not equality alone, choose a context (4)."""


ALL_HEURISTICS: Final = Heuristics()


class _Activation(Generic[M]):
    """A non-recursive method, or a whole cycle, that is being analysed."""

    def __init__(self, method: str, cycle: frozenset[str], context: Context[M]) -> None:
        self.method = method
        self.cycle = cycle
        self.current = context
        self.down: OrderedDict[Context[M], None] = OrderedDict()
        self.up: dict[Context[M], None] = {}
        self.assumes_no_recursion = False


class _NewCycleError(Exception):
    """Unwinds to the activation at `depth`, which has turned out to be part of a cycle."""

    def __init__(self, depth: int) -> None:
        super().__init__()
        self.depth = depth


class Solver(Generic[M, F]):
    """After `OverBudgetError` or any other exception, a solver must not be used again."""

    def __init__(
        self, domain: Domain[M, F], program: Program, heuristics: Heuristics = ALL_HEURISTICS
    ) -> None:
        self.tables: dict[str, MemoTable[M, F]] = {}
        self.largest_state = 0
        self.deepest_call = _DEEPEST_CALL
        """A longer call path is over budget, well before Python's stack is."""
        self._domain = domain
        self._program = program
        self._heuristics = heuristics
        self.graph = CallGraph(program)
        self._stack: list[_Activation[M]] = []
        self._path: CallPath = ()

    def analyse_root(self, method: str, entry: M) -> list[M]:
        """The exits of a method with a body, entered from outside the program."""
        self._path = ((method, -1),)
        return self._invoke(method, entry)

    def analyse_call(self, site: CallSite, state: list[M]) -> list[M]:
        """Algorithm 1."""
        outer = self._path
        if len(outer) > self.deepest_call:
            raise OverBudgetError
        self._path = (*outer, (site.body.id, site.position))
        try:
            after = self._analyse_targets(site, state)
        finally:
            self._path = outer
        self.largest_state = max(self.largest_state, len(state), len(after))
        return after

    def _analyse_targets(self, site: CallSite, state: list[M]) -> list[M]:
        domain = self._domain
        reached: dict[str, list[int]] = {}
        for number, model in enumerate(state):
            for callee in domain.targets(site, model):
                reached.setdefault(callee, []).append(number)
        after: list[M] = []
        non_recursive: list[str] = []
        recursive: list[str] = []
        for callee in sorted(reached):
            if domain.is_builtin(site, callee):
                for number in reached[callee]:
                    after += domain.apply_builtin(site, callee, state[number], self)
            elif self.graph.is_leaf(callee):
                for number in reached[callee]:
                    after += self._analyse_leaf(site, callee, state[number])
            else:
                (recursive if self.graph.cycle_of(callee) else non_recursive).append(callee)
        groups = [group for group in (non_recursive, recursive) if group]
        if not self._heuristics.merges_targets:
            groups = [[callee] for group in groups for callee in group]
        for group in groups:
            models = [state[n] for n in sorted({number for callee in group for number in reached[callee]})]
            for together in [models] if self._heuristics.merges_models else [[model] for model in models]:
                after += self._analyse_group(site, group, together)
        return after

    def _analyse_leaf(self, site: CallSite, callee: str, model: M) -> list[M]:
        domain = self._domain
        entry, frame = domain.project(site, [callee], model)
        exits = domain.analyse_body(self._body(callee), [domain.assume_target(site, callee, entry)], self)
        return [domain.extend(site, frame, exit_) for exit_ in exits]

    def _analyse_group(self, site: CallSite, callees: list[str], state: list[M]) -> list[M]:
        """Algorithms 2 to 4."""
        domain = self._domain
        parts = [domain.project(site, callees, model) for model in state]
        entry = domain.join_all([reachable for reachable, _ in parts])[0]
        exits: list[M] = []
        for callee in callees:
            exits += self._invoke(callee, domain.assume_target(site, callee, entry))
        if len(callees) > 1:
            exits = domain.join_all(exits)
        return [domain.extend(site, frame, exit_) for _, frame in parts for exit_ in exits]

    def _invoke(self, callee: str, entry: M) -> list[M]:
        stack = self._stack
        if stack and callee in stack[-1].cycle:
            return self._invoke_within_cycle(stack[-1], callee, entry)
        for depth, activation in enumerate(stack):
            if callee == activation.method or callee in activation.cycle:
                for method in self.graph.add_cycle([inner.method for inner in stack[depth:]]):
                    self.tables.pop(method, None)
                raise _NewCycleError(depth)
        depth, path = len(stack), self._path
        while True:
            try:
                return self._activate(callee, entry)
            except _NewCycleError as found:
                if found.depth != depth:
                    raise
            finally:
                del stack[depth:]
                self._path = path

    def _activate(self, callee: str, entry: M) -> list[M]:
        context, must_compute = self._check(callee, entry, self._path)
        if must_compute:
            activation = _Activation(callee, self.graph.cycle_of(callee), context)
            self._stack.append(activation)
            if activation.cycle:
                self._path = (*self._path, WITHIN_CYCLE)
                self._solve_cycle(activation)
            else:
                self._compute(context)
        return context.exits

    def _solve_cycle(self, activation: _Activation[M]) -> None:
        """Algorithms 7 and 8. The first context is a dependent like any other, so the lists revisit it."""
        activation.down[activation.current] = None
        while activation.down or activation.up:
            context, _ = activation.down.popitem(last=False) if activation.down else activation.up.popitem()
            activation.current = context
            if self._compute(context):
                activation.up.update(context.dependents)
        for method in activation.cycle & self.tables.keys():
            for context in self.tables[method].contexts:
                context.dependents.clear()

    def _invoke_within_cycle(self, activation: _Activation[M], callee: str, entry: M) -> list[M]:
        """Algorithm 6."""
        if activation.assumes_no_recursion:
            return []
        site_path = self._path
        cycle_path = site_path[: len(site_path) - site_path[::-1].index(WITHIN_CYCLE)]
        context, must_compute = self._check(callee, entry, cycle_path)
        context.dependents[activation.current] = None
        if must_compute:
            if not context.is_started:
                activation.assumes_no_recursion, self._path = True, cycle_path
                self._compute(context)
                activation.assumes_no_recursion, self._path = False, site_path
            activation.down[context] = None
        return context.exits

    def _compute(self, context: Context[M]) -> bool:
        """Analyse the body from the context's entry. Returns whether its exits grew."""
        domain, known = self._domain, context.exits
        context.is_started = True
        exits = list(known)
        for exit_ in domain.analyse_body(self._body(context.method), [context.entry], self):
            if not any(domain.subsumes(other, exit_) for other in exits):
                exits.append(exit_)
        context.exits = domain.join_all(exits) if self._heuristics.merges_models else exits
        return len(exits) > len(known)

    def _check(self, callee: str, entry: M, path: CallPath) -> tuple[Context[M], bool]:
        table = self.tables.get(callee)
        if table is None:
            table = self.tables[callee] = MemoTable(callee, self._domain)
        return table.check(entry, path if self._heuristics.matches_paths else None)

    def _body(self, method: str) -> Body:
        body = self._program.body(method)
        assert body is not None, "a method with no body is built in"
        return body
