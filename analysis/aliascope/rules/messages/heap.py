"""Says what the points-to analysis found in the user's Java."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from aliascope.analyses.heap.analysis import HEAP, HeapAnalysis
from aliascope.analyses.heap.facts import HeapFacts, loads_of
from aliascope.analyses.heap.graph import Cause
from aliascope.analyses.heap.mutations import Mutation
from aliascope.analyses.heap.paths import PathFinder, step_of
from aliascope.analyses.heap.purity import Purity, purity_of
from aliascope.analyses.heap.reasons import Reason, main_reasons
from aliascope.analyses.heap.solution import Solution
from aliascope.analyses.heap.summary import (
    ANY_FIELD,
    DEFINITE,
    DOUBTFUL,
    LOCK,
    PARAMETER,
    REACHABLE,
    STATIC,
    Node,
    Write,
)
from aliascope.analyses.heap.witnesses import Witness, witness_of
from aliascope.analyses.signatures.words import effect_in_words
from aliascope.frontend.symbols import model
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import INSTANCE_INITIALIZER, STATIC_INITIALIZER, Body, BodyKind
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import CAPTURE_PREFIX, ELEMENTS, KEYS, OUTER_INSTANCE, STRUCTURE, Field
from aliascope.ir.instructions import method_of
from aliascope.ir.method_ids import MethodId
from aliascope.rules.rule import Context, Site, Step

_MOST_NAMED: Final = 3
_VAGUE: Final = "state"
_PAUSING: Final = (
    "java.lang.Thread",
    "java.util.concurrent.TimeUnit",
    "java.util.concurrent.locks.LockSupport",
)


def method_name(method_id: str) -> str:
    """As a programmer would say it: `Outer.Inner.put`."""
    parts = MethodId.parse(method_id)
    owner, name = parts.owner, parts.name
    if parts.is_function:
        return f"lambda in {method_name(parts.member)}"
    if name in (INSTANCE_INITIALIZER, STATIC_INITIALIZER):
        return f"{'static ' * (name == STATIC_INITIALIZER)}initializer of {simple_name(owner)}"
    return f"new {simple_name(owner)}" if name == model.CONSTRUCTOR else f"{simple_name(owner)}.{name}"


def short_name(method_id: str) -> str:
    """For a message inside the method's own class: `put()`."""
    owner, name, _ = method_of(method_id)
    return f"{simple_name(owner).rpartition('.')[2] if name.startswith('<') else name}()"


class Namer:
    """Names the nodes of one body."""

    def __init__(self, body: Body, context: Context, paths: PathFinder) -> None:
        source_map = context.source_map(body.id)
        self._names = source_map.names if source_map else {}
        self._body = body
        self._program = context.program
        self._paths = paths

    def path(self, nodes: Sequence[Node], field: Field | None = None) -> str:
        """A regular expression for nodes that have one root, or for their field."""
        node = nodes[0]
        last = "" if field is None else step_of(ELEMENTS if field in (STRUCTURE, KEYS) else field)
        if node.kind != STATIC:
            return (self._root(int(node.root)) + self._paths.path_to(nodes) + last).removeprefix(".")
        if node.root:
            return _static_name(node.root) + "".join([step_of(step) for step in node.path]) + last
        if field is not None and field.flags & model.STATIC:
            return _static_name(f"{field.owner}.{field.name}")
        return "<static>._+" + last

    def phrase(self, node: Node, field: Field | None = None) -> str:
        """One node, or its field, in a sentence: by the shortest way there, as far as Java can say it."""
        steps = list(self._paths.shortest_to(node))
        if field is not None and not field.is_ghost and field != ANY_FIELD:
            steps.append(field)  # a write of any other field changes the object itself
        if node.kind != STATIC:
            text = self._root(int(node.root))
        elif node.root:
            text = _static_name(node.root)
        else:
            return f"`{self.path([node], field)}`" if field and field.flags & model.STATIC else "static state"
        for step in steps:
            is_own = not text or text.rpartition(".")[2] == "this"
            if step == REACHABLE or (step.name == OUTER_INSTANCE and not self._is_in_scope(step, text)):
                return f"{_VAGUE} behind `{text}`" if text else f"{_VAGUE} that it captured"
            if self._is_hidden(step, is_own):
                break
            if step.name == OUTER_INSTANCE:
                text = f"{simple_name(step.type).rpartition('.')[2]}.this"
            elif is_own and step.name.startswith(CAPTURE_PREFIX):
                text = step.name.removeprefix(CAPTURE_PREFIX)
            else:
                text += step_of(step)
        if not text:
            return f"{_VAGUE} that it captured"
        if text.endswith(step_of(KEYS)) and KEYS in steps:
            return f"a key of `{text.removesuffix(step_of(KEYS))}`"
        return f"an element of `{text[:-2]}`" if text.endswith("[]") else f"`{text}`"

    def _is_in_scope(self, outer: Field, base: str) -> bool:
        """Whether Java can name this enclosing instance of `base` in the body."""
        if base == "this":
            return self._program.is_subtype(method_of(self._body.id).owner, outer.owner)
        return base.endswith(".this")

    def _is_hidden(self, field: Field, is_own: bool) -> bool:
        """What a library keeps to itself means nothing to its user."""
        if field.is_ghost:
            return is_own or field not in (ELEMENTS, KEYS)
        is_open = field.flags & (model.PUBLIC | model.STATIC) or (is_own and field.flags & model.PROTECTED)
        owner = method_of(field.owner).owner if "#" in field.owner else field.owner
        return not is_open and not self._program.is_source(owner)

    def _root(self, number: int) -> str:
        if number == 0 and self._body.has_receiver:
            return "" if self._body.kind is BodyKind.LAMBDA else "this"
        return self._names.get(number) or f"parameter{number + (not self._body.has_receiver)}"


