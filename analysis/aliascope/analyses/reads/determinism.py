"""What a method's result depends on.

A method is *deterministic* if, within one run of the JVM, equal arguments and equal values of all that it
reads give an equal result.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.analyses.fields.contents import stored_in
from aliascope.analyses.fields.sources import SourceKind
from aliascope.analyses.heap.analysis import HEAP
from aliascope.analyses.heap.purity import is_constructing, visible_effects
from aliascope.analyses.heap.summary import PARAMETER, STATIC, Edge, Node, is_generic
from aliascope.analyses.reads.analysis import READS, Access, own_queries
from aliascope.analyses.reads.summary import QUERIES, Gap
from aliascope.analyses.reads.trace import trace_of
from aliascope.frontend.symbols.model import FINAL
from aliascope.frontend.symbols.types import ArrayType, ClassType, Type, Wildcard, erased_name
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.effects import INPUTS, IO_EFFECTS, EffectKind
from aliascope.ir.fields import KEYS, Field
from aliascope.ir.instructions import method_of
from aliascope.ir.program import Program
from aliascope.ir.traits import Trait

_OUTSIDE: Final = (INPUTS | IO_EFFECTS) - {EffectKind.PAUSE, EffectKind.EVENT}
"""What a method gets from these is in no field."""
_UNORDERED: Final = (EffectKind.THREAD, EffectKind.PAUSE, EffectKind.EVENT)
_PRINTERS: Final = ("java.lang.System.out", "java.lang.System.err")
_KEYBOARD: Final = "java.lang.System.in"


class Dependence(NamedTuple):
    reads: list[Access]
    """Of older state that can change."""
    edges: frozenset[Edge]
    inputs: dict[EffectKind, int]
    """What it takes from outside the heap, each with an instruction that does so."""
    gap: tuple[Gap, int] | None
    is_conditional: bool
    """Whether it calls a function that it is given."""

    @property
    def is_deterministic(self) -> bool | None:
        if self.inputs:
            return False
        return None if self.gap or self.is_conditional else True


def dependence_of(body: Body, program: Program) -> Dependence:
    heap, facts = visible_effects(body, program), program.facts(READS, body.id)
    if heap is None or facts is None:
        return Dependence([], frozenset(), {}, (Gap.UNSEEN, 0), False)
    effects = {kind: min(indexes) for kind, indexes in facts.inputs.items()}
    effects |= {kind: cause.instruction for kind, cause in heap.effects.items()}
    inputs = {kind: effects[kind] for kind in EffectKind if kind in effects and kind in _OUTSIDE}
    gaps = {gap: min(indexes) for gap, indexes in facts.gaps.items()}
    if unordered := [effects[kind] for kind in _UNORDERED if kind in effects]:
        gaps[Gap.UNPREDICTABLE] = min(unordered)
    if EffectKind.UNKNOWN in effects:
        gaps = {Gap.UNSEEN: effects[EffectKind.UNKNOWN]}
    reads = []
    for access in facts.accesses:
        if access.node.kind == STATIC and access.node.root == _KEYBOARD:
            inputs.setdefault(EffectKind.CONSOLE, access.instruction)
        elif _can_change(access, body, program):
            reads.append(access)
            if access.field in QUERIES and _reaches_further(access, body, program):
                gaps.setdefault(Gap.CUSTOM, access.instruction)
    gap = min(gaps.items(), key=lambda pair: (pair[1], pair[0]), default=None)
    return Dependence(reads, facts.edges, inputs, gap, heap.deferral is not None)


def _can_change(access: Access, body: Body, program: Program) -> bool:
    node, field = access.node, access.field
    if node.kind not in (PARAMETER, STATIC) or (node.kind == STATIC and node.root in _PRINTERS):
        return False
    if node.kind == PARAMETER and node.root == "0" and is_constructing(body):
        return False
    if field in QUERIES:
        trace = program.cached(trace_of, body.id)
        if trace is not None and program.is_source(trace.types.get(node, "")):
            return False  # its own methods were followed
        declared = _declared_type(node, body, program)
        is_element = bool(node.path) and is_generic(node.path[-1])
        if isinstance(declared, ClassType) and node.path[-1:] == (KEYS,) and len(declared.arguments) == 2:
            declared = ClassType(declared.name, declared.arguments[:1])
        return not (is_element and declared is not None and _holds_only_values(declared, program))
    holder = node.path[-1] if node.path else _static_field(node, program)
    return not (field.is_ghost and holder is not None and program.cached(_is_frozen, holder))


def _reaches_further(access: Access, body: Body, program: Program) -> bool:
    """Whether a class that the object is declared to hold has a `toString` or the like that reads more."""
    pending = [_declared_type(access.node, body, program)]
    for type_ in pending:  # grows while it is walked
        if isinstance(type_, ArrayType):
            pending.append(type_.element)
        elif isinstance(type_, Wildcard):
            pending.append(type_.upper)
        elif isinstance(type_, ClassType):
            pending += type_.arguments
            own = program.cached(own_queries, type_.name)
            names = (*QUERIES[access.field], "hashCode")
            if own is None or any(_reads_more(callee, program) for name, callee in own if name in names):
                return True
    return False


def _reads_more(query: str, program: Program) -> bool:
    """Than what its operands lead to."""
    if program.summary(HEAP, query).effects:
        return True
    summary = program.summary(READS, query)
    return bool(summary.gap or summary.inputs) or any(read.node.kind == STATIC for read in summary.reads)


def _static_field(node: Node, program: Program) -> Field | None:
    owner, _, name = node.root.rpartition(".")
    symbol = program.class_symbol(owner) if node.kind == STATIC and owner else None
    declared = symbol.fields.get(name) if symbol else None
    return Field(owner, name, erased_name(declared.type), declared.flags) if declared else None


def _declared_type(node: Node, body: Body, program: Program) -> Type | None:
    """That of the last declared field on the node's path, or else of its root."""
    field = next((each for each in reversed(node.path) if not each.is_ghost), _static_field(node, program))
    if any(each.name == "*" for each in node.path):
        return None
    if field is not None:
        symbol = program.class_symbol(field.owner)
        return symbol.fields[field.name].type if symbol and field.name in symbol.fields else None
    declared = program.declarations(method_of(body.id)) if body.kind is BodyKind.METHOD else ()
    number = int(node.root) - body.has_receiver if node.kind == PARAMETER else -1
    return declared[0].parameters[number] if declared and 0 <= number < len(declared[0].parameters) else None


def _holds_only_values(type_: Type, program: Program) -> bool:
    """As a `List<String>` or an `int[]` does."""
    if isinstance(type_, ArrayType):
        return program.is_immutable(erased_name(type_.element))
    if not isinstance(type_, ClassType) or not type_.arguments or program.is_source(type_.name):
        return False
    return all(isinstance(each, ClassType) and program.is_immutable(each.name) for each in type_.arguments)


def _is_frozen(field: Field, program: Program) -> bool:
    """Whether it is final, and only ever given an unmodifiable collection that is no view."""
    if not field.flags & FINAL or not program.is_source(field.owner):
        return False
    sources = stored_in(field, program)
    return bool(sources) and all(
        each.kind is SourceKind.LIBRARY and Trait.UNMODIFIABLE in each.traits and not each.behind
        for each in sources
    )
