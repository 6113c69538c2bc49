"""The groups of library methods, classes and annotations in data/library.toml."""

from __future__ import annotations

import re
import tomllib
from fnmatch import translate
from functools import cache
from pathlib import Path

from aliascope.ir.fields import Field
from aliascope.ir.instructions import Call, Instruction, Method, method_of
from aliascope.ir.program import Program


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
    names = _tables()["annotations"][group]
    return any(
        note.simple_name in names for each in program.declarations(method) for note in each.annotations
    )


def getter_of(constant: Field) -> str:
    """The id of a library method that returns the constant's object. Empty if none is listed."""
    return _tables()["constants"].get(f"{constant.owner}.{constant.name}", [""])[0]


@cache
def _tables() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((Path(__file__).parent / "data" / "library.toml").read_text("utf-8"))


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    return {group: re.compile("|".join(map(translate, each))) for group, each in _tables()["methods"].items()}


def _method_groups(method: Method, program: Program) -> frozenset[str]:
    if not method.owner or program.is_source(method.owner):
        return frozenset()
    names = [f"{each.owner}.{each.name}" for each in program.declarations(method)]
    return frozenset([group for group, pattern in _patterns().items() if any(map(pattern.match, names))])


def _class_groups(erased: str, program: Program) -> frozenset[str]:
    ancestors = program.ancestors(erased)
    return frozenset(
        [group for group, names in _tables()["classes"].items() if not ancestors.isdisjoint(names)]
    )
