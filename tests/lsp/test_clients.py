"""Editors that can do less, or do it another way."""

import pytest

from tests.lsp.client import CAPABLE
from tests.lsp.samples import HARMLESS_DOOR, MODIFICATION, ROSTER, apply, find, lacks_modification, of_rule


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
def test_columns_are_in_the_agreed_encoding(start, roster, encoding):
    editor = start({**CAPABLE, "general": {"positionEncodings": ["utf-7", encoding]}})
    assert editor.offered["positionEncoding"] == encoding
    text = "\f/* \u2028 */" + ROSTER.replace("for (", "/* é😀 */ for (").replace("Door.", "/* 😀€ */ Door.")
    editor.open(roster, text.replace("dismiss", "wrong"))
    editor.edit(roster, "dismiss", find(text.replace("dismiss", "wrong"), "wrong", encoding))
    [finding] = of_rule(editor.diagnostics(roster))
    assert finding["range"] == find(text, "Door.dismiss(same, guest)", encoding)
    same = find(text, "same,", encoding)["start"]
    assert editor.at("textDocument/hover", roster, same)["range"]["start"] == same
    [fix] = [action for action in editor.actions(roster, finding["range"]) if "copy" in action["title"]]
    fixed = apply(text, fix["edit"]["documentChanges"][0]["edits"], encoding)
    assert "/* é😀 */ for (String guest : new ArrayList<>(guests))" in fixed


def test_a_client_that_offers_nothing_is_asked_nothing(start, roster, project):
    editor = start({"workspace": [], "textDocument": None})
    editor.open(roster, ROSTER)
    [finding] = of_rule(editor.diagnostics(roster))
    assert finding.keys() == {"range", "message", "severity", "code", "source"}
    hover = editor.at("textDocument/hover", roster, find(ROSTER, "count")["start"])
    assert hover["contents"]["kind"] == "plaintext"
    (project / "Door.java").write_text(HARMLESS_DOOR)
    editor.notify("textDocument/didSave", {"textDocument": {"uri": (project / "Door.java").as_uri()}})
    editor.diagnostics(roster, lacks_modification)
    assert {message.get("method") for message in editor.received} == {None, "textDocument/publishDiagnostics"}


def test_a_client_without_code_actions_gets_fixes_as_commands(start, roster):
    editor = start({"workspace": {"applyEdit": True}})
    editor.open(roster, ROSTER)
    commands = editor.actions(roster, find(ROSTER, "Door.dismiss"))
    editor.request("workspace/executeCommand", next(each for each in commands if "copy" in each["title"]))
    edits = editor.wait_for("workspace/applyEdit")["edit"]["changes"][roster]
    assert "new ArrayList<>(guests)" in apply(ROSTER, edits)


def test_a_client_that_pulls_is_not_pushed_to(start, roster, project):
    editor = start(
        {"textDocument": {"diagnostic": {}}, "workspace": {"diagnostics": {"refreshSupport": True}}}
    )
    assert editor.offered["diagnosticProvider"]["interFileDependencies"]
    editor.open(roster, ROSTER)
    first = editor.request("textDocument/diagnostic", {"textDocument": {"uri": roster}})
    assert of_rule(first["items"])
    again = {"textDocument": {"uri": roster}, "previousResultId": first["resultId"]}
    assert editor.request("textDocument/diagnostic", again)["kind"] == "unchanged"
    since = len(editor.received)
    editor.open((project / "Door.java").as_uri(), HARMLESS_DOOR)
    editor.wait_for("workspace/diagnostic/refresh", since=since)
    assert not of_rule(editor.request("textDocument/diagnostic", again)["items"])
    assert "textDocument/publishDiagnostics" not in [message.get("method") for message in editor.received]


def test_settings_come_with_initialize_or_on_request(start, roster):
    off = {"severities": {MODIFICATION: "off"}}
    editor = start({"workspace": {"configuration": True}}, initializationOptions=off)
    editor.open(roster, ROSTER)
    assert not of_rule(editor.diagnostics(roster))
    editor.answers["workspace/configuration"] = [{"severities": {}}]
    editor.notify("workspace/didChangeConfiguration", {"settings": None})
    editor.diagnostics(roster, of_rule)


def test_a_client_that_refuses_a_token_gets_no_progress(start, roster, project):
    editor = start(None)
    editor.refused = {"window/workDoneProgress/create", "workspace/configuration"}
    editor.initialize(project, {"window": {"workDoneProgress": True}, "workspace": {"configuration": True}})
    editor.wait_for("workspace/configuration")
    editor.open(roster, ROSTER)
    assert of_rule(editor.diagnostics(roster))
    assert editor.at("aliascope/shapes", roster, find(ROSTER, "result.addAll")["start"])
    assert "$/progress" not in [message.get("method") for message in editor.received]
