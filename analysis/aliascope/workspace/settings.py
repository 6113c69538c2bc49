"""`aliascope.toml`, and overrides of the same shape from an editor or the command line.

Each key is read on its own, so a faulty one costs a message and nothing else. An override replaces
the file's value; the tables `severities` and `budgets` are merged entry by entry, and an overriding
`classpath` goes in front of the file's. An override that is null or empty is not set.
"""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final

from aliascope.decoding import codec_name
from aliascope.ir.limits import Limits
from aliascope.rules.severity import Severity
from aliascope.workspace.results import Problem
from aliascope.workspace.storage.disk import absolute, is_file, read_text, reason

SETTINGS_FILE: Final = "aliascope.toml"
VERSION: Final = 1
DEFAULTS: Final = "<defaults>"
"""Among overrides, the key of a table that is read before the file rather than after it."""
NOTABLE: Final = "notable"
HINTS: Final = (NOTABLE, "all")

_PATH_KEYS: Final = ("source_roots", "classpath", "models", "protocols", "signatures")
_KEYS: Final = ("version", "exclude", "encoding", "hints", "k", "b", "severities", "budgets", *_PATH_KEYS)
BUDGETS: Final = tuple(
    name for name in Limits._fields if name not in ("k", "b", "models_cycles", "signatures_only")
)
_SEVERITIES: Final = {severity.name.lower(): severity for severity in Severity}


@dataclass(frozen=True, slots=True)
class Settings:
    path: Path
    """The settings file, or where it would be created."""
    severities: Mapping[str, Severity] = field(default_factory=dict)
    """Only the rules whose severity was set."""
    exclude: tuple[str, ...] = ()
    """Patterns as in `.gitignore`, relative to the settings file's folder."""
    source_roots: tuple[Path, ...] = ()
    classpath: tuple[Path, ...] = ()
    encoding: str | None = None
    models: tuple[Path, ...] = ()
    protocols: tuple[Path, ...] = ()
    signatures: tuple[Path, ...] = ()
    limits: Limits = field(default_factory=Limits)
    hints: str = "all"
    """One of `HINTS`."""


def load_settings(root: Path, overrides: Mapping[str, object]) -> tuple[Settings, list[Problem]]:
    """The nearest settings file at or above `root`, with `overrides` on top."""
    candidates = (folder / SETTINGS_FILE for folder in (root, *root.parents))
    found = next(filter(is_file, candidates), None)
    reader, overrides = _Reader(), dict(overrides)
    if isinstance(defaults := overrides.pop(DEFAULTS, None), Mapping):
        reader.read(defaults, root)
    if found is not None:
        reader.read_file(found)
    reader.read({key: value for key, value in overrides.items() if value not in (None, "", [], ())}, root)
    return reader.settings(found or root / SETTINGS_FILE), reader.problems


def unknown_rules(settings: Settings, rule_names: Collection[str]) -> list[Problem]:
    """Apart from `load_settings`, since knowing the rules means importing the engine."""
    source = settings.path if is_file(settings.path) else None
    return [
        Problem(source, f"the setting `severities.{name}` {_unknown(name, rule_names)}")
        for name in settings.severities
        if name not in rule_names
    ]


def python_encoding(name: str) -> str | None:
    """Python's name for a text encoding as Java, Maven or Python spell it. None if there is none."""
    name = name.strip().lower()
    return codec_name(name) or codec_name(re.sub(r"^(x-)?ms(?=\d)", "cp", name).removeprefix("x-"))


class _InvalidError(Exception):
    """What is wrong with one value."""


