"""Infers the type arguments of a call, and with them the types of its lambdas (JLS 18.5).

A *poly* expression is one whose type depends on its target: a generic call, a conditional or a function
(a lambda or method reference). It is passed around unfinished until its target is known, and is then
*settled*, together with all the poly expressions inside it.

A function's body is read once. With explicit parameter types that is done at once, and only its results
stay open. With implicit ones it waits on an *agenda* until those types are inferred. Neither kind is ever
tried against several overloads (JLS 15.12.2.2 does not ask for that), so the work is linear in nesting.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from aliascope.frontend.symbols.generics import Bindings, erasure, substitute
from aliascope.frontend.symbols.inference.bounds import Solver
from aliascope.frontend.symbols.inference.types import Descriptor
from aliascope.frontend.symbols.inference.variables import Variable, follow, free_variables, instantiated
from aliascope.frontend.symbols.model import MethodSymbol
from aliascope.frontend.symbols.types import (
    NULL,
    UNKNOWN,
    VOID,
    ArrayType,
    ClassType,
    Primitive,
    Type,
    TypeVariable,
)


class Expression:
    """A typed expression. `value` is the caller's handle for it."""

    __slots__ = ("type", "value")

    def __init__(self, type_: Type, value: int) -> None:
        self.type = type_
        self.value = value


class Poly(Expression):
    """Its `type` is final only once it is settled."""

    __slots__ = ()

    @property
    def has_function(self) -> bool:
        """Whether it is a function or a choice of them, which a cast gives a target."""
        return False

    def constrain(self, solver: Solver, target: Type | None, is_loose: bool, agenda: Agenda | None) -> bool:
        """Add the bounds that make it fit `target`. Without an agenda, this is a trial."""
        raise NotImplementedError

    def complete(self, solver: Solver, target: Type | None) -> None:
        """Called once, when nothing waits any more."""
        raise NotImplementedError


class Agenda:
    """What is left to do for the poly expressions that are settled together."""

    __slots__ = ("open", "waiting")

    def __init__(self) -> None:
        self.waiting: list[tuple[Function, Type]] = []
        self.open: list[tuple[Poly, Type | None]] = []

    def run(self, solver: Solver) -> None:
        while self.waiting:
            function, target = self.waiting.pop(self._next(solver))
            function.bind(solver, target, self)
        for poly, wanted in self.open:
            poly.complete(solver, wanted)

    def _next(self, solver: Solver) -> int:
        """The first function whose inputs no other one can influence (JLS 18.5.2.2)."""
        if len(self.waiting) == 1:
            return 0
        ends = [function.variables(solver, target) for function, target in self.waiting[:_LOOKAHEAD]]
        for index, (inputs, _) in enumerate(ends):
            related = _related(inputs)
            outputs = [variable for other, pair in enumerate(ends) if other != index for variable in pair[1]]
            if not any(variable in related for variable in outputs):
                return index
        return 0


_LOOKAHEAD = 8
"""Keeps the choice cheap in a call with hundreds of lambdas."""


def _related(variables: list[Variable]) -> list[Variable]:
    for variable in variables:  # grows while it is walked
        for bound in variable.lower + variable.upper:
            free_variables(bound, variables)
    return variables


def constrain(
    solver: Solver, argument: Expression, target: Type, is_loose: bool, agenda: Agenda | None
) -> bool:
    if isinstance(argument, Poly):
        return argument.constrain(solver, target, is_loose, agenda)
    return solver.compatible(argument.type, target, is_loose)


def settle(solver: Solver, poly: Poly, target: Type | None) -> None:
    agenda = Agenda()
    poly.constrain(solver, target, True, agenda)
    agenda.run(solver)


class Choice(Poly):
    """A reference conditional or a switch expression."""

    __slots__ = ("branches",)

    def __init__(self, value: int, branches: list[Expression]) -> None:
        super().__init__(UNKNOWN, value)
        self.branches = branches

    @property
    def has_function(self) -> bool:
        return any(isinstance(each, Poly) and each.has_function for each in self.branches)

    def settled(self, type_: Type) -> None:
        raise NotImplementedError

    def constrain(self, solver: Solver, target: Type | None, is_loose: bool, agenda: Agenda | None) -> bool:
        holds = True
        for branch in self.branches:
            if target is not None:
                holds = constrain(solver, branch, target, is_loose, agenda) and holds
            elif isinstance(branch, Poly):
                branch.constrain(solver, None, is_loose, agenda)
        if agenda is not None:
            agenda.open.append((self, target))
        return holds

    def complete(self, solver: Solver, target: Type | None) -> None:
        types = list(dict.fromkeys([solver.boxed(each.type) for each in self.branches if each.type != NULL]))
        if len(types) > 1 and target is not None and not isinstance(target, Primitive):
            self.settled(solver.solve(target))
        else:
            self.settled(solver.lub(types) if types else NULL)


