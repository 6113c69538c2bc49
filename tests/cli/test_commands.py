import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import jsonschema
import pytest

from aliascope.workspace import Graph, GraphEdge, GraphNode
from aliascope_server.cli.dot import dot_lines

SOURCE = """\
import java.util.*;
class A {
    static void grow(List<String> to) { to.add("x"); }
    static void echo(List<String> names, List<String> other) {
        List<String> same = names, fresh = new ArrayList<>();
        for (String name : names) grow(same);
    }
}
"""
FINDINGS = [("concurrent-modification", 6)]
HOSTILE = (
    'class B { void f(java.util.Set<String> 名前) {\n\tassert 名前.add("\x1b[2J\u202e[a](b) <i>{0}"); } }'
)


def test_text_shows_the_code_and_the_steps(run, write):
    write("src/A.java", SOURCE)
    status, out, err = run("check", "src")
    lines = out.splitlines()
    assert re.fullmatch(r"src/A\.java:6:35: warning: .+ \[concurrent-modification\]", lines[0])
    assert lines[1:3] == [
        "      6 | for (String name : names) grow(same);",
        "        |                           ^^^^^^^^^^",
    ]
    assert lines[3].startswith("  src/A.java:")
    assert (status, err) == (1, "1 warning in 1 file.\n")


def test_json_has_the_documented_fields(run, write):
    report = run("check", write("A.java", SOURCE), "--format", "json").json
    [finding] = report["findings"]
    place = [finding[key] for key in ("path", "line", "column", "end_line", "end_column", "severity")]
    assert place == ["A.java", 6, 35, 6, 45, "warning"]
    assert set(finding["related"][0]) == {"path", "line", "column", "message"}
    assert report["stats"] == {
        "files": 1,
        "files_with_syntax_errors": 0,
        "methods": 2,
        "methods_over_budget": 0,
        "internal_errors": 0,
        "calls": report["stats"]["calls"] or "some",
        "unresolved_calls": 0,
    }


def test_only_warnings_and_errors_fail(run, write):
    write("A.java", SOURCE)
    assert run("check", ".", "--min-severity", "error")[:2] == (0, "")
    write("aliascope.toml", '[severities]\nconcurrent-modification = "information"')
    done = run("check", ".", "--format", "json")
    assert (done.status, done.findings) == (0, FINDINGS)
    assert ("impure-method", 3) in run("check", ".", "--format", "json", "--min-severity", "hint").findings


def test_sarif_is_valid_and_has_code_flows(run, write):
    write("my src/A.java", SOURCE)
    write("my src/B.java", HOSTILE)
    write("aliascope.toml", "k = 'x'")
    log = run("check", ".", "--format", "sarif").json
    schema = json.loads((Path(__file__).parent / "data" / "sarif-2.1.0.schema.json").read_text())
    jsonschema.validate(log, schema, format_checker=jsonschema.FormatChecker())
    [only] = log["runs"]
    first, second = only["results"]
    assert only["tool"]["driver"]["rules"][first["ruleIndex"]]["id"] == first["ruleId"] == FINDINGS[0][0]
    assert first["locations"][0]["physicalLocation"]["artifactLocation"]["uri"] == "my%20src/A.java"
    assert len(first["codeFlows"][0]["threadFlows"][0]["locations"]) > 1
    assert r"\[a\](b) <i>{{0}}" in second["message"]["text"]
    assert "markdown" not in second["message"]
    assert len(only["invocations"][0]["toolExecutionNotifications"]) == 1


def test_users_text_cannot_command_a_terminal(run, write):
    path = write("B\x1b[31m.java", HOSTILE)
    write("aliascope.toml", '"\\u001b[0m" = 1')
    for done in (run("check", path), run("summarize", path), run("check", "\x1b[2J")):
        assert r"\u001b[" in done.out + done.err
        assert not {"\x1b", "\u202e"} & set(done.out + done.err)
    code, marks = run("check", path).out.splitlines()[1:3]
    assert marks.count("^") == len(code[code.index("名") : code.rindex(")") + 1]) + len("名前")


def test_users_text_stays_text_in_dot():
    node = GraphNode('"', 'a"]; b [label="\\N &lt;\n', "inside", ("mutated",), None)
    lines = list(dot_lines(Graph("t", (node,), (GraphEdge('"', '"', "\\", "outside"),))))
    assert lines[-3].startswith(r'  n0 [label="a\"]; b [label=\"\\N &amp;lt;\\u000a\nmutated", ')
    assert lines[-2] == r'  n0 -> n0 [label="\\", style=dashed];'


