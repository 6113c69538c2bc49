"""Questions about a syntax tree. Names are matched by spelling, which errs towards finding more uses."""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import Final

from tree_sitter import Node

from aliascope.frontend.syntax import flags
from aliascope.frontend.syntax.nodes import CLASS_NODES, FIELD_NODES, body_nodes, read_modifiers, text_of
from aliascope.rules.suppression import ancestors as ancestors

BLOCKS: Final = ("block", "constructor_body")
LOOPS: Final = ("for_statement", "enhanced_for_statement", "while_statement", "do_statement")
LOCAL: Final = "local_variable_declaration"
FUNCTIONS: Final = ("lambda_expression", "class_body")
"""Code in these runs at another time than the code around them."""
CLASS_BODIES: Final = ("class_body", "enum_body", "interface_body")
PRIMITIVES: Final = ("integral_type", "floating_point_type", "boolean_type")

_COMMENTS: Final = ("line_comment", "block_comment")
_EFFECTS: Final = (
    "method_invocation",
    "object_creation_expression",
    "assignment_expression",
    "update_expression",
)
_STEPS: Final = (
    "argument_list",
    "array_access",
    "cast_expression",
    "field_access",
    "instanceof_expression",
    "method_invocation",
    "object_creation_expression",
    "parenthesized_expression",
    "unary_expression",
    "variable_declarator",
    "assignment_expression",
    "binary_expression",
    "ternary_expression",
)


def part(node: Node | None, field: str) -> Node | None:
    return node.child_by_field_name(field) if node else None


def code(node: Node | None) -> str:
    """Without white space, to compare one expression with another."""
    return "".join(text_of(node).split())


def children(node: Node | None) -> list[Node]:
    return [child for child in node.named_children if child.type not in _COMMENTS] if node else []


def enclosing(node: Node, kinds: Container[str]) -> Node | None:
    return next((above for above in ancestors(node) if above.type in kinds), None)


def descendants(*roots: Node) -> Iterator[Node]:
    """In the order of the text, with the roots."""
    pending = list(reversed(roots))
    while pending:
        node = pending.pop()
        yield node
        pending += reversed(node.named_children)


def holds(outer: Node | None, inner: Node) -> bool:
    return outer is not None and outer.start_byte <= inner.start_byte and inner.end_byte <= outer.end_byte


def comments(node: Node) -> list[Node]:
    return [each for each in descendants(node) if each.type in _COMMENTS]


def statement_of(node: Node) -> Node | None:
    """The innermost statement, unless a lambda or class lies between."""
    for above in ancestors(node):
        if above.type in FUNCTIONS:
            break
        if above.type.endswith("_statement") or above.type == LOCAL:
            return above
    return None


def is_in_block(statement: Node) -> bool:
    return statement.parent is not None and statement.parent.type in BLOCKS


def with_labels(statement: Node) -> Node:
    while statement.parent is not None and statement.parent.type == "labeled_statement":
        statement = statement.parent
    return statement


def gives_switch_its_value(statement: Node) -> bool:
    """Whether it is the expression after the arrow of a switch expression."""
    rule = statement.parent
    if rule is None or rule.type != "switch_rule" or statement.type != "expression_statement":
        return False
    switch = enclosing(rule, ("switch_expression",))
    around = switch.parent if switch else None
    if around is None or around.type == "expression_statement":
        return around is not None and gives_switch_its_value(around)
    places = [part(around, field) for field in ("body", "consequence", "alternative")]
    if around.type.endswith("_statement") and switch in places:
        return False
    return around.type not in (*BLOCKS, "switch_block_statement_group", "labeled_statement")


def has_effect(node: Node) -> bool:
    """Whether it calls, makes or assigns anything."""
    return any(each.type in _EFFECTS for each in descendants(node))


def only_statement(node: Node | None) -> Node | None:
    """A statement, or the one statement in a block."""
    if node is None or node.type != "block":
        return node
    inside = children(node)
    return inside[0] if len(inside) == 1 else None


def call_parts(node: Node | None) -> tuple[Node | None, str, list[Node]]:
    """A call's receiver, name and arguments. The name is empty for any other node."""
    if node is None or node.type != "method_invocation":
        return None, "", []
    return part(node, "object"), text_of(part(node, "name")), children(part(node, "arguments"))


def is_path(node: Node | None) -> bool:
    """`a`, `this.a` or `a.b.c`: something that can be read twice with no effect."""
    while node is not None and node.type == "field_access":
        node = part(node, "object")
    return node is not None and node.type in ("identifier", "this")


def last_name(path: Node) -> str:
    return text_of(part(path, "field") or path)


def is_variable(node: Node) -> bool:
    """Whether an identifier may stand for a local."""
    parent = node.parent
    if node.type != "identifier" or parent is None:
        return False
    return node != part(parent, "field") and not (
        parent.type == "method_invocation" and node == part(parent, "name")
    )


