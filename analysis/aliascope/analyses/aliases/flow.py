"""Flow-sensitive alias sets, after two papers by Naeem and Lhoták.

They are "Efficient Alias Set Analysis Using SSA Form" (ISMM 2009, sections 3 and 4) and "Faster Alias Set
Analysis Using Summaries" (CC 2011, figures 3, 9 and 10).

An *alias set* stands for one object: it holds exactly the variables that point to it, and says whether the
object has escaped to the heap. A load *focuses* each escaped set into one with its variable and one without.

Sets are bit sets. A variable's bit is the number of definitions that dominate it, so a new variable is
always the highest bit, as it is the head of the paper's list, and what an edge prunes is the top of the
set. Edges drop dead variables too (ISMM 4.1).

Focus is lazy. A *family* `(sure, maybe)` stands for every set that has all of `sure` and any part of
`maybe`. So `n` loads make one family, not 2^n sets, and so does the caller summary. A family is split only
where a phi or a store must know. Past `_MOST_FAMILIES`, families are merged, which is the one widening.
"""

from __future__ import annotations

from collections.abc import Iterable
from heapq import heappop, heappush
from typing import Final, TypeAlias

from aliascope.analyses.aliases.liveness import live_after_phis, phis_of, targets_of
from aliascope.analyses.aliases.loads import AvailableLoads
from aliascope.analyses.aliases.summary import ALIASES, AliasSummary, result_of, sources_of, summary_at
from aliascope.frontend.symbols.model import ABSTRACT, INTERFACE
from aliascope.frontend.symbols.types import NULL, is_reference
from aliascope.ir.body import Body
from aliascope.ir.dominators import Dominators
from aliascope.ir.instructions import NO_VALUE, Call, Copy, Effect, New, Phi, Store, Throw
from aliascope.ir.program import Program

Family: TypeAlias = tuple[int, int]

ESCAPED: Final = 1
"""The bit that marks an object to which the heap may point."""
_MOST_FAMILIES: Final = 48


class AliasSets:
    """The alias sets at one point. Ask only about values that are live there."""

    def __init__(self, flow: AliasFlow, families: list[Family], index: int) -> None:
        self.families = families
        self._flow = flow
        self._index = index

    def must(self, first: int, second: int) -> bool:
        if self._flow.loads.are_same(first, second, self._index):
            return True
        both = self._flow.bits[first] | self._flow.bits[second]
        touched = [sure for sure, maybe in self.families if (sure | maybe) & both]
        return bool(touched) and all(sure & both == both for sure in touched)

    def may(self, first: int, second: int) -> bool:
        if self._flow.loads.are_same(first, second, self._index):
            return True
        both = self._flow.bits[first] | self._flow.bits[second]
        is_shared = any((sure | maybe) & both == both for sure, maybe in self.families)
        return (
            is_shared
            and self._flow.loads.may_be_same(first, second)
            and self._flow.types_agree(first, second)
        )

    def is_null(self, value: int) -> bool:
        return not any((sure | maybe) & self._flow.bits[value] for sure, maybe in self.families)

    def has_escaped(self, value: int) -> bool:
        both = self._flow.bits[value] | ESCAPED
        return any((sure | maybe) & both == both for sure, maybe in self.families)


