"""Changes on disk, closed files, workspace folders, progress and status."""

from tests.lsp.client import CAPABLE
from tests.lsp.samples import DOOR, HARMLESS_DOOR, ROSTER, find, lacks_modification, of_rule

CREATED, CHANGED, DELETED = 1, 2, 3

POM = """\
<project><modelVersion>4.0.0</modelVersion><groupId>g</groupId><artifactId>a</artifactId><version>1</version>
<dependencies>{}</dependencies></project>
"""
ABSENT = (
    "<dependency><groupId>other</groupId><artifactId>absent</artifactId><version>1</version></dependency>"
)


def report(editor, *changes):
    """Returns the index of the first message that may follow from them."""
    since = len(editor.received)
    events = [{"uri": path.as_uri(), "type": kind} for path, kind in changes]
    editor.notify("workspace/didChangeWatchedFiles", {"changes": events})
    return since


def test_a_callee_that_is_changed_deleted_and_created_on_disk(editor, roster, project):
    door, gate = project / "Door.java", project / "Gate.java"
    assert of_rule(editor.diagnostics(roster))
    door.write_text(HARMLESS_DOOR)
    editor.diagnostics(roster, lacks_modification, report(editor, (door, CHANGED)))
    door.unlink()
    gate.write_text(DOOR)
    editor.diagnostics(roster, of_rule, report(editor, (door, DELETED), (gate, CREATED)))
    gate.unlink()
    editor.diagnostics(roster, lacks_modification, report(editor, (gate, DELETED)))


def test_closed_files_are_reported_on_request_and_follow_renames(start, roster, project):
    capabilities = {**CAPABLE, "window": {"workDoneProgress": True}}
    editor = start(capabilities, initializationOptions={"wholeWorkspace": True})
    [watch] = editor.wait_for("client/registerCapability")["registrations"]
    assert watch["method"] == "workspace/didChangeWatchedFiles"
    assert all(each["severity"] < 4 for each in editor.diagnostics(roster, of_rule))
    editor.wait_for("$/progress", lambda progress: progress["value"]["kind"] == "end")
    first = editor.wait_for("$/progress")
    assert first["value"]["kind"] == "begin"
    assert editor.wait_for("window/workDoneProgress/create") == {"token": first["token"]}

    moved = (project / "Roster.java").rename(project / "Moved.java")
    report(editor, (project / "Roster.java", DELETED), (moved, CREATED))
    editor.diagnostics(roster, lambda found: not found)
    editor.diagnostics(moved.as_uri(), of_rule)

    for added, removed, matches in ((0, 1, lacks_modification), (1, 0, of_rule)):
        since, folder = len(editor.received), [{"uri": project.as_uri(), "name": "project"}]
        event = {"added": folder * added, "removed": folder * removed}
        editor.notify("workspace/didChangeWorkspaceFolders", {"event": event})
        editor.diagnostics(moved.as_uri(), matches, since)

    since = len(editor.received)
    editor.configure(wholeWorkspace=False)
    editor.diagnostics(moved.as_uri(), lambda found: not found, since)


def test_status_follows_the_build_file_and_long_requests(start, project):
    project /= "module"
    sources = project / "src" / "main" / "java"
    sources.mkdir(parents=True)
    (sources / "Roster.java").write_text(ROSTER)
    (project / "pom.xml").write_text(POM.format(ABSENT))
    editor = start({**CAPABLE, "experimental": {"aliascopeStatus": True}})
    editor.open((sources / "Roster.java").as_uri(), ROSTER)
    editor.wait_for("aliascope/status", lambda status: status["state"] == "busy")
    status = editor.wait_for("aliascope/status", lambda status: status["missingDependencies"])
    assert "absent" in status["problems"][0]
    (project / "pom.xml").write_text(POM.format(""))
    since = report(editor, (project / "pom.xml", CHANGED))
    editor.wait_for("aliascope/status", lambda now: now["state"] == "ready" and not now["problems"], since)

    editor.at("aliascope/shapes", (sources / "Roster.java").as_uri(), find(ROSTER, "result.addAll")["start"])
    editor.wait_for("aliascope/status", lambda now: now["message"] == "Finding shapes")
