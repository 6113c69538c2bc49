"""Which values of a body are still to be used. Sets of values are bit sets."""

from __future__ import annotations

from aliascope.ir.body import Body
from aliascope.ir.instructions import Branch, Compute, Phi


class Liveness:
    """A return also uses the `kept` values, and a branch what its test reads."""

    def __init__(self, body: Body, kept: int = 0) -> None:
        self.at_start = [0] * len(body.blocks)
        """For each block, what is live once its phis have run."""
        self.after = [0] * len(body.instructions)
        self._body = body
        self._definitions = body.definitions()
        changed = True
        while changed:
            changed = False
            for number in range(len(body.blocks) - 1, -1, -1):
                live = self._walk(number, kept)
                changed |= live != self.at_start[number]
                self.at_start[number] = live

    def _walk(self, number: int, kept: int) -> int:
        body = self._body
        block = body.blocks[number]
        live = 0 if block.successors else kept
        for successor in (*block.successors, *[handler.block for handler in block.handlers]):
            needed = self.at_start[successor]
            moves = phi_moves(body, number, successor)
            live |= needed & ~sum([1 << dest for dest, _ in moves])
            for dest, operand in moves:
                live |= (needed >> dest & 1) << operand
        for index in range(block.end - 1, block.start - 1, -1):
            instruction = body.instructions[index]
            self.after[index] = live
            if not isinstance(instruction, Phi):
                if instruction.dest >= 0:
                    live &= ~(1 << instruction.dest)
                for used in instruction.uses():
                    live |= 1 << used
                if isinstance(instruction, Branch):
                    live |= self._tested(instruction.value)
        return live

    def _tested(self, condition: int) -> int:
        index = self._definitions[condition]
        test = None if index < 0 else self._body.instructions[index]
        if not isinstance(test, Compute):
            return 0
        if test.operator == "!":
            return self._tested(test.operands[0])
        return sum([1 << operand for operand in set(test.operands)])


def phi_moves(body: Body, source: int, target: int) -> list[tuple[int, int]]:
    """Each phi of the target block, as its value and its operand on the edge from the source."""
    block = body.blocks[target]
    position = block.predecessors.index(source)
    moves: list[tuple[int, int]] = []
    for index in range(block.start, block.end):
        phi = body.instructions[index]
        if not isinstance(phi, Phi):
            break
        moves.append((phi.dest, phi.operands[position]))
    return moves
