"""The names of an object beside variables: the paths of fields that lead to it, and its views."""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.analyses.aliases.flow import AliasFlow
from aliascope.analyses.aliases.memory import Fact
from aliascope.analyses.aliases.objects import STATICS
from aliascope.analyses.heap.queries import bounded_summary
from aliascope.analyses.heap.summary import PARAMETER, STATIC, Node, Summary, parameter
from aliascope.frontend.symbols import model
from aliascope.frontend.symbols.types import erased_name, simple_name
from aliascope.ir.body import Body
from aliascope.ir.fields import CAPTURE_PREFIX, FORWARDING, OUTER_INSTANCE, SHOWS, SOURCE, Field
from aliascope.ir.instructions import NO_VALUE, Call, Copy, Instruction, Load, New, Phi, Probe, Store
from aliascope.ir.program import Program

_LONGEST_PATH: Final = 4
_DEEPEST_VIEW: Final = 4
_ITERATOR: Final = "java.util.Iterator"
_CURSORS: Final = (_ITERATOR, "java.util.Enumeration", "java.util.stream.BaseStream")


class PathAlias(NamedTuple):
    text: str
    is_must: bool
    stored_at: int = -1
    """The instruction that made it so, by a store here or in a callee. -1 if it was only read."""
    is_probed: bool = False
    """Whether it is the field under the cursor itself."""


class View(NamedTuple):
    """What an object shows or wraps."""

    of: int
    """A value of the body, or `NO_VALUE` where `path` starts at a static field."""
    path: str
    """The fields from there on, as in `.pets`."""
    is_writable: bool
    is_certain: bool
    made_at: int
    is_cursor: bool
    """Whether it is an iterator or a stream."""


def path_aliases(body: Body, index: int, flow: AliasFlow, program: Program) -> list[PathAlias]:
    """Those that may hold the object, among the fields of `this` and the fields used so far."""
    probe = body.instructions[index]
    assert isinstance(probe, Probe)
    loads, subject = flow.loads, probe.operands[0]
    value, type_ = loads.value(subject), body.types[subject]
    if flow.before(index).is_null(subject):
        return []
    facts: dict[int, list[tuple[Fact, bool]]] = {}
    for base, fact, holds in loads.facts_at(index):
        if not fact.field.is_ghost and not fact.field.name.startswith(CAPTURE_PREFIX):
            facts.setdefault(base, []).append((fact, holds))
    names = {STATICS.number: ""}
    variables = [pair for pair in zip(probe.names, probe.operands, strict=True) if pair[0].isidentifier()]
    own = _probed_field(body, index, probe, flow)
    for name, operand in sorted(
        variables[own is not None and probe.names[0].isidentifier() :], key=lambda pair: pair[0] != "this"
    ):
        if loads.value(operand).number >= 0:
            names.setdefault(loads.value(operand).number, name)
    found: dict[str, PathAlias] = {}
    pending = [(number, 0) for number in names]
    for base, depth in pending:  # grows while it is walked
        for fact, holds in sorted(facts.get(base, ()), key=lambda pair: pair[0].field):
            text, held = _extended(names[base], fact.field), fact.value
            if holds and held.number >= 0 and held.number not in names and depth + 1 < _LONGEST_PATH:
                names[held.number] = text
                pending.append((held.number, depth + 1))
            is_probed = own == (base, fact.field.name)
            if holds and held.number >= 0 and held.number == value.number:
                found[text] = PathAlias(text, True, fact.stored_at, is_probed)
            elif not is_probed and _may_hold(fact.field.type, type_, program):
                is_possible = loads.overlap(held, value) if holds else flow.before(index).has_escaped(subject)
                found.update({text: PathAlias(text, False)} if is_possible else {})
    receiver = dict(variables).get("this")
    if receiver is not None and flow.before(index).has_escaped(subject):
        base = loads.value(receiver).number
        known = {fact.field.name for fact, _ in facts.get(base, ())}
        for name in _fields_for(body.types[receiver], type_, program):
            if name not in known and own != (base, name):
                found[f"this.{name}"] = PathAlias(f"this.{name}", False)
    return list(found.values())


def _probed_field(body: Body, index: int, probe: Probe, flow: AliasFlow) -> tuple[int, str] | None:
    """The number of the base and the name, if the cursor is on a field."""
    block = body.blocks[body.block_of(index)]
    if index == block.start and block.predecessors:  # an access that may throw ends its block
        index = body.blocks[block.predecessors[0]].end
    access, name = body.instructions[index - 1] if index else None, probe.names[0].rpartition(".")[2]
    if not isinstance(access, Load | Store) or access.field.name != name:
        return None
    return (STATICS if access.base == NO_VALUE else flow.loads.value(access.base)).number, name


