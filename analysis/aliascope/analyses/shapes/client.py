"""What holds of a field between the calls of its object, whatever a client calls and in whatever order.

The *most general client* makes one object with any constructor, and then calls any of its methods with
unknown arguments, until its graph stops growing. What a call returns is the client's, and so unknown.

That covers every use of the class if the field is *confined*: only the class's own methods touch it, and only
on `this`. A method that changes pointers may not run unseen code, which could call the object while it is
half changed. A call that ends in an exception is assumed to leave nothing half changed, and to throw no node.
"""

from __future__ import annotations

from typing import Final

from aliascope.analyses.contexts.domain import Budget
from aliascope.analyses.contexts.solver import Solver
from aliascope.analyses.shapes.access import Access
from aliascope.analyses.shapes.domain import ShapeDomain
from aliascope.analyses.shapes.folding import normalize
from aliascope.analyses.shapes.heap import Heap, clear, copy, join, point, reachable, surrender, targets
from aliascope.analyses.shapes.lookout import Lookout
from aliascope.analyses.shapes.names import FIRST_OBJECT, UNKNOWN, Kind, Sort, slot_of
from aliascope.frontend.symbols import model
from aliascope.ir.body import Body
from aliascope.ir.fields import CAPTURE_PREFIX, Field
from aliascope.ir.instructions import Call, Load, Store, method_of
from aliascope.ir.program import Program

_CLONEABLE: Final = "java.lang.Cloneable"


class Client:
    def __init__(self, program: Program, class_name: str, budget: Budget) -> None:
        self.access = Access(program, budget, "")
        self.access.is_frugal = True
        self._program = program
        self._class = class_name
        self._names = self.access.names
        self._domain = ShapeDomain(program, self.access, {}, ())
        self._held = self._names.label(Sort.CUT, "client")

    def watch(self, field: Field) -> Heap:
        """What the field leads to, as a `Lookout` gives it. Empty if nothing is proven.

        Raises `OverBudgetError`.
        """
        program, names = self._program, self._names
        is_alone = not program.subclasses(self._class) and not program.is_subtype(self._class, _CLONEABLE)
        entries = self._entries() if is_alone and self._is_confined(field) else None
        state = self._all_states(entries) if entries else None
        if state is None or UNKNOWN in targets(state, self._held):
            return {}
        lookout = Lookout({})
        for node in targets(state, self._held):
            lookout.see(names, state, slot_of(node, names.field(field)))
        return lookout.seen

    def _all_states(self, entries: list[Body]) -> Heap | None:
        state: Heap = {}
        while True:
            before = state
            for body in entries:
                after = self._call(body, state)
                if after is None:
                    return None
                state = self._opened(join(state, after))
            if state == before:
                return state

    def _call(self, body: Body, state: Heap) -> Heap | None:
        """None if the object may be called again while this method changes it."""
        access, names = self.access, self._names
        receiver = names.label(Sort.LOCAL, 0)
        if method_of(body.id).name == model.CONSTRUCTOR:
            heap = copy(names, access.allocate({}, receiver, Kind(self._class)), receiver, self._held)
        else:
            heap = copy(names, state, self._held, receiver)
        for position in range(1, body.parameter_count):
            if access.is_tracked(body.types[position]):
                heap = point(heap, names.label(Sort.LOCAL, position), UNKNOWN)
        access.has_stored = access.has_lost_sight = False
        after: Heap = {}
        for exit_ in Solver(self._domain, self._program).analyse_root(body.id, normalize(names, heap)):
            given = set(targets(exit_, names.result)).difference(targets(exit_, self._held))
            exit_ = clear(surrender(exit_, reachable(exit_, given)), frozenset([names.result]))
            after = join(after, normalize(names, exit_))
        return None if access.has_stored and access.has_lost_sight else after

    def _opened(self, state: Heap) -> Heap:
        """The client may read and set every field of the object that is not confined."""
        names, owners = self._names, self._program.ancestors(self._class)
        for label, field in list(names.fields.items()):
            if field.owner in owners and not self._is_confined(field):
                for node in targets(state, self._held):
                    if node >= FIRST_OBJECT:
                        slot = slot_of(node, label)
                        state = point(self.access.escape(state, [slot]), slot, UNKNOWN)
        return normalize(names, state)

    def _entries(self) -> list[Body] | None:
        """The constructors, then the methods that a client may call. None if one has no body."""
        symbol = self._program.class_symbol(self._class)
        declared = [each for overloads in symbol.methods.values() for each in overloads] if symbol else []
        bodies: list[Body] = []
        for method in sorted(declared, key=lambda each: (each.name != model.CONSTRUCTOR, each.id)):
            if not method.flags & model.STATIC and not self._is_helper(method):
                if (body := self._program.body(method.id)) is None:
                    return None
                bodies.append(body)
        return bodies

    def _is_helper(self, method: model.MethodSymbol) -> bool:
        """Whether it is private, and only the object itself calls it."""
        if not method.flags & model.PRIVATE:
            return False
        for caller in [self._program.body(each) for each in self._program.callers(method.id)]:
            calls = [each for each in caller.instructions if isinstance(each, Call)] if caller else []
            receivers = [call.operands[0] for call in calls if call.method.id == method.id]
            if caller is None or not all(self._is_this(caller, each) for each in receivers):
                return False
        return True

    def _is_confined(self, field: Field) -> bool:
        if field.owner != self._class or field.flags & (model.PUBLIC | model.PROTECTED | model.STATIC):
            return False
        for user in [self._program.body(each) for each in self._program.field_users(field)]:
            uses = [each for each in user.instructions if isinstance(each, Load | Store)] if user else []
            bases = [use.base for use in uses if use.field[:2] == field[:2]]
            if user is None or not all(self._is_this(user, each) for each in bases):
                return False
        return True

    def _is_this(self, body: Body, value: int) -> bool:
        if method_of(body.id).owner != self._class or not body.has_receiver:
            return False
        if "#" not in body.id:
            return value == 0
        source = body.source(value)
        return isinstance(source, Load) and source.field.name == f"{CAPTURE_PREFIX}this"
