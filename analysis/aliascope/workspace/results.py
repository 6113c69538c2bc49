"""What the facade returns. Lines and columns start at 1, columns count characters, and ends are exclusive.

All text is plain. Messages put the user's code between backticks; whoever shows them escapes them.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Final, NamedTuple, TypeAlias

from aliascope.rules.severity import Severity

INCOMPLETE_ANALYSIS: Final = "incomplete-analysis"
"""What a suppression and an editor call a method on which an analysis gave up."""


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
    fixes: tuple[Fix, ...] = ()
    """The changes to the code that mend it, the best first, where a check was asked for them."""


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

    @property
    def label(self) -> str:
        return f"{self.title} (unsafe: {self.caveat})" if self.caveat else self.title


class ProblemKind(StrEnum):
    CONFIGURATION = "configuration"
    """A fault in a build, a library, the settings or a file that they name."""
    SKIPPED_CODE = "skipped-code"
    NOT_FIXED = "not-fixed"
    UNREADABLE_FOLDER = "unreadable-folder"
    NO_FILES = "no-files"
    UNFINISHED_METHOD = INCOMPLETE_ANALYSIS
    INTERNAL_ERROR = "internal-error"
    MISSPELT_SUPPRESSION = "misspelt-suppression"
    UNUSED_SUPPRESSION = "unused-suppression"
    UNUSED_BASELINE_ENTRY = "unused-baseline-entry"


class Problem(NamedTuple):
    """Something that could not be read, found or finished. The rest is analysed without it."""

    path: Path | None
    message: str
    is_missing_dependency: bool = False
    kind: ProblemKind = ProblemKind.CONFIGURATION
    location: Location | None = None
    """The place in `path` that the message is about."""


@dataclass(slots=True)
class Stats:
    files: int = 0
    files_with_syntax_errors: int = 0
    methods: int = 0
    methods_over_budget: int = 0
    internal_errors: int = 0
    calls: int = 0
    unresolved_calls: int = 0


class CheckRequest(NamedTuple):
    min_severity: Severity = Severity.INFORMATION
    with_fixes: bool = False
    with_unused_suppressions: bool = False


@dataclass(slots=True)
class CheckReport:
    diagnostics: list[Diagnostic] = field(default_factory=list)
    stats: Stats = field(default_factory=Stats)
    problems: list[Problem] = field(default_factory=list)


class Rewrite(NamedTuple):
    """A file's bytes before and after its fixes."""

    path: Path
    old: bytes
    new: bytes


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
    reads: tuple[str, ...] = ()
    """Older state that can change, written as `writes` is. It is proven whole only if `is_deterministic`."""
    is_deterministic: bool | None = None
    """Whether equal arguments and equal `reads` give an equal result. None if that is not known."""
    dependence: str = ""
    """Both in plain words: "depends on `Rates.current` and the clock"."""
    dependence_steps: tuple[Note, ...] = ()


class ViewReport(NamedTuple):
    of: str
    is_writable: bool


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
    """Where a variable holds the object. The message is `must` or `may`."""
    must_paths: tuple[str, ...] = ()
    may_paths: tuple[str, ...] = ()
    """Of the fields that the method has used so far, and those of `this`. Others may be the object too."""
    views: tuple[ViewReport, ...] = ()
    """The objects that it shows or wraps."""
    is_call: bool = False


class RoundsReport(NamedTuple):
    """Whether the rounds of a loop, or the calls of a stream's lambda, are independent."""

    location: Location
    """The loop's keyword or the lambda's arrow."""
    is_independent: bool | None
    """None if that is not known, or holds only under `condition`."""
    description: str
    """A sentence without its full stop."""
    condition: str
    shared: tuple[str, ...]
    steps: tuple[Note, ...]


class AnswerSite(NamedTuple):
    kind: str
    """For writers, `assigns` or `mutates`. For a flow, `stored`, `returned`, `thrown`, `global`, `thread` or
    `unknown`."""
    location: Location
    method: str
    method_name: str
    message: str
    related: tuple[Note, ...]
    """How the object gets there, and the calls below."""
    into: str = ""
    """The field that keeps the object."""


class Answer(NamedTuple):
    """To "who changes this field?" or "where does this object end up?"."""

    subject: str
    sites: tuple[AnswerSite, ...]
    unseen: tuple[Note, ...]
    """Where the search could not go on. It is complete if there is none."""
    is_exposed: bool
    """Whether a public or protected member offers the object to code outside the project."""
    verb: str

    @property
    def summary(self) -> str:
        """It follows the subject and "is"."""
        count = f"{len(self.sites)} place{'s' * (len(self.sites) != 1)}"
        more = ", and maybe by unseen code" if self.unseen else " of this project" * self.is_exposed
        return f"{self.verb} in {count}{more}"


class OldVersion(NamedTuple):
    """The Java files as they were, by the paths that they would have now."""

    files: Collection[Path]
    read: Callable[[Path], bytes]
    covers: Callable[[Path], bool]
    """Whether a file that it lacks is new. Otherwise it is taken to be unchanged, as in a submodule."""


class Conduct(NamedTuple):
    """What a method does that its callers can notice."""

    writes: tuple[str, ...] = ()
    effects: tuple[str, ...] = ()
    escapes: tuple[str, ...] = ()

    def without(self, other: Conduct) -> Conduct:
        pairs = zip(self, other, strict=True)
        return Conduct(*[tuple([each for each in mine if each not in theirs]) for mine, theirs in pairs])


class Change(NamedTuple):
    id: str
    name: str
    location: Location
    is_edited: bool
    """Whether its own text changed, other than in layout and comments."""
    gained: Conduct
    lost: Conduct
    old_purity: str | None
    """None for a new method."""
    purity: str
    cause: str | None = None
    """The id of the nearest edited method that it calls, if it was not edited itself."""


class DiffReport(NamedTuple):
    changes: list[Change]
    old: CheckReport
    new: CheckReport
    """Both are empty if no file differs."""
    old_texts: dict[Path, str]
    """Of the files that differ."""
    files: int


class GraphNode(NamedTuple):
    id: str
    label: str
    kind: str
    """`variable`, `parameter`, `inside`, `load` or `global`; in a shape graph, `variable` or `region`."""
    notes: tuple[str, ...]
    """Such as `mutated`, `returned`, `stays in the method`, or a region's layout."""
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
    method: str = ""
    """Its id."""


class RulePage(NamedTuple):
    name: str
    severity: Severity
    summary: str
    markdown: str
