"""An editor's side of the protocol, for tests and benchmarks. It shares no code with the server."""

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress

PATIENCE = 90
"""Seconds to wait for a message. It only ends a test that has failed anyway."""

_FROZEN = os.environ.get("ALIASCOPE_TEST_SERVER")
SERVER = [_FROZEN, "serve"] if _FROZEN else [sys.executable, "-m", "aliascope_server", "serve"]

CAPABLE = {
    "textDocument": {
        "publishDiagnostics": {"relatedInformation": True, "codeDescriptionSupport": True},
        "hover": {"contentFormat": ["markdown"]},
        "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
    },
    "workspace": {
        "workspaceEdit": {"documentChanges": True, "resourceOperations": ["create"]},
        "didChangeWatchedFiles": {"dynamicRegistration": True},
        "codeLens": {"refreshSupport": True},
    },
    "window": {"showDocument": {"support": True}},
}


def span(line, character, end_line=None, end_character=None):
    end = {
        "line": line if end_line is None else end_line,
        "character": character if end_character is None else end_character,
    }
    return {"start": {"line": line, "character": character}, "end": end}


class Client:
    def __init__(self, command=SERVER, **process_options):
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **process_options
        )
        self.received = []
        """Every message from the server, each with the time of its arrival under `at`."""
        self.answers = {}
        """The result for each kind of request from the server. Others get null."""
        self.refused = set()
        """The kinds of request that get an error."""
        self.versions = {}
        self._last_id = 0
        self._has_ended = False
        self._arrival = threading.Condition()
        self._writing = threading.Lock()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self._reader.join()
        self.process.stdout.close()
        with suppress(OSError):
            self.process.stdin.close()

    def _read(self):
        length = 0
        while header := self.process.stdout.readline():
            if header.lower().startswith(b"content-length:"):
                length = int(header.split(b":")[1])
            elif not header.strip():
                message = json.loads(self.process.stdout.read(length) or "{}")
                message["at"] = time.perf_counter()
                if "method" in message and "id" in message:
                    reply = {"result": self.answers.get(message["method"])}
                    if message["method"] in self.refused:
                        reply = {"error": {"code": -32603, "message": "No."}}
                    with suppress(OSError, ValueError):
                        self.send({"id": message["id"], **reply})
                with self._arrival:
                    self.received.append(message)
                    self._arrival.notify_all()
        with self._arrival:
            self._has_ended = True
            self._arrival.notify_all()

    def send_bytes(self, body):
        with self._writing:
            self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
            self.process.stdin.flush()

    def send(self, message):
        self.send_bytes(json.dumps({"jsonrpc": "2.0", **message}).encode())

    def notify(self, method, params=None):
        self.send({"method": method, "params": params})

    def ask(self, method, params=None):
        self._last_id += 1
        self.send({"id": self._last_id, "method": method, "params": params})
        return self._last_id

    def wait(self, matches, since=0):
        """The first message that matches, from the index `since` on."""
        deadline = time.monotonic() + PATIENCE
        with self._arrival:
            while True:
                for message in self.received[since:]:
                    if matches(message):
                        return message
                since = len(self.received)
                if self._has_ended or not self._arrival.wait(deadline - time.monotonic()):
                    raise TimeoutError(f"No such message came. The last were {self.received[-3:]}")

    def wait_for(self, method, matches=lambda _: True, since=0):
        found = self.wait(lambda m: m.get("method") == method and matches(m.get("params")), since)
        return found.get("params")

    def reply_to(self, identifier, since=0):
        return self.wait(lambda message: "method" not in message and message.get("id") == identifier, since)

    def reply(self, method, params=None):
        since = len(self.received)
        return self.reply_to(self.ask(method, params), since)

    def request(self, method, params=None):
        reply = self.reply(method, params)
        assert "error" not in reply, reply
        return reply["result"]

    def initialize(self, root, capabilities=CAPABLE, **more):
        folders = [{"uri": root.as_uri(), "name": root.name}]
        params = {"processId": os.getpid(), "rootUri": root.as_uri(), "workspaceFolders": folders}
        result = self.request("initialize", {**params, "capabilities": capabilities, **more})
        self.notify("initialized", {})
        return result["capabilities"]

    def open(self, uri, text):
        version = self.versions[uri] = self.versions.get(uri, 0) + 1
        document = {"uri": uri, "languageId": "java", "version": version, "text": text}
        self.notify("textDocument/didOpen", {"textDocument": document})

    def edit(self, uri, text, replaced=None):
        self.versions[uri] += 1
        change = {"text": text} if replaced is None else {"text": text, "range": replaced}
        document = {"uri": uri, "version": self.versions[uri]}
        self.notify("textDocument/didChange", {"textDocument": document, "contentChanges": [change]})

    def close(self, uri):
        self.notify("textDocument/didClose", {"textDocument": {"uri": uri}})

    def configure(self, **settings):
        self.notify("workspace/didChangeConfiguration", {"settings": {"aliascope": settings}})

    def diagnostics(self, uri, matches=lambda _: True, since=0):
        """The first that match of those published for the newest version."""

        def is_wanted(params):
            is_current = params["uri"] == uri and params.get("version") == self.versions.get(uri)
            return is_current and matches(params["diagnostics"])

        return self.wait_for("textDocument/publishDiagnostics", is_wanted, since)["diagnostics"]

    def at(self, method, uri, position):
        return self.request(method, {"textDocument": {"uri": uri}, "position": position})

    def actions(self, uri, selection):
        params = {"textDocument": {"uri": uri}, "range": selection, "context": {"diagnostics": []}}
        return self.request("textDocument/codeAction", params)
