"""The objects that one walk of a method tells apart, and the values that point to them.

A set of objects is a bit mask. Each allocation, in each chain of calls that the walk enters, has a bit.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Final, NamedTuple

from aliascope.analyses.heap.graph import members
from aliascope.frontend.symbols.types import OBJECT, is_reference
from aliascope.ir.program import Program

NULL: Final = 1
OLD: Final = 2
"""Every object that existed before the method, or that code made which the walk did not enter."""
PLAIN: Final = 4
"""Every immutable library object, such as a string. Models do not say where those go."""
OUTSIDE: Final = NULL | OLD | PLAIN

NO_NUMBER: Final = -1


class Value(NamedTuple):
    number: int
    """Two values with one number are the same. Nothing is known to equal one that has `NO_NUMBER`."""
    objects: int
    """What it may point to. A primitive points to nothing."""


UNREACHED: Final = Value(NO_NUMBER, -1)
STATICS: Final = Value(0, OLD)
"""The base of every static field."""


class Allocation(NamedTuple):
    type: str
    closure: str = ""
    is_exact: bool = False
    """Whether its objects have exactly the class `type`, rather than some subtype."""


class Objects:
    def __init__(self, program: Program) -> None:
        self.allocations = [Allocation(OBJECT.name)] * OUTSIDE.bit_length()
        """By bit."""
        self.with_code = 0
        """The lambdas, and the objects whose own methods a library may call."""
        self.indistinct = 0
        """Those that act as new objects, yet may be `==` to another, as a cached view is."""
        self.unseen = OLD
        """Those that the workspace's code made where the walk did not go."""
        self._program = program
        self._bits: dict[Hashable, int] = {}
        self._filters: dict[str, tuple[int, int]] = {}
        """For each type, the objects that were held against it, and those that may have it."""
        self._numbers: dict[Hashable, int] = {None: STATICS.number}

    def number(self, key: Hashable) -> int:
        """The same for equal keys, so that a second pass over a loop gives the numbers of the first."""
        return self._numbers.setdefault(key, len(self._numbers))

    def allocate(self, key: Hashable, allocation: Allocation) -> int:
        if key not in self._bits:
            bit = self._bits[key] = 1 << len(self.allocations)
            self.allocations.append(allocation)
            if allocation.closure or (allocation.is_exact and self._program.callbacks(allocation.type)):
                self.with_code |= bit
        return self._bits[key]

    def code_of(self, objects: int) -> list[str]:
        """The methods of these objects that a library may call."""
        found: list[str] = []
        for bit in members(objects & self.with_code):
            made = self.allocations[bit]
            found += [made.closure] if made.closure else self._program.callbacks(made.type)
        return found

    def overlap(self, first: int, second: int) -> bool:
        """Whether the two sets may share an object."""
        first, second = first & ~NULL, second & ~NULL
        return bool(first & second or (first and second and (first | second) & self.indistinct))

    def of_type(self, objects: int, type_: str) -> int:
        """Those that a value of this type may point to."""
        program = self._program
        if type_ in (OBJECT.name, "?", ""):
            return objects
        if not is_reference(type_):
            return 0
        if type_ not in self._filters:
            is_plain = program.is_immutable(type_) and not program.subclasses(type_)
            is_own = type_.endswith("]") or program.is_source(type_)
            self._filters[type_] = (OUTSIDE, OUTSIDE & ~(OLD if is_plain else PLAIN if is_own else 0))
        checked, passed = self._filters[type_]
        if objects & ~checked:
            for bit in members(objects & ~checked):
                made = self.allocations[bit]
                if made.is_exact and not made.type.endswith("]"):
                    passed |= program.may_extend(made.type, type_) << bit
                else:
                    passed |= program.may_be_both(made.type, type_) << bit
            self._filters[type_] = (checked | objects, passed)
        return (objects | (PLAIN if objects & OLD else 0)) & passed
