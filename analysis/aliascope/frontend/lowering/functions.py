"""Lambdas (JLS 15.27), and what they share with method references.

The closure is allocated where it is written. Its body may be read much later, once inference has found its
parameter types, so the locals in scope and the point after the allocation are kept until then.
"""

from __future__ import annotations

from collections.abc import Sequence

from tree_sitter import Node

from aliascope.frontend.lowering.exits import return_from_method
from aliascope.frontend.lowering.frame import Closure, Frame, Result
from aliascope.frontend.lowering.nodes import child, parts, tokens, unparenthesized
from aliascope.frontend.lowering.shapes import BodyShape, body_shape
from aliascope.frontend.lowering.variables import declare_parameters, declared_type, parameter_names
from aliascope.frontend.symbols.inference.bounds import Solver
from aliascope.frontend.symbols.inference.calls import Expression, Function
from aliascope.frontend.symbols.inference.types import Descriptor
from aliascope.frontend.symbols.types import UNKNOWN, VOID, ArrayType, Primitive, Type, erased_name
from aliascope.ir.body import BodyKind
from aliascope.ir.instructions import NO_VALUE, New
from aliascope.ir.source_map import WRITTEN


class WrittenFunction(Function):
    __slots__ = ("_allocation", "_closure", "_locals", "_origin", "_scope", "body")

    def __init__(self, frame: Frame, node: Node, arrow: Node) -> None:
        builder = frame.builder
        self._origin = builder.origin = frame.unit.origin(node, arrow, frame.flags)
        id_ = frame.unit.lambda_id(frame.method.id, arrow)
        self._allocation = New(builder.value(UNKNOWN.name), UNKNOWN.name, id_)
        super().__init__(UNKNOWN, builder.emit(self._allocation))
        self._closure = Closure(frame, builder.mark(), self.value)
        self._locals = frame.locals.copy()
        self._scope = frame.scope
        self.body: Frame | None = None

    def open_body(self, kind: BodyKind, parameters: Sequence[Type]) -> Frame:
        parent = self._closure.frame
        types = [UNKNOWN.name, *[erased_name(each) for each in parameters]]
        body = self.body = Frame(parent.context, self._allocation.closure, kind, types, self._origin)
        body.has_receiver = True
        body.closure, body.locals, body.scope = self._closure, self._locals, self._scope
        return body

    def results(self) -> list[Expression]:
        results = self.body.results if self.body else []
        return [result.expression for result in results if result.is_written]

    def finish(self, interface: Type, result: Type) -> None:
        body, name = self.body, erased_name(interface)
        assert body is not None
        builder = body.builder
        self._allocation.type = self._closure.frame.builder.types[self.value] = builder.types[0] = name
        body.unit.interfaces[body.id] = name
        for block, expression, origin, _ in body.results:
            builder.enter(block)
            builder.origin = origin
            body.result_type = VOID if result == UNKNOWN and expression.value == NO_VALUE else result
            return_from_method(
                body, NO_VALUE if body.result_type == VOID else body.convert(expression, result)
            )
        if result != VOID:
            body.discarded = None


class Lambda(WrittenFunction):
    __slots__ = ("_code", "_declared", "_names", "_shape")

    def __init__(self, frame: Frame, node: Node) -> None:
        parameters, arrow, self._code = tokens(node)
        super().__init__(frame, node, arrow)
        self._names = parameter_names(parameters)
        self._shape: BodyShape | None = None
        self._declared = _declared_parameters(frame, parameters) if self._names else []
        if self._declared is not None:
            self.read_body(self._declared)

    @property
    def needs_parameters(self) -> bool:
        return self._declared is None

    def fits(self, descriptor: Descriptor) -> bool:
        return len(descriptor.parameters) == len(self._names)

    def suits(self, result: Type) -> bool:
        if self._shape is None:
            self._shape = body_shape(self._code)
        return self._shape.may_be_void if result == VOID else self._shape.may_have_value

    def constrain_parameters(self, solver: Solver, descriptor: Descriptor) -> bool:
        relate = solver.subtype if descriptor.had_wildcards else solver.same
        return all(
            given == declared if isinstance(declared, Primitive) else relate(given, declared)
            for given, declared in zip(descriptor.parameters, self._declared or (), strict=False)
        )

    def known_results(self) -> Sequence[Expression] | None:
        return None if self._declared is None else self.results()

    def read_body(self, parameters: Sequence[Type] | None) -> Sequence[Expression]:
        types = [UNKNOWN] * len(self._names) if parameters is None else parameters
        body, code = self.open_body(BodyKind.LAMBDA, types), self._code
        declare_parameters(body, self._names, types, 1)
        if code.type == "block":
            body.statement(code)
            if body.builder.is_live:
                end = body.unit.origin(code, code.children[-1])
                body.results.append(Result(body.builder.suspend(), Expression(VOID, NO_VALUE), end, False))
        else:
            expression, origin = body.operand(code), body.unit.origin(code, code)
            body.results.append(Result(body.builder.suspend(), expression, origin))
            code = unparenthesized(code)
            body.discarded = body.unit.origin(code, code, WRITTEN)
        return self.results()


def _declared_parameters(frame: Frame, parameters: Node) -> list[Type] | None:
    """None if the types are left out or are `var`."""
    if parameters.type != "formal_parameters":
        return None
    types: list[Type] = []
    for parameter in parts(parameters):
        if parameter.type == "spread_parameter":
            written = [part for part in parts(parameter) if part.type != "modifiers"]
            types.append(ArrayType(frame.type(written[0])))
        elif parameter.type == "formal_parameter":
            type_ = declared_type(
                frame, child(parameter, "type"), parameter.child_by_field_name("dimensions")
            )
            if type_ is None:
                return None
            types.append(type_)
    return types
