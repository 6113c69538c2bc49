"""Findings that a project has decided to live with.

A *fingerprint* holds a finding's rule, method name and marked code, but no position, layout or message,
so it survives moved lines and reformatting. Each entry excuses one finding: in its own file, or in any
file once its own is gone. The output of `check --format json` is a baseline too.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Final, NamedTuple

from aliascope.workspace import (
    AliascopeError,
    CheckReport,
    Diagnostic,
    Problem,
    ProblemKind,
    Severity,
    Workspace,
)
from aliascope.workspace.storage.disk import absolute, is_file, read_text, reason, write_atomically
from aliascope_server.cli.sources import Sources
from aliascope_server.cli.terminal import shown_path

VERSION: Final = 1


class Entry(NamedTuple):
    path: Path
    fingerprint: str
    rule: str


_NUMBERING: Final = re.compile(r"(?<=\$)\d+")
"""Of anonymous and local classes, which shifts when another is written above."""


def fingerprint(diagnostic: Diagnostic, sources: Sources) -> str:
    method = _NUMBERING.sub("", diagnostic.method.partition("(")[0])
    code = "".join(sources.covered(diagnostic.location).split())
    return hashlib.sha256(f"{diagnostic.rule}\n{method}\n{code}".encode(errors="replace")).hexdigest()[:16]


def write_baseline(path: Path, diagnostics: Sequence[Diagnostic], sources: Sources) -> None:
    """Sorted, one entry to a line, so that it merges well."""
    entries = [
        {
            "path": _relative(diagnostic.location.path, path.parent),
            "rule": diagnostic.rule,
            "fingerprint": fingerprint(diagnostic, sources),
        }
        for diagnostic in diagnostics
    ]
    lines = ",".join(sorted(f"\n  {json.dumps(entry)}" for entry in entries))
    try:
        write_atomically(path, f'{{"version": {VERSION}, "findings": [{lines}\n]}}\n'.encode())
    except OSError as error:
        raise AliascopeError(f"the baseline {shown_path(path)} cannot be written: {reason(error)}") from None


def _relative(path: Path, folder: Path) -> str:
    return Path(os.path.relpath(path, folder) if path.drive == folder.drive else path).as_posix()


def read_baseline(path: Path) -> list[Entry]:
    try:
        return _entries(json.loads(read_text(path, path.stat().st_size + 1)), path.parent)
    except json.JSONDecodeError as error:
        cause = f"it is not JSON ({error.msg}, line {error.lineno})"
    except (OSError, ValueError, RecursionError) as error:
        cause = reason(error)
    raise AliascopeError(f"the baseline {shown_path(path)} cannot be read: {cause}")


def _entries(document: object, folder: Path) -> list[Entry]:
    table = document if isinstance(document, dict) else {}
    version, findings = table.get("version"), table.get("findings")
    if isinstance(version, int) and version > VERSION:
        raise ValueError(f"it has version {version}, but this Aliascope reads version {VERSION}; update it")
    if version != VERSION or not isinstance(findings, list):
        raise ValueError(f"it should have `version` {VERSION} and a list of `findings`")
    entries = []
    for number, finding in enumerate(findings, 1):
        match finding:
            case {"path": str(name), "fingerprint": str(known)}:
                file = absolute(folder / name.replace("\\", "/"))
                entries.append(Entry(file, known, str(finding.get("rule", ""))))
            case _:
                raise ValueError(f"finding {number} lacks a `path` or a `fingerprint`")
    return entries


def match(
    diagnostics: Sequence[Diagnostic], entries: Sequence[Entry], sources: Sources
) -> tuple[list[Diagnostic], list[Entry]]:
    """The findings that no entry excuses, and the entries that excuse none."""
    left: dict[tuple[Path | None, str], list[Entry]] = {}
    for entry in entries:
        left.setdefault((entry.path if is_file(entry.path) else None, entry.fingerprint), []).append(entry)
    new = []
    for diagnostic in diagnostics:
        known = fingerprint(diagnostic, sources)
        if excuses := left.get((diagnostic.location.path, known)) or left.get((None, known)):
            excuses.pop()
        else:
            new.append(diagnostic)
    return new, sorted(entry for each in left.values() for entry in each)


def unused_entries(
    path: Path,
    left: Sequence[Entry],
    report: CheckReport,
    workspace: Workspace,
    named: Sequence[Path],
    least: Severity,
) -> Iterator[Problem]:
    """Of the entries that matched nothing, those whose finding this check would have seen."""
    gaps = (ProblemKind.SKIPPED_CODE, ProblemKind.UNFINISHED_METHOD, ProblemKind.INTERNAL_ERROR)
    unsure = {each.path for each in report.problems if each.kind in (*gaps, ProblemKind.UNREADABLE_FOLDER)}
    for entry in left:
        if not any(map(entry.path.is_relative_to, named)) or unsure & {entry.path, *entry.path.parents}:
            continue
        if is_file(entry.path) and entry.rule:
            severity = workspace.severities(entry.path, Severity.HINT).get(entry.rule)
            if severity is not None and severity < least:
                continue
        name = f"{entry.fingerprint} ({entry.rule or 'a finding'} in {shown_path(entry.path)})"
        yield Problem(path, f"the entry {name} matches no finding", kind=ProblemKind.UNUSED_BASELINE_ENTRY)
