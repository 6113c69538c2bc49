"""Which files `.gitignore` files and the `exclude` setting keep out of reports."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from aliascope.workspace.settings import Settings
from aliascope.workspace.storage.disk import is_file, read_text

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec


class Ignoring:
    """As in git, the deepest pattern that matches decides, and nothing in an ignored folder comes back.

    The project's root is never ignored: whoever analyses a project there means to.
    """

    def __init__(self, root: Path, settings: Settings) -> None:
        self._root = root
        self._base = settings.path.parent
        self._excluded = _compile(settings.exclude)
        self._specs: dict[Path, list[tuple[Path, GitIgnoreSpec]]] = {}
        self._folders: dict[Path, bool] = {root: False}
        chain = [root, *root.parents]
        top = next((i for i, folder in enumerate(chain) if os.access(folder / ".git", os.F_OK)), 0)
        outer: list[tuple[Path, GitIgnoreSpec]] = []
        for folder in reversed(chain[: top + 1]):
            outer = _read(folder) + ([] if _matches(outer, folder, "/") else outer)
        self._specs[root] = outer

    def is_ignored(self, file: Path) -> bool:
        if self.is_ignored_folder(file.parent):
            return True
        return self._is_excluded(file) or _matches(self._specs[file.parent], file, "")

    def is_ignored_folder(self, start: Path) -> bool:
        unknown = []
        folder = start
        while folder not in self._folders:
            if folder == folder.parent:
                return True
            unknown.append(folder)
            folder = folder.parent
        for folder in reversed(unknown):
            outer = self._specs.get(folder.parent, [])
            self._folders[folder] = self._folders[folder.parent] or _matches(outer, folder, "/")
            self._specs[folder] = _read(folder) + outer
        return self._folders[start]

    def _is_excluded(self, file: Path) -> bool:
        return self._excluded is not None and _matches([(self._base, self._excluded)], file, "")


def _matches(specs: list[tuple[Path, GitIgnoreSpec]], path: Path, suffix: str) -> bool:
    for folder, spec in specs:
        verdict = spec.check_file("/".join(path.parts[len(folder.parts) :]) + suffix).include
        if verdict is not None:
            return verdict
    return False


def _read(folder: Path) -> list[tuple[Path, GitIgnoreSpec]]:
    lines: list[str] = []
    for path in (folder / ".git" / "info" / "exclude", folder / ".gitignore"):
        with suppress(OSError):
            lines += read_text(path).split("\n") if is_file(path) else []
    spec = _compile(lines)
    return [] if spec is None else [(folder, spec)]


def _compile(patterns: Iterable[str]) -> GitIgnoreSpec | None:
    """Like git, passes over a pattern that is malformed."""
    lines = [line for line in patterns if line.strip() and not line.startswith("#")]
    if not lines:
        return None
    from pathspec import GitIgnoreSpec

    with suppress(ValueError, re.error):
        return GitIgnoreSpec.from_lines(lines)
    return GitIgnoreSpec.from_lines([line for line in lines if len(lines) > 1 and _compile([line])])
