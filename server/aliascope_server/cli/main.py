"""The `aliascope` command. Nothing of the engine is imported until the arguments have been read."""

from __future__ import annotations

import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import Final

from aliascope_server.cli.arguments import build_parser

FAILED: Final = 2
INTERRUPTED: Final = 130


def main(words: Sequence[str] | None = None) -> int:
    """The exit status: 0, 1 where `check` reports a warning or error, 2 where the job could not be done."""
    arguments = build_parser().parse_args(words)
    if arguments.command == "serve":
        from aliascope.workspace import young_collections_only
        from aliascope_server.lsp.server import serve

        with young_collections_only():
            serve()
        return 0
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        return _run(arguments)
    except KeyboardInterrupt:
        return INTERRUPTED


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
    sys.stdout = open(os.devnull, "w")  # noqa: PTH123, SIM115
