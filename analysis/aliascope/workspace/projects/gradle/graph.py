"""Resolves a configuration as Gradle does.

The highest version that anything in the graph asks for wins, and a version that loses takes its own requests
with it. So the graph is walked again until the versions stay the same. A module is left out only if every
path to it excludes it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Final, NamedTuple

from aliascope.workspace.projects.gradle.configurations import Configuration, Request, requests_in
from aliascope.workspace.projects.gradle.metadata import Metadata
from aliascope.workspace.projects.gradle.project import Project, ProjectAccessor
from aliascope.workspace.projects.gradle.values import ABSENT, Call, Model, Place, is_known, text
from aliascope.workspace.projects.poms import Dependency
from aliascope.workspace.projects.versions import allows, gradle_order, is_dynamic

Module = tuple[str, str]
"""A group and a name."""

_MOST_ROUNDS: Final = 30
_MOST_PATHS: Final = 16
"""A module that is reached with more sets of exclusions than this is followed with none."""


class Management(NamedTuple):
    """What Spring's dependency-management plugin imposes on a project."""

    versions: Mapping[Module, Dependency] = {}
    has_maven_exclusions: bool = False
    """Whether the nearest path to a module alone decides what is excluded below it."""


@dataclass(slots=True)
class Resolution:
    libraries: list[tuple[Dependency, Path, bool]] = field(default_factory=list)
    """Each with its jar, and whether the project declares it itself."""
    others: list[Request] = field(default_factory=list)
    """The requests for projects, source sets and files, and those that were not understood."""
    missing: list[Dependency] = field(default_factory=list)
    replaced: list[tuple[Dependency, str]] = field(default_factory=list)
    """Libraries that are not at hand in the version that they should have, each with the version used."""
    unread: list[Place] = field(default_factory=list)


def project_of(request: Request) -> Project | None:
    target = request.target.project if isinstance(request.target, ProjectAccessor) else request.target
    return target if isinstance(target, Project) else None


def _requests(configuration: Configuration) -> list[Request]:
    hierarchy = configuration.hierarchy()
    excluded = [exclusion for each in hierarchy for exclusion in each.exclusions]
    requests = [request for each in hierarchy for request in each.requests]
    kept = [
        each
        for each in requests
        if not Dependency("", "", exclusions=tuple(excluded)).excludes(each.dependency)
    ]
    return [replace(each, dependency=each.dependency.excluding(excluded)) for each in kept]


