"""A `CompletableFuture` that is complete already runs a dependent function at once, on the calling thread.

Its model cannot say that, since it serves futures in any state and so hands the function to a thread.
"""

from __future__ import annotations

from typing import Final

from aliascope.ir.body import Body
from aliascope.ir.instructions import Call, Copy, Instruction

_STAGES: Final = ("java.util.concurrent.CompletableFuture", "java.util.concurrent.CompletionStage")
_COMPLETED: Final = ("completedFuture", "completedStage", "failedFuture", "failedStage")
_DEPENDENT: Final = ("thenApply", "thenAccept", "thenRun", "handle", "whenComplete", "exceptionally")
"""Each takes one function, and its result is complete once that has run."""


def runs_at_once(body: Body, call: Call) -> bool:
    """Whether it adds a function to a future that is evidently complete."""
    step: Instruction | None = call
    while isinstance(step, Copy) or (isinstance(step, Call) and _is_named(step, _DEPENDENT)):
        step = body.source(step.uses()[0])
    return step is not call and isinstance(step, Call) and _is_named(step, _COMPLETED)


def _is_named(call: Call, names: tuple[str, ...]) -> bool:
    return call.method.name in names and call.method.owner in _STAGES
