"""Names: what an answer of the class table depends on, and what an edit changes.

| Name | Changes when |
|---|---|
| `p.C` | the class comes or goes, its header changes, or its file's on-demand imports do |
| `C` | a class of that simple name comes or goes anywhere, or its modifiers change |
| `p.C#x` | a field or method `x` of the class changes or is lost, or a single import of `x` does |
| `p.C#*` | anything in the class changes |

The changed names are read off the two versions of a declaration, without resolving anything. An answer
carries every name that led to it, at any depth. So both are the same in any table that holds the same files.
"""

from __future__ import annotations

from sys import intern
from typing import Final, NamedTuple, TypeAlias

from aliascope.frontend.syntax.declarations import ClassDeclaration, FileDeclarations, Imports

Names: TypeAlias = set[str] | None
"""Where a query adds the names that its answer depends on."""
ANY_MEMBER: Final = "*"


class Source(NamedTuple):
    """A class as one file declares it."""

    key: str
    file: FileDeclarations
    declared: ClassDeclaration


def member_name(class_name: str, member: str) -> str:
    return intern(f"{class_name}#{member}")


def changed_names(old: Source | None, new: Source | None, changed: set[str]) -> None:
    """Add what differs between two versions of one class."""
    if old is None or new is None:
        for only in (old, new):
            if only is not None:
                changed.update((only.declared.name, member_name(only.declared.name, ANY_MEMBER)))
                changed.update([only.declared.simple_name] if only.declared.simple_name else [])
        return
    before, after = old.declared, new.declared
    name = after.name
    if before == after and old.file.imports == new.file.imports and old.file.package == new.file.package:
        return
    changed.add(member_name(name, ANY_MEMBER))
    if _header(old) != _header(new):
        changed.add(name)
    if (before.flags, before.simple_name, before.outer) != (after.flags, after.simple_name, after.outer):
        changed.update(filter(None, (before.simple_name, after.simple_name)))
    members_before, members_after = _members(old), _members(new)
    for member in members_before.keys() | members_after.keys():
        if members_before.get(member) != members_after.get(member):
            changed.add(member_name(name, member))


def _header(source: Source) -> tuple[object, ...]:
    imports = source.file.imports
    bare = source.declared._replace(
        fields=(), methods=(), member_classes=(), method_keys=(), member="", lost_names=()
    )
    return bare, source.file.package, imports.on_demand, imports.static_on_demand, imports.modules


def _members(source: Source) -> dict[str, list[object]]:
    """All that a simple name can stand for in a class, other than its member classes."""
    found: dict[str, list[object]] = {}
    for field in source.declared.fields:
        found.setdefault(field.name, []).append(field)
    for method in source.declared.methods:
        found.setdefault(method.name, []).append(method)
    for lost in source.declared.lost_names:
        found.setdefault(lost, []).append(None)
    imports = source.file.imports if not source.declared.outer else Imports()
    for is_static, imported in ((False, imports.single), (True, imports.static_single)):
        for qualified in imported:
            found.setdefault(qualified.rpartition(".")[2], []).append((is_static, qualified))
    return found
