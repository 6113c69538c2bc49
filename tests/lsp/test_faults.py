"""Whatever the editor does, the server goes on answering, and it leaves when the editor does."""

import subprocess
import sys

import pytest

from tests.lsp.client import PATIENCE, span
from tests.lsp.samples import ROSTER, find, of_rule

COUNT = find(ROSTER, "count")["start"]
CALL = find(ROSTER, "Door.dismiss(same, guest)")


def assert_answers(editor, roster):
    assert "is pure" in editor.at("textDocument/hover", roster, COUNT)["contents"]["value"]


def test_in_a_burst_of_edits_each_result_fits_its_version_and_none_goes_back(editor, roster):
    for edit in range(500):
        editor.edit(roster, "\n", span(0, 0))
        if edit % 100 == 0:
            editor.diagnostics(roster)
    editor.diagnostics(roster)
    published = [m["params"] for m in editor.received if m.get("params", {}).get("uri") == roster]
    versions = [each["version"] for each in published]
    assert versions == sorted(set(versions)) and versions[-1] == 501
    for each in published:
        [finding] = of_rule(each["diagnostics"])
        assert finding["range"]["start"]["line"] == CALL["start"]["line"] + each["version"] - 1


@pytest.mark.parametrize("name", ["Door.java", "Missing.java", "notes.txt"])
def test_requests_about_files_that_are_not_open_have_no_answer(editor, roster, project, name):
    uri = (project / name).as_uri()
    editor.notify(
        "textDocument/didChange", {"textDocument": {"uri": uri, "version": 1}, "contentChanges": []}
    )
    editor.close(uri)
    assert editor.at("textDocument/hover", uri, COUNT) is None
    assert editor.actions(uri, CALL) is None
    assert editor.request("textDocument/codeLens", {"textDocument": {"uri": uri}}) is None
    editor.configure(hints="all")
    pulled = editor.request("textDocument/diagnostic", {"textDocument": {"uri": uri}})
    assert bool(pulled["items"]) == (name == "Door.java")
    assert_answers(editor, roster)


def test_positions_past_the_end(editor, roster):
    far = span(10**6, 10**6)
    for method in ("textDocument/hover", "aliascope/aliases", "aliascope/graph", "aliascope/shapes"):
        assert editor.at(method, roster, far["start"]) is None
    assert editor.actions(roster, far) == []
    editor.edit(roster, "// \ud83d the end", far)
    assert of_rule(editor.diagnostics(roster))


@pytest.mark.parametrize(
    ("body", "identifier", "code"),
    [
        (b"{not json", None, -32700),
        (b'"\xff"', None, -32700),
        pytest.param(b"[" * 100_000, None, -32700, id="deep"),
        (b"[1, 2]", None, -32600),
        (b'{"id": "a", "method": 7}', "a", -32600),
        (b'{"id": "b", "method": "no/such"}', "b", -32601),
        (b'{"id": "c", "method": "textDocument/hover"}', "c", -32602),
        (b'{"id": "d", "method": "textDocument/hover", "params": {"position": {"line": -1}}}', "d", -32602),
        (b'{"id": "e", "method": "workspace/executeCommand", "params": {"command": "x"}}', "e", -32602),
        (b'{"id": "f", "method": "initialize", "params": {}}', "f", -32600),
    ],
)
def test_a_malformed_request_gets_its_error(editor, roster, body, identifier, code):
    editor.send_bytes(body)
    assert editor.reply_to(identifier)["error"]["code"] == code
    assert_answers(editor, roster)


def test_malformed_notifications_and_stray_replies_are_ignored(editor, roster):
    for method in ("textDocument/didChange", "workspace/didChangeWorkspaceFolders", "$/cancelRequest", "$/x"):
        for params in (None, [], {"textDocument": 3, "event": {"added": [4]}}):
            editor.notify(method, params)
    editor.send({"id": "never asked", "result": 1})
    assert_answers(editor, roster)


def test_work_under_way_is_cancelled_or_outdated(editor, roster):
    methods = "".join(f"void m{i}(Roster r) {{ r.copy().add(null); m{i + 1}(r); }}\n" for i in range(1500))
    editor.edit(roster, ROSTER + "class Many {\n" + methods + "}")
    place = {"textDocument": {"uri": roster}, "position": {"line": ROSTER.count("\n") + 1, "character": 5}}
    cancelled, outdated = editor.ask("aliascope/graph", place), editor.ask("aliascope/graph", place)
    editor.notify("$/cancelRequest", {"id": cancelled})
    editor.edit(roster, ROSTER)
    assert editor.reply_to(cancelled)["error"]["code"] == -32800
    assert editor.reply_to(outdated)["error"]["code"] == -32801
    assert_answers(editor, roster)


def test_requests_are_refused_before_initialize_and_after_shutdown(start, project):
    editor = start(None)
    assert editor.reply("textDocument/hover")["error"]["code"] == -32002
    editor.initialize(project)
    assert editor.request("shutdown") is None
    assert editor.reply("textDocument/hover")["error"]["code"] == -32600
    editor.notify("exit")
    assert editor.process.wait(PATIENCE) == 0


def test_it_exits_at_the_end_of_its_input(start, roster):
    editor = start()
    editor.open(roster, ROSTER)
    editor.process.stdin.close()
    assert editor.process.wait(PATIENCE) == 1


def test_it_exits_when_the_editor_dies_though_its_input_stays_open(start):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as owner:
        editor = start(processId=owner.pid)
        owner.kill()
    assert editor.process.wait(PATIENCE) == 1


def test_a_method_past_a_limit_is_named_and_the_rest_is_analysed(editor, roster):
    editor.edit(roster, ROSTER.replace("names.size()", "(" * 300 + "1" + ")" * 300))
    assert of_rule(editor.diagnostics(roster))
    editor.wait_for("window/showMessage", lambda shown: "on line 7 was skipped because" in shown["message"])
