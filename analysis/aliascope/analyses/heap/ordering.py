"""Which stores of a body a load may see.

The points-to graph is one for the whole method, but it remembers which instruction added each edge. That
gives back two things that a graph for each program point would have:

- A load does not see a store that cannot run before it.
- A *strong update*: after `copy.items = x`, a load of `copy.items` does not see what the field held before.

A set of instructions is a bit mask over their indexes.
"""

from __future__ import annotations

from typing import Final

from aliascope.frontend.symbols.model import VOLATILE
from aliascope.frontend.symbols.types import is_reference
from aliascope.ir.body import Body
from aliascope.ir.dominators import Dominators
from aliascope.ir.fields import Field
from aliascope.ir.instructions import NO_VALUE, Call, Copy, Dispatch, Load, Method, New, Return, Store
from aliascope.ir.program import Program

CLONE: Final = Method("java.lang.Object", "clone", "()Ljava/lang/Object;")


class Ordering:
    def __init__(self, body: Body, program: Program) -> None:
        self.updates: dict[int, dict[tuple[int, Field], int]] = {}
        """For a load or call, each operand's position with a field that was set, and the stores since."""
        self.replaced: dict[int, list[Field]] = {}
        """For a `super.clone()`, the fields that are set anew before other code can see the copy."""
        self.reads_original: set[int] = set()
        """The loads of such a field that may come before it is set."""
        self._body = body
        self._program = program
        self._before: list[int] = []
        for index, made in enumerate(body.instructions):
            is_new = isinstance(made, New) and not made.closure
            if (is_new or isinstance(made, Call)) and made.dest != NO_VALUE and self._may_be_set(made.dest):
                self._find_updates(index, made.dest)

    def earlier(self, index: int) -> int:
        """The instructions that may run before this one, and itself."""
        if len(self._body.blocks) == 1:
            return (2 << index) - 1
        if not self._before:
            self._before = _before_blocks(self._body)
        number = self._body.block_of(index)
        return self._before[number] | (2 << index) - (1 << self._body.blocks[number].start)

    def _may_be_set(self, value: int) -> bool:
        type_ = self._body.types[value]
        return type_ == CLONE.owner or self._program.is_source(type_)

    def _find_updates(self, made: int, value: int) -> None:
        body, users = self._body, self._body.users()
        names = [value]
        for name in names:  # grows while it is walked
            names += [
                each.dest for each in [body.instructions[at] for at in users[name]] if isinstance(each, Copy)
            ]
        uses = sorted(
            {at for name in names for at in users[name] if not isinstance(body.instructions[at], Copy)}
        )
        stores = {at: field for at in uses if (field := self._field_set(at, names)) is not None}
        for store, field in stores.items():
            if not is_reference(field.type) or field.flags & VOLATILE:
                continue
            later = [at for at in uses if at != store and self._completes_before(store, at)]
            for at in later:
                for position, operand in enumerate(body.instructions[at].uses()):
                    if operand in names and isinstance(body.instructions[at], Load | Call):
                        known = self.updates.setdefault(at, {})
                        known[position, field] = known.get((position, field), -1) & self._since(store)
            if self._is_clone(made):
                self._replace(made, field, [at for at in uses if at not in later and at not in stores])

    def _is_clone(self, index: int) -> bool:
        call = self._body.instructions[index]
        return (
            isinstance(call, Call)
            and call.method == CLONE
            and call.operands == (0,)
            and call.dispatch is Dispatch.SPECIAL
        )

    def _replace(self, clone: int, field: Field, earlier_uses: list[int]) -> None:
        loads = [self._body.instructions[at] for at in earlier_uses]
        if all(isinstance(each, Load) and each.field.owner != "?" for each in loads):
            self.replaced.setdefault(clone, []).append(field)
            self.reads_original.update(earlier_uses)

    def _field_set(self, index: int, names: list[int]) -> Field | None:
        """The field of the object that this instruction sets, if that is all that it does with the object."""
        step = self._body.instructions[index]
        if isinstance(step, Store):
            is_plain = step.base in names and step.value not in names and step.field.owner not in ("", "?")
            return step.field if is_plain else None
        if not isinstance(step, Call) or len(step.operands) != 2 or step.dispatch is Dispatch.STATIC:
            return None
        if step.operands[0] not in names or step.operands[1] in names or step.dest != NO_VALUE:
            return None
        callee = self._program.target(step).callee if self._program.is_source(step.method.owner) else ""
        return self._program.cached(_field_of_setter, callee) if callee else None

    def _completes_before(self, first: int, second: int) -> bool:
        """Whether every path to `second` has run `first`, and that did not throw."""
        body = self._body
        number, other = body.block_of(first), body.block_of(second)
        block = body.blocks[number]
        if block.handlers and first == block.end - 1:
            if len(block.successors) != 1 or len(body.blocks[block.successors[0]].predecessors) != 1:
                return False
            number = block.successors[0]
        elif number == other:
            return first < second
        return body.derived(Dominators).dominates(number, other)

    def _since(self, index: int) -> int:
        """This instruction, and those that may run after it."""
        found = 0
        for block in self._body.blocks:
            if block.end > block.start and self.earlier(block.start) >> index & 1:
                found |= (1 << block.end) - (1 << block.start)
        return found | (1 << self._body.blocks[self._body.block_of(index)].end) - (1 << index)


def _before_blocks(body: Body) -> list[int]:
    """For each block, the instructions that may run before its start."""
    before = [0] * len(body.blocks)
    own = [(1 << block.end) - (1 << block.start) for block in body.blocks]
    has_loop = any(
        other >= number for number, block in enumerate(body.blocks) for other in block.predecessors
    )
    while True:
        old = before.copy()
        for number, block in enumerate(body.blocks):
            for other in block.predecessors:
                before[number] |= before[other] | own[other]
        if not has_loop or before == old:
            return before


def _field_of_setter(method_id: str, program: Program) -> Field | None:
    body = program.body(method_id)
    if body is None or len(body.instructions) != 2:
        return None
    store, last = body.instructions
    is_setter = isinstance(store, Store) and (store.base, store.value) == (0, 1) and isinstance(last, Return)
    return (
        store.field if is_setter and isinstance(store, Store) and store.field.owner not in ("", "?") else None
    )
