"""Pieces: the methods, field declarations, blocks and enum constants in a class's body.

A piece is read without walking its statements. A search of its bytes finds the few words that can
start a class or a lambda, and the tree is asked what stands at just those places.
"""

from __future__ import annotations

import re
from hashlib import blake2b
from typing import Final, NamedTuple

from tree_sitter import Node

from aliascope.frontend.syntax.declarations import FieldDeclaration, MethodDeclaration, TypeName
from aliascope.frontend.syntax.flags import ENUM, FINAL, PUBLIC, STATIC
from aliascope.frontend.syntax.lexical import has_more_punctuation, nests_deeper_than
from aliascope.frontend.syntax.limits import MAX_BRACKET_DEPTH, MAX_MEMBER_PUNCTUATION
from aliascope.frontend.syntax.members import signature
from aliascope.frontend.syntax.nodes import (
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
_TOO_LONG: Final = f"it has more than {MAX_MEMBER_PUNCTUATION:,} operators and separators"
_TELLING_WORD: Final = re.compile(rb"new\b|class\b|interface\b|enum\b|record\b|->|::")
_FEW: Final = 200
"""Up to so many places are each looked up from the top. For more, the tree is walked once."""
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
    if has_more_punctuation(text, MAX_MEMBER_PUNCTUATION):
        return Piece(method, written, fields, runs, False, False, _TOO_LONG)
    classes, has_lambda = search(node, text)
    problem = SYNTAX_ERROR if node.has_error or _has_keyword_as_name(node, text) else ""
    return Piece(method, written, fields, runs, has_lambda, bool(classes), problem)


def _has_keyword_as_name(node: Node, text: bytes) -> bool:
    """The grammar reads a half-typed `items.`, with `return size;` on the next line, as a declaration."""
    spans = [
        match.span()
        for match in _JUMP.finditer(text)
        if text[max(match.start() - 80, 0) : match.start()].rstrip()[-1:] not in (b";", b"{", b"}")
    ]
    return any(
        found.type.endswith("identifier") and found.end_byte - found.start_byte == end - start
        for found, (start, end) in zip(_nodes_around(node, spans), spans, strict=True)
    )


def _nodes_around(piece: Node, spans: list[tuple[int, int]]) -> list[Node]:
    """The smallest named node around each of these ranges of a piece's text, which are in order."""
    base = piece.start_byte
    if len(spans) <= _FEW:
        return [
            piece.named_descendant_for_byte_range(base + start, base + end) or piece for start, end in spans
        ]
    found: list[Node] = []
    # The nodes around the last range, each with its children that have not been passed.
    path = [(piece, piece.named_children[::-1])]
    for start, end in spans:
        while path[-1][0].end_byte < base + end:
            path.pop()
        while children := path[-1][1]:
            if children[-1].start_byte > base + start:
                break
            if (child := children.pop()).end_byte >= base + end:
                path.append((child, child.named_children[::-1]))
        found.append(path[-1][0])
    return found


def search(node: Node, text: bytes) -> tuple[list[tuple[Node, Node]], bool]:
    """The outermost classes in a piece, each with its body, and whether there is a lambda at any depth."""
    found: dict[int, tuple[Node, Node]] = {}
    has_lambda = False
    if node.type == "enum_constant" and (body := child_of_type(node, "class_body")):
        found[body.start_byte] = (node, body)
    for around in _nodes_around(node, [match.span() for match in _TELLING_WORD.finditer(text)]):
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
