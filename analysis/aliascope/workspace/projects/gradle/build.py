"""A Gradle build: a unit for each source set of each included project."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from aliascope.workspace.projects.gradle.configurations import Configuration, Request, requests_in
from aliascope.workspace.projects.gradle.graph import Graph, Management, Module, Resolution, project_of
from aliascope.workspace.projects.gradle.metadata import Metadata
from aliascope.workspace.projects.gradle.project import BOOT, FileTree, Project, read_properties, script_in
from aliascope.workspace.projects.gradle.settings import Settings
from aliascope.workspace.projects.gradle.source_sets import SourceSet
from aliascope.workspace.projects.gradle.values import Place, is_known
from aliascope.workspace.projects.layout import Layout, Unit
from aliascope.workspace.projects.maven_options import MavenOptions, read_maven_options
from aliascope.workspace.projects.poms import Dependency, Poms
from aliascope.workspace.projects.sources import files_under, implied_root, java_names, walk
from aliascope.workspace.storage.disk import is_file, is_folder, listing


def settings_root(folder: Path) -> Path:
    """The folder of the settings script that includes this one, if there is such a script."""
    for above in (folder, *folder.parents):
        if is_file(script_in(above, "settings")):
            projects = Settings(above, Layout()).root.all_projects()
            return above if any(project.folder == folder for project in projects) else folder
    return folder


def read_gradle(root: Path) -> Layout:
    layout = Layout()
    settings = Settings(root, layout)
    settings.read_build_logic()
    projects, build = settings.root.all_projects(), settings.root.build
    for project in projects:
        project.extra.values |= (
            read_properties(project.folder / "gradle.properties", layout) | build.overrides
        )
    for project in projects:
        build.evaluator.run_file(project.script, project)
        for action in list(project.afterwards):
            action()
    _Units(projects, layout).resolve()
    return layout


class _Units:
    def __init__(self, projects: list[Project], layout: Layout) -> None:
        self._layout = layout
        self._evaluator = projects[0].build.evaluator
        # Gradle finds Maven's repository as Maven does, but shows a pom's profiles no JDK and no system.
        repositories = read_maven_options(projects[0].folder, Layout()).repositories
        self._metadata = Metadata(Poms(MavenOptions({}, repositories=repositories), layout))
        self._managements: dict[Project, Management] = {}
        self._boms: dict[object, Poms] = {}
        self._units: dict[SourceSet, tuple[Project, Unit]] = {}
        for project in projects:
            self._add_units(project)

    def _add_units(self, project: Project) -> None:
        folder, layout, source_sets = project.folder, self._layout, project.source_sets
        layout.outputs.append(folder / "build")
        encoding = layout.encoding(project.script, project.encoding)
        for name in listing(folder / "src").folders:
            source_sets.named(name)
        generated = _generated_roots(folder / "build", list(source_sets.by_name))
        for name, source_set in source_sets.by_name.items():
            roots = source_set.java.roots + generated.get(name, [])
            unit = Unit(
                roots or [folder / "src" / name / "java"], files_under(roots), name != "main", encoding
            )
            if unit.files or name in ("main", "test"):
                self._units[source_set] = project, unit
                layout.units.append(unit)
        if "testFixtures" in source_sets.by_name:
            itself = Request(Dependency("", ""), project)
            project.configurations.named("testFixturesApi").requests.append(itself)
            project.configurations.named("testImplementation").requests.append(
                replace(itself, wants_fixtures=True)
            )

    def resolve(self) -> None:
        for source_set, (project, unit) in self._units.items():
            if source_set.name != "main":
                self._need(unit, project.source_sets.named("main"))
            for request in requests_in(source_set.compile_classpath):
                self._add(unit, project, replace(request, place=source_set.place))
            for place in project.configurations.unread if unit.files else ():
                self._evaluator.not_understood(place, "statement", "it has no effect on the dependencies")

    def _add(self, unit: Unit, project: Project, request: Request) -> None:
        target, other = request.target, project_of(request)
        if isinstance(target, Configuration):
            owner = target.container.owner
            management = self._management(owner if isinstance(owner, Project) else project)
            self._add_resolution(unit, project, Graph(target, management, self._metadata).resolve())
            for guess in (each.guess for parent in target.hierarchy() for each in parent.requests):
                if guess and unit.files:
                    self._evaluator.not_understood(
                        guess, "condition", "all of the dependencies under it are used"
                    )
        elif other is not None:
            self._need(unit, other.source_sets.named("testFixtures" if request.wants_fixtures else "main"))
        elif isinstance(target, SourceSet):
            self._need(unit, target)
        elif isinstance(target, FileTree):
            unit.classpath += target.jars()
        elif isinstance(target, Path) and (is_file(target) or is_folder(target)):
            unit.classpath.append(target)
        elif isinstance(target, Path) and unit.files:
            self._layout.missing(project.script, target.name, target)
        elif unit.files:
            self._evaluator.not_understood(
                request.place or Place(project.script, 1), "dependency", "it is left out"
            )

    def _need(self, unit: Unit, source_set: SourceSet) -> None:
        needed = self._units[source_set][1] if source_set in self._units else unit
        unit.needs += [] if needed is unit or needed in unit.needs else [needed]

    def _add_resolution(self, unit: Unit, project: Project, found: Resolution) -> None:
        for request in found.others:
            if isinstance(request.target, Configuration):
                request = replace(request, target=None)
            self._add(unit, project, request)
        for library, jar, is_declared in found.libraries:
            if jar not in unit.classpath:
                unit.add_library(library.library, jar, is_declared)
        if not unit.files:
            return
        for library in found.missing:
            self._layout.missing(project.script, _label(library))
        for library, version in found.replaced:
            fault = "was not found" if library.version else "has no version that is understood"
            message = f"the dependency `{library.label()}` {fault}, so version {version} is used"
            self._layout.complain(project.script, message, True)
        for place in found.unread:
            self._evaluator.not_understood(place, "rule", "it has no effect on the dependencies")

    def _management(self, project: Project) -> Management:
        if project not in self._managements:
            self._managements[project] = self._read_management(project)
        return self._managements[project]

    def _read_management(self, project: Project) -> Management:
        declared, applied = project.management, project.plugins.applied
        is_applied = "io.spring.dependency-management" in applied
        # Spring Boot 1 applied the dependency-management plugin itself.
        has_boot = "spring-boot" in applied or (
            BOOT in applied and (is_applied or ":1." in project.boot_bom())
        )
        boms = [*requests_in([project.boot_bom()] if has_boot else []), *declared.boms]
        overrides = {name: value for name, value in project.properties().items() if isinstance(value, str)}
        overrides |= declared.properties
        poms = self._boms.setdefault(frozenset(overrides.items()), self._metadata.poms.overriding(overrides))
        versions: dict[Module, Dependency] = {}
        for request in boms:
            bom = poms.of(request.dependency)
            if request.target is not None:
                self._evaluator.not_understood(
                    request.place or Place(project.script, 1), "BOM", "it is left out"
                )
            elif bom is None:
                self._layout.missing(project.script, _label(request.dependency))
            else:
                versions |= {(entry.group, entry.artifact): entry for entry in bom.managed.values()}
        versions |= {request.module: request.dependency for request in declared.entries}
        return Management(versions, (is_applied or has_boot) and declared.has_maven_exclusions)


def _label(library: Dependency) -> str:
    return (library if is_known(library.version) else library._replace(version="")).label()


def _generated_roots(output: Path, source_sets: list[str]) -> dict[str, list[Path]]:
    """By source set. Each generator picks a folder of its own, so the roots are found by their packages."""
    roots: dict[str, list[Path]] = {"main": [output / "generated-src", output / "generated-sources"]}
    for folder, found in walk([output / "generated", output / "generate-resources"]):
        for root in [implied_root(folder / name) for name in java_names(found)[:1]]:
            parts = root.relative_to(output).parts if root.is_relative_to(output) else ()
            named = next((part for part in reversed(parts) if part in source_sets), "main")
            if parts and root not in roots.setdefault(named, []):
                roots[named].append(root)
    return roots
