"""Names a written location by the heap paths that lead to it, as a regular expression (Sălcianu 5.2.2).

The outside edges below one root are a deterministic automaton over fields. It is cut down to the states
that reach the written nodes, minimised, and turned into an expression by eliminating one state at a time.

`.` joins fields, `|`, `*` and `?` are as usual, `[]` is an element, `_` any field and `_+` any path.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Final

from aliascope.analyses.heap.summary import ANY_FIELD, REACHABLE, Edge, Node
from aliascope.ir.fields import CAPTURE_PREFIX, ELEMENTS, KEYS, OUTER_INSTANCE, Field

_MOST_STATES: Final = 6
_START: Final = -1
_END: Final = -2

_Moves = dict[Node, dict[Field, Node]]


def step_of(field: Field) -> str:
    """One field, with what joins it to the path before it."""
    if field == ELEMENTS:
        return "[]"
    if field in (REACHABLE, ANY_FIELD):
        return "._+" if field == REACHABLE else "._"
    if field.is_ghost:
        return ".keys[]" if field == KEYS else f".<{field.name}>"
    return ".<outer>" if field.name == OUTER_INSTANCE else "." + field.name.removeprefix(CAPTURE_PREFIX)


class PathFinder:
    def __init__(self, loads: Iterable[Edge]) -> None:
        self._incoming: dict[Node, list[Edge]] = {}
        for edge in sorted(loads):
            self._incoming.setdefault(edge.target, []).append(edge)

    def shortest_to(self, node: Node) -> tuple[Field, ...]:
        """The fewest steps from the node's root to it. Its name may leave some out."""
        steps: dict[Node, tuple[Field, ...]] = {node: ()}
        pending = [node]
        for target in pending:  # grows while it is walked
            if not target.path:
                return steps[target]
            for source, field, _ in self._incoming.get(target, ()):
                if source not in steps:
                    steps[source] = (field, *steps[target])
                    pending.append(source)
        return node.path

    def path_to(self, nodes: Sequence[Node]) -> str:
        """The steps to any of these nodes from the root that they share."""
        node = nodes[0]
        if len(nodes) == 1 and not node.path:
            return ""
        moves: _Moves = {each: {} for each in nodes}
        pending = list(nodes)
        while pending:
            for source, field, target in self._incoming.get(pending.pop(), ()):
                if source not in moves:
                    pending.append(source)
                moves.setdefault(source, {})[field] = target
        root = node.at(())
        plain = ["".join(map(step_of, each.path)) for each in nodes]
        if root not in moves:
            return _choice(plain)
        classes = _equivalence(moves, nodes)
        if len(set(classes.values())) > _MOST_STATES:
            steps = [step_of(each) for source, targets in moves.items() if source != root for each in targets]
            deep = f"{_choice([step_of(each) for each in moves[root]])}{_group(_choice(steps))}*"
            return _choice([deep, ""]) if root in nodes else deep
        arrows = {(_START, classes[root]): [""]} | {(classes[each], _END): [""] for each in nodes}
        for source, targets in moves.items():
            for field, target in targets.items():
                arrows.setdefault((classes[source], classes[target]), []).append(step_of(field))
        for state in sorted(set(classes.values()), reverse=True):
            _eliminate(arrows, state)
        return _choice(arrows.get((_START, _END), plain))


def _equivalence(moves: _Moves, finals: Sequence[Node]) -> dict[Node, int]:
    """Moore's algorithm: states get one number if the same paths lead from them to `finals`."""
    states = sorted(moves, key=lambda state: (len(state.path), state))
    classes = {state: int(state in finals) for state in states}
    while True:
        numbers: dict[tuple[int, tuple[tuple[Field, int], ...]], int] = {}
        refined: dict[Node, int] = {}
        for state in states:
            behaviour = tuple(sorted([(step, classes[target]) for step, target in moves[state].items()]))
            refined[state] = numbers.setdefault((classes[state], behaviour), len(numbers))
        if len(numbers) == len(set(classes.values())):
            return refined
        classes = refined


def _eliminate(arrows: dict[tuple[int, int], list[str]], state: int) -> None:
    loop = arrows.pop((state, state), None)
    middle = _group(_choice(loop)) + "*" if loop else ""
    entering = [
        (source, _choice(arrows.pop((source, target)))) for source, target in list(arrows) if target == state
    ]
    leaving = [
        (target, _choice(arrows.pop((source, target)))) for source, target in list(arrows) if source == state
    ]
    for source, before in entering:
        for target, after in leaving:
            arrows.setdefault((source, target), []).append(before + middle + after)


def _choice(options: list[str]) -> str:
    distinct = sorted(set(options) - {""})
    if not distinct:
        return ""
    text = (
        distinct[0] if len(distinct) == 1 else f".({'|'.join([each.removeprefix('.') for each in distinct])})"
    )
    return _group(text) + "?" if "" in options else text


def _group(text: str) -> str:
    """The expression as one operand of `*` or `?`."""
    inner = text.removeprefix(".")
    depth = 0
    for at, letter in enumerate(inner):
        depth += (letter == "(") - (letter == ")")
        if not depth and (letter in ".*?+" or (letter == "[" and at)):
            return f".({inner})"
    return text
