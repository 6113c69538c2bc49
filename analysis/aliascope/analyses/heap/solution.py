"""Solves one method's points-to graph: the transfer functions of Sălcianu 4.3 and 5.2.1.

The first pass executes every instruction. Later passes execute only those whose operands grew or whose
loads went stale, until none is left.
"""

from __future__ import annotations

from collections.abc import Callable

from aliascope.analyses.heap.calls import CallSite
from aliascope.analyses.heap.constants import stateless_class, static_node
from aliascope.analyses.heap.contracts import OBJECT_QUERIES
from aliascope.analyses.heap.field_functions import stateless_functions
from aliascope.analyses.heap.futures import runs_at_once
from aliascope.analyses.heap.graph import (
    Cause,
    OverBudgetError,
    PointsToGraph,
    members,
    showing_all_but,
    union,
)
from aliascope.analyses.heap.handovers import Handover
from aliascope.analyses.heap.object_methods import has_finalizer
from aliascope.analyses.heap.ordering import CLONE, Ordering
from aliascope.analyses.heap.sight import sights_of
from aliascope.analyses.heap.summary import (
    ANY_FIELD,
    ANY_STATIC,
    DEFINITE,
    DOUBTFUL,
    THROWABLE,
    UNSEEN_OBJECT,
    Summary,
    parameter,
)
from aliascope.ir.body import Body, BodyKind, Handler
from aliascope.ir.caches import cache_fills
from aliascope.ir.constants import is_empty_array
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import ELEMENTS, UNUSED_OUTER
from aliascope.ir.instructions import (
    ANY_FUNCTION,
    NO_VALUE,
    Call,
    Catch,
    Copy,
    Dispatch,
    Effect,
    Instruction,
    Load,
    New,
    Phi,
    Return,
    Route,
    Store,
    Throw,
    method_of,
)
from aliascope.ir.program import Program


def evident_callees(body: Body, program: Program) -> dict[int, str]:
    """For each call of `equals`, `hashCode` or `toString` on an object made in this body, what runs."""
    made: dict[int, str] = {}
    found: dict[int, str] = {}
    for index, instruction in enumerate(body.instructions):
        if isinstance(instruction, New) and instruction.is_distinct and not instruction.closure:
            made[instruction.dest] = instruction.type
        elif isinstance(instruction, Copy) and instruction.value in made:
            made[instruction.dest] = made[instruction.value]
        elif isinstance(instruction, Call) and instruction.method.name in OBJECT_QUERIES:
            type_ = made.get(instruction.operands[0], "") if instruction.dispatch is Dispatch.VIRTUAL else ""
            if type_ and program.is_source(type_):
                found[index] = program.exact_callee(type_, instruction.method)
    return found


