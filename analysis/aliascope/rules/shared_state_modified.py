"""The rule `shared-state-modified`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.analyses.fields.defaults import shared_changes
from aliascope.ir.body import Body
from aliascope.rules.messages.fields import change_steps, field_name, way_steps
from aliascope.rules.rule import Context, Finding, Rule, Severity, Site, Step


def _check(body: Body, context: Context) -> Iterator[Finding]:
    source_map = context.source_map(body.id)
    if source_map is None:
        return
    for _, shared, change in shared_changes(body, source_map.names.__contains__, context.program):
        site, first = Site(*change.steps[0]), Site(*shared.steps[0])
        name = ".".join(map(field_name, shared.fields))
        if not shared.is_cached:
            what = f"the object in `{name}`"
        else:
            what = f"an object that `{name}` keeps" if name else "a cached result"
        steps = (
            Step(first, f"`{context.text(first)}` gives the shared object, not a copy"),
            *way_steps(shared.steps[1:], context),
            *change_steps(change, "changes it", context),
        )
        message = f"`{context.text(site)}` changes {what}, so everyone else who uses it sees the change"
        yield Finding(site, message, steps)


SHARED_STATE_MODIFIED: Final = Rule(
    "shared-state-modified",
    Severity.INFORMATION,
    _check,
    """\
Finds a change to a constant, default or cached object that the code has taken as its own.

## Why

An assignment copies the reference, not the object. So `headers = DEFAULTS; headers.put(...)` changes the
defaults for every later caller, and one request's data shows up in the next.

Shared state is often changed on purpose, so the rule needs a sign that the object was taken as a starting
value: an instance field starts as it, it is the fallback for another object, or the method hands it on
after the change. `REGISTRY.put(key, value)` raises nothing. Neither does a singleton, a concurrent
collection, a buffer that is emptied for each use, or an object that is copied before the first change.

The shared object may be in a static field, in an enum's field, in a cache, or in a final field that is made
with contents and that no statement changes by name. Another object's collection counts where a new one stands
in for it and is never put back: `all = base != null ? base.headers() : new HashMap<>(); all.putAll(more)`.

In released code such a change has mostly been made on purpose, so this rule is information and not a warning.

## Example

```java
import java.util.*;

class Requests {
    private static final Map<String, String> DEFAULTS = new HashMap<>(Map.of("accept", "text/plain"));

    Map<String, String> headers(String user) {
        Map<String, String> headers = DEFAULTS;
        headers.put("user", user);
        return headers;
    }
}
```

## Instead

```java
import java.util.*;

class Requests {
    private static final Map<String, String> DEFAULTS = Map.of("accept", "text/plain");

    Map<String, String> headers(String user) {
        Map<String, String> headers = new HashMap<>(DEFAULTS);
        headers.put("user", user);
        return headers;
    }
}
```
""",
)
