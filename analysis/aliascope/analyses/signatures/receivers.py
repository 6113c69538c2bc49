"""Binds the calls in a jar's code whose receiver's class is evident.

A virtual signature joins all overriders, so one odd subclass spoils it for all. But the class is evident
for an object made here, for a constant, and for what a factory gives of either. Such a call is bound to the
code that runs, *specialised* to that class, in which `this` is evident in turn. So a template method sees
its own steps alone, and needs no hooks for them.

The evidence is read from code and never from signatures, so the call graph is known before any is inferred.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Final, TypeAlias

from cachetools import LRUCache

from aliascope.analyses.signatures.compiled_program import CompiledProgram
from aliascope.analyses.signatures.ids import plain, receiver_of, specialised
from aliascope.frontend.symbols.model import CONSTRUCTOR, FINAL
from aliascope.ir.body import Body
from aliascope.ir.fields import Field
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Copy,
    Dispatch,
    Instruction,
    Load,
    Method,
    New,
    Return,
    method_of,
)
from aliascope.ir.program import TargetKind

_FACTORY_DEPTH: Final = 3
_BODIES_HELD: Final = 256

_Evidence: TypeAlias = str | Field
"""What a value is: an object of exactly this class, or that of this `static final` field."""


class Receivers:
    def __init__(self, program: CompiledProgram) -> None:
        self._program = program
        self._results: dict[tuple[str, int], _Evidence | None] = {}
        self._bodies: LRUCache[str, Body | None] = LRUCache(_BODIES_HELD)

    def body(self, signature_id: str) -> Body | None:
        """What a static or specialised signature is inferred from."""
        body = self._unbound(plain(signature_id))
        if body is None or not self._program.may_specialise(body.id):
            return body
        code, _ = self._read(body, receiver_of(signature_id), _FACTORY_DEPTH)
        return replace(body, instructions=tuple(code))

    def returned_constant(self, signature_id: str) -> Field | None:
        """The `static final` field whose value the method always returns."""
        result = self._result_of(signature_id, _FACTORY_DEPTH)
        return result if isinstance(result, Field) else None

    def _unbound(self, method_id: str) -> Body | None:
        if method_id not in self._bodies:
            self._bodies[method_id] = self._program.body(method_id)
        return self._bodies[method_id]

    def _read(self, body: Body, own_class: str, depth: int) -> tuple[list[Instruction], dict[int, _Evidence]]:
        """The code with its calls bound, and what is evident of its values. Factories go `depth` deep."""
        known: dict[int, _Evidence] = {0: own_class} if own_class else {}
        code = list(body.instructions)
        for index, instruction in enumerate(code):
            found: _Evidence | None = None
            if isinstance(instruction, Call):
                if instruction.operands and instruction.operands[0] in known:
                    instruction = code[index] = self._bound(instruction, known[instruction.operands[0]])
                if (
                    depth
                    and instruction.dest != NO_VALUE
                    and self._program.home(body.types[instruction.dest])
                ):
                    kind, callee = self._program.target(instruction)
                    found = self._result_of(callee, depth - 1) if kind is TargetKind.DIRECT else None
            elif isinstance(instruction, New):
                found = None if instruction.closure else instruction.type
            elif isinstance(instruction, Load):
                is_constant = instruction.base == NO_VALUE and instruction.field.flags & FINAL
                found = instruction.field if is_constant else None
            elif isinstance(instruction, Copy):
                found = known.get(instruction.value)
            if found is not None:
                known[instruction.dest] = found
        return code, known

    def _bound(self, call: Call, receiver: _Evidence) -> Call:
        program = self._program
        has_receiver = call.dispatch in (Dispatch.VIRTUAL, Dispatch.SPECIAL)
        if not has_receiver or call.method.name == CONSTRUCTOR or not program.may_specialise(call.method.id):
            return call
        if call.dispatch is Dispatch.VIRTUAL and program.modelling.view_contract(call.method.id):
            return call  # a view is better known by its contract than by its code
        class_name = self._class_of(receiver)
        kind, callee = program.target(call)
        if not class_name or kind not in (TargetKind.DIRECT, TargetKind.OVERRIDERS):
            return call
        if kind is TargetKind.OVERRIDERS:
            callee = program.exact_callee(class_name, call.method)
        if not callee:
            return call
        owner, name, descriptor = method_of(callee)
        descriptor = specialised(descriptor, class_name) if program.may_specialise(callee) else descriptor
        return replace(call, dispatch=Dispatch.SPECIAL, method=Method(owner, name, descriptor))

    def _class_of(self, evidence: _Evidence) -> str:
        if isinstance(evidence, str):
            return evidence
        made = self._program.constant(evidence.owner, evidence.name)
        return made.type if isinstance(made, New) and not made.closure else ""

    def _result_of(self, signature_id: str, depth: int) -> _Evidence | None:
        if (signature_id, depth) not in self._results:
            method_id = plain(signature_id)
            body = self._unbound(method_id) if self._program.may_specialise(method_id) else None
            code, known = ([], {}) if body is None else self._read(body, receiver_of(signature_id), depth)
            results = {known.get(each.value) for each in code if isinstance(each, Return)}
            self._results[signature_id, depth] = results.pop() if len(results) == 1 else None
        return self._results[signature_id, depth]
