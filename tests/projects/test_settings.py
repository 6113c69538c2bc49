import os
import re
from pathlib import Path

import pytest

from aliascope.ir.limits import Limits
from aliascope.rules.severity import Severity
from aliascope.workspace.settings import BUDGETS, load_settings
from aliascope.workspace.storage.disk import write_atomically

TEXT = """# Zoë's settings
version = 1
k = 2
encoding = "MS932"
[severities]
resource-leak = "error"
impure-method = "off"
[budgets]
method_work = 5000
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_settings_are_read_however_they_were_saved(tree, encoding, line_end):
    tree.write("aliascope.toml", TEXT.replace("\n", line_end).encode(encoding))
    settings, problems = load_settings(tree.root, {})
    assert problems == []
    assert settings.severities == {"resource-leak": Severity.ERROR, "impure-method": Severity.OFF}
    assert (settings.limits, settings.encoding) == (Limits(k=2, method_work=5000), "cp932")


def test_a_stray_byte_leaves_the_other_accents_alone(tree):
    tree.write("aliascope.toml", b"# Zo\xeb\n" + 'exclude = ["légacy"]'.encode())
    assert load_settings(tree.root, {})[0].exclude == ("légacy",)


def test_the_docs_give_every_budget_with_its_default():
    docs = (Path(__file__).parents[2] / "docs" / "settings.md").read_text(encoding="utf-8")
    listed = {name: int(value) for name, value in re.findall(r"\| `budgets\.(\w+)` \| (\d+) ", docs)}
    assert listed == {name: Limits._field_defaults[name] for name in BUDGETS}


def test_overrides_win_entry_by_entry(tree):
    tree.write("aliascope.toml", TEXT)
    settings, _ = load_settings(tree.root, {"severities": {"impure-method": "hint"}, "k": None, "b": 1})
    assert settings.severities == {"resource-leak": Severity.ERROR, "impure-method": Severity.HINT}
    assert (settings.limits.k, settings.limits.b) == (2, 1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("version = 2", "is 2, but this Aliascope reads version 1"),
        ("exlude = []", "did you mean `exclude`?"),
        ("b = -1", "whole number of 0 or more"),
        ("b = true", "whole number"),
        ("exclude = [1]", "list of strings"),
        ('encoding = "hex"', "must name an encoding"),
        ('classpath = ["gone.jar"]', "names `gone.jar`, which was not found"),
        ('severities = "off"', "must be a table"),
        ('severities.resource-leak = "loud"', "must be one of off, hint"),
        ("budgets.seconds = 1", "`budgets.seconds` is not known"),
    ],
)
def test_a_faulty_key_costs_one_message_and_nothing_else(tree, line, message):
    path = tree.write("aliascope.toml", f"{line}\nk = 1")
    settings, [problem] = load_settings(tree.root, {})
    assert message in problem.message
    assert (problem.path, settings.limits.k) == (path, 1)


def test_a_file_that_is_not_toml_gives_the_defaults_and_the_line(tree):
    tree.write("aliascope.toml", "k = 1\n[severities\n")
    settings, [problem] = load_settings(tree.root, {})
    assert "line 2" in problem.message
    assert settings.limits == Limits()


def test_an_atomic_write_keeps_mode_and_links(tree):
    path = tree.write("A.java", "old")
    path.chmod(0o750)
    (tree.root / "link").symlink_to(path)
    write_atomically(tree.root / "link", b"new")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", 0o750)


def test_a_failed_write_leaves_the_old_content_and_no_litter(tree, monkeypatch):
    def full(_):
        raise OSError("no space left")

    path = tree.write("A.java", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="no space"):
        write_atomically(path, b"new")
    assert (path.read_bytes(), list(tree.root.iterdir())) == (b"old", [path])
