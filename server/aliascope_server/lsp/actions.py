"""Quick fixes.

They are found from the server's own diagnostics, never from those that the client sends back: some
clients send those with columns in another encoding.
"""

from __future__ import annotations

from pathlib import Path
from typing import Final

from lsprotocol import types

from aliascope.workspace import SETTINGS_FILE, AliascopeError, Diagnostic, Fix, Position, Severity
from aliascope_server.lsp.diagnostics import as_plain_text, to_protocol
from aliascope_server.lsp.documents import is_scratch
from aliascope_server.lsp.session import Session

APPLY_FIX: Final = "aliascope.applyFix"
TURN_OFF: Final = "aliascope.turnOff"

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
    mended: dict[Fix, list[Diagnostic]] = {}
    for finding in findings[:_MOST_FINDINGS]:
        for fix in session.workspace.fixes(finding):
            mended.setdefault(fix, []).append(finding)
    for fix in session.workspace.fixes_at(path, start):
        mended.setdefault(fix, [])
    actions: list[types.CodeAction | types.Command] = []
    for fix, found in mended.items():
        title, edit, command = as_plain_text(fix.label), None, None
        if _is_made_by_command(session, fix):
            command = types.Command(
                title, TURN_OFF, arguments=[{"uri": session.uri(path), "rule": found[0].rule}]
            )
        elif (edit := _workspace_edit(session, fix)) is None:
            continue
        if session.client.action_literals:
            action = types.CodeAction(
                title=title,
                kind=types.CodeActionKind.QuickFix,
                diagnostics=[to_protocol(session, each) for each in found] or None,
                is_preferred=fix.is_safe and not actions,
                edit=edit,
                command=command,
            )
            actions.append(action)
        elif command is not None:
            actions.append(command)
        elif session.client.applies_edits:
            actions.append(types.Command(title=title, command=APPLY_FIX, arguments=[edit]))
    return actions


def _is_made_by_command(session: Session, fix: Fix) -> bool:
    """Whether it edits settings whose text in the editor we cannot be sure of when the fix is chosen.

    Most editors tell a Java server nothing of other buffers. VS Code does, but keeps a list of actions
    while another file is edited, and does not compare the versions.
    """
    path = fix.edits[0].location.path
    if path.name != SETTINGS_FILE or is_scratch(path):
        return False
    return session.client.shows_status or (path not in session.settings_files and path.exists())


def turn_off(session: Session, path: Path, rule: str) -> types.WorkspaceEdit | None:
    """The edit for the editor to make, if it has the settings open. Otherwise they are changed on disk."""
    fix = session.workspace.turning_off(path, rule)
    if fix is None:
        raise AliascopeError(f"{SETTINGS_FILE} was not changed, since it has an error")
    if fix.edits[0].location.path in session.settings_files and session.client.applies_edits:
        return _workspace_edit(session, fix)
    session.changed_on_disk([session.workspace.turn_off(path, rule)])
    return None


def _workspace_edit(session: Session, fix: Fix) -> types.WorkspaceEdit | None:
    """None if this editor cannot make it."""
    edits: dict[Path, list[types.TextEdit]] = {}
    for location, text in fix.edits:
        edits.setdefault(location.path, []).append(types.TextEdit(session.range(location), text))
    new_files = [path for path in edits if not session.opened(path) and not path.exists()]
    can_create = session.client.versioned_edits and session.client.creates_files
    if new_files and (not can_create or any(map(is_scratch, new_files))):
        return None
    if not session.client.versioned_edits:
        return types.WorkspaceEdit(changes={session.uri(path): items for path, items in edits.items()})
    changes: list[types.TextDocumentEdit | types.CreateFile] = [
        types.CreateFile(session.uri(path)) for path in new_files
    ]
    for path, items in edits.items():
        version = document.version if (document := session.opened(path)) else None
        target = types.OptionalVersionedTextDocumentIdentifier(uri=session.uri(path), version=version)
        changes.append(types.TextDocumentEdit(target, items))
    return types.WorkspaceEdit(document_changes=changes)
