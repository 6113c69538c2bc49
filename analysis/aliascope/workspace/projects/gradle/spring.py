"""The `dependencyManagement` block of Spring's dependency-management plugin."""

from __future__ import annotations

from aliascope.workspace.projects.gradle.configurations import Request, requests_in
from aliascope.workspace.projects.gradle.values import ABSENT, Call, Model, Place, text

BOOT_BOM = "org.springframework.boot:spring-boot-dependencies"


class DependencyManagement(Model):
    def __init__(self) -> None:
        self.boms: list[Request] = []
        """A later one overrides an earlier one."""
        self.entries: list[Request] = []
        self.properties: dict[str, str] = {}
        """What `bomProperty` has set."""
        self.has_maven_exclusions = True
        self._set = ("", "")
        """The group and version of the `dependencySet` that is being read."""

    def get(self, name: str) -> object:
        return self if name in ("imports", "dependencies") else ABSENT

    def set(self, name: str, value: object, place: Place) -> bool:
        if name == "applyMavenExclusions":
            self.has_maven_exclusions = value is not False
        return True

    def call(self, call: Call) -> object:
        named = call.first if isinstance(call.first, dict) else call.named
        if call.name == "mavenBom":
            self.boms += self._requests(call.first, call)
        elif call.name == "bomProperty" and len(call.arguments) == 2:
            self.properties[text(call.first)] = text(call.arguments[1])
        elif call.name == "bomProperties":
            self.properties |= {name: text(value) for name, value in named.items()}
        elif call.name in ("dependency", "entry"):
            entry = f"{self._set[0]}:{text(call.first)}:{self._set[1]}"
            self.entries += self._requests(entry if call.name == "entry" else named or call.first, call)
        elif call.name == "dependencySet":
            group, _, version = text(call.first).partition(":")
            self._set = text(named.get("group", group)), text(named.get("version", version))
        elif call.name == "exclude" and self.entries:
            group, _, name = text(call.first).partition(":")
            excluded = text(named.get("group", group)), text(named.get("name", name))
            self.entries[-1].dependency = self.entries[-1].dependency.excluding([excluded])
        elif call.name in ("applyMavenExclusions", "setApplyMavenExclusions"):
            self.set("applyMavenExclusions", call.first, call.place)
        else:
            return ABSENT
        return call.configure(self)

    def _requests(self, notation: object, call: Call) -> list[Request]:
        requests = list(requests_in(notation))
        for request in requests:
            request.place = call.place
        return requests
