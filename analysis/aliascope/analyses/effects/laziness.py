"""Recognises lazy code: a method that brings its state up to date before it answers.

A *guard* is a test that decides whether a step runs, and its *region* is the code that runs only on that
side of it. The step is lazy if the caller is not told which side ran, and the region

- falsifies its own guard: it settles a field that the guard reads, so that it will not run again; or
- fills a cache, which no other code can tell.

`footprints` says what it is to settle a field. `if (left > 0) left--` is not lazy, since it counts.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple

from aliascope.analyses.effects.footprints import footprint
from aliascope.analyses.effects.library import is_kind
from aliascope.analyses.effects.observers import is_cache
from aliascope.analyses.fields.sources import roots_of
from aliascope.analyses.heap.witnesses import Link, origins
from aliascope.ir.body import Block, Body
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Branch, Compute, Constant, Load, Return, Store, Switch
from aliascope.ir.program import Program

_ORDERINGS: Final = ("<", "<=", ">", ">=")


class _Guard(NamedTuple):
    entries: list[int]
    """The successors of the test that lead to the step."""
    taken: set[int]
    skipped: set[int]
    """The instructions that those successors lead to, and those that the others do."""


def is_lazy(link: Link, program: Program) -> bool:
    return _may_keep_old_value(link, program) or any(
        not _tells_caller(link.body, guard) and _is_lazy_region(link.body, guard, program)
        for guard in _guards(link.body, link.index)
    )


def _may_keep_old_value(link: Link, program: Program) -> bool:
    """In `text = text == null ? render() : text`, the guard chooses the value and not the store."""
    store = link.instruction
    if not isinstance(store, Store):
        return False
    sources = [link.body.source(root) for root in roots_of(link.body, store.value)]
    is_old = [
        isinstance(each, Load) and (each.base, each.field) == (store.base, store.field) for each in sources
    ]
    return any(is_old) and not footprint(link.body, [link.index], program).steps


def _guards(body: Body, index: int) -> Iterator[_Guard]:
    blocks, home = body.blocks, body.block_of(index)
    leading = {home}
    for number in range(home, -1, -1):
        if number in leading:
            leading.update([each for each in blocks[number].predecessors if each < number])
    for number in sorted(leading - {home}):
        onward = [each for each in blocks[number].successors if each > number]
        entries = [each for each in onward if each in leading]
        if entries and len(entries) < len(blocks[number].successors):
            others = [each for each in onward if each not in leading]
            yield _Guard(entries, _onward(body, entries), _onward(body, others))


def _is_lazy_region(body: Body, guard: _Guard, program: Program) -> bool:
    region = footprint(body, sorted(guard.taken - guard.skipped), program)
    tested: set[Field] = set()
    falsifiable: set[Field] = set()
    for entry in guard.entries:
        for block in [body.blocks[number] for number in body.blocks[entry].predecessors]:  # `a || b` has two
            test, missing = (
                footprint(body, origins(body, _tested(body, block)), program),
                _if_null(body, block),
            )
            if missing == entry and not test.reads.isdisjoint(region.changes):
                return True  # whatever makes what was missing falsifies the test, even if it counts too
            if not test.is_complete and not region.is_complete:
                return True  # the guard may well be falsified, by code that cannot be seen
            tested |= test.reads
            if missing is None:  # to replace what was there is no set-up
                falsifiable |= test.reads - _only_grown(body, block, region.settles, program)
    if not tested or not tested.isdisjoint(region.steps - region.settles):
        return False
    if falsifiable & region.settles - region.steps:
        return True
    results = [each.value for each in body.instructions if isinstance(each, Return)]
    returned = footprint(body, origins(body, results), program, 0).reads
    return any(is_cache(field, program) for field in sorted(returned & region.settles))


def _only_grown(body: Body, block: Block, settled: frozenset[Field], program: Program) -> set[Field]:
    """The collections of which the test compares a size. One more element need not falsify that."""
    tests = [body.source(value) for value in _tested(body, block)]
    if not any(isinstance(test, Compute) and test.operator in _ORDERINGS for test in tests):
        return set()
    return {field for field in settled if is_kind(field.type, "container", program)}


def _onward(body: Body, entries: list[int]) -> set[int]:
    """The instructions that these blocks lead to, short of going round a loop."""
    reached = set(entries)
    for number, block in enumerate(body.blocks):
        if number in reached:
            reached.update([each for each in block.successors if each > number])
    return {
        index for number in reached for index in range(body.blocks[number].start, body.blocks[number].end)
    }


def _tells_caller(body: Body, guard: _Guard) -> bool:
    """Whether the other side can only throw, or the sides return different constants, as `tryLock` does."""
    _, taken, skipped = guard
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


def _if_null(body: Body, block: Block) -> int | None:
    """If the block tests a field or a result against `null`, the successor on which it is."""
    for test in [body.source(value) for value in _tested(body, block)]:
        if isinstance(test, Compute) and test.operator in ("==", "!="):
            sources = [body.source(operand) for operand in test.operands]
            if all(sources) and any(isinstance(each, Constant) and each.literal is None for each in sources):
                return block.successors[test.operator == "!="]
    return None
