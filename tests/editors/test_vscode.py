"""One VS Code window, used as a programmer would use it. Each test leaves the files as it found them."""

import json
import re
import tomllib
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from aliascope.workspace import rule_pages
from tests.editors.vscode import running, spaced, until
from tests.lsp.samples import DOOR, MODIFICATION, ROSTER, find

pytestmark = pytest.mark.editors

CHAIN = """\
import java.util.*;

class Chain {
    Chain next;
    int size;

    static Chain build(int n) {
        Chain head = null;
        for (int i = 0; i < n; i++) {
            Chain link = new Chain();
            link.next = head;
            head = link;
        }
        return head;
    }

    static void resize(Chain given) {
        int twice = 2 * given.size;
        given.size = twice;
        Helper.touch(given);
    }

    static void work(List<String> input) {
        List<String> work = input;
        work = new ArrayList<>(input);
        work.add("late");
    }
}
"""
HELPER = "class Helper { static Chain kept; static void touch(Chain chain) { } }\n"


def line_of(text, fragment):
    return f"Ln {find(text, fragment)['start']['line'] + 1},"


@pytest.fixture(scope="module")
def vscode(vsix, tmp_path_factory):
    project = tmp_path_factory.mktemp("work") / "guests"
    (project / ".vscode").mkdir(parents=True)
    (project / ".vscode" / "settings.json").write_text("{}")
    (project / "Roster.java").write_text(ROSTER)
    (project / "Door.java").write_text(DOOR)
    (project / "Chain.java").write_text(CHAIN)
    (project / "Helper.java").write_text(HELPER)
    with running(vsix, tmp_path_factory.mktemp("home"), project, "Roster.java") as window:
        expect(window.line("class Roster")).to_be_visible()
        yield window


@pytest.fixture
def window(vscode, request):
    vscode.open("Roster.java")
    expect(vscode.warnings).to_have_count(1)
    yield vscode
    vscode.screenshot(f"after-{request.node.name}")
    vscode.page.keyboard.press("Escape")
    vscode.configure({})
    vscode.command("View: Close All Editors")
    expect(vscode.page.locator(".tab")).to_have_count(0)
    assert vscode.notifications() == []


def test_a_squiggle_an_alias_hover_and_a_fix(window):
    expect(window.status).to_have_text(re.compile(r"^\s*Aliascope\s*$"))
    window.go_to(find(ROSTER, "same, guest")["start"])
    window.command("Show or Focus Hover")
    expect(window.hover).to_contain_text(MODIFICATION)
    expect(window.hover).to_contain_text("same is the same object as guests")
    expect(window.hover).to_contain_text("It may also be")
    window.screenshot("hover")
    window.page.keyboard.press("Escape")
    window.choose_fix("Iterate over a copy")
    expect(window.line("new ArrayList<>(guests)")).to_be_visible()
    expect(window.warnings).to_have_count(0)
    window.command("File: Revert File")


def test_typing_in_a_callee_changes_the_findings_of_its_caller(window):
    window.open("Door.java")
    count = window.page.locator("#status\\.problems a")
    expect(count).to_have_attribute("aria-label", re.compile("Warnings: 1"))
    window.go_to(find(DOOR, "guests.remove")["start"])
    window.page.keyboard.type("// ")
    expect(count).to_have_attribute("aria-label", "No Problems")
    window.command("File: Revert File")


def test_a_lens_leads_to_the_write(window):
    lenses = window.page.locator(".codelens-decoration")
    expect(lenses.filter(has_text="mutates")).to_have_text([spaced("mutates guests, through dismiss()")])
    expect(lenses).to_have_count(1)
    window.configure({"aliascope.hints": "all"})
    expect(lenses.filter(has_text=re.compile("^pure$")).first).to_be_visible()
    lenses.filter(has_text=spaced("mutates guests")).locator("a").click()
    expect(window.page.locator(".tab.active")).to_contain_text("Door.java")
    expect(window.cursor).to_contain_text("Ln 5,")


