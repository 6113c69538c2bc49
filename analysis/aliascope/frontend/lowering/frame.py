"""The state of lowering one body: its locals, its pending exits and its builder.

A frame can read the locals of the frames around it. The first such read makes the local a *capture*:
the frame loads it at its entry, from the closure or from the local class's instance, and whoever makes
that object stores it there. So no pass has to find captures beforehand.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tree_sitter import Node

from aliascope.frontend.lowering.unit import Context, Local
from aliascope.frontend.symbols.inference.calls import Expression, Poly, settle
from aliascope.frontend.symbols.model import FINAL, MethodSymbol
from aliascope.frontend.symbols.types import (
    BOOLEAN,
    PRIMITIVE_CODES,
    UNKNOWN,
    Primitive,
    Type,
    erased_name,
)
from aliascope.frontend.syntax.nodes import count_dimensions, read_type
from aliascope.ir.body import Body, BodyKind, Handler
from aliascope.ir.builder import Builder, Mark
from aliascope.ir.fields import CAPTURE_PREFIX, Field
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Compute,
    Constant,
    Copy,
    Dispatch,
    Load,
    Mention,
    Method,
    Probe,
    Store,
)
from aliascope.ir.source_map import DISCARDED, WRITTEN, Origin, Origins, SourceMap, Span


class Exit:
    """A statement that `break`, `continue`, `yield` or `return` leaves or passes through."""

    __slots__ = ()


class Result(NamedTuple):
    """One of several results, and the block in which to go on once their common type is known."""

    block: int
    expression: Expression
    origin: Span
    is_written: bool = True
    """False for the end of a lambda's block."""


class Closure(NamedTuple):
    """Where a lambda is made."""

    frame: Frame
    mark: Mark
    value: int


class Frame:
    """One body being lowered."""

    def __init__(self, context: Context, id_: str, kind: BodyKind, types: Sequence[str], at: Span) -> None:
        self.unit = context.unit
        self.solver = self.unit.solver
        self.context = context
        self.id = id_
        self.kind = kind
        self.declaration = at
        self.builder = Builder(types)
        self.builder.origin = at
        self.has_receiver = False
        self.scope = context.scope
        self.locals: dict[str, Local] = {}
        """Those in scope, in order of declaration. A lambda starts with those around it."""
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
        self.discarded: Span | None = None
        """The call that is the whole body of a lambda with no result."""
        self.unit.frames.append(self)

    @property
    def method(self) -> Frame:
        """The nearest frame that is not a lambda's."""
        frame = self
        while frame.closure is not None:
            frame = frame.closure.frame
        return frame

    # Walking

    def operand(self, node: Node) -> Expression:
        """Lower an expression. If it is a `Poly`, the caller must see that it is settled."""
        unit = self.unit
        walker = unit.walkers.expressions.get(node.type)
        unit.descend()
        expression = self._unread(node) if walker is None else walker(self, node)
        unit.depth -= 1
        return expression

    def _unread(self, node: Node) -> Expression:
        """What the grammar has but Java 25 does not, such as a string template, may do anything."""
        self.at(node, node)
        method = Method(UNKNOWN.name, node.type.replace("_", " "), "()V")
        visible = [self.read(local) for local in list(self.locals.values()) if local.writes]
        call = Call(self.builder.value(UNKNOWN.name), tuple(visible), Dispatch.UNRESOLVED, method)
        return Expression(UNKNOWN, self.builder.emit_throwing(call))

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
        unit = self.unit
        if dimensions is not None:
            return self.scope.resolve(
                read_type(node).with_dimensions(count_dimensions(dimensions)), unit.names
            )
        known = self.context.lineage.written_types if self.scope is self.context.scope else {}
        entry = known.get(spelling := unit.text(node))
        if entry is None:
            read: set[str] = set()
            entry = known[spelling] = (self.scope.resolve(read_type(node), read), tuple(read))
        unit.names.update(entry[1])
        return entry[0]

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
        at = self.unit.start
        start, end = whole.start_byte - at, whole.end_byte - at
        if focus is whole:
            self.builder.origin = (start, end, start, end, flags | self.flags)
        else:
            self.builder.origin = (start, end, focus.start_byte - at, focus.end_byte - at, flags | self.flags)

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
        if source is target or not (isinstance(source, Primitive) or isinstance(target, Primitive)):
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
        self._enter(local)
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
            self._enter(local)

    def _enter(self, local: Local) -> None:
        if local.name in self.locals:  # declared twice, in half-typed code: it outlives its block
            self.leave_unassigned(local)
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
        if self.builder.types[value] not in PRIMITIVE_CODES:
            self._emit_at(name, Mention(NO_VALUE, value, local.name))
        self.probe(name, local.name, value)

    def probe_expression(self, whole: Node, focus: Node, value: int) -> None:
        """When probing, for a field or a call, which goes by its text."""
        if value != NO_VALUE and focus.start_byte <= self.unit.probe <= focus.end_byte:
            self.probe(focus, " ".join(self.unit.text(whole).split()).replace(" .", "."), value)

    def _emit_at(self, node: Node, instruction: Mention | Probe) -> None:
        origin = self.builder.origin
        self.at(node, node)
        self.builder.emit(instruction)
        self.builder.origin = origin

    def _visible_locals(self) -> list[Local]:
        """This body's, then those around each local class that no field or nearer local hides."""
        visible = dict(self.locals)
        classes: list[Context] = []
        context: Context | None = self.context
        while context is not None:
            classes.append(context)
            for name, local in context.locals.items():
                if name != "this" and not any(
                    each.lineage.field(self.unit.table, name, self.unit.names) for each in classes
                ):
                    visible.setdefault(name, local)
            context = context.parent
        return list(visible.values())

    def probe(self, node: Node, name: str, value: int) -> None:
        """Emit the probe, if the cursor is on `node` and `value` is a reference."""
        if (
            not node.start_byte <= self.unit.probe <= node.end_byte
            or self.builder.types[value] in PRIMITIVE_CODES
        ):
            return
        values = {name: value}
        for local in self._visible_locals():
            if local.name != name and local.erased not in PRIMITIVE_CODES and local.writes:
                values[local.name] = self.read(local)
        self._emit_at(node, Probe(NO_VALUE, tuple(values.values()), tuple(values)))

    def finish(self) -> tuple[Body, SourceMap]:
        body, spans = self.builder.finish(self.id, self.kind, self.has_receiver)
        if self.discarded is not None:
            call = (self.discarded[0], self.discarded[1], WRITTEN)
            for index, (start, end, focus_start, focus_end, flags) in enumerate(spans):
                if (start, end, flags) == call:
                    spans[index] = (start, end, focus_start, focus_end, WRITTEN | DISCARDED)
        return body, SourceMap(Origin(*self.declaration), Origins(spans), self.builder.names)
