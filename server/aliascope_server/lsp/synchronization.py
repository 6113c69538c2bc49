"""Passes on what the editor reports: edits, changes on disk, workspace folders and settings."""

from __future__ import annotations

from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import Final

from lsprotocol import types

from aliascope.workspace import SETTINGS_FILE
from aliascope_server.lsp.client import folders_of, lookup
from aliascope_server.lsp.connection import Connection
from aliascope_server.lsp.diagnostics import Publisher
from aliascope_server.lsp.documents import Document, Documents, file_path
from aliascope_server.lsp.scheduler import Scheduler
from aliascope_server.lsp.session import Session
from aliascope_server.lsp.settings import SECTION, Settings, read_settings
from aliascope_server.lsp.text import Text

_IGNORED_FOLDERS: Final = frozenset((".git", ".hg", ".svn", "node_modules"))


class Synchronization:
    """Handlers run on the protocol thread. The `_apply` methods are changes for the analysis thread."""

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
        self._client = session.client
        self._folders: dict[Path, str] = {}
        self._settings_files: dict[Path, Document] = {}

    def register(self, initialize: object) -> None:
        on = self._connection.on
        on(types.TEXT_DOCUMENT_DID_OPEN, types.DidOpenTextDocumentParams, self._opened)
        on(types.TEXT_DOCUMENT_DID_CHANGE, types.DidChangeTextDocumentParams, self._edited)
        on(types.TEXT_DOCUMENT_DID_SAVE, types.DidSaveTextDocumentParams, self._saved)
        on(types.TEXT_DOCUMENT_DID_CLOSE, types.DidCloseTextDocumentParams, self._closed)
        on(types.WORKSPACE_DID_CHANGE_WATCHED_FILES, types.DidChangeWatchedFilesParams, self._files_changed)
        on(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS, None, self._folders_changed)
        on(types.WORKSPACE_DID_CHANGE_CONFIGURATION, None, self._settings_changed)
        self._configure(lookup(initialize, "initializationOptions"))
        root = [{"uri": lookup(initialize, "rootUri")}]
        self._folders_changed({"event": {"added": lookup(initialize, "workspaceFolders") or root}})

    def subscribe(self) -> None:
        registrations: list[dict[str, object]] = []
        if self._client.watches_files:
            # Everything: a folder that is moved is reported by its own name, not by its files'.
            options = {"watchers": [{"globPattern": "**/*"}]}
            method = types.WORKSPACE_DID_CHANGE_WATCHED_FILES
            registrations.append({"id": "aliascope-files", "method": method, "registerOptions": options})
        if self._client.registers_settings:
            method = types.WORKSPACE_DID_CHANGE_CONFIGURATION
            registrations.append({"id": "aliascope-settings", "method": method})
        if self._client.registers_documents:
            selector = {"documentSelector": [{"scheme": "file", "pattern": f"**/{SETTINGS_FILE}"}]}
            for method, more in (
                (types.TEXT_DOCUMENT_DID_OPEN, {}),
                (types.TEXT_DOCUMENT_DID_CHANGE, {"syncKind": types.TextDocumentSyncKind.Incremental}),
                (types.TEXT_DOCUMENT_DID_CLOSE, {}),
            ):
                registration = {"method": method, "registerOptions": {**selector, **more}}
                registrations.append({"id": f"aliascope-settings-{method}", **registration})
        if registrations:
            self._connection.send_request(types.CLIENT_REGISTER_CAPABILITY, {"registrations": registrations})
        self._ask_for_settings()

    def _opened(self, event: types.DidOpenTextDocumentParams) -> None:
        item = event.text_document
        if item.language_id == "java" or item.uri.endswith(".java") or _settings_path(item.uri):
            self._set_text(item.uri, item.version, Text.of(item.text, self._client.encoding))

    def _edited(self, event: types.DidChangeTextDocumentParams) -> None:
        uri = event.text_document.uri
        document = (
            self._settings_files.get(path) if (path := _settings_path(uri)) else self._documents.get(uri)
        )
        if document is None:
            return
        text = document.text
        for change in event.content_changes:
            if isinstance(change, types.TextDocumentContentChangePartial):
                text = text.replace(change.range, change.text)
            else:
                text = Text.of(change.text, self._client.encoding)
        self._set_text(document.uri, event.text_document.version, text)

    def _set_text(self, uri: str, version: int, text: Text) -> None:
        if path := _settings_path(uri):
            document = self._settings_files[path] = Document(uri, path, version, text)
            self._scheduler.change(path, partial(self._apply_settings_file, path, document))
        else:
            document = self._documents.open(uri, version, text)
            self._scheduler.change(document.path, partial(self._apply_text, document))

    def _apply_settings_file(self, path: Path, document: Document | None) -> None:
        self._session.set_settings_file(path, document)
        self._publisher.report_soon()

    def _apply_text(self, document: Document) -> None:
        self._session.set_document(document)
        self._publisher.edited(document)

    def _closed(self, event: types.DidCloseTextDocumentParams) -> None:
        if path := _settings_path(event.text_document.uri):
            self._settings_files.pop(path, None)
            self._scheduler.change(path, partial(self._apply_settings_file, path, None))
        elif document := self._documents.close(event.text_document.uri):
            self._scheduler.change(document.path, partial(self._apply_close, document.path))

    def _apply_close(self, path: Path) -> None:
        self._session.close(path)
        self._publisher.closed(path)

    def _saved(self, event: types.DidSaveTextDocumentParams) -> None:
        if not self._client.watches_files:
            self._on_disk([event.text_document.uri])

    def _files_changed(self, event: types.DidChangeWatchedFilesParams) -> None:
        self._on_disk([change.uri for change in event.changes])

    def _on_disk(self, uris: list[str]) -> None:
        paths = tuple(path for path in map(file_path, uris) if path and not self._is_ignored(path))
        if paths:
            self._scheduler.change(paths, partial(self._apply_disk, paths))

    def _is_ignored(self, path: Path) -> bool:
        return path.suffix != ".java" and not _IGNORED_FOLDERS.isdisjoint(path.parts)

    def _apply_disk(self, paths: tuple[Path, ...]) -> None:
        self._session.changed_on_disk(paths)
        self._publisher.invalidated()

    def _folders_changed(self, event: object) -> None:
        removed = folders_of(lookup(event, "event.removed"))
        kept = {path: uri for path, uri in self._folders.items() if path not in removed}
        self._folders = kept | folders_of(lookup(event, "event.added"))
        self._scheduler.change("folders", partial(self._apply_folders, self._folders))

    def _apply_folders(self, folders: dict[Path, str]) -> None:
        self._session.folders = folders
        self._publisher.invalidated()

    def _settings_changed(self, event: object) -> None:
        section = lookup(event, f"settings.{SECTION}")
        if section is None:
            self._ask_for_settings()
        else:
            self._configure(section)

    def _ask_for_settings(self) -> None:
        def answered(reply: Future[object]) -> None:
            sections = None if reply.exception() else reply.result()
            if isinstance(sections, list) and sections:
                self._configure(sections[0])

        if self._client.gives_settings:
            question = {"items": [{"section": SECTION}]}
            self._connection.send_request(types.WORKSPACE_CONFIGURATION, question).add_done_callback(answered)

    def _configure(self, value: object) -> None:
        settings = read_settings(value)
        if settings is not None:
            self._scheduler.change("settings", partial(self._apply_settings, settings))

    def _apply_settings(self, settings: Settings) -> None:
        if settings != self._session.settings:
            self._session.configure(settings)
            self._publisher.invalidated()


def _settings_path(uri: str) -> Path | None:
    path = file_path(uri)
    return path if path is not None and path.name == SETTINGS_FILE else None
