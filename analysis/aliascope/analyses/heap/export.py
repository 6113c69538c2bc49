"""From a solved graph to a summary: captured nodes are dropped (Sălcianu 4.4.3) and the rest are named.

An inside node is named by its class and by the role in which it leaves. Nodes with one name merge.
"""

from __future__ import annotations

from aliascope.analyses.heap.graph import PointsToGraph, members
from aliascope.analyses.heap.simplify import simplify
from aliascope.analyses.heap.summary import (
    ANY_FIELD,
    INSIDE,
    THROWABLE,
    Deferred,
    Edge,
    Escape,
    Node,
    Summary,
    Write,
)


def export(graph: PointsToGraph, returned: int, thrown: int) -> tuple[Summary, dict[int, Node]]:
    """The summary, and the name in it of each node that is not captured."""
    kept = graph.escaped | graph.closure(returned)
    exceptions = graph.closure(thrown) & ~kept
    if not graph.closure(exceptions) & ~exceptions:
        thrown, exceptions = thrown & kept, 0
    names = _name_nodes(graph, kept | exceptions, exceptions, returned)

    def named(mask: int) -> frozenset[Node]:
        return frozenset([names[number] for number in members(mask)])

    inside_edges: list[Edge] = []
    outside_edges: list[Edge] = []
    for number, name in names.items():
        for field, targets in graph.inside_edges[number].items():
            label = ANY_FIELD if field.owner and exceptions >> number & 1 else field
            inside_edges += [Edge(name, label, names[target]) for target in members(targets)]
        for field, target in graph.outside_edges[number].items():
            outside_edges.append(Edge(name, field, names[target.bit_length() - 1]))
    deferred = [
        Deferred(
            names[receiver],
            method,
            tuple([named(argument) for argument in call.arguments]),
            names[call.result.bit_length() - 1],
            bool(call.result & graph.caught),
        )
        for (receiver, method), call in graph.deferred.items()
    ]
    summary = Summary(
        frozenset(inside_edges),
        frozenset(outside_edges),
        frozenset(
            [Write(names[number], field, grade) for (number, field), (grade, _) in graph.writes.items()]
        ),
        frozenset([Escape(names[number], route) for number, (route, _) in graph.routes.items()]),
        frozenset(deferred),
        named(returned),
        named(thrown),
        frozenset(graph.effects),
    )
    return simplify(summary, graph.program.limits.summary_size), names


def _name_nodes(graph: PointsToGraph, kept: int, exceptions: int, returned: int) -> dict[int, Node]:
    numbers = members(kept)
    if not kept & graph.inside:
        return {number: graph.nodes[number] for number in numbers}
    roles: dict[int, str] = dict.fromkeys(members(returned & graph.inside), "")
    for number in numbers:
        for field, targets in graph.inside_edges[number].items():
            for target in members(targets & graph.inside):
                roles[target] = min(roles.get(target, field.name), field.name)
    names: dict[int, Node] = {}
    for number in numbers:  # a load node comes after its root
        node = graph.nodes[number]
        if exceptions >> number & 1:
            node = Node(INSIDE, "thrown", (), THROWABLE)
        elif node.is_inside:
            node = node._replace(root=f"{node.closure or node.type} as {roles.get(number, 'argument')}")
        elif node.kind == INSIDE:
            node = names[int(node.root)].at(node.path)
        names[number] = node
    return names
