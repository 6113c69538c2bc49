"""Offers fixes to an editor, and applies the safe ones to files."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Final

from aliascope.frontend.syntax import DecodingError, Member, SourceFile
from aliascope.ir.method_ids import MethodId
from aliascope.rules.fixes import proposals
from aliascope.rules.fixes.editing import Proposal
from aliascope.rules.fixes.promises import add_annotation
from aliascope.rules.fixes.spot import Span, Spot
from aliascope.rules.rule import DECLARATION, Severity, Site
from aliascope.workspace.checking import severities
from aliascope.workspace.context import location_of
from aliascope.workspace.engines import Engines
from aliascope.workspace.errors import Cancelled
from aliascope.workspace.queries.cursor import method_under
from aliascope.workspace.results import Diagnostic, Edit, Fix, Location, Position, Problem
from aliascope.workspace.settings_edits import turn_off
from aliascope.workspace.storage.disk import reason, write_atomically

_LINE: Final = re.compile(r"[^\r\n]*(?:\r\n|\r|\n|\Z)")


def fixes(engines: Engines, diagnostic: Diagnostic) -> list[Fix]:
    """The best first. None for a diagnostic that the text no longer has."""
    path = diagnostic.location.path
    current = _diagnostics(engines, path, Severity.HINT)
    if not any((each.rule, each.location) == (diagnostic.rule, diagnostic.location) for each in current):
        return []
    setting = turn_off(engines, diagnostic)
    return [*_code_fixes(engines, diagnostic, current), *([setting] if setting else [])]


def fixes_at(engines: Engines, path: Path, position: Position) -> list[Fix]:
    """Those that need no finding: a purity annotation, on the name of a method that deserves it."""
    context, file = engines.context_of(path), engines.document(path).file
    body = method_under(context, path, position)
    name = context.locate(Site(body.id, DECLARATION)) if body else None
    if body is None or name is None or name.path != path or not name.start <= position <= name.end:
        return []
    files = (document.file.declarations for document in context.engine.sources.documents.values())
    proposal = add_annotation(Spot(file, context, body.id, _span(file, name)), files)
    return [] if proposal is None else [_fix(path, file, proposal)]


def fix_files(
    engines: Engines, files: Iterable[Path], min_severity: Severity, unsafe: bool = False
) -> tuple[list[Path], list[Problem]]:
    """Writes what `fixed_texts` gives. Returns the files that changed, and why others could not."""
    files = list(files)
    originals = {path: engines.document(path) for path in files}
    texts, problems = fixed_texts(engines, files, min_severity, unsafe)
    fixed: list[Path] = []
    for path, text in texts.items():
        file, decoded, _ = originals[path]
        assert decoded is not None
        try:
            old, new = path.read_bytes(), decoded.encode(text)
            if old == new:  # It was fixed under the name of one of its links.
                continue
            if old != decoded.encode(file.text):
                raise OSError("it has changed on disk, or would not keep its bytes in its encoding")
            write_atomically(path, new)
            fixed.append(path)
        except (OSError, DecodingError) as error:
            problems.append(Problem(path, f"was not fixed: {reason(error)}"))
        finally:
            engines.set_text(path, None)
    return fixed, problems


def fixed_texts(
    engines: Engines, files: Iterable[Path], min_severity: Severity, unsafe: bool = False
) -> tuple[dict[Path, str], list[Problem]]:
    """The new text of each file that a fix changes. It writes nothing, and leaves open buffers alone."""
    texts: dict[Path, str] = {}
    problems: list[Problem] = []
    for path in files:
        file, decoded, _ = engines.document(path)
        if decoded is None or file.has_errors:
            continue
        try:
            text = _fixed_text(engines, path, min_severity, unsafe)
            if text != file.text:
                texts[path] = text
        except Cancelled:
            raise
        except Exception as error:
            problems.append(Problem(path, f"was not fixed because of an internal error: {error!r}"))
        finally:
            if path in engines.documents.buffers:
                engines.set_text(path, None)
    return texts, problems


def edited(text: str, edits: Iterable[Edit]) -> str:
    starts = list(accumulate(map(len, _LINE.findall(text)), initial=0))
    for (_, start, end), new in sorted(edits, reverse=True):
        text = (
            text[: starts[start.line - 1] + start.column - 1]
            + new
            + text[starts[end.line - 1] + end.column - 1 :]
        )
    return text


def _fixed_text(engines: Engines, path: Path, least: Severity, unsafe: bool) -> str:
    """Works in a buffer. A fix that is kept removes a finding and one that fails is not tried again."""
    text = engines.document(path).file.text
    watched = min(least, Severity.INFORMATION)
    current = _diagnostics(engines, path, watched)
    failed: set[tuple[str, str, str]] = set()
    size = len(current)
    while batch := _next_fixes(engines, current, least, unsafe, failed)[:size]:
        attempt = edited(text, {edit for _, fix in batch for edit in fix.edits})
        engines.set_text(path, attempt)
        after = _diagnostics(engines, path, watched)
        if not engines.document(path).file.has_errors and _is_progress([d for d, _ in batch], current, after):
            text, current = attempt, after
            continue
        engines.set_text(path, text)
        if len(batch) == 1:
            failed.add((*_kind(batch[0][0]), batch[0][1].title))
        size = len(batch) // 2 or len(current)
    return text


def _next_fixes(
    engines: Engines,
    current: Sequence[Diagnostic],
    least: Severity,
    unsafe: bool,
    failed: Container[tuple[str, str, str]],
) -> list[tuple[Diagnostic, Fix]]:
    """One fix for each member, so that they cannot overlap and one analysis can judge them all."""
    chosen: dict[Member | None, tuple[Diagnostic, Fix]] = {}
    for diagnostic in current:
        file = engines.document(diagnostic.location.path).file
        member = file.member_at(file.offset(*diagnostic.location.start))
        if diagnostic.severity >= least and member not in chosen:
            for fix in _code_fixes(engines, diagnostic, current)[:-1]:  # The last one suppresses.
                if (fix.is_safe or unsafe) and (*_kind(diagnostic), fix.title) not in failed:
                    chosen.setdefault(member, (diagnostic, fix))
    return list(chosen.values())


def _kind(diagnostic: Diagnostic) -> tuple[str, str]:
    return diagnostic.rule, MethodId.parse(diagnostic.method).member


def _is_progress(
    targets: list[Diagnostic], before: Sequence[Diagnostic], after: Sequence[Diagnostic]
) -> bool:
    """Whether each target's method has one such finding fewer, and nothing but hints has come."""
    old, new = Counter(map(_kind, before)), Counter(map(_kind, after))
    come = [each for each in after if each.severity > Severity.HINT and new[_kind(each)] > old[_kind(each)]]
    return not come and all(new[kind] < old[kind] for kind in map(_kind, targets))


def _diagnostics(engines: Engines, path: Path, least: Severity) -> list[Diagnostic]:
    rules = severities(engines.projects.project_of(path).settings, least)
    return engines.context_of(path).diagnostics(path, rules, {})


def _code_fixes(engines: Engines, diagnostic: Diagnostic, current: Sequence[Diagnostic]) -> list[Fix]:
    place = diagnostic.location
    context, file = engines.context_of(place.path), engines.document(place.path).file
    steps = [_span(file, note.location) for note in diagnostic.related if note.location.path == place.path]
    others = [each.location for each in current if each.rule == diagnostic.rule and each.location != place]
    spot = Spot(file, context, diagnostic.method, _span(file, place), steps, [_span(file, o) for o in others])
    return [_fix(place.path, file, proposal) for proposal in proposals(spot, diagnostic.rule)]


def _span(file: SourceFile, location: Location) -> Span:
    return file.offset(*location.start), file.offset(*location.end)


def _fix(path: Path, file: SourceFile, proposal: Proposal) -> Fix:
    edits = [Edit(location_of(path, file, start, end), text) for start, end, text in proposal.replacements]
    return Fix(proposal.title, tuple(edits), proposal.is_safe)
