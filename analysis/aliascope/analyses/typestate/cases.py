"""A callee's *cases*: how it ends, and what goes wrong in it, when it is entered with one fact.

They are cells, so all callers and later edits share them. Each is worked out to a depth that shrinks with
every call, so a recursive method is unrolled that far.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.analyses.typestate.facts import Entry, Point, Result
from aliascope.analyses.typestate.flow import Flow
from aliascope.analyses.typestate.frame import Frame
from aliascope.analyses.typestate.places import Place
from aliascope.analyses.typestate.protocol import Protocol, Protocols
from aliascope.analyses.typestate.reach import Reach
from aliascope.analyses.typestate.summaries import actions_in
from aliascope.ir.program import Program

_DEEPEST_CALL: Final = 9
_CALLEE_SHARE: Final = 12


class _Call(NamedTuple):
    protocols: Protocols
    callee: str
    protocol: Protocol
    entry: Entry
    depth: int


class _View(NamedTuple):
    protocols: Protocols
    method: str
    places: tuple[Place, ...]
    twins: tuple[tuple[int, int], ...]


class Cases:
    """The callees of one run, and its budget. They share a part of it; past that, they are not entered."""

    def __init__(self, protocols: Protocols, program: Program, depth: int = _DEEPEST_CALL) -> None:
        self.work = 0
        self._protocols = protocols
        self._program = program
        self._depth = depth
        self._share = program.limits.method_work // _CALLEE_SHARE
        self._limit = program.limits.method_work if depth == _DEEPEST_CALL else self._share
        self._callee_work = 0
        self._results: dict[_Call, Result | None] = {}

    def spend(self, steps: int) -> bool:
        self._program.poll()
        self.work += steps
        return self.work <= self._limit

    def enter(self, callee: str, protocol: Protocol, entry: Entry, site: Point) -> Result | None:
        call = _Call(self._protocols, callee, protocol, entry, self._depth - 1)
        if call not in self._results and self._depth and self._callee_work <= self._share:
            self._results[call], work = self._program.cached(_cases, call)
            self._callee_work += work
            self.work += work
        return self._results.get(call)


def _cases(call: _Call, program: Program) -> tuple[Result | None, int]:
    """With the work that they took. None if that is too much."""
    protocols, callee, protocol, entry, depth = call
    given = [name for role, names in enumerate(entry.fact.names) if role != protocol.latest for name in names]
    frame = program.cached(
        _frame, _View(protocols, callee, tuple(sorted({*given, *entry.wanted})), entry.twins)
    )
    if frame is None:
        return None, 0
    origins = [
        each
        for place in entry.wanted
        for each in frame.reach.origins(frame.names.path_of(place), protocol.mask)
    ]
    wanted = [each for each in origins if each.root >= frame.body.parameter_count or each in frame.reach.made]
    cases = Cases(protocols, program, depth)
    return Flow(frame, protocol, cases, wanted).run(entry), cases.work


def _frame(view: _View, program: Program) -> Frame | None:
    body = program.body(view.method)
    if body is None:
        return None
    actions = actions_in(body, view.protocols, program, view.twins)
    actions.track(view.places)
    return Frame(actions, Reach(actions, []))
