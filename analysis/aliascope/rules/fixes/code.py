"""One body's instructions, with where each stands in the file and what it does to the heap."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from functools import cached_property
from typing import Final, NamedTuple

from aliascope.analyses.aliases.summary import summary_at
from aliascope.analyses.heap.effect_service import EFFECTS
from aliascope.analyses.heap.escape import Exit, exits
from aliascope.analyses.heap.graph import members
from aliascope.analyses.heap.solution import Solution
from aliascope.frontend.symbols.model import FINAL, VOLATILE
from aliascope.ir.body import Body
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import ANY_FIELD, Field, ghost
from aliascope.ir.instructions import NO_VALUE, Call, Copy, Load, New, Phi, Return
from aliascope.ir.program import Program
from aliascope.ir.source_map import Origin
from aliascope.rules.fixes.callees import throws_on_purpose

Span = tuple[int, int]

HALVES: Final = ("readLock", "writeLock")
_READ_WRITE_LOCK: Final = "java.util.concurrent.locks.ReadWriteLock"


class Change(NamedTuple):
    node: int
    """The node of the points-to graph that is written, or -1 for an effect outside the heap."""
    what: Field | EffectKind


class AccessPath(NamedTuple):
    root: int
    """A value, or `NO_VALUE` if the first field is static."""
    fields: tuple[Field, ...] = ()


class MethodCode:
    """Instructions are named by index. A `finally` block is there once for each way out of its `try`."""

    def __init__(self, body: Body, origins: list[Origin], program: Program) -> None:
        self.body = body
        self.origins = origins
        """With offsets in the file."""
        self.program = program
        self._by_start = sorted(range(len(origins)), key=lambda index: origins[index].start)
        self._starts = [origins[index].start for index in self._by_start]

    def within(self, span: Span) -> list[int]:
        """The instructions of this text, in order. A lambda's are in a body of its own."""
        first, last = bisect_left(self._starts, span[0]), bisect_left(self._starts, span[1])
        return sorted(index for index in self._by_start[first:last] if self.origins[index].end <= span[1])

    def at(self, span: Span) -> list[int]:
        first, last = bisect_left(self._starts, span[0]), bisect_left(self._starts, span[0] + 1)
        return [index for index in self._by_start[first:last] if self.origins[index].end == span[1]]

    def calls(self, indexes: Iterable[int]) -> Iterator[tuple[int, Call]]:
        for index in indexes:
            if isinstance(call := self.body.instructions[index], Call):
                yield index, call

    def leaves_on_purpose(self, starts: Iterable[int], stops: Container[int], span: Span) -> bool:
        """Whether some path from one of `starts` leaves this text before any stop, with no library failing.

        It may leave at the end, by a jump, or by a `throw` of the workspace.
        """
        instructions, pending = self.body.instructions, list(starts)
        seen = set(pending)
        for index in pending:  # grows while it is walked
            if index in stops:
                continue
            is_outside = not self._is_in(index, span) and not isinstance(instructions[index], Phi)
            if is_outside or isinstance(instructions[index], Return) or self.throws_on_purpose(index):
                return True
            later = [each for each in self._next(index, span) if each not in seen]
            seen.update(later)
            pending += later
        return False

    def throws_on_purpose(self, index: int) -> bool:
        """A call counts if it is given a lambda that throws."""
        body, instruction = self.body, self.body.instructions[index]
        given = [body.definitions()[value] for value in instruction.uses()]
        made = [at for at in given if at >= 0 and isinstance(body.instructions[at], New)]
        runs = [index, *made] if isinstance(instruction, Call) else [index]
        return any(throws_on_purpose(body, each, self.program) for each in runs)

    def _is_in(self, index: int, span: Span) -> bool:
        return span[0] <= self.origins[index].start < span[1] and self.origins[index].end <= span[1]

    def _next(self, index: int, span: Span) -> set[int]:
        """The instructions that may run next. A handler counts only if it is in this text."""
        blocks = self.body.blocks
        block = blocks[self.body.block_of(index)]
        if index + 1 < block.end:
            return {index + 1}
        found: set[int] = set()
        for handler in block.handlers:
            catches = range(blocks[handler.block].start, blocks[handler.block].end)
            first = next(each for each in catches if not isinstance(self.body.instructions[each], Phi))
            found.update([first] if self._is_in(first, span) else [])
        pending = list(block.successors)
        for number in pending:  # grows while it is walked
            if blocks[number].start < blocks[number].end:
                found.add(blocks[number].start)
            else:
                pending += [each for each in blocks[number].successors if each not in pending]
        return found

    @cached_property
    def heap(self) -> Solution:
        """The body's points-to graph. Calls that are too deep or have many targets count as unknown."""
        solution = EFFECTS.solution(self.body, self.program)
        solution.graph.trace = []
        return solution.solve()

    @cached_property
    def exits(self) -> dict[int, Exit]:
        return exits(self.heap)

    @cached_property
    def values_of_node(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = defaultdict(list)
        for value, nodes in enumerate(self.heap.values):
            for node in members(nodes):
                found[node].append(value)
        return found

    @cached_property
    def holders_of_node(self) -> dict[int, list[int]]:
        """For each node, those in which this method or a callee stores it."""
        found: dict[int, list[int]] = defaultdict(list)
        for holder, edges in enumerate(self.heap.graph.inside_edges):
            for targets in edges.values():
                for node in members(targets):
                    found[node].append(holder)
        return found

    @cached_property
    def changes(self) -> dict[int, set[Change]]:
        """By instruction, with what its callees do. Code that is not seen has the effect `UNKNOWN`."""
        found: dict[int, set[Change]] = defaultdict(set)
        for node, what, _, cause in self.heap.graph.trace or ():
            found[cause.instruction].add(Change(node, what))
        unseen = [index for index, site in self.heap.sites.items() if site.deferred]
        for index in range(len(self.origins)) if self.heap.is_over_budget else unseen:
            found[index].add(Change(-1, EffectKind.UNKNOWN))
        return found

    @cached_property
    def _written(self) -> set[Field | EffectKind]:
        return {change.what for changes in self.changes.values() for change in changes}

    def is_stable(self, path: AccessPath) -> bool:
        """Whether the path leads to the same object for as long as the method runs."""
        for field in path.fields:
            if not (field.flags & FINAL or field.is_ghost):
                is_written = not self._written.isdisjoint((field, ANY_FIELD, EffectKind.UNKNOWN))
                if is_written or field.flags & VOLATILE or field.owner == "?":
                    return False
        return True


def access_path(body: Body, value: int, program: Program) -> AccessPath:
    """How a value was reached, through casts, locals, fields and getters. An array's cell is a root."""
    fields: list[Field] = []
    while value != NO_VALUE:
        made = body.source(value)
        if isinstance(made, Copy):
            value = made.value
        elif isinstance(made, Load) and not made.field.is_ghost:
            value = made.base
            fields.append(made.field)
        elif isinstance(made, Call) and (field := _field_returned(made, program)):
            value = made.operands[0]
            fields.append(field)
        else:
            break
    return AccessPath(value, tuple(reversed(fields)))


def _field_returned(call: Call, program: Program) -> Field | None:
    """For a getter. The two halves of a `ReadWriteLock` count as ghost fields."""
    if call.method.name in HALVES and program.is_subtype(call.receiver_type, _READ_WRITE_LOCK):
        return ghost(call.method.name)
    return summary_at(call, program).getter_of
