"""Answers a probe: the aliases of the variable under the cursor, and what else is known of its object.

A variable is *unique* if it holds the only reference to its object (Cherem and Rugina, CC 2007, 4.2). That is
read off the alias sets: none of its sets has escaped, and none has another variable in scope.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Final, NamedTuple

from aliascope.analyses.aliases.flow import AliasFlow, AliasSets, Family
from aliascope.analyses.aliases.summary import result_of, sources_of, summary_at
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import Body
from aliascope.ir.fields import CAPTURE_PREFIX
from aliascope.ir.instructions import (
    Call,
    Catch,
    Compute,
    Constant,
    Effect,
    Load,
    New,
    Probe,
    Return,
    Store,
    Throw,
)
from aliascope.ir.program import Program
from aliascope.ir.source_map import SourceMap

_MOST_LISTED: Final = 4


class Description(NamedTuple):
    variable: str
    must: tuple[str, ...]
    may: tuple[str, ...]
    remarks: tuple[str, ...]


class Probed(NamedTuple):
    """A body that was lowered for a hover."""

    body: Body
    source_map: SourceMap
    line_of: Callable[[int], int]
    """Gives the line of an instruction."""


def describe(probed: Probed, program: Program, entry: Iterable[Family] | None = None) -> Description | None:
    """None if the body has no probe. One in a `finally` block is there several times, and all count."""
    body = probed.body
    probes = {index: each for index, each in enumerate(body.instructions) if isinstance(each, Probe)}
    if not probes:
        return None
    flow = AliasFlow(body, program, entry)
    points = [
        (flow.before(index), dict(zip(each.names, each.operands, strict=True)))
        for index, each in probes.items()
    ]
    variable = next(iter(points[0][1]))
    others = sorted({name for _, values in points for name in values} - {variable})
    must = [
        name
        for name in others
        if all(name in values and sets.must(values[variable], values[name]) for sets, values in points)
    ]
    may = [
        name
        for name in others
        if name not in must
        and any(name in values and sets.may(values[variable], values[name]) for sets, values in points)
    ]
    values = [each.operands[0] for each in probes.values()]
    sources = sources_of(values, body, body.definitions(), program)
    remarks = [_origins(probed, sources, program)]
    remarks += _exposure(
        probed, [(sets, held[variable]) for sets, held in points], sources, program, not (must or may)
    )
    if flow.is_widened:
        remarks.append(
            "The method has too many alias sets to keep apart, so `may` can list more than it need."
        )
    return Description(variable, tuple(must), tuple(may), tuple(remarks))


def _listed(phrases: Iterable[str], conjunction: str) -> str:
    found = list(dict.fromkeys(phrases))
    if len(found) > _MOST_LISTED + 1:
        found = [*found[:_MOST_LISTED], f"{len(found) - _MOST_LISTED} more"]
    return found[0] if len(found) == 1 else f"{', '.join(found[:-1])} {conjunction} {found[-1]}"


def _origins(probed: Probed, sources: list[int], program: Program) -> str:
    definitions = probed.body.definitions()
    ordered = sorted(sources, key=lambda value: (definitions[value], value))
    phrases = [phrase for value in ordered if (phrase := _origin(probed, value, definitions[value], program))]
    return f"It is {_listed(phrases, 'or')}." if phrases else "It comes from a call that never returns."


def _origin(probed: Probed, value: int, index: int, program: Program) -> str:
    if index < 0:
        is_receiver = value == 0 and probed.body.has_receiver
        return (
            "the receiver"
            if is_receiver
            else f"what the caller passed as `{probed.source_map.names.get(value, '_')}`"
        )
    made, line = probed.body.instructions[index], f"on line {probed.line_of(index)}"
    if isinstance(made, New):
        return f"the lambda {line}" if made.closure else f"the `new {simple_name(made.type)}` {line}"
    if isinstance(made, Load):
        if made.field.name.startswith(CAPTURE_PREFIX):
            return f"the `{made.field.name.removeprefix(CAPTURE_PREFIX)}` of the code around it"
        return f"read from {'an array' if made.field.is_ghost else f'the field `{made.field.name}`'} {line}"
    if isinstance(made, Call):
        result = result_of(probed.body, index, program)
        kind = "the result of" if result.heap else "a new object from" if result.fresh else ""
        return f"{kind} `{made.method.name}()` {line}" if kind else "`null`" if result.null else ""
    if isinstance(made, Catch | Compute):
        return f"the {'exception caught' if isinstance(made, Catch) else 'value computed'} {line}"
    return "`null`" if isinstance(made, Constant) else ""


def _exposure(
    probed: Probed, points: list[tuple[AliasSets, int]], sources: list[int], program: Program, is_alone: bool
) -> list[str]:
    if all(sets.is_null(value) for sets, value in points):
        return []
    exits = _exits(probed, set(sources), program)
    if any(sets.has_escaped(value) for sets, value in points):
        return ["Code outside this method may have a reference to it" + (f": it {exits}." if exits else ".")]
    here = (
        "This is the only reference to it." if is_alone else "Only this method's variables refer to it here."
    )
    return [here, f"It {exits}." if exits else "It never escapes."]


def _exits(probed: Probed, sources: set[int], program: Program) -> str:
    body = probed.body
    definitions = body.definitions()
    lines: dict[str, dict[str, None]] = {}
    for index, instruction in enumerate(body.instructions):
        if isinstance(instruction, Call):
            leaving = summary_at(instruction, program).escaping_operands(instruction)
            owner, name, _ = instruction.method
            phrase = f"may be kept by `{name.replace(CONSTRUCTOR, f'new {simple_name(owner)}')}()`"
        elif isinstance(instruction, Store):
            name = instruction.field.name
            leaving = [instruction.value]
            phrase = f"is stored in {'an array' if instruction.field.is_ghost else f'`{name}`'}"
            phrase = "is captured" if name.startswith(CAPTURE_PREFIX) else phrase
        elif isinstance(instruction, Return | Throw | Effect):
            leaving = list(instruction.uses())
            phrase = "is returned" if isinstance(instruction, Return) else "is thrown"
        else:
            continue
        if leaving and not sources.isdisjoint(sources_of(leaving, body, definitions, program)):
            lines.setdefault(phrase, {})[str(probed.line_of(index))] = None
    phrases = [f"{what} on line{'s' * (len(at) > 1)} {_listed(at, 'and')}" for what, at in lines.items()]
    return _listed(phrases, "and") if phrases else ""
