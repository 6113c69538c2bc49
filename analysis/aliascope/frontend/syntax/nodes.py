"""Reads types, modifiers and signatures from the nodes of tree-sitter's Java grammar."""

from __future__ import annotations

from collections.abc import Callable
from sys import intern
from typing import Final, TypeVar

from tree_sitter import Node

from aliascope.frontend.syntax import flags
from aliascope.frontend.syntax.declarations import (
    ANY,
    CONSTRUCTOR,
    EXTENDS,
    SUPER,
    AnnotationUse,
    FieldDeclaration,
    MethodDeclaration,
    Parameter,
    TypeName,
    TypeParameter,
)
from aliascope.frontend.syntax.limits import MAX_TYPE_DEPTH, LimitError
from aliascope.frontend.syntax.modern import restore_name

CLASS_NODES: Final = {
    "class_declaration": 0,
    "interface_declaration": flags.INTERFACE | flags.ABSTRACT,
    "annotation_type_declaration": flags.INTERFACE | flags.ABSTRACT | flags.ANNOTATION,
    "enum_declaration": flags.ENUM,
    "record_declaration": flags.RECORD | flags.FINAL,
}
"""With the flags that each kind implies."""
METHOD_NODES: Final = frozenset(
    [
        "method_declaration",
        "constructor_declaration",
        "compact_constructor_declaration",
        "annotation_type_element_declaration",
    ]
)
FIELD_NODES: Final = frozenset(["field_declaration", "constant_declaration", "local_variable_declaration"])
"""The last is what the grammar calls a field of a compact source file."""
VOID_NAME: Final = TypeName("void")

_ANNOTATIONS: Final = frozenset(["annotation", "marker_annotation"])
_COMMENTS: Final = frozenset(["line_comment", "block_comment"])
_NOT_TYPES: Final = _ANNOTATIONS | _COMMENTS | {"modifiers", "super"}
_MODIFIERS: Final = {
    "public": flags.PUBLIC,
    "private": flags.PRIVATE,
    "protected": flags.PROTECTED,
    "static": flags.STATIC,
    "final": flags.FINAL,
    "synchronized": flags.SYNCHRONIZED,
    "volatile": flags.VOLATILE,
    "transient": flags.TRANSIENT,
    "native": flags.NATIVE,
    "abstract": flags.ABSTRACT,
    "sealed": flags.SEALED,
}
_CACHE_SIZE: Final = 20_000
# What was read from each text. Equal declarations thus share their parts.
_types: Final[dict[bytes, TypeName]] = {}
_modifiers: Final[dict[bytes, tuple[int, tuple[AnnotationUse, ...]]]] = {}
_parameters: Final[dict[bytes, tuple[tuple[Parameter, ...], int]]] = {}
_T = TypeVar("_T")


def _cached(cache: dict[bytes, _T], node: Node, read: Callable[[Node], _T]) -> _T:
    spelling = node.text or b""
    found = cache.get(spelling)
    if found is None:
        if len(cache) >= _CACHE_SIZE:
            cache.clear()
        found = cache[spelling] = read(node)
    return found


def text_of(node: Node | None) -> str:
    return intern(restore_name((node.text or b"").decode("utf-8", "replace"))) if node else ""


def child_of_type(node: Node, type_: str) -> Node | None:
    for child in node.named_children:
        if child.type == type_:
            return child
    return None


def dotted_name(node: Node | None) -> str:
    """A qualified name without the spaces and comments between its parts."""
    whole = text_of(node)
    if whole.replace(".", "").isidentifier():
        return whole
    parts: list[str] = []
    while node is not None and node.type == "scoped_identifier":
        parts.append(text_of(node.child_by_field_name("name")))
        node = node.child_by_field_name("scope")
    return intern(".".join([text_of(node), *reversed(parts)]))


def class_body(node: Node) -> Node | None:
    """The body of a class declaration, a `new` expression or an enum constant. A body is its own."""
    if node.type in CLASS_NODES:
        return node.child_by_field_name("body")
    if node.type in ("object_creation_expression", "enum_constant"):
        return child_of_type(node, "class_body")
    return node