class AliasFlow:
    """Solves one body. In `entry`, parameter `n` is bit `n + 1`; by default any may be one object."""

    def __init__(self, body: Body, program: Program, entry: Iterable[Family] | None = None) -> None:
        self.loads = AvailableLoads(body, program)
        self.same = self.loads.same
        self.is_widened = False
        self._body = body
        self._program = program
        self._definitions = body.definitions()
        own = dominance_bits(body, self.same)
        self.bits = [own[first] for first in self.same]
        self._live = live_after_phis(body, own, self.bits)
        self._merged: set[int] = set()
        start = [(ESCAPED, ~ESCAPED)] if entry is None else [*entry, (ESCAPED, 0)]
        self._states: list[list[Family]] = [[] for _ in body.blocks]
        self._states[0] = [(self._from_entry(sure), self._from_entry(maybe)) for sure, maybe in start]
        self._solve()

    def before(self, index: int) -> AliasSets:
        number = self._body.block_of(index)
        return AliasSets(self, self._run(number, index), index)

    def summary_at(self, index: int, call: Call) -> AliasSummary:
        """A model's summary does not hold for an object that has its own code for the method."""
        return ALIASES.unknown if index in self.loads.overridden else summary_at(call, self._program)

    def types_agree(self, first: int, second: int) -> bool:
        """The type filter, applied when a pair is asked about rather than to each set as it is made."""
        program, types = self._program, self._body.types
        return program.may_be_both(types[first], types[second]) and any(
            _may_be_one(one, other, program)
            for one in self._classes(first)
            for other in self._classes(second)
        )

    def _from_entry(self, mask: int) -> int:
        parameters = range(self._body.parameter_count)
        return mask & ESCAPED | sum([self.bits[value] for value in parameters if mask >> value + 1 & 1])

    def _classes(self, value: int) -> set[tuple[str, bool]]:
        """The types with which the value's objects came into the body, and whether each is exact."""
        found: set[tuple[str, bool]] = set()
        for source in sources_of([value], self._body, self._definitions, self._program):
            index = self._definitions[source]
            made = self._body.instructions[index] if index >= 0 else None
            if isinstance(made, New):
                found.add((made.type, made.is_distinct and not made.closure and made.type[-1] != "]"))
            elif not isinstance(made, Copy | Phi) and self._body.types[source] != NULL.name:
                found.add((self._body.types[source], False))
        return found

    def _solve(self) -> None:
        blocks, pending = self._body.blocks, [0]
        while pending:
            number = heappop(pending)
            families = self._run(number, blocks[number].end)
            for target in targets_of(blocks[number]):
                if self.loads.is_never_taken(number, target):
                    continue
                if self._join(target, self._along(number, target, families)) and target not in pending:
                    heappush(pending, target)

    def _run(self, number: int, end: int) -> list[Family]:
        families = self._states[number]
        for index in range(self._body.blocks[number].start, end):
            instruction = self._body.instructions[index]
            copied: list[int] = []
            if isinstance(instruction, Store | Throw):
                families = self._escape(families, [instruction.value])
            elif isinstance(instruction, Effect):
                families = self._escape(families, instruction.operands)
            elif isinstance(instruction, Call):
                summary = self.summary_at(index, instruction)
                families = self._escape(families, summary.escaping_operands(instruction))
                copied = summary.returned_operands(instruction)
            dest = instruction.dest
            if dest != NO_VALUE and self.same[dest] == dest and self.bits[dest]:
                families = families if isinstance(instruction, Phi) else self._define(families, index, copied)
        return families

    def _escape(self, families: list[Family], values: Iterable[int]) -> list[Family]:
        for bit in [self.bits[value] for value in values if value != NO_VALUE]:
            if bit and any((sure | maybe) & bit and not sure & ESCAPED for sure, maybe in families):
                escaped = [family for family in families if family[0] & ESCAPED]
                others = self._split([family for family in families if not family[0] & ESCAPED], bit)
                families = escaped + [_assigned(family, family, bit, ESCAPED) for family in others]
        return families

    def _define(self, families: list[Family], index: int, copied: list[int]) -> list[Family]:
        bit = self.bits[self._body.instructions[index].dest]
        result = (
            ALIASES.unknown if index in self.loads.overridden else result_of(self._body, index, self._program)
        )
        sources = _union([self.bits[value] for value in copied])
        is_copy = bool(sources) and result.returns_only_parameters
        for value in copied:
            families = self._split(families, self.bits[value]) if not result.heap else families
        focused = sources | ESCAPED if result.heap else sources
        defined: list[Family] = []
        for sure, maybe in families:
            if is_copy and sure & sources == sources:
                defined.append((sure | bit, maybe))
            else:
                defined.append((sure, maybe | bit if (sure | maybe) & focused else maybe))
        if result.fresh and not (result.heap and result.escaped):
            defined.append((bit | ESCAPED if result.escaped else bit, 0))
        return defined

    def _split(self, families: list[Family], bit: int) -> list[Family]:
        """Families that each have the variable in all their sets or in none, while there is room."""
        unsure = [family for family in families if family[1] & bit]
        if not unsure:
            return families
        if len(families) + len(unsure) > _MOST_FAMILIES:
            self.is_widened = True
            return families
        without = [(sure, maybe & ~bit) for sure, maybe in families]
        return without + [(sure | bit, maybe & ~bit) for sure, maybe in unsure]

    def _along(self, source: int, target: int, families: list[Family]) -> list[Family]:
        """The sets after the parallel copy of this one edge (ISMM algorithm 2)."""
        block, live = self._body.blocks[target], self._live[target]
        position = block.predecessors.index(source)
        phis = [phi for phi in phis_of(self._body, block) if self.same[phi.dest] == phi.dest]
        kept = live & ~_union([self.bits[phi.dest] for phi in phis]) | ESCAPED
        copies: dict[int, int] = {}
        for phi in phis:
            operand = self.bits[phi.operands[position]]
            copies[operand] = copies.get(operand, 0) | self.bits[phi.dest] & live
        for operand, dests in copies.items():
            if dests and (operand & kept or dests & dests - 1):
                families = self._split(families, operand)
        moved: list[Family] = []
        for before in families:
            after = (before[0] & kept, before[1] & kept)
            for operand, dests in copies.items():
                after = _assigned(after, before, operand, dests)
            if after != (0, 0):
                moved.append(after)
        return moved

    def _join(self, target: int, families: list[Family]) -> bool:
        state = self._states[target]
        is_changed = False
        for family in families:
            if not any(_covers(known, family) for known in state):
                state = [known for known in state if not _covers(family, known)] + [family]
                is_changed = True
        if is_changed and (len(state) > _MOST_FAMILIES or target in self._merged):
            merged = _merge(state)
            if len(merged) < len(state):
                self._merged.add(target)
                self.is_widened = True
            state = merged
        self._states[target] = state
        return is_changed


