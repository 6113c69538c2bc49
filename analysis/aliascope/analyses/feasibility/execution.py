"""Runs instructions and edges on a symbolic state.

Where it must guess, it takes two things to be equal, or a thing to be unchanged. That may wrongly rule a
path out, which can hide a finding but never makes one.
"""

from __future__ import annotations

from aliascope.analyses.aliases.liveness import live_after_phis, phis_of
from aliascope.analyses.calls.policy import callee_of
from aliascope.analyses.feasibility.constraints import ONE, ORIGIN, ZERO, Sum, Term, Test
from aliascope.analyses.feasibility.footprints import Footprint, field_name, footprint_of
from aliascope.analyses.feasibility.meanings import DEMANDS, Meanings, meaning_of
from aliascope.analyses.feasibility.state import Cell, Round, State, Storage
from aliascope.analyses.feasibility.symbols import Symbols, cell_of
from aliascope.frontend.symbols.types import BOOLEAN, is_reference
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import ELEMENTS
from aliascope.ir.instructions import (
    NO_VALUE,
    Branch,
    Call,
    Compute,
    Constant,
    Copy,
    Dispatch,
    Instruction,
    Load,
    New,
    Phi,
    Store,
    Switch,
)
from aliascope.ir.program import Program


class Executor:
    """Each method changes the state that it is given, and says whether the path can go on."""

    def __init__(self, program: Program, is_about_iteration: bool) -> None:
        """A change during an iteration is a fault even in a loop that has nothing to go over yet."""
        self._is_about_iteration = is_about_iteration
        self.symbols = Symbols(program)
        self.meanings = Meanings(self.symbols)
        self._program = program
        self._functions: dict[Term, str] = {}
        """The body of each lambda that has been made."""

    def term(self, value: int, state: State) -> Term:
        if value not in state.values:
            state.values[value] = self.symbols.fresh()
        return state.values[value]

    def step(self, instruction: Instruction, body: Body, state: State) -> bool:
        if isinstance(instruction, Phi):
            return True
        operands = [self.term(value, state) for value in instruction.uses()]
        result: Term | None = None
        if isinstance(instruction, Call):
            if instruction.dispatch is Dispatch.VIRTUAL and not state.constraints.assume(operands[0], True):
                return False  # a call that returns had a receiver
            result = self._call(instruction, operands, body, state)
            if result is None:
                return False
        elif isinstance(instruction, Constant):
            result = Sum(ORIGIN, instruction.literal or 0)
        elif isinstance(instruction, Copy):
            result = operands[0]
        elif isinstance(instruction, Compute):
            result = self._compute(instruction, operands, body, state)
        elif isinstance(instruction, Load):
            result = self.symbols.load(instruction.field, tuple(operands), state)
        elif isinstance(instruction, Store):
            self._store(instruction, operands, state)
            self.presume_object(instruction.value, operands[-1] if operands else ZERO, body, state)
        elif isinstance(instruction, New):
            result = self.symbols.fresh()
            state.constraints.at_most(ONE, result)
            self._functions[result] = instruction.closure
        if instruction.dest != NO_VALUE:
            state.values[instruction.dest] = result or self.symbols.fresh()
        return True

    def presume_object(self, value: int, term: Term, body: Body, state: State) -> None:
        """What is stored or passed on untested is not null: a change that needs a null stays latent."""
        is_written = value != NO_VALUE and is_reference(body.types[value]) and body.kind is not BodyKind.MODEL
        if self._is_about_iteration and is_written and state.constraints.allows(term, True):
            state.constraints.assume(term, True)

    def interrupt(self, instruction: Instruction, body: Body, state: State) -> None:
        """The instruction throws, perhaps after it has done a part of its work."""
        if isinstance(instruction, Call):
            self._unknown_call(
                instruction, [self.term(each, state) for each in instruction.operands], body, state
            )

    def follow(self, body: Body, source: int, target: int, state: State) -> bool:
        """Go along an edge."""
        block = body.blocks[source]
        last = body.instructions[block.end - 1] if block.end > block.start else None
        if isinstance(last, Branch) and block.successors[0] != block.successors[1]:
            is_possible = state.constraints.assume(
                self.term(last.value, state), target == block.successors[0]
            )
        elif isinstance(last, Switch) and last.labels:
            is_possible = self._choose(last, block.successors.index(target), state)
        else:
            is_possible = True
        if not is_possible:
            return False
        position = body.blocks[target].predecessors.index(source)
        phis = phis_of(body, body.blocks[target])
        merged = {phi.dest: self.term(phi.operands[position], state) for phi in phis}
        if max(body.blocks[target].predecessors) >= target:
            merged = self._go_round(target, merged, source >= target, state)
        live = body.derived(_live_values)[target]
        state.values = {value: term for value, term in (state.values | merged).items() if live >> value & 1}
        return True

    def _choose(self, switch: Switch, position: int, state: State) -> bool:
        def test(label: Term) -> Term:
            return self.symbols.equality(self.term(switch.value, state), label, state)

        own = [test(self.symbols.label(each, state)) for each in switch.labels[position]]
        if not own:
            others = [self.symbols.label(each, state) for labels in switch.labels for each in labels]
            return all(state.constraints.assume(test(each), False) for each in others)
        possible = [each for each in own if state.constraints.allows(each, True)]
        if len(possible) == 1:
            return state.constraints.assume(possible[0], True)
        others = [self.symbols.label(each, state) for labels in switch.labels for each in labels]
        return bool(possible) and all(
            state.constraints.assume(test(each), False) for each in others if test(each) not in own
        )

    def _go_round(self, head: int, merged: dict[int, Term], is_again: bool, state: State) -> dict[int, Term]:
        """A second round stands for all later ones: what was counted up or down may have gone further."""
        last = state.rounds.get(head) if is_again else None
        if last is not None:
            state.forget(lambda cell: cell.storage is Storage.ANSWER)
            state.cells = {
                cell: self._widened(last.cells.get(cell, now), now, state)
                for cell, now in state.cells.items()
            }
            merged = {value: self._widened(last.merged[value], now, state) for value, now in merged.items()}
        state.rounds[head] = Round(state.cells.copy(), merged, last.visits if last else ())
        return merged

    def _widened(self, before: Term, now: Term, state: State) -> Term:
        if (
            not (isinstance(before, Sum) and isinstance(now, Sum))
            or before.symbol != now.symbol
            or before == now
        ):
            return now
        later = self.symbols.fresh()
        state.constraints.at_most(*((now, later) if before.offset < now.offset else (later, now)))
        return later

    def _compute(self, compute: Compute, operands: list[Term], body: Body, state: State) -> Term:
        if compute.operator != "more-cells":
            return self.symbols.compute(compute, operands, body, state)
        last = state.rounds.get(body.block_of(body.definitions()[compute.dest]))
        if last is not None and len(last.visits) > 1:
            return self.symbols.fresh()
        return Test("<", ZERO, self.symbols.length(operands[0], state))

    def _store(self, store: Store, operands: list[Term], state: State) -> None:
        owners = tuple(operands[: store.base != NO_VALUE])
        if store.field.is_ghost:
            for owner in owners if store.field != ELEMENTS else ():
                self.meanings.disturb(owner, state)
            return
        old = state.cells.get(cell_of(store.field, owners))
        if (
            isinstance(old, Sum)
            and operands[-1:] == [old.plus(1)]
            and state.constraints.allows(Test("<", old, ZERO), False)
        ):
            state.constraints.at_most(ZERO, old)  # what is counted up was not negative
        self._forget_fields(frozenset([field_name(store.field)]), state)
        if store.value != NO_VALUE:
            state.cells[cell_of(store.field, owners)] = operands[-1]

    def _forget_fields(self, names: frozenset[str], state: State) -> None:
        state.forget(
            lambda cell: (
                (cell.storage is Storage.FIELD and cell.name in names)
                or (cell.storage is Storage.ANSWER and not names.isdisjoint(self._footprint(cell.name).reads))
            )
        )

    def _call(self, call: Call, operands: list[Term], body: Body, state: State) -> Term | None:
        meaning = meaning_of(call, self._program)
        if meaning in DEMANDS:
            tests = [self.term(value, state) for value in call.operands if body.types[value] == BOOLEAN.name]
            return (
                ZERO if all(state.constraints.assume(each, DEMANDS[meaning]) for each in tests[:1]) else None
            )
        if meaning and not (meaning == "make-empty" and self._is_about_iteration):
            return self.meanings.apply(meaning, operands, state)
        return self._unknown_call(call, operands, body, state)

    def _unknown_call(self, call: Call, operands: list[Term], body: Body, state: State) -> Term:
        """A query answers as it did before, and so does a test in code that cannot be seen."""
        callee = self._functions.get(operands[0], "") if operands else ""
        callee = callee or callee_of(call, self._program)
        footprint = self._footprint(callee)
        given = [self._footprint(self._functions[each]) for each in operands if self._functions.get(each)]
        is_test = call.dest != NO_VALUE and body.types[call.dest] == BOOLEAN.name
        if all(each.is_query for each in given) and (
            footprint.is_query or (is_test and not footprint.is_seen)
        ):
            if call.dest == NO_VALUE:
                return ZERO
            return self.symbols.read(Cell(Storage.ANSWER, callee or call.method.id, tuple(operands)), state)
        for each in (footprint, *given):
            changed: list[Term] = []
            if each.changes_hidden_state or not each.is_seen:
                changed = [term for cell, term in state.cells.items() if cell.name in each.reads]
                changed += [
                    term
                    for value, term in zip(call.operands, operands, strict=True)
                    if not self._program.is_immutable(body.types[value])
                ]
            for term in changed:
                self.meanings.disturb(term, state)
            self._forget_fields(each.writes, state)
        return self.symbols.fresh()

    def _footprint(self, method_id: str) -> Footprint:
        return footprint_of(method_id, self._program)


def _live_values(body: Body) -> list[int]:
    bits = [1 << value for value in range(len(body.types))]
    return live_after_phis(body, bits, bits)
