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
from aliascope.syntax.members import signature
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
_JUMP: Final = re.compile(rb"return|throw|break|continue|assert")


class Piece(NamedTuple):
    """All that depends only on a piece's text and on the kind of class that it is in."""

    method: MethodDeclaration | None
    signature: str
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
    written = signature(method) if method else ""
    runs = None if method else initializes(node)
    if nests_deeper_than(text, MAX_BRACKET_DEPTH):
        return Piece(method, written, fields, runs, False, False, _TOO_DEEP)
    classes, has_lambda = search(node, text)
    problem = SYNTAX_ERROR if node.has_error or _has_keyword_as_name(node, text) else ""
    return Piece(method, written, fields, runs, has_lambda, bool(classes), problem)


def _has_keyword_as_name(node: Node, text: bytes) -> bool:
    """The grammar reads a half-typed `items.`, with `return size;` on the next line, as a declaration."""
    for match in _JUMP.finditer(text):
        start, end = match.span()
        if text[max(start - 80, 0) : start].rstrip()[-1:] not in (b";", b"{", b"}"):
            span = (node.start_byte + start, node.start_byte + end)
            found = node.descendant_for_byte_range(*span)
            if found is not None and found.byte_range == span and found.type.endswith("identifier"):
                return True
    return False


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
