import pytest

from aliascope.frontend import syntax
from aliascope.workspace import Options, Workspace

FILES = {
    "Counter": "class Counter { int n; void bump() { n++; } }",
    "Other": "class Other { int one() { return 1; } }",
    "Main": "class Main { void run(Counter counter) { counter.bump(); } }",
}


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Starts a workspace with `Main` open. Gives the purity of `run`, and the files that were outlined."""
    monkeypatch.setenv("ALIASCOPE_CACHE", str(tmp_path / "cache"))
    (tmp_path / "src").mkdir()
    for name, text in FILES.items():
        (tmp_path / "src" / f"{name}.java").write_text(text)
    parse, parsed = syntax.parse, []
    monkeypatch.setattr(
        syntax, "parse", lambda text, old, name, lombok: parsed.append(name) or parse(text, old, name, lombok)
    )

    def start(use_cache=True):
        parsed.clear()
        workspace, main = Workspace(Options(use_cache=use_cache)), tmp_path / "src" / "Main.java"
        workspace.set_text(main, FILES["Main"])
        return [each.purity for each in workspace.verdicts(main)], sorted(parsed)

    return start


def test_a_warm_start_outlines_only_what_is_open_or_changed(start, tmp_path):
    assert start() == (["impure"], ["Counter", "Main", "Other"])
    assert start() == (["impure"], ["Main"])
    (tmp_path / "src" / "Counter.java").write_text(FILES["Counter"].replace("n++;", ""))
    assert start() == (["pure"], ["Counter", "Main"])
    assert start() == (["pure"], ["Main"])


def test_a_damaged_entry_is_only_a_miss(start, tmp_path):
    cold = start()
    (entry,) = (tmp_path / "cache" / "outlines").iterdir()
    entry.write_bytes(entry.read_bytes()[:-20])
    assert start() == cold


def test_without_the_cache_nothing_is_written_or_read(start, tmp_path):
    cold = start(use_cache=False)
    assert not (tmp_path / "cache").exists()
    start()
    assert start(use_cache=False) == cold
