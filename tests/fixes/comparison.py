"""Fixes programs, and compares what they do before and after on a JVM.

A program is one class in the default package. Its runs are `main`, and each static method whose name starts
with `try`, on the inputs 0 to 7. All programs of a batch share one `javac` and one JVM.
"""

import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from aliascope.workspace import Severity
from aliascope.workspace.engines import Engines
from aliascope.workspace.fixing import fixed_texts
from tests.oracle.jvm import run_java

_HERE = Path(__file__).parent
_FAILURES = ("ConcurrentModificationException", "UnsupportedOperationException")
"""A run that ends in one of these has met the bug that the fix is for."""


@dataclass
class Comparison:
    differences: list[str] = field(default_factory=list)
    """The runs that worked, and then did something else; and those that failed, and then failed anew."""
    fixes: Counter = field(default_factory=Counter)
    """By title."""
    counts: Counter = field(default_factory=Counter)
    texts: dict[str, str] = field(default_factory=dict)
    """Of the programs that were changed."""


def fix(programs, unsafe=False):
    """The new text of each program that changes, and the titles of the fixes. `programs` are by name."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, applied = Path(scratch).resolve(), []
        (folder / "scratch").mkdir()
        (folder / "scratch/Scratch.java").write_text((_HERE / "Scratch.java").read_text())
        paths = [folder / f"{name}.java" for name in programs]
        for path in paths:
            path.write_text(programs[path.stem], encoding="utf-8")
        engines = Engines({}, lambda: None, use_cache=False)
        least = Severity.HINT if unsafe else Severity.INFORMATION
        texts, problems = fixed_texts(engines, paths, least, unsafe, applied)
    assert not problems, problems
    return {path.stem: text for path, text in texts.items()}, Counter(each.title for _, each in applied)


def compare(programs, unsafe=False):
    """Raises `JvmError` if a program that is fixed does not compile, before or after."""
    texts, fixes = fix(programs, unsafe)
    versions = {"before": {name: programs[name] for name in texts}, "after": texts}
    sources = {name: (_HERE / name).read_text() for name in ("Runner.java", "Scratch.java")}
    for package, texts_ in versions.items():
        for name, text in texts_.items():
            hidden = text.replace(f"public class {name}", f"class {name}")  # So its file may have any name.
            sources[f"{package}_{name}.java"] = f"package {package}; {hidden}"
    output = run_java(sources, "Runner", [f"{package}.{name}" for name in texts for package in versions])
    runs = {tuple(parts[:2]): parts[2:] for parts in (line.split("\t") for line in output.splitlines())}
    found = Comparison(fixes=fixes, texts=texts)
    for (class_name, run), before in runs.items():
        package, _, name = class_name.partition(".")
        if package == "before":
            after = runs[f"after.{name}", run]
            outcome = _outcome(before, after)
            found.counts[outcome] += 1
            if outcome == "different":
                found.differences.append(f"{name}.{run}: {before} became {after}")
    return found


def _outcome(before, after):
    if before[0] in _FAILURES and after[0] in ("", *_FAILURES):
        return "still failing" if after[0] else "mended"
    return "same" if before == after else "different"