def body_nodes(body: Node) -> list[Node]:
    """What stands in a class's body, in order. An enum's constants come first."""
    nodes = body.named_children
    if body.type == "enum_body" and (rest := child_of_type(body, "enum_body_declarations")):
        return [node for node in nodes if node.type == "enum_constant"] + rest.named_children
    return nodes


def initializer_nodes(body: Node, is_static: bool) -> list[Node]:
    """A class's enum constants, initializer blocks and field declarations with a value, in order."""
    return [node for node in body_nodes(body) if initializes(node) is is_static]


def initializes(node: Node) -> bool | None:
    """True if this part of a class's body runs when the class is loaded, False if for each instance."""
    kind = node.type
    if kind in FIELD_NODES:
        if not any(each.child_by_field_name("value") for each in node.children_by_field_name("declarator")):
            return None
        return kind == "constant_declaration" or bool(read_modifiers(node)[0] & flags.STATIC)
    if kind in ("static_initializer", "enum_constant"):
        return True
    return False if kind == "block" else None


def read_type(node: Node | None, depth: int = 0) -> TypeName:
    """Raises `LimitError` for one that is nested too deeply."""
    if node is None:
        return TypeName("")
    if depth > MAX_TYPE_DEPTH:
        raise LimitError(f"a type is nested more than {MAX_TYPE_DEPTH} deep")
    if depth:  # the cache is not asked, so that the limit does not depend on what was read before
        return _read_type(node, depth + 1)
    if node.type == "identifier" and "$" in text_of(node) and (node.parent or node).type == "record_pattern":
        return TypeName(text_of(node).replace("$", "."))  # see `modern`
    return _cached(_types, node, _read_type)


def _read_type(node: Node, depth: int = 1) -> TypeName:
    kind = node.type
    parts = _type_children(node)
    if not parts:
        return TypeName(ANY if kind == "wildcard" else text_of(node))
    first = read_type(parts[0], depth)
    if kind == "generic_type":
        arguments = tuple([read_type(argument, depth) for argument in _type_children(parts[-1])])
        return TypeName(first.name, arguments, 0, first.outer)
    if kind == "array_type":
        return first.with_dimensions(count_dimensions(parts[-1]))
    if kind == "wildcard":
        return TypeName(SUPER if child_of_type(node, "super") else EXTENDS, (first,))
    if len(parts) == 1:  # annotated
        return first
    if first.arguments or first.outer:
        return TypeName(text_of(parts[-1]), outer=first)
    return TypeName(intern(f"{first.name}.{text_of(parts[-1])}"))


def _type_children(node: Node) -> list[Node]:
    return [child for child in node.named_children if child.type not in _NOT_TYPES]


def count_dimensions(dimensions: Node | None) -> int:
    count = sum([child.type == "[" for child in dimensions.children]) if dimensions else 0
    if count > MAX_TYPE_DEPTH:
        raise LimitError(f"an array type has more than {MAX_TYPE_DEPTH} dimensions")
    return count


def read_types(node: Node | None) -> tuple[TypeName, ...]:
    """The types of an `extends`, `implements` or `throws` clause, or of a bound."""
    if node is None:
        return ()
    return tuple([read_type(child) for child in _type_children(child_of_type(node, "type_list") or node)])


def read_modifiers(declaration: Node) -> tuple[int, tuple[AnnotationUse, ...]]:
    modifiers = declaration.child(0)
    if modifiers is None or modifiers.type != "modifiers":
        return 0, ()
    return _cached(_modifiers, modifiers, _read_modifiers)


def _read_modifiers(modifiers: Node) -> tuple[int, tuple[AnnotationUse, ...]]:
    bits = 0
    annotations: tuple[AnnotationUse, ...] = ()
    for child in modifiers.children:
        if child.type in _ANNOTATIONS:
            annotations += (_read_annotation(child),)
        else:
            bits |= _MODIFIERS.get(child.type, 0)
    return bits, annotations