def _extended(base: str, field: Field) -> str:
    if field.name == OUTER_INSTANCE:
        return f"{simple_name(field.type).rpartition('.')[2]}.this"
    return f"{base or simple_name(field.owner)}.{field.name}"


def _may_hold(declared: str, type_: str, program: Program) -> bool:
    """Which strings or numbers are one object matters to nobody."""
    return not (program.is_immutable(declared) or program.is_immutable(type_)) and (
        program.may_extend(declared, type_) or program.may_extend(type_, declared)
    )


def _fields_for(class_name: str, type_: str, program: Program) -> list[str]:
    symbol = program.class_symbol(class_name)
    return [
        each.name
        for each in (symbol.fields.values() if symbol else ())
        if not each.flags & model.STATIC and _may_hold(erased_name(each.type), type_, program)
    ]


def views_of(body: Body, value: int, flow: AliasFlow, program: Program, depth: int = 0) -> list[View]:
    """What the object shows or wraps, nearest first, where a call in this body made it."""
    roots, pending = [], [flow.same[value]]
    for each in pending:  # grows while it is walked
        made = body.source(each)
        if isinstance(made, Copy | Phi):
            pending += [flow.same[other] for other in made.uses() if flow.same[other] not in pending]
        else:
            roots.append(each)
    found: list[View] = []
    for root in roots if depth < _DEEPEST_VIEW else ():
        for view in _made_views(body, root, program):
            view = view._replace(is_certain=view.is_certain and len(roots) == 1)
            found.append(view)
            for behind in views_of(body, view.of, flow, program, depth + 1) if not view.path else ():
                is_writable = view.is_writable and behind.is_writable
                is_certain = view.is_certain and behind.is_certain
                found.append(
                    view._replace(
                        of=behind.of, path=behind.path, is_writable=is_writable, is_certain=is_certain
                    )
                )
    return found


def _made_views(body: Body, value: int, program: Program) -> list[View]:
    index = body.definitions()[value]
    made = body.source(value)
    if isinstance(made, New):
        calls = [at for at in body.users()[value] if _constructs(body.instructions[at], value)]
        index, made = (calls[0], body.instructions[calls[0]]) if calls else (index, None)
    if not isinstance(made, Call) or made.method.name == "clone":
        return []
    summary = bounded_summary(program.target(made).callee, program)
    starts = (
        [parameter(0)] if made.dest != value else sorted(node for node in summary.returned if node.is_inside)
    )
    is_only = made.dest != value or len(starts) == len(summary.returned)
    type_ = body.types[value]
    links = [pair for start in starts for pair in _links(summary, start, type_, program)]
    is_cursor = any(program.is_subtype(type_, each) for each in _CURSORS)
    found = []
    for target, is_writable in links:
        path = "".join([_step(field) for field in target.path])
        if target.kind == STATIC and target.root:
            owner, _, name = target.root.rpartition(".")
            of, path = NO_VALUE, f"{simple_name(owner)}.{name}{path}"
        elif target.kind == PARAMETER and int(target.root) < len(made.operands):
            of = made.operands[int(target.root)]
        else:
            continue
        found.append(View(of, path, is_writable, is_only and len(links) == 1, index, is_cursor))
    return found


def _constructs(call: Instruction, value: int) -> bool:
    return isinstance(call, Call) and call.method.name == model.CONSTRUCTOR and call.operands[0] == value


def _links(summary: Summary, start: Node, type_: str, program: Program) -> list[tuple[Node, bool]]:
    """The older objects behind a new one, and whether a write to it reaches each."""
    is_collection = any(program.is_subtype(type_, each) for each in ("java.lang.Iterable", "java.util.Map"))
    found: list[tuple[Node, bool]] = []
    pending = [(start, True)]
    for node, is_writable in pending:  # grows while it is walked
        for source, link, target in sorted(summary.inside_edges):
            if source != node or link not in FORWARDING or (link == SHOWS and not is_collection):
                continue  # a clone shows its original only until either is changed
            passes_writes = link != SHOWS and (link != SOURCE or program.is_subtype(type_, _ITERATOR))
            pair = (target, is_writable and passes_writes)
            if pair not in pending and pair not in found:
                (pending if target.is_inside else found).append(pair)
    return found


def _step(field: Field) -> str:
    return "[]" if field.is_ghost else f".{field.name}"