def uses(name: str, *roots: Node) -> list[Node]:
    return [node for node in descendants(*roots) if is_variable(node) and text_of(node) == name]


def assigned(*roots: Node) -> list[Node]:
    """What is assigned to, incremented or decremented."""
    kinds = ("assignment_expression", "update_expression")
    targets = [children(node)[0] for node in descendants(*roots) if node.type in kinds]
    return [unwrapped(target) for target in targets]


def assigned_names(*roots: Node) -> set[str]:
    return {text_of(target) for target in assigned(*roots) if target.type == "identifier"}


def unwrapped(node: Node) -> Node:
    while node.type == "parenthesized_expression":
        node = children(node)[0]
    return node


def runs_first(node: Node, statement: Node) -> bool:
    """Whether the statement always evaluates this expression, once, and before any effect or declaration."""
    below = node
    for above in list(ancestors(node))[1:]:
        earlier = [each for each in children(above) if each.end_byte <= below.start_byte]
        if any(has_effect(each) or each.type == "variable_declarator" for each in earlier):
            return False
        if above == statement:
            return above.type not in ("for_statement", "while_statement", "do_statement", "assert_statement")
        is_lazy = above.type == "ternary_expression" or text_of(part(above, "operator")) in ("&&", "||")
        if above.type not in _STEPS or (is_lazy and earlier):
            return False
        below = above
    return False


def declaration(use: Node) -> Node | None:
    """What declares `name` or `this.name` in this file: a declarator, parameter, resource or loop."""
    is_field = use.type == "field_access" and code(part(use, "object")) == "this"
    if not is_field and use.type != "identifier":
        return None
    name = last_name(use)
    for scope in ancestors(use):
        if is_field and scope.type not in CLASS_BODIES:
            continue
        for found in _declared_by(scope, use):
            if text_of(name_of(found)) == name:
                return found
        if is_field:
            break
    return None


def name_of(declarator: Node) -> Node | None:
    return declarator if declarator.type == "identifier" else part(declarator, "name")


def _declared_by(scope: Node, use: Node) -> Iterator[Node]:
    if scope.type == "enhanced_for_statement" and holds(part(scope, "body"), use):
        yield scope
    is_class = scope.type in CLASS_BODIES
    for child in body_nodes(scope) if is_class else children(scope):
        if not is_class and child.end_byte > use.start_byte:
            break
        if child.type in FIELD_NODES:
            yield from child.children_by_field_name("declarator")
        elif child.type == "switch_block_statement_group":
            yield from _declared_by(child, use)
        elif child.type in ("formal_parameters", "inferred_parameters", "resource_specification"):
            for each in children(child):
                yield children(each)[-1] if each.type == "spread_parameter" else each
        elif child.type == "catch_formal_parameter" or child == part(scope, "parameters"):
            yield child


def declaring(declarator: Node) -> Node:
    """The node that holds a variable's modifiers and type."""
    return (declarator.parent or declarator) if declarator.type == "variable_declarator" else declarator


def is_field(declarator: Node) -> bool:
    around = declaring(declarator)
    is_component = around.parent and around.parent.parent and around.parent.parent.type in CLASS_NODES
    return around.type in ("field_declaration", "constant_declaration") or bool(is_component)


def is_final(declarator: Node) -> bool:
    around = declaring(declarator)
    if around.type in ("constant_declaration", "resource", "catch_formal_parameter"):
        return True
    is_component = is_field(declarator) and around.type != "field_declaration"
    return is_component or bool(around.child_count and read_modifiers(around)[0] & flags.FINAL)


def scope_of(declarator: Node) -> Node:
    """A node that holds every use of a local."""
    kinds = (*BLOCKS, "switch_block", "lambda_expression", "method_declaration", "constructor_declaration")
    return enclosing(declarator, kinds) or declarator


def introduced(statement: Node) -> set[str]:
    """The names that a statement may bring into scope for those after it."""
    if statement.type == LOCAL:
        return {text_of(part(each, "name")) for each in statement.children_by_field_name("declarator")}
    if statement.type in CLASS_NODES:
        return {text_of(part(statement, "name"))}
    if statement.type == "labeled_statement":
        return introduced(children(statement)[-1])
    return bindings(part(statement, "condition"))


def bindings(node: Node | None) -> set[str]:
    """The variables that the patterns in a node declare."""
    kinds = ("instanceof_expression", "type_pattern", "record_pattern_component")
    found = [children(each) for each in descendants(node) if each.type in kinds] if node else []
    return {text_of(parts[-1]) for parts in found if len(parts) > 1 and parts[-1].type == "identifier"}


def names_in(*roots: Node) -> set[str]:
    return {
        text_of(node) for node in descendants(*roots) if is_variable(node) or node.type == "type_identifier"
    }
