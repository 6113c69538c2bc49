"""Applies fixes to a copy of a real project, and compares javac's errors before and after.

    python benchmarks/fixes.py [--all] [--keep FOLDER] NAME...
    python benchmarks/fixes.py --leaks 10 100

Without `--all` it runs `aliascope check --fix`. With it, the first fix of every finding is applied, safe or
not and hints included, with no second analysis to weed out bad ones. A new error gives status 1.
`--leaks` instead times the fixing of one method with so many leaks.
"""

from __future__ import annotations

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import corpus

from aliascope.frontend.syntax import decode
from aliascope.workspace import Edit, Options, Severity, Workspace, young_collections_only
from aliascope.workspace.fixing import edited


def javac_errors(name: str, folder: Path) -> Counter[tuple[str, str]]:
    """By file and message. javac is told to go on to flow analysis despite missing libraries."""
    files = [str(path) for path in sorted(folder.rglob("*.java")) if path.name != "module-info.java"]
    with tempfile.TemporaryDirectory() as classes:
        flags = ["-d", classes, "-encoding", "ISO-8859-1", "-proc:none", "-nowarn", "-Xmaxerrs", "100000"]
        flags += ["-XDshould-stop.ifError=FLOW", "-cp", ":".join(map(str, [classes, *corpus.jars(name)]))]
        done = subprocess.run(["javac", *flags, *files], capture_output=True, text=True, errors="replace")
    if done.returncode > 1:
        raise SystemExit(done.stderr[-2000:])
    return Counter(re.findall(r"(?m)^(.+\.java):\d+: error: (.*)", done.stderr))


def fix_safely(folder: Path) -> str:
    workspace = Workspace(Options(use_cache=False))
    start = time.process_time()
    before = Counter(each.rule for each in workspace.check([folder]).diagnostics)
    checked = time.process_time()
    fixed, problems = workspace.apply_fixes([folder], Severity.INFORMATION)
    print(f"CPU: {checked - start:.0f} s to check, {time.process_time() - checked:.0f} s to fix", flush=True)
    after = Counter(each.rule for each in workspace.check([folder]).diagnostics)
    return f"{len(fixed)} files; gone {dict(before - after)}; new {dict(after - before)}; refused {problems}"


def fix_all(folder: Path) -> str:
    """At most one fix for each method, so that edits cannot collide."""
    workspace = Workspace(Options(use_cache=False))
    titles: Counter[str] = Counter()
    edits: dict[Path, set[Edit]] = {}
    methods: set[str] = set()
    for finding in workspace.check([folder], Severity.HINT).diagnostics:
        method = finding.method.partition("#")[0]
        if finding.rule in ("impure-method", "escaping-allocation") or method in methods:
            continue
        fix = workspace.fixes(finding)[0]
        titles[fix.title.partition(" to ")[0]] += 1
        methods.add(method)
        edits.setdefault(finding.location.path, set()).update(fix.edits)
    for path, found in edits.items():
        decoded = decode(path.read_bytes())
        path.write_bytes(decoded.encode(edited(decoded.text, found)))
    return f"{len(edits)} files; {dict(titles.most_common())}"


def time_leaks(count: int) -> float:
    """The CPU seconds of `check --fix`, after another file has loaded the libraries."""
    leaks = "".join(
        f"InputStream in{each} = new FileInputStream(name);\nsum += in{each}.read();\n"
        for each in range(count)
    )
    with tempfile.TemporaryDirectory() as scratch:
        workspace, seconds = Workspace(Options(use_cache=False)), 0.0
        paths = [Path(scratch).resolve() / f"{name}.java" for name in ("First", "Timed")]
        for path in paths:
            method = f"int read(String name, int sum) throws IOException {{\n{leaks}return sum;\n}}"
            path.write_text(f"import java.io.*;\nclass {path.stem} {{\n{method}\n}}\n")
        for path in paths:
            start = time.process_time()
            workspace.apply_fixes([path], Severity.INFORMATION)
            if workspace.check([path]).diagnostics:
                raise SystemExit(f"some of {count} leaks were not fixed")
            seconds = time.process_time() - start
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--leaks", nargs="+", type=int, default=[], metavar="COUNT")
    parser.add_argument("--all", action="store_true")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the fixed copies")
    arguments = parser.parse_args()
    status = 0
    for count in arguments.leaks:
        print(f"{count} leaks in one method: {time_leaks(count):.2f} CPU s")
    for name in arguments.names:
        with tempfile.TemporaryDirectory() as scratch:
            folder = (arguments.keep or Path(scratch)).resolve() / Path(name).name
            shutil.copytree(corpus.locate(name), folder)
            before = javac_errors(name, folder)
            print(f"{name}: {fix_all(folder) if arguments.all else fix_safely(folder)}")
            new = javac_errors(name, folder) - before
        print(f"{name}: javac had {before.total()} errors before, and has {new.total()} new ones")
        for file, message in new:
            print(f"  {file}: {message}")
            status = 1
    return status


if __name__ == "__main__":
    with young_collections_only():
        sys.exit(main())
