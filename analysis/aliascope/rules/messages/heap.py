"""Says what the points-to analysis found in the user's Java."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from aliascope.analyses.heap.facts import HeapFacts, loads_of
from aliascope.analyses.heap.mutations import Mutation
from aliascope.analyses.heap.paths import PathFinder, step_of
from aliascope.analyses.heap.reasons import Reason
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
from aliascope.analyses.heap.witnesses import Witness
from aliascope.analyses.signatures.words import effect_in_words
from aliascope.frontend.symbols import model
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import INSTANCE_INITIALIZER, STATIC_INITIALIZER, Body, BodyKind
from aliascope.ir.effects import IO_EFFECTS, EffectKind
from aliascope.ir.fields import (
    CAPTURE_PREFIX,
    ELEMENTS,
    KEYS,
    OUTER_INSTANCE,
    POSITION,
    STATE,
    STRUCTURE,
    Field,
)
from aliascope.ir.instructions import Effect, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.rules.rule import Context, Site, Step

_MOST_NAMED: Final = 3
_VAGUE: Final = "state"
_CONSOLE: Final = {
    "java.lang.System.out": "prints to the console",
    "java.lang.System.err": "prints to the console",
    "java.lang.System.in": "reads from the console",
}
_CONNECTING: Final = (EffectKind.DATABASE_CONNECT,)
_IMPLIED: Final = {
    EffectKind.DATABASE_WRITE: (EffectKind.DATABASE, EffectKind.DATABASE_READ, *_CONNECTING),
    EffectKind.DATABASE: (EffectKind.DATABASE_READ, *_CONNECTING),
    EffectKind.DATABASE_READ: _CONNECTING,
}
"""For a kind of effect, those that a message need not name beside it."""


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
    """For a message inside the method's own class: `put()`. Empty for `new` of an unresolved class."""
    owner, name, _ = method_of(method_id)
    if owner == "?" and name == model.CONSTRUCTOR:
        return ""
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

    def path_into_library(self, node: Node, field: Field) -> str:
        """A path on which `state` stands for all that a library keeps to itself. Empty if it meets none."""
        last = step_of(field) if self._is_named(field) else ""
        if owner := self._hidden_static_owner(node, field):
            return simple_name(owner) + step_of(STATE) + (last if node.root else "")
        if node.kind == STATIC and not node.root:
            return "" if field.is_ghost or not self._is_hidden(field, False) else self.path([node], STATE)
        text = _static_name(node.root) if node.kind == STATIC else self._root(int(node.root))
        for step in (*self._paths.shortest_to(node), field):
            if not step.is_ghost and step != ANY_FIELD and self._is_hidden(step, text == "this"):
                return f"{text}{step_of(STATE)}{last}".removeprefix(".")
            text += step_of(step)
        return ""

    def _is_named(self, field: Field) -> bool:
        return not field.is_ghost and field != ANY_FIELD and not self._is_hidden(field, False)

    def _hidden_static_owner(self, node: Node, field: Field | None) -> str:
        """The library class whose private static field leads to the node, or is the written field."""
        if node.kind != STATIC:
            return ""
        owner, _, name = node.root.rpartition(".")
        if not node.root and field is not None and field.flags & model.STATIC:
            owner, name = field.owner, field.name
        symbol = self._program.class_symbol(owner)
        if symbol is None or self._program.is_source(owner):
            return ""
        declared = symbol.fields.get(name)
        return "" if declared and declared.flags & (model.PUBLIC | model.PROTECTED) else owner

    def phrase(self, node: Node, field: Field | None = None) -> str:
        """One node, or its field, in a sentence: by the shortest way there, as far as Java can say it."""
        if owner := self._hidden_static_owner(node, field):
            return f"static state of `{simple_name(owner)}`"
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
                if text and not is_own and self._is_named(steps[-1]):
                    return f"an object that `{text}` holds"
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
    namer = Namer(body, context, PathFinder(facts.loads))
    groups: dict[tuple[Node, Field, int], list[Node]] = {}
    paths: set[str] = set()
    for node, field, grade in sorted([write for write, _ in facts.writes if write.grade != DOUBTFUL]):
        if inside_library := namer.path_into_library(node, field):
            paths.add(inside_library)
        else:
            groups.setdefault((node if node.kind == STATIC else node.at(()), field, grade), []).append(node)
    return tuple(sorted(paths | {namer.path(nodes, field) for (_, field, _), nodes in groups.items()}))


