"""Finds the instructions of a body that some objects can reach, and nothing else.

From each *tracked* place, the search follows the uses of the variables that hold the object, or that hold an
object which holds it. Each call that it reaches gets a *demand*: the callee's places to ask about. Links
make further places tracked.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from aliascope.analyses.calls.policy import is_followed
from aliascope.analyses.typestate.naming import Names
from aliascope.analyses.typestate.places import DEEPEST, HELD, RESULT, STATIC, Link, Place, field_of
from aliascope.analyses.typestate.targets import callee_in, function_made_by
from aliascope.frontend.symbols.model import PRIVATE
from aliascope.frontend.symbols.types import NULL, top_level
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import ELEMENTS, Field
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Compute,
    Copy,
    Effect,
    Load,
    New,
    Phi,
    Return,
    Store,
    method_of,
)
from aliascope.ir.program import Program, TargetKind

_MOST_IN_SUMMARY: Final = 48


class Tracking:
    """In a summary, a caller's place from which a tracked object came is left for the caller to ask about."""

    def __init__(self, body: Body, names: Names, program: Program, is_summary: bool) -> None:
        self.tracked: dict[int, dict[Place, bool]] = {}
        """By root: each place, with whether its uses are followed."""
        self.demands: dict[int, dict[Place, None]] = {}
        """For each instruction that is reached. The root of a call's demand is an operand's position."""
        self.phis: dict[int, Phi] = {}
        self.is_cut_short = False
        self._body = body
        self._names = names
        self._program = program
        self._is_summary = is_summary
        self._pending: list[Place] = []
        self._changed: set[int] = set()
        self._count = 0

    def add(self, place: Place, is_origin: bool = False) -> None:
        place = self._names.path_of(place)
        is_walked = not (is_origin and self._is_summary and place.root < self._body.parameter_count)
        places = self.tracked.setdefault(place.root, {})
        if len(place.path) > DEEPEST or places.get(place) in (True, is_walked):
            return
        if not place.path and place.root != RESULT and not self.is_object(place.root):
            return
        self._count += 1
        self.is_cut_short = self._is_summary and self._count > _MOST_IN_SUMMARY
        places[place] = is_walked
        if is_walked and not self.is_cut_short:
            self._pending.append(place)

    def is_object(self, value: int) -> bool:
        type_ = self._body.types[value]
        return value != NO_VALUE and type_ != NULL.name and not self._program.is_immutable(type_)

    def below(self, holder: Place) -> list[tuple[str, ...]]:
        """The paths from a place to each tracked object that it is or holds."""
        path = self._names.path_of(holder)
        return [each.path[len(path.path) :] for each in self.tracked.get(path.root, ()) if path.holds(each)]

    def link(self, links: Iterable[Link]) -> None:
        for target, source, mask in links:
            for start, end in ((source, target), (target, source)):
                for suffix in self.below(start) if mask else ():
                    if mask < 0 or not suffix:
                        self.add(end.then(suffix), is_origin=end is source)

    def advance(self) -> list[int]:
        """Follow the new places. Returns the instructions whose demands have grown."""
        while self._pending:
            self._follow(self._pending.pop())
        changed, self._changed = sorted(self._changed), set()
        return changed

    def reach(self, index: int, demand: Place) -> None:
        demands = self.demands.setdefault(index, {})
        if demand not in demands:
            demands[demand] = None
            self._changed.add(index)

    def _follow(self, place: Place) -> None:
        body = self._body
        if place.root == STATIC:
            self._follow_static(place)
        elif place.root == RESULT:
            for index, last in enumerate(body.instructions):
                if isinstance(last, Return) and last.value != NO_VALUE:
                    self.reach(index, place)
        else:
            source = body.source(place.root)
            if isinstance(source, Call):
                self.reach(body.definitions()[place.root], Place(RESULT, place.path))
            elif isinstance(source, Phi):
                self.phis[source.dest] = source
                for operand in source.operands:
                    self.add(Place(operand, place.path), is_origin=True)
            twins = range(body.parameter_count) if source is None else (place.root,)
            self._walk([(each, place.path) for each in twins if self._names.first(each) == place.root], place)

    def _walk(self, holders: list[tuple[int, tuple[str, ...]]], place: Place) -> None:
        """Each holder is a value, with the path from it to the place."""
        body, seen = self._body, set(holders)
        for value, rest in holders:  # grows while it is walked
            for index in body.users()[value]:
                self._use(index, value, rest, place)
                for holder in self._held_by_result(index, place, rest):
                    if holder not in seen:
                        seen.add(holder)
                        holders.append(holder)

    def _use(self, index: int, value: int, rest: tuple[str, ...], place: Place) -> None:
        user = self._body.instructions[index]
        if isinstance(user, Call):
            for position, operand in enumerate(user.operands):
                if operand == value:
                    self.reach(index, Place(position, rest))
        elif isinstance(user, Store):
            name = HELD if user.field == ELEMENTS else user.field.name
            if (
                user.value == value
                or rest[:1] == (name,)
                or (not rest and (user.field.is_ghost or value == 0))
            ):
                self.reach(index, place)
        elif isinstance(user, Phi):
            self.phis[user.dest] = user
            self.add(Place(user.dest, rest))
        elif isinstance(user, Return | Effect):
            self.reach(index, place)

    def _held_by_result(
        self, index: int, place: Place, rest: tuple[str, ...]
    ) -> list[tuple[int, tuple[str, ...]]]:
        user = self._body.instructions[index]
        if isinstance(user, Load):
            may_hold = rest[:1] in ((user.field.name,), (HELD,))
        else:
            may_hold = isinstance(user, Copy | Call) or (
                isinstance(user, Compute) and user.operator == "convert"
            )
        if not may_hold or user.dest == NO_VALUE:
            return []
        path = self._names.path_of(Place(user.dest))
        if rest == (HELD,) and self._names.first(user.dest) != user.dest and not path.holds(place):
            self._walk([(user.dest, ())], path)  # it is taken out of the box that it was just put in
        return [(user.dest, place.path[len(path.path) :])] if path.holds(place) else []

    def _follow_static(self, place: Place) -> None:
        holders: list[tuple[int, tuple[str, ...]]] = []
        for index, each in enumerate(self._body.instructions):
            if isinstance(each, Load | Store):
                if each.base != NO_VALUE or not field_of(STATIC, each.field).holds(place):
                    continue
            elif not (isinstance(each, Call) and self._may_name(each, place)):
                continue
            if not isinstance(each, Load):
                self.reach(index, place)
            holders += (
                [(each.dest, place.path[1:])]
                if isinstance(each, Load)
                else self._held_by_result(index, place, ())
            )
        self._walk(holders, place)

    def _may_name(self, call: Call, place: Place) -> bool:
        """Whether it runs a function, a method of this class or the field's, or one that names the field."""
        body, program = self._body, self._program
        made = [each for each in map(body.source, call.operands) if isinstance(each, New)]
        if program.target(call).kind is TargetKind.FUNCTION or any(
            function_made_by(each, program) for each in made
        ):
            return True
        if not program.is_source(call.method.owner):
            return False
        owner, _, name = place.path[0].rpartition(".")
        if body.kind is BodyKind.DISPATCH or top_level(call.method.owner) in (
            top_level(owner),
            top_level(method_of(body.id).owner),
        ):
            return True
        symbol = program.class_symbol(owner) if program.is_source(owner) else None
        field = symbol.fields.get(name) if symbol else None
        callee = callee_in(call, body, program)
        if field is None or field.flags & PRIVATE or not is_followed(callee, program):
            return False
        return not set(program.choices(callee)).isdisjoint(
            program.field_users(Field(owner, name, "", field.flags))
        )
