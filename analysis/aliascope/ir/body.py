"""A method's body: a control-flow graph over one flat list of instructions.

Invariants:
- Block 0 is the entry and has no predecessor. Every block is reachable. Blocks are in reverse
  postorder, so a block comes after its dominators, and an edge to an earlier block closes a loop.
- The parameters are the values from 0, with the receiver first. A lambda's receiver is its closure.
- Inside a `try`, an instruction that may throw ends its block, and that block has `handlers`. Its
  `dest` is not defined along those edges. A call with no handler may throw out of the method.
- `finally` blocks and the clean-up of resources are copied into each way out.

Bodies compare by value. An edit that leaves a body equal changes no analysis result.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, Final, NamedTuple, TypeVar

from aliascope.ir.instructions import Instruction

T = TypeVar("T")

STATIC_INITIALIZER: Final = "<clinit>"
INSTANCE_INITIALIZER: Final = "<fields>"
"""A class's field initializers and initializer blocks, which its constructors call after `super(...)`."""


class BodyKind(Enum):
    METHOD = "method"
    CONSTRUCTOR = "constructor"
    INITIALIZER = "initializer"
    LAMBDA = "lambda"
    """Its id is that of the member it is written in, `#`, and its number there."""
    GENERATED = "generated"
    """Implied by source but not written: a method reference (named as a lambda is), a default constructor."""
    MODEL = "model"
    BYTECODE = "bytecode"
    DISPATCH = "dispatch"
    """Calls any one of the methods that a virtual call may run."""


class Handler(NamedTuple):
    types: tuple[str, ...]
    """The exceptions it catches. Empty for all of them."""
    block: int


@dataclass(slots=True)
class Block:
    start: int
    end: int
    """The block's instructions are those from `start` up to, but not including, `end`."""
    successors: tuple[int, ...]
    handlers: tuple[Handler, ...]
    """Innermost first."""
    predecessors: tuple[int, ...]
    """Each block with a normal or exceptional edge to this one, once."""


@dataclass(slots=True)
class Body:
    id: str
    kind: BodyKind
    has_receiver: bool
    parameter_count: int
    """With the receiver."""
    types: tuple[str, ...]
    """The erased static type of each value."""
    instructions: tuple[Instruction, ...]
    blocks: tuple[Block, ...]
    _derived: dict[Any, Any] | None = field(default=None, init=False, compare=False, repr=False)
    # The three facts that are asked for most are kept apart, where they are quicker to reach.
    _definitions: list[int] | None = field(default=None, init=False, compare=False, repr=False)
    _users: list[list[int]] | None = field(default=None, init=False, compare=False, repr=False)
    _block_ends: list[int] | None = field(default=None, init=False, compare=False, repr=False)

    def derived(self, compute: Callable[[Body], T]) -> T:
        """A fact of this body alone, such as its `Dominators`. It is computed once, and shared."""
        known = self._derived
        if known is None:
            known = self._derived = {}
        if compute not in known:
            known[compute] = compute(self)
        found: T = known[compute]
        return found

    def block_of(self, index: int) -> int:
        """The number of the block that holds this instruction."""
        ends = self._block_ends
        if ends is None:
            ends = self._block_ends = [block.end for block in self.blocks]
        return bisect_right(ends, index)

    def source(self, value: int) -> Instruction | None:
        """The instruction that defines the value. None for a parameter."""
        index = self.definitions()[value] if value >= 0 else -1
        return self.instructions[index] if index >= 0 else None

    def definitions(self) -> list[int]:
        """For each value, the index of the instruction that defines it; -1 for a parameter."""
        found = self._definitions
        if found is None:
            found = self._definitions = _definitions(self)
        return found

    def users(self) -> list[list[int]]:
        """For each value, the indexes of the instructions that use it, in order."""
        found = self._users
        if found is None:
            found = self._users = _users(self)
        return found


def _definitions(body: Body) -> list[int]:
    found = [-1] * len(body.types)
    for index, instruction in enumerate(body.instructions):
        if instruction.dest >= 0:
            found[instruction.dest] = index
    return found


def _users(body: Body) -> list[list[int]]:
    found: list[list[int]] = [[] for _ in body.types]
    for index, instruction in enumerate(body.instructions):
        for value in dict.fromkeys(instruction.uses()):
            found[value].append(index)
    return found
