"""Says by which route an object leaves its method."""

from __future__ import annotations

from collections.abc import Iterable

from aliascope.analyses.heap.analysis import HeapAnalysis
from aliascope.analyses.heap.escape import Exit
from aliascope.analyses.heap.paths import PathFinder
from aliascope.analyses.heap.summary import Edge
from aliascope.analyses.heap.witnesses import Witness, witness_of
from aliascope.ir.body import Body
from aliascope.ir.instructions import NO_VALUE, Call, New, Route, Store
from aliascope.ir.program import Program
from aliascope.rules.messages.heap import Namer, overrider_clause, short_name, worker
from aliascope.rules.rule import Context, Site


def exit_witness(body: Body, exit_: Exit, program: Program, analysis: HeapAnalysis) -> Witness | None:
    """None where the object is simply returned, thrown or stored."""
    return None if exit_.cause is None else witness_of(body, exit_.cause, program, analysis, exit_.route)


def route_phrase(
    body: Body, exit_: Exit, witness: Witness | None, loads: Iterable[Edge], context: Context
) -> str:
    """As in "is stored in `this.lines`". `loads` are the outside edges that lead to its holder."""
    inside = "" if exit_.is_direct else " as part of another object"
    if exit_.route is Route.STORED and exit_.holder is not None:
        holder = Namer(body, context, PathFinder(loads)).phrase(exit_.holder, exit_.field)
        return f"is stored in {holder}{inside}"
    if exit_.route in (Route.RETURNED, Route.THROWN):
        return f"is {exit_.route.value}{inside}"
    if witness is None:
        return f"is stored{inside} in an object that a function from outside gives"
    first = witness.links[0]
    step = first.instruction
    if isinstance(step, Store) and step.base == NO_VALUE and exit_.route is Route.GLOBAL:
        return f"is stored in the static `{step.field.name}`{inside}"
    if isinstance(step, New):
        return f"is handed{inside} to a `finalize()`, which may keep it"
    name = short_name(step.method.id) if isinstance(step, Call) else ""
    is_named = bool(name) and not name[0].isdigit()  # an anonymous class has only a number
    by = name if is_named else context.text(Site(body.id, first.index))
    if exit_.route is not Route.UNKNOWN:
        is_global = exit_.route is Route.GLOBAL
        route = "made reachable from a static field" if is_global else f"handed to {worker(witness)}"
        return (
            f"{'is' if witness.is_exact else 'may be'} {route}{inside} by `{by}`{overrider_clause(witness)}"
        )
    if exit_.is_deferred:
        return f"is passed{inside} through `{by}` to a function that comes from outside and may keep it"
    return f"is passed{inside} to `{by}`, which leads to code that cannot be followed and may keep it"
