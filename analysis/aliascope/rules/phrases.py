"""Says what the points-to analysis found in the user's Java."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Final

from aliascope.heap.analysis import HEAP, HeapAnalysis
from aliascope.heap.escape import Exit
from aliascope.heap.facts import HeapFacts, loads_of
from aliascope.heap.graph import Cause
from aliascope.heap.mutations import Mutation
from aliascope.heap.paths import PathFinder, step_of
from aliascope.heap.purity import Purity, purity_of
from aliascope.heap.solution import Solution
from aliascope.heap.summary import DEFINITE, DOUBTFUL, LOCK, PARAMETER, STATIC, Node, Write
from aliascope.heap.witnesses import chain
from aliascope.ir.body import INSTANCE_INITIALIZER, STATIC_INITIALIZER, Body, BodyKind
from aliascope.ir.fields import ELEMENTS, KEYS, STRUCTURE, Field
from aliascope.ir.instructions import NO_VALUE, Call, EffectKind, Route, Store, method_of
from aliascope.rules.rule import Context, Site, Step
from aliascope.symbols import model
from aliascope.symbols.types import simple_name

EFFECT_PHRASES: Final = {
    EffectKind.IO: "does I/O",
    EffectKind.THREAD: "hands work to a thread",
    EffectKind.LOG: "writes to a log",
}
_MOST_NAMED: Final = 3
_MOST_LOOKED_AT: Final = 16


def method_name(method_id: str) -> str:
    """As a programmer would say it: `Outer.Inner.put`."""
    owner, name, _ = method_of(method_id)
    if "#" in method_id:
        return f"lambda in {method_name(method_id.partition('#')[0])}"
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

    def phrase(self, nodes: Sequence[Node], field: Field | None = None) -> str:
        """The same in a sentence. A write of a ghost field changes the object itself."""
        is_named = field is not None and not field.is_ghost and field.name != "*"
        steps = (*nodes[0].path, field) if field and is_named else nodes[0].path
        hidden = next((at for at, step in enumerate(steps) if self._is_hidden(step)), None)
        if hidden is not None:
            return self.phrase([nodes[0].at(steps[:hidden])])
        path = self.path(nodes, field if is_named else None)
        if path.startswith("<static>"):
            return "static state"
        plain = re.split(r"\.?[(<]|\._\+|\.?[\w\[\]]+\?", path, maxsplit=1)[0]
        if plain == path:
            return f"`{path}`"
        return f"state behind `{plain}`" if plain else "state that it captured"

    def phrases(self, nodes: Sequence[Node], field: Field) -> list[str]:
        """One phrase for all the nodes if that is plain, or else one for each."""
        together = self.phrase(nodes, field)
        return [together] if together.startswith("`") else [self.phrase([node], field) for node in nodes]

    def _is_hidden(self, field: Field) -> bool:
        """A library's private fields mean nothing to its user."""
        is_open = field.is_ghost or field.name == "*" or field.flags & (model.PUBLIC | model.STATIC)
        owner = method_of(field.owner).owner if "#" in field.owner else field.owner
        return not is_open and not self._program.is_source(owner)

    def _root(self, number: int) -> str:
        if number == 0 and self._body.has_receiver:
            return "" if self._body.kind is BodyKind.LAMBDA else "this"
        return self._names.get(number) or f"parameter{number + (not self._body.has_receiver)}"


def _static_name(qualified: str) -> str:
    owner, _, name = qualified.rpartition(".")
    return f"{simple_name(owner)}.{name}"


def _grouped(facts: HeapFacts) -> dict[tuple[Node, Field, int], list[Node]]:
    """The proven writes by root, field and grade, the shallowest first."""
    groups: dict[tuple[Node, Field, int], list[Node]] = {}
    for (node, field, grade), _ in sorted(facts.writes, key=_depth):
        if grade != DOUBTFUL:
            groups.setdefault((node if node.kind == STATIC else node.at(()), field, grade), []).append(node)
    return groups


def _depth(write: tuple[Write, Cause]) -> tuple[int, int, Write]:
    return len(write[0].node.path), write[1].instruction, write[0]


def write_paths(body: Body, facts: HeapFacts, context: Context) -> tuple[str, ...]:
    namer = Namer(body, context, PathFinder(facts.loads))
    return tuple(sorted({namer.path(nodes, field) for (_, field, _), nodes in _grouped(facts).items()}))


def verdict_phrase(body: Body, facts: HeapFacts | None, context: Context) -> str:
    """The verdict with its reason, to follow the method's name: "mutates `this.lines`"."""
    purity = purity_of(facts)
    if facts is None or facts.is_over_budget:
        reason = "its analysis failed" if facts is None else "it is over the work budget"
        if purity is Purity.UNKNOWN:
            return f"has unknown purity: {reason}"
    assert facts is not None
    if purity is Purity.PURE:
        return "is pure"
    if purity is Purity.IMPURE:
        return _impurities(body, facts, context)
    cause = main_cause(facts)[0]
    call = f"`{context.text(Site(body.id, cause.instruction))}`" if cause else "a call"
    if purity is Purity.CONDITIONAL:
        return f"is as pure as the function that {call} runs"
    if EffectKind.UNKNOWN in facts.effects:
        return f"has unknown purity: {call} leads to code that cannot be seen"
    return f"has unknown purity: {call} may change an older object"


