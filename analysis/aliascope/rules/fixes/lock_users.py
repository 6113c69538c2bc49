"""Who else may release a lock, or notice that it is held.

A method may return holding a lock on purpose, for other code to release. That is ruled out only if the lock
never leaves its field or local, and each method that unlocks it has locked it first, on every path.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable
from enum import Enum
from typing import Final

from aliascope.analyses.fields.contents import sees_all_stores, users_of
from aliascope.analyses.fields.sources import roots_of
from aliascope.frontend.symbols.model import CONSTRUCTOR, PRIVATE, PROTECTED, PUBLIC
from aliascope.ir.body import Body
from aliascope.ir.fields import CAPTURE_PREFIX, Field
from aliascope.ir.instructions import NO_VALUE, Branch, Call, Compute, Copy, Load, New, Phi, Store
from aliascope.ir.program import Program
from aliascope.rules.fixes.code import HALVES, AccessPath, access_path

_CLASSES: Final = (
    "java.util.concurrent.locks.ReentrantLock",
    "java.util.concurrent.locks.ReentrantReadWriteLock",
)
_ACQUIRES: Final = ("lock", "lockInterruptibly")
_NEEDS_HOLD: Final = "wait or signal"
"""Stands for any call on one of the lock's conditions."""
_BLIND: Final = (*_ACQUIRES, "unlock", "newCondition", CONSTRUCTOR)
"""These tell their caller nothing about who holds the lock."""


class Others(Enum):
    """What the code other than one `lock` and its `unlock`s may do. The later ones are the graver."""

    NOTHING = 0
    ASK = 1
    """It asks whether the lock is held, as `isLocked` and `tryLock` do."""
    UNKNOWN = 2
    RELEASE = 3
    """It unlocks, or uses one of the lock's conditions, where it has not locked."""


class LockUsers:
    """All the calls on the lock in one field, or on one that a method made for itself."""

    def __init__(self, body: Body, lock: AccessPath, program: Program, sees_packages: bool) -> None:
        self._program = program
        self._field = next((each for each in reversed(lock.fields) if not each.is_ghost), None)
        self._is_confined = True
        self._calls: dict[str, dict[AccessPath, dict[int, str]]] = defaultdict(lambda: defaultdict(dict))
        """The method names, by body, lock and instruction."""
        self._sees_packages = sees_packages
        self._condition_fields: set[Field] = set()
        self._condition_calls: dict[str, dict[int, str]] = defaultdict(dict)
        if self._field is None:
            self._is_confined = _is_new_lock(body, lock.root)
            self._follow(body, [lock.root])
        else:
            self._follow_field(self._field)

    def others(self, body: Body, own: Container[int]) -> Others:
        """`own` are the instructions of `body` that the fix pairs with one another."""
        found = Others.NOTHING if self._is_confined else Others.UNKNOWN
        for method_id, waits in self._condition_calls.items():
            user = self._program.body(method_id)
            held = {
                at: name for calls in self._calls.get(method_id, {}).values() for at, name in calls.items()
            }
            if user is None or _needs_unheld(user, held | waits):
                return Others.RELEASE
        for method_id, locks in self._calls.items():
            user = self._program.body(method_id)
            for calls in locks.values():
                others = {at: name for at, name in calls.items() if method_id != body.id or at not in own}
                if user is None or _needs_unheld(user, others):
                    return Others.RELEASE
                if found is Others.NOTHING and any(name not in _BLIND for name in others.values()):
                    found = Others.ASK
        return found

    def _is_hidden(self, field: Field) -> bool:
        """Whether all code that can load the field is seen."""
        is_visible = field.flags & (PUBLIC | PROTECTED) or not (field.flags & PRIVATE or self._sees_packages)
        return not (is_visible or field.is_ghost or field.name.startswith(CAPTURE_PREFIX))

    def _follow_field(self, field: Field) -> None:
        self._is_confined = self._is_hidden(field) and sees_all_stores(
            field, self._program, self._sees_packages
        )
        for body in users_of(field, self._program, True):
            accesses = [
                each for each in body.instructions if isinstance(each, Load | Store) and each.field == field
            ]
            stored = [
                root for each in accesses if isinstance(each, Store) for root in roots_of(body, each.value)
            ]
            self._is_confined &= all(_is_new_lock(body, each) for each in stored)
            self._follow(body, [*stored, *[each.dest for each in accesses if isinstance(each, Load)]])

    def _follow(self, body: Body, values: Iterable[int]) -> None:
        pending = list(values)
        seen = set(pending)
        for value in pending:  # grows while it is walked
            for index in body.users()[value]:
                user = body.instructions[index]
                is_own_call = isinstance(user, Call) and _is_called_on(user, value)
                if isinstance(user, Copy | Phi) or (
                    isinstance(user, Call) and is_own_call and user.method.name in HALVES
                ):
                    pending += [] if user.dest in seen else [user.dest]
                    seen.add(user.dest)
                elif isinstance(user, Call) and is_own_call:
                    self._calls[body.id][access_path(body, value, self._program)][index] = user.method.name
                    if user.method.name == "newCondition" and user.dest != NO_VALUE:
                        self._follow_condition(body, user.dest)
                elif not (
                    isinstance(user, Compute) or (isinstance(user, Store) and user.field == self._field)
                ):
                    self._is_confined = False

    def _follow_condition(self, body: Body, condition: int) -> None:
        values = [condition]
        for value in values:  # grows while it is walked
            for index in body.users()[value]:
                user = body.instructions[index]
                if isinstance(user, Copy | Phi):
                    values += [] if user.dest in values else [user.dest]
                elif isinstance(user, Call) and _is_called_on(user, value):
                    self._condition_calls[body.id][index] = _NEEDS_HOLD
                elif isinstance(user, Store) and self._is_hidden(user.field):
                    self._follow_condition_field(user.field)
                elif not isinstance(user, Compute):
                    self._is_confined = False

    def _follow_condition_field(self, field: Field) -> None:
        if field not in self._condition_fields:
            self._condition_fields.add(field)
            for body in users_of(field, self._program, True):
                for each in body.instructions:
                    if isinstance(each, Load) and each.field == field:
                        self._follow_condition(body, each.dest)


def _is_called_on(call: Call, value: int) -> bool:
    is_locks_own = call.method.owner.startswith("java.util.concurrent.locks.")
    has_receiver = bool(call.receiver_type) or call.method.name == CONSTRUCTOR
    return is_locks_own and has_receiver and value not in call.operands[1:]


def _is_new_lock(body: Body, value: int) -> bool:
    made = body.source(value)
    return isinstance(made, New) and made.type in _CLASSES


def _needs_unheld(body: Body, calls: dict[int, str]) -> bool:
    """Whether some path unlocks, waits or signals without having locked, by each block's least hold count."""
    if {"unlock", _NEEDS_HOLD}.isdisjoint(calls.values()):
        return False
    least, pending = {0: 0}, [0]
    while pending:
        number = pending.pop()
        block, count = body.blocks[number], least[number]
        for index in range(block.start, block.end):
            count += (calls.get(index) in _ACQUIRES) - (calls.get(index) == "unlock")
            if count < (calls.get(index) == _NEEDS_HOLD):
                return True
        last = body.instructions[block.end - 1] if block.end > block.start else None
        is_attempt = isinstance(last, Branch) and calls.get(body.definitions()[last.value]) == "tryLock"
        edges = [(each, count + (is_attempt and not at)) for at, each in enumerate(block.successors)]
        for target, held in (*edges, *[(handler.block, count) for handler in block.handlers]):
            if held < least.get(target, held + 1):
                least[target] = held
                pending.append(target)
    return False
