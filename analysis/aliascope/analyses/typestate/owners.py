"""Resources that an object keeps in its fields, from one call of a method to the next.

The checker sees one call at a time. But a private field has all its uses in sight, so if its class leaves
a resource in it, two faults need no caller: a method that overwrites it, and a `close` that leaves it out.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple

from aliascope.analyses.feasibility.footprints import field_name, footprint_of
from aliascope.analyses.feasibility.search import Verdict, verdict_on
from aliascope.analyses.fields.contents import users_of
from aliascope.analyses.typestate.actions import THIS, Actions, product_of
from aliascope.analyses.typestate.callee_paths import is_from_arguments, is_on_every_path
from aliascope.analyses.typestate.cases import Cases
from aliascope.analyses.typestate.facts import THROW, Entry, Fact, Point
from aliascope.analyses.typestate.open_questions import touched_by
from aliascope.analyses.typestate.places import RESULT, Place, field_of
from aliascope.analyses.typestate.protocol import Form, Protocol, Protocols
from aliascope.analyses.typestate.reach import Reach
from aliascope.analyses.typestate.summaries import actions_in
from aliascope.analyses.typestate.targets import callee_in
from aliascope.frontend.symbols.model import PRIVATE, STATIC, FieldSymbol
from aliascope.frontend.symbols.types import erased_name
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Branch, Call, Load, Store, Switch, method_of
from aliascope.ir.program import Program

_CLOSE: Final = "close"


class Loss(NamedTuple):
    """A resource in a field of `this` that a method loses."""

    field: Field
    instruction: int
    """The store that overwrites it, or the call whose exception skips its release. -1 if none releases it."""
    stored: Point | None
    """Where the class puts it there. None if an annotation says that the class owns it."""


def losses_in(body: Body, protocol: Protocol, protocols: Protocols, program: Program) -> list[Loss]:
    if body.kind is not BodyKind.METHOD or not body.has_receiver:
        return []
    owner = _Owner(protocol, protocols, program)
    return list(owner.skipped_by(body) if owner.is_closer(body.id) else owner.overwritten_by(body))


class _Owner:
    def __init__(self, protocol: Protocol, protocols: Protocols, program: Program) -> None:
        self._protocol = protocol
        self._protocols = protocols
        self._program = program
        self._owed = (
            sum({bit for (_, bit), to in protocol.transitions.items() if to in protocol.owing})
            & protocol.creations
        )

    def is_closer(self, method_id: str) -> bool:
        return method_of(method_id)[1:] == (self._protocol.closer or _CLOSE, "()V")

    def overwritten_by(self, body: Body) -> Iterator[Loss]:
        for index, store in enumerate(body.instructions):
            if not (isinstance(store, Store) and store.base == 0 and self._may_hold_one(store.field)):
                continue
            stored = (
                self._opening_store(store.field, True) if self._is_blind(body, index, store.field) else None
            )
            if stored is not None and not self._may_be_closed_before(body, store.field):
                yield Loss(store.field, index, stored)

    def skipped_by(self, closer: Body) -> Iterator[Loss]:
        symbol = self._program.class_symbol(closer.types[0])
        for declared in symbol.fields.values() if symbol else ():
            field = Field(declared.owner, declared.name, erased_name(declared.type), declared.flags)
            if not self._may_hold_one(field):
                continue
            is_declared = self._is_declared_owned(declared)
            stored = None if is_declared else self._opening_store(field, False)
            if (is_declared or stored) and all(
                self._only_uses(user, field) for user in users_of(field, self._program, False)
            ):
                yield Loss(field, -1, stored)
            elif is_declared:
                yield from self._skipped_by_exception(closer, field)

    def _may_hold_one(self, field: Field) -> bool:
        is_own = field.flags & (PRIVATE | STATIC) == PRIVATE
        return is_own and not self._protocols.owed_types.isdisjoint(self._program.ancestors(field.type))

    def _is_declared_owned(self, field: FieldSymbol) -> bool:
        patterns = self._protocols.by_form[Form.ANNOTATED_PARAMETER]
        names = {name for each in patterns if each.protocol is self._protocol for name in each.names}
        return any(each.simple_name in names for each in field.annotations)

    def _opening_store(self, field: Field, is_always: bool) -> Point | None:
        """Where the class opens a resource into the field. With `is_always`, it does for each new object."""
        users = users_of(field, self._program, False)
        for user in [each for each in users if product_of(each) == THIS or not is_always]:
            for index, store in enumerate(user.instructions):
                if not (isinstance(store, Store) and store.base == 0 and store.field[:2] == field[:2]):
                    continue
                actions, reach = self._tracked(user, [store.value])
                made = [reach.made.get(each, 0) for each in self._aliases(Place(store.value), actions, reach)]
                if (not is_always or is_on_every_path(user, index)) and any(
                    events & self._owed for events in made
                ):
                    return Point(user.id, index)
        return None

    def _is_blind(self, body: Body, store: int, field: Field) -> bool:
        """Whether the method comes to the store with no look at the field, nor at other state."""
        program = self._program
        for each in body.instructions[:store]:
            if isinstance(each, Load | Store) and each.field[:2] == field[:2]:
                return False
            if isinstance(each, Branch | Switch) and not is_from_arguments(each.value, body, program):
                return False
            if isinstance(each, Call) and 0 in each.operands:
                footprint = footprint_of(callee_in(each, body, program), program)
                if not footprint.is_seen or field_name(field) in footprint.reads:
                    return False
        return True

    def _may_be_closed_before(self, body: Body, field: Field) -> bool:
        """By this method, by a caller, or by a method that does not open another in its place."""
        program = self._program
        others = [
            user.id
            for user in users_of(field, program, False)
            if not self.is_closer(user.id)
            and not any(isinstance(each, Store) and each.field[:2] == field[:2] for each in user.instructions)
        ]
        events = self._protocol.releases & self._protocol.finals
        methods = [body.id, *others, *program.callers(body.id)]
        return any(touched_by(each, events, self._protocols, program) for each in methods)

    def _only_uses(self, user: Body, field: Field) -> bool:
        """Whether the body neither releases the field's object nor hands it on."""
        accesses = {
            index: each.dest if isinstance(each, Load) else each.value
            for index, each in enumerate(user.instructions)
            if isinstance(each, Load | Store) and each.field[:2] == field[:2]
        }
        actions, reach = self._tracked(user, list(accesses.values()))
        held = {each for value in accesses.values() for each in self._aliases(Place(value), actions, reach)}
        leaving = [Place(RESULT)]
        for index, action in actions.at.items():
            events = [each for each in action.matches if each.pattern.event.bit & self._protocol.releases]
            leaving += [Place(value) for match in events for _, value in match.operands]
            if index not in accesses:
                leaving += [place for place, mask in action.touches if mask & self._protocol.releases]
                leaving += [
                    link.source for link in action.links if isinstance(user.instructions[index], Store)
                ]
        return all(held.isdisjoint(reach.origins(actions.names.path_of(each), -1)) for each in leaving)

    def _skipped_by_exception(self, closer: Body, field: Field) -> Iterator[Loss]:
        protocol, program = self._protocol, self._program
        entry = Entry(Fact((frozenset([field_of(0, field)]),), 0, min(protocol.owing)))
        result = Cases(self._protocols, program).enter(closer.id, protocol, entry, Point(closer.id, -1))
        for outcome in result.outcomes if result else ():
            calls = [step.chain[0].instruction for step in outcome.trail if step.event is THROW]
            is_skipped = outcome.thrown and calls and outcome.fact.state in protocol.owing
            if is_skipped and verdict_on(closer, outcome.trace, program) is Verdict.FEASIBLE:
                yield Loss(field, calls[0], None)
                return

    def _tracked(self, body: Body, values: list[int]) -> tuple[Actions, Reach]:
        actions = actions_in(body, self._protocols, self._program)
        actions.track(map(Place, values))
        return actions, Reach(actions, [])

    def _aliases(self, place: Place, actions: Actions, reach: Reach) -> dict[Place, int]:
        return reach.origins(actions.names.path_of(place), self._protocol.same)
