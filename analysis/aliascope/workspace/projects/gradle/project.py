"""What a build script configures: a project, and the plugins that it applies."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Final

from pathspec import GitIgnoreSpec

from aliascope.workspace.projects.gradle.catalogs import Accessor
from aliascope.workspace.projects.gradle.configurations import Configurations, Dependencies
from aliascope.workspace.projects.gradle.evaluator import Evaluator
from aliascope.workspace.projects.gradle.source_sets import SourceSets
from aliascope.workspace.projects.gradle.spring import BOOT_BOM, DependencyManagement
from aliascope.workspace.projects.gradle.values import (
    ABSENT,
    GAP,
    Call,
    Model,
    Place,
    Properties,
    Unknown,
    flatten,
    is_known,
    text,
)
from aliascope.workspace.projects.layout import Layout
from aliascope.workspace.projects.sources import walk
from aliascope.workspace.storage.disk import absolute, is_file

BOOT: Final = "org.springframework.boot"
_IMPLIED_PLUGINS: Final = dict.fromkeys(("java-library", "application", "war", "groovy", "scala"), "java")
_PLUGINS_OF_TYPES: Final = {"JavaPlugin": "java", "JavaLibraryPlugin": "java-library", "WarPlugin": "war"}
_ADDING_DEPENDENCIES: Final = (
    "com.android.",
    "com.netflix.dgs.codegen",
    "io.micronaut.",
    "java-gradle-plugin",
    "org.jetbrains.intellij",
    "org.openjfx.javafxplugin",
)
"""The ids of these plugins start so, which put libraries on the class path that no script names."""


@dataclass(slots=True)
class Build:
    """What the projects of one build share."""

    layout: Layout
    evaluator: Evaluator
    names: dict[str, object] = field(default_factory=dict)
    """What every script can name: catalogs, and the constants of `buildSrc`."""
    overrides: dict[str, object] = field(default_factory=dict)
    """The user's own `gradle.properties`."""
    plugin_versions: dict[str, str] = field(default_factory=dict)
    plugin_files: dict[str, Path] = field(default_factory=dict)
    """By id, the build's own plugins: a script, or the file that registers one written as a class."""


def read_properties(path: Path, layout: Layout) -> dict[str, object]:
    entries = re.findall(r"(?m)^[ \t]*([\w.-]+)[ \t]*[=:][ \t]*(.*)$", layout.read(path))
    return {name: value.strip() for name, value in entries}


def script_in(folder: Path, stem: str) -> Path:
    kotlin = folder / f"{stem}.gradle.kts"
    return kotlin if is_file(kotlin) and not is_file(folder / f"{stem}.gradle") else folder / f"{stem}.gradle"


