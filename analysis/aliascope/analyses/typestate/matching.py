"""Finds the patterns that an instruction matches, and which values take which roles."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from aliascope.analyses.calls.expectations import is_only_recorded
from aliascope.analyses.typestate.protocol import NO_ROLE, Argument, Form, Pattern, Protocols
from aliascope.frontend.symbols.model import CONSTRUCTOR, Annotation
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import NO_VALUE, Call, Dispatch, Method, Store, method_of
from aliascope.ir.program import Program


class Match(NamedTuple):
    pattern: Pattern
    operands: tuple[tuple[int, int], ...]
    """Pairs of a role and a value."""
    result: int = NO_VALUE
    """What the call returns or constructs."""


def call_matches(call: Call, body: Body, protocols: Protocols, program: Program) -> list[Match]:
    """Those by annotation, then the others in the order of their files."""
    method = call.method
    if call.dispatch is Dispatch.UNRESOLVED:
        return []
    is_constructor = method.name == CONSTRUCTOR
    result = call.operands[0] if is_constructor else call.dest
    first = int(call.dispatch is not Dispatch.STATIC)
    found = [] if method.owner.startswith("java.") else _annotated(call, first, result, protocols, program)
    for pattern in protocols.for_method(program.ancestors(call.receiver_type or method.owner), method.name):
        if is_constructor and method.owner not in pattern.types and _has_code(method.id, program):
            continue
        if not is_constructor and not _is_declared_by(pattern, method, program):
            continue
        if (pattern.receiver != NO_ROLE and not first) or (pattern.result != NO_ROLE and result == NO_VALUE):
            continue
        receiver = () if pattern.receiver == NO_ROLE else ((pattern.receiver, call.operands[0]),)
        for operands in _bind(pattern.arguments, call.operands[first:], body, program):
            found.append(Match(pattern, receiver + operands, result))
    return [] if found and is_only_recorded(call, body, program) else found


def store_matches(store: Store, protocols: Protocols) -> list[Match]:
    patterns = [each for each in protocols.by_form[Form.GHOST_WRITE] if store.field.name in each.names]
    return [Match(pattern, ((pattern.receiver, store.base),)) for pattern in patterns]


def entry_matches(body: Body, protocols: Protocols, program: Program) -> list[Match]:
    if body.kind not in (BodyKind.METHOD, BodyKind.CONSTRUCTOR) or body.parameter_count == body.has_receiver:
        return []
    return [
        Match(pattern, (), value)
        for declaration in program.declarations(method_of(body.id))[:1]
        for value, annotations in enumerate(declaration.parameter_annotations, body.has_receiver)
        for pattern in _named(annotations, Form.ANNOTATED_PARAMETER, protocols)
    ]


def _is_declared_by(pattern: Pattern, method: Method, program: Program) -> bool:
    """A library's pattern means the library's methods, not one of the workspace that has a like name."""
    if not program.is_source(method.owner) or any(map(program.is_source, pattern.types)):
        return True
    return not all(program.is_source(each.owner) for each in program.declarations(method))


def _has_code(method_id: str, program: Program) -> bool:
    body = program.body(method_id)
    return body is not None and body.kind is not BodyKind.MODEL


def _annotated(call: Call, first: int, result: int, protocols: Protocols, program: Program) -> list[Match]:
    found: list[Match] = []
    for declaration in program.declarations(call.method):
        if declaration.annotations and result != NO_VALUE:
            patterns = _named(declaration.annotations, Form.ANNOTATED_RESULT, protocols)
            found += [Match(pattern, (), result) for pattern in patterns]
        for value, marks in zip(call.operands[first:], declaration.parameter_annotations, strict=False):
            patterns = _named(marks, Form.ANNOTATED_ARGUMENT, protocols)
            found += [Match(pattern, ((pattern.receiver, value),)) for pattern in patterns]
    return found


def _named(annotations: tuple[Annotation, ...], form: Form, protocols: Protocols) -> list[Pattern]:
    names = {annotation.simple_name for annotation in annotations}
    return [pattern for pattern in protocols.by_form[form] if not names.isdisjoint(pattern.names)]


def _bind(
    wanted: tuple[Argument, ...], values: tuple[int, ...], body: Body, program: Program
) -> Iterator[tuple[tuple[int, int], ...]]:
    """Each way in which the values fit."""
    if not wanted:
        if not values:
            yield ()
    elif wanted[0].is_rest:
        for skipped in range(len(values) + 1):
            yield from _bind(wanted[1:], values[skipped:], body, program)
    elif values:
        types, role, _ = wanted[0]
        if not types or not types.isdisjoint(program.ancestors(body.types[values[0]])):
            bound = () if role == NO_ROLE else ((role, values[0]),)
            for rest in _bind(wanted[1:], values[1:], body, program):
                yield bound + rest
