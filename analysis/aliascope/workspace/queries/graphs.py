"""A method's points-to graph at its end, for drawing."""

from __future__ import annotations

from typing import Final

from aliascope.analyses.heap.analysis import HEAP
from aliascope.analyses.heap.escape import exits
from aliascope.analyses.heap.facts import loads_of
from aliascope.analyses.heap.graph import members
from aliascope.analyses.heap.paths import PathFinder, step_of
from aliascope.analyses.heap.solution import Solution
from aliascope.analyses.heap.summary import PARAMETER, RESULT, STATIC, UNSEEN
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import Body
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Route
from aliascope.rules.messages.heap import Namer, method_name
from aliascope.rules.rule import DECLARATION, Site
from aliascope.workspace.context import RuleContext
from aliascope.workspace.results import Graph, GraphEdge, GraphNode

_MOST_NODES: Final = 150


def points_to_graph(body: Body, context: RuleContext) -> Graph:
    solution = HEAP.solution(body, context.program).solve()
    graph, source_map = solution.graph, context.source_map(body.id)
    variables: dict[str, int] = {}
    for value, name in sorted(source_map.names.items()) if source_map else ():
        if solution.values[value]:
            variables[name] = variables.get(name, 0) | solution.values[value]
    if solution.returned:
        variables["return"] = solution.returned
    sites = _sites(solution)
    worth_showing = _worth_showing(solution, variables)
    shown = worth_showing[:_MOST_NODES]
    nodes = [GraphNode(f"v{at}", name, "variable", (), None) for at, name in enumerate(variables)]
    nodes += _object_nodes(solution, shown, sites, context)
    edges = [
        GraphEdge(f"v{at}", f"n{number}", "", "variable")
        for at, mask in enumerate(variables.values())
        for number in members(mask)
        if number in shown
    ]
    for number in shown:
        for kind, targets in (
            ("inside", graph.inside_edges[number]),
            ("outside", graph.outside_edges[number]),
        ):
            edges += [
                GraphEdge(f"n{number}", f"n{target}", _label(field), kind)
                for field, mask in targets.items()
                for target in members(mask)
                if target in shown
            ]
    caveat = f"Only {len(shown)} of {len(worth_showing)} objects are shown." if shown != worth_showing else ""
    if solution.is_over_budget:
        caveat = "The method is over the work budget, so the graph is not complete."
    return Graph(method_name(body.id), tuple(nodes), tuple(edges), caveat)


def _label(field: Field) -> str:
    return field.name if field.is_ghost and field.name != "*" else step_of(field).removeprefix(".")


def _sites(solution: Solution) -> dict[int, int]:
    """For each node, the first instruction that gives it."""
    sites = {number: index for index, site in solution.sites.items() for number in site.imported}
    for index, instruction in enumerate(solution.body.instructions):
        for number in members(solution.values[instruction.dest]) if instruction.dest >= 0 else ():
            sites.setdefault(number, index)
    return sites


def _worth_showing(solution: Solution, variables: dict[str, int]) -> list[int]:
    """The nodes that a variable or a write leads to, and what is stored in those."""
    graph = solution.graph
    mask = 0
    for each in [
        *variables.values(),
        *[1 << number for number, _ in graph.writes],
        *[1 << n for n in graph.routes],
    ]:
        mask |= each
    while True:
        grown = graph.closure(mask)
        for number, edges in enumerate(graph.outside_edges):
            grown |= any(target & grown for target in edges.values()) << number
        if grown == mask:
            return members(mask)
        mask = grown


def _object_nodes(
    solution: Solution, shown: list[int], sites: dict[int, int], context: RuleContext
) -> list[GraphNode]:
    graph, body = solution.graph, solution.body
    namer, leaving = Namer(body, context, PathFinder(loads_of(solution))), exits(solution)
    mutated: dict[int, int] = {}
    for (number, _), (_, cause) in graph.writes.items():
        mutated[number] = min(cause.instruction, mutated.get(number, cause.instruction))
    nodes: list[GraphNode] = []
    for number in shown:
        node = graph.nodes[number]
        notes = ["mutated"] if number in mutated else []
        route = leaving[number].route if number in leaving else Route.CAPTURED
        if node.is_inside or route is not Route.CAPTURED:
            notes.append("stays in the method" if route is Route.CAPTURED else route.value)
        if node.is_inside:
            kind, label = "inside", "lambda" if node.closure else f"new {simple_name(node.type)}"
        elif node.kind in (PARAMETER, STATIC):
            kind = "global" if node.kind == STATIC else "load" if node.path else "parameter"
            label = namer.path([node]) or "lambda"
        elif node.kind in (RESULT, UNSEEN) and not node.path:
            kind, label = "global", "a function's result" if node.kind == RESULT else "from unseen code"
        else:
            kind, label = "load", _label(node.path[-1])
        index = DECLARATION if kind == "parameter" else sites.get(number, DECLARATION)
        place = context.locate(Site(body.id, mutated.get(number, index)))
        nodes.append(GraphNode(f"n{number}", label, kind, tuple(notes), place))
    return nodes
