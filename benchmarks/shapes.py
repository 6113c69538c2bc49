"""Checks shape graphs against heap snapshots from a JVM. Exits with 1 if one is contradicted.

python -m benchmarks.shapes [--random 300] [--verbose]
"""

import argparse
import sys

from aliascope.analyses.contexts.domain import OverBudgetError
from tests.contexts.comparison import FACTS, score_program
from tests.contexts.generator import generate
from tests.contexts.snapshots import PROGRAMS, take_snapshots
from tests.support import analyse

_RANDOM_BUDGET = 200_000


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--random", type=int, default=300, help="generated programs to try as well")
    parser.add_argument("--verbose", action="store_true", help="list the facts that are not exact")
    arguments = parser.parse_args()
    generated = dict(generate(seed) for seed in range(arguments.random))
    snapshots = take_snapshots({**PROGRAMS, **generated})
    print(f"{'':14}{''.join(f'{fact:>18}' for fact in FACTS)}  contradicted")
    written = [score_program(analyse(text).context, name, snapshots) for name, text in PROGRAMS.items()]
    for name, score in zip(PROGRAMS, written, strict=True):
        print_row(name, [score])
    print_row("all", written)
    finished = []
    for name, text in generated.items():
        try:
            finished.append(score_program(analyse(text).context, name, snapshots, limit=_RANDOM_BUDGET))
        except OverBudgetError:
            continue
    if generated:
        print_row("generated", finished)
        print(f"{len(generated) - len(finished)} of {len(generated)} generated programs were over budget")
    faults = [fault for score in written + finished for fault in score.contradictions]
    for line in faults + [what for score in written for what in score.inexact if arguments.verbose]:
        print(line)
    return 1 if faults else 0


def print_row(name, scores):
    counts = [(sum(s.exact[fact] for s in scores), sum(s.total[fact] for s in scores)) for fact in FACTS]
    cells = "".join(f"{f'{exact}/{total} {exact / max(total, 1):4.0%}':>18}" for exact, total in counts)
    print(f"{name:14}{cells}{sum(len(score.contradictions) for score in scores):14}")


if __name__ == "__main__":
    sys.exit(main())