def reasons_phrase(body: Body, facts: HeapFacts, reasons: list[Reason], context: Context) -> str:
    """Reasons that hold under one condition, as `main_reasons` gives them, and whether there may be more."""
    phrase, unseen = sure_reasons_phrase(body, facts, reasons, context), facts.effects.get(EffectKind.UNKNOWN)
    if unseen is None:
        return phrase
    call = context.text(Site(body.id, unseen.instruction))
    return f"{phrase}; it also reaches unseen code through `{call}`"


def sure_reasons_phrase(body: Body, facts: HeapFacts, reasons: list[Reason], context: Context) -> str:
    namer = Namer(body, context, PathFinder(facts.loads))
    implied = {
        kind for each in reasons if isinstance(each.what, EffectKind) for kind in _IMPLIED.get(each.what, ())
    }
    acting = {link for each in reasons if each.what in IO_EFFECTS for link in _library_call(each.witness)}
    objects: dict[str, list[str]] = {}
    for reason in reasons:
        what, witness = reason.what, reason.witness
        if isinstance(what, EffectKind):
            if what not in implied:
                objects.setdefault(_act(what, witness), [])
        elif act := _write_as_act(what.node, witness):
            objects.setdefault(act, [])
        elif what.field not in (STATE, POSITION) or acting.isdisjoint(_library_call(witness)):
            objects.setdefault(_verb(what), []).append(namer.phrase(what.node, what.field))
    parts = [
        f"{verb} {_enumeration(list(dict.fromkeys(names)))}" if names else verb
        for verb, names in objects.items()
    ]
    joined = parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])}, and {parts[-1]}"
    phrase = _qualified(joined, reasons[0].witness)
    return f"{phrase} only on its way to throwing an exception" if reasons[0].is_on_failure else phrase


def _library_call(witness: Witness) -> list[str]:
    """The model that the chain ends in, if any. That a statement's state changes as it runs is no news."""
    return [link.body.id for link in witness.links[-1:] if link.body.kind is BodyKind.MODEL]


def console_use(node: Node) -> str:
    """What a write to this object means, if it is one of the standard streams."""
    return _CONSOLE.get(node.root, "") if node.kind == STATIC else ""


def _write_as_act(node: Node, witness: Witness) -> str:
    """Some writes are better known by what they are for. Empty for the others."""
    model_ = witness.links[-1].body
    is_drawn = model_.kind is BodyKind.MODEL and any(
        isinstance(each, Effect) and each.kind is EffectKind.RANDOM for each in model_.instructions
    )
    return effect_in_words(EffectKind.RANDOM) if is_drawn and node.kind == STATIC else console_use(node)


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
    return effect_in_words(effect)


def worker(witness: Witness) -> str:
    """A plain `Executor` may well run its task in the calling thread."""
    return "an executor" if _last_class(witness) == "java.util.concurrent.Executor" else "a thread"


def _last_class(witness: Witness) -> str:
    return method_of(witness.links[-1].body.id).owner


def _ending(what: Write | Field | EffectKind, witness: Witness) -> str:
    if isinstance(what, EffectKind):
        return _act(what, witness)
    if isinstance(what, Write) and (act := _write_as_act(what.node, witness)):
        return act
    return "makes the change" if witness.is_exact and not witness.is_on_clone else "may make the change"


def _enumeration(names: list[str]) -> str:
    """The exact names. One that is vague is given only where there are none."""
    shown = [name for name in names if not name.startswith(_VAGUE)][:_MOST_NAMED] or names[:1]
    shown += ["more"] * (len(shown) < len(names))
    return listed(shown)


def listed(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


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
    act = _write_as_act(solution.graph.nodes[mutation.number], witness)
    return _qualified(act or f"mutates {_mutated(solution, mutation.number, what, context)}", witness)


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
