"""What keeps a check from being complete. The closing line lists it, and `--strict` fails on it."""

from __future__ import annotations

from collections import Counter
from typing import Final

from aliascope.workspace import CheckReport, ProblemKind
from aliascope_server.cli.terminal import counted

_TOLERATED_SHARE: Final = 0.05
"""Of unresolved calls."""


def gaps_of(report: CheckReport) -> list[str]:
    """A phrase for each kind of gap."""
    counts, stats = Counter(problem.kind for problem in report.problems), report.stats
    files = {problem.path for problem in report.problems if problem.kind is ProblemKind.SKIPPED_CODE}
    phrases = (
        (len(files), "file", " not fully read"),
        (counts[ProblemKind.UNREADABLE_FOLDER], "unreadable folder", ""),
        (counts[ProblemKind.UNFINISHED_METHOD], "method", " not fully analysed"),
        (counts[ProblemKind.INTERNAL_ERROR], "internal error", ""),
        (counts[ProblemKind.CONFIGURATION], "problem", " with the build, libraries or settings"),
    )
    gaps = ["no Java file was checked"] if counts[ProblemKind.NO_FILES] else []
    gaps += [counted(count, noun) + rest for count, noun, rest in phrases if count]
    if stats.unresolved_calls > _TOLERATED_SHARE * stats.calls:
        share = f"{100 * stats.unresolved_calls / stats.calls:.1f}".removesuffix(".0")
        gaps.append(f"{share}% of calls unresolved ({stats.unresolved_calls} of {stats.calls})")
    return gaps
