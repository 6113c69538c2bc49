"""Measures effect signatures.

    python -m benchmarks.signatures tables JDK_HOME            the paper's tables 2 and 3, for java.base
    python -m benchmarks.signatures agreement [NAME JAR]       source against class files; 1 on a clash
    python -m benchmarks.signatures running [--methods N]      class files against a JVM; 1 if it refutes one
    python -m benchmarks.signatures damage [--seeds N]         mutated class files; fails on a crash
    python -m benchmarks.signatures unknown [NAME ...]         unknown methods without and with signatures

Times are CPU seconds. As in the paper, they leave out reading class files and making the IR.
"""

import argparse
import gc
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

from aliascope.heap import analysis as heap_analysis
from aliascope.heap.summary import UNKNOWN_EFFECT
from aliascope.ir.program import Limits
from aliascope.library.classpath import Classpath
from aliascope.library.models import Models
from aliascope.signatures.classes import ParameterClass, ResultClass, parameter_class, result_class
from aliascope.signatures.compiled_program import CompiledProgram
from aliascope.signatures.libraries import Libraries
from aliascope.symbols.model import ABSTRACT, NATIVE, STATIC
from aliascope.symbols.types import erased_name
from aliascope.workspace import Options, Workspace
from benchmarks import corpus
from tests.library.compiling import compile_java
from tests.library.conftest import SAMPLE
from tests.library.test_damage import outcomes_of_mutated_classes
from tests.oracle.generator import METHODS_PER_PROGRAM, generate
from tests.signatures.agreement import compare
from tests.signatures.test_running import refuted_signatures

sys.path.insert(0, str(Path(__file__).parents[1] / "scripts"))
from build_jdk_signatures import jdk_libraries, jdk_program
from jdk_image import class_folder

PAPER_SECONDS = {
    0: (23, 25, 25, 26),
    1: (25, 27, 28, 32),
    2: (26, 28, 35, 39),
    5: (33, 35, 37, 43),
    15: (34, 41, 66, 280),
}
"""Table 2, for each b and k from 1 to 4: 54,436 methods of GNU Classpath on a 3 GHz Xeon."""
PAPER_SHARES = {
    (1, 0, False): (30.7, 0, 0.9, 68.4, 53.8, 0, 0, 4.3, 41.9),
    (2, 2, False): (24.3, 5.9, 0.9, 68.9, 39.3, 0.7, 13.6, 4.3, 42.1),
    (3, 5, False): (23.2, 6.9, 0.9, 69.0, 36.8, 1.1, 15.5, 4.3, 42.3),
    (4, 15, False): (22.3, 7.5, 1.0, 69.2, 35.4, 1.4, 16.2, 4.4, 42.6),
    (4, 15, True): (17.9, 11.8, 1.0, 69.3, 33.9, 2.3, 16.8, 4.4, 42.6),
}
"""Table 3, for k, b and whether cycles are modelled, in the order of `COLUMNS`."""
COLUMNS = [
    *[ParameterClass[name] for name in ("ESCAPED", "STORED", "RETURNED", "BORROWED")],
    *[ResultClass[name] for name in ("ESCAPED", "STORED", "LOADED", "PARAMETER", "FRESH")],
]


class Bodies:
    """Makes each body once, and keeps the time that this takes."""

    def __init__(self, make):
        self.seconds = 0
        self._make = make
        self._made = {}

    def __call__(self, method_id):
        if method_id not in self._made:
            start = time.process_time()
            self._made[method_id] = self._make(method_id)
            self.seconds += time.process_time() - start
        return self._made[method_id]


def tables(arguments):
    settings = [*PAPER_SHARES, (3, 5, True)]
    if arguments.quick:
        settings = [(3, 5, False), (1, 0, False)]
    elif arguments.grid:
        settings += [(k, b, False) for b in PAPER_SECONDS for k in (1, 2, 3, 4)]
    gc.set_threshold(200_000, 50, 1000)
    with class_folder(arguments.jdk_home, ["java.base"]) as folder:
        program = jdk_program(folder)
        program.body = Bodies(program.body)
        symbols = filter(None, map(program.class_symbol, sorted(program.classpath.class_names(folder))))
        methods = [each for symbol in symbols for group in symbol.methods.values() for each in group]
        methods = [each for each in methods if not each.flags & (ABSTRACT | NATIVE)]
        print(f"{len(methods):,} methods\n")
        print(f"| k | b | Cycles | | Seconds | {' | '.join(column.value for column in COLUMNS)} |")
        print("|---" * (5 + len(COLUMNS)) + "|")
        for k, b, cycles in dict.fromkeys(settings):
            seconds, shares = measure(program, methods, (k, b, cycles))
            head = f"| {k} | {b} | {'yes' if cycles else 'no'} |"
            print(f"{head} here | {seconds:.0f} | {' | '.join(f'{share:.1f}' for share in shares)} |")
            if not cycles or (k, b, cycles) in PAPER_SHARES:
                theirs = PAPER_SHARES.get((k, b, cycles), [""] * len(COLUMNS))
                seconds = "" if cycles else PAPER_SECONDS[b][k - 1]
                print(f"| | | | paper | {seconds} | {' | '.join(map(str, theirs))} |", flush=True)
    return 0


