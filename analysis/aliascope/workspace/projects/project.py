"""A project: its settings, its worlds, and which of its files are reported."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from aliascope.workspace.projects.bare import nearest, read_folder, read_source_root
from aliascope.workspace.projects.ignoring import Ignoring
from aliascope.workspace.projects.layout import Layout, Unit
from aliascope.workspace.projects.mappers import is_mapper_file, mapper_files, mapper_folders
from aliascope.workspace.projects.roots import MARKERS, build_root, is_gradle
from aliascope.workspace.projects.sources import (
    files_under,
    folder_faults,
    implied_root,
    jars_in,
    package_tree,
    walk,
)
from aliascope.workspace.projects.worlds import Clashes, World, closure, pack
from aliascope.workspace.results import Problem
from aliascope.workspace.settings import SETTINGS_FILE, Settings, load_settings
from aliascope.workspace.storage.disk import is_file


class Project:
    """What was on disk when it was loaded. Load it again when a file comes or goes."""

    def __init__(self, root: Path, settings: Settings, layout: Layout, problems: list[Problem]) -> None:
        self.root = root
        self.settings = settings
        self.problems = problems
        self._layout = layout
        self._is_declared = any(is_file(root / name) for name in MARKERS)
        self._ignoring = Ignoring(root, settings)
        self._outputs = frozenset(layout.outputs)
        self._is_output: dict[Path, bool] = {}
        clashes = Clashes(layout.units, not layout.knows_needs)
        groups, homes = pack(layout.units, clashes, layout.knows_needs)
        self.worlds = [clashes.world(group, settings.classpath, settings.encoding) for group in groups]
        """`world_of` adds to these, for a file outside the source roots."""
        self._homes = {unit: self.worlds[index] for unit, index in homes.items()}
        self._units = {file: unit for unit in reversed(layout.units) for file in unit.files}
        self._strays: dict[Path, Unit] = {}

    def files(self, start: Path) -> list[Path]:
        """The reported files of the source roots that are under this folder."""
        depth = len(start.parts)
        return [file for file in self._units if file.parts[:depth] == start.parts and self.is_reported(file)]

    def source_roots(self) -> list[Path]:
        return [root for unit in self._layout.units for root in unit.roots]

    @cached_property
    def unreadable_folders(self) -> dict[Path, str]:
        """Those in the source roots, each with the cause. A root that is only implied may hold anything
        besides, so there only the packages that have sources are searched.
        """
        roots = self.source_roots()
        if not self._is_declared:
            roots = [root / name for root in roots for name in _packages(root, self._units)]
        return {path: cause for folder, found in walk(roots) for path, cause in folder_faults(folder, found)}

    def world_of(self, path: Path) -> World:
        """Where a file is analysed. One that is not on disk yet is not among that world's `files`."""
        return self._homes[self._unit_of(path)]

    def encoding_of(self, path: Path) -> str | None:
        """The declared encoding, if there is one."""
        return self.settings.encoding or self._unit_of(path).encoding

    def is_reported(self, path: Path) -> bool:
        """False for build output, for excluded and git-ignored files, and outside the root."""
        folder = path.parent
        if folder not in self._is_output:
            if not folder.is_relative_to(self.root):
                return path in self._units and any(map(path.is_relative_to, self.settings.source_roots))
            self._is_output[folder] = not self._outputs.isdisjoint(path.parents)
        return not self._is_output[folder] and not self._ignoring.is_ignored(path)

    def skips_folder(self, folder: Path) -> bool:
        return folder in self._outputs or self._ignoring.is_ignored_folder(folder)

    def has_new_libraries(self) -> bool:
        return self._layout.has_new_libraries()

    def depends_on(self, path: Path) -> bool:
        """Whether a change to this build, settings or library file calls for loading the project again."""
        settings = self.settings
        if path in self._layout.inputs or path in (*settings.models, *settings.protocols):
            return True
        if path.suffix == ".xml" and any(map(path.is_relative_to, mapper_folders(self._layout))):
            return is_mapper_file(path) or path.name in MARKERS
        is_near = path.is_relative_to(self.root) or self.root.is_relative_to(path.parent)
        if path.name in MARKERS or path.name == ".gitignore" or path.name.endswith(".versions.toml"):
            return is_near
        if path.suffix == ".jar" and {"lib", "libs"}.intersection(path.parts[-3:]):
            return is_near or any(self.root.is_relative_to(folder) for folder in path.parents[:3])
        libraries = [*settings.signatures, *(entry for world in self.worlds for entry in world.classpath)]
        return path.suffix != ".java" and any(map(path.is_relative_to, libraries))

    def _unit_of(self, path: Path) -> Unit:
        unit = self._units.get(path)
        if unit is not None:
            return unit
        if not is_file(path):
            for folder in path.parents:
                for unit in self._layout.units:
                    if folder in unit.roots:
                        return unit
        root = implied_root(path)
        unit = self._strays.get(root)
        if unit is None or (path not in unit.files and is_file(path)):
            unit = self._strays[root] = self._adopt(path, root)
        return unit

    def _adopt(self, path: Path, root: Path) -> Unit:
        """A world for a file outside the source roots: its own root, then the nearest unit's sources."""
        files = package_tree(root, path.relative_to(root).parts[0])
        unit = Unit([root], files if path in files or not is_file(path) else [path, *files])
        for neighbour in nearest([each for each in self._layout.units if each.files], root)[:1]:
            unit.needs.append(neighbour)
            unit.encoding = neighbour.encoding
        group = closure(unit)
        world = Clashes(group, False).world(group, self.settings.classpath, self.settings.encoding)
        self.worlds.append(world)
        self._homes[unit] = world
        return unit


