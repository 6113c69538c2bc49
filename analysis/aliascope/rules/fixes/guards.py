"""The fix for a `next` with no check."""

from __future__ import annotations

from typing import Final

from tree_sitter import Node

from aliascope.rules.fixes import tree
from aliascope.rules.fixes.editing import Editor
from aliascope.rules.fixes.proposals import Proposal
from aliascope.rules.fixes.spot import Spot
from aliascope.rules.fixes.tree import part

_CHECKS: Final = {"next": "hasNext", "nextElement": "hasMoreElements", "previous": "hasPrevious"}


def guard_with_has_next(spot: Spot) -> Proposal | None:
    """Skips the code that needs the element. Where that would not compile, throws instead."""
    iterator, name, arguments = tree.call_parts(spot.expression)
    statement = tree.statement_of(spot.expression)
    if name not in _CHECKS or arguments or statement is None or iterator is None:
        return None
    editor = Editor(spot)
    collection, start, _ = tree.call_parts(iterator)
    if tree.is_path(iterator):
        check, first = _CHECKS[name], spot.expression
        lacks = f"!{editor.written(iterator)}.{check}()"
    elif start == "iterator" and tree.is_path(collection) and _is_collection(spot, iterator):
        check, first = "isEmpty", iterator
        lacks = f"{editor.written(collection)}.{check}()"
    else:
        return None
    if statement == part(statement.parent, "init") or not tree.runs_first(first, statement):
        return None
    statements = spot.facts.block_around(statement).reach(statement) if tree.is_in_block(statement) else []
    if statements and _can_be_skipped(statements):
        has = f"!{lacks}".removeprefix("!!")
        editor.insert(statement.start_byte, f"if ({has}) {{{editor.gap(statement, 1)}")
        editor.close_block(statement, statements[-1])
        caveat = "with no element, the code that needs it is skipped and nothing is thrown"
    else:
        failure = f"throw new {editor.class_name('java.util.NoSuchElementException')}();"
        place = tree.with_labels(statement)
        guard = f"if ({lacks}) {{{editor.gap(place, 1)}{failure}{editor.gap(place)}}}"
        editor.put_before(statement, guard, f"if ({lacks}) {{ {failure} }}")
        caveat = f"`{check}()` is called too, and a missing element still ends in an exception"
    return editor.proposal(f"Guard with {check}()", caveat)


def _is_collection(spot: Spot, start: Node) -> bool:
    call = spot.call_at(start)
    return call is not None and spot.program.is_subtype(call.receiver_type, "java.util.Collection")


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
