"""The state that the bodies of one member share: the member (`Unit`), its classes and its locals."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from tree_sitter import Node

from aliascope.frontend.lowering.limits import MAX_COPIED_BYTES, MAX_NESTING
from aliascope.frontend.symbols.inference.bounds import Solver
from aliascope.frontend.symbols.inference.calls import Expression
from aliascope.frontend.symbols.model import ENUM, FINAL, INTERFACE, RECORD, STATIC, ClassSymbol, MethodSymbol
from aliascope.frontend.symbols.table import ClassTable
from aliascope.frontend.symbols.types import (
    UNKNOWN,
    Type,
    erased_name,
)
from aliascope.frontend.syntax import SourceFile
from aliascope.frontend.syntax.limits import LimitError
from aliascope.frontend.syntax.modern import restore_name
from aliascope.ir.fields import CAPTURE_PREFIX, OUTER_INSTANCE, Field
from aliascope.ir.instructions import NO_VALUE
from aliascope.ir.source_map import Span

if TYPE_CHECKING:
    from aliascope.frontend.lowering.frame import Frame


@lru_cache(maxsize=8192)
def _word(spelling: bytes) -> str:
    """As `SourceFile.text_of`, but equal words share one string."""
    return restore_name(spelling.decode("utf-8", "replace"))


class Walkers(NamedTuple):
    """What lowers each kind of node. Frames are handed these, as the walkers' modules import this one."""

    expressions: dict[str, Callable[[Frame, Node], Expression]]
    statements: dict[str, Callable[[Frame, Node], None]]
    array_initializer: Callable[[Frame, Node, Type], int]
    class_body: Callable[[Context, Node], None]


class Unit:
    """One member being lowered, and all that has come of it so far."""

    def __init__(self, file: SourceFile, start: int, table: ClassTable, walkers: Walkers, probe: int) -> None:
        self.file = file
        self.start = start
        self.names: set[str] = set()
        self.solver = Solver(table, self.names)
        self.table = table
        self.walkers = walkers
        self.probe = probe
        """The cursor's offset in the file, or -1."""
        self.frames: list[Frame] = []
        """A body that is lowered more than once has several. The last one counts."""
        self.local_classes: dict[str, Context] = {}
        self.interfaces: dict[str, str] = {}
        self.depth = 0
        self._lambda_ids: dict[int, str] = {}
        self._lambda_counts: dict[str, int] = {}
        self._copied = 0

    def text(self, node: Node) -> str:
        return _word(self.file.data[node.start_byte : node.end_byte])

    def method(self, owner: str, index: int) -> MethodSymbol:
        """A method of a source class, by its place in the declaration."""
        method = self.table.source_methods(owner)[index]
        self.table.declared_methods(owner, method.name, self.names)
        return method

    def origin(self, whole: Node, focus: Node, flags: int = 0) -> Span:
        at = self.start
        return whole.start_byte - at, whole.end_byte - at, focus.start_byte - at, focus.end_byte - at, flags

    def origin_from(self, whole: Node, first: Node, last: Node, flags: int) -> Span:
        """With a focus that runs over several nodes."""
        at = self.start
        return whole.start_byte - at, whole.end_byte - at, first.start_byte - at, last.end_byte - at, flags

    def lambda_id(self, method_id: str, arrow: Node) -> str:
        """Every copy of a lambda gets the same id."""
        found = self._lambda_ids.get(arrow.start_byte)
        if found is None:
            number = self._lambda_counts.get(method_id, 0)
            self._lambda_counts[method_id] = number + 1
            found = self._lambda_ids[arrow.start_byte] = f"{method_id}#{number}"
        return found

    def count_copy(self, node: Node) -> None:
        self._copied += node.end_byte - node.start_byte
        if self._copied > MAX_COPIED_BYTES:
            raise LimitError(
                f"copying its finally blocks and local classes takes over {MAX_COPIED_BYTES:,} bytes"
            )

    def release(self) -> None:
        """Break the cycles among frames, so that they and their tree are freed without the collector."""
        for frame in self.frames:
            frame.locals.clear()
            frame.loaded.clear()
            frame.results.clear()
            frame.exits.clear()
        self.frames.clear()
        self.local_classes.clear()

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise LimitError(f"its expressions and statements nest over {MAX_NESTING} deep")


class Context:
    """A class around the code being lowered."""

    def __init__(
        self, unit: Unit, symbol: ClassSymbol, parent: Context | None, frame: Frame | None = None
    ) -> None:
        self.unit = unit
        self.symbol = symbol
        self.name = symbol.name
        self.lineage = unit.solver.lineage(symbol.name)
        self.type = self.lineage.supertypes[symbol.name]
        self.scope = unit.table.scope(symbol.name)
        self.parent = parent
        self.frame = frame
        """For a local or anonymous class, the body in which it is declared."""
        self.locals = frame.locals.copy() if frame else {}
        self.captures: dict[Local, None] = {}
        self.passed: int | None = None
        """How many captures there were when they were first passed to a constructor."""
        self.has_outer = parent is not None and not symbol.flags & STATIC
        """Whether its constructors take an enclosing instance."""
        if frame is not None:
            self.has_outer = "this" in frame.locals and not symbol.flags & (ENUM | RECORD | INTERFACE)
        self.uses_outer = False

    def passed_captures(self) -> list[Local]:
        if self.passed is None:
            self.passed = len(self.captures)
        return list(self.captures)

    def outer_name(self) -> str:
        """How code names the enclosing instance. Empty if that is of an anonymous class."""
        declared = self.unit.table.declaration(self.symbol.outer or "")
        return f"{declared.simple_name}.this" if declared and declared.simple_name else ""

    def capture_field(self, local: Local) -> Field:
        return Field(self.symbol.name, CAPTURE_PREFIX + local.name, local.erased, FINAL)

    def outer_field(self) -> Field:
        return Field(self.symbol.name, OUTER_INSTANCE, self.symbol.outer or UNKNOWN.name, FINAL)


class Local:
    """A local variable, a parameter, or `this`."""

    __slots__ = ("erased", "frame", "loop", "name", "offset", "only_value", "type", "variable", "writes")

    def __init__(self, frame: Frame, name: str, type_: Type, offset: int) -> None:
        self.frame = frame
        self.name = name
        self.type = type_
        self.erased = erased_name(type_)
        self.offset = offset
        self.variable = frame.builder.variable(self.erased, name)
        self.loop = frame.loop
        self.writes = 0
        self.only_value = NO_VALUE
        """Its initial value, until another is assigned. Only a loop entered since could bring a later one."""
