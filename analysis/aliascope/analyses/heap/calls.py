"""Calls: choosing callees from the receiver's nodes, and applying their summaries (Sălcianu 4.4).

A summary is applied by executing its edges on the caller's graph under a *node map*, which takes each
callee node to the caller nodes that it stands for. Each call site has its own copies of the callee's
inside nodes. A deferred call in the summary is a further call at the same site.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from aliascope.analyses.heap.constants import constant_function, library_class, maker_of, makes_only_tables
from aliascope.analyses.heap.contracts import OBJECT_QUERIES, Yield, implementation_of, readers_of
from aliascope.analyses.heap.field_functions import table_functions
from aliascope.analyses.heap.graph import Cause, PointsToGraph, members, union
from aliascope.analyses.heap.plan import Plan, plan_of
from aliascope.analyses.heap.summary import (
    ANY_CLASS,
    DOUBTFUL,
    NO_EFFECT,
    REACHABLE,
    RESULT,
    STATIC,
    UNSEEN,
    Node,
    Summary,
    is_generic,
)
from aliascope.analyses.signatures.ids import specialised
from aliascope.frontend.symbols.model import ABSTRACT
from aliascope.ir.effects import INPUTS, EffectKind
from aliascope.ir.fields import ELEMENTS, KEYS, POSITION, SUPPRESSED, Field
from aliascope.ir.instructions import ANY_FUNCTION, Call, Dispatch, Method
from aliascope.ir.program import Program, TargetKind

_MOST_CALLBACKS: Final = 12
"""Where more of an object's own methods could stand behind one access, it counts as unknown code."""


class _Activation:
    """One callee at one call site."""

    __slots__ = ("arguments", "is_lazy", "is_running", "node_map", "raised", "result", "updates")

    def __init__(self, node_map: list[int], is_lazy: bool) -> None:
        self.node_map = node_map
        self.is_lazy = is_lazy
        self.updates: dict[tuple[int, Field], int] = {}
        """See `Ordering.updates`."""
        self.arguments: list[int] = []
        self.result = 0
        self.raised = 0
        """What its deferred calls throw into its handlers."""
        self.is_running = False