def _impurities(body: Body, facts: HeapFacts, context: Context) -> str:
    namer = Namer(body, context, PathFinder(facts.loads))
    names: dict[str, dict[str, None]] = {"mutates": {}, "fills a cache in": {}, "synchronizes on": {}}
    for number, ((_, field, grade), nodes) in enumerate(_grouped(facts).items()):
        verb = "mutates" if grade == DEFINITE else "synchronizes on" if field == LOCK else "fills a cache in"
        if number < _MOST_LOOKED_AT or not names[verb]:
            names[verb].update(dict.fromkeys(namer.phrases(nodes, field)))
    parts = [f"{verb} {_enumeration(list(objects))}" for verb, objects in names.items() if objects]
    effects = [kind for kind in EFFECT_PHRASES if kind in facts.effects]
    outside: list[EffectKind] = [kind for kind in effects if kind is not EffectKind.LOG]
    if names["mutates"] or outside:  # beside these, caches, locks and logs are not worth a reader's time
        parts, effects = parts[: bool(names["mutates"])], outside
    return ", and ".join([*parts, *[EFFECT_PHRASES[kind] for kind in effects]])


def _enumeration(names: list[str]) -> str:
    """The exact names. One that is vague is given only where there are none."""
    shown = [name for name in names if name.startswith("`")][:_MOST_NAMED] or names[:1]
    shown += ["more"] * (len(shown) < len(names))
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} and {shown[-1]}"


def main_cause(facts: HeapFacts) -> tuple[Cause | None, EffectKind | None]:
    """What best shows why a method is not pure, with the effect if that is not a write."""
    ranked = sorted(facts.writes, key=lambda pair: (-pair[0].grade, _depth(pair)))
    if ranked and ranked[0][0].grade != DOUBTFUL:
        return ranked[0][1], None
    for kind in (*EFFECT_PHRASES, EffectKind.UNKNOWN):
        if kind in facts.effects:
            return facts.effects[kind], kind
    return (ranked[0][1] if ranked else facts.deferral), None


def steps_to(
    method_id: str,
    cause: Cause,
    context: Context,
    effect: EffectKind | None = None,
    last: str = "",
    analysis: HeapAnalysis = HEAP,
) -> tuple[Step, ...]:
    """The calls down to an effect. `last` says what happens at the end, where that is not a write."""
    sites = [Site(*link) for link in chain(method_id, cause, context.program, analysis, effect)]
    sites = [site for site in sites if context.source_map(site.method) is not None]
    ending = last or ("cannot be followed" if effect is EffectKind.UNKNOWN else "makes the change")
    ending = EFFECT_PHRASES.get(effect, ending) if effect else ending
    return tuple(
        [
            Step(site, f"`{context.text(site)}` {ending if site is sites[-1] else 'leads there'}")
            for site in sites
        ]
    )


def verdict_steps(body: Body, facts: HeapFacts | None, context: Context) -> tuple[Step, ...]:
    cause, effect = main_cause(facts) if facts else (None, None)
    if cause is None:
        return ()
    last = {Purity.CONDITIONAL: "runs the function", Purity.UNKNOWN: "may make the change"}
    return steps_to(body.id, cause, context, effect, "" if effect else last.get(purity_of(facts), ""))


def mutation_phrase(solution: Solution, mutation: Mutation, context: Context) -> str:
    """As in "mutates `this.lines`"."""
    if isinstance(mutation.what, EffectKind):
        return EFFECT_PHRASES[mutation.what]
    body, node = solution.body, solution.graph.nodes[mutation.number]
    if node.kind in (PARAMETER, STATIC):
        return "mutates " + Namer(body, context, PathFinder(loads_of(solution))).phrase([node], mutation.what)
    source_map = context.source_map(body.id)
    names = sorted(source_map.names.items()) if source_map else []
    local = next((name for value, name in names if solution.values[value] >> mutation.number & 1), "")
    if not local:
        return "mutates an object that was made before it"
    return f"mutates `{local}{'' if mutation.what.is_ghost else step_of(mutation.what)}`"


def mutation_steps(
    body: Body, mutation: Mutation, context: Context, analysis: HeapAnalysis
) -> tuple[Step, ...]:
    effect = mutation.what if isinstance(mutation.what, EffectKind) else None
    return steps_to(body.id, mutation.cause, context, effect, analysis=analysis)[1:]


def route_phrase(body: Body, exit_: Exit, facts: HeapFacts, context: Context) -> str:
    """How an object leaves: "is stored in `this.lines`"."""
    inside = "" if exit_.is_direct else " as part of another object"
    if exit_.route is Route.STORED and exit_.holder is not None:
        holder = Namer(body, context, PathFinder(facts.loads)).phrase([exit_.holder], exit_.field)
        return f"is stored in {holder}{inside}"
    if exit_.route in (Route.RETURNED, Route.THROWN):
        return f"is {exit_.route.value}{inside}"
    by = ""
    if exit_.cause is not None:
        site = Site(body.id, exit_.cause.instruction)
        cause = body.instructions[site.instruction]
        if isinstance(cause, Store) and cause.base == NO_VALUE and exit_.route is Route.GLOBAL:
            return f"is stored in the static `{cause.field.name}`{inside}"
        by = f" by `{short_name(cause.method.id) if isinstance(cause, Call) else context.text(site)}`"
    if exit_.route is Route.GLOBAL:
        return f"is made reachable from a static field{inside}{by}"
    if exit_.route is Route.THREAD:
        return f"is handed to a thread{inside}{by}"
    return f"may be kept by code that cannot be seen{by.replace(' by ', ', through ', 1)}"
