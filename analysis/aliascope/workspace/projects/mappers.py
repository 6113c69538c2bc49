"""Finds a project's MyBatis mapper files, which say what the methods of its mapper interfaces do."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import Final

from aliascope.workspace.projects.layout import Layout
from aliascope.workspace.projects.sources import walk
from aliascope.workspace.storage.disk import read_bytes

_ROOT_ELEMENT: Final = re.compile(rb"<mapper\s+namespace\s*=")
_HEAD_BYTES: Final = 8192


def mapper_folders(layout: Layout) -> list[Path]:
    """The source roots of the units that have MyBatis, and the `resources` beside each."""
    units = [unit for unit in layout.units if any(jar.name.startswith("mybatis") for jar in unit.classpath)]
    return [folder for unit in units for root in unit.roots for folder in (root, root.parent / "resources")]


def is_mapper_file(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.suffix == ".xml" and _ROOT_ELEMENT.search(read_bytes(path, _HEAD_BYTES)) is not None
    return False


def mapper_files(layout: Layout) -> list[Path]:
    listed = walk(mapper_folders(layout))
    files = [folder / name for folder, found in listed for name in found.files if name.endswith(".xml")]
    return sorted(filter(is_mapper_file, files))
