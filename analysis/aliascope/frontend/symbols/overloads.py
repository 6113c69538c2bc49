"""Chooses among the overloads of a method or constructor (JLS 15.12.2).

The three phases allow, in turn, subtyping alone, boxing, and variable arity. Of the candidates that apply in
the first phase where any does, the most specific is chosen. If it applies only for all that is known of some
unknown type, and another may apply too, nothing is chosen: a target is never guessed.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, NamedTuple

from aliascope.frontend.symbols.generics import erasure, substitute
from aliascope.frontend.symbols.inference.bounds import Solver
from aliascope.frontend.symbols.inference.calls import (
    Candidate,
    Choice,
    Expression,
    Function,
    Poly,
    Signature,
    constrain,
    spread,
)
from aliascope.frontend.symbols.model import ABSTRACT, VARARGS
from aliascope.frontend.symbols.types import VOID, Primitive, Type, erased_name

_PHASES: Final = ((False, False), (True, False), (True, True))
"""Whether each is loose, and whether it spreads the last parameter."""


class Chosen(NamedTuple):
    candidate: Candidate
    is_spread: bool
    """Whether the last arguments are to be packed in an array."""


def takes(candidate: Candidate, count: int) -> bool:
    """Whether its arity allows `count` arguments."""
    declared = len(candidate.method.parameters)
    return count == declared or (bool(candidate.method.flags & VARARGS) and count >= declared - 1)


def choose(
    solver: Solver,
    candidates: Sequence[Candidate],
    arguments: Sequence[Expression],
    type_arguments: Sequence[Type] = (),
) -> Chosen | None:
    """None if no candidate applies, or if it cannot be told which one is meant."""
    count = len(arguments)
    if exact := _exact(candidates, arguments):
        return Chosen(exact, False)
    for is_loose, is_spread in _PHASES:
        applicable: list[Candidate] = []
        doubted: list[Candidate] = []
        for candidate in candidates:
            if takes(candidate, count) and (
                candidate.method.flags & VARARGS if is_spread else len(candidate.method.parameters) == count
            ):
                solver.has_doubt = False
                if _applies(
                    solver, Signature(solver, candidate, type_arguments), arguments, is_loose, is_spread
                ):
                    applicable.append(candidate)
                    if solver.has_doubt:
                        doubted.append(candidate)
        if not applicable:
            continue
        best = _most_specific(solver, applicable, arguments, is_spread)
        if best is None or any(each is best for each in doubted):
            best = _despite_doubt(solver, candidates, applicable, arguments) if doubted else None
        return None if best is None else Chosen(best, is_spread)
    return None


def _exact(candidates: Sequence[Candidate], arguments: Sequence[Expression]) -> Candidate | None:
    """One whose parameters are the arguments' very types. No other can be more specific."""
    types = tuple([each.type for each in arguments if not isinstance(each, Poly)])
    if len(types) == len(arguments):
        for candidate in candidates:
            method, bindings, _ = candidate
            if method.parameters == types and bindings == {} and not method.type_parameters:
                return candidate
    return None


def _applies(
    solver: Solver, signature: Signature, arguments: Sequence[Expression], is_loose: bool, is_spread: bool
) -> bool:
    begun = solver.begin_trial()
    holds = True
    for argument, parameter in zip(arguments, signature.parameters(len(arguments), is_spread), strict=True):
        if not constrain(solver, argument, parameter, is_loose, None):
            holds = False
            break
    solver.end_trial(begun)
    return holds


def _despite_doubt(
    solver: Solver,
    candidates: Sequence[Candidate],
    applicable: list[Candidate],
    arguments: Sequence[Expression],
) -> Candidate | None:
    """The only candidate that may apply in any phase, or one that has the arguments' very types."""
    types = [erased_name(each.type) for each in arguments if not isinstance(each, Poly)]
    for candidate in applicable:
        if "?" not in types and [erased_name(each) for each in candidate.method.parameters] == types:
            return candidate
    for other in candidates:
        if other is not applicable[0] and takes(other, len(arguments)):
            spreads = [False] if len(other.method.parameters) == len(arguments) else []
            spreads += [True] if other.method.flags & VARARGS else []
            if any(_applies(solver, Signature(solver, other), arguments, True, each) for each in spreads):
                return None
    return applicable[0]


def _most_specific(
    solver: Solver, applicable: list[Candidate], arguments: Sequence[Expression], is_spread: bool
) -> Candidate | None:
    """JLS 15.12.2.5."""
    if len(applicable) == 1:
        return applicable[0]
    best = [
        first
        for first in applicable
        if all(
            first is second or _is_as_specific(solver, first, second, arguments, is_spread)
            for second in applicable
        )
    ]
    if not best:
        return None
    chosen = next((each for each in best if not each.method.flags & ABSTRACT), None)
    if chosen is None:  # abstract methods of one signature: the one with the narrowest result
        chosen = best[0]
        for other in best[1:]:
            narrow, wide = erasure(other.method.result), erasure(chosen.method.result)
            if narrow != wide and solver.subtype(narrow, wide):
                chosen = other
    return chosen


def _is_as_specific(
    solver: Solver, first: Candidate, second: Candidate, arguments: Sequence[Expression], is_spread: bool
) -> bool:
    count = max(len(arguments), len(first.method.parameters), len(second.method.parameters))
    bindings = first.bindings
    own = [
        erasure(each) if bindings is None else substitute(each, bindings) for each in first.method.parameters
    ]
    begun = solver.begin_trial()
    others = Signature(solver, second).parameters(count, is_spread)
    holds = True
    for index, (narrow, wide) in enumerate(zip(spread(own, count, is_spread), others, strict=True)):
        solver.has_doubt = False
        argument = arguments[index] if index < len(arguments) else None
        if not _is_more_specific_for(solver, argument, narrow, wide) or (solver.has_doubt and narrow != wide):
            holds = False
            break
    solver.end_trial(begun)
    return holds


def _is_more_specific_for(solver: Solver, argument: Expression | None, narrow: Type, wide: Type) -> bool:
    while isinstance(argument, Choice):
        argument = argument.branches[0]
    results = argument.known_results() if isinstance(argument, Function) else None
    if results is not None:
        first, second = solver.descriptor(narrow), solver.descriptor(wide)
        if first and second and not solver.are_related(first.interface.name, second.interface.name):
            return all(
                solver.same(*pair) for pair in zip(first.parameters, second.parameters, strict=False)
            ) and _is_better_result(solver, results, first.result, second.result)
    solver.is_unchecked = False
    return solver.subtype(narrow, wide) and not solver.is_unchecked


def _is_better_result(solver: Solver, results: Sequence[Expression], narrow: Type, wide: Type) -> bool:
    if wide == VOID or narrow == VOID:
        return wide == VOID
    if isinstance(narrow, Primitive) == isinstance(wide, Primitive):
        return solver.subtype(narrow, wide)
    are_primitive = [
        not isinstance(each, Poly) and solver.unboxed(each.type) == each.type for each in results
    ]
    return bool(results) and all(each == isinstance(narrow, Primitive) for each in are_primitive)
