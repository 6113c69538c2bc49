"""The rule `side-effect-in-assert`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.heap.mutations import Mutation, mutations, traced_solution
from aliascope.heap.near import NEAR_HEAP
from aliascope.heap.solution import Solution
from aliascope.heap.summary import PARAMETER, STATIC
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import Call, New, Store
from aliascope.ir.source_map import IN_ASSERT
from aliascope.rules.incidental import is_housekeeping, is_outside
from aliascope.rules.phrases import mutation_phrase, mutation_steps
from aliascope.rules.rule import Context, Finding, Rule, Severity, Site


def _check(body: Body, context: Context) -> Iterator[Finding]:
    source_map = context.source_map(body.id)
    if source_map is None:
        return
    inside = set(source_map.origins.flagged(IN_ASSERT))
    if not any(isinstance(body.instructions[index], Call | Store) for index in inside):
        return
    if body.kind is BodyKind.LAMBDA and source_map.declaration.flags & IN_ASSERT:
        return  # judged where it is called
    solution = traced_solution(body, context.program, NEAR_HEAP)
    own = _made_at(solution, inside) | solution.stateless

    def matters(index: int, number: int) -> bool:
        if index not in inside or number < 0:
            return index in inside
        node = solution.graph.nodes[number]
        if node.is_inside:
            return not own >> number & 1
        return node.kind in (PARAMETER, STATIC) and not is_outside(node, context.program)

    def is_telling(mutation: Mutation) -> bool:
        witness = mutation.witness
        if mutation.number < 0 and witness.end is not None and witness.end.callee:
            return False  # a library's signature counts all that it may load or log on the way
        # The tests around the `assert` itself excuse nothing.
        return witness.is_firm and not any(
            is_housekeeping(link, context.program) for link in witness.links[1:]
        )

    for mutation in mutations(solution, NEAR_HEAP, matters, is_telling):
        site = Site(body.id, mutation.instruction)
        phrase = mutation_phrase(solution, mutation, context)
        message = f"`{context.text(site)}` {phrase}, but only when assertions are enabled"
        yield Finding(site, message, mutation_steps(mutation, context))


def _made_at(solution: Solution, indexes: set[int]) -> int:
    """The nodes of the objects that these instructions allocate, in callees too."""
    mask = 0
    for index in indexes:
        instruction = solution.body.instructions[index]
        if isinstance(instruction, New):
            mask |= solution.values[instruction.dest]
        elif index in solution.sites:
            for number in solution.sites[index].imported:
                mask |= 1 << number
    return mask


SIDE_EFFECT_IN_ASSERT: Final = Rule(
    "side-effect-in-assert",
    Severity.WARNING,
    _check,
    """\
Finds a mutation or I/O inside an `assert`, in the methods that it calls too.

## Why

Assertions are off unless the JVM is started with `-ea`. Tests usually have them on, so the program
passes its tests and behaves differently in production. Filling a cache, lazy set-up and printing are allowed.

## Example

```java
import java.util.*;

class Seats {
    void release(Set<String> taken, String seat) {
        assert taken.remove(seat);
    }
}
```

## Instead

```java
import java.util.*;

class Seats {
    void release(Set<String> taken, String seat) {
        boolean wasTaken = taken.remove(seat);
        assert wasTaken;
    }
}
```
""",
)
