"""Fixes generated programs, and runs them before and after on a JVM. Exits with 1 on a difference.

python -m benchmarks.fixed_programs [--programs 2000] [--seed 0] [--unsafe] [--show SEED]
"""

import argparse
import sys
from collections import Counter

from aliascope.workspace import young_collections_only
from tests.fixes.comparison import compare, fix
from tests.fixes.generator import generate

_BATCH = 250


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--programs", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0, help="of the first program")
    parser.add_argument(
        "--unsafe", action="store_true", help="apply unsafe fixes too, which must compile but may differ"
    )
    parser.add_argument("--show", type=int, metavar="SEED", help="print that program, fixed too, and stop")
    arguments = parser.parse_args()
    if arguments.show is not None:
        program = generate([arguments.show])
        print(*program.values(), *fix(program, arguments.unsafe)[0].values(), sep="\n")
        return 0
    seeds = range(arguments.seed, arguments.seed + arguments.programs)
    fixes, runs, changed, differences = Counter(), Counter(), 0, []
    for start in range(0, len(seeds), _BATCH):
        found = compare(generate(seeds[start : start + _BATCH]), arguments.unsafe)
        fixes += found.fixes
        runs += found.counts
        changed += len(found.texts)
        differences += found.differences
        print(*found.differences, sep="\n", end="\n" * bool(found.differences), flush=True)
    differing = {each.partition(".")[0] for each in differences}
    print(f"{changed} of {len(seeds)} programs were fixed, and {len(differing)} of them behave differently")
    print("fixes:", ", ".join(f"{count} {title}" for title, count in fixes.most_common()))
    print("runs:", ", ".join(f"{count} {outcome}" for outcome, count in runs.most_common()))
    return int(bool(differences) and not arguments.unsafe)


if __name__ == "__main__":
    with young_collections_only():
        sys.exit(main())
