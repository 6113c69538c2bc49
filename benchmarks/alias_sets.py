"""Times representations of alias sets against one another, and hovers in methods made to be hard.

    python -m benchmarks.alias_sets [--bodies 300]

The first three solve the same bodies with one solver, in the same order, and must give the same sets.
"""

import argparse
import random
import time

from aliascope.analyses.aliases.flow import AliasFlow, dominance_bits
from aliascope.ir.instructions import Probe
from aliascope.workspace import Position
from tests.aliases.reference import FrozenSets, random_body, solve
from tests.support import analyse


class BitSets(FrozenSets):
    """A variable's bit is its depth among the definitions that dominate it, so pruning cuts off the top."""

    empty = 0

    def __init__(self, body):
        super().__init__(body)
        self.bits = dominance_bits(body, list(range(len(body.types))))
        self.masks = [sum(self.bits[value] for value in above) for above in self.above]

    def has(self, alias_set, value):
        return alias_set & self.bits[value]

    def add(self, alias_set, value):
        return alias_set | self.bits[value]

    def prune(self, alias_set, block):
        return alias_set & self.masks[block]


class Cell:
    __slots__ = ("head", "longer", "rank", "tail")

    def __init__(self, head, rank, tail):
        self.head, self.rank, self.tail, self.longer = head, rank, tail, {}


class HashConsedLists(BitSets):
    """The paper's: newest variable first, with each cell made once (ISMM 2009, figure 7)."""

    def __init__(self, body):
        super().__init__(body)
        self.empty = Cell(None, 0, None)

    def has(self, alias_set, value):
        rank = self.bits[value]
        while alias_set.rank > rank:
            alias_set = alias_set.tail
        return alias_set.head == value

    def add(self, alias_set, value):
        cell = alias_set.longer.get(value)
        if cell is None:
            cell = alias_set.longer[value] = Cell(value, self.bits[value], alias_set)
        return cell

    def prune(self, alias_set, block):
        while alias_set.rank > self.masks[block]:
            alias_set = alias_set.tail
        return alias_set


def least_time(run, rounds=3):
    """CPU seconds, and the last result."""
    times = []
    for _ in range(rounds):
        start = time.process_time()
        result = run()
        times.append(time.process_time() - start)
    return min(times), result


def compare_representations(count):
    bodies = [random_body(random.Random(seed), variables=5, statements=14) for seed in range(count)]
    times, sizes = {}, set()
    for kind in (FrozenSets, HashConsedLists, BitSets):
        prepared = [(body, kind(body)) for body in bodies]
        times[kind.__name__], states = least_time(lambda work=prepared: [solve(*each) for each in work])
        sizes.add(tuple(len(state) for probes in states for state in probes.values()))
    assert len(sizes) == 1, "the representations disagree"
    program = analyse("class Main { }").program

    def shipped(body):
        flow = AliasFlow(body, program)
        return [flow.before(index) for index, each in enumerate(body.instructions) if isinstance(each, Probe)]

    times["shipped: bit sets, lazy focus"], _ = least_time(lambda: [shipped(body) for body in bodies])
    for name, seconds in times.items():
        print(f"{name:32}{seconds:7.3f} s {seconds / times['FrozenSets']:6.2f}")


def hard_methods():
    fields = " ".join(f"Main f{n};" for n in range(200))
    loads = " ".join(f"Main v{n} = {f'v{n - 1}' if n % 3 else 'p'}.f{n};" for n in range(200))
    locals_ = " ".join(f"Main v{n} = new Main();" for n in range(50))
    opening = " ".join(
        f"if (k > {n}) {{ v{n} = v{(n * 7 + 3) % 50}.f{n}; p.f{n} = v{(n + 1) % 50};" for n in range(50)
    )
    closing = " ".join(f"}} else {{ v{n} = v{(n * 3 + 1) % 50}; }}" for n in range(50))
    methods = {
        "1 load": "Main v0 = p.f0;",
        "200 loads": loads,
        "50 nested branches": f"{locals_} {opening} {closing}",
    }
    return {
        name: f"class Main {{ {fields} void run(Main p, int k) {{ {code}\nv0.hashCode(); }} }}"
        for name, code in methods.items()
    }


def time_hovers():
    for name, source in hard_methods().items():
        analysed = analyse(source)
        analysed.diagnostics()
        seconds, report = least_time(
            lambda each=analysed: each.workspace.aliases(each.path(), Position(2, 1))
        )
        print(f"hover, {name:25}{seconds * 1000:7.1f} ms, {len(report.may)} may alias")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--bodies", type=int, default=300)
    compare_representations(parser.parse_args().bodies)
    time_hovers()


if __name__ == "__main__":
    main()
