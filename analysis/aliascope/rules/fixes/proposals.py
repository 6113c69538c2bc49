"""What a fixer proposes, and how the proposals for many findings become one edit of their file."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from aliascope.rules.fixes.code import Span


class Replacement(NamedTuple):
    start: int
    end: int
    text: str
    """With `\\n` for a line end."""


class Proposal:
    def __init__(
        self,
        title: str,
        caveat: str,
        pieces: Sequence[Replacement],
        imports: Sequence[Replacement],
        region: Span,
        indent: str | None,
    ) -> None:
        self.title = title
        self.caveat = caveat
        """What may change, as a clause. Empty if the fix keeps the behaviour of every run that worked."""
        self.pieces = pieces
        self.imports = imports
        self.region = region
        """The code that the fix's conditions are about."""
        self.indent = indent
        """Set if the fix only puts its region in a block, which may lie in another or hold others."""

    @cached_property
    def replacements(self) -> list[Replacement]:
        """In order. They neither overlap nor touch."""
        return combined([self])

    def may_hold(self, inner: Proposal) -> bool:
        """Whether both can be applied at once, given that `inner` starts in this one's region."""
        start, end = inner.region
        if self.indent is None or inner.indent is None or start == self.region[0] or end > self.region[1]:
            return False
        return not any(start < removed.end and removed.start < end for removed in self._removals)

    def reaches_back_into(self, regions: Sequence[Span]) -> bool:
        """Whether it removes text above its own region from one of these, which are in order and apart."""
        for piece in self._removals:
            last = bisect_left(regions, (piece.end, 0)) - 1
            if piece.end <= self.region[0] and last >= 0 and piece.start < regions[last][1]:
                return True
        return False

    @cached_property
    def _removals(self) -> list[Replacement]:
        return [piece for piece in self.pieces if piece.start < piece.end]


def compatible(proposals: Sequence[Proposal]) -> list[int]:
    """The indexes of those that can be applied together. Of two that collide, the first in the text stays."""
    chosen: list[int] = []
    around: list[Proposal] = []
    for index in sorted(range(len(proposals)), key=lambda each: proposals[each].region[0]):
        proposal = proposals[index]
        while around and around[-1].region[1] <= proposal.region[0]:
            around.pop()
        if not around or around[-1].may_hold(proposal):
            chosen.append(index)
            around.append(proposal)
    # A fix may also take away a declaration above its region, which one that rewrites code may have moved.
    rewritten = [proposals[index].region for index in chosen if proposals[index].indent is None]
    return [index for index in chosen if not proposals[index].reaches_back_into(rewritten)]


def combined(proposals: Sequence[Proposal]) -> list[Replacement]:
    """The edits of compatible proposals, in order. Where blocks end at one place, the inner ends first."""
    imports = sorted({each for proposal in proposals for each in proposal.imports})
    ranked = [(piece, 0) for piece in imports]
    around: list[Proposal] = []
    for proposal in sorted(proposals, key=lambda each: each.region[0]):
        start, end = proposal.region
        while around and around[-1].region[1] <= start:
            around.pop()
        line_end = "\n" + "".join([outer.indent or "" for outer in around])
        for piece in proposal.pieces:
            text = piece.text if '"""' in piece.text else piece.text.replace("\n", line_end)
            ranked.append(
                (Replacement(piece.start, piece.end, text), -start if piece.start >= end else start)
            )
        around.append(proposal)
    ranked.sort(key=lambda each: (each[0].start, each[0].end, each[1]))
    return _merged(piece for piece, _ in ranked)


def _merged(pieces: Iterable[Replacement]) -> list[Replacement]:
    merged: list[Replacement] = []
    for piece in pieces:
        if not merged or piece.start > merged[-1].end:
            merged.append(piece)
        elif piece.start == merged[-1].end:  # One that starts inside another is for text that is gone.
            merged[-1] = Replacement(merged[-1].start, piece.end, merged[-1].text + piece.text)
    return merged
