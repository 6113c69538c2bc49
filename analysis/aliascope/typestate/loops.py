"""Recognizes some shapes of loop."""

from __future__ import annotations

from aliascope.ir.body import Body
from aliascope.ir.instructions import Branch, Call, Compute, Constant, Instruction, Phi


def plain_loop_iterators(body: Body) -> set[int]:
    """The iterators that do nothing but what an enhanced `for` does with one (JLS 14.14.2)."""
    users: dict[int, list[int]] = {
        each.dest: []
        for each in body.instructions
        if isinstance(each, Call) and each.method.name == "iterator"
    }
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


def is_counted(body: Body, index: int) -> bool:
    """Whether a loop around the instruction compares a counter, and runs a number of times that varies."""
    definitions = body.definitions()

    def source(value: int) -> Instruction | None:
        return body.instructions[definitions[value]] if definitions[value] >= 0 else None

    for number, head in enumerate(body.blocks):
        last = max(head.predecessors, default=-1)
        if last < number or not head.start <= index < body.blocks[last].end:
            continue
        for test in body.instructions[head.start : body.blocks[last].end]:
            if not (isinstance(test, Compute) and test.operator in ("<", "<=", ">", ">=", "!=")):
                continue
            for counter, bound in (test.operands, test.operands[::-1]):
                phi = source(counter)
                is_counter = head.start <= definitions[counter] < head.end and body.types[counter] in (
                    "int",
                    "long",
                )
                if is_counter and isinstance(phi, Phi):
                    ends = (
                        source(phi.operands[head.predecessors.index(min(head.predecessors))]),
                        source(bound),
                    )
                    if not all(isinstance(end, Constant) for end in ends):
                        return True
    return False


def is_in_step(body: Body, index: int) -> bool:
    """Whether the innermost loop around a call is driven by another object's `hasNext`."""
    heads = [
        head
        for number, head in enumerate(body.blocks)
        if (last := max(head.predecessors, default=-1)) >= number
        and head.start <= index < body.blocks[last].end
    ]
    tests = body.instructions[heads[-1].start : heads[-1].end] if heads else ()
    drivers = [each.operands for each in tests if isinstance(each, Call) and each.method.name == "hasNext"]
    return bool(drivers) and drivers[0][0] not in body.instructions[index].uses()
