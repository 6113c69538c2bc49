"""What is proven of the objects that one field or variable leads to, where that takes little work.

A claim that holds for every caller is tried first: that of a `Client` for a field, or of the method alone
for a variable. Then comes one for the runs from `main`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, NamedTuple

from aliascope.analyses.contexts.domain import Budget, OverBudgetError
from aliascope.analyses.shapes.client import Client
from aliascope.analyses.shapes.heap import Heap
from aliascope.analyses.shapes.lookout import Lookout, subject
from aliascope.analyses.shapes.names import Names
from aliascope.analyses.shapes.regions import Layout, shape_of
from aliascope.analyses.shapes.request import ShapeRun, all_callers, is_main
from aliascope.frontend.symbols.model import PRIVATE, STATIC
from aliascope.ir.body import Body
from aliascope.ir.fields import ELEMENTS, FORWARDING, Field
from aliascope.ir.instructions import Load, Probe
from aliascope.ir.program import Program

_SHARE_OF_BUDGET: Final = 4
"""An attempt may spend this part of one method's budget."""
_CONTAINERS: Final = ("java.util.Collection", "java.util.Map")
_STRUCTURES: Final = (Layout.LIST, Layout.TREE, Layout.DAG)


class Claim(NamedTuple):
    layout: Layout | None
    """Of the recursive structure that it leads to."""
    linked: tuple[str, ...]
    """The program's own classes in that structure."""
    distinct: tuple[str, ...]
    """The classes of its elements, if no two of those are one object."""
    mains: tuple[str, ...] = ()
    """If any, the claim is only for the runs that start at these."""


def field_claim(key: tuple[Field, bool], program: Program) -> Claim | None:
    """The key says also whether the workspace is small enough to search it for users and callers."""
    field, may_search = key
    if not program.is_source(field.owner) or not _may_have_shape(field.type, program):
        return None
    if not (may_search or field.flags & PRIVATE):
        return None
    if not field.flags & STATIC:
        client = Client(program, field.owner, _budget(program))
        if claim := _attempt(lambda: (client.access.names, client.watch(field)), program):
            return claim
    points: dict[str, dict[int, int]] = {}
    for user in [program.body(each) for each in program.field_users(field)] if may_search else ():
        for index, load in enumerate(user.instructions if user else ()):
            if user and isinstance(load, Load) and load.field[:2] == field[:2]:
                points.setdefault(user.id, {})[index] = load.dest
    return _from_mains(Lookout(points), program) if points else None


def probed_claim(body: Body, may_search: bool, program: Program) -> Claim | None:
    """Of the value under the cursor, in a body that was lowered for a hover."""
    values = {
        index: probe.operands[0]
        for index, probe in enumerate(body.instructions)
        if isinstance(probe, Probe) and probe.names
    }
    if not any(_may_have_shape(body.types[value], program) for value in values.values()):
        return None
    claim = _run(Lookout({body.id: values}, body), (body.id,), {body.id}, program)
    if claim is None and may_search and not is_main(body.id):
        return _from_mains(Lookout({body.id: values}, body), program)
    return claim


def _may_have_shape(type_: str, program: Program) -> bool:
    if type_.endswith("[]"):
        return not program.is_immutable(type_[:-2])
    return program.is_source(type_) or any(program.is_subtype(type_, each) for each in _CONTAINERS)


def _budget(program: Program) -> Budget:
    return Budget(program.limits.method_work // _SHARE_OF_BUDGET, lambda _: program.poll())


def _from_mains(lookout: Lookout, program: Program) -> Claim | None:
    leads = all_callers(program, sorted(lookout.points)) or {}
    mains = tuple(sorted([each for each in leads if is_main(each)]))
    claim = _run(lookout, mains, set(leads), program) if mains else None
    return None if claim is None else claim._replace(mains=mains)


def _run(lookout: Lookout, starts: tuple[str, ...], leads: set[str], program: Program) -> Claim | None:
    def analyse() -> tuple[Names, Heap]:
        return ShapeRun(program, starts, {}, leads, _budget(program), lookout=lookout).names, lookout.seen

    return _attempt(analyse, program)


def _attempt(analyse: Callable[[], tuple[Names, Heap]], program: Program) -> Claim | None:
    try:
        names, heap = analyse()
    except OverBudgetError:
        return None
    shape = shape_of(names, heap, program.is_source, {subject(names): ""})
    tops = [edge.target for edge in shape.edges if edge.source is None]
    if len(tops) != 1 or shape.regions[tops[0]].layout is Layout.UNKNOWN:
        return None
    top = shape.regions[tops[0]]
    edges = [edge for edge in shape.edges if edge.source == tops[0]]
    if any(edge.label == link.name for edge in edges for link in FORWARDING):
        return None  # it is a view, and what counts is behind it
    lost = {edge.label for edge in edges if shape.regions[edge.target].layout is Layout.UNKNOWN}
    links = {edge.label for edge in edges if edge.target == tops[0]}
    links.update([names.fields[label].name for label in names.links])
    linked = tuple(sorted({kind.type for kind in top.kinds if program.is_source(kind.type)}))
    is_structure = top.layout in _STRUCTURES and bool(linked) and lost.isdisjoint(links)
    cells = [edge for edge in edges if edge.label == ELEMENTS.name]
    are_distinct = not linked and ELEMENTS.name not in lost and not any(edge.is_shared for edge in cells)
    classes = {kind.type for edge in cells if are_distinct for kind in shape.regions[edge.target].kinds}
    if not (is_structure or classes):
        return None
    return Claim(top.layout if is_structure else None, linked, tuple(sorted(classes)))
