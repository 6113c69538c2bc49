"""The points-to summary that allows all that an effect signature does.

A region becomes several nodes: its parameters, an inside node for each class that is made in it, and a load
node for each way into it. An edge between regions becomes the edges between their nodes. `TOP` becomes the
object that unseen code gives, and what flows into `TOP` escapes.
"""

from __future__ import annotations

from functools import lru_cache

from aliascope.analyses.heap.constants import static_node
from aliascope.analyses.heap.summary import (
    ANY_STATIC,
    INSIDE,
    REACHABLE,
    RESULT,
    UNKNOWN_EFFECT,
    UNSEEN_OBJECT,
    Deferred,
    Edge,
    Escape,
    Node,
    Summary,
    Write,
    parameter,
)
from aliascope.analyses.signatures import signature as model
from aliascope.analyses.signatures.classes import behind
from aliascope.analyses.signatures.signature import (
    INITIALISES,
    LOADS,
    OUTCOME,
    STORES,
    TOP,
    Signature,
    is_call_field,
    parameters_in,
)
from aliascope.ir.fields import ANY_FIELD, Field
from aliascope.ir.instructions import ANY_FUNCTION, Route


@lru_cache(maxsize=8192)
def summary_of(signature: Signature) -> Summary:
    return UNKNOWN_EFFECT if signature.is_unknown else _Translation(signature).run()


class _Translation:
    def __init__(self, signature: Signature) -> None:
        self._signature = signature
        self._given: list[list[Node]] = [[] for _ in signature.regions]
        self._loaded: list[list[Node]] = [[] for _ in signature.regions]
        self._made = [
            [Node(INSIDE, f"{made.closure or made.type} as {at}", (), *made) for made in region.made]
            for at, region in enumerate(signature.regions)
        ]
        self._origins = model.origins_of_regions(signature)
        self._outside_edges: set[Edge] = set()
        self._escapes: set[Escape] = set()
        self._names: dict[tuple[int, str, tuple[Field, ...], int], Node] = {}
        for number, slot in enumerate(signature.parameters):
            if slot.region >= 0:
                self._given[slot.region].append(parameter(number))

    def run(self) -> Summary:
        signature = self._signature
        self._follow_loads()
        writes = [Write(ANY_STATIC, *write) for write in signature.static_writes]
        for number, slot in enumerate(signature.parameters):
            writes += [Write(parameter(number), *write) for write in slot.writes]
        inside_edges: list[Edge] = []
        deferred: list[Deferred] = []
        for at, region in enumerate(signature.regions):
            writes += [Write(node, *write) for node in self._loaded[at] for write in region.writes]
            inside_edges += self._stores(at)
            if region.flags & model.CALLED:
                deferred += self._calls(at)
            if region.flags & model.ESCAPED:
                self._escape(at)
        return Summary(
            frozenset(inside_edges),
            frozenset(self._outside_edges),
            frozenset(writes),
            frozenset(self._escapes),
            frozenset(deferred),
            frozenset(self._results()),
            frozenset([UNSEEN_OBJECT] if signature.throws else []),
            signature.effects,
        )

    def _results(self) -> list[Node]:
        signature = self._signature
        if signature.constant is not None:
            return [static_node(signature.constant)]
        return self._nodes(signature.result, signature.origins)

    def _older(self, region: int) -> list[Node]:
        return self._given[region] + self._loaded[region]

    def _stored(self, edge: model.Edge) -> list[Node]:
        if edge.target == TOP:
            return [UNSEEN_OBJECT]
        return self._nodes(edge.target, edge.only or self._origins[edge.target])

    def _follow_loads(self) -> None:
        """Loads start at the parameters, and at the new objects that were stored where others reach."""
        signature = self._signature
        stored = [edge for region in signature.regions for edge in region.edges if edge.uses & STORES]
        exposed = {
            region
            for edge in stored
            if edge.target != TOP
            for region in behind(signature, edge.target, STORES | INITIALISES)
        }
        pending = [(at, node) for at, nodes in enumerate(self._given) for node in nodes]
        pending += [(at, node) for at in sorted(exposed) for node in self._made[at]]
        for region, source in pending:  # grows while it is walked
            for field, target, uses, _ in signature.regions[region].edges:
                if not uses & LOADS or (field == OUTCOME and source.is_inside):
                    continue
                node = _outcome(region) if field == OUTCOME else self._load(source, field, target)
                if target == TOP:
                    self._escapes.add(Escape(node, Route.UNKNOWN))
                elif node not in self._loaded[target]:
                    self._loaded[target].append(node)
                    pending.append((target, node))

    def _load(self, source: Node, field: Field, target: int) -> Node:
        """As in any summary, a load node keeps its root and first field, and a rest node has no edges."""
        if source.is_rest:
            return source
        if field == ANY_FIELD:
            field, node = REACHABLE, source.at((*source.path[:1], REACHABLE))
        else:
            name = source.at((*source.path, field))
            node = self._names.setdefault((source.kind, source.root, name.path[:1], target), name)
            node = name if target == TOP else node
        self._outside_edges.add(Edge(source, field, node))
        return node

    def _stores(self, region: int) -> list[Edge]:
        return [
            Edge(source, edge.field, node)
            for edge in self._signature.regions[region].edges
            if edge.uses & (STORES | INITIALISES) and not is_call_field(edge.field)
            for source in (self._older(region) if edge.uses & STORES else []) + self._made[region]
            for node in self._stored(edge)
        ]

    def _calls(self, region: int) -> list[Deferred]:
        given = {
            int(edge.field.name[1:-1]): frozenset(self._stored(edge))
            for edge in self._signature.regions[region].edges
            if is_call_field(edge.field) and edge.field != OUTCOME
        }
        arguments = tuple([given.get(at, frozenset()) for at in range(1, max(given, default=0) + 1)])
        return [Deferred(node, ANY_FUNCTION, arguments, _outcome(region)) for node in self._older(region)]

    def _escape(self, region: int) -> None:
        """Where a region has several nodes, the route is not proven of any one of them."""
        nodes, flags = self._older(region) + self._made[region], self._signature.regions[region].flags
        route = Route.UNKNOWN
        if len(nodes) == 1 and flags & (model.PUBLISHED | model.SHARED):
            route = Route.GLOBAL if flags & model.PUBLISHED else Route.THREAD
        self._escapes.update([Escape(node, route) for node in nodes])

    def _nodes(self, region: int, origins: int) -> list[Node]:
        nodes = [parameter(number) for number in parameters_in(origins)]
        nodes += self._made[region] if origins & model.NEW else []
        nodes += self._loaded[region] if origins & model.LOADED else []
        nodes += [ANY_STATIC] if origins & model.STATIC else []
        return [*nodes, UNSEEN_OBJECT] if origins & model.UNSEEN else nodes


def _outcome(function: int) -> Node:
    return Node(RESULT, f"of region {function}")