class CallSite:
    """Executes one call instruction on the graph, as often as its inputs grow."""

    def __init__(self, graph: PointsToGraph, summary_of: Callable[[str], Summary]) -> None:
        self.thrown = 0
        self.deferred = 0
        """The result nodes of the calls that it leaves to the caller, who also learns what those throw."""
        self.imported: dict[int, tuple[str, Node]] = {}
        """For each inside node that came from a summary, the callee and the node's name there."""
        self.invoked: list[tuple[str, list[int], int]] = []
        """While the graph is traced: each callee that ran here, with its arguments and its result."""
        self.graph = graph
        self.summary_of = summary_of
        self._activations: dict[tuple[str, bool, bool], _Activation] = {}
        self._is_doubtful = False
        self._allowed_for: set[tuple[int, Field | str]] = set()
        """The custom nodes, with ghost fields and callees, that this execution has already dealt with."""
        self._yields: dict[int, int] = {}
        """For each custom node, what its own code gives for its contents."""

    def begin(self) -> CallSite:
        """Start another execution of the instruction."""
        self._allowed_for.clear()
        return self

    def call(
        self,
        call: Call,
        arguments: list[int],
        known_callee: str,
        updates: dict[tuple[int, Field], int] | None,
    ) -> int:
        """The nodes that the call returns. `known_callee` is set where the receiver's class is evident."""
        if call.dispatch is Dispatch.FUNCTION:
            return self.call_function(ANY_FUNCTION, arguments, Cause(self.graph.site))
        kind, callee = self.graph.program.target(call)
        if known_callee or kind is TargetKind.DIRECT:
            return self.invoke(known_callee or callee, arguments, updates)
        if kind is TargetKind.FUNCTION:
            return self.call_function(call.method, arguments, Cause(self.graph.site))
        receivers: dict[str, int] = {}
        for number in members(self.graph.of_type(arguments[0], call.receiver_type)):
            chosen = self._select(self.graph.nodes[number], call.method, kind, callee)
            receivers[chosen] = receivers.get(chosen, 0) | 1 << number
        if not receivers and kind is TargetKind.CONTRACT:
            receivers[callee] = 0  # the receiver is immutable, or not known yet
        result = 0
        for chosen, mask in receivers.items():
            result |= self.invoke(chosen, [mask, *arguments[1:]], updates)
        return result

    def invoke(
        self, callee: str, arguments: list[int], updates: dict[tuple[int, Field], int] | None = None
    ) -> int:
        result = self._invoke(callee, arguments, updates)
        if self.graph.trace is not None:
            self.invoked.append((callee, arguments, result))
        return result

    def _invoke(self, callee: str, arguments: list[int], updates: dict[tuple[int, Field], int] | None) -> int:
        graph = self.graph
        summary = self.summary_of(callee)
        if summary.is_unknown:
            return self.call_unknown(arguments, Cause(graph.site))
        if summary == NO_EFFECT:
            return 0
        plan = plan_of(summary)
        key = (callee, self._is_doubtful, updates is None)
        activation = self._activations.get(key)
        if activation is None:
            activation = self._activations[key] = self._activate(callee, plan)
        if activation.is_lazy:
            graph.run_lazily()
        elif updates is not None:
            activation.updates = updates
        known = activation.arguments + [0] * (len(arguments) - len(activation.arguments))
        merged = [mask | (arguments[at] if at < len(arguments) else 0) for at, mask in enumerate(known)]
        activation.arguments = merged
        if activation.is_running:
            # A function reached itself through deferred calls: go round again if anything grew.
            graph.stale |= (merged != known) << graph.site
            return activation.result
        before = activation.result
        activation.is_running = True
        self._run(callee, plan, activation)
        activation.is_running = False
        if plan.deferred and activation.result != before:
            graph.stale |= (len(self._activations) > 1) << graph.site
        return activation.result

    def invoke_doubtfully(self, callee: str, arguments: list[int]) -> int:
        """Allow for code that may run now, later or never."""
        self.graph.run_lazily()
        was_doubtful, self._is_doubtful = self._is_doubtful, True
        result = self.invoke(callee, arguments)
        self._is_doubtful = was_doubtful
        return result

    def call_doubtfully(self, method: Method, arguments: list[int]) -> None:
        was_doubtful, self._is_doubtful = self._is_doubtful, True
        self.call_function(method, arguments, Cause(self.graph.site))
        self._is_doubtful = was_doubtful

    def catch(self) -> int:
        """All that a handler may get from the calls made so far."""
        self.graph.caught |= self.deferred
        return self.thrown | self.deferred

    def write(self, bases: int, field: Field, grade: int, cause: Cause) -> None:
        for number, actual in self.graph.write(bases, field, DOUBTFUL if self._is_doubtful else grade, cause):
            self._write_custom(number, actual, cause)

    def _select(self, receiver: Node, method: Method, kind: TargetKind, default: str) -> str:
        program = self.graph.program
        if method.name in OBJECT_QUERIES and kind is TargetKind.CONTRACT:
            return default
        if receiver.closure:
            declarations = program.declarations(method)
            return receiver.closure if declarations and declarations[0].flags & ABSTRACT else default
        if receiver.is_exact:
            exact = program.exact_callee(receiver.type, method)
            if exact and (kind is TargetKind.OVERRIDERS or exact in program.callbacks(receiver.type)):
                if not program.is_source(receiver.type):
                    return _library_callee(exact, receiver.type, program)
                return exact if exact in program.choices(default) or kind is TargetKind.CONTRACT else default
        elif kind is TargetKind.OVERRIDERS and (made := library_class(receiver, program)):
            exact = program.exact_callee(made, method)
            return _library_callee(exact, made, program) if exact else default
        return default

    def call_function(self, method: Method, arguments: list[int], cause: Cause) -> int:
        graph, result = self.graph, 0
        for number in members(graph.of_type(arguments[0], method.owner)):
            node, bound = graph.nodes[number], [1 << number, *arguments[1:]]
            if node.closure:
                result |= self.invoke(node.closure, bound)
            elif node.is_inside:
                callee = graph.program.exact_callee(node.type, method) if node.is_exact else ""
                is_planned = callee in graph.program.callbacks(node.type) if node.is_exact else False
                result |= self.invoke(callee if is_planned else "", bound)
            elif node.kind == STATIC and (composed := self._composed(node)):
                result |= self.call_function(method, [composed, *arguments[1:]], cause)
            elif node.kind == STATIC and node.path and (held := table_functions(node, graph.program)):
                result |= union([self.invoke(each.closure, bound) for each in held])
            elif node.kind in (STATIC, UNSEEN):
                result |= self.invoke(constant_function(node, graph.program), bound)
            else:
                outcome = graph.defer(number, method, arguments[1:], cause)
                self.deferred |= outcome
                result |= outcome
        return result

    def _composed(self, constant: Node) -> int:
        """A copy of the function in a static field, or of those in an unmodifiable table there.

        It has to be made of lambdas alone, and so have no state.
        """
        maker = maker_of(constant.at(()), self.graph.program)
        summary = self.summary_of(maker) if maker else None
        if summary is None or summary.writes or summary.effects or summary.escapes or summary.coarseness:
            return 0
        objects = {node for node in summary.nodes() if node.is_inside and not node.closure}
        if not objects and all(node.closure for node in summary.returned):
            return 0 if constant.path else self.invoke(maker, [])
        if not constant.path or not all(node.is_inside for node in summary.nodes()):
            return 0
        if not self.graph.program.cached(makes_only_tables, maker):
            return 0
        return self.graph.closure(self.invoke(maker, [])) & self.graph.custom

    def call_unknown(self, arguments: list[int], cause: Cause) -> int:
        unseen = self.graph.call_unknown(union(arguments), cause)
        self.thrown |= unseen
        return unseen

    def _activate(self, callee: str, plan: Plan) -> _Activation:
        node_map = [0] * len(plan.nodes)
        for number in plan.constants:
            node = plan.nodes[number]
            if node.is_inside:
                node_map[number] = self.graph.allocate(node.type, node.closure, node.is_exact)
                self.imported[node_map[number].bit_length() - 1] = (callee, node)
            else:
                node_map[number] = self.graph.outside_node(node)
        return _Activation(node_map, plan.is_lazy or bool(union(node_map) & self.graph.custom))

    def _run(self, callee: str, plan: Plan, activation: _Activation) -> None:
        graph, node_map = self.graph, activation.node_map
        for number, position in plan.parameters:
            if position < len(activation.arguments):
                node_map[number] |= activation.arguments[position]
        while self._map_loads(callee, plan, activation) and plan.is_cyclic:
            pass
        for source, field, target in plan.stores:
            if node_map[source] and node_map[target]:
                graph.store(node_map[source], field, node_map[target])
        for number, route in plan.escapes:
            graph.escape(node_map[number], route, Cause(graph.site, callee, plan.nodes[number]))
        for kind in plan.effects:
            is_doubtful = self._is_doubtful and kind not in INPUTS
            graph.add_effect(EffectKind.UNKNOWN if is_doubtful else kind, Cause(graph.site, callee))
        self._map_writes(callee, plan, activation)
        activation.result = _image(node_map, plan.returned)
        self.thrown |= _image(node_map, plan.thrown)

    def _map_loads(self, callee: str, plan: Plan, activation: _Activation) -> bool:
        """One pass over the outside edges and deferred calls. Returns whether the node map grew."""
        node_map, updates = activation.node_map, activation.updates
        before = node_map.copy()
        positions = dict(plan.parameters) if updates else {}
        for source, field, target in plan.loads:
            if updates and (since := updates.get((positions.get(source, -1), field))):
                node_map[target] |= self.graph.load_updated(node_map[source], field, since)
            elif node_map[source]:
                node_map[target] |= self._load(node_map[source], field, callee)
        for receiver, method, arguments, result, is_caught in plan.deferred:
            masks = [node_map[receiver], *[_image(node_map, argument) for argument in arguments]]
            thrown, deferred = self.thrown, self.deferred
            self.thrown = self.deferred = 0
            node_map[result] |= self.call_function(method, masks, Cause(self.graph.site, callee))
            if is_caught:
                activation.raised |= self.catch()
                node_map[result] |= self.catch()
            self.thrown |= thrown
            self.deferred |= deferred
        return node_map != before

    def _map_writes(self, callee: str, plan: Plan, activation: _Activation) -> None:
        node_map = activation.node_map
        for number, field, grade in plan.writes:
            if not (targets := node_map[number]):
                continue
            node = plan.nodes[number]
            cause = Cause(self.graph.site, callee, node, field)
            if field == SUPPRESSED and node.kind == RESULT and not node.path:
                targets &= activation.raised  # the node also stands for what the function returns
            if node.is_rest and node.kind != STATIC:
                # What lies behind an inside node may or may not be what the callee really wrote.
                bases = [
                    source for source, via, target in plan.loads if target == number and via == REACHABLE
                ]
                firm = self.graph.rest_of(_image(node_map, bases))
                self.write(targets & ~firm, field, DOUBTFUL, cause)
                targets &= firm
            self.write(targets, field, grade, cause)

    def _load(self, bases: int, field: Field, callee: str) -> int:
        found = self.graph.load(bases, field)
        if self.graph.custom and field in (ELEMENTS, KEYS):
            for number in self.graph.custom_behind(bases, field):
                found |= self._read_custom(number, callee)
        return found

    def _read_custom(self, number: int, callee: str) -> int:
        """A contract reads an object that has its own code for that: run the code, and take what it gives."""
        graph = self.graph
        found = before = self._yields.get(number, 0)
        if (number, REACHABLE) in self._allowed_for:
            return found
        self._allowed_for.add((number, REACHABLE))
        graph.run_lazily()
        was_doubtful, self._is_doubtful = self._is_doubtful, True
        readers = readers_of(graph.nodes[number], graph.program, self.summary_of)
        if len(readers) > _MOST_CALLBACKS:
            found, readers = found | self.call_unknown([1 << number], Cause(graph.site)), []
        for reader, kind in readers:
            graph.spend(20)
            result = self.invoke(reader, [1 << number])
            if kind is Yield.CURSOR:
                self.write(result, POSITION, DOUBTFUL, Cause(graph.site, callee))
            if kind is not Yield.ELEMENT:
                result = self._load(result, ELEMENTS, callee)
            if kind is Yield.VIEW:  # its elements may be entries
                entries = graph.of_type(result, "java.util.Map$Entry") & graph.inside
                result |= self._load(entries, ELEMENTS, callee) | self._load(entries, KEYS, callee)
            found |= result
        self._is_doubtful = was_doubtful
        self._yields[number] = found
        graph.stale |= (found != before) << graph.site
        return found

    def _write_custom(self, number: int, field: Field, cause: Cause) -> None:
        """A contract was applied to an object that has its own code for it: allow for what that code does."""
        graph, node = self.graph, self.graph.nodes[number]
        if (number, field) in self._allowed_for:
            return
        self._allowed_for.add((number, field))
        if node.type == ANY_CLASS:
            graph.add_effect(EffectKind.UNKNOWN, cause)
            return
        callees, has_views = implementation_of(node, field, graph.program, self.summary_of)
        if len(callees) > _MOST_CALLBACKS:
            self.call_unknown([1 << number], Cause(graph.site))
            return
        callees = [callee for callee in callees if (number, callee) not in self._allowed_for]
        self._allowed_for.update([(number, callee) for callee in callees])
        graph.spend(10 + 20 * len(callees))
        graph.run_lazily()
        was_doubtful, self._is_doubtful = self._is_doubtful, True
        if callees:
            contents = graph.inside_edges[number].get(ELEMENTS, 0) | graph.inside_edges[number].get(KEYS, 0)
            graph.reachable(1 << number)  # so that this runs again when the contents grow
            for callee in callees:
                self.invoke(callee, [1 << number, contents, contents])
        if has_views and field != POSITION:
            graph.write(self._parts_of(number), field, DOUBTFUL, cause)
        self._is_doubtful = was_doubtful

    def _parts_of(self, number: int) -> int:
        """What an object is made of, as opposed to what it merely contains."""
        self.graph.reachable(1 << number)
        found, pending = 0, [number]
        while pending:
            for field, targets in self.graph.inside_edges[pending.pop()].items():
                if field.name.endswith("*") or not is_generic(field):
                    pending += members(targets & ~found)
                    found |= targets
        return found


def _library_callee(method_id: str, class_name: str, program: Program) -> str:
    """A model serves all classes alike, but a signature can be had for this one."""
    return specialised(method_id, class_name) if program.body(method_id) is None else method_id


def _image(node_map: list[int], numbers: list[int]) -> int:
    return union([node_map[number] for number in numbers])
