"""A class's own `toString`, `hashCode`, `equals` and `compareTo`, where they plainly change something.

Models leave out the library's calls of these methods, which by their contract change nothing. That is not
assumed of one that sets a field itself, or in a method that it calls directly, other than to fill a cache.
"""

from __future__ import annotations

from typing import Final

from aliascope.analyses.heap.operands import cells, declared_types
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import OBJECT
from aliascope.ir.body import Body
from aliascope.ir.caches import cache_fills
from aliascope.ir.instructions import Call, Dispatch, Method, New, Return, Store, method_of
from aliascope.ir.program import Program

_OBJECT_METHODS: Final = (
    Method(OBJECT.name, "toString", "()Ljava/lang/String;"),
    Method(OBJECT.name, "hashCode", "()I"),
    Method(OBJECT.name, "equals", "(Ljava/lang/Object;)Z"),
    Method("java.lang.Comparable", "compareTo", "(Ljava/lang/Object;)I"),
    Method("java.util.Formattable", "formatTo", "(Ljava/util/Formatter;III)V"),
)
"""What a library may call on an argument that it takes as any `Object`."""
_FINALIZE: Final = Method(OBJECT.name, "finalize", "()V")


def object_methods(class_name: str, program: Program) -> list[str]:
    """The source methods that run for `_OBJECT_METHODS` on an object of this class."""
    declared = [each for each in _OBJECT_METHODS if program.is_subtype(class_name, each.owner)]
    callees = [program.exact_callee(class_name, each) for each in declared]
    return [each for each in callees if each and program.is_source(method_of(each).owner)]


def writing_object_methods(class_name: str, program: Program) -> frozenset[str]:
    return frozenset([each for each in object_methods(class_name, program) if _writes(each, program)])


def object_methods_given(body: Body, call: Call, program: Program) -> list[tuple[int, frozenset[str]]]:
    """The operands that a library takes as any object, and on which it may call a method that writes."""
    found: list[tuple[int, frozenset[str]]] = []
    is_resolved = call.dispatch not in (Dispatch.UNRESOLVED, Dispatch.FUNCTION)
    for position, declared in enumerate(declared_types(call) if is_resolved else ()):
        if declared.rstrip("[]") != OBJECT.name or (not position and call.dispatch is not Dispatch.STATIC):
            continue
        operand = call.operands[position]
        types = [
            body.types[each] for each in ([operand] if declared == OBJECT.name else cells(body, operand))
        ]
        methods = [program.cached(writing_object_methods, each) for each in types if program.is_source(each)]
        if any(methods):
            found.append((position, frozenset().union(*methods)))
    return found


def has_finalizer(class_name: str, program: Program) -> bool:
    """Whether the JVM may hand an object of this class to code of its own, once nothing else refers to it."""
    callee = program.exact_callee(class_name, _FINALIZE)
    body = program.body(callee) if callee and program.is_source(method_of(callee).owner) else None
    return body is not None and not all(isinstance(each, Return) for each in body.instructions)


def _writes(method_id: str, program: Program) -> bool:
    body = program.body(method_id)
    if body is None:
        return False
    helpers = [
        program.body(each.method.id)
        for each in body.instructions
        if isinstance(each, Call)
        and each.dispatch is not Dispatch.UNRESOLVED
        and each.method.name != CONSTRUCTOR
        and program.is_source(each.method.owner)
        and not (each.dispatch is Dispatch.VIRTUAL and isinstance(body.source(each.operands[0]), New | Call))
    ]
    return any(_sets_older_field(each, program) for each in (body, *helpers) if each is not None)


def _sets_older_field(body: Body, program: Program) -> bool:
    stores = [
        index
        for index, each in enumerate(body.instructions)
        if isinstance(each, Store) and each.field.owner and not isinstance(body.source(each.base), New)
    ]
    return bool(stores) and not cache_fills(body, program).keys() >= set(stores)
