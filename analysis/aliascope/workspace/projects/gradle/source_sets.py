"""A project's `sourceSets`, and the test suites that stand for some of them."""

from __future__ import annotations

from pathlib import Path

from aliascope.workspace.projects.gradle.configurations import (
    ELEMENT_GETTERS,
    Configurations,
    Dependencies,
    requests_in,
)
from aliascope.workspace.projects.gradle.values import ABSENT, Call, Model, Place, flatten, is_known, text
from aliascope.workspace.storage.disk import absolute


class SourceFolders(Model):
    """A source set's `java`. A folder that is not known is taken for one of generated sources."""

    def __init__(self, base: Path, roots: list[Path]) -> None:
        self._base = base
        self.roots = roots

    def get(self, name: str) -> object:
        return list(self.roots) if name == "srcDirs" else ABSENT

    def set(self, name: str, value: object, place: Place) -> bool:
        if name == "srcDirs":
            folders = flatten(value)
            known = [absolute(self._base / text(each)) for each in folders if is_known(text(each))]
            self.roots = list(dict.fromkeys(known if len(known) == len(folders) else self.roots + known))
        return True

    def call(self, call: Call) -> object:
        if call.name not in ("srcDir", "srcDirs", "setSrcDirs"):
            return ABSENT
        self.set(
            "srcDirs",
            call.arguments if call.name == "setSrcDirs" else [self.roots, call.arguments],
            call.place,
        )
        return self


class SourceSet(Model):
    """It is also its own `output`, and the test suite of its name."""

    def __init__(self, name: str, folder: Path, configurations: Configurations) -> None:
        self.name = name
        self.configurations = configurations
        self.java = SourceFolders(folder, [folder / "src" / name / "java"])
        self.compile_classpath: list[object] = [configurations.of_source_set(name, "compileClasspath")]
        """Configurations, source sets and files."""
        self.place: Place | None = None
        """Where the script last changed `compile_classpath`."""

    def get(self, name: str) -> object:
        if name in ("resources", "groovy", "kotlin", "scala"):
            return SourceFolders(Path(), [])
        if name == "runtimeClasspath":
            return [self, self.configurations.of_source_set(self.name, name)]
        if name.endswith("ConfigurationName") and name != "ConfigurationName":
            return self.configurations.of_source_set(self.name, name.removesuffix("ConfigurationName")).name
        known = {"java": self.java, "output": self, "name": self.name}
        return list(self.compile_classpath) if name == "compileClasspath" else known.get(name, ABSENT)

    def set(self, name: str, value: object, place: Place) -> bool:
        if name == "compileClasspath":
            self.compile_classpath, self.place = flatten(value), place
        return True

    def call(self, call: Call) -> object:
        if call.name == "dependencies":
            return call.configure(Dependencies(self.configurations, self.name))
        if call.name == "sources":
            return call.configure(self)
        frameworks = {
            "useJUnitJupiter": "org.junit.jupiter:junit-jupiter",
            "useJUnit": "junit:junit",
            "useTestNG": "org.testng:testng",
        }
        if call.name not in frameworks:
            return ABSENT
        requests = requests_in(f"{frameworks[call.name]}:{text(call.first or '+')}")
        self.configurations.of_source_set(self.name, "implementation").requests += requests
        return self


class SourceSets(Model):
    def __init__(self, folder: Path, configurations: Configurations) -> None:
        self._folder = folder
        self._configurations = configurations
        self.by_name: dict[str, SourceSet] = {}
        self.named("main")
        self.named("test")

    def named(self, name: str) -> SourceSet:
        if name not in self.by_name:
            self.by_name[name] = SourceSet(name, self._folder, self._configurations)
        return self.by_name[name]

    def get(self, name: str) -> object:
        return self if name == "suites" else self.by_name.get(name, ABSENT)

    def call(self, call: Call) -> object:
        if call.name in ("all", "configureEach", "each", "forEach", "withType"):
            return call.configure(*self.by_name.values())
        is_getter = call.name in ELEMENT_GETTERS and isinstance(call.first, str)
        return self._configure(text(call.first), call) if is_getter else ABSENT

    def invent(self, call: Call) -> object:
        return self._configure(call.name, call)

    def _configure(self, name: str, call: Call) -> object:
        return call.configure(self.named(name)) if name.replace("-", "_").isidentifier() else ABSENT
