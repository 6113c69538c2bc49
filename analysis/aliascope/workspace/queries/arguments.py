"""What the callers of a private method pass, for the hover on one of its parameters."""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.analyses.aliases.flow import AliasFlow, Family
from aliascope.analyses.contexts.arguments import Arguments, calls_of, passed_arguments
from aliascope.analyses.contexts.protocols.states import argument_states
from aliascope.analyses.typestate.facts import Point
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.instructions import Call, Constant, Copy, method_of
from aliascope.rules.rule import Context, Site

_MOST_CALLS: Final = 5


class Passed(NamedTuple):
    entry: list[Family] | None
    """The alias sets with which the method starts, if all its callers are known."""
    remarks: list[str]


def passed_to(method: str, value: int, context: Context) -> Passed:
    """There are remarks only if the value is a parameter."""
    program = context.program
    body, entries = program.body(method), passed_arguments(method, program)
    if body is None or entries is None:
        return Passed(None, [])
    entry = sorted(frozenset().union(*entries[method]))
    if not body.has_receiver <= value < body.parameter_count:
        return Passed(entry, [])
    states = argument_states(method, value, context.checker, program)
    remarks = [
        _remark(
            Site(caller, index), call, value, entries[caller], states.get(Point(caller, index), []), context
        )
        for caller in program.callers(method)
        if caller in entries
        for index, call in calls_of(method, caller, program)
    ]
    remarks = list(dict.fromkeys(remarks))
    if len(remarks) > _MOST_CALLS + 1:
        remarks[_MOST_CALLS:] = [f"There are {len(remarks) - _MOST_CALLS} more calls."]
    return Passed(entry, remarks)


def _remark(
    site: Site, call: Call, parameter: int, entries: list[Arguments], states: list[str], context: Context
) -> str:
    program, argument = context.program, call.operands[parameter]
    caller, callee_map = program.body(site.method), context.source_map(call.method.id)
    assert caller is not None and callee_map is not None
    sets = AliasFlow(caller, program, sorted(frozenset().union(*entries))).before(site.instruction)
    twins = [
        f"`{callee_map.names[position]}`"
        for position, operand in enumerate(call.operands)
        if position != parameter and position in callee_map.names and sets.must(argument, operand)
    ]
    details = [f"the same object as {' and '.join(twins)}"] if twins else []
    owner, name, _ = method_of(site.method)
    who = (
        f"new {simple_name(owner)}()"
        if name == CONSTRUCTOR
        else simple_name(owner)
        if "<" in name
        else f"{name}()"
    )
    what = _expression(site.method, argument, context)
    return ", ".join([f"`{who}` on line {context.line(site)} passes {what}", *details, *states]) + "."


def _expression(method: str, value: int, context: Context) -> str:
    body, source_map = context.program.body(method), context.source_map(method)
    assert body is not None
    if source_map is not None and value in source_map.names:
        return f"`{source_map.names[value]}`"
    index = body.definitions()[value]
    if index < 0:
        return "what it is given"
    made = body.instructions[index]
    if isinstance(made, Copy):
        return _expression(method, made.value, context)
    return "`null`" if isinstance(made, Constant) else f"`{context.text(Site(method, index))}`"