def _read_annotation(node: Node) -> AnnotationUse:
    arguments = node.child_by_field_name("arguments")
    values: list[tuple[str, tuple[str, ...]]] = []
    for child in arguments.named_children if arguments else ():
        if child.type == "element_value_pair":
            element = text_of(child.child_by_field_name("key"))
            values.append((element, _read_values(child.child_by_field_name("value") or child)))
        elif child.type not in _COMMENTS:
            values.append(("value", _read_values(child)))
    return AnnotationUse(dotted_name(node.child_by_field_name("name")), tuple(values))


def _read_values(node: Node) -> tuple[str, ...]:
    items = node.named_children if node.type == "element_value_array_initializer" else [node]
    return tuple(
        [
            "".join([text_of(piece) for piece in item.named_children])
            if item.type == "string_literal"
            else text_of(item)
            for item in items
            if item.type not in _COMMENTS
        ]
    )


def read_type_parameters(declaration: Node) -> tuple[TypeParameter, ...]:
    parameters = declaration.child_by_field_name("type_parameters")
    if parameters is None:
        return ()
    return tuple(
        [
            TypeParameter(
                text_of(child_of_type(parameter, "type_identifier")),
                read_types(child_of_type(parameter, "type_bound")),
            )
            for parameter in _type_children(parameters)
        ]
    )


def read_parameters(declaration: Node) -> tuple[tuple[Parameter, ...], int]:
    """The parameters of a method or record, and `VARARGS` if the last is spread."""
    listed = declaration.child_by_field_name("parameters")
    return _cached(_parameters, listed, _read_parameters) if listed else ((), 0)


def _read_parameters(listed: Node) -> tuple[tuple[Parameter, ...], int]:
    parameters: list[Parameter] = []
    varargs = 0
    for node in listed.named_children:
        if node.type == "formal_parameter":
            name = text_of(node.child_by_field_name("name"))
            type_ = _declared_type(read_type(node.child_by_field_name("type")), node)
        elif node.type == "spread_parameter":
            parts = _type_children(node)
            name = text_of(parts[-1].child_by_field_name("name"))
            type_, varargs = read_type(parts[0]).with_dimensions(1), flags.VARARGS
        else:
            continue
        if name != "this":  # the grammar takes an annotated receiver for a parameter
            parameters.append(Parameter(name, type_, read_modifiers(node)[1]))
    return tuple(parameters), varargs


def _declared_type(base: TypeName, declarator: Node) -> TypeName:
    dimensions = declarator.child_by_field_name("dimensions")
    return base.with_dimensions(count_dimensions(dimensions)) if dimensions else base


def read_method(node: Node, owner_flags: int) -> MethodDeclaration:
    """A compact constructor comes without its parameters, which are its record's."""
    bits, annotations = read_modifiers(node)
    parameters, varargs = read_parameters(node)
    written_result = node.child_by_field_name("type")
    if written_result is None:
        name, result = CONSTRUCTOR, VOID_NAME
        bits |= flags.PRIVATE if owner_flags & flags.ENUM else 0
    else:
        name = text_of(node.child_by_field_name("name"))
        result = _declared_type(read_type(written_result), node)
    if owner_flags & flags.INTERFACE:
        bits |= 0 if bits & flags.PRIVATE else flags.PUBLIC
        bits |= 0 if node.child_by_field_name("body") else flags.ABSTRACT
    throws = read_types(child_of_type(node, "throws"))
    generics = read_type_parameters(node)
    return MethodDeclaration(name, bits | varargs, parameters, result, generics, throws, annotations)


def read_fields(node: Node, owner_flags: int) -> tuple[FieldDeclaration, ...]:
    bits, annotations = read_modifiers(node)
    if owner_flags & flags.INTERFACE:
        bits |= flags.PUBLIC | flags.STATIC | flags.FINAL
    base = read_type(node.child_by_field_name("type"))
    return tuple(
        [
            FieldDeclaration(
                text_of(declarator.child_by_field_name("name")),
                _declared_type(base, declarator),
                bits,
                annotations,
                declarator.child_by_field_name("value") is not None,
            )
            for declarator in node.children_by_field_name("declarator")
        ]
    )
