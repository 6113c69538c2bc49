"""The flow of shape graphs through one body.

The state is *partially disjunctive* (Marron, Lhoták and Banerjee, section 2): where control flow meets,
two graphs are joined if the same groups of variables point to the same nodes, and kept apart otherwise.

A callee's exceptional exits are not followed. A handler instead assumes the worst of all that the call
which threw could reach.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable
from typing import Final

from aliascope.analyses.contexts.domain import Calls, CallSite
from aliascope.analyses.contexts.liveness import Liveness, phi_moves
from aliascope.analyses.shapes.access import Access, fills_cells
from aliascope.analyses.shapes.folding import normalize
from aliascope.analyses.shapes.heap import Heap, clear, copy, join, narrow, point, rewire, size, targets
from aliascope.analyses.shapes.names import FIRST_OBJECT, PLAIN, UNKNOWN, Kind, Names, Sort
from aliascope.analyses.shapes.relevance import Relevance, stores_pointer
from aliascope.ir import instructions as ir
from aliascope.ir.body import Block, Body
from aliascope.ir.instructions import NO_VALUE

_MAX_MODELS: Final = 12
_UNHURRIED_SHARE: Final = 5
"""Once this part of the budget is spent, graphs are folded more coarsely."""


class Locals:
    """The roots of a body's values, and how long each is needed."""

    def __init__(
        self, names: Names, relevance: Relevance, body: Body, kept: int, looked_at: Iterable[int]
    ) -> None:
        wanted = kept | sum({1 << value for value in looked_at})
        needed, self.idle_calls = relevance.of_body(body, wanted)
        self.roots = [
            names.label(Sort.LOCAL, value) if value in needed else names.constant
            for value in range(len(body.types))
        ]
        self.liveness = Liveness(body, kept)
        self.definitions = body.definitions()
        self._dead: dict[int, frozenset[int]] = {}

    def dead(self, live: int) -> frozenset[int]:
        found = self._dead.get(live)
        if found is None:
            found = frozenset([root for value, root in enumerate(self.roots) if not live >> value & 1])
            self._dead[live] = found
        return found


