"""Where the objects that a method allocates end up (Sălcianu 5.1)."""

from __future__ import annotations

from typing import NamedTuple

from aliascope.analyses.heap.graph import Cause, members
from aliascope.analyses.heap.solution import Solution
from aliascope.analyses.heap.summary import PARAMETER, ROUTE_RANKS, Node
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
    is_deferred: bool = False
    """Whether the unknown code is a function that the caller will know."""


def exits(solution: Solution, with_routes: bool = True) -> dict[int, Exit]:
    """The most exposed way out for each node that has one.

    Without routes, it is as if nothing had been handed to a static field, a thread or unknown code.
    """
    graph = solution.graph
    routes = graph.routes if with_routes else {}
    seeds = [(1 << number, Exit(route, cause)) for number, (route, cause) in routes.items()]
    for call in graph.deferred.values():
        seeds += [
            (argument, Exit(Route.UNKNOWN, call.cause, is_deferred=True)) for argument in call.arguments
        ]
    for number in members(graph.escaped & ~graph.inside):
        holder = graph.nodes[number]
        route = Route.STORED if holder.kind == PARAMETER else Route.UNKNOWN
        known = routes.get(number)
        for field, targets in graph.inside_edges[number].items():
            is_lost = known is not None and known[0] is not Route.UNKNOWN
            if not is_lost:
                seeds.append((targets, Exit(route, None, holder, field)))
    seeds += [(solution.thrown, Exit(Route.THROWN)), (solution.returned, Exit(Route.RETURNED))]
    found: dict[int, Exit] = {}
    done = walked = 0
    for rank in sorted({_rank(exit_) for _, exit_ in seeds}, reverse=True):
        peers = [seed for seed in seeds if _rank(seed[1]) == rank]
        for mask, exit_ in peers:
            found.update([(number, exit_) for number in members(mask & ~done)])
            done |= mask
        for mask, exit_ in peers:  # then what these objects hold
            held = graph.closure(mask & ~walked)
            found.update([(number, exit_._replace(is_direct=False)) for number in members(held & ~done)])
            done |= held
            walked |= held
    return found


def _rank(exit_: Exit) -> int:
    """Routes by exposure, except that a proven way out says more than an unknown one."""
    return 0 if exit_.route is Route.UNKNOWN else ROUTE_RANKS[exit_.route]
