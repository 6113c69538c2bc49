"""All that is worked out once for a body and its tracked objects, before any path is followed."""

from __future__ import annotations

from collections.abc import Sequence

from aliascope.analyses.aliases.liveness import live_after_phis, phis_of
from aliascope.analyses.calls.expectations import has_trait
from aliascope.analyses.typestate.actions import Actions
from aliascope.analyses.typestate.conditions import FALSE, Conditions, Range
from aliascope.analyses.typestate.facts import Fact, Path
from aliascope.analyses.typestate.places import DEEPEST, RESULT, Place
from aliascope.analyses.typestate.reach import Reach
from aliascope.ir.instructions import NO_VALUE, Call, Instruction
from aliascope.ir.traits import Trait


class Frame:
    def __init__(self, actions: Actions, reach: Reach) -> None:
        self.body = body = actions.body
        self.program = program = actions.program
        self.actions = actions
        self.names = actions.names
        self.reach = reach
        actions.add_other_matches()
        self.conditions = Conditions(actions, program)
        calls = [(index, each) for index, each in enumerate(body.instructions) if isinstance(each, Call)]
        self.dead_ends = {index for index, call in calls if has_trait(call, Trait.NEVER_RETURNS, program)}
        """The calls that never return."""
        self.phis = [phis_of(body, block) for block in body.blocks]
        self.merged = [sum([1 << phi.dest for phi in phis]) for phis in self.phis]
        self.used = {value for instruction in body.instructions for value in instruction.uses()}
        self.definitions = body.definitions()
        values = range(len(body.types))
        roots = [actions.names.path_of(Place(value)).root for value in values]
        needed = [
            1 << actions.names.first(value) | (1 << roots[value] if roots[value] >= 0 else 0)
            for value in values
        ]
        self.live = live_after_phis(body, [1 << value for value in values], needed)

        self.roots: dict[int, set[int]] = {}
        """For each action, the roots of the names that it may touch or copy."""
        for index, action in actions.at.items():
            places = [*[place for place, _ in action.touches], *[link.source for link in action.links]]
            given = {place.root for place in places}
            given.update([value for match in action.matches for _, value in match.operands])
            given.update(body.instructions[index].uses() if action.callee else ())
            self.roots[index] = {
                at for root in given for at in (actions.names.first(root), roots[root] if root >= 0 else root)
            }

    def along(self, names: frozenset[Place], target: int, position: int) -> frozenset[Place]:
        """An alias set after an edge: the phis are assigned at once, and dead variables are dropped."""
        live = self.live[target]
        kept = live & ~self.merged[target] | (1 << self.body.parameter_count) - 1
        moved = [name for name in names if name.root < 0 or kept >> name.root & 1]
        for phi in self.phis[target]:
            if live >> phi.dest & 1:
                moved += self.copied(names, Place(phi.dest), Place(phi.operands[position]))
        return frozenset(moved)

    def source(self, value: int) -> Instruction | None:
        """The instruction that defines the value. None for a parameter."""
        index = self.definitions[value] if value >= 0 else NO_VALUE
        return self.body.instructions[index] if index >= 0 else None

    def is_returned(self, names: frozenset[Place]) -> bool:
        """Whether some `return` may give back the object that has these names."""
        origins = self.reach.origins(Place(RESULT), -1)
        return any(name in origins for name in names)

    def overriders_for(self, fact: Fact) -> Sequence[int]:
        """In a `DISPATCH` body: the blocks of the classes that have the fields in which the objects lie."""
        body, program = self.body, self.program
        fields = {name.path[0] for names in fact.names for name in names if name.root == 0 and name.path}
        choices = body.blocks[0].successors
        fitting: list[int] = []
        for number in choices if fields else ():
            receiver = body.instructions[body.blocks[number].start].dest
            symbols = [program.class_symbol(name) for name in program.ancestors(body.types[receiver])]
            if any(not fields.isdisjoint(symbol.fields) for symbol in symbols if symbol):
                fitting.append(number)
        return fitting or choices

    def has(self, fact: Fact, role: int, value: int) -> bool:
        return Place(self.names.first(value)) in fact.names[role]

    def evaluate(self, value: int, path: Path) -> Range:
        fact = path.fact
        roles = range(fact.subject + 1)
        return self.conditions.evaluate(
            value, path.known, lambda each: sum([1 << role for role in roles if self.has(fact, role, each)])
        )

    def settles(self, value: int, path: Path) -> bool:
        """Whether a branch tests the result on which the state rests. `size() == 1` is no test for zero."""
        guard = path.fact.guard
        if not self.conditions.needs[value] >> guard & 1:
            return False
        if self.body.types[guard] != "int" or path.known.get(guard) != FALSE:
            return True
        others = [path._replace(known={**path.known, guard: (size, size)}) for size in (1, 2)]
        return all(self.evaluate(value, other) != self.evaluate(value, path) for other in others)

    def suffixes(self, names: frozenset[Place], place: Place) -> list[tuple[str, ...]]:
        """The paths from an operand's place to each of these names that it is or holds."""
        found: list[tuple[str, ...]] = [()] if self.names.name(place) in names else []
        access = self.names.path_of(place)
        return found + [
            name.path[len(access.path) :] for name in names if name != access and access.holds(name)
        ]

    def copied(self, names: frozenset[Place], target: Place, source: Place) -> list[Place]:
        """The names that are gained when the object at `source` is put at `target`."""
        gained = [self.names.name(target.then(suffix)) for suffix in self.suffixes(names, source)]
        return [name for name in gained if len(name.path) <= DEEPEST]
