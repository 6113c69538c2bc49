"""Counts the hints that an editor shows by default in some projects, and prints a random sample to label.

    python -m benchmarks.hints FOLDER... [--sample 60]

Lines are those of the main code. Tests get no notable hints, so counting theirs would flatter the figure.
"""

from __future__ import annotations

import random
from argparse import ArgumentParser
from pathlib import Path

from aliascope.workspace import Diagnostic, Options, Severity, Workspace


def hints_in(folder: Path, setting: str) -> tuple[list[Diagnostic], int]:
    """The hints, and the lines that they are in."""
    workspace = Workspace(Options(overrides={"hints": setting}))
    files = [path for path in workspace.java_files([folder]) if "test" not in path.relative_to(folder).parts]
    found = workspace.check(files, Severity.HINT).diagnostics
    lines = sum(workspace.text(path).count("\n") for path in files)
    return [each for each in found if each.severity is Severity.HINT], lines


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--hints", choices=("notable", "all"), default="notable")
    parser.add_argument("--sample", type=int, default=0)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    hints, total = [], 0
    for folder in arguments.folders:
        found, lines = hints_in(folder.absolute(), arguments.hints)
        print(f"{folder.name}: {len(found)} hints in {lines} lines", flush=True)
        hints += found
        total += lines
    print(f"{len(hints)} hints in {total} lines: {100 * len(hints) / total:.2f} in 100")
    sample = random.Random(arguments.seed).sample(hints, min(arguments.sample, len(hints)))
    for each in sorted(sample, key=lambda each: each.location):
        print(f"{each.location.path}:{each.location.start.line}: {each.message}")


if __name__ == "__main__":
    main()
