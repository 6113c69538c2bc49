"""Finds the shapes that one method sees, from as far up its callers as the budget allows.

The analysis starts at `main`, if one leads to the method, or else at the methods that nothing calls. If
that is too much work it starts again at the direct callers, then at the method itself. A start other than
`main` gets unknown arguments, so each attempt is safe, and the last resort is a graph of unknown objects.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from enum import Enum
from typing import Final, NamedTuple

from aliascope.analyses.contexts.domain import Budget, OverBudgetError
from aliascope.analyses.contexts.solver import ALL_HEURISTICS, Heuristics, Solver
from aliascope.analyses.shapes.access import Access, is_tracked
from aliascope.analyses.shapes.domain import ShapeDomain
from aliascope.analyses.shapes.folding import normalize
from aliascope.analyses.shapes.heap import Heap, clear, point
from aliascope.analyses.shapes.lookout import Lookout
from aliascope.analyses.shapes.names import UNKNOWN, Kind, Sort
from aliascope.analyses.shapes.regions import Layout, Pointers, Region, Shape, shape_of
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import STATIC_INITIALIZER, Body, BodyKind
from aliascope.ir.instructions import NO_VALUE, Return, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program

RESULT_NAME: Final = "return"
_WORK_FACTOR: Final = 5
"""An attempt may spend the budget of this many methods."""
_MAX_CALLERS: Final = 200


class Scope(Enum):
    MAIN = "main"
    ALL_CALLERS = "all callers"
    DIRECT_CALLERS = "direct callers"
    METHOD = "method"
    NOTHING = "nothing"


class Shapes(NamedTuple):
    entry: Shape
    exit: Shape | None
    """None if the method never returns."""
    scope: Scope
    starts: tuple[str, ...]
    is_cut_short: bool
    """Whether a wider scope was too much work."""
    allocations: dict[Kind, set[tuple[str, int]]]
    """For each kind of object, the method and instruction of each `new` of it that the analysis met."""


class ShapeRun:
    """One top-down analysis, which watches some methods. Raises `OverBudgetError`."""

    def __init__(
        self,
        program: Program,
        starts: tuple[str, ...],
        watched: dict[str, dict[int, str]],
        leads: Collection[str],
        budget: Budget,
        heuristics: Heuristics = ALL_HEURISTICS,
        lookout: Lookout | None = None,
        may_blur: bool = True,
    ) -> None:
        """`watched` gives, for each method, the values to show and their names.

        A run for a `lookout` has to be quick, so it is frugal.
        """
        mains = [start for start in starts if is_main(start)]
        self._static_owner = method_of(mains[0]).owner if len(mains) == 1 == len(starts) else ""
        self._program = program
        self._watched = watched
        self._access = Access(program, budget, self._static_owner)
        if lookout is not None:
            self._access.lookout, self._access.is_frugal = lookout, True
        self.names = self._access.names
        self.names.may_blur = may_blur
        kept = {method: sum([1 << value for value in values]) for method, values in watched.items()}
        self._domain = ShapeDomain(program, self._access, kept, leads)
        self.budget = budget
        self.allocations = self._access.allocations
        self.solver = Solver(self._domain, program, heuristics)
        own = f"{self._static_owner}.{STATIC_INITIALIZER}()V"
        initializers = [m for m in sorted(leads) if m.endswith(f".{STATIC_INITIALIZER}()V") and m != own]
        pending = list(dict.fromkeys([*starts, *initializers]))
        started = set(pending)
        while pending:
            self._start(pending.pop(0))
            while (implied := self._domain.implied_calls.pop()) is not None:
                self.solver.analyse_root(*implied)
            called_back = [m for m in self._exposed_methods() if m in leads and m not in started]
            started.update(called_back)
            pending += called_back

    def entry(self, method: str) -> Shape | None:
        """None if the method was not reached."""
        return self._shape(method, self._domain.entries.get(method))

    def exit(self, method: str) -> Shape | None:
        return self._shape(method, self._domain.exits.get(method))

    def _start(self, method: str) -> None:
        access, names = self._access, self._access.names
        body = self._program.body(method)
        if body is None:
            return
        heap: Heap = {}
        if is_main(method) and self._static_owner:
            initializer = f"{self._static_owner}.{STATIC_INITIALIZER}()V"
            if self._program.body(initializer) is not None:
                heap = next(iter(self._domain.join_all(self.solver.analyse_root(initializer, heap))), heap)
        elif self._static_owner:
            heap = access.run_unseen_code(heap, [])
        for position, type_ in enumerate(body.types[: body.parameter_count]):
            root = names.label(Sort.LOCAL, position)
            if (position == 0 and body.kind is BodyKind.CONSTRUCTOR) or (is_main(method) and "[" in type_):
                heap = access.allocate(heap, root, Kind(type_, "", False))
            elif access.is_tracked(type_):
                heap = point(heap, root, UNKNOWN)
        for exit_ in self.solver.analyse_root(method, normalize(names, heap)):
            access.escape(exit_, [names.result])

    def _exposed_methods(self) -> list[str]:
        found: set[str] = set()
        for kind in self._access.exposed:
            found.update([kind.closure] if kind.closure else self._program.callbacks(kind.type))
            found.update(self._domain.implied_calls.methods_of_kind(kind))
        return sorted(found)

    def _shape(self, method: str, heap: Heap | None) -> Shape | None:
        if heap is None:
            return None
        names = self._access.names
        variables = {names.label(Sort.LOCAL, value): name for value, name in self._watched[method].items()}
        variables[names.result] = RESULT_NAME
        for label, field in names.fields.items():
            if names.sorts[label] is Sort.STATIC:
                variables[label] = f"{simple_name(field.owner)}.{field.name}"
        unnamed = [label for label, sort in enumerate(names.sorts) if sort is Sort.LOCAL]
        heap = clear(heap, frozenset(unnamed).difference(variables))
        return shape_of(names, heap, self._program.is_source, variables)


def find_shapes(
    program: Program, body: Body, variables: dict[int, str], progress: Callable[[int, int], None]
) -> Shapes:
    """`variables` names the values to show. `progress` may raise, in order to cancel."""
    limit = attempt_budget(program)
    attempts, is_cut_short = _attempts(program, body.id)
    # Blurring makes some programs cheaper and others dearer, so a start at `main` is tried both ways.
    ways = [(each, True) for each in attempts]
    ways[1:1] = [(each, False) for each in attempts if each[0] is Scope.MAIN]
    total, narrowed = limit * len(ways), is_cut_short
    for number, ((scope, starts, leads), may_blur) in enumerate(ways):
        if not may_blur and not narrowed:
            continue
        budget = Budget(limit, _reporter(progress, number * limit, total))
        try:
            run = ShapeRun(program, starts, {body.id: variables}, leads, budget, may_blur=may_blur)
        except OverBudgetError:
            narrowed = True
            continue
        if (entry := run.entry(body.id)) is not None:
            progress(total, total)
            is_cut_short = narrowed and scope is not Scope.MAIN
            return Shapes(entry, run.exit(body.id), scope, starts, is_cut_short, run.allocations)
    progress(total, total)
    entry, exit_ = _unknown_shapes(program, body, variables)
    return Shapes(entry, exit_, Scope.NOTHING, (), True, {})


def attempt_budget(program: Program) -> int:
    return program.limits.method_work * _WORK_FACTOR


def is_main(method: str) -> bool:
    _, name, descriptor = method_of(method)
    return name == "main" and "#" not in method and descriptor in ("([Ljava/lang/String;)V", "()V")


def _reporter(progress: Callable[[int, int], None], before: int, total: int) -> Callable[[int], None]:
    return lambda spent: progress(before + spent, total)


def _callers(program: Program, method: str) -> tuple[str, ...]:
    """A lambda is reached from the method that makes it."""
    parts = MethodId.parse(method)
    return (parts.member,) if parts.part else () if is_main(method) else program.callers(method)


def all_callers(program: Program, methods: list[str]) -> dict[str, tuple[str, ...]] | None:
    """The callers of these methods and of each that leads to them. None if those are too many."""
    callers: dict[str, tuple[str, ...]] = {}
    pending = list(methods)
    while pending:
        if len(callers) > _MAX_CALLERS:
            return None
        program.poll()
        caller = pending.pop()
        if caller not in callers:
            callers[caller] = _callers(program, caller)
            pending += callers[caller]
    return callers


def _attempts(program: Program, method: str) -> tuple[list[tuple[Scope, tuple[str, ...], set[str]]], bool]:
    """Each scope with its starts and the methods that lead to this one; and whether any was left out."""
    alone = (Scope.METHOD, (method,), {method})
    direct = tuple([caller for caller in _callers(program, method) if caller != method])
    if not direct:
        return [(Scope.MAIN, (method,), {method}) if is_main(method) else alone], False
    nearby = [(Scope.DIRECT_CALLERS, direct, {method, *direct}), alone]
    callers = all_callers(program, [method])
    if callers is None:
        return nearby, True
    mains = tuple(sorted([caller for caller in callers if is_main(caller)]))
    tops = _tops(callers)
    widest = [(Scope.MAIN, mains, set(callers))] if mains else []
    if tops not in (mains, direct):
        widest.append((Scope.ALL_CALLERS, tops, set(callers)))
    return widest + nearby, False


def _tops(callers: dict[str, tuple[str, ...]]) -> tuple[str, ...]:
    """Methods from which all the others are reached: those that nothing calls, and one of each such cycle."""
    tops: list[str] = []
    covered: set[str] = set()
    for method in sorted(callers, key=lambda each: (bool(callers[each]), each)):
        if method not in covered:
            tops.append(method)
            covered.add(method)
            while more := [m for m in callers if m not in covered and covered.intersection(callers[m])]:
                covered.update(more)
    return tuple(sorted(tops))


def _unknown_shapes(program: Program, body: Body, variables: dict[int, str]) -> tuple[Shape, Shape]:
    shown = {value: name for value, name in variables.items() if is_tracked(program, body.types[value])}
    parameters = [name for value, name in shown.items() if value < body.parameter_count]
    results = [
        each.value for each in body.instructions if isinstance(each, Return) and each.value != NO_VALUE
    ]
    at_exit = list(shown.values())
    if any(is_tracked(program, body.types[value]) for value in results):
        at_exit.append(RESULT_NAME)

    def unknown(roots: list[str]) -> Shape:
        edges = tuple([Pointers(None, root, 0, False) for root in sorted(roots)])
        return Shape((Region((), Layout.UNKNOWN, True),), edges)

    return unknown(parameters), unknown(at_exit)
