"""What a jar's method does with a resource or a collection, for protocols to see through code with no model.

The answers come from bytecode. They are witnesses rather than proofs: in doubt, a method keeps what it is
given and opens nothing, so that no warning follows.
"""

from __future__ import annotations

from typing import Final

from aliascope.analyses.signatures.compiled_program import CompiledProgram
from aliascope.analyses.signatures.tracing import RESULT, FieldPath, Tracer, Walk
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.ir.body import Body
from aliascope.ir.effects import EffectKind
from aliascope.ir.handling import Handling
from aliascope.ir.instructions import NO_VALUE, Call, Effect, New, Return, method_of

_OPENING: Final = (EffectKind.FILE, EffectKind.NETWORK, EffectKind.DATABASE_CONNECT)
_DESCRIPTOR: Final = "Ljava/io/FileDescriptor;"
"""A stream that is made from one opens nothing."""


class Handlings:
    """A `callee` is what `Program.target` or `Program.choices` gives for a library's method."""

    def __init__(self, program: CompiledProgram) -> None:
        self._program = program
        self._bodies: dict[str, Body | None] = {}
        self._handlings: dict[tuple[str, int], Handling] = {}
        self._openers: dict[str, bool] = {}

    def handling(self, callee: str, operand: int) -> Handling:
        """Operands count from 0, with the receiver or the new object first."""
        if (callee, operand) not in self._handlings:
            self._handlings[callee, operand] = self._find_handling(callee, operand)
        return self._handlings[callee, operand]

    def opens(self, callee: str) -> bool:
        """Whether closing what it returns or makes closes a file, socket or connection that it opened."""
        if callee not in self._openers:
            tracer = Tracer(self._program, self._bodies)
            paths = _Openings(tracer).of_choice(tracer.choices(callee))
            self._openers[callee] = any(_is_closed_with(tracer, callee, path) for path in paths)
        return self._openers[callee]

    def _find_handling(self, callee: str, operand: int) -> Handling:
        tracer = Tracer(self._program, self._bodies)
        handling, places = tracer.joined(tracer.choices(callee), operand, ())
        if Handling.CLOSES in handling:
            return handling
        for place, path in sorted(places):
            is_wrapped = place == _product(callee) and _is_closed_with(tracer, callee, path)
            handling |= Handling.WRAPS if is_wrapped else Handling.KEEPS
        return handling & ~Handling.WRAPS if Handling.KEEPS in handling else handling


def _product(method_id: str) -> int:
    """The place of what a method returns or constructs."""
    return 0 if method_of(method_id).name == CONSTRUCTOR else RESULT


def _is_closed_with(tracer: Tracer, callee: str, path: FieldPath) -> bool:
    """Whether closing the callee's product closes the object at this path below it."""
    if path and _product(callee) != RESULT:
        path = _in_class(path, method_of(callee).owner, tracer)
    return Handling.CLOSES in tracer.closing(path).handling


def _in_class(path: FieldPath, class_name: str, tracer: Tracer) -> FieldPath:
    return (
        (path[0]._replace(holder=class_name), *path[1:]) if path and tracer.program.home(class_name) else path
    )


class _Openings:
    """Finds the paths below a method's product at which it leaves a resource that nothing else holds."""

    def __init__(self, tracer: Tracer) -> None:
        self._tracer = tracer
        self._found: dict[str, list[FieldPath]] = {}

    def of_choice(self, callees: tuple[str, ...]) -> list[FieldPath]:
        return self._of(callees[0]) if len(callees) == 1 and callees[0] else []

    def _of(self, method_id: str) -> list[FieldPath]:
        if method_id not in self._found:
            self._found[method_id] = []  # what a recursive call sees
            self._found[method_id] = self._find(method_id)
        return self._found[method_id]

    def _find(self, method_id: str) -> list[FieldPath]:
        tracer, program = self._tracer, self._tracer.program
        if program.has_model(method_id):
            return [()] if _is_opener(program.body(method_id)) else []
        body = tracer.enter(method_id)
        if body is None:
            return []
        found: set[FieldPath] = set()
        for call in [each for each in body.instructions if isinstance(each, Call)]:
            is_new = call.method.name == CONSTRUCTOR
            value = call.operands[0] if is_new else call.dest
            if value == NO_VALUE or not tracer.is_closeable(body.types[value]):
                continue
            for path in self.of_choice(tracer.callees(call)):
                if value == 0 and _product(method_id) == 0:
                    found.add(path)  # `this(...)` or `super(...)`
                else:
                    start = _in_class(path, call.method.owner, tracer) if is_new else path
                    found.update(self._handed_out(body, value, start))
        return sorted(found)

    def _handed_out(self, body: Body, value: int, path: FieldPath) -> list[FieldPath]:
        handling, places = Walk(self._tracer, body).follow(value, path)
        is_only_holder = all(place == _product(body.id) for place, _ in places)
        is_free = is_only_holder and not handling & (Handling.KEEPS | Handling.CLOSES)
        return [below for _, below in places] if is_free else []


def _is_opener(model: Body | None) -> bool:
    """Whether a model makes a new object, with an effect that opening has."""
    if model is None or _DESCRIPTOR in model.id:
        return False
    if not any(isinstance(each, Effect) and each.kind in _OPENING for each in model.instructions):
        return False
    results = [model.source(each.value) for each in model.instructions if isinstance(each, Return)]
    return _product(model.id) == 0 or any(isinstance(each, New) and each.is_distinct for each in results)
