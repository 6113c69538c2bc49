"""Whether the user has silenced a finding, by an annotation around it or by a comment beside it.

`// aliascope: ignore[RULE, RULE]` covers the line that it ends, or the next line of code if it stands
alone. On the first or last line of a statement it covers that statement, but not those nested in it.
`@SuppressWarnings` covers the declaration that it is on, and IntelliJ's `//noinspection` the whole
statement or declaration below it. Those two also take the names that other tools have for a rule.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final, NamedTuple

from tree_sitter import Node

from aliascope.frontend.syntax import SourceFile

_PREFIX: Final = "aliascope:"
_IGNORE_COMMENT: Final = re.compile(rb"aliascope:[ \t]*ignore\b(?:[ \t]*\[([^\]\n]*)\])?")
_NOINSPECTION: Final = re.compile(
    rb"(?://|/\*)[ \t]*noinspection[ \t]+([\w:.$-]+(?:[ \t]*,[ \t]*[\w:.$-]+)*)"
)
_ANNOTATION: Final = re.compile(rb"\bSuppressWarnings\b")
_NAME: Final = re.compile(rb"[^\s,]+")
_EVERY_RULE: Final = ("all", "ALL")
_OTHER_NAMES: Final[dict[str, tuple[str, ...]]] = {
    "resource-leak": (
        "resource",  # Eclipse and IntelliJ
        "IOResourceOpenedButNotSafelyClosed",
        "JDBCResourceOpenedButNotSafelyClosed",
        "SocketOpenedButNotSafelyClosed",
        "ChannelOpenedButNotSafelyClosed",
        "MustBeClosedChecker",  # Error Prone
        "MustBeClosed",
        "StreamResourceLeak",
        "FilesLinesLeak",
        "java:S2095",  # Sonar
        "squid:S2095",
        "PMD.CloseResource",
    ),
    "unused-pure-result": (
        "ResultOfMethodCallIgnored",
        "ReturnValueIgnored",
        "CheckReturnValue",
        "java:S2201",
        "squid:S2201",
    ),
    "this-escape": ("this-escape", "ThisEscapedInObjectConstruction"),
    "lock-not-released": ("LockAcquiredButNotSafelyReleased", "java:S2222", "squid:S2222"),
    "side-effect-in-assert": ("AssertWithSideEffects", "java:S3346", "squid:S3346"),
    "concurrent-modification": ("ModifyCollectionInEnhancedForLoop",),
    "exposed-state": (
        "AssignmentOrReturnOfFieldWithMutableType",
        "java:S2384",
        "squid:S2384",
        "PMD.MethodReturnsInternalArray",
        "PMD.ArrayIsStoredDirectly",
    ),
}


class Suppression(NamedTuple):
    """One name in an annotation or a comment."""

    start: int
    end: int
    name: str
    """`aliascope:RULE` where it is meant for Aliascope, in whichever form it was written."""

    @property
    def rule(self) -> str | None:
        """None for another tool's name. Empty for a suppression that lacks its rule."""
        return self.name.removeprefix(_PREFIX) if self.name.startswith(_PREFIX) else None


def is_suppressed(file: SourceFile, offset: int, rule: str) -> bool:
    """`offset` is where the finding starts."""
    return bool(suppressions_of(file, offset, rule))


def suppressions_of(file: SourceFile, offset: int, rule: str) -> list[Suppression]:
    """All that silence a finding that starts at `offset`. Most files are answered without their tree."""
    others = (*_EVERY_RULE, *_OTHER_NAMES.get(rule, ()))
    words = [_PREFIX, "noinspection", *[f'"{name}"' for name in others]]
    if not any(word.encode() in file.data for word in words):
        return []
    around = list(ancestors(file.tree.root_node.descendant_for_byte_range(offset, offset + 1)))
    found = [each for node in around for each in (*_annotations_on(file, node), *_inspections_on(file, node))]
    places = [offset]
    for node in around:
        if node.type.endswith(("_statement", "_declaration")):
            places.append(node.start_byte)
            if file.data[node.end_byte - 1 : node.end_byte] == b";" and not _holds_statement(node):
                places.append(node.end_byte - 1)
            break
    found += [each for place in places for each in _comments_at(file, place)]
    return [each for each in dict.fromkeys(found) if each.rule == rule or each.name in others]


