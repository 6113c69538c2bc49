"""What each method does, as `summarize`, hovers, lenses and inlay hints show it."""

from __future__ import annotations

from pathlib import Path
from typing import Final

from aliascope.analyses.heap.analysis import HEAP, signature_of
from aliascope.analyses.heap.escape import Exit
from aliascope.analyses.heap.facts import HeapFacts
from aliascope.analyses.heap.purity import Purity, changeable_parameters, purity_of, visible_effects
from aliascope.analyses.signatures.joining import without_doubts
from aliascope.analyses.signatures.notation import notation
from aliascope.analyses.signatures.words import in_words
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import Call, Dispatch, Route
from aliascope.ir.method_ids import MethodId
from aliascope.ir.source_map import WRITTEN, SourceMap
from aliascope.rules.escape import written_allocations
from aliascope.rules.messages.heap import method_name, write_paths
from aliascope.rules.messages.verdicts import effect_names, unseen_steps, verdict_phrase, verdict_steps
from aliascope.rules.rule import DECLARATION, Site
from aliascope.workspace.context import RuleContext
from aliascope.workspace.results import (
    AllocationReport,
    CallReport,
    Location,
    MethodReport,
    ParameterReport,
    Verdict,
)

_PARAMETER_CLASSES: Final = {
    Route.CAPTURED: "borrowed",
    Route.RETURNED: "returned",
    Route.THROWN: "returned",
    Route.STORED: "stored",
}


def written_calls(body: Body, source_map: SourceMap) -> dict[int, Call]:
    """By instruction, and once each, although a `finally` block's have several copies."""
    found: dict[tuple[int, int], tuple[int, Call]] = {}
    for index in source_map.origins.flagged(WRITTEN):
        if isinstance(call := body.instructions[index], Call):
            origin = source_map.origins[index]
            found.setdefault((origin.focus_start, origin.end), (index, call))
    return dict([found[place] for place in sorted(found)])


def verdict(body: Body, context: RuleContext) -> Verdict:
    facts = visible_effects(body, context.program)
    witness = context.notes(verdict_steps(body, facts, context))
    return Verdict(
        _locate(context, Site(body.id, DECLARATION)),
        purity_of(facts).value,
        verdict_phrase(body, facts, context),
        witness[-1].location if witness else None,
    )


def method_reports(
    context: RuleContext, path: Path, find_captures: bool, name: str | None
) -> list[MethodReport]:
    """Of a file's bodies, or of those that have this name."""

    def describe(body: Body) -> list[MethodReport]:
        return [method_report(body, context, find_captures)] if name is None or _is_named(body, name) else []

    return sorted(context.describe_bodies(path, describe), key=lambda report: (report.location, report.id))


def _is_named(body: Body, name: str) -> bool:
    """By its id, or by any dotted ending of its name. A lambda goes by its id alone."""
    parts = MethodId.parse(body.id)
    qualified = f"{parts.owner}.{parts.name}"
    spellings = (qualified, qualified.replace("$", "."), method_name(body.id))
    is_spelled = any(f".{spelling}".endswith(f".{name}") for spelling in spellings)
    return name == body.id or (is_spelled and body.kind is not BodyKind.LAMBDA)


def method_report(body: Body, context: RuleContext, find_captures: bool) -> MethodReport:
    facts, source_map = visible_effects(body, context.program), context.source_map(body.id)
    assert source_map is not None
    signature = signature_of(body.id, context.program.summary(HEAP, body.id), context.program)
    if purity_of(facts) in (Purity.PURE, Purity.CONDITIONAL):
        signature = without_doubts(signature)
    names = [source_map.names.get(number, "") for number in range(body.parameter_count)]
    return MethodReport(
        id=body.id,
        kind=body.kind.value,
        name=method_name(body.id),
        location=_locate(context, Site(body.id, DECLARATION)),
        purity=purity_of(facts).value,
        writes=write_paths(body, facts, context) if facts else (),
        description=verdict_phrase(body, facts, context),
        witness=context.notes(verdict_steps(body, facts, context)),
        effects=effect_names(facts),
        unseen=context.notes(unseen_steps(body, facts, context)),
        signature=notation(signature),
        signature_in_words=in_words(signature, names),
        parameters=_parameters(body, source_map, context, purity_of(facts) is Purity.PURE),
        allocations=allocations(body, context, find_captures),
        calls=tuple(
            [
                CallReport(
                    _locate(context, Site(body.id, index)),
                    None if call.dispatch is Dispatch.UNRESOLVED else call.method.id,
                )
                for index, call in written_calls(body, source_map).items()
            ]
        ),
    )


def allocations(body: Body, context: RuleContext, find_captures: bool) -> tuple[AllocationReport, ...]:
    source_map = context.source_map(body.id)
    written = written_allocations(body, source_map) if source_map else []
    facts = context.program.facts(HEAP, body.id) if written else None
    reports: list[AllocationReport] = []
    for copies in written:
        routes = {index: facts.allocations[index].route if facts else Route.UNKNOWN for index in copies}
        index = next((index for index in copies if routes[index] is not Route.CAPTURED), copies[0])
        fits_stack = routes[index] is Route.CAPTURED and not any(_is_in_loop(body, each) for each in copies)
        callers = _capturing_callers(body, index, facts, context) if facts and find_captures else ()
        place = _locate(context, Site(body.id, index))
        reports.append(AllocationReport(place, routes[index].value, fits_stack, callers))
    return tuple(reports)


def _locate(context: RuleContext, site: Site) -> Location:
    place = context.locate(site, focus_only=True)
    assert place is not None
    return place


def _parameters(
    body: Body, source_map: SourceMap, context: RuleContext, is_pure: bool
) -> tuple[ParameterReport, ...]:
    facts, summary = context.program.facts(HEAP, body.id), context.program.summary(HEAP, body.id)
    changeable = set() if is_pure else changeable_parameters(summary, body.parameter_count)
    reports: list[ParameterReport] = []
    for number in range(body.has_receiver, body.parameter_count):
        if number in source_map.names:  # the others are passed unseen, as an enclosing instance is
            exit_ = facts.parameters.get(number, Exit(Route.CAPTURED)) if facts else Exit(Route.UNKNOWN)
            route = exit_.route if exit_.is_direct or exit_.route not in _PARAMETER_CLASSES else Route.STORED
            escape = _PARAMETER_CLASSES.get(route, "escaped")
            reports.append(ParameterReport(source_map.names[number], number not in changeable, escape))
    return tuple(reports)


def _is_in_loop(body: Body, index: int) -> bool:
    first = body.block_of(index)
    seen: set[int] = set()
    pending = [first]
    while pending:
        fresh = set(body.blocks[pending.pop()].predecessors) - seen
        seen |= fresh
        pending += fresh
    return first in seen


def _capturing_callers(body: Body, index: int, facts: HeapFacts, context: RuleContext) -> tuple[str, ...]:
    name, program = facts.names.get(index), context.program
    if name is None:
        return ()
    return tuple(
        [
            method_name(caller)
            for caller in context.engine.callers(body.id)
            if (theirs := program.facts(HEAP, caller)) and (body.id, name) in theirs.captures
        ]
    )
