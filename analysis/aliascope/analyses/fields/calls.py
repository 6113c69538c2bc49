"""How field facts enter a call, and how they name the instructions that they pass."""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.analyses.calls.policy import callee_of
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import Call
from aliascope.ir.program import Program, is_workspace_code

DEPTH: Final = 5
"""How many calls of workspace code are followed. The depth is part of each cell's key, so none is
recursive."""
NEAR: Final = 2
"""The depth for a change that a method makes on purpose, as with a setter or a helper that calls one."""
_MODEL_DEPTH: Final = 3


class Point(NamedTuple):
    """An instruction. `Site(*point)` makes it a rule's site."""

    method: str
    instruction: int


class Callee(NamedTuple):
    id: str
    depth: int
    """How many more calls may be followed from there."""


def enter(body: Body, callee: str, depth: int, program: Program) -> Callee | None:
    """The callee with the depth that is left for it, or None if it is not followed."""
    if not callee:
        return None
    is_workspace = is_workspace_code(callee, program)
    if body.kind is BodyKind.MODEL:
        return None if is_workspace or depth <= 0 else Callee(callee, depth - 1)
    if not is_workspace:
        return Callee(callee, _MODEL_DEPTH)
    if depth <= 0:
        return None
    return Callee(callee, depth if len(program.choices(callee)) > 1 else depth - 1)


def enter_call(body: Body, call: Call, depth: int, program: Program) -> Callee | None:
    return enter(body, callee_of(call, program), depth, program)


def points(body: Body, index: int) -> tuple[Point, ...]:
    """The instruction as a step to show. A model's and a dispatch body's instructions have no text."""
    return () if body.kind in (BodyKind.MODEL, BodyKind.DISPATCH) else (Point(body.id, index),)
