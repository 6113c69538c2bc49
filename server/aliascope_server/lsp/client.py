"""What the editor says it can do. The server asks nothing else of it."""

from __future__ import annotations

from pathlib import Path

from aliascope_server.lsp.documents import file_path
from aliascope_server.lsp.text import ENCODINGS


def lookup(value: object, path: str) -> object:
    """A member of nested JSON objects, or None. Some clients send `[]` or null for an empty object."""
    for name in path.split("."):
        value = value.get(name) if isinstance(value, dict) else None
    return value


def folders_of(value: object) -> dict[Path, str]:
    """The paths of a list of workspace folders, each with its URI."""
    uris = [lookup(folder, "uri") for folder in _items(value)]
    return {path: uri for uri in uris if isinstance(uri, str) and (path := file_path(uri)) is not None}


def _items(value: object) -> list[object]:
    return value if isinstance(value, list) else []


class Client:
    def __init__(self, capabilities: object) -> None:
        def has(path: str) -> bool:
            return lookup(capabilities, path) not in (None, False)

        def listed(path: str) -> list[object]:
            return _items(lookup(capabilities, path))

        offered = listed("general.positionEncodings")
        self.encoding = next((str(name) for name in offered if name in ENCODINGS), "utf-16")
        self.pulls_diagnostics = has("textDocument.diagnostic")
        self.related_information = has("textDocument.publishDiagnostics.relatedInformation") or has(
            "textDocument.diagnostic.relatedInformation"
        )
        self.rule_links = has("textDocument.publishDiagnostics.codeDescriptionSupport") or has(
            "textDocument.diagnostic.codeDescriptionSupport"
        )
        self.markdown = "markdown" in listed("textDocument.hover.contentFormat")
        self.action_literals = has("textDocument.codeAction.codeActionLiteralSupport")
        self.applies_edits = has("workspace.applyEdit")
        self.versioned_edits = has("workspace.workspaceEdit.documentChanges")
        self.creates_files = "create" in listed("workspace.workspaceEdit.resourceOperations")
        self.gives_settings = has("workspace.configuration")
        self.registers_settings = has("workspace.didChangeConfiguration.dynamicRegistration")
        self.registers_documents = has("textDocument.synchronization.dynamicRegistration")
        self.watches_files = has("workspace.didChangeWatchedFiles.dynamicRegistration")
        self.refreshes_diagnostics = has("workspace.diagnostics.refreshSupport")
        self.refreshes_lenses = has("workspace.codeLens.refreshSupport")
        self.refreshes_hints = has("workspace.inlayHint.refreshSupport")
        self.shows_progress = has("window.workDoneProgress")
        self.shows_documents = has("window.showDocument.support")
        self.shows_status = has("experimental.aliascopeStatus")
