"""What a body shows without any inference: which code its calls run, and which of its parts do not matter."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from aliascope.analyses.signatures.signature import LOADS, PEEKS, READ, READ_BEYOND, STORES, Signature
from aliascope.frontend.symbols.model import FINAL, ClassSymbol
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import (
    ANY_FUNCTION,
    NO_VALUE,
    Call,
    Copy,
    Dispatch,
    Instruction,
    Load,
    Method,
    New,
    Return,
    Store,
)
from aliascope.ir.program import Limits, Target, TargetKind
from aliascope.ir.traits import Trait


class Surroundings(Protocol):
    """The part of a `Program` that inference needs."""

    @property
    def limits(self) -> Limits: ...

    def traits(self, method_id: str) -> frozenset[Trait]: ...

    def target(self, call: Call) -> Target: ...

    def exact_callee(self, class_name: str, method: Method) -> str: ...

    def choices(self, callee: str) -> tuple[str, ...]: ...

    def callbacks(self, class_name: str) -> tuple[str, ...]: ...

    def body(self, method_id: str) -> Body | None: ...

    def constant(self, class_name: str, field: str) -> Instruction | None: ...

    def is_immutable(self, erased: str) -> bool: ...

    def class_symbol(self, name: str) -> ClassSymbol | None: ...


def is_exact(new: New, body: Body) -> bool:
    return new.is_distinct and not new.closure and body.kind is not BodyKind.MODEL


def call_targets(body: Body, program: Surroundings) -> dict[int, Target]:
    """By instruction. A call on a constant, or on an object made here, goes straight to its code."""
    receivers: dict[int, New | Load] = {}
    targets: dict[int, Target] = {}
    for index, instruction in enumerate(body.instructions):
        if isinstance(instruction, Call):
            is_function = instruction.dispatch is Dispatch.FUNCTION
            target = Target(TargetKind.FUNCTION, "") if is_function else program.target(instruction)
            source = None if target.kind is TargetKind.DIRECT else receivers.get(instruction.operands[0])
            callee = "" if source is None else _evident_callee(source, instruction, target.kind, program)
            targets[index] = Target(TargetKind.DIRECT, callee) if callee else target
        elif isinstance(instruction, New):
            if is_exact(instruction, body):
                receivers[instruction.dest] = instruction
        elif isinstance(instruction, Load):
            if instruction.base == NO_VALUE and instruction.field.flags & FINAL:
                receivers[instruction.dest] = instruction
        elif isinstance(instruction, Copy) and instruction.value in receivers:
            receivers[instruction.dest] = receivers[instruction.value]
    return targets


def _evident_callee(source: New | Load, call: Call, kind: TargetKind, program: Surroundings) -> str:
    if isinstance(source, Load) and kind is TargetKind.CONTRACT:
        return ""
    made = source if isinstance(source, New) else program.constant(*source.field[:2])
    if not isinstance(made, New):
        return ""
    if made.closure:
        return made.closure if kind is TargetKind.FUNCTION else ""
    callee = program.exact_callee(
        made.type, call.method if call.dispatch is Dispatch.VIRTUAL else ANY_FUNCTION
    )
    return callee if kind is TargetKind.OVERRIDERS or callee in program.callbacks(made.type) else ""


def callees_of(body: Body, program: Surroundings) -> list[str]:
    """All that the inference of this body, or of a caller, may ask for. An unknown callee is empty."""
    found = [
        callee for kind, callee in call_targets(body, program).values() if kind is not TargetKind.FUNCTION
    ]
    for instruction in body.instructions:
        if isinstance(instruction, New):
            if instruction.closure:
                found.append(instruction.closure)
            elif is_exact(instruction, body) and program.callbacks(instruction.type):
                found += filter(None, [program.exact_callee(instruction.type, ANY_FUNCTION)])
    return found


def unread_arrays(
    body: Body, targets: dict[int, Target], signature_of: Callable[[str], Signature]
) -> set[int]:
    """The new arrays whose cells go nowhere, as with most varargs. Unifying them only loses precision."""
    arrays = {each.dest for each in body.instructions if isinstance(each, New) and each.type.endswith("[]")}
    for index, instruction in enumerate(body.instructions) if arrays else ():
        if isinstance(instruction, Store):
            arrays.discard(instruction.value)
        elif isinstance(instruction, Call) and targets[index].kind in (
            TargetKind.DIRECT,
            TargetKind.CONTRACT,
        ):
            for position, operand in enumerate(instruction.operands):
                if operand in arrays and not _only_looks_at(signature_of(targets[index].callee), position):
                    arrays.remove(operand)
        else:
            arrays.difference_update(instruction.uses())
    return arrays


def _only_looks_at(signature: Signature, position: int) -> bool:
    if position >= len(signature.parameters):
        return False
    number = signature.parameters[position].region
    if number < 0:
        return True
    region = signature.regions[number]
    is_shared = (
        number == signature.result
        or [slot.region for slot in signature.parameters].count(number) > 1
        or any(edge.target == number for each in signature.regions for edge in each.edges)
    )
    is_kept = any(edge.uses != PEEKS and edge.uses & (LOADS | STORES) for edge in region.edges)
    return not (is_shared or is_kept or region.flags & ~(READ | READ_BEYOND))


def failing_instructions(body: Body) -> set[int]:
    """Those from which the method can only throw."""
    returning = [
        number
        for number, block in enumerate(body.blocks)
        if block.end > block.start and isinstance(body.instructions[block.end - 1], Return)
    ]
    seen = set(returning)
    for number in returning:  # grows while it is walked
        fresh = [each for each in body.blocks[number].predecessors if each not in seen]
        returning += fresh
        seen.update(fresh)
    failing = [block for number, block in enumerate(body.blocks) if seen and number not in seen]
    return {index for block in failing for index in range(block.start, block.end)}
