"""What is kept of a solved graph beside its summary. Facts name instructions, so only rules read them."""

from __future__ import annotations

from dataclasses import dataclass

from aliascope.analyses.heap.escape import Exit, exits
from aliascope.analyses.heap.graph import Cause
from aliascope.analyses.heap.solution import Solution
from aliascope.analyses.heap.summary import PARAMETER, STATIC, Edge, Node, Summary, Write
from aliascope.ir.effects import EffectKind
from aliascope.ir.instructions import New, Route


@dataclass(slots=True)
class HeapFacts:
    writes: list[tuple[Write, Cause]]
    """Each write on an older object, before the summary was simplified."""
    loads: frozenset[Edge]
    """The outside edges that lead to those writes."""
    effects: dict[EffectKind, Cause]
    deferral: Cause | None
    """The first call that is left to the caller."""
    allocations: dict[int, Exit]
    """For each `New` instruction, how its objects leave."""
    plain_exits: dict[int, Exit]
    """For those whose objects a callee lets out, how else they leave."""
    parameters: dict[int, Exit]
    """How each parameter leaves that is not just borrowed."""
    lost: dict[Node, Exit]
    """The older objects that it hands to a static field, a thread or unknown code."""
    names: dict[int, Node]
    """For each `New` instruction whose objects are not captured, their node in the summary."""
    captures: frozenset[tuple[str, Node]]
    """The inside nodes of callees' summaries that never leave this method."""
    is_over_budget: bool


def facts_of(solution: Solution, summary: Summary | None, names: dict[int, Node]) -> HeapFacts:
    graph, body = solution.graph, solution.body
    made = {
        index: solution.values[instruction.dest].bit_length() - 1
        for index, instruction in enumerate(body.instructions)
        if isinstance(instruction, New)
    }
    passed = {number: solution.values[number].bit_length() - 1 for number in range(body.parameter_count)}
    if solution.is_over_budget:
        leaving = dict.fromkeys([*made.values(), *passed.values()], Exit(Route.UNKNOWN))
        captures: list[tuple[str, Node]] = []
    else:
        leaving = exits(solution)
        imported = [pair for site in solution.sites.values() for pair in site.imported.items()]
        captures = [origin for number, origin in imported if number not in leaving]
    writes = _older_writes(solution)
    is_exact = summary is not None and not summary.coarseness
    return HeapFacts(
        writes,
        summary.outside_edges if summary and is_exact else loads_of(solution) if writes else frozenset(),
        graph.effects,
        next((call.cause for call in graph.deferred.values()), None),
        {index: leaving.get(number, Exit(Route.CAPTURED)) for index, number in made.items()},
        _plain_exits(solution, made, leaving),
        {position: leaving[number] for position, number in passed.items() if number in leaving},
        _lost(solution, leaving),
        {index: names[number] for index, number in made.items() if number in names},
        frozenset(captures),
        solution.is_over_budget,
    )


def _lost(solution: Solution, leaving: dict[int, Exit]) -> dict[Node, Exit]:
    graph = solution.graph
    lost = {number: Exit(route, cause) for number, (route, cause) in graph.routes.items()}
    lost.update([(number, exit_) for number, exit_ in leaving.items() if exit_.cause is not None])
    return {graph.nodes[number]: lost[number] for number in lost if graph.nodes[number].kind == PARAMETER}


def _plain_exits(solution: Solution, made: dict[int, int], leaving: dict[int, Exit]) -> dict[int, Exit]:
    causes = {index: leaving[number].cause for index, number in made.items() if number in leaving}
    let_out = [index for index, cause in causes.items() if cause is not None and cause.callee]
    plain = exits(solution, with_routes=False) if let_out else {}
    return {index: plain[made[index]] for index in let_out if made[index] in plain}


def _older_writes(solution: Solution) -> list[tuple[Write, Cause]]:
    nodes = solution.graph.nodes
    return [
        (Write(nodes[number], field, grade), cause)
        for (number, field), (grade, cause) in solution.graph.writes.items()
        if nodes[number].kind in (PARAMETER, STATIC)
    ]


def loads_of(solution: Solution) -> frozenset[Edge]:
    nodes = solution.graph.nodes
    return frozenset(
        [
            Edge(nodes[number], field, nodes[target.bit_length() - 1])
            for number, edges in enumerate(solution.graph.outside_edges)
            for field, target in edges.items()
            if nodes[number].kind == PARAMETER
        ]
    )