def test_summarize(run, write):
    write("A.java", SOURCE)
    [grow] = run("summarize", "A.java", "--format", "json", "--method", "A.grow").json["methods"]
    assert (grow["id"], grow["kind"], grow["line"]) == ("A.grow(Ljava/util/List;)V", "method", 3)
    assert (grow["purity"], grow["writes"][0][:2]) == ("impure", "to")
    assert grow["parameters"] == [{"name": "to", "read_only": False, "escape": "borrowed"}]
    assert grow["calls"] == [{"line": 3, "target": "java.util.List.add(Ljava/lang/Object;)Z"}]
    assert "line 5: captured" in run("summarize", "A.java", "--method", "echo").out


def test_aliases(run, write):
    write("a:b/A.java", SOURCE)
    answer = run("aliases", "a:b/A.java:6:40", "--format", "json").json
    assert (answer["variable"], answer["must"]) == ("same", ["names"])
    assert "other" in answer["may"] and "fresh" not in answer["may"]
    assert "must alias: names" in run("aliases", "a:b/A.java:6:40").out


def test_writers_and_flow(run, write):
    write(
        "B.java",
        "class B {\n  int[] xs;\n  void f() { int[] made = new int[1]; xs = made;\n made[0] = 1; } }",
    )
    answer = run("writers", "B.java:2:9", "--format", "json").json
    assert (answer["subject"], answer["complete"]) == ("B.xs", True)
    assert [(each["kind"], each["line"], each["method"]) for each in answer["sites"]] == [
        ("assigns", 3, "B.f()V"),
        ("mutates", 4, "B.f()V"),
    ]
    [site] = run("flow", "B.java:3:27", "--format", "json").json["sites"]
    assert (site["kind"], site["into"], site["path"], site["column"]) == ("stored", "B.xs", "B.java", 39)
    status, out, err = run("writers", "B.java:2:9")
    assert (status, err) == (0, "`B.xs` is changed in 2 places.\n")
    assert out.startswith("B.java:3:39: assigns: `B.f` assigns `xs`\n")


def test_a_source_line_is_printed_once_for_a_finding(run, write):
    out = run("check", write("A.java", SOURCE)).out
    assert out.count("A.java:6:") > 1 and out.count("for (String name : names)") == 1


@pytest.mark.parametrize("flags", [(), ("--shape",)])
def test_graph(run, write, flags):
    write(
        "A.java", "class A {\n A next;\n static A pair() {\n A a = new A(); a.next = new A(); return a; } }"
    )
    status, out, _ = run("graph", "A.java:3", *flags)
    assert status == 0
    assert out.startswith("digraph") and re.search(r'n\d+ -> n\d+ \[label="next"', out)


def test_signatures(run, write):
    write("Box.java", "public class Box { Object held; public void put(Object o) { held = o; } }")
    subprocess.run(["javac", "-d", "classes", "Box.java"], check=True)
    assert run("signatures", "classes", "-k", "2", "-b", "2", "-o", "box.txt")[:2] == (0, "")
    assert "held" in Path("box.txt").read_text(encoding="utf-8")
    assert run("signatures", "classes", "-k", "2", "-b", "2").out == Path("box.txt").read_text(
        encoding="utf-8"
    )


def test_explain(run):
    assert run("explain", "resource-leak").out.startswith("# resource-leak\n\nDefault severity: warning\n")
    assert re.search(r"(?m)^redundant-load +off ", run("explain").out)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("check Gone.java", "Gone.java: No such file"),
        ("check notes.txt", "neither a .java file nor a folder"),
        ("check A.java --jobs 0", "1 or more"),
        ("check A.java --baseline notes.txt", "notes.txt cannot be read: it is not JSON"),
        ("check A.java --baseline gone/b.json", "cannot be written"),
        ("summarize A.java --method row", "no method is named `row`"),
        ("aliases A.java:6", "expected FILE:LINE:COLUMN"),
        ("aliases A.java:0:1", "start at 1"),
        ("aliases A.java:99:1", "has only 8 lines"),
        ("aliases A.java:1:1", "not on a variable"),
        ("writers A.java:6:40", "not on a field"),
        ("flow A.java:1:1", "not on a `new`"),
        ("graph A.java:1", "not in a method"),
        ("signatures notes.txt", "notes.txt"),
        ("explain resource-leek", "did you mean `resource-leak`?"),
    ],
)
def test_a_job_that_cannot_be_done_names_the_cause(run, write, words, cause):
    write("A.java", SOURCE)
    write("notes.txt", "hello")
    status, out, err = run(*words.split())
    assert (status, out) == (2, "")
    assert cause in err and "internal error" not in err


