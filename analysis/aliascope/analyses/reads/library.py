"""The groups of library methods and classes in data/library.toml."""

from __future__ import annotations

from pathlib import Path
from typing import Final

from aliascope.ir.instructions import method_of
from aliascope.ir.program import Program
from aliascope.library.tables import groups_with, tables_in

_TABLES: Final = Path(__file__).parent / "data" / "library.toml"


def method_groups(method_id: str, program: Program) -> frozenset[str]:
    """Those of a modelled method. A function that a model makes counts as that model."""
    owner, name, _ = method_of(method_id)
    names = [f"{each}.{name}" for each in program.ancestors(owner)]
    return groups_with(names, _TABLES)


def is_class_in(group: str, erased: str, program: Program) -> bool:
    return not program.ancestors(erased).isdisjoint(tables_in(_TABLES)["classes"][group])


def is_container(erased: str, program: Program) -> bool:
    return erased.endswith("]") or is_class_in("containers", erased, program)
