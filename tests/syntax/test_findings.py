"""What the user sees of files as they are saved, half typed, or without their dependencies."""

import codecs
import os
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest

from aliascope.frontend.syntax import MemberKind, parse
from aliascope.workspace import Options, Severity, Workspace
from tests.support import analyse, check

TEXT = (Path(__file__).parent / "Findings.java").read_text(encoding="utf-8")


def findings(diagnostics):
    return [(each.rule, each.location.start, each.location.end, each.message) for each in diagnostics]


def check_saved(folder, data):
    folder.mkdir()
    (folder / "Findings.java").write_bytes(data)
    report = Workspace(Options(use_cache=False)).check([folder], Severity.HINT)
    assert not report.problems
    return findings(report.diagnostics)


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("cp1252"),
        TEXT.replace("€", "£").encode("latin-1"),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("    ", "\t\f\t ").encode(),
    ],
    ids=["mark", "utf-16 and crlf", "unmarked utf-16", "windows", "latin-1", "cr", "tabs and form feeds"],
)
def test_a_file_gives_the_findings_of_the_clean_one(tmp_path, data):
    clean = check_saved(tmp_path / "clean", TEXT.encode())
    assert {"concurrent-modification", "use-after-close"} <= {each[0] for each in clean}
    assert check_saved(tmp_path / "a folder, größer", data) == clean


def test_a_finding_after_an_escape_stands_at_its_written_column():
    def column(text):
        found = [each for each in analyse(text).diagnostics() if each.rule == "use-after-close"]
        return found[0].location.start.column

    assert column(TEXT.replace("return /*", r"r\u0065turn /*")) == column(TEXT) + 5


def test_damage_spares_the_findings_before_it_and_raises_no_warning():
    analysed = analyse(TEXT)
    clean = analysed.diagnostics()
    warnings = {(each.rule, each.location.start.line) for each in clean}
    file = parse(TEXT)
    methods = [each.ranges[0] for each in file.members.values() if each.kind is MemberKind.METHOD]
    lines = [(file.position(start)[0], file.position(end)[0]) for start, end in methods]
    tokens = list(re.finditer(r"\w+|\S", TEXT))
    rng = random.Random(3)
    compared = 0
    for round_ in range(200):
        start, end = rng.choice(tokens).span() if round_ % 2 else (rng.randrange(len(TEXT)), len(TEXT))
        text = TEXT[:start] + TEXT[end:]
        analysed.workspace.set_text(analysed.path(), text)
        found = analysed.diagnostics()
        intact = max([last for _, last in lines if last <= TEXT.count("\n", 0, start)], default=0)
        before = [each for each in clean if lines[0][0] <= each.location.start.line <= intact]
        assert findings(
            each for each in found if lines[0][0] <= each.location.start.line <= intact
        ) == findings(before), text
        compared += len(before)
        if parse(text).has_errors:
            raised = {
                (each.rule, each.location.start.line) for each in found if each.severity >= Severity.WARNING
            }
            assert raised <= warnings, text
    assert compared > 200


def test_missing_dependencies_invent_no_warning_and_no_purity():
    check("""
        import java.io.*;
        import java.util.*;
        import org.absent.*;
        import static org.absent.Checks.require;

        class Job extends Task<Report> implements Listener {
            @Inject Store store;

            int size() { return store.size(); } // purity: unknown
            int inherited() { return attempts(); } // purity: unknown
            Report report() { return new Report(1); } // purity: unknown
            int twice(int n) { return 2 * n; } // purity: pure

            void prune(Bag<String> bag) {
                for (String name : bag) { bag.remove(name); }
            }

            String head(List<String> names) {
                require(!names.isEmpty());
                return names.iterator().next();
            }

            void handOver(String path) throws IOException {
                Closer.register(new FileReader(path));
            }

            void known(List<String> names) {
                for (String name : names) { names.remove(name); } // expect: concurrent-modification
            }
        }
    """)


def test_no_jdk_is_needed(tmp_path):
    (tmp_path / "Findings.java").write_text(TEXT, encoding="utf-8")
    bare = {"PATH": str(tmp_path), "HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    environment = {name: value for name, value in os.environ.items() if name != "JAVA_HOME"} | bare
    command = [
        sys.executable,
        "-c",
        "from aliascope_server.cli.main import main; main()",
        "check",
        str(tmp_path),
    ]
    run = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", errors="replace")
    assert run.stdout.count("concurrent-modification") == 2
    assert run.stdout.count("use-after-close") == 1
