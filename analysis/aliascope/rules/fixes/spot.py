"""The code of one finding, with the IR that tells its types."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count, takewhile

from tree_sitter import Node

from aliascope.frontend.symbols.model import ClassSymbol
from aliascope.frontend.syntax import SourceFile
from aliascope.ir.body import Body
from aliascope.ir.instructions import Call, Instruction, New
from aliascope.ir.method_ids import MethodId
from aliascope.ir.source_map import WRITTEN, Origin
from aliascope.rules.rule import Context

Span = tuple[int, int]


class Spot:
    def __init__(
        self,
        file: SourceFile,
        context: Context,
        method_id: str,
        span: Span,
        steps: Sequence[Span] = (),
        others: Sequence[Span] = (),
    ) -> None:
        root = file.tree.root_node
        self.file = file
        self.program = context.program
        self.method_id = method_id
        self.node = root.named_descendant_for_byte_range(*span) or root
        self.steps = [root.named_descendant_for_byte_range(*step) or root for step in steps]
        """Those of the finding's steps that are in this file."""
        self.others = [root.named_descendant_for_byte_range(*other) or root for other in others]
        """The file's other findings of the same rule."""
        self._bodies: list[tuple[Body, list[Origin]]] = []
        member = file.member_at(span[0])
        parts = MethodId.parse(method_id)
        lambdas = takewhile(context.source_map, map(parts.function, count()))
        for each in dict.fromkeys([method_id, parts.member, *lambdas]):
            body, source_map = self.program.body(each), context.source_map(each)
            if member and body and source_map:
                self._bodies.append((body, [_moved(origin, member.start) for origin in source_map.origins]))

    @property
    def expression(self) -> Node:
        """The whole call or `new`, even if the finding marks only its name, or all of its statement."""
        node, parent = self.node, self.node.parent
        if node.type == "expression_statement":
            return node.named_children[0]
        is_name = parent and node in (parent.child_by_field_name("name"), parent.child_by_field_name("type"))
        return parent if parent and is_name else node

    def instructions(self) -> Iterator[tuple[Instruction, Origin]]:
        """Of the finding's body, with offsets in the file."""
        for body, origins in self._bodies[:1]:
            yield from zip(body.instructions, origins, strict=True)

    def type_of(self, value: int) -> str:
        return self._bodies[0][0].types[value]

    def call_at(self, node: Node, flag: int = WRITTEN) -> Call | None:
        """The first call that stands exactly there, in the finding's method or one of its lambdas."""
        for body, origins in self._bodies:
            for instruction, origin in zip(body.instructions, origins, strict=True):
                if isinstance(instruction, Call) and origin.flags & flag and origin[:2] == node.byte_range:
                    return instruction
        return None

    def value_at(self, node: Node) -> int | None:
        """What a call or `new` in the finding's body gives."""
        for instruction, origin in self.instructions():
            if (
                isinstance(instruction, Call | New)
                and instruction.dest >= 0
                and origin[:2] == node.byte_range
            ):
                return instruction.dest
        return None

    def calls_in(self, start: int, end: int) -> list[Call]:
        return [
            instruction
            for body, origins in self._bodies
            for instruction, origin in zip(body.instructions, origins, strict=True)
            if isinstance(instruction, Call) and start <= origin.start and origin.end <= end
        ]

    def supertypes(self, erased: str) -> list[ClassSymbol]:
        """The class, its superclasses and then their interfaces, as far as they can be found."""
        found: list[ClassSymbol] = []
        pending, seen = [erased], {erased}
        while pending:
            symbol = self.program.class_symbol(pending.pop(0))
            if symbol is None:
                continue
            found.append(symbol)
            if symbol.superclass and symbol.superclass.name not in seen:
                pending.insert(0, symbol.superclass.name)
            pending += [interface.name for interface in symbol.interfaces if interface.name not in seen]
            seen.update(pending)
        return found


def _moved(origin: Origin, start: int) -> Origin:
    return origin._replace(start=origin.start + start, end=origin.end + start)
