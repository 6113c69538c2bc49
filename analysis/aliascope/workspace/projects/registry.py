"""The projects that a workspace has met, each loaded when a path first needs it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

from aliascope.workspace.projects.project import Project, load_project
from aliascope.workspace.projects.roots import folder_root, has_marker, marked_root
from aliascope.workspace.projects.sources import folder_faults, implied_root, java_names, walk
from aliascope.workspace.results import Problem, ProblemKind
from aliascope.workspace.storage.disk import is_folder


class Projects:
    """A folder with no build that `java_files` was asked about is one project, whatever roots it holds."""

    def __init__(self, overrides: Mapping[str, object]) -> None:
        self.overrides = overrides
        self._named: set[Path] = set()
        self._loaded: dict[Path, Project] = {}
        self._marked_roots: dict[Path, Path | None] = {}
        self._implied_roots: dict[Path, Path] = {}
        self._unreadable: dict[Path, str] = {}
        """The folders under the named ones that could not be read, each with the cause."""

    def loaded(self) -> list[Project]:
        return [self._loaded[root] for root in sorted(self._loaded)]

    def project_of(self, file: Path) -> Project:
        root = self._marked_root(file.parent) or self._named_above(file.parent)
        if root is None:
            if file not in self._implied_roots:
                self._implied_roots[file] = implied_root(file)
            root = self._implied_roots[file]
        return self._load(root)

    def java_files(self, paths: Iterable[Path]) -> list[Path]:
        """The reported files at or under these paths, sorted."""
        kinds = {path: is_folder(path) for path in paths}
        folders = sorted(path for path in kinds if kinds[path])
        for folder in folders:
            if self._marked_root(folder) is None and self._named_above(folder) is None:
                self._name(folder)
        files = {path for path in kinds if not kinds[path] and self.project_of(path).is_reported(path)}
        for folder in folders:
            files.update(self._files_under(folder))
        return sorted(files)

    def reload(self, overrides: Mapping[str, object] | None = None) -> None:
        """Forgets what was read from disk. Projects are loaded again on demand."""
        self.overrides = self.overrides if overrides is None else overrides
        self._loaded.clear()
        self._marked_roots.clear()
        self._implied_roots.clear()
        self._unreadable.clear()

    def unreadable_folders(self) -> list[Problem]:
        """Of those that were searched for Java files, unless their files would not be reported."""
        found = dict(self._unreadable)
        for project in self.loaded():
            found |= {path: why for path, why in project.unreadable_folders.items() if _counts(path, project)}
        return [
            Problem(path, f"the folder cannot be read: {found[path]}", kind=ProblemKind.UNREADABLE_FOLDER)
            for path in sorted(found)
        ]

    def _name(self, folder: Path) -> None:
        if folder_root(folder) == folder:
            self._named.add(folder)
            for root in [root for root in self._loaded if root.is_relative_to(folder)]:
                if self._marked_root(root) is None:
                    del self._loaded[root]

    def _named_above(self, start: Path) -> Path | None:
        if not self._named:
            return None
        return next((folder for folder in (*reversed(start.parents), start) if folder in self._named), None)

    def _marked_root(self, start: Path) -> Path | None:
        """That of the nearest folder with settings or a build. Each folder is looked at once."""
        known = self._marked_roots
        if start not in known:
            passed, root = [], None
            for folder in (start, *start.parents):
                passed.append(folder)
                root = known[folder] if folder in known else marked_root(folder)
                if root is not None or folder in known:
                    break
            known.update(dict.fromkeys(passed, root))
        return known[start]

    def _load(self, root: Path) -> Project:
        if root not in self._loaded:
            self._loaded[root] = load_project(root, self.overrides, root in self._named)
        return self._loaded[root]

    def _files_under(self, start: Path) -> list[Path]:
        """The source roots' files, nested projects' too. If the folder has none of those, any Java file."""
        outer = self._load(self._marked_root(start) or self._named_above(start) or folder_root(start))
        projects = {start: outer}
        others: list[Path] = []
        for folder, found in walk([start]):
            project = projects[start] if folder == start else projects[folder.parent]
            if folder != start and (project.skips_folder(folder) or _holds_resources(folder)):
                found.folders.clear()
                continue
            if has_marker(found):
                project = self._load(self._marked_root(folder) or folder)
            projects[folder] = project
            self._unreadable |= {at: why for at, why in folder_faults(folder, found) if _counts(at, project)}
            others += [folder / name for name in java_names(found)]
        distinct = {id(project): project for project in projects.values()}.values()
        files = [file for project in distinct for file in project.files(start)]
        return files or [file for file in others if self.project_of(file).is_reported(file)]


def _counts(folder: Path, project: Project) -> bool:
    """Whether a Java file in the folder would be reported."""
    return project.is_reported(folder / "Any.java")


def _holds_resources(folder: Path) -> bool:
    """`src/test/resources` and its like, where Java files and poms are data."""
    return folder.name == "resources" and folder.parent.parent.name == "src"
