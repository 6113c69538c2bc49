"""Available loads (Cherem and Rugina, "A Practical Escape and Effect Analysis", CC 2007, 4.3).

A read of `x.f` is *available* if every path to it has read or written `x.f`, and nothing since can have
written the field `f` of any object. The paths are walked backwards from the read, and callees are asked
what they write only once all else is in order. Races are not considered, so a volatile field never is.
"""

from __future__ import annotations

from aliascope.analyses.aliases.summary import summary_at
from aliascope.analyses.heap.queries import may_write
from aliascope.frontend.symbols.model import CONSTRUCTOR, FINAL, VOLATILE
from aliascope.frontend.symbols.types import is_reference
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import Field
from aliascope.ir.instructions import NO_VALUE, Call, Copy, Effect, Load, Store
from aliascope.ir.program import Program


class AvailableLoads:
    """Numbers the values of a body so that two with one number are the same wherever both are defined."""

    def __init__(self, body: Body, program: Program) -> None:
        self.same = list(range(len(body.types)))
        """For each value, the first that is proven equal to it. Its definition dominates the other's."""
        self.providers: dict[int, tuple[int, ...]] = {}
        """For each available read, the reads and writes that last had its value, by index."""
        self._body = body
        self._program = program
        self._accesses: dict[int, tuple[int, Field]] = {}
        self._work = 0
        seen: set[tuple[int, Field]] = set()
        for number, block in enumerate(body.blocks):
            for index in range(block.start, block.end):
                access = self._visit(index)
                if access is None or access[1].is_ghost or access[1].flags & VOLATILE:
                    continue
                self._accesses[index] = access
                if access in seen and not isinstance(body.instructions[index], Store):
                    self._look_back(number, index)
                seen.add(access)

    def _visit(self, index: int) -> tuple[int, Field] | None:
        """Number a copy. Returns the base and the field, if the instruction reads or writes one."""
        instruction = self._body.instructions[index]
        if isinstance(instruction, Load | Store):
            base = NO_VALUE if instruction.base == NO_VALUE else self.same[instruction.base]
            return None if instruction.field.owner == "?" else (base, instruction.field)
        if isinstance(instruction, Copy):
            self.same[instruction.dest] = self.same[instruction.value]
        elif isinstance(instruction, Call) and instruction.dest != NO_VALUE:
            summary = summary_at(instruction, self._program)
            if summary.getter_of is not None:
                return self.same[instruction.operands[0]], summary.getter_of
            returned = {self.same[value] for value in summary.returned_operands(instruction)}
            is_object = is_reference(self._body.types[instruction.dest])
            if is_object and summary.returns_only_parameters and len(returned) == 1:
                self.same[instruction.dest] = returned.pop()
        return None

    def _look_back(self, block: int, index: int) -> None:
        found = self._walk(block, index)
        if found is None:
            return
        providers, calls = found
        field = self._accesses[index][1]
        if any(self._may_change(call, field) for call in calls):
            return
        self.providers[index] = tuple(sorted(providers))
        instructions = [self._body.instructions[provider] for provider in providers]
        values = {self.same[each.value if isinstance(each, Store) else each.dest] for each in instructions}
        if len(values) == 1:
            self.same[self._body.instructions[index].dest] = values.pop()

    def _walk(self, block: int, index: int) -> tuple[set[int], list[Call]] | None:
        """The last access on each path, and the calls since. None if some path has no such access."""
        blocks, access = self._body.blocks, self._accesses[index]
        providers: set[int] = set()
        calls: list[Call] = []
        pending = [(block, index, False)]
        seen: set[tuple[int, int, bool]] = set()
        while pending:
            block, end, has_thrown = pending.pop()
            self._work += end - blocks[block].start + 1
            if self._work > self._program.limits.method_work:
                return None
            for at in range(end - 1, blocks[block].start - 1, -1):
                instruction = self._body.instructions[at]
                if self._accesses.get(at) == access and at != index:
                    if has_thrown and at == end - 1:
                        continue
                    providers.add(at)
                    break
                if isinstance(instruction, Effect) or (
                    isinstance(instruction, Store) and _may_be_one(instruction.field, access[1])
                ):
                    return None
                if isinstance(instruction, Call) and at not in self._accesses:
                    calls.append(instruction)
            else:
                if block == 0:
                    return None
                edges = [
                    (other, blocks[other].end, any(each.block == block for each in blocks[other].handlers))
                    for other in blocks[block].predecessors
                ]
                pending += [edge for edge in edges if edge not in seen]
                seen.update(edges)
        return providers, calls

    def _may_change(self, call: Call, field: Field) -> bool:
        is_building = self._body.kind in (BodyKind.CONSTRUCTOR, BodyKind.INITIALIZER)
        if field.flags & FINAL and not is_building and call.method.name != CONSTRUCTOR:
            return False
        return may_write(self._program, call, field)


def _may_be_one(written: Field, read: Field) -> bool:
    return written.name == read.name and written.owner in (read.owner, "?")
