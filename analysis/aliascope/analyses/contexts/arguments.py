"""Alias sets as a domain of the top-down analysis: which of a method's arguments are one object.

Naeem and Lhoták, "Faster Alias Set Analysis Using Summaries", CC 2011, section 3. A model is the alias sets
over a method's parameters. A call maps them into the callee; its effect on the caller always comes from the
callee's summary, which that paper shows to lose nothing. So an exit model says nothing, and only the callees
that lead to a method of interest need be entered.
"""

from __future__ import annotations

from collections.abc import Container
from typing import Final, TypeAlias

from aliascope.analyses.aliases.flow import ESCAPED, AliasFlow, Family
from aliascope.analyses.contexts.domain import Budget, Calls, CallSite, Domain, OverBudgetError
from aliascope.analyses.contexts.solver import Solver
from aliascope.frontend.symbols.model import PRIVATE
from aliascope.ir.body import Body
from aliascope.ir.instructions import Call, method_of
from aliascope.ir.program import Program

Arguments: TypeAlias = frozenset[Family]
"""Parameter `n` is bit `n + 1`."""

_MOST_CALLERS: Final = 30


class AliasDomain(Domain[Arguments, None]):
    def __init__(self, program: Program, followed: Container[str], budget: Budget) -> None:
        self.entries: dict[str, dict[Arguments, None]] = {}
        """The models from which each method was analysed."""
        self._program = program
        self._followed = followed
        self._budget = budget

    def join(self, first: Arguments, second: Arguments) -> Arguments:
        return first | second

    def analyse_body(self, body: Body, state: list[Arguments], calls: Calls[Arguments]) -> list[Arguments]:
        for entry in state:
            self._budget.spend(len(body.instructions))
            self.entries.setdefault(body.id, {})[entry] = None
            flow = AliasFlow(body, self._program, sorted(entry))
            for index, call in enumerate(body.instructions):
                if isinstance(call, Call) and self._callees(call):
                    calls.analyse_call(CallSite(body, index, call), [arguments_at(flow, index, call)])
        return [frozenset()]

    def targets(self, site: CallSite, model: Arguments) -> list[str]:
        return self._callees(site.call)

    def is_builtin(self, site: CallSite, callee: str) -> bool:
        return self._program.body(callee) is None

    def apply_builtin(
        self, site: CallSite, callee: str, model: Arguments, calls: Calls[Arguments]
    ) -> list[Arguments]:
        return [model]

    def project(self, site: CallSite, callees: list[str], model: Arguments) -> tuple[Arguments, None]:
        return model, None

    def extend(self, site: CallSite, frame: None, exit_: Arguments) -> Arguments:
        return exit_

    def _callees(self, call: Call) -> list[str]:
        choices = self._program.choices(self._program.target(call).callee)
        return [callee for callee in choices if callee in self._followed]


def any_arguments(body: Body) -> Arguments:
    """The caller summary: any of the parameters may be one object."""
    return frozenset([(ESCAPED, (1 << body.parameter_count) - 1 << 1)])


def arguments_at(flow: AliasFlow, index: int, call: Call) -> Arguments:
    """The alias sets before a call, over its operands."""
    parameters: dict[int, int] = {}
    for position, operand in enumerate(call.operands):
        parameters[flow.bits[operand]] = parameters.get(flow.bits[operand], 0) | 2 << position
    found: set[Family] = set()
    for sure, maybe in flow.before(index).families:
        families = [(sure & ESCAPED, maybe & ESCAPED)]
        for bit, mask in parameters.items():
            if sure & bit:
                families = [(inner | mask, unsure) for inner, unsure in families]
            elif maybe & bit and mask & mask - 1:  # passed twice, so in a set both times or not at all
                families += [(inner | mask, unsure) for inner, unsure in families]
            elif maybe & bit:
                families = [(inner, unsure | mask) for inner, unsure in families]
        found.update([family for family in families if (family[0] | family[1]) & ~ESCAPED])
    return frozenset(found)


def is_private(method: str, program: Program) -> bool:
    """Whether all its callers are in its own file."""
    return "#" not in method and any(
        each.flags & PRIVATE for each in program.declarations(method_of(method))[:1]
    )


def calls_of(method: str, caller: str, program: Program) -> list[tuple[int, Call]]:
    """The calls of a private method in one of its callers, with their indexes."""
    body = program.body(caller)
    return [
        (index, call)
        for index, call in enumerate(body.instructions if body else ())
        if isinstance(call, Call) and call.method.id == method
    ]


def passed_arguments(method: str, program: Program) -> dict[str, list[Arguments]] | None:
    """The entry models of a private method and of its callers. None unless all its calls can be followed."""
    followed, starts = [method], []
    for callee in followed:  # grows while it is walked
        callers = (
            program.callers(callee) if is_private(callee, program) and len(followed) < _MOST_CALLERS else ()
        )
        if not callers:
            starts.append(callee)
        elif not all(calls_of(callee, caller, program) for caller in callers):
            return None  # a call that could not be resolved may be one of it
        followed += [caller for caller in callers if caller not in followed]
    domain = AliasDomain(program, set(followed).difference(starts), Budget(program.limits.method_work))
    solver = Solver(domain, program)
    try:
        for body in [program.body(start) for start in starts if start != method]:
            if body is not None:
                solver.analyse_root(body.id, any_arguments(body))
    except OverBudgetError:
        return None
    return (
        {callee: list(entries) for callee, entries in domain.entries.items()}
        if method in domain.entries
        else None
    )
