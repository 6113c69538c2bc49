"""Notices that the editor has died, even if another process still holds the server's input open."""

from __future__ import annotations

import os
import sys
import threading
import time
from typing import Final

_POLL_SECONDS: Final = 1.0


def exit_with(process_id: int) -> None:
    """Does nothing if that process cannot be seen, as when the server runs in a container."""
    if 0 < process_id < 2**31 and _is_alive(process_id):
        threading.Thread(target=_watch, args=(process_id,), name="editor", daemon=True).start()


def _watch(process_id: int) -> None:
    while _is_alive(process_id):
        time.sleep(_POLL_SECONDS)
    os._exit(1)


def _is_alive(process_id: int) -> bool:
    try:
        if sys.platform == "win32":
            import _winapi

            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, process_id)
            state = _winapi.WaitForSingleObject(handle, 0)
            _winapi.CloseHandle(handle)
            return state == _winapi.WAIT_TIMEOUT
        os.kill(process_id, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True
