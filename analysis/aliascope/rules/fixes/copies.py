"""Copies of arrays and collections, and the fix for exposed state: return a copy, or keep one."""

from __future__ import annotations

from typing import Final

from tree_sitter import Node

from aliascope.analyses.fields.contents import calls_of, value_contents
from aliascope.analyses.fields.sources import Source, SourceKind
from aliascope.analyses.fields.uses import Seed, UseKind, uses_of
from aliascope.frontend.symbols.types import names_in_descriptor
from aliascope.ir.instructions import Return, Store, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program
from aliascope.rules.fixes import tree
from aliascope.rules.fixes.editing import Editor
from aliascope.rules.fixes.makers import has_own_order
from aliascope.rules.fixes.proposals import Proposal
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
_ALIKE: Final = {
    "java.util.ArrayList": ("java.util.LinkedList", "java.util.List"),
    "java.util.LinkedHashSet": ("java.util.HashSet", "java.util.EnumSet"),
    "java.util.LinkedHashMap": ("java.util.HashMap", "java.util.EnumMap"),
    "java.util.LinkedList": ("java.util.ArrayDeque",),
}
"""The other classes that a copy can stand for. None has a comparator, identity keys or a lock of its own."""
_CALLER_DEPTH: Final = 3


def defensive_copy(spot: Spot) -> Proposal | None:
    statement = tree.statement_of(spot.node)
    inside = tree.children(statement)
    if statement is None or len(inside) != 1:
        return None
    body = spot.code.body
    instructions = [body.instructions[index] for index in spot.code.within(statement.byte_range)]
    if statement.type == "return_statement":
        returned = [each.value for each in instructions if isinstance(each, Return)]
        if not returned or _is_result_changed(spot, spot.method_id, _CALLER_DEPTH):
            return None
        wanted = names_in_descriptor(method_of(spot.method_id).descriptor)[-1]
        editor = copy_of(spot, inside[0], returned[0], wanted)
        caveat = "a caller that changes the result, or expects it to stay up to date, gets a copy instead"
        return editor.proposal("Return a copy", caveat) if editor else None
    value, stores = part(inside[0], "right"), [each for each in instructions if isinstance(each, Store)]
    if inside[0].type != "assignment_expression" or value is None or not stores:
        return None
    editor = copy_of(spot, value, stores[-1].value, stores[-1].field.type)
    caveat = "the caller and this object no longer see each other's changes to it"
    return editor.proposal("Keep a copy", caveat) if editor else None


def _is_result_changed(spot: Spot, method_id: str, depth: int) -> bool:
    """Whether some caller in the workspace is seen to change what the method returns."""
    program = spot.program
    for caller, _, call in calls_of(method_id, program.callers(method_id), program):
        for use in uses_of(caller, [Seed(call.dest)], program) if call.dest >= 0 else ():
            is_passed_on = use.kind is UseKind.RETURNED and depth > 0 and not MethodId.parse(caller.id).part
            if use.kind is UseKind.CHANGED or (
                is_passed_on and _is_result_changed(spot, caller.id, depth - 1)
            ):
                return True
    return False


def is_assigned_whole(node: Node) -> bool:
    """Whether an expression goes into a variable with a written type, so that one of a subclass would do."""
    above = node.parent
    while above is not None and above.type in ("parenthesized_expression", "ternary_expression"):
        node, above = above, above.parent
    if above is None or above.type not in ("variable_declarator", "assignment_expression"):
        return False
    if above.type == "assignment_expression":
        return node == part(above, "right") and above.parent == tree.statement_of(above)
    return code(part(tree.declaring(above), "type")) not in ("var", "val")


def copy_of(spot: Spot, written: Node, value: int, wanted: str, may_be_null: bool = True) -> Editor | None:
    """Puts a copy of the class `wanted` in the place of a variable. Null stays null."""
    is_checked = call_parts(written)[1] in ("requireNonNull", "checkNotNull")
    if not is_checked and not tree.is_path(written):
        return None
    editor, type_ = Editor(spot), spot.type_of(value)
    is_there = is_checked or not may_be_null or _is_never_null(written)
    guard = "" if is_there else f"{editor.written(written)} == null ? null : "
    if type_.endswith("[]"):
        editor.surround(written, guard, ".clone()")
        return editor
    copy = _copying_class(spot, value)
    if copy is None or not spot.program.is_subtype(copy, wanted):
        return None
    editor.surround(written, f"{guard}new {editor.class_name(copy)}<>(", ")")
    return editor


def _copying_class(spot: Spot, value: int) -> str | None:
    """One that keeps the ways of each class that the value is seen to have."""
    program, copy = spot.program, _COPIES.get(spot.type_of(value))
    sources = value_contents(spot.code.body, value, program, is_wide=True).sources
    if copy is None or all(_can_stand_for(copy, source, program) for source in sources):
        return copy
    # The copy constructor that a mere `Set` or `Map` selects sorts in the natural order.
    for sorted_ in ("java.util.TreeSet", "java.util.TreeMap"):
        if all(
            (each.kind, each.type) == (SourceKind.NEW, sorted_) and not has_own_order(each, program)
            for each in sources
        ):
            return sorted_
    return None


def _can_stand_for(copy: str, source: Source, program: Program) -> bool:
    """False if the object is seen to be of a class whose ways the copy would lose."""
    if source.kind is SourceKind.NEW:
        if source.type == "java.util.LinkedHashMap" and has_own_order(source, program):
            return False
        return source.type in (copy, *_ALIKE.get(copy, ()))
    # A view or wrapper, such as a synchronized list or a set that a map backs, may have any of them.
    return not source.behind or bool(source.traits)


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
