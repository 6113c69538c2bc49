"""Which callees a walk of a method enters, and what it allows for where it does not.

A model is a contract. Where an object with code of its own is near, that code may run instead of the
contract's, or in any later call of the library, so the walk enters no model there.
"""

from __future__ import annotations

from typing import Final

from aliascope.analyses.aliases.fields import ANYTHING, can_change
from aliascope.analyses.aliases.memory import Memory, Run
from aliascope.analyses.aliases.objects import NO_NUMBER, NULL, OUTSIDE, PLAIN, Allocation, Objects, Value
from aliascope.analyses.aliases.summary import ALIASES
from aliascope.analyses.heap.contracts import OBJECT_QUERIES, contract_of, queries_of
from aliascope.analyses.heap.graph import members, union
from aliascope.analyses.heap.queries import bounded_summary
from aliascope.analyses.heap.sight import Sight
from aliascope.analyses.heap.summary import (
    BOOKKEEPING,
    COMPARATOR,
    INSIDE,
    PARAMETER,
    RETAINED,
    Node,
    Summary,
)
from aliascope.frontend.symbols.model import ABSTRACT, CONSTRUCTOR
from aliascope.ir.body import INSTANCE_INITIALIZER, Body, BodyKind
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import FORWARDING
from aliascope.ir.instructions import Call, Dispatch, Effect, Load, New, Store, Throw, method_of
from aliascope.ir.program import Program, TargetKind, is_workspace_code

_LONGEST_CALLEE: Final = 150
_MOST_CHOICES: Final = 4
_STREAM: Final = "java.util.stream.BaseStream"
_INTERRUPTED: Final = "java.lang.InterruptedException"
_KEPT: Final = (COMPARATOR, RETAINED)


