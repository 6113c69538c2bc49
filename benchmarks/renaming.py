"""Renames every class, method and field of real projects at random. Exits with 1 if an answer changes.

python -m benchmarks.renaming [lang3 h2] [--seed 0] [--findings-only] [--keep FOLDER]

A project is a name of the corpus, or a folder that compiles with nothing but the JDK.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

from aliascope.workspace import young_collections_only
from benchmarks.corpus import jars, locate
from tests.renaming.comparison import compare, rename


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("projects", nargs="*", default=["lang3", "h2"])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--findings-only", action="store_true", help="do not compare purity and escape")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the renamed copies")
    arguments = parser.parse_args()
    status = 0
    for project in arguments.projects:
        source, classpath = locate(project), jars(project)
        with tempfile.TemporaryDirectory() as scratch:
            target = (arguments.keep or Path(scratch)).resolve() / Path(project).name
            renamed = rename(source, target, arguments.seed, classpath)
            if arguments.keep:
                lines = [f"{old}\t{new}\n" for old, new in renamed.names.items()]
                target.with_name(f"{target.name}-names.tsv").write_text("".join(lines), encoding="utf-8")
            before, differences = compare(source, renamed, classpath, not arguments.findings_only)
        kinds = Counter(what.partition(" ")[0] for _, _, what in before.elements())
        print(f"{project}: {len(renamed.names)} names replaced; {len(differences)} answers differ")
        print("  compared:", ", ".join(f"{count} {kind}s" for kind, count in kinds.items()))
        print("".join(f"  {line}\n" for line in differences), end="", flush=True)
        status |= bool(differences)
    return status


if __name__ == "__main__":
    with young_collections_only():
        sys.exit(main())
