"""Tells the user what the server is doing, and what it could not read or find.

An editor with a status item gets `aliascope/status`. Any other gets standard progress and messages.
"""

from __future__ import annotations

import logging
from concurrent.futures import Future
from typing import Final

from lsprotocol import types

from aliascope.workspace import AliascopeError, Problem
from aliascope_server.lsp.client import Client
from aliascope_server.lsp.connection import Connection

STATUS: Final = "aliascope/status"

_MOST_PROBLEMS: Final = 20
_log: Final = logging.getLogger(__name__)


class Status:
    def __init__(self, connection: Connection, client: Client) -> None:
        self._connection = connection
        self._client = client
        self._activity: tuple[str, int | None] | None = None
        self._failure: str | None = None
        self.problems: list[Problem] = []
        self._sent: object = None
        self._token = 0
        self._token_reply: Future[object] | None = None
        self._has_begun = False

    def prepare(self) -> None:
        """Asks for a progress token ahead of need, as one may be used only after the editor's answer."""
        if self._client.shows_progress and not self._client.shows_status:
            self._token += 1
            self._token_reply = self._connection.send_request(
                types.WINDOW_WORK_DONE_PROGRESS_CREATE, {"token": f"aliascope-{self._token}"}
            )

    def busy(self, message: str, percentage: int | None = None) -> None:
        self._activity = (message, percentage)
        self._send()

    def idle(self) -> None:
        self._activity = None
        self._send()

    def succeeded(self) -> None:
        self._failure = None
        self._send()

    def report(self, problems: list[Problem]) -> None:
        """One that has a place is a diagnostic too, so it opens no message."""
        known = set(map(_describe, self.problems))
        new = [problem for problem in problems if _describe(problem) not in known]
        for problem in new:
            _log.warning("%s", _describe(problem))
        unmarked = [problem for problem in new if problem.location is None]
        if unmarked:
            more = f" (and {len(new) - 1} more in the log)" if len(new) > 1 else ""
            self._show(types.MessageType.Warning, _describe(unmarked[0]) + more)
        self.problems = problems
        self._send()

    def failed(self, error: Exception) -> None:
        expected = isinstance(error, AliascopeError)
        reason = str(error) if expected else f"internal error: {error!r}"
        if reason != self._failure:
            _log.error("%s", reason, exc_info=None if expected else error)
            self._show(types.MessageType.Error, reason)
        self._failure = reason
        self.idle()

    def _show(self, kind: types.MessageType, message: str) -> None:
        if not self._client.shows_status:
            parameters = types.ShowMessageParams(kind, f"Aliascope: {message}")
            self._connection.notify(types.WINDOW_SHOW_MESSAGE, parameters)

    def _send(self) -> None:
        if self._client.shows_status:
            self._send_status()
        elif (reply := self._token_reply) is not None and reply.done() and reply.exception() is None:
            self._send_progress()

    def _send_status(self) -> None:
        message, percentage = self._activity or (self._failure, None)
        status = {
            "state": "busy" if self._activity else "failed" if self._failure else "ready",
            "message": message,
            "percentage": percentage,
            "problems": [_describe(problem) for problem in self.problems[:_MOST_PROBLEMS]],
            "missingDependencies": any(problem.is_missing_dependency for problem in self.problems),
        }
        if status != self._sent:
            self._sent = status
            self._connection.notify(STATUS, status)

    def _send_progress(self) -> None:
        if self._activity == self._sent:
            return
        self._sent = self._activity
        value: object = types.WorkDoneProgressEnd()
        if self._activity is not None:
            message, percentage = self._activity
            if self._has_begun:
                value = types.WorkDoneProgressReport(message=message, percentage=percentage)
            else:
                value = types.WorkDoneProgressBegin("Aliascope", message=message, percentage=percentage)
        self._connection.notify(types.PROGRESS, {"token": f"aliascope-{self._token}", "value": value})
        self._has_begun = self._activity is not None
        if not self._has_begun:
            self.prepare()


def _describe(problem: Problem) -> str:
    return problem.message if problem.path is None else f"{problem.path}: {problem.message}"
