"""Holds what the analysis says of generated programs against what the JVM saw them do."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from aliascope.ir.program import Limits
from tests.oracle.jvm import run_java
from tests.support import analyse

TRIALS = 18
SETTINGS = {
    "default": Limits(),
    "tight-budgets": Limits(summary_size=8, scc_size=1, method_work=3000),
    **{f"signatures-{k}-{b}": Limits(k, b, signatures_only=True) for k, b in ((1, 0), (2, 2), (3, 5))},
}
"""Each makes the analysis take other paths: full summaries, coarsened ones, or effect signatures alone."""
_DRIVER = ("Observer.java", "Snapshot.java", "World.java")


@dataclass
class Observations:
    methods: dict = field(default_factory=dict)
    """For each `class.name`, the words that `Observer` printed."""
    sites: dict = field(default_factory=lambda: defaultdict(set))
    """For each program and `line:column`: `made`, and perhaps `outlived`."""


@dataclass
class Comparison:
    faults: list = field(default_factory=list)
    """The answers that a run refuted, and any problem that the analysis had."""
    counts: Counter = field(default_factory=Counter)


def observe(programs):
    sources = {name: Path(__file__).with_name(name).read_text(encoding="utf-8") for name in _DRIVER}
    sources |= {f"{program.name}.java": program.instrumented for program in programs}
    observations = Observations()
    for line in run_java(sources, "Observer", [str(TRIALS), *[it.name for it in programs]]).splitlines():
        kind, subject, *words = line.split()
        if kind == "method":
            observations.methods[subject] = set(words)
        else:
            observations.sites[subject, words[0]].add(kind)
    return observations


def compare(programs, observations, setting="default"):
    comparison = Comparison()
    for program in programs:
        analysed = analyse(program.source)
        engine = analysed.program
        engine.settings = replace(engine.settings, limits=SETTINGS[setting])
        for report in analysed.workspace.methods(analysed.path()):
            _compare_method(report, observations, comparison)
            _compare_allocations(program, report, observations, comparison)
        comparison.faults += [f"{program.name}: {it.message}" for it in analysed.workspace.problems()]
    return comparison


def _compare_method(report, observations, comparison):
    name = report.id.partition("(")[0]
    seen = observations.methods.get(name)
    if seen is None or report.kind != "method":
        return
    counts = comparison.counts
    counts.update(["methods", report.purity])
    counts["returned"] += "returned" in seen
    if "changed" not in seen:
        counts.update(["unchanged", f"unchanged {report.purity}"])
    elif report.purity == "pure":
        comparison.faults.append(f"{name} is called pure, but changed an older object")
    elif report.purity == "conditional" and "changed-tame" in seen:
        comparison.faults.append(f"{name} is called conditional, but made a change with harmless functions")
    for position, parameter in enumerate(it for it in report.parameters if it.name != "this"):
        counts["read-only"] += parameter.read_only
        if parameter.read_only and f"changed-{position}" in seen:
            comparison.faults.append(f"{name}: `{parameter.name}` is called read-only, but was changed")


def _compare_allocations(program, report, observations, comparison):
    for allocation in report.allocations:
        site = "{}:{}".format(*allocation.location.start)
        seen = observations.sites.get((program.name, site))
        if not seen:
            continue
        comparison.counts["allocations"] += 1
        if "outlived" not in seen:
            comparison.counts.update(["died", f"died {allocation.escape}"])
        elif allocation.escape == "captured":
            comparison.faults.append(f"{program.name}:{site} is called captured, but outlived a call")
