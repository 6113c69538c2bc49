"""What a call does, as every warning asks it: the points-to analysis under the call policy.

A warning that something *happens* needs one path, so `EFFECTS` follows calls a few levels deep, and only
those that `calls.policy` allows. A call with more targets does what all of them do, and is otherwise unknown.
Each depth is an analysis that reads the one below. So there are no cycles, only the callees that a body
invokes are solved, and no summary is cut down for the sake of a large SCC. Depth 0 knows library code alone.

A warning that *nothing* happens needs every path. `complete_summary` therefore gives the proof itself, at
any depth and through recursion, where the code below the call is small enough.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from aliascope.analyses.calls.policy import is_followed
from aliascope.analyses.heap.analysis import HEAP, HeapAnalysis
from aliascope.analyses.heap.solution import Solution
from aliascope.analyses.heap.summary import (
    DEFINITE,
    PARAMETER,
    UNKNOWN_EFFECT,
    UNSEEN_OBJECT,
    Escape,
    Summary,
    Write,
    parameter,
)
from aliascope.analyses.heap.witnesses import origins
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.ir.body import INSTANCE_INITIALIZER, Body
from aliascope.ir.effects import WARNED_EFFECTS, EffectKind
from aliascope.ir.instructions import Call, Load, New, Route, Store
from aliascope.ir.program import Program, TargetKind, is_workspace_code

_DEPTH: Final = 6
_DEPTH_OF_AGREEMENT: Final = 2
"""The targets of a wide call must agree on a write that each makes itself, or through one helper."""
_MOST_BODIES_IN_PROOF: Final = 200


class _BoundedHeap(HeapAnalysis):
    def __init__(self, depth: int) -> None:
        super().__init__("bounded heap")
        self._depth = depth

    def analysis_of(self, callee: str, program: Program) -> HeapAnalysis:
        if not self._depth or not is_workspace_code(callee, program):
            return BY_DEPTH[0]
        below = self._depth - 1
        return BY_DEPTH[below if is_followed(callee, program) else min(below, _DEPTH_OF_AGREEMENT + 1)]

    def given(self, method_id: str, program: Program) -> Summary | None:
        if not self._depth and is_workspace_code(method_id, program):
            return UNKNOWN_EFFECT
        if not is_followed(method_id, program) and not self._common_writes(method_id, program):
            return UNKNOWN_EFFECT
        return super().given(method_id, program)

    def callees(self, body: Body, program: Program) -> Iterable[str]:
        return () if self._depth else super().callees(body, program)

    def stand_in(self, body: Body, summary: Summary | None, program: Program) -> Summary:
        if summary is None:
            return UNKNOWN_EFFECT
        if is_followed(body.id, program):
            return summary
        return Summary(
            outside_edges=summary.outside_edges,
            writes=summary.writes & self._common_writes(body.id, program),
            escapes=frozenset([Escape(parameter(n), Route.UNKNOWN) for n in range(body.parameter_count)]),
            returned=frozenset([UNSEEN_OBJECT]),
            thrown=frozenset([UNSEEN_OBJECT]),
            effects=frozenset([EffectKind.UNKNOWN]),
        )

    def _common_writes(self, dispatch: str, program: Program) -> frozenset[Write]:
        """The writes that every target makes. The first target that disagrees ends the search."""
        common: frozenset[Write] | None = None
        for choice in program.choices(dispatch):
            writes = self.callee_summary(choice, program).writes
            if common is None:
                common = frozenset([w for w in writes if w.grade == DEFINITE and w.node.kind == PARAMETER])
            common &= writes
            if not common:
                break
        return common or frozenset()


BY_DEPTH: Final[tuple[HeapAnalysis, ...]] = tuple([_BoundedHeap(depth) for depth in range(_DEPTH + 1)])
EFFECTS: Final = BY_DEPTH[-1]


def summary_of_call(call: Call, program: Program) -> Summary:
    return EFFECTS.callee_summary(program.target(call).callee, program)


def may_change_something(body: Body, index: int, program: Program) -> bool:
    """Whether the instruction may have a proven write or effect. It solves the callee alone."""
    step = body.instructions[index]
    if not isinstance(step, Call):
        return isinstance(step, Store)
    if program.target(step).kind is TargetKind.FUNCTION:
        return True
    summary = summary_of_call(step, program)
    writes = [write.node for write in summary.writes if write.grade == DEFINITE]
    if step.method.name == CONSTRUCTOR:
        writes = [node for node in writes if node != parameter(0)]
    return bool(writes or summary.deferred or summary.effects & WARNED_EFFECTS)


def complete_summary(call: Call, program: Program) -> Summary:
    """As `summary_of_call`, but from the proof where only the bounds would leave something unknown."""
    callee, bounded = program.target(call).callee, summary_of_call(call, program)
    if bounded.writes or EffectKind.UNKNOWN not in bounded.effects:
        return bounded
    return program.summary(HEAP, callee) if program.cached(is_cheap_to_prove, callee) else bounded


def is_cheap_to_prove(callee: str, program: Program) -> bool:
    seen, pending = {callee}, [callee]
    for method_id in pending:  # grows while it is walked
        body = program.body(method_id)
        if body is None or len(pending) > _MOST_BODIES_IN_PROOF:
            return False
        for below in HEAP.callees(body, program):
            if below and below not in seen and is_workspace_code(below, program):
                seen.add(below)
                pending.append(below)
    return True


def sliced_solution(body: Body, indexes: Iterable[int], program: Program, is_new: bool = False) -> Solution:
    """The body's graph with every write traced, as exact as these instructions need it.

    A call with no model counts as unknown unless it is among them, or helps to make their operands.
    """
    needed = _slice(body, indexes)
    calls = {index: call for index, call in enumerate(body.instructions) if isinstance(call, Call)}
    callees = {index: program.target(call).callee for index, call in calls.items()}
    skipped = set(callees.values()) - {callees[index] for index in needed if index in callees}
    known: dict[str, Summary] = {}

    def summary_of_callee(callee: str) -> Summary:
        if callee not in known:
            is_skipped = callee in skipped and (
                is_workspace_code(callee, program) or program.body(callee) is None
            )
            known[callee] = UNKNOWN_EFFECT if is_skipped else EFFECTS.callee_summary(callee, program)
        return known[callee]

    solution = Solution(body, program, summary_of_callee, is_new)
    solution.graph.trace = []
    return solution.solve()


def _slice(body: Body, indexes: Iterable[int]) -> set[int]:
    """These instructions, and those that compute or construct their operands, or fill a field they load."""
    needed: set[int] = set()
    added = set(indexes)
    while added:
        needed |= added
        needed.update(origins(body, [value for index in added for value in body.instructions[index].uses()]))
        loaded = {step.field for index in needed if isinstance(step := body.instructions[index], Load)}
        added = set()
        for index, step in enumerate(body.instructions):
            if isinstance(step, Store) and (step.field in loaded or _is_made_in(body, step.base, needed)):
                added.add(index)
            elif isinstance(step, Call) and step.method.name in (CONSTRUCTOR, INSTANCE_INITIALIZER):
                sets_loaded = step.operands[:1] == (0,) and any(f.owner == step.method.owner for f in loaded)
                if sets_loaded or (step.operands and _is_made_in(body, step.operands[0], needed)):
                    added.add(index)
        added -= needed
    return needed


def _is_made_in(body: Body, value: int, indexes: set[int]) -> bool:
    return isinstance(body.source(value), New) and body.definitions()[value] in indexes
