"""An Eclipse project's `.classpath`, and those of the projects beside it that it names."""

from __future__ import annotations

import re
from pathlib import Path
from xml.etree.ElementTree import Element

from aliascope.workspace.projects.layout import Layout, Unit
from aliascope.workspace.projects.maven_options import read_maven_options
from aliascope.workspace.projects.sources import files_under
from aliascope.workspace.projects.xml_files import read_xml
from aliascope.workspace.storage.disk import absolute, is_file, is_folder


def read_eclipse(root: Path) -> Layout:
    layout = Layout()
    units = {root: Unit([], [])}
    pending = [root]
    for folder in pending:
        for needed in _read_project(folder, units[folder], layout):
            if needed not in units:
                units[needed] = Unit([], [])
                pending.append(needed)
            units[folder].needs.append(units[needed])
    layout.units += units.values()
    return layout


def _read_project(folder: Path, unit: Unit, layout: Layout) -> list[Path]:
    """Fills in the unit, and returns the folders of the projects that it needs."""
    path = folder / ".classpath"
    layout.inputs.add(path)
    entries: list[Element] = []
    try:
        entries = read_xml(path).findall("classpathentry")
    except (OSError, ValueError) as error:
        layout.unreadable(path, error)
    needed = []
    for entry in entries:
        kind, text = entry.get("kind"), entry.get("path", "")
        place = _place(folder, kind == "var", text)
        if kind == "output":
            layout.outputs += [] if folder.is_relative_to(place) else [place]
        elif kind == "src" and not text.startswith("/"):
            unit.roots.append(place)
        elif kind == "src" and is_file(place / ".classpath"):
            needed.append(place)
        elif kind in ("lib", "var") and (is_file(place) or is_folder(place)):
            unit.classpath.append(place)
        elif kind in ("src", "lib", "var"):
            layout.missing(path, text, None if kind == "src" else place)
    unit.files = files_under(unit.roots)
    preferences = folder / ".settings" / "org.eclipse.core.resources.prefs"
    declared = re.search(r"(?m)^encoding/<project>=(.+)$", layout.read(preferences))
    unit.encoding = layout.encoding(preferences, declared[1]) if declared else None
    return needed


def _place(folder: Path, is_variable: bool, text: str) -> Path:
    """A path that starts with `/` is in the Eclipse workspace, unless it is a jar's absolute path."""
    if is_variable and text.startswith("M2_REPO/"):
        return read_maven_options(folder, Layout()).repositories[0] / text.removeprefix("M2_REPO/")
    if text.startswith("/") and not is_file(Path(text)):
        return absolute(folder.parent / text[1:])
    return absolute(folder / text)
