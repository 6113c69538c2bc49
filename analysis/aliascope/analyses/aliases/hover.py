"""Answers a probe: the aliases of the variable under the cursor, and what else is known of its object.

A variable is *unique* if it holds the only reference to its object (Cherem and Rugina, CC 2007, 4.2). That is
read off the alias sets: none of its sets has escaped, and none has another variable in scope.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Final, NamedTuple

from aliascope.analyses.aliases.flow import AliasFlow, AliasSets, Family
from aliascope.analyses.aliases.other_names import PathAlias, View, path_aliases, views_of
from aliascope.analyses.aliases.summary import result_of, sources_of, summary_at
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import Body
from aliascope.ir.fields import CAPTURE_PREFIX
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Catch,
    Compute,
    Constant,
    Effect,
    Load,
    Mention,
    New,
    Phi,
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
    must_paths: tuple[str, ...]
    may_paths: tuple[str, ...]
    views: tuple[tuple[str, bool], ...]
    """What it shows or wraps, and whether a write to it reaches that."""
    remarks: tuple[str, ...]
    kinds: dict[int, str]
    """`must` or `may`, for each value that a local of the body holds somewhere."""


class Probed(NamedTuple):
    """A body that was lowered for a hover."""

    body: Body
    source_map: SourceMap
    line_of: Callable[[int], int]
    """Gives the line of an instruction."""
    text_of: Callable[[int], str]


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
    paths = _common_paths([path_aliases(body, index, flow, program) for index in probes])
    held = points[0][1]
    views = _named_views(probed, values[0], held, flow, program) if len(probes) == 1 else []
    viewers = _viewers(body, variable, held, flow, program) if len(probes) == 1 else []
    remarks = _reasons(probed, variable, must, held, paths) if len(probes) == 1 else []
    remarks += [_view_remark(probed, name, view) for name, view in views]
    if not (views and views[0][1].is_certain) and not _is_own_source(probed, next(iter(probes)), sources):
        remarks.append(_origins(probed, sources, program))
    remarks += viewers
    if not views:
        is_alone = not (must or may or viewers)
        exposed = [(sets, each[variable]) for sets, each in points]
        remarks += _exposure(probed, exposed, sources, program, is_alone)
    if flow.is_widened:
        remarks.append(
            "The method has too many objects to tell apart, so some that may be the same never are."
        )
    return Description(
        variable,
        tuple(must),
        tuple(may),
        tuple([each.text for each in paths if each.is_must and not each.is_probed]),
        tuple([each.text for each in paths if not each.is_must]),
        tuple(dict.fromkeys([(name, view.is_writable) for name, view in views])),
        tuple(remarks),
        _kinds(body, [each for _, each in points], [variable, *must], may, flow, program),
    )


def _is_own_source(probed: Probed, probe: int, sources: list[int]) -> bool:
    """That a call under the cursor gives "the result of" that call goes without saying."""
    index, origins = (
        probed.body.definitions()[sources[0]] if len(sources) == 1 else -1,
        probed.source_map.origins,
    )
    return index >= 0 and origins[index].focus_start == origins[probe].start


def _common_paths(copies: list[list[PathAlias]]) -> list[PathAlias]:
    """A path must be the object only if it is in every copy of a `finally` block."""
    sure = [{each.text for each in paths if each.is_must} for paths in copies]
    found = {each.text: each for paths in reversed(copies) for each in paths}
    return [
        found[text]._replace(is_must=all(text in each for each in sure))
        for text in sorted(found)
        if not found[text].is_probed or all(text in each for each in sure)
    ]


def _kinds(
    body: Body,
    points: list[dict[str, int]],
    must: list[str],
    may: list[str],
    flow: AliasFlow,
    program: Program,
) -> dict[int, str]:
    """A name that is given another object later is another value, and so is not marked there."""
    sure = {flow.same[held[name]] for held in points for name in must}
    possible = {flow.same[held[name]] for held in points for name in may if name in held}
    sources = set(sources_of(sorted(sure), body, body.definitions(), program))
    kinds: dict[int, str] = {}
    for value in {each.value for each in body.instructions if isinstance(each, Mention)}:
        if flow.same[value] in sure:
            kinds[value] = "must"
        elif flow.same[value] in possible or any(
            each in sources and not isinstance(body.source(each), Constant)
            for each in sources_of([value], body, body.definitions(), program)
        ):
            kinds[value] = "may"
    return kinds


def _reasons(
    probed: Probed, variable: str, must: list[str], held: dict[str, int], paths: list[PathAlias]
) -> list[str]:
    """Why they are the same: the lines on which the variables and fields got the object."""
    body = probed.body
    has_path = any(each.is_must and not each.is_probed for each in paths)
    assigned: dict[str, int] = {}
    for index, each in enumerate(body.instructions if must or has_path else ()):
        if isinstance(each, Mention) and each.name in (variable, *must) and held.get(each.name) == each.value:
            assigned.setdefault(each.name, index)
    phrases = [
        (index, f"`{name}` is assigned on line {probed.line_of(index)}")
        for name, index in assigned.items()
        if name != "this" and not _is_as_given(probed, name, held[name])
    ]
    for path in paths:
        if path.is_must and path.stored_at >= 0 and (must or has_path):
            store = body.instructions[path.stored_at]
            by = (
                f" by `{store.method.name}()`"
                if isinstance(store, Call) and "<" not in store.method.name
                else ""
            )
            phrases.append(
                (path.stored_at, f"`{path.text}` is assigned{by} on line {probed.line_of(path.stored_at)}")
            )
    return [f"Why: {_listed([text for _, text in sorted(phrases)], 'and')}."] if phrases else []


def _is_as_given(probed: Probed, name: str, value: int) -> bool:
    made = probed.body.source(value)
    if isinstance(made, Load):
        return made.field.name == CAPTURE_PREFIX + name
    return isinstance(made, Phi) or (made is None and probed.source_map.names.get(value) == name)


def _named_views(
    probed: Probed, value: int, held: dict[str, int], flow: AliasFlow, program: Program
) -> list[tuple[str, View]]:
    found = []
    for view in views_of(probed.body, value, flow, program):
        name = ""
        if view.of != NO_VALUE:
            names = [each for each in held if held[each] == view.of]
            index = probed.body.definitions()[view.of]
            name = probed.source_map.names.get(view.of, "") if index < 0 else probed.text_of(index)
            first = probed.source_map.names.get(view.of, "")
            name = first if first in names else names[0] if names else name
        found.append((name + view.path, view))
    return found


def _view_remark(probed: Probed, name: str, view: View) -> str:
    if view.is_cursor:
        return f"It {_view_words(view)} `{name}`, from line {probed.line_of(view.made_at)} on."
    link = "changing it changes" if view.is_writable else "it shows each change to"
    return f"It {_view_words(view)} `{name}`, made on line {probed.line_of(view.made_at)}: {link} `{name}`."


def _view_words(view: View) -> str:
    if view.is_cursor:
        return "runs over" if view.is_certain else "may run over"
    return f"{'is' if view.is_certain else 'may be'} a {'view' if view.is_writable else 'read-only view'} of"


def _viewers(body: Body, variable: str, held: dict[str, int], flow: AliasFlow, program: Program) -> list[str]:
    """The variables that are views of the object."""
    return [
        f"`{name}` {_view_words(view)} it."
        for name, value in held.items()
        if name != variable
        for view in views_of(body, value, flow, program)
        if not view.path and flow.same[view.of] == flow.same[held[variable]]
    ][:_MOST_LISTED]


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
            callee = f"{name.replace(CONSTRUCTOR, f'new {simple_name(owner)}')}()"
            is_unnamed = name == CONSTRUCTOR and owner == "?"
            phrase = f"may be kept by `{probed.text_of(index) if is_unnamed else callee}`"
        elif isinstance(instruction, Store):
            name = instruction.field.name
            leaving = [instruction.value]
            phrase = f"is stored in {'an array' if instruction.field.is_ghost else f'`{name}`'}"
            phrase = "is used by a lambda or a local class" if name.startswith(CAPTURE_PREFIX) else phrase
        elif isinstance(instruction, Return | Throw | Effect):
            leaving = list(instruction.uses())
            phrase = "is returned" if isinstance(instruction, Return) else "is thrown"
        else:
            continue
        if leaving and not sources.isdisjoint(sources_of(leaving, body, definitions, program)):
            lines.setdefault(phrase, {})[str(probed.line_of(index))] = None
    phrases = [f"{what} on line{'s' * (len(at) > 1)} {_listed(at, 'and')}" for what, at in lines.items()]
    return _listed(phrases, "and") if phrases else ""
