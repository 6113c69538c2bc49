"""A body as text, for tests and for debugging."""

from __future__ import annotations

from dataclasses import fields
from enum import Enum

from aliascope.ir.body import Body
from aliascope.ir.fields import Field
from aliascope.ir.instructions import NO_VALUE, Instruction, Method


def format_body(body: Body) -> str:
    lines = [f"{body.kind.value} {body.id}"]
    for number, block in enumerate(body.blocks):
        edges = [f"b{successor}" for successor in block.successors]
        edges += [f"catch({'|'.join(handler.types)}) b{handler.block}" for handler in block.handlers]
        lines.append(f"b{number}: -> {', '.join(edges)}" if edges else f"b{number}:")
        for index in range(block.start, block.end):
            lines.append(f"  {index}: {_format_instruction(body, body.instructions[index])}")
    return "\n".join(lines)


def _format_instruction(body: Body, instruction: Instruction) -> str:
    words = [type(instruction).__name__.lower(), *[f"v{value}" for value in instruction.uses()]]
    for attribute in fields(instruction):
        detail = getattr(instruction, attribute.name)
        if attribute.name in ("dest", "base", "value", "operands") or detail == attribute.default:
            continue
        if isinstance(detail, Method):
            detail = detail.id
        elif isinstance(detail, Field):
            detail = f"{detail.owner}.{detail.name}"
        words.append(str(detail.value if isinstance(detail, Enum) else detail))
    text = " ".join(words)
    dest = instruction.dest
    return text if dest == NO_VALUE else f"v{dest}: {body.types[dest]} = {text}"
