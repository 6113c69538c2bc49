"""Finds the field, or the object, that a question at a position is about."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from tree_sitter import Node

from aliascope.analyses.fields.sources import roots_of
from aliascope.frontend.lowering import lower_member
from aliascope.frontend.symbols.types import erased_name
from aliascope.frontend.syntax import SourceFile
from aliascope.ir.body import Body
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Call, Load, New, Probe, Store
from aliascope.ir.source_map import WRITTEN, Origin
from aliascope.rules.rule import Site
from aliascope.workspace.context import RuleContext, location_of
from aliascope.workspace.queries.following import is_implicit
from aliascope.workspace.results import Location, Position
from aliascope.workspace.sources import Home


class Subject(NamedTuple):
    name: str
    values: list[tuple[Body, int]]
    """Each value that may be the object, with its body."""


def field_at(context: RuleContext, path: Path, position: Position) -> Field | None:
    """The field whose name is there, in its declaration or in a use."""
    file = context.engine.sources.file.get(str(path))
    if file is None:
        return None
    offset = file.offset(*position)
    name = _identifier_at(file, offset)
    if name is None:
        return None
    if field := _declared_field(context, file, name):
        return field
    for body, index, _ in _instructions_at(context, path, name.start_byte):
        access = body.instructions[index]
        if not isinstance(access, Load | Store) or is_implicit(access.field):
            continue
        if access.field.name == file.text_of(name) and context.program.class_symbol(access.field.owner):
            return access.field
    return None


def field_declaration(context: RuleContext, field: Field) -> Location | None:
    key = context.engine.table.file_of(field.owner)
    file = context.engine.sources.file.get(key) if key else None
    if key is None or file is None:
        return None
    for match in re.finditer(re.escape(field.name.encode("utf-8", "replace")), file.data):
        name = _identifier_at(file, match.start())
        if name is not None and (found := _declared_field(context, file, name)) and found[:2] == field[:2]:
            return location_of(Path(key), file, name.start_byte, name.end_byte)
    return None


def object_at(context: RuleContext, path: Path, position: Position) -> Subject | None:
    """What a `new`, a call or a field there gives, or what a variable there holds."""
    file = context.engine.sources.file.get(str(path))
    if file is None:
        return None
    offset, program = file.offset(*position), context.program
    found = [
        (origin.focus_end - origin.focus_start, body, index)
        for body, index, origin in _instructions_at(context, path, offset)
        if isinstance(made := body.instructions[index], New | Call)
        and (origin.flags & WRITTEN or (isinstance(made, New) and made.closure))
        and made.dest >= 0
        and not program.is_immutable(body.types[made.dest])
    ]
    if not found:
        return _variable_at(context, path, file, offset)
    narrowest = [(body, index) for width, body, index in found if width == min(each[0] for each in found)]
    name = context.text(Site(narrowest[0][0].id, narrowest[0][1]))
    return Subject(name, [(body, body.instructions[index].dest) for body, index in narrowest])


def _variable_at(context: RuleContext, path: Path, file: SourceFile, offset: int) -> Subject | None:
    """Only a body that is lowered with a probe knows. Its values are then found in the ordinary body."""
    member = file.member_at(offset)
    if member is None:
        return None
    lowered = lower_member(file, member, context.engine.table, offset)
    for probed in lowered.bodies.values():
        probes = [each for each in probed.instructions if isinstance(each, Probe)]
        body, source_map = context.program.body(probed.id), context.source_map(probed.id)
        if not probes or body is None or source_map is None:
            continue
        roots = {root for probe in probes for root in roots_of(probed, probe.operands[0])}
        origins = lowered.source_maps[probed.id].origins
        made = {
            (type(probed.source(root)), origins[at])
            for root in roots
            if (at := probed.definitions()[root]) >= 0
        }
        values = sorted(root for root in roots if probed.source(root) is None)
        for each, origin in zip(body.instructions, source_map.origins, strict=True):
            if (type(each), origin) in made and each.dest >= 0:
                values.append(each.dest)
        return Subject(probes[0].names[0], [(body, value) for value in values])
    return None


def _instructions_at(context: RuleContext, path: Path, offset: int) -> Iterator[tuple[Body, int, Origin]]:
    """Those whose telling part holds this offset of the file."""
    file = context.engine.sources.file.get(str(path))
    member = file.member_at(offset) if file else None
    lowered = context.engine.sources.lowered.get(Home(str(path), member.key)) if member else None
    if member is None or lowered is None:
        return
    for id_, source_map in lowered.source_maps.items():
        for index, origin in enumerate(source_map.origins):
            if origin.focus_start <= offset - member.start < origin.focus_end:
                yield lowered.bodies[id_], index, origin


def _identifier_at(file: SourceFile, offset: int) -> Node | None:
    """The cursor may be just behind it."""
    root = file.tree.root_node
    nodes = (root.descendant_for_byte_range(at, at + 1) for at in (offset, max(offset - 1, 0)))
    return next((node for node in nodes if node is not None and node.type == "identifier"), None)


def _declared_field(context: RuleContext, file: SourceFile, name: Node) -> Field | None:
    """If this is the name in the declaration of a field, an enum constant or a record's component."""
    declarator = name.parent
    if declarator is None or declarator.child_by_field_name("name") != name or declarator.parent is None:
        return None
    holder = declarator.parent
    if holder.type in ("field_declaration", "constant_declaration", "formal_parameters"):
        owner = holder.parent
    elif declarator.type == "enum_constant":
        owner = holder
    else:
        return None
    if owner is not None and owner.type == "enum_body_declarations":
        owner = owner.parent
    if owner is None or (holder.type == "formal_parameters" and owner.type != "record_declaration"):
        return None
    symbol = context.program.class_symbol(file.class_name(owner) or "")
    declared = symbol.fields.get(file.text_of(name)) if symbol else None
    return (
        Field(declared.owner, declared.name, erased_name(declared.type), declared.flags) if declared else None
    )
