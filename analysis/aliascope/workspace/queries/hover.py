"""The aliases of the variable, field or call at a position."""

from __future__ import annotations

from pathlib import Path
from typing import Final

from aliascope.analyses.aliases.hover import Probed, describe
from aliascope.analyses.contexts.protocols.states import probed_states
from aliascope.frontend.lowering import Lowered, lower_member
from aliascope.ir.body import Body
from aliascope.ir.fields import CAPTURE_PREFIX
from aliascope.ir.instructions import Load, Mention, Probe
from aliascope.workspace.context import RuleContext, location_of
from aliascope.workspace.queries.arguments import passed_to
from aliascope.workspace.queries.subjects import field_at
from aliascope.workspace.results import AliasReport, Note, Position, ViewReport

_LONGEST_TEXT: Final = 60


def aliases_at(context: RuleContext, path: Path, position: Position) -> AliasReport | None:
    file = context.engine.sources.file.get(str(path))
    offset = file.offset(*position) if file else 0
    member = file.member_at(offset) if file else None
    if file is None or member is None:
        return None
    lowered, start = lower_member(file, member, context.engine.table, offset), member.start
    probes = [
        (body, index)
        for body in lowered.bodies.values()
        for index, instruction in enumerate(body.instructions)
        if isinstance(instruction, Probe)
    ]
    if not probes:
        return None
    body, index = probes[0]
    source_map = lowered.source_maps[body.id]
    origins = source_map.origins

    def text_of(at: int) -> str:
        data = file.data[start + origins[at].start : start + origins[at].end]
        return _shortened(" ".join(data.decode("utf-8", "ignore").split()))

    probed = Probed(body, source_map, lambda at: file.position(start + origins[at].focus_start)[0], text_of)
    passed = passed_to(body.id, body.instructions[index].uses()[0], context)
    found = describe(probed, context.program, passed.entry)
    assert found is not None
    marks = _marks(lowered, body, found.kinds) | {(origins[index].start, origins[index].end): "must"}
    occurrences = [
        Note(location_of(path, file, start + first, start + last), kind)
        for (first, last), kind in sorted(marks.items())
    ]
    values = [each.operands[0] for each in body.instructions if isinstance(each, Probe)]
    states = probed_states(body, values, context.program, context.checker)
    return AliasReport(
        _shortened(found.variable),
        location_of(path, file, start + origins[index].start, start + origins[index].end),
        found.must,
        found.may,
        (*found.remarks, *passed.remarks, *states),
        tuple(occurrences),
        found.must_paths,
        found.may_paths,
        tuple([ViewReport(*each) for each in found.views]),
        found.variable.endswith(")"),
    )


def shape_at(context: RuleContext, path: Path, position: Position) -> str:
    """A sentence on the structure that the field or variable there leads to. Empty if nothing is proven."""
    from aliascope.workspace.queries.shapes import field_shape, probed_shape

    if (field := field_at(context, path, position)) is not None:
        return field_shape(context, field)
    file = context.engine.sources.file.get(str(path))
    member = file.member_at(file.offset(*position)) if file else None
    if file is None or member is None:
        return ""
    for body in lower_member(file, member, context.engine.table, file.offset(*position)).bodies.values():
        if any(isinstance(each, Probe) and each.names[0].isidentifier() for each in body.instructions):
            return probed_shape(context, body)
    return ""


def _shortened(text: str) -> str:
    text = text.replace("`", "'")
    return text if len(text) <= _LONGEST_TEXT else "..." + text[3 - _LONGEST_TEXT :]


def _marks(lowered: Lowered, probed: Body, kinds: dict[int, str]) -> dict[tuple[int, int], str]:
    """The kind of each mention that holds the object. In a lambda, a local goes by its value outside."""
    mentions = sorted(
        (origin[:2], id_, each.value, each.name)
        for id_, body in lowered.bodies.items()
        for each, origin in zip(body.instructions, lowered.source_maps[id_].origins, strict=True)
        if isinstance(each, Mention)
    )
    latest: dict[str, tuple[str, int]] = {}
    spans: dict[tuple[int, int], list[tuple[str, int]]] = {}
    known: dict[tuple[str, int], str] = {}
    for span, id_, value, name in mentions:
        made = lowered.bodies[id_].source(value)
        if not (isinstance(made, Load) and made.field.name == CAPTURE_PREFIX + name and name in latest):
            latest[name] = (id_, value)
        spans.setdefault(span, []).append(latest[name])
        if id_ == probed.id and value in kinds:
            known[latest[name]] = kinds[value]
    found = {span: {known.get(each) for each in copies} for span, copies in spans.items()}
    return {span: "must" if each == {"must"} else "may" for span, each in found.items() if each != {None}}
