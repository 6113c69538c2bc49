"""Collects what some values lead to, at some instructions, while a shape analysis passes by."""

from __future__ import annotations

from aliascope.analyses.shapes.folding import normalize
from aliascope.analyses.shapes.heap import Heap, clear, copy, join, roots
from aliascope.analyses.shapes.names import Names, Sort
from aliascope.ir.body import Body


class Lookout:
    def __init__(self, points: dict[str, dict[int, int]], probed: Body | None = None) -> None:
        self.points = points
        """For each method, the value to look at after each of these instructions."""
        self.probed = probed
        """A body that was lowered for a hover. It stands in for the program's own of that id."""
        self.seen: Heap = {}
        """The join of all that was seen, under the one root `subject`."""

    def see(self, names: Names, heap: Heap, slot: int) -> None:
        others = frozenset(roots(heap))
        heap = clear(copy(names, heap, slot, subject(names)), others)
        self.seen = join(self.seen, normalize(names, heap))


def subject(names: Names) -> int:
    return names.label(Sort.LOCAL, "subject")
