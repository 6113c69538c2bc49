"""A summary with its nodes numbered and its parts in a fixed order, ready to be applied at calls."""

from __future__ import annotations

from functools import lru_cache

from aliascope.analyses.heap.summary import (
    COMPARATOR,
    PARAMETER,
    RETAINED,
    ROUTE_RANKS,
    STATIC,
    UNSEEN,
    Node,
    Summary,
)
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import FORWARDING, Field
from aliascope.ir.instructions import Method, Route


class Plan:
    def __init__(self, summary: Summary) -> None:
        self.nodes: list[Node] = sorted(summary.nodes(), key=lambda node: (len(node.path), node))
        numbers = {node: number for number, node in enumerate(self.nodes)}
        self.parameters: list[tuple[int, int]] = [
            (number, int(node.root))
            for number, node in enumerate(self.nodes)
            if node.kind == PARAMETER and not node.path
        ]
        self.constants: list[int] = [
            number
            for number, node in enumerate(self.nodes)
            if node.is_inside or node.kind in (STATIC, UNSEEN)
        ]
        """The nodes that stand for themselves in the caller."""
        self.loads: list[tuple[int, Field, int]] = sorted(
            [(numbers[source], field, numbers[target]) for source, field, target in summary.outside_edges]
        )
        self.stores: list[tuple[int, Field, int]] = sorted(
            [(numbers[source], field, numbers[target]) for source, field, target in summary.inside_edges],
            key=lambda store: (store[1] not in FORWARDING, store),
        )
        self.writes: list[tuple[int, Field, int]] = sorted(
            [(numbers[node], field, grade) for node, field, grade in summary.writes]
        )
        self.escapes: list[tuple[int, Route]] = sorted(
            [(numbers[node], route) for node, route in summary.escapes],
            key=lambda escape: (escape[0], ROUTE_RANKS[escape[1]]),
        )
        self.deferred: list[tuple[int, Method, list[list[int]], int, bool]] = sorted(
            [
                (
                    numbers[call.receiver],
                    call.method,
                    [sorted([numbers[node] for node in argument]) for argument in call.arguments],
                    numbers[call.result],
                    call.is_caught,
                )
                for call in summary.deferred
            ]
        )
        self.returned: list[int] = [numbers[node] for node in summary.returned]
        self.thrown: list[int] = [numbers[node] for node in summary.thrown]
        self.effects: list[EffectKind] = [kind for kind in EffectKind if kind in summary.effects]
        self.is_cyclic: bool = bool(self.deferred) or any(
            target <= source for source, _, target in self.loads
        )
        """Whether one pass over the loads and deferred calls may not be enough."""
        self.is_lazy: bool = bool(self.deferred or self.escapes) or any(
            field in (COMPARATOR, RETAINED) for _, field, _ in self.stores
        )
        """Whether some of what it is charged with may happen only after it has returned."""


@lru_cache(maxsize=8192)
def plan_of(summary: Summary) -> Plan:
    return Plan(summary)
