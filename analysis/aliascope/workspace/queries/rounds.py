"""Whether the rounds of the loop at a position, or the calls of a stream's lambda there, are independent."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Final, NamedTuple

from tree_sitter import Node

from aliascope.analyses.heap.paths import PathFinder
from aliascope.analyses.heap.summary import PARAMETER, STATIC
from aliascope.analyses.reads.library import is_container
from aliascope.analyses.reads.rounds import Round, Sharing, sharing_of
from aliascope.analyses.reads.trace import Change, trace_of
from aliascope.frontend.lowering import Lowered
from aliascope.frontend.syntax import SourceFile
from aliascope.ir.body import Body
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import ELEMENTS
from aliascope.ir.instructions import NO_VALUE, Call, Compute, Constant, Load, New, Phi, Store
from aliascope.ir.loops import Loop, loops_of
from aliascope.ir.source_map import FOR_EACH, SourceMap
from aliascope.rules.messages.heap import Namer, console_use, listed
from aliascope.rules.messages.reads import OUTSIDE_WORLD
from aliascope.rules.rule import Site, Step
from aliascope.workspace.context import RuleContext, location_of
from aliascope.workspace.results import Location, Position, RoundsReport
from aliascope.workspace.sources import Home

_LOOPS: Final = ("for_statement", "enhanced_for_statement", "while_statement", "do_statement")
_FUNCTIONS: Final = ("lambda_expression", "method_reference")
_MARKS: Final = ("for", "while", "do", "->", "::")
_MOST_NAMED: Final = 4
_MOST_STEPS: Final = 12


class _Member(NamedTuple):
    file: SourceFile
    start: int
    lowered: Lowered


class _Facts(NamedTuple):
    """What stands against independence. Each has an instruction."""

    shared: list[tuple[str, Site]]
    exits: list[Site]
    unseen: list[Site]
    needs_distinct_elements: bool


def rounds_at(context: RuleContext, path: Path, position: Position) -> RoundsReport | None:
    file = context.engine.sources.file.get(str(path))
    offset = file.offset(*position) if file else 0
    mark = file.tree.root_node.descendant_for_byte_range(offset, offset + 1) if file else None
    return _report(context, path, file, mark) if file and mark and mark.type in _MARKS else None


def rounds_on_line(context: RuleContext, path: Path, line: int) -> list[RoundsReport]:
    file = context.engine.sources.file.get(str(path))
    if file is None:
        return []
    marks = _marks(file.tree.root_node, file.offset(line, 1), file.offset(line, 1 << 30))
    once = {mark.parent.start_byte: mark for mark in reversed(list(marks)) if mark.parent}  # `do ... while`
    found = [_report(context, path, file, mark) for mark in reversed(once.values())]
    return sorted([each for each in found if each], key=lambda each: each.location)


def _marks(root: Node, start: int, end: int) -> Iterator[Node]:
    pending = [root]
    while pending:
        node = pending.pop()
        if node.type in _MARKS:
            yield node
        pending += [
            each for each in reversed(node.children) if each.start_byte <= end and start < each.end_byte
        ]


def _report(context: RuleContext, path: Path, file: SourceFile, mark: Node) -> RoundsReport | None:
    statement, member = mark.parent, file.member_at(mark.start_byte)
    lowered = context.engine.sources.lowered.get(Home(str(path), member.key)) if member else None
    if statement is None or member is None or lowered is None:
        return None
    place = location_of(path, file, mark.start_byte, mark.end_byte)
    around = _Member(file, member.start, lowered)
    if statement.type in _LOOPS:
        found = [_of_loop(context, around, statement, *each) for each in _loops(around, statement)]
        source = statement.child_by_field_name("value")
        elements = f"`{' '.join(file.text_of(source).split())}`" if source else ""
        return _worded(context, place, "the rounds of this loop", elements, found)
    found = _of_function(context, around, statement) if statement.type in _FUNCTIONS else []
    return _worded(context, place, "the calls of this function", "its input", found)


def _is_within(member: _Member, source_map: SourceMap, index: int, node: Node | None) -> bool:
    origin = source_map.origins[index]
    return node is not None and node.start_byte <= member.start + origin.start < node.end_byte


def _loops(member: _Member, statement: Node) -> Iterator[tuple[Body, Loop, set[int]]]:
    """The statement's loop with its instructions. One in a `finally` block has several copies."""
    inner = statement.child_by_field_name("body")
    for id_, source_map in member.lowered.source_maps.items():
        body, declared = member.lowered.bodies[id_], source_map.declaration
        if statement.start_byte < member.start + declared.start < statement.end_byte:
            continue  # a lambda inside the loop
        for loop in loops_of(body):
            indexes = {
                at
                for number in loop.blocks
                for at in range(body.blocks[number].start, body.blocks[number].end)
            }
            placed = [at for at in indexes if not isinstance(body.instructions[at], Phi | Constant)]
            if all(_is_within(member, source_map, at, statement) for at in placed) and not all(
                _is_within(member, source_map, at, inner) for at in placed
            ):
                yield body, loop, indexes


