"""Available loads (Cherem and Rugina, "A Practical Escape and Effect Analysis", CC 2007, 4.3).

A read of `x.f` is *available* if every path to it has read or written `x.f`, here or in a callee, and
nothing since can have written it. It then gives a value that the method has had before. Races are not
considered, so a volatile field never is available.
"""

from __future__ import annotations

from aliascope.analyses.aliases.memory import Fact
from aliascope.analyses.aliases.objects import NO_NUMBER, Value
from aliascope.analyses.aliases.walk import Pass, Walk
from aliascope.analyses.heap.graph import OverBudgetError
from aliascope.ir.body import Body
from aliascope.ir.dominators import Dominators
from aliascope.ir.instructions import NO_VALUE, Call, Copy
from aliascope.ir.program import Program


class AvailableLoads:
    """Which values of a body are the same, and which are never one object."""

    def __init__(self, body: Body, program: Program) -> None:
        self._body = body
        self._walk, self._pass = _walk(body, program)
        self.same = self._first_values()
        """For each value, the first that is proven equal to it. Its definition dominates the other's."""
        self.providers = {index: tuple(sorted(found)) for index, found in self._pass.providers.items()}
        """For each available read, the method's own reads and writes that last had its value, by index."""
        self.overridden = self._pass.overridden
        """The calls for which an object's own code may run in place of a model."""

    def are_same(self, first: int, second: int, index: int) -> bool:
        """Whether two values, both in scope at an instruction, are the same there on every path."""
        numbers = frozenset([self.value(first).number, self.value(second).number])
        if self.same[first] == self.same[second]:
            return True
        tested = self._pass.equal.get(self._body.block_of(index), frozenset())
        return NO_NUMBER not in numbers and (len(numbers) == 1 or numbers in tested)

    def may_be_same(self, first: int, second: int) -> bool:
        """False only if the two never point to one object, wherever each is used."""
        return self.overlap(self.value(first), self.value(second))

    def overlap(self, first: Value, second: Value) -> bool:
        return self._walk.objects.overlap(first.objects, second.objects)

    def value(self, value: int) -> Value:
        return self._pass.values[value]

    def facts_at(self, index: int) -> list[tuple[int, Fact, bool]]:
        """At a probe: each fact with the number of its base, and whether it still holds."""
        memory = self._pass.probed.get(index)
        if memory is None:
            return []
        pairs = [pair for known in memory.facts.values() for pair in known.items()]
        return [(base, fact, self._walk.fields.holds(fact, memory)) for base, fact in pairs]

    def is_never_taken(self, source: int, target: int) -> bool:
        """Whether control reaches the target block only by other edges."""
        return target in self._pass.equal and (source, target) not in self._pass.edges

    def _first_values(self) -> list[int]:
        body = self._body
        dominators = body.derived(Dominators)
        same = list(range(len(body.types)))
        holders: dict[int, list[tuple[int, int]]] = {}
        """For each number, the values that have it, each with the block from which on it is defined."""
        for value in range(body.parameter_count):
            holders.setdefault(self.value(value).number, []).append((value, 0))
        for number, block in enumerate(body.blocks):
            for index in range(block.start, block.end):
                instruction = body.instructions[index]
                dest = instruction.dest
                if isinstance(instruction, Copy):
                    same[dest] = same[instruction.value]
                if dest == NO_VALUE or same[dest] != dest or self.value(dest).number < 0:
                    continue
                earlier = holders.setdefault(self.value(dest).number, [])
                same[dest] = next(
                    (value for value, home in earlier if dominators.dominates(home, number)), dest
                )
                homes = [number]
                if block.handlers and index == block.end - 1:  # it is not defined in the handlers
                    homes = [each for each in block.successors if len(body.blocks[each].predecessors) == 1]
                earlier += [(dest, home) for home in homes if same[dest] == dest]
        return same


def _walk(body: Body, program: Program) -> tuple[Walk, Pass]:
    """A method that is over its budget is walked again without its callees. After that, nothing is known."""
    for enters_calls in (True, False):
        walk = Walk(program, enters_calls)
        try:
            return walk, walk.run(body)
        except OverBudgetError:
            continue
    nothing = Pass(body, 0, (), False)
    nothing.overridden = {index for index, each in enumerate(body.instructions) if isinstance(each, Call)}
    return walk, nothing
