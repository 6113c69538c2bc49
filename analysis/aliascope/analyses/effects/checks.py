"""Calls that are made for something other than their result or their effect: to throw, or to load."""

from __future__ import annotations

from typing import Final

from aliascope.analyses.calls.expectations import has_trait
from aliascope.analyses.calls.policy import callee_of
from aliascope.analyses.effects.library import annotations_of, is_marked
from aliascope.analyses.fields.sources import roots_of
from aliascope.analyses.heap.witnesses import origins
from aliascope.frontend.symbols.types import names_in_descriptor
from aliascope.frontend.syntax.declarations import GeneratedKind
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Compute,
    Dispatch,
    Load,
    New,
    Return,
    Throw,
    method_of,
)
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program, is_workspace_code
from aliascope.ir.traits import Trait

_DEPTH: Final = 4


def is_check(callee: str, program: Program, depth: int = _DEPTH) -> bool:
    """Whether it returns only if its inputs pass a test: it throws, or hands them to another check."""
    return program.cached(_is_check, (callee, depth))


def _is_check(key: tuple[str, int], program: Program) -> bool:
    callee, depth = key
    body = program.body(callee)
    if body is None or body.kind is BodyKind.MODEL:
        return not program.traits(callee).isdisjoint((Trait.VALIDATES, Trait.NEVER_RETURNS))
    if body.kind is BodyKind.GENERATED and method_of(callee).name == GeneratedKind.VALUE_OF.value:
        return program.is_subtype(method_of(callee).owner, "java.lang.Enum")  # it refuses an unknown name
    if not depth:
        return False
    for index, step in enumerate(body.instructions):
        if isinstance(step, Throw) and not step.is_rethrow:
            return True
        if isinstance(step, New) and step.closure and is_check(step.closure, program, depth - 1):
            return True
        if isinstance(step, Call) and not _is_caught(body, index) and _may_test_input(body, step):
            below = callee_of(step, program)
            if below and is_check(below, program, depth - (body.kind is not BodyKind.DISPATCH)):
                return True
    return False


def _may_test_input(body: Body, call: Call) -> bool:
    """Whether a parameter or a field reaches the call, or a test decides whether it runs."""
    earlier = [body.instructions[index] for index in origins(body, list(call.operands))]
    values = [value for step in (call, *earlier) for value in step.uses()]
    is_input = any(value < body.parameter_count for value in values)
    return is_input or len(body.blocks) > 1 or any(isinstance(step, Load) for step in earlier)


def _is_caught(body: Body, index: int) -> bool:
    block = body.blocks[body.block_of(index)]
    return block.end == index + 1 and any(handler.types for handler in block.handlers)


def is_expected_to_throw(body: Body, index: int, program: Program) -> bool:
    """Whether a `catch` or a test's annotation waits for the call to throw, or a `fail()` follows it."""
    if _is_caught(body, index):
        return True
    declarations = program.declarations(method_of(body.id))
    if declarations and is_marked(declarations[0].annotations, "expects_exception"):
        return True
    rest = body.instructions[index + 1 : body.blocks[body.block_of(index)].end]
    following = next((each for each in rest if isinstance(each, Call)), None)
    return has_trait(following, Trait.NEVER_RETURNS, program)


def may_be_run_to_throw(function: Body, program: Program) -> bool:
    """Whether a lambda is handed to a method that catches what it throws, or to one that cannot be seen."""
    parts, number = MethodId.parse(function.id), 0
    body = program.body(parts.member)
    while body is not None:
        for made in body.instructions:
            if isinstance(made, New) and made.closure == function.id:
                users = [body.instructions[index] for index in body.users()[made.dest]]
                return any(_may_catch(each, program) for each in users if isinstance(each, Call))
        body, number = program.body(parts.function(number)), number + 1
    return True


def _may_catch(call: Call, program: Program) -> bool:
    bodies = [program.body(each) for each in program.choices(callee_of(call, program))]
    return any(
        body is None or any(handler.types for block in body.blocks for handler in block.handlers)
        for body in bodies
    )


def refuses_null(body: Body, call: Call) -> bool:
    """Whether the call is how a constructor refuses `null` for a parameter, as in `target.type();`.

    `name.trim();` is not, since its result could have replaced the parameter.
    """
    is_on_parameter = len(call.operands) == 1 and 0 < call.operands[0] < body.parameter_count
    gives_another_type = names_in_descriptor(call.method.descriptor)[-1] != call.method.owner
    return body.kind is BodyKind.CONSTRUCTOR and is_on_parameter and gives_another_type


def loads_class(body: Body, call: Call) -> bool:
    """Whether it loads a class, as `Driver.INSTANCE.name();` and `Driver.class.getName();` do."""
    if len(call.operands) != 1 or call.dispatch is Dispatch.STATIC:
        return not call.operands
    made = body.source(call.operands[0])
    if isinstance(made, Compute):
        return made.operator == "literal" and bool(made.type)
    return isinstance(made, Load) and made.base == NO_VALUE and not call.method.owner.startswith("java.")


def may_load_from_database(body: Body, value: int, program: Program, depth: int = _DEPTH) -> bool:
    """Whether the object comes from a field or getter that a persistence framework fills on first use."""
    for made in [body.source(root) for root in roots_of(body, value)]:
        if isinstance(made, Load) and is_marked(annotations_of(made.field, program), "loaded_on_use"):
            return True
        if isinstance(made, Call) and depth and _gives_persistent(body, made, program, depth - 1):
            return True
    return False


def _gives_persistent(body: Body, call: Call, program: Program, depth: int) -> bool:
    if any(is_marked(each.annotations, "loaded_on_use") for each in program.declarations(call.method)):
        return True
    callee = callee_of(call, program)
    if not is_workspace_code(callee, program):  # a view, such as `values()` or `unmodifiableList(lines)`
        return bool(call.operands) and may_load_from_database(body, call.operands[0], program, depth)
    return any(
        may_load_from_database(below, step.value, program, depth)
        for choice in program.choices(callee)
        if (below := program.body(choice)) is not None
        for step in below.instructions
        if isinstance(step, Return) and step.value != NO_VALUE
    )
