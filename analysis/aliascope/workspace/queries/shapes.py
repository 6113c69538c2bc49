"""A method's shape graph, and what a hover says of shapes, in the user's own names."""

from __future__ import annotations

from collections.abc import Callable

from aliascope.analyses.shapes.claims import Claim, field_claim, probed_claim
from aliascope.analyses.shapes.regions import Layout, Region, Shape
from aliascope.analyses.shapes.request import RESULT_NAME, Scope, Shapes, find_shapes
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import Body
from aliascope.ir.dominators import Dominators
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Probe, Return, method_of
from aliascope.rules.rule import DECLARATION, Context, Site
from aliascope.workspace.context import RuleContext
from aliascope.workspace.results import Graph, GraphEdge, GraphNode, Location

_MAX_STARTS_NAMED = 3
_MOST_FILES_SEARCHED = 100
"""In a larger workspace, a hover does not look for the callers that lead from `main`."""
_STRUCTURES = {
    Layout.LIST: "a list of {} objects, with no cycle",
    Layout.TREE: "a tree of {} objects, with no cycle and no shared node",
    Layout.DAG: "a graph of {} objects with no cycle",
}


def field_shape(context: RuleContext, field: Field) -> str:
    """A sentence on what is proven of the objects that a field leads to. Empty if nothing is."""
    claim = context.program.cached(field_claim, (field, _is_small(context)))
    return _sentence(claim, field.type, "between the calls of its object", context)


def probed_shape(context: RuleContext, body: Body) -> str:
    """The same for the variable under the cursor, in a body that was lowered for a hover."""
    claim = probed_claim(body, _is_small(context), context.program)
    probes = [each for each in body.instructions if isinstance(each, Probe) and each.names]
    return _sentence(claim, body.types[probes[0].operands[0]], "", context) if probes else ""


def _is_small(context: RuleContext) -> bool:
    return len(context.engine.sources.file_names.get(None)) <= _MOST_FILES_SEARCHED


def _sentence(claim: Claim | None, type_: str, when: str, context: RuleContext) -> str:
    if claim is None:
        return ""
    if claim.layout is not None:
        said = f"it leads to {_STRUCTURES[claim.layout].format(_classes(claim.linked))}"
    else:
        held = "values" if context.program.is_subtype(type_, "java.util.Map") else "elements"
        said = f"its {_classes(claim.distinct)} {held} are distinct objects"
    if claim.mains:
        starts = [f"`{_spoken(*method_of(each)[:2])}`" for each in claim.mains]
        when = f"in every run from {' or '.join(starts)}"
    said = f"{when}, {said}." if when else f"{said}."
    return said[0].upper() + said[1:]


def _classes(names: tuple[str, ...]) -> str:
    quoted = [f"`{simple_name(name)}`" for name in names]
    return " and ".join(filter(None, [", ".join(quoted[:-1]), quoted[-1]]))


def shape_graph(
    context: Context,
    method_id: str,
    title: str,
    locate: Callable[[Site], Location | None],
    progress: Callable[[int, int], None],
) -> Graph:
    """The heap when a source method returns, or when it starts if it never does. `progress` may cancel."""
    body, source_map = context.program.body(method_id), context.source_map(method_id)
    assert body is not None and source_map is not None
    variables = shown_variables(body, source_map.names)
    shapes = find_shapes(context.program, body, variables, progress)
    definitions = body.definitions()
    sites = {
        name: Site(method_id, DECLARATION if value < body.parameter_count else definitions[value])
        for value, name in variables.items()
    }
    shape = shapes.entry if shapes.exit is None else shapes.exit
    roots = dict.fromkeys([edge.label for edge in shape.edges if edge.source is None])
    nodes = [
        GraphNode(f"v:{name}", name, "variable", (), locate(sites.get(name, Site(method_id, DECLARATION))))
        for name in roots
    ]
    places = _region_sites(shapes, shape, sites, Site(method_id, DECLARATION))
    nodes += [
        _region_node(number, region, locate(places[number])) for number, region in enumerate(shape.regions)
    ]
    moment = "on entry" if shapes.exit is None else "on return"
    return Graph(f"{title}, {moment}{_origin(shapes)}", tuple(nodes), _edges(shape), _caveat(shapes, shape))


def shown_variables(body: Body, names: dict[int, str]) -> dict[int, str]:
    """The parameters, and of each other local the last value that it is given on every way to a return."""
    dominators = body.derived(Dominators)
    returning = [
        number
        for number, block in enumerate(body.blocks)
        if block.end > block.start and isinstance(body.instructions[block.end - 1], Return)
    ]
    parameters = {names[value]: value for value in range(body.parameter_count) if value in names}
    latest: dict[str, int] = {}
    for number, block in enumerate(body.blocks):
        if all(dominators.dominates(number, other) for other in returning):
            for instruction in body.instructions[block.start : block.end]:
                if instruction.dest in names:
                    latest[names[instruction.dest]] = instruction.dest
    return {value: name for name, value in {**latest, **parameters}.items() if name != RESULT_NAME}


def _region_sites(shapes: Shapes, shape: Shape, variables: dict[str, Site], method: Site) -> dict[int, Site]:
    """Where each region's objects are made, if in one place, or else the first variable that leads to it."""
    sites: dict[int, Site] = {}
    for source, label, target, _ in shape.edges:
        sites.setdefault(target, variables.get(label, method) if source is None else sites[source])
    for number, region in enumerate(shape.regions):
        made = {site for kind in region.kinds for site in shapes.allocations.get(kind, ())}
        if len(made) == 1:
            sites[number] = Site(*made.pop())
    return {number: sites.get(number, method) for number in range(len(shape.regions))}


def _region_node(number: int, region: Region, location: Location | None) -> GraphNode:
    if region.layout is Layout.UNKNOWN:
        return GraphNode(f"r{number}", "unknown objects", "region", ("unknown",), location)
    classes = [simple_name(kind.type) + (" lambda" if kind.closure else "") for kind in region.kinds]
    notes = (region.layout.name.lower(), "many objects" if region.is_many else "one object")
    return GraphNode(f"r{number}", ", ".join(dict.fromkeys(classes)), "region", notes, location)


def _edges(shape: Shape) -> tuple[GraphEdge, ...]:
    return tuple(
        [
            GraphEdge(f"v:{label}", f"r{target}", "", "variable")
            if source is None
            else GraphEdge(f"r{source}", f"r{target}", label, "shared" if is_shared else "unshared")
            for source, label, target, is_shared in shape.edges
        ]
    )


def _origin(shapes: Shapes) -> str:
    if shapes.scope in (Scope.METHOD, Scope.NOTHING):
        return ""
    methods = [method_of(start) for start in shapes.starts]
    starts = list(dict.fromkeys([_spoken(method.owner, method.name) for method in methods]))
    more = len(starts) - _MAX_STARTS_NAMED
    return f", from {', '.join(starts[:_MAX_STARTS_NAMED])}" + (f" and {more} more" if more > 0 else "")


def _spoken(owner: str, name: str) -> str:
    return simple_name(owner) if name.startswith("<") else f"{simple_name(owner)}.{name}"


def _caveat(shapes: Shapes, shape: Shape) -> str:
    if shapes.scope is Scope.NOTHING:
        return "The work budget ran out, so every shape is unknown."
    if shapes.is_cut_short:
        whose = "its" if shapes.scope is Scope.METHOD else "its callers'"
        return f"Following all callers was over the work budget, so {whose} arguments are unknown."
    if any(region.layout is Layout.UNKNOWN for region in shape.regions):
        return "Unknown objects come from code that was not followed, or were handed to it."
    return ""
