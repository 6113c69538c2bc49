"""The rule `unused-pure-result`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from aliascope.analyses.heap.graph import members, union
from aliascope.analyses.heap.mutations import traced_solution
from aliascope.analyses.heap.near import NEAR_HEAP
from aliascope.frontend.symbols.model import CONSTRUCTOR, PROTECTED, SYNCHRONIZED
from aliascope.frontend.symbols.types import names_in_descriptor
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import POSITION
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Catch,
    Compute,
    Constant,
    Copy,
    Dispatch,
    Load,
    New,
    Return,
    Store,
    Throw,
    method_of,
)
from aliascope.ir.program import Program, TargetKind
from aliascope.ir.source_map import DISCARDED
from aliascope.ir.traits import Trait
from aliascope.rules.rule import Context, Finding, Rule, Severity, Site

_CHECKING_NAME: Final = re.compile(r"(assert|check|ensure|fail|parse|require|validate|verify)(?![a-z])")
_CLASS: Final = "java.lang.Class"
_STREAM: Final = "java.util.stream.BaseStream"
_DEPTH: Final = 3
"""How many calls deep a `throw` still shows that a method is there to check something."""


def _check(body: Body, context: Context) -> Iterator[Finding]:
    source_map = context.source_map(body.id)
    if source_map is None or (body.kind is BodyKind.LAMBDA and body.parameter_count == 1):
        return  # `() -> parse(text)` is how a test asks for an exception
    for index in source_map.origins.flagged(DISCARDED):
        call = body.instructions[index]
        if not isinstance(call, Call) or not _is_for_its_result(call, context):
            continue
        if not _has_other_use(body, index, call) and _changes_nothing(body, index, call, context.program):
            message = f"`{call.method.name}()` changes nothing, and its result is dropped"
            yield Finding(Site(body.id, index), message)


def _has_other_use(body: Body, index: int, call: Call) -> bool:
    """Whether a `catch` waits for what it throws, or the call is there to load a class.

    `Driver.INSTANCE.name()` and `Driver.class.getName()` are. In a constructor, `target.type();` on a
    parameter is an old way to refuse `null`.
    """
    is_on_parameter = len(call.operands) == 1 and 0 < call.operands[0] < body.parameter_count
    gives_another_type = names_in_descriptor(call.method.descriptor)[-1] != call.method.owner
    if body.kind is BodyKind.CONSTRUCTOR and is_on_parameter and gives_another_type:
        return True
    if any(handler.types for block in body.blocks if block.end == index + 1 for handler in block.handlers):
        return True
    before = body.instructions[index - 1] if index else None
    is_on_literal = isinstance(before, Compute) and not before.operands and call.operands == (before.dest,)
    if is_on_literal and call.method.owner == _CLASS:
        return True
    is_on_static = isinstance(before, Load) and before.base == NO_VALUE and call.operands == (before.dest,)
    return is_on_static and not call.method.owner.startswith("java.")


def _is_for_its_result(call: Call, context: Context) -> bool:
    program, method = context.program, call.method
    if call.dispatch is Dispatch.UNRESOLVED or method.name == CONSTRUCTOR or method.descriptor.endswith("V"):
        return False
    if call.throws or not call.operands or _CHECKING_NAME.match(method.name):
        return False  # with no operands, it may be there to initialize its class
    if method.name == "valueOf" and program.is_subtype(method.owner, "java.lang.Enum"):
        return False  # it is how a name is checked
    kind, callee = program.target(call)
    if kind is TargetKind.FUNCTION or not callee or Trait.VALIDATES in context.program.traits(callee):
        return False
    bodies = [program.body(choice) for choice in program.choices(callee)]
    for body in bodies:
        if body is None or (_looks_up(body) if body.kind is BodyKind.MODEL else not _computes(body, context)):
            return False
    return True


def _looks_up(model: Body) -> bool:
    """Whether it answers from a registry, which makes what it lacks, as `Logger.getLogger` does."""
    is_new = any(isinstance(each, New) for each in model.instructions)
    return not is_new and any(isinstance(each, Load) and each.base == NO_VALUE for each in model.instructions)


def _changes_nothing(body: Body, index: int, call: Call, program: Program) -> bool:
    callee = program.target(call).callee
    summary = NEAR_HEAP.callee_summary(callee, program)
    # An intermediate operation of a stream only uses that stream up.
    is_stream = program.is_subtype(names_in_descriptor(call.method.descriptor)[-1], _STREAM)
    allowed = (POSITION,) if is_stream else ()
    if summary.effects or summary.escapes or any(write.field not in allowed for write in summary.writes):
        return False
    if not summary.deferred:
        return True
    solution = traced_solution(body, program, NEAR_HEAP)
    graph, passed = solution.graph, union([solution.values[value] for value in call.operands])
    changes = [what for _, what, _, cause in graph.trace or () if cause.instruction == index]
    lambdas = [program.body(graph.nodes[number].closure) for number in members(passed)]
    if graph.deferred or any(_writes_or_checks(each, program, _DEPTH - 1) for each in lambdas if each):
        return False
    return all(what in allowed for what in changes)


def _computes(body: Body, context: Context) -> bool:
    """Whether the result is what the method is for. Cheap, so that few summaries have to be asked for."""
    declarations = context.program.declarations(method_of(body.id))
    if body.kind is BodyKind.BYTECODE or any(
        each.flags & (SYNCHRONIZED | PROTECTED) for each in declarations
    ):
        return False  # a protected method is a hook for subclasses that may lie elsewhere
    definitions = body.definitions()
    results = [each.value for each in body.instructions if isinstance(each, Return)]
    if all(_is_trivial(body, definitions, value) for value in results):
        return False
    return not _writes_or_checks(body, context.program, _DEPTH)


def _is_trivial(body: Body, definitions: list[int], value: int) -> bool:
    """A parameter, as a builder or a check returns, or a constant, as a hook for subclasses does."""
    while value != NO_VALUE and definitions[value] >= 0:
        source = body.instructions[definitions[value]]
        if not isinstance(source, Copy):
            return isinstance(source, Constant)
        value = source.value
    return True


def _writes_or_checks(body: Body, program: Program, depth: int) -> bool:
    is_new = body.kind is BodyKind.CONSTRUCTOR
    for instruction in body.instructions:
        if isinstance(instruction, Throw | Catch):
            return True
        if isinstance(instruction, Store) and depth == _DEPTH and instruction.base < body.parameter_count:
            return not is_new
        if isinstance(instruction, Call) and instruction.method.name != CONSTRUCTOR and depth:
            if any(
                _writes_or_checks(each, program, depth - 1) for each in _source_callees(instruction, program)
            ):
                return True
            if _CHECKING_NAME.match(instruction.method.name):
                return True
    return False


def _source_callees(call: Call, program: Program) -> list[Body]:
    kind, callee = program.target(call)
    if kind is TargetKind.CONTRACT or not program.is_source(call.method.owner):
        return []
    body = program.body(program.choices(callee)[0])
    return [] if body is None else [body]


UNUSED_PURE_RESULT: Final = Rule(
    "unused-pure-result",
    Severity.WARNING,
    _check,
    """\
Finds a call that changes nothing and whose result is dropped.

## Why

Such a call does nothing at all. Usually its author expected it to change its receiver. Calls that are made
in order to throw are left alone: checks such as `requireNonNull`, and anything inside a `try` with a `catch`.

## Example

```java
class Names {
    static String tidy(String name) {
        name.trim();
        return name;
    }
}
```

## Instead

```java
class Names {
    static String tidy(String name) {
        name = name.trim();
        return name;
    }
}
```
""",
)
