"""Fixes for a collection that is changed while it is iterated over."""

from __future__ import annotations

from typing import Final, NamedTuple

from tree_sitter import Node

from aliascope.frontend.syntax.nodes import text_of
from aliascope.ir.source_map import FOR_EACH, WRITTEN
from aliascope.rules.fixes import tree
from aliascope.rules.fixes.editing import Editor, Proposal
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
    if start.type != _FOR_EACH and name != "forEach" and not _is_only_read(start):
        return None
    kinds = _COPIES.get(name, {})
    copy = next((kinds[kind] for kind in kinds if spot.program.is_subtype(call.receiver_type, kind)), None)
    if copy is None:
        return None
    editor = Editor(spot)
    editor.surround(collection, f"new {editor.class_name(copy)}<>(", ")")
    is_safe = copy == "java.util.ArrayList" and _means_the_same_on_a_copy(
        spot, collection, call.receiver_type
    )
    return editor.proposal("Iterate over a copy", is_safe)


def _means_the_same_on_a_copy(spot: Spot, collection: Node, erased: str) -> bool:
    """Not so for a change by index, for entries that their map may reuse, or for a queue of work to do."""
    change, is_subtype = spot.call_at(spot.expression), spot.program.is_subtype
    if change is None or change.method.descriptor.startswith("(I") or call_parts(collection)[1] == "entrySet":
        return False
    is_queue = is_subtype(erased, "java.util.Queue") and not is_subtype(erased, "java.util.List")
    return not is_queue or change.method.name == "remove"


def _is_only_read(start: Node) -> bool:
    """Whether the iterator goes into a local that is only advanced, so that a copy's would do as well."""
    declarator = start.parent
    if declarator is None or declarator.type != "variable_declarator" or tree.is_field(declarator):
        return False
    name = part(declarator, "name")
    scope = tree.declaring(declarator).parent or declarator
    found = [use for use in tree.uses(text_of(name), scope) if use != name]
    return all(call_parts(use.parent)[1] in _READS for use in found)


def _removal(spot: Spot, iteration: _Iteration, element: str) -> Node | None:
    """The finding's statement, if it removes the current element and is the loop's only change."""
    call = spot.expression
    receiver, name, arguments = call_parts(call)
    statement, resolved = call.parent, spot.call_at(call)
    if name != "remove" or len(arguments) != 1 or receiver is None or not tree.is_path(receiver):
        return None
    if statement is None or statement.type != "expression_statement" or resolved is None:
        return None
    if (
        not resolved.method.owner.startswith("java.")
        or "(Ljava/lang/Object;)" not in resolved.method.descriptor
    ):
        return None
    iterated = call_parts(iteration.collection)[0] or iteration.collection
    declarator = tree.declaration(receiver)
    owner = code(iterated if declarator and declarator == tree.declaration(iterated) else receiver)
    whole = code(iteration.collection)
    if spot.program.is_subtype(resolved.receiver_type, "java.util.Map"):
        forms = {f"{owner}.keySet()": element, f"{owner}.entrySet()": f"{element}.getKey()"}
    else:
        forms = {owner: element}
    loop = tree.enclosing(statement, (*tree.LOOPS, *tree.FUNCTIONS))
    if forms.get(whole) != code(arguments[0]) or loop is None or loop.type in tree.FUNCTIONS:
        return None
    is_changed = {tree.last_name(receiver), element} & {tree.last_name(each) for each in tree.assigned(loop)}
    if is_changed or any(tree.holds(loop, other) for other in spot.others):
        return None
    return statement


def _loop_removal(spot: Spot) -> tuple[_Iteration, Node] | None:
    iteration = _iteration(spot)
    if iteration is None or iteration.start.type != _FOR_EACH or part(iteration.start, "dimensions"):
        return None
    removal = _removal(spot, iteration, text_of(part(iteration.start, "name")))
    if removal is None or tree.enclosing(removal, tree.LOOPS) != iteration.start:
        return None
    return iteration, removal


