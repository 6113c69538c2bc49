"""A settings script: which projects a build has, and where its catalogs and its own plugins are."""

from __future__ import annotations

import re
from pathlib import Path

from aliascope.workspace.projects.gradle.catalogs import read_catalog
from aliascope.workspace.projects.gradle.evaluator import Evaluator
from aliascope.workspace.projects.gradle.project import Build, Project, read_properties, script_in
from aliascope.workspace.projects.gradle.values import ABSENT, Call, Model, flatten, is_known, text
from aliascope.workspace.projects.layout import Layout
from aliascope.workspace.projects.repositories import gradle_home
from aliascope.workspace.projects.sources import walk
from aliascope.workspace.storage.disk import absolute, listing

_DEEPEST_PROJECT = 30


class Settings(Model):
    """Reads the script in `folder`. The properties and files that it names are those of the root project."""

    def __init__(self, folder: Path, layout: Layout) -> None:
        overrides = read_properties(gradle_home() / "gradle.properties", layout)
        self.root = Project(Build(layout, Evaluator(layout), overrides=overrides), folder.name, folder, None)
        self.root.extra.values |= read_properties(folder / "gradle.properties", layout) | overrides
        self._other_builds = [folder / "buildSrc"]
        names = [name for name in listing(folder / "gradle").files if name.endswith(".versions.toml")]
        self._catalogs = {name.partition(".")[0]: folder / "gradle" / name for name in names}
        self.root.build.evaluator.run_file(script_in(folder, "settings"), self)
        self.root.plugins.applied.clear()

    def get(self, name: str) -> object:
        if name in ("settings", "pluginManagement", "dependencyResolutionManagement"):
            return self
        return _Catalogs(self._catalogs) if name == "versionCatalogs" else self.root.get(name)

    def call(self, call: Call) -> object:
        names = [text(each) for each in flatten(call.arguments)]
        if call.name == "includeBuild":
            self._other_builds += [absolute(self.root.folder / name) for name in names]
        elif call.name in ("include", "includeFlat"):
            for name in names if all(map(is_known, names)) else self._folders_with_scripts():
                project = self._include(name)
                if call.name == "includeFlat":
                    project.folder = self.root.folder.parent / project.name
        else:
            return self.root.call(call)
        return None

    def _include(self, path: str) -> Project:
        project = self.root
        for name in filter(None, re.split("[:/]", path)[:_DEEPEST_PROJECT]):
            child = project.find(name)
            if child is None:
                folder = self.root.folder.joinpath(*project.path.split(":"), name)
                child = Project(self.root.build, name, absolute(folder), project)
                project.children.append(child)
            project = child
        return project

    def _folders_with_scripts(self) -> list[str]:
        """Where the includes are computed, every build script near the root counts."""
        names = []
        for folder, found in walk([self.root.folder]):
            parts = folder.relative_to(self.root.folder).parts
            found.folders[:] = [
                n for n in found.folders if len(parts) < 3 and n not in ("src", "build", "buildSrc")
            ]
            if parts and ("build.gradle" in found.files or "build.gradle.kts" in found.files):
                names.append(":".join(parts))
        return names

    def read_build_logic(self) -> None:
        """Finds the catalogs, and the plugins and constants of `buildSrc` and of included builds."""
        build = self.root.build
        build.names |= {name: read_catalog(path, build.layout) for name, path in self._catalogs.items()}
        for folder, found in walk(self._other_builds):
            found.folders[:] = [name for name in found.folders if name not in ("build", "test", "java")]
            for file in (folder / name for name in found.files):
                self._read_logic_file(file, build)

    def _read_logic_file(self, file: Path, build: Build) -> None:
        name = file.name.removesuffix(".kts")
        if name == "build.gradle":
            script = build.layout.read(file)
            for plugin in re.findall(r"""\bid\s*=\s*["']([\w.-]+)""", script):
                build.plugin_files.setdefault(plugin, file)
            for version in re.findall(r"spring-boot-gradle-plugin:(\d[\w.-]*)", script):
                build.plugin_versions.setdefault("org.springframework.boot", version)
        elif name.endswith(".gradle") or file.parent.name == "gradle-plugins":
            build.plugin_files[name.rpartition(".")[0]] = file
        elif file.suffix in (".kt", ".groovy") and file.is_relative_to(self._other_builds[0]):
            build.names |= build.evaluator.run_file(file, _Constants(build.names))


class _Constants(Model):
    def __init__(self, names: dict[str, object]) -> None:
        self._names = names

    def get(self, name: str) -> object:
        return self._names.get(name, ABSENT)


class _Catalogs(Model):
    """`versionCatalogs { libs { from(files(...)) } }`."""

    def __init__(self, files: dict[str, Path], name: str = "") -> None:
        self._files = files
        self._name = name

    def call(self, call: Call) -> object:
        if call.name == "from":
            for file in flatten(call.arguments):
                if isinstance(file, Path):
                    self._files[self._name] = file
            return None
        name = text(call.first) if call.arguments else call.name
        return call.configure(_Catalogs(self._files, name)) if call.block and not self._name else ABSENT