class Project(Model):
    def __init__(self, build: Build, name: str, folder: Path, parent: Project | None) -> None:
        self.build = build
        self.name = name
        self.folder = folder
        self.parent = parent
        self.children: list[Project] = []
        self.root: Project = parent.root if parent else self
        self.script_name = ""
        self.encoding = ""
        self.extra = Properties({})
        self.plugins = Plugins(self)
        self.configurations = Configurations(self)
        self.management = DependencyManagement()
        self.afterwards: list[Callable[[], object]] = []

    @property
    def path(self) -> str:
        return f"{self.parent.path.rstrip(':')}:{self.name}" if self.parent else ":"

    @property
    def script(self) -> Path:
        return self.folder / self.script_name if self.script_name else script_in(self.folder, "build")

    @cached_property
    def source_sets(self) -> SourceSets:
        return SourceSets(self.folder, self.configurations)

    def all_projects(self) -> list[Project]:
        found = [self]
        for project in found:
            found += project.children
        return found

    def find(self, path: str) -> Project | None:
        project: Project | None = self.root if path.startswith(":") else self
        for name in filter(None, path.split(":")):
            project = (
                next((each for each in project.children if each.name == name), None) if project else None
            )
        return project

    def properties(self) -> dict[str, object]:
        return (self.parent.properties() if self.parent else {}) | self.extra.values

    def boot_bom(self) -> str:
        """The BOM of the version of Spring Boot whose plugin the build uses."""
        requests = [r for each in (self, self.root) for r in each.configurations.named("classpath").requests]
        old_style = (
            r.dependency.version for r in requests if r.module == (BOOT, "spring-boot-gradle-plugin")
        )
        return f"{BOOT_BOM}:{self.build.plugin_versions.get(BOOT) or next(old_style, GAP)}"

    def get(self, name: str) -> object:
        if name in _MEMBERS:
            return _MEMBERS[name](self)
        owner: Project | None = self
        while owner is not None and name not in owner.extra.values:
            owner = owner.parent
        return owner.extra.values[name] if owner else self.build.names.get(name, ABSENT)

    def set(self, name: str, value: object, place: Place) -> bool:
        if name == "options.encoding":
            self.encoding = text(value)
        elif name in ("name", "buildFileName", "projectDir") and is_known(text(value)):
            self.name = text(value) if name == "name" else self.name
            self.script_name = text(value) if name == "buildFileName" else self.script_name
            self.folder = absolute(self.root.folder / text(value)) if name == "projectDir" else self.folder
        elif name in ("version", "group") or name in self.properties():
            self.extra.values[name] = value
        else:
            return False
        return True

    def call(self, call: Call) -> object:
        if call.name in ("project", "findProject"):
            project = self.find(text(call.named.get("path", call.first or "")))
            return Unknown() if project is None else call.configure(project)
        if call.name in ("allprojects", "subprojects"):
            return call.configure(*self.all_projects()[call.name == "subprojects" :])
        if call.name == "configure" and call.arguments:
            targets = [each for each in flatten(call.first) if isinstance(each, Model)]
            if any(isinstance(each, Unknown) for each in targets):
                return self.build.evaluator.guessing(
                    call.place, partial(call.configure, *self.all_projects()[1:])
                )
            return call.configure(*targets)
        if call.name == "afterEvaluate":
            self.afterwards.append(partial(call.configure, self))
        elif call.name == "apply":
            self.plugins.apply_all(call)
        elif call.name in ("property", "findProperty", "getProperty", "gradleProperty", "hasProperty"):
            found = self.get(text(call.first))
            return found is not ABSENT if call.name == "hasProperty" else None if found is ABSENT else found
        elif call.name in ("version", "group") and call.arguments:
            self.set(call.name, call.first, call.place)
        elif call.name == "environmentVariable":
            return os.environ.get(text(call.first))
        else:
            return self._files(call)
        return None

    def _files(self, call: Call) -> object:
        if call.name in ("file", "File", "dir"):
            path = "/".join(map(text, call.arguments))
            return absolute(self.folder / path) if is_known(path) else Unknown()
        if call.name == "files":
            files = flatten(call.arguments)
            return [
                self._files(Call("file", call.place, [each])) if isinstance(each, str) else each
                for each in files
            ]
        if call.name != "fileTree":
            return ABSENT
        options = call.first if isinstance(call.first, dict) else call.named
        folder = text(options.get("dir", call.first))
        tree = FileTree(absolute(self.folder / folder))
        for name in ("include", "includes", "exclude", "excludes"):
            tree.call(Call(name.removesuffix("s"), call.place, [options.get(name, [])]))
        return call.configure(tree) if is_known(folder) else Unknown()


_MEMBERS: Final[dict[str, Callable[[Project], object]]] = {
    **dict.fromkeys(("project", "buildscript", "providers", "layout"), lambda project: project),
    **dict.fromkeys(("ext", "extra"), lambda project: project.extra),
    **dict.fromkeys(("plugins", "pluginManager"), lambda project: project.plugins),
    **dict.fromkeys(("sourceSets", "testing"), lambda project: project.source_sets),
    **dict.fromkeys(("projectDir", "projectDirectory"), lambda project: project.folder),
    **dict.fromkeys(("rootDir", "settingsDir"), lambda project: project.root.folder),
    "buildDir": lambda project: project.folder / "build",
    "name": lambda project: project.name,
    "path": lambda project: project.path,
    "parent": lambda project: project.parent,
    "rootProject": lambda project: project.root,
    "children": lambda project: list(project.children),
    "allprojects": lambda project: project.all_projects(),
    "subprojects": lambda project: project.all_projects()[1:],
    "properties": lambda project: project.properties(),
    "projects": lambda project: ProjectAccessor(project.root),
    "configurations": lambda project: project.configurations,
    "dependencies": lambda project: Dependencies(project.configurations),
    "dependencyManagement": lambda project: project.management,
    "SpringBootPlugin": lambda project: {"BOM_COORDINATES": project.boot_bom()},
    "org": lambda project: _nested(
        "springframework.boot.gradle.plugin.SpringBootPlugin.BOM_COORDINATES", project.boot_bom()
    ),
}