def measure(program, methods, setting):
    """The seconds that inference takes, and the percentage for each of `COLUMNS`."""
    k, b, cycles = setting
    program.limits = Limits(k, b)
    libraries = jdk_libraries(program, cycles)
    start = time.process_time() - program.body.seconds
    signatures = [libraries.signature(method.id) for method in methods]
    seconds = time.process_time() - program.body.seconds - start
    counts = Counter()
    for method, signature in zip(methods, signatures, strict=True):
        types = [method.owner] * (not method.flags & STATIC) + [erased_name(it) for it in method.parameters]
        mutable = [number for number, type_ in enumerate(types) if not program.is_immutable(type_)]
        counts.update(parameter_class(signature, number) for number in mutable)
        if not program.is_immutable(erased_name(method.result)):
            counts[result_class(signature)] += 1
    totals = {kind: sum(counts[each] for each in kind) for kind in (ParameterClass, ResultClass)}
    return seconds, [100 * counts[column] / totals[type(column)] for column in COLUMNS]


def reports_of(name):
    workspace = Workspace(Options(classpath=tuple(corpus.jars(name)), use_cache=False))
    reports = [report for file in corpus.java_files(name) for report in workspace.methods(file)]
    return [report for report in reports if report.kind in ("method", "constructor")]


def agreement(arguments):
    libraries = Libraries(
        CompiledProgram(Classpath([arguments.jar, *corpus.jars(arguments.name)]), Models(), Limits())
    )
    pairs, clashes = compare(reports_of(arguments.name), libraries)
    for (source, compiled), count in sorted(pairs.items()):
        print(f"{count:6}  source: {source:15} class file: {compiled}")
    print(f"{len(clashes)} clashes in {pairs.total()} methods", *clashes, sep="\n")
    return 1 if clashes else 0


def running(arguments):
    programs = [generate(seed) for seed in range(-(-arguments.methods // METHODS_PER_PROGRAM))]
    with tempfile.TemporaryDirectory() as folder:
        faults, pure = refuted_signatures(programs, Path(folder))
    total = len(programs) * METHODS_PER_PROGRAM
    print(f"{len(faults)} answers refuted in {total} methods, of which {pure} are pure", *faults, sep="\n")
    return 1 if faults else 0


def damage(arguments):
    with tempfile.TemporaryDirectory() as folder:
        classes = compile_java(Path(folder), {"p/Sample": SAMPLE})
        print(dict(outcomes_of_mutated_classes(classes, Path(folder), range(arguments.seeds))))
    return 0


def unknown(arguments):
    print("| Project | Methods | Unknown without signatures | With them |\n|---|---|---|---|")
    for name in arguments.names:
        shares = []
        for is_off in (True, False):
            with ExitStack() as stack:
                if is_off:
                    stack.enter_context(patch.object(heap_analysis, "summary_of", lambda _: UNKNOWN_EFFECT))
                reports = reports_of(name)
            shares.append(sum(report.purity == "unknown" for report in reports) / len(reports))
        print(f"| {name} | {len(reports):,} | {shares[0]:.1%} | {shares[1]:.1%} |", flush=True)
    return 0


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    commands = parser.add_subparsers(required=True)
    command = commands.add_parser("tables")
    command.add_argument("jdk_home", type=Path)
    command.add_argument("--quick", action="store_true", help="two rows only")
    command.add_argument("--grid", action="store_true", help="every k and b of table 2")
    command.set_defaults(run=tables)
    command = commands.add_parser("agreement")
    command.add_argument("name", nargs="?", default="lang3")
    command.add_argument("jar", nargs="?", type=Path, default=Path("/usr/share/java/commons-lang3.jar"))
    command.set_defaults(run=agreement)
    command = commands.add_parser("running")
    command.add_argument("--methods", type=int, default=5000)
    command.set_defaults(run=running)
    command = commands.add_parser("damage")
    command.add_argument("--seeds", type=int, default=3000)
    command.set_defaults(run=damage)
    command = commands.add_parser("unknown")
    command.add_argument("names", nargs="*", default=[name for name in corpus.NAMES if name != "java.base"])
    command.set_defaults(run=unknown)
    arguments = parser.parse_args()
    return arguments.run(arguments)


if __name__ == "__main__":
    sys.exit(main())
