"""Decides which of the ways out of a method leave an obligation unmet, such as an open file."""

from __future__ import annotations

from aliascope.analyses.typestate.actions import THIS, product_of
from aliascope.analyses.typestate.conditions import FALSE
from aliascope.analyses.typestate.facts import THROW, UNGUARDED, Outcome, Point, Result, Violation
from aliascope.analyses.typestate.flow import ANOTHER_ROUND
from aliascope.analyses.typestate.frame import Frame
from aliascope.analyses.typestate.open_questions import touched_by
from aliascope.analyses.typestate.places import Place, is_captured
from aliascope.analyses.typestate.protocol import INITIAL, Error, Protocol
from aliascope.ir.body import Body
from aliascope.ir.instructions import NO_VALUE, Return


def unmet_obligations(
    frame: Frame, protocol: Protocol, result: Result, released: set[Point]
) -> list[Violation]:
    """`released` has the marks of the obligations that some path has met."""
    body = frame.body
    outcomes = [each for each in result.outcomes if each.fact.mark and each.fact.guard == UNGUARDED]
    met = released | {each.fact.mark[0] for each in outcomes if _is_taken_on(each, protocol, body)}
    violations: list[Violation] = []
    for error in [each for each in protocol.errors if not each.events]:
        for outcome in sorted(outcomes, key=lambda each: bool(each.thrown)):
            fact, is_always = outcome.fact, outcome.fact.mark[0] not in met
            if fact.state not in error.states or _is_taken_on(outcome, protocol, body):
                continue
            if error.spares_throws and outcome.thrown not in ("", ANOTHER_ROUND):
                continue
            if error.usual_state != INITIAL and not _is_early(outcome, error, outcomes):
                continue
            if error.needs_release and (
                not (is_always or _is_released_elsewhere(outcome, error, outcomes))
                or _is_released_unseen(outcome, protocol, frame, is_always)
            ):
                continue
            violations.append(
                Violation(protocol, error, fact.mark, outcome.trail, outcome.trace, outcome, is_always)
            )
    return violations


def _is_taken_on(outcome: Outcome, protocol: Protocol, body: Body) -> bool:
    """Whether an object that outlives the call now holds it. That of a constructor which throws does not."""
    names, product = outcome.fact.names[outcome.fact.subject], product_of(body)
    if not protocol.closer:
        return product in names
    made = body.instructions[outcome.fact.mark[0].instruction]
    is_blank = len(outcome.fact.mark) == 1 and made.uses() == (0,)  # a plain `super()` has opened nothing yet
    is_lost = product == THIS and bool(outcome.thrown) and not is_blank
    kept = [name for name in names if (name == product or name.path) and not is_captured(name)]
    return any(not (is_lost and name.root == 0) for name in kept)


def _returns_like(outcome: Outcome, outcomes: list[Outcome]) -> list[Outcome]:
    """The ways in which the method returns after it has taken on the same obligation."""
    return [each for each in outcomes if each.fact.mark[0] == outcome.fact.mark[0] and not each.thrown]


def _is_early(outcome: Outcome, error: Error, outcomes: list[Outcome]) -> bool:
    """Whether the method's last `return` is reached only in the usual state, and this is another way out."""
    returns = _returns_like(outcome, outcomes)
    ends = [(end.index, each) for each in returns for end in each.trace.sources]
    latest = max([index for index, _ in ends], default=-1)
    last = [each for index, each in ends if index == latest]
    return (
        outcome.thrown != ANOTHER_ROUND
        and any(
            each.fact.state == error.usual_state and THROW not in [step.event for step in each.trail]
            for each in last
        )
        and all(each.fact.state not in error.states for each in last)
    )


def _is_released_elsewhere(outcome: Outcome, error: Error, outcomes: list[Outcome]) -> bool:
    returns = _returns_like(outcome, outcomes)
    released = [each.result for each in returns if each.fact.state not in error.states]
    if not outcome.thrown and outcome.result[0] > 0 and all(result == FALSE for result in released):
        return False  # the result tells the caller that it now holds the object
    return bool(released)


def _is_released_unseen(outcome: Outcome, protocol: Protocol, frame: Frame, is_always: bool) -> bool:
    """Whether the result releases such an object, as a guard does, or the method does by another name."""
    body, program = frame.body, frame.program
    names = outcome.fact.names[outcome.fact.subject]
    if is_always and any(
        (mask & protocol.releases and place.root >= body.parameter_count)  # such as `locks.get(key)`
        or (mask & protocol.escape.bit and place.path and place in names)
        for place, mask in frame.reach.events.items()
    ):
        return True
    for value in body.instructions[outcome.fact.mark[0].instruction].uses()[:1]:
        taken = frame.names.path_of(Place(value))
        is_local = taken.root >= body.parameter_count and not taken.path
        if is_local and frame.reach.events.get(taken, 0) & protocol.escape.bit:
            return True  # it is handed on as it is, such as in a list of all that were locked
    last = body.instructions[outcome.instruction]
    if outcome.thrown or not isinstance(last, Return) or last.value == NO_VALUE:
        return False
    result = frame.names.first(last.value)
    symbol = program.class_symbol(body.types[result]) if program.is_source(body.types[result]) else None
    methods = [each.id for overloads in symbol.methods.values() for each in overloads] if symbol else []
    closure = frame.actions.function(result)
    methods = [closure] if closure else methods
    protocols = frame.actions.protocols
    return any(touched_by(each, protocol.releases, protocols, program) for each in methods)
