"""The syntax tree of the model language.

An *entry* gives one list of statements to all the methods that its *patterns* match.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final, NamedTuple

from aliascope.ir.effects import EffectKind
from aliascope.ir.traits import Trait

THIS: Final = "this"
ANY_ARRAY: Final = "[]"
ANY_TYPE: Final = "*"


class ModelError(Exception):
    """A fault in one entry or directive."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line
        self.cause = cause


class Expression:
    __slots__ = ()


class Statement:
    __slots__ = ()


@dataclass(slots=True)
class Name(Expression):
    name: str


@dataclass(slots=True)
class Literal(Expression):
    """`null`, or `value`: some primitive or immutable value."""

    is_null: bool


@dataclass(slots=True)
class Read(Expression):
    base: Expression | None
    """None for a static field."""
    field: str
    is_ghost: bool


@dataclass(slots=True)
class Allocate(Expression):
    type: str
    """Empty for the method's result type."""
    is_distinct: bool
    fields: tuple[tuple[str, Expression], ...]
    is_deep: bool = False
    """Its fields and elements hold further new objects, as those of a parsed document do."""


@dataclass(slots=True)
class Either(Expression):
    choices: tuple[Expression, ...]


@dataclass(slots=True)
class Cast(Expression):
    operand: Expression
    type: str


@dataclass(slots=True)
class Apply(Expression):
    function: Expression
    arguments: tuple[Expression, ...]


@dataclass(slots=True)
class CallEach(Expression):
    """Calls, any number of times, each parameter under this name that is a function or an array of them."""

    name: str
    argument: Expression
    """What they get for every parameter of theirs."""


@dataclass(slots=True)
class Invoke(Expression):
    receiver: Expression
    name: str
    arguments: tuple[Expression, ...]


@dataclass(slots=True)
class Function(Expression):
    parameters: tuple[str, ...]
    captures: tuple[str, ...]
    statements: tuple[Statement, ...]


@dataclass(slots=True)
class Outside(Expression):
    """An effect outside the heap. Its value is whatever the code out there hands back."""

    kind: EffectKind
    operands: tuple[Expression, ...]


@dataclass(slots=True)
class Evaluate(Statement):
    expression: Expression


@dataclass(slots=True)
class Assign(Statement):
    name: str
    value: Expression


@dataclass(slots=True)
class Write(Statement):
    target: Read
    value: Expression | None


@dataclass(slots=True)
class Leave(Statement):
    value: Expression
    is_throw: bool


@dataclass(slots=True)
class Guarded(Statement):
    """`maybe`, `repeat` or `while`."""

    condition: Expression | None
    statements: tuple[Statement, ...]
    repeats: bool


@dataclass(slots=True)
class ForEach(Statement):
    name: str
    iterable: Expression
    statements: tuple[Statement, ...]


class Parameter(NamedTuple):
    types: tuple[str, ...]
    name: str
    """Empty where the model does not use it."""
    is_rest: bool
    """Stands for any number of parameters."""


class Pattern(NamedTuple):
    name: str
    """A method's name, in which `*` stands for any text."""
    parameters: tuple[Parameter, ...]
    is_static: bool
    """Matches static methods only."""
    results: tuple[str, ...] = ()
    """If there are any, the method's result must be of one of these types or a subtype."""


@dataclass(slots=True)
class Entry:
    line: int
    patterns: tuple[Pattern, ...]
    statements: tuple[Statement, ...]
    traits: frozenset[Trait]
    uses_this: bool
    gives_result: bool
    returns_this: bool
