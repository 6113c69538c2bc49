"""Builds a `Body` from code that assigns to variables as often as it likes.

Phis are placed on demand, after Braun et al., "Simple and Efficient Construction of Static Single
Assignment Form" (CC 2013). A read that its own block cannot answer gets a placeholder. `finish`
fills the placeholders in once every edge is known, and removes those that merge a single value.
Nothing here recurses, so the size of a method is no danger.
"""

from __future__ import annotations

from collections.abc import Sequence
from sys import intern
from typing import Final

from aliascope.frontend.symbols.types import NULL
from aliascope.ir.body import Block, Body, BodyKind, Handler
from aliascope.ir.instructions import (
    NO_VALUE,
    Branch,
    Constant,
    Instruction,
    Label,
    Phi,
    Return,
    Switch,
    Throw,
)
from aliascope.ir.source_map import Span, implied

_NOWHERE: Final[Span] = (0, 0, 0, 0, 0)
_SINGLES: Final[list[tuple[int, ...]]] = [(number,) for number in range(256)]
"""Most blocks have one successor and one predecessor. They share these."""


class _Draft:
    """A block under construction."""

    __slots__ = (
        "at_entry",
        "at_exit",
        "code",
        "handlers",
        "is_live",
        "origins",
        "phis",
        "predecessors",
        "successors",
    )

    def __init__(self) -> None:
        self.code: list[Instruction] = []
        self.origins: list[Span] = []
        self.successors: tuple[int, ...] = ()
        self.handlers: tuple[Handler, ...] = ()
        self.predecessors: list[int] = []
        self.phis: list[Phi] = []
        self.at_entry: dict[int, int] = {}
        self.at_exit: dict[int, int] = {}
        self.is_live = False

    def targets(self) -> list[int]:
        if not self.handlers:
            return list(self.successors)
        return list(dict.fromkeys([*self.successors, *[handler.block for handler in self.handlers]]))


class Mark:
    """A point in the code, at which more can be inserted after later code has been emitted."""

    __slots__ = ("after", "draft", "origin", "variables")

    def __init__(self, draft: _Draft) -> None:
        self.draft = draft
        self.after = draft.code[-1]
        self.origin = draft.origins[-1]
        self.variables = draft.at_exit.copy()


