"""The groups of library methods, classes and annotations in data/library.toml."""

from __future__ import annotations

from pathlib import Path
from typing import Final

from aliascope.ir.fields import Field
from aliascope.ir.instructions import Call, Instruction, Method, method_of
from aliascope.ir.program import Program
from aliascope.library.tables import groups_with, tables_in

_TABLES: Final = Path(__file__).parent / "data" / "library.toml"


def is_method_in(group: str, method_id: str, program: Program) -> bool:
    """Whether a library's method, or one that it overrides, is in the group."""
    return bool(method_id) and group in program.cached(_method_groups, method_of(method_id))


def is_call_in(group: str, call: Instruction | None, program: Program) -> bool:
    return isinstance(call, Call) and group in program.cached(_method_groups, call.method)


def is_class_in(group: str, erased: str, program: Program) -> bool:
    return group in program.cached(_class_groups, erased)


def is_data(erased: str, program: Program) -> bool:
    """Whether it is an array, or a library's class whose objects are nothing but their contents."""
    return erased.endswith("[]") or (is_class_in("data", erased, program) and not program.is_source(erased))


def is_annotated(group: str, method: Method, program: Program) -> bool:
    names = tables_in(_TABLES)["annotations"][group]
    return any(
        note.simple_name in names for each in program.declarations(method) for note in each.annotations
    )


def getter_of(constant: Field) -> str:
    """The id of a library method that returns the constant's object. Empty if none is listed."""
    return tables_in(_TABLES)["constants"].get(f"{constant.owner}.{constant.name}", [""])[0]


def _method_groups(method: Method, program: Program) -> frozenset[str]:
    if not method.owner or program.is_source(method.owner):
        return frozenset()
    names = [f"{each.owner}.{each.name}" for each in program.declarations(method)]
    return groups_with(names, _TABLES)


def _class_groups(erased: str, program: Program) -> frozenset[str]:
    ancestors = program.ancestors(erased)
    return frozenset(
        [group for group, names in tables_in(_TABLES)["classes"].items() if not ancestors.isdisjoint(names)]
    )
