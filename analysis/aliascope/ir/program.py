"""What an analysis may ask of the rest of the program, and what it must provide.

An analysis sees one body and a `Program`. It never schedules and keeps nothing between calls, so its
result is a function of the body and of the answers it got. The workspace records those answers and
runs it again only if one of them changes.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from enum import Enum
from typing import Generic, NamedTuple, Protocol, TypeVar

from aliascope.frontend.symbols.model import ClassSymbol, MethodSymbol
from aliascope.ir.body import Body
from aliascope.ir.fields import Field
from aliascope.ir.handling import Handling
from aliascope.ir.instructions import Call, Instruction, Method, New, method_of
from aliascope.ir.limits import Limits as Limits
from aliascope.ir.traits import Trait

S = TypeVar("S", bound=Hashable)
F = TypeVar("F")
K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class TargetKind(Enum):
    DIRECT = "direct"
    """Exactly this body runs."""
    OVERRIDERS = "overriders"
    """The workspace's overriders, behind a `DISPATCH` body if there are several."""
    CONTRACT = "contract"
    """A library method that stands for all its overriders, unless the receiver's exact class is known."""
    FUNCTION = "function"
    """The method of a functional interface. What runs depends on the receiver, so there is no callee."""


class Target(NamedTuple):
    kind: TargetKind
    callee: str
    """The id under which the program has the body and its summaries. Empty if unknown."""


class Program(Protocol):
    @property
    def limits(self) -> Limits: ...

    def poll(self) -> None:
        """Raises if more urgent work waits. A long analysis of one body calls it every few milliseconds."""

    def target(self, call: Call) -> Target: ...

    def exact_callee(self, class_name: str, method: Method) -> str:
        """What a virtual call runs on an object of exactly this class. Empty if unknown.

        A `method` with no name stands for the method of the class's functional interface.
        """

    def choices(self, callee: str) -> tuple[str, ...]:
        """The methods behind a `DISPATCH` body. For any other callee, itself."""

    def callbacks(self, class_name: str) -> tuple[str, ...]:
        """A source class's methods that `CONTRACT` and `FUNCTION` calls may run, except `Object`'s own."""

    def callers(self, method_id: str) -> tuple[str, ...]:
        """The source bodies that may call a source method, in order of id. Empty for a lambda."""

    def has_lambdas(self, interface: str) -> bool:
        """Whether some lambda or method reference in the workspace is of this interface."""

    def field_users(self, field: Field) -> tuple[str, ...]:
        """The source bodies that load or store a field, in order of id."""

    def traits(self, method_id: str) -> frozenset[Trait]:
        """What a method's model says of it beyond its statements. Empty if it has no model."""

    def handling(self, callee: str, operand: int) -> Handling:
        """What a library method does with one operand. They count from 0, with the receiver first."""

    def opens(self, callee: str) -> bool:
        """Whether a library method returns or constructs a resource that its caller must close."""

    def cached(self, compute: Callable[[K, Program], V], key: K) -> V:
        """`compute(key, program)`, kept until an edit changes something that it read.

        `compute` is a module's own function, and its results compare by value. It may not ask for its own
        result for the same key, at any depth, nor for a summary of an analysis that is asking for it.
        """

    def body(self, method_id: str) -> Body | None:
        """From source, a model or bytecode. None if there is none, or if its text is broken."""

    def constant(self, class_name: str, field: str) -> Instruction | None:
        """What gives a `static final` field of source or of a jar its value: see `ir.constants`."""

    def is_source(self, class_name: str) -> bool: ...

    def is_subtype(self, erased: str, of: str) -> bool:
        """Whether that is proven."""

    def ancestors(self, erased: str) -> frozenset[str]:
        """The type and all its known supertypes."""

    def subclasses(self, name: str) -> tuple[str, ...]:
        """The source classes below a class, at any depth."""

    def may_extend(self, erased: str, of: str) -> bool:
        """Whether that is proven, or cannot be refuted because a supertype is missing."""

    def may_be_both(self, first: str, second: str) -> bool:
        """Whether one object could have both erased types. True where either is not fully known."""

    def is_immutable(self, erased: str) -> bool:
        """True of primitives, and of library classes such as `String` that reach nothing mutable."""

    def class_symbol(self, name: str) -> ClassSymbol | None: ...

    def declarations(self, method: Method) -> tuple[MethodSymbol, ...]:
        """The method, then all that it overrides, nearest first. Empty if it cannot be found."""

    def summary(self, analysis: Analysis[S, F], method_id: str) -> S:
        """`analysis.unknown` where there is no body.

        An analysis may ask for its own summary of a method only if `callees` leads there, at any depth.
        """

    def facts(self, analysis: Analysis[S, F], method_id: str) -> F | None:
        """The side table of a finished analysis of a lower layer. None where there is no body."""


def is_workspace_code(callee: str, program: Program) -> bool:
    """Whether it is a source method, or a choice among several methods."""
    return program.is_source(method_of(callee).owner) or len(program.choices(callee)) > 1


class Analysis(ABC, Generic[S, F]):
    """A bottom-up analysis. It gives each body a summary `S` for its callers and facts `F` for rules.

    Summaries are immutable and canonical, compare by value, and name no instruction of their method.
    Facts may name instructions, by index.
    """

    def __init__(self, name: str, bottom: S, unknown: S, may_descend: bool = False) -> None:
        self.name = name
        self.bottom = bottom
        """What a call does that never returns: where iteration over a recursive cycle starts."""
        self.unknown = unknown
        """What is safe to assume of code that cannot be seen."""
        self.may_descend = may_descend
        """Whether an SCC over `cycle_size` may start from `unknown` and stop after a few rounds."""

    @abstractmethod
    def analyse(self, body: Body, program: Program) -> tuple[S, F]: ...

    @abstractmethod
    def widen(self, old: S, new: S, program: Program) -> S:
        """The summary that follows `old` in a recursive cycle. Repeated use must come to rest."""

    def coarsen(self, summary: S, program: Program) -> S:
        """A safe and smaller summary, which the members of an SCC over `scc_size` see of one another."""
        return summary

    def is_telling(self, summary: S) -> bool:
        """Whether a member of such an SCC has been followed deep enough."""
        return True

    def refutes(self, method_id: str, summary: S) -> bool:
        """Whether what the rounds found of this member shows that a fixed point is not worth its cost."""
        return True

    def given(self, method_id: str, program: Program) -> S | None:
        """A summary that is had without reading the body, or None to analyse it."""
        return None

    def callees(self, body: Body, program: Program) -> Iterable[str]:
        """The methods to solve before this one, or together with it."""
        for instruction in body.instructions:
            if isinstance(instruction, Call):
                if callee := program.target(instruction).callee:
                    yield callee
            elif isinstance(instruction, New) and instruction.closure:
                yield instruction.closure
