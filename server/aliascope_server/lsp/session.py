"""What the analysis thread knows: the engine, and the documents and settings it has been told about."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from cachetools import LRUCache
from lsprotocol import types

from aliascope.workspace import AliascopeError, Location, Workspace
from aliascope.workspace.storage.disk import read_text
from aliascope_server.lsp.client import Client
from aliascope_server.lsp.documents import Document
from aliascope_server.lsp.settings import Settings, editor_options
from aliascope_server.lsp.status import Status
from aliascope_server.lsp.text import Text


class Session:
    def __init__(self, client: Client, workspace: Workspace, status: Status) -> None:
        self.status = status
        self.client = client
        self.workspace = workspace
        self.settings = Settings()
        self.documents: dict[Path, Document] = {}
        self.settings_files: dict[Path, Document] = {}
        """Those that the editor has open."""
        self.folders: dict[Path, str] = {}
        self.has_hints: set[Path] = set()
        """The open files whose last findings were whole, so that asking for their hints is cheap."""
        self._closed_texts: LRUCache[Path, Text] = LRUCache(64)

    def set_document(self, document: Document) -> None:
        self.documents[document.path] = document
        self._closed_texts.pop(document.path, None)
        self.workspace.set_text(document.path, str(document.text))

    def close(self, path: Path) -> None:
        self.has_hints.discard(path)
        if self.documents.pop(path, None) is not None:
            self.workspace.close(path)

    def set_settings_file(self, path: Path, document: Document | None) -> None:
        if document is None:
            self.settings_files.pop(path, None)
        else:
            self.settings_files[path] = document
        self.workspace.set_settings_text(path, None if document is None else str(document.text))

    def opened(self, path: Path) -> Document | None:
        return self.documents.get(path) or self.settings_files.get(path)

    def changed_on_disk(self, paths: Iterable[Path]) -> None:
        self._closed_texts.clear()
        self.workspace.changed_on_disk(list(paths))

    def configure(self, settings: Settings) -> None:
        previous, self.settings = self.settings, settings
        if settings.overrides != previous.overrides:
            self._closed_texts.clear()
            self.workspace.configure(editor_options(settings))

    def has(self, path: Path) -> bool:
        return path in self.documents or path.is_file()

    def uri(self, path: Path) -> str:
        """In the client's spelling, as far as it has shown one."""
        if document := self.opened(path):
            return document.uri
        for folder, uri in self.folders.items():
            if path.is_relative_to(folder):
                return uri.rstrip("/") + path.as_uri().removeprefix(folder.as_uri().rstrip("/"))
        return path.as_uri()

    def range(self, location: Location) -> types.Range:
        return self._text(location.path).range(location)

    def location(self, location: Location) -> types.Location:
        return types.Location(self.uri(location.path), self.range(location))

    def _text(self, path: Path) -> Text:
        if document := self.opened(path):
            return document.text
        if path not in self._closed_texts:
            try:
                content = self.workspace.text(path) if path.suffix == ".java" else saved_text(path)
            except (AliascopeError, OSError):
                content = ""
            self._closed_texts[path] = Text.of(content, self.client.encoding)
        return self._closed_texts[path]


def saved_text(path: Path) -> str:
    """Of a file that is not Java. Empty if it cannot be read."""
    try:
        return read_text(path)
    except OSError:
        return ""
