"""What the facade returns. Lines and columns start at 1, columns count characters, and ends are exclusive.

All text is plain. Messages put the user's code between backticks; whoever shows them escapes them.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeAlias

from aliascope.rules.severity import Severity


class Position(NamedTuple):
    line: int
    column: int


class Location(NamedTuple):
    path: Path
    start: Position
    end: Position


class Note(NamedTuple):
    location: Location
    message: str


@dataclass(frozen=True, slots=True)
class Diagnostic:
    rule: str
    severity: Severity
    message: str
    location: Location
    related: tuple[Note, ...]
    method: str
    """The id of the method that it is in."""


class Edit(NamedTuple):
    location: Location
    text: str


@dataclass(frozen=True, slots=True)
class Fix:
    title: str
    edits: tuple[Edit, ...]
    """They do not overlap. One at 1:1 of a file that does not exist creates it."""
    is_safe: bool
    """Proven to keep the behaviour of every run that worked before, so `check --fix` may apply it."""
    caveat: str = ""
    """What may change, for a fix that is not safe."""


class Problem(NamedTuple):
    """Something that could not be read or found. The rest is analysed without it."""

    path: Path | None
    message: str
    is_missing_dependency: bool = False


@dataclass(slots=True)
class Stats:
    files: int = 0
    files_with_syntax_errors: int = 0
    methods: int = 0
    methods_over_budget: int = 0
    internal_errors: int = 0
    calls: int = 0
    unresolved_calls: int = 0


@dataclass(slots=True)
class CheckReport:
    diagnostics: list[Diagnostic] = field(default_factory=list)
    stats: Stats = field(default_factory=Stats)
    problems: list[Problem] = field(default_factory=list)


Progress: TypeAlias = Callable[[int, int], None]
"""Told how much is done, and of how much."""


class Verdict(NamedTuple):
    location: Location
    """The method's name."""
    purity: str
    description: str
    witness: Location | None
    """The write, or the call that makes purity unknown."""


class ParameterReport(NamedTuple):
    name: str
    read_only: bool
    escape: str
    """`borrowed`, `returned`, `stored` or `escaped`."""


class AllocationReport(NamedTuple):
    location: Location
    escape: str
    """`captured`, `returned`, `stored`, `thrown`, `global`, `thread` or `unknown`."""
    fits_stack: bool
    """Captured, and not inside a loop."""
    captured_in: tuple[str, ...]
    """The callers that it never leaves, where the report was asked to look for them."""


class CallReport(NamedTuple):
    location: Location
    target: str | None


@dataclass(frozen=True, slots=True)
class MethodReport:
    id: str
    kind: str
    """`method`, `constructor`, `initializer` or `lambda`."""
    name: str
    """As a programmer would say it: `Outer.Inner.put`."""
    location: Location
    """Its name."""
    purity: str
    """`pure`, `conditional`, `impure` or `unknown`."""
    writes: tuple[str, ...]
    """Regular expressions over heap paths."""
    description: str
    """The verdict and its reason in plain words: "mutates `this.lines`"."""
    witness: tuple[Note, ...]
    """The chain of calls down to a write, or to the call that makes purity unknown."""
    signature: str
    signature_in_words: str
    parameters: tuple[ParameterReport, ...]
    allocations: tuple[AllocationReport, ...]
    calls: tuple[CallReport, ...]
    effects: tuple[str, ...] = ()
    """Kinds of effect outside the heap, such as `database-write` or `clock`. What matters most is first."""
    unseen: tuple[Note, ...] = ()
    """The calls that cannot be followed. An impure method may have them too."""


@dataclass(frozen=True, slots=True)
class AliasReport:
    variable: str
    location: Location
    must: tuple[str, ...]
    may: tuple[str, ...]
    """A local or parameter in scope that is in neither is proven distinct."""
    remarks: tuple[str, ...]
    """Sentences: where the object may come from, whether it escapes, its protocol state."""
    occurrences: tuple[Note, ...]
    """Where the method names the variable or an alias. The message is `must` or `may`."""


class GraphNode(NamedTuple):
    id: str
    label: str
    kind: str
    """`variable`, `parameter`, `inside`, `load` or `global`; in a shape graph, `variable` or `region`."""
    notes: tuple[str, ...]
    """Such as `mutated`, `returned`, `captured`, or a region's layout."""
    location: Location | None


class GraphEdge(NamedTuple):
    source: str
    target: str
    label: str
    kind: str
    """`variable`, `inside` or `outside`; in a shape graph, `variable`, `unshared` or `shared`."""


@dataclass(frozen=True, slots=True)
class Graph:
    title: str
    nodes: tuple[GraphNode, ...]
    edges: tuple[GraphEdge, ...]
    caveat: str = ""
    """Why the graph says less than it might, such as a spent budget."""


class RulePage(NamedTuple):
    name: str
    severity: Severity
    summary: str
    markdown: str
