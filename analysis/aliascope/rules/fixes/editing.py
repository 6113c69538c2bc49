"""Builds the edits of one fix, in the file's own indentation and line ends, with the imports they need."""

from __future__ import annotations

import re
from collections import Counter
from itertools import count, pairwise
from typing import Final

from tree_sitter import Node

from aliascope.frontend.syntax.nodes import text_of
from aliascope.rules.fixes import tree
from aliascope.rules.fixes.code import Span
from aliascope.rules.fixes.proposals import Proposal, Replacement
from aliascope.rules.fixes.spot import LINE_END, Spot

_INDENT: Final = re.compile("[ \t]*")
_KEYWORDS: Final = re.compile(
    "abstract|assert|boolean|break|byte|case|catch|char|class|const|continue|default|do|double|else|enum|"
    "extends|false|final|finally|float|for|goto|if|implements|import|instanceof|int|interface|long|native|"
    "new|null|package|private|protected|public|record|return|short|static|strictfp|super|switch|"
    "synchronized|this|throw|throws|transient|true|try|void|volatile|while|yield"
)


def line_end_of(text: str) -> str:
    found = LINE_END.search(text)
    return found[0] if found else "\n"


class Editor:
    """New text is written with `\\n` for a line end. Insertions at one place keep their order.

    No comment is lost: one in replaced text follows the new text, unless the fix has moved it.
    """

    def __init__(self, spot: Spot) -> None:
        self._spot = spot
        self._file = spot.file
        self._lines = spot.facts.lines
        self._replacements: list[Replacement] = []
        self._imports: set[str] = set()
        self._deepened = ""
        self.unit = self._indent_unit(spot.node)
        """One level of indentation."""

    def proposal(self, title: str, caveat: str, region: Span | None = None, nests: bool = False) -> Proposal:
        """With `nests`, the fix only puts its region in a block."""
        pieces = [self._with_comments(piece) for piece in self._replacements]
        region = region or (min(piece.start for piece in pieces), max(piece.end for piece in pieces) + 1)
        imports = [self._import(name) for name in sorted(self._imports)]
        return Proposal(title, caveat, pieces, imports, region, self._deepened if nests else None)

    def _with_comments(self, piece: Replacement) -> Replacement:
        start, end, text = piece
        root = self._file.tree.root_node
        around = root.descendant_for_byte_range(start, end) if b"/" in self._file.data[start:end] else None
        if around is None:
            return piece
        inside = [each for each in tree.comments(around) if start <= each.start_byte < end]
        new_text, seen = "".join([each.text for each in self._replacements]), Counter[str]()
        for comment in inside:
            written = self.written(comment)
            seen[written] += 1
            if seen[written] > new_text.count(written):
                text += written if text[-1:] in " \n" else f" {written}"
                is_spaced = piece.text.endswith(" ")
                text += f"\n{self.indent(comment)}" if comment.type == "line_comment" else " " * is_spaced
        return Replacement(start, end, text)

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
        if tree.comments(node):
            self.replace(node, "")
            return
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
        """Indents the lines that begin between two offsets, but not those inside a text block."""
        self._deepened = self.unit
        root, has_text_block = self._file.tree.root_node, b'"""' in self._file.data[start:end]
        for line in range(self._line(start) + 1, self._line(end) + 1):
            offset = self._file.offset(line, 1)
            split = root.descendant_for_byte_range(offset - 1, offset + 1) if has_text_block else None
            if self._lines[line - 1].strip() and not (split and tree.enclosing(split, ("string_literal",))):
                self.insert(offset, self.unit)

    def close_block(self, first: Node, last: Node) -> None:
        """Ends a block that was opened at `first`, and indents the lines after that one."""
        end = self.end_of(last) if self.starts_line(first) else last.end_byte
        if self.starts_line(first):
            self.deepen(first.start_byte, end)
        self.insert(end, self.gap(first) + "}")

    def put_before(self, statement: Node, text: str, on_one_line: str = "") -> None:
        """Adds braces where the statement is the whole body of an `if`, a loop or an arm of a switch."""
        statement = tree.with_labels(statement)
        parent = statement.parent
        if parent and parent.type in (*tree.BLOCKS, "switch_block_statement_group"):
            self.insert(statement.start_byte, text + self.gap(statement))
        else:
            keyword = "yield " if tree.gives_switch_its_value(statement) else ""
            self.surround(statement, f"{{ {on_one_line or text} {keyword}", " }")

    def fresh_name(self, wanted: str, scope_end: int) -> str:
        """For a new local: a name that neither the member around the finding nor another fix uses there."""
        facts, here = self._spot.facts, self._spot.node.start_byte
        facts.new_locals = [(name, end) for name, end in facts.new_locals if end > here]
        used, given = facts.names_in(self._spot.member), {name for name, _ in facts.new_locals}
        names = (wanted if number == 1 else f"{wanted}{number}" for number in count(1))
        name = next(
            each for each in names if each not in used and each not in given and not _KEYWORDS.fullmatch(each)
        )
        facts.new_locals.append((name, scope_end))
        return name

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
        for around in tree.ancestors(self._spot.node):
            parameters = tree.children(tree.part(around, "type_parameters"))
            if any(text_of(part) == simple for each in parameters for part in tree.children(each)):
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

    def _import(self, name: str) -> Replacement:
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
            at, text = self.end_of(earlier[-1]), f"\n{line}"
        elif group:
            at, text = group[0].start_byte, f"{line}\n"
        elif top[0].type == "package_declaration":
            at, text = self.end_of(top[0]), f"\n\n{line}"
        else:
            above = top[0].prev_sibling
            first = above if above and text_of(above).startswith("/**") else top[0]
            at, text = first.start_byte, f"{line}\n\n"
        return Replacement(at, at, text)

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
