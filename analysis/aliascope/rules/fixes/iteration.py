"""Fixes for a collection that is changed while it is iterated over."""

from __future__ import annotations

from typing import Final, NamedTuple

from tree_sitter import Node

from aliascope.frontend.syntax.nodes import text_of
from aliascope.ir.instructions import Dispatch
from aliascope.ir.source_map import FOR_EACH, WRITTEN
from aliascope.rules.fixes import tree
from aliascope.rules.fixes.editing import Editor
from aliascope.rules.fixes.proposals import Proposal
from aliascope.rules.fixes.removals import Removal, removal_in
from aliascope.rules.fixes.spot import Spot
from aliascope.rules.fixes.tree import call_parts, code, part

_FOR_EACH: Final = "enhanced_for_statement"
_COPIES: Final = {
    "iterator": {"java.util.Collection": "java.util.ArrayList"},
    "forEach": {"java.util.Collection": "java.util.ArrayList", "java.util.Map": "java.util.LinkedHashMap"},
    "elements": {"java.util.Vector": "java.util.Vector", "java.util.Hashtable": "java.util.Hashtable"},
    "keys": {"java.util.Hashtable": "java.util.Hashtable"},
}
"""For each way to start an iteration, the class that copies each kind of receiver."""
_READS: Final = ("hasNext", "next", "hasMoreElements", "nextElement")
_PRIMARIES: Final = ("identifier", "this", "field_access", "method_invocation", "parenthesized_expression")
_BOXES: Final = {"int": "Integer", "char": "Character"}


class _Iteration(NamedTuple):
    start: Node
    """An enhanced `for`, or a call such as `iterator()` or `forEach(...)`."""
    collection: Node


def _iteration(spot: Spot) -> _Iteration | None:
    """The iteration that the finding's steps point at, else the only one around the finding."""
    for step in spot.steps:
        for node in tree.ancestors(step):
            found = _started_by(node)
            if found and found.start != spot.expression:
                return found
            if node.type.endswith("_statement") or node.type in (tree.LOCAL, "block"):
                break
    around = [found for found in map(_started_by, list(tree.ancestors(spot.expression))[1:]) if found]
    return around[0] if len(around) == 1 else None


def _started_by(node: Node) -> _Iteration | None:
    receiver, name, _ = call_parts(node)
    collection = part(node, "value") if node.type == _FOR_EACH else receiver if name in _COPIES else None
    return _Iteration(node, collection) if collection else None


def iterate_over_copy(spot: Spot) -> Proposal | None:
    iteration = _iteration(spot)
    if iteration is None:
        return None
    start, collection = iteration
    call = spot.call_at(collection, FOR_EACH) if start.type == _FOR_EACH else spot.call_at(start, WRITTEN)
    if call is None or collection.type == "super":
        return None
    name = call.method.name
    if start.type != _FOR_EACH and name != "forEach" and not _is_only_read(spot, start):
        return None
    kinds = _COPIES.get(name, {})
    copy = next((kinds[kind] for kind in kinds if spot.program.is_subtype(call.receiver_type, kind)), None)
    if copy is None:
        return None
    editor = Editor(spot)
    editor.surround(collection, f"new {editor.class_name(copy)}<>(", ")")
    removal = _removal(spot, iteration)
    if removal is None:
        caveat = "the loop will not see what is added to the collection, and will still see what is removed"
        return editor.proposal("Iterate over a copy", caveat, start.byte_range)
    return editor.proposal("Iterate over a copy", removal.caveat_of_copy(), _region(iteration, removal))


def _region(iteration: _Iteration, removal: Removal) -> tuple[int, int]:
    return min(iteration.start.start_byte, removal.loop.start_byte), removal.loop.end_byte


def _is_only_read(spot: Spot, start: Node) -> bool:
    """Whether the iterator goes into a local that is only advanced, so that a copy's would do as well."""
    declarator = start.parent
    if declarator is None or declarator.type != "variable_declarator" or tree.is_field(declarator):
        return False
    name = part(declarator, "name")
    declaration = tree.declaring(declarator)
    later = spot.facts.block_around(declaration).mentions(text_of(name), declaration)
    found = [use for use in tree.uses(text_of(name), declaration, *later) if use != name]
    return all(call_parts(use.parent)[1] in _READS for use in found)


def _removal(spot: Spot, iteration: _Iteration) -> Removal | None:
    """The finding's call, if it removes the element that this iteration has just given."""
    start = iteration.start
    calls = spot.calls_at(iteration.collection, FOR_EACH) if start.type == _FOR_EACH else spot.calls_at(start)
    starts = [call for _, call in calls if call.method.name == "iterator"]
    return removal_in(spot, starts[0]) if len(starts) == 1 else None


def _loop_removal(spot: Spot) -> tuple[_Iteration, Removal] | None:
    """Of an enhanced `for` whose only change to its collection is that removal."""
    iteration = _iteration(spot)
    if iteration is None or iteration.start.type != _FOR_EACH or part(iteration.start, "dimensions"):
        return None
    removal = _removal(spot, iteration)
    if removal is None or removal.loop != iteration.start or not removal.can_use_iterator():
        return None
    return (iteration, removal) if iteration.collection.type in _PRIMARIES else None


