"""Shows how the findings on real projects differ between two commits.

    python -m benchmarks.findings_diff OLD [NEW] [--projects lang3,h2] [--min-severity information]

Without NEW, the working tree is the second. Both run with this environment's dependencies.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.corpus import NAMES, locate

ROOT = Path(__file__).resolve().parent.parent


def checkout(revision, folder):
    if revision is None:
        return ROOT
    archive = subprocess.run(
        ["git", "archive", revision, "analysis", "server"], cwd=ROOT, capture_output=True
    )
    if archive.returncode:
        sys.exit(archive.stderr.decode(errors="replace"))
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(folder, filter="data")
    return folder


def findings(tree, project, severity):
    """The message of each finding, by its place and rule."""
    command = [sys.executable, "-m", "aliascope_server", "check", ".", "--format", "json", "--no-cache"]
    path = os.pathsep.join(str(tree / package) for package in ("analysis", "server"))
    done = subprocess.run(
        [*command, "--min-severity", severity],
        cwd=locate(project),
        env={**os.environ, "PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    if done.returncode > 1 or not done.stdout:
        sys.exit(done.stderr)
    found = json.loads(done.stdout)["findings"]
    return {(each["path"], each["line"], each["column"], each["rule"]): each["message"] for each in found}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old")
    parser.add_argument("new", nargs="?")
    parser.add_argument("--projects", default=",".join(NAMES))
    parser.add_argument("--min-severity", default="information")
    arguments = parser.parse_args()
    tally = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        trees = [checkout(arguments.old, Path(scratch, "old")), checkout(arguments.new, Path(scratch, "new"))]
        for project in arguments.projects.split(","):
            old, new = (findings(tree, project, arguments.min_severity) for tree in trees)
            for key in sorted(old.keys() | new.keys()):
                if old.get(key) != new.get(key):
                    sign = "+" if key not in old else "-" if key not in new else "~"
                    tally[key[3], sign] += 1
                    print(f"{sign} {project} {key[0]}:{key[1]} {key[3]}: {new.get(key) or old[key]}")
    for rule in sorted({rule for rule, _ in tally}):
        print(f"{rule}: {tally[rule, '+']} new, {tally[rule, '-']} gone, {tally[rule, '~']} reworded")
    if not tally:
        print("No finding differs.")


if __name__ == "__main__":
    main()