class Flow:
    def __init__(
        self,
        access: Access,
        body: Body,
        locals_: Locals,
        calls: Calls[Heap],
        keeps_pointers: Callable[[ir.Call], bool],
    ) -> None:
        self._access = access
        self._names = access.names
        self._body = body
        self._locals = locals_
        self._roots = locals_.roots
        self._calls = calls
        self._looked_at = access.lookout.points.get(body.id, {})
        self._budget = access.budget
        self._keeps_pointers = keeps_pointers
        self._known: list[dict[frozenset[int], Heap]] = [{} for _ in body.blocks]
        self._arrived: dict[int, list[Heap]] = {}
        self._queue: list[int] = []
        self._exits: list[Heap] = []

    def run(self, state: list[Heap]) -> list[Heap]:
        """The graphs with which the body returns. Their roots include the kept values and the result."""
        dead = self._locals.dead(self._locals.liveness.at_start[0])
        self._send(0, [clear(heap, dead) for heap in state])
        while self._queue:
            number = heapq.heappop(self._queue)
            state = self._arrived.pop(number)
            if len(self._body.blocks[number].predecessors) > 1:
                state = self._absorb(self._known[number], state)
            self._run_block(number, state)
        return self._exits

    def _send(self, number: int, state: list[Heap]) -> None:
        if state:
            if number not in self._arrived:
                heapq.heappush(self._queue, number)
            self._arrived.setdefault(number, []).extend(state)

    def _absorb(self, known: dict[frozenset[int], Heap], state: list[Heap]) -> list[Heap]:
        """Join the graphs into those that are known. Gives the ones that grew."""
        names = self._names
        names.is_hurried = self._budget.spent > self._budget.limit // _UNHURRIED_SHARE
        grown: dict[frozenset[int], Heap] = {}
        for heap in state:
            self._budget.spend(size(heap))
            heap = normalize(names, heap)
            key = frozenset(
                [names.names[node].holders & names.locals for node in heap if node >= FIRST_OBJECT]
            )
            if key not in known and len(known) >= _MAX_MODELS:
                key = frozenset([-1])
            old = known.get(key)
            new = heap if old is None else join(old, heap)
            if new != old:
                known[key] = grown[key] = new
        return list(grown.values())

    def _run_block(self, number: int, state: list[Heap]) -> None:
        body = self._body
        block = body.blocks[number]
        count = len(state)
        for index in range(block.start, block.end):
            instruction = body.instructions[index]
            if not state or isinstance(instruction, ir.Phi):
                continue
            # In `left = left.simplify()`, what the store makes garbage must not be folded into what stays.
            if len(state) > count and not isinstance(instruction, ir.Copy | ir.Store | ir.Return):
                state = self._absorb({}, state)
                count = len(state)
            if index == block.end - 1 and block.handlers:
                self._raise(number, index, state)
            if isinstance(instruction, ir.Branch):
                for successor, outcome in zip(block.successors, (True, False), strict=True):
                    self._follow(number, successor, self._assume(state, instruction.value, outcome))
                return
            state = self._step(state, index, instruction)
        self._leave(number, block, state)

    def _leave(self, number: int, block: Block, state: list[Heap]) -> None:
        if block.start == block.end and block.handlers:
            for handler in block.handlers:
                self._follow(number, handler.block, state)
        for successor in dict.fromkeys(block.successors):
            self._follow(number, successor, state)

    def _raise(self, number: int, index: int, state: list[Heap]) -> None:
        instruction = self._body.instructions[index]
        operands = [self._roots[value] for value in instruction.uses()]
        if isinstance(instruction, ir.Throw):
            state = [self._access.escape(heap, operands) for heap in state]
        elif isinstance(instruction, ir.Call) and not self._keeps_pointers(instruction):
            state = [self._access.run_unseen_code(heap, operands) for heap in state]
        for handler in self._body.blocks[number].handlers:
            self._follow(number, handler.block, state)

    def _follow(self, source: int, target: int, state: list[Heap]) -> None:
        """Phis take their values all at once, so each is first given to a root of its own."""
        names, roots = self._names, self._roots
        live = self._locals.liveness.at_start[target]
        moves = [
            (roots[operand], names.label(Sort.LOCAL, ("phi", dest)), roots[dest])
            for dest, operand in phi_moves(self._body, source, target)
            if live >> dest & 1 and roots[dest] != names.constant
        ]
        dead = self._locals.dead(live) | {dest for _, _, dest in moves}
        arrivals: dict[int, tuple[int, ...]] = {carrier: (dest,) for _, carrier, dest in moves}
        moved: list[Heap] = []
        for heap in state:
            for operand, carrier, _ in moves:
                heap = copy(names, heap, operand, carrier)
            moved.append({node: rewire(inflow, arrivals) for node, inflow in clear(heap, dead).items()})
        self._send(target, moved)

    def _step(self, state: list[Heap], index: int, instruction: ir.Instruction) -> list[Heap]:
        if self._is_idle(index, instruction):
            self._show(state, index)
            return self._without_dead(state, index) if self._uses_root(instruction) else state
        if isinstance(instruction, ir.Call):
            after = self._calls.analyse_call(CallSite(self._body, index, instruction), state)
        elif isinstance(instruction, ir.Return):
            self._return(state, index, instruction)
            return []
        else:
            after = [changed for heap in state for changed in self._transfer(heap, index, instruction)]
        self._budget.spend(sum([size(heap) for heap in after]))
        self._show(after, index)
        return self._without_dead(after, index)

    def _show(self, state: list[Heap], index: int) -> None:
        for heap in state if index in self._looked_at else ():
            self._access.lookout.see(self._names, heap, self._roots[self._looked_at[index]])

    def _is_idle(self, index: int, instruction: ir.Instruction) -> bool:
        if isinstance(instruction, ir.Call):
            return index in self._locals.idle_calls
        if isinstance(instruction, ir.Store):
            return not stores_pointer(self._access.program, self._body, instruction)
        if isinstance(instruction, ir.Return):
            return False
        return instruction.dest == NO_VALUE or self._roots[instruction.dest] == self._names.constant

    def _uses_root(self, instruction: ir.Instruction) -> bool:
        return any(self._roots[value] != self._names.constant for value in instruction.uses())

    def _without_dead(self, state: list[Heap], index: int) -> list[Heap]:
        dead = self._locals.dead(self._locals.liveness.after[index])
        return [clear(heap, dead) for heap in state]

    def _return(self, state: list[Heap], index: int, instruction: ir.Return) -> None:
        dead = self._locals.dead(self._locals.liveness.after[index])
        for heap in state:
            if instruction.value != NO_VALUE:
                heap = copy(self._names, heap, self._roots[instruction.value], self._names.result)
            self._exits.append(clear(heap, dead))

    def _transfer(self, heap: Heap, index: int, instruction: ir.Instruction) -> list[Heap]:
        access, roots = self._access, self._roots
        if isinstance(instruction, ir.Store):
            if instruction.base == NO_VALUE:
                return [access.store_static(heap, instruction.field, roots[instruction.value])]
            return access.store(heap, roots[instruction.base], instruction.field, roots[instruction.value])
        dest, type_ = roots[instruction.dest], self._body.types[instruction.dest]
        if isinstance(instruction, ir.Load):
            if instruction.base == NO_VALUE:
                return [access.load_static(heap, dest, instruction.field)]
            loaded = access.load(heap, dest, roots[instruction.base], instruction.field)
            return [access.cast(each, dest, type_) for each in loaded]
        if isinstance(instruction, ir.Copy):
            return [access.cast(copy(self._names, heap, roots[instruction.value], dest), dest, type_)]
        if isinstance(instruction, ir.New):
            kind = Kind(instruction.type, instruction.closure)
            access.allocations.setdefault(kind, set()).add((self._body.id, index))
            is_rows = instruction.type.endswith("[]") and fills_cells(self._body, instruction.dest)
            return [access.allocate(heap, dest, kind, is_many=is_rows)]
        if isinstance(instruction, ir.Constant):
            return [heap if instruction.literal is None else point(heap, dest, PLAIN)]
        is_plain = isinstance(instruction, ir.Compute) and instruction.operator != "literal"
        return [point(heap, dest, PLAIN if is_plain else UNKNOWN)]

    def _definition(self, value: int) -> ir.Instruction | None:
        index = self._locals.definitions[value]
        return None if index < 0 else self._body.instructions[index]

    def _assume(self, state: list[Heap], condition: int, outcome: bool) -> list[Heap]:
        """Follows tests for null and for a class."""
        test = self._definition(condition)
        if not isinstance(test, ir.Compute):
            return state
        if test.operator == "!":
            return self._assume(state, test.operands[0], not outcome)
        if test.operator == "instanceof" and outcome:
            return [self._access.cast(heap, self._roots[test.operands[0]], test.type) for heap in state]
        if test.operator not in ("==", "!="):
            return state
        tested = [value for value in test.operands if self._definition(value) != ir.Constant(value, None)]
        if len(tested) != 1 or self._roots[tested[0]] == self._names.constant:
            return state
        root = self._roots[tested[0]]
        if outcome == (test.operator == "=="):
            return [narrow(heap, root, lambda _: False) for heap in state]
        return [heap for heap in state if targets(heap, root)]
