"""Holds a candidate against what is known of where its object came from.

A protocol exempts some classes, such as concurrent collections, and a declared type often hides them. It
may also report an error only for objects that are *suspect*, such as a collection that starts out empty.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.analyses.feasibility.footprints import footprint_of
from aliascope.analyses.fields.contents import expand, stored_in, users_of
from aliascope.analyses.fields.sources import Source, SourceKind, roots_of, sources_of
from aliascope.analyses.typestate.facts import Point, Violation
from aliascope.analyses.typestate.fail_fast import FAILURE, is_snapshot, never_fails_fast
from aliascope.analyses.typestate.matching import call_matches
from aliascope.analyses.typestate.protocol import Meaning, Protocol, Protocols
from aliascope.analyses.typestate.targets import callee_in
from aliascope.frontend.symbols.model import CONSTRUCTOR, STATIC
from aliascope.frontend.symbols.types import top_level
from aliascope.ir.body import INSTANCE_INITIALIZER, STATIC_INITIALIZER, Body
from aliascope.ir.fields import Field
from aliascope.ir.instructions import NO_VALUE, Call, Load, New, Return, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program

_MOST_SOURCES: Final = 200


def is_founded(violation: Violation, protocols: Protocols, program: Program) -> bool:
    origins = _Origins(violation, protocols, program)
    if violation.error.needs_suspect and not origins.is_suspect():
        return False
    return not (origins.is_vetoed() or origins.is_exempt())


def is_exempt(violation: Violation, protocols: Protocols, program: Program) -> bool:
    """Whether the first object of the group may be one to which the protocol does not apply."""
    return _Origins(violation, protocols, program).is_exempt()


class _Origins:
    def __init__(self, violation: Violation, protocols: Protocols, program: Program) -> None:
        self._violation = violation
        self._protocol: Protocol = violation.protocol
        self._protocols = protocols
        self._program = program
        named = [
            (step.chain[-1].method, value)
            for step in violation.trail
            for role, value in step.objects
            if role == 0
        ]
        self._values = [
            (body, value)
            for method, value in dict.fromkeys(named)
            if value >= 0 and (body := program.body(method))
        ]

    def is_vetoed(self) -> bool:
        """Whether the workspace's own code for a library's method does not do what the pattern says."""
        violation, program = self._violation, self._program
        for step in violation.trail if FAILURE in violation.error.excuses else ():
            for body, call in self._calls_at(step.chain[-1]):
                callee = callee_in(call, body, program)
                if not program.is_source(method_of(callee).owner):
                    continue
                if (
                    step.event
                    and step.event.bit & violation.error.blamed
                    and footprint_of(callee, program).is_query
                ):
                    return True
                if self._has(Meaning.VIEW, call, body) and is_snapshot(
                    sources_of(body, call.dest, program), program
                ):
                    return True
        return False

    def is_exempt(self) -> bool:
        protocol, program = self._protocol, self._program
        if not (protocol.exempt_types or any(each.meaning is Meaning.EXEMPT for each in protocol.patterns)):
            return False
        is_iteration = FAILURE in self._violation.error.excuses
        types = {body.types[value] for body, value in self._values}
        own = [source for body, value in self._values for source in sources_of(body, value, program)]
        for source in self._behind(own, True):
            types.add(source.type)
            field = source.field
            is_librarys = field is not None and field.flags & STATIC and not program.is_source(field.owner)
            if (is_iteration and is_librarys) or self._is_made_by(Meaning.EXEMPT, source):
                return True
        own_types = [each for each in types if is_iteration and program.is_source(each)]
        types.update([below for each in own_types for below in program.subclasses(each)])
        return any(
            not protocol.exempt_types.isdisjoint(program.ancestors(each))
            or (is_iteration and never_fails_fast(each, program))
            for each in sorted(types - {""})
        )

    def is_suspect(self) -> bool:
        """A callee with several results may know which of them it gives, so all of those must be suspect."""
        for body, value in self._values:
            for root in roots_of(body, value):
                sources = [
                    each for each in sources_of(body, root, self._program) if each.kind is not SourceKind.NULL
                ]
                if sources and all(
                    any(map(self._is_suspect, self._behind([each], False))) for each in sources
                ):
                    return True
        return False

    def _is_suspect(self, source: Source) -> bool:
        """Another class may know that its own collection is never empty, so only this one's count."""
        method = self._violation.mark[0].method
        if source.kind is SourceKind.PARAMETER:
            own = self._program.body(method)
            return source.point.method == method and source.parameter >= (
                own is not None and own.has_receiver
            )
        is_own = top_level(method_of(source.point.method).owner) == top_level(method_of(method).owner)
        return is_own and self._is_made_by(Meaning.SUSPECT, source)

    def _behind(self, found: list[Source], is_wide: bool) -> Iterator[Source]:
        """Across fields and views. With `is_wide`, across callers and the elements of containers too."""
        program = self._program
        seen: set[tuple[object, ...]] = set()
        for source in found:  # grows while it is walked
            if source[:4] in seen or len(seen) > _MOST_SOURCES:
                continue
            seen.add(source[:4])
            yield source
            found += [inner for _, inner in source.behind]
            if is_wide:
                found += expand([source], program).sources
            elif source.field is not None:
                found += [
                    each for each in stored_in(source.field, program) if _is_initial(source.field, each)
                ]
            for body, call in self._calls_at(Point(*source.point)):
                views = self._has(Meaning.VIEW, call, body)
                found += [each for value in views for each in sources_of(body, value, program)]
                found += _contents(call, body, program) if is_wide else ()

    def _is_made_by(self, meaning: Meaning, source: Source) -> bool:
        points = [Point(*each) for each in (source.point, *source.steps)]
        return any(self._has(meaning, call, body) for point in points for body, call in self._calls_at(point))

    def _has(self, meaning: Meaning, call: Call, body: Body) -> list[int]:
        """For each such pattern that matches the call, its first object."""
        return [
            match.operands[0][1] if match.operands else NO_VALUE
            for match in call_matches(call, body, self._protocols, self._program)
            if match.pattern.protocol is self._protocol and match.pattern.meaning is meaning
        ]

    def _calls_at(self, point: Point) -> list[tuple[Body, Call]]:
        """The call there. At an allocation, that of its constructor."""
        body = self._program.body(point.method) if point.instruction >= 0 else None
        if body is None:
            return []
        found = body.instructions[point.instruction]
        if isinstance(found, New):
            users = [body.instructions[index] for index in body.users()[found.dest]]
            calls = [each for each in users if isinstance(each, Call) and each.method.name == CONSTRUCTOR]
            return [(body, each) for each in calls if each.operands[0] == found.dest]
        return [(body, found)] if isinstance(found, Call) else []


