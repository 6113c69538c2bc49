"""Turning a rule off, and problems as diagnostics."""

import tomllib

import pytest

from aliascope.workspace import Options, Workspace
from aliascope.workspace.fixing import edited
from tests.lsp.client import CAPABLE, span
from tests.lsp.samples import MODIFICATION, ROSTER, apply, find, lacks_modification, of_rule

CALL = find(ROSTER, "Door.dismiss")
SAVED = '[severities]\nresource-leak = "error"\n'
UNSAVED = f"# é😀 not saved yet\nk = 2\n\n{SAVED}"
OFF = {"resource-leak": "error", MODIFICATION: "off"}


def turn_off(editor, roster):
    [action] = [each for each in editor.actions(roster, CALL) if each["title"].startswith("Turn off")]
    return action


def open_settings(editor, path, text):
    editor.versions[path.as_uri()] = 1
    document = {"uri": path.as_uri(), "languageId": "toml", "version": 1, "text": text}
    editor.notify("textDocument/didOpen", {"textDocument": document})


def changed(editor, path):
    since = len(editor.received)
    editor.notify("workspace/didChangeWatchedFiles", {"changes": [{"uri": path.as_uri(), "type": 2}]})
    return since


@pytest.fixture
def settings(project):
    (project / "aliascope.toml").write_text(SAVED)
    return project / "aliascope.toml"


@pytest.mark.parametrize(
    "text",
    [
        None,
        "",
        "# only a comment",
        "k = 2\r\n[severities] # mine\r\nresource-leak = 'error'\r\n[budgets]\r\nscc_size = 9\r\n",
        f"[severities]\n'{MODIFICATION}' = 'error'\n",
        "severities = { resource-leak = 'off' }\n",
        "severities = {}\n",
        "# [severities]\nseverities.resource-leak = 'off'\n",
    ],
)
def test_turning_a_rule_off_keeps_the_other_settings(project, text):
    source, path = project / "Roster.java", project / "aliascope.toml"
    if text is not None:
        path.write_bytes(text.encode("utf-16"))
    workspace = Workspace(Options(use_cache=False))
    expected = edited(text or "", workspace.turning_off(source, MODIFICATION).edits)
    assert workspace.turn_off(source, MODIFICATION) == path
    assert path.read_bytes() == expected.encode("utf-8" if text is None else "utf-16")
    before, after = tomllib.loads(text or "version = 1"), tomllib.loads(expected)
    assert after == before | {"severities": before.get("severities", {}) | {MODIFICATION: "off"}}
    assert "\r" not in expected or "\n" not in expected.replace("\r\n", "")


def test_broken_settings_are_not_edited(settings, editor, roster):
    settings.write_text("[severities")
    assert not [each for each in editor.actions(roster, CALL) if each["title"].startswith("Turn off")]
    command = {"command": "aliascope.turnOff", "arguments": [{"uri": roster, "rule": MODIFICATION}]}
    assert "has an error" in editor.reply("workspace/executeCommand", command)["error"]["message"]
    assert settings.read_text() == "[severities"


def test_the_edit_is_made_against_unsaved_text(settings, editor, roster):
    open_settings(editor, settings, SAVED)
    editor.edit(settings.as_uri(), UNSAVED.removesuffix(SAVED), span(0, 0))
    [change] = turn_off(editor, roster)["edit"]["documentChanges"]
    assert change["textDocument"] == {"uri": settings.as_uri(), "version": 2}
    assert tomllib.loads(apply(UNSAVED, change["edits"])) == {"k": 2, "severities": OFF}
    assert settings.read_text() == SAVED


def test_settings_that_the_editor_has_not_shown_are_changed_on_disk(settings, editor, roster):
    action = turn_off(editor, roster)
    assert "edit" not in action
    settings.write_text(UNSAVED, encoding="utf-8")
    editor.request("workspace/executeCommand", action["command"])
    assert tomllib.loads(settings.read_text(encoding="utf-8")) == {"k": 2, "severities": OFF}
    editor.diagnostics(roster, lacks_modification)


def test_the_command_edits_the_text_as_it_is_when_chosen(start, settings, roster):
    syncs = {"synchronization": {"dynamicRegistration": True}, **CAPABLE["textDocument"]}
    edits = {"applyEdit": True, **CAPABLE["workspace"]}
    editor = start({"textDocument": syncs, "workspace": edits, "experimental": {"aliascopeStatus": True}})
    registrations = editor.wait_for("client/registerCapability")["registrations"]
    assert sum("**/aliascope.toml" in str(each) for each in registrations) == 3
    editor.open(roster, ROSTER)
    command = turn_off(editor, roster)["command"]
    open_settings(editor, settings, UNSAVED)
    editor.request("workspace/executeCommand", command)
    [change] = editor.wait_for("workspace/applyEdit")["edit"]["documentChanges"]
    assert tomllib.loads(apply(UNSAVED, change["edits"])) == {"k": 2, "severities": OFF}
    assert settings.read_text() == SAVED


def test_the_fix_says_that_an_editor_setting_overrides_it(editor, roster):
    assert "overrides" not in turn_off(editor, roster)["title"]
    editor.configure(severities={MODIFICATION: "error"})
    assert "aliascope.severities overrides this" in turn_off(editor, roster)["title"]


def test_a_fault_is_a_diagnostic_in_its_file_with_no_java_file_open(start, settings, project):
    settings.write_text(
        'models = ["a.models"]\nprotocols = ["a.protocols"]\n[severities]\n  resorce-leak = "off"\n'
    )
    (project / "a.models").write_text("aliascope-models 1\n\n???\n")
    (project / "a.protocols").write_text("aliascope-protocols 1\n???\n")
    editor = start()
    [fault] = editor.diagnostics(settings.as_uri())
    assert (fault["range"], fault["severity"]) == (span(3, 2, 3, 22), 2)
    assert "did you mean 'resource-leak'?" in fault["message"]
    for name, line in (("a.models", 2), ("a.protocols", 1)):
        assert editor.diagnostics((project / name).as_uri())[0]["range"]["start"]["line"] == line
    settings.write_text("k = 1\nb = = 2\n")
    since = changed(editor, settings)
    assert editor.diagnostics(settings.as_uri(), since=since)[0]["range"]["start"]["line"] == 1
    assert editor.diagnostics((project / "a.models").as_uri(), since=since) == []
    settings.write_text("")
    assert editor.diagnostics(settings.as_uri(), since=changed(editor, settings)) == []


def test_a_gap_is_shown_at_its_method_and_in_the_status(start, settings, roster):
    settings.write_text("budgets.method_work = 5")
    editor = start({**CAPABLE, "experimental": {"aliascopeStatus": True}})
    editor.open(roster, ROSTER)
    gaps = of_rule(editor.diagnostics(roster), "incomplete-analysis")
    assert (find(ROSTER, "prune"), 3) in [(gap["range"], gap["severity"]) for gap in gaps]
    editor.wait_for("aliascope/status", lambda now: "`Roster.prune` was not fully" in str(now["problems"]))


def test_a_misspelt_suppression_is_marked(editor, roster):
    text = ROSTER.replace("guest);", "guest); // aliascope: ignore[concurent-modification]")
    editor.edit(roster, text)
    [mark] = of_rule(editor.diagnostics(roster), "misspelt-suppression")
    assert mark["range"] == find(text, "concurent-modification")
    assert f"did you mean '{MODIFICATION}'?" in mark["message"]
