"""Which folder a path's project starts at."""

from __future__ import annotations

from pathlib import Path
from typing import Final

from aliascope.workspace.projects.sources import implied_root, java_names, walk
from aliascope.workspace.settings import SETTINGS_FILE
from aliascope.workspace.storage.disk import Listing, is_file

GRADLE_FILES: Final = ("settings.gradle", "settings.gradle.kts", "build.gradle", "build.gradle.kts")
MARKERS: Final = (SETTINGS_FILE, "pom.xml", *GRADLE_FILES, ".classpath")


def has_marker(found: Listing) -> bool:
    return any(name in found.files for name in MARKERS)


def marked_root(folder: Path) -> Path | None:
    """The project that this very folder's settings or build belong to: for a module, the whole build."""
    if is_file(folder / SETTINGS_FILE):
        return folder
    return build_root(folder) if any(is_file(folder / name) for name in MARKERS) else None


def build_root(folder: Path) -> Path:
    if is_file(folder / "pom.xml"):
        from aliascope.workspace.projects.maven import reactor_root

        return reactor_root(folder)
    if is_gradle(folder):
        from aliascope.workspace.projects.gradle import settings_root

        return settings_root(folder)
    return folder


def is_gradle(folder: Path) -> bool:
    return any(is_file(folder / name) for name in GRADLE_FILES)


def folder_root(start: Path) -> Path:
    """The source root above a folder that is a package, else the folder."""
    for opened, (folder, found) in enumerate(walk([start])):
        for name in java_names(found)[:3]:
            root = implied_root(folder / name)
            if root != folder:
                return root if start.is_relative_to(root) else start
        if opened > 100:
            break
    return start
