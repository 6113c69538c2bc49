"""Runs Aliascope and its peers on the releases before and after the fixes of real bugs.

    python -m benchmarks.real_bugs [--tools aliascope,spotbugs,errorprone,pmd] [--only REGEX] [--show]

The bugs are in real_bugs.tsv. A tool finds one if its methods have more findings of a fitting rule before the
fix than after it; `both` marks one that it reports in both releases.
Exits with 1 if Aliascope finds under 60%, or under twice as many as the best peer.
"""

import argparse
import gc
import re
import sys
from collections import Counter

from aliascope.rules.catalog import RULES
from aliascope.workspace import Options, Workspace, young_collections_only
from benchmarks import real_bug_peers
from benchmarks.releases import bugs, prepare


def aliascope(releases):
    """With only the bug's own rule on, which saves most of the time."""
    for before, after in zip(releases[::2], releases[1::2], strict=True):
        found = _check(before)
        yield found
        yield _check(after) if found else []


def _check(release):
    gc.collect()  # of the last release's workspace
    settings = {"severities": {rule.name: "off" for rule in RULES if rule.name != release.rule}}
    workspace = Workspace(Options(tuple(release.needed_jars), jobs=1, use_cache=False, overrides=settings))
    report = workspace.check(release.files)
    if report.stats.internal_errors:
        print(f"{release.coordinates}: {report.problems}", file=sys.stderr)
    return [(each.location.path, each.location.start.line, each.rule) for each in report.diagnostics]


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
    parser.add_argument("--only", default="", help="the bugs whose report or rule matches")
    parser.add_argument("--show", action="store_true", help="print the other findings that a fix ends")
    arguments = parser.parse_args()
    chosen = [bug for bug in bugs() if re.search(arguments.only, f"{bug.report} {bug.rule}")]
    releases = [release for bug in chosen for release in bug.releases]
    prepare(releases)
    tools, outcomes = arguments.tools.split(","), {}
    results = {tool: iter(TOOLS[tool](releases)) for tool in tools}
    print(f"{'':70}", *[f"{tool:>10}" for tool in tools])
    for bug in chosen:
        for tool, findings in results.items():
            outcomes[tool, bug.report], others = outcome(tool, bug, [next(findings), next(findings)])
            if arguments.show and others:
                print(f"    below, {tool} also stops reporting {', '.join(others)}")
        words = [f"{outcomes[tool, bug.report]:>10}" for tool in tools]
        print(f"{bug.report:45} {bug.rule:24}", *words, flush=True)

    def count(tool, among):
        return sum(outcomes[tool, bug.report] == "found" for bug in among)

    for title, among in (("whole", [bug for bug in chosen if bug.is_whole]), ("all", chosen)):
        print(f"{f'found, of {title} {len(among)}':70}", *[f"{count(tool, among):>10}" for tool in tools])
    best_peer = max([count(tool, chosen) for tool in tools if tool != "aliascope"], default=0)
    return int("aliascope" in tools and count("aliascope", chosen) < max(0.6 * len(chosen), 2 * best_peer))


if __name__ == "__main__":
    with young_collections_only():
        sys.exit(main())
