"""What a capable editor gets from a real server."""

from urllib.request import urlopen

from tests.lsp.client import span
from tests.lsp.samples import (
    DOOR,
    HARMLESS_DOOR,
    MODIFICATION,
    ROSTER,
    apply,
    find,
    lacks_modification,
    of_rule,
)

CALL = find(ROSTER, "Door.dismiss(same, guest)")


def hover(editor, uri, fragment):
    found = editor.at("textDocument/hover", uri, find(ROSTER, fragment)["start"])
    return found and found["contents"]["value"]


def test_a_finding_has_its_place_its_steps_and_its_page(editor, roster):
    [finding] = of_rule(editor.diagnostics(roster))
    assert (finding["source"], finding["severity"], finding["range"]) == ("aliascope", 2, CALL)
    steps = [step["location"] for step in finding["relatedInformation"]]
    assert (roster, CALL["start"]["line"] - 1) in [(s["uri"], s["range"]["start"]["line"]) for s in steps]
    link = finding["codeDescription"]["href"]
    assert link.startswith("file:")
    with urlopen(link) as page:
        assert b"## Why" in page.read()


def test_unsaved_text_is_analysed(editor, roster):
    assert of_rule(editor.diagnostics(roster))
    editor.edit(roster, "guest.length()", CALL)
    assert not of_rule(editor.diagnostics(roster))


def test_an_edit_reaches_a_caller_in_another_file_and_closing_takes_it_back(editor, roster, project):
    door = (project / "Door.java").as_uri()
    assert of_rule(editor.diagnostics(roster))
    editor.open(door, DOOR)
    editor.edit(door, HARMLESS_DOOR)
    editor.diagnostics(roster, lacks_modification)
    editor.wait_for("workspace/codeLens/refresh")
    since = len(editor.received)
    editor.close(door)
    editor.diagnostics(roster, of_rule, since)


def test_closing_clears_diagnostics(editor, roster):
    assert editor.diagnostics(roster)
    editor.close(roster)
    editor.wait_for(
        "textDocument/publishDiagnostics", lambda sent: sent == {"uri": roster, "diagnostics": []}
    )


def test_hover_on_a_variable_gives_its_aliases(editor, roster):
    lines = hover(editor, roster, "guests) {").splitlines()
    assert lines[0].endswith("`guests` is the same object as `same`")
    assert "- Why: `same` is assigned on line 12." in lines
    assert any(line.startswith("- It may also be") and "`either`" in line for line in lines)


def test_hover_on_a_method_or_a_call_gives_its_effects(editor, roster):
    assert hover(editor, roster, "count()").startswith("**Aliascope:** `Roster.count` is pure")
    assert hover(editor, roster, "dismiss(").startswith("**Aliascope:** `Door.dismiss` mutates `guests")
    assert hover(editor, roster, "import") is None


def test_hover_on_a_loop_says_what_its_rounds_share(editor, roster):
    assert hover(editor, roster, "for (").startswith("**Aliascope:** the rounds of this loop share `guests`")


def test_the_settings_file_can_ask_for_all_hints(editor, roster, project):
    def hinted(diagnostics):
        return [each["code"] for each in diagnostics if each["severity"] == 4]

    assert hinted(editor.diagnostics(roster, hinted)) == ["impure-method"]
    (project / "aliascope.toml").write_text('hints = "all"')
    changes = [{"uri": (project / "aliascope.toml").as_uri(), "type": 1}]
    editor.notify("workspace/didChangeWatchedFiles", {"changes": changes})
    editor.diagnostics(roster, lambda found: "escaping-allocation" in hinted(found))


def test_a_fix_removes_the_finding(editor, roster):
    [fix] = [action for action in editor.actions(roster, CALL) if "over a copy" in action["title"]]
    [change] = fix["edit"]["documentChanges"]
    assert change["textDocument"] == {"uri": roster, "version": 1}
    editor.edit(roster, apply(ROSTER, change["edits"]))
    assert not of_rule(editor.diagnostics(roster))


def test_turning_a_rule_off_creates_the_settings_file(editor, roster, project):
    [fix] = [action for action in editor.actions(roster, CALL) if action["title"].startswith("Turn off")]
    create, change = fix["edit"]["documentChanges"]
    assert create == {"kind": "create", "uri": (project / "aliascope.toml").as_uri()}
    (project / "aliascope.toml").write_text(apply("", change["edits"]))
    editor.notify("workspace/didChangeWatchedFiles", {"changes": [{"uri": create["uri"], "type": 1}]})
    editor.diagnostics(roster, lacks_modification)


