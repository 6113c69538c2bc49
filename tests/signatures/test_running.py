"""Signatures that are inferred from class files, held against a running JVM."""

from aliascope.analyses.heap.from_signature import summary_of
from aliascope.analyses.heap.purity import changeable_parameters
from aliascope.frontend.symbols.model import STATIC
from tests.library.compiling import compile_java
from tests.oracle.comparison import observe
from tests.oracle.generator import generate
from tests.signatures.agreement import PURE, compiled_verdict
from tests.signatures.test_jars import libraries_of


def refuted_signatures(programs, folder):
    """What the runs refute, and the number of methods that were called pure."""
    seen = observe(programs).methods
    classes = compile_java(folder, {program.name: program.source for program in programs})
    libraries, faults, pure = libraries_of(classes), [], 0
    for name in libraries.program.classpath.class_names(classes):
        for method_name, overloads in libraries.program.class_symbol(name).methods.items():
            if (words := seen.get(f"{name}.{method_name}")) is not None:
                (method,) = overloads
                is_pure = compiled_verdict(method.id, libraries) == PURE
                pure += is_pure
                faults += [f"{method.id} is pure"] if is_pure and "changed" in words else []
                first = int(not method.flags & STATIC)
                count = first + len(method.parameters)
                changeable = changeable_parameters(summary_of(libraries.signature(method.id)), count)
                read_only = [number - first for number in range(first, count) if number not in changeable]
                faults += [f"{method.id} keeps {at}" for at in read_only if f"changed-{at}" in words]
    return faults + list(libraries.solver.failures.items()), pure


def test_no_run_refutes_a_signature(tmp_path):
    faults, pure = refuted_signatures([generate(seed) for seed in (100, 101)], tmp_path)
    assert faults == []
    assert pure > 5
