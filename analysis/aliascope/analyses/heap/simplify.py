"""Keeps summaries small (Sălcianu 7.1 and 7.3).

Two steps lose nothing that a caller could use. Nodes that escape globally are merged (7.3.2), and loads
that lead to no effect are dropped. A summary that is still over its budget is then *coarsened*, where
the thesis would give up on it. As in an effect signature, deep paths give way to a rest node.

- Coarseness 1 keeps the first field of each path, and names only the static fields that are written.
- Coarseness 2 keeps, for each parameter, only itself and its rest node, and merges the inside nodes.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from aliascope.analyses.heap.summary import (
    ANY_CLASS,
    ANY_FIELD,
    ANY_STATIC,
    INSIDE,
    PARAMETER,
    REACHABLE,
    RESULT,
    ROUTE_RANKS,
    STATIC,
    THROWABLE,
    UNKNOWN_EFFECT,
    UNSEEN,
    UNSEEN_OBJECT,
    Deferred,
    Edge,
    Escape,
    Node,
    Summary,
    Write,
)
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Method, Route

COARSEST: Final = 2
_WITNESSES: Final = 6
"""How many writes are kept by name where they only serve to explain a verdict."""
_MERGED_INSIDE: Final = Node(INSIDE, "merged", (), ANY_CLASS)


def simplify(summary: Summary, budget: int) -> Summary:
    summary = _drop_idle_loads(_merge_lost(summary))
    while summary.size > budget and summary.coarseness < COARSEST:
        summary = coarsen(summary, summary.coarseness + 1)
    return summary


def join(first: Summary, second: Summary, budget: int) -> Summary:
    """A summary that allows all that either does."""
    if first.is_unknown or second.is_unknown:
        return UNKNOWN_EFFECT
    coarseness = max(first.coarseness, second.coarseness)
    first, second = coarsen(first, coarseness), coarsen(second, coarseness)
    union = Summary(
        first.inside_edges | second.inside_edges,
        first.outside_edges | second.outside_edges,
        _strongest([*first.writes, *second.writes]),
        first.escapes | second.escapes,
        _merge_calls([*first.deferred, *second.deferred]),
        first.returned | second.returned,
        first.thrown | second.thrown,
        first.effects | second.effects,
        coarseness,
    )
    return first if union == first else simplify(union, budget)


def coarsen(summary: Summary, coarseness: int) -> Summary:
    if summary.coarseness >= coarseness or summary.is_unknown:
        return summary
    depth = COARSEST - coarseness
    summary = _give_up_deep_calls(summary, depth)
    named_statics = sorted({write.node for write in summary.writes if write.node.kind == STATIC})[:_WITNESSES]

    def rename(node: Node) -> Node:
        if node.kind == STATIC:
            return node if depth and node in named_statics else ANY_STATIC
        if node.kind == INSIDE and not depth and node.root not in whole:
            node = _MERGED_INSIDE.at(node.path) if node.path else _MERGED_INSIDE
        return node.at((*node.path[:depth], REACHABLE)) if len(node.path) > depth else node

    # Returned objects keep their class, and exceptions stay apart from other objects.
    fresh = sorted([node.root for node in summary.returned if node.is_inside])
    whole = {node.root for node in summary.thrown if node.type == THROWABLE}
    whole.update(fresh if len(fresh) == 1 else ())
    coarse = _rename(summary, rename)
    coarse = coarse._replace(
        inside_edges=frozenset([_blur_edge(edge, depth) for edge in coarse.inside_edges]),
        outside_edges=frozenset(
            [_rest_edge(edge) for edge in coarse.outside_edges if not edge.source.is_rest]
        ),
        writes=_blur_writes(coarse.writes, _WITNESSES if depth else 0),
        coarseness=coarseness,
    )
    return _drop_idle_loads(_merge_lost(coarse))


def _rest_edge(edge: Edge) -> Edge:
    return edge._replace(field=REACHABLE) if edge.target.is_rest else edge


def _blur_edge(edge: Edge, depth: int) -> Edge:
    is_blurred = edge.field.owner and (edge.source.is_rest or not depth)
    return edge._replace(field=ANY_FIELD) if is_blurred else edge


def _blur_writes(writes: frozenset[Write], keep: int) -> frozenset[Write]:
    """Name at most `keep` of each node's fields. Ghost fields are always named: views depend on it."""
    counts: dict[Node, int] = {}
    blurred: list[Write] = []
    for write in sorted(writes):
        if write.field.owner:
            counts[write.node] = counts.get(write.node, 0) + 1
        blurred.append(
            write._replace(field=ANY_FIELD) if write.field.owner and counts[write.node] > keep else write
        )
    return _strongest(blurred)


def _give_up_deep_calls(summary: Summary, depth: int) -> Summary:
    """A rest node cannot say which function is called, so such a call becomes an unknown one."""
    deep = [
        call
        for call in summary.deferred
        if len(call.receiver.path) > depth or call.receiver.kind != PARAMETER
    ]
    if not deep:
        return summary
    passed = {node for call in deep for node in frozenset([call.receiver]).union(*call.arguments)}
    kept = summary.deferred.difference(deep)
    results = {call.result for call in deep}
    shared = results & {call.result for call in kept}
    summary = summary._replace(
        deferred=kept,
        escapes=summary.escapes.union([Escape(node, Route.UNKNOWN) for node in passed | shared]),
        thrown=summary.thrown | {UNSEEN_OBJECT},
        effects=summary.effects | {EffectKind.UNKNOWN},
    )
    gone = {node.root for node in results - shared}
    return _rename(summary, lambda node: UNSEEN_OBJECT if node.kind == RESULT and node.root in gone else node)


