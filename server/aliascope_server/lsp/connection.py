"""JSON-RPC on top of pygls, which frames, types and sends the messages.

pygls's own `LanguageServer` is not used. Its copy of a document breaks at a form feed, it cannot cancel
a running handler, and it leaves a request with faulty parameters unanswered. Here a handler may return
a `Future`, which another thread completes and `$/cancelRequest` cancels.
"""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, BinaryIO, Final, TypeVar

from lsprotocol import types
from pygls import io_
from pygls.exceptions import (
    JsonRpcException,
    JsonRpcInternalError,
    JsonRpcInvalidParams,
    JsonRpcInvalidRequest,
    JsonRpcMethodNotFound,
    JsonRpcParseError,
    JsonRpcRequestCancelled,
)
from pygls.protocol import JsonRPCProtocol, default_converter
from pygls.server import JsonRPCServer

_log: Final = logging.getLogger(__name__)

T = TypeVar("T")
Handler = Callable[[Any], object]


class _Output:
    """Whole messages, from any thread. Once the editor has gone they are dropped."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._lock = threading.Lock()

    def write(self, data: bytes) -> None:
        with self._lock, suppress(OSError):
            self._stream.write(data)
            self._stream.flush()

    def close(self) -> None:
        self._stream.close()


class Connection(JsonRPCProtocol):
    def __init__(self, server: JsonRPCServer, converter: Any) -> None:
        super().__init__(server, converter)
        self.refusal: JsonRpcException | None = None
        """While set, requests get this error and notifications are dropped, but for `exit`."""
        self._handlers: dict[str, tuple[type | None, Handler]] = {}
        self._unanswered: dict[int | str, Future[object]] = {}
        self._stop = threading.Event()
        self.on(types.CANCEL_REQUEST, types.CancelParams, self._cancel)
        self.on(types.EXIT, None, lambda _: self._stop.set())

    @staticmethod
    def to(output: BinaryIO) -> Connection:
        connection = JsonRPCServer(Connection, default_converter).protocol
        assert isinstance(connection, Connection)
        connection.set_writer(_Output(output))
        return connection

    def on(self, method: str, parameters: type | None, handler: Handler) -> None:
        """Without a type for its parameters, the handler gets them as plain JSON."""
        self._handlers[method] = (parameters, handler)

    def structure(self, parameters: object, shape: type[T]) -> T:
        try:
            return self._converter.structure(parameters, shape)
        except Exception as error:
            raise JsonRpcInvalidParams(f"The parameters are not a {shape.__name__}.") from error

    def listen(self, source: BinaryIO) -> None:
        """Returns at `exit` or the end of the input."""
        io_.run(self._stop, source, self, _log, self._unreadable)

    def _serialize_message(self, data: Any) -> Any:
        """pygls would give a request that has no parameters `"params": null`, which JSON-RPC forbids."""
        fields = super()._serialize_message(data)
        if isinstance(fields, dict) and fields.get("params", ()) is None:
            del fields["params"]
        return fields

    def structure_message(self, data: dict[str, Any]) -> dict[str, Any]:
        return data

    def handle_message(self, message: Any) -> None:
        fields = message if isinstance(message, dict) else {}
        method, identifier = fields.get("method"), fields.get("id")
        if not isinstance(identifier, int | str):
            identifier = None
        if method is None and ("result" in fields or "error" in fields):
            if identifier is not None:
                refusal = types.ResponseError(types.LSPErrorCodes.RequestFailed, str(fields.get("error")))
                self._handle_response(
                    identifier, fields.get("result"), refusal if fields.get("error") is not None else None
                )
        elif not isinstance(method, str):
            self._reply(identifier, error=JsonRpcInvalidRequest("A request is an object with a method."))
        elif identifier is not None:
            self._request(identifier, method, fields.get("params"))
        elif method in self._handlers and (self.refusal is None or method == types.EXIT):
            try:
                self._call(method, fields.get("params"))
            except JsonRpcException as error:
                _log.warning("%s was ignored: %s", method, error.message)

    def _request(self, identifier: int | str, method: str, parameters: object) -> None:
        if self.refusal is not None and method != types.INITIALIZE:
            self._reply(identifier, error=self.refusal)
            return
        try:
            result = self._call(method, parameters)
        except JsonRpcException as error:
            self._reply(identifier, error=error)
            return
        if isinstance(result, Future):
            self._unanswered[identifier] = result
            result.add_done_callback(lambda future: self._finish(identifier, future))
        else:
            self._reply(identifier, result)

    def _call(self, method: str, parameters: object) -> object:
        if method not in self._handlers:
            raise JsonRpcMethodNotFound.of(method)
        shape, handler = self._handlers[method]
        if shape is not None:
            parameters = self.structure(parameters, shape)
        try:
            return handler(parameters)
        except JsonRpcException:
            raise
        except Exception as error:
            _log.exception("Internal error in %s", method)
            raise JsonRpcInternalError(repr(error)) from error

    def _cancel(self, parameters: types.CancelParams) -> None:
        future = self._unanswered.get(parameters.id)
        if future is not None:
            future.cancel()

    def _finish(self, identifier: int | str, future: Future[object]) -> None:
        self._unanswered.pop(identifier, None)
        error = JsonRpcRequestCancelled() if future.cancelled() else future.exception()
        if error is None:
            self._reply(identifier, future.result())
        elif isinstance(error, JsonRpcException):
            self._reply(identifier, error=error)
        else:
            self._reply(identifier, error=JsonRpcInternalError(repr(error)))

    def _unreadable(self, error: Exception, _kind: object) -> None:
        self._reply(None, error=JsonRpcParseError(f"The message is not JSON: {error}"))

    def _reply(
        self, identifier: int | str | None, result: object = None, error: JsonRpcException | None = None
    ) -> None:
        outcome = {"result": result} if error is None else {"error": error.to_response_error()}
        self._send_data({"jsonrpc": self.VERSION, "id": identifier, **outcome})
