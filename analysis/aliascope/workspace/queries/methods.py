"""What each method does, as `summarize`, hovers, lenses and inlay hints show it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Final

from aliascope.analyses.heap.analysis import HEAP, signature_of
from aliascope.analyses.heap.escape import Exit
from aliascope.analyses.heap.facts import HeapFacts
from aliascope.analyses.heap.purity import Purity, changeable_parameters, purity_of, visible_effects
from aliascope.analyses.reads.determinism import dependence_of
from aliascope.analyses.signatures.joining import without_doubts
from aliascope.analyses.signatures.notation import notation
from aliascope.analyses.signatures.words import in_words
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import Call, Dispatch, Route
from aliascope.ir.method_ids import MethodId
from aliascope.ir.source_map import WRITTEN, SourceMap
from aliascope.rules.escape import supplies_exception, written_allocations
from aliascope.rules.messages.heap import method_name, reason_steps, write_paths
from aliascope.rules.messages.reads import dependence_phrase, dependence_steps, read_paths
from aliascope.rules.messages.verdicts import effect_names, unseen_steps, verdict_phrase, verdict_steps
from aliascope.rules.notable import notable_exit, notable_phrase, notable_reasons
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


def notable_verdict(body: Body, context: RuleContext) -> Verdict | None:
    """Only what the method's name and text do not show."""
    facts = visible_effects(body, context.program)
    reasons = notable_reasons(body, facts, context) if facts else []
    if facts is None or not reasons:
        return None
    witness = context.notes(reason_steps(reasons[0], context))
    place = _locate(context, Site(body.id, DECLARATION))
    phrase = notable_phrase(body, facts, reasons, context)
    return Verdict(place, Purity.IMPURE.value, phrase, witness[-1].location if witness else None)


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
    report, source_map = reads_report(body, context, find_captures), context.source_map(body.id)
    assert source_map is not None
    signature = signature_of(body.id, context.program.summary(HEAP, body.id), context.program)
    if Purity(report.purity) in (Purity.PURE, Purity.CONDITIONAL):
        signature = without_doubts(signature)
    names = [source_map.names.get(number, "") for number in range(body.parameter_count)]
    return replace(report, signature=notation(signature), signature_in_words=in_words(signature, names))


def reads_report(body: Body, context: RuleContext, find_captures: bool) -> MethodReport:
    """Without the effect signature, which takes an analysis of its own."""
    dependence = dependence_of(body, context.program)
    return replace(
        effects_report(body, context, find_captures),
        reads=read_paths(body, dependence, context),
        is_deterministic=dependence.is_deterministic,
        dependence=dependence_phrase(body, dependence, context),
        dependence_steps=context.notes(dependence_steps(body, dependence, context)),
    )


def effects_report(body: Body, context: RuleContext, find_captures: bool) -> MethodReport:
    """Without what the method reads, too."""
    facts, source_map = visible_effects(body, context.program), context.source_map(body.id)
    assert source_map is not None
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
        signature="",
        signature_in_words="",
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


def allocations(
    body: Body, context: RuleContext, find_captures: bool, only_notable: bool = False
) -> tuple[AllocationReport, ...]:
    source_map = context.source_map(body.id)
    written = written_allocations(body, source_map) if source_map else []
    facts = context.program.facts(HEAP, body.id) if written else None
    reports: list[AllocationReport] = []
    for copies in written:
        routes = {index: facts.allocations[index].route if facts else Route.UNKNOWN for index in copies}
        index = next((index for index in copies if routes[index] is not Route.CAPTURED), copies[0])
        if only_notable and not (facts and notable_exit(body, index, facts, context)):
            continue
        fits_stack = routes[index] is Route.CAPTURED and not any(_is_in_loop(body, each) for each in copies)
        callers = _capturing_callers(body, index, facts, context) if facts and find_captures else ()
        place = _locate(context, Site(body.id, index))
        is_thrown = routes[index] is Route.RETURNED and supplies_exception(body, context.program)
        route = Route.THROWN if is_thrown else routes[index]
        reports.append(AllocationReport(place, route.value, fits_stack, callers))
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
