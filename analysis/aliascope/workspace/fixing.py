"""Offers fixes to an editor, and applies the safe ones to files."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Final

from aliascope.frontend.syntax import DecodingError
from aliascope.rules.fixes.promises import add_annotation
from aliascope.rules.fixes.statements import suppress
from aliascope.rules.rule import DECLARATION, Severity, Site
from aliascope.workspace.engines import Engines
from aliascope.workspace.errors import Cancelled
from aliascope.workspace.fix_rounds import fixed_text
from aliascope.workspace.proposing import Proposer, current_diagnostics
from aliascope.workspace.proposing import edited as edited
from aliascope.workspace.queries.cursor import method_under
from aliascope.workspace.results import Diagnostic, Fix, Position, Problem
from aliascope.workspace.settings_edits import turn_off
from aliascope.workspace.storage.disk import reason, write_atomically

_LOG: Final = logging.getLogger(__name__)


def fixes(engines: Engines, diagnostic: Diagnostic) -> list[Fix]:
    """The best first. None for a diagnostic that the text no longer has."""
    path = diagnostic.location.path
    current = current_diagnostics(engines, path, Severity.HINT)
    if not any((each.rule, each.location) == (diagnostic.rule, diagnostic.location) for each in current):
        return []
    [found], proposer = fixes_of(engines, path, [diagnostic]), Proposer(engines, path)
    comment = suppress(proposer.spot(diagnostic.method, diagnostic.location), diagnostic.rule)
    setting = turn_off(engines, diagnostic)
    return [*found, replace(proposer.fix(comment), is_safe=False), *([setting] if setting else [])]


def fixes_of(engines: Engines, path: Path, diagnostics: Sequence[Diagnostic]) -> list[list[Fix]]:
    """For each of a file's current diagnostics, the changes to the code that mend it. It edits no buffer."""
    proposer = Proposer(engines, path)
    found: list[list[Fix]] = []
    for diagnostic in diagnostics:
        try:
            found.append([proposer.fix(each) for each in proposer.proposals(diagnostic)])
        except Cancelled:
            raise
        except Exception as error:  # The finding stands without its fix.
            _LOG.warning("No fix for %s in %s", diagnostic.rule, diagnostic.method, exc_info=error)
            found.append([])
    return found


def fixes_at(engines: Engines, path: Path, position: Position) -> list[Fix]:
    """Those that need no finding: a purity annotation, on the name of a method that deserves it."""
    context = engines.context_of(path)
    body = method_under(context, path, position)
    name = context.locate(Site(body.id, DECLARATION)) if body else None
    if body is None or name is None or name.path != path or not name.start <= position <= name.end:
        return []
    files = (document.file.declarations for document in context.engine.sources.documents.values())
    proposer = Proposer(engines, path)
    proposal = add_annotation(proposer.spot(body.id, name), files)
    return [] if proposal is None else [proposer.fix(proposal)]


def fix_files(
    engines: Engines,
    files: Iterable[Path],
    min_severity: Severity,
    unsafe: bool = False,
    applied: list[tuple[Diagnostic, Fix]] | None = None,
) -> tuple[list[Path], list[Problem]]:
    """Writes what `fixed_texts` gives. Returns the files that changed, and why others could not."""
    files = list(files)
    kept: list[tuple[Diagnostic, Fix]] = []
    originals = {path: engines.document(path) for path in files}
    texts, problems = fixed_texts(engines, files, min_severity, unsafe, kept)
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
    if applied is not None:
        written = set(fixed)
        applied += [each for each in kept if each[0].location.path in written]
    return fixed, problems


def fixed_texts(
    engines: Engines,
    files: Iterable[Path],
    min_severity: Severity,
    unsafe: bool = False,
    applied: list[tuple[Diagnostic, Fix]] | None = None,
) -> tuple[dict[Path, str], list[Problem]]:
    """The new text of each file that a fix changes. It writes nothing, and leaves open buffers alone.

    `applied` gets each fix that was kept. One of a later round has its place in the text of that round.
    """
    texts: dict[Path, str] = {}
    problems: list[Problem] = []
    for path in files:
        file, decoded, _ = engines.document(path)
        if decoded is None or file.has_errors:
            continue
        try:
            kept: list[tuple[Diagnostic, Fix]] = []
            text = fixed_text(engines, path, min_severity, unsafe, kept)
            if text != file.text:
                texts[path] = text
            if applied is not None:
                applied += kept
        except Cancelled:
            raise
        except Exception as error:
            problems.append(Problem(path, f"was not fixed because of an internal error: {error!r}"))
        finally:
            if path in engines.documents.buffers:
                engines.set_text(path, None)
    return texts, problems
