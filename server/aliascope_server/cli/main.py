"""The `aliascope` command. Nothing of the engine is imported until the arguments have been read."""

from __future__ import annotations

import gc
import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import Final, TextIO

from aliascope_server.cli.arguments import build_parser

FAILED: Final = 2
INTERRUPTED: Final = 130
_YOUNG_COLLECTIONS_ONLY: Final = (50_000, 1 << 30, 1 << 30)


def main(words: Sequence[str] | None = None) -> int:
    """The exit status: 0, 1 where `check` reports a warning or error, 2 where the job could not be done."""
    if words is None:  # this is the whole process
        gc.set_threshold(*_YOUNG_COLLECTIONS_ONLY)
    try:
        return _start(words)
    except KeyboardInterrupt:
        return INTERRUPTED
    finally:
        if words is None:
            gc.freeze()  # or Python would walk and free the whole engine on its way out


def _start(words: Sequence[str] | None) -> int:
    closed = [name for name in ("stdout", "stderr") if getattr(sys, name) is None]
    if "stderr" in closed:
        sys.stderr = _nowhere()
    arguments = build_parser().parse_args(words)
    if "stdout" in closed:
        sys.stderr.write("aliascope: error: standard output is closed; send it to /dev/null instead\n")
        return FAILED
    if arguments.command == "serve":
        from aliascope.workspace import young_collections_only
        from aliascope_server.lsp.server import serve

        with young_collections_only():
            serve()
        return 0
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    return _run(arguments)


def _run(arguments: Namespace) -> int:
    from aliascope.workspace import AliascopeError, young_collections_only
    from aliascope_server.cli.commands import COMMANDS
    from aliascope_server.cli.terminal import say

    try:
        with young_collections_only():
            status = COMMANDS[arguments.command](arguments)
        sys.stdout.flush()
        return status
    except AliascopeError as error:
        say(f"error: {error}")
    except BrokenPipeError:
        _discard_output()
    except OSError as error:
        say(f"error: {error}")
        _discard_output()
    except Exception:  # Python's own status would be 1, which here means that there are findings.
        import traceback

        say("internal error; please report it with the lines below")
        for line in traceback.format_exc().splitlines():
            say(line, prefix="")
    return FAILED


def _discard_output() -> None:
    """Keeps Python from failing once more, when it flushes stdout on the way out."""
    sys.stdout = _nowhere()


def _nowhere() -> TextIO:
    return open(os.devnull, "w")  # noqa: PTH123
