"""The rule `unsafe-sharing`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from aliascope.analyses.fields.calls import Point
from aliascope.analyses.fields.tasks import SharingKind, Text, sharings
from aliascope.ir.body import Body
from aliascope.ir.method_ids import MethodId
from aliascope.ir.source_map import IN_SYNCHRONIZED
from aliascope.rules.messages.fields import change_steps, field_name, value_name
from aliascope.rules.rule import Context, Finding, Rule, Severity, Site, Step

_CONSTANT_INDEX: Final = re.compile(r"[^\[\]]*\[ ?\d+ ?\](?!\[)")
_WHEN: Final = {
    SharingKind.PARALLEL_STREAM: "from the several threads of a parallel stream",
    SharingKind.AFTER_START: "while a task that was given it may still be running",
    SharingKind.SEVERAL_TASKS: "from several tasks that may run at once",
}


def _check(body: Body, context: Context) -> Iterator[Finding]:
    def is_synchronized(point: Point) -> bool:
        origin = context.origin(Site(*point))
        return origin is not None and bool(origin.flags & IN_SYNCHRONIZED)

    def has_constant_index(point: Point) -> bool:
        return _CONSTANT_INDEX.match(context.text(Site(*point))) is not None

    for kind, start, change, holder, other in sharings(
        body, Text(is_synchronized, has_constant_index), context.program
    ):
        site = Site(*change.steps[0])
        name = value_name(body, holder, context) if isinstance(holder, int) else f"`{field_name(holder)}`"
        first = (
            "The stream is parallel" if kind is SharingKind.PARALLEL_STREAM else "The task is started here"
        )
        steps = [Step(Site(*start), first)]
        steps += change_steps(other, "uses it in the task", context) if other else []
        steps += change_steps(change, "changes it with no lock", context)
        if other is None and MethodId.parse(site.method).member != MethodId.parse(body.id).member:
            site = Site(*start)  # the task is a class of its own, which may be safe wherever else it is used
        yield Finding(
            site,
            f"`{context.text(Site(*change.steps[0]))}` changes {name} {_WHEN[kind]}, with no lock",
            tuple(steps),
        )


UNSAFE_SHARING: Final = Rule(
    "unsafe-sharing",
    Severity.WARNING,
    _check,
    """\
Finds a change, with no lock, to an object that a parallel stream or a running task also uses.

## Why

An `ArrayList`, a `HashMap`, a `SimpleDateFormat` or a plain counter loses updates or throws when two
threads use it at once, and seldom does so in a test. A batch that is cleared after `submit` is often empty
by the time that the task reads it.

This is no general race detector. It reports only what one method makes plain: a parallel stream's function
changes an object from outside, several tasks that the method starts change one object, or the method
changes an object before it has waited for the task that has it. Concurrent collections, atomics, any lock,
`forEachOrdered` and writes to separate array cells are allowed.

## Example

```java
import java.util.*;

class Lengths {
    List<Integer> of(List<String> words) {
        List<Integer> lengths = new ArrayList<>();
        words.parallelStream().forEach(word -> lengths.add(word.length()));
        return lengths;
    }
}
```

## Instead

```java
import java.util.*;

class Lengths {
    List<Integer> of(List<String> words) {
        return words.parallelStream().map(String::length).toList();
    }
}
```
""",
)
