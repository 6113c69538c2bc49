"""What the typestate checker follows along paths, passes into callees and reports."""

from __future__ import annotations

from typing import Final, NamedTuple, TypeAlias
from typing import Protocol as Interface

from aliascope.analyses.feasibility.traces import Trace
from aliascope.analyses.typestate.conditions import Known, Range
from aliascope.analyses.typestate.places import Place
from aliascope.analyses.typestate.protocol import INITIAL, NO_ROLE, Error, Event, Protocol

UNGUARDED: Final = -1
UNCHECKED: Final = "?"
"""In place of an exception's class: one that any call may throw, and that no one declares."""
THROW: Final = Event("throw", 0, "throws")
"""In a trail: where an exception starts while something is owed."""


class Point(NamedTuple):
    method: str
    instruction: int
    """-1 for the method's entry."""


Chain: TypeAlias = tuple[Point, ...]
"""The calls that lead to an instruction, outermost first, and then that instruction."""


class Fact(NamedTuple):
    """One group of objects in one state. All others start from the fact that has no object."""

    names: tuple[frozenset[Place], ...]
    """An alias set for each role: exactly the places known to hold that object, or a view of it."""
    subject: int = NO_ROLE
    """The last role that is bound."""
    state: int = INITIAL
    mark: Chain = ()
    """The event at which an error would be reported, where that is not the one that raises it."""
    guard: int = UNGUARDED
    """The term of a result on which the state rests. Until a branch tests it, nothing is reported."""
    raised: str = ""
    """The exception for which a `finally` block is running."""


class Step(NamedTuple):
    chain: Chain
    event: Event | None
    """None where a view is made, or objects are passed to a callee."""
    objects: tuple[tuple[int, int], ...]
    """Pairs of a role and a value of the innermost body."""
    state: int


class Path(NamedTuple):
    fact: Fact
    known: Known
    trace: Trace
    """All the ways that lead here with this fact."""
    trail: tuple[Step, ...] = ()
    """The first way that was found to get here."""


class Entry(NamedTuple):
    """All that a callee is told of its caller."""

    fact: Fact
    known: tuple[tuple[int, Range], ...] = ()
    functions: tuple[tuple[Place, str], ...] = ()
    """The body of the lambda at each of these places."""
    wanted: tuple[Place, ...] = ()
    """Where the caller looks for objects that the callee makes."""
    twins: tuple[tuple[int, int], ...] = ()
    """Pairs of parameters that are one object."""

    @property
    def tells_more(self) -> bool:
        """Whether the callee knows more than when it is checked alone, so an error may be the caller's."""
        fact = self.fact
        is_known = fact.state != INITIAL or bool(self.functions) or sum(map(len, fact.names)) > 1
        return (is_known and fact.subject != NO_ROLE) or bool(self.twins)


class Outcome(NamedTuple):
    """One way in which a method ends. Its names start at parameters, static fields and the result."""

    fact: Fact
    result: Range
    thrown: str
    """Empty where it returns."""
    trail: tuple[Step, ...]
    instruction: int
    trace: Trace


class Violation(NamedTuple):
    protocol: Protocol
    error: Error
    mark: Chain
    """Where to report it. Empty in a callee, where that is an event of the caller's."""
    trail: tuple[Step, ...]
    """It ends with the event that raises it, unless that is an exit."""
    trace: Trace
    exit: Outcome | None = None
    is_on_every_path: bool = False
    """No path meets the obligation. If the error needs a release, that may be the method's very job."""


class Result(NamedTuple):
    outcomes: tuple[Outcome, ...]
    violations: tuple[Violation, ...]


class Calls(Interface):
    """How a run sees its callees."""

    def enter(self, callee: str, protocol: Protocol, entry: Entry, site: Point) -> Result | None:
        """None gives up, and the objects are followed no further."""

    def spend(self, steps: int) -> bool:
        """Count work. Returns whether any is left."""
