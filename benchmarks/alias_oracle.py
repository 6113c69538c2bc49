"""Checks alias hovers and `concurrent-modification` against a running JVM.

    python -m benchmarks.alias_oracle [--methods 5000] [--loops 2000] [--seed 0] [--show]

Exits with 1 if a run refutes an alias, or if under 95% of the methods that threw were reported.
"""

import argparse
import sys

from tests.oracle import aliasing, iterating


def share(part, whole):
    return f"{part} of {whole} ({part / max(whole, 1):.1%})"


def check_aliases(seeds):
    observations = aliasing.observe(seeds)
    hidden = [seed for seed in seeds if aliasing.has_hidden_code(seed)]
    groups = {"plain": [seed for seed in seeds if seed not in hidden], "with hidden code": hidden}
    verdicts = [report(title, *aliasing.compare(group, observations)) for title, group in groups.items()]
    return all(verdicts)


def report(title, faults, counts):
    print(f"{title}: {counts['methods']} methods, of which {counts['reached']} reached their probe")
    for answer in ("must", "distinct"):
        proven = share(counts[answer], counts[f"seen {answer}"])
        print(f"  pairs called {answer}, of those that always were: {proven}")
    print(f"  pairs called may: {counts['may']}")
    print(f"  refuted: {len(faults)}", *faults[:20], sep="\n    ")
    return not faults


def check_loops(seeds, shows):
    differences, counts = iterating.compare(seeds, iterating.observe(seeds))
    found, threw = counts["found"], counts["found"] + counts["missed"]
    print(f"{counts.total()} loops")
    print(f"  reported, of those that threw: {share(found, threw)}")
    print(f"  never threw, of those reported: {share(counts['unconfirmed'], found + counts['unconfirmed'])}")
    for kind, seed, line in differences if shows else ():
        print(f"    {kind}:", iterating.generate(seed).split("\n")[line - 1].partition("alias = ")[2])
    return found >= 0.95 * threw


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--methods", type=int, default=5000, help="with an alias probe")
    parser.add_argument("--loops", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0, help="of the first program")
    parser.add_argument("--show", action="store_true", help="print the loops that are missed or never threw")
    arguments = parser.parse_args()

    def seeds(count, module):
        return range(arguments.seed, arguments.seed - (-count // module.METHODS_PER_PROGRAM))

    is_sound = not arguments.methods or check_aliases(seeds(arguments.methods, aliasing))
    is_thorough = not arguments.loops or check_loops(seeds(arguments.loops, iterating), arguments.show)
    return 0 if is_sound and is_thorough else 1


if __name__ == "__main__":
    sys.exit(main())
