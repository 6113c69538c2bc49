"""The fix for a `next` with no check."""

from __future__ import annotations

from typing import Final

from tree_sitter import Node

from aliascope.rules.fixes import tree
from aliascope.rules.fixes.editing import Editor, Proposal
from aliascope.rules.fixes.spot import Spot
from aliascope.rules.fixes.tree import part

_CHECKS: Final = {"next": "hasNext", "nextElement": "hasMoreElements", "previous": "hasPrevious"}


def guard_with_has_next(spot: Spot) -> Proposal | None:
    """Skips the code that needs the element. Where that would not compile, throws instead."""
    call = spot.expression
    iterator, name, arguments = tree.call_parts(call)
    statement = tree.statement_of(call)
    if name not in _CHECKS or arguments or statement is None or not tree.is_path(iterator):
        return None
    is_in_header = statement.parent is not None and statement == part(statement.parent, "init")
    if is_in_header or not tree.runs_first(call, statement):
        return None
    editor = Editor(spot)
    check = f"{editor.written(iterator)}.{_CHECKS[name]}()"
    statements = tree.reach(statement)
    if tree.is_in_block(statement) and _can_be_skipped(statements):
        editor.insert(statement.start_byte, f"if ({check}) {{{editor.gap(statement, 1)}")
        editor.close_block(statement, statements[-1])
    else:
        failure = f"throw new {editor.class_name('java.util.NoSuchElementException')}();"
        editor.put_before(
            statement, f"if (!{check}) {{{editor.gap(statement, 1)}{failure}{editor.gap(statement)}}}"
        )
    return editor.proposal(f"Guard with {_CHECKS[name]}()")


def _can_be_skipped(statements: list[Node]) -> bool:
    """Nothing after them counts on their jumping away, or on their giving a variable its first value."""
    for target in tree.assigned(*statements):
        declarator = tree.declaration(target)
        if declarator and not part(declarator, "value") and declarator.type == "variable_declarator":
            is_outside = declarator.start_byte < statements[0].start_byte or tree.is_field(declarator)
            if is_outside and (tree.is_final(declarator) or not tree.is_field(declarator)):
                return False
    return _runs_on(statements[-1])


def _runs_on(statement: Node | None) -> bool:
    """Whether it is plain that a statement can complete normally (JLS 14.22)."""
    if statement is None:
        return True
    if statement.type == "block":
        return all(map(_runs_on, tree.children(statement)[-1:]))
    if statement.type == "if_statement":
        return _runs_on(part(statement, "alternative")) and _runs_on(part(statement, "consequence"))
    return statement.type in (
        "expression_statement",
        "assert_statement",
        "enhanced_for_statement",
        tree.LOCAL,
    )
