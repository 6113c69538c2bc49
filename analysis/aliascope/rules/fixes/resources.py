"""The fix for a leaked resource: try-with-resources.

The block ends after the last use of the resource, of its dependents, and of the locals declared on the
way. There is no fix if a dependent outlives the block, or if nothing handles the exceptions of `close`.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from tree_sitter import Node

from aliascope.frontend.symbols.model import CONSTRUCTOR, PUBLIC, ClassSymbol
from aliascope.frontend.symbols.types import ClassType, Type, erased_name, simple_name
from aliascope.frontend.syntax.modern import prologue_end
from aliascope.frontend.syntax.nodes import class_body, text_of
from aliascope.ir.instructions import Phi, method_of
from aliascope.rules.fixes import tree
from aliascope.rules.fixes.dependents import CLOSEABLE, Dependents, dependents_of
from aliascope.rules.fixes.editing import Editor, Proposal
from aliascope.rules.fixes.spot import Spot
from aliascope.rules.fixes.tree import call_parts, code, part

_UNCHECKED: Final = ("java.lang.RuntimeException", "java.lang.Error")
_TITLE: Final = "Use try-with-resources"


class _Extent(NamedTuple):
    statements: list[Node]
    dependents: Dependents


def try_with_resources(spot: Spot) -> Proposal | None:
    resource = _outermost_wrapper(spot, spot.expression)
    statement, value = tree.statement_of(resource), spot.value_at(resource)
    if statement is None or value is None or not tree.is_in_block(statement):
        return None
    extent = _extent(spot, statement, value)
    constructor = tree.enclosing(statement, ("constructor_declaration",))
    if extent is None or (constructor and statement.start_byte < prologue_end(constructor)):
        return None
    holder = resource.parent
    if holder is not None and holder.type == "variable_declarator":
        return _wrap_variable(spot, resource, holder, extent)
    if holder is not None and holder.type == "assignment_expression":
        declarator = tree.declaration(tree.children(holder)[0])
        if declarator is None or holder.parent != statement:
            return None
        return _wrap_variable(spot, resource, declarator, extent)
    return _wrap_expression(spot, resource, spot.type_of(value), extent)


def _outermost_wrapper(spot: Spot, node: Node) -> Node:
    """Of `new BufferedReader(new FileReader(f))`, the whole."""
    while node.parent and (outer := node.parent.parent) and outer.type == "object_creation_expression":
        value = spot.value_at(outer)
        if value is None or not spot.program.is_subtype(spot.type_of(value), CLOSEABLE):
            break
        node = outer
    return node


def _extent(spot: Spot, statement: Node, value: int) -> _Extent | None:
    dependents = dependents_of(spot, value)
    if dependents is None:
        return None
    until = statement.end_byte
    for instruction, origin in spot.instructions():
        if not dependents.values.isdisjoint(instruction.uses()) and not isinstance(instruction, Phi):
            if origin.end <= statement.start_byte:
                return None
            until = max(until, origin.end)
    statements = tree.reach(statement, until)
    return _Extent(statements, dependents) if until <= statements[-1].end_byte else None


def _wrap_variable(spot: Spot, resource: Node, declarator: Node, extent: _Extent) -> Proposal | None:
    """The resource is a local's first value, or the only one that it is assigned."""
    declaration, name = tree.declaring(declarator), text_of(part(declarator, "name"))
    first = extent.statements[0]
    if declaration.type != tree.LOCAL or len(tree.introduced(declaration)) != 1:
        return None
    uses = tree.uses(name, *tree.following(declaration))
    statements = tree.reach(first, max([extent.statements[-1].end_byte, *(use.end_byte for use in uses)]))
    if any(use.start_byte < first.start_byte or use.end_byte > statements[-1].end_byte for use in uses):
        return None
    is_separate = declaration != first
    if tree.is_assigned(name, *statements[1:]) or (is_separate and not _can_merge(declarator)):
        return None
    if not _can_close_variable(spot, declaration, resource, statements):
        return None
    heads = [first, *_wrappers(spot, name, statements)]
    editor = Editor(spot)
    prefix = ""
    if is_separate:
        prefix = editor.between(declaration.start_byte, declarator.start_byte)
        editor.delete(declaration)
    editor.insert(first.start_byte, f"try ({prefix}")
    editor.edit(heads[-1].end_byte - 1, heads[-1].end_byte, ") {")
    for head in heads[1:]:
        editor.insert(head.start_byte, editor.unit if editor.starts_line(head) else "")
    last = statements[-1]
    closes = [f"{each}.close();" for each in {name}.union(*map(tree.introduced, heads))]
    is_final_close = code(last) in closes and editor.end_of(last) == last.end_byte
    if is_final_close:
        editor.replace(last, "}")
        if editor.starts_line(first):
            editor.deepen(first.start_byte, editor.line_start(last.start_byte) - editor.starts_line(last))
    else:
        editor.close_block(first, last)
    is_safe = _is_safe(spot, extent, heads[-1].end_byte) and _may_close_twice(
        spot, extent, last if is_final_close else None
    )
    return editor.proposal(_TITLE, is_safe)


