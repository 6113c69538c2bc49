"""Builds the edits of one fix, in the file's own indentation and line ends, with the imports they need."""

from __future__ import annotations

import re
from collections import Counter
from itertools import pairwise
from typing import Final, NamedTuple

from tree_sitter import Node

from aliascope.frontend.syntax.nodes import text_of
from aliascope.rules.fixes import tree
from aliascope.rules.fixes.spot import Spot

LINE_END: Final = re.compile("\r\n|\r|\n")
_INDENT: Final = re.compile("[ \t]*")
_KEYWORDS: Final = ("native", "default", "package", "class", "enum", "record", "transient", "interface")


class Replacement(NamedTuple):
    start: int
    end: int
    text: str


class Proposal(NamedTuple):
    title: str
    replacements: tuple[Replacement, ...]
    """In order. They neither overlap nor touch."""
    is_safe: bool
    """Keeps the behaviour that the code meant to have."""


def line_end_of(text: str) -> str:
    found = LINE_END.search(text)
    return found[0] if found else "\n"


class Editor:
    """New text is written with `\\n` for a line end. Insertions at one place keep their order."""

    def __init__(self, spot: Spot) -> None:
        self._spot = spot
        self._file = spot.file
        self._lines = LINE_END.split(spot.file.text)
        self._replacements: list[Replacement] = []
        self._imports: set[str] = set()
        self.unit = self._indent_unit(spot.node)
        """One level of indentation."""

    def proposal(self, title: str, is_safe: bool = False) -> Proposal:
        for name in sorted(self._imports):
            self._add_import(name)
        merged: list[Replacement] = []
        for start, end, text in sorted(self._replacements, key=lambda each: (each.start, each.end)):
            if not merged or start > merged[-1].end:
                merged.append(Replacement(start, end, text))
            elif start == merged[-1].end:  # One that starts inside another is for text that is gone.
                merged[-1] = Replacement(merged[-1].start, end, merged[-1].text + text)
        line_end = line_end_of(self._file.text)
        return Proposal(
            title, tuple(r._replace(text=r.text.replace("\n", line_end)) for r in merged), is_safe
        )

    def written(self, node: Node | None) -> str:
        """A node's text with its Unicode escapes, which the file's encoding may need."""
        return self.between(node.start_byte, node.end_byte) if node else ""

    def between(self, start: int, end: int) -> str:
        (first, left), (last, right) = self._file.position(start), self._file.position(end)
        lines = self._lines[first - 1 : last]
        lines[-1] = lines[-1][: right - 1]
        return "\n".join(lines)[left - 1 :]

    def indent(self, node: Node) -> str:
        """Of the line that a node starts on."""
        return _indent_of(self._lines[self._line(node.start_byte) - 1])

    def starts_line(self, node: Node) -> bool:
        return self._file.position(node.start_byte)[1] == len(self.indent(node)) + 1

    def line_start(self, offset: int) -> int:
        return self._file.offset(self._line(offset), 1)

    def gap(self, node: Node, levels: int = 0) -> str:
        """What parts a statement from the next: a line end and indentation, or a space in a one-liner."""
        return f"\n{self.indent(node)}{self.unit * levels}" if self.starts_line(node) else " "

    def edit(self, start: int, end: int, text: str) -> None:
        self._replacements.append(Replacement(start, end, text))

    def insert(self, offset: int, text: str) -> None:
        self.edit(offset, offset, text)

    def replace(self, node: Node, text: str) -> None:
        self.edit(node.start_byte, node.end_byte, text)

    def surround(self, node: Node, before: str, after: str) -> None:
        self.insert(node.start_byte, before)
        self.insert(node.end_byte, after)

    def delete(self, node: Node) -> None:
        """With its line, if it has that to itself."""
        line, column = self._file.position(node.end_byte)
        rest = self._lines[line - 1][column - 1 :]
        if self.starts_line(node) and not rest.strip():
            above = self._line(node.start_byte) - 1
            start = self._file.offset(above, len(self._lines[above - 1]) + 1) if above else 0
            self.edit(start, self._file.offset(line, column + len(rest)), "")
        else:
            self.edit(node.start_byte, self._file.offset(line, column + len(_indent_of(rest))), "")

    def end_of(self, statement: Node) -> int:
        """After the comment that ends its line, if there is one."""
        after = statement.next_sibling
        is_trailing = after and self._line(after.start_byte) == self._line(statement.end_byte)
        if after and after.type == "line_comment" and is_trailing:
            return after.end_byte - (after.text or b"").endswith(b"\r")
        return statement.end_byte

    def deepen(self, start: int, end: int) -> None:
        """Indents the lines that begin between two offsets. A text block keeps its value."""
        for line in range(self._line(start) + 1, self._line(end) + 1):
            if self._lines[line - 1].strip():
                self.insert(self._file.offset(line, 1), self.unit)

    def close_block(self, first: Node, last: Node) -> None:
        """Ends a block that was opened at `first`, and indents the lines after that one."""
        end = self.end_of(last) if self.starts_line(first) else last.end_byte
        if self.starts_line(first):
            self.deepen(first.start_byte, end)
        self.insert(end, self.gap(first) + "}")

    def put_before(self, statement: Node, text: str) -> None:
        """Adds braces where the statement is the whole body of an `if` or a loop."""
        parent = statement.parent
        if parent and parent.type in (*tree.BLOCKS, "switch_block_statement_group"):
            self.insert(statement.start_byte, text + self.gap(statement))
        else:
            self.surround(statement, "{ " + " ".join(map(str.strip, text.split("\n"))) + " ", " }")

    def fresh_name(self, wanted: str) -> str:
        """A name that the member around the finding does not use."""
        member = self._file.member_at(self._spot.node.start_byte)
        taken = tree.names_in(*self._file.nodes(member)) if member else set()
        names = (wanted if number == 1 else f"{wanted}{number}" for number in range(1, len(taken) + 3))
        return next(name for name in names if name not in taken and name not in _KEYWORDS)

    def class_name(self, binary_name: str) -> str:
        """How this file can spell a class, with an import if that helps and hides nothing."""
        name, _, nested = binary_name.partition("$")
        package, _, simple = name.rpartition(".")
        suffix = "." + nested.replace("$", ".") if nested else ""
        declarations = self._file.declarations
        imports = declarations.imports
        if self._is_hidden(name, simple):
            return name + suffix
        if name in imports.single or package == declarations.package:
            return simple + suffix
        packages = {declarations.package, "java.lang", *imports.on_demand} - {package}
        if any(self._spot.program.class_symbol(f"{other}.{simple}".lstrip(".")) for other in packages):
            return name + suffix
        if package != "java.lang" and package not in imports.on_demand:
            if self._is_used(simple) and not imports.modules:
                return name + suffix
            self._imports.add(name)
        return simple + suffix

    def _is_hidden(self, name: str, simple: str) -> bool:
        declarations = self._file.declarations
        imported = (*declarations.imports.single, *declarations.imports.static_single)
        if any(other != name and other.endswith(f".{simple}") for other in imported):
            return True
        return any(
            (each.simple_name == simple and each.name != name)
            or any(simple in symbol.member_classes for symbol in self._spot.supertypes(each.name))
            for each in declarations.classes
        )

    def _is_used(self, simple: str) -> bool:
        root = self._file.tree.root_node
        for match in re.finditer(rb"(?<![\w.$])%s(?![\w$])" % re.escape(simple.encode()), self._file.data):
            node = root.descendant_for_byte_range(*match.span())
            if node is not None and node.type.endswith("identifier"):
                return True
        return False

    def _add_import(self, name: str) -> None:
        """In order among the imports that share most of its name."""
        line = f"import {name};"
        top = tree.children(self._file.tree.root_node)
        imports = [node for node in top if node.type == "import_declaration"]
        group = [node for node in imports if text_of(node).startswith(f"import {name.partition('.')[0]}.")]
        group = (
            group or [node for node in imports if not text_of(node).startswith("import static")] or imports
        )
        earlier = [node for node in group if text_of(node) < line]
        if earlier:
            self.insert(self.end_of(earlier[-1]), f"\n{line}")
        elif group:
            self.insert(group[0].start_byte, f"{line}\n")
        elif top[0].type == "package_declaration":
            self.insert(self.end_of(top[0]), f"\n\n{line}")
        else:
            above = top[0].prev_sibling
            first = above if above and text_of(above).startswith("/**") else top[0]
            self.insert(first.start_byte, f"{line}\n\n")

    def _line(self, offset: int) -> int:
        return self._file.position(offset)[0]

    def _indent_unit(self, node: Node) -> str:
        """The commonest step between the blocks around a node."""
        blocks = (*tree.BLOCKS, *tree.CLASS_BODIES)
        nested = [each for each in tree.ancestors(node) if each.parent is None or each.parent.type in blocks]
        steps: Counter[str] = Counter()
        for inner, outer in pairwise(map(self.indent, nested)):
            if inner != outer and inner.startswith(outer):
                steps[inner[len(outer) :]] += 1
        return steps.most_common(1)[0][0] if steps else "    "


def _indent_of(line: str) -> str:
    found = _INDENT.match(line)
    return found[0] if found else ""
