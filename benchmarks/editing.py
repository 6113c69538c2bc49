"""How fast the language server answers an editor, beside the Eclipse JDT language server.

    python -m benchmarks.editing [--only peer,edits,hover,memory] [--java PROGRAM]

Each server is a real process with its default rules, timed from the client's side, so any debounce counts.

peer    Start to first diagnostics, and keystroke to diagnostics, on lang3. The edit adds or removes a
        statement that both servers warn about, and the clock stops when that warning comes or goes.
edits   Random body edits on h2, five in each file, with up to five files open. The clock stops at the
        first diagnostics for the new version: all its warnings, and its hints only if they were ready.
hover   Hovers on h2: just after opening five files, at rest, and while the whole workspace is analysed.
        Each phase ends after 200 hovers or a minute. A hover that says "still analysing" is unanswered.
memory  Resident memory over 2,000 edits on lang3.
"""

import argparse
import os
import random
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.corpus import locate
from benchmarks.peers import JDT_PACKAGE, npm_package
from tests.lsp import client as protocol
from tests.lsp.client import CAPABLE, Client, span

JDT_SETTINGS = {
    "import": {"maven": {"enabled": False}, "gradle": {"enabled": False}},
    "telemetry": {"enabled": False},
    "project": {"sourcePaths": ["."]},
}
SMALL, LARGE = "CharSet.java", "StringUtils.java"
PROBE = '{ int unused; java.util.Scanner probe = new java.util.Scanner(""); probe.close(); probe.next(); }'
STATEMENT = re.compile(r"\s{8,}(?!return|throw|super|this\(|case|assert)[a-z][\w.]*(\(.*\)| \+?= .*);")
TYPING_PAUSE = 0.2
SERVER = list(protocol.SERVER)


class Source:
    def __init__(self, path):
        self.path = path
        self.uri = path.as_uri()
        self.text = path.read_text(encoding="latin-1")
        self.lines = self.text.split("\n")
        self.statements = [
            row
            for row, line in enumerate(self.lines)
            if STATEMENT.fullmatch(line) and self.lines[row - 1].endswith((";", "{"))
        ]

    def set_line(self, client, row, text):
        """Returns when the edit was sent, and the index of the first message that may follow from it."""
        replaced = span(row, 0, row, len(self.lines[row]))
        self.lines[row] = text
        since, sent = len(client.received), time.perf_counter()
        client.edit(self.uri, text, replaced)
        return sent, since


def aliascope(root, scratch, **settings):
    client = Client(SERVER, env={**os.environ, "ALIASCOPE_CACHE": str(scratch)})
    client.initialize(
        root, {**CAPABLE, "experimental": {"aliascopeStatus": True}}, initializationOptions=settings
    )
    return client


def jdt_starter(java, first_file):
    home = npm_package(JDT_PACKAGE) / "server"
    launcher = next((home / "plugins").glob("org.eclipse.equinox.launcher_*.jar"))

    def start(root, scratch):
        if not (scratch / "config").exists():
            shutil.copytree(home / "config_linux", scratch / "config")
        command = [java, "-Xmx2G", "-XX:+UseParallelGC", "-Declipse.application=org.eclipse.jdt.ls.core.id1"]
        command += ["-Declipse.product=org.eclipse.jdt.ls.core.product", "-jar", launcher]
        command += ["-configuration", scratch / "config", "-data", scratch / "data"]
        client = Client(command, stderr=subprocess.DEVNULL)
        options = {"settings": {"java": JDT_SETTINGS}, "triggerFiles": [first_file.as_uri()]}
        client.initialize(root, initializationOptions=options)
        return client

    return start


def probe_shown(client, uri, row, since, is_wanted=True):
    """When the probe's warning came, or went."""

    def matches(message):
        if message.get("method") != "textDocument/publishDiagnostics" or message["params"]["uri"] != uri:
            return False
        found = message["params"]["diagnostics"]
        return is_wanted == any(d["severity"] == 2 and d["range"]["start"]["line"] == row for d in found)

    return client.wait(matches, since)["at"]


