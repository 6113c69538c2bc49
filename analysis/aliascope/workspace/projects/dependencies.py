"""Transitive dependencies, breadth first, so that the nearest version wins as it does in Maven."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final

from aliascope.workspace.projects.poms import Dependency, Key, Pom, Poms
from aliascope.workspace.projects.repositories import version_order
from aliascope.workspace.storage.disk import is_file

_WITH_CLASSES: Final = ("jar", "test-jar", "bundle", "ejb", "ejb-client", "maven-plugin")


@dataclass(slots=True)
class Resolution:
    jars: list[Path] = field(default_factory=list)
    modules: list[tuple[Pom, bool]] = field(default_factory=list)
    """The project's own modules, and whether it is their tests that are needed."""
    missing: list[str] = field(default_factory=list)


def resolve(
    direct: Iterable[Dependency],
    managed: Mapping[Key, Dependency],
    poms: Poms,
    modules: Mapping[tuple[str, str], Pom],
    or_newer: bool = False,
) -> Resolution:
    """`or_newer` is for Gradle, which settles a conflict on the newest version and downloads only that."""
    result = Resolution()
    seen: set[Key] = set()
    pending = deque(direct)
    while pending:
        dependency = pending.popleft()
        if dependency.key in seen:
            continue
        seen.add(dependency.key)
        pom = modules.get((dependency.group, dependency.artifact))
        if pom is not None:
            result.modules.append((pom, dependency.classifier == "tests"))
        elif dependency.system_path:
            _add_system_jar(dependency, result)
        else:
            pom = _add_artifact(dependency, poms, or_newer, result)
        if pom is not None:
            pending += _inherited(dependency, pom, managed)
    return result


def _add_system_jar(dependency: Dependency, result: Resolution) -> None:
    if is_file(Path(dependency.system_path)):
        result.jars.append(Path(dependency.system_path))
    elif "${java.home}" not in dependency.system_path:
        result.missing.append(dependency.label())


def _add_artifact(dependency: Dependency, poms: Poms, or_newer: bool, result: Resolution) -> Pom | None:
    group, artifact, repositories = dependency.group, dependency.artifact, poms.repositories
    versions = repositories.matching(group, artifact, dependency.version)
    if dependency.type in _WITH_CLASSES:
        if or_newer:
            least = version_order(dependency.version)
            versions += [v for v in repositories.versions(group, artifact) if version_order(v) >= least]
        suffix = f"-{dependency.classifier}.jar" if dependency.classifier else ".jar"
        for version in versions:
            jar = repositories.find(group, artifact, version, suffix)
            if jar is not None:
                result.jars.append(jar)
                return poms.of(dependency._replace(version=version))
    pom = poms.of(dependency._replace(version=versions[0])) if versions else None
    if pom is None or (dependency.type in _WITH_CLASSES and pom.value("packaging") != "pom"):
        result.missing.append(dependency.label())
    return pom


def _inherited(parent: Dependency, pom: Pom, managed: Mapping[Key, Dependency]) -> list[Dependency]:
    """What a dependency brings to the compile classpath."""
    inherited = []
    for child in pom.dependencies:
        if child.is_optional or child.scope not in ("", "compile") or _is_excluded(child, parent):
            continue
        entry = managed.get(child.key, child)
        exclusions = tuple(dict.fromkeys(parent.exclusions + child.exclusions + entry.exclusions))
        inherited.append(child._replace(version=entry.version or child.version, exclusions=exclusions))
    return inherited


def _is_excluded(child: Dependency, parent: Dependency) -> bool:
    return any(
        group in ("*", child.group) and artifact in ("*", child.artifact)
        for group, artifact in parent.exclusions
    )
