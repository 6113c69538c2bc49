"""Reads Java's syntax tree for the benchmarks that plant or locate bugs."""

from functools import cache
from typing import NamedTuple

import tree_sitter_java
from tree_sitter import Language, Parser

_PARSER = Parser(Language(tree_sitter_java.language()))


class Bug(NamedTuple):
    kind: str
    rule: str
    edits: tuple[tuple[int, int, str], ...]
    """Byte ranges, each with what replaces it."""
    first_line: int
    last_line: int
    """A finding between these lines counts."""
    fields: tuple[str, ...] = ()
    """Those that it rests on. No other bug in the file may use them."""


def below(node, *kinds):
    pending = [node]
    while pending:
        node = pending.pop()
        if node.type in kinds:
            yield node
        pending += reversed(node.named_children)


def text_of(node):
    return node.text.decode("latin-1") if node is not None else ""


def lines_of(node):
    return node.start_point[0] + 1, node.end_point[0] + 1


def methods_of(data):
    """The outermost methods with a body."""
    end = 0
    for method in below(_PARSER.parse(data).root_node, "method_declaration"):
        if method.start_byte >= end and method.child_by_field_name("body") is not None:
            end = method.end_byte
            yield method


@cache
def member_lines(data):
    """The name, first line and last line of each method, constructor and static initializer."""
    kinds = ("method_declaration", "constructor_declaration", "static_initializer")
    return [
        (text_of(member.child_by_field_name("name")) or "<clinit>", *lines_of(member))
        for member in below(_PARSER.parse(data).root_node, *kinds)
    ]


def declared_type(name, method):
    fields = [each for each in method.parent.named_children if each.type == "field_declaration"]
    kinds = ("formal_parameter", "spread_parameter", "local_variable_declaration", "enhanced_for_statement")
    for declaration in (*below(method, *kinds), *fields):
        declarators = [each for each in declaration.named_children if each.type == "variable_declarator"]
        if any(text_of(each.child_by_field_name("name")) == name for each in (declaration, *declarators)):
            return text_of(declaration.child_by_field_name("type"))
    return ""