def dominance_bits(body: Body, same: list[int]) -> list[int]:
    """A bit for each reference that is the first of its number. Sibling blocks use the same bits."""
    bits = [0] * len(body.types)
    parents = body.derived(Dominators).parents
    highest: list[int] = []
    for number, block in enumerate(body.blocks):
        bit = highest[parents[number]] if number else ESCAPED
        values = [instruction.dest for instruction in body.instructions[block.start : block.end]]
        for value in values if number else [*range(body.parameter_count), *values]:
            if value != NO_VALUE and same[value] == value and is_reference(body.types[value]):
                bits[value] = bit = bit << 1
        highest.append(bit)
    return bits


def _union(masks: list[int]) -> int:
    found = 0
    for mask in masks:
        found |= mask
    return found


def _assigned(family: Family, before: Family, source: int, dests: int) -> Family:
    """`family`, with `dests` in those of its sets that had `source` before."""
    if before[0] & source:
        return family[0] | dests, family[1] & ~dests
    return (family[0], family[1] | dests) if before[1] & source else family


def _covers(outer: Family, inner: Family) -> bool:
    return not (outer[0] & ~inner[0] or (inner[0] | inner[1]) & ~(outer[0] | outer[1]))


def _merge(families: list[Family]) -> list[Family]:
    """One family for each oldest variable, so that separate allocations stay apart."""
    groups: dict[int, Family] = {}
    for sure, maybe in families:
        variables = sure & ~ESCAPED
        key = ESCAPED if sure & ESCAPED and maybe else variables & -variables | sure & ESCAPED
        old_sure, old_maybe = groups.get(key, (sure, maybe))
        common = sure & old_sure
        groups[key] = common, (sure | maybe | old_sure | old_maybe) & ~common
    return list(groups.values())


def _may_be_one(first: tuple[str, bool], second: tuple[str, bool], program: Program) -> bool:
    for (exact, is_exact), (other, _) in ((first, second), (second, first)):
        if is_exact and not program.may_extend(exact, other) and program.class_symbol(other) is not None:
            return False
        if _is_closed(exact, program) and program.class_symbol(other) is not None:
            classes = (exact, *program.subclasses(exact))
            if not any(program.may_extend(each, other) for each in classes):
                return False
    return program.may_be_both(first[0], second[0])


def _is_closed(name: str, program: Program) -> bool:
    """Whether it is a class of the workspace, whose subclasses are taken to be those in the workspace."""
    symbol = program.class_symbol(name) if program.is_source(name) else None
    return symbol is not None and not symbol.flags & (INTERFACE | ABSTRACT)
