"""Edits a copy of a real project on disk, and holds each check from the cache to one without it.

    python -m benchmarks.restarts [--project io] [--rounds 10] [--edits 20] [--seed 0]

Each round makes up to so many edits, of the kinds in `exactness`, and of one more that changes what a method
does to its arguments. Then it checks the project in a new process, with hints and fixes. Every other round
changes bodies alone.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random

from benchmarks.corpus import locate
from benchmarks.exactness import KINDS, edited, overrider

IN_BODIES = ("write", "call", "recursion", "drop", "argument", "argument", "undo")
TAKER = re.compile(
    r"^    \w.*\(.*?\b(List|Set|Map|Collection|\w*Stream|Reader|Writer)(?:<.*?>)? (\w+).*\{\r?$", re.M
)


def with_changed_argument(text, random):
    places = list(TAKER.finditer(text))
    if not places:
        return None
    at = random.choice(places)
    method = "clear" if at[1] in ("List", "Set", "Map", "Collection") else "close"
    return f"{text[: at.end()]} {at[2]}.{method}();{text[at.end() :]}"


def edit(kind, originals, random):
    """Returns whether the file that it chose has a place for the edit."""
    path = random.choice(sorted(originals))
    text = path.read_text(encoding="latin-1")
    if kind == "undo":
        changed = [
            each for each in sorted(originals) if each.read_text(encoding="latin-1") != originals[each]
        ]
        path = random.choice(changed or [path])
        path.with_name(f"Sub{path.name}").unlink(missing_ok=True)
        text = originals[path]
    elif kind == "overrider":
        path, text = path.with_name(f"Sub{path.name}"), overrider(text, random)
    else:
        text = with_changed_argument(text, random) if kind == "argument" else edited(kind, text, random)
    if text is not None:
        path.write_text(text, encoding="latin-1")
    return text is not None


def check(root, cache, least, *options):
    command = [sys.executable, "-m", "aliascope_server", "check", root, "--format", "json", *options]
    environment = {**os.environ, "ALIASCOPE_CACHE": str(cache)}
    done = subprocess.run(
        [*command, "--min-severity", least], capture_output=True, env=environment, check=False
    )
    if done.returncode not in (0, 1):
        sys.exit(done.stderr.decode(errors="replace"))
    return done.stdout, done.stderr


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--project", default="io")
    parser.add_argument("--rounds", type=int, default=10)
    parser.add_argument("--edits", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--min-severity", default="hint")
    parser.add_argument("--jobs", default="2")
    arguments = parser.parse_args()
    random, differences, made = Random(arguments.seed), 0, 0
    with tempfile.TemporaryDirectory() as scratch:
        root = shutil.copytree(locate(arguments.project), Path(scratch, "project"))
        originals = {path: path.read_text(encoding="latin-1") for path in root.rglob("*.java")}
        options = (Path(scratch, "cache"), arguments.min_severity, "--jobs", arguments.jobs)
        check(root, *options)
        for number in range(1, arguments.rounds + 1):
            kinds = IN_BODIES if number % 2 else (*KINDS.split(), "argument")
            made += sum(edit(random.choice(kinds), originals, random) for _ in range(arguments.edits))
            is_same = check(root, *options) == check(root, *options, "--no-cache")
            differences += not is_same
            print(f"round {number}: {'the same' if is_same else 'THE OUTPUT DIFFERS'}", flush=True)
    print(f"{made} edits in {arguments.rounds} rounds, {differences} differences")
    return bool(differences)


if __name__ == "__main__":
    sys.exit(main())
