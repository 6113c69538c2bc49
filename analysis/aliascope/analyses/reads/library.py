"""The groups of library methods and classes in data/library.toml."""

from __future__ import annotations

import re
import tomllib
from fnmatch import translate
from functools import cache
from pathlib import Path

from aliascope.ir.instructions import method_of
from aliascope.ir.program import Program


def method_groups(method_id: str, program: Program) -> frozenset[str]:
    """Those of a modelled method. A function that a model makes counts as that model."""
    owner, name, _ = method_of(method_id)
    names = [f"{each}.{name}" for each in program.ancestors(owner)]
    return frozenset([group for group, pattern in _patterns().items() if any(map(pattern.match, names))])


def is_class_in(group: str, erased: str, program: Program) -> bool:
    return not program.ancestors(erased).isdisjoint(_tables()["classes"][group])


def is_container(erased: str, program: Program) -> bool:
    return erased.endswith("]") or is_class_in("containers", erased, program)


@cache
def _tables() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((Path(__file__).parent / "data" / "library.toml").read_text("utf-8"))


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    return {group: re.compile("|".join(map(translate, each))) for group, each in _tables()["methods"].items()}
