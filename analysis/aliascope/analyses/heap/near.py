"""The points-to analysis as warnings use it: a few calls deep, and through no call with many targets.

What only one of many overriders does, far below a call, is seldom what that call does. Leaving it unknown
keeps warnings true, and means that a check solves only the neighbourhood of the few places they concern.

Each depth is an analysis that reads the one below. So there are no cycles, and only the callees that a
body really invokes are solved. Depth 0 knows library code alone.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from aliascope.analyses.heap.analysis import HeapAnalysis
from aliascope.analyses.heap.summary import UNKNOWN_EFFECT, Summary
from aliascope.ir.body import Body
from aliascope.ir.program import Program, is_workspace_code

_DEPTH: Final = 6
_FEW_TARGETS: Final = 3


class _NearHeap(HeapAnalysis):
    def __init__(self, below: _NearHeap | None) -> None:
        super().__init__("near heap")
        self._below = below
        self._libraries: _NearHeap = self if below is None else below._libraries

    def analysis_of(self, callee: str, program: Program) -> HeapAnalysis:
        return (
            self._below if self._below is not None and is_workspace_code(callee, program) else self._libraries
        )

    def given(self, method_id: str, program: Program) -> Summary | None:
        if len(program.choices(method_id)) > _FEW_TARGETS:
            return UNKNOWN_EFFECT
        if self._below is None and is_workspace_code(method_id, program):
            return UNKNOWN_EFFECT
        return super().given(method_id, program)

    def callees(self, body: Body, program: Program) -> Iterable[str]:
        return super().callees(body, program) if self._below is None else ()

    def stand_in(self, body: Body, summary: Summary | None, program: Program) -> Summary:
        return UNKNOWN_EFFECT if summary is None else summary


def _up_to(depth: int) -> list[_NearHeap]:
    below = _up_to(depth - 1) if depth else []
    return [*below, _NearHeap(below[-1] if below else None)]


NEAR_HEAPS: Final[tuple[HeapAnalysis, ...]] = tuple(_up_to(_DEPTH))
"""By depth."""
NEAR_HEAP: Final = NEAR_HEAPS[-1]
