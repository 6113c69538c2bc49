"""The rule `aliased-element`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.analyses.fields.elements import reuses
from aliascope.analyses.fields.places import steps_to_place
from aliascope.ir.body import Body
from aliascope.ir.instructions import New
from aliascope.rules.messages.fields import change_steps, value_name, way_steps
from aliascope.rules.rule import Context, Finding, Rule, Severity, Site, Step


def _check(body: Body, context: Context) -> Iterator[Finding]:
    for value, store, change, again in reuses(body, context.program):
        site = Site(*[step for step in store.steps if step.method == body.id][-1])
        name, made = value_name(body, value, context), Site(body.id, body.definitions()[value])
        steps = [Step(made, "The one object is made here")] if isinstance(body.source(value), New) else []
        steps += way_steps(steps_to_place(body, value, context.program), context)
        steps += [*change_steps(store, "stores it", context), *change_steps(change, "changes it", context)]
        if again is None:
            steps.append(Step(site, "The next call stores the same object again"))
        else:
            steps.append(Step(Site(*again.steps[0]), "The same object is stored again"))
        message = (
            f"{name} is stored here, changed by `{context.text(Site(*change.steps[0]))}` and stored again, "
            "so the entries are all one object"
        )
        yield Finding(site, message, tuple(steps))


ALIASED_ELEMENT: Final = Rule(
    "aliased-element",
    Severity.WARNING,
    _check,
    """\
Finds an object that is stored in a collection or array, then changed, and stored there again.

## Why

A collection keeps a reference, not a copy. If a loop refills one object and adds it in each round, every
entry shows the last round's values. The object may be a local, a buffer in a field, a row that a cursor
reuses, or the path of a recursive search.

Storing one unchanged object many times is allowed. So is storing it again after the collection was emptied
or under the same key, and a group that grows while it is stored under each member's key.

## Example

```java
import java.util.*;

class Table {
    List<Map<String, String>> rows(List<String> names) {
        List<Map<String, String>> rows = new ArrayList<>();
        Map<String, String> row = new HashMap<>();
        for (String name : names) {
            row.put("name", name);
            rows.add(row);
        }
        return rows;
    }
}
```

## Instead

```java
import java.util.*;

class Table {
    List<Map<String, String>> rows(List<String> names) {
        List<Map<String, String>> rows = new ArrayList<>();
        for (String name : names) {
            Map<String, String> row = new HashMap<>();
            row.put("name", name);
            rows.add(row);
        }
        return rows;
    }
}
```
""",
)