class Function(Poly):
    """A lambda or a method reference."""

    __slots__ = ()

    @property
    def has_function(self) -> bool:
        return True

    def fits(self, descriptor: Descriptor) -> bool:
        """Whether it can take the descriptor's number of parameters (JLS 15.12.2.1)."""
        raise NotImplementedError

    def suits(self, result: Type) -> bool:
        """Whether its shape allows a result, or the lack of one."""
        raise NotImplementedError

    def constrain_parameters(self, solver: Solver, descriptor: Descriptor) -> bool:
        """Add what its own parameter types say of the descriptor's."""
        raise NotImplementedError

    def known_results(self) -> Sequence[Expression] | None:
        """Its results, if they do not depend on the target."""
        raise NotImplementedError

    @property
    def needs_parameters(self) -> bool:
        raise NotImplementedError

    def read_body(self, parameters: Sequence[Type] | None) -> Sequence[Expression]:
        """Called once if it `needs_parameters`, with None if they cannot be found. Gives its results."""
        raise NotImplementedError

    def finish(self, interface: Type, result: Type) -> None:
        """Called once, when its results are settled."""
        raise NotImplementedError

    def constrain(self, solver: Solver, target: Type | None, is_loose: bool, agenda: Agenda | None) -> bool:
        target = follow(target or UNKNOWN)
        if agenda is not None:
            agenda.waiting.append((self, target))
        if isinstance(target, Variable):
            return True
        descriptor = solver.descriptor(target)
        if descriptor is None:
            is_possible = not solver.is_known(target)
            solver.has_doubt |= is_possible
            return is_possible
        if not self.fits(descriptor) or not self.constrain_parameters(solver, descriptor):
            return False
        if agenda is None and not self.suits(descriptor.result):
            return False
        results = self.known_results()
        if results is None or descriptor.result == VOID or (agenda is not None and not self.needs_parameters):
            return True
        return all(_returns(solver, result, descriptor.result, None) for result in results)

    def variables(self, solver: Solver, target: Type) -> tuple[list[Variable], list[Variable]]:
        """Its input and output variables."""
        descriptor = solver.descriptor(follow(target))
        if descriptor is None:
            return free_variables(target), []
        inputs: list[Variable] = []
        for parameter in descriptor.parameters if self.needs_parameters else ():
            free_variables(parameter, inputs)
        return inputs, free_variables(descriptor.result)

    def bind(self, solver: Solver, target: Type, agenda: Agenda) -> None:
        if isinstance(follow(target), Variable):
            target = solver.solve(target)
        descriptor = solver.descriptor(follow(target))
        if descriptor is not None and not self.fits(descriptor):
            solver.subtype(UNKNOWN, target)
            descriptor = None
        if self.needs_parameters:
            results = self.read_body(descriptor and [solver.solve(each) for each in descriptor.parameters])
        else:
            results = self.known_results() or ()
        for result in results:
            if descriptor is not None and descriptor.result != VOID:
                _returns(solver, result, descriptor.result, agenda)
            elif isinstance(result, Poly):
                result.constrain(solver, None if descriptor else UNKNOWN, True, agenda)
        agenda.open.append((self, target))

    def complete(self, solver: Solver, target: Type | None) -> None:
        self.type = solver.solve(target or UNKNOWN)
        descriptor = solver.descriptor(self.type)
        if descriptor is None:
            self.finish(UNKNOWN if solver.is_known(self.type) else self.type, UNKNOWN)
        else:
            self.finish(descriptor.interface, descriptor.result)


def _returns(solver: Solver, result: Expression, target: Type, agenda: Agenda | None) -> bool:
    if isinstance(result, SmallLiteral) and solver.unboxed(target) in _NARROW:
        return True
    return constrain(solver, result, target, True, agenda)


class SmallLiteral(Expression):
    """An `int` literal, which an assignment may narrow."""

    __slots__ = ()


_NARROW = (Primitive("byte"), Primitive("short"), Primitive("char"))


class Candidate(NamedTuple):
    """A method as a member of some type."""

    method: MethodSymbol
    bindings: Bindings | None
    """The arguments of its class. None if the type is raw, which erases the method's."""
    diamond: ClassType | None = None
    """For a constructor after `<>`, its class with its own type parameters as arguments."""

    def type_parameters(self) -> tuple[TypeVariable, ...]:
        if self.diamond is None:
            return () if self.bindings is None else self.method.type_parameters
        own = [each for each in self.diamond.arguments if isinstance(each, TypeVariable)]
        return (*own, *self.method.type_parameters)