class _Reader:
    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self._source: Path | None = None
        self._severities: dict[str, Severity] = {}
        self._numbers: dict[str, int] = {}
        self._paths: dict[str, tuple[Path, ...]] = dict.fromkeys(_PATH_KEYS, ())
        self._exclude: tuple[str, ...] = ()
        self._encoding: str | None = None
        self._hints = "all"

    def settings(self, path: Path) -> Settings:
        return Settings(
            path=path,
            severities=self._severities,
            exclude=self._exclude,
            source_roots=self._paths["source_roots"],
            classpath=self._paths["classpath"],
            encoding=self._encoding,
            models=self._paths["models"],
            protocols=self._paths["protocols"],
            signatures=self._paths["signatures"],
            limits=Limits(**self._numbers, models_cycles=True, signatures_only=False),
            hints=self._hints,
        )

    def read_file(self, path: Path) -> None:
        self._source = path
        try:
            self.read(tomllib.loads(read_text(path)), path.parent)
        except (OSError, ValueError, RecursionError) as error:
            self.problems.append(Problem(path, f"cannot be read, so the defaults apply: {reason(error)}"))
        self._source = None

    def read(self, table: Mapping[str, object], base: Path) -> None:
        for key, value in table.items():
            try:
                self._read_key(key, value, base)
            except _InvalidError as error:
                self._complain(key, str(error))

    def _complain(self, key: str, message: str) -> None:
        self.problems.append(Problem(self._source, f"the setting `{key}` {message}"))

    def _read_key(self, key: str, value: object, base: Path) -> None:
        if key in _PATH_KEYS:
            paths = tuple(path for text in _strings(value) for path in self._expand(key, text, base))
            self._paths[key] = (*paths, *self._paths[key]) if key == "classpath" else paths
        elif key in ("severities", "budgets"):
            self._read_table(key, value)
        elif key in ("k", "b"):
            self._numbers[key] = _number(value, 0)
        elif key == "exclude":
            self._exclude = _strings(value)
        elif key == "encoding":
            self._encoding = _encoding(value)
        elif key == "hints":
            if value not in HINTS:
                raise _InvalidError(f"must be one of {', '.join(HINTS)}, not {value!r}")
            self._hints = str(value)
        elif key != "version":
            raise _InvalidError(_unknown(key, _KEYS))
        elif _number(value, 1) != VERSION:
            raise _InvalidError(f"is {value}, but this Aliascope reads version {VERSION}; update it")

    def _read_table(self, key: str, table: object) -> None:
        if not isinstance(table, Mapping):
            raise _InvalidError(f"must be a table: write `[{key}]` above its entries")
        for name, value in table.items():
            try:
                if key == "severities":
                    self._severities[name] = _severity(value)
                elif name in BUDGETS:
                    self._numbers[name] = _number(value, 1)
                else:
                    raise _InvalidError(_unknown(name, BUDGETS))
            except _InvalidError as error:
                self._complain(f"{key}.{name}", str(error))

    def _expand(self, key: str, text: str, base: Path) -> list[Path]:
        found = expand_entry(text, base, key == "classpath")
        if not found:
            message = f"the setting `{key}` names `{text}`, which was not found"
            self.problems.append(Problem(self._source, message))
        return found


def expand_entry(text: str, base: Path, is_classpath: bool) -> list[Path]:
    """The files that a path or pattern names. On a classpath, `lib/*` means the jars in `lib`."""
    try:
        path = absolute(base / Path(text.replace("\\", "/")).expanduser())
        found = [path] if os.access(path, os.F_OK) else _glob(path)
    except (OSError, ValueError, RuntimeError):
        return []
    if is_classpath and text.endswith("*"):
        return [path for path in found if path.suffix.lower() == ".jar"]
    return found


def _glob(pattern: Path) -> list[Path]:
    parts = pattern.parts
    first = next((index for index, part in enumerate(parts) if "*" in part or "?" in part), None)
    return [] if first is None else sorted(Path(*parts[:first]).glob("/".join(parts[first:])))


def _strings(value: object) -> tuple[str, ...]:
    if isinstance(value, str):
        return (value,)
    if isinstance(value, list | tuple) and all(isinstance(item, str) for item in value):
        return tuple(value)
    raise _InvalidError(f"must be a list of strings, not {value!r}")


def _number(value: object, least: int) -> int:
    if not isinstance(value, int) or isinstance(value, bool) or value < least:
        raise _InvalidError(f"must be a whole number of {least} or more, not {value!r}")
    return value


def _severity(value: object) -> Severity:
    severity = _SEVERITIES.get(value.strip().lower()) if isinstance(value, str) else None
    if severity is None:
        raise _InvalidError(f"must be one of {', '.join(_SEVERITIES)}, not {value!r}")
    return severity


def _encoding(value: object) -> str:
    encoding = python_encoding(value) if isinstance(value, str) else None
    if encoding is None:
        raise _InvalidError(f"must name an encoding, such as UTF-8 or windows-1252, not {value!r}")
    return encoding


def _unknown(name: str, known: Iterable[str]) -> str:
    return f"is not known{suggestion(name, known)}"


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a sentence about a misspelt name. Empty if nothing is close."""
    from difflib import get_close_matches

    close = get_close_matches(name.lower(), sorted(known), 1)
    return f"; did you mean `{close[0]}`?" if close else ""