def test_aliases_are_highlighted(window):
    window.go_to(find(ROSTER, "guests) {")["start"])
    window.command("Aliascope: Highlight Aliases")
    expect(window.page.locator(".statusbar")).to_contain_text("guests must be same (solid) and may be")
    styles = "marks => marks.map(mark => getComputedStyle(mark).borderTopStyle)"
    marks = window.page.locator(".view-overlays [class*=TextEditorDecorationType]")
    until(lambda: set(marks.evaluate_all(styles)) == {"solid", "dashed"}, "both kinds of mark")


def test_marks_follow_values_until_escape(window):
    window.open("Chain.java")
    window.go_to(find(CHAIN, "input) {")["start"])
    window.command("Aliascope: Highlight Aliases")
    marks = window.page.locator(".view-overlays [class*=TextEditorDecorationType]")
    expect(marks).to_have_count(4)  # `input` three times, and only the first `work`
    window.page.keyboard.press("Escape")
    expect(marks).to_have_count(0)
    window.go_to(find(CHAIN, "for (")["start"])
    window.command("Show or Focus Hover")
    expect(window.hover.filter(has_text="the rounds of this loop share head")).to_be_visible()


def test_a_shape_graph_draws_a_loop_zooms_and_leads_to_the_code(window):
    window.open("Chain.java")
    window.line("return head").locator("span", has_text="head").last.click(button="right")
    item = window.page.get_by_role("menuitem", name="Show Shape Graph")
    item.hover()
    window.page.keyboard.press("Enter")
    panel = window.webview
    box, loop = (
        panel.locator("#canvas .node.region rect").first,
        panel.locator("#canvas .edge.loop .head").first,
    )
    expect(loop).to_be_attached()
    target, head = box.bounding_box(), loop.bounding_box()
    for start, size in (("x", "width"), ("y", "height")):  # the arrow ends at its box
        assert (
            target[start] - 2 <= head[start] + head[size] and head[start] <= target[start] + target[size] + 2
        )
    panel.get_by_role("button", name="Zoom in").click()
    until(lambda: box.bounding_box()["width"] > target["width"], "a larger picture")
    panel.get_by_role("button", name="Fit").click()
    window.screenshot("shapes")
    panel.locator("#canvas .node.region").first.click()
    expect(window.cursor).to_contain_text(line_of(CHAIN, "new Chain()"))
    with window.narrowed(700):
        fits = "button => button.getBoundingClientRect().right <= innerWidth"
        until(
            lambda: all(each.evaluate(fits) for each in panel.locator("header button").all()), "all buttons"
        )
        expect(panel.locator("h1")).to_be_visible()
        window.screenshot("narrow")


def test_the_graph_stays_true_while_things_change(window):
    window.open("Chain.java")
    window.go_to(find(CHAIN, "int twice")["start"])
    window.command("Aliascope: Show Points-to Graph")
    panel, helper = window.webview, window.project / "Helper.java"
    given = panel.locator("#canvas .node.parameter")
    given.click()
    expect(window.cursor).to_contain_text(line_of(CHAIN, "given.size = twice"))

    helper.write_text(HELPER.replace("{ } }", "{ kept = chain; } }"))
    expect(given).to_contain_text("global")
    helper.write_text(HELPER)
    expect(given).not_to_contain_text("global")

    window.go_to(find(CHAIN, "Helper.touch")["start"])
    window.page.keyboard.insert_text("if (given. ")
    expect(panel.locator("#note")).to_contain_text("This is its last graph")
    expect(given).to_be_visible()
    window.page.keyboard.press("Control+A")
    window.page.keyboard.press("Delete")
    window.page.keyboard.press("Control+Z")
    window.command("File: Revert File")
    expect(panel.locator("#note")).to_have_text("")
    expect(panel.locator("h1")).to_have_text("Chain.resize")

    [frozen] = window.servers()
    frozen.suspend()
    window.command("Aliascope: Restart Server")
    until(lambda: [each.pid for each in window.servers()] not in ([], [frozen.pid]), "a new server")
    until(lambda: frozen.pid not in [each.pid for each in window.servers()], "the frozen server to end")
    expect(panel.locator("#note")).to_have_text("")
    expect(given).to_be_visible()


