"""What a rule is, what it may ask, and what it reports."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Final, NamedTuple, Protocol

from aliascope.analyses.typestate.checker import Checker
from aliascope.ir.body import Body
from aliascope.ir.program import Program
from aliascope.ir.source_map import Origin, SourceMap
from aliascope.rules.severity import Severity as Severity

DECLARATION: Final = -1


class Site(NamedTuple):
    method: str
    instruction: int
    """Its index in the method's body, or `DECLARATION` for the method's name."""


class Step(NamedTuple):
    site: Site
    message: str


@dataclass(frozen=True, slots=True)
class Finding:
    """Messages are plain text, with the user's code between backticks."""

    site: Site
    message: str
    steps: tuple[Step, ...] = ()
    """The path that shows it. Steps in methods that have no source are left out when it is published."""
    focus_only: bool = False
    """Mark only the telling part of the site, such as a name, rather than the whole expression."""
    notable: Finding | None = None
    """What is shown in place of a hint where only notable hints are wanted."""


class GaveUp(NamedTuple):
    """What a rule gives, beside its findings, where it could not finish a body. The user is told."""

    reason: str
    """It ends the sentence "`A.f` was not fully analysed: ...", and names the budget to raise."""


class Context(Protocol):
    """The finished analyses and the source text, as a rule sees them."""

    @property
    def program(self) -> Program: ...

    @property
    def checker(self) -> Checker:
        """The typestate checker, with the project's protocols."""

    @property
    def is_test(self) -> bool:
        """Whether the checked code is in a test source root."""

    def source_map(self, method_id: str) -> SourceMap | None:
        """None for a method that has no source."""

    def origin(self, site: Site) -> Origin | None: ...

    def text(self, site: Site) -> str:
        """The site's expression as written, on one line and shortened if it is long."""

    def line(self, site: Site) -> int: ...

    def documentation(self, method_id: str) -> str:
        """The doc comment of the member that holds the method."""

    def bodies_of(self, class_name: str) -> list[Body]:
        """Every body written in the same top-level class: all the code that sees its private members."""


@dataclass(frozen=True, slots=True)
class Rule:
    name: str
    severity: Severity
    check: Callable[[Body, Context], Iterable[Finding | GaveUp]]
    """Run on each body that is written in a reported file."""
    page: str
    """Markdown: one sentence that says what it finds, then `## Why`, `## Example` and `## Instead`.

    The last two each hold one whole Java file. Tests check that the first raises the rule and that
    the second does not.
    """
