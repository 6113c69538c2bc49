"""The marked Java files in tests/cases, whose labels are model-labelled."""

import runpy
from pathlib import Path

import pytest

CASES = Path(__file__).parents[1] / "cases"


@pytest.mark.parametrize("path", sorted(CASES.rglob("*.java")), ids=lambda path: path.stem)
def test_every_marker_holds(run, path):
    """The scorer's own checks, with the command run in this process to save its start-up."""
    score = runpy.run_path(str(CASES / "score"))
    score["findings"].__globals__["ask"] = lambda *words: run(*words, "--format", "json").json
    lines = path.read_text(encoding="utf-8").split("\n")
    outcomes = [each for check in ("findings", "summaries", "aliases") for each in score[check](path, lines)]
    assert outcomes
    assert [f"line {line}: {complaint}" for holds, line, complaint in outcomes if not holds] == []
