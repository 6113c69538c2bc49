"""Heap and shape graphs in Graphviz's DOT language, drawn as Sălcianu's thesis does.

Objects that the method makes, and references that it creates, are solid. Those that it finds are dashed.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.workspace import Graph
from aliascope_server.cli.terminal import plain

_NODE_STYLES: Final = {
    "variable": "shape=plaintext",
    "parameter": 'shape=box, style="rounded,dashed,bold"',
    "load": 'shape=box, style="rounded,dashed"',
    "global": "shape=doubleoctagon",
}
_EDGE_STYLES: Final = {"variable": ", color=gray50", "outside": ", style=dashed", "shared": ", style=bold"}
_SOLID: Final = "shape=box, style=rounded"


def dot_lines(graph: Graph) -> Iterator[str]:
    yield "digraph heap {"
    yield f"  graph [label={_label(graph.title, graph.caveat)}, labelloc=t, rankdir=LR, fontname=Helvetica];"
    yield "  node [fontname=Helvetica];"
    yield "  edge [fontname=Helvetica];"
    names = {node.id: f"n{number}" for number, node in enumerate(graph.nodes)}
    for node in graph.nodes:
        style = _NODE_STYLES.get(node.kind, _SOLID) + (", color=firebrick" if "mutated" in node.notes else "")
        yield f"  {names[node.id]} [label={_label(node.label, ', '.join(node.notes))}, {style}];"
    for edge in graph.edges:
        style = _EDGE_STYLES.get(edge.kind, "")
        yield f"  {names[edge.source]} -> {names[edge.target]} [label={_label(edge.label)}{style}];"
    yield "}"


def _label(*lines: str) -> str:
    """Graphviz reads backslash escapes and HTML entities even in a quoted string."""
    escaped = (plain(line).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)
    return '"' + "\\n".join(filter(None, escaped)) + '"'
