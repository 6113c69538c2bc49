"""The canonical names of one body's values, worked out as they are asked for.

Copies are one variable. A value that was read from a field, directly or by a getter, also has the *access
path* by which it was read.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.analyses.calls.expectations import is_only_recorded
from aliascope.analyses.calls.policy import is_followed
from aliascope.analyses.typestate.matching import Match, call_matches, typed_matches
from aliascope.analyses.typestate.places import DEEPEST, HELD, Place, bind, field_of
from aliascope.analyses.typestate.protocol import NO_ROLE, Form, Meaning, Protocols
from aliascope.analyses.typestate.targets import callee_in
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import ELEMENTS
from aliascope.ir.instructions import NO_VALUE, Call, Compute, Copy, Load, Return, Store
from aliascope.ir.program import Program

_DEEPEST_GETTER: Final = 4


class Names:
    """`twins` are pairs of parameters that hold one object. The second of each counts as a copy."""

    def __init__(
        self,
        body: Body,
        protocols: Protocols,
        program: Program,
        twins: tuple[tuple[int, int], ...] = (),
        depth: int = _DEEPEST_GETTER,
        is_root: bool = False,
    ) -> None:
        self.is_root = is_root
        self._body = body
        self._protocols = protocols
        self._program = program
        self._depth = depth
        self._firsts = {second: first for first, second in twins}
        self._paths: dict[int, Place] = {}
        self._matches: dict[int, list[Match]] = {}

    def first(self, value: int) -> int:
        """The value that this one is a copy of, or else itself."""
        if value not in self._firsts:
            self._resolve(value)
        return self._firsts[value]

    def read_from(self, value: int) -> Place | None:
        """The field that this very value was read from."""
        return self._paths.get(value) if self.first(value) == value else None

    def path_of(self, place: Place) -> Place:
        """Where the object was read from, or else its variable."""
        root = self.first(place.root)
        base = self._paths.get(root)
        if base is not None:
            return base.then(place.path)
        return place if root == place.root else Place(root, place.path)

    def name(self, place: Place) -> Place:
        """How an alias set holds it. A variable keeps its object when the field that it came from changes."""
        return self.path_of(place) if place.path else Place(self.first(place.root))

    def matches(self, index: int) -> list[Match]:
        """Those of the call with this index."""
        if index not in self._matches:
            call = self._body.instructions[index]
            assert isinstance(call, Call)
            self._matches[index] = call_matches(call, self._body, self._protocols, self._program)
            if self.is_root and call.dest != NO_VALUE and not call.method.owner.startswith("java."):
                self._matches[index] += self._unseen(call, self._matches[index])
        return self._matches[index]

    def _unseen(self, call: Call, others: list[Match]) -> list[Match]:
        body, program = self._body, self._program
        described = {each.pattern.protocol for each in others if each.pattern.result != NO_ROLE}
        found = typed_matches(Form.UNSEEN_RESULT, call.dest, body, self._protocols, program)
        if not found or program.body(callee_in(call, body, program)) or is_only_recorded(call, body, program):
            return []
        return [each for each in found if each.pattern.protocol not in described]

    def _resolve(self, value: int) -> None:
        chain: list[tuple[int, Place]] = []
        while value not in self._firsts:
            origin = self._origin(value) if value >= self._body.parameter_count else None
            if origin is None:
                self._firsts[value] = value
            else:
                chain.append((value, origin))
                value = origin.root
        for each, origin in reversed(chain):
            self._firsts[each] = each if origin.path else self._firsts[origin.root]
            if origin.path and len((path := self.path_of(origin)).path) <= DEEPEST:
                self._paths[each] = path

    def _origin(self, value: int) -> Place | None:
        """What the value is, in terms of its instruction's operands."""
        source = self._body.source(value)
        if isinstance(source, Copy):
            return Place(source.value)
        if isinstance(source, Load):
            if not source.field.is_ghost:
                return field_of(source.base, source.field)
            is_content = self._body.kind is BodyKind.MODEL and source.field == ELEMENTS and source.base == 0
            return Place(0, (HELD,)) if is_content else None
        if isinstance(source, Compute):
            return Place(source.operands[0]) if source.operator == "convert" and source.operands else None
        if isinstance(source, Call) and not self._program.is_immutable(self._body.types[value]):
            return self._result(source, self.matches(self._body.definitions()[value]))
        return None

    def _result(self, call: Call, matches: list[Match]) -> Place | None:
        """A pattern says what the result is, whatever the callee may do."""
        for pattern in [match.pattern for match in matches]:
            if pattern.meaning is Meaning.GETTER and call.operands:
                return Place(call.operands[0], (f"{call.method.name}()",))
            if pattern.meaning is Meaning.EVENT and pattern.result not in (NO_ROLE, pattern.protocol.latest):
                return None
        callee = callee_in(call, self._body, self._program) if self._depth else ""
        found = self._program.cached(_sole_result, _Getter(self._protocols, callee, self._depth - 1))
        place = None if found is None else bind(found, call.operands, NO_VALUE)
        if place is None or place.path != (HELD,):
            return place
        box = self._body.source(self.first(place.root))
        if not isinstance(box, Call) or not box.method.owner.startswith("java."):
            return None
        content = self._program.cached(_sole_content, self._program.target(box).callee)
        return None if content == NO_VALUE else Place(box.operands[content])


class _Getter(NamedTuple):
    protocols: Protocols
    method: str
    depth: int


def _sole_result(getter: _Getter, program: Program) -> Place | None:
    """The one place that holds a method's result when it returns: no field that is set after it is read."""
    body = program.body(getter.method) if getter.method and is_followed(getter.method, program) else None
    if body is None:
        return None
    names = Names(body, getter.protocols, program, (), getter.depth)
    results = [
        each.value for each in body.instructions if isinstance(each, Return) and each.value != NO_VALUE
    ]
    found = names.path_of(Place(results[0])) if results else None
    if found is None or found.root >= body.parameter_count:
        return None
    if any(names.path_of(Place(value)) != found for value in results):
        return None
    last_read = max([body.definitions()[names.first(value)] for value in results])
    for store in body.instructions[last_read + 1 :] if found.path else ():
        if isinstance(store, Store) and names.path_of(field_of(store.base, store.field)).holds(found):
            return None
    return found


def _sole_content(method_id: str, program: Program) -> int:
    """The parameter that a model puts in the box that it makes, as `Optional.of` does."""
    body = program.body(method_id) if method_id else None
    if body is None or body.kind is not BodyKind.MODEL:
        return NO_VALUE
    stores = [each for each in body.instructions if isinstance(each, Store) and each.field == ELEMENTS]
    contents = {each.value for each in stores if each.base >= body.parameter_count}
    return contents.pop() if len(contents) == 1 and max(contents) < body.parameter_count else NO_VALUE
