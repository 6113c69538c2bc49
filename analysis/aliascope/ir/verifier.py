"""Checks the invariants of a `Body`: well-formed blocks and edges, and definitions that dominate uses.

The engine never runs it. Tests and benchmarks do, on whatever produces bodies.
"""

from __future__ import annotations

from collections.abc import Iterator

from aliascope.ir.body import Block, Body
from aliascope.ir.dominators import Dominators
from aliascope.ir.instructions import NO_VALUE, Branch, Catch, Instruction, Phi, Return, Switch, Throw


def verify(body: Body) -> list[str]:
    """What is wrong with the body. Empty if nothing is."""
    for check in (_layout_faults, _edge_faults, _block_faults, _definition_faults, _use_faults):
        if faults := list(check(body)):  # each check relies on those before it
            return faults
    return []


def _targets(block: Block) -> set[int]:
    return {*block.successors, *[handler.block for handler in block.handlers]}


def _layout_faults(body: Body) -> Iterator[str]:
    if not body.blocks:
        yield "there is no entry block"
    end = 0
    for number, block in enumerate(body.blocks):
        if block.start != end or block.end < block.start:
            yield f"b{number} does not start where the block before it ends"
        if not all(0 < target < len(body.blocks) for target in _targets(block)):
            yield f"b{number} has an edge to the entry or to no block"
        end = block.end
    if end != len(body.instructions):
        yield "the blocks do not cover the instructions"
    if not body.has_receiver <= body.parameter_count <= len(body.types):
        yield "the parameter count does not fit the receiver and the values"


def _edge_faults(body: Body) -> Iterator[str]:
    expected: list[list[int]] = [[] for _ in body.blocks]
    for number, block in enumerate(body.blocks):
        for target in _targets(block):
            expected[target].append(number)
    for number, block in enumerate(body.blocks):
        if sorted(block.predecessors) != expected[number]:
            yield f"the predecessors of b{number} are not the blocks with an edge to it"
        elif number and not (expected[number] and expected[number][0] < number):
            yield f"b{number} is not reached from an earlier block"


def _block_faults(body: Body) -> Iterator[str]:
    handlers = {handler.block for block in body.blocks for handler in block.handlers}
    for number, block in enumerate(body.blocks):
        code = body.instructions[block.start : block.end]
        phis = 0
        while phis < len(code) and isinstance(code[phis], Phi):
            if len(code[phis].uses()) != len(block.predecessors):
                yield f"a phi in b{number} does not have one operand for each predecessor"
            phis += 1
        if any(isinstance(instruction, Phi) for instruction in code[phis:]):
            yield f"b{number} has a phi after another instruction"
        catches = [index for index, instruction in enumerate(code) if isinstance(instruction, Catch)]
        if catches not in ([], [phis] if number in handlers else []):
            yield f"b{number} has a catch that does not open a handler"
        if any(isinstance(instruction, Branch | Switch | Return | Throw) for instruction in code[:-1]):
            yield f"b{number} goes on after a jump"
        if not _ends_well(block, code[-1] if code else None):
            yield f"the edges of b{number} do not fit its last instruction"


def _ends_well(block: Block, last: Instruction | None) -> bool:
    count = len(block.successors)
    if isinstance(last, Throw):
        return count == 0
    if last is None or isinstance(last, Phi):
        return count == 1 and not block.handlers
    if isinstance(last, Return):
        return count == 0 and not block.handlers
    if isinstance(last, Branch):
        return count == 2 and not block.handlers
    if isinstance(last, Switch):
        return count > 0 and not block.handlers
    return count == 1


def _definition_faults(body: Body) -> Iterator[str]:
    defined = set(range(body.parameter_count))
    for index, instruction in enumerate(body.instructions):
        if instruction.dest == NO_VALUE:
            continue
        if instruction.dest in defined:
            yield f"instruction {index} defines v{instruction.dest} again"
        elif not 0 <= instruction.dest < len(body.types):
            yield f"instruction {index} defines a value with no type"
        defined.add(instruction.dest)
    for index, instruction in enumerate(body.instructions):
        for value in instruction.uses():
            if value not in defined:
                yield f"instruction {index} uses v{value}, which is never defined"


def _use_faults(body: Body) -> Iterator[str]:
    availability = _Availability(body)
    for number, block in enumerate(body.blocks):
        for index in range(block.start, block.end):
            instruction = body.instructions[index]
            for position, value in enumerate(instruction.uses()):
                if isinstance(instruction, Phi):
                    is_available = availability.on_edge(value, block.predecessors[position], number)
                else:
                    is_available = availability.before(value, number, index)
                if not is_available:
                    yield f"the definition of v{value} does not dominate its use by instruction {index}"


class _Availability:
    """Where values are defined, given that a result is not defined along its instruction's handler edges."""

    def __init__(self, body: Body) -> None:
        self._blocks = body.blocks
        self._definitions = body.definitions()
        self._dominators = Dominators(body)
        self._homes = [
            number for number, block in enumerate(body.blocks) for _ in range(block.start, block.end)
        ]

    def before(self, value: int, block: int, index: int) -> bool:
        definition = self._definitions[value]
        if definition < 0:
            return True
        home = self._homes[definition]
        if home == block:
            return definition < index
        if not self._dominators.dominates(home, block):
            return False
        if self._may_throw(definition):
            return any(self._dominators.dominates(normal, block) for normal in self._blocks[home].successors)
        return True

    def on_edge(self, value: int, source: int, target: int) -> bool:
        definition = self._definitions[value]
        if definition >= 0 and self._homes[definition] == source and self._may_throw(definition):
            return all(handler.block != target for handler in self._blocks[source].handlers)
        return self.before(value, source, self._blocks[source].end)

    def _may_throw(self, index: int) -> bool:
        block = self._blocks[self._homes[index]]
        return bool(block.handlers) and index == block.end - 1
