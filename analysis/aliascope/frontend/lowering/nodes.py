"""Small helpers over tree-sitter nodes, whose children may have comments anywhere among them."""

from __future__ import annotations

from tree_sitter import Node


def tokens(node: Node, least: int = 0) -> list[Node]:
    """The children, punctuation included. `least` is their smallest number, with no room for comments."""
    children = node.children
    return children if len(children) <= least else [child for child in children if not child.is_extra]


def parts(node: Node) -> list[Node]:
    """The children without punctuation and keywords."""
    return [child for child in node.children if child.is_named and not child.is_extra]


def child(node: Node, field: str) -> Node:
    """A child that the grammar requires."""
    found = node.child_by_field_name(field)
    assert found is not None, field
    return found


def unparenthesized(node: Node) -> Node:
    while node.type == "parenthesized_expression":
        node = tokens(node, 3)[1]
    return node
