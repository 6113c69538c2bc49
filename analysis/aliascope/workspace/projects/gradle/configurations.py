"""A project's `configurations` and `dependencies` blocks."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Final

from aliascope.workspace.projects.gradle.catalogs import Accessor
from aliascope.workspace.projects.gradle.values import (
    ABSENT,
    GAP,
    Block,
    Call,
    Model,
    Place,
    Unknown,
    flatten,
    text,
)
from aliascope.workspace.projects.poms import Dependency

ELEMENT_GETTERS: Final = ("named", "getByName", "findByName", "create", "register", "maybeCreate", "get")
_STANDARD: Final = re.compile(
    r"(?i).*(implementation|api|compile|runtime|only|classpath|processor|elements)|provided|optional|shadow"
)
_MAIN_PARENTS: Final = {
    "compileClasspath": "implementation compileOnly provided optional shadow",
    "runtimeClasspath": "implementation runtimeOnly",
    "implementation": "api compile providedCompile",
    "compileOnly": "compileOnlyApi",
    "runtimeOnly": "runtime providedRuntime",
    "apiElements": "api compile compileOnlyApi",
}
"""What Gradle's `java`, `java-library` and `war` plugins set up, with older names that are still in use."""
_TEST_PARENTS: Final = {
    "testImplementation": "implementation provided optional",
    "testCompileOnly": "compileOnlyApi",
    "testRuntimeOnly": "runtimeOnly",
}


@dataclass(eq=False)
class Request(Model):
    """An edge of the dependency graph."""

    dependency: Dependency
    target: object = None
    """For what is not in a repository: a project, a source set, or a file."""
    is_platform: bool = False
    is_constraint: bool = False
    """It has a say in the version, and brings nothing in."""
    is_strict: bool = False
    is_transitive: bool = True
    wants_fixtures: bool = False
    place: Place | None = None
    guess: Place | None = None

    @property
    def module(self) -> tuple[str, str]:
        return self.dependency.group, self.dependency.artifact

    def set(self, name: str, value: object, place: Place) -> bool:
        if name in ("transitive", "isTransitive"):
            self.is_transitive = value is not False
        elif name in ("force", "isForce"):
            self.is_strict = value is True
        elif name == "classifier":
            self.dependency = self.dependency._replace(classifier=text(value))
        return True

    def call(self, call: Call) -> object:
        if call.name == "exclude":
            self.dependency = self.dependency.excluding([_exclusion(call)])
        elif call.name in ("strictly", "require", "prefer"):
            self.dependency = self.dependency._replace(version=text(call.first))
            self.is_strict |= call.name == "strictly"
        elif call.name in ("transitive", "force", "classifier"):
            self.set(call.name, call.first, call.place)
        elif call.name not in ("version", "artifact", "because"):
            return ABSENT
        return call.configure(self)


def _exclusion(call: Call) -> tuple[str, str]:
    named = call.first if isinstance(call.first, dict) else call.named
    group, module = [*call.arguments, "*", "*"][:2] if not named else ("*", "*")
    return text(named.get("group", group)), text(named.get("module", module))


def requests_in(notation: object) -> Iterator[Request]:
    """A notation that is not understood gives a request whose target is an `Unknown`."""
    for item in flatten(notation.value() if isinstance(notation, Accessor) else notation):
        item = item.value() if isinstance(item, Accessor) else item
        if isinstance(item, dict):
            parts = [text(item.get(key) or "") for key in ("group", "name", "version", "classifier")]
            item = ":".join(parts) + (f"@{text(item['ext'])}" if "ext" in item else "")
        if isinstance(item, Request):
            yield replace(item)
        elif isinstance(item, str):
            yield _coordinates(item)
        else:
            yield Request(Dependency("", ""), item if isinstance(item, Model | Path) else Unknown())


def _coordinates(notation: str) -> Request:
    """`group:artifact[:version[:classifier]][@type]`."""
    notation, _, kind = notation.strip().partition("@")
    parts = notation.split(":")
    if not 2 <= len(parts) <= 4 or not all(re.fullmatch(r"[\w.-]+", part) for part in parts[:2]):
        return Request(Dependency("", ""), Unknown())
    version, classifier = [*parts[2:], "", ""][:2]
    strict, is_strict, preferred = version.partition("!!")
    dependency = Dependency(parts[0], parts[1], preferred or strict, classifier, kind or "jar")
    return Request(dependency, is_strict=bool(is_strict), is_transitive=not kind)


