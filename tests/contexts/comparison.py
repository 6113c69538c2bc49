"""Holds shape graphs against heap snapshots, as in section 6.3 of Marron, Lhoták and Banerjee.

A graph is *contradicted* by an object or pointer that it has no place for, or by a layout, a count or a
sharing that it rules out. A fact is *exact* if the snapshots show that nothing stronger would be true.
*Sharing* is judged on the edges of all fields. *Interference* is the paper's measure of the same: it leaves
out the edges within a region, and counts those of variables.
The snapshots' regions, layouts and sharing are worked out here, with none of the analysis's code.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache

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
    all_insides, ends = list(map(_insides, snapshots, homes)), list(map(_ends, snapshots, homes))
    for number, region in enumerate(shape.regions):
        name = f"{where}: {'/'.join(kind.type for kind in region.kinds) or 'unknown'}"
        members = [(n, o) for n, home in enumerate(homes) for o in home if home[o] == number]
        classes = {snapshots[n].classes[o] for n, o in members}
        is_one_group = len({groups[member] for member in members}) == 1
        score.count("regions", is_one_group and classes == {kind.type for kind in region.kinds}, name)
        insides = [each[number] for each in all_insides]
        layout = max(map(_layout, insides))
        score.count("shapes", layout == region.layout, f"{name} is {layout.name}, not {region.layout.name}")
        if layout > region.layout or (not region.is_many and max(map(len, insides)) > 1):
            score.contradictions.append(
                f"{name} is {layout.name}, with up to {max(map(len, insides))} objects"
            )
        structures = list(map(_structures, insides))
        for edge in shape.edges:
            if edge.target == number:
                _compare_sharing(edge, zip(ends, structures, strict=True), score, name)


def _compare_sharing(edge, runs, score, name):
    is_seen = is_shared = False
    for all_ends, structure in runs:
        ends = [end if edge.source == edge.target else structure[end] for end in all_ends[edge[:3]]]
        is_seen |= bool(ends)
        is_shared |= len(set(ends)) < len(ends)
    for fact, applies in (("sharing", edge.source is not None), ("interference", edge.source != edge.target)):
        if applies:
            what = f"{name}, {fact} by {edge.label}: seen {is_seen}"
            score.count(fact, is_seen and is_shared == edge.is_shared, what)
    if is_shared and not edge.is_shared:
        score.contradictions.append(f"{name} is shared by {edge.label}")


def _embed(shape, snapshot):
    """Each object's region, or the reason why it has none."""

    @cache
    def place(region, label, type_):
        places = [edge.target for edge in shape.edges if (edge.source, edge.label) == (region, label)]
        if region is not None and shape.regions[region].layout is Layout.UNKNOWN:
            places = [region]
        fitting = [p for p in places if any(kind.type == type_ for kind in shape.regions[p].kinds)]
        return next(iter(fitting or [p for p in places if shape.regions[p].layout is Layout.UNKNOWN]), None)

    home = {}
    for source, label, target in snapshot.pointers:
        type_ = snapshot.classes[target]
        region = place(home.get(source), label, type_)
        if region is None:
            return f"no edge `{label}` to a {type_}"
        if home.setdefault(target, region) != region:
            return f"one {type_} is in two regions"
    return home


def _ends(snapshot, home):
    """The targets of the pointers of each edge."""
    found = defaultdict(list)
    for source, label, target in snapshot.pointers:
        found[home.get(source), label, home[target]].append(target)
    return found


def _insides(snapshot, home):
    """For each region, its objects and where they point within it."""
    found = defaultdict(dict)
    for object_, region in home.items():
        found[region][object_] = []
    for source, _, target in snapshot.pointers:
        if home.get(source) == home[target]:
            found[home[source]][source].append(target)
    return found


def _layout(inside):
    parents = Counter(target for targets in inside.values() for target in targets)
    if not parents:
        return Layout.SINGLETON
    has_two_parents = max(parents.values()) > 1
    peeled = [object_ for object_ in inside if object_ not in parents]
    for object_ in peeled:
        for target in inside[object_]:
            parents[target] -= 1
            if not parents[target]:
                peeled.append(target)
    if len(peeled) < len(inside):
        return Layout.CYCLE
    if has_two_parents:
        return Layout.DAG
    return Layout.TREE if max(map(len, inside.values())) > 1 else Layout.LIST


def _structures(inside):
    """For each object, the first of its connected structure."""
    neighbours = {object_: list(targets) for object_, targets in inside.items()}
    for source, targets in inside.items():
        for target in targets:
            neighbours[target].append(source)
    found = {}
    for first in inside:
        pending = [first]
        while pending:
            if (object_ := pending.pop()) not in found:
                found[object_] = first
                pending += neighbours[object_]
    return found


def _regions(snapshots):
    """Objects belong together if they are linked within a recursive type, or are alike in one slot.

    The links of a recursive type count as one slot.
    """
    edges = {
        (each.classes[source], label, each.classes[target])
        for each in snapshots
        for source, label, target in each.pointers
        if source is not None
    }
    classes = nx.DiGraph([(source, target) for source, _, target in edges])
    classes.add_nodes_from({name for snapshot in snapshots for name in snapshot.classes})
    family = {name: min(cycle) for cycle in nx.strongly_connected_components(classes) for name in cycle}
    links = {label for source, label, target in edges if family[source] == family[target]} - {"elements"}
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
                for other in alike:
                    if groups[other] != groups[n, target]:
                        groups.union(other, (n, target))
                        changed = True
    return groups
