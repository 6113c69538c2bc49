"""Where the objects that a method allocates end up (Sălcianu 5.1)."""

from __future__ import annotations

from typing import NamedTuple

from aliascope.heap.graph import Cause, members
from aliascope.heap.solution import Solution
from aliascope.heap.summary import PARAMETER, ROUTE_RANKS, Node
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Route


class Exit(NamedTuple):
    """How a node leaves its method."""

    route: Route
    cause: Cause | None = None
    """What hands it to a static field, a thread or unknown code."""
    holder: Node | None = None
    field: Field | None = None
    """With `holder`, the older object's field through which it is stored."""
    is_direct: bool = True
    """False if it leaves as a part of another object."""


def exits(solution: Solution) -> dict[int, Exit]:
    """The most exposed way out for each node that has one."""
    graph = solution.graph
    seeds = [(1 << number, Exit(route, cause)) for number, (route, cause) in graph.routes.items()]
    for call in graph.deferred.values():
        seeds += [(argument, Exit(Route.UNKNOWN, graph.deferral)) for argument in call.arguments]
    for number in members(graph.escaped & ~graph.inside):
        holder = graph.nodes[number]
        route = Route.STORED if holder.kind == PARAMETER else Route.UNKNOWN
        known = graph.routes.get(number)
        for field, targets in graph.inside_edges[number].items():
            is_lost = known is not None and known[0] is not Route.UNKNOWN
            if not is_lost:
                seeds.append((targets, Exit(route, None, holder, field)))
    seeds += [(solution.thrown, Exit(Route.THROWN)), (solution.returned, Exit(Route.RETURNED))]
    found: dict[int, Exit] = {}
    done = 0
    for mask, exit_ in sorted(seeds, key=lambda seed: -_rank(seed[1])):
        if mask & ~done:
            reached = graph.closure(mask)
            for number in members(reached & ~done):
                found[number] = exit_ if mask >> number & 1 else exit_._replace(is_direct=False)
            done |= reached
    return found


def _rank(exit_: Exit) -> int:
    """Routes by exposure, except that a proven way out says more than an unknown one."""
    return 0 if exit_.route is Route.UNKNOWN else ROUTE_RANKS[exit_.route]
