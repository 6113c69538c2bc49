"""Whether a collection's iterator notices a change, as far as its class can be known."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from aliascope.analyses.fields.sources import Source, SourceKind, sources_of
from aliascope.frontend.symbols.model import ABSTRACT, INTERFACE
from aliascope.frontend.symbols.types import NULL
from aliascope.ir.body import Body
from aliascope.ir.instructions import NO_VALUE, Call, Method, Return, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program

FAILURE: Final = "java.util.ConcurrentModificationException"
_ITERATOR: Final = Method("java.lang.Iterable", "iterator", "()Ljava/util/Iterator;")
_ENTRIES: Final = Method("java.util.Map", "entrySet", "()Ljava/util/Set;")
_NEXT: Final = Method("java.util.Iterator", "next", "()Ljava/lang/Object;")
_DEPTH: Final = 2


def never_fails_fast(class_name: str, program: Program) -> bool:
    """Whether its iterator runs over a copy, has no check and wraps none, is a jar's own or is not found."""
    symbol = program.class_symbol(class_name)
    if symbol is None:
        return not (
            class_name.endswith("]") or class_name == NULL.name or MethodId.parse(class_name).is_function
        )
    is_map = program.is_subtype(class_name, _ENTRIES.owner)
    factory = program.exact_callee(class_name, _ENTRIES if is_map else _ITERATOR)
    owner = method_of(factory).owner
    if not factory or owner.startswith("java."):
        return False
    body = program.body(factory) if program.is_source(owner) else None
    if body is None:
        return not program.is_source(owner) and _is_concrete(class_name, program)
    results = _results(body, program)
    if is_snapshot(results, program):
        return True
    made = [each.type for each in results if each.kind is SourceKind.NEW and program.is_source(each.type)]
    if is_map:  # its entry set has the iterator
        return bool(made) and all(never_fails_fast(each, program) for each in made if each != class_name)
    steps = [program.body(program.exact_callee(each, _NEXT)) for each in made]
    return bool(steps) and not any(each is None or _may_fail(each, program, _DEPTH) for each in steps)


def is_snapshot(sources: Iterable[Source], program: Program) -> bool:
    """Whether each is a library's collection that the method has just made, or a view of one."""
    found = [each for each in sources if each.kind is not SourceKind.NULL]
    return bool(found) and all(
        is_snapshot([inner for _, inner in each.behind], program)
        if each.behind
        else each.kind in (SourceKind.NEW, SourceKind.LIBRARY) and not program.is_source(each.type)
        for each in found
    )


def _results(body: Body, program: Program) -> list[Source]:
    values = [each.value for each in body.instructions if isinstance(each, Return) and each.value != NO_VALUE]
    return [source for value in values for source in sources_of(body, value, program)]


def _is_concrete(class_name: str, program: Program) -> bool:
    symbol = program.class_symbol(class_name)
    return symbol is not None and not symbol.flags & (ABSTRACT | INTERFACE)


def _may_fail(body: Body, program: Program, depth: int) -> bool:
    if not program.is_source(method_of(body.id).owner):
        return True
    for call in [each for each in body.instructions if isinstance(each, Call)]:
        owner = call.method.owner
        if owner == FAILURE or (not program.is_source(owner) and program.is_subtype(owner, _NEXT.owner)):
            return True
        callee = program.body(call.method.id) if depth and program.is_source(owner) else None
        if callee is not None and _may_fail(callee, program, depth - 1):
            return True
    return False
