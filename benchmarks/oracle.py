"""Checks purity and escape against a running JVM. Exits with 1 if a run refutes an answer.

python -m benchmarks.oracle [--methods 5000] [--seed 0] [--settings NAME ...] [--break] [--show SEED]
"""

import argparse
import sys

from tests.oracle.breakages import BREAKAGES
from tests.oracle.comparison import SETTINGS, compare, observe
from tests.oracle.generator import METHODS_PER_PROGRAM, generate


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--methods", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0, help="of the first program")
    parser.add_argument("--settings", nargs="+", choices=SETTINGS, default=list(SETTINGS))
    parser.add_argument("--break", action="store_true", dest="breaks", help="also with deliberate faults")
    parser.add_argument("--show", type=int, metavar="SEED", help="print that program and stop")
    arguments = parser.parse_args()
    if arguments.show is not None:
        print(generate(arguments.show).source)
        return 0
    count = -(-arguments.methods // METHODS_PER_PROGRAM)
    programs = [generate(seed) for seed in range(arguments.seed, arguments.seed + count)]
    observations = observe(programs)
    verdicts = [report(name, compare(programs, observations, name)) for name in arguments.settings]
    for name in BREAKAGES if arguments.breaks else ():
        with BREAKAGES[name]():
            print(f"broken so that {name}: {len(compare(programs, observations).faults)} answers refuted")
    return 0 if all(verdicts) else 1


def report(title, comparison):
    counts = comparison.counts

    def share(part, whole):
        return f"{counts[part]} of {counts[whole]} ({counts[part] / max(counts[whole], 1):.1%})"

    print(f"{title}: {len(comparison.faults)} answers refuted")
    print(
        "  verdicts: "
        + ", ".join(f"{counts[it]} {it}" for it in ("pure", "conditional", "impure", "unknown"))
    )
    print(f"  methods that returned normally at least once: {share('returned', 'methods')}")
    print(f"  methods that changed nothing and are proven pure: {share('unchanged pure', 'unchanged')}")
    print(f"  allocations that outlived no call and are proven captured: {share('died captured', 'died')}")
    print(f"  {counts['allocations']} allocations ran; {counts['read-only']} parameters are called read-only")
    for fault in comparison.faults:
        print(f"  {fault}")
    sys.stdout.flush()
    return not comparison.faults


if __name__ == "__main__":
    sys.exit(main())
