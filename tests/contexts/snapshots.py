"""Runs Java programs on a JVM, and gives the heaps that each of their methods saw.

Constructors and lambdas are not watched.
"""

import json
from pathlib import Path
from typing import NamedTuple

import tree_sitter
import tree_sitter_java

from tests.oracle.jvm import run_java

PROGRAMS = {
    path.stem: path.read_text() for path in sorted(Path(__file__).with_name("programs").glob("*.java"))
}


class Snapshot(NamedTuple):
    classes: list[str]
    """Of each object."""
    pointers: list[tuple[int | None, str, int]]
    """Source, field and target, with each target first met after its source. A variable has no source."""


def take_snapshots(files, commands=None):
    """For each method id and moment, `entry` or `exit`, the distinct heaps of some runs.

    A command is a main class and its arguments. By default, each file's class is run with none.
    """
    sources = {f"{name}.java": _instrument(text) for name, text in files.items()}
    sources["Snapshots.java"] = Path(__file__).with_name("Snapshots.java").read_text()
    found = {}
    for line in run_java(sources, "Snapshots", commands or list(files)).splitlines():
        method, moment, roots, objects = json.loads(line)
        pointers = [(None, name, target) for name, target in roots]
        pointers += [(at, name, target) for at, (_, fields) in enumerate(objects) for name, target in fields]
        found.setdefault((method, moment), []).append(Snapshot([name for name, _ in objects], pointers))
    return found


def _instrument(text):
    source = text.encode()
    tree = tree_sitter.Parser(tree_sitter.Language(tree_sitter_java.language())).parse(source)
    insertions = []
    for method in _descendants(tree.root_node, "method_declaration", ()):
        body = method.child_by_field_name("body")
        if body is None:
            continue
        names = [
            p.child_by_field_name("name").text.decode()
            for p in method.child_by_field_name("parameters").named_children
        ]
        if b"static" not in source[method.start_byte : method.child_by_field_name("name").start_byte].split():
            names.insert(0, "this")
        arguments = ", ".join(f'"{name}", {name}' for name in names)
        insertions.append((body.start_byte + 1, f"Snapshots $ = new Snapshots({arguments}); try {{"))
        insertions.append((body.end_byte - 1, '} finally { $.print("exit"); }'))
        for statement in _descendants(body, "return_statement", ("lambda_expression", "class_body")):
            for value in statement.named_children:
                if value.type != "null_literal":
                    insertions += [(value.start_byte, "$.result("), (value.end_byte, ")")]
    for offset, inserted in sorted(insertions, reverse=True):
        source = source[:offset] + inserted.encode() + source[offset:]
    return source.decode()


def _descendants(node, wanted, skipped):
    for child in node.named_children:
        if child.type == wanted:
            yield child
        if child.type not in skipped:
            yield from _descendants(child, wanted, skipped)
