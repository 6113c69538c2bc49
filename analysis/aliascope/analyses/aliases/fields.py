"""Reads and writes of fields, as a walk of a method applies them to its `Memory`."""

from __future__ import annotations

from typing import Final

from aliascope.analyses.aliases.memory import EMPTY, Fact, Memory, Run, key_of
from aliascope.analyses.aliases.objects import NO_NUMBER, NULL, OLD, PLAIN, Objects, Value
from aliascope.analyses.heap.queries import is_library_field, may_write
from aliascope.frontend.symbols.model import FINAL, VOLATILE
from aliascope.ir.fields import ELEMENTS, Field
from aliascope.ir.program import Program

ANYTHING: Final = frozenset([Run("")])
_WRITE_PROTECTED: Final = "java.lang.System"
"""Its final fields `in`, `out` and `err` have setters (JLS 17.5.4)."""


def can_change(field: Field) -> bool:
    """Whether code other than a constructor can set it."""
    return not field.flags & FINAL or field.owner == _WRITE_PROTECTED


class Fields:
    def __init__(self, objects: Objects, program: Program) -> None:
        self._objects = objects
        self._program = program

    def holds(self, fact: Fact, memory: Memory) -> bool:
        field = fact.field
        if fact.base & memory.exposed & ~NULL and (
            field.is_ghost or (memory.is_concurrent and can_change(field))
        ):
            return False
        return not any(
            may_write(self._program, run.callee, field, run.has_known_functions) for run in sorted(fact.runs)
        )

    def available(self, memory: Memory, base: Value, field: Field) -> Fact | None:
        fact = memory.fact(base.number, field)
        return fact if fact is not None and self.holds(fact, memory) else None

    def possible(self, memory: Memory, base: Value, field: Field) -> int:
        """What a read may give if it is not available."""
        if field.is_ghost:
            return memory.held(base.objects, field) | PLAIN
        if field.owner == "?" or is_library_field(field, self._program):
            memory.expose(base.objects)  # a model may keep what the field holds under another name
            return memory.exposed
        if field.flags & VOLATILE:  # from here on, what other threads wrote before can be seen
            memory.expose(0)
            memory.allow_for(ANYTHING, memory.exposed, can_change)
        return memory.held(base.objects, field)

    def remember(self, memory: Memory, base: Value, fact: Fact) -> None:
        field = fact.field
        if base.number >= 0 and not field.flags & VOLATILE and field.owner not in ("", "?"):
            memory.learn(base.number, fact)

    def start_empty(self, memory: Memory, container: Value) -> None:
        memory.learn(container.number, Fact(ELEMENTS, container.objects, Value(EMPTY, 0)))

    def overwrite(self, memory: Memory, base: Value, field: Field, value: Value) -> None:
        """Allow for a store in the facts of every object that `base` may be."""
        memory.hold(base.objects, field, value.objects)
        if field.owner == "?":
            memory.expose(base.objects | value.objects)
            memory.allow_for(ANYTHING, memory.exposed, lambda other: other.name == field.name)
        elif not field.is_ghost and is_library_field(field, self._program):
            memory.expose(base.objects | value.objects)
        elif (
            value.objects
            and base.objects & memory.exposed & ~NULL
            and (field.is_ghost or memory.is_concurrent)
        ):
            memory.expose(value.objects)  # the base may be a view of any exposed object
        known = memory.facts.get(key_of(field))
        if known:
            bases = base.objects | (OLD if base.objects & PLAIN else 0)
            memory.facts[key_of(field)] = {
                number: _weakened(fact, value) if self._objects.overlap(fact.base, bases) else fact
                for number, fact in known.items()
            }


def _weakened(fact: Fact, stored: Value) -> Fact:
    """The field still holds its value, or else the one that was stored."""
    number = stored.number if fact.value.number in (stored.number, EMPTY) else NO_NUMBER
    return Fact(fact.field, fact.base, Value(number, fact.value.objects | stored.objects), runs=fact.runs)