def test_lenses_sit_on_names_and_lead_to_the_write(editor, roster, project):
    door = (project / "Door.java").as_uri()
    [notable] = editor.request("textDocument/codeLens", {"textDocument": {"uri": roster}})
    assert notable["command"]["title"] == "mutates guests, through dismiss()"
    editor.configure(hints="all")
    lenses = editor.request("textDocument/codeLens", {"textDocument": {"uri": roster}})
    assert {"range": find(ROSTER, "count"), "command": {"title": "pure", "command": ""}} in lenses
    editor.open(door, DOOR)
    [lens] = editor.request("textDocument/codeLens", {"textDocument": {"uri": door}})
    assert lens["command"]["title"].startswith("mutates guests")
    editor.request("workspace/executeCommand", lens["command"])
    shown = editor.wait_for("window/showDocument")
    assert (shown["uri"], shown["selection"]["start"]["line"]) == (door, 4)


def test_inlay_hints_are_off_until_asked_for(editor, roster):
    start = find(ROSTER, "List<String> copy")["start"]
    method = {"textDocument": {"uri": roster}, "range": span(start["line"], 0, 99, 0)}
    assert editor.request("textDocument/inlayHint", method) == []
    editor.configure(inlayHints=True)
    assert editor.request("textDocument/inlayHint", method) == []
    editor.configure(inlayHints=True, hints="all")
    [hint] = editor.request("textDocument/inlayHint", method)
    assert (hint["label"], hint["position"]) == ("returned:", {"line": start["line"] + 1, "character": 30})


def test_settings_apply_at_once(editor, roster):
    editor.configure(severities={MODIFICATION: "error"}, hover=False, codeLens=False)
    editor.diagnostics(roster, lambda found: [each["severity"] for each in of_rule(found)] == [1])
    assert hover(editor, roster, "count()") is None
    assert editor.request("textDocument/codeLens", {"textDocument": {"uri": roster}}) == []


def test_a_faulty_setting_is_named_and_the_rest_apply(editor, roster):
    editor.configure(codeLens="no", severities={MODIFICATION: "off"})
    editor.diagnostics(roster, lacks_modification)
    editor.wait_for(
        "window/showMessage", lambda shown: "`codeLens` must be true or false" in shown["message"]
    )


def test_alias_highlights_tell_must_from_may(editor, roster):
    found = editor.at("aliascope/aliases", roster, find(ROSTER, "guests) {")["start"])
    assert {"range": find(ROSTER, "same"), "kind": "must"} in found["occurrences"]
    assert {"range": find(ROSTER, "either"), "kind": "may"} in found["occurrences"]


def test_graph_nodes_lead_to_their_source(editor, roster):
    inside = find(ROSTER, "result.addAll")["start"]
    for method in ("aliascope/graph", "aliascope/shapes"):
        graph = editor.at(method, roster, inside)
        assert "copy" in graph["title"]
        ends = {edge[end] for edge in graph["edges"] for end in ("source", "target")}
        assert ends and ends <= {node["id"] for node in graph["nodes"]}
    places = [node["location"] for node in editor.at("aliascope/graph", roster, inside)["nodes"]]
    assert inside["line"] - 1 in [place["range"]["start"]["line"] for place in places if place]


def test_an_untitled_buffer_is_analysed_alone(editor, roster):
    editor.open("untitled:Untitled-1", ROSTER.replace("Door.dismiss(same, guest)", "same.add(guest)"))
    editor.open("git:/Door.java?ref=HEAD", HARMLESS_DOOR)
    [finding] = of_rule(editor.diagnostics("untitled:Untitled-1"))
    titles = [action["title"] for action in editor.actions("untitled:Untitled-1", finding["range"])]
    assert titles and not any("aliascope.toml" in title for title in titles)
    editor.edit(roster, ROSTER)
    assert of_rule(editor.diagnostics(roster))


def test_answers_use_the_spelling_of_the_client(editor, roster):
    editor.close(roster)
    spelling = roster.replace("Roster", "%52oster")
    editor.open(spelling, ROSTER)
    [finding] = of_rule(editor.diagnostics(spelling))
    assert spelling in [step["location"]["uri"] for step in finding["relatedInformation"]]