def test_a_fault_in_the_settings_is_marked_in_that_file(window):
    window.command("View: Close All Editors")
    settings = window.project / "aliascope.toml"
    settings.write_text('version = 1\nhints = "some"\n')
    window.open("aliascope.toml")
    window.command("View: Focus Problems")
    expect(window.problems.filter(has_text="must be one of notable, all")).to_contain_text("Ln 2")
    window.command("View: Toggle Panel Visibility")
    settings.unlink()


def test_the_graph_panel(window):
    window.go_to(find(ROSTER, "result.addAll")["start"])
    window.command("Aliascope: Show Points-to Graph")
    panel = window.webview
    expect(panel.locator("h1")).to_contain_text("Roster.copy")
    expect(panel.locator("#legend")).to_contain_text("created during the call")
    window.screenshot("graph-dark")
    panel.locator("#canvas .node.inside", has_text="ArrayList").first.click()
    expect(window.cursor).to_contain_text(line_of(ROSTER, "result = new"))

    label = panel.locator("#canvas text.name").first
    dark = label.evaluate("text => getComputedStyle(text).fill")
    window.configure({"workbench.colorTheme": "Default Light Modern"})
    expect(label).not_to_have_css("fill", dark)
    window.screenshot("graph-light")
    panel.get_by_role("button", name="Shapes").click()
    expect(panel.locator("#canvas .node.region").first).to_be_visible()


def test_markup_in_the_code_stays_text(window):
    window.configure({"aliascope.hints": "all"})
    markup = '"<img src=x> **b** [a](b)"'
    window.go_to(find(ROSTER, "return names.size")["start"])
    window.page.keyboard.insert_text(f"Absent.call({markup}); ")
    expect(window.page.locator(".codelens-decoration", has_text=spaced(markup))).to_be_visible()
    window.go_to(find(ROSTER, "count")["start"])
    window.command("Show or Focus Hover")
    expect(window.hover).to_contain_text(markup)
    expect(window.hover.locator("img")).to_have_count(0)
    window.page.keyboard.press("Escape")
    window.command("File: Revert File")


def test_settings_apply_at_once(window):
    shown = {"aliascope.inlayHints": True, "aliascope.hints": "all"}
    window.configure({"aliascope.severities": {MODIFICATION: "error"}, **shown})
    expect(window.page.locator(".squiggly-error")).to_have_count(1)
    expect(window.line("returned:")).to_be_visible()


def test_the_fix_that_turns_a_rule_off(window):
    window.go_to(find(ROSTER, "dismiss")["start"])
    window.choose_fix(f"Turn off {MODIFICATION}")
    settings = window.project / "aliascope.toml"
    until(lambda: settings.exists() and MODIFICATION in settings.read_text(), "the settings to be saved")
    window.open("Roster.java")
    expect(window.warnings).to_have_count(0)
    settings.unlink()


def test_turning_a_rule_off_saves_no_unsaved_line(window):
    settings, saved = window.project / "aliascope.toml", '[severities]\nstream-reused = "error"\n'
    settings.write_text(saved)
    window.open("aliascope.toml")
    window.page.keyboard.insert_text("# not yet saved\n# nor this\n")
    window.open("Roster.java")
    window.go_to(find(ROSTER, "dismiss")["start"])
    window.choose_fix(f"Turn off {MODIFICATION}")
    expect(window.page.locator(".notifications-toasts")).to_contain_text("goes off when you save it")
    assert settings.read_text() == saved
    window.notifications()
    window.open("aliascope.toml")
    window.page.keyboard.press("Control+S")
    until(lambda: "# nor this" in settings.read_text(), "the settings to be saved")
    assert tomllib.loads(settings.read_text())["severities"] == {
        MODIFICATION: "off",
        "stream-reused": "error",
    }
    settings.unlink()


