"""Rules on what a whole method changes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Final

from aliascope.heap.analysis import HEAP, HeapAnalysis
from aliascope.heap.annotations import Promise, non_leaked_parameters, purity_promise
from aliascope.heap.mutations import Mutation, mutations, traced_solution
from aliascope.heap.near import NEAR_HEAP
from aliascope.heap.purity import Purity, purity_of, visible_effects
from aliascope.heap.summary import PARAMETER, STATIC, Node
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import Call, Method, Route, method_of
from aliascope.ir.program import Program
from aliascope.rules.incidental import is_outside, telling_chain
from aliascope.rules.phrases import (
    mutation_phrase,
    mutation_steps,
    route_phrase,
    short_name,
    verdict_phrase,
    verdict_steps,
)
from aliascope.rules.rule import DECLARATION, Context, Finding, Rule, Severity, Site
from aliascope.symbols.types import simple_name

_DECLARED: Final = (BodyKind.METHOD, BodyKind.CONSTRUCTOR)
_QUERIES: Final = {
    "equals": "java.lang.Object",
    "hashCode": "java.lang.Object",
    "toString": "java.lang.Object",
    "compareTo": "java.lang.Comparable",
}


def _impure_method(body: Body, context: Context) -> Iterator[Finding]:
    facts = visible_effects(body, context.program) if body.kind in _DECLARED else None
    if purity_of(facts) is Purity.IMPURE:
        message = f"`{short_name(body.id)}` {verdict_phrase(body, facts, context)}"
        yield Finding(Site(body.id, DECLARATION), message, verdict_steps(body, facts, context), True)


def _changes(
    body: Body,
    context: Context,
    analysis: HeapAnalysis,
    but: str,
    counts: Callable[[Node | None, Mutation], bool],
) -> Iterator[Finding]:
    """A finding for each line with a change that counts. It has no node if it is outside the heap."""
    solution = traced_solution(body, context.program, analysis)

    def is_visible(mutation: Mutation) -> bool:
        node = None if mutation.number < 0 else solution.graph.nodes[mutation.number]
        return (node is None or node.kind in (PARAMETER, STATIC)) and counts(node, mutation)

    lines: set[int] = set()
    for mutation in mutations(solution, is_visible):
        site = Site(body.id, mutation.cause.instruction)
        if context.line(site) not in lines:
            lines.add(context.line(site))
            message = f"`{context.text(site)}` {mutation_phrase(solution, mutation, context)}, but {but}"
            yield Finding(site, message, mutation_steps(body, mutation, context, analysis))


def _breaks(promise: Promise, node: Node | None, program: Program) -> bool:
    if node is None or is_outside(node, program):
        return not promise.may_do_io
    return node.kind == STATIC or int(node.root) not in promise.may_mutate


def _purity_violation(body: Body, context: Context) -> Iterator[Finding]:
    if body.kind not in _DECLARED:
        return
    method, name = method_of(body.id), short_name(body.id)
    if promise := purity_promise(method, context.program):
        owner = promise.declaration.owner
        where = "" if owner == method.owner else f" in `{simple_name(owner)}`"
        but = f"`{name}` is `{promise.annotation}`{where}"
        yield from _changes(body, context, HEAP, but, lambda node, _: _breaks(promise, node, context.program))
    for number in non_leaked_parameters(method, context.program):
        facts, source_map = context.program.facts(HEAP, body.id), context.source_map(body.id)
        exit_ = facts.parameters.get(number) if facts else None
        if facts and source_map and exit_ and exit_.route is not Route.UNKNOWN:
            route = route_phrase(body, exit_, facts, context)
            site = Site(body.id, exit_.cause.instruction if exit_.cause else DECLARATION)
            message = f"`{source_map.names.get(number)}` is `@NonLeaked`, but it {route}"
            yield Finding(site, message, focus_only=exit_.cause is None)


def _side_effect_in_query(body: Body, context: Context) -> Iterator[Finding]:
    method, program = method_of(body.id), context.program
    if body.kind is not BodyKind.METHOD or not _is_query(method, program):
        return

    def counts(node: Node | None, mutation: Mutation) -> bool:
        if node is None or is_outside(node, program):
            return False
        links = telling_chain(body.id, mutation.cause, program)
        return bool(links) and not any(_is_excused(id_, index, program) for id_, index in links)

    yield from _changes(
        body, context, NEAR_HEAP, f"callers expect `{method.name}()` to change nothing", counts
    )


def _is_query(method: Method, program: Program) -> bool:
    base = _QUERIES.get(method.name)
    return base is not None and any(each.owner == base for each in program.declarations(method))


def _is_excused(method_id: str, index: int, program: Program) -> bool:
    """Whether a step to a write is one overrider's doing, or is reported in another query."""
    body = program.body(method_id)
    if body is None or body.kind is BodyKind.MODEL:
        return False
    step = body.instructions[index]
    calls_query = isinstance(step, Call) and _is_query(step.method, program)
    return body.kind is BodyKind.DISPATCH or calls_query


IMPURE_METHOD: Final = Rule(
    "impure-method",
    Severity.HINT,
    _impure_method,
    """\
Marks a method that does I/O or changes an object that existed before the call, and says what it changes.

## Why

A method that only reads can be called twice, from an assertion or from another thread. One that
mutates, perhaps several calls down, cannot. Objects that the method made itself do not count.

## Example

```java
import java.util.*;

class Scores {
    static int lowest(List<Integer> scores) {
        Collections.sort(scores);
        return scores.get(0);
    }
}
```

## Instead

```java
import java.util.*;

class Scores {
    static int lowest(List<Integer> scores) {
        List<Integer> sorted = new ArrayList<>(scores);
        Collections.sort(sorted);
        return sorted.get(0);
    }
}
```
""",
)

PURITY_VIOLATION: Final = Rule(
    "purity-violation",
    Severity.WARNING,
    _purity_violation,
    """\
Finds a statement that breaks its method's purity annotation, or one that the method inherits.

## Why

Callers and other tools trust the annotation. Any `@Pure` or `@SideEffectFree` counts, whatever its
package, as do JetBrains' `@Contract` with `pure` or `mutates`, and `@NonLeaked` on a parameter.
Filling a cache and writing to a log are allowed.

## Example

```java
class Ticket {
    @interface Pure {}

    private int last;

    @Pure
    int following() {
        return ++last;
    }
}
```

## Instead

```java
class Ticket {
    @interface Pure {}

    private int last;

    @Pure
    int following() {
        return last + 1;
    }
}
```
""",
)

SIDE_EFFECT_IN_QUERY: Final = Rule(
    "side-effect-in-query",
    Severity.WARNING,
    _side_effect_in_query,
    """\
Finds a mutation in `equals`, `hashCode`, `toString` or `compareTo`.

## Why

Collections, loggers and debuggers call these methods as often as they like, so the change happens at
times that nobody chose. Filling a cache, lazy set-up and printing are allowed.

## Example

```java
import java.util.*;

class Guests {
    private final List<String> names = new ArrayList<>();

    @Override
    public String toString() {
        Collections.sort(names);
        return String.join(", ", names);
    }
}
```

## Instead

```java
import java.util.*;

class Guests {
    private final List<String> names = new ArrayList<>();

    @Override
    public String toString() {
        List<String> sorted = new ArrayList<>(names);
        Collections.sort(sorted);
        return String.join(", ", sorted);
    }
}
```
""",
)
