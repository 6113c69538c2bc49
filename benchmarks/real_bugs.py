"""Runs Aliascope and its peers on the releases before and after the fixes of real bugs.

    python -m benchmarks.real_bugs [--tools aliascope,spotbugs,errorprone,pmd] [--only TEXT] [--show]

The bugs are in real_bugs.tsv. A tool finds one if its methods have more findings of a fitting rule before the
fix than after it. Exits with 1 if Aliascope finds under 60%, or under twice as many as the best peer.
"""

import argparse
import sys
from collections import Counter

from aliascope.workspace import Options, Workspace, young_collections_only
from benchmarks import real_bug_peers
from benchmarks.releases import bugs, prepare


def aliascope(releases):
    for release in releases:
        workspace = Workspace(Options(tuple(release.needed_jars), jobs=1, use_cache=False))
        report = workspace.check(release.files)
        if report.stats.internal_errors:
            print(f"{release.coordinates}: {report.problems}", file=sys.stderr)
        yield [(each.location.path, each.location.start.line, each.rule) for each in report.diagnostics]


TOOLS = {
    each.__name__: each
    for each in (aliascope, real_bug_peers.spotbugs, real_bug_peers.errorprone, real_bug_peers.pmd)
}


def outcome(tool, bug, findings):
    """The word for the table, and the rules of the other findings that the fix ends."""
    if None in findings:
        return "not run", []
    before, after = (
        Counter(rule for path, line, rule in found if release.covers(path, line))
        for release, found in zip(bug.releases, findings, strict=True)
    )
    fitting = {bug.rule} if tool == "aliascope" else real_bug_peers.FITTING.get(bug.rule, set())
    others = sorted((before - after).keys() - fitting)
    if not fitting.isdisjoint(before - after):
        return "found", others
    return ("-" if fitting.isdisjoint(before) else "both"), others


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--tools", default=",".join(TOOLS))
    parser.add_argument("--only", default="", help="the bugs whose report or rule contains this text")
    parser.add_argument("--show", action="store_true", help="print the other findings that a fix ends")
    arguments = parser.parse_args()
    chosen = [bug for bug in bugs() if arguments.only in f"{bug.report} {bug.rule}"]
    releases = [release for bug in chosen for release in bug.releases]
    prepare(releases)
    tools, outcomes = arguments.tools.split(","), {}
    for tool in tools:
        findings = iter(TOOLS[tool](releases))
        for bug in chosen:
            outcomes[tool, bug.report], others = outcome(tool, bug, [next(findings), next(findings)])
            if arguments.show and others:
                print(f"{bug.report}: {tool} also stops reporting {', '.join(others)}")

    def count(tool, among):
        return sum(outcomes[tool, bug.report] == "found" for bug in among)

    print(f"{'':70}", *[f"{tool:>10}" for tool in tools])
    for bug in chosen:
        print(f"{bug.report:45} {bug.rule:24}", *[f"{outcomes[tool, bug.report]:>10}" for tool in tools])
    for title, among in (("whole", [bug for bug in chosen if bug.is_whole]), ("all", chosen)):
        print(f"{f'found, of {title} {len(among)}':70}", *[f"{count(tool, among):>10}" for tool in tools])
    best_peer = max([count(tool, chosen) for tool in tools if tool != "aliascope"], default=0)
    return int("aliascope" in tools and count("aliascope", chosen) < max(0.6 * len(chosen), 2 * best_peer))


if __name__ == "__main__":
    with young_collections_only():
        sys.exit(main())
