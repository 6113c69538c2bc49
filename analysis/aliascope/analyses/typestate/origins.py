"""Traces an object back to the code that may have made it, through fields and calls.

A protocol exempts some classes, such as concurrent collections, and a declared type often hides them. It
may also report an error only for objects that are *suspect*, such as a collection that starts out empty.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.analyses.typestate.facts import Violation
from aliascope.analyses.typestate.harmless import FAILURE, is_harmless, never_fails_fast
from aliascope.analyses.typestate.matching import Match, call_matches
from aliascope.analyses.typestate.protocol import Meaning, Protocol, Protocols
from aliascope.analyses.typestate.traffic import TrafficAnalysis
from aliascope.frontend.symbols.model import PRIVATE
from aliascope.frontend.symbols.types import top_level
from aliascope.ir.body import INSTANCE_INITIALIZER, STATIC_INITIALIZER, Body, BodyKind
from aliascope.ir.fields import CAPTURE_PREFIX, Field
from aliascope.ir.instructions import Call, Copy, Load, New, Phi, Return, Store, method_of
from aliascope.ir.program import Program

_MOST_VISITS: Final = 200


def is_founded(violation: Violation, traffic: TrafficAnalysis, program: Program) -> bool:
    protocols = traffic.protocols
    if violation.error.needs_suspect and not _is_suspect(violation, protocols, program):
        return False
    if FAILURE in violation.error.excuses and is_harmless(violation, traffic, program):
        return False
    return not is_exempt(violation, protocols, program)


def is_exempt(violation: Violation, protocols: Protocols, program: Program) -> bool:
    """Whether the first object of the group may be one to which the protocol does not apply."""
    protocol = violation.protocol
    if not (protocol.exempt_types or any(each.meaning is Meaning.EXEMPT for each in protocol.patterns)):
        return False
    tracer = _Tracer(protocol, protocols, program, Meaning.EXEMPT)
    return any(
        not protocol.exempt_types.isdisjoint(program.ancestors(body.types[value]))
        or tracer.matches(body, value)
        or (FAILURE in violation.error.excuses and never_fails_fast(body.types[value], program))
        for body, value in tracer.trace(violation)
    )


def _is_suspect(violation: Violation, protocols: Protocols, program: Program) -> bool:
    tracer = _Tracer(violation.protocol, protocols, program, Meaning.SUSPECT)
    method = violation.mark[0].method
    nest = top_level(method_of(method).owner)  # another class may know that its own is never empty
    return any(
        (body.id == method and body.has_receiver <= value < body.parameter_count)
        or (top_level(method_of(body.id).owner) == nest and tracer.matches(body, value))
        for body, value in tracer.trace(violation)
    )


class _Tracer:
    """An exemption may come from any store or `return`; a suspicion, from an initializer or a sole one."""

    def __init__(self, protocol: Protocol, protocols: Protocols, program: Program, meaning: Meaning) -> None:
        self._protocol = protocol
        self._protocols = protocols
        self._program = program
        self._meaning = meaning

    def trace(self, violation: Violation) -> Iterator[tuple[Body, int]]:
        steps = violation.trail
        found = [
            (step.chain[-1].method, value) for step in steps for role, value in step.objects if role == 0
        ]
        seen = set(found)
        for method_id, value in found:  # grows while it is walked
            body = self._program.body(method_id)
            if body is None or value < 0:
                continue
            yield body, value
            for source in self._sources(body, value):
                if source not in seen and len(seen) < _MOST_VISITS:
                    seen.add(source)
                    found.append(source)

    def matches(self, body: Body, value: int) -> bool:
        return any(self._matches(call, body, self._meaning) for call in _calls_making(body, value))

    def _matches(self, call: Call, body: Body, meaning: Meaning) -> list[Match]:
        matches = call_matches(call, body, self._protocols, self._program)
        return [
            each
            for each in matches
            if each.pattern.protocol is self._protocol and each.pattern.meaning is meaning
        ]

    def _sources(self, body: Body, value: int) -> Iterator[tuple[str, int]]:
        program, is_wide = self._program, self._meaning is Meaning.EXEMPT
        index = body.definitions()[value]
        instruction = body.instructions[index] if index >= 0 else None
        if instruction is None:
            yield from _arguments(body, value, program) if is_wide else ()
        elif isinstance(instruction, Copy | Phi):
            yield from [(body.id, operand) for operand in instruction.uses()]
        elif isinstance(instruction, Load) and not instruction.field.is_ghost:
            for writer in _writers(instruction.field, program, is_wide):
                stores = [each for each in writer.instructions if isinstance(each, Store)]
                yield from [
                    (writer.id, each.value) for each in stores if each.field[:2] == instruction.field[:2]
                ]
        elif isinstance(instruction, Call | New):
            for call in _calls_making(body, value):
                yield from [
                    (body.id, view.operands[0][1]) for view in self._matches(call, body, Meaning.VIEW)
                ]
                results = list(_results(call, body, program))
                yield from results if is_wide or len(results) == 1 else ()
                yield from _contents(call, body, program) if is_wide else ()


def _calls_making(body: Body, value: int) -> list[Call]:
    return [
        call
        for call in body.instructions
        if isinstance(call, Call)
        and (call.dest == value or (call.method.name == "<init>" and call.operands[0] == value))
    ]


def _results(call: Call, caller: Body, program: Program) -> Iterator[tuple[str, int]]:
    callee = program.body(program.target(call).callee)
    for each in callee.instructions if callee is not None else ():
        if isinstance(each, Return) and callee is not None and each.value >= 0:
            if each.value < min(callee.parameter_count, len(call.operands)):
                yield caller.id, call.operands[each.value]
            elif callee.kind is not BodyKind.MODEL:
                yield callee.id, each.value


def _contents(call: Call, body: Body, program: Program) -> Iterator[tuple[str, int]]:
    """For `field.get(...)` on a library's map or box: all that its class hands to that field's methods."""
    field = None if program.is_source(call.method.owner) else _receiver_field(call, body)
    if field is None or not call.method.descriptor.endswith("Ljava/lang/Object;"):
        return
    for writer in _writers(field, program, True):
        lambdas = {
            each.dest: program.body(each.closure)
            for each in writer.instructions
            if isinstance(each, New) and each.closure
        }
        for other in writer.instructions:
            if isinstance(other, Call) and _receiver_field(other, writer) == field:
                yield from [(writer.id, value) for value in other.operands[1:]]
                for maker in [each for value in other.operands[1:] if (each := lambdas.get(value))]:
                    yield from [
                        (maker.id, each.value) for each in maker.instructions if isinstance(each, Return)
                    ]


def _receiver_field(call: Call, body: Body) -> Field | None:
    loads = (each for each in body.instructions if isinstance(each, Load) and each.dest in call.operands[:1])
    return next((each.field for each in loads if not each.field.is_ghost), None)


def _arguments(body: Body, parameter: int, program: Program) -> Iterator[tuple[str, int]]:
    """What the callers of a private method pass."""
    method = method_of(body.id)
    if "#" in body.id or not any(each.flags & PRIVATE for each in program.declarations(method)):
        return
    for caller in [program.body(each) for each in program.callers(body.id)]:
        for call in caller.instructions if caller is not None else ():
            if isinstance(call, Call) and call.method == method and caller is not None:
                yield from [(caller.id, value) for value in call.operands[parameter : parameter + 1]]


def _writers(field: Field, program: Program, with_methods: bool) -> list[Body]:
    """The bodies of the field's own class; for a lambda's capture, those around the lambda."""
    if field.name.startswith(CAPTURE_PREFIX) and "#" in field.owner:
        member, _, number = field.owner.rpartition("#")
        ids = [member, *[f"{member}#{earlier}" for earlier in range(int(number) if number.isdigit() else 0)]]
    else:
        symbol = program.class_symbol(field.owner) if with_methods else None
        ids = [f"{field.owner}.{name}()V" for name in (INSTANCE_INITIALIZER, STATIC_INITIALIZER)]
        ids += [method.id for overloads in symbol.methods.values() for method in overloads] if symbol else []
    return [body for body in map(program.body, ids) if body is not None]
