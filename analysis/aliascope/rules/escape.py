"""Rules on objects that leave the method that made them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.heap.analysis import HEAP
from aliascope.heap.near import NEAR_HEAP
from aliascope.heap.purity import is_constructing
from aliascope.heap.witnesses import chain, is_firm
from aliascope.ir.body import INSTANCE_INITIALIZER, Body
from aliascope.ir.instructions import Call, Instruction, Load, New, Route, Store, Throw
from aliascope.ir.source_map import WRITTEN, SourceMap
from aliascope.rules.phrases import route_phrase, steps_to
from aliascope.rules.rule import Context, Finding, Rule, Severity, Site
from aliascope.symbols.model import CONSTRUCTOR
from aliascope.symbols.types import simple_name


def written_allocations(body: Body, source_map: SourceMap) -> list[list[int]]:
    """The instructions of each `new` or array initializer: a `finally` block's have several copies."""
    found: dict[tuple[int, int], list[int]] = {}
    for index in source_map.origins.flagged(WRITTEN):
        instruction = body.instructions[index]
        if isinstance(instruction, New) and not instruction.closure:
            origin = source_map.origins[index]
            found.setdefault((origin.start, origin.end), []).append(index)
    return [found[place] for place in sorted(found)]


def _escaping_allocation(body: Body, context: Context) -> Iterator[Finding]:
    source_map = context.source_map(body.id)
    allocations = written_allocations(body, source_map) if source_map else []
    facts = context.program.facts(HEAP, body.id) if allocations else None
    if source_map is None or facts is None or facts.is_over_budget:
        return
    thrown = {each.value for each in body.instructions if isinstance(each, Throw)}
    thrown_at_once = thrown - source_map.names.keys()
    for copies in allocations:
        index = next((i for i in copies if facts.allocations[i].route is not Route.CAPTURED), None)
        if index is not None and body.instructions[index].dest not in thrown_at_once:
            exit_ = facts.allocations[index]
            type_ = simple_name(body.types[body.instructions[index].dest])
            is_anonymous = type_.rpartition(".")[2].isdigit()
            subject = "object" if is_anonymous else f"`{type_}`"
            message = f"This {subject} {route_phrase(body, exit_, facts, context)}"
            steps = steps_to(body.id, exit_.cause, context, last="lets it out") if exit_.cause else ()
            yield Finding(Site(body.id, index), message, steps, focus_only=True)


def _this_escape(body: Body, context: Context) -> Iterator[Finding]:
    if not is_constructing(body) or not any(_hands_on_this(each) for each in body.instructions):
        return
    facts = context.program.facts(NEAR_HEAP, body.id)
    exit_ = facts.parameters.get(0) if facts else None
    if facts is None or exit_ is None or exit_.cause is None:
        return
    if exit_.route not in (Route.GLOBAL, Route.THREAD) or _delegates(
        body.instructions[exit_.cause.instruction]
    ):
        return
    if not is_firm(chain(body.id, exit_.cause, context.program, NEAR_HEAP, None), context.program, NEAR_HEAP):
        return
    message = f"`this` {route_phrase(body, exit_, facts, context)} before its construction has ended"
    steps = steps_to(body.id, exit_.cause, context, last="publishes it", analysis=NEAR_HEAP)[1:]
    yield Finding(Site(body.id, exit_.cause.instruction), message, steps)


def _hands_on_this(instruction: Instruction) -> bool:
    if isinstance(instruction, Store):
        return instruction.value == 0
    if _delegates(instruction):
        return isinstance(instruction, Call) and instruction.method.name == INSTANCE_INITIALIZER
    return not isinstance(instruction, Load) and 0 in instruction.uses()


def _delegates(instruction: Instruction) -> bool:
    """Whether it is `this(...)`, `super(...)` or the call of the initializers, which are checked apart."""
    return (
        isinstance(instruction, Call)
        and instruction.method.name in (CONSTRUCTOR, INSTANCE_INITIALIZER)
        and instruction.operands[:1] == (0,)
    )


ESCAPING_ALLOCATION: Final = Rule(
    "escaping-allocation",
    Severity.HINT,
    _escaping_allocation,
    """\
Marks an allocation whose object outlives its method, and says by which route it leaves.

## Why

An object that never leaves is private to one call and one thread, and the JVM may not allocate it at all.
One that leaves is shared from then on. The routes are: returned, thrown, stored in an older object,
reachable from a static field, handed to a thread, and passed to code that cannot be seen.
A plain `throw new` is not marked.

## Example

```java
class Labels {
    private static StringBuilder last;

    static String label(int number) {
        StringBuilder text = new StringBuilder("No. ");
        last = text;
        return text.append(number).toString();
    }
}
```

## Instead

```java
class Labels {
    static String label(int number) {
        StringBuilder text = new StringBuilder("No. ");
        return text.append(number).toString();
    }
}
```
""",
)

THIS_ESCAPE: Final = Rule(
    "this-escape",
    Severity.WARNING,
    _this_escape,
    """\
Finds a constructor that publishes `this` to a static field or to a started thread.

## Why

Other threads can then see the object before its fields, even its final ones, are set, and before a
subclass's constructor has run. Storing `this` in an object that it owns is not reported.

## Example

```java
class Session {
    static Session current;
    final String user;

    Session(String user) {
        current = this;
        this.user = user;
    }
}
```

## Instead

```java
class Session {
    static Session current;
    final String user;

    private Session(String user) {
        this.user = user;
    }

    static Session open(String user) {
        current = new Session(user);
        return current;
    }
}
```
""",
)
