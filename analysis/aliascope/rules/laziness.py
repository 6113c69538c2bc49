"""Recognises lazy code: a method that brings its state up to date before it answers.

A step is lazy if it runs under a test whose outcome the caller is not told, and either

- the test found that something is missing (`null`), or guards a call such as `load()`, or
- the test reads fields, and the code under it *settles* one that the test reads or that the method then
  returns. To settle a field is to set it, but not by counting or unlinking, which each call would repeat.

`ir.caches` grades writes in summaries, so it sees one body and must be sure. This only keeps a warning
quiet, so it may look into callees and give the benefit of the doubt.
"""

from __future__ import annotations

import re
from typing import Final

from aliascope.analyses.heap.witnesses import Link, origins
from aliascope.ir.body import Block, Body
from aliascope.ir.fields import ELEMENTS, Field
from aliascope.ir.instructions import (
    Branch,
    Call,
    Compute,
    Constant,
    Instruction,
    Load,
    New,
    Phi,
    Return,
    Store,
    Switch,
)
from aliascope.ir.program import Program

_SET_UP: Final = re.compile(r"(ensure|init|initialize|load|resolve|synchronize)(?![a-z])")
_DEPTH: Final = 2
"""How many calls deep a test's reads and the writes under it are looked for."""


def is_lazy(link: Link, program: Program) -> bool:
    if _keeps_old_value(link):
        return True
    blocks = link.body.blocks
    home = link.body.block_of(link.index)
    leading = {home}
    for number in range(home, -1, -1):
        if number in leading:
            leading.update([each for each in blocks[number].predecessors if each < number])
    for number in sorted(leading - {home}):
        onward = [each for each in blocks[number].successors if each > number]
        taken = [each for each in onward if each in leading]
        if taken and len(taken) < len(blocks[number].successors):
            skipped = [each for each in onward if each not in leading]
            if _is_named_for_it(link.instruction) or _is_lazy_side(link, taken, skipped, program):
                return True
    return False


def _is_named_for_it(step: Instruction) -> bool:
    return isinstance(step, Call) and len(step.operands) == 1 and bool(_SET_UP.match(step.method.name))


def _keeps_old_value(link: Link) -> bool:
    """Whether the step is like `text = text == null ? render() : text`."""
    store = link.instruction
    if not isinstance(store, Store):
        return False
    choice = link.body.source(store.value)
    sources = [link.body.source(each) for each in choice.operands] if isinstance(choice, Phi) else []
    return any(isinstance(each, Load) and each.field == store.field for each in sources)


def _is_lazy_side(link: Link, taken: list[int], skipped: list[int], program: Program) -> bool:
    """`taken` are the successors of one test that lead to the step, and `skipped` the others."""
    body = link.body
    after_taken, after_skipped = _onward(body, taken), _onward(body, skipped)
    if _tells_caller(body, after_taken, after_skipped):
        return False
    state: set[Field] = set()
    reads_fields = False
    for entry in taken:
        for block in [body.blocks[number] for number in body.blocks[entry].predecessors]:  # `a || b` has two
            missing = _where_missing(body, block)
            if missing == entry:
                return True
            read = _fields_read(body, origins(body, _tested(body, block)), program, _DEPTH)
            reads_fields |= bool(read)
            state |= read if missing is None else set()  # what was there is not set up by replacing it
    results = [each.value for each in body.instructions if isinstance(each, Return)]
    state |= _fields_read(body, [index for index in origins(body, results) if index > link.index], program, 0)
    stores = _stores(body, sorted(after_taken - after_skipped), program, _DEPTH) if reads_fields else []
    settles = [is_settling for field, is_settling in stores if field in state]
    return bool(settles) and all(settles)


def _onward(body: Body, entries: list[int]) -> set[int]:
    """The instructions that these blocks lead to, short of going round a loop."""
    reached = set(entries)
    for number, block in enumerate(body.blocks):
        if number in reached:
            reached.update([each for each in block.successors if each > number])
    return {
        index for number in reached for index in range(body.blocks[number].start, body.blocks[number].end)
    }


def _tells_caller(body: Body, taken: set[int], skipped: set[int]) -> bool:
    """Whether the other side can only throw, or the sides return different constants, as `tryLock` does."""
    if skipped and not any(isinstance(body.instructions[index], Return) for index in skipped):
        return True
    mine, theirs = _constants_returned(body, taken - skipped), _constants_returned(body, skipped - taken)
    return bool(mine and theirs and mine != theirs)


def _constants_returned(body: Body, indexes: set[int]) -> set[int | None]:
    steps = [body.instructions[index] for index in indexes]
    sources = [body.source(step.value) for step in steps if isinstance(step, Return) and step.uses()]
    return {source.literal for source in sources if isinstance(source, Constant)}


def _tested(body: Body, block: Block) -> list[int]:
    last = body.instructions[block.end - 1] if block.end > block.start else None
    return list(last.uses()) if isinstance(last, Branch | Switch) else []


def _where_missing(body: Body, block: Block) -> int | None:
    """If the block tests a field or a result against `null`, the successor on which it is."""
    for test in [body.source(value) for value in _tested(body, block)]:
        if isinstance(test, Compute) and test.operator in ("==", "!="):
            sources = [body.source(operand) for operand in test.operands]
            if all(sources) and any(isinstance(each, Constant) and each.literal is None for each in sources):
                return block.successors[test.operator == "!="]
    return None


def _callees(step: Instruction, program: Program, depth: int) -> list[Body]:
    if not depth or not isinstance(step, Call) or not program.is_source(step.method.owner):
        return []
    body = program.body(step.method.id)
    return [] if body is None else [body]


def _fields_read(body: Body, indexes: list[int], program: Program, depth: int) -> set[Field]:
    found: set[Field] = set()
    for step in [body.instructions[index] for index in indexes]:
        if isinstance(step, Load) and not step.field.is_ghost:
            found.add(step.field)
        for callee in _callees(step, program, depth):
            found |= _fields_read(callee, list(range(len(callee.instructions))), program, depth - 1)
    return found


def _stores(body: Body, indexes: list[int], program: Program, depth: int) -> list[tuple[Field, bool]]:
    """Each field that is set, and whether that settles it. A computed cell settles its array's field."""
    found: list[tuple[Field, bool]] = []
    for step in [body.instructions[index] for index in indexes]:
        if isinstance(step, Store):
            sources = [body.instructions[index] for index in origins(body, [step.value])]
            is_computed = any(isinstance(each, Call | New) for each in sources)
            if step.field != ELEMENTS:
                is_stepped = any(isinstance(each, Load) and each.field == step.field for each in sources)
                found.append((step.field, is_computed or not is_stepped))
            elif is_computed and isinstance(array := body.source(step.base), Load):
                found.append((array.field, True))
        for callee in _callees(step, program, depth):
            found += _stores(callee, list(range(len(callee.instructions))), program, depth - 1)
    return found
