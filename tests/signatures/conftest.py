import pytest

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