class Callees:
    def __init__(self, objects: Objects, program: Program) -> None:
        self._objects = objects
        self._program = program

    def callee(self, call: Call, operands: list[Value]) -> str:
        """What the call runs on these operands. Empty if that is not known."""
        program = self._program
        kind, callee = program.target(call)
        if call.dispatch is not Dispatch.VIRTUAL or kind is TargetKind.DIRECT:
            return callee
        receivers = operands[0].objects & ~NULL
        if not receivers or receivers & OUTSIDE:
            return callee
        exact = {self._run_by(self._objects.allocations[bit], call) for bit in members(receivers)}
        return (exact.pop() or callee) if len(exact) == 1 else callee

    def body_to_enter(self, callee: str, operands: list[Value], memory: Memory) -> Body | None:
        program = self._program
        body = program.body(callee) if callee and len(program.choices(callee)) <= _MOST_CHOICES else None
        if body is None or body.kind is BodyKind.BYTECODE or len(body.instructions) > _LONGEST_CALLEE:
            return None
        if body.parameter_count != len(operands):
            return None
        if body.kind is not BodyKind.MODEL:
            return body
        reached = memory.reachable(union([operand.objects for operand in operands]))
        may_run_code = reached & self._objects.with_code or (
            memory.kept_code and reached & memory.exposed & ~(NULL | PLAIN)
        )
        is_stream = body.has_receiver and program.is_subtype(body.types[0], _STREAM)
        return body if body.derived(_only_moves_contents) and not (may_run_code or is_stream) else None

    def pass_over(
        self, call: Call, callee: str, operands: list[Value], sights: list[Sight], memory: Memory
    ) -> None:
        """Allow for all that a callee which is not entered may do."""
        objects, program = self._objects, self._program
        memory.expose(union([operand.objects for operand in operands]))
        kept = objects.code_of(memory.exposed)
        for sight in sights:
            kept += sight.code(program)
        has_known_functions = False
        if callee and not is_workspace_code(callee, program) and program.body(callee) is not None:
            summary = bounded_summary(callee, program)
            has_known_functions = self._calls_only_lambdas(summary, operands)
            memory.is_concurrent |= EffectKind.THREAD in summary.effects
            keeps = summary.deferred and any(edge.field in _KEPT for edge in summary.inside_edges)
            if (keeps and not has_known_functions) or self._is_on_foreign_stream(call, operands):
                kept.append("")
        memory.kept_code |= frozenset(kept)
        runs = frozenset([Run(callee, has_known_functions), *[Run(each) for each in memory.kept_code]])
        memory.allow_for(ANYTHING if waits(call) or Run("") in runs else runs, memory.exposed, can_change)
        if call.method.name in (CONSTRUCTOR, INSTANCE_INITIALIZER) and operands:
            memory.allow_for(runs, operands[0].objects, lambda field: not can_change(field))

    def result(self, key: int, type_: str, callee: str, operands: list[Value], memory: Memory) -> Value:
        """What a callee returns that was passed over. `key` tells the call from all others."""
        summary = self._program.summary(ALIASES, callee) if callee else ALIASES.unknown
        returned = [operand for at, operand in enumerate(operands) if summary.returned >> at & 1]
        if summary.heap:
            return Value(NO_NUMBER, memory.exposed)
        objects = union([operand.objects for operand in returned]) | (NULL if summary.null else 0)
        if summary.fresh:
            made = self._objects.allocate(key, Allocation(type_))
            if is_workspace_code(callee, self._program):
                self._objects.unseen |= made
            memory.exposed |= made
            objects |= made | PLAIN
        numbers = {operand.number for operand in returned}
        is_copy = summary.returns_only_parameters and len(numbers) == 1
        return Value(numbers.pop() if is_copy else NO_NUMBER, objects)

    def _run_by(self, receiver: Allocation, call: Call) -> str:
        program = self._program
        if receiver.closure:
            declarations = program.declarations(call.method)
            is_function = bool(declarations) and bool(declarations[0].flags & ABSTRACT)
            return receiver.closure if is_function and call.method.name not in OBJECT_QUERIES else ""
        if not (receiver.is_exact and program.is_source(receiver.type)):
            return ""
        exact = program.exact_callee(receiver.type, call.method)
        return exact if exact and program.is_source(method_of(exact).owner) else ""

    def _calls_only_lambdas(self, summary: Summary, operands: list[Value]) -> bool:
        """Whether every function that a model calls is one whose code the walk has seen."""
        for call in summary.deferred:
            if call.receiver.kind != PARAMETER or call.receiver.path:
                return False
            if operands[int(call.receiver.root)].objects & ~(self._objects.with_code | NULL):
                return False
        return True

    def _is_on_foreign_stream(self, call: Call, operands: list[Value]) -> bool:
        """A stream that was put together elsewhere may hold any function."""
        types = (
            [call.receiver_type] if call.dispatch is Dispatch.VIRTUAL else [call.method.owner] * len(operands)
        )
        return any(
            operand.objects & self._objects.unseen and self._program.is_subtype(type_, _STREAM)
            for operand, type_ in zip(operands, types, strict=False)
        )


def waits(call: Call) -> bool:
    """Whether it may wait for another thread, and so come to see what that thread wrote."""
    return _INTERRUPTED in call.throws


def overrides_model(made: Allocation, program: Program) -> bool:
    """Whether it has code of its own for a method that callers know by a model, as a lambda's `iterator`."""
    if made.closure:
        return any(queries_of(Node(INSIDE, "", (), made.type, made.closure), program))
    return any(contract_of(callback, program) for callback in program.callbacks(made.type))


def _only_moves_contents(model: Body) -> bool:
    """Whether it runs no code, makes no view, keeps no function and takes no lock."""
    for instruction in model.instructions:
        if isinstance(instruction, Call | Effect | Throw) or (
            isinstance(instruction, New) and instruction.closure
        ):
            return False
        if isinstance(instruction, Load | Store):
            field = instruction.field
            if field in FORWARDING or field in _KEPT or field in BOOKKEEPING:
                return False
    return True
