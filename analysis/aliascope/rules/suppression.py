"""Whether the user has silenced a finding, by an annotation around it or by a comment beside it.

`// aliascope: ignore[RULE, RULE]` covers the line that it ends, or the next line of code if it stands
alone. On the first or last line of a statement it covers that statement, but not those nested in it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from tree_sitter import Node

from aliascope.frontend.syntax import SourceFile
from aliascope.frontend.syntax.nodes import read_modifiers

_IGNORE_COMMENT: Final = re.compile(rb"aliascope:[ \t]*ignore[ \t]*\[([^\]\n]*)\]")
_JAVA_NAMES: Final = {"resource-leak": "resource"}


def is_suppressed(file: SourceFile, offset: int, rule: str) -> bool:
    """`offset` is where the finding starts. Most files are answered without their tree."""
    java_name = _JAVA_NAMES.get(rule)
    if b"aliascope:" not in file.data and not (java_name and f'"{java_name}"'.encode() in file.data):
        return False
    around = list(ancestors(file.tree.root_node.descendant_for_byte_range(offset, offset + 1)))
    names = {f"aliascope:{rule}", java_name}
    if any(not names.isdisjoint(_suppressed_names(node)) for node in around if node.child_count):
        return True
    places = [offset]
    for node in around:
        if node.type.endswith(("_statement", "_declaration")):
            places.append(node.start_byte)
            if file.data[node.end_byte - 1 : node.end_byte] == b";" and not _holds_statement(node):
                places.append(node.end_byte - 1)
            break
    return any(rule in _ignored_at(file, place) for place in places)


def ancestors(node: Node | None) -> Iterator[Node]:
    """From the node itself outwards."""
    while node is not None:
        yield node
        node = node.parent


def _holds_statement(node: Node) -> bool:
    return any(child.type.endswith("_statement") for child in node.named_children)


def _suppressed_names(declaration: Node) -> list[str]:
    return [
        value
        for annotation in read_modifiers(declaration)[1]
        if annotation.name.rpartition(".")[2] == "SuppressWarnings"
        for _, values in annotation.values
        for value in values
    ]


def _ignored_at(file: SourceFile, offset: int) -> list[str]:
    """The rules named by comments on this offset's line, and on the comment lines straight above it."""
    data = file.data
    start = data.rfind(b"\n", 0, offset) + 1
    while start > 0:
        above = data.rfind(b"\n", 0, start - 1) + 1
        line = data[above:start].strip()
        if not (line.startswith(b"//") or (line.startswith(b"/*") and line.endswith(b"*/"))):
            break
        start = above
    end = data.find(b"\n", offset)
    rules: list[str] = []
    for match in _IGNORE_COMMENT.finditer(data, start, len(data) if end < 0 else end):
        node = file.tree.root_node.descendant_for_byte_range(match.start(), match.end())
        if node is not None and node.type.endswith("_comment"):
            rules += match[1].decode("utf-8", "replace").replace(",", " ").split()
    return rules
