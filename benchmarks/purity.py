"""The shares of pure, conditional, impure and unknown methods in real projects.

    python benchmarks/purity.py [--causes N] [NAME_OR_FOLDER ...]

Methods and constructors with a body count; lambdas and initializers do not. Exits with 1 if a project
has 15% or more unknown, or 1% or more over budget.
"""

import argparse
import sys
from collections import Counter

import corpus

from aliascope.workspace import Options, Severity, Workspace

PROJECTS = ("lang3", "collections4", "io", "guava", "h2")
VERDICTS = ("pure", "conditional", "impure", "unknown")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("projects", nargs="*", default=PROJECTS)
    parser.add_argument("--causes", type=int, default=0, metavar="N", help="list the commonest causes")
    arguments = parser.parse_args()
    print(f"| Project | Methods | {' | '.join(map(str.capitalize, VERDICTS))} | Over budget |")
    print("|---" * 7 + "|")
    meets_targets = True
    for name in arguments.projects:
        reports, over_budget = analyse(name)
        counts = Counter(report.purity for report in reports)
        shares = " | ".join(f"{counts[verdict] / len(reports):.1%}" for verdict in VERDICTS)
        print(f"| {name} | {len(reports):,} | {shares} | {over_budget:.2%} |", flush=True)
        meets_targets &= counts["unknown"] < 0.15 * len(reports) and over_budget < 0.01
        for verdict in ("unknown", "impure"):
            causes = Counter(cause_of(report) for report in reports if report.purity == verdict)
            for cause, count in causes.most_common(arguments.causes):
                print(f"    {count:5} {verdict}: {cause}")
    return 0 if meets_targets else 1


def analyse(name):
    """The project's method reports, and the share of its bodies that ran over budget."""
    workspace = Workspace(Options(classpath=tuple(corpus.jars(name)), use_cache=False))
    files = corpus.java_files(name)
    stats = workspace.check(files, Severity.HINT).stats
    reports = [it for file in files for it in workspace.methods(file) if it.kind in ("method", "constructor")]
    return reports, stats.methods_over_budget / stats.methods


def cause_of(report):
    """The end of the chain of calls that shows the verdict."""
    if not report.witness:
        return report.description
    place, message = report.witness[-1]
    return f"{place.path.name}:{place.start.line} {message}"


if __name__ == "__main__":
    sys.exit(main())
