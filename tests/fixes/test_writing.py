"""What `check --fix` does to files, and what it leaves alone."""

import os

import pytest

from aliascope.workspace import Problem, Severity
from aliascope.workspace.engines import Engines
from aliascope.workspace.fixing import fix_files, fixed_texts
from aliascope.workspace.storage.disk import write_atomically

LEAK = """\
import java.io.*;
class A {
    int first(String name) throws IOException {
        InputStream in = new FileInputStream(name);
        return in.read();
    }
}
"""
WRAPPED = "try (InputStream in = new FileInputStream(name)) {"


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "src" / "A.java"
    path.parent.mkdir()
    path.write_text(LEAK)
    return path


def new_engines():
    return Engines({}, lambda: None, use_cache=False)


def fix(path):
    return fix_files(new_engines(), [path], Severity.INFORMATION)


def test_the_fixed_text_can_be_had_without_a_trace(source):
    engines = new_engines()
    texts, problems = fixed_texts(engines, [source], Severity.INFORMATION)
    assert (WRAPPED in texts[source], problems) == (True, [])
    assert source.read_text() == engines.document(source).file.text == LEAK
    assert fix_files(engines, [source], Severity.INFORMATION) == ([source], [])
    assert source.read_text() == engines.document(source).file.text == texts[source]


def test_hard_links_see_the_fix(source, tmp_path):
    os.link(source, tmp_path / "other")
    assert fix(source) == ([source], [])
    assert WRAPPED in (tmp_path / "other").read_text()
    assert source.samefile(tmp_path / "other")


def test_a_symbolic_link_stays_one(source, tmp_path):
    source.rename(tmp_path / "real")
    source.symlink_to(tmp_path / "real")
    assert fix(source) == ([source], [])
    assert source.is_symlink()
    assert WRAPPED in (tmp_path / "real").read_text()


def test_the_owner_and_mode_are_kept_and_the_time_moves_on(source):
    if os.geteuid() == 0:
        os.chown(source, 1234, 5678)
    source.chmod(0o640)
    os.utime(source, (1, 1))
    old = source.stat()
    assert fix(source) == ([source], [])
    new = source.stat()
    assert (new.st_uid, new.st_gid, new.st_mode) == (old.st_uid, old.st_gid, old.st_mode)
    assert new.st_mtime > old.st_mtime


def test_a_read_only_file_is_left_alone(source):
    source.chmod(0o444)
    assert fix(source) == ([], [Problem(source, "was not fixed: it is read-only")])
    assert source.read_text() == LEAK


def test_a_failed_write_to_a_linked_file_leaves_the_old_content(source, tmp_path, monkeypatch):
    def full(_):
        raise OSError("no space left")

    os.link(source, tmp_path / "other")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="no space"):
        write_atomically(source, b"new")
    assert source.read_text() == LEAK
