"""Which blocks of a body lie on every path to which others.

Implements Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm" (2001), section 3. A body's
blocks are already in reverse postorder, so a block's number serves as its rank.
"""

from __future__ import annotations

from aliascope.ir.body import Body


class Dominators:
    """The dominator tree of a body, over normal and exceptional edges alike."""

    def __init__(self, body: Body) -> None:
        self.parents = _immediate_dominators(body)
        """Each block's immediate dominator. The entry has itself."""
        count = len(self.parents)
        self._sizes = [1] * count
        for block in range(count - 1, 0, -1):
            self._sizes[self.parents[block]] += self._sizes[block]
        self.preorder = [0] * count
        """Each block's place in a preorder walk of the tree."""
        next_free = [1] * count
        for block in range(1, count):
            parent = self.parents[block]
            self.preorder[block] = next_free[parent]
            next_free[parent] += self._sizes[block]
            next_free[block] = self.preorder[block] + 1

    def dominates(self, first: int, second: int) -> bool:
        """Whether every path to `second` goes through `first`. A block dominates itself."""
        return 0 <= self.preorder[second] - self.preorder[first] < self._sizes[first]


def _immediate_dominators(body: Body) -> list[int]:
    parents = [-1] * len(body.blocks)
    parents[0] = 0
    changed = True
    while changed:
        changed = False
        for number in range(1, len(parents)):
            parent = -1
            for predecessor in reversed(body.blocks[number].predecessors):
                if parents[predecessor] >= 0:
                    parent = predecessor if parent < 0 else _common_ancestor(parents, parent, predecessor)
            if parent != parents[number]:
                parents[number] = parent
                changed = True
    return parents


def _common_ancestor(parents: list[int], first: int, second: int) -> int:
    while first != second:
        if first > second:
            first = parents[first]
        else:
            second = parents[second]
    return first
