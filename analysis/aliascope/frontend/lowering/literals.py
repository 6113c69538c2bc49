"""The values of literals (JLS 3.10), and of the constants that label a `case`."""

from __future__ import annotations

from typing import Final

from tree_sitter import Node

from aliascope.frontend.lowering.frame import Frame
from aliascope.frontend.lowering.names import Cell, Static, field_cell, variable
from aliascope.frontend.symbols.model import ENUM, STATIC
from aliascope.frontend.symbols.types import Type, erased_name
from aliascope.ir.instructions import Label

_RADIXES: Final = {"hex_integer_literal": 16, "octal_integer_literal": 8, "binary_integer_literal": 2}
_LONGEST_INTEGER: Final = 200
"""Characters. A longer literal is an error, and Python refuses to convert a very long one."""
_LONGEST_STRING: Final = 40


def integer_value(text: str, kind: str, sign: int = 1) -> int | None:
    if len(text) > _LONGEST_INTEGER:
        return None
    radix = _RADIXES.get(kind, 8 if text[0] == "0" and text.isdigit() and max(text) < "8" else 10)
    half = 1 << (63 if text[-1] in "lL" else 31)
    return (sign * int(text.rstrip("lL").replace("_", ""), radix) + half) % (2 * half) - half


def string_value(text: str) -> str | None:
    """None for a text block, and for a string that is long or has an escape."""
    is_plain = len(text) <= _LONGEST_STRING and "\\" not in text and not text.startswith('"""')
    return text[1:-1] if is_plain else None


def label_value(frame: Frame, node: Node, selector: Type) -> Label | None:
    """None for an expression that would have to be computed."""
    text = frame.unit.text(node)
    if node.type.endswith("_integer_literal"):
        return integer_value(text, node.type)
    if node.type == "string_literal":
        return string_value(text)
    if node.type == "character_literal":
        return ord(text[1]) if len(text) == 3 else None
    found = None
    owner, _, name = text.rpartition(".")
    if (frame.unit.table.class_flags(erased_name(selector)) or 0) & ENUM:
        found = field_cell(frame, Static(selector), name)
    elif node.type == "identifier":
        constant = variable(frame, name)
        found = constant if isinstance(constant, Cell) else None
    elif owner.isidentifier() and (type_ := frame.scope.find_type(owner, frame.unit.names)):
        found = field_cell(frame, Static(type_), name)
    return found.field if found is not None and found.field.flags & STATIC else None
