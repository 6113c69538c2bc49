"""Offers fixes to an editor, and applies the safe ones to files."""

from __future__ import annotations

import re
import tomllib
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Final

from aliascope.frontend.syntax import DecodingError, Member, SourceFile
from aliascope.ir.method_ids import MethodId
from aliascope.rules.fixes import proposals
from aliascope.rules.fixes.editing import Proposal, line_end_of
from aliascope.rules.fixes.promises import add_annotation
from aliascope.rules.fixes.spot import Span, Spot
from aliascope.rules.rule import DECLARATION, Severity, Site
from aliascope.workspace.checking import severities
from aliascope.workspace.context import location_of
from aliascope.workspace.engines import Engines
from aliascope.workspace.errors import Cancelled
from aliascope.workspace.queries.cursor import method_under
from aliascope.workspace.results import Diagnostic, Edit, Fix, Location, Position, Problem
from aliascope.workspace.settings import VERSION
from aliascope.workspace.storage.disk import is_file, read_text, reason, write_atomically

_LINE: Final = re.compile(r"[^\r\n]*(?:\r\n|\r|\n|\Z)")


def fixes(engines: Engines, diagnostic: Diagnostic) -> list[Fix]:
    """The best first. None for a diagnostic that the text no longer has."""
    path = diagnostic.location.path
    current = _diagnostics(engines, path, Severity.HINT)
    if not any((each.rule, each.location) == (diagnostic.rule, diagnostic.location) for each in current):
        return []
    settings = engines.projects.project_of(path).settings
    turn_off = _turn_off(settings.path, diagnostic.rule)
    return [*_code_fixes(engines, diagnostic, current), *([turn_off] if turn_off else [])]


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


def fix_files(engines: Engines, files: Iterable[Path], least: Severity) -> tuple[list[Path], list[Problem]]:
    """The files that were rewritten, and why others could not be. Open buffers are left alone."""
    fixed: list[Path] = []
    problems: list[Problem] = []
    for path in files:
        file, decoded, _ = engines.document(path)
        if decoded is None or file.has_errors:
            continue
        try:
            text = _fixed_text(engines, path, least)
            if text != file.text:
                if path.read_bytes() != decoded.encode(file.text):
                    raise OSError("it has changed on disk, or would not keep its bytes in its encoding")
                write_atomically(path, decoded.encode(text))
                fixed.append(path)
        except (OSError, DecodingError) as error:
            problems.append(Problem(path, f"was not fixed: {reason(error)}"))
        except Cancelled:
            raise
        except Exception as error:
            problems.append(Problem(path, f"was not fixed because of an internal error: {error!r}"))
        finally:
            engines.set_text(path, None)
    return fixed, problems


def edited(text: str, edits: Iterable[Edit]) -> str:
    starts = list(accumulate(map(len, _LINE.findall(text)), initial=0))
    for (_, start, end), new in sorted(edits, reverse=True):
        text = (
            text[: starts[start.line - 1] + start.column - 1]
            + new
            + text[starts[end.line - 1] + end.column - 1 :]
        )
    return text


def _fixed_text(engines: Engines, path: Path, least: Severity) -> str:
    """Works in a buffer. A fix that is kept removes a finding and one that fails is not tried again."""
    text = engines.document(path).file.text
    watched = min(least, Severity.INFORMATION)
    current = _diagnostics(engines, path, watched)
    failed: set[tuple[str, str, str]] = set()
    size = len(current)
    while batch := _next_fixes(engines, current, least, failed)[:size]:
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
    engines: Engines, current: Sequence[Diagnostic], least: Severity, failed: Container[tuple[str, str, str]]
) -> list[tuple[Diagnostic, Fix]]:
    """One safe fix for each member, so that they cannot overlap and one analysis can judge them all."""
    chosen: dict[Member | None, tuple[Diagnostic, Fix]] = {}
    for diagnostic in current:
        file = engines.document(diagnostic.location.path).file
        member = file.member_at(file.offset(*diagnostic.location.start))
        if diagnostic.severity >= least and member not in chosen:
            for fix in _code_fixes(engines, diagnostic, current):
                if fix.is_safe and (*_kind(diagnostic), fix.title) not in failed:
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


def _turn_off(path: Path, rule: str) -> Fix | None:
    """Tries the places where the entry could go, and takes the first that TOML reads as meant."""
    try:
        text = read_text(path) if is_file(path) else ""
        wanted = tomllib.loads(text)
        wanted["severities"] = {**wanted.get("severities", {}), rule: "off"}
    except (OSError, ValueError, TypeError, RecursionError):
        return None
    if not text:
        wanted["version"] = VERSION
    for start, end, new in _toml_edits(text, rule):
        try:
            if tomllib.loads(text[:start] + new + text[end:]) != wanted:
                continue
        except ValueError:
            continue
        line_end = line_end_of(path.read_bytes().replace(b"\0", b"").decode("latin-1")) if text else "\n"
        place = Location(path, _position(text, start), _position(text, end))
        return Fix(f"Turn off {rule} in {path.name}", (Edit(place, new.replace("\n", line_end)),), False)
    return None


def _toml_edits(text: str, rule: str) -> Iterable[tuple[int, int, str]]:
    entry = f'{rule} = "off"'
    if not text:
        yield 0, 0, f"version = {VERSION}\n\n[severities]\n{entry}\n"
    for match in re.finditer(rf"""{re.escape(rule)}["']?[ \t]*=[ \t]*(["']\w*["'])""", text):
        yield match.start(1), match.end(1), '"off"'
    for match in re.finditer(r"(?m)^[ \t]*\[[ \t]*severities[ \t]*\].*", text):
        yield match.end(), match.end(), f"\n{entry}"
    for match in re.finditer(r"(?m)^[ \t]*severities[ \t]*=[ \t]*\{", text):
        yield match.end(), match.end(), f" {entry},"
    for match in re.finditer(r"(?m)^[ \t]*severities\.", text):
        yield match.start(), match.start(), f"severities.{entry}\n"
    yield len(text), len(text), ("\n" if text.endswith("\n") else "\n\n") + f"[severities]\n{entry}\n"


def _position(text: str, offset: int) -> Position:
    return Position(text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset))
