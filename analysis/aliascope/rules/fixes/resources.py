"""The fix for a leaked resource: try-with-resources.

The block ends after the last use of the resource, of its dependents, and of the locals declared on the
way. There is no fix if a dependent outlives the block, or if nothing handles the exceptions of `close`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple

from tree_sitter import Node

from aliascope.frontend.symbols.model import FINAL, PUBLIC, ClassSymbol
from aliascope.frontend.symbols.types import ClassType, Type, erased_name, simple_name
from aliascope.frontend.syntax.modern import prologue_end
from aliascope.frontend.syntax.nodes import class_body, text_of
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import ANY_FIELD
from aliascope.ir.instructions import Load, method_of
from aliascope.ir.loops import loops_around
from aliascope.ir.method_ids import MethodId
from aliascope.rules.fixes import tree
from aliascope.rules.fixes.closing import Closing, caveat_of
from aliascope.rules.fixes.code import Span
from aliascope.rules.fixes.dependents import CLOSEABLE, Dependents
from aliascope.rules.fixes.editing import Editor
from aliascope.rules.fixes.handlers import caught_at
from aliascope.rules.fixes.proposals import Proposal
from aliascope.rules.fixes.spot import Spot
from aliascope.rules.fixes.tree import call_parts, code, part

_UNCHECKED: Final = ("java.lang.RuntimeException", "java.lang.Error")
_LATELY_CLOSEABLE: Final = (
    "java.util.concurrent.ExecutorService",
    "java.net.http.HttpClient",
    "java.util.zip.Inflater",
    "java.util.zip.Deflater",
)
"""These have been `AutoCloseable` only since Java 19, 21 or 25, and the project's Java may be older."""
_TITLE: Final = "Use try-with-resources"


class _Extent(NamedTuple):
    statements: list[Node]
    dependents: Dependents

    @property
    def span(self) -> Span:
        return self.statements[0].start_byte, self.statements[-1].end_byte


def try_with_resources(spot: Spot) -> Proposal | None:
    resource = _outermost_wrapper(spot, spot.expression)
    statement, values = tree.statement_of(resource), spot.values_at(resource)
    if statement is None or not values or not tree.is_in_block(statement):
        return None
    extent = _extent(spot, statement, values)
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
    return _wrap_expression(spot, resource, spot.type_of(values[0]), extent)


def _outermost_wrapper(spot: Spot, node: Node) -> Node:
    """Of `new BufferedReader(new FileReader(f))`, the whole."""
    while node.parent and (outer := node.parent.parent) and outer.type == "object_creation_expression":
        values = spot.values_at(outer)
        if not values or not spot.program.is_subtype(spot.type_of(values[0]), CLOSEABLE):
            break
        node = outer
    return node


def _extent(spot: Spot, statement: Node, values: list[int]) -> _Extent | None:
    """None if a dependent is used where no block that starts at this statement could hold it."""
    method, dependents = spot.code, Dependents(spot.code, values)
    uses = dependents.uses()
    origins = [method.origins[index] for index in uses]
    if dependents.outlive_method or any(origin.end <= statement.start_byte for origin in origins):
        return None
    start = method.within(statement.byte_range)[0]
    older = {value for value in dependents.values if method.body.definitions()[value] < start}
    is_used = any(not older.isdisjoint(method.body.instructions[index].uses()) for index in uses)
    if is_used and loops_around(method.body, start):  # One round of a loop leaves it for the next.
        return None
    until = max([statement.end_byte, *[origin.end for origin in origins]])
    statements = spot.facts.block_around(statement).reach(statement, until)
    return _Extent(statements, dependents) if until <= statements[-1].end_byte else None


