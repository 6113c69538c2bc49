"""Keeps the editor's diagnostics up to date.

After a change, the edited file is analysed at once, with no debounce: the next keystroke pre-empts it.
The other open files follow when typing pauses, and then, if the user asked for it, a *sweep* goes over
the closed files of the workspace folders. A result is sent only while no newer change waits.

Hints need the summary of everything that a file calls, which in a large project takes far longer than its
warnings. They get a short allowance. If that is not enough, the warnings go out alone and the hints follow.

A client that pulls diagnostics gets those of its open files that way. Closed files are always pushed.
"""

from __future__ import annotations

import hashlib
import re
from collections import deque
from functools import partial
from pathlib import Path
from typing import Final

from lsprotocol import types

from aliascope.workspace import SETTINGS_FILE, Cancelled, Diagnostic, Problem, Severity
from aliascope_server.lsp import problems
from aliascope_server.lsp.connection import Connection
from aliascope_server.lsp.documents import Document
from aliascope_server.lsp.rule_links import rule_link
from aliascope_server.lsp.scheduler import Priority, Scheduler
from aliascope_server.lsp.session import Session, saved_text

SOURCE: Final = "aliascope"

_PAUSE_SECONDS: Final = 0.15
_SWEEP_PAUSE_SECONDS: Final = 0.5
_LIBRARY_SECONDS: Final = 5.0
"""Between two looks for a missing dependency."""
_HINT_SECONDS: Final = 0.2
_HINT_SECONDS_WITH_NEWS: Final = 0.03
"""Changed warnings should not wait. Where none changed, waiting keeps the hints from flickering."""
_SEVERITIES: Final = {
    Severity.HINT: types.DiagnosticSeverity.Hint,
    Severity.INFORMATION: types.DiagnosticSeverity.Information,
    Severity.WARNING: types.DiagnosticSeverity.Warning,
    Severity.ERROR: types.DiagnosticSeverity.Error,
}


def as_plain_text(message: str) -> str:
    """Editors show a diagnostic as it is, so code is quoted as compilers quote it."""
    return re.sub(r"`([^`]*)`", r"'\1'", message)


def to_protocol(session: Session, diagnostic: Diagnostic) -> types.Diagnostic:
    link = rule_link(diagnostic.rule) if session.client.rule_links else None
    steps = diagnostic.related if session.client.related_information else ()
    related = [
        types.DiagnosticRelatedInformation(session.location(s.location), as_plain_text(s.message))
        for s in steps
    ]
    return types.Diagnostic(
        range=session.range(diagnostic.location),
        message=as_plain_text(diagnostic.message),
        severity=_SEVERITIES[diagnostic.severity],
        code=diagnostic.rule,
        code_description=types.CodeDescription(link) if link else None,
        source=SOURCE,
        related_information=related or None,
    )