def _merge_lost(summary: Summary) -> Summary:
    """A node is *lost* once a static field, a thread or unknown code can reach it."""
    if not summary.escapes:
        return summary
    lost = lost_nodes(summary)
    escapes = [Escape(node, lost[node]) for node, _ in summary.escapes]
    escapes += [
        Escape(edge.target, lost[edge.target]) for edge in summary.inside_edges if edge.source in lost
    ]
    roots = {(node.kind, node.root): route for node, route in escapes if not node.path}

    def rename(node: Node) -> Node:
        route = roots.get((INSIDE, node.root)) if node.kind == INSIDE else None
        return node if route is None else ANY_STATIC if route is Route.GLOBAL else UNSEEN_OBJECT

    summary = summary._replace(
        inside_edges=frozenset([edge for edge in summary.inside_edges if edge.source not in lost]),
        writes=frozenset([write for write in summary.writes if rename(write.node) is write.node]),
        escapes=frozenset(
            [
                escape
                for escape in escapes
                if not escape.node.path or roots.get(escape.node[:2]) is not escape.route
            ]
        ),
    )
    return _rename(summary, rename)


def lost_nodes(summary: Summary) -> dict[Node, Route]:
    """Each node that a static field, a thread or unknown code can reach, with its most exposed route."""
    successors: dict[Node, list[Node]] = {}
    for source, _, target in (*summary.inside_edges, *summary.outside_edges):
        successors.setdefault(source, []).append(target)
    lost: dict[Node, Route] = {}
    for node, route in sorted(summary.escapes, key=lambda escape: -ROUTE_RANKS[escape.route]):
        pending = [node]
        while pending:
            if (node := pending.pop()) not in lost:
                lost[node] = route
                pending += successors.get(node, ())
    return lost


def _drop_idle_loads(summary: Summary) -> Summary:
    if not summary.outside_edges:
        return summary
    needed = summary._replace(outside_edges=frozenset()).nodes()
    incoming: dict[Node, list[Edge]] = {}
    for edge in summary.outside_edges:
        incoming.setdefault(edge.target, []).append(edge)
    kept: list[Edge] = []
    pending = list(needed)
    while pending:
        for edge in incoming.pop(pending.pop(), ()):
            kept.append(edge)
            pending.append(edge.source)
    return summary._replace(outside_edges=frozenset(kept))


def _rename(summary: Summary, rename: Callable[[Node], Node]) -> Summary:
    """Merge nodes. One that becomes a global node takes all that it points to with it."""
    names = {node: rename(node) for node in summary.nodes()}
    inside_edges: list[Edge] = []
    escapes = [Escape(names[node], route) for node, route in summary.escapes]
    for source, field, target in summary.inside_edges:
        if _is_global(names[source]):
            escapes.append(
                Escape(names[target], Route.GLOBAL if names[source].kind == STATIC else Route.UNKNOWN)
            )
        else:
            inside_edges.append(Edge(names[source], field, names[target]))
    outside_edges = [
        Edge(names[source], field, names[target]) for source, field, target in summary.outside_edges
    ]
    deferred = [
        Deferred(
            names[receiver],
            method,
            tuple([frozenset([names[node] for node in argument]) for argument in arguments]),
            names[result],
            is_caught,
        )
        for receiver, method, arguments, result, is_caught in summary.deferred
    ]
    writes = [Write(names[node], field, grade) for node, field, grade in summary.writes]
    return summary._replace(
        inside_edges=frozenset(inside_edges),
        outside_edges=frozenset([edge for edge in outside_edges if not _is_global(edge.source)]),
        writes=_strongest([write for write in writes if write.node.kind != UNSEEN]),
        escapes=frozenset([escape for escape in escapes if not _is_global(escape.node)]),
        deferred=_merge_calls(deferred),
        returned=frozenset([names[node] for node in summary.returned]),
        thrown=frozenset([names[node] for node in summary.thrown]),
    )


def _is_global(node: Node) -> bool:
    return node.kind in (STATIC, UNSEEN)


def _strongest(writes: list[Write]) -> frozenset[Write]:
    grades: dict[tuple[Node, Field], int] = {}
    for node, field, grade in writes:
        grades[node, field] = max(grade, grades.get((node, field), grade))
    return frozenset([Write(node, field, grade) for (node, field), grade in grades.items()])


def _merge_calls(calls: list[Deferred]) -> frozenset[Deferred]:
    merged: dict[tuple[Node, Method, Node, int], Deferred] = {}
    for call in calls:
        key = (call.receiver, call.method, call.result, len(call.arguments))
        other = merged.get(key, call)
        arguments = [mine | theirs for mine, theirs in zip(call.arguments, other.arguments, strict=True)]
        merged[key] = call._replace(arguments=tuple(arguments), is_caught=call.is_caught or other.is_caught)
    return frozenset(merged.values())
