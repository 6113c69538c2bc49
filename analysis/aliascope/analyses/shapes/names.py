"""Small integers for the nodes, labels and slots of shape graphs.

A *node* stands for a set of objects of one *kind*. A *label* is a field, or the name of a *root*: a
variable, a static field, or a *cut*, which stands for the pointers that callers hold. A *slot* is a node
with a label, so it stands for a set of pointers. A root's slot is its label.
"""

from __future__ import annotations

from collections.abc import Container, Hashable
from enum import Enum
from typing import Final, NamedTuple

from aliascope.frontend.symbols.types import OBJECT
from aliascope.ir.fields import OUTER_INSTANCE, Field
from aliascope.ir.program import Program

ROOT: Final = 0
"""The source of every root's slot."""
UNKNOWN: Final = 1
"""All objects that unseen code may hold. They point to one another in any way, and to no other node."""
PLAIN: Final = 2
"""Strings, numbers, and library objects that lead to none of the program's own."""
FIRST_OBJECT: Final = 3

OUTER: Final = 0
"""The label of the field in which an inner class keeps its enclosing instance."""
LABEL_BITS: Final = 20
LABEL_MASK: Final = (1 << LABEL_BITS) - 1

BLUR_TANGLED: Final = 1
BLUR_ALL: Final = 2


class Kind(NamedTuple):
    type: str
    closure: str = ""
    is_exact: bool = True


class Sort(Enum):
    LOCAL = "local"
    BAG = "bag"
    """A variable of a library model, which holds any number of pointers at once."""
    STATIC = "static"
    CUT = "cut"
    FIELD = "field"
    CELLS = "cells"
    """A ghost field, such as an array's cells: each object has any number of pointers in it."""


class Name(NamedTuple):
    """Nodes of one name are folded into one, and nodes of two models are matched by name."""

    kind: Kind
    holders: int
    """The labels of the roots that point to the node, as a bit set. Negative in a node not yet named."""
    ways: int
    """The labels of the roots and fields on the paths to the node, except for links."""


class Names:
    def __init__(self, program: Program) -> None:
        self.names = [Name(Kind(OBJECT.name, "", False), 0, 0)] * FIRST_OBJECT
        self.sorts: list[Sort] = []
        self.fields: dict[int, Field] = {}
        self.links: set[int] = set()
        """The labels of fields such as `next`, which may hold an object of their own class."""
        self.blurred: dict[Kind, int] = {}
        """The kinds whose nodes are no longer told apart by what leads to them, and which of their nodes."""
        self.may_blur = True
        self.is_hurried = False
        """Whether the budget is running low, so that kinds are blurred sooner."""
        self.locals = 0
        """The labels of variables, as a bit set."""
        self.first_cuts: dict[int, int] = {}
        """For each cut, the one that stands in names for all the cuts of its node."""
        self._cut_fields: dict[int, int] = {}
        self._program = program
        self._nodes: dict[Name, int] = {}
        self._labels: dict[tuple[Sort, Hashable], int] = {}
        self.label(Sort.FIELD, OUTER_INSTANCE)
        self.tangle = self.label(Sort.FIELD, "tangle")
        """Is among the `ways` of a node in or below a cycle or a meeting of links."""
        self.result = self.label(Sort.LOCAL, "result")
        self.constant = self.label(Sort.LOCAL, "constant")
        """Is read in place of a variable of immutable type. It acts as if it pointed to `PLAIN`."""
        self.lost_statics = self.label(Sort.STATIC, "lost")
        """Points to `UNKNOWN` once unseen code may have read or written the static fields."""

    def node(self, name: Name) -> int:
        node = self._nodes.get(name)
        if node is None:
            node = self._nodes[name] = len(self.names)
            self.names.append(name)
        return node

    def unused_node(self, kind: Kind, *used: Container[int]) -> int:
        serial = -1
        while True:
            node = self.node(Name(kind, serial, 0))
            if not any(node in nodes for nodes in used):
                return node
            serial -= 1

    def kind(self, node: int) -> Kind:
        return self.names[node].kind

    def label(self, sort: Sort, key: Hashable) -> int:
        label = self._labels.get((sort, key))
        if label is None:
            label = self._labels[sort, key] = len(self.sorts)
            self.sorts.append(sort)
            self.locals |= (sort is Sort.LOCAL) << label
        return label

    def cut(self, name: Name, slot: int, is_shared: bool) -> int:
        """The cut for a caller's slot into the node of this name.

        Variables share one cut and each field has its own, or else an object that a variable and `left`
        lead to would seem, after the call, to have two parents. Likewise, slots that may share a target
        with one of the callee's do not go with those that cannot.
        """
        label = slot & LABEL_MASK
        field = self._cut_fields.get(label, -1) if slot >> LABEL_BITS == ROOT else label
        cut = self.label(Sort.CUT, (name, field, is_shared))
        self._cut_fields[cut] = field
        self.first_cuts[cut] = self.label(Sort.CUT, (name, -1, True))
        return cut

    def field(self, field: Field, is_static: bool = False) -> int:
        sort = Sort.STATIC if is_static else Sort.CELLS if field.is_ghost else Sort.FIELD
        label = OUTER if field.name == OUTER_INSTANCE else self.label(sort, (field.owner, field.name))
        if label not in self.fields:
            self.fields[label] = field
            if sort is Sort.FIELD and label != OUTER and self._is_link(field):
                self.links.add(label)
        return label

    def is_blurred(self, node: int) -> bool:
        name = self.names[node]
        return self.blurs(name.kind, bool(name.ways >> self.tangle & 1))

    def blurs(self, kind: Kind, is_tangled: bool) -> bool:
        return self.blurred.get(kind, 0) >= (BLUR_TANGLED if is_tangled else BLUR_ALL)

    def holds_one(self, slot: int) -> bool:
        """Whether each object, or the root, has at most one pointer under the slot's label."""
        return self.sorts[slot & LABEL_MASK] in (Sort.LOCAL, Sort.FIELD, Sort.STATIC)

    def _is_link(self, field: Field) -> bool:
        program = self._program
        return program.is_source(field.type) and (
            program.is_subtype(field.owner, field.type) or program.is_subtype(field.type, field.owner)
        )


def slot_of(node: int, label: int) -> int:
    return node << LABEL_BITS | label
