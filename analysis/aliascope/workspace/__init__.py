"""Projects, dependency tracking, scheduling and caches, behind one facade: `Workspace`."""

from aliascope.rules.severity import Severity
from aliascope.workspace.errors import AliascopeError, Cancelled
from aliascope.workspace.facade import Options, Workspace, rule_pages, write_signatures
from aliascope.workspace.memory import young_collections_only
from aliascope.workspace.results import (
    AliasReport,
    AllocationReport,
    CallReport,
    CheckReport,
    Diagnostic,
    Edit,
    Fix,
    Graph,
    GraphEdge,
    GraphNode,
    Location,
    MethodReport,
    Note,
    ParameterReport,
    Position,
    Problem,
    Progress,
    RulePage,
    Stats,
    Verdict,
)
from aliascope.workspace.storage.cache import cache_folder

__all__ = [
    "AliasReport",
    "AliascopeError",
    "AllocationReport",
    "CallReport",
    "Cancelled",
    "CheckReport",
    "Diagnostic",
    "Edit",
    "Fix",
    "Graph",
    "GraphEdge",
    "GraphNode",
    "Location",
    "MethodReport",
    "Note",
    "Options",
    "ParameterReport",
    "Position",
    "Problem",
    "Progress",
    "RulePage",
    "Severity",
    "Stats",
    "Verdict",
    "Workspace",
    "cache_folder",
    "rule_pages",
    "write_signatures",
    "young_collections_only",
]
