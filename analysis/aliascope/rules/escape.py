"""Rules on objects that leave the method that made them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.analyses.heap.analysis import HEAP
from aliascope.analyses.heap.near import NEAR_HEAP
from aliascope.analyses.heap.purity import is_constructing
from aliascope.analyses.heap.summary import INSIDE
from aliascope.analyses.heap.witnesses import Link
from aliascope.frontend.symbols.model import CONSTRUCTOR, FINAL
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import INSTANCE_INITIALIZER, Body, BodyKind
from aliascope.ir.instructions import Call, Instruction, Load, New, Return, Route, Store, Throw, method_of
from aliascope.ir.program import Program
from aliascope.ir.source_map import WRITTEN, SourceMap
from aliascope.rules.messages.heap import steps_of
from aliascope.rules.messages.routes import exit_witness, route_phrase
from aliascope.rules.rule import Context, Finding, Rule, Severity, Site

_PRIVATE_HOLDERS: Final = ("java.lang.ThreadLocal", "java.lang.ref.PhantomReference")
"""No other thread can get an object out of these."""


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
            witness = exit_witness(body, exit_, context.program, HEAP)
            if witness and (not witness.is_exact or witness.overriders) and index in facts.plain_exits:
                exit_, witness = facts.plain_exits[index], None
            if (witness and not witness.is_exact) or (exit_.holder and exit_.holder.kind == INSIDE):
                continue  # it shows only through objects that were merged or lost sight of
            type_ = simple_name(body.types[body.instructions[index].dest])
            is_anonymous = type_.rpartition(".")[2].isdigit()
            subject = "object" if is_anonymous else f"`{type_}`"
            message = f"This {subject} {route_phrase(body, exit_, witness, facts, context)}"
            steps = steps_of(witness, "lets it out", context) if witness else ()
            yield Finding(Site(body.id, index), message, steps, focus_only=True)


def _this_escape(body: Body, context: Context) -> Iterator[Finding]:
    if not is_constructing(body) or not any(_hands_on_this(each) for each in body.instructions):
        return
    program = context.program
    facts = program.facts(NEAR_HEAP, body.id)
    exit_ = facts.parameters.get(0) if facts else None
    if facts is None or exit_ is None or exit_.route not in (Route.GLOBAL, Route.THREAD):
        return
    witness = exit_witness(body, exit_, program, NEAR_HEAP)
    if witness is None or not witness.is_firm or any(_stays_private(link, program) for link in witness.links):
        return
    first = witness.links[0]
    if _delegates(first.instruction) or (exit_.route is Route.THREAD and _ends_construction(first, program)):
        return
    message = f"`this` {route_phrase(body, exit_, witness, facts, context)}"
    yield Finding(
        Site(body.id, first.index),
        f"{message}{',' * bool(witness.overriders)} before its construction has ended",
        steps_of(witness, "publishes it", context)[1:],
    )


def _stays_private(link: Link, program: Program) -> bool:
    types = [link.body.types[value] for value in link.instruction.uses()]
    return any(program.is_subtype(type_, holder) for type_ in types for holder in _PRIVATE_HOLDERS)


def _ends_construction(link: Link, program: Program) -> bool:
    """Whether the object is complete at this step. A thread sees all that was written before it got it."""
    body, owner = link.body, program.class_symbol(method_of(link.body.id).owner)
    is_last = all(isinstance(each, Return) for each in body.instructions[link.index + 1 :])
    return is_last and body.kind is BodyKind.CONSTRUCTOR and owner is not None and bool(owner.flags & FINAL)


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
A plain `throw new` is not marked, nor is a route that shows only in a summary that
was cut down to fit a budget.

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
subclass's constructor has run. Storing `this` in an object that it owns is not reported. Nor is putting it in
a `ThreadLocal` or a phantom reference, or handing it to a thread as the last act of a final class's
constructor.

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
