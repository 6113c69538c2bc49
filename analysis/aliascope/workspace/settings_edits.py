"""The edit of `aliascope.toml` that turns a rule off."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Final

from aliascope.decoding import Decoded, decode
from aliascope.workspace.engines import Engines
from aliascope.workspace.errors import AliascopeError
from aliascope.workspace.results import Diagnostic, Edit, Fix, Location, Position
from aliascope.workspace.settings import VERSION
from aliascope.workspace.storage.disk import is_file, read_bytes, reason, write_atomically

_LINE_END: Final = re.compile(r"\r\n|\r|\n")


def turn_off(engines: Engines, diagnostic: Diagnostic) -> Fix | None:
    return turning_off(engines, diagnostic.location.path, diagnostic.rule)


def turning_off(engines: Engines, source: Path, rule: str) -> Fix | None:
    """For a source file's project. It is made against the editor's text if the settings are open there."""
    path = engines.projects.project_of(source).settings.path
    try:
        text = engines.settings_buffers[path] if path in engines.settings_buffers else _read(path).text
        start, end, new = _replacement(text, rule)
    except (OSError, ValueError):
        return None
    title = f"Turn off {rule} in {path.name}"
    overridden = engines.projects.overrides.get("severities")
    if isinstance(overridden, Mapping) and rule in overridden:
        title += " (your editor setting aliascope.severities overrides this, and keeps it on for you)"
    return Fix(title, (Edit(Location(path, _position(text, start), _position(text, end)), new),), False)


def turn_off_on_disk(engines: Engines, source: Path, rule: str) -> Path:
    """Returns the settings file."""
    path = engines.projects.project_of(source).settings.path
    try:
        decoded = _read(path)
        start, end, new = _replacement(decoded.text, rule)
        write_atomically(path, decoded.encode(decoded.text[:start] + new + decoded.text[end:]))
    except (OSError, ValueError) as error:
        raise AliascopeError(f"{path} was not changed: {reason(error)}") from None
    return path


def _read(path: Path) -> Decoded:
    return decode(read_bytes(path) if is_file(path) else b"")


def _replacement(text: str, rule: str) -> tuple[int, int, str]:
    """Tries the places where the entry could go, and takes the first that TOML reads as meant."""
    wanted = _parsed(text)
    if wanted is not None and isinstance(severities := wanted.get("severities", {}), dict):
        wanted |= {"severities": {**severities, rule: "off"}} | ({} if text else {"version": VERSION})
        line_end = match[0] if (match := _LINE_END.search(text)) else "\n"
        for start, end, new in _candidates(text, rule):
            if _parsed(text[:start] + new + text[end:]) == wanted:
                return start, end, new.replace("\n", line_end)
    raise ValueError("it is not valid TOML with a table of severities")


def _parsed(text: str) -> dict[str, object] | None:
    try:
        return tomllib.loads(_LINE_END.sub("\n", text).removeprefix("\ufeff"))
    except (ValueError, RecursionError):
        return None


def _candidates(text: str, rule: str) -> Iterable[tuple[int, int, str]]:
    entry = f'{rule} = "off"'
    if not text:
        yield 0, 0, f"version = {VERSION}\n\n[severities]\n{entry}\n"
    for match in re.finditer(rf"""{re.escape(rule)}["']?[ \t]*=[ \t]*(["']\w*["'])""", text):
        yield match.start(1), match.end(1), '"off"'
    for match in re.finditer(r"""\[[ \t]*["']?severities["']?[ \t]*\][^\r\n]*""", text):
        yield match.end(), match.end(), f"\n{entry}"
    for match in re.finditer(r"severities[ \t]*=[ \t]*\{([ \t]*\})?", text):
        at = match.start(1) if match[1] else match.end()
        yield at, at, f" {entry}{' ' if match[1] else ','}"
    for match in re.finditer(r"severities\.", text):
        yield match.start(), match.start(), f"severities.{entry}\n"
    yield len(text), len(text), ("\n" if text.endswith(("\r", "\n")) else "\n\n") + f"[severities]\n{entry}\n"


def _position(text: str, offset: int) -> Position:
    lines = _LINE_END.split(text[:offset])
    return Position(len(lines), len(lines[-1]) + 1)
