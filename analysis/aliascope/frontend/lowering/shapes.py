"""Whether a lambda's body may stand for a method with no result, or with one (JLS 15.27.2).

Overloads are tried before such a body can be lowered, so this reads the statements alone.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple

from tree_sitter import Node

from aliascope.frontend.lowering.nodes import child, parts, unparenthesized

_STATEMENT_EXPRESSIONS: Final = (
    "method_invocation",
    "object_creation_expression",
    "assignment_expression",
    "update_expression",
)
_HOLDERS: Final = ("block", "_statement", "_clause", "_group", "switch_rule", "switch_expression")
"""How the names end of the nodes that may have statements among their children."""
_LOOPS: Final = ("while_statement", "do_statement", "for_statement")


class BodyShape(NamedTuple):
    may_be_void: bool
    may_have_value: bool


def body_shape(body: Node) -> BodyShape:
    if body.type != "block":
        return BodyShape(body.type in _STATEMENT_EXPRESSIONS, True)
    for statement in _statements(body):
        if statement.type == "return_statement":
            has_value = bool(parts(statement))
            return BodyShape(not has_value, has_value)
    return BodyShape(True, not _completes(body))


def _statements(node: Node) -> Iterator[Node]:
    """Those at any depth, but not in expressions or classes."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        if node.type != "expression_statement":
            pending += [part for part in node.named_children if part.type.endswith(_HOLDERS)]


def _completes(body: Node) -> bool:
    """Whether a body with no `return` can complete normally (JLS 14.22). In doubt, it can."""
    ends = [body]
    while ends:
        node = ends.pop()
        kind, children = node.type, parts(node)
        if kind in ("block", "synchronized_statement", "catch_clause") and children:
            ends.append(children[-1])
        elif kind == "if_statement" and len(children) == 3:
            ends += children[1:]
        elif kind in ("try_statement", "try_with_resources_statement"):
            ends += [part for part in children if part.type in ("block", "catch_clause")]
        elif kind in _LOOPS:
            condition = node.child_by_field_name("condition")
            if condition is not None and unparenthesized(condition).type != "true":
                return True
            if any(each.type == "break_statement" for each in _statements(child(node, "body"))):
                return True
        elif kind != "throw_statement":
            return True
    return False
