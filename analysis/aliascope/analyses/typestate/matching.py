"""Finds the patterns that an instruction matches, and which values take which roles."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple

from aliascope.analyses.calls.expectations import is_only_recorded
from aliascope.analyses.typestate.protocol import NO_ROLE, Argument, Form, Meaning, Pattern, Protocols
from aliascope.frontend.symbols.model import CONSTRUCTOR, Annotation
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.handling import Handling
from aliascope.ir.instructions import NO_VALUE, Call, Dispatch, Method, Store, method_of
from aliascope.ir.program import Program, TargetKind
from aliascope.library.models.hierarchy import is_platform

_CLOSEABLE: Final = "java.lang.AutoCloseable"
_PASSING_CLOSE_ON: Final = Handling.WRAPS | Handling.CLOSES
_KEEPING: Final = (Meaning.VIEW, Meaning.HOLDER)


class Match(NamedTuple):
    pattern: Pattern
    operands: tuple[tuple[int, int], ...]
    """Pairs of a role and a value."""
    result: int = NO_VALUE
    """What the call returns or constructs."""


def call_matches(call: Call, body: Body, protocols: Protocols, program: Program) -> list[Match]:
    """Those by annotation, then the others in the order of their files. One view or holder counts at most."""
    method = call.method
    if call.dispatch is Dispatch.UNRESOLVED:
        return []
    is_constructor = method.name == CONSTRUCTOR
    result = call.operands[0] if is_constructor else call.dest
    first = int(call.dispatch is not Dispatch.STATIC)
    is_jdks = method.owner.startswith("java.")
    found = [] if is_jdks else _annotated(call, first, result, protocols, program)
    for pattern in protocols.for_method(program.ancestors(call.receiver_type or method.owner), method.name):
        if is_constructor and method.owner not in pattern.types and _has_code(method.id, program):
            continue
        if not is_constructor and not _is_declared_by(pattern, method, program):
            continue
        if (pattern.receiver != NO_ROLE and not first) or (pattern.result != NO_ROLE and result == NO_VALUE):
            continue
        if pattern.is_ignored and call.dest != NO_VALUE and body.users()[call.dest]:
            continue
        receiver = () if pattern.receiver == NO_ROLE else ((pattern.receiver, call.operands[0]),)
        for operands in _bind(pattern.arguments, call.operands[first:], body, program):
            match = Match(pattern, receiver + operands, result)
            if pattern.meaning not in _KEEPING or not _is_kept_already(match, found):
                found.append(match)
    if not is_jdks:
        found += _obliged(call, body, protocols, program)
        if is_compiled(call, program):
            found = _corrected(found, call, body, protocols, program)
    return [] if found and is_only_recorded(call, body, program) else found


def is_compiled(call: Call, program: Program) -> bool:
    """Whether it calls a jar's method that has no model."""
    owner = call.method.owner
    if call.dispatch is Dispatch.UNRESOLVED or is_platform(owner) or program.is_source(owner):
        return False
    kind, callee = program.target(call)
    return kind is not TargetKind.FUNCTION and bool(callee) and program.body(callee) is None


def compiled_matches(
    call: Call, position: int, body: Body, protocols: Protocols, program: Program
) -> list[Match]:
    """For each protocol, the first pattern that fits what the bytecode does with one operand."""
    value, found = call.operands[position], []
    ancestors = program.ancestors(body.types[value])
    patterns = [
        each for each in protocols.by_form[Form.COMPILED_ARGUMENT] if not each.types.isdisjoint(ancestors)
    ]
    if not patterns or is_only_recorded(call, body, program):
        return []
    handling = program.handling(program.target(call).callee, position)
    result = call.operands[0] if call.method.name == CONSTRUCTOR else call.dest
    for protocol in dict.fromkeys([each.protocol for each in patterns if Handling.KEEPS not in handling]):
        fitting = [each for each in patterns if each.protocol is protocol and each.handling in handling]
        found += [Match(each, ((each.receiver, value),), result) for each in fitting[:1]]
    return found


def typed_matches(form: Form, value: int, body: Body, protocols: Protocols, program: Program) -> list[Match]:
    """Those of a returned value, or of the result of a call that cannot be seen."""
    ancestors = program.ancestors(body.types[value])
    return [
        Match(each, ((each.receiver, value),)) if form is Form.RETURNED else Match(each, (), value)
        for each in protocols.by_form[form]
        if not each.types.isdisjoint(ancestors)
    ]


def obligations_of(class_name: str, protocols: Protocols, program: Program) -> tuple[str, ...]:
    """The methods that an annotation such as `@MustCall` lists for a class or one of its supertypes."""
    return () if class_name.startswith("java.") else program.cached(_obligations, (protocols, class_name))


def _obligations(key: tuple[Protocols, str], program: Program) -> tuple[str, ...]:
    protocols, class_name = key
    names = [each for each in sorted(program.ancestors(class_name)) if not each.startswith("java.")]
    return tuple(
        method
        for symbol in map(program.class_symbol, names)
        for annotation in (symbol.annotations if symbol else ())
        if _named((annotation,), Form.OBLIGED_OBJECT, protocols)
        for method in annotation.get("value")
    )


def _obliged(call: Call, body: Body, protocols: Protocols, program: Program) -> list[Match]:
    method = call.method
    if method.name == CONSTRUCTOR:
        is_new = body.source(call.operands[0]) is not None
        if is_new and obligations_of(method.owner, protocols, program):
            return [Match(each, (), call.operands[0]) for each in protocols.by_form[Form.OBLIGED_OBJECT]]
    elif len(call.operands) == 1 and call.dispatch is not Dispatch.STATIC:
        is_listed = method.name in obligations_of(call.receiver_type or method.owner, protocols, program)
        patterns = protocols.by_form[Form.OBLIGED_CALL] if is_listed else []
        return [Match(each, ((each.receiver, call.operands[0]),)) for each in patterns]
    return []


def _corrected(
    found: list[Match], call: Call, body: Body, protocols: Protocols, program: Program
) -> list[Match]:
    """A jar's class that does not pass `close` on is no wrapper. Its factory may open what it returns."""
    callee, is_constructor = program.target(call).callee, call.method.name == CONSTRUCTOR
    result = call.operands[0] if is_constructor else call.dest
    if result == NO_VALUE or not program.is_subtype(body.types[result], _CLOSEABLE):
        return found
    if is_constructor:
        found = [
            each
            for each in found
            if each.pattern.meaning is not Meaning.VIEW
            or call.method.owner in each.pattern.types
            or program.handling(callee, call.operands.index(each.operands[0][1])) & _PASSING_CLOSE_ON
        ]
    described = {each.pattern.protocol for each in found if each.pattern.result != NO_ROLE}
    patterns = [each for each in protocols.by_form[Form.COMPILED_RESULT] if each.protocol not in described]
    return found + [Match(each, (), result) for each in patterns if program.opens(callee)]


def _is_kept_already(match: Match, found: list[Match]) -> bool:
    return any(
        each.pattern.protocol is match.pattern.protocol
        and each.pattern.meaning in _KEEPING
        and each.operands == match.operands
        for each in found
    )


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
