"""The table of docs/performance.md, measured beside javac in one run.

    python -m benchmarks.speed --compiled PROGRAM --pure PROGRAM [--history H2_CLONE] [--only ROW,...]

cold       A first `check` of h2 and of ant, with an empty cache, beside javac on the same files.
body       `check` of h2 again after one body changed: five bodies, chosen by a seed.
commit     `check` again after a commit. In --history, a git clone of h2, it is the newest with 18 to 22
           changed Java files in five packages or more.
summarize  `summarize` of h2.
first      From opening h2's Insert.java to its warnings: with an empty cache, and in a second session.
hover      Hovers on h2, as in benchmarks/editing.py.
edits      Random body edits on h2, as there.
memory     The peak of a first `check` of h2: the sum of all its processes' proportional set sizes.
growth     Time for each line, and peak memory, on java.base beside lang3.
generated  The shapes of benchmarks/generated.py, on the engine of this Python.

A program is the `aliascope` of an installation. With neither, it is the one of this Python. The pure one is
measured for `cold` on h2 and for `body`, and for the rest only if it is the only one.
"""

import argparse
import atexit
import io
import os
import re
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from random import Random
from typing import NamedTuple

import psutil

from benchmarks import editing, generated
from benchmarks.corpus import jars, java_files, locate
from tests.lsp import client as protocol

ROWS = ("cold", "body", "commit", "summarize", "first", "hover", "edits", "memory", "growth", "generated")
EDITED_BODIES = 5
HISTORY_FOLDER = "h2/src/main"
report = editing.report


class Cost(NamedTuple):
    seconds: float
    processor: float
    """The seconds of all its processes and threads."""
    megabytes: float = 0

    def __str__(self):
        return f"{self.seconds:.1f} s ({self.processor:.1f} s of CPU)"

    def beside(self, other, name):
        ratios = (
            f"{self.seconds / other.seconds:.2f} of {name} ({self.processor / other.processor:.2f} by CPU)"
        )
        return f"{self}, {ratios}"


def median(costs):
    return Cost(*map(statistics.median, zip(*costs, strict=True)))


def measure(command, environment=None, statuses=(0,), weigh=False):
    """Weighing slows the run a little, so times are taken without it wherever they are compared."""
    started, before, peak = time.perf_counter(), os.times(), 0
    with tempfile.TemporaryFile() as output:
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=output, env=environment)
        while weigh and process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_full_info().pss for each in family))
            time.sleep(0.5)
        status = process.wait()
        output.seek(0)
        said = output.read().decode(errors="replace")
        if status not in statuses or "internal error" in said:
            sys.exit(f"{command[0]} failed:\n{said[-2000:]}")
    after = os.times()
    processor = after.children_user + after.children_system - before.children_user - before.children_system
    return Cost(time.perf_counter() - started, processor, peak / 2**20)


class Build(NamedTuple):
    name: str
    command: tuple[str, ...]

    def run(self, verb, folder, cache, weigh=False):
        command = [*self.command, verb, folder, "--format", "json"]
        return measure(command, {**os.environ, "ALIASCOPE_CACHE": str(cache)}, (0, 1), weigh)

    def cold(self, verb, project, weigh=False):
        with tempfile.TemporaryDirectory() as cache:
            return self.run(verb, folder_of(project), cache, weigh)


def build_of(*command):
    version = subprocess.run([*command, "--version"], capture_output=True, text=True, check=True).stdout
    return Build(version.strip().partition("(")[2].removesuffix(")"), command)


def javac_command(name, files, scratch):
    sources = Path(scratch, "sources")
    sources.write_text("\n".join(f'"{path}"' for path in files))
    options = ["-nowarn", "-proc:none", "-encoding", "ISO-8859-1", "-Xmaxerrs", "100000", "-d", scratch]
    return ["javac", *options, "-cp", os.pathsep.join([scratch, *map(str, jars(name))]), f"@{sources}"]


def javac(name):
    with tempfile.TemporaryDirectory() as scratch:
        files = [each for each in sorted(folder_of(name).rglob("*.java")) if "META-INF" not in each.parts]
        return measure(javac_command(name, files, scratch))


@cache
def folder_of(name):
    """Of ant, a copy without the optional tasks whose libraries are missing, which javac would refuse."""
    if name != "ant":
        return locate(name)
    copy = shutil.copytree(locate(name), Path(tempfile.mkdtemp(), name))
    atexit.register(shutil.rmtree, copy.parent)
    while True:
        with tempfile.TemporaryDirectory() as scratch:
            command = javac_command(name, copy.rglob("*.java"), scratch)
            said = subprocess.run(
                command, capture_output=True, text=True, errors="replace", check=False
            ).stderr
        refused = set(re.findall(r"^(.+\.java):\d+: error", said, re.M))
        if not refused:
            return copy
        for path in refused:
            Path(path).unlink()


@contextmanager
def scratch_folders():
    """One for a project, which does not exist yet, and one for its cache."""
    with tempfile.TemporaryDirectory() as scratch:
        yield Path(scratch, "project"), Path(scratch, "cache")


