"""Reports as text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Final

from aliascope.workspace import (
    AliasReport,
    AllocationReport,
    Answer,
    CheckReport,
    Diagnostic,
    Location,
    MethodReport,
    Problem,
    RoundsReport,
    Severity,
)
from aliascope_server.cli.sources import Sources
from aliascope_server.cli.terminal import Painter, counted, plain, shown_path, width

_LONGEST_EXCERPT: Final = 140
_LEAD_IN: Final = 40
_NOUNS: Final = {
    Severity.ERROR: "error",
    Severity.WARNING: "warning",
    Severity.INFORMATION: "note",
    Severity.HINT: "hint",
}
_PURITY_STYLES: Final = {"pure": "good", "conditional": "information", "impure": "warning"}


def place(location: Location) -> str:
    return f"{_file(location.path)}:{location.start.line}:{location.start.column}"


def _file(path: Path) -> str:
    """GitHub Actions obeys a line that starts with `::`."""
    name = shown_path(path)
    return f"./{name}" if name.lstrip().startswith("::") else name


def problem_line(problem: Problem) -> str:
    where = place(problem.location) if problem.location else _file(problem.path) if problem.path else ""
    return plain(f"{where}: {problem.message}" if where else problem.message)


def finding_lines(diagnostic: Diagnostic, sources: Sources, paint: Painter) -> Iterator[str]:
    """A first line that editors can jump from, the code, and the steps that show it."""
    location, style = diagnostic.location, diagnostic.severity.name.lower()
    yield (
        f"{paint('strong', place(location))}: {paint(style, style)}: {plain(diagnostic.message)} "
        + paint("faint", f"[{diagnostic.rule}]")
    )
    yield from _excerpt(location, "^", style, sources, paint)
    shown = {(location.path, location.start.line)}
    for note in diagnostic.related:
        yield f"  {paint('faint', place(note.location))}: {plain(note.message)}"
        if (line := (note.location.path, note.location.start.line)) not in shown:
            shown.add(line)
            yield from _excerpt(note.location, "-", "faint", sources, paint)
    yield ""


def _excerpt(location: Location, mark: str, style: str, sources: Sources, paint: Painter) -> Iterator[str]:
    line = sources.line(location.path, location.start.line)
    marked = sources.covered(location).partition("\n")[0].rstrip()
    start = location.start.column - 1
    before, after = line[:start].lstrip(), line[start + len(marked) :].rstrip()
    if len(before) + len(marked) + len(after) > _LONGEST_EXCERPT:
        before = before if len(before) <= _LEAD_IN else "..." + before[-_LEAD_IN:]
        room = _LONGEST_EXCERPT - len(before)
        if len(marked) + len(after) > room:
            marked, after = marked[:room], after[: max(room - len(marked), 0)] + "..."
    number = f"{location.start.line:>7}"
    yield f"{paint('faint', f'{number} |')} {plain(before + marked + after)}"
    underline = paint(style, mark * max(width(plain(marked)), 1))
    yield f"{paint('faint', ' ' * len(number) + ' |')} {' ' * width(plain(before))}{underline}"


def closing_line(report: CheckReport, excused: int, remarks: Sequence[str], gaps: Sequence[str]) -> str:
    counts = Counter(diagnostic.severity for diagnostic in report.diagnostics)
    parts = [counted(counts[severity], noun) for severity, noun in _NOUNS.items() if counts[severity]]
    tally = f"{', '.join(parts) or 'No findings'} in {counted(report.stats.files, 'file')}"
    tally += f", besides {excused} in the baseline" if excused else ""
    return "; ".join([tally, *remarks]) + (f". Incomplete: {', '.join(gaps)}." if gaps else ".")


def method_lines(method: MethodReport, paint: Painter) -> Iterator[str]:
    verdict = paint(_PURITY_STYLES.get(method.purity, "faint"), method.purity)
    yield f"{paint('faint', place(method.location))}: {paint('strong', method.name)}: {verdict}"
    parameters = [
        f"{parameter.name}: {'read-only' if parameter.read_only else 'not read-only'}, {parameter.escape}"
        for parameter in method.parameters
    ]
    unresolved = [f"line {call.location.start.line}" for call in method.calls if call.target is None]
    rows = {
        "verdict": [] if method.description == method.purity else [method.description],
        "because": [f"{place(note.location)}: {note.message}" for note in method.witness],
        "writes": list(method.writes),
        "reads": list(method.reads),
        "result": [method.dependence, *[f"{place(at)}: {words}" for at, words in method.dependence_steps]],
        "effects": [", ".join(method.effects)],
        "unseen": [f"{place(note.location)}: {note.message}" for note in method.unseen],
        "parameter": parameters,
        "allocates": [_allocation(allocation) for allocation in method.allocations],
        "unresolved": [f"calls on {', '.join(dict.fromkeys(unresolved))}"] if unresolved else [],
        "signature": [method.signature, method.signature_in_words],
    }
    for label, values in rows.items():
        for index, value in enumerate(filter(None, values)):
            heading = "" if index else label
            yield f"  {paint('faint', f'{heading:<10}')} {plain(value)}"
    yield ""


def _allocation(allocation: AllocationReport) -> str:
    parts = [f"line {allocation.location.start.line}: {allocation.escape}"]
    if allocation.fits_stack:
        parts.append("could live on the stack")
    if allocation.captured_in:
        parts.append(f"never leaves {', '.join(allocation.captured_in)}")
    return "; ".join(parts)


def alias_lines(report: AliasReport, paint: Painter) -> Iterator[str]:
    yield f"{paint('faint', place(report.location))}: {paint('strong', report.variable)}"
    yield f"  must alias: {plain(', '.join([*report.must, *report.must_paths])) or 'nothing'}"
    yield f"  may alias:  {plain(', '.join([*report.may, *report.may_paths])) or 'nothing'}"
    for remark in report.remarks:
        yield f"  {plain(remark)}"


def rounds_lines(report: RoundsReport, paint: Painter) -> Iterator[str]:
    yield f"{paint('strong', place(report.location))}: {plain(report.description)}"
    yield from (f"  {paint('faint', place(at))}: {plain(message)}" for at, message in report.steps)


def answer_lines(answer: Answer, sources: Sources, paint: Painter) -> Iterator[str]:
    for site in answer.sites:
        kind = paint("information", site.kind)
        yield f"{paint('strong', place(site.location))}: {kind}: {plain(site.message)}"
        yield from _excerpt(site.location, "^", "information", sources, paint)
        here = site.location.path, site.location.start.line
        if any((note.location.path, note.location.start.line) != here for note in site.related):
            yield from (f"  {paint('faint', place(at))}: {plain(message)}" for at, message in site.related)
        yield ""
    if answer.unseen:
        yield "Unseen code may do more:"
        yield from (f"  {paint('faint', place(at))}: {plain(message)}" for at, message in answer.unseen)
