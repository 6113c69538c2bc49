"""The rule `unused-pure-result`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.analyses.calls.expectations import is_meant_to_throw, is_only_recorded
from aliascope.analyses.effects.checks import (
    is_expected_to_throw,
    loads_class,
    may_be_run_to_throw,
    may_load_from_database,
    refuses_null,
)
from aliascope.analyses.effects.idle_calls import changes_nothing, is_for_its_result
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import Call, Dispatch, New
from aliascope.ir.method_ids import MethodId
from aliascope.ir.source_map import DISCARDED
from aliascope.rules.rule import Context, Finding, Rule, Severity, Site


def _check(body: Body, context: Context) -> Iterator[Finding]:
    yield from _dropped_calls(body, context)
    for made in body.instructions:
        function = context.program.body(made.closure) if isinstance(made, New) and made.closure else None
        if function is not None and function.kind is BodyKind.GENERATED:  # a method reference
            yield from _dropped_calls(function, context)


def _dropped_calls(body: Body, context: Context) -> Iterator[Finding]:
    source_map, program = context.source_map(body.id), context.program
    for index in source_map.origins.flagged(DISCARDED) if source_map else ():
        call = body.instructions[index]
        if not isinstance(call, Call) or not is_for_its_result(call, program):
            continue
        if changes_nothing(body, index, program) and not _has_other_use(body, index, call, context):
            message = f"`{call.method.name}()` changes nothing, and its result is dropped"
            yield Finding(Site(body.id, index), message)


def _has_other_use(body: Body, index: int, call: Call, context: Context) -> bool:
    program = context.program
    if is_expected_to_throw(body, index, program) or refuses_null(body, call) or loads_class(body, call):
        return True
    if is_only_recorded(call, body, program):
        return True
    if call.dispatch is Dispatch.VIRTUAL and may_load_from_database(body, call.operands[0], program):
        return True
    if not MethodId.parse(body.id).is_function:
        return False
    is_task = body.parameter_count == 1
    return is_meant_to_throw(body, program) or (
        is_task and (context.is_test or may_be_run_to_throw(body, program))
    )


UNUSED_PURE_RESULT: Final = Rule(
    "unused-pure-result",
    Severity.WARNING,
    _check,
    """\
Finds a call that changes nothing and whose result is dropped.

## Why

Such a call does nothing at all. Usually its author expected it to change its receiver. The last operation of
a stream counts if no stage changes anything, and so does `names.forEach(String::trim)`.
These calls have another use, and are left alone:

- a check, which returns only if its arguments pass a test, as `requireNonNull` does;
- one that a `catch`, a `fail()`, an `assertThrows` or a `@Test(expected = ...)` expects to throw;
- one that a mocking library only records, as in `verify(mock).size()`;
- one that loads a class, or a lazy association such as a `@OneToMany`;
- one of a method marked `@CanIgnoreReturnValue`.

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