def _may_close_twice(spot: Spot, extent: _Extent, removed: Node | None) -> bool:
    """`Closeable` and the JDK promise that a second `close` does nothing. Other classes do not."""
    end = removed.start_byte if removed else extent.statements[-1].end_byte
    return all(
        call.receiver_type.startswith("java.")
        or spot.program.is_subtype(call.receiver_type, "java.io.Closeable")
        for call in spot.calls_in(extent.statements[0].start_byte, end)
        if call.method.name == "close" and not extent.dependents.values.isdisjoint(call.operands[:1])
    )


def _can_close_variable(spot: Spot, declaration: Node, resource: Node, statements: list[Node]) -> bool:
    """By the type that the variable is declared with, which may be wider than the resource's."""
    value = spot.value_at(resource)
    written = code(part(declaration, "type")).partition("<")[0].rpartition(".")[2]
    symbols = [] if value is None else spot.supertypes(spot.type_of(value))
    declared = [s for s in symbols if written in ("var", simple_name(s.name).rpartition(".")[2])]
    return bool(declared) and _can_close(spot, declared[0], resource, statements)


def _wrappers(spot: Spot, name: str, statements: list[Node]) -> list[Node]:
    """The declarations straight after a resource's that wrap it, each around the one before."""
    found: list[Node] = []
    for statement in statements[1:]:
        names, value = tree.introduced(statement), part(part(statement, "declarator"), "value")
        if len(names) != 1 or value is None or value.type != "object_creation_expression":
            break
        if name not in tree.names_in(value) or not _can_close_variable(spot, statement, value, statements):
            break
        [name] = names
        if tree.is_assigned(name, *statements):
            break
        found.append(statement)
    return found


def _is_safe(spot: Spot, extent: _Extent, header_end: int) -> bool:
    """Not if the block makes a buffer that nothing flushes: the finding would go, and the data stay lost."""
    if not extent.dependents.are_all_seen:
        return False
    calls = spot.calls_in(header_end, extent.statements[-1].end_byte)
    buffers = {
        call.operands[0]
        for call in calls
        if call.method.name == CONSTRUCTOR and call.operands[0] in extent.dependents.values
        if spot.program.is_subtype(call.method.owner, "java.io.Flushable")
    }
    flushed = {value for call in calls if call.method.name in ("flush", "close") for value in call.operands}
    return not buffers or max(buffers) in flushed


def _can_merge(declarator: Node) -> bool:
    declaration = tree.declaring(declarator)
    return code(part(declarator, "value")) in ("", "null") and tree.is_in_block(declaration)


