"""What is known of the fields that code uses as flags: after a store to one, and inside a callee.

`firing = true` before a loop, with `if (firing) later.add(x); else all.remove(x);` in a helper, is how code
guards against its own callbacks. Like all that a path knows, a flag only rules paths out.
"""

from __future__ import annotations

from typing import TypeAlias

from aliascope.analyses.typestate.actions import Actions
from aliascope.analyses.typestate.conditions import POSITIVE, Conditions, Known, Range
from aliascope.analyses.typestate.places import DEEPEST, STATIC, Place, field_of
from aliascope.frontend.symbols.types import BOOLEAN, is_reference
from aliascope.ir.dominators import Dominators
from aliascope.ir.instructions import Branch, Compute, Constant, Store

Flags: TypeAlias = tuple[tuple[Place, Range], ...]


class FlagFinder:
    def __init__(self, actions: Actions, conditions: Conditions) -> None:
        self._actions = actions
        self._conditions = conditions
        self._body = body = actions.body
        self._stores = {
            index: (actions.spot(field_of(each.base, each.field)), each.value)
            for index, each in enumerate(body.instructions)
            if isinstance(each, Store) and not each.field.is_ghost and each.value >= 0
        }
        read = set(actions.spots.values())
        own = [at for at, value in self._stores.values() if at in read and body.types[value] == BOOLEAN.name]
        self._terms = {place: len(body.types) + number for number, place in enumerate(dict.fromkeys(own))}
        """For each boolean field that the body both sets and reads: the term for what it last stored."""
        self.mask = sum([1 << term for term in self._terms.values()])
        self._at_calls: dict[int, dict[Place, Range | None]] = {}

    def after(self, index: int, known: Known) -> Known:
        """What a path knows after the store with this index."""
        if index not in self._stores or (term := self._terms.get(self._stores[index][0])) is None:
            return known
        others = {each: range_ for each, range_ in known.items() if each != term}
        stored = self._range_of(self._stores[index][1])
        return others if stored is None else {**others, term: stored}

    def read(self, place: Place, known: Known) -> Range | None:
        return known.get(self._terms[place]) if place in self._terms else None

    def kept(self, given: Flags) -> dict[Place, Range]:
        """Those of a caller's flags that the body does not set itself."""
        own = {place for place, _ in self._stores.values()} if given else set()
        return {place: range_ for place, range_ in given if place not in own}

    def for_callee(self, index: int, given: Flags) -> Flags:
        """What holds at the call with this index, in the callee's names."""
        if index not in self._at_calls:
            self._at_calls[index] = self._before(index)
        flags = {place: range_ for place, range_ in (dict(given) | self._at_calls[index]).items() if range_}
        passed = [(place, range_) for place, range_ in flags.items() if place.root == STATIC]
        for number, value in enumerate(self._body.instructions[index].uses() if flags else ()):
            spot = self._actions.spot(Place(value))
            inner = [place for place in flags if place != spot and spot.holds(place)]
            passed += [(Place(number, place.path[len(spot.path) :]), flags[place]) for place in inner]
        return tuple(sorted([each for each in passed if len(each[0].path) <= DEEPEST]))

    def _before(self, index: int) -> dict[Place, Range | None]:
        """What the tests and stores on every way to an instruction show. None for a field in doubt."""
        body, conditions = self._body, self._conditions
        dominators = body.derived(Dominators)
        home = body.block_of(index)
        known: Known = {}
        for number, block in enumerate(body.blocks[: home + 1]):
            if len(block.predecessors) == 1 and dominators.dominates(number, home):
                above = body.blocks[block.predecessors[0]]
                if above.end > above.start and isinstance(test := body.instructions[above.end - 1], Branch):
                    known = conditions.assume(test.value, above.successors[0] == number, known)
        events: list[tuple[int, Place, Range | None]] = [
            (at, self._actions.spots[each.dest], known[conditions.terms[each.dest]])
            for at, each in enumerate(body.instructions[:index])
            if each.dest in self._actions.spots and conditions.terms[each.dest] in known
        ]
        for at, (place, value) in self._stores.items():
            if at < index:  # a reference that is set on some paths only is most often set where it was null
                counts = is_reference(body.types[value]) or dominators.dominates(body.block_of(at), home)
                events.append((at, place, self._range_of(value) if counts else None))
        return {place: range_ for _, place, range_ in sorted(events, key=lambda each: each[0])}

    def _range_of(self, value: int) -> Range | None:
        """A counter that was just raised is taken to be positive, and a stored reference not to be null."""
        source = self._body.source(value)
        if isinstance(source, Constant):
            return source.literal or 0, source.literal or 0
        is_raised = isinstance(source, Compute) and source.operator == "+"
        return POSITIVE if is_raised or is_reference(self._body.types[value]) else None
