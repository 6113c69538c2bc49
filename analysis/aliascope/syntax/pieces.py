"""Pieces: the methods, field declarations, blocks and enum constants in a class's body.

A piece is read without walking its statements. A search of its bytes finds the few words that can
start a class or a lambda, and the tree is asked what stands at just those places.
"""

from __future__ import annotations

import re
from hashlib import blake2b
from typing import Final, NamedTuple

from tree_sitter import Node

from aliascope.syntax.declarations import FieldDeclaration, MethodDeclaration, TypeName
from aliascope.syntax.flags import ENUM, FINAL, PUBLIC, STATIC
from aliascope.syntax.lexical import nests_deeper_than
from aliascope.syntax.limits import MAX_BRACKET_DEPTH
from aliascope.syntax.nodes import (
    CLASS_NODES,
    FIELD_NODES,
    METHOD_NODES,
    child_of_type,
    class_body,
    initializes,
    read_fields,
    read_method,
    read_modifiers,
    text_of,
)

SYNTAX_ERROR: Final = "it has a syntax error"
_TOO_DEEP: Final = f"its brackets are nested more than {MAX_BRACKET_DEPTH} deep"
_TELLING_WORD: Final = re.compile(rb"new\b|class\b|interface\b|enum\b|record\b|->|::")


class Piece(NamedTuple):
    """All that depends only on a piece's text and on the kind of class that it is in."""

    method: MethodDeclaration | None
    fields: tuple[FieldDeclaration, ...]
    initializes: bool | None
    """True if it runs when the class is loaded, False if for each instance."""
    has_lambda: bool
    has_classes: bool
    problem: str


def digest(*parts: bytes) -> bytes:
    return blake2b(b"\0".join(parts), digest_size=16).digest()


def read_piece(node: Node, text: bytes, owner_flags: int, owner_name: str) -> Piece:
    kind = node.type
    method = read_method(node, owner_flags) if kind in METHOD_NODES else None
    fields = read_fields(node, owner_flags) if kind in FIELD_NODES else ()
    if kind == "enum_constant":
        name, annotations = text_of(node.child_by_field_name("name")), read_modifiers(node)[1]
        bits = PUBLIC | STATIC | FINAL | ENUM
        fields = (FieldDeclaration(name, TypeName(owner_name), bits, annotations, True),)
    runs = None if method else initializes(node)
    if nests_deeper_than(text, MAX_BRACKET_DEPTH):
        return Piece(method, fields, runs, False, False, _TOO_DEEP)
    classes, has_lambda = search(node, text)
    return Piece(method, fields, runs, has_lambda, bool(classes), SYNTAX_ERROR if node.has_error else "")


def search(node: Node, text: bytes) -> tuple[list[tuple[Node, Node]], bool]:
    """The outermost classes in a piece, each with its body, and whether there is a lambda at any depth."""
    found: dict[int, tuple[Node, Node]] = {}
    has_lambda = False
    start = node.start_byte
    if node.type == "enum_constant" and (body := child_of_type(node, "class_body")):
        found[body.start_byte] = (node, body)
    for match in _TELLING_WORD.finditer(text):
        around = node.named_descendant_for_byte_range(start + match.start(), start + match.end()) or node
        kind = around.type
        if kind in ("lambda_expression", "method_reference"):
            has_lambda = True
        elif (kind == "object_creation_expression" or kind in CLASS_NODES) and (body := class_body(around)):
            found[body.start_byte] = (around, body)
    outermost: list[tuple[Node, Node]] = []
    for body_start in sorted(found):
        if not outermost or body_start >= outermost[-1][1].end_byte:
            outermost.append(found[body_start])
    return outermost, has_lambda
