"""Says how pure a method is and why, which kinds of effect it has, and which of its calls are unseen."""

from __future__ import annotations

from typing import Final

from aliascope.analyses.heap.analysis import HEAP, HeapAnalysis
from aliascope.analyses.heap.facts import HeapFacts
from aliascope.analyses.heap.graph import Cause
from aliascope.analyses.heap.mutations import traced_solution
from aliascope.analyses.heap.purity import Purity, purity_of
from aliascope.analyses.heap.reasons import main_reasons
from aliascope.analyses.heap.summary import DOUBTFUL, LOCK
from aliascope.analyses.heap.witnesses import Link, Witness, witness_of
from aliascope.frontend.symbols.model import ABSTRACT, NATIVE
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.effects import EffectKind
from aliascope.ir.instructions import Call, Dispatch, method_of
from aliascope.ir.program import Program, TargetKind
from aliascope.rules.messages.heap import (
    console_use,
    listed,
    reason_steps,
    reasons_phrase,
    steps_of,
    sure_reasons_phrase,
)
from aliascope.rules.rule import Context, Site, Step

_SOURCES: Final = {
    EffectKind.CLOCK: "the clock",
    EffectKind.RANDOM: "random numbers",
    EffectKind.ENVIRONMENT: "the environment",
}
_REPORTED_AS: Final = {
    EffectKind.DATABASE: (EffectKind.DATABASE_WRITE, EffectKind.DATABASE_READ),
    EffectKind.DATABASE_CONNECT: (),
    EffectKind.PAUSE: (EffectKind.THREAD,),
    EffectKind.UNKNOWN: (),
}
_MOST_UNSEEN: Final = 20


def effect_names(facts: HeapFacts | None) -> tuple[str, ...]:
    """The kinds as reports list them. Connecting counts as a read where no statement says more."""
    if facts is None:
        return ()
    kinds = {shown for kind in facts.effects for shown in _REPORTED_AS.get(kind, (kind,))}
    if EffectKind.DATABASE_CONNECT in facts.effects and EffectKind.DATABASE_WRITE not in kinds:
        kinds.add(EffectKind.DATABASE_READ)
    for write in [write for write, _ in facts.writes if write.grade != DOUBTFUL]:
        if write.field == LOCK:
            kinds.add(EffectKind.LOCK)
        elif console_use(write.node):
            kinds.add(EffectKind.CONSOLE)
    return tuple([kind.value for kind in EffectKind if kind in kinds])


def verdict_phrase(
    body: Body, facts: HeapFacts | None, context: Context, analysis: HeapAnalysis = HEAP
) -> str:
    """The verdict with its reason, to follow the method's name: "mutates `this.lines`"."""
    if facts is None:
        return "has unknown purity: its analysis failed"
    purity = purity_of(facts)
    sources = [words for kind, words in _SOURCES.items() if kind in facts.effects]
    dependence = f", but depends on {listed(sources)}" if sources else ""
    if purity is Purity.PURE:
        return f"is pure{dependence}"
    if purity is Purity.IMPURE:
        # Only the full analysis can tell unseen code from code that was not followed yet.
        describe = reasons_phrase if analysis is HEAP else sure_reasons_phrase
        return describe(body, facts, main_reasons(body, facts, context.program, analysis), context)
    if facts.is_over_budget:
        return "has unknown purity: it is over the work budget"
    cause = _open_cause(facts)
    call = f"`{context.text(Site(body.id, cause.instruction))}`" if cause else "a call"
    if purity is Purity.CONDITIONAL:
        return f"is as pure as the function that {call} runs{dependence}"
    if cause is None or EffectKind.UNKNOWN not in facts.effects:
        return f"has unknown purity: {call} may change an older object"
    witness = witness_of(body, cause, context.program, analysis, EffectKind.UNKNOWN)
    last = _last_written(witness, context)
    lead = "" if last is witness.links[0] else f" leads to `{context.text(_site(last))}`, which"
    return f"has unknown purity: {call}{lead} {_why_unseen(witness, last, context.program)}"


