"""The edit of `aliascope.toml` that turns a rule off."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable

from aliascope.rules.fixes.editing import line_end_of
from aliascope.workspace.engines import Engines
from aliascope.workspace.results import Diagnostic, Edit, Fix, Location, Position
from aliascope.workspace.settings import VERSION
from aliascope.workspace.storage.disk import is_file, read_text


def turn_off(engines: Engines, diagnostic: Diagnostic) -> Fix | None:
    """Tries the places where the entry could go, and takes the first that TOML reads as meant."""
    path, rule = engines.projects.project_of(diagnostic.location.path).settings.path, diagnostic.rule
    try:
        text = read_text(path) if is_file(path) else ""
        wanted = tomllib.loads(text)
        wanted["severities"] = {**wanted.get("severities", {}), rule: "off"}
    except (OSError, ValueError, TypeError, RecursionError):
        return None
    if not text:
        wanted["version"] = VERSION
    for start, end, new in _toml_edits(text, rule):
        try:
            if tomllib.loads(text[:start] + new + text[end:]) != wanted:
                continue
        except ValueError:
            continue
        line_end = line_end_of(path.read_bytes().replace(b"\0", b"").decode("latin-1")) if text else "\n"
        place = Location(path, _position(text, start), _position(text, end))
        return Fix(f"Turn off {rule} in {path.name}", (Edit(place, new.replace("\n", line_end)),), False)
    return None


def _toml_edits(text: str, rule: str) -> Iterable[tuple[int, int, str]]:
    entry = f'{rule} = "off"'
    if not text:
        yield 0, 0, f"version = {VERSION}\n\n[severities]\n{entry}\n"
    for match in re.finditer(rf"""{re.escape(rule)}["']?[ \t]*=[ \t]*(["']\w*["'])""", text):
        yield match.start(1), match.end(1), '"off"'
    for match in re.finditer(r"(?m)^[ \t]*\[[ \t]*severities[ \t]*\].*", text):
        yield match.end(), match.end(), f"\n{entry}"
    for match in re.finditer(r"(?m)^[ \t]*severities[ \t]*=[ \t]*\{", text):
        yield match.end(), match.end(), f" {entry},"
    for match in re.finditer(r"(?m)^[ \t]*severities\.", text):
        yield match.start(), match.start(), f"severities.{entry}\n"
    yield len(text), len(text), ("\n" if text.endswith("\n") else "\n\n") + f"[severities]\n{entry}\n"


def _position(text: str, offset: int) -> Position:
    return Position(text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset))
