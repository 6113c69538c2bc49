"""Turns the top-down analysis's heuristics on one at a time, as in Figures 3 and 4 of its paper.

python -m benchmarks.heuristics [--work N] [--methods] [PROGRAM ...]
"""

import argparse
import time

from aliascope.analyses.contexts.domain import OverBudgetError
from aliascope.analyses.contexts.solver import Heuristics
from tests.contexts.comparison import watch_everything
from tests.contexts.snapshots import PROGRAMS
from tests.support import analyse

STEPS = {
    "none": Heuristics(False, False, False),
    "+ entry and exit": Heuristics(True, False, False),
    "+ target groups": Heuristics(True, True, False),
    "+ call paths": Heuristics(True, True, True),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("programs", nargs="*", metavar="PROGRAM", help=f"of {', '.join(PROGRAMS)}")
    parser.add_argument("--work", type=int, default=1_500_000, help="the budget of each run")
    parser.add_argument("--methods", action="store_true", help="list each method's contexts")
    arguments = parser.parse_args()
    print(f"{'':32}{'CPU s':>7}{'work':>10}{'max set':>9}{'max contexts':>14}{'mean contexts':>15}")
    for name in arguments.programs or PROGRAMS:
        context = analyse(PROGRAMS[name]).context
        watch_everything(context, name)  # so that lowering and summaries are not timed
        for step, heuristics in STEPS.items():
            print(f"{name:14}{step:18}", end="")
            measure(context, name, heuristics, arguments)


def measure(context, name, heuristics, arguments):
    start = time.process_time()
    try:
        run, _ = watch_everything(context, name, heuristics, arguments.work)
    except OverBudgetError:
        print(f"{time.process_time() - start:7.2f}  over budget")
        return
    seconds = time.process_time() - start
    counts = {method: len(table.contexts) for method, table in sorted(run.solver.tables.items())}
    most, mean = max(counts.values()), sum(counts.values()) / len(counts)
    print(f"{seconds:7.2f}{run.budget.spent:10}{run.solver.largest_state:9}{most:14}{mean:15.1f}")
    for method, count in counts.items() if arguments.methods else ():
        print(f"{count:18} {method.partition('(')[0]}")


if __name__ == "__main__":
    main()