def _is_initial(field: Field, stored: Source) -> bool:
    """Whether the store is that of the field's declaration, or of a lambda's capture."""
    is_declared = method_of(stored.steps[-1].method).name in (INSTANCE_INITIALIZER, STATIC_INITIALIZER)
    return is_declared or MethodId.parse(field.owner).is_function


def _contents(call: Call, body: Body, program: Program) -> list[Source]:
    """For `field.get(...)` on a library's map or box: all that its class hands to that field's methods."""
    field = None if program.is_source(call.method.owner) else _receiver_field(call, body)
    if field is None or not call.method.descriptor.endswith("Ljava/lang/Object;"):
        return []
    given = [
        source
        for user in users_of(field, program, False)
        for other in user.instructions
        if isinstance(other, Call) and _receiver_field(other, user) == field
        for value in other.operands[1:]
        for source in sources_of(user, value, program)
    ]
    for maker in [program.body(each.maker) for each in given if each.kind is SourceKind.FUNCTION]:
        for last in maker.instructions if maker else ():
            if maker and isinstance(last, Return) and last.value != NO_VALUE:
                given += sources_of(maker, last.value, program)
    return given


def _receiver_field(call: Call, body: Body) -> Field | None:
    load = body.source(call.operands[0]) if call.operands else None
    return load.field if isinstance(load, Load) and not load.field.is_ghost else None
