"""A loop that removes its current element, and what may change if it does so in another way.

A fail-fast collection lets such a loop go on only by accident. The runs that work remove nothing, or end the
loop at their first removal. A fix is safe if it keeps those, and if it is plain what the other runs meant.
"""

from __future__ import annotations

from functools import cached_property
from typing import Final

from tree_sitter import Node

from aliascope.analyses.fields.contents import Contents, field_contents
from aliascope.analyses.fields.sources import SourceKind
from aliascope.analyses.heap.graph import members, union
from aliascope.frontend.symbols.model import ENUM
from aliascope.frontend.symbols.types import OBJECT
from aliascope.ir.body import Body
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import ANY_FIELD, ELEMENTS, KEYS, STRUCTURE, Field
from aliascope.ir.instructions import Call, Compute, Constant, Copy, Load, New
from aliascope.ir.program import TargetKind
from aliascope.rules.fixes import tree
from aliascope.rules.fixes.callees import code_below, is_jdk
from aliascope.rules.fixes.code import Change, access_path
from aliascope.rules.fixes.handlers import is_expected
from aliascope.rules.fixes.makers import has_own_order
from aliascope.rules.fixes.spot import Spot

_LISTS: Final = ("java.util.ArrayList", "java.util.LinkedList", "java.util.Vector")
_FAIL_FAST: Final = (
    *_LISTS,
    *("java.util.HashSet", "java.util.LinkedHashSet", "java.util.TreeSet"),
    *("java.util.HashMap", "java.util.LinkedHashMap", "java.util.TreeMap"),
)
_ITERATOR: Final = "java.util.Iterator"
_FAILURE: Final = "java.util.ConcurrentModificationException"
_CONTENTS: Final = (ELEMENTS, KEYS, STRUCTURE, ANY_FIELD)
_SIMPLE_STATEMENTS: Final = ("expression_statement", tree.LOCAL)
_JUMPS: Final = ("return_statement", "yield_statement", "try_statement", "try_with_resources_statement")


def removal_in(spot: Spot, start: Call) -> Removal | None:
    """The finding's call, if it removes the element that the iterator made by `start` gave last."""
    body, calls = spot.code.body, spot.calls_at(spot.expression)
    loop = tree.enclosing(spot.expression, (*tree.LOOPS, *tree.FUNCTIONS))
    if len(calls) != 1 or loop is None or loop.type in tree.FUNCTIONS:
        return None
    index, call = calls[0]
    if call.method.name != "remove" or not call.method.descriptor.startswith("(Ljava/lang/Object;)"):
        return None
    iterated, element = _uncopied(body, start.operands[0]), _uncopied(body, call.operands[-1])
    is_entry = False
    if spot.program.is_subtype(call.receiver_type, "java.util.Map"):
        view = body.source(iterated)
        if not isinstance(view, Call) or view.method.name not in ("keySet", "entrySet"):
            return None
        iterated, is_entry = view.operands[0], view.method.name == "entrySet"
    if is_entry:
        key = body.source(element)
        if not isinstance(key, Call) or key.method[:2] != ("java.util.Map$Entry", "getKey"):
            return None
        element = _uncopied(body, key.operands[0])
    path = access_path(body, iterated, spot.program)
    if not call.receiver_type or path != access_path(body, call.operands[0], spot.program):
        return None
    removal = Removal(spot, loop, index, call, start, element, is_entry)
    return removal if removal.is_of_current_element() else None


def _uncopied(body: Body, value: int) -> int:
    """Looks through casts, and through a box that is opened and made again."""
    while True:
        made = body.source(value)
        opened = body.source(made.operands[0]) if _is_conversion(made) and isinstance(made, Compute) else None
        if isinstance(made, Copy):
            value = made.value
        elif isinstance(opened, Compute) and _is_conversion(opened):
            if body.types[opened.operands[0]] != body.types[value] or "." not in body.types[value]:
                return value
            value = opened.operands[0]
        else:
            return value


def _is_conversion(made: object) -> bool:
    return isinstance(made, Compute) and made.operator == "convert"


