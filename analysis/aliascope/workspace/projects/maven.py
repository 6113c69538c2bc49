"""A Maven build: two units for each module, its main and its test sources."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from xml.etree.ElementTree import Element

from aliascope.workspace.projects.dependencies import Artifact, resolve
from aliascope.workspace.projects.layout import Layout, Unit
from aliascope.workspace.projects.maven_options import read_maven_options
from aliascope.workspace.projects.poms import Pom, Poms, module_poms
from aliascope.workspace.projects.profiles import CONDITIONS, conditions
from aliascope.workspace.projects.sources import files_under
from aliascope.workspace.projects.xml_files import read_xml, text_of
from aliascope.workspace.storage.disk import is_file


def reactor_root(folder: Path) -> Path:
    """The outermost folder whose pom has this folder's among its modules, however indirectly."""
    root = folder
    for above in folder.parents:
        if is_file(above / "pom.xml") and root / "pom.xml" in _reactor(above / "pom.xml", _quietly_read):
            root = above
    return root


def _quietly_read(path: Path) -> Element | None:
    try:
        return read_xml(path)
    except (OSError, ValueError):
        return None


def _reactor(first: Path, read: Callable[[Path], Element | None]) -> dict[Path, Element | None]:
    documents: dict[Path, Element | None] = {}
    real: set[Path] = set()
    pending = [first]
    for path in pending:
        if is_file(path) and path.resolve() not in real:
            real.add(path.resolve())
            document = documents[path] = read(path)
            pending += [] if document is None else module_poms(path, document)
    return documents


def read_maven(root: Path) -> Layout:
    layout = Layout()
    poms = Poms(read_maven_options(root, layout), layout)
    documents = _reactor(root / "pom.xml", poms.document)
    for path, document in documents.items():
        if document is not None:
            poms.add_module(path, document)
    # A pom that cannot be read still has the conventional folders.
    modules = [poms.at(path) or Pom(path, [], {}, []) for path in documents]
    units = {pom: (_unit(pom, False, layout), _unit(pom, True, layout)) for pom in modules}
    for pom, (main, test) in units.items():
        layout.units += [main, test]
        test.needs.append(main)
        if main.files or test.files:
            for name in pom.missing:
                layout.missing(pom.path, name)
            for artifact in resolve(pom, poms):
                for unit in (main, test) if artifact.is_for_main else (test,):
                    _add(artifact, unit, units)
                    if artifact.is_missing and unit.files:
                        file = artifact.dependency.system_path
                        layout.missing(pom.path, artifact.dependency.label(), Path(file) if file else None)
        _check_profiles(pom.path, documents[pom.path], layout)
    return layout


def _add(artifact: Artifact, unit: Unit, units: dict[Pom, tuple[Unit, Unit]]) -> None:
    dependency = artifact.dependency
    if artifact.jar is not None:
        unit.add_library(dependency.library, artifact.jar, artifact.is_direct)
    elif artifact.is_module and artifact.pom in units and dependency.is_jar:
        unit.needs.append(units[artifact.pom][dependency.classifier == "tests"])


def _check_profiles(path: Path, document: Element | None, layout: Layout) -> None:
    for profile in [] if document is None else document.findall("profiles/profile[dependencies]"):
        for test in conditions(profile):
            if test.tag not in CONDITIONS:
                name = text_of(profile, "id")
                message = (
                    f"the activation `<{test.tag}>` is not understood, so the profile `{name}` is left off"
                )
                layout.complain(path, message, True)


def _unit(pom: Pom, is_test: bool, layout: Layout) -> Unit:
    output = pom.folder(pom.value("build/directory", "target"))
    if is_test:
        declared = pom.value("build/testSourceDirectory", "src/test/java")
        goal, generated = "add-test-source", output / "generated-test-sources"
    else:
        declared = pom.value("build/sourceDirectory", "src/main/java")
        goal, generated = "add-source", output / "generated-sources"
        layout.outputs += [] if pom.path.is_relative_to(output) else [output]
    roots = [pom.folder(text) for text in (declared, *_added_sources(pom, goal))] + [generated]
    encoding = layout.encoding(pom.path, _declared_encoding(pom))
    return Unit(roots, files_under(roots), is_test, encoding)


def _plugins(pom: Pom, artifact: str, place: str = "build/plugins/plugin") -> list[Element]:
    return [plugin for plugin in pom.elements(place) if text_of(plugin, "artifactId") == artifact]


def _added_sources(pom: Pom, goal: str) -> list[str]:
    return [
        source.text.strip()
        for plugin in _plugins(pom, "build-helper-maven-plugin")
        for execution in plugin.findall("executions/execution")
        if any((named.text or "").strip() == goal for named in execution.findall("goals/goal"))
        for source in execution.findall("configuration/sources/*")
        if source.text and source.text.strip()
    ]


def _declared_encoding(pom: Pom) -> str:
    for place in ("build/plugins/plugin", "build/pluginManagement/plugins/plugin"):
        for plugin in _plugins(pom, "maven-compiler-plugin", place):
            if text_of(plugin, "configuration/encoding"):
                return pom.expand(text_of(plugin, "configuration/encoding"))
    return pom.expand("${project.build.sourceEncoding}")
