"""Maven's effective model: a pom with its parents, default profiles, properties and imported BOMs applied."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final, NamedTuple
from xml.etree.ElementTree import Element

from aliascope.workspace.projects.layout import Layout
from aliascope.workspace.projects.repositories import Repositories
from aliascope.workspace.projects.xml_files import read_xml, text_of
from aliascope.workspace.storage.disk import absolute, is_file, is_folder

_PROPERTY: Final = re.compile(r"\$\{([^${}]+)\}")
_DEEPEST: Final = 30
"""Of parents, of imports, and of properties that name properties."""
_LONGEST_VALUE: Final = 2000

Key = tuple[str, str, str]


class Dependency(NamedTuple):
    group: str
    artifact: str
    version: str = ""
    classifier: str = ""
    type: str = "jar"
    scope: str = ""
    is_optional: bool = False
    exclusions: tuple[tuple[str, str], ...] = ()
    system_path: str = ""

    @property
    def key(self) -> Key:
        return self.group, self.artifact, self.classifier

    def label(self) -> str:
        return ":".join(filter(None, (self.group, self.artifact, self.version)))

    def managed_by(self, managed: dict[Key, Dependency]) -> Dependency:
        """With what it leaves open filled in."""
        entry = managed.get(self.key)
        if entry is None:
            return self
        return self._replace(
            version=self.version or entry.version,
            scope=self.scope or entry.scope,
            exclusions=self.exclusions + entry.exclusions,
            system_path=self.system_path or entry.system_path,
        )


@dataclass(slots=True, eq=False)
class Pom:
    path: Path
    sections: list[Element]
    """Its default profiles and `<project>`, then those of each parent. The first to say a thing wins."""
    properties: dict[str, str]
    missing: list[str]
    """Parents and BOMs that were not found."""
    managed: dict[Key, Dependency] = field(default_factory=dict)
    dependencies: list[Dependency] = field(default_factory=list)

    def expand(self, text: str) -> str:
        for _ in range(_DEEPEST):
            if "${" not in text or len(text) > _LONGEST_VALUE:
                break
            text = _PROPERTY.sub(lambda name: self.properties.get(name[1], name[0])[:_LONGEST_VALUE], text)
        return text

    def value(self, path: str, default: str = "") -> str:
        found = (text_of(section, path) for section in self.sections)
        return self.expand(next(filter(None, found), default))

    def elements(self, path: str) -> list[Element]:
        return [element for section in self.sections for element in section.findall(path)]

    def folder(self, text: str) -> Path:
        return absolute(self.path.parent / self.expand(text).replace("\\", "/"))

    def name(self) -> tuple[str, str]:
        return self.expand("${project.groupId}"), self.expand("${project.artifactId}")


def module_poms(path: Path, project: Element) -> list[Path]:
    """The poms that an aggregator lists, in any profile."""
    places = ("modules/module", "subprojects/subproject", "profiles/profile/modules/module")
    names = [(module.text or "").strip() for place in places for module in project.findall(place)]
    return [_pom_at(path.parent / name.replace("\\", "/")) for name in names if name]


def _pom_at(path: Path) -> Path:
    return absolute(path if path.suffix == ".xml" and not is_folder(path) else path / "pom.xml")


class Poms:
    """Reads each pom once. Those of the project's own modules are preferred to a repository's."""

    def __init__(self, repositories: Repositories, layout: Layout) -> None:
        self.repositories = repositories
        self._layout = layout
        self._documents: dict[Path, Element | None] = {}
        self._poms: dict[Path, Pom | None] = {}
        self._own: dict[tuple[str, str], Path] = {}

    def document(self, path: Path) -> Element | None:
        if path not in self._documents:
            self._layout.inputs.add(path)
            self._documents[path] = None
            try:
                document = read_xml(path)
                if document.tag != "project":
                    raise ValueError("its root element is not `project`")
                self._documents[path] = document
            except (OSError, ValueError) as error:
                self._layout.unreadable(path, error)
        return self._documents[path]

    def add_module(self, path: Path, document: Element) -> None:
        self._own.setdefault(_name(document), path)

    def of(self, dependency: Dependency, depth: int = 0) -> Pom | None:
        path = self._locate(dependency.group, dependency.artifact, dependency.version)
        return None if path is None else self.at(path, depth)

    def at(self, path: Path, depth: int = 0) -> Pom | None:
        if path not in self._poms and depth < _DEEPEST:
            self._poms[path] = None  # What a cycle of imports sees.
            document = self.document(path)
            if document is not None:
                pom = self._inherit(path, document)
                self._read_dependencies(pom, depth)
                self._poms[path] = pom
        return self._poms.get(path)

    def _locate(self, group: str, artifact: str, version: str) -> Path | None:
        return self._own.get((group, artifact)) or self.repositories.find(group, artifact, version, ".pom")

    def _inherit(self, path: Path, document: Element) -> Pom:
        pom = Pom(path, [], {}, [])
        place: Path | None = path
        for _ in range(_DEEPEST):
            ancestor = None if place is None else self.document(place)
            if place is None or ancestor is None or ancestor in pom.sections:
                break
            profiles = ancestor.findall("profiles/profile")
            pom.sections += [p for p in profiles if text_of(p, "activation/activeByDefault") == "true"]
            pom.sections.append(ancestor)
            place = self._parent(place, ancestor, pom)
        for entry in pom.elements("properties/*"):
            pom.properties.setdefault(entry.tag, (entry.text or "").strip())
        pom.properties.update(_model_properties(path, document))
        pom.properties["project.build.directory"] = str(pom.folder(pom.value("build/directory", "target")))
        return pom

    def _parent(self, path: Path, document: Element, pom: Pom) -> Path | None:
        parent = document.find("parent")
        if parent is None:
            return None
        group, artifact = _name(parent)
        near = _pom_at(path.parent / text_of(parent, "relativePath", ".."))
        candidate = self.document(near) if path.suffix == ".xml" and is_file(near) else None
        if candidate is not None and (not artifact or _name(candidate) == (group, artifact)):
            return near
        found = self._locate(group, artifact, text_of(parent, "version"))
        if found is None and self._documents.get(near, parent) is not None:
            pom.missing.append(Dependency(group, artifact, text_of(parent, "version")).label())
        return found

    def _read_dependencies(self, pom: Pom, depth: int) -> None:
        entries = [_dependency(pom, e) for e in pom.elements("dependencyManagement/dependencies/dependency")]
        for entry in entries:
            if entry.scope != "import":
                pom.managed.setdefault(entry.key, entry)
        for entry in entries:
            if entry.scope == "import":
                imported = self.of(entry, depth + 1)
                if imported is None:
                    pom.missing.append(entry.label())
                else:
                    pom.managed = imported.managed | pom.managed
        declared: dict[Key, Dependency] = {}
        for element in pom.elements("dependencies/dependency"):
            entry = _dependency(pom, element)
            declared.setdefault(entry.key, entry.managed_by(pom.managed))
        pom.dependencies = list(declared.values())


def _name(element: Element) -> tuple[str, str]:
    return text_of(element, "groupId") or text_of(element, "parent/groupId"), text_of(element, "artifactId")


def _model_properties(path: Path, document: Element) -> dict[str, str]:
    model = {"basedir": str(path.parent)}
    for name in ("groupId", "artifactId", "version"):
        model[f"parent.{name}"] = text_of(document, f"parent/{name}")
        model[name] = text_of(document, name, model[f"parent.{name}"])
    prefixed = {prefix + name: value for name, value in model.items() for prefix in ("project.", "pom.")}
    return prefixed | {name: value for name, value in model.items() if name == "basedir" or "." in name}


def _dependency(pom: Pom, element: Element) -> Dependency:
    values = {child.tag: pom.expand((child.text or "").strip()) for child in element}
    kind = values.get("type") or "jar"
    excluded = map(_name, element.findall("exclusions/exclusion")) if "exclusions" in values else ()
    return Dependency(
        group=values.get("groupId", ""),
        artifact=values.get("artifactId", ""),
        version=values.get("version", ""),
        classifier=values.get("classifier") or ("tests" if kind == "test-jar" else ""),
        type=kind,
        scope=values.get("scope", ""),
        is_optional=values.get("optional") == "true",
        exclusions=tuple((pom.expand(group), pom.expand(artifact)) for group, artifact in excluded),
        system_path=values.get("systemPath", ""),
    )
