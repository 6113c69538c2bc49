"""Finds what each method reads, bottom-up, on top of the points-to analysis.

The points-to graph says which objects each load touches and which code each call runs. A callee's reads are
then mapped into the caller's nodes, as its writes are (Sălcianu 4.4). A read of an inside node is no read of
older state, so it stays out of the summary.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Final, NamedTuple

from aliascope.analyses.heap.analysis import HEAP
from aliascope.analyses.heap.summary import (
    ANY_CLASS,
    ANY_FIELD,
    ANY_STATIC,
    PARAMETER,
    REACHABLE,
    RESULT,
    STATIC,
    Edge,
    Node,
    extend,
)
from aliascope.analyses.reads.library import is_class_in, is_container, method_groups
from aliascope.analyses.reads.summary import (
    ANY_QUERY,
    EQUALS,
    QUERIES,
    TO_STRING,
    Gap,
    Read,
    ReadSummary,
    coarsen,
    join,
    leading_to,
    summary_of,
)
from aliascope.analyses.reads.trace import Invocation, Nodes, Trace, trace_of
from aliascope.frontend.symbols.model import ABSTRACT, CONSTRUCTOR, ENUM, FINAL, RECORD
from aliascope.frontend.symbols.types import OBJECT
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import ELEMENTS, FORWARDING, KEYS, SHOWS, STATE, Field
from aliascope.ir.instructions import NO_VALUE, Call, Dispatch, Load, Method, method_of
from aliascope.ir.program import Analysis, Program

_QUERY_METHODS: Final = {
    "hashCode": Method(OBJECT.name, "hashCode", "()I"),
    "toString": Method(OBJECT.name, "toString", "()Ljava/lang/String;"),
    "equals": Method(OBJECT.name, "equals", "(Ljava/lang/Object;)Z"),
    "compareTo": Method("java.lang.Comparable", "compareTo", "(Ljava/lang/Object;)I"),
}
_QUERIED: Final = (OBJECT.name, "java.lang.Comparable")
_STATELESS: Final = ("java.util.Comparator", "java.util.stream.Collector", "java.lang.Runnable")
_MOST_SUBCLASSES: Final = 12
_LONGEST_STATIC_PATH: Final = 2
_NOTHING: Final[Nodes] = frozenset()


class Access(NamedTuple):
    instruction: int
    node: Node
    field: Field
    base: int
    """The value of the body whose own field it is, or `NO_VALUE` if it lies deeper."""


class ReadFacts(NamedTuple):
    accesses: list[Access]
    """Every read, those of inside nodes too, in the order of the instructions."""
    edges: frozenset[Edge]
    inputs: dict[EffectKind, set[int]]
    gaps: dict[Gap, set[int]]
    """Each with the instructions that have it."""


class _Reads(Analysis[ReadSummary, ReadFacts]):
    def analyse(self, body: Body, program: Program) -> tuple[ReadSummary, ReadFacts]:
        trace = program.cached(trace_of, body.id)
        if trace is None:
            return self.unknown, ReadFacts([], frozenset(), {}, {Gap.BUDGET: {0}})
        facts = _Reader(body, trace, program).run()
        reads = [Read(each.node, each.field) for each in facts.accesses if not each.node.is_inside]
        return summary_of(reads, facts.edges, facts.inputs, min(facts.gaps, default=None)), facts

    def widen(self, old: ReadSummary, new: ReadSummary, program: Program) -> ReadSummary:
        return join(old, new)

    def coarsen(self, summary: ReadSummary, program: Program) -> ReadSummary:
        return coarsen(summary)

    def callees(self, body: Body, program: Program) -> Iterable[str]:
        trace = program.cached(trace_of, body.id)
        if trace is None:
            return ()
        found = [each.callee for each in trace.invocations]
        for type_ in sorted({*trace.types.values(), *body.types}):
            found += [each for _, each in program.cached(own_queries, type_) or ()]
        return [each for each in dict.fromkeys(found) if _is_followed(each, program)]


READS: Final = _Reads("reads", ReadSummary(), ReadSummary(gap=Gap.UNSEEN))


def _is_followed(callee: str, program: Program) -> bool:
    """Nothing is proven of a callee that reaches unseen code, and nearly all of a large SCC does."""
    if not callee or program.body(callee) is None:
        return False
    return EffectKind.UNKNOWN not in program.summary(HEAP, callee).effects


def own_queries(type_: str, program: Program) -> tuple[tuple[str, str], ...] | None:
    """What `equals` and the like run in a source type and below, by name. None if there are too many."""
    if not program.is_source(type_):
        return ()
    names = (type_, *program.subclasses(type_))
    if len(names) > _MOST_SUBCLASSES:
        return None
    found = [
        (method.name, callee)
        for name in names
        for method in _QUERY_METHODS.values()
        if (callee := program.exact_callee(name, method)) and program.is_source(method_of(callee).owner)
        if not any(each.flags & ABSTRACT for each in program.declarations(method_of(callee))[:1])
    ]
    return tuple(dict.fromkeys(found))


class _Reader:
    def __init__(self, body: Body, trace: Trace, program: Program) -> None:
        self._body = body
        self._trace = trace
        self._program = program
        self._accesses: dict[Access, None] = {}
        self._edges = set(trace.outside_edges)
        self._inputs: dict[EffectKind, set[int]] = {}
        self._gaps: dict[Gap, set[int]] = {}
        self._queried: set[tuple[int, Node, Field, str]] = set()
        self._index = 0
        """The instruction that is being read."""

    def run(self) -> ReadFacts:
        body, trace = self._body, self._trace
        for self._index, load in enumerate(body.instructions):
            if isinstance(load, Load):
                self._read_load(load)
        for invocation in trace.invocations:
            self._index = invocation.instruction
            self._read_call(invocation)
        if body.kind is BodyKind.MODEL:
            self._index = 0
            self._read_operands()
        for self._index in trace.customised:
            self._give_up(Gap.CUSTOM)
        accesses = sorted(self._accesses)
        edges = leading_to([each.node for each in accesses], self._edges)
        if body.kind is not BodyKind.MODEL:
            self._check_rereads(accesses, edges)
        return ReadFacts(accesses, edges, self._inputs, self._gaps)

    def _give_up(self, gap: Gap) -> None:
        self._gaps.setdefault(gap, set()).add(self._index)

    def _check_rereads(self, accesses: list[Access], edges: frozenset[Edge]) -> None:
        """A path names the object that it led to on entry. After a store, it may lead to another."""
        trace = self._trace
        stored = {
            field
            for node, fields in trace.inside_edges.items()
            for field, targets in fields.items()
            if not node.is_inside and not all(each.is_inside for each in self._reachable(targets))
        }
        replaced = {edge.target for edge in edges if edge.field in stored or ANY_FIELD in stored}
        for self._index, node, _, _ in accesses if replaced or trace.publishes else ():
            is_published = trace.publishes and node.kind == STATIC and node != ANY_STATIC
            if is_published or any(edge.target in replaced for edge in leading_to([node], edges)):
                self._give_up(Gap.REREAD)

    # Instructions

    def _read_load(self, load: Load) -> None:
        if load.field.owner == "?":
            self._give_up(Gap.UNSEEN)
        elif load.field.flags & FINAL:
            pass
        elif load.base == NO_VALUE:
            self._read([ANY_STATIC], load.field)
        elif self._body.types[load.base] != "java.util.Optional":
            self._read(self._trace.values[load.base], load.field, load.base)

    def _read_call(self, invocation: Invocation) -> None:
        program, callee, call = self._program, invocation.callee, self._body.instructions[self._index]
        if not _is_followed(callee, program):
            is_library = bool(callee) and EffectKind.UNKNOWN not in program.summary(HEAP, callee).effects
            self._give_up(Gap.LIBRARY if is_library else Gap.UNSEEN)
            for argument in invocation.arguments if is_library else ():
                self._read(self._reachable(argument), ANY_FIELD)
            return
        target = program.target(call).callee if isinstance(call, Call) else ""
        is_target = callee in {target, *program.choices(target)}
        self._apply(callee, invocation.arguments, invocation.results, call.uses() if is_target else ())

    def _read_operands(self) -> None:
        """What a model reads beyond its loads: see data/library.toml."""
        body, program, values = self._body, self._program, self._trace.values
        groups, (owner, name, _) = method_groups(body.id, program), method_of(body.id)
        if "unpredictable" in groups:
            self._give_up(Gap.UNPREDICTABLE)
        if "opaque" in groups and name not in _QUERY_METHODS:
            return
        query = TO_STRING if "printing" in groups else EQUALS if "comparing" in groups else ANY_QUERY
        is_function = "#" in body.id
        for number in range(1 if is_function or name == CONSTRUCTOR else 0, body.parameter_count):
            nodes, type_ = values[number], body.types[number]
            if type_ in _QUERIED or (number == 0 and name in _QUERY_METHODS and program.is_source(owner)):
                if "shallow" not in groups and ("keyed" not in groups or number == 1):
                    self._query(nodes, query)
            elif number == 0 and body.has_receiver and name in _QUERY_METHODS:
                self._query(nodes, query)
            elif type_.startswith("java.util.function.") or type_ in _STATELESS:
                continue
            elif not is_container(type_, program):
                self._read(nodes, STATE)
            else:
                self._read(() if type_ == "java.util.Optional" else nodes, ELEMENTS)
                holds_objects = not (type_.endswith("]") and program.is_immutable(type_[:-2]))
                if holds_objects and "shallow" not in groups:
                    has_keys = "java.util.Map" in type_ or program.is_subtype(type_, "java.util.Map")
                    self._query(self._load(nodes, KEYS) if has_keys else _NOTHING, query)
                    self._query(_NOTHING if "keyed" in groups else self._load(nodes, ELEMENTS), query)
        if groups.isdisjoint(("shallow", "keyed")):  # as `comparing` compares what its function gives
            for call in body.instructions:
                if isinstance(call, Call) and call.dispatch is Dispatch.FUNCTION and call.dest != NO_VALUE:
                    self._query(values[call.dest], query)

    # Summaries

    def _apply(
        self, callee: str, arguments: Sequence[Nodes], results: Nodes, operands: Sequence[int]
    ) -> None:
        summary = self._program.summary(READS, callee)
        if summary.gap:
            self._give_up(summary.gap)
        for kind in summary.inputs:
            self._inputs.setdefault(kind, set()).add(self._index)
        images: dict[Node, Nodes] = {}
        for node in {*[read.node for read in summary.reads], *[edge.source for edge in summary.edges]}:
            if node.kind == STATIC:
                images[node] = frozenset([node])
            elif node.kind == RESULT:
                images[node] = self._reachable(results) if node.path else results
            elif node.kind == PARAMETER and not node.path and int(node.root) < len(arguments):
                images[node] = arguments[int(node.root)]
        is_growing = True
        while is_growing:
            is_growing = False
            for source, field, target in summary.edges:
                known = images.get(target, _NOTHING)
                images[target] = known | self._load(images.get(source, _NOTHING), field)
                is_growing |= len(images[target]) > len(known)
        self._program.poll()
        for node, field in sorted(summary.reads):
            is_operand = node.kind == PARAMETER and not node.path and int(node.root) < len(operands)
            base = operands[int(node.root)] if is_operand else NO_VALUE
            if field in QUERIES:
                self._query(images.get(node, _NOTHING), field, self._body.types[base] if is_operand else "")
            else:
                self._read(images.get(node, _NOTHING), field, base)

    # Nodes

    def _type(self, node: Node) -> str:
        return self._trace.types.get(node) or (node.path[-1].type if node.path else OBJECT.name)

    def _read(self, nodes: Iterable[Node], field: Field, base: int = NO_VALUE) -> None:
        for node, actual in self._locations(nodes, field):
            type_ = self._type(node)
            if field.is_ghost and self._has_own_code(node, type_):
                self._give_up(Gap.CUSTOM)
            if node.is_inside or node.kind in (PARAMETER, STATIC, RESULT):
                self._accesses[Access(self._index, node, actual, base)] = None
            else:
                self._give_up(Gap.REREAD if node.path else Gap.UNSEEN)

    def _has_own_code(self, node: Node, type_: str) -> bool:
        if node.closure:
            return is_container(type_, self._program)
        return type_ == ANY_CLASS or (self._program.is_source(type_) and bool(self._program.callbacks(type_)))

    def _query(self, nodes: Iterable[Node], query: Field, known_type: str = "") -> None:
        """`equals`, `hashCode`, `toString` or `compareTo` is called on these objects."""
        program = self._program
        if known_type and program.is_immutable(known_type):
            return
        for node in sorted(nodes):
            type_ = known_type if program.is_source(known_type) and not node.is_inside else self._type(node)
            if (self._index, node, query, type_) in self._queried or program.is_immutable(type_):
                continue
            self._queried.add((self._index, node, query, type_))
            if program.is_source(type_) and not node.closure:
                self._run_own_queries(node, query, type_)
            elif node.is_inside and query != EQUALS and not self._goes_by_contents(node, query):
                self._give_up(Gap.IDENTITY)
            if not node.is_inside:
                # Of a source type, the marker only tells callers to look for a new object without `hashCode`.
                self._accesses[Access(self._index, node, query, NO_VALUE)] = None
            for field in (ELEMENTS, KEYS):
                if node.is_inside:
                    self._read([node] if is_container(type_, program) else (), field)
                    self._query(self._load([node], field), query)
                else:
                    self._query(self._trace.inside_edges.get(node, {}).get(field, _NOTHING), query)

    def _goes_by_contents(self, node: Node, query: Field) -> bool:
        groups = ("values", "printable") if query == TO_STRING else ("values",)
        return not node.closure and any(is_class_in(each, node.type, self._program) for each in groups)

    def _run_own_queries(self, node: Node, query: Field, type_: str) -> None:
        program = self._program
        own = program.cached(own_queries, type_)
        if own is None or type_ not in {*self._trace.types.values(), *self._body.types}:
            self._give_up(Gap.CUSTOM)
            return
        symbol, itself = program.class_symbol(type_), frozenset([node])
        flags = symbol.flags if symbol else 0

        def overrides(name: str) -> bool:
            callee = program.exact_callee(type_, _QUERY_METHODS[name])
            return (name, callee) in own

        uses_hash = query == ANY_QUERY or (query == TO_STRING and not overrides("toString"))
        names = (*QUERIES[query], *(["hashCode"] if uses_hash else []))
        if flags & RECORD:  # what the compiler writes asks each component
            for field, targets in self._trace.inside_edges.get(node, {}).items():
                self._query(targets, query, field.type)
            self._read(() if node.is_inside else self._reachable(itself), ANY_FIELD)
        elif uses_hash and node.is_inside and not flags & ENUM and not overrides("hashCode"):
            self._give_up(Gap.IDENTITY)
        for name, callee in own:
            if name not in names:
                continue
            summary = program.summary(HEAP, callee)
            if summary.deferred or not _is_followed(callee, program):
                self._give_up(Gap.UNSEEN)
                continue
            for kind in summary.effects:
                self._inputs.setdefault(kind, set()).add(self._index)
            # The other operand of `equals` is queried itself, so its fields are read as a receiver's.
            self._apply(callee, [itself, itself], _NOTHING, ())

    def _locations(self, nodes: Iterable[Node], field: Field) -> list[tuple[Node, Field]]:
        """The fields that a read touches, with those behind views and clones."""
        found = [(node, field) for node in sorted(nodes)]
        for node, actual in found:  # grows while it is walked
            for link, targets in self._trace.inside_edges.get(node, {}).items():
                if link.is_ghost and link.name == SHOWS.name:
                    behind: Field | None = actual
                else:
                    behind = FORWARDING[link].get(actual) if link in FORWARDING else None
                if behind is not None:
                    found += [(each, behind) for each in sorted(targets) if (each, behind) not in found]
        return found

    def _load(self, nodes: Iterable[Node], field: Field) -> Nodes:
        if field == REACHABLE:
            return self._reachable(nodes)
        found: set[Node] = set()
        for node, actual in self._locations(nodes, field):
            edges = self._trace.inside_edges.get(node, {})
            found.update(edges.get(actual, _NOTHING), edges.get(ANY_FIELD, _NOTHING))
            if not node.is_inside:
                found.add(self._load_node(node, actual))
        return frozenset(found)

    def _reachable(self, nodes: Iterable[Node]) -> Nodes:
        """These nodes, and all that they lead to."""
        found = set(nodes)
        pending = list(found)
        for node in pending:  # grows while it is walked
            more = {each for targets in self._trace.inside_edges.get(node, {}).values() for each in targets}
            if not node.is_inside:
                more.add(self._load_node(node, REACHABLE))
            pending += more - found
            found |= more
        return frozenset(found)

    def _load_node(self, node: Node, field: Field) -> Node:
        if node.is_rest or node == ANY_STATIC:
            return node
        if node.kind == STATIC:
            is_short = len(node.path) < _LONGEST_STATIC_PATH
            return node.at((*node.path, field if is_short else REACHABLE))
        loaded = node.at(extend(node.path, field))
        self._edges.add(Edge(node, field, loaded))
        return loaded