def _nested(name: str, value: object) -> object:
    for part in reversed(name.split(".")):
        value = {part: value}
    return value


class ProjectAccessor(Model):
    """`projects.myLib.core`, for the project `:my-lib:core`."""

    def __init__(self, project: Project) -> None:
        self.project = project

    def get(self, name: str) -> object:
        children = (
            each for each in self.project.children if re.sub("[-_]", "", each.name).lower() == name.lower()
        )
        return next(map(ProjectAccessor, children), ABSENT)


class FileTree(Model):
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._patterns: dict[str, list[str]] = {"include": [], "exclude": []}

    def call(self, call: Call) -> object:
        if call.name not in self._patterns:
            return call.configure(self) if call.name == "matching" else ABSENT
        self._patterns[call.name] += [f"/{text(each).lstrip('/')}" for each in flatten(call.arguments)]
        return self

    def jars(self) -> list[Path]:
        jars = [
            place / name
            for place, found in walk([self._folder])
            for name in found.files
            if name.endswith(".jar")
        ]
        lines = (self._patterns["include"] or ["*"]) + [f"!{each}" for each in self._patterns["exclude"]]
        try:
            wanted = GitIgnoreSpec.from_lines(lines)
        except ValueError:
            return jars
        return [jar for jar in jars if wanted.match_file(jar.relative_to(self._folder))]


class Plugins(Model):
    """The `plugins` block, and `apply`. Only the plugins that are scripts of the build are followed."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self.applied: set[str] = set()
        self._waiting: list[tuple[str, Call]] = []

    def apply_all(self, call: Call) -> None:
        call.configure(self)
        for name, value in call.named.items():
            self.call(Call(name, call.place, [value]))

    def call(self, call: Call) -> object:
        name = text(call.first.value() if isinstance(call.first, Accessor) else call.first)
        if isinstance(call.first, Unknown):
            name = _PLUGINS_OF_TYPES.get(call.first.name.partition(".")[0], name)
        if call.name in ("id", "alias"):
            name, _, version = name.partition(":")
            self.apply(name, call.place)
            return _PluginRequest(self._project, name).version(version)
        if call.name in ("plugin", "apply"):
            self.apply(name, call.place)
        elif call.name == "from":
            self._run(self._project.folder / name, call.place)
        elif call.name in ("withId", "withPlugin", "withType") and is_known(name):
            self._waiting.append((name, call))
            self._notify()
        else:
            return name in self.applied if call.name == "hasPlugin" and is_known(name) else ABSENT
        return None

    def invent(self, call: Call) -> object:
        """Kotlin names a plugin without `id`."""
        if call.name and not call.arguments:
            self.apply(call.name, call.place)
        return ABSENT

    def apply(self, name: str, place: Place) -> None:
        if name in self.applied:
            return
        self.applied |= {name, _IMPLIED_PLUGINS.get(name, name)}
        build = self._project.build
        file = build.plugin_files.get(name)
        if file is not None and file.name.startswith(f"{name}.gradle"):
            self._run(file, place)
        elif file is not None or not is_known(name) or name.startswith(_ADDING_DEPENDENCIES):
            build.evaluator.not_understood(place, "plugin", "any dependency that it adds is left out")
        self._notify()

    def _notify(self) -> None:
        ready = [call for name, call in self._waiting if name in self.applied]
        self._waiting = [(name, call) for name, call in self._waiting if name not in self.applied]
        for call in ready:
            call.configure(Model())

    def _run(self, script: Path, place: Place) -> None:
        evaluator = self._project.build.evaluator
        if is_file(script):
            evaluator.run_file(absolute(script), self._project)
        else:
            evaluator.not_understood(
                place, "script that is applied", "any dependency that it adds is left out"
            )


class _PluginRequest(Model):
    """What may follow a plugin's id: `version '1' apply false`."""

    def __init__(self, project: Project, name: str) -> None:
        self._project = project
        self._name = name

    def version(self, version: str) -> _PluginRequest:
        if version:
            self._project.build.plugin_versions[self._name] = version
        return self

    def call(self, call: Call) -> object:
        if call.name == "apply" and call.first is False:
            self._project.plugins.applied.discard(self._name)
        return self.version(text(call.first) if call.name == "version" else "")