def _of_loop(
    context: RuleContext, member: _Member, statement: Node, body: Body, loop: Loop, indexes: set[int]
) -> _Facts:
    source_map = member.lowered.source_maps[body.id]
    inner, header = statement.child_by_field_name("body"), statement.child_by_field_name("value")
    counters = _counters(member, statement, body, loop) if statement.type == "for_statement" else {}
    in_header = sorted(at for at in indexes if _is_within(member, source_map, at, header))
    stepping = [at for at in in_header if source_map.origins[at].flags & FOR_EACH]
    fetches = [at for at in in_header if isinstance(body.instructions[at], Load | Call)]
    element = body.instructions[fetches[-1]].dest if fetches else NO_VALUE
    name = next(iter(counters.values()), "")
    at_counter = [at for at in indexes if name and _index_text(member, body, at) == name]
    sharing = sharing_of(body, Round(indexes, element, stepping, at_counter), context.program)
    facts = _named(context, body, sharing)
    for index in sorted(indexes):
        made = body.instructions[index]
        users = body.users()[made.dest] if made.dest != NO_VALUE and made.dest not in counters else []
        is_carried = isinstance(made, Phi) and loop.head.start <= index < loop.head.end
        if users and (is_carried or any(not _is_within(member, source_map, at, statement) for at in users)):
            written = [each for each in (*made.uses(), made.dest) if body.definitions()[each] in indexes]
            site = Site(body.id, body.definitions()[written[0]] if is_carried else index)
            facts.shared.append((f"`{source_map.names.get(made.dest) or context.text(site)}`", site))
    for number in sorted(loop.blocks):
        block = body.blocks[number]
        caught = [body.blocks[each.block] for each in block.handlers if each.block not in loop.blocks]
        leaves = not loop.blocks.issuperset(block.successors) and _is_within(
            member, source_map, block.end - 1, inner
        )
        if leaves or any(
            _is_within(member, source_map, each.end - 1, inner) for each in caught if each.end > each.start
        ):
            facts.exits.append(Site(body.id, block.end - 1))
    return facts


def _counters(member: _Member, statement: Node, body: Body, loop: Loop) -> dict[int, str]:
    """The variables to which only the loop's update adds a constant, so that each round has its own."""
    source_map, found = member.lowered.source_maps[body.id], {}
    for phi in body.instructions[loop.head.start : loop.head.end]:
        if not isinstance(phi, Phi) or body.types[phi.dest] not in ("int", "long"):
            continue
        again = {
            each
            for each, block in zip(phi.operands, loop.head.predecessors, strict=True)
            if block in loop.blocks
        }
        value = again.pop()
        step = body.source(value)
        if (
            again
            or not isinstance(step, Compute)
            or step.operator not in ("+", "-")
            or len(step.operands) != 2
        ):
            continue
        amount = body.source(step.operands[1])
        is_update = any(
            _is_within(member, source_map, body.definitions()[value], each)
            for each in statement.children_by_field_name("update")
        )
        if is_update and step.operands[0] == phi.dest and isinstance(amount, Constant) and amount.literal:
            found[phi.dest] = source_map.names.get(phi.dest, "")
    return found


def _index_text(member: _Member, body: Body, index: int) -> str:
    """What stands between the brackets, where the instruction reads or writes an array's cell."""
    access = body.instructions[index]
    if not isinstance(access, Load | Store) or access.field != ELEMENTS:
        return ""
    origin = member.lowered.source_maps[body.id].origins[index]
    start, end = member.start + origin.focus_start, member.start + origin.focus_end
    node = member.file.tree.root_node.descendant_for_byte_range(start, end)
    if node is None or node.type != "array_access" or (node.start_byte, node.end_byte) != (start, end):
        return ""
    if member.lowered.source_maps[body.id].origins[index].flags & FOR_EACH or _is_iterated(node):
        return ""
    inside = node.child_by_field_name("index")
    return member.file.text_of(inside) if inside else ""


def _is_iterated(node: Node) -> bool:
    """In `for (int x : rows[i])`, the loads of the inner array's cells are located there too."""
    return node.parent is not None and node.parent.type == "enhanced_for_statement"


