"""A Maven module's class paths.

Maven builds one graph for all scopes. Of the versions of an artifact it takes the nearest that every range
allows, and only then works out each artifact's scope. So a test dependency may decide a version for
`src/main`.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final

from aliascope.workspace.projects.poms import Dependency, Key, Pom, Poms
from aliascope.workspace.projects.versions import allows, is_dynamic
from aliascope.workspace.storage.disk import is_file

_SELF_CONTAINED: Final = ("war", "ear", "rar", "par")
"""These types bring no dependencies."""
_WIDEST_FIRST: Final = ("compile", "runtime", "provided", "system", "test")
_MOST_ROUNDS: Final = 20


@dataclass(slots=True, eq=False)
class Artifact:
    """The version that won, and where it is."""

    dependency: Dependency
    is_direct: bool
    scope: str
    pom: Pom | None = None
    jar: Path | None = None
    is_module: bool = False
    """Whether it is one of the build's own modules, which `pom` describes."""
    is_missing: bool = False
    requests: list[tuple[Artifact | None, str]] = field(default_factory=list)
    """Each scope that it is asked for in, after the artifact whose own scope narrows that one."""

    @property
    def is_for_main(self) -> bool:
        return self.scope not in ("runtime", "test")


def resolve(project: Pom, poms: Poms) -> list[Artifact]:
    """Nearest first. Tests see all of them."""
    ranges: dict[Key, set[str]] = {}
    for _ in range(_MOST_ROUNDS):
        known = sum(map(len, ranges.values()))
        artifacts = _nearest(project, poms, ranges)
        if known == sum(map(len, ranges.values())):
            break
    for _ in range(_MOST_ROUNDS):
        before = [artifact.scope for artifact in artifacts]
        for artifact in artifacts:
            if not artifact.is_direct:
                scopes = {_narrowed(scope, parent) for parent, scope in artifact.requests}
                artifact.scope = next((scope for scope in _WIDEST_FIRST if scope in scopes), "runtime")
        if before == [artifact.scope for artifact in artifacts]:
            break
    return artifacts


def _narrowed(scope: str, parent: Artifact | None) -> str:
    if parent is None or parent.scope == "compile" or scope == "system":
        return scope
    return "provided" if parent.scope == "system" else parent.scope


def _nearest(project: Pom, poms: Poms, ranges: dict[Key, set[str]]) -> list[Artifact]:
    """Adds the ranges that it meets to `ranges`, and passes over the versions that they rule out."""
    found: dict[Key, Artifact] = {}
    ruled_out: dict[Key, Artifact] = {}
    pending: deque[tuple[Artifact | None, Dependency]] = deque((None, each) for each in project.dependencies)
    while pending:
        parent, written = pending.popleft()
        dependency = written if parent is None else _managed(written, project.managed)
        dependency = _relocated(dependency, parent, project, poms)
        if parent is not None and parent.dependency.excludes(dependency):
            continue
        key, scope = dependency.key, dependency.scope or "compile"
        if dependency.version.startswith(("[", "(")):
            ranges.setdefault(key, set()).add(dependency.version)
        if key not in found and (dependency.group, dependency.artifact) != project.name():
            if parent is not None:
                dependency = dependency.excluding(parent.dependency.exclusions)
            artifact = Artifact(dependency, parent is None, scope)
            versions = poms.repositories.matching(dependency.group, dependency.artifact, dependency.version)
            allowed = [each for each in versions if all(allows(span, each) for span in ranges.get(key, ()))]
            if not allowed and not poms.is_module(dependency):
                artifact.requests.append((parent, scope))
                _locate(artifact, versions, poms)
                ruled_out.setdefault(key, artifact)
                continue
            if key in ruled_out and ruled_out[key].is_direct:
                artifact.is_direct, artifact.scope = True, ruled_out[key].scope
            found[key] = artifact
            _locate(artifact, allowed, poms)
            pending += [(artifact, child) for child in _brought(artifact)]
        if key in found:
            is_managed = key in project.managed and project.managed[key].scope
            found[key].requests.append((None if is_managed else parent, scope))
    return [*found.values(), *(artifact for key, artifact in ruled_out.items() if key not in found)]


def _brought(artifact: Artifact) -> list[Dependency]:
    if artifact.pom is None or artifact.dependency.type in _SELF_CONTAINED:
        return []
    return [
        child
        for child in artifact.pom.dependencies
        if not (
            child.is_optional or child.scope in ("test", "provided") or artifact.dependency.excludes(child)
        )
    ]


def _managed(dependency: Dependency, managed: Mapping[Key, Dependency]) -> Dependency:
    """The project's management overrides what a library's pom says."""
    entry = managed.get(dependency.key)
    if entry is None:
        return dependency
    return dependency.excluding(entry.exclusions)._replace(
        version=entry.version or dependency.version,
        scope=entry.scope or dependency.scope,
        system_path=entry.system_path or dependency.system_path,
    )


def _relocated(dependency: Dependency, parent: Artifact | None, project: Pom, poms: Poms) -> Dependency:
    for _ in range(_MOST_ROUNDS):
        pom = None if is_dynamic(dependency.version) else poms.of(dependency)
        moved = dependency if pom is None else pom.relocated(dependency)
        if moved == dependency:
            break
        is_renamed = moved.key != dependency.key
        dependency = _managed(moved, project.managed) if parent is not None and is_renamed else moved
    return dependency


def _locate(artifact: Artifact, versions: list[str], poms: Poms) -> None:
    """Takes the first of `versions` that was downloaded."""
    dependency = artifact.dependency
    if poms.is_module(dependency):
        artifact.is_module, artifact.pom = True, poms.of(dependency)
        return
    if dependency.system_path:
        path = Path(dependency.system_path)
        artifact.jar = path if is_file(path) else None
        artifact.is_missing = artifact.jar is None and "${java.home}" not in dependency.system_path
        return
    for version in versions if dependency.is_jar else ():
        artifact.jar = poms.repositories.find(
            dependency.group, dependency.artifact, version, dependency.suffix
        )
        if artifact.jar is not None:
            artifact.pom = poms.of(dependency._replace(version=version))
            return
    pom = artifact.pom = poms.of(dependency._replace(version=versions[0])) if versions else None
    artifact.is_missing = pom is None or (dependency.is_jar and pom.value("packaging") != "pom")
