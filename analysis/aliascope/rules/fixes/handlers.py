"""The `catch` clauses that an instruction's exception may reach, in its own method and in callers."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from aliascope.analyses.fields.contents import calls_of
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import Body, BodyKind
from aliascope.rules.fixes.spot import Spot

_MOST_CALLERS: Final = 50


def caught_at(body: Body, index: int) -> list[str]:
    """The types that the clauses around a call name. A block's handlers are those of its last instruction."""
    block = body.blocks[body.block_of(index)]
    return [each for handler in block.handlers for each in handler.types] if index == block.end - 1 else []


def is_expected(spot: Spot, exception: str, body: Body, indexes: Iterable[int]) -> bool:
    """Whether code counts on these instructions to throw: it catches the exception around them, or names
    its very class around a call that leads here. A caller that catches every exception counts on none.

    The caller of a lambda is not known, so there it is enough that the file names the class.
    """
    program = spot.program
    if body.kind is BodyKind.LAMBDA and simple_name(exception).encode() in spot.file.data:
        return True
    if any(program.is_subtype(exception, caught) for index in indexes for caught in caught_at(body, index)):
        return True
    pending = [body.id]
    for method_id in pending:  # grows while it is walked
        for caller, index, _ in calls_of(method_id, program.callers(method_id), program):
            if exception in caught_at(caller, index):
                return True
            if caller.id not in pending and len(pending) < _MOST_CALLERS:
                pending.append(caller.id)
    return False
