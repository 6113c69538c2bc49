"""The paths, places and libraries that a command is given."""

from __future__ import annotations

import os
import stat
import sys
from argparse import Namespace
from pathlib import Path

from aliascope.workspace import (
    AliascopeError,
    Options,
    Workspace,
)
from aliascope.workspace.settings import expand_entry
from aliascope.workspace.storage.disk import absolute, reason
from aliascope_server.cli.arguments import Place
from aliascope_server.cli.sources import Sources
from aliascope_server.cli.terminal import counted, say


def open_workspace(arguments: Namespace) -> Workspace:
    jobs = arguments.jobs or _cores()
    overrides = {"hints": getattr(arguments, "hints", None)}
    return Workspace(Options(classpath(arguments), jobs, not arguments.no_cache, overrides))


def _cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def classpath(arguments: Namespace) -> tuple[Path, ...]:
    found: list[Path] = []
    for entry in filter(None, os.pathsep.join(arguments.classpath).split(os.pathsep)):
        paths = expand_entry(entry, Path.cwd(), is_classpath=True)
        if not paths:
            say(f"--classpath names `{entry}`, which was not found")
        found += paths
    return tuple(found)


def existing(path: Path) -> tuple[Path, int]:
    """The absolute path and its mode."""
    try:
        return absolute(path), absolute(path).stat().st_mode
    except OSError as error:
        raise AliascopeError(f"{path}: {reason(error)}") from None


def source_path(given: Path) -> Path:
    path, mode = existing(given)
    if not stat.S_ISDIR(mode) and not (stat.S_ISREG(mode) and path.suffix == ".java"):
        raise AliascopeError(f"{given} is neither a .java file nor a folder")
    return path


def file_at(place: Place, workspace: Workspace) -> Path:
    path = source_path(place.path)
    if path.is_dir():
        raise AliascopeError(f"{place.path} is a folder, not a .java file")
    lines = Sources(workspace.text).lines(path)
    count = len(lines) - (not lines[-1])
    if place.numbers[0] > count:
        raise AliascopeError(f"{place.path} has only {counted(count, 'line')}")
    return path
