"""Whether anything can release a hold that a method takes and keeps.

A method may take a lock for another to release. But a private field has all its uses in sight. If each
release there follows an acquisition in the same method, then none is left over for a hold that is kept.
"""

from __future__ import annotations

from aliascope.analyses.fields.contents import field_contents, users_of
from aliascope.analyses.fields.sources import SourceKind, roots_of
from aliascope.analyses.typestate.facts import Violation
from aliascope.analyses.typestate.naming import Names
from aliascope.analyses.typestate.places import Place
from aliascope.analyses.typestate.protocol import Meaning, Protocol, Protocols
from aliascope.frontend.symbols.model import PRIVATE
from aliascope.ir.body import Body
from aliascope.ir.dominators import Dominators
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Call, Copy, Dispatch, Load
from aliascope.ir.program import Program


def nothing_releases(violation: Violation, body: Body, protocols: Protocols, program: Program) -> bool:
    if len(violation.mark) > 1 or violation.mark[0].instruction < 0:
        return False
    field = _field_behind(body.instructions[violation.mark[0].instruction].uses()[0], body, program)
    if field is None or not field.flags & PRIVATE:
        return False
    if any(each.kind is not SourceKind.NEW for each in field_contents(field, program).sources):
        return False
    return all(
        _is_balanced(user, field, violation.protocol, Names(user, protocols, program))
        for user in users_of(field, program, False)
    )


def _field_behind(value: int, body: Body, program: Program) -> Field | None:
    """The field from which the value is read, directly or by a library's getter such as `readLock()`."""
    made, *others = [body.source(root) for root in roots_of(body, value)]
    if isinstance(made, Call) and made.operands and not (others or program.is_source(made.method.owner)):
        return _field_behind(made.operands[0], body, program)
    return made.field if isinstance(made, Load) and not others and not made.field.is_ghost else None


def _is_balanced(body: Body, field: Field, protocol: Protocol, names: Names) -> bool:
    """Whether the body only calls the field's object, and releases it only after acquiring it."""
    values = [
        each.dest for each in body.instructions if isinstance(each, Load) and each.field[:2] == field[:2]
    ]
    acquired: list[tuple[Place, int]] = []
    released: list[tuple[Place, int]] = []
    for value in values:  # grows while it is walked
        for index in body.users()[value]:
            user = body.instructions[index]
            if isinstance(user, Copy):
                values.append(user.dest)
                continue
            if not isinstance(user, Call) or user.dispatch is Dispatch.STATIC or value in user.operands[1:]:
                return False
            for pattern in [
                each.pattern for each in names.matches(index) if each.pattern.protocol is protocol
            ]:
                values += [user.dest] if pattern.meaning is Meaning.GETTER and user.dest >= 0 else []
                event = (names.path_of(Place(value)), index)
                acquired += [event] if pattern.event.bit & protocol.acquires else []
                released += [event] if pattern.event.bit & protocol.releases else []
    dominators = body.derived(Dominators)
    return all(
        any(
            place == other and at < index and dominators.dominates(body.block_of(at), body.block_of(index))
            for other, at in acquired
        )
        for place, index in released
    )