def _wrap_expression(spot: Spot, resource: Node, erased: str, extent: _Extent) -> Proposal | None:
    """The resource has no name, and gets one."""
    first, symbol = extent.statements[0], spot.program.class_symbol(erased)
    if symbol is None or class_body(resource) not in (None, resource) or not tree.runs_first(resource, first):
        return None
    if resource.parent == first and first.type == "expression_statement":
        return None
    editor = Editor(spot)
    type_text = _type_text(spot, editor, resource, symbol)
    if type_text is None or not _can_close(spot, symbol, resource, extent.statements):
        return None
    simple = simple_name(erased).rpartition(".")[2]
    last_word = max((index for index, letter in enumerate(simple) if letter.isupper()), default=0)
    name = editor.fresh_name(simple[last_word:].lower() if simple.isascii() else "resource")
    header = f"try ({type_text} {name} = {editor.written(resource)}) {{"
    editor.insert(first.start_byte, header + editor.gap(first, 1))
    editor.replace(resource, name)
    editor.close_block(first, extent.statements[-1])
    return editor.proposal(_TITLE, _is_safe(spot, extent, resource.end_byte))


def _type_text(spot: Spot, editor: Editor, resource: Node, symbol: ClassSymbol) -> str | None:
    if resource.type == "object_creation_expression":
        written = editor.written(part(resource, "type"))
        return None if written.endswith("<>") else written
    call = spot.call_at(resource)
    declarations = spot.program.declarations(call.method) if call and call_parts(resource)[1] else ()
    if not declarations or erased_name(declarations[0].result) != symbol.name:
        return None
    return _spelled(spot, editor, declarations[0].result)


def _spelled(spot: Spot, editor: Editor, type_: Type) -> str | None:
    """None unless it is made of public classes alone."""
    symbol = spot.program.class_symbol(type_.name) if isinstance(type_, ClassType) else None
    if not isinstance(type_, ClassType) or symbol is None or not symbol.flags & PUBLIC:
        return None
    arguments = [_spelled(spot, editor, argument) for argument in type_.arguments]
    if None in arguments:
        return None
    return editor.class_name(type_.name) + (f"<{', '.join(filter(None, arguments))}>" if arguments else "")


def _can_close(spot: Spot, symbol: ClassSymbol, resource: Node, statements: list[Node]) -> bool:
    """Whether whatever `close` may throw is unchecked, declared, or thrown by these statements already."""
    program = spot.program
    closes = [m for s in spot.supertypes(symbol.name) for m in s.methods.get("close", ()) if not m.parameters]
    if not closes or not program.is_subtype(symbol.name, CLOSEABLE):
        return False
    allowed = [*_UNCHECKED, *_caught_around(spot, resource)]
    if "#" not in spot.method_id:
        declarations = program.declarations(method_of(spot.method_id))[:1]
        allowed += [each.name for d in declarations for each in d.throws if isinstance(each, ClassType)]
    for node in tree.descendants(*statements):
        if node.type in ("method_invocation", "object_creation_expression"):
            is_shielded = any(tree.holds(s, t) for s in statements for t in _tries_around(node))
            call = None if is_shielded else spot.call_at(node)
            allowed += call.throws if call else ()
    return all(any(program.is_subtype(erased_name(t), each) for each in allowed) for t in closes[0].throws)


def _tries_around(node: Node) -> list[Node]:
    return [each for each in tree.ancestors(node) if each.type.startswith("try_")]


def _caught_around(spot: Spot, resource: Node) -> list[str]:
    """Nothing if a handler throws its exception again, since Java then looks at what was really thrown."""
    for statement in _tries_around(resource):
        for node in tree.descendants(*[c for c in tree.children(statement) if c.type == "catch_clause"]):
            if node.type == "throw_statement" and tree.unwrapped(tree.children(node)[0]).type == "identifier":
                return []
    body, call = spot.program.body(spot.method_id), spot.call_at(resource)
    blocks = (
        []
        if body is None
        else [b for b in body.blocks if b.handlers and body.instructions[b.end - 1] is call]
    )
    return [caught for block in blocks for handler in block.handlers for caught in handler.types]
