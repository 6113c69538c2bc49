"""What a field may hold: the sources of all its stores, followed through other fields and parameters.

A *narrow* search reads only the file that declares each field, and the callers of private methods. A *wide*
one reads every body that names the field or the method. Either says whether it saw everything.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple

from aliascope.analyses.fields.calls import Point
from aliascope.analyses.fields.library import is_call_in
from aliascope.analyses.fields.sources import Source, SourceKind, distinct, sources_of
from aliascope.frontend.symbols.model import CONSTRUCTOR, FINAL, PRIVATE, PROTECTED, PUBLIC
from aliascope.ir.body import Body
from aliascope.ir.fields import CAPTURE_PREFIX, OUTER_INSTANCE, Field
from aliascope.ir.instructions import NO_VALUE, Call, Load, Store, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program

_MOST_EXPANSIONS: Final = 40
_OPEN_ENDS: Final = (SourceKind.PARAMETER, SourceKind.FIELD, SourceKind.RESULT, SourceKind.UNKNOWN)


class Contents(NamedTuple):
    sources: tuple[Source, ...]
    """A parameter or field is among them only if code that was not read may supply it."""

    @property
    def is_complete(self) -> bool:
        """Whether the value is always one of `sources`, or a field's initial `null`.

        That assumes no reflection, other than on annotated members, and no member that fails to parse.
        """
        return not any(source.kind in _OPEN_ENDS for source in self.sources)


def field_contents(field: Field, program: Program, is_wide: bool = False) -> Contents:
    """What the field may hold, in any object of its class."""
    return program.cached(_field_contents, (field, is_wide))


def value_contents(body: Body, value: int, program: Program, is_wide: bool = False) -> Contents:
    """What a value may be, across calls, fields, setters and constructors."""
    return expand(sources_of(body, value, program), program, is_wide)


def expand(sources: Iterable[Source], program: Program, is_wide: bool = False) -> Contents:
    """Replaces fields by what is stored in them, and parameters by what is passed. `behind` is left as it
    is."""
    found: list[Source] = []
    seen: set[tuple[str, str | int]] = set()
    pending = list(sources)
    for source in pending:  # grows while it is walked
        if source.kind not in (SourceKind.FIELD, SourceKind.PARAMETER) or len(seen) > _MOST_EXPANSIONS:
            found.append(source)
            continue
        key = source.field[:2] if source.field else (source.point.method, source.parameter)
        if key in seen:
            continue
        seen.add(key)
        if source.field is not None:
            earlier = stored_in(source.field, program, is_wide)
            is_closed = bool(earlier) and sees_all_stores(source.field, program, is_wide)
        else:
            earlier, is_closed = program.cached(_passed, (source.point.method, source.parameter, is_wide))
        pending += [each.passing(*source.steps) for each in earlier]
        if not is_closed:
            found.append(source)
    return Contents(distinct(found))


def stored_in(field: Field, program: Program, is_wide: bool = False) -> tuple[Source, ...]:
    """The sources of each store, with the store as their last step. Fields and parameters are not
    followed."""
    return program.cached(_stored_in, (field, is_wide and not field.flags & (PRIVATE | FINAL)))


def passed_for(parameter: Source, program: Program) -> tuple[Source, ...]:
    """What the callers that a narrow search reads pass for a parameter."""
    return program.cached(_passed, (parameter.point.method, parameter.parameter, False))[0]


def subclass_defaults(sources: Iterable[Source], program: Program) -> list[Source]:
    """For the constructors' parameters among the sources, what a subclass passes when its own caller gives
    nothing: `Sub() { this(List.of()); }` beside `Sub(List<T> items) { super(items); }`."""
    found: list[Source] = []
    for source in sources:
        method = method_of(source.point.method) if source.kind is SourceKind.PARAMETER else None
        if method is None or method.name != CONSTRUCTOR:
            continue
        symbols = filter(None, map(program.class_symbol, program.subclasses(method.owner)))
        callers = [each.id for symbol in symbols for each in symbol.methods.get(CONSTRUCTOR, ())]
        for caller, index, call in calls_of(method.id, callers, program):
            for value in call.operands[source.parameter :][:1] if call.operands[0] == 0 else ():
                if caller.source(value) is None:
                    given = passed_for(sources_of(caller, value, program)[0], program)
                    found += [each.passing(Point(caller.id, index), *source.steps) for each in given]
    return found


def element_sources(field: Field, program: Program) -> tuple[Source, ...]:
    """What the field's own file adds to the collection in it, or puts as values into the map in it."""
    return program.cached(_element_sources, field)


