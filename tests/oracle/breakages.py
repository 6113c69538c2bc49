"""Deliberate faults in the analysis, to show that the oracle notices them.

Each is a context manager. They patch Python classes, so they need the build that is not compiled.
"""

from unittest.mock import patch

from aliascope.analyses.heap.graph import PointsToGraph
from aliascope.analyses.heap.solution import Solution

BREAKAGES = {
    "a store adds no edge": lambda: patch.object(PointsToGraph, "store", lambda *_: None),
    "a view hides its collection": lambda: patch.object(PointsToGraph, "_behind", lambda *_: []),
    "a throw goes nowhere": lambda: patch.object(Solution, "_throw", lambda *_: None),
}
