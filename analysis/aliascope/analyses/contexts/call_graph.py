"""What the solver knows of the call graph: which methods are leaves, and which form cycles.

The paper assumes a call graph that is fixed beforehand. Here a cycle is learnt when the analysis first
walks round it, so no method is read that the models do not lead to, and calls of lambdas count too.
"""

from __future__ import annotations

from typing import Final

from aliascope.ir.instructions import Call
from aliascope.ir.program import Program, TargetKind

_MAX_LEAF_SIZE: Final = 24
_MAX_LEAF_DEPTH: Final = 3


class CallGraph:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._cycles: dict[str, frozenset[str]] = {}
        self._leaves: dict[tuple[str, int], bool] = {}

    def cycle_of(self, method: str) -> frozenset[str]:
        """The methods known to be mutually recursive with this one. Empty if it is not known to recur."""
        return self._cycles.get(method, frozenset())

    def add_cycle(self, methods: list[str]) -> frozenset[str]:
        cycle = frozenset(methods).union(*[self.cycle_of(method) for method in methods])
        self._cycles.update(dict.fromkeys(cycle, cycle))
        return cycle

    def is_leaf(self, method: str, depth: int = _MAX_LEAF_DEPTH) -> bool:
        """Whether it is small, has no loop and calls only other leaves, as getters and constructors do."""
        known = self._leaves.get((method, depth))
        if known is None:
            known = self._leaves[method, depth] = self._has_leaf_body(method, depth)
        return known

    def _has_leaf_body(self, method: str, depth: int) -> bool:
        body = self._program.body(method)
        if body is None or len(body.instructions) > _MAX_LEAF_SIZE:
            return False
        for number, block in enumerate(body.blocks):
            if any(predecessor >= number for predecessor in block.predecessors):
                return False
        for instruction in body.instructions:
            if isinstance(instruction, Call):
                kind, callee = self._program.target(instruction)
                if not (depth and kind is TargetKind.DIRECT and self.is_leaf(callee, depth - 1)):
                    return False
        return True
