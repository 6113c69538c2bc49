"""The call that made an object, for what its class alone does not tell."""

from __future__ import annotations

from typing import Final

from aliascope.analyses.fields.sources import Source, SourceKind
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.ir.instructions import Call, New
from aliascope.ir.program import Program
from aliascope.rules.fixes.callees import CallIn

_ORDERING_PARAMETERS: Final = ("Comparator", "Sorted", "Z)")


def maker_of(source: Source, program: Program) -> CallIn | None:
    """The constructor's call for a `new`, or the call that returned the object."""
    body, index = program.body(source.point.method), source.point.instruction
    if (
        body is None
        or index < 0
        or source.kind not in (SourceKind.NEW, SourceKind.LIBRARY, SourceKind.UNKNOWN)
    ):
        return None
    made = body.instructions[index]
    for user in (
        [body.instructions[each] for each in body.users()[made.dest]] if isinstance(made, New) else ()
    ):
        if isinstance(user, Call) and user.method.name == CONSTRUCTOR and user.operands[0] == made.dest:
            return CallIn(body, user)
    return CallIn(body, made) if isinstance(made, Call) else None


def has_own_order(source: Source, program: Program) -> bool:
    """Whether a new set or map may have a comparator, or keep its entries in order of access."""
    maker = maker_of(source, program)
    return maker is None or any(each in maker.call.method.descriptor for each in _ORDERING_PARAMETERS)
