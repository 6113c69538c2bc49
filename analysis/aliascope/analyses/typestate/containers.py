"""Tells a container that is handed on from one that ends in the method which made it.

An object that is put in an `Optional` or a collection is not followed out of it again, so that usually counts
as handing it on. But if nothing that comes out of the container is released, passed on or kept, then nobody
can meet an obligation that went into it.
"""

from __future__ import annotations

from aliascope.analyses.fields.sources import roots_of
from aliascope.analyses.typestate.matching import Match
from aliascope.analyses.typestate.naming import Names
from aliascope.analyses.typestate.protocol import Meaning, Protocol
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.ir.body import Body
from aliascope.ir.instructions import NO_VALUE, Call, Compute, Copy, Dispatch, New, Phi
from aliascope.ir.program import Program


def is_dead_end(match: Match, call: Call, body: Body, names: Names, program: Program) -> bool:
    """Whether the container into which this call puts an object is one that nothing leaves."""
    values = [call.dest] if call.dispatch is Dispatch.STATIC else roots_of(body, call.operands[0])
    if call.dispatch is not Dispatch.STATIC and not all(_is_new(each, body, program) for each in values):
        return False
    for value in values:  # grows while it is walked
        for index in body.users()[value] if value != NO_VALUE else ():
            user = body.instructions[index]
            if isinstance(user, Call):
                if not _only_looks(user, value, names.matches(index), match.pattern.protocol, body, program):
                    return False
            elif not isinstance(user, Copy | Phi | Compute):
                return False
            is_object = user.dest != NO_VALUE and not program.is_immutable(body.types[user.dest])
            if is_object and user.dest not in values:
                values.append(user.dest)
    return True


def _is_new(value: int, body: Body, program: Program) -> bool:
    made = body.source(value)
    return isinstance(made, New) and not program.is_source(made.type)


def _only_looks(
    call: Call, value: int, matches: list[Match], protocol: Protocol, body: Body, program: Program
) -> bool:
    if call.dispatch is Dispatch.STATIC or call.operands[0] != value or value in call.operands[1:]:
        return False
    own = [each.pattern for each in matches if each.pattern.protocol is protocol]
    if not call.method.owner.startswith("java.") or any(each.event.bit & protocol.releases for each in own):
        return False
    is_described = any(each.meaning in (Meaning.EVENT, Meaning.CONTAINER) for each in own)
    return (is_described and call.method.name != CONSTRUCTOR) or all(
        program.is_immutable(body.types[each]) for each in call.operands[1:]
    )
