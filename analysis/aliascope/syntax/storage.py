"""A file's declarations and members as bytes, for a cache.

They are `marshal` data of plain tuples, strings and numbers, so loading them runs nothing. The layout follows
the classes in `declarations`: whoever stores the bytes must key them by this package's version.
"""

from __future__ import annotations

import marshal
from collections.abc import Iterable
from typing import Any, Final

from aliascope.syntax.declarations import (
    AnnotationUse,
    ClassDeclaration,
    Enclosure,
    FieldDeclaration,
    FileDeclarations,
    Generated,
    GeneratedKind,
    Imports,
    MethodDeclaration,
    Parameter,
    TypeName,
    TypeParameter,
)
from aliascope.syntax.members import Member, MemberKind

_RECORDS: Final[tuple[Any, ...]] = (
    tuple,
    TypeName,
    TypeParameter,
    AnnotationUse,
    Parameter,
    Generated,
    FieldDeclaration,
    MethodDeclaration,
    Enclosure,
    ClassDeclaration,
    Imports,
    FileDeclarations,
    Member,
)
_CODES: Final = {record: code for code, record in enumerate(_RECORDS)}
_CONSTANTS: Final = (*GeneratedKind, *MemberKind)


def dump_outline(declarations: FileDeclarations, members: Iterable[Member]) -> bytes:
    writer = _Writer()
    writer.add((declarations, tuple(members)))
    return marshal.dumps((writer.atoms, writer.rows))


def load_outline(data: bytes) -> tuple[FileDeclarations, dict[str, Member]]:
    """Raises `ValueError` for bytes that `dump_outline` cannot have written."""
    try:
        atoms, rows = marshal.loads(data)
        values: list[Any] = [*_CONSTANTS, *[None] * len(rows), *reversed(atoms)]
        value = values.__getitem__
        for at, (code, parts) in enumerate(rows, len(_CONSTANTS)):
            values[at] = tuple.__new__(_RECORDS[code], map(value, parts))
        declarations, members = values[len(_CONSTANTS) + len(rows) - 1]
        if not isinstance(declarations, FileDeclarations):
            raise TypeError
        return declarations, {member.key: member for member in members}
    except (EOFError, TypeError, IndexError, AttributeError):
        raise ValueError("the stored outline is damaged") from None


class _Writer:
    """Numbers each value once: atoms down from -1, and tuples up from the constants, parts first."""

    def __init__(self) -> None:
        self.atoms: list[object] = []
        self.rows: list[tuple[int, tuple[int, ...]]] = []
        self._numbers: dict[object, int] = {(type(each), each): at for at, each in enumerate(_CONSTANTS)}

    def add(self, value: object) -> int:
        if isinstance(value, tuple):
            row = (_CODES[type(value)], tuple(map(self.add, value)))
            if row not in self._numbers:
                self._numbers[row] = len(_CONSTANTS) + len(self.rows)
                self.rows.append(row)
            return self._numbers[row]
        key = (type(value), value)
        if key not in self._numbers:
            self.atoms.append(value)
            self._numbers[key] = -len(self.atoms)
        return self._numbers[key]
