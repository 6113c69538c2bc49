"""A method's points-to summary (Sălcianu, "Pointer Analysis for Java Programs", MIT 2006, 4.1 and 5.2).

- An *inside node* stands for objects that the method allocated, an *inside edge* for a reference it stored.
- A *parameter node* stands for an argument. A *load node* stands for whatever was read from an object
  that the method cannot see all of, and an *outside edge* says where it was read.
- A *deferred call* is a call on a function that came from outside. The caller resolves it.

Nodes are named by what they are, never by an instruction, so equal behaviour gives equal summaries.
A load node's name is its root and a bounded access path. Loads of one field of one node therefore share
a load node from the start, which is what the thesis's 7.3.1 achieves by merging them afterwards.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.frontend.symbols.types import OBJECT
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import ANY_CLASS as ANY_CLASS
from aliascope.ir.fields import ANY_FIELD as ANY_FIELD
from aliascope.ir.fields import CACHE as CACHE
from aliascope.ir.fields import COMPARATOR as COMPARATOR
from aliascope.ir.fields import DEFINITE as DEFINITE
from aliascope.ir.fields import DOUBTFUL as DOUBTFUL
from aliascope.ir.fields import Field, ghost
from aliascope.ir.instructions import Method, Route

# Kinds of root.
PARAMETER: Final = 0
INSIDE: Final = 1
RESULT: Final = 2
"""What a deferred call returns and, if that is caught, what it throws."""
STATIC: Final = 3
UNSEEN: Final = 4
"""What unknown code returns, throws or may have stored."""

REACHABLE: Final = ghost("*")
"""As an outside edge: one or more steps along any fields. It ends in a *rest node*."""

LOCK: Final = ghost("lock")
WORKING_STATE: Final = ghost("cache")
BOOKKEEPING: Final = (LOCK, WORKING_STATE)
"""Ghost fields whose writes are graded as those that fill a cache."""

RETAINED: Final = ghost("retained")
"""With `COMPARATOR`, where a library object keeps a function that it runs later."""

THROWABLE: Final = "java.lang.Throwable"

_MAX_GENERIC_RUN: Final = 2


class Node(NamedTuple):
    kind: int
    root: str
    """A parameter's number, a static field's `owner.name`, or whatever tells other roots apart."""
    path: tuple[Field, ...] = ()
    """Empty for the root itself."""
    type: str = ""
    """The class of an inside node's objects."""
    closure: str = ""
    is_exact: bool = False
    """Whether the objects have exactly the class `type`, rather than some subtype."""

    @property
    def is_inside(self) -> bool:
        return self.kind == INSIDE and not self.path

    @property
    def is_rest(self) -> bool:
        return bool(self.path) and self.path[-1] == REACHABLE

    def at(self, path: tuple[Field, ...]) -> Node:
        """The load node with the same root and this path."""
        return Node(self.kind, self.root, path)


ANY_STATIC: Final = Node(STATIC, "")
"""Any object that a static field leads to. A write of a static field itself is recorded on this node too."""
UNSEEN_OBJECT: Final = Node(UNSEEN, "")


def parameter(number: int) -> Node:
    return Node(PARAMETER, str(number))


def is_generic(field: Field) -> bool:
    """Whether the field holds a container's contents, so that only the way to it tells what they are."""
    return field.type == OBJECT.name


def extend(path: tuple[Field, ...], field: Field) -> tuple[Field, ...]:
    """The name for what is read from `field` at the end of `path`.

    A step is a field with the generic fields that follow it. A name keeps the first step and the
    last, so there are polynomially many names even where a structure has many recursive fields.
    """
    if field == REACHABLE:
        return (*path[:1], field)
    if not path:
        return (field,)
    if is_generic(field):
        run = path[-_MAX_GENERIC_RUN:]
        is_full = len(run) == _MAX_GENERIC_RUN and all(is_generic(step) for step in run)
        return (*path[:-1], field) if is_full else (*path, field)
    first = 1
    while first < len(path) and is_generic(path[first]):
        first += 1
    return (*path[:first], field)


class Edge(NamedTuple):
    source: Node
    field: Field
    target: Node


class Write(NamedTuple):
    node: Node
    field: Field
    grade: int


class Escape(NamedTuple):
    """The node, and all that it reaches, is handed to a static field, a thread or unknown code."""

    node: Node
    route: Route


class Deferred(NamedTuple):
    receiver: Node
    method: Method
    """One with no name stands for whichever method makes the receiver a function."""
    arguments: tuple[frozenset[Node], ...]
    result: Node
    is_caught: bool = True
    """Whether a handler may see what it throws, so that `result` has to stand for that as well."""


class Summary(NamedTuple):
    inside_edges: frozenset[Edge] = frozenset()
    outside_edges: frozenset[Edge] = frozenset()
    writes: frozenset[Write] = frozenset()
    escapes: frozenset[Escape] = frozenset()
    deferred: frozenset[Deferred] = frozenset()
    returned: frozenset[Node] = frozenset()
    thrown: frozenset[Node] = frozenset()
    effects: frozenset[EffectKind] = frozenset()
    coarseness: int = 0
    """How far it was cut down to fit its budget: see `simplify`."""
    is_unknown: bool = False
    """Nothing is known of the method: every argument escapes."""

    @property
    def size(self) -> int:
        edges = len(self.inside_edges) + len(self.outside_edges)
        return edges + len(self.writes) + len(self.escapes) + len(self.returned) + 3 * len(self.deferred)

    def nodes(self) -> set[Node]:
        found = {*self.returned, *self.thrown}
        for source, _, target in (*self.inside_edges, *self.outside_edges):
            found.add(source)
            found.add(target)
        found.update([write.node for write in self.writes], [escape.node for escape in self.escapes])
        for call in self.deferred:
            found.update((call.receiver, call.result), *call.arguments)
        return found


NO_EFFECT: Final = Summary()
UNKNOWN_EFFECT: Final = Summary(effects=frozenset([EffectKind.UNKNOWN]), is_unknown=True)

ROUTE_RANKS: Final = {route: rank for rank, route in enumerate(Route)}
