"""A Gradle build: a unit for each source set of each included project."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final

from aliascope.workspace.projects import gradle_scripts as scripts
from aliascope.workspace.projects.dependencies import resolve
from aliascope.workspace.projects.layout import Layout, Unit
from aliascope.workspace.projects.poms import Dependency, Key, Poms
from aliascope.workspace.projects.repositories import Repositories
from aliascope.workspace.projects.sources import files_under, walk
from aliascope.workspace.storage.disk import absolute, is_file, is_folder, listing

_CONFIGURATION: Final = re.compile(
    r"""["']?(\w*?)(?:[iI]mplementation|[aA]pi|[cC]ompile(?:Only(?:Api)?)?)["']?(?![\w.])(.*)""", re.DOTALL
)
_NAMED: Final = re.compile(r"""\b(group|name|version|classifier)\s*[:=]\s*(?:["']([^"']*)["']|([\w.]+))""")
_ENCODING: Final = re.compile(r"""\b(?:options|compileOptions)\*?\.encoding\s*=?\s*["']([^"']+)["']""")
_PROJECT_DIR: Final = re.compile(r"""project\(\s*["']([^"']+)["']\s*\)\.projectDir\s*=(.*)""")


def settings_root(folder: Path) -> Path:
    """The folder of the settings script that includes this one, if there is such a script."""
    for above in (folder, *folder.parents):
        path, script = scripts.read_script(above, "settings", Layout())
        if is_file(path):
            return above if folder in _projects(above, script).values() else folder
    return folder


def _projects(root: Path, settings: str) -> dict[str, Path]:
    """Folders by project path. Where the includes are computed, every build script near the root counts."""
    projects = {":": root}
    for statement in scripts.statements(settings):
        if not re.match(r"include\b", statement):
            continue
        names = scripts.strings(statement)
        if not names or "$" in statement:
            names = _folders_with_scripts(root)
        for name in names:
            parts = re.split("[:/]", name.strip(":"))
            for depth in range(1, len(parts) + 1):
                projects[":" + ":".join(parts[:depth])] = absolute(root.joinpath(*parts[:depth]))
    for name, value in _PROJECT_DIR.findall(settings):
        for text in scripts.strings(value)[-1:]:
            projects[":" + name.strip(":")] = _folder(root, root, text)
    return projects


def _folders_with_scripts(root: Path) -> list[str]:
    names = []
    for folder, found in walk([root]):
        parts = folder.relative_to(root).parts
        found.folders[:] = [n for n in found.folders if len(parts) < 3 and n not in ("src", "build")]
        if parts and ("build.gradle" in found.files or "build.gradle.kts" in found.files):
            names.append(":".join(parts))
    return names


def _folder(root: Path, folder: Path, text: str) -> Path:
    known = {"rootDir": root, "settingsDir": root, "projectDir": folder, "buildDir": folder / "build"}
    return absolute(folder / scripts.expand(text, {name: str(path) for name, path in known.items()}))


@dataclass(slots=True)
class _Declared:
    """The dependencies of one source set."""

    libraries: list[Dependency] = field(default_factory=list)
    platforms: list[Dependency] = field(default_factory=list)
    projects: list[str] = field(default_factory=list)
    jars: list[Path] = field(default_factory=list)


def read_gradle(root: Path) -> Layout:
    return _Build(root).read()


