"""A resource's *dependents*: the values in its method that may stop working when it is closed.

They are its aliases, the objects that hold it or that it wraps, and whatever it hands out that reads lazily,
such as a result set or a path in a zip file. The method's points-to graph finds them through helpers,
containers and lambdas, and says whether one outlives the method.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from aliascope.analyses.fields.sources import roots_of
from aliascope.analyses.heap.graph import members, union
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import OBJECT, UNKNOWN
from aliascope.ir.fields import BACKING, SOURCE
from aliascope.ir.instructions import NO_VALUE, Call, Copy, New, Phi, Return, Route, Store, Throw
from aliascope.rules.fixes.code import MethodCode

CLOSEABLE: Final = "java.lang.AutoCloseable"
_LAZY: Final = (CLOSEABLE, "java.util.Iterator", "java.util.Enumeration", "java.util.Spliterator")
_FILE_SYSTEM_PARTS: Final = ("java.nio.file.FileSystem", "java.nio.file.Path")


class Dependents:
    def __init__(self, code: MethodCode, resources: Iterable[int]) -> None:
        """`resources` are the values that a fix would close."""
        self._code = code
        self.values: set[int] = set()
        self.nodes: set[int] = set()
        self.outlive_method = False
        self._pending = list(resources)
        heap = code.heap
        pointed = [heap.values[value] for value in self._pending]
        closed = _wrapped_by(code, union(pointed))
        self.are_all_seen = all(pointed) and not heap.is_over_budget and not closed & ~heap.graph.inside
        """False if code that is not seen made the resource or got hold of it, and so may keep it."""
        self._add_nodes(closed)
        while self._pending:
            self._add_value(self._pending.pop())

    def uses(self) -> list[int]:
        """The instructions that use a dependent, other than to pass it on to a variable."""
        body = self._code.body
        found = {index for value in self.values for index in body.users()[value]}
        return sorted(index for index in found if not isinstance(body.instructions[index], Phi))

    def _add_nodes(self, nodes: int) -> None:
        code = self._code
        inside = 0 if code.heap.is_over_budget else code.heap.graph.inside
        pending = members(nodes & inside)
        for node in pending:  # grows while it is walked
            if node in self.nodes or not inside >> node & 1:
                continue
            self.nodes.add(node)
            pending += code.holders_of_node[node]
            self._pending += code.values_of_node[node]
            if exit_ := code.exits.get(node):
                self.are_all_seen &= exit_.route is not Route.UNKNOWN
                self.outlive_method |= exit_.route is not Route.UNKNOWN

    def _add_value(self, value: int) -> None:
        """Follows what the graph has no node for: an immutable object, or one that unseen code made."""
        if value in self.values:
            return
        self.values.add(value)
        body = self._code.body
        for index in body.users()[value]:
            user = body.instructions[index]
            if isinstance(user, Copy | Phi):
                self._pending.append(user.dest)
            elif isinstance(user, Return | Throw):
                self.outlive_method |= self._has_no_node(value)
            elif isinstance(user, Store) and user.value == value and self._has_no_node(value):
                is_local = user.base != NO_VALUE and isinstance(
                    body.source(roots_of(body, user.base)[0]), New
                )
                self.outlive_method |= not is_local
                self._pending += [user.base] if is_local else []
            elif isinstance(user, Call):
                self._follow_call(user, value)

    def _has_no_node(self, value: int) -> bool:
        heap = self._code.heap
        return heap.is_over_budget or not heap.values[value] & heap.graph.inside

    def _follow_call(self, call: Call, value: int) -> None:
        code = self._code
        is_asked = value == call.operands[0] and not code.program.is_source(call.method.owner)
        if not (self._has_no_node(value) or (is_asked and call.receiver_type)):
            return
        result = call.operands[0] if call.method.name == CONSTRUCTOR else call.dest
        if result != NO_VALUE and any(self._is_lazy(type_, value) for type_ in self._types_of(result)):
            self._pending.append(result)
            self._add_nodes(code.heap.values[result])

    def _types_of(self, value: int) -> list[str]:
        """Its own, and those to which it is cast."""
        body = self._code.body
        users = [body.instructions[index] for index in body.users()[value]]
        return [body.types[value], *[body.types[user.dest] for user in users if isinstance(user, Copy)]]

    def _is_lazy(self, erased: str, maker: int) -> bool:
        code = self._code
        if erased in _FILE_SYSTEM_PARTS:
            return code.body.types[maker] in _FILE_SYSTEM_PARTS
        if erased == OBJECT.name:  # An out parameter may be a cursor.
            return code.body.types[maker] == "java.sql.CallableStatement"
        return erased == UNKNOWN.name or any(code.program.is_subtype(erased, kind) for kind in _LAZY)


def surely_wrapped_by(code: MethodCode, value: int) -> list[int]:
    """The nodes that a `flush` of this value reaches in every run: there is no choice on the way to them."""
    found: list[int] = []
    nodes, edges = members(code.heap.values[value]), code.heap.graph.inside_edges
    while len(nodes) == 1 and nodes[0] not in found:
        found += nodes
        nodes = members(edges[nodes[0]].get(BACKING, 0))
    return found


def _wrapped_by(code: MethodCode, nodes: int) -> int:
    """These nodes, and all to which they pass on a `flush` or a `close`."""
    found, edges = nodes, code.heap.graph.inside_edges
    while nodes:
        nodes = union([edges[node].get(link, 0) for node in members(nodes) for link in (BACKING, SOURCE)])
        nodes &= ~found
        found |= nodes
    return found
