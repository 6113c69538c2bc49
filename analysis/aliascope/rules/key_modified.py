"""The rule `key-modified`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.analyses.fields.keys import key_changes
from aliascope.ir.body import Body
from aliascope.rules.messages.fields import change_steps, value_name
from aliascope.rules.rule import Context, Finding, Rule, Severity, Site, Step


def _check(body: Body, context: Context) -> Iterator[Finding]:
    for container, held, change, read, is_ordered in key_changes(body, context.program):
        site, name = Site(*change.steps[0]), value_name(body, container, context)
        path = ".".join([field.name for field in read.path if not field.is_ghost])
        what = f"`{path}`" if path else "the contents"
        basis = "order" if is_ordered else "hash code"
        steps = [
            Step(Site(*held), f"{name} holds the key"),
            *change_steps(change, "changes the key", context),
        ]
        if read.point is not None:
            steps.append(Step(Site(*read.point), f"The key's {basis} depends on {what}"))
        outcome = "is out of order" if is_ordered else "can no longer find it"
        message = (
            f"`{context.text(site)}` changes {what} of a key in {name}, and so its {basis}: {name} {outcome}"
        )
        yield Finding(site, message, tuple(steps))


KEY_MODIFIED: Final = Rule(
    "key-modified",
    Severity.WARNING,
    _check,
    """\
Finds a change to what a key's hash code or order reads, while a set, map or priority queue holds the key.

## Why

A collection puts a key in its place once, when the key is added. After the change it looks in another
place, so `contains` says no, `remove` leaves the entry behind, and a sorted collection gives the wrong
order.

The rule reads the key's `hashCode` or `compareTo`, or the collection's comparator, to learn which fields
matter. A change to any other field is allowed, as is one to a key in an identity map, or to a key that was
removed first.

## Example

```java
import java.util.*;

class Tag {
    String label = "";

    @Override
    public int hashCode() {
        return label.hashCode();
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Tag tag && tag.label.equals(label);
    }

    static void addAs(Set<Tag> tags, Tag tag, String label) {
        tags.add(tag);
        tag.label = label;
    }
}
```

## Instead

```java
import java.util.*;

class Tag {
    String label = "";

    @Override
    public int hashCode() {
        return label.hashCode();
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Tag tag && tag.label.equals(label);
    }

    static void addAs(Set<Tag> tags, Tag tag, String label) {
        tag.label = label;
        tags.add(tag);
    }
}
```
""",
)
