"""The rule `redundant-load`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.analyses.aliases.loads import AvailableLoads
from aliascope.frontend.symbols.model import FINAL
from aliascope.ir.body import Body
from aliascope.ir.instructions import NO_VALUE, Load, Store
from aliascope.rules.rule import Context, Finding, Rule, Severity, Site, Step


def _check(body: Body, context: Context) -> Iterator[Finding]:
    providers = AvailableLoads(body, context.program).providers
    copies: dict[object, list[int]] = {}
    for index, load in enumerate(body.instructions):
        if isinstance(load, Load) and not (load.base == NO_VALUE and load.field.flags & FINAL):
            copies.setdefault(context.origin(Site(body.id, index)), []).append(index)
    for indexes in copies.values():  # a `finally` block is there once for each way out
        if all(index in providers for index in indexes):
            site = Site(body.id, indexes[0])
            earlier = [Site(body.id, index) for index in providers[indexes[0]]]
            steps = [
                Step(
                    each,
                    "written here" if isinstance(body.instructions[each.instruction], Store) else "read here",
                )
                for each in earlier
            ]
            message = f"`{context.text(site)}` is read again, though it cannot have changed since line"
            yield Finding(site, f"{message} {context.line(earlier[-1])}", tuple(steps))


REDUNDANT_LOAD: Final = Rule(
    "redundant-load",
    Severity.OFF,
    _check,
    """\
Finds a read of a field whose value is already at hand.

## Why

Every path to the read has read or written the same field of the same object, and nothing since, in this
method or in those it calls, can have written it. A local variable says so to the reader. The JIT compiler
removes most such reads by itself, so the rule is off unless asked for. Volatile fields are left alone.

## Example

```java
class Circle {
    private double radius;

    double area() {
        return Math.PI * radius * radius;
    }
}
```

## Instead

```java
class Circle {
    private double radius;

    double area() {
        double r = radius;
        return Math.PI * r * r;
    }
}
```
""",
)
