"""The rule `side-effect-in-assert`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from aliascope.analyses.effects.housekeeping import changed_field, fields_to, is_housekeeping, is_outside
from aliascope.analyses.effects.observers import holds_own_object, is_hidden_from_program
from aliascope.analyses.heap.effect_service import EFFECTS, may_change_something, sliced_solution
from aliascope.analyses.heap.mutations import Mutation, mutations
from aliascope.analyses.heap.purity import is_constructing
from aliascope.analyses.heap.solution import Solution
from aliascope.analyses.heap.summary import PARAMETER, STATIC, Node
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import Field
from aliascope.ir.instructions import New
from aliascope.ir.source_map import IN_ASSERT
from aliascope.rules.messages.heap import mutation_phrase, mutation_steps
from aliascope.rules.rule import Context, Finding, Rule, Severity, Site


def _check(body: Body, context: Context) -> Iterator[Finding]:
    source_map, program = context.source_map(body.id), context.program
    if source_map is None or (body.kind is BodyKind.LAMBDA and source_map.declaration.flags & IN_ASSERT):
        return  # such a lambda is judged where it is called
    inside = set(source_map.origins.flagged(IN_ASSERT))
    changing = [index for index in inside if may_change_something(body, index, program)]
    if not changing:
        return
    solution = sliced_solution(body, changing, program, is_constructing(body))
    own = _made_at(solution, inside) | solution.stateless

    def matters(index: int, number: int) -> bool:
        if index not in inside or number < 0:
            return index in inside
        node = solution.graph.nodes[number]
        if node.is_inside:
            return not own >> number & 1
        return node.kind in (PARAMETER, STATIC) and not is_outside(node, program)

    def deserves_warning(mutation: Mutation) -> bool:
        node, witness = mutation.node, mutation.witness
        if mutation.what is EffectKind.NETWORK and context.is_test:
            return False  # a test may ask a server or a browser for what it asserts
        if node is None and witness.end is not None and witness.end.callee:
            return False  # a library's signature counts all that it may load or log on the way
        # The tests around the `assert` itself excuse nothing.
        if not witness.is_firm or any(is_housekeeping(link, program) for link in witness.links[1:]):
            return False
        return node is None or not _is_hidden(node, mutation, context)

    for mutation in mutations(solution, EFFECTS, matters, deserves_warning):
        site = Site(body.id, mutation.instruction)
        phrase = mutation_phrase(solution, mutation, context)
        message = f"`{context.text(site)}` {phrase}, but only when assertions are enabled"
        yield Finding(site, message, mutation_steps(mutation, context))


def _is_hidden(node: Node, mutation: Mutation, context: Context) -> bool:
    """Whether the changed field, or one that alone leads to it, is one that only assertions can tell from."""
    program = context.program

    def is_asserted(method_id: str, index: int) -> bool:
        source_map = context.source_map(method_id)
        flags = source_map.origins[index].flags | source_map.declaration.flags if source_map else 0
        return bool(flags & IN_ASSERT)

    what, holders = mutation.what, fields_to(node, program)
    if isinstance(what, Field) and is_hidden_from_program(what, is_asserted, program):
        return True
    if (last := changed_field(mutation.witness, program)) and last != what:
        holders.append(last)
    return any(
        is_hidden_from_program(each, is_asserted, program) and holds_own_object(each, program)
        for each in holders
    )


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
So is a change that code outside assertions cannot tell: to a field that only assertions read, or to a scratch
buffer that each other user overwrites first.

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
