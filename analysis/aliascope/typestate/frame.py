"""All that is worked out once for a body, whichever objects are then followed through it."""

from __future__ import annotations

from aliascope.aliases.liveness import live_after_phis, phis_of
from aliascope.ir.body import Body
from aliascope.ir.instructions import NO_VALUE, New
from aliascope.ir.program import Program
from aliascope.typestate.conditions import Conditions, Range
from aliascope.typestate.facts import Fact, Path
from aliascope.typestate.matching import entry_matches
from aliascope.typestate.places import DEEPEST, Place
from aliascope.typestate.reach import Reach
from aliascope.typestate.traffic import TrafficAnalysis


class Frame:
    def __init__(self, body: Body, program: Program, traffic: TrafficAnalysis) -> None:
        self.body = body
        self.program = program
        self.actions = actions = traffic.actions(body, program)
        self.entry = entry_matches(body, traffic.protocols, program)
        self.reach = Reach(actions, self.entry)
        self.conditions = Conditions(actions)
        self.phis = [phis_of(body, block) for block in body.blocks]
        self.definitions = body.definitions()
        values = range(len(body.types))
        roots = [actions.spot(Place(value)).root for value in values]
        needed = [
            1 << actions.first(value) | (1 << roots[value] if roots[value] >= 0 else 0) for value in values
        ]
        self.live = live_after_phis(body, [1 << value for value in values], needed)

    def is_new(self, value: int) -> bool:
        index = self.definitions[value] if value >= 0 else NO_VALUE
        return index >= 0 and isinstance(self.body.instructions[index], New)

    def has(self, fact: Fact, role: int, value: int) -> bool:
        return Place(self.actions.first(value)) in fact.names[role]

    def evaluate(self, value: int, path: Path) -> Range:
        fact = path.fact
        roles = range(fact.subject + 1)
        return self.conditions.evaluate(
            value, path.known, lambda each: sum([1 << role for role in roles if self.has(fact, role, each)])
        )

    def suffixes(self, names: frozenset[Place], place: Place) -> list[tuple[str, ...]]:
        """The paths from an operand's place to each of these names that it is or holds."""
        found: list[tuple[str, ...]] = [()] if self.actions.name(place) in names else []
        spot = self.actions.spot(place)
        return found + [name.path[len(spot.path) :] for name in names if name != spot and spot.holds(name)]

    def copied(self, names: frozenset[Place], target: Place, source: Place) -> list[Place]:
        """The names that are gained when the object at `source` is put at `target`."""
        gained = [self.actions.name(target.then(suffix)) for suffix in self.suffixes(names, source)]
        return [name for name in gained if len(name.path) <= DEEPEST]
