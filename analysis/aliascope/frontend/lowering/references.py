"""Method references (JLS 15.13). Each gets the body of the lambda that it stands for."""

from __future__ import annotations

from collections.abc import Sequence

from tree_sitter import Node

from aliascope.frontend.lowering import names
from aliascope.frontend.lowering.calls import call_through, qualifier
from aliascope.frontend.lowering.creation import instantiate, new_array
from aliascope.frontend.lowering.frame import Frame, Result
from aliascope.frontend.lowering.functions import WrittenFunction
from aliascope.frontend.lowering.invocations import Arguments, call_chosen, call_on, call_unresolved
from aliascope.frontend.lowering.names import Static, Super
from aliascope.frontend.lowering.nodes import parts, tokens
from aliascope.frontend.lowering.unit import Local
from aliascope.frontend.symbols.inference.bounds import Solver
from aliascope.frontend.symbols.inference.calls import Candidate, Expression, Signature
from aliascope.frontend.symbols.inference.members import ANY_COUNT, find_constructors, find_methods
from aliascope.frontend.symbols.inference.types import Descriptor
from aliascope.frontend.symbols.model import STATIC, VARARGS
from aliascope.frontend.symbols.overloads import choose, takes
from aliascope.frontend.symbols.types import INT, UNKNOWN, ArrayType, ClassType, Primitive, Type, erased_name
from aliascope.ir.body import BodyKind
from aliascope.ir.source_map import WRITTEN, implied


class MethodReference(WrittenFunction):
    __slots__ = (
        "_call_origin",
        "_candidates",
        "_exact",
        "_name",
        "_qualifier",
        "_receiver",
        "_type",
        "_type_arguments",
    )

    def __init__(self, frame: Frame, node: Node) -> None:
        children = tokens(node)
        found = qualifier(frame, children[0])
        self._qualifier = names.as_expression(frame, found) if isinstance(found, names.Package) else found
        self._name = frame.unit.text(children[-1])
        self._type_arguments = [frame.type(each) for each in parts(children[2])] if len(children) > 3 else []
        self._call_origin = frame.unit.origin(node, children[-1], WRITTEN)
        self._receiver: Local | None = None
        if isinstance(self._qualifier, Static):
            self._type = self._qualifier.type
        else:
            bound = names.as_expression(frame, self._qualifier)
            self._type = bound.type
            self._receiver = _hold(frame, children[0], bound)
        super().__init__(frame, node, children[1])
        solver, site = frame.solver, frame.context.name
        if self._name == "new":
            self._candidates = find_constructors(solver, site, self._type, ANY_COUNT, False)
        else:
            is_super = isinstance(self._qualifier, Super)
            self._candidates = find_methods(solver, site, self._type, self._name, ANY_COUNT, is_super)
        self._exact = self._exact_signature(solver)

    def _exact_signature(self, solver: Solver) -> tuple[list[Type], Type] | None:
        """The parameters and the result, if they do not depend on the target."""
        if self._name == "new" and isinstance(self._type, ArrayType):
            return [INT], self._type
        if len(self._candidates) != 1:
            return None
        candidate = self._candidates[0]
        method = candidate.method
        if method.flags & VARARGS or len(method.type_parameters) > len(self._type_arguments):
            return None
        is_unbound = self._receiver is None and not method.flags & STATIC
        if is_unbound and solver.is_raw(self._type):
            return None
        signature = Signature(solver, candidate, self._type_arguments)
        parameters = signature.parameters(len(method.parameters), False)
        if self._name == "new":
            return parameters, self._type
        return [self._type, *parameters] if is_unbound else parameters, signature.of(method.result)

    @property
    def needs_parameters(self) -> bool:
        return True

    def fits(self, descriptor: Descriptor) -> bool:
        count = len(descriptor.parameters)
        if self._exact is not None:
            return count == len(self._exact[0])
        return not self._candidates or any(self._takes(each, count) for each in self._candidates)

    def _takes(self, candidate: Candidate, count: int) -> bool:
        if self._name == "new" or self._receiver is not None or candidate.method.flags & STATIC:
            return takes(candidate, count)
        return count > 0 and takes(candidate, count - 1)

    def suits(self, result: Type) -> bool:
        return True

    def constrain_parameters(self, solver: Solver, descriptor: Descriptor) -> bool:
        wanted = self._exact[0] if self._exact else []
        return all(
            solver.compatible(*pair, True) for pair in zip(descriptor.parameters, wanted, strict=False)
        )

    def known_results(self) -> Sequence[Expression] | None:
        return None if self._exact is None else [Expression(self._exact[1], -1)]

    def read_body(self, parameters: Sequence[Type] | None) -> Sequence[Expression]:
        if parameters is None and self._exact is not None:
            parameters = self._exact[0]
        body = self.open_body(BodyKind.GENERATED, parameters or ())
        body.builder.origin = body.discarded = self._call_origin
        values = [Expression(type_, value) for value, type_ in enumerate(parameters or (), 1)]
        if parameters is None:
            bound = [body.read(self._receiver)] if self._receiver else []
            result = call_unresolved(body, self._name, bound, Arguments())
        else:
            result = self._call(body, Arguments(values, self._type_arguments))
        body.results.append(Result(body.builder.suspend(), result, implied(self._call_origin)))
        return [result]

    def _call(self, body: Frame, arguments: Arguments) -> Expression:
        type_ = self._type
        if self._receiver is not None:
            receiver = Expression(type_, body.read(self._receiver))
            found = Super(receiver) if isinstance(self._qualifier, Super) else receiver
            return call_through(body, found, self._name, arguments)
        if self._name != "new":
            return self._call_through_type(body, arguments)
        if isinstance(type_, ArrayType):
            return Expression(type_, new_array(body, erased_name(type_), 1))
        return instantiate(body, type_, arguments, body.solver.is_raw(type_))

    def _call_through_type(self, body: Frame, arguments: Arguments) -> Expression:
        """A static method of all the parameters, or else a method of the first (JLS 15.13.1)."""
        solver, values = body.solver, arguments.values
        static = [each for each in self._candidates if each.method.flags & STATIC]
        if chosen := choose(solver, static, values, arguments.types):
            return call_chosen(body, chosen, None, arguments)
        if not values or self._type == UNKNOWN:
            return call_unresolved(body, self._name, [], arguments)
        first, type_ = values[0], self._type
        if isinstance(first.type, Primitive):
            first = Expression(solver.boxed(first.type), body.convert(first, solver.boxed(first.type)))
        if isinstance(type_, ClassType) and solver.is_raw(type_):
            unknown = ClassType(type_.name, (UNKNOWN,) * len(solver.lineage(type_.name).variables))
            type_ = solver.supertype(solver.capture(first.type), type_.name) or unknown
        return call_on(
            body, Expression(type_, first.value), self._name, Arguments(values[1:], arguments.types)
        )


def _hold(frame: Frame, node: Node, receiver: Expression) -> Local:
    """A variable for the body to capture, with the name of the one that is written, if any."""
    name = frame.unit.text(node) if node.type in ("identifier", "this") else "receiver"
    local = Local(frame, name, receiver.type, node.start_byte)
    frame.builder.write(local.variable, frame.convert(receiver, receiver.type))
    local.writes = 1
    return local