def _of_function(context: RuleContext, member: _Member, function: Node) -> list[_Facts]:
    """Only of one that is handed straight to a method of a stream or a collection."""
    program = context.program
    for id_, source_map in member.lowered.source_maps.items():
        around = member.lowered.bodies[id_]
        for made, origin in zip(around.instructions, source_map.origins, strict=True):
            span = (member.start + origin.start, member.start + origin.end)
            if (
                not isinstance(made, New)
                or not made.closure
                or span != (function.start_byte, function.end_byte)
            ):
                continue
            uses = [around.instructions[index] for index in around.users()[made.dest]]
            body = program.body(made.closure)
            if body is not None and any(
                isinstance(use, Call) and _runs_over_elements(use, context) for use in uses
            ):
                element = 1 if body.parameter_count == 2 else NO_VALUE
                indexes, name = range(len(body.instructions)), _fixed_parameter(member, function, body)
                at_counter = [at for at in indexes if name and _index_text(member, body, at) == name]
                sharing = sharing_of(body, Round(indexes, element, (), at_counter), program)
                return [
                    _named(context, body, sharing._replace(needs_distinct_elements=sharing.has_own_writes))
                ]
    return []


def _fixed_parameter(member: _Member, function: Node, body: Body) -> str:
    """The name of a lambda's one `int` parameter, unless it assigns to anything of that name."""
    source_map = member.lowered.source_maps.get(body.id)
    name = (
        source_map.names.get(1, "")
        if source_map and body.parameter_count == 2 and body.types[1] == "int"
        else ""
    )
    pending = [function]
    for node in pending:  # grows while it is walked
        pending += node.named_children
        is_assignment = node.type in ("assignment_expression", "update_expression")
        if is_assignment and name in [
            member.file.text_of(each).strip("() \t") for each in node.named_children[:1]
        ]:
            return ""
    return name


def _runs_over_elements(call: Call, context: RuleContext) -> bool:
    owner = call.method.owner
    if context.program.is_source(owner) or owner == "java.util.Optional":
        return False
    is_bulk = call.method.name in ("forEach", "removeIf", "replaceAll") and is_container(
        owner, context.program
    )
    return is_bulk or owner.startswith("java.util.stream.")


def _named(context: RuleContext, body: Body, sharing: Sharing) -> _Facts:
    shared = [(_name(context, body, each), Site(body.id, each.cause.instruction)) for each in sharing.shared]
    return _Facts(
        shared, [], [Site(body.id, index) for index in sharing.unseen], sharing.needs_distinct_elements
    )


def _name(context: RuleContext, body: Body, change: Change) -> str:
    node, what = change.node, change.what
    if isinstance(what, EffectKind):
        return OUTSIDE_WORLD[what]
    trace, source_map = context.program.cached(trace_of, body.id), context.source_map(body.id)
    assert node is not None and trace is not None
    if console_use(node):
        return OUTSIDE_WORLD[EffectKind.CONSOLE]
    if node.kind in (PARAMETER, STATIC):
        return Namer(body, context, PathFinder(trace.outside_edges)).phrase(node, what)
    names = sorted(source_map.names.items()) if source_map else []
    local = next((name for value, name in names if node in trace.values[value]), "")
    if not local:
        return "an object that was made before"
    return f"`{local}`" if what.is_ghost or what.name == "*" else f"`{local}.{what.name}`"


def _worded(
    context: RuleContext, place: Location, subject: str, elements: str, copies: list[_Facts]
) -> RoundsReport | None:
    if not copies:
        return None
    shared = [pair for each in copies for pair in each.shared]
    exits, unseen = [s for each in copies for s in each.exits], [s for each in copies for s in each.unseen]
    names = list(dict.fromkeys([name for name, _ in shared]))
    steps = [
        Step(site, f"`{context.text(site)}` {'changes' if '`' in name else 'uses'} {name}")
        for name, site in shared
    ]
    steps += [Step(site, f"the outcome of `{context.text(site)}` can end the loop") for site in exits]
    steps += [Step(site, f"`{context.text(site)}` may do more than can be seen") for site in unseen]
    notes = context.notes(tuple(dict.fromkeys(steps))[:_MOST_STEPS])
    condition, is_independent = "", None
    if names:
        shown = names[:_MOST_NAMED] + [f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED)
        words, is_independent = f"share {listed(shown)}", False
    elif exits:
        words, is_independent = "share no state, but one can end the loop for those after it", False
    elif unseen:
        words = f"are not proven independent: `{context.text(unseen[0])}` may do more than can be seen"
    elif any(each.needs_distinct_elements for each in copies):
        condition = f"nothing is in {elements} twice"
        words = f"are independent if {condition}: each changes only its own element"
    else:
        words, is_independent = "are independent: none changes what another uses", True
    return RoundsReport(place, is_independent, f"{subject} {words}", condition, tuple(names), notes)
