"""Quick fixes.

They are found from the server's own diagnostics, never from those that the client sends back: some
clients send those with columns in another encoding.
"""

from __future__ import annotations

from pathlib import Path
from typing import Final

from lsprotocol import types

from aliascope.workspace import Fix, Position, Severity
from aliascope_server.lsp.diagnostics import to_protocol
from aliascope_server.lsp.documents import is_scratch
from aliascope_server.lsp.session import Session

APPLY_FIX: Final = "aliascope.applyFix"

_MOST_FINDINGS: Final = 10


def quick_fixes(
    session: Session, path: Path, start: Position, end: Position
) -> list[types.CodeAction | types.Command]:
    """For the findings that touch the range, or else for those on its lines. The gravest come first."""
    least = Severity.HINT if path in session.has_hints else Severity.INFORMATION
    on_lines = [
        finding
        for finding in session.workspace.diagnostics(path, least)
        if finding.location.start.line <= end.line and start.line <= finding.location.end.line
    ]
    touched = [found for found in on_lines if found.location.start <= end and start <= found.location.end]
    findings = sorted(touched or on_lines, key=lambda finding: -finding.severity)
    mended: dict[Fix, list[types.Diagnostic]] = {}
    for finding in findings[:_MOST_FINDINGS]:
        for fix in session.workspace.fixes(finding):
            mended.setdefault(fix, []).append(to_protocol(session, finding))
    for fix in session.workspace.fixes_at(path, start):
        mended.setdefault(fix, [])
    actions: list[types.CodeAction | types.Command] = []
    for fix, diagnostics in mended.items():
        edit = _workspace_edit(session, fix)
        if edit is not None and session.client.action_literals:
            action = types.CodeAction(
                title=fix.title,
                kind=types.CodeActionKind.QuickFix,
                diagnostics=diagnostics or None,
                is_preferred=fix.is_safe and not actions,
                edit=edit,
            )
            actions.append(action)
        elif edit is not None and session.client.applies_edits:
            actions.append(types.Command(title=fix.title, command=APPLY_FIX, arguments=[edit]))
    return actions


def _workspace_edit(session: Session, fix: Fix) -> types.WorkspaceEdit | None:
    """None if this editor cannot make it."""
    edits: dict[Path, list[types.TextEdit]] = {}
    for location, text in fix.edits:
        edits.setdefault(location.path, []).append(types.TextEdit(session.range(location), text))
    new_files = [path for path in edits if path not in session.documents and not path.exists()]
    can_create = session.client.versioned_edits and session.client.creates_files
    if new_files and (not can_create or any(map(is_scratch, new_files))):
        return None
    if not session.client.versioned_edits:
        return types.WorkspaceEdit(changes={session.uri(path): items for path, items in edits.items()})
    changes: list[types.TextDocumentEdit | types.CreateFile] = [
        types.CreateFile(session.uri(path)) for path in new_files
    ]
    for path, items in edits.items():
        version = session.documents[path].version if path in session.documents else None
        target = types.OptionalVersionedTextDocumentIdentifier(uri=session.uri(path), version=version)
        changes.append(types.TextDocumentEdit(target, items))
    return types.WorkspaceEdit(document_changes=changes)
