"""What a build reader finds."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from aliascope.workspace.results import Problem
from aliascope.workspace.settings import python_encoding
from aliascope.workspace.storage.disk import reason


@dataclass(slots=True, eq=False)
class Unit:
    """Sources that are compiled together, such as a module's main or test sources."""

    roots: list[Path]
    files: list[Path]
    is_test: bool = False
    encoding: str | None = None
    classpath: list[Path] = field(default_factory=list)
    needs: list[Unit] = field(default_factory=list)


@dataclass(slots=True)
class Layout:
    units: list[Unit] = field(default_factory=list)
    outputs: list[Path] = field(default_factory=list)
    """Folders that a build writes. Nothing in them is reported."""
    inputs: set[Path] = field(default_factory=set)
    """The build files that were read."""
    problems: list[Problem] = field(default_factory=list)
    knows_needs: bool = True
    """False where no build says which units use which."""

    def complain(self, path: Path, message: str, is_missing_dependency: bool = False) -> None:
        """Says a thing once. A dependency that many modules miss is named for the first."""
        for known in self.problems:
            if known.message == message and (is_missing_dependency or known.path == path):
                return
        self.problems.append(Problem(path, message, is_missing_dependency))

    def unreadable(self, path: Path, error: BaseException) -> None:
        self.complain(path, f"cannot be read: {reason(error)}")

    def missing(self, path: Path, dependency: str) -> None:
        self.complain(path, f"the dependency `{dependency}` was not found", True)

    def encoding(self, path: Path, name: str) -> str | None:
        """The encoding that the build file at `path` declares."""
        if not name or "$" in name:
            return None
        encoding = python_encoding(name)
        if encoding is None:
            self.complain(path, f"the encoding `{name}` is not known")
        return encoding