class Removal:
    def __init__(
        self, spot: Spot, loop: Node, index: int, call: Call, start: Call, element: int, is_entry: bool
    ) -> None:
        self.loop = loop
        """The innermost loop around the removal."""
        self._spot = spot
        self._code = spot.code
        self._index = index
        self._call = call
        self._start = start
        self._element = element
        self._is_entry = is_entry
        self._inside = spot.code.within(loop.byte_range)

    def is_of_current_element(self) -> bool:
        """Whether the iterator is advanced at one place only, in this loop, and that gives the element."""
        body = self._code.body
        values, uses = [self._start.dest], []
        for value in values:  # grows while it is walked
            for index in body.users()[value]:
                user = body.instructions[index]
                if isinstance(user, Copy):
                    values.append(user.dest)
                elif not isinstance(user, Call) or user.method.name != "hasNext":
                    uses.append(index)
        advance = body.source(self._element)
        is_next = isinstance(advance, Call) and advance.method.name == "next"
        return is_next and uses == [body.definitions()[self._element]] and uses[0] in self._inside

    def can_use_iterator(self) -> bool:
        """False where the iterator is seen to refuse removal, or to bypass a `remove` of the workspace."""
        statement = self._spot.expression.parent
        if statement is None or statement.type != "expression_statement" or self._is_changed_otherwise():
            return False
        if tree.gives_switch_its_value(statement) or not is_jdk(self._call.method.owner):
            return False
        made = [source.type for source in self._contents.sources if source.kind is SourceKind.NEW]
        return all(is_jdk(each) and "CopyOnWrite" not in each for each in made)

    def may_be_read_by(self, condition: Node) -> bool:
        """Whether the condition, or code that it calls, may look at the collection."""
        spot, program = self._spot, self._spot.program
        indexes = self._code.within(condition.byte_range)
        below = code_below(self._code.body, indexes, program)
        if not below.is_complete or any(
            Change(-1, EffectKind.UNKNOWN) in self._code.changes[each] for each in indexes
        ):
            return True
        for body, call in below.calls():
            if self._runs_function(call):
                return True
            is_entry = call.method.owner == "java.util.Map$Entry"
            for value in () if is_entry or program.is_source(call.method.owner) else call.operands:
                if not self._is_value(body.types[value]) and not self._is_distinct(
                    spot.contents(body, value)
                ):
                    return True
        return False

    def _runs_function(self, call: Call) -> bool:
        program = self._spot.program
        return program.target(call).kind is TargetKind.FUNCTION or program.has_lambdas(call.method.owner)

    def caveat_of_copy(self) -> str:
        if self._is_entry:
            return self._caveat() or "a map may reuse an entry that the copy still holds"
        return self._caveat()

    def caveat_of_iterator(self) -> str:
        if caveat := self._caveat():
            return caveat
        if not self._is_value(self._spot.type_of(self._call.operands[-1])) or self._compares_identity():
            return "the current element is removed, whereas `remove` looks for the first that is equal to it"
        uses = self._code.body.users()[self._element]
        if self._is_entry and any(index > self._index for index in uses):
            return "the entry is read after its removal, when the map may have reused it"
        return ""

    def _caveat(self) -> str:
        classes = self._classes
        if not classes:
            return (
                "the collection may be of a class that allows changes in a loop, or that has its own `remove`"
            )
        path = access_path(self._code.body, self._call.operands[0], self._spot.program)
        if not self._code.is_stable(path) or any(map(self._may_change_collection, self._other_changes)):
            return "other code in the loop may change the collection too"
        if is_expected(self._spot, _FAILURE, self._code.body, self._inside):
            return "the handler that catches the `ConcurrentModificationException` today would no longer run"
        if not classes.isdisjoint(_LISTS) and not self._only_filters():
            return "today the loop skips the last element if it removes the one before, and then it would not"
        return ""

    @cached_property
    def _contents(self) -> Contents:
        return self._spot.contents(self._code.body, self._call.operands[0])

    @cached_property
    def _classes(self) -> set[str]:
        """Those that the collection may have. Empty unless all are known and fail fast."""
        sources = [each for each in self._contents.sources if each.kind is not SourceKind.NULL]
        for source in sources:
            is_known = source.kind is SourceKind.NEW and source.type in _FAIL_FAST
            if not is_known or has_own_order(source, self._spot.program):
                return set()
        return {source.type for source in sources}

    @cached_property
    def _other_changes(self) -> set[Change]:
        """From where the iteration starts, to the end of the outermost loop that goes on with it."""
        code = self._code
        first = code.body.definitions()[self._start.dest]
        start = code.origins[first].start
        loops = [
            each for each in tree.ancestors(self.loop) if each.type in tree.LOOPS and each.start_byte > start
        ]
        indexes = code.within((min(start, self.loop.start_byte), (loops or [self.loop])[-1].end_byte))
        return {change for index in indexes if index != self._index for change in code.changes[index]}

    def _is_changed_otherwise(self) -> bool:
        nodes = self._code.heap.values[self._call.operands[0]]
        return any(change.what == STRUCTURE and nodes >> change.node & 1 for change in self._other_changes)

    def _may_change_collection(self, change: Change) -> bool:
        heap, program = self._code.heap, self._spot.program
        graph, nodes = heap.graph, heap.values[self._call.operands[0]]
        is_shared = heap.is_over_budget or bool(nodes & graph.escaped)
        if change.what in (EffectKind.UNKNOWN, EffectKind.THREAD):
            return is_shared
        if change.what not in _CONTENTS:
            return False
        if nodes >> change.node & 1:
            return True
        if not is_shared or not graph.escaped >> change.node & 1 or graph.types[change.node].endswith("[]"):
            return False
        if graph.inside >> change.node & 1:  # It is new, so only a collection that was loaded could be it.
            return bool(nodes & ~graph.inside)
        field = self._field_of(change.node)
        return field is None or not self._is_distinct(
            field_contents(field, program, self._spot.facts.sees_packages)
        )

    def _field_of(self, node: int) -> Field | None:
        """The field from which this method loads the node's objects."""
        body = self._code.body
        loads = [body.source(value) for value in self._code.values_of_node[node]]
        fields = {each.field for each in loads if isinstance(each, Load)}
        return fields.pop() if len(fields) == 1 else None

    def _is_distinct(self, other: Contents) -> bool:
        """Whether those are the JDK's own objects, made elsewhere than the collection and not views of it."""
        own = {source.point for source in self._contents.sources}
        return self._contents.is_complete and all(
            source.kind in (SourceKind.NULL, SourceKind.CONSTANT)
            or (source.kind is SourceKind.NEW and source.type in _FAIL_FAST and source.point not in own)
            or (source.kind is SourceKind.LIBRARY and bool(source.traits) and not source.behind)
            for source in other.sources
        )

    def _is_value(self, erased: str) -> bool:
        """Whether equal objects of this type are alike in every way, and stay so."""
        program = self._spot.program
        symbol = program.class_symbol(erased)
        return program.is_immutable(erased) or (symbol is not None and bool(symbol.flags & ENUM))

    def _compares_identity(self) -> bool:
        """Whether the loop may tell equal elements of a list apart, by `==`."""
        element = self._spot.type_of(self._call.operands[-1])
        if self._classes.isdisjoint(_LISTS) or not self._spot.program.is_immutable(element):
            return False
        return any(
            all(
                body.types[value] in (element, OBJECT.name) and not isinstance(body.source(value), Constant)
                for value in each.operands
            )
            for body, each in code_below(self._code.body, self._inside, self._spot.program).instructions
            if isinstance(each, Compute) and each.operator in ("==", "!=")
        )

    def _only_filters(self) -> bool:
        """Whether a round of the loop that removes nothing does nothing, and does not look at the collection.

        Then the first element that is removed has no equal before it. And the one that a list's iterator
        skips after a removal makes a difference only if it is to be removed too.
        """
        code, taken = self._code, self._statements_with_removal()
        if taken is None:
            return False
        for node in tree.descendants(
            *filter(None, [tree.part(self.loop, each) for each in ("condition", "update", "body")])
        ):
            is_change = node.type in ("assignment_expression", "update_expression", *_JUMPS)
            if (is_change or self._is_far_jump(node)) and not taken[0] <= node.start_byte < taken[1]:
                return False
        made = [code.body.instructions[index] for index in self._inside]
        temporary = union([code.heap.values[each.dest] for each in made if isinstance(each, New)])
        allowed = set(members(temporary | code.heap.values[self._start.dest]))
        allowed.update(
            node
            for index in self._inside
            if index in code.heap.sites
            for node in code.heap.sites[index].imported
        )
        first = code.body.definitions()[self._start.dest]
        rest = [index for index in sorted(set(self._inside) - set(code.within(taken))) if index > first]
        return not self._looks_at_collection(rest) and all(
            not code.throws_on_purpose(index)
            and all(change.node in allowed for change in code.changes[index])
            for index in rest
        )

    def _looks_at_collection(self, indexes: list[int]) -> bool:
        """Whether they use it, a view or a function. The removal itself may then decide whether the skipped
        element is to be removed too."""
        own, spot = {source.point for source in self._contents.sources}, self._spot
        calls = list(code_below(self._code.body, indexes, spot.program).calls())
        return any(self._runs_function(call) for _, call in calls) or any(
            source.point in own or (bool(source.behind) and call.method.owner != _ITERATOR)
            for body, call in calls
            if not spot.program.is_source(call.method.owner)
            for value in call.operands
            if not self._is_value(body.types[value])
            for source in spot.contents(body, value).sources
        )

    def _is_far_jump(self, node: Node) -> bool:
        """Whether it names a label other than the loop's own."""
        if node.type not in ("break_statement", "continue_statement") or not tree.children(node):
            return False
        own = [each for each in tree.ancestors(self.loop) if tree.holds(tree.with_labels(self.loop), each)]
        return tree.code(tree.children(node)[0]) not in [
            tree.code(tree.children(each)[0]) for each in own[1:]
        ]

    def _statements_with_removal(self) -> tuple[int, int] | None:
        """The span of the statements that run only in a round that removes."""
        statement = self._spot.expression.parent
        if statement is None or statement.type != "expression_statement":
            return None
        if not tree.is_in_block(statement):
            return statement.byte_range
        siblings = tree.children(statement.parent)
        first = siblings.index(statement)
        while first and siblings[first - 1].type in _SIMPLE_STATEMENTS:
            first -= 1
        return siblings[first].start_byte, siblings[-1].end_byte
