"""The state of lowering one member (`Unit`), one class in it (`Context`) and one body (`Frame`).

A frame can read the locals of the frames around it. The first such read makes the local a *capture*:
the frame loads it at its entry, from the closure or from the local class's instance, and whoever makes
that object stores it there. So no pass has to find captures beforehand.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from tree_sitter import Node

from aliascope.ir.body import Body, BodyKind, Handler
from aliascope.ir.builder import Builder, Mark
from aliascope.ir.fields import CAPTURE_PREFIX, OUTER_INSTANCE, Field
from aliascope.ir.instructions import NO_VALUE, Compute, Constant, Copy, Load, Probe, Store
from aliascope.ir.source_map import DISCARDED, IN_ASSERT, WRITTEN, Origin, SourceMap
from aliascope.lowering.limits import MAX_COPIED_BYTES, MAX_NESTING
from aliascope.symbols.inference import Expression, Poly, settle
from aliascope.symbols.inference_bounds import Solver
from aliascope.symbols.model import ENUM, FINAL, INTERFACE, RECORD, STATIC, ClassSymbol, MethodSymbol
from aliascope.symbols.table import ClassTable
from aliascope.symbols.types import (
    BOOLEAN,
    PRIMITIVE_CODES,
    UNKNOWN,
    ClassType,
    Type,
    erased_name,
)
from aliascope.syntax import SourceFile
from aliascope.syntax.limits import LimitError
from aliascope.syntax.nodes import count_dimensions, read_type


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
        self.frames: dict[str, Frame] = {}
        self.local_classes: dict[str, Context] = {}
        self.interfaces: dict[str, str] = {}
        self.mentions: dict[tuple[str, int], set[tuple[int, int]]] = {}
        """When probing, the ranges at which each local occurs, by its name and where it is declared."""
        self.probed_scope: dict[str, int] = {}
        self.depth = 0
        self._lambda_ids: dict[int, str] = {}
        self._lambda_counts: dict[str, int] = {}
        self._copied = 0

    def text(self, node: Node) -> str:
        return self.file.text_of(node)

    def method(self, owner: str, index: int) -> MethodSymbol:
        """A method of a source class, by its place in the declaration."""
        method = self.table.source_methods(owner)[index]
        self.table.declared_methods(owner, method.name, self.names)
        return method

    def origin(self, whole: Node, focus: Node, flags: int = 0) -> Origin:
        at = self.start
        return Origin(
            whole.start_byte - at, whole.end_byte - at, focus.start_byte - at, focus.end_byte - at, flags
        )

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
        self.type = ClassType(symbol.name, unit.solver.lineage(symbol.name).variables)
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


class Exit:
    """A statement that `break`, `continue`, `yield` or `return` leaves or passes through."""

    __slots__ = ()


class Result(NamedTuple):
    """One of several results, and the block in which to go on once their common type is known."""

    block: int
    expression: Expression
    origin: Origin
    is_written: bool = True
    """False for the end of a lambda's block."""


class Closure(NamedTuple):
    """Where a lambda is made."""

    frame: Frame
    mark: Mark
    value: int


