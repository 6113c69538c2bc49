"""Each program in programs/ works, and a careless fix would break it. Others are generated."""

from pathlib import Path

import pytest

from tests.fixes.comparison import compare
from tests.fixes.generator import generate

PROGRAMS = {
    path.stem: path.read_text() for path in sorted((Path(__file__).parent / "programs").glob("*.java"))
}


@pytest.fixture(scope="module")
def safely():
    return compare(PROGRAMS)


def test_safe_fixes_change_no_run_that_worked(safely):
    assert safely.differences == []
    assert {"Comments", "TextBlock", "ThisLock"} <= set(safely.texts)


def test_safe_fixes_change_no_generated_run_that_worked_and_mend_the_others():
    found = compare(generate(range(70)))
    assert found.differences == []
    assert set(found.counts) == {"same", "mended"}
    assert len(found.fixes) >= 4


def test_comments_are_kept(safely):
    assert all(f"keep{number}" in safely.texts["Comments"] for number in range(1, 10))


def test_unsafe_fixes_compile_and_the_comparison_sees_what_they_change():
    changed = {each.partition(".")[0] for each in compare(PROGRAMS, unsafe=True).differences}
    assert {"HardLeaks", "HardLocks", "HardLoops", "HardRefusals", "LoopLock", "SingleMain"} <= changed