def _wrap_variable(spot: Spot, resource: Node, declarator: Node, extent: _Extent) -> Proposal | None:
    """The resource is a local's first value, or the only one that it is assigned."""
    declaration, name = tree.declaring(declarator), text_of(part(declarator, "name"))
    first = extent.statements[0]
    if declaration.type != tree.LOCAL or len(tree.introduced(declaration)) != 1:
        return None
    is_separate, block = declaration != first, spot.facts.block_around(first)
    if is_separate:
        if not _can_merge(declarator) or tree.uses(name, resource):
            return None
        uses = tree.uses(name, *spot.facts.block_around(declaration).mentions(name, declaration))
        until = max(extent.span[1], uses[-1].end_byte)
        extent = extent._replace(statements=block.reach(first, until))
        if uses[0].start_byte < first.start_byte or until > extent.span[1]:
            return None
    if block.assigns(name, first) or not _can_close_variable(spot, declaration, resource, extent):
        return None
    heads = [(first, resource), *_wrappers(spot, name, extent)]
    editor = Editor(spot)
    prefix = ""
    if is_separate:
        prefix = editor.between(declaration.start_byte, declarator.start_byte)
        editor.delete(declaration)
    editor.insert(first.start_byte, f"try ({prefix}")
    editor.edit(heads[-1][0].end_byte - 1, heads[-1][0].end_byte, ") {")
    for head, _ in heads[1:]:
        editor.insert(head.start_byte, editor.unit if editor.starts_line(head) else "")
    last = extent.statements[-1]
    replaced = last if _closes(last, {name}.union(*[tree.introduced(head) for head, _ in heads])) else None
    if replaced:
        editor.replace(last, "}")
        if editor.starts_line(first):
            editor.deepen(first.start_byte, editor.line_start(last.start_byte) - editor.starts_line(last))
    else:
        editor.close_block(first, last)
    values = [spot.values_at(value) for _, value in heads]
    dependents = extent.dependents
    if len(heads) > 1:  # A wrapper may hold other resources, which it closes too.
        dependents = Dependents(spot.code, [value for each in values for value in each])
        if dependents.outlive_method or dependents.uses() != extent.dependents.uses():
            return None
    caveat = caveat_of(
        spot, Closing(values, dependents, extent.span, replaced.byte_range if replaced else None)
    )
    return editor.proposal(_TITLE, caveat, extent.span, nests=True)


def _closes(statement: Node, names: set[str]) -> bool:
    call = tree.children(statement)[0] if statement.type == "expression_statement" else None
    receiver, method, arguments = call_parts(call)
    return method == "close" and not arguments and text_of(receiver) in names


def _can_close_variable(spot: Spot, declaration: Node, resource: Node, extent: _Extent) -> bool:
    """By the type that the variable is declared with, which may be wider than the resource's."""
    written = code(part(declaration, "type")).partition("<")[0].rpartition(".")[2]
    symbols = [
        symbol for value in spot.values_at(resource)[:1] for symbol in spot.supertypes(spot.type_of(value))
    ]
    declared = [s for s in symbols if written in ("var", simple_name(s.name).rpartition(".")[2])]
    return bool(declared) and _can_close(spot, declared[0], resource, extent)


def _wrappers(spot: Spot, name: str, extent: _Extent) -> list[tuple[Node, Node]]:
    """The declarations straight after a resource's that each wrap the one before, with their values."""
    found: list[tuple[Node, Node]] = []
    for statement in extent.statements[1:]:
        names, value = tree.introduced(statement), part(part(statement, "declarator"), "value")
        if len(names) != 1 or value is None or value.type != "object_creation_expression":
            break
        if name not in tree.names_in(value) or extent.dependents.values.isdisjoint(spot.values_at(value)):
            break
        [name] = names
        is_assigned = spot.facts.block_around(statement).assigns(name, statement)
        if is_assigned or not _can_close_variable(spot, statement, value, extent):
            break
        found.append((statement, value))
    return found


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
    if type_text is None or not _can_close(spot, symbol, resource, extent):
        return None
    simple = simple_name(erased).rpartition(".")[2]
    last_word = max((index for index, letter in enumerate(simple) if letter.isupper()), default=0)
    name = editor.fresh_name(simple[last_word:].lower() if simple.isascii() else "resource", extent.span[1])
    header = f"try ({type_text} {name} = {editor.written(resource)}) {{"
    editor.insert(first.start_byte, header + editor.gap(first, 1))
    editor.replace(resource, name)
    editor.close_block(first, extent.statements[-1])
    caveat = caveat_of(spot, Closing([spot.values_at(resource)], extent.dependents, extent.span, None))
    if not caveat and not _can_go_first(spot, resource, first):
        caveat = "the resource is opened before the values to its left are read, and may change them"
    return editor.proposal(_TITLE, caveat, extent.span, nests=True)