class Graph:
    def __init__(self, configuration: Configuration, management: Management, metadata: Metadata) -> None:
        self._configuration = configuration
        self._management = management
        self._metadata = metadata
        self._repositories = metadata.poms.repositories
        self._is_runtime = not configuration.name.lower().endswith("compileclasspath")
        self._direct = _requests(configuration)
        self._pinned = {module: entry.version for module, entry in management.versions.items()}
        for request in self._direct:
            version = request.dependency.version
            is_fixed = version and is_known(version) and not is_dynamic(version)
            if is_fixed and (
                request.is_strict or (request.module in management.versions and not request.is_constraint)
            ):
                self._pinned[request.module] = version
        for request in (each for parent in configuration.hierarchy() for each in parent.forced):
            self._pinned[request.module] = request.dependency.version
        self._ruled: dict[Dependency, Dependency] = {}
        self._unread = [place for each in configuration.hierarchy() for place in each.unread]

    def resolve(self) -> Resolution:
        chosen: dict[Module, str] = {}
        for _ in range(_MOST_ROUNDS):
            edges, wanted = self._walk(chosen)
            modules = {edge.module for edge in edges if edge.target is None}
            before, chosen = chosen, {module: self._choose(module, wanted[module]) for module in modules}
            if chosen == before:
                break
        result = Resolution(others=[edge for edge in edges if edge.target is not None], unread=self._unread)
        declared = {request.module for request in self._direct}
        artifacts = (
            Dependency(*edge.module, chosen[edge.module], edge.dependency.classifier)
            for edge in edges
            if edge.target is None and edge.dependency.type != "aar" and not edge.is_platform
        )
        for artifact in dict.fromkeys(artifacts):
            self._add(artifact, (artifact.group, artifact.artifact) in declared, result)
        for edge in self._direct:
            if (
                edge.is_platform
                and edge.target is None
                and not self._children(edge, chosen.get(edge.module, ""))
            ):
                result.missing.append(edge.dependency)
        return result

    def _walk(self, chosen: Mapping[Module, str]) -> tuple[list[Request], dict[Module, list[Request]]]:
        """The edges that bring something in, and for each module all that have a say in its version."""
        edges: list[Request] = []
        wanted: dict[Module, list[Request]] = {}
        visits: dict[object, list[set[Module]]] = {}
        pending = deque(self._direct)
        while pending:
            request = self._after_rules(pending.popleft())
            wanted.setdefault(request.module, []).append(request)
            if request.is_constraint:
                continue
            edges.append(request)
            managed = self._management.versions.get(request.module)
            parent = request.dependency.excluding(managed.exclusions if managed else ())
            node = project_of(request) or request.module, request.is_platform, request.wants_fixtures
            if not (request.is_transitive and self._configuration.is_transitive):
                continue
            earlier = visits.setdefault(node, [])
            parent = parent._replace(exclusions=()) if len(earlier) >= _MOST_PATHS else parent
            if any(
                self._management.has_maven_exclusions or each <= set(parent.exclusions) for each in earlier
            ):
                continue
            earlier.append(set(parent.exclusions))
            version = chosen.get(request.module) or self._choose(request.module, wanted[request.module])
            for child in self._children(request, version):
                if not parent.excludes(child.dependency):
                    is_enforced = request.is_strict and request.is_platform
                    dependency = (
                        child.dependency
                        if child.is_constraint
                        else child.dependency.excluding(parent.exclusions)
                    )
                    is_same = dependency == child.dependency and not is_enforced
                    pending.append(
                        child if is_same else replace(child, dependency=dependency, is_strict=is_enforced)
                    )
        return edges, wanted

    def _children(self, request: Request, version: str) -> list[Request]:
        project = project_of(request)
        if project is not None:
            source_set = "testFixtures" if request.wants_fixtures else "main"
            name = "runtimeClasspath" if self._is_runtime else "apiElements"
            return _requests(project.configurations.of_source_set(source_set, name))
        if request.target is not None:
            return []
        module = Dependency(*request.module, version)
        module = module if request.is_platform else module._replace(version=self._at_hand(module))
        variant = self._metadata.variant(module, request.is_platform, self._is_runtime)
        return variant.requests if variant else []

    def _after_rules(self, request: Request) -> Request:
        """With the `eachDependency` rules applied."""
        if not self._configuration.rules or request.target is not None or request.is_constraint:
            return request
        if request.dependency not in self._ruled:
            details = _Details(request.dependency, self._unread)
            for rule in self._configuration.rules:
                rule([details], details)
            self._ruled[request.dependency] = details.target
            if details.has_version:
                self._pinned[details.target.group, details.target.artifact] = details.target.version
        return replace(request, dependency=self._ruled[request.dependency])

    def _choose(self, module: Module, requests: list[Request]) -> str:
        """Empty if nothing gives a version that is understood."""
        strict = [request for request in requests if request.is_strict]
        asked = (
            [self._pinned[module]]
            if module in self._pinned
            else [r.dependency.version for r in strict or requests]
        )
        fixed = [version for version in asked if version and is_known(version) and not is_dynamic(version)]
        best = max(fixed, key=gradle_order, default="")
        for version in filter(is_dynamic, asked):
            if not (best and version[0] in "[(]" and allows(version, best)):
                fixed += self._repositories.matching(*module, version)
        return max(fixed, key=gradle_order, default="")

    def _jars(self, library: Dependency) -> list[Path] | None:
        """None if they were not downloaded."""
        variant = self._metadata.variant(library._replace(classifier=""), False, self._is_runtime)
        names = [f"{library.artifact}-{library.version}{library.suffix}"]
        if variant is not None and variant.files is not None and not library.classifier:
            names = variant.files
        jars = [
            self._repositories.find_named(library.group, library.artifact, library.version, n) for n in names
        ]
        return None if None in jars else [jar for jar in jars if jar]

    def _at_hand(self, library: Dependency) -> str:
        """Its version, or else the newest later one here: a plugin may have raised it, or supplied it."""
        if library.version and self._jars(library) is not None:
            return library.version
        least = gradle_order(library.version) if library.version else []
        later = (
            v for v in self._repositories.versions(library.group, library.artifact) if gradle_order(v) > least
        )
        return next((v for v in later if self._jars(library._replace(version=v))), library.version)

    def _add(self, library: Dependency, is_declared: bool, result: Resolution) -> None:
        version = self._at_hand(library)
        jars = self._jars(library._replace(version=version))
        if jars is None:
            result.missing.append(library)
        elif version != library.version:
            result.replaced.append((library, version))
        result.libraries += [(library, jar, is_declared) for jar in jars or ()]


class _Details(Model):
    """What an `eachDependency` rule is given."""

    def __init__(self, requested: Dependency, unread: list[Place]) -> None:
        self._requested = {"group": requested.group, "name": requested.artifact, "version": requested.version}
        self._unread = unread
        self.target = requested
        self.has_version = False

    def get(self, name: str) -> object:
        return self._requested if name in ("requested", "target") else ABSENT

    def call(self, call: Call) -> object:
        if call.name not in ("useVersion", "useTarget"):
            return ABSENT
        new = self.target._replace(version=text(call.first))
        if call.name == "useTarget":
            new = next(requests_in([call.named or call.first, None])).dependency
        if call.guess or not new.artifact or not is_known(new.version):
            self._unread.append(call.guess or call.place)
        else:
            self.target, self.has_version = new._replace(exclusions=self.target.exclusions), True
        return None
