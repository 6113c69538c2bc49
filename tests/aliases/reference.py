"""Alias sets as the ISMM 2009 paper first gives them: plain sets, with no lazy focus and no widening.

`solve` is written against three operations on a set, so that benchmarks/alias_sets.py can time other
representations in the same order of work. `random_body` makes the bodies to run it on.
"""

from itertools import combinations

from aliascope.analyses.aliases.liveness import phis_of, targets_of
from aliascope.ir.body import BodyKind
from aliascope.ir.builder import Builder
from aliascope.ir.dominators import Dominators
from aliascope.ir.fields import ELEMENTS
from aliascope.ir.instructions import NO_VALUE, Compute, Constant, Copy, Load, New, Probe, Store

OBJECT = "java.lang.Object"


class FrozenSets:
    empty = frozenset()

    def __init__(self, body):
        dominators = Dominators(body)
        homes = dict.fromkeys(range(body.parameter_count), 0)
        for number, block in enumerate(body.blocks):
            homes |= {
                each.dest: number for each in body.instructions[block.start : block.end] if each.dest >= 0
            }
        self.above = [
            frozenset(
                value
                for value, home in homes.items()
                if home != number and dominators.dominates(home, number)
            )
            for number in range(len(body.blocks))
        ]
        """For each block, the values whose definitions strictly dominate it."""

    def has(self, alias_set, value):
        return value in alias_set

    def add(self, alias_set, value):
        return alias_set | {value}

    def prune(self, alias_set, block):
        return alias_set & self.above[block]


def solve(body, sets):
    """The pairs of an alias set and whether it has escaped, at each probe."""
    start = set()
    for size in range(body.parameter_count + 1):
        for chosen in combinations(range(body.parameter_count), size):
            alias_set = sets.empty
            for value in chosen:
                alias_set = sets.add(alias_set, value)
            start.add((alias_set, True))
    states, probes, pending = [start] + [set() for _ in body.blocks[1:]], {}, {0}
    while pending:
        number = min(pending)
        pending.remove(number)
        block, state = body.blocks[number], states[number]
        for index in range(block.start, block.end):
            if isinstance(body.instructions[index], Probe):
                probes[index] = state
            state = _transfer(body.instructions[index], state, sets)
        for target in targets_of(block):
            position = body.blocks[target].predecessors.index(number)
            phis, moved = phis_of(body, body.blocks[target]), set()
            for before, has_escaped in state:
                after = sets.prune(before, target)
                for phi in phis:
                    after = sets.add(after, phi.dest) if sets.has(before, phi.operands[position]) else after
                moved.add((after, has_escaped))
            if not moved <= states[target]:
                states[target] = states[target] | moved
                pending.add(target)
    return probes


def _transfer(instruction, state, sets):
    dest = instruction.dest
    if isinstance(instruction, New):
        return state | {(sets.add(sets.empty, dest), False)}
    if isinstance(instruction, Copy):
        return {
            (sets.add(each, dest) if sets.has(each, instruction.value) else each, out) for each, out in state
        }
    if isinstance(instruction, Store):
        return {(each, out or bool(sets.has(each, instruction.value))) for each, out in state}
    if isinstance(instruction, Load):
        return state | {(sets.add(each, dest), True) for each, out in state if out}
    return state


def random_body(chance, variables=4, statements=8):
    """Copies, allocations, and loads and stores of array cells, among branches and loops, with probes."""
    builder = Builder([OBJECT, OBJECT])
    names = [builder.variable(OBJECT) for _ in range(variables)]
    for number, name in enumerate(names):
        builder.write(name, number % 2)

    def some():
        return builder.read(chance.choice(names))

    def probe():
        builder.emit(Probe(NO_VALUE, tuple(builder.read(name) for name in names), tuple(map(str, names))))

    def run(count, depth):
        for _ in range(count):
            kind = chance.choice(
                ["new", "new", "copy", "copy", "load", "store", "null", "probe", "if", "if", "loop"]
            )
            if kind in ("if", "loop") and depth < 3:
                head, yes, no, after = (builder.block() for _ in range(4))
                builder.jump(head)
                builder.enter(head)
                builder.branch(builder.emit(Compute(builder.value("boolean"), (), "literal")), yes, no)
                for block, following in ((yes, head if kind == "loop" else after), (no, after)):
                    builder.enter(block)
                    run(chance.randint(0, 2), depth + 1)
                    builder.jump(following)
                builder.enter(after)
            elif kind == "store":
                builder.emit(Store(NO_VALUE, 0, ELEMENTS, some()))
            elif kind == "probe":
                probe()
            else:
                dest = builder.value(OBJECT)
                made = {
                    "new": New(dest, OBJECT),
                    "load": Load(dest, 0, ELEMENTS),
                    "null": Constant(dest, None),
                }
                builder.write(chance.choice(names), builder.emit(made.get(kind) or Copy(dest, some())))

    run(statements, 0)
    probe()
    builder.return_()
    return builder.finish("Main.random()V", BodyKind.METHOD, False)[0]
