"""The fix for exposed state: return a copy, or keep one."""

from __future__ import annotations

from typing import Final

from tree_sitter import Node

from aliascope.frontend.symbols.types import names_in_descriptor
from aliascope.ir.instructions import Store, method_of
from aliascope.rules.fixes import tree
from aliascope.rules.fixes.editing import Editor, Proposal
from aliascope.rules.fixes.spot import Spot
from aliascope.rules.fixes.tree import call_parts, code, part

_IMPLEMENTATIONS: Final = {
    "ArrayList": ("Collection", "List"),
    "LinkedHashSet": ("Set", "HashSet"),
    "LinkedHashMap": ("Map", "HashMap"),
    "TreeSet": ("SortedSet", "NavigableSet"),
    "TreeMap": ("SortedMap", "NavigableMap"),
    "LinkedList": ("Deque",),
    "ArrayDeque": (),
    "Vector": (),
    "Hashtable": (),
}
_COPIES: Final = {
    f"java.util.{declared}": f"java.util.{copy}"
    for copy, others in _IMPLEMENTATIONS.items()
    for declared in (copy, *others)
}
"""For a declared type, a class whose copy constructor keeps the order of the elements."""


def defensive_copy(spot: Spot) -> Proposal | None:
    statement = tree.statement_of(spot.node)
    inside = tree.children(statement)
    if statement is None or len(inside) != 1:
        return None
    if statement.type == "return_statement":
        wanted = names_in_descriptor(method_of(spot.method_id).descriptor)[-1]
        return _copy(spot, inside[0], wanted, "Return a copy")
    value = part(inside[0], "right")
    stores = [
        instruction
        for instruction, origin in spot.instructions()
        if isinstance(instruction, Store) and origin[:2] in (inside[0].byte_range, statement.byte_range)
    ]
    if inside[0].type != "assignment_expression" or value is None or not stores:
        return None
    return _copy(spot, value, stores[0].field.type, "Keep a copy")


def _copy(spot: Spot, value: Node, wanted: str, title: str) -> Proposal | None:
    editor = Editor(spot)
    is_checked = call_parts(value)[1] in ("requireNonNull", "checkNotNull")
    if not is_checked and not tree.is_path(value):
        return None
    guard = "" if is_checked or _is_never_null(value) else f"{editor.written(value)} == null ? null : "
    if wanted.endswith("[]"):
        editor.surround(value, guard, ".clone()")
    elif wanted in _COPIES:
        editor.surround(value, f"{guard}new {editor.class_name(_COPIES[wanted])}<>(", ")")
    else:
        return None
    return editor.proposal(title)


def _is_never_null(path: Node) -> bool:
    """A field that starts as a new object and is never assigned."""
    declarator = tree.declaration(path)
    first = part(declarator, "value")
    if declarator is None or first is None or not tree.is_field(declarator):
        return False
    if not (code(first).startswith("{") or first.type.endswith("_creation_expression")):
        return False
    root = list(tree.ancestors(path))[-1]
    return tree.is_final(declarator) or tree.last_name(path) not in map(tree.last_name, tree.assigned(root))
