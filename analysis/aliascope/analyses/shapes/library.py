"""The effect of a library model on a shape graph: the built-in group of Algorithm 1.

One statement of a model may stand for many of the real method, as `this.elements = other.elements`
does, and `a | b` may mean both. So a model runs in place, on one graph, with no regard for its branches.
Its variables are bags of pointers, its stores only add, and each call is repeated until nothing is new.
"""

from __future__ import annotations

from aliascope.analyses.contexts.domain import Calls, CallSite
from aliascope.analyses.shapes.access import Access, fills_cells
from aliascope.analyses.shapes.folding import normalize
from aliascope.analyses.shapes.heap import Heap, clear, copy, join, point, size, targets
from aliascope.analyses.shapes.names import PLAIN, UNKNOWN, Kind, Sort
from aliascope.ir import instructions as ir
from aliascope.ir.body import Body
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import ELEMENTS, FORWARDING, KEYS
from aliascope.ir.instructions import NO_VALUE


def bag(access: Access, body: Body, value: int) -> int:
    if not access.is_tracked(body.types[value]):
        return access.names.constant
    return access.names.label(Sort.BAG, (body.id, value))


class ModelRun:
    def __init__(self, access: Access, body: Body, calls: Calls[Heap]) -> None:
        self._access = access
        self._names = access.names
        self._body = body
        self._calls = calls
        self._budget = access.budget
        self._bags = [bag(access, body, value) for value in range(len(body.types))]
        self._made: set[int] = set()

    def apply(self, heap: Heap, arguments: list[int], dest: int | None) -> Heap:
        names, body = self._names, self._body
        for own, argument in zip(self._bags[: body.parameter_count], arguments, strict=False):
            if own != names.constant:
                heap = copy(names, heap, argument, own)
        heap = self._run_once(heap)
        if any(p >= number for number, block in enumerate(body.blocks) for p in block.predecessors):
            heap = normalize(names, heap)
            while (grown := join(heap, normalize(names, self._run_once(heap)))) != heap:
                heap = grown
        for instruction in body.instructions:
            if isinstance(instruction, ir.Return) and instruction.value != NO_VALUE and dest is not None:
                heap = copy(names, heap, self._bags[instruction.value], dest)
        return clear(heap, frozenset(self._bags))

    def _run_once(self, heap: Heap) -> Heap:
        for index, instruction in enumerate(self._body.instructions):
            self._budget.spend(size(heap))
            if isinstance(instruction, ir.Call):
                heap = self._call(heap, CallSite(self._body, index, instruction))
            elif isinstance(instruction, ir.Store):
                heap = self._store(heap, instruction)
            elif isinstance(instruction, ir.Effect):
                if instruction.kind in (EffectKind.THREAD, EffectKind.UNKNOWN):
                    heap = self._access.run_unseen_code(heap, [self._bags[v] for v in instruction.operands])
            elif instruction.dest != NO_VALUE and self._bags[instruction.dest] != self._names.constant:
                heap = self._define(heap, instruction, self._bags[instruction.dest])
        return heap

    def _define(self, heap: Heap, instruction: ir.Instruction, dest: int) -> Heap:
        access = self._access
        if isinstance(instruction, ir.New):
            if dest in self._made and not self._is_in_loop(instruction):
                return heap
            self._made.add(dest)
            kind = Kind(instruction.type, instruction.closure, False)
            return access.allocate(heap, dest, kind, is_many=fills_cells(self._body, instruction.dest))
        if isinstance(instruction, ir.Load):
            if instruction.base == NO_VALUE:
                return point(heap, dest, UNKNOWN)
            return access.load_weakly(heap, dest, self._bags[instruction.base], instruction.field)
        if isinstance(instruction, ir.Copy | ir.Phi):
            for operand in instruction.uses():
                heap = copy(self._names, heap, self._bags[operand], dest)
            return heap
        return point(heap, dest, PLAIN) if isinstance(instruction, ir.Compute) else heap

    def _is_in_loop(self, instruction: ir.Instruction) -> bool:
        blocks = self._body.blocks
        index = self._body.definitions()[instruction.dest]
        return any(
            head.start <= index < blocks[latch].end
            for number, head in enumerate(blocks)
            for latch in head.predecessors
            if latch >= number
        )

    def _store(self, heap: Heap, store: ir.Store) -> Heap:
        if store.value == NO_VALUE:
            return heap
        access, value = self._access, self._bags[store.value]
        if store.base == NO_VALUE:
            return access.escape(heap, [value])
        if store.field.is_ghost and store.field not in (ELEMENTS, KEYS):
            access.expose(targets(heap, value))  # such as a comparator, which is called later
        # `Arrays.fill` puts one argument in many cells, and a base that was read may be many objects.
        body = self._body
        is_read = store.base >= body.parameter_count and self._bags[store.base] not in self._made
        may_repeat = is_read or (not body.has_receiver and store.value < body.parameter_count)
        for _ in range(2 if may_repeat and store.field not in FORWARDING else 1):
            heap = access.store_weakly(heap, self._bags[store.base], store.field, value)
        return heap

    def _call(self, heap: Heap, site: CallSite) -> Heap:
        names = self._names
        heap = normalize(names, heap)
        while True:
            grown = heap
            for after in self._calls.analyse_call(site, [heap]):
                grown = join(grown, normalize(names, after))
            if grown == heap:
                return heap
            heap = grown
