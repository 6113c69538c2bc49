"""Rules on what a whole method changes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Final

from aliascope.analyses.effects.housekeeping import (
    is_borrowed,
    is_cache_fill,
    is_housekeeping,
    is_outside,
    is_private_static_state,
)
from aliascope.analyses.heap.analysis import HEAP, HeapAnalysis
from aliascope.analyses.heap.annotations import Promise, non_leaked_parameters, purity_promise
from aliascope.analyses.heap.effect_service import EFFECTS
from aliascope.analyses.heap.mutations import Mutation, mutations, traced_solution
from aliascope.analyses.heap.purity import visible_effects
from aliascope.analyses.heap.reasons import main_reasons
from aliascope.analyses.heap.summary import CACHE, DEFINITE, PARAMETER, STATIC, Node
from aliascope.analyses.heap.witnesses import Link
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import Call, Method, Route, method_of
from aliascope.ir.program import Program
from aliascope.rules.messages.heap import (
    mutation_phrase,
    mutation_steps,
    reason_steps,
    reasons_phrase,
    short_name,
)
from aliascope.rules.messages.routes import exit_witness, route_phrase
from aliascope.rules.notable import notable_phrase, notable_reasons
from aliascope.rules.rule import DECLARATION, Context, Finding, Rule, Severity, Site

_DECLARED: Final = (BodyKind.METHOD, BodyKind.CONSTRUCTOR)
_QUERIES: Final = {
    "equals": "java.lang.Object",
    "hashCode": "java.lang.Object",
    "toString": "java.lang.Object",
    "compareTo": "java.lang.Comparable",
}


def _impure_method(body: Body, context: Context) -> Iterator[Finding]:
    facts = visible_effects(body, context.program) if body.kind in _DECLARED else None
    reasons = main_reasons(body, facts, context.program, HEAP) if facts else []
    if facts and reasons and reasons[0].deserves_hint:
        message = f"`{short_name(body.id)}` {reasons_phrase(body, facts, reasons, context)}"
        site, notable = Site(body.id, DECLARATION), None
        if hidden := notable_reasons(body, facts, context):
            news = f"`{short_name(body.id)}` {notable_phrase(body, facts, hidden, context)}"
            notable = Finding(site, news, reason_steps(hidden[0], context), True)
        yield Finding(site, message, reason_steps(reasons[0], context), True, notable)


def _changes(
    body: Body,
    context: Context,
    analysis: HeapAnalysis,
    but: str,
    is_forbidden: Callable[[Node | None], bool],
    deserves_warning: Callable[[Mutation], bool],
    least_grade: int = DEFINITE,
) -> Iterator[Finding]:
    """A finding for each line with a forbidden change. It has no node if it is outside the heap."""
    solution = traced_solution(body, context.program, analysis)

    def matters(_: int, number: int) -> bool:
        node = None if number < 0 else solution.graph.nodes[number]
        return (node is None or node.kind in (PARAMETER, STATIC)) and is_forbidden(node)

    lines: set[int] = set()
    for mutation in mutations(solution, analysis, matters, deserves_warning, least_grade):
        site = Site(body.id, mutation.instruction)
        if context.line(site) not in lines:
            lines.add(context.line(site))
            message = f"`{context.text(site)}` {mutation_phrase(solution, mutation, context)}, but {but}"
            yield Finding(site, message, mutation_steps(mutation, context))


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
        yield from _changes(
            body,
            context,
            HEAP,
            but,
            lambda node: _breaks(promise, node, context.program),
            lambda mutation: not is_cache_fill(mutation, context.program),
            CACHE,
        )
    for number in non_leaked_parameters(method, context.program):
        facts, source_map = context.program.facts(HEAP, body.id), context.source_map(body.id)
        exit_ = facts.parameters.get(number) if facts else None
        if facts and source_map and exit_ and exit_.route is not Route.UNKNOWN:
            route = route_phrase(
                body, exit_, exit_witness(body, exit_, context.program, HEAP), facts.loads, context
            )
            site = Site(body.id, exit_.cause.instruction if exit_.cause else DECLARATION)
            message = f"`{source_map.names.get(number)}` is `@NonLeaked`, but it {route}"
            yield Finding(site, message, focus_only=exit_.cause is None)


def _side_effect_in_query(body: Body, context: Context) -> Iterator[Finding]:
    method, program = method_of(body.id), context.program
    if body.kind is not BodyKind.METHOD or not _is_query(method, program):
        return

    def is_forbidden(node: Node | None) -> bool:
        return node is not None and not is_outside(node, program)

    def deserves_warning(mutation: Mutation) -> bool:
        node, witness = mutation.node, mutation.witness
        if node is None or not witness.is_firm or witness.overriders:
            return False
        if is_private_static_state(node, mutation) or is_borrowed(node, program):
            return False
        return not any(
            _calls_query(link, program) or is_housekeeping(link, program) for link in witness.links
        )

    but = f"callers expect `{method.name}()` to change nothing"
    yield from _changes(body, context, EFFECTS, but, is_forbidden, deserves_warning)


def _is_query(method: Method, program: Program) -> bool:
    base = _QUERIES.get(method.name)
    return base is not None and any(each.owner == base for each in program.declarations(method))


def _calls_query(link: Link, program: Program) -> bool:
    """What another query changes is reported there."""
    step = link.instruction
    return link.body.kind is not BodyKind.MODEL and isinstance(step, Call) and _is_query(step.method, program)


IMPURE_METHOD: Final = Rule(
    "impure-method",
    Severity.HINT,
    _impure_method,
    """\
Marks a method that does I/O or changes an object that existed before the call, and says what it changes.

## Why

A method that only reads can be called twice, from an assertion or from another thread. One that
mutates, perhaps several calls down, cannot. Objects that the method made itself do not count.
A method is not marked if it only logs on its way to throwing an exception, if only some overrider of a
callee fills a cache, locks or logs, or if its write shows only in a summary that was cut down to fit a
budget. Its hover still says so. Where `hints` is `notable`, as it is in editors, a method is marked only for
what its name and text do not show.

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
Writing to a log is allowed. So is filling a cache, if every method that reads it would fill it first.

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
times that nobody chose. Filling a cache, lazy set-up, locking, printing and changing what a pool
or a `ThreadLocal` holds are allowed.
So is what another class does to its own static state, two calls down or more.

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