class Configuration(Model):
    """It is also its own `resolutionStrategy`."""

    def __init__(self, name: str, container: Configurations) -> None:
        self.name = name
        self.container = container
        self.parents: list[Configuration] = []
        self.requests: list[Request] = []
        self.exclusions: list[tuple[str, str]] = []
        self.forced: list[Request] = []
        self.rules: list[Block] = []
        """The blocks of `eachDependency`."""
        self.is_transitive = True
        self.unread: list[Place] = []
        """Statements about its resolution that were not understood."""

    def hierarchy(self) -> list[Configuration]:
        found = [self]
        for each in found:
            found += [parent for parent in dict.fromkeys(each.parents) if parent not in found]
        return found

    def get(self, name: str) -> object:
        return {"name": self.name, "resolutionStrategy": self}.get(name, ABSENT)

    def set(self, name: str, value: object, place: Place) -> bool:
        if name in ("transitive", "isTransitive"):
            self.is_transitive = value is not False
        elif name == "forcedModules":
            self.forced = list(requests_in(value))
        elif name == "extendsFrom":
            self.parents = [each for each in flatten(value) if isinstance(each, Configuration)]
        return True

    def call(self, call: Call) -> object:
        if call.name == "exclude":
            self.exclusions += [] if call.guess else [_exclusion(call)]
            self.unread += [call.guess] if call.guess else []
        elif call.name in ("extendsFrom", "setExtendsFrom"):
            self.parents += [each for each in flatten(call.arguments) if isinstance(each, Configuration)]
        elif call.name == "force":
            self.forced += requests_in(call.arguments)
        elif call.name == "eachDependency" and call.block:
            self.rules.append(call.block)
        elif call.name in ("dependencySubstitution", "componentSelection", "withDependencies"):
            self.unread.append(call.place)
        else:
            return ABSENT
        return self


class Configurations(Model):
    def __init__(self, owner: Model) -> None:
        self.owner = owner
        """The project."""
        self.unread: list[Place] = []
        """Statements in `dependencies` that were not understood."""
        self._by_name: dict[str, Configuration] = {}
        self._for_all: list[Block] = []
        self._everyone = Configuration("", self)
        """What `all*.exclude` is said to."""

    def named(self, name: str) -> Configuration:
        if name not in self._by_name:
            made = self._by_name[name] = Configuration(name, self)
            made.parents = [*map(self.named, _standard_parents(name)), self._everyone]
            for block in self._for_all:
                block([made], made)
        return self._by_name[name]

    def of_source_set(self, source_set: str, name: str) -> Configuration:
        return self.named(name if source_set == "main" else source_set + name[0].upper() + name[1:])

    def has(self, name: str) -> bool:
        return name in self._by_name or _STANDARD.fullmatch(name) is not None

    def get(self, name: str) -> object:
        return self._everyone if name == "all" else self.named(name) if self.has(name) else ABSENT

    def call(self, call: Call) -> object:
        if call.name in ("all", "configureEach", "each", "forEach") and call.block:
            self._for_all.append(call.block)
            return call.configure(*self._by_name.values())
        if call.name in ELEMENT_GETTERS and call.arguments:
            return call.configure(self.named(text(call.first)))
        return ABSENT

    def invent(self, call: Call) -> object:
        if call.name in ("matching", "findAll", "filter", "withType", ""):
            self.unread.append(call.place)
            return Unknown()
        return call.configure(self.named(call.name))


def _standard_parents(name: str) -> list[str]:
    parents = _MAIN_PARENTS.get(name, "").split() + _TEST_PARENTS.get(name, "").split()
    for main, names in _MAIN_PARENTS.items():
        prefix = name.removesuffix(main[0].upper() + main[1:])
        if prefix != name:
            parents += [prefix + parent[0].upper() + parent[1:] for parent in names.split()]
    return parents


class Dependencies(Model):
    """The `dependencies` block. That of a test suite names the configurations of its `source_set`."""

    def __init__(
        self, configurations: Configurations, source_set: str = "main", constrains: bool = False
    ) -> None:
        self._configurations = configurations
        self._source_set = source_set
        self._constrains = constrains

    def get(self, name: str) -> object:
        return Dependencies(self._configurations, self._source_set, True) if name == "constraints" else ABSENT

    def call(self, call: Call) -> object:
        if call.name in ("platform", "enforcedPlatform", "testFixtures", "create"):
            requests = list(requests_in([*call.arguments, *filter(None, [call.named])]))
            for request in requests:
                request.is_platform = call.name.lower().endswith("platform")
                request.is_strict |= call.name == "enforcedPlatform"
                request.wants_fixtures = call.name == "testFixtures"
            return call.configure(*requests)
        if call.name == "kotlin":
            return f"org.jetbrains.kotlin:kotlin-{text(call.first)}:{GAP}"
        if call.name in ("components", "modules"):
            self._configurations.unread.append(call.place)
            return None
        if call.name == "add":
            return self._add(replace(call, name=text(call.first), arguments=call.arguments[1:]))
        return self._add(call) if self._configurations.has(call.name) else ABSENT

    def invent(self, call: Call) -> object:
        """Plugins add configurations of any name. A call that names no library is some other function."""
        requests = list(requests_in([*call.arguments, *filter(None, [call.named])]))
        if requests and not any(isinstance(request.target, Unknown) for request in requests):
            return self._add(call)
        if call.name not in ("println", "print") and (requests or not call.name[:1].isupper()):
            self._configurations.unread.append(call.place)
        return ABSENT

    def _add(self, call: Call) -> object:
        arguments = call.arguments
        if len(arguments) > 1 and all(isinstance(each, str) and ":" not in each for each in arguments):
            arguments = [":".join(map(text, arguments))]
        requests = list(requests_in([*arguments, *filter(None, [call.named])]))
        for request in requests:
            request.place, request.guess, request.is_constraint = call.place, call.guess, self._constrains
            request.is_transitive &= call.named.get("transitive") is not False
        self._configurations.of_source_set(self._source_set, call.name).requests += requests
        return call.configure(*requests)
