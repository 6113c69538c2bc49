"""Infers a method's static signature by unification (Cherem and Rugina, section 3).

One pass over the body unifies cells. An instruction is run again only if the origins of its operands grow
around a loop. What depends on a cell's whole contents is then settled, and `export` makes the signature.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Final

from aliascope.analyses.signatures.constraints import ANY_STORED, Constraints, Value
from aliascope.analyses.signatures.embedding import embed
from aliascope.analyses.signatures.evidence import (
    Surroundings,
    call_targets,
    failing_instructions,
    is_exact,
    unread_arrays,
)
from aliascope.analyses.signatures.export import export
from aliascope.analyses.signatures.settling import settle
from aliascope.analyses.signatures.signature import (
    ESCAPED,
    NEW,
    READ,
    SHARED,
    STATIC,
    UNKNOWN_SIGNATURE,
    UNSEEN,
    Made,
    Signature,
)
from aliascope.frontend.symbols.model import PROTECTED, PUBLIC
from aliascope.frontend.symbols.types import is_reference
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.caches import cache_fills
from aliascope.ir.constants import is_empty_array
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import BACKING, CACHE, COMPARATOR, DEFINITE, ELEMENTS, KEYS, Field
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Catch,
    Copy,
    Effect,
    Instruction,
    Load,
    New,
    Phi,
    Return,
    Store,
    Throw,
)
from aliascope.ir.program import TargetKind

_ANY_EXCEPTION: Final = Made("java.lang.Throwable")
_RELEVANT: Final = frozenset([Call, Load, Store, New, Copy, Phi, Return, Throw, Catch, Effect])


def infer(
    body: Body,
    program: Surroundings,
    signature_of: Callable[[str], Signature],
    is_modelled: Callable[[str], bool] | None = None,
) -> Signature:
    """`is_modelled` says whether models describe a class's objects, so that its real fields may be unset."""
    constraints = _Inference(body, program, signature_of, is_modelled).run()
    if constraints is None or not settle(constraints, program, signature_of):
        return UNKNOWN_SIGNATURE
    return export(constraints, program.limits)


