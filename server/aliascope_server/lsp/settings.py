"""The editor's `aliascope` settings: a few switches for the server, and overrides for `aliascope.toml`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Final

from aliascope.workspace import Options

SECTION: Final = "aliascope"

_SWITCHES: Final = {"hover": True, "codeLens": True, "inlayHints": False, "wholeWorkspace": False}
_CLIENT_KEYS: Final = ("server", "trace")


@dataclass(frozen=True, slots=True)
class Settings:
    switches: Mapping[str, bool] = field(default_factory=_SWITCHES.copy)
    overrides: Mapping[str, object] = field(default_factory=dict)
    faults: tuple[str, ...] = ()


def editor_options(settings: Settings) -> Options:
    """An editor shows hints unasked, so by default only the notable ones."""
    return Options(overrides=settings.overrides, defaults={"hints": "notable"})


def read_settings(value: object) -> Settings | None:
    """From the section, or from an object that holds it. None if there are no settings in `value`."""
    if isinstance(value, dict) and SECTION in value:
        value = value[SECTION]
    if not isinstance(value, dict):
        return None
    switches, overrides, faults = dict(_SWITCHES), {}, []
    for key, item in value.items():
        if key in _CLIENT_KEYS or item in (None, "", [], {}):
            continue
        if key not in switches:
            overrides[key] = item
        elif isinstance(item, bool):
            switches[key] = item
        else:
            faults.append(f"the setting `{key}` must be true or false, not {item!r}")
    return Settings(switches, overrides, tuple(faults))
