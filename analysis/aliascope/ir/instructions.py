"""Three-address instructions in SSA form.

A *value* is a small integer that is defined once. `dest` is the value an instruction defines, or
`NO_VALUE`. Types are erased names. Instructions hold no positions: a source map does.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from typing import Final, NamedTuple, TypeAlias

from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import Field
from aliascope.ir.method_ids import MethodId

NO_VALUE: Final = -1

Label: TypeAlias = int | str | Field
"""The constant of a `case`: a number, a string, or the static field that has it."""


class Method(NamedTuple):
    """The declaration that a call names. `owner` is the class that declares it."""

    owner: str
    name: str
    descriptor: str

    @property
    def id(self) -> str:
        return f"{self.owner}.{self.name}{self.descriptor}"


ANY_FUNCTION: Final = Method("", "", "")
"""Whichever method makes an object a function."""


@lru_cache(maxsize=1 << 16)
def method_of(method_id: str) -> Method:
    """The inverse of `Method.id`. For a lambda's id, the method that the lambda is written in."""
    parts = MethodId.parse(method_id)
    return Method(parts.owner, parts.name, parts.descriptor or "(")


class Dispatch(Enum):
    STATIC = "static"
    SPECIAL = "special"
    """A constructor, a private method or `super.m()`: there is a receiver, but no dispatch."""
    VIRTUAL = "virtual"
    FUNCTION = "function"
    """In models: whichever method makes the receiver a function, whatever `method` names."""
    UNRESOLVED = "unresolved"
    """Only the name in `method` is known."""


class Route(Enum):
    """How an object leaves a method, from the least to the most exposed."""

    CAPTURED = "captured"
    RETURNED = "returned"
    THROWN = "thrown"
    STORED = "stored"
    UNKNOWN = "unknown"
    THREAD = "thread"
    GLOBAL = "global"


@dataclass(slots=True)
class Instruction:
    dest: int

    def uses(self) -> tuple[int, ...]:
        return ()

    def rename(self, values: list[int]) -> None:
        """Replace each operand `v` by `values[v]`. Only the builder calls this."""


@dataclass(slots=True)
class _Unary(Instruction):
    value: int

    def uses(self) -> tuple[int, ...]:
        return () if self.value == NO_VALUE else (self.value,)

    def rename(self, values: list[int]) -> None:
        if self.value != NO_VALUE:
            self.value = values[self.value]


@dataclass(slots=True)
class _Variadic(Instruction):
    operands: tuple[int, ...]

    def uses(self) -> tuple[int, ...]:
        return self.operands

    def rename(self, values: list[int]) -> None:
        self.operands = tuple([values[operand] for operand in self.operands])


@dataclass(slots=True)
class Constant(Instruction):
    """`null` (None), or an integer; `false` and `true` are 0 and 1. Other literals are `Compute`s."""

    literal: int | None


@dataclass(slots=True)
class Compute(_Variadic):
    """A result that is a primitive or an immutable object, computed with no effect.

    `operator` is Java's (`+`, `==`, `<`, `!`, ...), or `neg`, `length`, `instanceof`, `concat`,
    `convert` (boxing too), `more-cells` (whether a loop over an array goes on) or `literal` (a string,
    class or floating-point literal, or any value of which nothing is known).
    """

    operator: str
    type: str = ""
    """The class that `instanceof` tests for, or that a class literal names."""
    text: str | None = None
    """The value of a string literal, if it is short and has no escapes."""


@dataclass(slots=True)
class Copy(_Unary):
    """`dest = value`, or a reference cast to the type of `dest`."""


@dataclass(slots=True)
class Phi(_Variadic):
    """One operand for each predecessor of its block, in their order."""


@dataclass(slots=True)
class New(Instruction):
    """An object or array, before its constructor runs.

    A lambda or method reference is an object of its interface `type` whose `closure` is the id of its
    body. `Store`s of what it captures follow it.
    """

    type: str
    closure: str = ""
    is_distinct: bool = True
    """False in a model whose result acts as a new object of some subtype, yet may be `==` to an old one."""
    is_empty: bool = False
    """True of an array whose length is written as 0."""
    is_filled: bool = False
    """True of an array initializer: no cell keeps its default, since `Store`s of all of them follow."""


@dataclass(slots=True)
class Load(Instruction):
    """`dest = base.field`. A static field has no base; an array's cells are the field `ELEMENTS`."""

    base: int
    field: Field

    def uses(self) -> tuple[int, ...]:
        return () if self.base == NO_VALUE else (self.base,)

    def rename(self, values: list[int]) -> None:
        if self.base != NO_VALUE:
            self.base = values[self.base]


@dataclass(slots=True)
class Store(Instruction):
    """`base.field = value`. A static field has no base; a model's bare write has no value."""

    base: int
    field: Field
    value: int

    def uses(self) -> tuple[int, ...]:
        return tuple([operand for operand in (self.base, self.value) if operand != NO_VALUE])

    def rename(self, values: list[int]) -> None:
        if self.base != NO_VALUE:
            self.base = values[self.base]
        if self.value != NO_VALUE:
            self.value = values[self.value]


@dataclass(slots=True)
class Call(_Variadic):
    """The operands are the receiver, if any, then the arguments, with varargs packed in an array.

    A constructor's operands are the new object, the declared arguments, and then what the language
    passes unseen: the enclosing instance, then captured locals.
    """

    dispatch: Dispatch
    method: Method
    receiver_type: str = ""
    """The static type of a virtual call's receiver, which may be narrower than `method.owner`."""
    throws: tuple[str, ...] = ()
    """The checked exceptions that the call may throw."""


@dataclass(slots=True)
class Effect(_Variadic):
    """In models: an effect outside the heap. The operands are handed to the thread or the unseen code."""

    kind: EffectKind


@dataclass(slots=True)
class Catch(Instruction):
    """The exception that entered this handler. It follows the block's phis."""


@dataclass(slots=True)
class Probe(_Variadic):
    """The cursor, in a body lowered for a hover. The operands are the values of `names`.

    The first is the variable, field or call under the cursor. The others are the locals and
    parameters of reference type that are in scope there.
    """

    names: tuple[str, ...]


@dataclass(slots=True)
class Mention(_Unary):
    """In a body lowered for a hover: the local `name` is written here, where it holds `value`."""

    name: str


@dataclass(slots=True)
class Branch(_Unary):
    """Goes to the block's first successor if `value` is true, else to the second."""


@dataclass(slots=True)
class Switch(_Unary):
    """Goes to any one successor that its labels allow. There may be no value."""

    labels: tuple[tuple[Label, ...], ...] = ()
    """For each successor, the values that lead there. The default has none. Empty if they are not known."""


@dataclass(slots=True)
class Return(_Unary):
    pass


@dataclass(slots=True)
class Throw(_Unary):
    is_rethrow: bool = False
    """Passes on what a `finally` block or a resource's clean-up caught; no `throw` is written."""
