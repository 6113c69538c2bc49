"""Fixes for one object that stands where there should be several, or for a change that reaches no one.

Each is meant to change what the program computes, so none is safe.
"""

from __future__ import annotations

from tree_sitter import Node

from aliascope.analyses.fields.sources import roots_of
from aliascope.frontend.symbols.types import simple_name
from aliascope.frontend.syntax.nodes import class_body, text_of
from aliascope.ir.fields import ELEMENTS
from aliascope.ir.instructions import Call, Store
from aliascope.rules.fixes import tree
from aliascope.rules.fixes.copies import copy_of, is_assigned_whole
from aliascope.rules.fixes.editing import Editor
from aliascope.rules.fixes.proposals import Proposal
from aliascope.rules.fixes.spot import Spot
from aliascope.rules.fixes.tree import call_parts, code, part


def start_from_copy(spot: Spot) -> Proposal | None:
    """`headers = DEFAULTS` becomes `headers = new LinkedHashMap<>(DEFAULTS)`."""
    origin = spot.origin
    if origin is None or not is_assigned_whole(origin.node):
        return None
    made = [origin.code.body.instructions[index].dest for index in origin.code.at(origin.node.byte_range)]
    editor = copy_of(origin, origin.node, made[-1], origin.type_of(made[-1])) if made[-1] >= 0 else None
    caveat = "the change no longer reaches the shared object, and later changes to that are not seen here"
    return editor.proposal("Start from a copy", caveat) if editor else None


def make_in_loop(spot: Spot) -> Proposal | None:
    """Moves the declaration of the one object into the loop that fills and stores it."""
    origin = spot.origin
    made = origin.node if origin and origin.method_id == spot.method_id else None
    declarator = made.parent if made else None
    if made is None or declarator is None or declarator.type != "variable_declarator":
        return None
    declaration, name = tree.declaring(declarator), text_of(part(declarator, "name"))
    if not made.type.endswith("_creation_expression") or len(tree.introduced(declaration)) != 1:
        return None
    block = spot.facts.block_around(declaration)
    if (
        declaration.type != tree.LOCAL
        or not tree.is_in_block(declaration)
        or block.assigns(name, declaration)
    ):
        return None
    uses = tree.uses(name, *block.mentions(name, declaration))
    bodies = [part(each, "body") for each in tree.ancestors(spot.expression) if each.type in tree.LOOPS]
    body = next((each for each in bodies if all(tree.holds(each, use) for use in uses)), None)
    if body is None or body.type != "block" or tree.holds(body, declaration) or not _can_move(spot, made):
        return None
    editor = Editor(spot)
    editor.delete(declaration)
    editor.put_before(tree.children(body)[0], editor.written(declaration))
    caveat = "each round starts with a new object, without what earlier rounds put in it"
    return editor.proposal(f"Make a new {name} in each round", caveat)


def _can_move(spot: Spot, made: Node) -> bool:
    """Whether a `new` takes only values that stay the same, and throws no checked exception."""
    calls = spot.code.calls(spot.code.within(made.byte_range))
    has_body = class_body(made) not in (None, made)
    is_changed = not tree.names_in(made).isdisjoint(spot.facts.assigned_in(spot.member))
    is_computed = any(map(tree.has_effect, tree.children(made)))
    return not (has_body or is_changed or is_computed or any(call.throws for _, call in calls))


def store_copy(spot: Spot) -> Proposal | None:
    """`paths.add(path)` becomes `paths.add(new ArrayList<>(path))`."""
    node, method = spot.expression, spot.code
    stored = [method.body.instructions[index] for index in method.at(node.byte_range)][-1:]
    if (
        stored
        and isinstance(call := stored[0], Call)
        and call_parts(node)[1] in ("add", "put", "push", "offer")
    ):
        is_generic = call.method.descriptor.rpartition(")")[0].endswith("Ljava/lang/Object;")
        if not is_generic or spot.program.is_source(call.method.owner):
            return None
        written, value = call_parts(node)[2][-1], call.operands[-1]
    elif stored and isinstance(store := stored[0], Store) and store.field == ELEMENTS:
        written, value = tree.children(node)[-1], store.value
    else:
        return None
    if not tree.is_path(written) or _is_inferred(written):
        return None
    editor = copy_of(spot, written, value, spot.type_of(value), may_be_null=False)
    caveat = "later changes to the object no longer show in what was stored"
    return editor.proposal("Store a copy", caveat) if editor else None


def _is_inferred(path: Node) -> bool:
    """Whether its type is a type variable, or is not in sight. A copy may then not fit where it does."""
    declarator = tree.declaration(path)
    written = part(tree.declaring(declarator), "type") if declarator else None
    return written is None or (written.type == "type_identifier" and code(written) != "var")


def compute_if_absent(spot: Spot) -> Proposal | None:
    """`map.getOrDefault(key, new ArrayList<>())` becomes `map.computeIfAbsent(key, k -> new ...)`."""
    body = spot.code.body
    roots = [root for _, call in spot.calls_at(spot.expression) for root in roots_of(body, call.operands[0])]
    lookup = body.source(roots[0]) if roots else None
    if not isinstance(lookup, Call) or not spot.program.is_subtype(lookup.receiver_type, "java.util.Map"):
        return None
    node = spot.node_of(roots[0])
    receiver, name, arguments = call_parts(node)
    if name != "getOrDefault" or receiver is None or len(arguments) != 2:
        return None
    default = arguments[1]
    if default.type != "object_creation_expression" or not _can_move(spot, default):
        return None
    if _key_type(spot, receiver) != simple_name(spot.type_of(lookup.operands[1])):
        return None  # `getOrDefault` takes a key of any type.
    editor = Editor(spot)
    editor.replace(part(node, "name") or node, "computeIfAbsent")
    editor.insert(default.start_byte, f"{editor.fresh_name('key', default.end_byte)} -> ")
    caveat = "the map gets an entry for the key, and it must allow that"
    return editor.proposal("Use computeIfAbsent", caveat)


def _key_type(spot: Spot, map_: Node) -> str:
    """As the map's declaration writes it. Empty where that has wildcards, or is not in sight."""
    declarator = tree.declaration(map_)
    declared = part(tree.declaring(declarator), "type") if declarator else None
    if declared is None or declared.type != "generic_type":
        return ""
    name, arguments = tree.children(declared)[0], tree.children(tree.children(declared)[-1])
    if len(arguments) != 2 or any(each.type == "wildcard" for each in arguments):
        return ""
    return code(arguments[0]) if spot.is_jdk_collection(name) else ""
