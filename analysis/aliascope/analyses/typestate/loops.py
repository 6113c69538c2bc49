"""Recognizes the loops and handlers around a call that may vouch for it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from aliascope.ir.body import Body
from aliascope.ir.dominators import Dominators
from aliascope.ir.instructions import (
    NO_VALUE,
    Branch,
    Call,
    Compute,
    Constant,
    Copy,
    Dispatch,
    Instruction,
    Load,
    Phi,
)
from aliascope.ir.loops import Loop, loops_around

_COUNTERS: Final = ("int", "long")


def plain_loop_iterators(body: Body) -> set[int]:
    """The iterators that do nothing but what an enhanced `for` does with one (JLS 14.14.2)."""
    users: dict[int, list[int]] = {each.dest: [] for each in body.instructions if _is_call(each, "iterator")}
    for index, instruction in enumerate(body.instructions):
        for value in instruction.uses():
            if value in users:
                users[value].append(index)
    guards: dict[int, int] = {}
    for block in body.blocks:
        last = body.instructions[block.end - 1]
        if block.end > block.start and isinstance(last, Branch):
            inside = body.blocks[block.successors[0]]
            if len(inside.predecessors) == 1 and inside.end > inside.start:
                guards[inside.start] = last.value
    plain: set[int] = set()
    for value, indexes in users.items():
        calls = [each for each in [body.instructions[index] for index in indexes] if isinstance(each, Call)]
        is_pair = len(indexes) == 2 and [call.method.name for call in calls] == ["hasNext", "next"]
        if is_pair and guards.get(indexes[1]) == calls[0].dest:
            plain.add(value)
    return plain


def is_counted(body: Body, index: int, on_one_object: bool) -> bool:
    """Whether a call is made as often as a number says: in a loop with a counter, or by recursion.

    With `on_one_object`, a loop does not count if it gets a new iterator for the call each time round.
    """
    definitions = body.definitions()
    made = [definitions[value] for value in body.instructions[index].uses()[:1] if on_one_object]
    since = max([at for at in made if at >= 0 and _is_call(body.instructions[at], "iterator")], default=-1)
    loops = [loop for loop in loops_around(body, index) if loop.head.start > since]
    return any(_has_counter(body, loop, definitions) for loop in loops) or any(
        isinstance(call, Call)
        and call.method.id == body.id
        and any(body.types[value] in _COUNTERS and definitions[value] >= 0 for value in call.operands)
        for call in body.instructions
    )


def is_in_step(body: Body, index: int) -> bool:
    """Whether the innermost loop around a call goes over an array, or over another iterator."""
    definitions = body.definitions()

    def name(value: int) -> object:
        source = body.instructions[definitions[value]] if value >= 0 and definitions[value] >= 0 else None
        if isinstance(source, Copy):
            return name(source.value)
        return (name(source.base), source.field) if isinstance(source, Load) else value

    operands = [name(value) for value in body.instructions[index].uses()]
    drivers = [driver for loop in loops_around(body, index)[-1:] for driver in _drivers(body, loop)]
    return bool(drivers) and all(name(driver) not in operands for driver in drivers)


def is_caught(body: Body, index: int, exceptions: frozenset[str]) -> bool:
    """Whether a `catch` around the call names one of these."""
    handlers = [each for block in body.blocks if block.end == index + 1 for each in block.handlers]
    return any(not exceptions.isdisjoint(handler.types) for handler in handlers)


def is_repeated(body: Body, index: int) -> bool:
    """Whether the innermost loop makes the call again and again, on one object."""
    receiver = body.instructions[index].uses()[:1]
    loops = loops_around(body, index)[-1:]
    return any(body.definitions()[value] < loop.head.start for loop in loops for value in receiver)


def is_picked(body: Body, index: int) -> bool:
    """Whether a loop repeats the call on one object, but only in some rounds."""
    if not is_repeated(body, index):
        return False
    loop, dominators = loops_around(body, index)[-1], body.derived(Dominators)
    latches = loop.blocks.intersection(loop.head.predecessors)
    return not all(dominators.dominates(body.block_of(index), each) for each in latches)


def is_measured(body: Body, index: int, is_event: Callable[[int], bool]) -> bool:
    """Whether the call's receiver, or what made it, was asked for a number that the protocol does not know.

    `countTokens()` and the `size()` of a class that is only `Iterable` are such questions.
    """
    receiver = body.instructions[index].uses()[:1]
    makers = [body.source(value) for value in receiver]
    asked = [receiver, *[each.operands[:1] for each in makers if isinstance(each, Call)]]
    return any(
        isinstance(call, Call)
        and call.dispatch is Dispatch.VIRTUAL
        and call.operands in asked
        and call.method.descriptor in ("()I", "()J")
        and call.method.name != "hashCode"
        and bool(body.users()[call.dest])
        and not is_event(at)
        for at, call in enumerate(body.instructions[:index])
    )


def is_stacked(body: Body, index: int) -> bool:
    """Whether a counting loop does nothing but this call, as one does that takes a lock back n times."""
    loops = loops_around(body, index)
    if not loops:
        return False
    inside = body.instructions[loops[-1].head.start : loops[-1].end]
    calls = [each for each in inside if isinstance(each, Call) and each.dest == NO_VALUE]
    return len(calls) == 1 and _has_counter(body, loops[-1], body.definitions())


def is_blindly_repeated(body: Body, index: int) -> bool:
    """The same, by a loop that asks no iterator."""
    return is_repeated(body, index) and not _drivers(body, loops_around(body, index)[-1])


def _is_call(instruction: Instruction, name: str) -> bool:
    return isinstance(instruction, Call) and instruction.method.name == name


def _asks_for_more(call: Call) -> bool:
    """Outside the JDK, any test with no argument may be that of a cursor."""
    if call.method.owner.startswith("java."):
        return call.method.name in ("hasNext", "hasMoreElements")
    return call.dispatch is Dispatch.VIRTUAL and len(call.operands) == 1


def _has_counter(body: Body, loop: Loop, definitions: list[int]) -> bool:
    """One that goes from a constant to a constant does not count."""

    def source(value: int) -> Instruction | None:
        return body.instructions[definitions[value]] if definitions[value] >= 0 else None

    head = loop.head
    entry = head.predecessors.index(min(head.predecessors))
    for test in body.instructions[head.start : loop.end]:
        if isinstance(test, Compute) and test.operator in ("<", "<=", ">", ">=", "==", "!="):
            for counter, bound in (test.operands, test.operands[::-1]):
                phi = source(counter) if head.start <= definitions[counter] < head.end else None
                if isinstance(phi, Phi) and body.types[counter] in _COUNTERS:
                    ends = (source(phi.operands[entry]), source(bound))
                    if not all(isinstance(end, Constant) for end in ends):
                        return True
    return False


def _drivers(body: Body, loop: Loop) -> list[int]:
    """The iterators that are asked each time round whether to go on. An array's loop has `NO_VALUE`."""
    drivers: list[int] = []
    definitions, dominators = body.definitions(), body.derived(Dominators)
    latches = loop.blocks.intersection(loop.head.predecessors)
    for number in sorted(loop.blocks):
        block = body.blocks[number]
        last = body.instructions[block.end - 1]
        is_exit = not loop.blocks.issuperset(block.successors)
        if not (is_exit and isinstance(last, Branch) and definitions[last.value] >= 0):
            continue
        test = body.instructions[definitions[last.value]]
        if isinstance(test, Compute) and test.operator == "more-cells":
            drivers.append(NO_VALUE)
        elif isinstance(test, Call) and _asks_for_more(test):
            drivers += (
                test.operands[:1] if all(dominators.dominates(number, each) for each in latches) else ()
            )
    return drivers
