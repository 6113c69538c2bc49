"""The statements of a block, indexed by the names that they use."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

from tree_sitter import Node

from aliascope.rules.fixes import tree


class Block:
    def __init__(self, node: Node) -> None:
        self._statements = tree.children(node)
        self._starts = [each.start_byte for each in self._statements]
        self._introduced = [tree.introduced(each) for each in self._statements]
        self._mentions: dict[str, list[Node]] = defaultdict(list)
        self._assignments: dict[str, list[Node]] = defaultdict(list)
        for statement in self._statements:
            for name in tree.names_in(statement):
                self._mentions[name].append(statement)
            for name in tree.assigned_names(statement):
                self._assignments[name].append(statement)

    def after(self, statement: Node) -> Iterator[Node]:
        first = bisect_left(self._starts, statement.end_byte)
        return (self._statements[index] for index in range(first, len(self._statements)))

    def mentions(self, name: str, after: Node) -> list[Node]:
        """The later statements that spell the name."""
        return [each for each in self._mentions[name] if each.start_byte >= after.end_byte]

    def assigns(self, name: str, after: Node) -> bool:
        return any(each.start_byte >= after.end_byte for each in self._assignments[name])

    def reach(self, first: Node, until: int = 0) -> list[Node]:
        """The fewest statements, from `first` to at least the offset `until`, that can become a block."""
        start = end = bisect_left(self._starts, first.start_byte)
        while end == start or (end < len(self._starts) and self._starts[end] < until):
            for name in self._introduced[end]:
                until = max([until, *[last.end_byte for last in self._mentions[name][-1:]]])
            end += 1
        return self._statements[start:end]