def _has_exact_type(iteration: _Iteration, element_type: str) -> bool:
    """Whether the collection is declared with just this element type."""
    receiver, view, _ = call_parts(iteration.collection)
    declarator = tree.declaration(receiver or iteration.collection)
    declared = part(tree.declaring(declarator), "type") if declarator else None
    if declared is None or declared.type != "generic_type":
        return False
    arguments = [code(argument) for argument in tree.children(tree.children(declared)[-1])]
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
    if tree.only_statement(part(test, "consequence")) != removal or tree.has_comment(loop):
        return None
    declared = code(part(loop, "type"))
    if declared != "var" and not _has_exact_type(iteration, declared):
        return None
    owner = call_parts(spot.expression)[0]
    if owner is None or not _fits_in_lambda(spot, condition) or tree.last_name(owner) in _words(condition):
        return None
    editor = Editor(spot)
    predicate = f"{editor.written(part(loop, 'name'))} -> {editor.written(tree.unwrapped(condition))}"
    editor.replace(loop, f"{editor.written(iteration.collection)}.removeIf({predicate});")
    return editor.proposal("Use removeIf", is_safe=True)


def _words(node: Node) -> set[str]:
    return {text_of(each) for each in tree.descendants(node) if each.type == "identifier"}


def _fits_in_lambda(spot: Spot, condition: Node) -> bool:
    """It throws no checked exception, and its locals are effectively final."""
    calls = spot.calls_in(*condition.byte_range)
    if any(call.throws or not call.method.descriptor.endswith(tuple("ZBCSIJFDV;")) for call in calls):
        return False
    member = spot.file.member_at(condition.start_byte)
    changed = tree.assigned(*spot.file.nodes(member)) if member else []
    return tree.names_in(condition).isdisjoint(map(text_of, changed))


def iterator_remove(spot: Spot) -> Proposal | None:
    found = _loop_removal(spot)
    if found is None:
        return _remove_through_own_iterator(spot)
    iteration, _ = found
    loop, editor = iteration.start, Editor(spot)
    declared, name, body = part(loop, "type"), part(loop, "name"), part(loop, "body")
    if declared is None or name is None or body is None:
        return None
    element = editor.written(declared)
    if declared.type in ("integral_type", "floating_point_type", "boolean_type"):
        element = _BOXES.get(element, element.capitalize())
        if not _has_exact_type(iteration, element):
            return None
    elif not _has_exact_type(iteration, code(declared)):
        element = "?" if element == "Object" else f"? extends {element}"
    iterator_type = (
        "var" if code(declared) == "var" else f"{editor.class_name('java.util.Iterator')}<{element}>"
    )
    it = editor.fresh_name("iterator")
    first = tree.children(loop)[0]
    current = f"{editor.between(first.start_byte, name.end_byte)} = {it}.next();"
    editor.edit(first.start_byte, iteration.collection.start_byte, f"{iterator_type} {it} = ")
    editor.insert(iteration.collection.end_byte, f".iterator(); {it}.hasNext(); ")
    if body.type == "block":
        editor.put_before(tree.children(body)[0], current)
    else:
        editor.put_before(body, current)
    return _remove_through(spot, editor, it, name)


def _remove_through(spot: Spot, editor: Editor, iterator: str, element: Node) -> Proposal:
    """A map may reuse a removed entry, so a fix after which the entry is still read is not safe."""
    call = spot.expression
    loop = tree.enclosing(call, tree.LOOPS) or call
    is_read_later = any(use.start_byte > call.end_byte for use in tree.uses(text_of(element), loop))
    is_entry = call_parts(call_parts(call)[2][0])[1] == "getKey"
    editor.replace(call, f"{iterator}.remove()")
    return editor.proposal("Remove through the iterator", is_safe=not (is_entry and is_read_later))


def _remove_through_own_iterator(spot: Spot) -> Proposal | None:
    """For a loop that says `T x = it.next()` once, and later removes `x`."""
    iteration = _iteration(spot)
    arguments = call_parts(spot.expression)[2]
    if iteration is None or call_parts(iteration.start)[1] != "iterator" or len(arguments) != 1:
        return None
    element = call_parts(arguments[0])[0] or arguments[0]
    declarator = tree.declaration(element)
    value = part(declarator, "value")
    value = part(value, "value") if value and value.type == "cast_expression" else value
    it, name, _ = call_parts(value)
    if declarator is None or it is None or name != "next" or not _is_only_read(iteration.start):
        return None
    removal = _removal(spot, iteration, text_of(element))
    loop = tree.enclosing(declarator, tree.LOOPS)
    if removal is None or loop is None or tree.enclosing(removal, tree.LOOPS) != loop:
        return None
    advances = [use for use in tree.uses(text_of(it), loop) if call_parts(use.parent)[1] == "next"]
    if advances != [it] or tree.declaration(it) != iteration.start.parent:
        return None
    editor = Editor(spot)
    return _remove_through(spot, editor, editor.written(it), element)
