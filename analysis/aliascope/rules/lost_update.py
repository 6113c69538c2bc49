"""The rule `lost-update`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.analyses.fields.copies import CopyKind, lost_changes
from aliascope.ir.body import Body
from aliascope.rules.messages.fields import UNNAMED, change_steps, subject_name, way_steps
from aliascope.rules.rule import Context, Finding, Rule, Severity, Site, Step


def _check(body: Body, context: Context) -> Iterator[Finding]:
    if context.is_test:
        return  # a test changes a copy to show that the original stays as it was
    for value, copy, change in lost_changes(body, context.program):
        site, made = Site(*change.steps[0]), Site(*copy.made)
        if copy.kind is CopyKind.COPY:
            name = subject_name(body, value, change, context)
            what = ("" if name == UNNAMED else f"{name}, ") + "a copy that nothing reads afterwards"
            first = f"`{context.text(made)}` makes the copy"
        else:
            what = "what can be a new collection that nothing keeps or reads afterwards"
            first = f"`{context.text(made)}` stands in for a missing collection, and is not stored"
        steps = (
            Step(made, first),
            *way_steps(copy.steps, context),
            *change_steps(change, "changes it", context),
        )
        yield Finding(site, f"`{context.text(site)}` changes {what}, so the change is lost", steps)


LOST_UPDATE: Final = Rule(
    "lost-update",
    Severity.WARNING,
    _check,
    """\
Finds a change to a copy that nothing reads afterwards.

## Why

A getter that returns a defensive copy looks like one that returns the field. A change to its result
compiles, runs and does nothing. The same happens to the new list in `map.getOrDefault(key, new
ArrayList<>()).add(value)`, which is never put in the map, and to the one in `orElse(new ArrayList<>())`.

A copy that is returned, stored or passed to unseen code counts as read, and so does one whose change has a
result that is used. Wiping a copy after its use is allowed. Test sources are not checked, since a test
changes a copy to show that it is one.

## Example

```java
import java.util.*;

class Crate {
    private final List<String> parts = new ArrayList<>();

    List<String> parts() {
        return new ArrayList<>(parts);
    }

    static void pack(Crate crate) {
        crate.parts().add("bolt");
    }
}
```

## Instead

```java
import java.util.*;

class Crate {
    private final List<String> parts = new ArrayList<>();

    void add(String part) {
        parts.add(part);
    }

    static void pack(Crate crate) {
        crate.add("bolt");
    }
}
```
""",
)
