"""One version of a source file: its text, tree, declarations and members.

Offsets count the bytes that the parser read. The tree is the only large part, and can be dropped:
it is parsed again when it is next asked for.
"""

from __future__ import annotations

from tree_sitter import Node, Tree

from aliascope.frontend.syntax.declarations import FileDeclarations
from aliascope.frontend.syntax.grammar import Damage, Parsed, run_parser
from aliascope.frontend.syntax.lexical import check_size, is_left_open, unclosed_comment
from aliascope.frontend.syntax.limits import LimitError
from aliascope.frontend.syntax.lombok_config import LombokConfig
from aliascope.frontend.syntax.members import Member, MemberKind
from aliascope.frontend.syntax.modern import restore_name
from aliascope.frontend.syntax.nodes import class_body
from aliascope.frontend.syntax.pieces import SYNTAX_ERROR
from aliascope.frontend.syntax.positions import Positions
from aliascope.frontend.syntax.reader import Outline, read_outline
from aliascope.frontend.syntax.repair import body_kind, repair
from aliascope.frontend.syntax.words import words_in


class SourceFile:
    """Made by `parse` or `storage.load`."""

    __slots__ = (
        "_parsed",
        "_positions",
        "_words",
        "data",
        "has_errors",
        "outline",
        "problem",
        "stored",
        "text",
    )

    def __init__(
        self,
        text: str,
        positions: Positions,
        data: bytes,
        outline: Outline,
        has_errors: bool,
        problem: str,
        words: bytes = b"",
    ) -> None:
        self.text = text
        self.data = data
        """The bytes that the tree was parsed from."""
        self.has_errors = has_errors
        """Whether there is a syntax error or a `problem`."""
        self.problem = problem
        """Why nothing was read, as in "It was skipped because ...". Empty unless it passes a limit."""
        self._positions = positions
        self._parsed: Parsed | None = None
        self.outline = outline
        self._words = words
        self.stored = b""
        """What `storage.dump` gives, once that is known."""

    @property
    def words(self) -> bytes:
        """Those of the text, as `words_in` gives them."""
        if not self._words:
            self._words = words_in(self.data)
        return self._words

    @property
    def declarations(self) -> FileDeclarations:
        return self.outline.declarations

    @property
    def members(self) -> dict[str, Member]:
        """By key, in the order of the text."""
        return self.outline.members

    @property
    def is_rewritten(self) -> bool:
        """Whether `data` is other than the text, because that is broken or beyond the grammar."""
        return self.data != self._positions.source

    @property
    def tree(self) -> Tree:
        if self._parsed is None:
            self._parsed = run_parser(self.data)
        return self._parsed.tree

    @property
    def has_tree(self) -> bool:
        return self._parsed is not None

    def drop_tree(self) -> None:
        self._parsed = None

    def text_of(self, node: Node) -> str:
        return restore_name(self.data[node.start_byte : node.end_byte].decode("utf-8", "replace"))

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column, from 1. Columns count characters."""
        return self._positions.position(offset)

    def offset(self, line: int, column: int) -> int:
        """A position past the end of its line, or of the text, stands for that end."""
        return self._positions.offset(line, column)

    def member_at(self, offset: int) -> Member | None:
        """The member whose text holds this offset or ends at it."""
        touching = None
        for member in self.members.values():
            if member.start > offset:
                break
            for start, end in member.ranges if member.kind is not MemberKind.GENERATED else ():
                if start <= offset < end:
                    return member
                touching = member if offset == end else touching
        return touching

    def nodes(self, member: Member) -> list[Node]:
        """A method's node, or a class's initializers in order. Generated methods have none."""
        if member.kind is MemberKind.GENERATED:
            return []
        root = self.tree.root_node
        found = [root.named_descendant_for_byte_range(start, end) or root for start, end in member.ranges]
        # An enum constant with no arguments is as long as its name.
        return [(node.parent or node) if node.type == "identifier" else node for node in found]

    def class_name(self, node: Node) -> str | None:
        """The binary name for a class's declaration or body, or for a `new` or enum constant with a body."""
        body = class_body(node)
        return self.outline.class_names.get(body.start_byte) if body else None

    def method_index(self, node: Node) -> tuple[str, int] | None:
        """The class of a method's node, and the method's index in that class's declaration."""
        return self.outline.method_indexes.get(node.start_byte)


def parse(
    text: str, previous: SourceFile | None = None, name: str = "Main", lombok: LombokConfig | None = None
) -> SourceFile:
    """Read any text. `previous`, an earlier version, saves work and never changes the result.

    `name` is the file's name without `.java`, which names the class of a compact source file.
    """
    positions = Positions(text)
    try:
        check_size(positions.source)
        parsed, damage = _parse_or_repair(positions.source, previous)
        known = previous.outline.pieces if previous else {}
        outline = read_outline(parsed, damage, positions.source, name, known, lombok or {})
    except LimitError as error:
        nothing = Outline(FileDeclarations(), {}, {}, {}, {})
        return SourceFile(text, positions, b"", nothing, True, str(error))
    has_errors = damage.has_errors or any(each.problem == SYNTAX_ERROR for each in outline.members.values())
    file = SourceFile(text, positions, parsed.data, outline, has_errors, "")
    file._parsed = parsed
    return file


def _parse_or_repair(source: bytes, previous: SourceFile | None) -> tuple[Parsed, Damage]:
    if (comment := unclosed_comment(source)) >= 0:
        parsed, damage = _parse_or_repair(source[:comment].ljust(len(source)), previous)
        return parsed, damage._replace(has_errors=True)
    earlier = previous._parsed if previous else None
    # The parser would read all that follows an open brace or string again, to no purpose.
    if earlier is None or not is_left_open(source, earlier.data):
        parsed = run_parser(source, earlier)
        if not parsed.tree.root_node.has_error:
            return parsed, Damage(False, (), {})
        earlier = earlier or parsed
    data, damage = repair(source, _sound_members(previous) if previous else ())
    parsed = run_parser(data, earlier)
    if parsed.tree.root_node.has_error:  # what the parser recovers depends on the tree that it starts from
        return run_parser(data), damage._replace(has_errors=True)
    return parsed, damage


def _sound_members(file: SourceFile) -> set[tuple[int, bytes]]:
    kinds = {declared.name: body_kind(declared.flags) for declared in file.declarations.classes}
    methods = [each for each in file.members.values() if each.kind is MemberKind.METHOD and not each.problem]
    return {(kinds[method.owner], file.data[start:end]) for method in methods for start, end in method.ranges}
