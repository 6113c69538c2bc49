"""The rule `exposed-state`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.analyses.fields.calls import NEAR
from aliascope.analyses.fields.sources import SourceKind, sources_of
from aliascope.analyses.heap.analysis import HEAP
from aliascope.analyses.heap.graph import members, union
from aliascope.analyses.heap.solution import Solution
from aliascope.analyses.heap.summary import PARAMETER, STATIC, Node, parameter
from aliascope.frontend.symbols import model
from aliascope.frontend.symbols.types import erased_name, simple_name, top_level
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import BACKING, ENTRIES_OF, KEYS_OF, OUTER_INSTANCE, Field
from aliascope.ir.instructions import NO_VALUE, Call, Constant, Copy, Load, New, Phi, Return, Store, method_of
from aliascope.ir.program import Program
from aliascope.ir.traits import Trait
from aliascope.rules.messages.heap import short_name
from aliascope.rules.rule import Context, Finding, Rule, Severity, Site

_CONTAINERS: Final = ("java.util.Collection", "java.util.Map")
_VIEWS: Final = (BACKING, KEYS_OF, ENTRIES_OF)
_DEPTH: Final = 4


def _check(body: Body, context: Context) -> Iterator[Finding]:
    program = context.program
    if body.kind not in (BodyKind.METHOD, BodyKind.CONSTRUCTOR) or not _is_reachable(body, program):
        return
    summary = program.summary(HEAP, body.id)
    views = [
        edge.target
        for edge in summary.inside_edges
        if edge.source in summary.returned and edge.field in _VIEWS
    ]
    nodes = [*summary.returned, *views]
    returned = {node: field for node in nodes if (field := _own_field(node, body, program))}
    kept = {
        field: int(target.root)
        for source, field, target in sorted(summary.inside_edges)
        if body.has_receiver and source == parameter(0) and _is_private_container(field, program)
        if target.kind == PARAMETER and not target.path and target != source
        if _is_container(body.types[int(target.root)], program)
    }
    if not returned and not kept:
        return
    solution = HEAP.solution(body, program)
    solution.graph.trace = []
    solution.solve()
    yield from _returns(solution, returned, context)
    yield from _keeps(solution, kept, context)


def _returns(solution: Solution, returned: dict[Node, Field], context: Context) -> Iterator[Finding]:
    body = solution.body
    for index, instruction in enumerate(body.instructions):
        if isinstance(instruction, Return) and instruction.value != NO_VALUE:
            given = solution.values[instruction.value]
            edges = [solution.graph.inside_edges[number] for number in members(given)]
            behind = union([each.get(link, 0) for each in edges for link in _VIEWS])
            is_container = _is_container(body.types[instruction.value], context.program)
            nodes = [solution.graph.nodes[number] for number in members(given | behind * is_container)]
            fields = [returned[node] for node in sorted(nodes) if node in returned]
            if field := next((each for each in fields if not _holds_immutables(each, context, _DEPTH)), None):
                message = (
                    f"`{short_name(body.id)}` exposes the private `{field.name}`, so callers can change it"
                )
                yield Finding(Site(body.id, index), message, focus_only=True)


def _keeps(solution: Solution, kept: dict[Field, int], context: Context) -> Iterator[Finding]:
    body, source_map = solution.body, context.source_map(solution.body.id)
    for number, field, _, cause in solution.graph.trace or ():
        if isinstance(field, Field) and field in kept and solution.graph.nodes[number] == parameter(0):
            passed = solution.values[kept[field]]
            operands = [solution.values[value] for value in body.instructions[cause.instruction].uses()]
            if source_map and any(mask & passed for mask in operands):
                name = source_map.names.get(kept.pop(field))
                message = f"The caller's `{name}` is kept as the private `{field.name}`, and stays shared"
                yield Finding(Site(body.id, cause.instruction), message)


def _is_reachable(body: Body, program: Program) -> bool:
    """Whether code outside the top-level class can name the method."""
    method = method_of(body.id)
    owner, declarations = program.class_symbol(method.owner), program.declarations(method)
    if owner is None or not declarations or declarations[0].flags & model.PRIVATE:
        return False
    return len(declarations) > 1 or not owner.flags & (model.PRIVATE | model.LOCAL)


def _own_field(node: Node, body: Body, program: Program) -> Field | None:
    """The private container field that the node stands for, of the method's object or class or of one
    around it."""
    field, home = None, top_level(method_of(body.id).owner)
    if node.kind == PARAMETER and node.root == "0" and body.has_receiver and node.path:
        field = node.path[-1] if all(each.name == OUTER_INSTANCE for each in node.path[:-1]) else None
    elif node.kind == STATIC and not node.path:
        owner, _, name = node.root.rpartition(".")
        symbol = program.class_symbol(owner) if top_level(owner) == home else None
        if symbol is not None and (found := symbol.fields.get(name)):
            field = Field(owner, name, erased_name(found.type), found.flags)
    return (
        field if field and top_level(field.owner) == home and _is_private_container(field, program) else None
    )


def _is_private_container(field: Field, program: Program) -> bool:
    return bool(field.flags & model.PRIVATE) and _is_container(field.type, program)


def _is_container(type_: str, program: Program) -> bool:
    if type_.endswith("[]"):
        return True
    return not _is_named_immutable(type_) and any(program.is_subtype(type_, each) for each in _CONTAINERS)


def _is_named_immutable(type_: str) -> bool:
    return simple_name(type_).rpartition(".")[2].startswith(("Immutable", "Unmodifiable"))


def _holds_immutables(field: Field, context: Context, depth: int) -> bool:
    """Whether all that is ever stored in a private field is null, empty or unmodifiable."""
    return all(
        _is_immutable(body, instruction.value, context, depth)
        for body in context.bodies_of(field.owner)
        for instruction in body.instructions
        if isinstance(instruction, Store) and instruction.field[:2] == field[:2]
    )


def _is_immutable(body: Body, value: int, context: Context, depth: int) -> bool:
    index = body.definitions()[value]
    if _is_named_immutable(body.types[value]):
        return True
    if index < 0 or depth < 0:
        return False
    source = body.instructions[index]
    if isinstance(source, Copy | Phi):
        cost = isinstance(source, Phi)
        return all(_is_immutable(body, operand, context, depth - cost) for operand in source.uses())
    if isinstance(source, New):
        return source.is_empty
    if isinstance(source, Load):
        if not context.program.is_source(source.field.owner):
            return "EMPTY" in source.field.name
        is_closed = bool(source.field.flags & (model.PRIVATE | model.FINAL))
        return is_closed and _holds_immutables(source.field, context, depth - 1)
    if isinstance(source, Call):
        return _gives_immutable(source, context, depth) or all(
            each.kind is SourceKind.NULL or Trait.UNMODIFIABLE in each.traits
            for each in sources_of(body, value, context.program, NEAR)
        )
    return isinstance(source, Constant)


def _gives_immutable(call: Call, context: Context, depth: int) -> bool:
    callee = context.program.target(call).callee
    if Trait.UNMODIFIABLE in context.program.traits(callee):
        return True
    body = context.program.body(callee) if context.program.is_source(call.method.owner) else None
    return body is not None and all(
        _is_immutable(body, instruction.value, context, depth - 1)
        for instruction in body.instructions
        if isinstance(instruction, Return) and instruction.value != NO_VALUE
    )


EXPOSED_STATE: Final = Rule(
    "exposed-state",
    Severity.HINT,
    _check,
    """\
Marks where a non-private method returns its private array or collection, or keeps the caller's as one.

## Why

Whoever holds the other reference can change the object's state behind its back. A field that only ever
holds an unmodifiable or empty value is not reported. A method of an inner or anonymous class exposes the
fields of the classes around it too.

## Example

```java
import java.util.*;

class Playlist {
    private final List<String> songs = new ArrayList<>();

    public List<String> songs() {
        return songs;
    }
}
```

## Instead

```java
import java.util.*;

class Playlist {
    private final List<String> songs = new ArrayList<>();

    public List<String> songs() {
        return Collections.unmodifiableList(songs);
    }
}
```
""",
)