def open_with_probe(client, path):
    source = Source(path)
    row = source.statements[len(source.statements) // 2]
    source.lines[row] = PROBE + source.lines[row]
    client.open(source.uri, "\n".join(source.lines))
    return source, row, probe_shown(client, source.uri, row, 0)


def keystroke_time(client, path):
    source, row, _ = open_with_probe(client, path)
    plain, times = source.lines[row].removeprefix(PROBE), []
    for edit in range(14):
        time.sleep(1)
        is_added = edit % 2 == 1
        sent, since = source.set_line(client, row, PROBE * is_added + plain + " " * edit)
        times.append(probe_shown(client, source.uri, row, since, is_added) - sent)
    client.close(source.uri)
    return statistics.median(times[4:])  # The first few warm up a JVM.


def peer_times(start, root, files):
    times = {}
    with tempfile.TemporaryDirectory() as scratch:
        for state in ("cold", "warm"):
            started = time.perf_counter()
            with start(root, Path(scratch)) as client:
                source, _, shown = open_with_probe(client, files[0])
                times[f"Start to first diagnostics, {state}"] = shown - started
                client.close(source.uri)
                time.sleep(5)
                client.received.clear()
                for path in files if state == "warm" else ():
                    times[f"Keystroke to diagnostics, {path.name}"] = keystroke_time(client, path)
                client.request("shutdown")
                client.notify("exit")
                client.process.wait(protocol.PATIENCE)
    return times


def peer(java):
    with tempfile.TemporaryDirectory() as folder:
        # Away from its pom.xml, with which JDT would want to download plugins.
        root = shutil.copytree(locate("lang3"), Path(folder, "lang3"))
        files = [next(root.rglob(name)) for name in (SMALL, LARGE)]
        ours = peer_times(aliascope, root, files)
        theirs = peer_times(jdt_starter(java, files[0]), root, files) if java else {}
    for measure, seconds in ours.items():
        result = f"{seconds * 1000:.0f} ms"
        if theirs:
            result += f", {seconds / theirs[measure]:.2f} of JDT's {theirs[measure] * 1000:.0f} ms"
        report(measure, result, "0.25 of JDT's" if measure.startswith("Start") else "0.20 of JDT's")


def choose_files(root, count, chance):
    """Different files, each as likely as it has statements."""
    sources = [Source(path) for path in sorted(root.rglob("*.java"))]
    places = [source for source in sources if len(source.statements) >= 5 for _ in source.statements]
    chance.shuffle(places)
    return list(dict.fromkeys(places))[:count]


def random_edit(client, source, chance):
    """Removes or repeats a statement, or adds a local or a global effect. Returns the time to diagnostics."""
    row = chance.choice(source.statements)
    line, name = source.text.split("\n")[row], f"v{chance.getrandbits(32)}"
    local, effect = f"int[] {name} = {{1}}; {name}[0]++;", f'System.setProperty("{name}", "");'
    sent, since = source.set_line(client, row, chance.choice([";", line + line, line + local, line + effect]))
    return published(client, source, since) - sent


def published(client, source, since):
    wanted = (source.uri, client.versions[source.uri])

    def matches(message):
        params = message.get("params") or {}
        return (params.get("uri"), params.get("version")) == wanted

    return client.wait(matches, since)["at"]


def open_and_wait(client, source):
    since, sent = len(client.received), time.perf_counter()
    client.open(source.uri, source.text)
    return published(client, source, since) - sent


def first_warnings():
    """The seconds from opening the file of h2 that calls the most: in a first session, and in a second."""
    source, times = Source(next(locate("h2").rglob("Insert.java"))), []
    with tempfile.TemporaryDirectory() as scratch:
        for _ in range(2):
            with aliascope(locate("h2"), scratch) as client:
                times.append(open_and_wait(client, source))
                client.request("shutdown")
    return times


def edits(count):
    chance, times, openings = random.Random(1), [], []
    sources = choose_files(locate("h2"), count // 5, chance)
    with tempfile.TemporaryDirectory() as scratch, aliascope(locate("h2"), scratch) as client:
        for index, source in enumerate(sources):
            if index >= 5:
                client.close(sources[index - 5].uri)
            openings.append(open_and_wait(client, source))
            for _ in range(5):
                time.sleep(TYPING_PAUSE)
                times.append(random_edit(client, source, chance))
        report(f"{len(times)} random body edits, h2", spread(times), "median 13 ms, 95th 50 ms")
        report(f"Opening those {len(openings)} files", spread(openings), "")
        report("Server memory after them", f"{megabytes(client)} MB", "")


def time_hovers(phase, client, sources, chance, goes_on=lambda: True):
    times, unanswered, partial, end = [], 0, 0, time.perf_counter() + 60
    while len(times) < 2 or (len(times) < 200 and time.perf_counter() < end and goes_on()):
        source = chance.choice(sources)
        row = chance.choice(source.statements)
        word = chance.choice(list(re.finditer(r"\b[a-z]\w*", source.lines[row])))
        sent = time.perf_counter()
        answer = client.at("textDocument/hover", source.uri, {"line": row, "character": word.start()})
        if answer is not None:  # A word that has no hover would flatter the result.
            times.append(time.perf_counter() - sent)
            unanswered += "still analysing" in answer["contents"]["value"]
            partial += "known so far" in answer["contents"]["value"]
        time.sleep(0.03)
    result = f"{spread(times)}, {partial} answered in part, {unanswered} unanswered"
    report(f"{len(times)} hovers {phase}", result, "95th 50 ms")


def hover():
    chance = random.Random(2)
    sources = choose_files(locate("h2"), 5, chance)
    with tempfile.TemporaryDirectory() as scratch, aliascope(locate("h2"), scratch) as client:

        def is_busy():
            statuses = (m for m in reversed(client.received) if m.get("method") == "aliascope/status")
            return next(statuses)["params"]["state"] == "busy"

        for source in sources:
            open_and_wait(client, source)
        time_hovers("just after opening, h2", client, sources, chance)
        for source in sources:  # Lenses are answered once everything that the file calls is analysed.
            client.request("textDocument/codeLens", {"textDocument": {"uri": source.uri}})
        time_hovers("at rest, h2", client, sources, chance)
        client.configure(wholeWorkspace=True)
        client.wait_for("aliascope/status", lambda status: status["percentage"] is not None)
        time_hovers("while all of h2 is analysed", client, sources, chance, is_busy)


def memory():
    chance, sizes = random.Random(3), []
    sources = choose_files(locate("lang3"), 10, chance)
    with tempfile.TemporaryDirectory() as scratch, aliascope(locate("lang3"), scratch) as client:
        for source in sources:
            open_and_wait(client, source)
        for edit in range(2001):
            if edit % 500 == 0:
                sizes.append(megabytes(client))
                client.received.clear()
            random_edit(client, chance.choice(sources), chance)
    report("Memory after 0, 500, ... 2,000 edits, lang3", ", ".join(map(str, sizes)) + " MB", "levels off")


def megabytes(client):
    process = psutil.Process(client.process.pid)
    return sum(each.memory_info().rss for each in (process, *process.children(recursive=True))) >> 20


def spread(times):
    cuts = statistics.quantiles([seconds * 1000 for seconds in times], n=20, method="inclusive")
    return f"median {cuts[9]:.0f} ms, 95th {cuts[18]:.0f} ms, most {max(times) * 1000:.0f} ms"


def report(measure, result, target):
    print(f"| {measure} | {result} | {target} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", default="peer,edits,hover,memory", help="the parts to run")
    parser.add_argument("--java", help="`java` of a JDK 21 or later; without it, JDT is left out")
    parser.add_argument("--edits", type=int, default=200, help="how many random edits on h2")
    arguments = parser.parse_args()
    parts = {
        "peer": lambda: peer(arguments.java),
        "edits": lambda: edits(arguments.edits),
        "hover": hover,
        "memory": memory,
    }
    if unknown := set(arguments.only.split(",")) - parts.keys():
        parser.error(f"there is no part called {min(unknown)}")
    protocol.PATIENCE = 600
    print("| Measure | Result | Target |\n|---|---|---|")
    for name in arguments.only.split(","):
        parts[name]()


if __name__ == "__main__":
    main()
