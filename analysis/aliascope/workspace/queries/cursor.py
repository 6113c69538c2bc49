"""Finds the method that a position in a file means."""

from __future__ import annotations

from pathlib import Path

from aliascope.frontend.lowering import Lowered
from aliascope.ir.body import Body, BodyKind
from aliascope.workspace.context import RuleContext
from aliascope.workspace.queries.methods import written_calls
from aliascope.workspace.results import Position
from aliascope.workspace.sources import Home


def method_under(context: RuleContext, path: Path, position: Position) -> Body | None:
    """The body whose name is at the position, or the one that a call there runs."""
    found = _member_at(context, path, position)
    if found is None:
        return None
    lowered, offset = found
    for id_, source_map in lowered.source_maps.items():
        body, name = lowered.bodies[id_], source_map.declaration
        if (
            body.kind in (BodyKind.METHOD, BodyKind.CONSTRUCTOR)
            and name.focus_start <= offset <= name.focus_end
        ):
            return body
        for index, call in written_calls(body, source_map).items():
            origin = source_map.origins[index]
            if origin.focus_start <= offset < origin.focus_end:
                callee = context.program.target(call).callee
                return context.program.body(callee) if context.source_map(callee) else None
    return None


def body_on_line(context: RuleContext, path: Path, line: int) -> Body | None:
    """The body that is named on this line, or else the innermost one that holds all of it."""
    file = context.engine.sources.file.get(str(path))
    if file is None:
        return None
    first, last = file.offset(line, 1), file.offset(line, 1 << 30)
    ranked: list[tuple[bool, bool, int, str]] = []
    for member in file.members.values():
        if any(start <= last and first < end for start, end in member.ranges):
            lowered = context.engine.sources.lowered.get(Home(str(path), member.key))
            for id_, source_map in lowered.source_maps.items() if lowered else ():
                start, end, name, _, _ = source_map.declaration
                kind = lowered.bodies[id_].kind if lowered else None
                if (
                    kind is not BodyKind.GENERATED
                    and member.start + start <= last
                    and first < member.start + end
                ):
                    is_named_here = first <= member.start + name <= last
                    is_header = is_named_here and kind is not BodyKind.LAMBDA
                    is_partial = kind is BodyKind.LAMBDA and (is_named_here or member.start + end <= last)
                    ranked.append((not is_header, is_partial, start - end if is_header else end - start, id_))
    return context.program.body(min(ranked)[-1]) if ranked else None


def _member_at(context: RuleContext, path: Path, position: Position) -> tuple[Lowered, int] | None:
    """The member there, and the offset in it."""
    file = context.engine.sources.file.get(str(path))
    if file is None:
        return None
    offset = file.offset(*position)
    member = file.member_at(offset)
    lowered = context.engine.sources.lowered.get(Home(str(path), member.key)) if member else None
    return (lowered, offset - member.start) if lowered and member else None
