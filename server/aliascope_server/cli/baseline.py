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
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Final

from aliascope.workspace import AliascopeError, Diagnostic
from aliascope.workspace.storage.disk import absolute, is_file, read_text, reason, write_atomically
from aliascope_server.cli.sources import Sources
from aliascope_server.cli.terminal import shown_path

VERSION: Final = 1

Entries = Counter[tuple[Path | None, str]]
"""How many findings are excused for a file and fingerprint. The file is None if it is gone."""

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


def read_baseline(path: Path) -> Entries:
    try:
        return _entries(json.loads(read_text(path, path.stat().st_size + 1)), path.parent)
    except json.JSONDecodeError as error:
        cause = f"it is not JSON ({error.msg}, line {error.lineno})"
    except (OSError, ValueError, RecursionError) as error:
        cause = reason(error)
    raise AliascopeError(f"the baseline {shown_path(path)} cannot be read: {cause}")


def _entries(document: object, folder: Path) -> Entries:
    table = document if isinstance(document, dict) else {}
    version, findings = table.get("version"), table.get("findings")
    if isinstance(version, int) and version > VERSION:
        raise ValueError(f"it has version {version}, but this Aliascope reads version {VERSION}; update it")
    if version != VERSION or not isinstance(findings, list):
        raise ValueError(f"it should have `version` {VERSION} and a list of `findings`")
    entries: Entries = Counter()
    for number, finding in enumerate(findings, 1):
        match finding:
            case {"path": str(name), "fingerprint": str(known)}:
                file = absolute(folder / name.replace("\\", "/"))
                entries[file if is_file(file) else None, known] += 1
            case _:
                raise ValueError(f"finding {number} lacks a `path` or a `fingerprint`")
    return entries


def new_findings(diagnostics: Sequence[Diagnostic], entries: Entries, sources: Sources) -> list[Diagnostic]:
    left = entries.copy()
    new = []
    for diagnostic in diagnostics:
        known = fingerprint(diagnostic, sources)
        key = next((key for key in ((diagnostic.location.path, known), (None, known)) if left[key]), None)
        if key is None:
            new.append(diagnostic)
        else:
            left[key] -= 1
    return new