def _static_name(qualified: str) -> str:
    owner, _, name = qualified.rpartition(".")
    return f"{simple_name(owner)}.{name}"


def write_paths(body: Body, facts: HeapFacts, context: Context) -> tuple[str, ...]:
    """A regular expression for the proven writes of each root, field and grade."""
    groups: dict[tuple[Node, Field, int], list[Node]] = {}
    for node, field, grade in sorted([write for write, _ in facts.writes if write.grade != DOUBTFUL]):
        groups.setdefault((node if node.kind == STATIC else node.at(()), field, grade), []).append(node)
    namer = Namer(body, context, PathFinder(facts.loads))
    return tuple(sorted({namer.path(nodes, field) for (_, field, _), nodes in groups.items()}))


def verdict_phrase(
    body: Body, facts: HeapFacts | None, context: Context, analysis: HeapAnalysis = HEAP
) -> str:
    """The verdict with its reason, to follow the method's name: "mutates `this.lines`"."""
    if facts is None:
        return "has unknown purity: its analysis failed"
    purity = purity_of(facts)
    if purity is Purity.PURE:
        return "is pure"
    if purity is Purity.IMPURE:
        return reasons_phrase(body, facts, main_reasons(body, facts, context.program, analysis), context)
    if facts.is_over_budget:
        return "has unknown purity: it is over the work budget"
    cause = _open_cause(facts)
    call = f"`{context.text(Site(body.id, cause.instruction))}`" if cause else "a call"
    if purity is Purity.CONDITIONAL:
        return f"is as pure as the function that {call} runs"
    if EffectKind.UNKNOWN in facts.effects:
        return f"has unknown purity: {call} leads to code that cannot be seen"
    return f"has unknown purity: {call} may change an older object"


def verdict_steps(body: Body, facts: HeapFacts | None, context: Context) -> tuple[Step, ...]:
    if facts is None:
        return ()
    if reasons := main_reasons(body, facts, context.program, HEAP):
        return reason_steps(reasons[0], context)
    cause = _open_cause(facts)
    if cause is None:
        return ()
    goal = EffectKind.UNKNOWN if EffectKind.UNKNOWN in facts.effects else None
    ending = "cannot be followed" if goal else "may make the change" if facts.writes else "runs the function"
    return steps_of(witness_of(body, cause, context.program, HEAP, goal), ending, context)


def _open_cause(facts: HeapFacts) -> Cause | None:
    """What keeps a method that is not impure from being pure."""
    if EffectKind.UNKNOWN in facts.effects:
        return facts.effects[EffectKind.UNKNOWN]
    shallowest = min(facts.writes, key=lambda pair: (len(pair[0].node.path), pair[0]), default=None)
    return facts.deferral if shallowest is None else shallowest[1]


