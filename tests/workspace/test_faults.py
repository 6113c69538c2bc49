"""A cache or a worker that fails costs time, never an answer."""

import errno
import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from aliascope.workspace import Severity, Workspace, checking
from aliascope.workspace.batch.workers import deal
from aliascope.workspace.storage.cache import Entry


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ALIASCOPE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def project(tmp_path):
    root = tmp_path / "project"
    root.mkdir()
    (root / "A.java").write_text("class A { void f(B b) { b.g(); } }")
    (root / "B.java").write_text("class B { int n; void g() { n++; } }")
    return root


def messages(project):
    return [each.message for each in Workspace().check([project / "A.java"], Severity.HINT).diagnostics]


FOUND = ["`f()` mutates `b.n`"]


def test_an_unchanged_project_is_not_analysed_again(cache, project, monkeypatch):
    first = Workspace().check([project], Severity.HINT)
    monkeypatch.setattr(checking, "check_file", None)
    assert Workspace().check([project], Severity.HINT) == first


def test_the_cache_sees_a_change_that_keeps_size_and_time(cache, project):
    assert messages(project) == FOUND
    stamp = (project / "B.java").stat()
    (project / "B.java").write_text("class B { int m; void g() { m++; } }")
    os.utime(project / "B.java", ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert messages(project) == ["`f()` mutates `b.m`"]


def test_the_cache_sees_new_settings(cache, project):
    assert messages(project) == FOUND
    (project / "aliascope.toml").write_text('[severities]\nimpure-method = "off"\n')
    assert messages(project) == []


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: data.replace(b"b.n", b"b.x")],
)
def test_a_damaged_entry_is_a_miss(cache, project, damage):
    messages(project)
    (entry,) = (cache / "reports").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert messages(project) == FOUND


def test_a_cache_that_cannot_be_made(cache, project):
    cache.write_text("a file is in the way")
    assert messages(project) == messages(project) == FOUND


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_disk(cache, project, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(os, "fsync", refuse)
    monkeypatch.setattr(os, "replace", refuse)
    assert messages(project) == FOUND
    assert not list((cache / "reports").iterdir())


def test_two_writers_never_give_a_reader_a_mixture(cache):
    def write_and_read(letter):
        entry = Entry("reports", b"name")
        return {entry.save(letter * 100_000) or entry.load() for _ in range(20)}

    with ThreadPoolExecutor(2) as pool:
        seen = set().union(*pool.map(write_and_read, [b"a", b"b"]))
    assert seen <= {b"a" * 100_000, b"b" * 100_000}


def test_what_a_killed_worker_took_is_done_again(tmp_path):
    parent, started = os.getpid(), tmp_path / "started"

    def work(numbers):
        if os.getpid() != parent:
            next(numbers)
            started.touch()
            os.kill(os.getpid(), 9)
        while not started.exists():
            os.sched_yield()
        return list(numbers)

    assert sorted(number for share in deal(10, 2, work, None) for number in share) == list(range(10))


def test_files_that_come_and_go_on_disk(cache, project):
    workspace, extra = Workspace(), project / "C.java"

    def found():
        return [each.message for each in workspace.diagnostics(project / "A.java")]

    assert found() == FOUND
    extra.write_text("class C extends B { static int k; void g() { k++; } }")
    workspace.changed_on_disk([extra])
    assert found() == ["`f()` mutates `b.n` if the call reaches `B.g`"]
    extra.unlink()
    (project / "B.java").write_text("class B { void g() { } }")
    workspace.changed_on_disk([extra, project / "B.java"])
    assert found() == []