class Signature:
    """A candidate with the written type arguments, or fresh variables, in place of its type parameters."""

    __slots__ = ("_bindings", "candidate", "variables")

    def __init__(self, solver: Solver, candidate: Candidate, type_arguments: Sequence[Type] = ()) -> None:
        self.candidate = candidate
        self.variables: list[Variable] = []
        self._bindings = candidate.bindings
        if not (candidate.method.type_parameters or candidate.diamond):
            return
        parameters = candidate.type_parameters()
        if not parameters:
            return
        bindings = self._bindings = dict(candidate.bindings or {})
        if len(type_arguments) == len(parameters):
            bindings.update(zip(parameters, type_arguments, strict=True))
            return
        self.variables = [Variable(parameter.name) for parameter in parameters]
        bindings.update(zip(parameters, self.variables, strict=True))
        for parameter, variable in zip(parameters, self.variables, strict=True):
            variable.is_thrown = parameter in candidate.method.throws
            for bound in parameter.bounds:
                solver.subtype(variable, substitute(bound, bindings))

    def of(self, declared: Type) -> Type:
        """A type from the method's declaration, as it is in this call."""
        return erasure(declared) if self._bindings is None else substitute(declared, self._bindings)

    def parameters(self, count: int, is_spread: bool) -> list[Type]:
        """The type that each of `count` arguments is passed as."""
        declared, bindings = self.candidate.method.parameters, self._bindings
        types = (
            list(declared) if bindings is not None and not bindings else [self.of(each) for each in declared]
        )
        return spread(types, count, True) if is_spread else types


def spread(parameters: list[Type], count: int, is_spread: bool) -> list[Type]:
    if is_spread and isinstance(last := parameters[-1], ArrayType):
        return (parameters[:-1] + [last.element] * count)[:count]
    return parameters


class Invocation(Poly):
    """A call of a generic method whose result mentions its type parameters."""

    __slots__ = ("_agenda", "listener", "signature")

    def __init__(self, signature: Signature, result: Type, agenda: Agenda) -> None:
        super().__init__(result, -1)
        self.signature = signature
        self.listener: Callable[[Invocation], None] | None = None
        self._agenda = agenda

    def constrain(self, solver: Solver, target: Type | None, is_loose: bool, agenda: Agenda | None) -> bool:
        if agenda is not None:
            agenda.waiting += self._agenda.waiting
            agenda.open += self._agenda.open
            agenda.open.append((self, target))
        if target is None or target == UNKNOWN:
            return True
        return (is_loose or not isinstance(target, Primitive)) and solver.compatible(self.type, target, True)

    def complete(self, solver: Solver, target: Type | None) -> None:
        self.type = solver.solve(self.type)
        if self.listener is not None:
            self.listener(self)
            self.listener = None


def infer(
    solver: Solver, signature: Signature, arguments: Sequence[Expression], parameters: list[Type]
) -> Expression:
    """The result of a call: an `Invocation` if it depends on the target. Else the arguments are settled."""
    candidate = signature.candidate
    declared = candidate.diamond or candidate.method.result
    if not signature.variables:
        for index, argument in enumerate(arguments):
            if isinstance(argument, Poly):
                settle(solver, argument, parameters[index])
        return Expression(signature.of(declared), -1)
    agenda = Agenda()
    is_unchecked = False
    for argument, parameter in zip(arguments, parameters, strict=True):
        if isinstance(argument, Poly) and not free_variables(parameter):
            settle(solver, argument, instantiated(parameter))
        else:
            solver.is_unchecked = False
            constrain(solver, argument, parameter, True, agenda)
            is_unchecked |= solver.is_unchecked and not isinstance(argument, Function)
    result = signature.of(declared)
    if not is_unchecked and free_variables(result):
        return Invocation(signature, result, agenda)
    agenda.run(solver)
    return Expression(erasure(solver.solve(result)) if is_unchecked else solver.solve(result), -1)


def narrow(solver: Solver, subject: Type, pattern: Type) -> Type:
    """The type arguments of a record pattern that has none written (JLS 18.5.5)."""
    if not isinstance(pattern, ClassType) or not solver.is_raw(pattern):
        return pattern
    known, parameters = solver.capture(solver.upper(subject)), solver.lineage(pattern.name).variables
    inferred = ClassType(pattern.name, tuple([Variable(each.name) for each in parameters]))
    for variable, parameter in zip(inferred.arguments, parameters, strict=True):
        for bound in parameter.bounds:
            solver.subtype(variable, erasure(bound))
    solver.subtype(inferred, known)
    return solver.solve(inferred)
