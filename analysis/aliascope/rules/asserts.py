"""The rule `side-effect-in-assert`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.analyses.heap.mutations import Mutation, mutations, traced_solution
from aliascope.analyses.heap.near import NEAR_HEAP
from aliascope.analyses.heap.solution import Solution
from aliascope.analyses.heap.summary import PARAMETER, STATIC, Node
from aliascope.analyses.heap.witnesses import Link
from aliascope.frontend.symbols.model import PROTECTED, PUBLIC
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Call, Load, New, Store
from aliascope.ir.source_map import IN_ASSERT
from aliascope.rules.incidental import is_housekeeping, is_outside
from aliascope.rules.messages.heap import mutation_phrase, mutation_steps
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
        node, witness = mutation.node, mutation.witness
        if node is None and witness.end is not None and witness.end.callee:
            return False  # a library's signature counts all that it may load or log on the way
        if node is not None and _is_for_assertions(node, mutation, context):
            return False
        # The tests around the `assert` itself excuse nothing.
        return witness.is_firm and not any(
            is_housekeeping(link, context.program) for link in witness.links[1:]
        )

    for mutation in mutations(solution, NEAR_HEAP, matters, is_telling):
        site = Site(body.id, mutation.instruction)
        phrase = mutation_phrase(solution, mutation, context)
        message = f"`{context.text(site)}` {phrase}, but only when assertions are enabled"
        yield Finding(site, message, mutation_steps(mutation, context))


def _is_for_assertions(node: Node, mutation: Mutation, context: Context) -> bool:
    """Whether the change is to a field that only other assertions read, such as a `lastKey`."""
    fields = [each for each in (*node.path[:1], mutation.what) if isinstance(each, Field)]
    hidden = [each for each in fields if not each.is_ghost and not each.flags & (PUBLIC | PROTECTED)]
    return any(_is_only_asserted(each, mutation.witness.links, context) for each in hidden)


def _is_only_asserted(field: Field, links: list[Link], context: Context) -> bool:
    own = (links[0].body.id, context.line(Site(links[0].body.id, links[0].index)))
    helpers = {link.body.id for link in links[1:]}
    is_asserted = False
    for body in context.bodies_of(field.owner):
        for index, load in enumerate(body.instructions):
            site = Site(body.id, index)
            if isinstance(load, Load) and load.field == field and (origin := context.origin(site)):
                if origin.flags & IN_ASSERT:
                    is_asserted |= (body.id, context.line(site)) != own
                elif body.id not in helpers:
                    return False
    return is_asserted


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
passes its tests and behaves differently in production. Filling a cache, lazy set-up and printing are allowed,
and so is changing a field that only other assertions read.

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
