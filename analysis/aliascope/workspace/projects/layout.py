"""What a build reader finds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from aliascope.workspace.results import Problem
from aliascope.workspace.settings import python_encoding
from aliascope.workspace.storage.disk import is_file, is_folder, read_text, reason


@dataclass(slots=True, eq=False)
class Unit:
    """Sources that are compiled together, such as a module's main or test sources."""

    roots: list[Path]
    files: list[Path]
    is_test: bool = False
    encoding: str | None = None
    classpath: list[Path] = field(default_factory=list)
    needs: list[Unit] = field(default_factory=list)
    libraries: dict[str, Path] = field(default_factory=dict)
    """The jars of `classpath` that come from a repository, by `group:artifact:classifier`."""
    declared: list[str] = field(default_factory=list)
    """Those of `libraries` that the build names itself."""

    def add_library(self, name: str, jar: Path, is_declared: bool) -> None:
        self.classpath.append(jar)
        self.libraries[name] = jar
        self.declared += [name] if is_declared else []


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
    awaited: list[Callable[[], bool]] = field(default_factory=list)
    """Each tells whether a file that was not found is there now."""

    def has_new_libraries(self) -> bool:
        """Whether a missing dependency may have arrived. Editors do not watch the folders that it goes to."""
        is_waiting = any(problem.is_missing_dependency for problem in self.problems)
        return is_waiting and any(has_arrived() for has_arrived in self.awaited)

    def read(self, path: Path) -> str:
        """The text of a build file. Empty if there is none."""
        self.inputs.add(path)
        try:
            return read_text(path) if is_file(path) else ""
        except OSError as error:
            self.unreadable(path, error)
            return ""

    def complain(self, path: Path, message: str, is_missing_dependency: bool = False) -> None:
        """Says a thing once. A dependency that many modules miss is named for the first."""
        for known in self.problems:
            if known.message == message and (is_missing_dependency or known.path == path):
                return
        self.problems.append(Problem(path, message, is_missing_dependency))

    def unreadable(self, path: Path, error: BaseException) -> None:
        self.complain(path, f"cannot be read: {reason(error)}")

    def missing(self, path: Path, dependency: str, file: Path | None = None) -> None:
        """`file` is where the build expects it, if that is not in a repository."""
        if file is not None:
            self.awaited.append(lambda: is_file(file) or is_folder(file))
        self.complain(path, f"the dependency `{dependency}` was not found", True)

    def encoding(self, path: Path, name: str) -> str | None:
        """The encoding that the build file at `path` declares."""
        if not name or "$" in name:
            return None
        encoding = python_encoding(name)
        if encoding is None:
            self.complain(path, f"the encoding `{name}` is not known")
        return encoding