class _Build:
    def __init__(self, root: Path) -> None:
        self._root = root
        self._layout = Layout()
        self._poms = Poms(Repositories(root), self._layout)
        self._catalog: dict[str, list[Dependency]] = {}
        self._main_units: dict[str, Unit] = {}
        self._needs: list[tuple[Unit, str]] = []

    def read(self) -> Layout:
        root, layout = self._root, self._layout
        for name in listing(root / "gradle").files:
            if name.endswith(".versions.toml"):
                self._catalog |= scripts.read_catalog(root / "gradle" / name, layout)
        top = scripts.read_script(root, "build", layout)[1]
        known = scripts.properties(scripts.read_optional(root / "gradle.properties", layout))
        known |= scripts.variables(top)
        shared = "\n".join(scripts.split_blocks(top, "allprojects|subprojects")[0])
        for name, folder in _projects(root, scripts.read_script(root, "settings", layout)[1]).items():
            path, script = scripts.read_script(folder, "build", layout)
            script = scripts.split_blocks(script, "buildscript|constraints")[1]
            own = scripts.properties(scripts.read_optional(folder / "gradle.properties", layout))
            script = script if folder == root else f"{script}\n{shared}"
            self._read_project(name, path, script, known | own | scripts.variables(script))
        for unit, name in self._needs:
            unit.needs += [self._main_units[name]] if name in self._main_units else []
        return layout

    def _read_project(self, name: str, path: Path, script: str, known: dict[str, str]) -> None:
        folder, layout = path.parent, self._layout
        layout.outputs.append(folder / "build")
        declared_encoding = _ENCODING.search(script)
        encoding = layout.encoding(path, declared_encoding[1]) if declared_encoding else None
        source_sets = dict.fromkeys(["main", "test", *listing(folder / "src").folders])
        main = self._main_units[_plain(name)] = Unit([], [], False, encoding)
        for source_set in source_sets:
            unit = main if source_set == "main" else Unit([], [], True, encoding, needs=[main])
            unit.roots = self._source_roots(folder, script, source_set)
            unit.files = files_under(unit.roots)
            if unit.files or source_set in ("main", "test"):
                layout.units.append(unit)
                self._resolve(unit, path, self._declared(folder, script, source_set, known))

    def _source_roots(self, folder: Path, script: str, source_set: str) -> list[Path]:
        roots = [folder / "src" / source_set / "java"]
        name = re.escape(source_set)
        names = rf"""(?:\w+\(|sourceSets\[)["']{name}["'][)\]]|{name}"""
        text = "\n".join(scripts.split_blocks(script, "sourceSets")[0])
        text += "\n" + "\n".join(line for line in scripts.statements(script) if "sourceSets" in line)
        settings = scripts.split_blocks(text, names)[0] + re.findall(rf"(?<!\w)(?:{names})\.(java.*)", text)
        settings += scripts.split_blocks(script, rf"sourceSets\.{name}(?:\.java)?")[0]
        for setting in settings:
            for statement in scripts.statements(scripts.split_blocks(setting, "resources")[1]):
                if re.search("[sS]rcDir", statement) and "resources.s" not in statement:
                    roots += [_folder(self._root, folder, text) for text in scripts.strings(statement)]
        generated = folder / "build" / "generated"
        for pattern in (f"sources/*/java/{source_set}", f"source*/*/{source_set}"):
            roots += sorted(generated.glob(pattern)) if source_set.isidentifier() else []
        if source_set == "main":
            roots += [folder / "build" / "generated-src", folder / "build" / "generated-sources"]
        return roots

    def _declared(self, folder: Path, script: str, source_set: str, known: dict[str, str]) -> _Declared:
        declared = _Declared()
        for block in scripts.split_blocks(script, "dependencies")[0]:
            for statement in scripts.statements(block):
                match = _CONFIGURATION.fullmatch(statement)
                if match and match[1] in ("", source_set):
                    self._declare(folder, match[2], known, declared)
        for bom in re.findall(r"\bmavenBom\b(.*)", script):
            declared.platforms += self._libraries(bom, known)
        return declared

    def _declare(self, folder: Path, text: str, known: dict[str, str], declared: _Declared) -> None:
        paths = [_folder(self._root, folder, literal) for literal in scripts.strings(text)]
        if re.search(r"\bproject\s*\(|\bprojects\.", text):
            declared.projects += scripts.strings(text)[:1] or re.findall(r"\bprojects\.([\w.]+)", text)
        elif re.search(r"\bfileTree\b", text):
            for place, found in walk([path for path in paths if "*" not in str(path)][:1]):
                declared.jars += [place / name for name in found.files if name.endswith(".jar")]
        elif re.search(r"\bfiles\s*\(", text):
            declared.jars += paths
        elif re.search(r"[pP]latform\s*\(", text):
            declared.platforms += self._libraries(text, known)
        else:
            declared.libraries += self._libraries(text, known)

    def _libraries(self, text: str, known: dict[str, str]) -> list[Dependency]:
        named = {key: literal or f"${variable}" for key, literal, variable in _NAMED.findall(text)}
        literals = scripts.strings(text)
        if "group" in named and "name" in named:
            literals = [":".join(named.get(key, "") for key in ("group", "name", "version", "classifier"))]
        found = [scripts.coordinates(scripts.expand(literal, known)) for literal in literals]
        accessors = [name.removesuffix(".get") for name in re.findall(r"\w+(?:\.\w+)+", text)]
        return [*filter(None, found), *(d for name in accessors for d in self._catalog.get(name, []))]

    def _resolve(self, unit: Unit, path: Path, declared: _Declared) -> None:
        managed: dict[Key, Dependency] = {}
        for platform in declared.platforms:
            bom = self._poms.of(platform)
            managed = managed if bom is None else bom.managed | managed
        direct = [library.managed_by(managed) for library in declared.libraries]
        found = resolve(direct, managed, self._poms, {}, or_newer=True)
        present = [jar for jar in declared.jars if is_file(jar) or is_folder(jar)]
        unit.classpath = present + found.jars
        self._needs += [(unit, _plain(name)) for name in declared.projects]
        if unit.files:
            for name in found.missing + [jar.name for jar in declared.jars if jar not in present]:
                self._layout.missing(path, name)


def _plain(project: str) -> str:
    """The same for `:my-lib:core` and for its accessor, `myLib.core`."""
    return re.sub("[-_]", "", project.strip(":").replace(":", ".")).lower()