class Solution:
    """A body with its graph, and the nodes that each of its values may point to."""

    def __init__(
        self, body: Body, program: Program, summary_of: Callable[[str], Summary], is_new: bool = False
    ) -> None:
        """With `is_new`, the receiver is an object that was just allocated, as a constructor's is."""
        self._is_new = is_new
        self.body = body
        self.graph = PointsToGraph(program)
        self.values = [0] * len(body.types)
        self.returned = 0
        self.thrown = 0
        self.stateless = 0
        """The inside nodes that stand for constants without state."""
        self.sites: dict[int, CallSite] = {}
        self.is_over_budget = False
        self.is_proof = True
        """Whether to count what matters to a proof of capture, but to no warning: a finalizer, and an
        enclosing instance that an anonymous class holds but never uses."""
        self._summary_of = summary_of
        self._ordering = Ordering(body, program)
        self._sights = sights_of(body, program)
        self._tracked = {type_: not program.is_immutable(type_) for type_ in dict.fromkeys(body.types)}
        self._evident = evident_callees(body, program)
        self._fills = cache_fills(body, program)
        self._handlers = {block.end - 1: block.handlers for block in body.blocks if block.handlers}
        self._caught = 0
        self._catches = 0
        self._implicit_exception = 0

    def solve(self) -> Solution:
        try:
            self._iterate()
        except OverBudgetError:
            self.is_over_budget = True
        return self

    def _iterate(self) -> None:
        graph, values, instructions = self.graph, self.values, self.body.instructions
        for number in range(self.body.parameter_count):
            if self._is_new and number == 0:
                values[0] = graph.allocate(self.body.types[0], "", False)
                graph.custom |= values[0] if graph.program.callbacks(self.body.types[0]) else 0
            elif self._tracked[self.body.types[number]]:
                values[number] = graph.outside_node(parameter(number), self.body.types[number])
        relevant = [index for index, instruction in enumerate(instructions) if self._matters(instruction)]
        inputs: dict[int, list[int]] = {}
        for index in relevant:
            inputs[index] = self._execute(index)
        is_settled = not graph.stale and len(self.body.blocks) == 1
        while not is_settled:
            is_settled = True
            graph.spend(len(relevant) // 4)
            for index in relevant:
                operands = [values[value] for value in instructions[index].uses()]
                if operands != inputs[index] or graph.stale >> index & 1:
                    inputs[index] = self._execute(index)
                    is_settled = False

    def _matters(self, instruction: Instruction) -> bool:
        if isinstance(instruction, Call | Store | Return | Throw | Effect):
            return True
        is_source = isinstance(instruction, Load | Copy | Phi | New | Catch)
        return is_source and self._tracked[self.body.types[instruction.dest]]

    def _execute(self, index: int) -> list[int]:
        """Run one instruction. Returns the operands that it saw."""
        graph, instruction = self.graph, self.body.instructions[index]
        graph.site = index
        graph.earlier = self._ordering.earlier(index) if isinstance(instruction, Load | Call) else -1
        if graph.stale:
            graph.stale &= ~(1 << index)
        if self._fills:
            graph.cache_fields = self._fills.get(index, frozenset())
        operands = [self.values[value] for value in instruction.uses()]
        result = self._transfer(index, instruction, operands)
        if result and instruction.dest != NO_VALUE and self._tracked[self.body.types[instruction.dest]]:
            self.values[instruction.dest] |= result
        return operands

    def _transfer(self, index: int, instruction: Instruction, operands: list[int]) -> int:
        if isinstance(instruction, Call):
            site = self._site(index)
            result = self._call(index, site, instruction, operands)
            handlers = self._handlers.get(index, ())
            if thrown := site.catch() if handlers else site.thrown:
                self._throw(thrown, handlers)
            return result
        if isinstance(instruction, Load):
            return self._load(index, instruction, operands)
        if isinstance(instruction, Store):
            self._store(index, instruction)
            if self.graph.custom or index in self._sights:
                self._hand_over(index, self._site(index), operands)
        elif isinstance(instruction, Copy):
            return self.graph.of_type(operands[0], self.body.types[instruction.dest])
        elif isinstance(instruction, New):
            return self.values[instruction.dest] or self._allocate(index, instruction)
        elif isinstance(instruction, Phi):
            return union(operands)
        elif isinstance(instruction, Return):
            self.returned |= union(operands)
        elif isinstance(instruction, Throw):
            self._throw(union(operands), self._handlers.get(index, ()))
        elif isinstance(instruction, Catch):
            return self._catch(index)
        elif isinstance(instruction, Effect):
            return self._effect(index, instruction.kind, union(operands))
        return 0

    def _allocate(self, index: int, new: New) -> int:
        graph, program = self.graph, self.graph.program
        made = graph.allocate(new.type, new.closure, new.is_distinct and self.body.kind is not BodyKind.MODEL)
        is_own = self.is_proof and not new.closure and program.is_source(new.type)
        if is_own and program.cached(has_finalizer, new.type):
            graph.escape(made, Route.UNKNOWN, Cause(index))
        return made

    def _site(self, index: int) -> CallSite:
        site = self.sites.get(index)
        if site is None:
            site = self.sites[index] = CallSite(self.graph, self._summary_of)
        return site.begin()

    def _call(self, index: int, site: CallSite, call: Call, operands: list[int]) -> int:
        graph = self.graph
        if index in self._ordering.replaced:
            copy = self.values[call.dest] or graph.allocate(CLONE.owner, "", False)
            graph.store(copy, showing_all_but(self._ordering.replaced[index]), operands[0])
            return copy
        if runs_at_once(self.body, call):
            return self._complete_at_once(index, site, call, operands)
        result = site.call(call, operands, self._evident.get(index, ""), self._ordering.updates.get(index))
        if graph.custom or graph.ordered or index in self._sights:
            result |= self._hand_over(index, site, operands)
        return result

    def _hand_over(self, index: int, site: CallSite, operands: list[int]) -> int:
        handover = Handover(site, self.body, self.body.instructions[index], operands)
        return handover.run(self._sights.get(index, []))

    def _complete_at_once(self, index: int, site: CallSite, call: Call, operands: list[int]) -> int:
        """The new future holds the old one's outcome, or what the function returns or throws."""
        graph = self.graph
        made = self.values[call.dest] or graph.allocate(self.body.types[call.dest], "", False)
        outcome = graph.load(operands[0], ELEMENTS)
        result = site.call_function(ANY_FUNCTION, [operands[1], outcome, outcome], Cause(index))
        graph.store(made, ELEMENTS, outcome | result | site.catch())
        return made

    def _load(self, index: int, load: Load, operands: list[int]) -> int:
        if load.field.owner == "?":
            # The field may be any field of its base, or a static one.
            return self.graph.reachable(union(operands)) | self.graph.outside_node(ANY_STATIC)
        if load.base == NO_VALUE:
            if stateless := stateless_class(load.field, self.graph.program):
                node = self.values[load.dest] or self.graph.allocate(stateless, "", True)
                self.stateless |= node
                return node
            is_inert = is_empty_array(load.field, self.graph.program.constant)
            return 0 if is_inert else self.graph.outside_node(static_node(load.field))
        if functions := stateless_functions(load.field, self.graph.program):
            nodes = self.values[load.dest] or union(
                [self.graph.allocate(each.type, each.closure, True) for each in functions]
            )
            if not all(self.graph.program.is_source(method_of(each.closure).owner) for each in functions):
                self.graph.store(nodes, ANY_FIELD, nodes)  # a composed one may hold any of them
            self.stateless |= nodes
            return nodes
        if since := self._ordering.updates.get(index, {}).get((0, load.field)):
            return self.graph.load_updated(operands[0], load.field, since)
        original = self.values[0] if index in self._ordering.reads_original else 0
        return self.graph.load(operands[0] | original, load.field)

    def _store(self, index: int, store: Store) -> None:
        graph, cause = self.graph, Cause(index)
        value = 0 if store.value == NO_VALUE else self.values[store.value]
        bases = graph.outside_node(ANY_STATIC) if store.base == NO_VALUE else self.values[store.base]
        if store.field.name == UNUSED_OUTER and not self.is_proof:
            return
        if store.field.owner == "?":
            graph.call_unknown(value | bases, cause)
            graph.write(bases, store.field, DOUBTFUL if store.base == NO_VALUE else DEFINITE, cause)
            return
        if value:
            graph.store(bases, store.field, value)
        if store.field.owner or (store.field == ELEMENTS and not bases & graph.custom):
            graph.write(bases, store.field, DEFINITE, cause)
        else:
            self._site(index).write(bases, store.field, DEFINITE, cause)

    def _throw(self, mask: int, handlers: tuple[Handler, ...]) -> None:
        if handlers and mask & ~self._caught:
            self._caught |= mask
            self.graph.stale |= self._catches
        if any(not handler.types for handler in handlers):
            return
        for number in members(mask & ~self.thrown):
            types = [type_ for handler in handlers for type_ in handler.types]
            if not any(self.graph.program.is_subtype(self.graph.types[number], type_) for type_ in types):
                self.thrown |= 1 << number

    def _catch(self, index: int) -> int:
        """Summaries leave out exceptions that reach nothing older, so one node stands for all of those."""
        if not self._implicit_exception:
            self._implicit_exception = self.graph.allocate(THROWABLE, "", False)
            for field in (ANY_FIELD, ELEMENTS):
                self.graph.store(self._implicit_exception, field, self._implicit_exception)
        self._catches |= 1 << index
        return self._caught | self._implicit_exception

    def _effect(self, index: int, kind: EffectKind, operands: int) -> int:
        if kind is EffectKind.UNKNOWN:
            self.thrown |= self.graph.outside_node(UNSEEN_OBJECT)
            return self.graph.call_unknown(operands, Cause(index))
        self.graph.add_effect(kind, Cause(index))
        if kind is EffectKind.THREAD:
            self.graph.escape(operands, Route.THREAD, Cause(index))
        return self.graph.outside_node(UNSEEN_OBJECT)