@pytest.mark.parametrize("name", ["lib/broken.jar", "pom.xml", "aliascope.toml"])
def test_a_corrupt_file_gets_one_message_and_the_rest_is_analysed(run, write, name):
    write("src/main/java/A.java", SOURCE)
    write(name, b"PK\x03\x04 <[\xff")
    done = run("check", ".", "--format", "json")
    assert done.findings == FINDINGS
    assert [name in line for line in done.err.splitlines()] == [True]


def test_a_misspelt_rule_in_the_settings_is_named(run, write):
    write("A.java", SOURCE)
    write("aliascope.toml", 'severities.resource-leek = "off"')
    message = "the setting `severities.resource-leek` is not known; did you mean `resource-leak`?"
    assert run("check", ".", "--format", "json").err == f"aliascope: aliascope.toml: {message}\n"


def test_a_report_from_the_cache_imports_no_analysis(write, tmp_path):
    write("A.java", SOURCE)
    write("aliascope.toml", 'severities.resource-leak = "error"')
    script = "import sys, aliascope_server.cli.main as m; m.main(['check', '.']); print(*sys.modules)"
    environment = os.environ | {"ALIASCOPE_CACHE": str(tmp_path / ".cache")}
    cold, warm = (subprocess.check_output([sys.executable, "-c", script], env=environment) for _ in "12")
    assert cold.splitlines()[:-1] == warm.splitlines()[:-1] != []
    heavy = {b"tree_sitter", b"aliascope.frontend.symbols", b"aliascope.analyses.heap", b"aliascope.library"}
    assert heavy <= set(cold.split()) and heavy.isdisjoint(warm.split())


def test_a_corrupt_class_in_a_jar_gets_one_message(run, write):
    write("A.java", SOURCE.replace("class A {", "class A { lib.Base base = new lib.Base();"))
    with zipfile.ZipFile("some.jar", "w") as jar:
        jar.writestr("lib/Base.class", b"\xca\xfe\xba\xbe\x00")
    done = run("check", "A.java", "--format", "json", "--classpath", f"some.jar{os.pathsep}")
    assert done.findings == FINDINGS
    assert ["some.jar" in line for line in done.err.splitlines()] == [True]


def test_with_no_jdk_and_no_dependency_no_warning_is_invented(write, tmp_path):
    dependency = (
        "<dependency><groupId>g</groupId><artifactId>pool</artifactId><version>1</version></dependency>"
    )
    write("pom.xml", f"<project><dependencies>{dependency}</dependencies></project>")
    write("src/main/java/A.java", SOURCE)
    write(
        "src/main/java/B.java",
        """import java.io.*; import java.util.*; import pool.*;
        class B extends Base {
            void f(File file, Bag<String> bag, Iterator<String> it) throws IOException {
                InputStream in = new FileInputStream(file);
                try { in.read(); } finally { Pools.release(in); }
                Pools.borrow().size();
                for (String each : bag) bag.remove(each);
                assert Pools.verify(bag);
            }
            @Override public String toString() { return describe(); }
        }""",
    )
    command = [sys.executable, "-m", "aliascope_server", "check", ".", "--format", "json", "--no-cache"]
    bare = {"HOME": str(tmp_path), "PATH": "", "PYTHONPATH": os.environ.get("PYTHONPATH", "")}
    done = subprocess.run(command, env=bare, capture_output=True, text=True, check=False)
    assert [(each["path"], each["line"]) for each in json.loads(done.stdout)["findings"]] == [
        ("src/main/java/A.java", 6)
    ]
    assert (done.returncode, done.stderr) == (
        1,
        "aliascope: pom.xml: the dependency `g:pool:1` was not found\n",
    )


def test_a_terminal_gets_colour_unless_it_asks_for_none(run, write, monkeypatch):
    write("A.java", SOURCE)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    for stream in (sys.stdout, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    _, out, err = run("check", "A.java")
    assert "\x1b[1;33mwarning\x1b[0m" in out and "\rAnalysing [" in err
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b" not in run("check", "A.java").out


def test_help_imports_nothing_of_the_engine():
    script = "import sys, aliascope_server.cli.main; print([m for m in sys.modules if 'aliascope.' in m])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
