"""Renames a workspace's classes, methods and fields at random, and compares the answers before and after.

javac says which name is which, so the renaming owes nothing to the engine. Lines do not move, so a finding
is known by its file, line and rule, and a body by its file, line and kind.
"""

import os
import subprocess
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from aliascope.workspace import Options, Severity, Workspace
from tests.oracle.jvm import JvmError

_RENAMER = Path(__file__).with_name("Renamer.java")


class Renamed(NamedTuple):
    folder: Path
    old_paths: dict[Path, str]
    """By the new path."""
    names: dict[str, str]
    """By the old name."""


def rename(source, target, seed, classpath=()):
    """Writes the renamed copy to `target`. The source must compile."""
    options = ["-XX:TieredStopAtLevel=1", "--add-exports=jdk.compiler/com.sun.tools.javac.tree=ALL-UNNAMED"]
    arguments = [source, target, str(seed), os.pathsep.join(map(str, classpath)) or target]
    done = subprocess.run(["java", *options, _RENAMER, *arguments], capture_output=True, text=True)
    if done.returncode:
        raise JvmError(done.stderr[:4000])
    rows = [line.split("\t") for line in done.stdout.splitlines()]
    paths = {target / new: old for kind, old, new in rows if kind == "file"}
    return Renamed(target, paths, {old: new for kind, old, new in rows if kind == "name"})


def answers(folder, name_of, classpath=(), with_verdicts=True):
    """Counts each finding and verdict, as `(file, line, what)`. `name_of` names a file by its path."""
    workspace = Workspace(Options(classpath=tuple(classpath), use_cache=False))
    report = workspace.check([folder], Severity.INFORMATION)
    assert not report.stats.internal_errors, report.problems
    found = [(each.location, f"finding {each.rule}") for each in report.diagnostics]
    found += [(each.location, f"gap {each.kind.value}") for each in report.problems if each.location]
    for path in workspace.java_files([folder]) if with_verdicts else ():
        for method in workspace.methods(path):
            parameters = [f"{each.escape}{' read-only' * each.read_only}" for each in method.parameters]
            verdict = " ".join([method.purity, *method.effects])
            found.append((method.location, f"verdict {method.kind} {verdict} ({', '.join(parameters)})"))
            found += [(each.location, f"allocation {each.escape}") for each in method.allocations]
    return Counter((name_of(place.path), place.start.line, what) for place, what in found)


def compare(source, renamed, classpath=(), with_verdicts=True):
    """The answers for the source, and a line for each that only one of the two has."""
    before = answers(source, lambda path: str(path.relative_to(source)), classpath, with_verdicts)
    after = answers(renamed.folder, renamed.old_paths.__getitem__, classpath, with_verdicts)
    signed = [(*each, "-") for each in before - after] + [(*each, "+") for each in after - before]
    return before, [f"{sign} {file}:{line}: {what}" for file, line, what, sign in sorted(signed)]
