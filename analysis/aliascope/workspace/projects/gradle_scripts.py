"""What a Groovy or Kotlin build script says literally. Nothing is evaluated but plain string variables."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Final

from aliascope.workspace.projects.layout import Layout
from aliascope.workspace.projects.poms import Dependency
from aliascope.workspace.storage.disk import is_file, read_text

_STRING: Final = r"""'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*\""""
_COMMENT: Final = re.compile(rf"""(?s)(\"\"\".*?\"\"\"|'''.*?'''|{_STRING})|//[^\n]*|/\*.*?(?:\*/|\Z)""")
_BRACE: Final = re.compile(rf"{_STRING}|[{{}}]")
_STATEMENT: Final = re.compile(rf"{_STRING}|,\s*|[\n;()\[\]{{}}]")
_ASSIGNMENT: Final = re.compile(
    rf"""(?:\b(\w+)["'\]]*(?:\s*:\s*String)?\s*(?:[=:]|by\s+extra\()|\bset\(["'](\w+)["'],)\s*({_STRING})"""
)
_VARIABLE: Final = re.compile(r"\$\{([^{}]*)\}|\$(\w+(?:\.\w+)*)")


def read_script(folder: Path, stem: str, layout: Layout) -> tuple[Path, str]:
    """`stem.gradle` or `stem.gradle.kts`, without its comments. Empty if there is neither."""
    for path in (folder / f"{stem}.gradle", folder / f"{stem}.gradle.kts"):
        if is_file(path):
            return path, _COMMENT.sub(lambda match: match[1] or " ", read_optional(path, layout))
    return folder / f"{stem}.gradle", ""


def read_optional(path: Path, layout: Layout) -> str:
    layout.inputs.add(path)
    try:
        return read_text(path) if is_file(path) else ""
    except OSError as error:
        layout.unreadable(path, error)
        return ""


def strings(text: str) -> list[str]:
    return [literal[1:-1] for literal in re.findall(_STRING, text)]


def split_blocks(text: str, name: str) -> tuple[list[str], str]:
    """The insides of the blocks `name { ... }`, where `name` is a pattern, and the text around them."""
    opening = re.compile(rf"(?<!\w)(?:{name})\s*\{{")
    insides: list[str] = []
    rest: list[str] = []
    position = 0
    while match := opening.search(text, position):
        depth, end = 1, len(text)
        for brace in _BRACE.finditer(text, match.end()):
            depth += {"{": 1, "}": -1}.get(brace[0], 0)
            if depth == 0:
                end = brace.start()
                break
        insides.append(text[match.end() : end])
        rest.append(text[position : match.start()])
        position = end + 1
    return insides, "\n".join([*rest, text[position:]])


def statements(text: str) -> Iterator[str]:
    """Split at line ends and braces that are outside brackets and do not follow a comma."""
    depth = start = 0
    for token in _STATEMENT.finditer(text):
        if token[0] in "([":
            depth += 1
        elif token[0] in ")]":
            depth = max(depth - 1, 0)
        elif token[0] in "\n;{}" and depth == 0:
            yield text[start : token.start()].strip()
            start = token.end()
    yield text[start:].strip()


def variables(script: str) -> dict[str, str]:
    return {name or quoted: value[1:-1] for name, quoted, value in _ASSIGNMENT.findall(script)}


def properties(text: str) -> dict[str, str]:
    return {name: value.strip() for name, value in re.findall(r"(?m)^\s*([\w.]+)\s*[=:][ \t]*(.*)$", text)}


def expand(text: str, known: Mapping[str, str]) -> str:
    """`$name`, `${name}`, `${rootProject.ext.name}` and `${property("name")}` all mean `name`."""

    def value(match: re.Match[str]) -> str:
        words = re.findall(r"\w+", match[1] or match[2] or "")
        return known.get(words[-1], match[0]) if words else match[0]

    return _VARIABLE.sub(value, text)


def coordinates(text: str) -> Dependency | None:
    """`group:artifact[:version[:classifier]][@type]`. A version that is computed is left open."""
    text, _, kind = text.partition("@")
    parts = text.split(":")
    if not 2 <= len(parts) <= 4 or not all(re.fullmatch(r"[\w.-]+", part) for part in parts[:2]):
        return None
    version, classifier = [*parts[2:], "", ""][:2]
    version = "" if "$" in version else version.removesuffix("!!")
    return Dependency(parts[0], parts[1], version, classifier, kind or "jar")


def read_catalog(path: Path, layout: Layout) -> dict[str, list[Dependency]]:
    """A version catalog's libraries and bundles, by their accessors: `libs.junit.jupiter`."""
    try:
        catalog = tomllib.loads(read_optional(path, layout))
    except (ValueError, RecursionError) as error:
        layout.unreadable(path, error)
        return {}
    prefix = path.name.partition(".")[0]
    entries: dict[str, list[Dependency]] = {}
    for alias, entry in _table(catalog.get("libraries")).items():
        library = _library(entry, _table(catalog.get("versions")))
        entries[_accessor(prefix, alias)] = [] if library is None else [library]
    for alias, members in _table(catalog.get("bundles")).items():
        names = [_accessor(prefix, str(member)) for member in members] if isinstance(members, list) else []
        entries[_accessor(prefix, f"bundles.{alias}")] = [d for name in names for d in entries.get(name, [])]
    return entries


def _accessor(prefix: str, alias: str) -> str:
    return f"{prefix}.{re.sub('[-_]', '.', alias)}"


def _table(value: object) -> dict[str, object]:
    return value if isinstance(value, dict) else {}


def _library(entry: object, versions: Mapping[str, object]) -> Dependency | None:
    if isinstance(entry, str):
        return coordinates(entry)
    table = _table(entry)
    version = table.get("version", "")
    version = versions.get(str(_table(version).get("ref")), version)
    if not isinstance(version, str):
        rich = _table(version)
        version = rich.get("prefer") or rich.get("strictly") or rich.get("require") or ""
    module = table.get("module") or f"{table.get('group', '')}:{table.get('name', '')}"
    return coordinates(f"{module}:{version}")
