import pytest

from aliascope.analyses.signatures.solver import CompiledSolver
from tests.library.compiling import compile_java, files_of, write_jar
from tests.signatures.samples import EXTRA, LIBRARY


@pytest.fixture(scope="package")
def classes(tmp_path_factory):
    return compile_java(tmp_path_factory.mktemp("library"), {"lib/Lib": LIBRARY, "extra/Extra": EXTRA})


@pytest.fixture(scope="package")
def jar(classes):
    return write_jar(classes.with_name("lib.jar"), files_of(classes, "lib"))


@pytest.fixture(scope="package")
def extra_jar(classes):
    """It depends on `jar`."""
    return write_jar(classes.with_name("extra.jar"), files_of(classes, "extra"))


@pytest.fixture
def inferred(monkeypatch):
    """The ids of the jar methods that are inferred from here on."""
    found, read = [], CompiledSolver._task

    def task(solver, method_id):
        found.extend([] if method_id.startswith("java.") else [method_id])
        return read(solver, method_id)

    monkeypatch.setattr(CompiledSolver, "_task", task)
    return found
