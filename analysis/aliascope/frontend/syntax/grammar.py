"""Runs tree-sitter, reusing the tree of an earlier version of the text where there is one."""

from __future__ import annotations

from typing import Final, NamedTuple

import tree_sitter_java
from tree_sitter import Language, Parser, Tree

_JAVA: Final = Language(tree_sitter_java.language())
LOST_HEAD: Final = ""
"""Among a class's lost names, says that its head could not be read."""


class Damage(NamedTuple):
    """What was blanked to make a text parse."""

    has_errors: bool
    broken: tuple[int, ...]
    """In order, an offset inside each member whose code was blanked."""
    lost: dict[int, tuple[str, ...]]
    """For the start of a class's body, or -1 for the file, the names in members that were blanked whole."""


class Parsed(NamedTuple):
    data: bytes
    """What the parser read."""
    tree: Tree


def parses(data: bytes) -> bool:
    return not Parser(_JAVA).parse(data).root_node.has_error


def run_parser(data: bytes, earlier: Parsed | None = None) -> Parsed:
    if earlier is None:
        return Parsed(data, Parser(_JAVA).parse(data))
    old = earlier.data
    if old == data:
        return earlier
    start = _common_length(old, data, min(len(old), len(data)), from_end=False)
    kept = _common_length(old, data, min(len(old), len(data)) - start, from_end=True)
    old_end, new_end = len(old) - kept, len(data) - kept
    tree = earlier.tree.copy()
    row = old.count(b"\n", 0, start)
    points = [
        _point(old, start, row, start),
        _point(old, start, row, old_end),
        _point(data, start, row, new_end),
    ]
    tree.edit(start, old_end, new_end, points[0], points[1], points[2])
    return Parsed(data, Parser(_JAVA).parse(data, tree))


def _common_length(first: bytes, second: bytes, most: int, from_end: bool) -> int:
    """The length of the longest common prefix or suffix, by bisection so that the comparing is done in C."""
    least = 0
    while least < most:
        middle = (least + most + 1) // 2
        if from_end:
            same = second.endswith(first[len(first) - middle : len(first) - least], 0, len(second) - least)
        else:
            same = second.startswith(first[least:middle], least)
        least, most = (middle, most) if same else (least, middle - 1)
    return least


def _point(data: bytes, start: int, row: int, offset: int) -> tuple[int, int]:
    """The row and column of `offset`, given the row of an earlier `start`."""
    return row + data.count(b"\n", start, offset), offset - data.rfind(b"\n", 0, offset) - 1
