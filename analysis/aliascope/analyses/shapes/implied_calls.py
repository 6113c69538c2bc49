"""The calls of `toString`, `hashCode`, `equals` and `compareTo` that library code may make.

Models leave these calls out, since they are assumed to change nothing. But one that leads to a watched
method adds to the graphs that this method sees, so it is noted here, and analysed as a start of its own.
An object that has become unknown is left to `ShapeRun`, which starts its methods with unknown arguments.
"""

from __future__ import annotations

from collections.abc import Container

from aliascope.analyses.heap.object_methods import object_methods
from aliascope.analyses.shapes.folding import normalize
from aliascope.analyses.shapes.heap import Heap, clear, copy, join, narrow, roots, successors, targets
from aliascope.analyses.shapes.names import FIRST_OBJECT, Kind, Names, Sort, slot_of
from aliascope.ir.program import Program


class ImpliedCalls:
    def __init__(self, program: Program, names: Names, leads: Container[str]) -> None:
        self._program = program
        self._names = names
        self._leads = leads
        self._methods: dict[Kind, list[str]] = {}
        self._entries: dict[str, Heap] = {}
        self._pending: dict[str, None] = {}

    def pop(self) -> tuple[str, Heap] | None:
        """A method whose entry has grown since it was last given, with that entry."""
        if not self._pending:
            return None
        method, _ = self._pending.popitem()
        return method, self._entries[method]

    def note(self, heap: Heap, arguments: list[int]) -> None:
        """A library method gets these roots. It may call their objects, and whatever is in their cells."""
        names = self._names
        if not any(self._methods_of(node) for node in heap):
            return
        slots, nodes = list(arguments), []
        edges = successors(heap)
        for slot in slots:
            for node in targets(heap, slot):
                if node not in nodes:
                    nodes.append(node)
                    labels = {label for label, _ in edges.get(node, ()) if names.sorts[label] is Sort.CELLS}
                    slots += [slot_of(node, label) for label in sorted(labels)]
        for method in sorted({method for node in nodes for method in self._methods_of(node)}):
            known = self._entries.get(method, {})
            grown = join(known, self._entry(heap, slots, method))
            if grown != known:
                self._entries[method] = grown
                self._pending[method] = None

    def _entry(self, heap: Heap, slots: list[int], method: str) -> Heap:
        """The receiver and the argument may each be the target of any of the slots."""
        names, body = self._names, self._program.body(method)
        assert body is not None
        handed = names.label(Sort.BAG, "handed to a library")
        dropped = frozenset([root for root in roots(heap) if names.sorts[root] is not Sort.STATIC])
        for slot in slots:
            heap = copy(names, heap, slot, handed)
        heap = clear(heap, dropped)
        for position in range(body.parameter_count):
            heap = copy(names, heap, handed, names.label(Sort.LOCAL, position))
        heap = narrow(heap, names.label(Sort.LOCAL, 0), lambda node: method in self._methods_of(node))
        return normalize(names, clear(heap, frozenset([handed])))

    def _methods_of(self, node: int) -> list[str]:
        return self.methods_of_kind(self._names.kind(node)) if node >= FIRST_OBJECT else []

    def methods_of_kind(self, kind: Kind) -> list[str]:
        """Those of its `object_methods` that lead to a watched one."""
        program = self._program
        found = self._methods.get(kind)
        if found is None:
            callees = object_methods(kind.type, program) if program.is_source(kind.type) else []
            found = self._methods[kind] = [
                it for it in callees if it in self._leads and program.body(it) is not None
            ]
        return found
