"""The points-to graph of one method while it is solved (Sălcianu 4.3, with the type filter of 7.2).

There is one graph for the whole method. SSA makes locals flow-sensitive, and each inside edge remembers the
instructions that added it, so that a load can pass over those that it cannot see (see `ordering`).

Nodes are numbers and a set of nodes is a bit mask. Every operation is monotone. A load registers the
current instruction as a reader, and a later store or escape that could change its result marks that
instruction as `stale`.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.analyses.heap.summary import (
    ANY_CLASS,
    ANY_FIELD,
    ANY_STATIC,
    BOOKKEEPING,
    CACHE,
    COMPARATOR,
    INSIDE,
    PARAMETER,
    REACHABLE,
    RESULT,
    ROUTE_RANKS,
    STATIC,
    UNSEEN,
    UNSEEN_OBJECT,
    WORKING_STATE,
    Node,
    extend,
)
from aliascope.frontend.symbols.types import OBJECT
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import ELEMENTS, FORWARDING, SHOWS, Field
from aliascope.ir.instructions import Method, Route
from aliascope.ir.program import Program

_STEPS_BETWEEN_POLLS: Final = 250
EVERY_SITE: Final = -1
_ALL_FIELDS: Final = REACHABLE
"""The key under which an instruction reads every edge of a node."""


class OverBudgetError(Exception):
    """The method needs more steps than `Limits.method_work`."""


class Cause(NamedTuple):
    """The instruction to which an effect is due and, if that is a call, where to go on in the callee."""

    instruction: int
    callee: str = ""
    node: Node | None = None
    field: Field | None = None


class DeferredCall:
    __slots__ = ("arguments", "cause", "result")

    def __init__(self, result: int, cause: Cause) -> None:
        self.cause = cause
        self.arguments: list[int] = []
        self.result = result


def members(mask: int) -> list[int]:
    found: list[int] = []
    while mask:
        lowest = mask & -mask
        found.append(lowest.bit_length() - 1)
        mask ^= lowest
    return found


def union(masks: list[int]) -> int:
    found = 0
    for mask in masks:
        found |= mask
    return found


class PointsToGraph:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.nodes: list[Node] = []
        self.types: list[str] = []
        self.inside_edges: list[dict[Field, int]] = []
        self.outside_edges: list[dict[Field, int]] = []
        self.inside = 0
        self.escaped = 0
        """The nodes that code outside the method may reach. All but inside nodes always are."""
        self.custom = 0
        """Inside nodes that may implement a library interface in their own way: see `contracts`."""
        self.ordered = 0
        """The nodes in which this method stored a comparator."""
        self.writes: dict[tuple[int, Field], tuple[int, Cause]] = {}
        self.routes: dict[int, tuple[Route, Cause]] = {}
        self.effects: dict[EffectKind, Cause] = {}
        self.deferred: dict[tuple[int, Method], DeferredCall] = {}
        self.caught = 0
        """The result nodes of those deferred calls whose exceptions a handler may see."""
        self.site = 0
        """The instruction that is being executed."""
        self.earlier = EVERY_SITE
        """The instructions whose stores it may see."""
        self.cache_fields: frozenset[Field] = frozenset()
        """The fields that this instruction fills lazily."""
        self.stale = 0
        self.trace: list[tuple[int, Field | EffectKind, int, Cause]] | None = None
        """If set, gets each write (on inside nodes too) and effect: node or -1, what, grade, cause."""
        self._numbers: dict[Node, int] = {}
        self._readers: list[dict[Field, int]] = []
        self._stores: dict[tuple[int, Field], dict[int, int]] = {}
        """The inside edges of a field, by the instruction that added them."""
        self._lazy_sites = 0
        self._global = 0
        self._linked = 0
        self._filters: dict[str, tuple[int, int]] = {}
        self._work_left = self._poll_below = program.limits.method_work

    def spend(self, steps: int) -> None:
        self._work_left -= steps
        if self._work_left < self._poll_below:
            if self._work_left < 0:
                raise OverBudgetError
            self._poll_below = max(self._work_left - _STEPS_BETWEEN_POLLS, 0)
            self.program.poll()

    def outside_node(self, node: Node, type_: str = OBJECT.name) -> int:
        """The mask of the node with this name, which is added if it is new."""
        number = self._numbers.get(node)
        if number is None:
            number = self._numbers[node] = self._add(node, type_)
            self.escaped |= 1 << number
            if node.kind in (STATIC, UNSEEN):
                self._global |= 1 << number
        return 1 << number

    def allocate(self, type_: str, closure: str, is_exact: bool) -> int:
        mask = 1 << self._add(Node(INSIDE, str(len(self.nodes)), (), type_, closure, is_exact), type_)
        self.inside |= mask
        if closure or type_ == ANY_CLASS or (is_exact and self.program.callbacks(type_)):
            self.custom |= mask
        return mask

    def of_type(self, mask: int, type_: str) -> int:
        """Those of the nodes that may stand for an object of this type."""
        if type_ in (OBJECT.name, "?", "", "*"):
            return mask
        checked, passed = self._filters.get(type_, (0, 0))
        if mask & ~checked:
            for number in members(mask & ~checked):
                if self._may_be(number, type_):
                    passed |= 1 << number
            self._filters[type_] = (checked | mask, passed)
        return mask & passed

    def load(self, bases: int, field: Field) -> int:
        if field == REACHABLE:
            return self.reachable(bases)
        found = 0
        for number, actual in self._locations(bases, field, False):
            self._register(number, actual)
            if self.inside_edges[number]:
                found |= self._stored(number, actual, self.earlier)
            if self.escaped >> number & 1:
                found |= self._load_node(number, actual)
            if not actual.owner and self.custom >> number & 1:
                found |= self.reachable(1 << number)
        return found

    def load_updated(self, bases: int, field: Field, since: int) -> int:
        """A load from an object whose field has been set, so that only the stores `since` then count.

        Of an object that other code can reach, that code may have set it again.
        """
        found = self.load(bases & self.escaped, field)
        for number in members(bases & ~self.escaped):
            self._register(number, field)
            found |= self._stored(number, field, self.earlier & (since | self._lazy_sites))
        return found

    def run_lazily(self) -> None:
        """The current instruction stands for code that may run at any later time, as a stream's does."""
        self.earlier = EVERY_SITE
        self._lazy_sites |= 1 << self.site

    def held_by(self, mask: int, ghosts_only: bool) -> int:
        """As `closure`, but the current instruction runs again when there is more."""
        fresh = mask
        while fresh:
            found = 0
            for number in members(fresh):
                self._register(number, _ALL_FIELDS)
                for field, targets in self.inside_edges[number].items():
                    found |= 0 if ghosts_only and field.owner else targets
            fresh = found & ~mask
            mask |= fresh
        return mask

    def viewed(self, mask: int) -> int:
        """These nodes, and those that they are views of, at any depth."""
        if not mask & self._linked:
            return mask
        return mask | union([1 << number for number, _ in self._locations(mask, ELEMENTS, False)])

    def custom_behind(self, bases: int, field: Field) -> list[int]:
        """The custom nodes whose ghost field a load from these nodes reads."""
        if not bases & (self.custom | self._linked):
            return []
        return [number for number, _ in self._locations(bases, field, False) if self.custom >> number & 1]

    def reachable(self, bases: int) -> int:
        """All that one or more loads from these nodes may give."""
        found = visited = 0
        while bases:
            visited |= bases
            for number in members(bases):
                self.spend(1)
                self._register(number, _ALL_FIELDS)
                for targets in self.inside_edges[number].values():
                    found |= targets
                if self.escaped >> number & 1:
                    found |= self._load_node(number, REACHABLE)
            bases = found & ~visited
        return found

    def rest_of(self, bases: int) -> int:
        """The rest nodes of those of these nodes that are not inside nodes."""
        found = 0
        for number in members(bases & ~self.inside):
            found |= self._load_node(number, REACHABLE)
        return found

    def store(self, bases: int, field: Field, values: int) -> None:
        """Add inside edges. The write itself is recorded by `write`."""
        for number, actual in self._locations(bases, field, True):
            if self._global >> number & 1:
                is_static = self.nodes[number].kind == STATIC
                self.escape(values, Route.GLOBAL if is_static else Route.UNKNOWN, Cause(self.site))
                continue
            edges = self.inside_edges[number]
            sites = self._stores.setdefault((number, actual), {})
            added = values & ~sites.get(self.site, 0)
            if not added:
                continue
            sites[self.site] = sites.get(self.site, 0) | added
            if actual == COMPARATOR:
                self.stale |= 0 if self.ordered else EVERY_SITE
                self.ordered |= 1 << number
            edges[actual] = edges.get(actual, 0) | added
            readers = self._readers[number]
            if actual in FORWARDING or actual == ANY_FIELD or _is_showing(actual):
                self._linked |= (actual != ANY_FIELD) << number
                self._wake(number)
            else:
                self.stale |= readers.get(actual, 0) | readers.get(_ALL_FIELDS, 0)
            if self.escaped >> number & 1:
                self._expose(added)

    def write(self, bases: int, field: Field, grade: int, cause: Cause) -> list[tuple[int, Field]]:
        """Record a mutation. Returns the ghost fields of custom nodes that it hit."""
        custom: list[tuple[int, Field]] = []
        for location in self._locations(bases, field, True):
            number, actual = location
            node = self.nodes[number]
            graded = CACHE if grade > CACHE and self._is_cached(node, actual) else grade
            if self.trace is not None:
                self.trace.append((number, actual, graded, cause))
            if self.inside >> number & 1:
                if not actual.owner and self.custom >> number & 1:
                    custom.append(location)
            elif node.kind == UNSEEN:
                self.add_effect(EffectKind.UNKNOWN, Cause(cause.instruction))
            else:
                known = self.writes.get(location)
                if known is None or known[0] < graded or (known[0] == graded and _is_nearer(cause, known[1])):
                    self.writes[location] = (graded, cause)
        return custom

    def escape(self, mask: int, route: Route, cause: Cause) -> None:
        for number in members(mask & ~self._global):
            known = self.routes.get(number)
            if known is None or ROUTE_RANKS[known[0]] < ROUTE_RANKS[route]:
                self.routes[number] = (route, cause)
        self._expose(mask)

    def add_effect(self, kind: EffectKind, cause: Cause) -> None:
        self.effects.setdefault(kind, cause)
        if self.trace is not None:
            self.trace.append((-1, kind, 0, cause))

    def call_unknown(self, arguments: int, cause: Cause) -> int:
        self.add_effect(EffectKind.UNKNOWN, cause)
        self.escape(arguments, Route.UNKNOWN, cause)
        return self.outside_node(UNSEEN_OBJECT)

    def defer(self, receiver: int, method: Method, arguments: list[int], cause: Cause) -> int:
        """Leave a call on this node to the caller. Returns the node for its result."""
        call = self.deferred.get((receiver, method))
        if call is None:
            result = self.outside_node(_result_of(self.nodes[receiver]))
            call = self.deferred[receiver, method] = DeferredCall(result, cause)
        call.arguments += [0] * (len(arguments) - len(call.arguments))
        for position, mask in enumerate(arguments):
            call.arguments[position] |= mask
            self._expose(mask)
        return call.result

    def closure(self, mask: int) -> int:
        """These nodes and all that their inside edges lead to."""
        fresh = mask
        while fresh:
            found = 0
            for number in members(fresh):
                for targets in self.inside_edges[number].values():
                    found |= targets
            fresh = found & ~mask
            mask |= fresh
        return mask

    def _add(self, node: Node, type_: str) -> int:
        self.spend(1 + len(self.nodes) // 64)
        self.nodes.append(node)
        self.types.append(type_)
        self.inside_edges.append({})
        self.outside_edges.append({})
        self._readers.append({})
        return len(self.nodes) - 1

    def _stored(self, number: int, field: Field, visible: int) -> int:
        edges, found = self.inside_edges[number], 0
        for label in (field, ANY_FIELD) if field.owner else (field,):
            if label in edges:
                for site, targets in self._stores[number, label].items():
                    found |= targets if visible >> site & 1 else 0
        return found

    def _may_be(self, number: int, type_: str) -> bool:
        own = self.types[number]
        if own in (type_, ANY_CLASS):
            return True
        node = self.nodes[number]
        if node.is_exact and not node.closure:
            return self.program.may_extend(own, type_)
        return own == OBJECT.name or self.program.may_be_both(own, type_)

    def _locations(self, bases: int, field: Field, is_write: bool) -> list[tuple[int, Field]]:
        """The fields of nodes that an access touches, with those behind views."""
        if field.owner:
            bases = self.of_type(bases, field.owner) | (bases & self._linked)
        found = [(number, field) for number in members(bases)]
        if is_write and not field.owner:
            for number, _ in found:
                self._register(number, ANY_FIELD)  # only a new link or an escape wakes this key
        if bases & self._linked:
            seen = set(found)
            for number, actual in found:  # grows while it is walked
                for location in self._behind(number, actual, is_write):
                    if location not in seen:
                        seen.add(location)
                        found.append(location)
                        self._register(location[0], ANY_FIELD)
        self.spend(len(found) + 1)
        return found

    def _behind(self, number: int, field: Field, is_write: bool) -> list[tuple[int, Field]]:
        found: list[tuple[int, Field]] = []
        for link, targets in self.inside_edges[number].items():
            if _is_showing(link):
                is_hidden = is_write or (link != SHOWS and f"{field.owner}.{field.name}" in link.type.split())
                actual = None if is_hidden else field if field.owner else FORWARDING[SHOWS].get(field)
            else:
                actual = FORWARDING[link].get(field) if not link.owner and link in FORWARDING else None
            if actual is not None:
                found += [(target, actual) for target in members(targets)]
        return found

    def _load_node(self, base: int, field: Field) -> int:
        known = self.outside_edges[base].get(field)
        if known is not None:
            return known
        node = self.nodes[base]
        if node.is_rest or node in (ANY_STATIC, UNSEEN_OBJECT):
            return 1 << base
        if node.kind == STATIC:
            return self.outside_node(node.at((REACHABLE,)))
        loaded = self.outside_node(node.at(extend(node.path, field)), field.type)
        self.outside_edges[base][field] = loaded
        return loaded

    def _register(self, number: int, field: Field) -> None:
        readers = self._readers[number]
        readers[field] = readers.get(field, 0) | 1 << self.site

    def _wake(self, number: int) -> None:
        for sites in self._readers[number].values():
            self.stale |= sites

    def _expose(self, mask: int) -> None:
        fresh = mask & ~self.escaped
        while fresh:
            self.escaped |= fresh
            found = 0
            for number in members(fresh):
                self._wake(number)
                for targets in self.inside_edges[number].values():
                    found |= targets
            fresh = found & ~self.escaped

    def _is_cached(self, node: Node, field: Field) -> bool:
        if field in BOOKKEEPING or field in self.cache_fields:
            return True
        if node.kind == STATIC and node.root:
            return any(node.root == f"{cached.owner}.{cached.name}" for cached in self.cache_fields)
        if not field.owner and node.path[-1:] == (WORKING_STATE,):
            return True
        return not self.cache_fields.isdisjoint(node.path)


def showing_all_but(fields: list[Field]) -> Field:
    """The link from a clone to its original, once these fields of the clone have been set anew."""
    return SHOWS._replace(type=" ".join(sorted({f"{field.owner}.{field.name}" for field in fields})))


def _is_showing(link: Field) -> bool:
    return link.name == SHOWS.name and not link.owner


def _is_nearer(cause: Cause, other: Cause) -> bool:
    return not cause.callee and bool(other.callee)


def _result_of(receiver: Node) -> Node:
    if receiver.kind == RESULT:
        return Node(RESULT, receiver.root)
    if receiver.kind != PARAMETER:
        return Node(RESULT, "")
    return Node(RESULT, ".".join([receiver.root, *[field.name for field in receiver.path]]))
