"""The storage shape graph as a domain of the top-down analysis.

A callee is *inert* if its points-to summary shows that it changes no pointer of an older object, and
hands none back. A call of one can only add new objects to the caller's graph. If it returns none, its body
is followed only where it leads to a method that is watched.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Final

from aliascope.analyses.contexts.domain import Calls, CallSite, Domain
from aliascope.analyses.shapes import frames
from aliascope.analyses.shapes.access import Access
from aliascope.analyses.shapes.flow import Flow, Locals
from aliascope.analyses.shapes.folding import normalize
from aliascope.analyses.shapes.frames import Frame
from aliascope.analyses.shapes.heap import Heap, clear, copy, join, narrow, point, roots, size, targets
from aliascope.analyses.shapes.implied_calls import ImpliedCalls
from aliascope.analyses.shapes.library import ModelRun, bag
from aliascope.analyses.shapes.names import FIRST_OBJECT, PLAIN, UNKNOWN, Sort
from aliascope.analyses.shapes.relevance import Footprint, Relevance
from aliascope.frontend.symbols.model import ABSTRACT
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import NO_VALUE, Call, Dispatch, method_of
from aliascope.ir.program import Program, TargetKind

_CLONE: Final = "java.lang.Object.clone()Ljava/lang/Object;"
_MOST_TARGETS: Final = 5
"""On an object of unknown class, a call with more targets counts as unseen code."""


class ShapeDomain(Domain[Heap, Frame]):
    def __init__(
        self, program: Program, access: Access, watched: dict[str, int], leads: Collection[str]
    ) -> None:
        """`watched` gives, for each method to watch, the bit set of the values to keep until it returns."""
        self.entries: dict[str, Heap] = {}
        self.exits: dict[str, Heap] = {}
        """For each watched method that was reached, the join of its graphs, without cuts."""
        self.implied_calls = ImpliedCalls(program, access.names, leads)
        self._program = program
        self._access = access
        self._names = access.names
        self._budget = access.budget
        self._watched = watched
        self._leads = leads
        self._locals: dict[str, Locals] = {}
        self._relevance = Relevance(program, leads, access.is_frugal)
        self._selected: dict[tuple[str, int, int], tuple[str, ...]] = {}
        self._ignored: dict[tuple[str, int], bool] = {}
        self._running_models: list[str] = []

    def join(self, first: Heap, second: Heap) -> Heap:
        self._budget.spend(size(second) // 4)
        return join(first, second)

    def analyse_body(self, body: Body, state: list[Heap], calls: Calls[Heap]) -> list[Heap]:
        access, names, body = self._access, self._names, self._own(body)
        locals_ = self._locals_of(body)
        outer_models, self._running_models = self._running_models, []
        try:
            exits = Flow(access, body, locals_, calls, self._keeps_pointers).run(state)
        finally:
            self._running_models = outer_models
        if body.id in self._watched:
            self._observe(self.entries, body.id, state)
            self._observe(self.exits, body.id, exits)
        return [normalize(names, clear(heap, locals_.dead(0))) for heap in exits]

    def targets(self, site: CallSite, model: Heap) -> list[str]:
        call = site.call
        if call.dispatch is Dispatch.UNRESOLVED:
            return [""]
        if call.dispatch in (Dispatch.STATIC, Dispatch.SPECIAL):
            return [self._program.target(call).callee]
        receiver = self._root(site, call.operands[0])
        nodes = [PLAIN] if receiver == self._names.constant else targets(model, receiver)
        return sorted({callee for node in nodes for callee in self._select(site, node)})

    def is_builtin(self, site: CallSite, callee: str) -> bool:
        body = self._program.body(callee) if callee else None
        if body is None or body.kind in (BodyKind.MODEL, BodyKind.BYTECODE):
            return True
        relevance = self._relevance
        return not relevance.may_lead(callee) and self._dest(site) is None and relevance.is_inert(callee)

    def apply_builtin(self, site: CallSite, callee: str, model: Heap, calls: Calls[Heap]) -> list[Heap]:
        arguments = [self._root(site, operand) for operand in site.call.operands]
        dest = self._dest(site)
        if callee == _CLONE:
            return [model] if dest is None else self._access.clone(model, dest, arguments[0])
        self.implied_calls.note(model, arguments)
        body = self._program.body(callee) if callee else None
        if body is None or body.kind is not BodyKind.MODEL or callee in self._running_models:
            if not self._relevance.is_inert(callee):
                model = self._access.run_unseen_code(model, arguments)
            return [model if dest is None else point(model, dest, UNKNOWN)]
        if _is_dispatched(site.call) and arguments[0] != self._names.constant:
            receiver = self._names.label(Sort.BAG, ("receiver", callee))
            model = self._narrow_receiver(
                site, callee, copy(self._names, model, arguments[0], receiver), receiver
            )
            arguments[0] = receiver
        self._running_models.append(callee)
        try:
            model = ModelRun(self._access, body, calls).apply(model, arguments, dest)
        finally:
            self._running_models.pop()
        return [clear(model, frozenset([self._names.label(Sort.BAG, ("receiver", callee))]))]

    def project(self, site: CallSite, callees: list[str], model: Heap) -> tuple[Heap, Frame]:
        self._budget.spend(3 * size(model))
        names, call = self._names, site.call
        arguments = [
            names.constant if all(self._ignores(each, at) for each in callees) else self._root(site, operand)
            for at, operand in enumerate(call.operands)
        ]
        if all(self._relevance.is_inert(callee) for callee in callees):
            entry = self._without(Sort.CUT, frames.project(names, model, arguments, frozenset())[0])
            return entry, Frame(model, {}, {}, is_whole=True)
        dying: frozenset[int] = frozenset()
        if site.body.kind is not BodyKind.MODEL:
            locals_ = self._locals_of(site.body)
            dying = locals_.dead(locals_.liveness.after[site.position])
        return frames.project(names, model, arguments, dying)

    def assume_target(self, site: CallSite, callee: str, entry: Heap) -> Heap:
        names, body = self._names, self._program.body(callee)
        assert body is not None
        narrowed = entry
        if _is_dispatched(site.call):
            narrowed = self._narrow_receiver(site, callee, entry, names.label(Sort.LOCAL, 0))
        for position, root in enumerate(self._locals_of(body).roots[: body.parameter_count]):
            passed = names.label(Sort.LOCAL, position)
            if root == names.constant:
                narrowed = clear(narrowed, frozenset([passed]))
            elif self._passes_constant(site, position):
                narrowed = point(narrowed, passed, PLAIN)
        return entry if narrowed == entry else normalize(names, narrowed)

    def extend(self, site: CallSite, frame: Frame, exit_: Heap) -> Heap:
        if frame.is_whole:
            exit_ = self._without(Sort.STATIC, exit_)
        self._budget.spend(size(exit_) + len(frame.rest))
        names, dest = self._names, self._dest(site)
        if dest is None or names.sorts[dest] is Sort.LOCAL:
            return frames.extend(names, frame, exit_, dest)
        heap = frames.extend(names, frame, exit_, names.result)
        return clear(copy(names, heap, names.result, dest), frozenset([names.result]))

    def _ignores(self, callee: str, parameter: int) -> bool:
        """Whether no pointer is read through it, as none is through the `this` of many a recursive helper.

        The callee then need not see the whole structure of which it is given one part.
        """
        known = self._ignored.get((callee, parameter))
        if known is None:
            known, reached = True, [(callee, parameter)]
            for method, position in reached:  # grows while it is walked
                body = (
                    self._program.body(method) if self._program.is_source(method_of(method).owner) else None
                )
                further = None
                if body is not None and position < body.parameter_count and method not in self._watched:
                    further = self._relevance.passes_on(self._own(body), position)
                if further is None:
                    known = False
                    break
                reached += [each for each in dict.fromkeys(further) if each not in reached]
            self._ignored[callee, parameter] = known
        return known

    def _passes_constant(self, site: CallSite, position: int) -> bool:
        operands = site.call.operands
        return position >= len(operands) or self._root(site, operands[position]) == self._names.constant

    def _observe(self, seen: dict[str, Heap], method: str, state: list[Heap]) -> None:
        for heap in state:
            seen[method] = join(seen.get(method, {}), self._without(Sort.CUT, heap))

    def _without(self, sort: Sort, heap: Heap) -> Heap:
        names = self._names
        return normalize(names, clear(heap, frozenset([r for r in roots(heap) if names.sorts[r] is sort])))

    def _own(self, body: Body) -> Body:
        probed = self._access.lookout.probed
        return probed if probed is not None and probed.id == body.id else body

    def _locals_of(self, body: Body) -> Locals:
        found = self._locals.get(body.id)
        if found is None:
            body, kept = self._own(body), self._watched.get(body.id, 0)
            looked_at = self._access.lookout.points.get(body.id, {}).values()
            self._budget.spend(len(body.instructions))
            found = self._locals[body.id] = Locals(self._names, self._relevance, body, kept, looked_at)
        return found

    def _root(self, site: CallSite, value: int) -> int:
        if site.body.kind is BodyKind.MODEL:
            return bag(self._access, site.body, value)
        return self._locals_of(site.body).roots[value]

    def _dest(self, site: CallSite) -> int | None:
        if site.call.dest == NO_VALUE or (root := self._root(site, site.call.dest)) == self._names.constant:
            return None
        return root

    def _narrow_receiver(self, site: CallSite, callee: str, heap: Heap, receiver: int) -> Heap:
        return narrow(heap, receiver, lambda node: callee in self._select(site, node))

    def _select(self, site: CallSite, node: int) -> tuple[str, ...]:
        key = (site.body.id, site.position, node)
        found = self._selected.get(key)
        if found is None:
            fits = self._access.fits(node, site.call.receiver_type)
            found = self._selected[key] = self._dispatch(site.call, node) if fits else ()
        return found

    def _dispatch(self, call: Call, node: int) -> tuple[str, ...]:
        """What a virtual call may run on an object of the node."""
        program, kind = self._program, self._names.kind(node)
        is_function = call.dispatch is Dispatch.FUNCTION
        if kind.closure:
            declarations = program.declarations(call.method)
            if is_function or (declarations and declarations[0].flags & ABSTRACT):
                return (kind.closure,)
        elif node >= FIRST_OBJECT and kind.is_exact:
            method = call.method._replace(name="") if is_function else call.method
            exact = program.exact_callee(kind.type, method)
            if exact and (program.is_source(method_of(exact).owner) or program.body(exact) is not None):
                return (exact,)
        if is_function:
            return ("",)
        target = program.target(call)
        choices = program.choices(target.callee) if target.kind is TargetKind.OVERRIDERS else (target.callee,)
        if len(choices) <= _MOST_TARGETS:
            return choices
        return ("", *[choice for choice in choices if choice in self._leads])

    def _keeps_pointers(self, call: Call) -> bool:
        kind, callee = self._program.target(call)
        worst = Footprint.INERT if kind is TargetKind.CONTRACT else Footprint.READS
        return callee == _CLONE or self._relevance.footprint(callee) <= worst


def _is_dispatched(call: Call) -> bool:
    return call.dispatch in (Dispatch.VIRTUAL, Dispatch.FUNCTION)
