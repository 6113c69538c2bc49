"""Finding Java files, and the source roots that their packages imply."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Final

from aliascope.workspace.storage.disk import Listing, listing, read_text, reason

_PACKAGE: Final = re.compile(
    r"""//[^\n]* | /\*.*?(?:\*/|\Z) | "(?:\\.|[^"\\\n])*" | \.\s*class\b
    | \bpackage\b(?P<name>[^;]*); | \b(?P<other>import|class|interface|enum|record|module)\s""",
    re.VERBOSE | re.DOTALL,
)
_LAYOUT: Final = re.compile(r"\s|//[^\n]*|/\*.*?\*/", re.DOTALL)
_ESCAPE: Final = re.compile(r"\\u+([0-9a-fA-F]{4})")

_BARREN_IN_A_ROW: Final = 24
"""Folders without a class that are opened under one top-level folder before it is given up."""
_BARREN_IN_ALL: Final = 600


def package_of(file: Path) -> tuple[str, ...]:
    """Empty for the unnamed package, and for a file that cannot be read."""
    for limit in (4096, 1 << 18):
        try:
            text = read_text(file, limit)
        except OSError:
            break
        if (package := _package_line(text)) is not None:
            return package
    return ()


def package_in(text: str) -> tuple[str, ...]:
    return _package_line(text) or ()


def _package_line(text: str) -> tuple[str, ...] | None:
    """None if the text ends before that is known."""
    for match in _PACKAGE.finditer(_ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)):
        if match["name"] is not None:
            return tuple(_LAYOUT.sub("", match["name"]).split("."))
        if match["other"]:
            return ()
    return None


def implied_root(file: Path) -> Path:
    """The file's own folder, if that is not where its package says it should be."""
    package = package_of(file)
    folders = file.parent.parts[-len(package) :]
    if package and tuple(unicodedata.normalize("NFC", name) for name in folders) == package:
        return file.parents[len(package)]
    return file.parent


def java_names(found: Listing) -> list[str]:
    return [name for name in found.files if name.endswith(".java") and not name.startswith(".")]


def walk(roots: Iterable[Path]) -> Iterator[tuple[Path, Listing]]:
    """Each folder once, under its real name if it has one here. Remove from `folders` to prune."""
    seen: set[tuple[int, int] | str] = set()
    pending = list(roots)[::-1]
    linked: list[Path] = []
    while pending or linked:
        folder = pending.pop() if pending else linked.pop(0)
        try:
            status = folder.stat()
        except (OSError, ValueError):
            continue
        identity = (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(folder)
        if identity in seen:
            continue
        seen.add(identity)
        found = listing(folder)
        found.folders[:] = [name for name in found.folders if name[0] != "." and name != "node_modules"]
        yield folder, found
        pending += [folder / name for name in reversed(found.folders) if name not in found.links]
        linked += [folder / name for name in found.folders if name in found.links and _leads_on(folder, name)]


def _leads_on(folder: Path, link: str) -> bool:
    """False for a link back to a folder above."""
    return not Path(os.path.realpath(folder)).is_relative_to(os.path.realpath(folder / link))


def folder_faults(folder: Path, found: Listing) -> Iterator[tuple[Path, str]]:
    """The folder with the cause, if it cannot be listed or entered."""
    try:
        if found.folders:
            (folder / found.folders[0]).lstat()
        elif not found.files:
            os.scandir(folder).close()
    except FileNotFoundError:
        return
    except OSError as error:
        yield folder, reason(error)


def files_under(roots: Iterable[Path]) -> list[Path]:
    """Every Java file under declared source roots. A link to another of them is left out."""
    files: list[Path] = []
    links: list[Path] = []
    for folder, found in walk(roots):
        for name in java_names(found):
            (links if name in found.links else files).append(folder / name)
    if links:
        real = {os.path.realpath(file) for file in files}
        files += [link for link in links if os.path.realpath(link) not in real]
    return files


def package_tree(root: Path, wanted: str = "") -> list[Path]:
    """The Java files of a source root that was only implied, and so may be a home directory or `/tmp`.

    A top-level folder is read in full only if it is `wanted`, or if a short search in it finds a class
    whose package leads back to `root`.
    """
    top = listing(root)
    packages = []
    budget = _BARREN_IN_ALL
    for name in sorted(top.folders, key=lambda name: (not name.islower(), len(name), name)):
        if name == wanted:
            packages.append(name)
        elif budget > 0 and _is_identifier(name) and (name not in top.links or _leads_on(root, name)):
            is_package, opened = _probe(root, name)
            if is_package:
                packages.append(name)
            else:
                budget -= opened
    return [root / name for name in java_names(top)] + files_under(root / name for name in sorted(packages))


def _probe(root: Path, name: str) -> tuple[bool, int]:
    opened = 0
    for opened, (folder, found) in enumerate(walk([root / name]), 1):
        names = java_names(found)
        if any(implied_root(folder / name) == root for name in names[:3]):
            return True, opened
        if opened >= _BARREN_IN_A_ROW:
            break
        found.folders[:] = filter(_is_identifier, found.folders)
    return False, opened


def _is_identifier(name: str) -> bool:
    return name.replace("$", "_").isidentifier()


def jars_in(folder: Path) -> list[Path]:
    """The jars in a project's `lib` or `libs` folder, and one level below."""
    jars: list[Path] = []
    for library in (folder / "lib", folder / "libs"):
        for place in (library, *(library / name for name in listing(library).folders[:50])):
            jars += [place / name for name in listing(place).files if _is_class_jar(name)]
    return jars


def _is_class_jar(name: str) -> bool:
    return name.lower().endswith(".jar") and not name.endswith(("-sources.jar", "-javadoc.jar"))
