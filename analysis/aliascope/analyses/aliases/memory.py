"""What is known of the heap at one point of a walk: the available loads, and what each field may hold.

A *fact* says what one field of one numbered object holds, on every path. A store replaces it, which is a
strong update. The *contents* say what the fields of each abstract object may hold, and only ever grow.

An object is *exposed* once code that the walk does not enter may reach it. From then on, any field of an
exposed object may hold any exposed object.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, NamedTuple, TypeAlias

from aliascope.analyses.aliases.objects import NO_NUMBER, NULL, OUTSIDE, Value
from aliascope.analyses.heap.graph import members
from aliascope.ir.fields import Field

Key: TypeAlias = tuple[str, str]
"""A field's owner and name."""

EMPTY: Final = -2
"""The number in the fact of a container that holds nothing yet."""


class Run(NamedTuple):
    """Code that ran without being entered."""

    callee: str
    """Empty if it is not known."""
    has_known_functions: bool = False
    """Whether each function that it calls is a run of its own."""


class Fact(NamedTuple):
    """Of the ghost field `ELEMENTS`, it says what every element is."""

    field: Field
    base: int
    """What the base may point to."""
    value: Value
    stored_at: int = -1
    """The instruction of the walked method that set the field. -1 if it was only read, or on several."""
    providers: frozenset[int] = frozenset()
    """The walked method's own reads and writes that last had the value. Empty if some path has none."""
    runs: frozenset[Run] = frozenset()
    """It holds only if none of these writes the field. They are asked when the fact is used."""


class Memory:
    """Copies share the inner dictionaries, so those are replaced and never changed."""

    __slots__ = ("contents", "equal", "exposed", "facts", "is_concurrent", "kept_code")

    def __init__(self) -> None:
        self.facts: dict[Key, dict[int, Fact]] = {}
        """By the number of the base."""
        self.contents: dict[int, dict[Key, int]] = {}
        """By the object's bit, beyond what being exposed allows."""
        self.exposed = OUTSIDE
        self.kept_code: frozenset[str] = frozenset()
        """What libraries were handed and may run in any later call, as a stream does its functions."""
        self.is_concurrent = False
        """Whether a thread that was started on the way here may be running."""
        self.equal: frozenset[frozenset[int]] = frozenset()
        """The pairs of numbers that a test has found to be `==`."""

    @property
    def size(self) -> int:
        return len(self.facts) + len(self.contents)

    def copy(self) -> Memory:
        other = Memory()
        other.facts, other.contents = self.facts.copy(), self.contents.copy()
        other.exposed, other.kept_code = self.exposed, self.kept_code
        other.is_concurrent, other.equal = self.is_concurrent, self.equal
        return other

    def says_the_same_as(self, other: Memory) -> bool:
        return (
            (self.exposed, self.kept_code, self.is_concurrent, self.equal)
            == (other.exposed, other.kept_code, other.is_concurrent, other.equal)
            and self.facts == other.facts
            and self.contents == other.contents
        )

    def fact(self, base: int, field: Field) -> Fact | None:
        known = self.facts.get(key_of(field))
        return known.get(base) if known else None

    def learn(self, base: int, fact: Fact) -> None:
        key = key_of(fact.field)
        self.facts[key] = {**self.facts.get(key, {}), base: fact}

    def held(self, bases: int, field: Field) -> int:
        """What the field of these objects may hold."""
        found, key = self.exposed if bases & self.exposed & ~NULL else NULL, key_of(field)
        for bit in members(bases):
            if bit in self.contents:
                found |= self.contents[bit].get(key, 0)
        return found

    def hold(self, bases: int, field: Field, objects: int) -> None:
        key = key_of(field)
        for bit in members(bases & ~NULL) if objects else ():
            fields = self.contents.get(bit, {})
            if objects & ~fields.get(key, 0):
                self.contents[bit] = {**fields, key: fields.get(key, 0) | objects}

    def reachable(self, objects: int) -> int:
        """These objects, and all that they may lead to."""
        fresh = objects
        while fresh:
            found = self.exposed if fresh & self.exposed & ~NULL else 0
            for bit in members(fresh):
                if bit in self.contents:
                    for held in self.contents[bit].values():
                        found |= held
            fresh = found & ~objects
            objects |= fresh
        return objects

    def expose(self, objects: int) -> None:
        """Unseen code may reach these, and may move whatever it reaches from one field to another."""
        self.exposed = self.reachable(objects | self.exposed)
        self.contents = {bit: fields for bit, fields in self.contents.items() if not self.exposed >> bit & 1}

    def allow_for(self, runs: frozenset[Run], bases: int, concerns: Callable[[Field], bool]) -> None:
        """This code may have written the fields that it concerns, of these objects."""
        for key, known in self.facts.items():
            if known and concerns(next(iter(known.values())).field):
                self.facts[key] = {
                    base: fact._replace(runs=fact.runs | runs) if fact.base & bases & ~NULL else fact
                    for base, fact in known.items()
                }


def key_of(field: Field) -> Key:
    return field.owner, field.name


def join(memories: list[Memory], number_of: Callable[[list[int]], int]) -> Memory:
    """What holds after any of these. `number_of` numbers a value that differs between them."""
    joined, others = memories[0].copy(), memories[1:]
    for other in others:
        joined.exposed |= other.exposed
        joined.kept_code |= other.kept_code
        joined.is_concurrent |= other.is_concurrent
        joined.equal &= other.equal
        for bit, fields in other.contents.items():
            own = joined.contents.get(bit, fields)
            joined.contents[bit] = fields if own is fields else _united(own, fields)
    for key, known in memories[0].facts.items():
        rest = [other.facts.get(key, {}) for other in others]
        if not all(each is known for each in rest):
            shared = [base for base in known if all(base in each for each in rest)]
            joined.facts[key] = {
                base: _common([known[base], *[each[base] for each in rest]], number_of) for base in shared
            }
    return joined


def merge(values: list[Value], number_of: Callable[[list[int]], int]) -> Value:
    """The value that is one of these."""
    numbers, objects = [value.number for value in values], 0
    for value in values:
        objects |= value.objects
    if numbers.count(numbers[0]) == len(numbers):
        return Value(numbers[0], objects)
    return Value(number_of(numbers) if min(numbers) >= 0 else NO_NUMBER, objects)


def _united(first: dict[Key, int], second: dict[Key, int]) -> dict[Key, int]:
    return {**first, **{key: objects | first.get(key, 0) for key, objects in second.items()}}


def _common(facts: list[Fact], number_of: Callable[[list[int]], int]) -> Fact:
    first = facts[0]
    if all(fact is first for fact in facts):
        return first
    base = 0
    providers: set[int] = set()
    runs: set[Run] = set()
    for fact in facts:
        base |= fact.base
        providers |= fact.providers
        runs |= fact.runs
    return Fact(
        first.field,
        base,
        merge([fact.value for fact in facts], number_of),
        first.stored_at if all(fact.stored_at == first.stored_at for fact in facts) else -1,
        frozenset(providers if all(fact.providers for fact in facts) else ()),
        frozenset(runs),
    )
