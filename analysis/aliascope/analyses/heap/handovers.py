"""Charges the code that a library object may run for a callee to the method that hands the object over.

A callee that takes an `Iterable` or a `Clock` knows only its contract, by which `hasNext` and `instant`
change nothing, so its summary has no trace of them. The method that passes the object knows more: its class,
the comparator that it keeps, or that a look-up reorders it. It cannot tell which of that code the callee
runs, so what the code writes is doubtful.
"""

from __future__ import annotations

from typing import Final

from aliascope.analyses.heap.calls import CallSite
from aliascope.analyses.heap.contracts import implementation_of, queries_of
from aliascope.analyses.heap.graph import Cause, members, union
from aliascope.analyses.heap.operands import handed_over
from aliascope.analyses.heap.sight import Sight
from aliascope.analyses.heap.summary import CACHE, COMPARATOR, DOUBTFUL, STATIC, Node, Summary, parameter
from aliascope.frontend.symbols.model import ABSTRACT, CONSTRUCTOR
from aliascope.frontend.symbols.types import OBJECT, names_in_descriptor
from aliascope.ir.body import Body
from aliascope.ir.effects import INPUTS
from aliascope.ir.fields import ELEMENTS, KEYS, POSITION, STRUCTURE, Field
from aliascope.ir.instructions import Call, Dispatch, Instruction, Method, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import TargetKind

_COMPARE: Final = Method("java.util.Comparator", "compare", "(Ljava/lang/Object;Ljava/lang/Object;)I")
_REORDERING: Final = ("get", "getOrDefault")
"""The queries of `LinkedHashMap` that count as an access."""


def changes_something(summary: Summary) -> bool:
    """Whether it does more than read, allocate and fill caches."""
    return bool(summary.effects - INPUTS or summary.escapes) or any(
        write.grade != CACHE for write in summary.writes
    )


