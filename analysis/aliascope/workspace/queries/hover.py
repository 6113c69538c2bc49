"""The aliases of the variable at a position."""

from __future__ import annotations

from pathlib import Path

from aliascope.analyses.aliases.hover import Probed, describe
from aliascope.analyses.contexts.protocols.states import probed_states
from aliascope.frontend.lowering import lower_member
from aliascope.ir.instructions import Probe
from aliascope.workspace.context import RuleContext, location_of
from aliascope.workspace.queries.arguments import passed_to
from aliascope.workspace.results import AliasReport, Note, Position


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
    probed = Probed(body, source_map, lambda at: file.position(start + origins[at].focus_start)[0])
    passed = passed_to(body.id, body.instructions[index].uses()[0], context)
    found = describe(probed, context.program, passed.entry)
    assert found is not None
    kinds = dict.fromkeys(found.may, "may") | dict.fromkeys((found.variable, *found.must), "must")
    occurrences = [
        Note(location_of(path, file, start + first, start + last), kind)
        for name, kind in kinds.items()
        for first, last in lowered.occurrences.get(name, ())
    ]
    location = location_of(path, file, start + origins[index].start, start + origins[index].end)
    values = [each.operands[0] for each in body.instructions if isinstance(each, Probe)]
    states = probed_states(body, values, context.program, context.checker)
    remarks = (*found.remarks[:1], *passed.remarks, *found.remarks[1:], *states)
    return AliasReport(found.variable, location, found.must, found.may, remarks, tuple(sorted(occurrences)))
