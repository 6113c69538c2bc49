"""Traces an object back to the code that may have made it, through fields and calls.

A protocol exempts some classes, such as concurrent collections, and a declared type often hides them.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.ir.body import INSTANCE_INITIALIZER, STATIC_INITIALIZER, Body, BodyKind
from aliascope.ir.fields import CAPTURE_PREFIX, Field
from aliascope.ir.instructions import Call, Copy, Load, New, Phi, Return, Store, method_of
from aliascope.ir.program import Program
from aliascope.symbols.model import PRIVATE
from aliascope.typestate.facts import Violation
from aliascope.typestate.matching import call_matches
from aliascope.typestate.protocol import Meaning, Protocol, Protocols

_MOST_VISITS: Final = 200


def is_exempt(violation: Violation, protocols: Protocols, program: Program) -> bool:
    """Whether the first object of the group may be one to which the protocol does not apply."""
    protocol = violation.protocol
    if not (protocol.exempt_types or any(each.meaning is Meaning.EXEMPT for each in protocol.patterns)):
        return False
    steps = violation.trail
    found = [(step.chain[-1].method, value) for step in steps for role, value in step.objects if role == 0]
    seen = set(found)
    for method_id, value in found:  # grows while it is walked
        body = program.body(method_id)
        if body is None or value < 0:
            continue
        if not protocol.exempt_types.isdisjoint(program.ancestors(body.types[value])):
            return True
        for call in _calls_making(body, value):
            matches = call_matches(call, body, protocols, program)
            if any(
                each.pattern.protocol is protocol and each.pattern.meaning is Meaning.EXEMPT
                for each in matches
            ):
                return True
        for source in _sources(body, value, protocol, protocols, program):
            if source not in seen and len(seen) < _MOST_VISITS:
                seen.add(source)
                found.append(source)
    return False


def _calls_making(body: Body, value: int) -> list[Call]:
    return [
        call
        for call in body.instructions
        if isinstance(call, Call)
        and (call.dest == value or (call.method.name == "<init>" and call.operands[0] == value))
    ]


def _sources(
    body: Body, value: int, protocol: Protocol, protocols: Protocols, program: Program
) -> Iterator[tuple[str, int]]:
    index = body.definitions()[value]
    instruction = body.instructions[index] if index >= 0 else None
    if instruction is None:
        yield from _arguments(body, value, program)
    elif isinstance(instruction, Copy | Phi):
        yield from [(body.id, operand) for operand in instruction.uses()]
    elif isinstance(instruction, Load) and not instruction.field.is_ghost:
        for writer in _writers(instruction.field, program):
            stores = [each for each in writer.instructions if isinstance(each, Store)]
            yield from [(writer.id, each.value) for each in stores if each.field[:2] == instruction.field[:2]]
    elif isinstance(instruction, Call | New):
        for call in _calls_making(body, value):
            for pattern, operands, _ in call_matches(call, body, protocols, program):
                if pattern.protocol is protocol and pattern.meaning is Meaning.VIEW:
                    yield body.id, operands[0][1]
            yield from _results(call, body, program)


def _results(call: Call, caller: Body, program: Program) -> Iterator[tuple[str, int]]:
    callee = program.body(program.target(call).callee)
    for each in callee.instructions if callee is not None else ():
        if isinstance(each, Return) and callee is not None and each.value >= 0:
            if each.value < min(callee.parameter_count, len(call.operands)):
                yield caller.id, call.operands[each.value]
            elif callee.kind is not BodyKind.MODEL:
                yield callee.id, each.value


def _arguments(body: Body, parameter: int, program: Program) -> Iterator[tuple[str, int]]:
    """What the callers of a private method pass."""
    method = method_of(body.id)
    if "#" in body.id or not any(each.flags & PRIVATE for each in program.declarations(method)):
        return
    for caller in [program.body(each) for each in program.callers(body.id)]:
        for call in caller.instructions if caller is not None else ():
            if isinstance(call, Call) and call.method == method and caller is not None:
                yield from [(caller.id, value) for value in call.operands[parameter : parameter + 1]]


def _writers(field: Field, program: Program) -> list[Body]:
    """The bodies of the field's own class; for a lambda's capture, those around the lambda."""
    if field.name.startswith(CAPTURE_PREFIX) and "#" in field.owner:
        member, _, number = field.owner.rpartition("#")
        ids = [member, *[f"{member}#{earlier}" for earlier in range(int(number) if number.isdigit() else 0)]]
    else:
        symbol = program.class_symbol(field.owner)
        ids = [f"{field.owner}.{name}()V" for name in (INSTANCE_INITIALIZER, STATIC_INITIALIZER)]
        ids += [method.id for overloads in symbol.methods.values() for method in overloads] if symbol else []
    return [body for body in map(program.body, ids) if body is not None]
