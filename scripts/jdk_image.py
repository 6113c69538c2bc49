"""Unpacks a JDK's classes, for the scripts and benchmarks that read them."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from fnmatch import fnmatchcase
from pathlib import Path


def jdk_version(home: Path) -> str:
    match = re.search(r'^JAVA_VERSION="(.*)"', (home / "release").read_text(), re.MULTILINE)
    return match[1] if match else "unknown"


@contextmanager
def module_folders(home: Path) -> Iterator[list[Path]]:
    """A class folder for each module of the JDK at `home`."""
    if not (home / "lib" / "modules").is_file():
        raise SystemExit(f"{home} is not the home of a JDK: it has no lib/modules")
    with tempfile.TemporaryDirectory() as folder:
        command = [home / "bin" / "jimage", "extract", "--dir", folder, home / "lib" / "modules"]
        subprocess.run(command, check=True)
        yield sorted(Path(folder).iterdir())


@contextmanager
def class_folder(home: Path, modules: Collection[str]) -> Iterator[Path]:
    """One class folder for the modules of the JDK at `home` that match these patterns."""
    with module_folders(home) as folders:
        merged = folders[0].parent / "classes"
        for folder in folders:
            if any(fnmatchcase(folder.name, pattern) for pattern in modules):
                shutil.copytree(folder, merged, copy_function=os.replace, dirs_exist_ok=True)
        yield merged