class Table:
    """A method for each row. `builds` has the fastest first."""

    def __init__(self, builds, repeats, history):
        self.builds = builds
        self.fastest = builds[0]
        self.repeats = repeats
        self.history = history
        self.javac = cache(lambda name: median([javac(name) for _ in range(3)]))
        self._edited = cache(self._check_and_edit)

    def cold(self):
        for build, project in [
            (self.fastest, "h2"),
            (self.fastest, "ant"),
            *[(b, "h2") for b in self.builds[1:]],
        ]:
            runs = [self._edited(build)[0]] if project == "h2" else []
            runs += [build.cold("check", project) for _ in range(self.repeats - len(runs))]
            target = "0.75; aim at 0.5" if "compiled" in build.name else "1.2"
            report(
                f"Cold `check`, {project}, {build.name}",
                median(runs).beside(self.javac(project), "javac"),
                target,
            )

    def body(self):
        for build in self.builds:
            cold, again = self._edited(build)
            result = f"{median(again).beside(cold, 'cold')}; the slowest {max(again).seconds:.1f} s"
            report(f"`check` after one body changed, h2, {build.name}", result, "0.1 of cold")

    def _check_and_edit(self, build):
        """The cold check of a copy of h2, and that after each edit."""
        chance, again = Random(4), []
        with scratch_folders() as (root, store):
            shutil.copytree(locate("h2"), root)
            cold = build.run("check", root, store)
            for source in editing.choose_files(root, EDITED_BODIES, chance):
                source.lines[chance.choice(source.statements)] += ' System.setProperty("edited", "");'
                source.path.write_text("\n".join(source.lines), encoding="latin-1")
                again.append(build.run("check", root, store))
        return cold, again

    def commit(self):
        if self.history is None:
            report("`check` after a real commit", "not measured, for want of --history", "0.3 of cold")
            return
        commit, count = self._newest_commit()
        with scratch_folders() as (root, store):
            costs = []
            for revision in (f"{commit}^", commit):
                shutil.rmtree(root, ignore_errors=True)
                with tarfile.open(
                    fileobj=io.BytesIO(self._git("archive", f"{revision}:{HISTORY_FOLDER}"))
                ) as tar:
                    tar.extractall(root, [each for each in tar if each.name.endswith(".java")], filter="data")
                costs.append(self.fastest.run("check", root, store))
        report(
            f"`check` after h2's commit {commit[:9]}, {count} files",
            costs[1].beside(costs[0], "cold"),
            "0.3 of cold",
        )

    def _git(self, *words):
        return subprocess.run(["git", "-C", self.history, *words], capture_output=True, check=True).stdout

    def _newest_commit(self):
        log = self._git("log", "-2000", "--no-merges", "--format=%x00%H", "--name-only", "--", HISTORY_FOLDER)
        for entry in log.decode().split("\0")[1:]:
            commit, *names = entry.split()
            files = [Path(name) for name in names if name.endswith(".java")]
            if 18 <= len(files) <= 22 and len({each.parent for each in files}) >= 5:
                return commit, len(files)
        sys.exit(f"{self.history} has no recent commit of about 20 files under {HISTORY_FOLDER}")

    def summarize(self):
        report("`summarize`, h2", self.fastest.cold("summarize", "h2").beside(self.javac("h2"), "javac"), "2")

    def first(self):
        for state, seconds, target in zip(
            ("cold", "warm"), editing.first_warnings(), (0.15, 0.06), strict=True
        ):
            result = f"{seconds:.1f} s, {seconds / self.javac('h2').seconds:.2f} of javac"
            report(f"First warnings for h2's `Insert.java`, {state}", result, str(target))

    def hover(self):
        editing.hover()

    def edits(self):
        editing.edits(200)

    def memory(self):
        report(
            "Peak memory, h2", f"{self.fastest.cold('check', 'h2', weigh=True).megabytes:.0f} MB", "450 MB"
        )

    def growth(self):
        costs, each_line = {}, {}
        for name in ("lang3", "java.base"):
            costs[name] = self.fastest.cold("check", name, weigh=True)
            each_line[name] = costs[name].seconds / sum(
                each.read_bytes().count(b"\n") for each in java_files(name)
            )
        report("Peak memory, java.base", f"{costs['java.base'].megabytes:.0f} MB", "1,500 MB")
        result = (
            f"{each_line['java.base'] / each_line['lang3']:.2f}: {costs['java.base']} and {costs['lang3']}"
        )
        report("java.base to lang3, time for each line", result, "1.3")

    def generated(self):
        for shape in generated.SHAPES:
            ratio, times = generated.growth(shape)
            report(f"Generated {shape}: 3,000 lines to 1,000", f"{ratio:.1f} ({times})", "3")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--compiled", metavar="PROGRAM")
    parser.add_argument("--pure", metavar="PROGRAM")
    parser.add_argument("--history", metavar="H2_CLONE")
    parser.add_argument("--only", default=",".join(ROWS))
    parser.add_argument("--repeats", type=int, default=1, help="how many cold checks a median is taken of")
    arguments = parser.parse_args()
    if unknown := set(arguments.only.split(",")).difference(ROWS):
        parser.error(f"there is no row called {min(unknown)}")
    builds = [build_of(each) for each in (arguments.compiled, arguments.pure) if each]
    if builds:
        os.environ.pop("PYTHONPATH", None)  # it would put another engine in front of theirs
    if arguments.compiled and "compiled" not in builds[0].name:
        parser.error(f"{arguments.compiled} is not compiled")
    table = Table(
        builds or [build_of(sys.executable, "-m", "aliascope_server")], arguments.repeats, arguments.history
    )
    editing.SERVER[:] = [*table.fastest.command, "serve"]
    protocol.PATIENCE = 600
    print(f"{os.cpu_count()} cores; {table.fastest.name}\n\n| Measure | Result | Target |\n|---|---|---|")
    for row in arguments.only.split(","):
        getattr(table, row)()


if __name__ == "__main__":
    main()
