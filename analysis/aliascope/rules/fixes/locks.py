"""The fix for a lock that some paths keep: `unlock` in a `finally` block."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple

from tree_sitter import Node

from aliascope.analyses.heap.summary import LOCK
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.syntax.nodes import text_of
from aliascope.ir.instructions import Call, Store
from aliascope.rules.fixes import tree
from aliascope.rules.fixes.callees import is_jdk
from aliascope.rules.fixes.code import AccessPath, access_path
from aliascope.rules.fixes.editing import Editor
from aliascope.rules.fixes.lock_users import Others
from aliascope.rules.fixes.proposals import Proposal
from aliascope.rules.fixes.spot import Spot
from aliascope.rules.fixes.tree import call_parts, code, part

_JUMPS: Final = ("return_statement", "break_statement", "continue_statement", "yield_statement")
_CAVEATS: Final = {
    Others.ASK: "other code asks whether the lock is held, and may get another answer",
    Others.UNKNOWN: "other code can reach the lock, and may release it a second time",
    Others.RELEASE: "other code unlocks, waits or signals without taking the lock, and may then fail",
}


class _Section(NamedTuple):
    """The code that runs under the lock."""

    guarded: list[Node]
    release: Node
    """The `unlock` statement after them."""
    early: list[tuple[Node, Node]]
    """Each other `unlock` statement, with the jump after it."""


def unlock_in_finally(spot: Spot) -> Proposal | None:
    """Needs an `unlock` in the block where the lock is taken. Others must come just before a way out."""
    section = _section(spot)
    if section is None:
        return None
    guarded, release, early = section
    block = spot.facts.block_around(release)
    hoisted = [
        each for each in guarded if any(block.mentions(name, release) for name in tree.introduced(each))
    ]
    locals_ = {name for statement in guarded for name in tree.introduced(statement)}
    if tree.names_in(release) & (locals_ | tree.assigned_names(*guarded)):
        return None
    caveat = _caveat(spot, section)
    if caveat is None or not all(_can_hoist(statement, guarded) for statement in hoisted):
        return None
    editor, first = Editor(spot), guarded[0]
    declared = [_declaration(editor, statement) + editor.gap(first) for statement in hoisted]
    editor.insert(first.start_byte, f"{''.join(declared)}try {{{editor.gap(first, 1)}")
    if editor.starts_line(first):
        editor.deepen(first.start_byte, editor.line_start(release.start_byte) - editor.starts_line(release))
    for statement, _ in early:
        editor.delete(statement)
    editor.insert(release.start_byte, f"}} finally {{{editor.gap(release, 1)}")
    editor.close_block(release, release)
    return editor.proposal("Unlock in finally", caveat, (spot.expression.start_byte, release.end_byte))


def _section(spot: Spot) -> _Section | None:
    guarded: list[Node] = []
    for release in _statements_after(spot):
        if release.type == "expression_statement" and _releases(spot, tree.children(release)[0]):
            break
        guarded.append(release)
    else:
        return None
    early = []
    for node in tree.descendants(*guarded):
        if _releases(spot, node):
            statement = node.parent
            if statement is None or not tree.is_in_block(statement):
                return None
            jump = next(spot.facts.block_around(statement).after(statement), None)
            if jump is None or not _leaves(jump, guarded):
                return None
            early.append((statement, jump))
    return _Section(guarded, release, early) if guarded else None


def _statements_after(spot: Spot) -> Iterator[Node]:
    """Those of the block that runs once `lock()` has returned, or `tryLock()` has said yes."""
    call = spot.expression
    statement = tree.statement_of(call)
    condition, body = part(statement, "condition"), part(statement, "consequence")
    if statement and call.parent == statement and statement.type == "expression_statement":
        if tree.is_in_block(statement) and call_parts(call)[1] != "tryLock":
            yield from spot.facts.block_around(statement).after(statement)
    elif condition and body and tree.unwrapped(condition) == call and body.type == "block":
        yield from tree.children(body)


def _lock_of(spot: Spot, node: Node) -> AccessPath | None:
    """The receiver of a call of `Lock`. None for any other call, such as a helper's."""
    call = spot.call_at(node)
    if call is None or not spot.program.is_subtype(call.receiver_type, "java.util.concurrent.locks.Lock"):
        return None
    return access_path(spot.code.body, call.operands[0], spot.program)


def _releases(spot: Spot, node: Node) -> bool:
    """Whether it unlocks the finding's lock, under any name, or a lock that is written in the same way."""
    receiver, name, arguments = call_parts(node)
    if name != "unlock" or arguments or (lock := _lock_of(spot, node)) is None:
        return False
    return lock == _lock_of(spot, spot.expression) or code(receiver) == code(call_parts(spot.expression)[0])


