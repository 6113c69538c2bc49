"""Holds the verdicts on source against the signatures of the same code's class files."""

from collections import Counter

from aliascope.analyses.heap.from_signature import summary_of
from aliascope.analyses.heap.summary import DOUBTFUL, PARAMETER
from aliascope.ir.instructions import method_of

PURE, WRITES, NEITHER = "pure", "a proven write", "neither"


def compiled_verdict(method_id, libraries):
    """A constructor may change its own object. What it changes behind that may or may not be new."""
    summary = summary_of(libraries.signature(method_id))
    own = set()
    if method_of(method_id).name == "<init>":
        own = {write for write in summary.writes if write.node[:2] == (PARAMETER, "0")}
    if any(write.grade != DOUBTFUL for write in summary.writes - own):
        return WRITES
    is_pure = all(write in own and not write.node.path for write in summary.writes)
    return PURE if is_pure and not summary.effects and not summary.deferred else NEITHER


def compare(reports, libraries):
    """How often each pair of verdicts (source, class file) came up, and the methods on which they clash."""
    pairs, clashes = Counter(), []
    for report in reports:
        if report.kind in ("method", "constructor") and libraries.program.body(report.id) is not None:
            source = PURE if report.purity == "pure" else WRITES if report.writes else NEITHER
            compiled = compiled_verdict(report.id, libraries)
            pairs[source, compiled] += 1
            if {source, compiled} == {PURE, WRITES}:
                clashes.append(f"{report.id} {report.description}, but its class file gives {compiled}")
    return pairs, clashes