def reasons_phrase(body: Body, facts: HeapFacts, reasons: list[Reason], context: Context) -> str:
    """Reasons that hold under one condition, as `main_reasons` gives them."""
    namer = Namer(body, context, PathFinder(facts.loads))
    objects: dict[str, list[str]] = {}
    for reason in reasons:
        if isinstance(write := reason.what, Write):
            objects.setdefault(_verb(write), []).append(namer.phrase(write.node, write.field))
    parts = [f"{verb} {_enumeration(list(dict.fromkeys(names)))}" for verb, names in objects.items()]
    parts += [_act(each.what, each.witness) for each in reasons if isinstance(each.what, EffectKind)]
    phrase = _qualified(", and ".join(parts), reasons[0].witness)
    return f"{phrase} only on its way to throwing an exception" if reasons[0].is_on_failure else phrase


def reason_steps(reason: Reason, context: Context) -> tuple[Step, ...]:
    return steps_of(reason.witness, _ending(reason.what, reason.witness), context)


def _verb(write: Write) -> str:
    if write.grade == DEFINITE:
        return "mutates"
    if write.field == LOCK:
        return "synchronizes on"
    is_scratch = write.field.is_ghost and write.field not in (ELEMENTS, KEYS, STRUCTURE)
    return "changes the working state of" if is_scratch else "fills a cache in"


def _act(effect: EffectKind, witness: Witness) -> str:
    if effect is EffectKind.THREAD:
        return f"hands work to {worker(witness)}"
    is_pause = effect is EffectKind.IO and _last_class(witness) in _PAUSING
    return effect_in_words(EffectKind.PAUSE if is_pause else effect)


def worker(witness: Witness) -> str:
    """A plain `Executor` may well run its task in the calling thread."""
    return "an executor" if _last_class(witness) == "java.util.concurrent.Executor" else "a thread"


def _last_class(witness: Witness) -> str:
    return method_of(witness.links[-1].body.id).owner


def _ending(what: Write | Field | EffectKind, witness: Witness) -> str:
    if isinstance(what, EffectKind):
        return _act(what, witness)
    return "makes the change" if witness.is_exact and not witness.is_on_clone else "may make the change"


def _enumeration(names: list[str]) -> str:
    """The exact names. One that is vague is given only where there are none."""
    shown = [name for name in names if not name.startswith(_VAGUE)][:_MOST_NAMED] or names[:1]
    shown += ["more"] * (len(shown) < len(names))
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} and {shown[-1]}"


def _qualified(phrase: str, witness: Witness) -> str:
    """A claim, with all that its witness leaves open."""
    phrase = f"{'' if witness.is_exact else 'possibly '}{phrase}{overrider_clause(witness)}"
    return f"{phrase}, unless the clone has its own copy" if witness.is_on_clone else phrase


def overrider_clause(witness: Witness) -> str:
    """Names the last overrider on the way: once that runs, the rest follows."""
    if not witness.overriders:
        return ""
    if witness.end is None:
        return f" in some overrider of `{short_name(witness.overriders[0])}`"
    return f" if the call reaches `{method_name(witness.overriders[-1])}`"


def steps_of(witness: Witness, ending: str, context: Context) -> tuple[Step, ...]:
    """The links that have source. `ending` says what the last of them does."""
    sites = [Site(link.body.id, link.index) for link in witness.links if context.source_map(link.body.id)]
    verbs = ["leads there"] * (len(sites) - 1) + [ending]
    return tuple(
        [Step(site, f"`{context.text(site)}` {verb}") for site, verb in zip(sites, verbs, strict=False)]
    )


def mutation_phrase(solution: Solution, mutation: Mutation, context: Context) -> str:
    """As in "mutates `this.lines`"."""
    what, witness = mutation.what, mutation.witness
    if isinstance(what, EffectKind):
        return _qualified(_act(what, witness), witness)
    return _qualified(f"mutates {_mutated(solution, mutation.number, what, context)}", witness)


def _mutated(solution: Solution, number: int, field: Field, context: Context) -> str:
    body, node = solution.body, solution.graph.nodes[number]
    if node.kind in (PARAMETER, STATIC):
        return Namer(body, context, PathFinder(loads_of(solution))).phrase(node, field)
    source_map = context.source_map(body.id)
    names = sorted(source_map.names.items()) if source_map else []
    local = next((name for value, name in names if solution.values[value] >> number & 1), "")
    return (
        f"`{local}{'' if field.is_ghost else step_of(field)}`"
        if local
        else "an object that was made before it"
    )


def mutation_steps(mutation: Mutation, context: Context) -> tuple[Step, ...]:
    return steps_of(mutation.witness, _ending(mutation.what, mutation.witness), context)[1:]