def users_of(field: Field, program: Program, is_wide: bool) -> list[Body]:
    """The bodies that load or store a field. Unless `is_wide`, only those in the file that declares it."""
    owner = MethodId.parse(field.owner)
    if owner.is_function:  # a lambda's capture is stored by the lambda or member around it
        ids: Iterable[str] = (
            owner.member,
            *[owner.function(each) for each in function_numbers(owner, program)],
        )
    elif not program.is_source(field.owner) and not is_wide:
        ids = ()
    elif _is_hidden(field):
        ids = program.field_users(field._replace(flags=PRIVATE))
    else:
        ids = program.field_users(field if is_wide else field._replace(flags=field.flags | PRIVATE))
    return [body for each in ids if (body := program.body(each)) is not None]


def sees_all_stores(field: Field, program: Program, is_wide: bool) -> bool:
    """Whether no other code can assign it. A framework may assign an annotated field."""
    if _is_hidden(field):
        return True
    symbol = program.class_symbol(field.owner) if program.is_source(field.owner) else None
    declared = symbol.fields.get(field.name) if symbol else None
    if declared is None or (declared.annotations and not field.flags & FINAL):
        return False
    return bool(field.flags & (PRIVATE | FINAL)) or (is_wide and not field.flags & (PUBLIC | PROTECTED))


def calls_of(method_id: str, callers: Iterable[str], program: Program) -> list[tuple[Body, int, Call]]:
    """The calls in these bodies that may run the method, each with its body and index."""
    method = method_of(method_id)
    named = {each.id for each in program.declarations(method)}
    return [
        (body, index, call)
        for caller in callers
        if (body := program.body(caller)) is not None
        for index, call in enumerate(body.instructions)
        if isinstance(call, Call)
        and call.method.name == method.name
        and (
            call.method.id in named
            or not (callee := program.target(call).callee)
            or method_id in program.choices(callee)
        )
    ]


def _is_hidden(field: Field) -> bool:
    """Whether the language made the field, for a captured local or an enclosing instance."""
    return field.name.startswith(CAPTURE_PREFIX) or field.name == OUTER_INSTANCE


def function_numbers(method: MethodId, program: Program) -> range:
    """Those of all the lambdas in the member that holds this one."""
    count = 0
    while count <= int(method.part) or program.body(method.function(count)) is not None:
        count += 1
    return range(count)


def _field_contents(key: tuple[Field, bool], program: Program) -> Contents:
    field, is_wide = key
    return expand([Source(SourceKind.FIELD, Point("", -1), field.type, field=field)], program, is_wide)


def _stored_in(key: tuple[Field, bool], program: Program) -> tuple[Source, ...]:
    field, is_wide = key
    return tuple(
        source.passing(Point(body.id, index))
        for body in users_of(field, program, is_wide)
        for index, store in enumerate(body.instructions)
        if isinstance(store, Store) and store.field[:2] == field[:2] and store.value != NO_VALUE
        for source in sources_of(body, store.value, program)
    )


def _element_sources(field: Field, program: Program) -> tuple[Source, ...]:
    found: list[Source] = []
    for body in users_of(field, program, False):
        for index, call in enumerate(body.instructions):
            if not isinstance(call, Call) or not is_call_in("adds", call, program):
                continue
            load = body.source(call.operands[0])
            if isinstance(load, Load) and load.field[:2] == field[:2]:
                last = sources_of(body, call.operands[-1], program)
                if any(each.kind is SourceKind.FUNCTION for each in last):  # as in `computeIfAbsent`
                    last = tuple(
                        [each for each in sources_of(body, call.dest, program) if each.maker or each.steps]
                    )
                found += [each.passing(Point(body.id, index)) for each in last]
    return distinct(found)


def _passed(key: tuple[str, int, bool], program: Program) -> tuple[tuple[Source, ...], bool]:
    """What callers pass for a parameter, and whether those are all the callers."""
    method_id, number, is_wide = key
    method, body = method_of(method_id), program.body(method_id)
    declared = program.declarations(method)
    if body is None or not declared or MethodId.parse(method_id).part or (body.has_receiver and number == 0):
        return (), False
    flags = declared[0].flags
    is_searched = bool(flags & PRIVATE) or is_wide
    if is_searched:
        callers: Iterable[str] = program.callers(method_id)
    else:
        symbol = program.class_symbol(method.owner) if method.name == CONSTRUCTOR else None
        callers = [each.id for each in symbol.methods.get(CONSTRUCTOR, ())] if symbol else ()
    calls = calls_of(method_id, callers, program)
    found = tuple(
        source.passing(Point(caller.id, index))
        for caller, index, call in calls
        if len(call.operands) == body.parameter_count
        for source in sources_of(caller, call.operands[number], program)
    )
    is_closed = is_searched and not flags & (PUBLIC | PROTECTED) and not declared[0].annotations
    return found, is_closed and bool(calls) and all(
        len(each[2].operands) == body.parameter_count for each in calls
    )