def _has_exact_type(spot: Spot, iteration: _Iteration, element_type: str) -> bool:
    """Whether the collection is declared with just this element type."""
    receiver, view, _ = call_parts(iteration.collection)
    declarator = tree.declaration(receiver or iteration.collection)
    declared = part(tree.declaring(declarator), "type") if declarator else None
    if declared is None or declared.type != "generic_type":
        return False
    arguments = [code(argument) for argument in tree.children(tree.children(declared)[-1])]
    if view not in ("", "keySet", "entrySet") or not spot.is_jdk_collection(tree.children(declared)[0]):
        return False
    if view == "entrySet":
        return element_type.endswith(f"Entry<{','.join(arguments)}>") and "?" not in element_type
    return len(arguments) == (2 if view else 1) and arguments[0] == element_type


def remove_if(spot: Spot) -> Proposal | None:
    found = _loop_removal(spot)
    if found is None:
        return None
    iteration, removal = found
    loop = iteration.start
    test = tree.only_statement(part(loop, "body"))
    condition = part(test, "condition")
    if condition is None or test is None or test.type != "if_statement" or part(test, "alternative"):
        return None
    if tree.only_statement(part(test, "consequence")) != spot.expression.parent or tree.comments(loop):
        return None
    declared = code(part(loop, "type"))
    if declared != "var" and not _has_exact_type(spot, iteration, declared):
        return None
    if not _fits_in_lambda(spot, condition) or removal.may_be_read_by(condition):
        return None
    editor = Editor(spot)
    predicate = f"{editor.written(part(loop, 'name'))} -> {editor.written(tree.unwrapped(condition))}"
    editor.replace(loop, f"{editor.written(iteration.collection)}.removeIf({predicate});")
    return editor.proposal("Use removeIf", removal.caveat_of_iterator(), loop.byte_range)


def _fits_in_lambda(spot: Spot, condition: Node) -> bool:
    """It throws no checked exception, and its locals are effectively final."""
    calls = spot.code.calls(spot.code.within(condition.byte_range))
    if any(call.throws or call.dispatch is Dispatch.UNRESOLVED for _, call in calls):
        return False
    if any(node.type == "throw_statement" for node in tree.descendants(condition)):
        return False
    return tree.names_in(condition).isdisjoint(spot.facts.assigned_in(spot.member))


def iterator_remove(spot: Spot) -> Proposal | None:
    found = _loop_removal(spot)
    if found is None:
        return _remove_through_own_iterator(spot)
    iteration, removal = found
    loop, editor = iteration.start, Editor(spot)
    declared, name, body = part(loop, "type"), part(loop, "name"), part(loop, "body")
    if declared is None or name is None or body is None:
        return None
    element = editor.written(declared)
    if declared.type in tree.PRIMITIVES:
        element = _BOXES.get(element, element.capitalize())
        if not _has_exact_type(spot, iteration, element):
            return None
    elif not _has_exact_type(spot, iteration, code(declared)):
        element = "?" if element in ("Object", "java.lang.Object") else f"? extends {element}"
    iterator_type = (
        "var" if code(declared) == "var" else f"{editor.class_name('java.util.Iterator')}<{element}>"
    )
    it = editor.fresh_name("iterator", loop.end_byte)
    first = tree.children(loop)[0]
    current = f"{editor.between(first.start_byte, name.end_byte)} = {it}.next();"
    editor.edit(first.start_byte, iteration.collection.start_byte, f"{iterator_type} {it} = ")
    editor.insert(iteration.collection.end_byte, f".iterator(); {it}.hasNext(); ")
    if body.type == "block":
        editor.put_before(tree.children(body)[0], current)
    else:
        editor.put_before(body, current)
    return _remove_through(spot, editor, it, iteration, removal)


def _remove_through(
    spot: Spot, editor: Editor, iterator: str, iteration: _Iteration, removal: Removal
) -> Proposal:
    editor.replace(spot.expression, f"{iterator}.remove()")
    return editor.proposal(
        "Remove through the iterator", removal.caveat_of_iterator(), _region(iteration, removal)
    )


def _remove_through_own_iterator(spot: Spot) -> Proposal | None:
    """For a loop that says `T x = it.next()` once, and later removes `x`."""
    iteration = _iteration(spot)
    if iteration is None or iteration.start.type == _FOR_EACH or not _is_only_read(spot, iteration.start):
        return None
    removal, declarator = _removal(spot, iteration), iteration.start.parent
    if removal is None or declarator is None or not removal.can_use_iterator():
        return None
    if not tree.holds(tree.declaring(declarator).parent, spot.expression):
        return None
    editor = Editor(spot)
    return _remove_through(spot, editor, editor.written(part(declarator, "name")), iteration, removal)
