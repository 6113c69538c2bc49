"""Turns each request into a job for the analysis thread, and returns the future of its answer."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from functools import partial
from pathlib import Path

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams

from aliascope.workspace import AliascopeError, Cancelled, Position, rule_pages
from aliascope_server.lsp import actions, questions, views
from aliascope_server.lsp.client import lookup
from aliascope_server.lsp.connection import Connection
from aliascope_server.lsp.diagnostics import Publisher
from aliascope_server.lsp.documents import Documents, file_path
from aliascope_server.lsp.hover import Hovers
from aliascope_server.lsp.scheduler import Priority, Scheduler
from aliascope_server.lsp.session import Session


class Requests:
    def __init__(
        self,
        connection: Connection,
        scheduler: Scheduler,
        documents: Documents,
        session: Session,
        publisher: Publisher,
    ) -> None:
        self._connection = connection
        self._scheduler = scheduler
        self._documents = documents
        self._session = session
        self._publisher = publisher

    def register(self) -> None:
        on = self._connection.on
        for method, priority, answer in (
            (types.TEXT_DOCUMENT_HOVER, Priority.HOVER, Hovers(self._scheduler).at),
            (views.ALIASES, Priority.HOVER, views.aliases),
            (questions.WRITERS, Priority.REQUEST, partial(questions.tree, questions.WRITERS)),
            (questions.FLOW, Priority.REQUEST, partial(questions.tree, questions.FLOW)),
        ):
            on(method, types.TextDocumentPositionParams, partial(self._at_position, priority, answer))
        on(views.GRAPH, None, partial(self._graph, Priority.REQUEST, False))
        on(views.SHAPES, None, partial(self._graph, Priority.DECORATION, True))
        on(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionParams, self._code_action)
        on(types.TEXT_DOCUMENT_CODE_LENS, types.CodeLensParams, self._code_lens)
        on(types.TEXT_DOCUMENT_INLAY_HINT, types.InlayHintParams, self._inlay_hint)
        on(types.TEXT_DOCUMENT_DIAGNOSTIC, types.DocumentDiagnosticParams, self._diagnostic)
        on(types.WORKSPACE_EXECUTE_COMMAND, types.ExecuteCommandParams, self._execute)

    def _at_position(
        self, priority: Priority, answer: Callable[..., object], request: types.TextDocumentPositionParams
    ) -> object:
        return self._about(request.text_document.uri, priority, answer, request.position)

    def _graph(self, priority: Priority, shape: bool, request: object) -> object:
        place = self._connection.structure(request, types.TextDocumentPositionParams)
        method = str(lookup(request, "method") or "")
        return self._at_position(priority, partial(views.graph, shape=shape, method=method), place)

    def _code_action(self, request: types.CodeActionParams) -> object:
        def is_wanted(kind: str) -> bool:
            return any(map(kind.startswith, request.context.only or [""]))

        def answer(session: Session, path: Path, start: Position, end: Position) -> object:
            fixes = actions.quick_fixes(session, path, start, end) if is_wanted("quickfix") else []
            return fixes + (
                questions.actions(session, path, start) if is_wanted(questions.ACTION_KIND) else []
            )

        return self._about(
            request.text_document.uri, Priority.REQUEST, answer, request.range.start, request.range.end
        )

    def _code_lens(self, request: types.CodeLensParams) -> object:
        return self._about(request.text_document.uri, Priority.DECORATION, views.lenses)

    def _inlay_hint(self, request: types.InlayHintParams) -> object:
        uri, span = request.text_document.uri, request.range
        return self._about(uri, Priority.DECORATION, views.inlay_hints, span.start, span.end)

    def _diagnostic(self, request: types.DocumentDiagnosticParams) -> object:
        uri = request.text_document.uri
        document = self._documents.get(uri)
        path: Path | None = file_path(uri) if document is None else document.path

        def answer() -> object:
            is_known = path is not None and path.suffix == ".java" and self._session.has(path)
            return self._publisher.pull(path if is_known else None, request.previous_result_id)

        return self._later(Priority.REQUEST, answer)

    def _execute(self, request: types.ExecuteCommandParams) -> object:
        client = self._session.client
        argument = request.arguments[0] if request.arguments else None
        if not isinstance(argument, dict):
            raise JsonRpcInvalidParams(f"{request.command} takes one object.")
        if request.command == views.GO_TO and client.shows_documents:
            target = {"uri": argument.get("uri"), "selection": argument.get("range"), "takeFocus": True}
            self._connection.send_request(types.WINDOW_SHOW_DOCUMENT, target)
        elif request.command == actions.APPLY_FIX and client.applies_edits:
            self._connection.send_request(types.WORKSPACE_APPLY_EDIT, {"edit": argument})
        elif request.command == questions.LIST_PLACES:
            position = self._connection.structure(argument.get("position"), types.Position)
            answer = partial(questions.list_places, self._connection, str(argument.get("question")))
            return self._about(str(argument.get("uri")), Priority.REQUEST, answer, position)
        elif request.command == actions.TURN_OFF:
            return self._turn_off(file_path(str(argument.get("uri"))), argument.get("rule"))
        else:
            raise JsonRpcInvalidParams(f"{request.command} is not a command for this editor.")
        return None

    def _turn_off(self, path: Path | None, rule: object) -> Future[object]:
        if path is None or path.suffix != ".java" or not isinstance(rule, str):
            raise JsonRpcInvalidParams(f"{actions.TURN_OFF} takes a Java file's `uri` and a `rule`.")
        done: Future[object] = Future()

        def apply() -> None:  # As a change, since a job may be run twice.
            with suppress(InvalidStateError):
                try:
                    if rule not in [page.name for page in rule_pages()]:
                        raise AliascopeError(f"there is no rule `{rule}`")
                    if edit := actions.turn_off(self._session, path, rule):
                        self._connection.send_request(types.WORKSPACE_APPLY_EDIT, {"edit": edit})
                    self._publisher.invalidated()
                    done.set_result(None)
                except AliascopeError as error:
                    done.set_exception(JsonRpcException(str(error), types.LSPErrorCodes.RequestFailed))

        self._scheduler.change(done, apply)
        return done

    def _about(
        self, uri: str, priority: Priority, answer: Callable[..., object], *positions: types.Position
    ) -> object:
        """Calls `answer(session, path, *positions)`. A document that is not open has no answer."""
        asked = self._documents.get(uri)
        if asked is None:
            return None

        def answer_if_current() -> object:
            current = self._session.documents.get(asked.path)
            if current is None or (positions and current is not asked):
                raise JsonRpcException("The document has changed.", types.LSPErrorCodes.ContentModified)
            return answer(self._session, asked.path, *map(asked.text.position, positions))

        return self._later(priority, answer_if_current)

    def _later(self, priority: Priority, answer: Callable[[], object]) -> Future[object]:
        future: Future[object] = Future()

        def run() -> None:
            with suppress(InvalidStateError):  # The client cancelled it meanwhile.
                try:
                    result = answer()
                    with self._scheduler.while_current():
                        future.set_result(result)
                except (Cancelled, InvalidStateError):
                    raise
                except JsonRpcException as error:
                    future.set_exception(error)
                except AliascopeError as error:
                    future.set_exception(JsonRpcException(str(error), types.LSPErrorCodes.RequestFailed))
                except Exception as error:
                    future.set_exception(error)
                    raise

        future.add_done_callback(self._scheduler.withdraw)
        self._scheduler.submit(future, priority, run)
        return future