class Frame:
    """One body being lowered."""

    def __init__(self, context: Context, id_: str, kind: BodyKind, types: Sequence[str], at: Origin) -> None:
        self.unit = context.unit
        self.solver = self.unit.solver
        self.context = context
        self.id = id_
        self.kind = kind
        self.declaration = at
        self.builder = Builder(types)
        self.builder.origin = at
        self.has_receiver = False
        self.scope = self.unit.table.scope(context.name)
        self.locals: dict[str, Local] = {}
        """Those in scope, in order of declaration. A lambda starts with those around it."""
        self.method = self
        """The nearest frame that is not a lambda's."""
        self.closure: Closure | None = None
        self.loaded: dict[Local | Context, int] = {}
        """The value of each capture, and of each class's enclosing instance."""
        self.result_type: Type = UNKNOWN
        self.results: list[Result] = []
        """A lambda's results, until its interface is known."""
        self.exits: list[Exit] = []
        self.loop = 0
        """Identifies the innermost loop."""
        self.flags = 0
        self.discarded: Origin | None = None
        """The call that is the whole body of a lambda with no result."""
        self.unit.frames[id_] = self

    # Walking

    def operand(self, node: Node) -> Expression:
        """Lower an expression. If it is a `Poly`, the caller must see that it is settled."""
        unit = self.unit
        unit.descend()
        walker = unit.walkers.expressions.get(node.type)
        expression = self.unknown(UNKNOWN) if walker is None else walker(self, node)
        unit.depth -= 1
        return expression

    def standalone(self, node: Node) -> Expression:
        """Lower an expression that has no target type."""
        expression = self.operand(node)
        if isinstance(expression, Poly):
            settle(self.solver, expression, None)
        return expression

    def assigned(self, node: Node, target: Type) -> int:
        """Lower an expression or array initializer in an assignment context (JLS 5.2)."""
        if node.type == "array_initializer":
            return self.unit.walkers.array_initializer(self, node, target)
        expression = self.operand(node)
        if isinstance(expression, Poly):
            settle(self.solver, expression, target)
        return self.convert(expression, target)

    def statement(self, node: Node) -> None:
        unit = self.unit
        walker = unit.walkers.statements.get(node.type)
        if walker is not None:
            unit.descend()
            walker(self, node)
            unit.depth -= 1

    def statements(self, nodes: Iterable[Node]) -> None:
        """Lower statements in a scope of their own."""
        count, scope = len(self.locals), self.scope
        for node in nodes:
            self.statement(node)
        self.forget(count)
        self.scope = scope

    def type(self, node: Node, dimensions: Node | None = None) -> Type:
        """The type that is written, with the brackets that may follow a variable's name."""
        written = read_type(node)
        if dimensions is not None:
            written = written.with_dimensions(count_dimensions(dimensions))
        return self.scope.resolve(written, self.unit.names)

    def local_class(self, body: Node) -> Context | None:
        """Begin the local or anonymous class that has this body."""
        unit = self.unit
        symbol = unit.table.find_class(unit.file.class_name(body) or "")
        if symbol is None:
            return None
        context = unit.local_classes[symbol.name] = Context(unit, symbol, self.context, self)
        return context

    # Emitting

    def at(self, whole: Node, focus: Node, flags: int = 0) -> None:
        self.builder.origin = self.unit.origin(whole, focus, flags | self.flags)

    def implied(self, origin: Origin) -> Origin:
        """For an instruction that the language adds to what is written at `origin`."""
        return Origin(origin[0], origin[1], origin[2], origin[3], origin[4] & IN_ASSERT)

    def compute(self, type_: Type, operator: str, operands: tuple[int, ...]) -> Expression:
        builder = self.builder
        return Expression(type_, builder.emit(Compute(builder.value(erased_name(type_)), operands, operator)))

    def unknown(self, type_: Type) -> Expression:
        """A value of which nothing is known but that it is immutable."""
        return self.compute(type_, "literal", ())

    def constant(self, type_: Type, literal: int | None) -> int:
        return self.builder.emit(Constant(self.builder.value(erased_name(type_)), literal))

    def truth(self, literal: bool) -> int:
        return self.constant(BOOLEAN, int(literal))

    def convert(self, expression: Expression, target: Type) -> int:
        """The value, boxed or unboxed if `target` asks for it."""
        source = expression.type
        if expression.value == NO_VALUE:  # half-typed code uses the result of a void method
            return self.unknown(target).value
        if source is target:
            return expression.value
        converted = self.solver.boxing(source, target)
        if converted is None:
            return expression.value
        builder, erased = self.builder, erased_name(converted)
        instruction = Compute(builder.value(erased), (expression.value,), "convert")
        return builder.emit_throwing(instruction) if erased in PRIMITIVE_CODES else builder.emit(instruction)

    def guard(self, handlers: tuple[Handler, ...]) -> tuple[Handler, ...]:
        """Send exceptions to `handlers` from here on. Returns those that were in force."""
        previous = self.builder.handlers
        self.builder.handlers = handlers
        return previous

    # Locals

    def declare(self, name: Node, type_: Type) -> Local:
        local = Local(self, self.unit.text(name), type_, name.start_byte)
        self.bring((local,))
        return local

    def declare_unwritten(self, method: MethodSymbol) -> None:
        """Declare the parameters of a compact constructor or a generated method."""
        first = int(self.has_receiver)
        for value, (name, type_) in enumerate(
            zip(method.parameter_names, method.parameters, strict=True), first
        ):
            local = self.locals[name] = Local(self, name, type_, 0)
            self.write(local, value)

    def bring(self, locals_: Iterable[Local]) -> None:
        """Bring locals into scope."""
        for local in locals_:
            if local.name != "_":
                self.locals[local.name] = local

    def forget(self, count: int) -> None:
        """End the scope of all but the first `count` locals."""
        while len(self.locals) > count:
            self.locals.popitem()

    def leave_unassigned(self, local: Local) -> None:
        """Note that the local's first assignment may not dominate its reads."""
        local.writes += 1
        local.only_value = NO_VALUE
        self.builder.leave_unassigned(local.variable)

    def write(self, local: Local, value: int) -> int:
        """Assign to a local of this frame. Returns the value that it now holds."""
        builder = self.builder
        if value in builder.names and local.erased not in PRIMITIVE_CODES:
            value = builder.emit(Copy(builder.value(builder.types[value]), value))
        if local.name != "_":
            builder.names.setdefault(value, local.name)
        builder.write(local.variable, value)
        local.writes += 1
        local.only_value = value if local.writes == 1 else NO_VALUE
        return value

    def initialize(self, local: Local, name: Node, value: int) -> int:
        """Assign to a local that is written at `name`."""
        value = self.write(local, value)
        if self.unit.probe >= 0:
            self.mention(local, name, value)
        return value

    def read(self, local: Local) -> int:
        if local.frame is not self:
            value = self.loaded.get(local)
            return self._capture(local) if value is None else value
        if local.only_value != NO_VALUE and (local.loop == self.loop or local.offset < 0):
            return local.only_value
        if not local.writes:
            self.leave_unassigned(local)
        return self.builder.read(local.variable)

    def this(self) -> int:
        """`NO_VALUE` in a static context."""
        local = self.locals.get("this")
        return NO_VALUE if local is None else self.read(local)

    def instance(self, context: Context) -> int:
        """The instance of a class around this code."""
        value, inner = self.this(), self.context
        if value == NO_VALUE:
            return self.builder.emit_at_entry(
                Constant(self.builder.value(context.symbol.name), None), self.declaration
            )
        while inner is not context and inner.parent is not None:
            if inner not in self.loaded:
                inner.uses_outer = True
                self.loaded[inner] = self._load(value, inner.outer_field(), inner.outer_name())
            value, inner = self.loaded[inner], inner.parent
        return value

    def _capture(self, local: Local) -> int:
        if self.closure is not None and local.frame.method is self.method:
            parent, mark, closure = self.closure
            field = Field(self.id, CAPTURE_PREFIX + local.name, local.erased, FINAL)
            if local.frame is not parent:
                value = parent.read(local)
            else:
                if not local.writes:
                    parent.leave_unassigned(local)
                value = parent.builder.read_at(mark, local.variable)
            parent.builder.emit_at(mark, Store(NO_VALUE, closure, field, value))
            base = 0
        else:
            context = self.context
            while context.parent is not None and not (
                context.frame and context.frame.method is local.frame.method
            ):
                context = context.parent
            context.captures[local] = None
            base, field = self.instance(context), context.capture_field(local)
        value = self.loaded[local] = self._load(base, field, local.name)
        return value

    def _load(self, base: int, field: Field, name: str) -> int:
        value = self.builder.emit_at_entry(
            Load(self.builder.value(field.type), base, field), self.declaration
        )
        if name:
            self.builder.names[value] = name
        return value

    # Probing

    def mention(self, local: Local, name: Node, value: int) -> None:
        """When probing, note that `local` occurs at `name`, where it holds `value`."""
        span = (name.start_byte - self.unit.start, name.end_byte - self.unit.start)
        self.unit.mentions.setdefault((local.name, local.offset), set()).add(span)
        if self.probe(name, local.name, value):
            self.unit.probed_scope[local.name] = local.offset

    def probe(self, node: Node, name: str, value: int) -> bool:
        """Emit the probe, if the cursor is on `node` and `value` is a reference."""
        if (
            not node.start_byte <= self.unit.probe <= node.end_byte
            or self.builder.types[value] in PRIMITIVE_CODES
        ):
            return False
        values = {name: value}
        for local in list(self.locals.values()):
            self.unit.probed_scope[local.name] = local.offset
            if local.name != name and local.erased not in PRIMITIVE_CODES and local.writes:
                values[local.name] = self.read(local)
        origin = self.builder.origin
        self.at(node, node)
        self.builder.emit(Probe(NO_VALUE, tuple(values.values()), tuple(values)))
        self.builder.origin = origin
        return True

    def finish(self) -> tuple[Body, SourceMap]:
        body, origins = self.builder.finish(self.id, self.kind, self.has_receiver)
        if self.discarded is not None:
            call = (self.discarded.start, self.discarded.end, WRITTEN)
            origins = tuple(
                [
                    each._replace(flags=WRITTEN | DISCARDED)
                    if (each.start, each.end, each.flags) == call
                    else each
                    for each in origins
                ]
            )
        return body, SourceMap(self.declaration, origins, self.builder.names)
