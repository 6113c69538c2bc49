"""Runs a project's own tests, and records writes to older objects in the methods that are called pure.

    python -m benchmarks.pure_calls FOLDER --jars FOLDER [--skip CLASS ...] [--release N] [--verbose]

The project has Maven's layout. The jars are JUnit's standalone console and the project's dependencies.
Its tests are compiled and run, in a temporary folder. Exits with 1 if no stated assumption excuses a write.
"""

import argparse
import re
import shutil
import sys
import tempfile
from pathlib import Path

from aliascope.workspace import Options, Workspace
from benchmarks.agent import compile_java, run_watched
from benchmarks.agent.assumptions import FAULT, JDK_CACHE, assumption_of

_OPENED = [f"--add-opens=java.base/java.{name}=ALL-UNNAMED" for name in ("lang", "lang.reflect", "util")]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("project", type=Path, metavar="FOLDER")
    parser.add_argument("--jars", type=Path, nargs="+", required=True, metavar="FOLDER")
    parser.add_argument("--skip", nargs="+", default=[], metavar="CLASS", help="test classes, by simple name")
    parser.add_argument("--encoding", default="UTF-8", help="of the sources")
    parser.add_argument("--release", default="8", metavar="N", help="the Java version to compile for")
    parser.add_argument("--work", type=Path, metavar="FOLDER", help="keep the classes and the report here")
    parser.add_argument("--verbose", action="store_true", help="also list what an assumption excuses")
    arguments = parser.parse_args()
    sources = sorted((arguments.project.resolve() / "src/main/java").rglob("*.java"))
    jars = sorted(jar.resolve() for folder in arguments.jars for jar in folder.glob("*.jar"))
    if not sources or not any("console-standalone" in jar.name for jar in jars):
        raise SystemExit("this needs sources in src/main/java, and junit-platform-console-standalone's jar")
    workspace = Workspace(Options(use_cache=False))
    reports = [
        it for path in sources for it in workspace.methods(path) if it.kind in ("method", "constructor")
    ]
    claims = [report.id for report in reports if report.purity == "pure"]
    with tempfile.TemporaryDirectory(prefix="aliascope-agent-") as temporary:
        run = run_tests(claims, sources, jars, (arguments.work or Path(temporary)).resolve(), arguments)
    print(*re.findall(r"\d+ tests (?:successful|failed)", run.output), sep=", ")
    print(f"{len(run.ran)} of the {len(claims)} pure methods and constructors ran")
    for failure in run.uninstrumented:
        print(f"not instrumented: {failure}")
    program = workspace._engines.context_of(sources[0]).program
    faults = print_refutations(run.refutations, program, arguments.verbose)
    return 1 if faults or not run.ran else 0


def run_tests(claims, sources, jars, work, arguments):
    tests, options = (
        arguments.project / "src/test",
        ["-encoding", arguments.encoding, "--release", arguments.release],
    )
    if not any((work / "classes").rglob("*.class")):
        compile_java([*sources, *sorted((tests / "java").rglob("*.java"))], work / "classes", jars, options)
    resources = work / "src/test/resources"  # some tests open them by this relative path
    if (tests / "resources").is_dir():
        shutil.copytree(tests / "resources", resources, dirs_exist_ok=True)
    launch = [*_OPENED, "org.junit.platform.console.ConsoleLauncher", "--details=summary"]
    launch += ["--scan-classpath", work / "classes", "--include-classname", ".*Test"]
    launch += [f"--exclude-classname=.*\\.{name}" for name in arguments.skip]
    return run_watched(claims, [work / "classes", resources, *jars], launch, work, directory=work)


def print_refutations(refutations, program, is_verbose):
    """Prints the methods under each assumption, and returns how many are under none."""
    found = {FAULT: {}}
    for refutation in sorted(refutations, key=lambda each: (len(each.frames), each)):
        methods = found.setdefault(assumption_of(refutation, program), {})
        methods.setdefault(refutation.frames[0].method, refutation)
    print(f"{len({each.frames[0].method for each in refutations})} of them wrote to an older object")
    for assumption, methods in sorted(found.items()):
        print(f"{len(methods):5} {assumption}")
        if assumption == FAULT or (is_verbose and assumption != JDK_CACHE):
            for _, (field, frames) in sorted(methods.items()):
                path = [f"{'.'.join(it.method.partition('(')[0].split('.')[-2:])}:{it.line}" for it in frames]
                print(f"        {' > '.join(path)} writes {field}")
    return len(found[FAULT])


if __name__ == "__main__":
    sys.exit(main())
