"""Holds shape graphs against heap snapshots, as in section 6.3 of Marron, Lhoták and Banerjee.

A graph is *contradicted* by an object or pointer that it has no place for, or by a layout, a count or a
sharing that it rules out. A fact is *exact* if the snapshots show that nothing stronger would be true.
The snapshots' regions, layouts and sharing are worked out here, with none of the analysis's code.
"""

from collections import Counter
from dataclasses import dataclass, field

import networkx as nx
from networkx.utils import UnionFind

from aliascope.analyses.contexts.domain import Budget
from aliascope.analyses.contexts.solver import ALL_HEURISTICS
from aliascope.analyses.shapes.regions import Layout
from aliascope.analyses.shapes.request import ShapeRun
from aliascope.ir.body import BodyKind

FACTS = ("regions", "shapes", "sharing")
_AMPLE = 2_000_000


@dataclass
class Score:
    contradictions: list[str] = field(default_factory=list)
    inexact: list[str] = field(default_factory=list)
    exact: Counter = field(default_factory=Counter)
    total: Counter = field(default_factory=Counter)

    def count(self, fact, is_exact, what):
        self.total[fact] += 1
        self.exact[fact] += is_exact
        if not is_exact:
            self.inexact.append(what)


def watch_everything(context, name, heuristics=ALL_HEURISTICS, limit=_AMPLE, bodies=None):
    """The analysis of a program from the `main` of class `name`, and the methods that it watched.

    It watches `bodies`, or else those of that class and of the classes in it.
    """
    bodies = bodies or context.bodies_of(name)
    watched = {
        body.id: {v: n for v, n in context.source_map(body.id).names.items() if v < body.parameter_count}
        for body in bodies
        if body.kind is BodyKind.METHOD
    }
    main = f"{name}.main([Ljava/lang/String;)V"
    leads = {body.id for body in bodies}
    return ShapeRun(context.program, (main,), watched, leads, Budget(limit), heuristics), list(watched)


def score_program(context, name, snapshots, heuristics=ALL_HEURISTICS, limit=_AMPLE):
    run, methods = watch_everything(context, name, heuristics, limit)
    score = Score()
    for method in methods:
        short = method.partition("(")[0]
        for moment, shape in (("entry", run.entry(method)), ("exit", run.exit(method))):
            if seen := snapshots.get((method, moment)):
                compare(shape, seen, score, f"{short} at {moment}")
    return score


def compare(shape, snapshots, score, where):
    if shape is None:
        score.contradictions.append(f"{where}: called unreachable")
        return
    homes = [_embed(shape, snapshot) for snapshot in snapshots]
    if faults := [home for home in homes if isinstance(home, str)]:
        score.contradictions.append(f"{where}: {faults[0]}")
        return
    groups = _regions(snapshots)
    for number, region in enumerate(shape.regions):
        name = f"{where}: {'/'.join(kind.type for kind in region.kinds) or 'unknown'}"
        members = [(n, o) for n, home in enumerate(homes) for o in home if home[o] == number]
        classes = {snapshots[n].classes[o] for n, o in members}
        is_one_group = len({groups[member] for member in members}) == 1
        score.count("regions", is_one_group and classes == {kind.type for kind in region.kinds}, name)
        insides = [_inside(snapshot, home, number) for snapshot, home in zip(snapshots, homes, strict=True)]
        layout = max(map(_layout, insides))
        score.count("shapes", layout == region.layout, f"{name} is {layout.name}, not {region.layout.name}")
        if layout > region.layout or (not region.is_many and max(map(len, insides)) > 1):
            score.contradictions.append(
                f"{name} is {layout.name}, with up to {max(map(len, insides))} objects"
            )
        for edge in shape.edges:
            if edge.target == number and edge.source is not None:
                _compare_sharing(edge, zip(snapshots, homes, insides, strict=True), score, name)


def _compare_sharing(edge, runs, score, name):
    is_seen = is_shared = False
    for snapshot, home, inside in runs:
        ends = [
            target
            for source, label, target in snapshot.pointers
            if (home.get(source), label, home.get(target)) == edge[:3]
        ]
        if edge.source != edge.target:
            part = {o: min(objects) for objects in nx.weakly_connected_components(inside) for o in objects}
            ends = [part[end] for end in ends]
        is_seen |= bool(ends)
        is_shared |= len(set(ends)) < len(ends)
    score.count(
        "sharing", is_seen and is_shared == edge.is_shared, f"{name}, by {edge.label}: seen {is_seen}"
    )
    if is_shared and not edge.is_shared:
        score.contradictions.append(f"{name} is shared by {edge.label}")


def _embed(shape, snapshot):
    """Each object's region, or the reason why it has none."""
    home = {}
    for source, label, target in snapshot.pointers:
        places = [
            edge.target for edge in shape.edges if (edge.source, edge.label) == (home.get(source), label)
        ]
        if source is not None and shape.regions[home[source]].layout is Layout.UNKNOWN:
            places = [home[source]]
        type_ = snapshot.classes[target]
        fitting = [p for p in places if any(kind.type == type_ for kind in shape.regions[p].kinds)]
        fitting = fitting or [p for p in places if shape.regions[p].layout is Layout.UNKNOWN]
        if not fitting:
            return f"no edge `{label}` to a {type_}"
        if home.setdefault(target, fitting[0]) != fitting[0]:
            return f"one {type_} is in two regions"
    return home


def _inside(snapshot, home, region):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(o for o in home if home[o] == region)
    graph.add_edges_from((s, t) for s, _, t in snapshot.pointers if s in graph and t in graph)
    return graph


def _layout(graph):
    if not graph.number_of_edges():
        return Layout.SINGLETON
    if not nx.is_directed_acyclic_graph(graph):
        return Layout.CYCLE
    if max(degree for _, degree in graph.in_degree) > 1:
        return Layout.DAG
    return Layout.TREE if max(degree for _, degree in graph.out_degree) > 1 else Layout.LIST


def _regions(snapshots):
    """Objects belong together if they are linked within a recursive type, or are alike in one slot.

    The links of a recursive type count as one slot.
    """
    classes = nx.DiGraph()
    for snapshot in snapshots:
        classes.add_nodes_from(snapshot.classes)
        classes.add_edges_from(
            (snapshot.classes[s], snapshot.classes[t]) for s, _, t in snapshot.pointers if s is not None
        )
    family = {name: min(cycle) for cycle in nx.strongly_connected_components(classes) for name in cycle}
    links = {
        label
        for snapshot in snapshots
        for source, label, target in snapshot.pointers
        if source is not None and family[snapshot.classes[source]] == family[snapshot.classes[target]]
    } - {"elements"}
    groups = UnionFind()
    changed = True
    while changed:
        changed, first_in_slot = False, {}
        for n, snapshot in enumerate(snapshots):
            for source, label, target in snapshot.pointers:
                sort = family[snapshot.classes[target]]
                slot = (None if source is None else groups[n, source], label in links or label, sort)
                alike = [first_in_slot.setdefault(slot, (n, target))]
                if source is not None and family[snapshot.classes[source]] == sort:
                    alike.append((n, source))
                changed |= any(groups[other] != groups[n, target] for other in alike)
                groups.union((n, target), *alike)
    return groups
