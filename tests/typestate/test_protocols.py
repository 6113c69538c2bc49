"""Each file in java/ is held to its markers: a method named `bad...` has a finding, and no other has."""

from pathlib import Path

import pytest

from tests.support import check

FILES = sorted((Path(__file__).parent / "java").glob("*.java"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_findings_are_those_marked(path):
    source = path.read_text(encoding="utf-8")
    assert "// expect:" in source
    check(source, settings={"severities": {"impure-method": "off", "escaping-allocation": "off"}})
