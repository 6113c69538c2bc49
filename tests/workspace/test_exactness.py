"""After any edits, and however a check is run, the answers are those of a fresh engine."""

import json
import os
import subprocess
import sys
from dataclasses import asdict
from random import Random

import pytest

from aliascope.analyses.heap.analysis import HEAP
from aliascope.workspace import Options, Severity, Workspace, documents
from tests.support import Analysed
from tests.workspace.edits import Project

BUDGETS = [{}, {"scc_size": 2}, {"scc_size": 2, "cycle_size": 4}]


def answers(analysed):
    names = sorted(analysed.texts)
    methods = [method for name in names for method in analysed.workspace.methods(analysed.path(name))]
    diagnostics = [each for name in names for each in analysed.diagnostics(name)]
    shown = [json.dumps(asdict(each), default=lambda path: path.name) for each in (*methods, *diagnostics)]
    return shown, {method.id: analysed.program.summary(HEAP, method.id) for method in methods}


@pytest.mark.parametrize("seed", range(int(os.environ.get("ALIASCOPE_SEEDS", "3"))))
def test_an_edited_engine_equals_a_fresh_one(seed):
    random, settings = Random(seed), {"budgets": BUDGETS[seed % len(BUDGETS)]}
    project = Project(random)
    before = project.files()
    edited = Analysed(before, settings=settings)
    compared = 0
    for step in range(24):
        project.edit()
        after = project.files()
        for name in sorted(before.keys() | after.keys()):
            if before.get(name) != after.get(name):
                edited.edit(name, after.get(name))
        before = after
        if project.broken or random.random() < 0.4:
            # Some cells stay in doubt over several edits.
            edited.workspace.diagnostics(edited.path(random.choice(sorted(after))))
        else:
            assert answers(edited) == answers(Analysed(after, settings=settings)), f"step {step}"
            compared += 1
    assert compared


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Enough files for two workers."""
    root = tmp_path_factory.mktemp("project")
    for number in range(8):
        (root / f"p{number}").mkdir()
        for name, text in Project(Random(number)).files().items():
            if not text.startswith("package"):
                (root / f"p{number}" / f"{name}.java").write_text(f"package p{number}; {text}")
    return root


def run(folder, cache, *words, seed="0"):
    command = [sys.executable, "-m", "aliascope_server", *words, str(folder), "--format", "json"]
    environment = {**os.environ, "PYTHONHASHSEED": seed, "ALIASCOPE_CACHE": str(cache)}
    done = subprocess.run(command, capture_output=True, env=environment, check=False)
    assert done.returncode in (0, 1), done.stderr
    return done.stdout


def test_output_is_the_same_across_hash_seeds_jobs_and_caches(folder, tmp_path):
    check = ("check", "--min-severity", "hint")
    first = run(folder, tmp_path, *check, "--jobs", "1", "--no-cache")
    assert len(json.loads(first)["findings"]) > 50
    assert not list(tmp_path.iterdir())
    assert run(folder, tmp_path, *check, "--jobs", "2", seed="1") == first
    assert list((tmp_path / "reports").iterdir())
    assert run(folder, tmp_path, *check, seed="2") == first
    summaries = run(folder, tmp_path, "summarize", "--jobs", "1")
    assert run(folder, tmp_path, "summarize", "--jobs", "2", seed="3") == summaries


@pytest.mark.parametrize("bytes_with_trees", [1, 1 << 20])
def test_a_batch_equals_an_editor_and_takes_edits_afterwards(folder, monkeypatch, bytes_with_trees):
    monkeypatch.setattr(documents, "_BYTES_WITH_TREES_IN_A_BATCH", bytes_with_trees)
    batch, editor = Workspace(Options(use_cache=False)), Workspace(Options(use_cache=False))
    files = editor.java_files([folder / "p1"])

    def seen_in_editor():
        return [each for path in files for each in editor.diagnostics(path)]

    before = [
        each for each in batch.check([folder], Severity.HINT).diagnostics if each.location.path in files
    ]
    assert before == seen_in_editor()
    for workspace in (batch, editor):
        workspace.set_text(before[0].location.path, "package p1;")
    assert batch.check(files, Severity.HINT).diagnostics == seen_in_editor() != before
