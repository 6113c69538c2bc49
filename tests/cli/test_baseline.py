from pathlib import Path

import pytest

SOURCE = "class A {\n void f(String s) {\n s.concat(s);\n }\n}\n"
CHECK = ("check", "src", "--format", "json", "--baseline", "known.json")


@pytest.fixture(autouse=True)
def recorded(run, write):
    write("src/A.java", SOURCE)
    first = run(*CHECK)
    assert (first.status, first.findings) == (1, [("unused-pure-result", 3)])
    assert "recorded 1 finding in known.json" in first.err


def test_moved_and_reformatted_code_stays_known(run, write):
    write(
        "src/A.java", "\r\n\r\nclass A {\r\n int x;\r\n void f(String s, int more) { s\r\n.concat( s ); } }"
    )
    done = run(*CHECK)
    assert (done.status, done.findings) == (0, [])


def test_a_moved_file_stays_known(run, write):
    Path("src/A.java").unlink()
    write("src/main/A.java", SOURCE)
    assert run(*CHECK).findings == []


def test_a_second_copy_and_a_new_mistake_are_reported(run, write):
    before = Path("known.json").read_bytes()
    write("src/A.java", SOURCE.replace("s.concat(s);", "s.trim();\ns.concat(s);\ns.concat(s);"))
    done = run(*CHECK)
    assert (done.status, [line for _, line in done.findings]) == (1, [3, 5])
    assert Path("known.json").read_bytes() == before


def test_a_same_named_class_elsewhere_is_not_excused(run, write):
    write("src/0/A.java", SOURCE)
    assert [finding["path"] for finding in run(*CHECK).json["findings"]] == ["src/0/A.java"]


def test_it_holds_from_any_folder(run, monkeypatch):
    monkeypatch.chdir("src")
    assert run("check", "A.java", "--baseline", "../known.json").status == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_json_report_is_a_baseline(run, write, encoding):
    write("known.json", run(*CHECK[:4]).out.encode(encoding))
    assert run(*CHECK).findings == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"version": 2, "findings": {}}', "has version 2, but this Aliascope reads version 1"),
        ("[]", "should have `version`"),
        ('{"version": 1, "findings": [{"path": 1}]}', "finding 1 lacks"),
        ("", "not JSON"),
    ],
)
def test_a_bad_baseline_stops_the_run_and_is_kept(run, write, content, cause):
    path = write("known.json", content)
    status, _, err = run(*CHECK)
    assert (status, cause in err, path.read_text()) == (2, True, content)


def unused(run, *words):
    problems = run("check", *words, *CHECK[2:], "--unused-suppressions").json["problems"]
    return [each["message"] for each in problems if each["kind"] == "unused-baseline-entry"]


def test_entries_that_match_nothing_are_listed_on_request(run, write):
    assert unused(run, "src") == []
    write("src/A.java", SOURCE.replace("s.concat(s);", ""))
    assert run(*CHECK).json["problems"] == []
    [message] = unused(run, "src")
    assert message.endswith("(unused-pure-result in src/A.java) matches no finding")
    Path("src/A.java").unlink()
    assert unused(run, "src") == [message]


def test_an_entry_whose_finding_could_not_have_been_seen_is_not_listed(run, write):
    assert unused(run, write("other/B.java", "class B {}")) == []
    assert unused(run, "src", "--min-severity", "error") == []
    write("src/A.java", SOURCE.replace("s.concat(s);", "s.concat(s); int = ;"))
    assert unused(run, "src") == []
