"""The forms of Java 21 to 25 that the grammar lacks."""

from __future__ import annotations

from typing import Final

from tree_sitter import Node

LATE_SUPER: Final = "$uper"
LATE_THIS: Final = "$his"
"""The method calls of these names stand for a `super(...)` or `this(...)` that follows other statements."""


def prologue_end(constructor: Node) -> int:
    """The offset after a constructor's call of `super(...)` or `this(...)`, or 0 if it has none."""
    body = constructor.child_by_field_name("body")
    for statement in body.named_children if body else ():
        if statement.type == "explicit_constructor_invocation":
            return statement.end_byte
        call = statement.child(0) if statement.type == "expression_statement" else None
        name = call.child_by_field_name("name") if call else None
        if name and (name.text or b"").decode() in (LATE_SUPER, LATE_THIS):
            return statement.end_byte
    return 0