def _can_go_first(spot: Spot, resource: Node, statement: Node) -> bool:
    """Whether opening the resource changes nothing that the statement reads before it."""
    method = spot.code
    earlier = [
        method.body.instructions[each] for each in method.within((statement.start_byte, resource.start_byte))
    ]
    fields = tuple([each.field for each in earlier if isinstance(each, Load)])
    written = {change.what for each in method.within(resource.byte_range) for change in method.changes[each]}
    is_changed = EffectKind.UNKNOWN in written or not written.isdisjoint((*fields, ANY_FIELD))
    return not tree.assigned(resource) and not (is_changed and any(not each.flags & FINAL for each in fields))


def _type_text(spot: Spot, editor: Editor, resource: Node, symbol: ClassSymbol) -> str | None:
    if resource.type == "object_creation_expression":
        written = editor.written(part(resource, "type"))
        is_inner = resource.children[0].type != "new"
        return None if is_inner or code(part(resource, "type")).endswith("<>") else written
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


def _can_close(spot: Spot, symbol: ClassSymbol, resource: Node, extent: _Extent) -> bool:
    """Whether whatever `close` may throw is unchecked, declared, caught, or thrown by the block already."""
    program = spot.program
    closes = [m for s in spot.supertypes(symbol.name) for m in s.methods.get("close", ()) if not m.parameters]
    if not closes or not program.is_subtype(symbol.name, CLOSEABLE):
        return False
    if any(program.is_subtype(symbol.name, each) for each in _LATELY_CLOSEABLE):
        uses = spot.code.calls(extent.dependents.uses())
        if not any(call.method.name == "close" and call.receiver_type == symbol.name for _, call in uses):
            return False
    return all(
        any(program.is_subtype(erased_name(thrown), each) for each in _allowed(spot, resource, extent))
        for thrown in closes[0].throws
    )


def _allowed(spot: Spot, resource: Node, extent: _Extent) -> Iterator[str]:
    """The exceptions that the block may throw. What a lambda or a class in it throws does not count."""
    yield from _UNCHECKED
    tries = _tries_around(resource)
    # A handler that throws its exception again throws just what its block does, so a new one would get out.
    if not any(map(_rethrows, tries)):
        for index, _ in spot.calls_at(resource)[:1]:
            yield from caught_at(spot.code.body, index)
    if not MethodId.parse(spot.method_id).part:
        declarations = spot.program.declarations(method_of(spot.method_id))[:1]
        yield from (each.name for d in declarations for each in d.throws if isinstance(each, ClassType))
    root = spot.file.tree.root_node
    for index, call in spot.code.calls(spot.code.within(extent.span)):
        node = root.descendant_for_byte_range(*spot.code.origins[index][:2]) if call.throws else None
        if node is not None and len(_tries_around(node)) == len(tries):
            yield from call.throws


def _tries_around(node: Node) -> list[Node]:
    return [each for each in tree.ancestors(node) if each.type.startswith("try_")]


def _rethrows(statement: Node) -> bool:
    handlers = [each for each in tree.children(statement) if each.type == "catch_clause"]
    throws = [each for each in tree.descendants(*handlers) if each.type == "throw_statement"]
    return any(tree.unwrapped(tree.children(each)[0]).type == "identifier" for each in throws)
