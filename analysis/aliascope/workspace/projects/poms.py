"""Maven's effective model: a pom with its parents, active profiles, properties and imported BOMs applied."""

from __future__ import annotations

import copy
from collections import ChainMap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final, NamedTuple
from xml.etree.ElementTree import Element

from aliascope.workspace.projects.layout import Layout
from aliascope.workspace.projects.maven_options import PROPERTY, MavenOptions
from aliascope.workspace.projects.profiles import active_profiles
from aliascope.workspace.projects.repositories import Repositories
from aliascope.workspace.projects.versions import is_dynamic
from aliascope.workspace.projects.xml_files import read_xml, text_of
from aliascope.workspace.storage.disk import absolute, is_file, is_folder

_DEEPEST: Final = 30
"""Of parents, of imports, and of properties that name properties."""
_LONGEST_VALUE: Final = 2000
_JAR_TYPES: Final = ("jar", "test-jar", "bundle", "ejb", "ejb-client", "maven-plugin")
_CLASSIFIERS: Final = {"test-jar": "tests", "ejb-client": "client"}

Key = tuple[str, str, str, str]
"""An artifact in any version: its group, name, classifier and extension."""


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
        return self.group, self.artifact, self.classifier, "jar" if self.is_jar else self.type

    @property
    def is_jar(self) -> bool:
        return self.type in _JAR_TYPES

    @property
    def suffix(self) -> str:
        """What follows the version in the name of its jar."""
        return f"-{self.classifier}.jar" if self.classifier else ".jar"

    @property
    def library(self) -> str:
        return f"{self.group}:{self.artifact}:{self.classifier}"

    def excludes(self, other: Dependency) -> bool:
        return any(
            group in ("*", other.group) and name in ("*", other.artifact) for group, name in self.exclusions
        )

    def excluding(self, more: Iterable[tuple[str, str]]) -> Dependency:
        return self._replace(exclusions=tuple(dict.fromkeys((*self.exclusions, *more))))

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
    """Its active profiles and `<project>`, then those of each parent. The first to say a thing wins."""
    properties: Mapping[str, str]
    missing: list[str]
    """Parents and BOMs that were not found."""
    managed: dict[Key, Dependency] = field(default_factory=dict)
    dependencies: list[Dependency] = field(default_factory=list)

    def expand(self, text: str) -> str:
        for _ in range(_DEEPEST):
            if "${" not in text or len(text) > _LONGEST_VALUE:
                break
            text = PROPERTY.sub(lambda name: self.properties.get(name[1], name[0])[:_LONGEST_VALUE], text)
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

    def relocated(self, dependency: Dependency) -> Dependency:
        """Where this pom, which is that of `dependency`, says that it has moved to."""
        own = next((section for section in self.sections if section.tag == "project"), None)
        move = None if own is None else own.find("distributionManagement/relocation")
        if move is None:
            return dependency
        return dependency._replace(
            group=self.expand(text_of(move, "groupId", dependency.group)),
            artifact=self.expand(text_of(move, "artifactId", dependency.artifact)),
            version=self.expand(text_of(move, "version", dependency.version)),
        )


def module_poms(path: Path, project: Element) -> list[Path]:
    """The poms that an aggregator lists, in any profile."""
    places = ("modules/module", "subprojects/subproject", "profiles/profile/modules/module")
    names = [(module.text or "").strip() for place in places for module in project.findall(place)]
    return [_pom_at(path.parent / name.replace("\\", "/")) for name in names if name]


def _pom_at(path: Path) -> Path:
    return absolute(path if path.suffix == ".xml" and not is_folder(path) else path / "pom.xml")


class Poms:
    """Reads each pom once. Those of the project's own modules are preferred to a repository's."""

    def __init__(self, options: MavenOptions, layout: Layout) -> None:
        self.repositories = Repositories(options, layout)
        self._options = options
        self._known = options.system | options.given
        self._overrides: Mapping[str, str] = {}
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

    def overriding(self, properties: Mapping[str, str]) -> Poms:
        """A reader for which these properties override those of every pom."""
        other = copy.copy(self)
        other._overrides, other._poms = properties, {}
        return other

    def is_module(self, dependency: Dependency) -> bool:
        own = self._own.get((dependency.group, dependency.artifact))
        return own is not None and own == self._locate(
            dependency.group, dependency.artifact, dependency.version
        )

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
        """A module of the build, unless another version of it is asked for and has been downloaded."""
        own = self._own.get((group, artifact))
        document = self._documents.get(own) if own else None
        if own is not None and document is not None:
            written = _model_properties(own, document)["project.version"]
            if written == version or "$" in written or is_dynamic(version):
                return own
        versions = self.repositories.matching(group, artifact, version)
        return next(filter(None, (self.repositories.find(group, artifact, v, ".pom") for v in versions)), own)

    def _inherit(self, path: Path, document: Element) -> Pom:
        pom = Pom(path, [], {}, [])
        is_own = path.suffix != ".pom"
        chosen, folder = (self._options.profiles, path.parent) if is_own else (set(), None)
        place: Path | None = path
        for _ in range(_DEEPEST):
            ancestor = None if place is None else self.document(place)
            if place is None or ancestor is None or ancestor in pom.sections:
                break
            pom.sections += [*reversed(active_profiles(ancestor, self._known, chosen, folder)), ancestor]
            place = self._parent(place, ancestor, pom)
        own = {entry.tag: (entry.text or "").strip() for entry in reversed(pom.elements("properties/*"))}
        own |= self._options.given if is_own else self._overrides
        own |= _model_properties(path, document)
        pom.properties = ChainMap(own, self._known)
        own["project.build.directory"] = str(pom.folder(pom.value("build/directory", "target")))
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
        entries = _declared(pom, "dependencyManagement/dependencies/dependency")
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
        pom.dependencies = [
            each.managed_by(pom.managed) for each in _declared(pom, "dependencies/dependency")
        ]


def _declared(pom: Pom, place: str) -> list[Dependency]:
    """A pom's entries come before its parent's. Its profiles' follow its own, and replace them."""
    found: dict[Key, Dependency] = {}
    profiles: list[Element] = []
    for section in pom.sections:
        if section.tag != "project":
            profiles.insert(0, section)
            continue
        entries = [_dependency(pom, each) for part in (section, *profiles) for each in part.findall(place)]
        for key, entry in {entry.key: entry for entry in entries}.items():
            found.setdefault(key, entry)
        profiles.clear()
    return list(found.values())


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
        classifier=values.get("classifier") or _CLASSIFIERS.get(kind, ""),
        type=kind,
        scope=values.get("scope", ""),
        is_optional=values.get("optional") == "true",
        exclusions=tuple((pom.expand(group), pom.expand(artifact)) for group, artifact in excluded),
        system_path=values.get("systemPath", ""),
    )