class Builder:
    """Emits instructions into the current block. Code that nothing reaches is dropped at the end."""

    def __init__(self, parameter_types: Sequence[str]) -> None:
        self.types: list[str] = list(parameter_types)
        self.origin: Span = _NOWHERE
        """Given to each instruction as it is emitted."""
        self.handlers: tuple[Handler, ...] = ()
        """Where an exception goes from here, innermost first."""
        self.names: dict[int, str] = {}
        self.parameter_count = len(parameter_types)
        self._drafts = [_Draft()]
        self._current = self._drafts[0]
        self._current.is_live = True
        self._nowhere = _Draft()
        """Takes the code that follows a jump, until a block is entered."""
        self._prologue = 0
        self._variable_types: list[str] = []
        self._variable_names: list[str] = []
        self._assigned: list[list[int]] = []
        self._placeholders: list[tuple[_Draft, int, int]] = []
        self._undefined = NO_VALUE

    def value(self, type_: str) -> int:
        self.types.append(type_)
        return len(self.types) - 1

    def variable(self, type_: str, name: str = "") -> int:
        """A new variable. One that is assigned in a single place must be read only after that place."""
        self._variable_types.append(type_)
        self._variable_names.append(name)
        self._assigned.append([])
        return len(self._assigned) - 1

    def leave_unassigned(self, variable: int) -> None:
        """Allow reads of `variable` that no assignment dominates. They may give an undefined value."""
        self._assigned[variable].append(NO_VALUE)

    def write(self, variable: int, value: int) -> None:
        self._current.at_exit[variable] = value
        self._assigned[variable].append(value)

    def read(self, variable: int) -> int:
        return self._read(self._current, variable)

    def read_at(self, mark: Mark, variable: int) -> int:
        value = mark.variables.get(variable)
        return self._read_at_entry(mark.draft, variable) if value is None else value

    def mark(self) -> Mark:
        """The point after the instruction that `emit` was last given."""
        return Mark(self._current)

    def emit_at(self, mark: Mark, instruction: Instruction) -> None:
        code = mark.draft.code
        index = len(code)
        while code[index - 1] is not mark.after:
            index -= 1
        code.insert(index, instruction)
        mark.draft.origins.insert(index, implied(mark.origin))
        mark.after = instruction

    def emit_at_entry(self, instruction: Instruction, origin: Span) -> int:
        """Emit before all else, but after what was emitted here earlier."""
        self._drafts[0].code.insert(self._prologue, instruction)
        self._drafts[0].origins.insert(self._prologue, origin)
        self._prologue += 1
        return instruction.dest

    @property
    def is_live(self) -> bool:
        """Whether the edges emitted so far lead here from the entry."""
        return self._current.is_live

    def suspend(self) -> int:
        """Stop here, and give a block in which the code can go on later."""
        following = self.block()
        self.jump(following)
        return following

    def block(self) -> int:
        self._drafts.append(_Draft())
        return len(self._drafts) - 1

    def enter(self, block: int) -> None:
        """Go on in `block`. The block that was current must have been ended."""
        self._current = self._drafts[block]

    def emit(self, instruction: Instruction) -> int:
        self._current.code.append(instruction)
        self._current.origins.append(self.origin)
        return instruction.dest

    def emit_throwing(self, instruction: Instruction) -> int:
        """Emit an instruction that may throw, with edges to the current handlers."""
        self.emit(instruction)
        if self.handlers:
            self._current.handlers = self.handlers
            self.enter(self.suspend())
        return instruction.dest

    def jump(self, block: int) -> None:
        self._end((block,))

    def branch(self, condition: int, if_true: int, if_false: int) -> None:
        self.emit(Branch(NO_VALUE, condition))
        self._end((if_true, if_false))

    def switch(self, value: int, blocks: Sequence[int], labels: tuple[tuple[Label, ...], ...] = ()) -> None:
        self.emit(Switch(NO_VALUE, value, labels))
        self._end(tuple(dict.fromkeys(blocks)))

    def return_(self, value: int = NO_VALUE) -> None:
        self.emit(Return(NO_VALUE, value))
        self._end(())

    def throw(self, value: int, is_rethrow: bool = False) -> None:
        self.emit(Throw(NO_VALUE, value, is_rethrow))
        self._current.handlers = self.handlers
        self._end(())

    def finish(self, id_: str, kind: BodyKind, has_receiver: bool) -> tuple[Body, list[Span]]:
        """The body, and the origin of each of its instructions."""
        drafts = self._drafts
        order = self._reverse_postorder() if len(drafts) > 1 else [0]
        numbers = [0] * len(drafts)
        for number, block in enumerate(order):
            numbers[block] = number
            for target in drafts[block].targets():
                drafts[target].predecessors.append(block)
        values = self._place_phis() if self._placeholders else []
        instructions: list[Instruction] = []
        origins: list[Span] = []
        blocks: list[Block] = []
        for block in order:
            draft, start = drafts[block], len(instructions)
            if draft.phis:
                phis = [phi for phi in draft.phis if values[phi.dest] == phi.dest]
                instructions += phis
                origins += [draft.origins[0] if draft.origins else _NOWHERE] * len(phis)
            instructions += draft.code
            origins += draft.origins
            handlers = draft.handlers
            if handlers:
                handlers = tuple([Handler(handler.types, numbers[handler.block]) for handler in handlers])
            successors = _renumbered(draft.successors, numbers)
            predecessors = _renumbered(draft.predecessors, numbers)
            blocks.append(Block(start, len(instructions), successors, handlers, predecessors))
        if self._placeholders:
            for instruction in instructions:
                instruction.rename(values)
        types = tuple(map(intern, self.types))
        body = Body(id_, kind, has_receiver, self.parameter_count, types, tuple(instructions), tuple(blocks))
        return body, origins

    def _end(self, successors: tuple[int, ...]) -> None:
        ended = self._current
        if ended is self._nowhere:
            return
        ended.successors = successors
        if ended.is_live:
            for block in successors:
                self._drafts[block].is_live = True
            for handler in ended.handlers:
                self._drafts[handler.block].is_live = True
        self._current = self._nowhere

    def _read(self, draft: _Draft, variable: int) -> int:
        value = draft.at_exit.get(variable)
        return self._read_at_entry(draft, variable) if value is None else value

    def _read_at_entry(self, draft: _Draft, variable: int) -> int:
        value = draft.at_entry.get(variable)
        if value is None:
            value = draft.at_entry[variable] = self.value(self._variable_types[variable])
            self._placeholders.append((draft, variable, value))
            if self._variable_names[variable]:
                self.names[value] = self._variable_names[variable]
        return value

    def _reverse_postorder(self) -> list[int]:
        postorder: list[int] = []
        seen = {0}
        stack = [(0, self._drafts[0].targets())]
        while stack:
            block, targets = stack[-1]
            if not targets:
                postorder.append(block)
                stack.pop()
            elif (target := targets.pop()) not in seen:
                seen.add(target)
                stack.append((target, self._drafts[target].targets()))
        return postorder[::-1]

    def _place_phis(self) -> list[int]:
        """Fill in the placeholders. Returns the value that stands for each value."""
        replaced: dict[int, int] = {}
        phis: list[Phi] = []
        for draft, variable, value in self._placeholders:  # grows while it is walked
            if not draft.predecessors and draft is not self._drafts[0]:
                continue
            if len(self._assigned[variable]) == 1 and self._assigned[variable][0] != NO_VALUE:
                replaced[value] = self._assigned[variable][0]
            elif not draft.predecessors:
                replaced[value] = self._undefined_value()
            else:
                operands = [self._read_at_exit(block, variable) for block in draft.predecessors]
                phis.append(Phi(value, tuple(operands)))
                draft.phis.append(phis[-1])
        self._replace_trivial(phis, replaced)
        values = list(range(len(self.types)))
        for value in replaced:
            values[value] = _follow(replaced, value)
            self.names.pop(value, None)
        return values

    def _read_at_exit(self, block: int, variable: int) -> int:
        draft = self._drafts[block]
        while len(draft.predecessors) == 1 and variable not in draft.at_exit:
            if variable in draft.at_entry:
                break
            draft = self._drafts[draft.predecessors[0]]
        return self._read(draft, variable)

    def _replace_trivial(self, phis: list[Phi], replaced: dict[int, int]) -> None:
        while True:
            kept: list[Phi] = []
            for phi in reversed(phis):
                merged = {_follow(replaced, operand) for operand in phi.operands} - {phi.dest}
                if len(merged) > 1:
                    kept.append(phi)
                else:
                    replaced[phi.dest] = merged.pop() if merged else self._undefined_value()
            if len(kept) == len(phis):
                return
            phis = kept

    def _undefined_value(self) -> int:
        if self._undefined == NO_VALUE:
            self._undefined = self.value(NULL.name)
            self._drafts[0].code.insert(0, Constant(self._undefined, None))
            self._drafts[0].origins.insert(0, _NOWHERE)
        return self._undefined


def _renumbered(blocks: Sequence[int], numbers: list[int]) -> tuple[int, ...]:
    if len(blocks) == 1 and numbers[blocks[0]] < len(_SINGLES):
        return _SINGLES[numbers[blocks[0]]]
    return tuple([numbers[block] for block in blocks]) if blocks else ()


def _follow(replaced: dict[int, int], value: int) -> int:
    path: list[int] = []
    while value in replaced and len(path) <= len(replaced):  # `int x = x;` replaces a value by itself
        path.append(value)
        value = replaced[value]
    for step in path:
        replaced[step] = value
    return value