def _caveat(spot: Spot, section: _Section) -> str | None:
    """None where the section itself is seen to release the lock in a way that the fix cannot take over."""
    method, lock = spot.code, _lock_of(spot, spot.expression)
    if lock is None:
        return None
    releases = [tree.children(each)[0] for each in (section.release, *[each for each, _ in section.early])]
    own = {index for node in (spot.expression, *releases) for index, _ in spot.calls_at(node)}
    others = spot.facts.lock_users(method.body, lock).others(method.body, own)
    if others in (Others.RELEASE, Others.UNKNOWN) and _is_touched_otherwise(spot, section, own):
        return None
    if any(_lock_of(spot, each) != lock for each in releases) or not method.is_stable(lock):
        return "the `finally` block may unlock another object than the one that was locked"
    if not all(_is_inert(spot, jump) for _, jump in section.early):
        return "code that runs after an early `unlock` today would run while the lock is held"
    if others is not Others.NOTHING:
        return _CAVEATS[others]
    released = [jump for _, jump in section.early]
    kept = [each for each in tree.descendants(*section.guarded) if each.type in _JUMPS]
    is_attempt = call_parts(spot.expression)[1] == "tryLock"
    if is_attempt and any(each not in released for each in kept):
        return "the lock may be kept on purpose, to make the `tryLock` of other threads fail"
    if any(code(each) == "returntrue;" and each not in released for each in kept):
        return "`true` may tell the caller that it holds the lock, which would be released"
    return ""


def _is_touched_otherwise(spot: Spot, section: _Section, own: set[int]) -> bool:
    """Whether a helper or a lambda in the section locks or unlocks this very lock."""
    method = spot.code
    _, acquire = spot.calls_at(spot.expression)[0]
    nodes = method.heap.values[acquire.operands[0]]
    inside = method.within((section.guarded[0].start_byte, section.release.start_byte))
    changes = [change for index in inside if index not in own for change in method.changes[index]]
    return any(change.what == LOCK and nodes >> change.node & 1 for change in changes)


def _is_inert(spot: Spot, jump: Node) -> bool:
    """Whether it only reads, computes, and makes one of the JDK's exceptions."""
    method, program = spot.code, spot.program
    for index in method.within(jump.byte_range):
        instruction = method.body.instructions[index]
        if isinstance(instruction, Store):
            return False
        if isinstance(instruction, Call):
            owner, name, _ = instruction.method
            is_exception = name == CONSTRUCTOR and program.is_subtype(owner, "java.lang.Throwable")
            operands = [spot.type_of(each) for each in instruction.operands[is_exception:]]
            if not is_jdk(owner) or not all(map(program.is_immutable, operands)):
                return False
            if not is_exception and (method.changes[index] or not operands):
                return False
    return True


def _leaves(statement: Node, guarded: list[Node]) -> bool:
    """Whether it jumps straight out of these statements."""
    barriers = [*tree.FUNCTIONS, "try_statement", "try_with_resources_statement"]
    if statement.type in ("break_statement", "continue_statement") and not tree.children(statement):
        barriers += [*tree.LOOPS, "switch_block"]
    elif statement.type not in ("return_statement", "throw_statement"):
        return False
    barrier = tree.enclosing(statement, barriers)
    return barrier is None or not any(tree.holds(each, barrier) for each in guarded)


def _can_hoist(statement: Node, guarded: list[Node]) -> bool:
    """Whether a local can be declared before the section, and be given its value where it is."""
    declarators, type_ = statement.children_by_field_name("declarator"), part(statement, "type")
    value = part(declarators[0], "value") if len(declarators) == 1 else None
    if type_ is None or value is None or value.type == "array_initializer" or code(type_) in ("var", "val"):
        return False
    may_be_constant = type_.type in tree.PRIMITIVES or code(type_).rpartition(".")[2] == "String"
    if may_be_constant and tree.is_final(declarators[0]) and not tree.has_effect(value):
        return False
    earlier = guarded[: guarded.index(statement)]
    is_local_class = any(tree.introduced(each) & tree.names_in(type_) for each in earlier)
    return not is_local_class and text_of(part(declarators[0], "name")) not in tree.names_in(*earlier)


def _declaration(editor: Editor, statement: Node) -> str:
    """Turns a declaration into an assignment, and returns the declaration without its value."""
    declarator = statement.children_by_field_name("declarator")[0]
    name = tree.children(declarator)[0]
    end = (part(declarator, "dimensions") or name).end_byte
    editor.edit(statement.start_byte, end, editor.written(name))
    return editor.between(statement.start_byte, end) + ";"