def test_a_rule_that_an_editor_setting_keeps_on_is_turned_off_there(window):
    window.configure({"aliascope.severities": {MODIFICATION: "error"}})
    expect(window.page.locator(".squiggly-error")).to_have_count(1)
    window.go_to(find(ROSTER, "dismiss")["start"])
    window.choose_fix("in the editor's settings")
    expect(window.page.locator(".squiggly-error")).to_have_count(0)
    assert not (window.project / "aliascope.toml").exists()


def test_a_fields_hover_leads_to_the_tree_of_its_writers(window):
    window.go_to(find(ROSTER, "names =")["start"])
    window.command("Show or Focus Hover")
    window.hover.locator("a", has_text="Who changes this?").click()
    expect(window.answers).to_contain_text("Who changes Roster.names?")
    window.answers.locator(".monaco-list-row", has_text="names.addAll(either)").click()
    expect(window.cursor).to_contain_text(line_of(ROSTER, "names.addAll"))
    window.command("View: Toggle Panel Visibility")


def test_where_an_object_ends_up(window):
    window.go_to(find(ROSTER, "result =")["start"])
    window.command("Aliascope: Where Does This End Up?")
    expect(window.answers.locator(".monaco-list-row")).to_have_text([re.compile("Roster.copy: returns it")])
    window.command("View: Toggle Panel Visibility")


def test_a_finding_links_to_the_page_of_its_rule(window):
    window.go_to(find(ROSTER, "dismiss")["start"])
    window.command("Show or Focus Hover")
    window.hover.locator("a", has_text=MODIFICATION).click()
    expect(window.webview.get_by_role("heading", name="Why")).to_be_visible()


def test_the_tour_has_its_pictures(window):
    window.command("Aliascope: Take the Tour")
    expect(window.page.locator(".getting-started-step", has_text="Who changes this?")).to_be_visible()
    picture = window.page.locator(".getting-started-media img")
    until(lambda: picture.evaluate("image => image.naturalWidth"), "the picture to load")


def test_it_recovers_when_the_server_is_killed(window):
    [server] = window.servers()
    assert ".aliascope-" in server.exe(), "the server inside the extension should run"
    server.kill()
    until(lambda: [each for each in window.servers() if each.pid != server.pid], "a new server")
    window.go_to(find(ROSTER, "Door.dismiss")["start"])
    window.page.keyboard.type("// ")
    expect(window.warnings).to_have_count(0)
    window.command("File: Revert File")
    expect(window.warnings).to_have_count(1)


def test_a_server_that_is_not_there_is_named(window):
    window.configure({"aliascope.server.path": "tools/absent"})
    expect(window.status).to_contain_text("failed")
    window.status.hover()
    expect(window.hover).to_contain_text("tools/absent was not found")
    assert not window.servers()
    window.command("Aliascope: Highlight Aliases")
    expect(window.page.locator(".statusbar")).to_contain_text("The Aliascope server is not running")
    expect(window.page.locator(".monaco-dialog-box")).to_have_count(0)


def test_every_rule_reaches_the_problems_panel(window):
    """Each rule's own example is a project of its own, analysed as part of the whole workspace."""
    rules = [page for page in rule_pages() if page.name != "protocol-violation"]
    for page in rules:
        folder = window.project / "rules" / page.name
        folder.mkdir(parents=True)
        (folder / "aliascope.toml").write_text("")
        example = re.search(r"## Example.*?```java\n(.*?)```", page.markdown, re.DOTALL)[1]
        (folder / "Example.java").write_text(example)
    window.configure(
        {"aliascope.wholeWorkspace": True, "aliascope.severities": {page.name: "warning" for page in rules}}
    )
    window.command("View: Focus Problems")
    for page in rules:
        window.page.locator(".viewpane-filter input:visible").fill(f"**/rules/{page.name}/**")
        expect(window.problems.locator("a", has_text=page.name).first).to_be_visible()
    window.page.locator(".viewpane-filter input:visible").fill("")


def test_the_settings_page_lists_every_rule(vsix):
    with ZipFile(vsix) as archive:
        manifest = json.loads(archive.read("extension/package.json"))
    listed = manifest["contributes"]["configuration"]["properties"]["aliascope.severities"]["properties"]
    assert set(listed) == {page.name for page in rule_pages()}
