"""A body's solved points-to graph, with all that ran at each call, as a value that can be kept."""

from __future__ import annotations

from typing import NamedTuple

from aliascope.analyses.heap.analysis import HEAP
from aliascope.analyses.heap.graph import Cause, members, union
from aliascope.analyses.heap.sight import Sight, sights_of
from aliascope.analyses.heap.summary import Edge, Node
from aliascope.analyses.reads.library import is_container
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import Field
from aliascope.ir.instructions import New, Route
from aliascope.ir.program import Program

Nodes = frozenset[Node]


class Invocation(NamedTuple):
    """A callee that an instruction runs: its target, or a function that the target was given."""

    instruction: int
    callee: str
    arguments: tuple[Nodes, ...]
    results: Nodes
    """What the other functions give that the instruction runs."""


class Change(NamedTuple):
    node: Node | None
    """None for an effect outside the heap."""
    what: Field | EffectKind
    grade: int
    cause: Cause


class Trace(NamedTuple):
    values: list[Nodes]
    types: dict[Node, str]
    inside_edges: dict[Node, dict[Field, Nodes]]
    outside_edges: frozenset[Edge]
    invocations: list[Invocation]
    changes: list[Change]
    """Every write, on inside nodes too, and every effect."""
    allocations: dict[Node, int]
    """The instruction that makes each inside node."""
    deferring: list[int]
    """The instructions that call a function from outside."""
    customised: list[int]
    """Those that hand a library an object with code of its own, which was not seen to run."""
    publishes: bool
    """Whether it stores an object where a static field leads."""


def trace_of(method_id: str, program: Program) -> Trace | None:
    """None if there is no body, or it is over the work budget. Ask through `Program.cached`."""
    body = program.body(method_id)
    if body is None:
        return None
    solution = HEAP.solution(body, program)
    graph = solution.graph
    graph.trace = []
    if solution.solve().is_over_budget:
        return None
    known: dict[int, Nodes] = {}

    def nodes(mask: int) -> Nodes:
        if mask not in known:
            known[mask] = frozenset([graph.nodes[number] for number in members(mask)])
        return known[mask]

    invocations = []
    allocations = {
        node: index
        for index, each in enumerate(body.instructions)
        if isinstance(each, New)
        for node in nodes(solution.values[each.dest])
    }
    for index, site in sorted(solution.sites.items()):
        allocations.update([(graph.nodes[number], index) for number in site.imported])
        merged: dict[str, list[int]] = {}
        for callee, arguments, _ in site.invoked:
            masks = merged.setdefault(callee, [])
            masks += [0] * (len(arguments) - len(masks))
            for position, mask in enumerate(arguments):
                masks[position] |= mask
        for callee, masks in merged.items():
            results = union([result for other, _, result in site.invoked if other != callee]) | site.deferred
            invocations.append(Invocation(index, callee, tuple(map(nodes, masks)), nodes(results)))
    invoked = {each.callee for each in invocations}
    return Trace(
        [nodes(mask) for mask in solution.values],
        dict(zip(graph.nodes, graph.types, strict=True)),
        {
            node: {field: nodes(mask) for field, mask in edges.items()}
            for node, edges in zip(graph.nodes, graph.inside_edges, strict=True)
            if edges
        },
        frozenset(
            Edge(node, field, target)
            for node, edges in zip(graph.nodes, graph.outside_edges, strict=True)
            for field, mask in edges.items()
            for target in nodes(mask)
        ),
        invocations,
        [
            Change(graph.nodes[number] if number >= 0 else None, what, grade, cause)
            for number, what, grade, cause in dict.fromkeys(graph.trace)
        ],
        allocations,
        [index for index, site in sorted(solution.sites.items()) if site.deferred],
        [
            index
            for index, sights in sorted(sights_of(body, program).items())
            if any(not invoked.issuperset(_code_of(sight, program)) for _, sight in sights)
        ],
        any(route is Route.GLOBAL for route, _ in graph.routes.values()),
    )


def _code_of(sight: Sight, program: Program) -> list[str]:
    """What a library may run on the object. A call of a plain function is never hidden by a model."""
    found = list(sight.kept)
    for kind in sight.kinds:
        if not kind.closure:
            found += program.callbacks(kind.type)
        elif is_container(kind.type, program):
            found.append("")
    return found
