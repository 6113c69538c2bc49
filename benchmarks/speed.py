"""The table of docs/performance.md, measured beside its peers in one run.

    python -m benchmarks.speed [--only check,growth,editing] [--java PROGRAM]

check    Wall time of a cold `check` beside javac's on the same files, and of a second, cached one.
growth   Time and peak memory for each line, on java.base beside lang3.
editing  Runs benchmarks/editing.py.

Memory is the largest sum, over all of a run's processes, of their proportional set sizes.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from aliascope.incremental import solver
from benchmarks.corpus import jars, java_files, locate

REPEATS = 3


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def measure(command, environment=None, statuses=(0,), weigh=False):
    """Weighing slows the run a little, so times are taken without it wherever they are compared."""
    started, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as output:
        process = psutil.Popen(command, stdout=output, stderr=output, env=environment)
        while weigh and process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_full_info().pss for each in family))
            time.sleep(0.2)
        if process.wait() not in statuses:
            output.seek(0)
            sys.exit(f"{command[0]} failed:\n{output.read()[-2000:].decode(errors='replace')}")
    return Cost(time.perf_counter() - started, peak / 2**20)


def check(name, cache, weigh=False):
    command = [sys.executable, "-m", "aliascope_server", "check", locate(name), "--format", "json"]
    return measure(command, {**os.environ, "ALIASCOPE_CACHE": cache}, (0, 1), weigh)


def cold_check(name, weigh=False):
    with tempfile.TemporaryDirectory() as cache:
        return check(name, cache, weigh)


def javac(name):
    with tempfile.TemporaryDirectory() as scratch:
        sources = Path(scratch, "sources")
        sources.write_text(
            "\n".join(f'"{path}"' for path in java_files(name) if "META-INF" not in path.parts)
        )
        options = ["-nowarn", "-proc:none", "-encoding", "ISO-8859-1", "-d", scratch]
        return measure(["javac", *options, "-cp", os.pathsep.join(map(str, jars(name))), f"@{sources}"])


def compare_checks():
    for name in ("lang3", "h2"):
        runs = []
        for _ in range(REPEATS):
            with tempfile.TemporaryDirectory() as cache:
                runs.append((javac(name).seconds, check(name, cache).seconds, check(name, cache).seconds))
        theirs, cold, warm = map(statistics.median, zip(*runs, strict=True))
        print(f"{name}: cold check {cold:.1f} s, javac {theirs:.1f} s, ratio {cold / theirs:.2f}")
        print(f"{name}: check again {warm:.2f} s, ratio to cold {warm / cold:.3f}")
        print(f"{name}: peak memory {cold_check(name, weigh=True).megabytes:.0f} MB")


def compare_growth():
    costs = {}
    for name in ("lang3", "java.base"):
        lines = sum(path.read_bytes().count(b"\n") for path in java_files(name))
        cost = cold_check(name, weigh=True)
        costs[name] = Cost(cost.seconds / lines, cost.megabytes / lines)
        print(f"{name}: {lines} lines in {cost.seconds:.1f} s and {cost.megabytes:.0f} MB")
    seconds, megabytes = (large / small for small, large in zip(*costs.values(), strict=True))
    print(f"java.base to lang3, for each line: time {seconds:.2f}, memory {megabytes:.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="check,growth,editing")
    parser.add_argument("--java", default="java", help="a JDK 21 or later, for the JDT language server")
    arguments = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    print(f"{os.cpu_count()} cores, {'pure' if solver.__file__.endswith('.py') else 'compiled'} build")
    if "check" in arguments.only:
        compare_checks()
    if "growth" in arguments.only:
        compare_growth()
    if "editing" in arguments.only:
        subprocess.run([sys.executable, "-m", "benchmarks.editing", "--java", arguments.java], check=True)


if __name__ == "__main__":
    main()