def own_suppressions(file: SourceFile) -> list[Suppression]:
    """Those of the whole file that are meant for Aliascope, in the order of the text."""
    data = file.data
    if b"aliascope" not in data:
        return []
    root = file.tree.root_node
    found = list(_comments_between(file, 0, len(data)))
    for match in _ANNOTATION.finditer(data):
        around = ancestors(root.descendant_for_byte_range(*match.span()))
        if annotation := next((node for node in around if node.type == "annotation"), None):
            found += _names_in_annotation(file, annotation)
    for match in _NOINSPECTION.finditer(data):
        found += _names_in(match, "") if _is_in_comment(file, match) else ()
    return sorted({each for each in found if each.rule is not None})


def ancestors(node: Node | None) -> Iterator[Node]:
    """From the node itself outwards."""
    while node is not None:
        yield node
        node = node.parent


def _holds_statement(node: Node) -> bool:
    return any(child.type.endswith("_statement") for child in node.named_children)


def _annotations_on(file: SourceFile, declaration: Node) -> Iterator[Suppression]:
    modifiers = declaration.child(0) if declaration.child_count else None
    if modifiers is not None and modifiers.type == "modifiers":
        for child in modifiers.named_children:
            if child.type == "annotation":
                yield from _names_in_annotation(file, child)


def _names_in_annotation(file: SourceFile, annotation: Node) -> Iterator[Suppression]:
    name = annotation.child_by_field_name("name")
    if name is None or file.text_of(name).rpartition(".")[2].strip() != "SuppressWarnings":
        return
    pending = [annotation]
    while pending:
        node = pending.pop()
        if node.type == "string_literal":
            text = file.text_of(node).strip('"')
            yield Suppression(node.start_byte, node.end_byte, _PREFIX if text == "aliascope" else text)
        else:
            pending += node.named_children


def _inspections_on(file: SourceFile, node: Node) -> Iterator[Suppression]:
    if not node.type.endswith(("_statement", "_declaration")):
        return
    above = node.prev_sibling
    while above is not None and above.type.endswith("_comment"):
        if match := _NOINSPECTION.match(file.data, above.start_byte, above.end_byte):
            yield from _names_in(match, "")
        above = above.prev_sibling


def _comments_at(file: SourceFile, offset: int) -> Iterator[Suppression]:
    """Those on this offset's line, and on the comment lines straight above it."""
    data = file.data
    start = data.rfind(b"\n", 0, offset) + 1
    while start > 0:
        above = data.rfind(b"\n", 0, start - 1) + 1
        line = data[above:start].strip()
        if not (line.startswith(b"//") or (line.startswith(b"/*") and line.endswith(b"*/"))):
            break
        start = above
    end = data.find(b"\n", offset)
    return _comments_between(file, start, len(data) if end < 0 else end)


def _comments_between(file: SourceFile, start: int, end: int) -> Iterator[Suppression]:
    for match in _IGNORE_COMMENT.finditer(file.data, start, end):
        if _is_in_comment(file, match):
            yield from _names_in(match, _PREFIX) or [Suppression(*match.span(), _PREFIX)]


def _is_in_comment(file: SourceFile, match: re.Match[bytes]) -> bool:
    node = file.tree.root_node.descendant_for_byte_range(*match.span())
    return node is not None and node.type.endswith("_comment")


def _names_in(match: re.Match[bytes], prefix: str) -> list[Suppression]:
    names = _NAME.finditer(match.string, *match.span(1)) if match[1] else ()
    return [Suppression(*name.span(), prefix + name[0].decode("utf-8", "replace")) for name in names]
