"""Rules on objects that leave the method that made them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.analyses.effects.publication import early_publication
from aliascope.analyses.fields.contents import function_numbers
from aliascope.analyses.fields.sources import roots_of
from aliascope.analyses.heap.analysis import HEAP
from aliascope.analyses.heap.purity import is_constructing
from aliascope.analyses.heap.summary import INSIDE
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import Body
from aliascope.ir.instructions import Call, New, Route, Throw
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program
from aliascope.ir.source_map import WRITTEN, SourceMap
from aliascope.rules.messages.heap import short_name, steps_of
from aliascope.rules.messages.routes import exit_witness, route_phrase
from aliascope.rules.notable import notable_exit
from aliascope.rules.rule import Context, Finding, Rule, Severity, Site


def written_allocations(body: Body, source_map: SourceMap) -> list[list[int]]:
    """The instructions of each `new` or array initializer: a `finally` block's have several copies."""
    found: dict[tuple[int, int], list[int]] = {}
    for index in source_map.origins.flagged(WRITTEN):
        instruction = body.instructions[index]
        if isinstance(instruction, New) and not instruction.closure:
            origin = source_map.origins[index]
            found.setdefault((origin.start, origin.end), []).append(index)
    return [found[place] for place in sorted(found)]


def supplies_exception(body: Body, program: Program) -> bool:
    """Whether it is a lambda whose result a library throws at once, as `orElseThrow` does."""
    parts = MethodId.parse(body.id)
    if not parts.is_function:
        return False
    for id_ in (parts.member, *map(parts.function, function_numbers(parts, program))):
        around = program.body(id_)
        for made in around.instructions if around else ():
            if around and isinstance(made, New) and made.closure == body.id:
                uses = [around.instructions[index] for index in around.users()[made.dest]]
                return any(isinstance(use, Call) and _throws_result(use, made.dest, program) for use in uses)
    return False


def _throws_result(call: Call, function: int, program: Program) -> bool:
    model = None if program.is_source(call.method.owner) else program.body(program.target(call).callee)
    if model is None:
        return False
    thrown = [
        root for each in model.instructions if isinstance(each, Throw) for root in roots_of(model, each.value)
    ]
    return any(
        isinstance(called := model.source(root), Call)
        and roots_of(model, called.operands[0]) == [call.operands.index(function)]
        for root in thrown
    )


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
            if exit_.route is Route.RETURNED and supplies_exception(body, context.program):
                continue
            witness = exit_witness(body, exit_, context.program, HEAP)
            if witness and (not witness.is_exact or witness.overriders) and index in facts.plain_exits:
                exit_, witness = facts.plain_exits[index], None
            if (witness and not witness.is_exact) or (exit_.holder and exit_.holder.kind == INSIDE):
                continue  # it shows only through objects that were merged or lost sight of
            type_ = simple_name(body.types[body.instructions[index].dest])
            is_anonymous = type_.rpartition(".")[2].isdigit()
            subject = "object" if is_anonymous else f"`{type_}`"
            message = f"This {subject} {route_phrase(body, exit_, witness, facts.loads, context)}"
            steps = steps_of(witness, "lets it out", context) if witness else ()
            site, notable = Site(body.id, index), None
            is_reworded = exit_ is not facts.allocations[index]
            if not is_reworded and (call := notable_exit(body, index, facts, context)) is not None:
                by = f", by `{short_name(call.method.id)}`" if exit_.route is Route.STORED else ""
                notable = Finding(site, message + by, steps, focus_only=True)
            yield Finding(site, message, steps, True, notable)


def _this_escape(body: Body, context: Context) -> Iterator[Finding]:
    if is_constructing(body) and (found := early_publication(body, context.program)):
        message = f"`this` {route_phrase(body, found.exit, found.witness, (), context)}"
        yield Finding(
            Site(body.id, found.witness.links[0].index),
            f"{message}{',' * bool(found.witness.overriders)} before its construction has ended",
            steps_of(found.witness, "publishes it", context)[1:],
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
was cut down to fit a budget. Where `hints` is `notable`, as it is in editors, an allocation is marked only if
a method of the project keeps the object or hands it to a thread, and its name does not say so.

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
subclass's constructor has run. A thread sees all that was written before it got the object. So a hand-over is
reported only if a field that the task reads is written later, or if a subclass has fields to set.
Storing `this` in an object that it owns is not reported. Nor is putting it in a `ThreadLocal` or a phantom
reference, or in a callback on a new future that nobody else has yet.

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
