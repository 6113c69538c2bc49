"""Which calls and values of a body matter to its shape graphs.

Numeric code reads many pointers only to get at numbers: `pos.value(0)` changes no pointer, so neither the
call nor the load of `pos` need be followed. The points-to summaries tell which callees are like that.
"""

from __future__ import annotations

from collections.abc import Collection
from enum import IntEnum

from aliascope.analyses.heap.analysis import HEAP
from aliascope.analyses.heap.effect_service import is_cheap_to_prove
from aliascope.analyses.shapes.access import is_tracked
from aliascope.ir import instructions as ir
from aliascope.ir.body import Body
from aliascope.ir.effects import EffectKind
from aliascope.ir.instructions import NO_VALUE
from aliascope.ir.program import Program, TargetKind


class Footprint(IntEnum):
    """What a call may do to its caller's graph."""

    INERT = 0
    """It can only add new objects, which lead to no older one."""
    READS = 1
    """It changes no pointer of an older object, but its result may lead to one."""
    CHANGES = 2


class Relevance:
    def __init__(self, program: Program, leads: Collection[str], is_frugal: bool) -> None:
        """`leads` are the methods that lead to a watched one, whose calls always matter."""
        self._program = program
        self._leads = leads
        self._is_frugal = is_frugal
        self._has_hidden_callers = any(_overrides_library(program, lead) for lead in sorted(leads))
        self._footprints: dict[str, Footprint] = {"": Footprint.CHANGES}

    def may_lead(self, callee: str) -> bool:
        """Any method may lead to a `toString` or a `compare`, by handing its object to a library."""
        return self._has_hidden_callers or callee in self._leads

    def footprint(self, callee: str) -> Footprint:
        known = self._footprints.get(callee)
        if known is None:
            known = self._footprints[callee] = self._read_summary(callee)
        return known

    def is_inert(self, callee: str) -> bool:
        return self.footprint(callee) is Footprint.INERT

    def of_body(self, body: Body, kept: int) -> tuple[set[int], set[int]]:
        """The values that matter, among them the bit set `kept`, and the indexes of the calls that do not."""
        pending = [value for value in range(len(body.types)) if kept >> value & 1]
        idle: set[int] = set()
        for index, instruction in enumerate(body.instructions):
            if isinstance(instruction, ir.Call) and self._matters_only_for_result(instruction):
                idle.add(index)
            elif self._uses_pointers(body, instruction):
                pending += instruction.uses()
        needed: set[int] = set()
        definitions = body.definitions()
        while pending:
            value = pending.pop()
            if value not in needed and is_tracked(self._program, body.types[value]):
                needed.add(value)
                if (index := definitions[value]) >= 0:
                    idle.discard(index)
                    pending += body.instructions[index].uses()
        return needed, idle

    def passes_on(self, body: Body, parameter: int) -> list[tuple[str, int]] | None:
        """The callees' parameters that get this one. None if the body itself needs its pointers."""
        found: list[tuple[str, int]] = []
        for use in [body.instructions[index] for index in body.users()[parameter]]:
            if isinstance(use, ir.Call) and use.dispatch in (ir.Dispatch.SPECIAL, ir.Dispatch.STATIC):
                found += [(use.method.id, at) for at, each in enumerate(use.operands) if each == parameter]
            elif not isinstance(use, ir.Load | ir.Store) or is_tracked(self._program, use.field.type):
                return None
        return found

    def _matters_only_for_result(self, call: ir.Call) -> bool:
        kind, callee = self._program.target(call)
        if kind is not TargetKind.DIRECT and kind is not TargetKind.OVERRIDERS:
            return False
        if not self._program.is_source(call.method.owner):
            return False
        if any(self.may_lead(choice) for choice in self._program.choices(callee)):
            return False
        return self.footprint(callee) is not Footprint.CHANGES

    def _uses_pointers(self, body: Body, instruction: ir.Instruction) -> bool:
        """Whether its operands matter even if its result does not."""
        if isinstance(instruction, ir.Store):
            return stores_pointer(self._program, body, instruction)
        if isinstance(instruction, ir.Compute):
            return instruction.operator in ("==", "!=", "instanceof")
        return not isinstance(instruction, ir.Load | ir.Copy | ir.Phi)

    def _read_summary(self, callee: str) -> Footprint:
        program = self._program
        if self._is_frugal and not program.cached(is_cheap_to_prove, callee):
            return Footprint.CHANGES
        summary = program.summary(HEAP, callee)
        if (
            summary.is_unknown
            or summary.escapes
            or summary.deferred
            or not summary.effects.isdisjoint((EffectKind.UNKNOWN, EffectKind.THREAD))
            or not all(edge.source.is_inside for edge in summary.inside_edges)
            # Cells only gain pointers, and each that they gain is an edge of the summary.
            or any(not it.field.is_ghost and is_tracked(program, it.field.type) for it in summary.writes)
        ):
            return Footprint.CHANGES
        handled = [*summary.returned, *summary.thrown, *[edge.target for edge in summary.inside_edges]]
        if all(node.is_inside for node in handled):
            return Footprint.INERT
        may_throw_older = bool(summary.thrown) and not (
            all(node.is_inside for node in summary.thrown)
            and all(edge.target.is_inside for edge in summary.inside_edges)
        )
        return Footprint.CHANGES if may_throw_older else Footprint.READS


def _overrides_library(program: Program, method: str) -> bool:
    return any(not program.is_source(each.owner) for each in program.declarations(ir.method_of(method)))


def stores_pointer(program: Program, body: Body, store: ir.Store) -> bool:
    """A number or a string that goes into a cell changes nothing, since any cell may hold one."""
    if store.value == NO_VALUE or not is_tracked(program, store.field.type):
        return False
    return not store.field.is_ghost or is_tracked(program, body.types[store.value])
