"""Fixes as a unified diff. It is made of the files' bytes, so it applies whatever their encoding."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable, Iterator
from difflib import diff_bytes, unified_diff
from pathlib import Path
from typing import Final

from aliascope.workspace import Rewrite
from aliascope_server.cli.output import print_lines
from aliascope_server.cli.terminal import plain, shown_path

_LINE: Final = re.compile(rb"[^\n]*\n|[^\n]+")
"""To `patch` and git, only a line feed ends a line."""
_NEEDS_QUOTES: Final = re.compile(rb'[\x00-\x1f"\\\x7f]')


def print_patch(rewrites: Iterable[Rewrite]) -> int:
    """Returns the number of files. A terminal gets it as text that cannot command it."""
    by_name = {_name(each.path): each for each in rewrites}
    lines = [line for name, each in by_name.items() for line in _diff(name, each.old, each.new)]
    if sys.stdout.isatty():
        print_lines(plain(line.decode("utf-8", "replace").rstrip("\r\n")) for line in lines)
    else:
        sys.stdout.buffer.writelines(lines)
    return len(by_name)


def _name(path: Path) -> bytes:
    """Neither tool patches a file through a symbolic link."""
    return os.fsencode(shown_path(Path(os.path.realpath(path))).lstrip("/"))


def _diff(name: bytes, old: bytes, new: bytes) -> Iterator[bytes]:
    names = _header_name(b"a/" + name), _header_name(b"b/" + name)
    for line in diff_bytes(unified_diff, _LINE.findall(old), _LINE.findall(new), *names):
        yield line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n"


def _header_name(name: bytes) -> bytes:
    """As git writes it: quoted as in C if need be, and ended by a tab if it holds a space."""
    if _NEEDS_QUOTES.search(name):
        return b'"' + _NEEDS_QUOTES.sub(lambda match: b"\\%03o" % match[0][0], name) + b'"'
    return name + b"\t" * (b" " in name)
