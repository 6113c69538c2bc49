"""Live variables of a body in SSA form, as bit sets."""

from __future__ import annotations

from collections.abc import Callable

from aliascope.ir.body import Block, Body
from aliascope.ir.instructions import Instruction, Phi


def targets_of(block: Block) -> tuple[int, ...]:
    if not block.handlers:
        return block.successors
    return tuple(dict.fromkeys([*block.successors, *[handler.block for handler in block.handlers]]))


def phis_of(body: Body, block: Block) -> list[Phi]:
    found: list[Phi] = []
    for index in range(block.start, block.end):
        instruction = body.instructions[index]
        if not isinstance(instruction, Phi):
            break
        found.append(instruction)
    return found


def live_after_phis(
    body: Body, defined: list[int], needed: list[int], reads: Callable[[Instruction], bool] | None = None
) -> list[int]:
    """For each block, the bits that are live once its phis have been assigned.

    Defining a value kills the bits `defined[value]`, and using it needs the bits `needed[value]`. A phi
    uses its operand only where its own value is live. `reads` picks the other instructions whose uses count.
    """
    blocks = body.blocks
    phis = [phis_of(body, block) for block in blocks]
    live = [0] * len(blocks)
    killed = [0] * len(blocks)
    for number, block in enumerate(blocks):
        for index in range(block.end - 1, block.start + len(phis[number]) - 1, -1):
            instruction = body.instructions[index]
            if instruction.dest >= 0:
                live[number] &= ~defined[instruction.dest]
                killed[number] |= defined[instruction.dest]
            if reads is None or reads(instruction):
                for value in instruction.uses():
                    live[number] |= needed[value]
    pending = set(range(len(blocks)))
    while pending:
        for number in range(len(blocks) - 1, -1, -1):
            if number not in pending:
                continue
            pending.remove(number)
            merged = [phi for phi in phis[number] if live[number] & defined[phi.dest]]
            through = live[number] & ~sum([defined[phi.dest] for phi in merged])
            for position, predecessor in enumerate(blocks[number].predecessors):
                wanted = through
                for phi in merged:
                    wanted |= needed[phi.operands[position]]
                wanted &= ~killed[predecessor]
                if wanted & ~live[predecessor]:
                    live[predecessor] |= wanted
                    pending.add(predecessor)
    return live
