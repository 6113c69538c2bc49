"""The fix for a lock that some paths keep: `unlock` in a `finally` block."""

from __future__ import annotations

from tree_sitter import Node

from aliascope.frontend.syntax.nodes import text_of
from aliascope.rules.fixes import tree
from aliascope.rules.fixes.editing import Editor, Proposal
from aliascope.rules.fixes.spot import Spot
from aliascope.rules.fixes.tree import call_parts, code, part


def unlock_in_finally(spot: Spot) -> Proposal | None:
    """Needs an `unlock` in the block where the lock is taken. Others must come just before a way out."""
    lock = call_parts(spot.expression)[0]
    held = _statements_after(spot.expression)
    release = next((each for each in held if code(each) == f"{code(lock)}.unlock();"), None)
    if lock is None or release is None or release == held[0]:
        return None
    guarded, after = held[: held.index(release)], held[held.index(release) + 1 :]
    early = _early_releases(lock, guarded)
    needed = tree.names_in(*after)
    hoisted = [statement for statement in guarded if tree.introduced(statement) & needed]
    if early is None or not all(map(_can_hoist, hoisted)):
        return None
    locals_ = {name for statement in guarded for name in tree.introduced(statement)}
    if tree.names_in(lock) & (locals_ | {tree.last_name(each) for each in tree.assigned(*guarded)}):
        return None
    editor, first = Editor(spot), guarded[0]
    declared = "".join(_hoist(editor, statement) + editor.gap(first) for statement in hoisted)
    editor.insert(first.start_byte, f"{declared}try {{{editor.gap(first, 1)}")
    if editor.starts_line(first):
        editor.deepen(first.start_byte, editor.line_start(release.start_byte) - editor.starts_line(release))
    for statement in early:
        editor.delete(statement)
    editor.insert(release.start_byte, f"}} finally {{{editor.gap(release, 1)}")
    editor.close_block(release, release)
    return editor.proposal("Unlock in finally", is_safe=not _may_return_holding(spot, guarded, early))


def _statements_after(call: Node) -> list[Node]:
    """Those of the block that runs once `lock()` has returned, or `tryLock()` has said yes."""
    statement = tree.statement_of(call)
    if statement is None:
        return []
    if statement.type == "expression_statement" and call.parent == statement:
        return tree.following(statement) if tree.is_in_block(statement) else []
    condition, body = part(statement, "condition"), part(statement, "consequence")
    if condition and body and tree.unwrapped(condition) == call and body.type == "block":
        return tree.children(body)
    return []


def _early_releases(lock: Node, guarded: list[Node]) -> list[Node] | None:
    """The `unlock` statements that `finally` takes over. None if the lock is taken or released otherwise."""
    found = []
    for node in tree.descendants(*guarded):
        receiver, name, _ = call_parts(node)
        if code(receiver) != code(lock) or "lock" not in name.lower():
            continue
        statement = node.parent
        if name != "unlock" or statement is None or not tree.is_in_block(statement):
            return None
        exits = [each for each in tree.following(statement)[:1] if _leaves(each, guarded)]
        if not exits or any(call_parts(each)[1] for each in tree.descendants(*exits)):
            return None
        found.append(statement)
    return found


def _leaves(statement: Node, guarded: list[Node]) -> bool:
    """Whether it jumps straight out of these statements."""
    barriers = [*tree.FUNCTIONS, "try_statement", "try_with_resources_statement"]
    if statement.type in ("break_statement", "continue_statement") and not tree.children(statement):
        barriers += [*tree.LOOPS, "switch_block"]
    elif statement.type not in ("return_statement", "throw_statement"):
        return False
    barrier = tree.enclosing(statement, barriers)
    return barrier is None or not any(tree.holds(each, barrier) for each in guarded)


def _can_hoist(statement: Node) -> bool:
    declarators = statement.children_by_field_name("declarator")
    if len(declarators) != 1 or code(part(statement, "type")) in ("var", "val"):
        return False
    value = part(declarators[0], "value")
    is_constant = tree.is_final(declarators[0]) and value is not None and value.type.endswith("literal")
    return value is not None and value.type != "array_initializer" and not is_constant


def _hoist(editor: Editor, statement: Node) -> str:
    """Turns a declaration into an assignment, and returns the declaration without its value."""
    declarator = statement.children_by_field_name("declarator")[0]
    name = tree.children(declarator)[0]
    end = (part(declarator, "dimensions") or name).end_byte
    editor.edit(statement.start_byte, end, editor.written(name))
    return editor.between(statement.start_byte, end) + ";"


def _may_return_holding(spot: Spot, guarded: list[Node], early: list[Node]) -> bool:
    """Whether a path may keep the lock on purpose, and say so by returning true or by the method's name."""
    released = [tree.following(statement)[0] for statement in early]
    kept = [n for n in tree.descendants(*guarded) if n.type == "return_statement" and n not in released]
    name = text_of(part(tree.enclosing(spot.node, ("method_declaration",)), "name")).lower()
    is_acquirer = any(word in name for word in ("lock", "acquire", "begin", "enter"))
    return any(is_acquirer or code(statement) == "returntrue;" for statement in kept)