def load_project(root: Path, overrides: Mapping[str, object], is_named: bool = False) -> Project:
    """`is_named` says that the user named this folder, so that it may be searched to any depth."""
    settings, problems = load_settings(root, overrides)
    layout = _read_build(root)
    if settings.source_roots and (settings.path.parent == root or "source_roots" in overrides):
        units = [Unit([folder], files_under([folder])) for folder in settings.source_roots]
        layout = _with_units(layout, Layout(units, knows_needs=False), root)
    elif layout is None:
        is_whole = is_named or is_file(root / SETTINGS_FILE)
        layout = read_folder(root) if is_whole else read_source_root(root)
    elif not any(unit.files for unit in layout.units):
        layout = _with_units(layout, read_folder(root), root)
    if not layout.units:
        layout.units.append(Unit([root], []))
    if mappers := mapper_files(layout):
        settings = replace(settings, models=tuple(dict.fromkeys([*settings.models, *mappers])))
    problems += [p for p in layout.problems if not (p.is_missing_dependency and settings.classpath)]
    return Project(root, settings, layout, problems)


def _packages(root: Path, files: Iterable[Path]) -> list[str]:
    """The folders in a source root that hold some of these files."""
    depth = len(root.parts)
    return sorted({file.parts[depth] for file in files if file.parts[:-2][:depth] == root.parts})


def _read_build(root: Path) -> Layout | None:
    if is_file(root / "pom.xml"):
        from aliascope.workspace.projects.maven import read_maven

        return read_maven(build_root(root))
    if is_gradle(root):
        from aliascope.workspace.projects.gradle import read_gradle

        return read_gradle(build_root(root))
    if is_file(root / ".classpath"):
        from aliascope.workspace.projects.eclipse import read_eclipse

        return read_eclipse(root)
    return None


def _with_units(build: Layout | None, found: Layout, root: Path) -> Layout:
    """Source roots that the build does not name, with the build's libraries, encoding and output."""
    declared = [] if build is None else build.units
    jars = [jar for unit in declared for jar in unit.classpath] or jars_in(root)
    for unit in found.units:
        unit.classpath += jars
        unit.encoding = next((each.encoding for each in nearest(declared, unit.roots[0])), None)
    if build is not None:
        found.outputs += build.outputs
        found.inputs |= build.inputs
        found.awaited += build.awaited
        found.problems += build.problems
    return found
