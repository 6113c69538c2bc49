"""Reads `library.toml`, which lists the classes and annotations that have a meaning to the rules."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

from aliascope.frontend.symbols.model import Annotation
from aliascope.ir.fields import Field
from aliascope.ir.program import Program


@cache
def _names(table: str, kind: str) -> frozenset[str]:
    text = files("aliascope.analyses.effects").joinpath("library.toml").read_text("utf-8")
    return frozenset(tomllib.loads(text)[table][kind])


def is_kind(class_name: str, kind: str, program: Program) -> bool:
    """Whether the class, or one above it, is listed under `kind`."""
    return not _names("classes", kind).isdisjoint(program.ancestors(class_name))


def is_marked(annotations: Iterable[Annotation], kind: str) -> bool:
    """Whether one of the annotations, or an element that it sets, is listed under `kind`."""
    listed = _names("annotations", kind)
    return any(
        note.simple_name in listed or any(f"{note.simple_name}.{name}" in listed for name, _ in note.values)
        for note in annotations
    )


def annotations_of(field: Field, program: Program) -> tuple[Annotation, ...]:
    owner = program.class_symbol(field.owner) if field.owner else None
    declared = owner.fields.get(field.name) if owner else None
    return declared.annotations if declared else ()
