"""The code of one finding, and what all the findings of a file share."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Final

from tree_sitter import Node

from aliascope.analyses.fields.contents import Contents, value_contents
from aliascope.frontend.symbols.model import ClassSymbol
from aliascope.frontend.syntax import Member, SourceFile
from aliascope.ir.body import Body
from aliascope.ir.instructions import Call, New
from aliascope.ir.source_map import WRITTEN
from aliascope.rules.fixes import tree
from aliascope.rules.fixes.blocks import Block
from aliascope.rules.fixes.code import AccessPath, MethodCode, Span
from aliascope.rules.fixes.lock_users import LockUsers
from aliascope.rules.rule import Context

LINE_END: Final = re.compile("\r\n|\r|\n")


class FileFacts:
    """Of one version of a file. Each fact is computed once, however many findings need it."""

    def __init__(
        self,
        file: SourceFile,
        context: Context,
        sees_packages: bool,
        bodies_in: Callable[[Member], Iterable[str]],
        is_spelled: Callable[[str], bool],
    ) -> None:
        self.is_spelled = is_spelled
        """Whether the text of any file of the workspace has this word."""
        self.bodies_in = bodies_in
        """The ids of a member's own body, and of its lambdas and local classes."""
        self.file = file
        self.context = context
        self.sees_packages = sees_packages
        """Whether all code that can use a package-private member is analysed. Tests are not."""
        self.new_locals: list[tuple[str, int]] = []
        """The locals that fixes have declared so far, each with the offset at which its scope ends."""
        self._codes: dict[str, MethodCode | None] = {}
        self._blocks: dict[Span, Block] = {}
        self._lock_users: dict[tuple[str, AccessPath], LockUsers] = {}
        self._names: dict[Member, set[str]] = {}
        self._assigned: dict[Member, set[str]] = {}

    @cached_property
    def lines(self) -> list[str]:
        return LINE_END.split(self.file.text)

    def code(self, method_id: str, member: Member | None) -> MethodCode | None:
        if method_id not in self._codes:
            program, source_map = self.context.program, self.context.source_map(method_id)
            body, self._codes[method_id] = program.body(method_id), None
            if member and body and source_map:
                start = member.start
                origins = [o._replace(start=o.start + start, end=o.end + start) for o in source_map.origins]
                self._codes[method_id] = MethodCode(body, origins, program)
        return self._codes[method_id]

    def block_around(self, statement: Node) -> Block:
        node = statement.parent or statement
        if node.byte_range not in self._blocks:
            self._blocks[node.byte_range] = Block(node)
        return self._blocks[node.byte_range]

    def lock_users(self, body: Body, lock: AccessPath) -> LockUsers:
        if (body.id, lock) not in self._lock_users:
            self._lock_users[body.id, lock] = LockUsers(body, lock, self.context.program, self.sees_packages)
        return self._lock_users[body.id, lock]

    def names_in(self, member: Member | None) -> set[str]:
        if member is not None and member not in self._names:
            self._names[member] = tree.names_in(*self.file.nodes(member))
        return self._names[member] if member else set()

    def assigned_in(self, member: Member | None) -> set[str]:
        """The simple names that are assigned to, incremented or decremented."""
        if member is not None and member not in self._assigned:
            self._assigned[member] = tree.assigned_names(*self.file.nodes(member))
        return self._assigned[member] if member else set()


class Spot:
    def __init__(
        self, facts: FileFacts, method_id: str, span: Span, steps: Sequence[Span | None] = ()
    ) -> None:
        """A step in another file is None."""
        self._first_step = steps[0] if steps else None
        root = facts.file.tree.root_node
        self.facts = facts
        self.file = facts.file
        self.program = facts.context.program
        self.method_id = method_id
        self.member = facts.file.member_at(span[0])
        self.node = root.named_descendant_for_byte_range(*span) or root
        self.steps = [root.named_descendant_for_byte_range(*step) or root for step in steps if step]
        """Those of the finding's steps that are in this file."""

    @property
    def has_code(self) -> bool:
        return self.facts.code(self.method_id, self.member) is not None

    @property
    def code(self) -> MethodCode:
        """Of the method or lambda that has the finding."""
        found = self.facts.code(self.method_id, self.member)
        assert found is not None
        return found

    @property
    def expression(self) -> Node:
        """The whole call or `new`, even if the finding marks only its name, or all of its statement."""
        node, parent = self.node, self.node.parent
        if node.type == "expression_statement":
            return node.named_children[0]
        is_name = parent and node in (parent.child_by_field_name("name"), parent.child_by_field_name("type"))
        return parent if parent and is_name else node

    @cached_property
    def origin(self) -> Spot | None:
        """The code of the finding's first step, if that is in this file."""
        span = self._first_step
        member = self.file.member_at(span[0]) if span else None
        for method_id in self.facts.bodies_in(member) if member else ():
            code = self.facts.code(method_id, member)
            if span and code and code.at(span):
                return Spot(self.facts, method_id, span)
        return None

    def node_of(self, value: int) -> Node:
        """The expression that computes a value other than a parameter."""
        root, origin = self.file.tree.root_node, self.code.origins[self.code.body.definitions()[value]]
        return root.named_descendant_for_byte_range(origin.start, origin.end) or root

    def is_jdk_collection(self, written: Node) -> bool:
        """Whether a type's name is one of the JDK's, whose type arguments are those of its elements."""
        name = tree.code(written).rpartition(".")[2]
        return any(
            self.program.class_symbol(f"{each}.{name}") for each in ("java.util", "java.util.concurrent")
        )

    def type_of(self, value: int) -> str:
        return self.code.body.types[value]

    def calls_at(self, node: Node, flag: int = WRITTEN) -> list[tuple[int, Call]]:
        """The calls of the finding's body that stand exactly there, with their indexes."""
        code = self.code
        return list(code.calls(each for each in code.at(node.byte_range) if code.origins[each].flags & flag))

    def call_at(self, node: Node, flag: int = WRITTEN) -> Call | None:
        return next((call for _, call in self.calls_at(node, flag)), None)

    def values_at(self, node: Node) -> list[int]:
        """What a call or `new` gives. In a `finally` block it has one value for each way out."""
        code = self.code
        written = [each for each in code.at(node.byte_range) if code.origins[each].flags & WRITTEN]
        instructions = [code.body.instructions[each] for each in written]
        return [each.dest for each in instructions if isinstance(each, Call | New) and each.dest >= 0]

    def contents(self, body: Body, value: int) -> Contents:
        """What a value may be, through fields and the callers that can all be seen."""
        return value_contents(body, value, self.program, self.facts.sees_packages)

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
