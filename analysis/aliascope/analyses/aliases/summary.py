"""Callee summaries (Naeem and Lhoták, "Faster Alias Set Analysis Using Summaries", CC 2011, 3.1).

A summary says which parameters a method may put in the heap, and what it may return. Both are found by
following SSA definitions backwards, with no regard to the order of instructions.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple

from aliascope.analyses.signatures.analysis import SIGNATURES
from aliascope.analyses.signatures.classes import ParameterClass, ResultClass, parameter_class, result_class
from aliascope.analyses.signatures.signature import NEW, parameter_origin
from aliascope.frontend.symbols.types import is_reference
from aliascope.ir.body import Body
from aliascope.ir.fields import Field
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Constant,
    Copy,
    Effect,
    Load,
    New,
    Phi,
    Return,
    Store,
    Throw,
)
from aliascope.ir.program import Analysis, Program, TargetKind

_ALL: Final = -1


class AliasSummary(NamedTuple):
    escaping: int = 0
    """A bit for each parameter that may be stored, thrown or handed to unseen code."""
    returned: int = 0
    """A bit for each parameter that may be the result."""
    heap: bool = False
    """The result may be an object that was in the heap."""
    fresh: bool = False
    escaped: bool = False
    """A fresh result may have been stored before it was returned."""
    null: bool = False
    getter_of: Field | None = None
    """The field of the receiver, if returning it is all that the method does."""

    def escaping_operands(self, call: Call) -> list[int]:
        return [value for at, value in enumerate(call.operands) if self.escaping >> at & 1]

    def returned_operands(self, call: Call) -> list[int]:
        return [value for at, value in enumerate(call.operands) if self.returned >> at & 1]

    @property
    def returns_only_parameters(self) -> bool:
        return not (self.heap or self.fresh or self.null)


class AliasAnalysis(Analysis[AliasSummary, None]):
    def __init__(self) -> None:
        unknown = AliasSummary(_ALL, _ALL, heap=True, fresh=True, escaped=True, null=True)
        super().__init__("aliases", AliasSummary(), unknown)

    def analyse(self, body: Body, program: Program) -> tuple[AliasSummary, None]:
        definitions = body.definitions()
        stored = sources_of(_stored_values(body, program), body, definitions, program)
        results = [each.value for each in body.instructions if isinstance(each, Return)]
        returned = sources_of(results, body, definitions, program)
        summary = AliasSummary(_parameters(stored, body), _parameters(returned, body))
        for value in returned:
            if value >= body.parameter_count:
                made = result_of(body, definitions[value], program)
                summary = _union(
                    summary, made._replace(escaped=made.escaped or (made.fresh and value in stored))
                )
        return summary._replace(getter_of=field_returned(body)), None

    def given(self, method_id: str, program: Program) -> AliasSummary | None:
        """A library method that has no model is known by its effect signature."""
        if program.body(method_id) is not None:
            return None
        signature = program.summary(SIGNATURES, method_id)
        if signature.is_unknown:
            return self.unknown
        numbers = range(len(signature.parameters))
        returned = sum([1 << n for n in numbers if signature.origins & parameter_origin(n)])
        kind = result_class(signature)
        is_fresh = bool(signature.origins & NEW)
        kept = [n for n in numbers if parameter_class(signature, n) is not ParameterClass.BORROWED]
        escaping = [
            n for n in kept if is_fresh or parameter_class(signature, n) is not ParameterClass.RETURNED
        ]
        return AliasSummary(
            _ALL if signature.throws else sum([1 << n for n in escaping]),
            returned,
            heap=kind not in (ResultClass.FRESH, ResultClass.PARAMETER),
            fresh=is_fresh,
            escaped=kind is not ResultClass.FRESH,
            null=True,  # a signature does not rule it out
        )

    def widen(self, old: AliasSummary, new: AliasSummary, program: Program) -> AliasSummary:
        return _union(old, new)


ALIASES: Final = AliasAnalysis()


def summary_at(call: Call, program: Program) -> AliasSummary:
    return program.summary(ALIASES, program.target(call).callee)


def may_return_older(call: Call, program: Program) -> bool:
    """Whether an overrider may give an object that exists where the model makes one, as `skip(0)` does.

    The contracts of `clone` and of methods that give an array do ask for a new object.
    """
    is_copy = call.method.name == "clone" or ")[" in call.method.descriptor
    return not is_copy and program.target(call).kind is TargetKind.CONTRACT


def result_of(body: Body, index: int, program: Program) -> AliasSummary:
    """What an instruction may define its value to be, besides one of its operands."""
    instruction = body.instructions[index]
    if isinstance(instruction, Call):
        summary = summary_at(instruction, program)._replace(escaping=0, returned=0)
        is_open = summary.fresh and may_return_older(instruction, program)
        return summary._replace(heap=True) if is_open else summary
    if isinstance(instruction, New) and instruction.is_distinct:
        # A model need not say that it keeps a string, and a lambda that captures nothing is made once.
        if instruction.closure and not _captures(body, index):
            return AliasSummary(heap=True)
        return AliasSummary(fresh=True, escaped=program.is_immutable(instruction.type))
    if isinstance(instruction, Constant):
        return AliasSummary(null=True)
    return AliasSummary(heap=not isinstance(instruction, Copy | Phi))


def sources_of(values: Iterable[int], body: Body, definitions: list[int], program: Program) -> list[int]:
    """These values, and all from which a reference may have been copied into them."""
    found = dict.fromkeys([each for each in values if each != NO_VALUE and is_reference(body.types[each])])
    pending = list(found)
    while pending:
        index = definitions[pending.pop()]
        instruction = body.instructions[index] if index >= 0 else None
        copied: Iterable[int] = ()
        if isinstance(instruction, Copy | Phi):
            copied = instruction.uses()
        elif isinstance(instruction, Call):
            copied = summary_at(instruction, program).returned_operands(instruction)
        for value in copied:
            if value not in found and is_reference(body.types[value]):
                found[value] = None
                pending.append(value)
    return list(found)


def _captures(body: Body, index: int) -> bool:
    following = body.instructions[index + 1 : index + 2]
    return any(isinstance(each, Store) and each.base == body.instructions[index].dest for each in following)


def _stored_values(body: Body, program: Program) -> list[int]:
    stored: list[int] = []
    for instruction in body.instructions:
        if isinstance(instruction, Store | Throw):
            stored.append(instruction.value)
        elif isinstance(instruction, Effect):
            stored += instruction.operands
        elif isinstance(instruction, Call):
            stored += summary_at(instruction, program).escaping_operands(instruction)
    return stored


def _parameters(values: list[int], body: Body) -> int:
    return sum([1 << value for value in values if value < body.parameter_count])


def field_returned(body: Body) -> Field | None:
    if len(body.instructions) != 2 or not body.has_receiver:
        return None
    load, last = body.instructions
    if isinstance(load, Load) and load.base == 0 and isinstance(last, Return) and last.value == load.dest:
        return None if load.field.is_ghost else load.field
    return None


def _union(first: AliasSummary, second: AliasSummary) -> AliasSummary:
    return AliasSummary(
        first.escaping | second.escaping,
        first.returned | second.returned,
        first.heap or second.heap,
        first.fresh or second.fresh,
        first.escaped or second.escaped,
        first.null or second.null,
    )
