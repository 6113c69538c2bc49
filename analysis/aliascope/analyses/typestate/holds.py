"""Holds on a lock that pass from one method to another.

A method may take a lock for another to release. But a private field has all its uses in sight. If each
release there follows an acquisition in the same method, then none is left over for a hold that is kept.
And if each method releases what it acquires, then none is left over for a release that stands alone.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.analyses.fields.contents import users_of
from aliascope.analyses.fields.sources import roots_of
from aliascope.analyses.typestate.facts import Violation
from aliascope.analyses.typestate.naming import Names
from aliascope.analyses.typestate.places import Place
from aliascope.analyses.typestate.protocol import Meaning, Protocol, Protocols
from aliascope.frontend.symbols.model import PRIVATE
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.dominators import Dominators
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Call, Copy, Dispatch, Load, New, Store, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program

_MOST_CALLERS: Final = 12


class _Event(NamedTuple):
    place: Place
    instruction: int


class _Uses(NamedTuple):
    """What one body does with a lock."""

    body: Body
    acquired: list[_Event]
    released: list[_Event]


def nothing_releases(violation: Violation, body: Body, protocols: Protocols, program: Program) -> bool:
    if len(violation.mark) > 1 or violation.mark[0].instruction < 0:
        return False
    taken = body.instructions[violation.mark[0].instruction].uses()[0]
    uses = _all_uses(
        _field_behind(taken, body, Names(body, protocols, program)), violation.protocol, protocols, program
    )
    return bool(uses) and all(_follows_acquisition(event, each) for each in uses for event in each.released)


def unheld_releases(body: Body, protocol: Protocol, protocols: Protocols, program: Program) -> list[int]:
    """The calls in a method that release a lock which neither it, a caller nor an earlier call can hold."""
    names, found = Names(body, protocols, program), []
    releasing = {
        name for each in protocol.patterns if each.event.bit & protocol.releases for name in each.names
    }
    for index, call in enumerate(body.instructions if body.kind is BodyKind.METHOD else ()):
        if not (isinstance(call, Call) and call.method.name in releasing):
            continue
        if not any(each.pattern.event.bit & protocol.releases for each in names.matches(index)):
            continue
        uses = _all_uses(_field_behind(call.operands[0], body, names), protocol, protocols, program)
        takers = {each.body.id for each in uses if each.acquired}
        is_kept = any(each.acquired and (not each.released or _returns_flag(each.body)) for each in uses)
        if uses and not is_kept and not _may_be_called_by(takers, body.id, program):
            found.append(index)
    return found


def _returns_flag(body: Body) -> bool:
    """Its result may say whether it kept the lock."""
    return method_of(body.id).descriptor.endswith(")Z")


def _may_be_called_by(takers: set[str], method: str, program: Program) -> bool:
    """Or is one of them. A lambda counts as the method in which it is written."""
    found = [method]
    for each in found:  # grows while it is walked
        if each in takers or len(found) > _MOST_CALLERS:
            return True
        callers = [
            name for caller in program.callers(each) for name in (caller, MethodId.parse(caller).member)
        ]
        found += [caller for caller in dict.fromkeys(callers) if caller not in found]
    return False


def _all_uses(field: Field | None, protocol: Protocol, protocols: Protocols, program: Program) -> list[_Uses]:
    """Of the lock in a field, and in the fields that hold it or its parts. Empty if some are out of sight."""
    fields, found = [field], []
    for each in fields:  # grows while it is walked
        if each is None or not each.flags & PRIVATE:
            return []
        for body in users_of(each, program, False):
            uses = _Uses(body, [], [])
            others = _scan(uses, each, protocol, Names(body, protocols, program))
            fields += [other for other in dict.fromkeys(others) if other not in fields]
            found.append(uses)
    return found


def _follows_acquisition(release: _Event, uses: _Uses) -> bool:
    body = uses.body
    return any(
        place == release.place
        and index < release.instruction
        and body.derived(Dominators).dominates(body.block_of(index), body.block_of(release.instruction))
        for place, index in uses.acquired
    )


def _field_behind(value: int, body: Body, names: Names) -> Field | None:
    """The field from which the value is read, directly or by a getter such as `readLock()`."""
    root, *others = roots_of(body, value)
    made = None if others else body.source(root)
    if isinstance(made, Call):
        is_getter = any(
            each.pattern.meaning is Meaning.GETTER for each in names.matches(body.definitions()[root])
        )
        return _field_behind(made.operands[0], body, names) if is_getter else None
    return made.field if isinstance(made, Load) and not made.field.is_ghost else None


def _scan(uses: _Uses, field: Field, protocol: Protocol, names: Names) -> list[Field | None]:
    """Notes the events on a field. Returns the fields that share its object, with None for other ways."""
    body = uses.body
    accesses = [
        each for each in body.instructions if isinstance(each, Load | Store) and each.field[:2] == field[:2]
    ]
    stored = [each.value for each in accesses if isinstance(each, Store)]
    others = [_field_behind(value, body, names) for value in stored if not _is_only_made(value, body)]
    values = [each.dest for each in accesses if isinstance(each, Load)]
    for value in values:  # grows while it is walked
        for index in body.users()[value]:
            user = body.instructions[index]
            if isinstance(user, Copy):
                values.append(user.dest)
            elif not isinstance(user, Call) or user.dispatch is Dispatch.STATIC or value in user.operands[1:]:
                others.append(user.field if isinstance(user, Store) and user.value == value else None)
            else:
                own = [each.pattern for each in names.matches(index) if each.pattern.protocol is protocol]
                event = _Event(names.path_of(Place(value)), index)
                values += [user.dest for each in own if each.meaning is Meaning.GETTER and user.dest >= 0]
                uses.acquired.extend([event for each in own if each.event.bit & protocol.acquires])
                uses.released.extend([event for each in own if each.event.bit & protocol.releases])
    return others


def _is_only_made(value: int, body: Body) -> bool:
    """Whether it is a new object whose only uses are its constructor and one store."""
    return isinstance(body.source(value), New) and len(body.users()[value]) == 2
