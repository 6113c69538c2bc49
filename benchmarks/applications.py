"""Measures Aliascope on applications, each with its tests and the jars of its own build.

    python -m benchmarks.applications [--list] FOLDER ...    calls, verdicts, database writes and warnings
    python -m benchmarks.applications --time FOLDER ...      a first check, beside `mvn -o compile`

The folders are checkouts whose dependencies have been downloaded. docs/applications.md names some.
`--list` also prints what is behind each figure. `--time` runs the build in a copy, so read the build first.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import resource
import shutil
import statistics
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any, Final

_STORE: Final = (
    r"\w*(?:Repository|Mapper|Dao|EntityManager|Jdbc\w*(?:Template|Operations|Insert)|StatementSpec)"
)
_WRITE: Final = re.compile(
    rf"\b{_STORE}\w*\.(?:save|store|insert|update|delete|remove|persist|merge|create(?!\w*Query)|execute)\w*\("
)
"""Names tell which calls write to a database. They are a check on the analysis, which goes by models."""
_COLUMNS: Final = ("calls", "resolved", "main", "unknown", "test", "unknown", "writes", "shown", "warnings")


def _run(*arguments: str | Path) -> Any:
    command = ["aliascope", *arguments, "--format", "json", "--no-cache", "--jobs", "1"]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode > 1:
        raise SystemExit(done.stderr)
    return json.loads(done.stdout)


def measure(folder: Path) -> tuple[Counter[str], list[str]]:
    """The counts, and a line for each thing that falls short. Lambdas count with the method around them."""
    counts: Counter[str] = Counter()
    lines: list[str] = []
    for method in _run("summarize", folder)["methods"]:
        place, part = method["path"], "test" if "/src/test/" in f"/{method['path']}" else "main"
        if method["kind"] in ("method", "constructor"):
            counts[part] += 1
            if method["purity"] == "unknown":
                counts[f"unknown {part}"] += 1
                cause = (method["unseen"] or method["because"] or [{"message": ""}])[0]["message"]
                lines.append(f"unknown {place}:{method['line']} {cause}")
        for call in method["calls"]:
            counts["calls"] += 1
            counts["resolved"] += call["target"] is not None
            if call["target"] is None:
                lines.append(f"unresolved {place}:{call['line']}")
            elif part == "main" and _WRITE.search(call["target"]):
                counts["writes"] += 1
                counts["shown"] += "database-write" in method["effects"]
                if "database-write" not in method["effects"]:
                    lines.append(f"write not shown {place}:{call['line']} {call['target']}")
    for finding in _run("check", folder, "--min-severity", "warning")["findings"]:
        counts["warnings"] += 1
        lines.append(f"warning {finding['path']}:{finding['line']} {finding['rule']}: {finding['message']}")
    return counts, lines


def _row(name: str, counts: Counter[str]) -> str:
    def share(part: str, whole: str) -> str:
        return f"{counts[part] / max(counts[whole], 1):.2%}"

    cells = [counts["calls"], share("resolved", "calls"), counts["main"], share("unknown main", "main")]
    cells += [counts["test"], share("unknown test", "test"), counts["writes"], counts["shown"]]
    return f"{name:22}" + "".join(f"{cell:>10}" for cell in (*cells, counts["warnings"]))


def _seconds(command: list[str], folder: Path, environment: dict[str, str]) -> tuple[float, float]:
    """On the clock, and of the processors."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True)
    elapsed, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode > (command[0] == "aliascope"):
        raise SystemExit(f"{command[0]} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return elapsed, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def time_first_check(folder: Path, rounds: int) -> None:
    """Each round has a new copy of the application, with no build output, and an empty cache."""
    commands = (["aliascope", "check", "."], ["mvn", "-o", "-q", "compile"])
    times: list[list[tuple[float, float]]] = [[], []]
    for _ in range(rounds):
        with tempfile.TemporaryDirectory() as work:
            copy = shutil.copytree(folder, Path(work, "copy"), ignore=shutil.ignore_patterns("target"))
            for command, taken in zip(commands, times, strict=True):
                taken.append(_seconds(command, copy, {"XDG_CACHE_HOME": str(Path(work, "cache"))}))
    for at, clock in enumerate(("elapsed", "processor")):
        ours, theirs = (statistics.median(each[at] for each in taken) for taken in times)
        print(
            f"{folder.name}, {clock}: {ours:.1f} s against Maven's {theirs:.1f} s, {ours / theirs:.2f} times"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--list", action="store_true")
    parser.add_argument("--time", action="store_true")
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    if given.time:
        for folder in given.folders:
            time_first_check(folder.resolve(), given.rounds)
        return
    total: Counter[str] = Counter()
    print(" " * 22 + "".join(f"{column:>10}" for column in _COLUMNS))
    for folder in given.folders:
        counts, lines = measure(folder.resolve())
        total += counts
        print(_row(folder.resolve().name, counts), flush=True)
        for line in sorted(lines) if given.list else ():
            print(f"  {line}")
    print(_row("all", total))


if __name__ == "__main__":
    main()
