"""The server's life: the process, `initialize`, `shutdown` and `exit`."""

from __future__ import annotations

import logging
import os
import sys
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from typing import Final, NoReturn

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidRequest

from aliascope import __version__
from aliascope.workspace import Workspace
from aliascope_server.lsp.actions import APPLY_FIX, TURN_OFF
from aliascope_server.lsp.client import Client, lookup
from aliascope_server.lsp.connection import Connection
from aliascope_server.lsp.diagnostics import SOURCE, Publisher
from aliascope_server.lsp.documents import Documents
from aliascope_server.lsp.editor_process import exit_with
from aliascope_server.lsp.questions import ACTION_KIND, LIST_PLACES
from aliascope_server.lsp.requests import Requests
from aliascope_server.lsp.scheduler import Scheduler
from aliascope_server.lsp.session import Session
from aliascope_server.lsp.settings import Settings, editor_options
from aliascope_server.lsp.status import Status
from aliascope_server.lsp.synchronization import Synchronization
from aliascope_server.lsp.views import GO_TO

PROTOCOL_VERSION: Final = 1
"""Of the `aliascope/` messages. It changes only if an older client would misread them."""

_SWITCH_SECONDS: Final = 0.001
"""How long the protocol thread may have to wait for the interpreter while analysis runs."""


def serve() -> NoReturn:
    """Speaks the protocol on standard input and output until the editor leaves, then ends the process."""
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A stray print now goes to the log and cannot break a message.
    logging.basicConfig(format="%(levelname)s %(message)s", level=logging.WARNING)
    sys.setswitchinterval(_SWITCH_SECONDS)
    connection = Connection.to(output)
    lifecycle = _Lifecycle(connection)
    connection.listen(sys.stdin.buffer)
    # At once: the analysis thread may be busy, and freeing its results one by one takes seconds.
    os._exit(0 if lifecycle.is_shut_down else 1)


class _Lifecycle:
    def __init__(self, connection: Connection) -> None:
        self.is_shut_down = False
        self._is_initialized = False
        self._parts: tuple[Scheduler, Workspace] | None = None
        self._connection = connection
        connection.refusal = JsonRpcException("Send initialize first.", types.ErrorCodes.ServerNotInitialized)
        connection.on(types.INITIALIZE, None, self._initialize)
        connection.on(types.SHUTDOWN, None, self._shut_down)

    def _initialize(self, request: object) -> types.InitializeResult:
        if self._is_initialized:
            raise JsonRpcInvalidRequest("The server is initialized already.")
        process_id = lookup(request, "processId")
        if isinstance(process_id, int):
            exit_with(process_id)
        connection, client = self._connection, Client(lookup(request, "capabilities"))
        status = Status(connection, client)
        scheduler = Scheduler(status.failed)
        session = Session(client, Workspace(editor_options(Settings())), status)
        session.workspace.should_stop = scheduler.should_stop
        publisher = Publisher(connection, scheduler, session)
        documents = Documents()
        Requests(connection, scheduler, documents, session, publisher).register()
        synchronization = Synchronization(connection, scheduler, documents, session, publisher)
        synchronization.register(request)

        def initialized(_: object) -> None:
            status.prepare()
            synchronization.subscribe()

        connection.on(types.INITIALIZED, None, initialized)
        connection.refusal = None
        self._is_initialized = True
        self._parts = scheduler, session.workspace
        scheduler.start()
        return types.InitializeResult(_capabilities(client), types.ServerInfo("Aliascope", __version__))

    def _shut_down(self, _: object) -> Future[None]:
        self.is_shut_down = True
        self._connection.refusal = JsonRpcInvalidRequest("The server is shutting down.")
        assert self._parts is not None
        (scheduler, workspace), done = self._parts, Future[None]()

        def save() -> None:
            try:
                workspace.save_results()
            finally:
                with suppress(InvalidStateError):  # The client cancelled it meanwhile.
                    done.set_result(None)

        scheduler.change(done, save)
        return done


def _capabilities(client: Client) -> types.ServerCapabilities:
    """Only what Aliascope adds, so that it does not compete with a Java server beside it."""
    pull = types.DiagnosticOptions(
        inter_file_dependencies=True, workspace_diagnostics=False, identifier=SOURCE
    )
    quick_fixes = types.CodeActionOptions(code_action_kinds=[types.CodeActionKind.QuickFix, ACTION_KIND])
    folders = types.WorkspaceFoldersServerCapabilities(supported=True, change_notifications=True)
    return types.ServerCapabilities(
        position_encoding=client.encoding,
        text_document_sync=types.TextDocumentSyncOptions(
            open_close=True, change=types.TextDocumentSyncKind.Incremental, save=True
        ),
        diagnostic_provider=pull if client.pulls_diagnostics else None,
        hover_provider=True,
        code_action_provider=quick_fixes if client.action_literals else True,
        code_lens_provider=types.CodeLensOptions(),
        inlay_hint_provider=True,
        execute_command_provider=types.ExecuteCommandOptions(
            commands=[GO_TO, APPLY_FIX, TURN_OFF, LIST_PLACES]
        ),
        workspace=types.WorkspaceOptions(workspace_folders=folders),
        experimental={"aliascopeProtocol": PROTOCOL_VERSION},
    )
