"""Slow answers hold nothing up. The engine is real, but is held back when asked for hints or a method."""

import queue
import threading
from functools import partial

import pytest
from lsprotocol import types

from aliascope.workspace import Cancelled, Options, Severity, Workspace
from aliascope_server.lsp import hover
from aliascope_server.lsp.client import Client
from aliascope_server.lsp.diagnostics import Publisher
from aliascope_server.lsp.documents import Documents
from aliascope_server.lsp.requests import Requests
from aliascope_server.lsp.scheduler import Priority, Scheduler
from aliascope_server.lsp.session import Session
from aliascope_server.lsp.status import Status
from aliascope_server.lsp.text import Text
from tests.lsp.client import PATIENCE
from tests.lsp.samples import MODIFICATION, ROSTER, find

PULLS = {"textDocument": {"diagnostic": {}}, "workspace": {"diagnostics": {"refreshSupport": True}}}


class SlowHints(Workspace):
    def __init__(self):
        super().__init__(Options(use_cache=False))
        self.release = threading.Event()

    def _hold(self):
        while not self.release.is_set():
            if self.should_stop():
                raise Cancelled

    def diagnostics(self, path, min_severity=Severity.HINT):
        if min_severity is Severity.HINT:
            self._hold()
        return super().diagnostics(path, min_severity)

    def method_at(self, path, position, with_reads=True):
        self._hold()
        return super().method_at(path, position, with_reads)


class Rig:
    def __init__(self, path, capabilities):
        self.path, self.sent, self.workspace = path, queue.Queue(), SlowHints()
        client = Client(capabilities)
        self.scheduler, self.session = (
            Scheduler(self.sent.put),
            Session(client, self.workspace, Status(self, client)),
        )
        self.workspace.should_stop = self.scheduler.should_stop
        self.publisher = Publisher(self, self.scheduler, self.session)
        self.documents, self.handlers = Documents(), {}
        Requests(self, self.scheduler, self.documents, self.session, self.publisher).register()
        self.scheduler.start()

    def on(self, method, _, handler):
        self.handlers[method] = handler

    def notify(self, method, parameters=None):
        self.sent.put(parameters or method)

    send_request = notify

    def next(self):
        return self.sent.get(timeout=PATIENCE)

    def edit(self, version):
        def apply(document):
            self.session.set_document(document)
            self.publisher.edited(document)

        document = self.documents.open(self.path.as_uri(), version, Text.of(ROSTER, "utf-16"))
        self.scheduler.change(self.path, partial(apply, document))

    def pull(self):
        self.scheduler.submit(
            "pull", Priority.REQUEST, lambda: self.sent.put(self.publisher.pull(self.path, None))
        )
        return {item.code for item in self.next().items}


@pytest.fixture
def path(project):
    return project / "Roster.java"


def test_pushed_hints_follow_the_warnings(path):
    rig = Rig(path, {})
    try:
        for version in (1, 2):
            rig.edit(version)
            first = rig.next()
            assert (first.version, [each.code for each in first.diagnostics]) == (version, [MODIFICATION])
    finally:
        rig.workspace.release.set()
    whole = rig.next()
    assert whole.version == 2
    assert {each.code for each in whole.diagnostics} >= {MODIFICATION, "impure-method"}


def test_a_client_that_pulled_only_warnings_is_told_to_pull_again(path):
    rig = Rig(path, PULLS)
    try:
        rig.edit(1)
        assert rig.pull() == {MODIFICATION}
    finally:
        rig.workspace.release.set()
    assert rig.next() == "workspace/diagnostic/refresh"
    assert rig.pull() >= {MODIFICATION, "impure-method"}


def hover_on(rig, word):
    position = types.Position(**find(ROSTER, word)["start"])
    place = types.TextDocumentPositionParams(types.TextDocumentIdentifier(rig.path.as_uri()), position)
    return rig.handlers["textDocument/hover"](place).result(PATIENCE).contents.value


@pytest.mark.parametrize(
    ("seconds", "early"), [(0, "still analysing"), (60, "is pure\nThat is known so far")]
)
def test_a_hover_that_takes_long_says_what_is_known_and_can_be_asked_again(path, monkeypatch, seconds, early):
    monkeypatch.setattr(hover, "_GLANCE_SECONDS", seconds)
    rig = Rig(path, {})
    try:
        rig.edit(1)
        assert early in hover_on(rig, "count")
    finally:
        rig.workspace.release.set()
    while "impure-method" not in {each.code for each in rig.next().diagnostics}:
        pass
    assert "is pure" in hover_on(rig, "count")
    assert "so far" not in hover_on(rig, "count")
