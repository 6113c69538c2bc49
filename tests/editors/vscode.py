"""Real VS Code: code-server on the loopback address, seen through Chromium, which can reach nothing else."""

import json
import os
import re
import shutil
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlencode

import psutil
from playwright.sync_api import TimeoutError as BrowserTimeoutError
from playwright.sync_api import expect, sync_playwright

TOOLS = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "aliascope-tools" / "code-server"
SCREENSHOTS = Path(__file__).parents[2] / "build" / "screenshots"
PATIENCE = 60

SETTINGS = {
    "workbench.startupEditor": "none",
    "workbench.colorTheme": "Default Dark Modern",
    "workbench.secondarySideBar.defaultVisibility": "hidden",
    "workbench.welcomePage.walkthroughs.openOnInstall": False,
    "workbench.tips.enabled": False,
    "telemetry.telemetryLevel": "off",
    "chat.disableAIFeatures": True,
    "files.autoSave": "off",
    "editor.minimap.enabled": False,
    "editor.fontFamily": "DejaVu Sans Mono",
    "editor.hover.above": False,
    "editor.fontSize": 13,
    "editor.quickSuggestions": {"other": "off"},
    "extensions.ignoreRecommendations": True,
}
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def until(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.1)
    return value


def unwanted_extensions():
    """The built-in ones that run code, but for Markdown. Some send telemetry despite `--disable-telemetry`."""
    folder = TOOLS / "node_modules" / "code-server" / "lib" / "vscode" / "extensions"
    manifests = [json.loads(path.read_bytes()) for path in sorted(folder.glob("*/package.json"))]
    names = [f"{each['publisher']}.{each['name']}" for each in manifests if each.keys() & {"main", "browser"}]
    names.remove("vscode.markdown-language-features")
    return names


@contextmanager
def running(vsix, home, project, first_file):
    """VS Code on `project`, with `vsix` installed and no Python on its PATH."""
    tools = home / "bin"
    tools.mkdir()
    for name in ("sh", "ps", "uname"):
        if program := shutil.which(name):
            (tools / name).symlink_to(program)
    environment = {"HOME": str(home), "PATH": str(tools), "EXTENSIONS_GALLERY": "{}", "LANG": "C.UTF-8"}
    environment["VSCODE_SKIP_BUILTIN_EXTENSIONS"] = ",".join(unwanted_extensions())
    command = [TOOLS / "bin" / "node", TOOLS / "node_modules" / "code-server" / "out" / "node" / "entry.js"]
    command += ["--user-data-dir", home / "data", "--extensions-dir", home / "extensions"]
    (home / "data" / "User").mkdir(parents=True)
    (home / "data" / "User" / "settings.json").write_text(json.dumps(SETTINGS))
    command.append("--disable-telemetry")
    subprocess.run([*command, "--install-extension", vsix], env=environment, check=True, timeout=3 * PATIENCE)
    command += ["--bind-addr", "127.0.0.1:0", "--auth", "none"]
    unwanted = ("update-check", "workspace-trust", "getting-started-override", "proxy")
    command += [f"--disable-{name}" for name in unwanted]
    log = home / "code-server.log"
    with log.open("w") as output:
        process = psutil.Popen(command, env=environment, stdout=output, stderr=output)
    try:
        address = until(lambda: re.search(r"http://(127\.0\.0\.1:\d+)", log.read_text()), "code-server")[1]
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=CHROMIUM_FLAGS
            )
            page = browser.new_page(viewport={"width": 1200, "height": 760})
            page.set_default_timeout(PATIENCE * 1000)
            expect.set_options(timeout=PATIENCE * 1000)
            first = [["openFile", f"vscode-remote://{address}{project / first_file}"]]
            page.goto(f"http://{address}/?{urlencode({'folder': project, 'payload': json.dumps(first)})}")
            yield Window(page, process, project)
    finally:
        for each in [*process.children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                each.kill()
        process.wait()


def spaced(text):
    """A pattern for text in the editor, whose spaces are non-breaking."""
    return re.compile(r"\s".join(re.escape(word) for word in text.split(" ")))


class Window:
    def __init__(self, page, process, project):
        self.page = page
        self.project = project
        self._process = process
        self.status = page.locator(".statusbar-item[id$='aliascope.status']")
        self.warnings = page.locator(".editor-instance .squiggly-warning")
        self.cursor = page.locator("#status\\.editor\\.selection")
        self.hover = page.locator(".monaco-hover:visible")
        self.problems = page.locator(".markers-panel .monaco-list-row")
        self.answers = page.locator(".pane-body .tree-explorer-viewlet-tree-view:visible")
        self.webview = page.frame_locator("iframe.webview").last.frame_locator("#active-frame")

    def _pick(self, text, label):
        self.page.keyboard.press("F1")
        self.page.locator(".quick-input-widget input").fill(text)
        self.page.locator(".quick-input-list .monaco-list-row", has_text=label).first.click()

    def command(self, title):
        self._pick(f">{title}", title)

    def open(self, name):
        self.page.locator(".explorer-folders-view .monaco-list-row", has_text=name).dblclick()
        expect(self.page.locator(".tab.active", has_text=name)).to_be_visible()
        expect(
            self.page.locator(f".editor-instance .monaco-editor.focused[data-uri$='{name}']")
        ).to_be_visible()
        self.page.keyboard.press("Control+Home")
        self.page.mouse.move(0, 0)  # where it rests on a file's name, a tooltip opens

    def line(self, text):
        return self.page.locator(".editor-instance .view-line", has_text=spaced(text)).first

    def go_to(self, position):
        line, column = position["line"] + 1, position["character"] + 1
        self._pick(f":{line}:{column}", f"line {line}")
        expect(self.cursor).to_contain_text(f"Ln {line}, Col {column}")

    def choose_fix(self, title):
        """VS Code drops a request for fixes if diagnostics arrive before its answer. A user asks again."""
        row = self.page.locator(".action-widget .monaco-list-row", has_text=title)

        def is_offered():
            self.page.keyboard.press("Escape")
            self.page.keyboard.press("Control+Period")
            with suppress(BrowserTimeoutError):
                row.wait_for(timeout=PATIENCE * 1000 / 8)
            return row.is_visible()

        until(is_offered, f"the fix {title}")
        self.screenshot(f"fix-{title.split()[0].lower()}")
        # The menu ignores a pointer that has not moved since it opened.
        row.hover(force=True)
        row.click()

    def configure(self, settings):
        (self.project / ".vscode" / "settings.json").write_text(json.dumps(settings))

    def notifications(self):
        """Clears them."""
        self.command("Notifications: Show Notifications")
        texts = self.page.locator(".notifications-center .notification-list-item-message").all_inner_texts()
        self.command("Notifications: Clear All Notifications")
        return texts

    def servers(self):
        """The language servers that this VS Code has started."""
        found = []
        for child in self._process.children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                if child.name() == "aliascope" and child.status() != psutil.STATUS_ZOMBIE:
                    found.append(child)
        return found

    @contextmanager
    def narrowed(self, width):
        usual = self.page.viewport_size
        self.page.set_viewport_size({**usual, "width": width})
        try:
            yield
        finally:
            self.page.set_viewport_size(usual)

    def screenshot(self, name):
        self.page.screenshot(path=SCREENSHOTS / f"{name}.png", animations="disabled")
