"""The rule `immutable-modified`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.analyses.calls.expectations import is_meant_to_throw, is_only_recorded
from aliascope.analyses.fields.library import getter_of
from aliascope.analyses.fields.tracking import handlers_at
from aliascope.analyses.fields.unmodifiable import refusals
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import Call
from aliascope.rules.messages.fields import change_steps, field_name, library_name, subject_name, way_steps
from aliascope.rules.rule import Context, Finding, Rule, Severity, Site, Step


def _check(body: Body, context: Context) -> Iterator[Finding]:
    program = context.program
    for refusal in refusals(body, program):
        value, source, change = refusal
        call = body.instructions[change.instruction]
        if is_meant_to_throw(body, program) or (
            isinstance(call, Call) and is_only_recorded(call, body, program)
        ):
            continue
        if context.is_test and (body.kind is BodyKind.LAMBDA or handlers_at(body, change.instruction)):
            continue  # how a test shows that a collection is read-only, with whichever library
        site = Site(*change.steps[0])
        kind = "fixed-size" if refusal.is_fixed_size else "unmodifiable"
        verb = "resizes" if refusal.is_fixed_size else "changes"
        name = subject_name(body, value, change, context)
        is_constant = source.field is not None and bool(getter_of(source.field))
        origin = (
            f"constant `{field_name(source.field)}`"
            if source.field and is_constant
            else f"result of `{library_name(source.maker)}`"
        )
        message = (
            f"`{context.text(site)}` {verb} {name}, which can be the {kind} {origin}, "
            "and then throws `UnsupportedOperationException`"
        )
        steps = (
            Step(Site(*source.point), f"The {origin} is {kind}"),
            *way_steps(source.steps, context),
            *change_steps(change, f"{verb} it", context),
        )
        yield Finding(site, message, steps)


IMMUTABLE_MODIFIED: Final = Rule(
    "immutable-modified",
    Severity.WARNING,
    _check,
    """\
Finds a change to an unmodifiable or fixed-size collection, wherever the collection was made.

## Why

`List.of`, `Stream.toList`, `Collections.emptyList`, the unmodifiable views and Guava's immutable
collections have the same types as the collections that can be changed. So the compiler accepts `add`, and
the call throws `UnsupportedOperationException`, often only for the input that takes the empty case.
`Arrays.asList` allows `set` and `sort`, but no change of size. A method that is marked `@Unmodifiable`
counts too, and so does an iterator of a `CopyOnWriteArrayList`.

The collection is followed through variables, results, fields, views and callees. The finding is in the
method that has both the collection and the change. A collection that is replaced before the change raises
none, and neither does a field that a method freezes on purpose, as in `items = List.copyOf(items)`.
Nor does a read-only variant of a class, which a factory or a subclass makes beside ones that can be changed.

## Example

```java
import java.util.*;

class Search {
    private List<String> terms = new ArrayList<>();

    void setTerms(String... given) {
        terms = Arrays.asList(given);
    }

    void addTerm(String term) {
        terms.add(term);
    }
}
```

## Instead

```java
import java.util.*;

class Search {
    private List<String> terms = new ArrayList<>();

    void setTerms(String... given) {
        terms = new ArrayList<>(Arrays.asList(given));
    }

    void addTerm(String term) {
        terms.add(term);
    }
}
```
""",
)
