"""The name of a world's store: all that results depend on beside the Java files, and no absolute path."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import fields
from pathlib import Path
from typing import Final

from aliascope.workspace.projects import Project, World
from aliascope.workspace.settings import Settings
from aliascope.workspace.storage.cache import content_digest, digest

_OF_THE_WORLD: Final = ("path", "exclude", "source_roots", "classpath", "encoding")
"""These settings only decide the world's texts and libraries."""
_OF_A_REQUEST: Final = ("severities", "hints")
"""These only choose among findings, so an editor and a command line that differ in them share a store."""


def presentation(settings: Settings) -> str:
    return ascii([getattr(settings, each.name) for each in fields(settings) if each.name in _OF_A_REQUEST])


def root_of(project: Project, world: World) -> Path:
    """The folder from which the store's paths start."""
    try:
        return Path(os.path.commonpath([project.root, *{file.parent for file in world.files}]))
    except ValueError:  # they lie on several drives
        return project.root


def world_label(project: Project, world: World) -> bytes:
    """Worlds are told apart by their fullest folder. Two that share it take turns, and are still right."""
    sizes = Counter(file.parent for file in world.files)
    fullest = max(sizes, key=sizes.__getitem__)
    place = fullest.as_posix().removeprefix(root_of(project, world).as_posix())
    own = [file for file in world.files if file.parent == fullest]
    return os.fsencode(f"{place or own[0].name} {world.is_test}")


def store_name(project: Project, world: World) -> bytes:
    parts = [world_label(project, world), digest(map(content_digest, world.classpath))]
    for setting in fields(project.settings):
        value = getattr(project.settings, setting.name)
        if setting.name in _OF_THE_WORLD + _OF_A_REQUEST:
            continue
        if isinstance(value, tuple) and all(isinstance(each, Path) for each in value):
            parts.append(digest(os.fsencode(each.name) + content_digest(each) for each in value))
        else:
            parts.append(ascii(value).encode())
    return digest(parts)