class _Inference:
    def __init__(
        self,
        body: Body,
        program: Surroundings,
        signature_of: Callable[[str], Signature],
        is_modelled: Callable[[str], bool] | None,
    ) -> None:
        self._body = body
        self._program = program
        self._signature_of = signature_of
        self._is_modelled = is_modelled
        tracked = {type_: not program.is_immutable(type_) for type_ in dict.fromkeys(body.types)}
        self._tracked = [tracked[type_] for type_ in body.types]
        self._constraints = Constraints(self._tracked[: body.parameter_count])
        self._values: list[Value | None] = [None] * len(body.types)
        self._values[: body.parameter_count] = self._constraints.parameters
        self._classes: dict[int, str] = {}
        """The class of each value that a callee allocated."""
        self._targets = call_targets(body, program)
        self._unread = unread_arrays(body, self._targets, signature_of)
        self._fills = cache_fills(body, program)
        if any(isinstance(instruction, Catch) for instruction in body.instructions):
            self._constraints.caught = self._constraints.allocate(_ANY_EXCEPTION)[0]

    def run(self) -> Constraints | None:
        """None if that takes more work than the budget allows."""
        body, cells = self._body, self._constraints.cells
        relevant = [index for index, each in enumerate(body.instructions) if type(each) in _RELEVANT]
        has_loop = any(max(block.predecessors, default=-1) >= at for at, block in enumerate(body.blocks))
        seen: dict[int, list[int]] = {}
        work, is_settled = 0, False
        while not is_settled:
            is_settled = True
            for index in relevant:
                instruction = body.instructions[index]
                if has_loop:
                    origins = [self._origins(value) for value in instruction.uses()]
                    if seen.get(index) == origins:
                        continue
                    seen[index], is_settled = origins, False
                self._constraints.best_grade = CACHE if index in self._fills else DEFINITE
                self._define(instruction.dest, self._execute(instruction, index))
            work += len(relevant)
            if work + len(cells.all) > self._program.limits.method_work:
                return None
        self._constraints.best_grade = DEFINITE
        return self._constraints

    def _origins(self, value: int) -> int:
        known = self._values[value]
        return -1 if known is None else known[1]

    def _define(self, dest: int, value: Value | None) -> None:
        if value is None or dest == NO_VALUE or not self._tracked[dest]:
            return
        known = self._values[dest]
        if known is not None:
            self._constraints.cells.unify(known[0], value[0])
            value = value[0], value[1] | known[1]
        self._values[dest] = value

    def _operand(self, value: int) -> Value | None:
        return None if value == NO_VALUE else self._values[value]

    def _execute(self, instruction: Instruction, index: int) -> Value | None:
        constraints = self._constraints
        if isinstance(instruction, Call):
            return self._call(instruction, index)
        if isinstance(instruction, Load):
            return self._load(instruction)
        if isinstance(instruction, Store):
            self._store(instruction)
        elif isinstance(instruction, New):
            return constraints.allocate(
                Made(instruction.type, instruction.closure, is_exact(instruction, self._body))
            )
        elif isinstance(instruction, Copy):
            if instruction.value in self._classes:
                self._classes[instruction.dest] = self._classes[instruction.value]
            return self._values[instruction.value]
        elif isinstance(instruction, Phi):
            for operand in instruction.operands:
                self._define(instruction.dest, self._values[operand])
        elif isinstance(instruction, Return):
            constraints.return_(self._operand(instruction.value))
        else:
            return self._execute_rare(instruction)
        return None

    def _execute_rare(self, instruction: Instruction) -> Value | None:
        constraints = self._constraints
        operands = [value for number in instruction.uses() if (value := self._values[number]) is not None]
        if isinstance(instruction, Effect):
            if instruction.kind is EffectKind.UNKNOWN:
                return constraints.call_unknown(operands)
            constraints.effects.add(instruction.kind)
            for operand in operands if instruction.kind is EffectKind.THREAD else ():
                constraints.escape(operand, ESCAPED | SHARED)
            return constraints.of_top(UNSEEN)
        for exception in operands:
            constraints.throw(exception)
            if constraints.caught is not None:
                constraints.receive(constraints.caught, exception)
        return None if constraints.caught is None else (constraints.caught, ANY_STORED)

    def _is_hidden(self, field: Field) -> bool:
        """Whether the field may hold what this analysis has not seen stored there."""
        if field.is_ghost or field.flags & (PUBLIC | PROTECTED) or self._body.kind is BodyKind.MODEL:
            return False
        return field.owner == "?" or (self._is_modelled is not None and self._is_modelled(field.owner))

    def _load(self, load: Load) -> Value | None:
        constraints = self._constraints
        if load.base == NO_VALUE:
            if not self._tracked[load.dest] or is_empty_array(load.field, self._program.constant):
                return None
            return constraints.of_top(UNSEEN if load.field.owner == "?" else STATIC)
        base = self._values[load.base]
        if base is None:
            return None if self._tracked[load.base] else constraints.of_top(UNSEEN)
        base[0].find().flags |= READ
        if not self._tracked[load.dest]:
            return None
        if not self._is_hidden(load.field):
            return constraints.load(base, load.field)
        constraints.escape(base)
        return constraints.of_top(UNSEEN)

    def _store(self, store: Store) -> None:
        constraints, field, value = self._constraints, store.field, self._operand(store.value)
        base = constraints.of_top(STATIC) if store.base == NO_VALUE else self._values[store.base]
        if field.owner == "?":
            constraints.call_unknown([base, value])
        elif base is None:
            if value is not None and not self._tracked[store.base]:
                constraints.escape(value)
        elif store.base != NO_VALUE and self._is_hidden(field):
            constraints.write(base, field, DEFINITE)
            if value is not None and (value[1] != NEW or is_reference(field.type.rstrip("[]"))):
                constraints.escape(value)
                constraints.store(base, BACKING, constraints.of_top(UNSEEN))
        else:
            constraints.write(base, field, DEFINITE)
            if value is not None and store.base not in self._unread:
                constraints.store(base, field, value)

    def _call(self, call: Call, index: int) -> Value | None:
        constraints, program = self._constraints, self._program
        arguments = [self._values[operand] for operand in call.operands]
        kind, callee = self._targets[index]
        if kind is TargetKind.FUNCTION:
            function = arguments[0]
            return None if function is None else constraints.call_function(function, arguments[1:])
        if kind is TargetKind.OVERRIDERS and call.operands[0] in self._classes:
            exact = program.exact_callee(self._classes[call.operands[0]], call.method)
            callee = exact if exact in program.choices(callee) else callee
        if kind is TargetKind.CONTRACT and arguments[0] is not None:
            self._show_to_comparator(arguments[0], arguments[1:])
        signature = self._signature_of(callee)
        if signature.origins == NEW:
            made = signature.regions[signature.result].made
            if len(made) == 1 and made[0].is_exact:
                self._classes[call.dest] = made[0].type
        if EffectKind.LOG in signature.effects and self._is_building_failure(index):
            signature = replace(signature, effects=signature.effects - {EffectKind.LOG})
        return embed(constraints, signature, arguments)

    def _show_to_comparator(self, collection: Value, arguments: list[Value | None]) -> None:
        """A sorted collection's comparator runs on what is only looked up, as it does on the contents."""
        edges = collection[0].find().edges
        if collection[1] & NEW and COMPARATOR in edges:
            for field in [each for each in (ELEMENTS, KEYS) if each in edges]:
                for argument in filter(None, arguments):
                    self._constraints.store((collection[0], NEW), field, argument)

    def _is_building_failure(self, index: int) -> bool:
        """What a library logs while it builds an exception is not charged to every caller of its checks."""
        return self._body.kind is BodyKind.BYTECODE and index in failing_instructions(self._body)