class Handover:
    """One execution of a call or store, after its own transfer function."""

    def __init__(self, site: CallSite, body: Body, instruction: Instruction, operands: list[int]) -> None:
        self.result = 0
        """What the overrides of a modelled method return, beside what its contract does."""
        self._site = site
        self._graph = site.graph
        self._program = site.graph.program
        self._body = body
        self._instruction = instruction
        self._operands = operands
        self._consulted: set[tuple[int, Node]] = set()

    def run(self, sights: list[tuple[int, Sight]]) -> int:
        graph, instruction = self._graph, self._instruction
        if graph.custom:
            for position in handed_over(self._body, instruction, self._program):
                own = self._operands[position] & graph.custom
                for number in members(graph.held_by(self._operands[position], True) & graph.custom):
                    if not (own >> number & 1 and self._override(position, graph.nodes[number])):
                        self._consult(1 << number, graph.nodes[number])
        for position, sight in sights:
            operand = self._operands[position]
            if older := graph.viewed(operand) & ~graph.inside:
                self._allow_for(position, older, sight)
            if sight.held or sight.object_methods:
                self._allow_for_contents(operand, sight)
        if graph.ordered and isinstance(instruction, Call) and len(self._operands) > 1:
            self._compare(instruction)
        return self.result

    def _override(self, position: int, kind: Node) -> str:
        """The object's own code for the modelled method that is called on it. Empty if there is none."""
        call, program = self._instruction, self._program
        if position or not isinstance(call, Call) or call.dispatch is not Dispatch.VIRTUAL:
            return ""
        if kind.closure:
            declarations = program.declarations(call.method)
            return kind.closure if declarations and declarations[0].flags & ABSTRACT else ""
        exact = program.exact_callee(kind.type, call.method) if kind.is_exact else ""
        return exact if exact and exact in program.callbacks(kind.type) else ""

    def _allow_for(self, position: int, older: int, sight: Sight) -> None:
        site, call = self._site, self._instruction
        is_contract = isinstance(call, Call) and self._program.target(call).kind is TargetKind.CONTRACT
        for kind in sorted(sight.kinds):
            receivers = older if kind.closure else self._graph.of_type(older, kind.type)
            if not receivers:
                continue
            if receivers & self._operands[position] and (override := self._override(position, kind)):
                if is_contract:
                    self.result |= site.invoke_doubtfully(override, [receivers, *self._operands[1:]])
                continue
            self._consult(receivers, kind)
            for field in self._ghost_writes(position):
                for callee in implementation_of(kind, field, self._program, site.summary_of)[0]:
                    self._invoke_if_it_matters(callee, receivers)
        is_library_call = isinstance(call, Call) and self._is_modelled(call)
        if sight.is_access_ordered:
            if not is_library_call:
                site.write(older, STRUCTURE, DOUBTFUL, Cause(self._graph.site))
            elif isinstance(call, Call) and not position and call.method.name in _REORDERING:
                site.write(older, STRUCTURE, CACHE, Cause(self._graph.site))
        kept = sorted(sight.kept) if not is_library_call or self._takes_or_gives_object() else []
        if sight.is_unseen or any(changes_something(site.summary_of(each)) for each in kept):
            site.call_unknown(self._operands, Cause(self._graph.site))

    def _allow_for_contents(self, operand: int, sight: Sight) -> None:
        graph = self._graph
        contents = graph.load(operand, ELEMENTS) | graph.load(operand, KEYS)
        for kind in sorted(sight.held):
            if receivers := graph.of_type(contents & ~graph.inside, kind.type):
                self._consult(receivers, kind)
        for callee in sorted(sight.object_methods):
            receivers = graph.of_type(operand | contents, method_of(callee).owner)
            self._site.invoke_doubtfully(callee, [receivers, union(self._operands)])

    def _is_modelled(self, call: Call) -> bool:
        program = self._program
        return not program.is_source(call.method.owner) and program.body(call.method.id) is not None

    def _takes_or_gives_object(self) -> bool:
        """A call such as `size()` gives a kept function nothing to work on."""
        call = self._instruction
        assert isinstance(call, Call)
        return OBJECT.name in names_in_descriptor(call.method.descriptor) or len(call.operands) > 1

    def _ghost_writes(self, position: int) -> list[Field]:
        call = self._instruction
        callee = self._program.target(call).callee if isinstance(call, Call) else ""
        writes = self._site.summary_of(callee).writes if callee else frozenset()
        return sorted([field for node, field, _ in writes if field.is_ghost and node == parameter(position)])

    def _consult(self, receivers: int, kind: Node) -> None:
        """Run the object's code for the methods that its contract calls queries, and walk its iterators."""
        site, graph = self._site, self._graph
        if (receivers, kind) in self._consulted:
            return
        self._consulted.add((receivers, kind))
        queries, makers = queries_of(kind, self._program)
        for query in queries:
            self._invoke_if_it_matters(query, receivers)
        for maker in makers:
            graph.spend(20)
            cursors = site.invoke_doubtfully(maker, [receivers])
            site.write(cursors, POSITION, DOUBTFUL, Cause(graph.site))
            for number in members(cursors & graph.custom):
                self._consult(1 << number, graph.nodes[number])

    def _invoke_if_it_matters(self, callee: str, receivers: int) -> None:
        summary = self._site.summary_of(callee)
        if changes_something(summary) or summary.deferred:
            self._graph.spend(20)
            others = union(self._operands) & ~receivers
            takes_object = [type_ == OBJECT.name for type_ in _parameter_types(callee)]
            self._site.invoke_doubtfully(callee, [receivers, *[others if it else 0 for it in takes_object]])

    def _compare(self, call: Call) -> None:
        """A sorted collection's comparator also runs on what is only looked up in it."""
        graph, site = self._graph, self._site
        keepers = graph.held_by(union(self._operands), False) & graph.ordered
        if not keepers:
            return
        graph.run_lazily()
        called = union([1 << receiver for receiver, _ in graph.deferred])
        orders = union(
            [
                1 << number
                for number in members(graph.load(keepers, COMPARATOR))
                if (graph.custom | called) >> number & 1 or graph.nodes[number].kind == STATIC
            ]
        )
        keys = graph.load(keepers, ELEMENTS) | graph.load(keepers, KEYS)
        if not self._is_modelled(call):
            given = union(self._operands[call.method.name == CONSTRUCTOR :]) & ~keepers
            site.call_doubtfully(_COMPARE, [orders, *[keys | given | graph.reachable(given)] * 2])
            return
        types = names_in_descriptor(call.method.descriptor)[:-1]
        if call.dispatch is Dispatch.VIRTUAL:  # `list.removeAll(sorted)` looks up the list's elements
            keys |= graph.load(self._operands[0] & ~orders, ELEMENTS)
        if call.method.name == "equals":
            keys |= graph.load(self._operands[-1], ELEMENTS)
        for type_, given in zip(reversed(types), reversed(self._operands), strict=False):
            keys |= given if type_ == OBJECT.name else graph.load(given & ~orders, ELEMENTS)
        site.call_function(_COMPARE, [orders, keys, keys], Cause(graph.site))


def _parameter_types(callee: str) -> list[str]:
    parts = MethodId.parse(callee)
    return [] if parts.part else [*names_in_descriptor(parts.descriptor)[:-1]]
