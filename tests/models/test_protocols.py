"""The shipped protocols of libraries, on code that uses the real jars."""

from fnmatch import fnmatchcase
from pathlib import Path

import pytest

from aliascope.analyses.typestate.loading import load_protocols
from aliascope.analyses.typestate.protocol import Form
from aliascope.library.models.hierarchy import is_platform, lineage
from tests.models.jars import library_jars
from tests.models.test_shipped import classes
from tests.support import check


@pytest.mark.parametrize(
    "file", sorted(Path(__file__).with_name("clients").glob("*.java")), ids=lambda f: f.stem
)
def test_marked_clients(file):
    check(file.read_text(), library_jars())


def test_every_pattern_names_real_classes_and_a_real_method():
    protocols = load_protocols()
    assert protocols.faults(classes().find_class) == []
    faults = []
    for pattern in [each for protocol in protocols.all for each in protocol.patterns]:
        libraries = [name for name in pattern.types if "." in name and not is_platform(name)]
        if pattern.form is Form.CALL and libraries:
            faults += [name for name in libraries if classes().find_class(name) is None]
            names = [
                name for each in libraries for symbol in lineage(each, classes()) for name in symbol.methods
            ]
            if not any(fnmatchcase(name, wanted) for wanted in pattern.names for name in names):
                faults.append(f"{libraries} {pattern.names}")
    assert faults == []
