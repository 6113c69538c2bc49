"""Whatever a process finds in the cache, its answers are those of one that has none."""

import os
import shutil
from random import Random

import pytest

from aliascope.workspace import Options, Severity, Workspace, sources
from aliascope.workspace.batch import runs, workers
from aliascope.workspace.context import RuleContext
from aliascope.workspace.reuse import store
from aliascope.workspace.storage.report_cache import ReportCache
from tests.workspace.edits import Project

BUDGETS = [{}, {"scc_size": 2, "cycle_size": 4}, {"method_work": 60}]
IMPORTS = "import java.io.*; import java.util.*; import java.util.function.*; "


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """Without the cache of whole reports, which would hide the rest."""
    monkeypatch.setenv("ALIASCOPE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(ReportCache, "load", lambda self: None)
    return tmp_path / "cache"


@pytest.fixture
def work(monkeypatch):
    """The names of the methods that were checked, and of the members that were lowered."""
    checked, lowered = [], []
    check, lower = RuleContext._check, sources.lower_member

    def short(name):
        return name.partition("(")[0]

    monkeypatch.setattr(
        RuleContext, "_check", lambda self, key: checked.append(short(key[0])) or check(self, key)
    )
    monkeypatch.setattr(
        sources,
        "lower_member",
        lambda file, member, table: lowered.append(short(member.key)) or lower(file, member, table),
    )

    def work():
        done = set(checked), set(lowered)
        checked.clear()
        lowered.clear()
        return done

    return work


def write(root, files):
    root.mkdir(exist_ok=True)
    for path in root.glob("*.java"):
        path.unlink()
    for name, text in files.items():
        (root / f"{name}.java").write_text(text if text.startswith(("import", "package")) else IMPORTS + text)


def check(root, use_cache=True, least=Severity.HINT, jobs=1, **settings):
    workspace = Workspace(Options(use_cache=use_cache, jobs=jobs, overrides=settings))
    report = workspace.check([root], least, with_fixes=least is Severity.HINT)
    assert not report.stats.internal_errors, report.problems
    return report


def summarize(root, use_cache=True, **settings):
    workspace = Workspace(Options(use_cache=use_cache, overrides=settings))
    return workspace.summarize(workspace.java_files([root]), None)


@pytest.mark.parametrize("seed", range(int(os.environ.get("ALIASCOPE_SEEDS", "3"))))
def test_a_check_after_edits_and_a_restart_equals_one_without_the_cache(seed, tmp_path, monkeypatch):
    random, budgets, root = Random(seed), BUDGETS[seed % len(BUDGETS)], tmp_path / "src"
    monkeypatch.setattr(store, "_MOST_SEGMENTS", 100 if seed % 2 else 5)
    project = Project(random)
    for step in range(4):
        write(root, project.files())
        assert check(root, budgets=budgets) == check(root, False, budgets=budgets), f"step {step}"
        if step % 4 == 3:
            assert summarize(root, budgets=budgets) == summarize(root, False, budgets=budgets), f"step {step}"
        for _ in range(random.choice((1, 1, 3))):
            project.edit()


ROSTER = {
    "Roster": """class Roster {
        List<String> names = new ArrayList<>();
        Hook hook;
        void sweep() { for (String name : names) Helper.visit(names, name); }
        void notify(String name) { for (String each : names) hook.run(names); }
        void grow() { names.add("x"); }
        int size() { return names.size(); }
    }""",
    "Helper": """class Helper {
        static void visit(List<String> all, String name) { int n = all.size(); }
        static int twice(int n) { return 2 * n; }
    }""",
    "Hook": "abstract class Hook { abstract void run(List<String> all); }",
    "Apart": "class Apart { int one() { return 1; } }",
}


def edited(files, name, old, new):
    assert old in files[name]
    return {**files, name: files[name].replace(old, new)}


def warnings(root):
    report = check(root, least=Severity.WARNING)
    return [(each.rule, each.method.partition("(")[0]) for each in report.diagnostics]


def test_only_what_read_an_edit_is_done_again(tmp_path, work):
    root = tmp_path / "src"
    write(root, ROSTER)
    assert warnings(root) == []
    assert "Apart.one" in work()[0]
    assert warnings(root) == []
    assert work() == (set(), set())
    write(root, edited(ROSTER, "Helper", "int n = all.size();", "all.remove(name);"))
    assert warnings(root) == [("concurrent-modification", "Roster.sweep")]
    assert work() == ({"Helper.visit", "Roster.sweep"}, {"Helper.visit"})


def test_an_edit_stops_at_a_summary_that_is_as_it_was(tmp_path, work):
    root = tmp_path / "src"
    files = {
        "Loops": """class Loops {
            void first(List<String> all) { for (String each : all) Steps.outer(all); }
            void second(List<String> all) { for (String each : all) Steps.outer(all); }
        }""",
        "Steps": """class Steps {
            static void outer(List<String> all) { inner(all); }
            static void inner(List<String> all) { int n = all.size(); }
        }""",
    }
    write(root, files)
    assert warnings(root) == []
    work()
    write(root, edited(files, "Steps", "all.size()", "all.size() + 1"))
    assert warnings(root) == []
    assert not {"Loops.first", "Loops.second"} & work()[0]
    write(root, edited(files, "Steps", "int n = all.size()", "all.clear()"))
    assert [method for _, method in warnings(root)] == ["Loops.first", "Loops.second"]


@pytest.mark.parametrize(
    "change",
    [
        {"Clearing": "class Clearing extends Hook { void run(List<String> all) { all.clear(); } }"},
        edited(ROSTER, "Apart", "return 1;", "new Roster().names = List.of(); return 1;"),
        edited(ROSTER, "Apart", "} }", "} class Helper { static void visit(Object a, Object b) { } } }"),
        {"Another": "class Helper { static void visit(List<String> all, String name) { all.clear(); } }"},
        edited(ROSTER, "Helper", "static int", "static void visit(Object all, int n) { } static int"),
        edited(ROSTER, "Helper", "int n = all.size();", "Missing.clear(all);")
        | {"Missing": "class Missing { static void clear(List<String> all) { all.clear(); } }"},
        edited(ROSTER, "Helper", "class Helper {", "\n\n/** Moved. */ class Helper {"),
        edited(ROSTER, "Helper", "int n = all.size();", "all.contains(name"),
    ],
    ids=["overrider", "field user", "member class", "repeat", "overload", "new class", "moved", "broken"],
)
def test_each_way_of_learning_something_is_followed_there_and_back(change, tmp_path):
    root = tmp_path / "src"
    for files in (ROSTER, ROSTER | change, ROSTER):
        write(root, files)
        assert check(root) == check(root, False)


def test_a_question_whose_answer_stayed_is_followed_to_what_it_reads_now(tmp_path):
    """After the first edit `one` spells a method's name, and after the second it calls the method."""
    root = tmp_path / "src"
    files = {
        "Lists": """class Lists {
            static String first(List<String> all) { return all.iterator().next(); }
            String safe(List<String> all) { return all.isEmpty() ? "" : first(all); }
        }""",
        "Apart": "class Apart { void one(List<String> all) { } }",
    }
    found = []
    for text in ("{ }", "{ int first; }", "{ Lists.first(all); }"):
        write(root, edited(files, "Apart", "{ }", text))
        found.append(check(root))
        assert found[-1] == check(root, False)
    assert [sum(x.rule == "unchecked-next" for x in each.diagnostics) for each in found] == [0, 0, 1]


def test_a_setting_or_a_model_is_part_of_the_key(tmp_path, work):
    root = tmp_path / "src"
    write(root, ROSTER)
    check(root)
    for settings in ({"budgets": {"method_work": 5}}, {"severities": {"impure-method": "off"}}):
        assert check(root, **settings) == check(root, False, **settings) != check(root)


def test_the_cache_serves_a_checkout_in_another_place(tmp_path, work):
    write(tmp_path / "here", edited(ROSTER, "Helper", "int n = all.size();", "all.remove(name);"))
    check(tmp_path / "here")
    shutil.move(tmp_path / "here", tmp_path / "there")
    work()
    found = check(tmp_path / "there")
    assert work() == (set(), set())
    assert found == check(tmp_path / "there", False)


def test_an_editor_and_the_command_line_share_their_results(tmp_path, work):
    root, roster = tmp_path / "src", tmp_path / "src" / "Roster.java"
    files = edited(ROSTER, "Helper", "int n = all.size();", "all.remove(name);")
    write(root, files)
    expected = check(root, least=Severity.INFORMATION).diagnostics
    editor = Workspace()
    editor.set_text(roster, roster.read_text())
    work()
    assert editor.diagnostics(roster, Severity.INFORMATION) == expected != []
    assert work() == (set(), set())

    write(root, ROSTER)
    editor.changed_on_disk([root / "Helper.java"])
    assert editor.diagnostics(roster, Severity.INFORMATION) == []
    assert work()[1] == {"Helper.visit"}
    editor.save_results()
    assert check(root, least=Severity.INFORMATION).diagnostics == []
    assert "Roster.sweep" not in work()[0]
    write(root, files)
    assert check(root, least=Severity.INFORMATION).diagnostics == expected


def test_an_editor_can_prepare_a_cached_file_for_its_first_edit(tmp_path, work):
    root, roster = tmp_path / "src", tmp_path / "src" / "Roster.java"
    write(root, ROSTER)
    check(root)
    editor = Workspace()
    editor._engines.prepare_for_edits(roster)
    work()
    editor.set_text(roster, roster.read_text().replace("return names.size();", "return 0;"))
    editor.diagnostics(roster, Severity.INFORMATION)
    assert work() == ({"Roster.size"}, {"Roster.size"})


def test_the_later_of_two_writers_wins(tmp_path):
    root = tmp_path / "src"
    write(root, ROSTER)
    editor = Workspace()
    editor.diagnostics(root / "Roster.java")
    write(root, edited(ROSTER, "Helper", "int n = all.size();", "all.remove(name);"))
    expected = check(root)
    editor.save_results()  # of the old text
    assert check(root) == expected == check(root, False)


def test_a_store_that_is_cut_short_or_left_half_written_is_only_a_miss(tmp_path, cache):
    write(tmp_path / "src", ROSTER)
    expected = check(tmp_path / "src")
    (entry,) = (cache / "results").iterdir()
    entry.with_name(f"{entry.name}.0a.tmp").write_bytes(entry.read_bytes()[:100])
    entry.write_bytes(entry.read_bytes()[:-20])
    assert check(tmp_path / "src") == expected


def test_the_cache_keeps_to_its_size_and_touches_no_other_file(tmp_path, cache, monkeypatch):
    (cache / "results").mkdir(parents=True)
    old, other = cache / "results" / ("0" * 32), cache / "results" / "notes.txt"
    for path in (old, other):
        path.write_bytes(bytes(1 << 20))
        os.utime(path, (1, 1))
    monkeypatch.setenv("ALIASCOPE_CACHE_MB", "1")
    write(tmp_path / "src", ROSTER)
    check(tmp_path / "src")
    assert not old.exists()
    assert other.exists()
    assert len(list((cache / "results").iterdir())) == 2


@pytest.mark.parametrize("start_method", ["fork", "spawn"])
def test_what_workers_found_is_kept(start_method, tmp_path, monkeypatch, work):
    monkeypatch.setenv("ALIASCOPE_WORKERS", start_method)
    monkeypatch.setattr(runs, "_FILES_FOR_A_WORKER", 1)
    root = tmp_path / "src"
    write(root, Project(Random(1)).files())
    expected = check(root, False)
    jobs = workers._Table.jobs

    def leave_all_to_the_worker(table, worker, mine, progress=None):
        return jobs(table, worker, mine, progress) if worker else iter(())

    monkeypatch.setattr(workers._Table, "jobs", leave_all_to_the_worker)
    work()
    assert check(root, jobs=2) == expected
    assert check(root) == expected
    assert work()[0] == set()