class Publisher:
    """All of it runs on the analysis thread."""

    def __init__(self, connection: Connection, scheduler: Scheduler, session: Session) -> None:
        self._connection = connection
        self._scheduler = scheduler
        self._session = session
        self._status = session.status
        self._shown: dict[Path, tuple[str, list[Diagnostic]]] = {}
        """The URI and findings last pushed, for each file that has any."""
        self._analysed: dict[Path, Document] = {}
        self._warnings: dict[Path, list[str]] = {}
        """The last messages above hint level, for each open file."""
        self._skipped: dict[Path, list[Problem]] = {}
        """What the last analysis of each file left out."""
        self._faulty: set[Path] = set()
        """The files of the configuration that have diagnostics."""
        self._lacks_hints: set[Path] = set()
        """The files that the client last pulled without their hints."""
        self._sweep: deque[Path] | None = None
        self._sweep_size = 0
        self._swept: set[Path] = set()
        self._is_all_stale = False

    def edited(self, document: Document) -> None:
        path = document.path
        self._follow_up()
        if self._session.client.pulls_diagnostics:
            self._clear(path)
            return
        self._scheduler.submit(path, Priority.EDITED_FILE, partial(self._update, path, Priority.EDITED_HINTS))

    def closed(self, path: Path) -> None:
        self._scheduler.withdraw(path)
        self._scheduler.withdraw(("prepare", path))
        self._analysed.pop(path, None)
        self._warnings.pop(path, None)
        self._skipped.pop(path, None)
        self._lacks_hints.discard(path)
        self._clear(path)
        self.invalidated()

    def invalidated(self) -> None:
        """Something changed that the editor cannot tell from its own edits."""
        self._is_all_stale = True
        self._follow_up()

    def report_soon(self) -> None:
        self._scheduler.submit("problems", Priority.OPEN_FILE, self._report_problems, _PAUSE_SECONDS)

    def pull(self, path: Path | None, previous: str | None) -> types.DocumentDiagnosticReport:
        session = self._session
        if path in session.documents and session.client.refreshes_diagnostics:
            findings = self._prompt_findings(path)
            if path not in session.has_hints:
                self._lacks_hints.add(path)
                self._scheduler.submit(path, Priority.EDITED_HINTS, partial(self._complete, path))
        else:
            findings = [] if path is None else self._findings(path, Severity.HINT)
        items = [to_protocol(self._session, finding) for finding in findings]
        result_id = hashlib.sha256(ascii(items).encode()).hexdigest()[:16]
        if result_id == previous:
            return types.RelatedUnchangedDocumentDiagnosticReport(result_id=result_id)
        return types.RelatedFullDocumentDiagnosticReport(items=items, result_id=result_id)

    def _follow_up(self) -> None:
        for path, document in self._session.documents.items():
            if self._analysed.get(path) is document:
                update = partial(self._update, path, Priority.OTHER_HINTS)
                self._scheduler.submit(path, Priority.OPEN_FILE, update, _PAUSE_SECONDS)
        self._scheduler.submit("settle", Priority.OPEN_FILE, self._settle, _PAUSE_SECONDS)
        self._sweep = None
        self._scheduler.submit("sweep", Priority.WORKSPACE, self._continue_sweep, _SWEEP_PAUSE_SECONDS)

    def _findings(self, path: Path, least: Severity) -> list[Diagnostic]:
        """A file that fails has none, so that its old ones do not stay on the screen."""
        try:
            findings = self._session.workspace.diagnostics(path, least)
            skipped = self._session.workspace.skipped(path, least)
        except Cancelled:
            raise
        except Exception as error:
            self._status.failed(error)
            return []
        self._status.succeeded()
        if skipped != self._skipped.get(path, []):
            self.report_soon()
        self._skipped[path] = skipped
        return findings + problems.in_source(skipped)

    def _report_problems(self) -> None:
        session = self._session
        candidates = [*session.settings_files, *[folder / SETTINGS_FILE for folder in session.folders]]
        for path in candidates:
            if path.is_file():
                session.workspace.read_configuration(path.parent)
        files = {*session.documents, *self._swept}
        found = [Problem(None, fault) for fault in session.settings.faults]
        found += [problem for path in sorted(files) for problem in self._skipped.get(path, ())]
        found = list(dict.fromkeys([*found, *session.workspace.problems()]))
        self._status.report(found)
        faulty = problems.in_configuration(found, saved_text)
        for path in sorted(self._faulty - faulty.keys()):
            self._clear(path)
        self._faulty = set(faulty)
        for path, diagnostics in faulty.items():
            self._push(path, diagnostics)
        if any(problem.is_missing_dependency for problem in found):
            self._scheduler.submit(
                "libraries", Priority.OPEN_FILE, self._look_for_libraries, _LIBRARY_SECONDS
            )

    def _look_for_libraries(self) -> None:
        if self._session.workspace.find_new_libraries():
            self.invalidated()
        elif any(problem.is_missing_dependency for problem in self._status.problems):
            self._scheduler.submit(
                "libraries", Priority.OPEN_FILE, self._look_for_libraries, _LIBRARY_SECONDS
            )

    def _prompt_findings(self, path: Path) -> list[Diagnostic]:
        """With the hints if they come within their allowance, which `has_hints` then says."""
        warnings = self._findings(path, Severity.INFORMATION)
        before, now = self._warnings.get(path), [warning.message for warning in warnings]
        whole = None
        if before is None or path in self._session.has_hints:
            allowance = _HINT_SECONDS if before in (None, now) else _HINT_SECONDS_WITH_NEWS
            whole = self._scheduler.attempt(partial(self._findings, path, Severity.HINT), allowance)
        self._warnings[path] = now
        if whole is None:
            self._session.has_hints.discard(path)
            return warnings
        self._session.has_hints.add(path)
        return whole

    def _update(self, path: Path, hint_priority: Priority) -> None:
        document, is_first = self._session.documents[path], path not in self._analysed
        if is_first:
            self._status.busy(f"Analysing {path.name}")
        findings = self._prompt_findings(path)
        is_whole, is_edited = path in self._session.has_hints, self._analysed.get(path) is not document
        shown = [each for each in self._shown.get(path, ("", []))[1] if each.severity > Severity.HINT]
        if is_whole or is_edited or findings != shown:
            self._push(path, findings, is_due=is_edited)
        self._analysed[path] = document
        if is_first:
            prepare = partial(self._session.workspace.prepare_for_edits, path)
            self._scheduler.submit(("prepare", path), Priority.DECORATION, prepare)
        if not is_whole:
            self._scheduler.submit(path, hint_priority, partial(self._complete, path, is_first))
        elif is_first:
            self._status.idle()

    def _complete(self, path: Path, is_first: bool = False) -> None:
        if is_first:
            self._status.busy(f"Analysing what {path.name} calls")
        findings = self._findings(path, Severity.HINT)
        self._session.has_hints.add(path)
        self.report_soon()
        if not self._session.client.pulls_diagnostics:
            self._push(path, findings)
        elif path in self._lacks_hints:
            self._lacks_hints.discard(path)
            self._connection.send_request(types.WORKSPACE_DIAGNOSTIC_REFRESH)
        self._status.idle()

    def _push(self, path: Path, findings: list[Diagnostic], is_due: bool = False) -> None:
        if not is_due and findings == self._shown.get(path, ("", []))[1]:
            return
        uri, document = self._session.uri(path), self._session.documents.get(path)
        items = [to_protocol(self._session, finding) for finding in findings]
        parameters = types.PublishDiagnosticsParams(uri, items, document.version if document else None)
        with self._scheduler.while_current():
            self._connection.notify(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, parameters)
        if findings:
            self._shown[path] = (uri, findings)
        else:
            self._shown.pop(path, None)

    def _clear(self, path: Path) -> None:
        if path in self._shown:
            parameters = types.PublishDiagnosticsParams(self._shown.pop(path)[0], [])
            self._connection.notify(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, parameters)

    def _settle(self) -> None:
        """Reports problems, and has the editor pull again, which it does unasked only for the edited file."""
        client, documents = self._session.client, self._session.documents
        self._report_problems()
        if documents and (self._is_all_stale or len(documents) > 1):
            for is_able, method in (
                (
                    client.pulls_diagnostics and client.refreshes_diagnostics,
                    types.WORKSPACE_DIAGNOSTIC_REFRESH,
                ),
                (client.refreshes_lenses, types.WORKSPACE_CODE_LENS_REFRESH),
                (client.refreshes_hints, types.WORKSPACE_INLAY_HINT_REFRESH),
            ):
                if is_able:
                    self._connection.send_request(method)
        self._is_all_stale = False

    def _continue_sweep(self) -> None:
        if self._sweep is None:
            self._sweep = self._start_sweep()
        while self._sweep:
            if self._scheduler.should_stop():
                raise Cancelled
            path = self._sweep[0]
            if path not in self._swept:
                self._status.busy("Analysing the workspace", 100 - 100 * len(self._sweep) // self._sweep_size)
            # Editors show hints only inside an open file.
            self._push(path, self._findings(path, Severity.INFORMATION))
            self._swept.add(self._sweep.popleft())
        if self._sweep_size:
            self._report_problems()
        self._status.idle()

    def _start_sweep(self) -> deque[Path]:
        session = self._session
        files: list[Path] = []
        if session.settings.switches["wholeWorkspace"]:
            files = session.workspace.java_files([folder for folder in session.folders if folder.is_dir()])
        self._swept.intersection_update(files)
        for path in sorted(self._shown.keys() - session.documents.keys() - set(files) - self._faulty):
            self._clear(path)
        closed = deque(path for path in files if path not in session.documents)
        self._sweep_size = len(closed)
        return closed
