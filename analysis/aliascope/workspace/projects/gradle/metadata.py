"""What a published version depends on, from its Gradle module metadata if it has any, else from its pom."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from aliascope.workspace.projects.gradle.configurations import Request
from aliascope.workspace.projects.poms import Dependency, Poms
from aliascope.workspace.storage.disk import read_text

_Json = dict[str, Any]


@dataclass(slots=True)
class Variant:
    requests: list[Request] = field(default_factory=list)
    files: list[str] | None = None
    """The names of its jars. None for the usual name."""


class Metadata:
    def __init__(self, poms: Poms) -> None:
        self.poms = poms
        self._variants: dict[tuple[Dependency, bool, bool], Variant | None] = {}

    def variant(self, module: Dependency, is_platform: bool, is_runtime: bool) -> Variant | None:
        """None if nothing of this version was downloaded."""
        key = module, is_platform, is_runtime
        if key not in self._variants:
            self._variants[key] = self._from_module_file(*key) or self._from_pom(*key)
        return self._variants[key]

    def _from_pom(self, module: Dependency, is_platform: bool, is_runtime: bool) -> Variant | None:
        pom = self.poms.of(module)
        if pom is None:
            return None
        moved = pom.relocated(module)
        if moved.key != module.key:
            return Variant([Request(moved, is_platform=is_platform)], [])
        if is_platform:
            return Variant([Request(entry, is_constraint=True) for entry in pom.managed.values()], [])
        scopes = ("", "compile", "runtime") if is_runtime else ("", "compile")
        requests = [
            Request(each) for each in pom.dependencies if each.scope in scopes and not each.is_optional
        ]
        has_jar = self.poms.repositories.find(module.group, module.artifact, module.version, ".jar")
        return Variant(requests, [] if pom.value("packaging") == "pom" and not has_jar else None)

    def _from_module_file(self, module: Dependency, is_platform: bool, is_runtime: bool) -> Variant | None:
        """One that is damaged, or that has nothing for the JVM, is passed over for the pom."""
        file = self.poms.repositories.find(module.group, module.artifact, module.version, ".module")
        try:
            variants = json.loads(read_text(file))["variants"] if file else []
            fitting = [each for each in variants if _fits(each, module, is_platform)]
            return _variant(max(fitting, key=lambda each: _preference(each, is_runtime))) if fitting else None
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            return None


def _fits(variant: _Json, module: Dependency, is_platform: bool) -> bool:
    attributes = variant.get("attributes", {})
    capabilities = [each["name"] for each in variant.get("capabilities", ())]
    return (
        attributes.get("org.gradle.category", "library") == ("platform" if is_platform else "library")
        and attributes.get("org.gradle.usage", "").startswith("java-")
        and (not capabilities or module.artifact in capabilities)
    )


def _preference(variant: _Json, is_runtime: bool) -> tuple[bool, ...]:
    attributes = variant["attributes"]
    return (
        attributes.get("org.gradle.jvm.environment") != "android",
        attributes.get("org.gradle.libraryelements") != "aar",
        attributes.get("org.gradle.dependency.bundling", "external") == "external",
        attributes["org.gradle.usage"].startswith("java-runtime") == is_runtime,
    )


def _variant(variant: _Json) -> Variant:
    if elsewhere := variant.get("available-at"):
        return Variant([_request(elsewhere | {"version": {"requires": elsewhere["version"]}}, False)], [])
    requests = [_request(each, False) for each in variant.get("dependencies", ())]
    requests += [_request(each, True) for each in variant.get("dependencyConstraints", ())]
    names = [str(each["url"]).rpartition("/")[2] for each in variant.get("files", ())]
    return Variant(requests, [name for name in names if name.endswith(".jar")])


def _request(entry: _Json, is_constraint: bool) -> Request:
    version = entry.get("version", {})
    dependency = Dependency(
        str(entry["group"]),
        str(entry["module"]),
        str(version.get("strictly") or version.get("requires") or version.get("prefers") or ""),
        str(entry.get("thirdPartyCompatibility", {}).get("artifactSelector", {}).get("classifier", "")),
        exclusions=tuple((str(each["group"]), str(each["module"])) for each in entry.get("excludes", ())),
    )
    is_platform = entry.get("attributes", {}).get("org.gradle.category", "").endswith("platform")
    return Request(dependency, is_platform=is_platform, is_constraint=is_constraint)
