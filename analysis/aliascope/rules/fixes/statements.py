"""Fixes that touch one statement."""

from __future__ import annotations

from tree_sitter import Node

from aliascope.frontend.symbols.model import FINAL
from aliascope.frontend.symbols.types import ClassType, erased_name, simple_name
from aliascope.frontend.syntax.nodes import CLASS_NODES, text_of
from aliascope.ir.instructions import Call, Dispatch, Load
from aliascope.rules.fixes import tree
from aliascope.rules.fixes.editing import Editor
from aliascope.rules.fixes.proposals import Proposal
from aliascope.rules.fixes.spot import Spot
from aliascope.rules.fixes.tree import call_parts


def assign_result(spot: Spot) -> Proposal | None:
    """`name.trim();` becomes `name = name.trim();`."""
    whole = spot.expression
    if whole.parent is None or whole.parent.type != "expression_statement":
        return None
    target: Node | None = whole
    calls: list[Call | None] = []
    while target is not None and call_parts(target)[1]:
        calls.append(spot.call_at(target))
        target = call_parts(target)[0]
    declarator = tree.declaration(target) if target else None
    if target is None or declarator is None or not _can_assign(spot, target, declarator):
        return None
    if not calls or not all(call and _keeps_type(spot, call) for call in calls):
        return None
    declared = tree.code(tree.part(tree.declaring(declarator), "type")).partition("<")[0].rpartition(".")[2]
    receiver = calls[-1].receiver_type if calls[-1] else ""
    if declared not in ("", "var", simple_name(receiver).rpartition(".")[2]):  # It is a type variable.
        return None
    editor = Editor(spot)
    editor.insert(whole.start_byte, f"{editor.written(target)} = ")
    name = text_of(target)
    return editor.proposal(
        f"Assign the result to {name}", f"the code after it sees another value of `{name}`"
    )


def _keeps_type(spot: Spot, call: Call) -> bool:
    """Whether the result has the type of the receiver, type arguments included."""
    declarations = spot.program.declarations(call.method)
    owner = spot.program.class_symbol(call.method.owner)
    if call.dispatch is not Dispatch.VIRTUAL or not declarations or owner is None:
        return False
    result = declarations[0].result
    if not isinstance(result, ClassType) or erased_name(result) != call.receiver_type:
        return False
    return result.name == owner.name and result.arguments == owner.type_parameters


def _can_assign(spot: Spot, use: Node, declarator: Node) -> bool:
    """It is not final, and no lambda, class or `try` needs it to be effectively final."""
    if tree.is_final(declarator):
        return False
    instructions = [spot.code.body.instructions[index] for index in spot.code.at(use.byte_range)]
    fields = [each.field for each in instructions if isinstance(each, Load)]
    if fields or tree.is_field(
        declarator
    ):  # The name may stand for an inherited field, or for a pattern's variable.
        return bool(fields) and not fields[-1].flags & FINAL
    home = tree.enclosing(declarator, tree.FUNCTIONS)
    return all(
        tree.enclosing(each, tree.FUNCTIONS) == home and not tree.enclosing(each, ("guard", "resource"))
        for each in tree.uses(text_of(use), tree.scope_of(declarator))
    )


def move_out_of_assert(spot: Spot) -> Proposal | None:
    """The condition is computed whether or not assertions are on."""
    statement = tree.statement_of(spot.node)
    if statement is None or statement.type != "assert_statement":
        return None
    condition, *message = tree.children(statement)
    if not tree.holds(condition, spot.node) or tree.bindings(condition) & tree.names_in(*message):
        return None
    if any(target.type == "identifier" for target in tree.assigned(condition)):
        return None  # `assert enabled = true` is there to find out whether assertions are on.
    editor = Editor(spot)
    scope = tree.enclosing(statement, (*tree.BLOCKS, "switch_block")) or statement
    wanted = "succeeded" if call_parts(tree.unwrapped(condition))[1] else "holds"
    name = editor.fresh_name(wanted, scope.end_byte)
    editor.put_before(statement, f"boolean {name} = {editor.written(tree.unwrapped(condition))};")
    editor.replace(
        condition, name if condition.start_byte > statement.start_byte + len("assert") else f" {name}"
    )
    caveat = "the side effect also happens when assertions are off"
    return editor.proposal("Move the side effect out of the assert", caveat)


def suppress(spot: Spot, rule: str) -> Proposal:
    """A comment above the statement or declaration."""
    around = (
        each for each in tree.ancestors(spot.node) if each.type.endswith(("_statement", "_declaration"))
    )
    node = next(around, spot.node)
    if node.type in CLASS_NODES:
        node = spot.node
    editor = Editor(spot)
    start = editor.line_start(node.start_byte)
    split = spot.file.tree.root_node.descendant_for_byte_range(max(start - 1, 0), start + 1)
    if split is not None and tree.enclosing(split, ("block_comment", "string_literal")):
        editor.insert(node.start_byte, f"/* aliascope: ignore[{rule}] */ ")
    else:
        editor.insert(start, f"{editor.indent(node)}// aliascope: ignore[{rule}]\n")
    return editor.proposal(f"Suppress {rule} here", "")
