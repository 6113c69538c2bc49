"""Measures effect signatures.

    python -m benchmarks.signatures tables JDK_HOME            the paper's tables 2 and 3, for java.base
    python -m benchmarks.signatures agreement [NAME JAR]       source against class files; 1 on a clash
    python -m benchmarks.signatures running [--methods N]      class files against a JVM; 1 if it refutes one
    python -m benchmarks.signatures damage [--seeds N]         mutated class files; fails on a crash
    python -m benchmarks.signatures unknown [NAME ...]         unknown methods without and with signatures
    python -m benchmarks.signatures everyday                   the same for common calls; 1 on a wrong "pure"

Times are CPU seconds. As in the paper, they leave out reading class files and making the IR.
"""

import argparse
import gc
import random
import sys
import tempfile
import time
from collections import Counter, defaultdict
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from aliascope.analyses.signatures.analysis import SIGNATURES
from aliascope.analyses.signatures.classes import ParameterClass, ResultClass, parameter_class, result_class
from aliascope.analyses.signatures.signature import UNKNOWN_SIGNATURE
from aliascope.frontend.symbols.model import ABSTRACT, NATIVE, STATIC
from aliascope.frontend.symbols.types import erased_name
from aliascope.ir.program import Limits
from aliascope.workspace import Options, Workspace
from aliascope.workspace.engine import Engine
from benchmarks import corpus
from tests.library.compiling import compile_java
from tests.library.conftest import SAMPLE
from tests.library.test_damage import outcomes_of_mutated_classes
from tests.oracle.generator import METHODS_PER_PROGRAM, generate
from tests.signatures.agreement import compare
from tests.signatures.test_jars import libraries_of
from tests.signatures.test_running import refuted_signatures

sys.path.insert(0, str(Path(__file__).parents[1] / "scripts"))
from build_jdk_signatures import jdk_libraries, jdk_program
from jdk_image import class_folder

SAMPLED, SAMPLE_SIZE = ("ant", "h2"), 100
"""Of these projects, only so many files are judged. They are drawn with a fixed seed."""
EVERYDAY = Path(__file__).with_name("everyday") / "Client.java"
EVERYDAY_JARS = [
    Path("/usr/share/java", f"{name}.jar") for name in ("guava", "commons-lang3", "commons-io", "slf4j-api")
]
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
    if arguments.grid:
        settings += [(k, b, False) for b in PAPER_SECONDS for k in (1, 2, 3, 4)]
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
    program.limits = Limits(k, b, models_cycles=cycles)
    libraries = jdk_libraries(program)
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


def workspace_of(jars):
    return Workspace(Options(classpath=tuple(jars), use_cache=False))


def agreement(arguments):
    jars = corpus.jars(arguments.name)
    workspace = workspace_of(jars)
    reports = [report for file in corpus.java_files(arguments.name) for report in workspace.methods(file)]
    pairs, clashes = compare(reports, libraries_of(arguments.jar, *jars))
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


@contextmanager
def without_signatures():
    """Every signature is unknown: a library's, and that which stands in for source."""
    summary = Engine.summary

    def blind(engine, analysis, method_id):
        return UNKNOWN_SIGNATURE if analysis.name == SIGNATURES.name else summary(engine, analysis, method_id)

    with patch.object(Engine, "summary", blind):
        yield


def purities_of(name):
    files = corpus.java_files(name)
    if name in SAMPLED:
        files = sorted(random.Random(0).sample(files, SAMPLE_SIZE))
    workspace = workspace_of(corpus.jars(name))
    workspace.java_files([corpus.locate(name)])
    return Counter(verdict.purity for file in files for verdict in workspace.verdicts(file))


def unknown(arguments):
    print("| Project | Methods | Unknown without signatures | With them |\n|---|---|---|---|")
    for name in arguments.names:
        with without_signatures():
            before = purities_of(name)
        gc.collect()
        cells = [f"{it['unknown']} ({it['unknown'] / it.total():.1%})" for it in (before, purities_of(name))]
        print(f"| {name} | {before.total():,} | {' | '.join(cells)} |", flush=True)
    return 0


def everyday_outcomes():
    """For each library, the names of the methods that got each outcome."""
    outcomes = defaultdict(lambda: defaultdict(list))
    for report in workspace_of(EVERYDAY_JARS).methods(EVERYDAY):
        if report.kind == "method":
            truth = "impure" if report.name.endswith("Changes") else "pure"
            outcome = "right" if report.purity == truth else report.purity
            outcomes[report.name.split(".")[1]][outcome].append(report.name)
    return outcomes


def everyday(_):
    with without_signatures():
        before = everyday_outcomes()
    after = everyday_outcomes()
    print("| Library | Methods | Unknown without signatures | With them | Wrongly impure | Wrongly pure |")
    print("|---" * 6 + "|")
    for library, found in after.items():
        groups = [[name for names in found.values() for name in names], before[library]["unknown"]]
        groups += [found[outcome] for outcome in ("unknown", "impure", "pure")]
        print(f"| {library} | {' | '.join(str(len(group)) for group in groups)} |")
    for outcome in ("unknown", "impure", "pure"):
        print(f"{outcome}:", *[name for found in after.values() for name in found[outcome]])
    return 1 if any(found["pure"] for found in after.values()) else 0


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    commands = parser.add_subparsers(required=True)
    command = commands.add_parser("tables")
    command.add_argument("jdk_home", type=Path)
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
    command.add_argument(
        "names", nargs="*", default=[name for name in (*corpus.NAMES, "maven") if name != "java.base"]
    )
    command.set_defaults(run=unknown)
    commands.add_parser("everyday").set_defaults(run=everyday)
    arguments = parser.parse_args()
    gc.set_threshold(200_000, 50, 1000)
    return arguments.run(arguments)


if __name__ == "__main__":
    sys.exit(main())