def verdict_steps(body: Body, facts: HeapFacts | None, context: Context) -> tuple[Step, ...]:
    if facts is None:
        return ()
    program = context.program
    if reasons := main_reasons(body, facts, program, HEAP):
        return reason_steps(reasons[0], context)
    cause = _open_cause(facts)
    if cause is None:
        kind = next((kind for kind in _SOURCES if kind in facts.effects), None)
        if kind is None:
            return ()
        witness = witness_of(body, facts.effects[kind], program, HEAP, kind)
        return steps_of(witness, f"depends on {_SOURCES[kind]}", context)
    if EffectKind.UNKNOWN not in facts.effects:
        ending = "may make the change" if facts.writes else "runs the function"
        return steps_of(witness_of(body, cause, program, HEAP), ending, context)
    witness = witness_of(body, cause, program, HEAP, EffectKind.UNKNOWN)
    return steps_of(witness, _why_unseen(witness, _last_written(witness, context), program), context)


def unseen_steps(body: Body, facts: HeapFacts | None, context: Context) -> tuple[Step, ...]:
    """For each call of the body that reaches unseen code, the last call on the way that has source."""
    if facts is None or EffectKind.UNKNOWN not in facts.effects:
        return ()
    program, first = context.program, facts.effects[EffectKind.UNKNOWN]
    causes = {first.instruction: first}
    if not facts.is_over_budget:
        for _, what, _, cause in traced_solution(body, program, HEAP).graph.trace or ():
            if what is EffectKind.UNKNOWN:
                causes.setdefault(cause.instruction, cause)
    steps: dict[Site, Step] = {}
    for index in sorted(causes)[:_MOST_UNSEEN]:
        witness = witness_of(body, causes[index], program, HEAP, EffectKind.UNKNOWN)
        last = _last_written(witness, context)
        site = _site(last)
        steps.setdefault(site, Step(site, f"`{context.text(site)}` {_why_unseen(witness, last, program)}"))
    return tuple(steps.values())


def _open_cause(facts: HeapFacts) -> Cause | None:
    """What keeps a method that is not impure from being pure."""
    if EffectKind.UNKNOWN in facts.effects:
        return facts.effects[EffectKind.UNKNOWN]
    shallowest = min(facts.writes, key=lambda pair: (len(pair[0].node.path), pair[0]), default=None)
    return facts.deferral if shallowest is None else shallowest[1]


def _site(link: Link) -> Site:
    return Site(link.body.id, link.index)


def _last_written(witness: Witness, context: Context) -> Link:
    return next((link for link in witness.links[::-1] if context.source_map(link.body.id)), witness.links[0])


def _why_unseen(witness: Witness, written: Link, program: Program) -> str:
    """What follows the text of the last call that has source, as in "cannot be resolved"."""
    call, end = written.instruction, witness.links[-1]
    if not isinstance(call, Call):
        return "changes an object or a field that is not known"
    if call.dispatch is Dispatch.UNRESOLVED:
        return "cannot be resolved"
    if end.body.kind is BodyKind.DISPATCH and witness.end is not None:
        last = end.instruction
        if isinstance(last, Call) and last.dispatch is Dispatch.UNRESOLVED:
            return "may run an implementation that is not in the workspace"
    kind, callee = program.target(call)
    is_source = program.is_source(call.method.owner)
    flags = next((each.flags for each in program.declarations(method_of(callee or call.method.id))), 0)
    if is_source and flags & ABSTRACT and len(program.choices(callee)) == 1 and program.body(callee) is None:
        is_function = kind is TargetKind.FUNCTION and program.has_lambdas(call.method.owner)
        if not is_function and not program.subclasses(call.method.owner):
            return "has no implementation in the workspace"
    if kind is TargetKind.FUNCTION:
        return "runs a function that is not known"
    if not is_source:
        return "runs library code that cannot be followed"
    if flags & NATIVE:
        return "is native"
    if program.body(callee) is None:
        return "has no code that can be read"
    if end is not written:
        return "runs code that a framework supplies"
    return "runs a function that is not known" if witness.end else "is followed only a few calls deep"
