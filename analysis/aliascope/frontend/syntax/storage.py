"""All that was read of a file, but for its text and tree, as bytes for a cache.

They are `marshal` data of plain tuples, strings and numbers, so loading them runs nothing. The layout follows
the classes in `declarations`: whoever stores the bytes must key them by this package's version.
"""

from __future__ import annotations

import marshal
from typing import Any, Final

from aliascope.frontend.syntax.declarations import (
    AnnotationUse,
    ClassDeclaration,
    Delegate,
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
from aliascope.frontend.syntax.members import Member, MemberKind
from aliascope.frontend.syntax.positions import Positions
from aliascope.frontend.syntax.reader import Outline
from aliascope.frontend.syntax.source import SourceFile

_RECORDS: Final[tuple[Any, ...]] = (
    tuple,
    TypeName,
    TypeParameter,
    AnnotationUse,
    Parameter,
    Generated,
    FieldDeclaration,
    MethodDeclaration,
    Delegate,
    Enclosure,
    ClassDeclaration,
    Imports,
    FileDeclarations,
)
_CODES: Final = {record: code for code, record in enumerate(_RECORDS)}
_CONSTANTS: Final = (*GeneratedKind,)
_KINDS: Final = {kind.value: kind for kind in MemberKind}


def dump(file: SourceFile) -> bytes:
    if not file.stored:
        file.stored = _dumped(file)
    return file.stored


def _dumped(file: SourceFile) -> bytes:
    outline, writer = file.outline, _Writer()
    writer.add(outline.declarations)
    members = [(key, kind.value, *rest) for key, kind, *rest in outline.members.values()]
    data = file.data if file.is_rewritten else None
    places = (members, outline.class_names, outline.method_indexes)
    return marshal.dumps(
        (writer.atoms, writer.rows, *places, data, file.has_errors, file.problem, file.words)
    )


def load(stored: bytes, text: str) -> SourceFile:
    """The file that was dumped, which had this text. Raises `ValueError` if the bytes are cut short."""
    try:
        atoms, rows, members, class_names, method_indexes, data, has_errors, problem, words = marshal.loads(
            stored
        )
    except (EOFError, TypeError):
        raise ValueError("the stored outline is damaged") from None
    values: list[Any] = [*_CONSTANTS, *[None] * len(rows), *reversed(atoms)]
    value = values.__getitem__
    for at, (code, *parts) in enumerate(rows, len(_CONSTANTS)):
        values[at] = tuple.__new__(_RECORDS[code], map(value, parts))
    by_key = {key: Member(key, _KINDS[kind], *rest) for key, kind, *rest in members}
    outline = Outline(values[len(_CONSTANTS) + len(rows) - 1], by_key, class_names, method_indexes, {})
    positions = Positions(text)
    file = SourceFile(
        text, positions, positions.source if data is None else data, outline, has_errors, problem, words
    )
    file.stored = stored
    return file


class _Writer:
    """Numbers each object once: atoms down from -1, and tuples up from the constants, parts first."""

    def __init__(self) -> None:
        self.atoms: list[object] = []
        self.rows: list[tuple[int, ...]] = []
        self._numbers = {id(each): at for at, each in enumerate(_CONSTANTS)}

    def add(self, value: tuple[object, ...]) -> int:
        numbers = self._numbers
        row = [_CODES[type(value)]]
        for part in value:
            number = numbers.get(id(part))
            if number is None:
                if isinstance(part, tuple):
                    number = self.add(part)
                else:
                    self.atoms.append(part)
                    number = -len(self.atoms)
                numbers[id(part)] = number
            row.append(number)
        self.rows.append(tuple(row))
        return len(_CONSTANTS) + len(self.rows) - 1
