"""Adds a purity annotation to a method that is proven pure, and removes one that is broken."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from tree_sitter import Node

from aliascope.analyses.heap.annotations import purity_promise
from aliascope.analyses.heap.purity import Purity, purity_of, visible_effects
from aliascope.frontend.symbols.model import ANNOTATION, PRIVATE, PUBLIC, STATIC
from aliascope.frontend.syntax import FileDeclarations
from aliascope.frontend.syntax.nodes import METHOD_NODES, child_of_type
from aliascope.ir.instructions import NO_VALUE, Call, Dispatch, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.rules.fixes import tree
from aliascope.rules.fixes.editing import Editor
from aliascope.rules.fixes.proposals import Proposal
from aliascope.rules.fixes.spot import Spot
from aliascope.rules.fixes.tree import code, part

_ARGUMENTS: Final = {"SideEffectFree": "", "Contract": "(pure = true)", "Pure": ""}
"""In order of preference: some libraries' `@Pure` also promises the same result on every call."""
_WELL_KNOWN: Final = (
    "org.checkerframework.dataflow.qual.SideEffectFree",
    "org.jetbrains.annotations.Contract",
)


def add_annotation(spot: Spot, files: Iterable[FileDeclarations]) -> Proposal | None:
    """`spot` is a method's name, and `files` are the project's. Overriders would inherit the promise."""
    node, program, method = spot.node.parent, spot.program, method_of(spot.method_id)
    declarations = program.declarations(method)
    if (
        node is None
        or node.type != "method_declaration"
        or not declarations
        or purity_promise(method, program)
    ):
        return None
    bound = [spot.method_id]
    if not declarations[0].flags & (STATIC | PRIVATE):
        call = Call(NO_VALUE, (), Dispatch.VIRTUAL, method, method.owner)
        bound += program.choices(program.target(call).callee)
    if not all(
        body and purity_of(visible_effects(body, program)) is Purity.PURE for body in map(program.body, bound)
    ):
        return None
    name = _project_annotation(spot, files)
    if name is None:
        return None
    editor, simple = Editor(spot), _simple(name)
    editor.insert(node.start_byte, f"@{editor.class_name(name)}{_ARGUMENTS[simple]}{editor.gap(node)}")
    caveat = "overriders in other projects are held to the promise too"
    return editor.proposal(f"Add @{simple}{_ARGUMENTS[simple]}", caveat)


def _simple(name: str) -> str:
    return name.replace("$", ".").rpartition(".")[2]


def _project_annotation(spot: Spot, files: Iterable[FileDeclarations]) -> str | None:
    """One that this file has, else one that the project imports or declares, else one on the classpath."""
    for names in (_mentioned([spot.file.declarations]), _mentioned(files), _WELL_KNOWN):
        symbols = [spot.program.class_symbol(name) for name in sorted(set(names))]
        usable = [
            symbol.name
            for symbol in symbols
            if symbol and symbol.flags & ANNOTATION and _is_visible(spot, symbol.name, symbol.flags)
            if _simple(symbol.name) != "Contract" or "pure" in symbol.methods
        ]
        if usable:
            return min(usable, key=lambda name: list(_ARGUMENTS).index(_simple(name)))
    return None


def _mentioned(files: Iterable[FileDeclarations]) -> Iterable[str]:
    for file in files:
        names = (*file.imports.single, *(declaration.name for declaration in file.classes))
        yield from (name for name in names if _simple(name) in _ARGUMENTS)


def _is_visible(spot: Spot, name: str, flags: int) -> bool:
    in_package = name.rpartition(".")[0] == spot.file.declarations.package
    return bool(flags & PUBLIC) or (in_package and not flags & PRIVATE)


def remove_annotation(spot: Spot) -> Proposal | None:
    """Only one on the method itself. Of a `@Contract` that says more, only the broken part goes."""
    method = tree.enclosing(spot.node, METHOD_NODES)
    promise = purity_promise(method_of(spot.method_id), spot.program)
    if method is None or promise is None or promise.declaration.id != MethodId.parse(spot.method_id).member:
        return None
    editor = Editor(spot)
    written = tree.children(child_of_type(method, "modifiers"))
    found = [each for each in written if _simple(code(part(each, "name"))) in _ARGUMENTS]
    for annotation in found:
        arguments = part(annotation, "arguments")
        kept = [each for each in tree.children(arguments) if not _is_promise(each)]
        if arguments and kept:
            editor.replace(arguments, f"({', '.join(map(editor.written, kept))})")
        else:
            editor.delete(annotation)
    caveat = "callers and tools can no longer count on the promise"
    return editor.proposal(f"Remove {promise.annotation}", caveat) if found else None


def _is_promise(argument: Node) -> bool:
    return code(part(argument, "key")) in ("pure", "mutates")
