"""Version catalogs, such as `gradle/libs.versions.toml`."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path

from aliascope.workspace.projects.gradle.values import ABSENT, Call, Model, Unknown, text
from aliascope.workspace.projects.layout import Layout


class Accessor(Model):
    """A name such as `libs.junit.jupiter`, which may be an entry and the start of longer names at once."""

    def __init__(self, entries: Mapping[str, object], name: str = "") -> None:
        self._entries = entries
        self._name = name

    def value(self) -> object:
        """Coordinates, a bundle's list of them, a version, or a plugin as `id:version`."""
        return self._entries.get(self._name, Unknown())

    def get(self, name: str) -> object:
        longer = f"{self._name}.{_dotted(name)}".lstrip(".")
        is_start = any(entry.startswith(f"{longer}.") for entry in self._entries)
        return Accessor(self._entries, longer) if is_start else self._entries.get(longer, ABSENT)

    def call(self, call: Call) -> object:
        sections = {"findLibrary": "", "findBundle": "bundles.", "findVersion": "versions."}
        if call.name in sections:
            return self._entries.get(sections[call.name] + _dotted(text(call.first)), Unknown())
        return self.value() if call.name in ("get", "asProvider") else ABSENT


def read_catalog(path: Path, layout: Layout) -> Accessor:
    try:
        catalog = tomllib.loads(layout.read(path))
    except (ValueError, RecursionError) as error:
        layout.unreadable(path, error)
        catalog = {}
    versions = _table(catalog.get("versions"))
    entries: dict[str, object] = {
        f"versions.{_dotted(name)}": _version(versions[name], {}) for name in versions
    }
    for section, prefix in (("libraries", ""), ("plugins", "plugins.")):
        for alias, entry in _table(catalog.get(section)).items():
            entries[prefix + _dotted(alias)] = _coordinates(entry, versions)
    for alias, members in _table(catalog.get("bundles")).items():
        names = members if isinstance(members, list) else []
        entries[f"bundles.{_dotted(alias)}"] = [entries.get(_dotted(str(name)), Unknown()) for name in names]
    return Accessor(entries)


def _dotted(alias: str) -> str:
    return re.sub("[-_]", ".", alias)


def _table(value: object) -> dict[str, object]:
    return value if isinstance(value, dict) else {}


def _version(version: object, versions: Mapping[str, object]) -> str:
    version = versions.get(str(_table(version).get("ref")), version)
    if isinstance(version, str):
        return version
    rich = _table(version)
    strictness = "!!" if "strictly" in rich else ""
    return f"{rich.get('prefer') or rich.get('strictly') or rich.get('require') or ''}{strictness}"


def _coordinates(entry: object, versions: Mapping[str, object]) -> str:
    if isinstance(entry, str):
        return entry
    table = _table(entry)
    name = table.get("id") or table.get("module") or f"{table.get('group', '')}:{table.get('name', '')}"
    return f"{name}:{_version(table.get('version', ''), versions)}"
