"""Reads the `lombok.config` of a folder and of those above it, up to one that stops the search."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Final

from aliascope.workspace.storage.disk import absolute, is_file, read_text

if TYPE_CHECKING:
    from aliascope.frontend.syntax.lombok_config import LombokConfig

CONFIG_FILE: Final = "lombok.config"
_MOST_FILES: Final = 50


class LombokConfigs:
    def __init__(self) -> None:
        self._by_folder: dict[Path, LombokConfig] = {}
        self._imported: set[Path] = set()

    def of(self, folder: Path) -> LombokConfig:
        if folder not in self._by_folder:
            above = {} if folder.parent == folder else self.of(folder.parent)
            file = folder / CONFIG_FILE
            self._by_folder[folder] = self._apply(above, file) if is_file(file) else above
        return self._by_folder[folder]

    def forget(self, changed: Path) -> bool:
        """Whether this file may have changed a configuration. All of them are then read again."""
        if changed.name != CONFIG_FILE and changed not in self._imported:
            return False
        self._by_folder.clear()
        return True

    def _apply(self, above: LombokConfig, file: Path) -> LombokConfig:
        from aliascope.frontend.syntax.lombok_config import STOP, apply_directives

        text = self._with_imports(file, set())
        is_root = "".join(apply_directives({}, text).get(STOP, ())).lower() == "true"
        config = apply_directives({} if is_root else above, text)
        config.pop(STOP, None)
        return config

    def _with_imports(self, file: Path, seen: set[Path]) -> str:
        """The text of the files that it imports, and then its own."""
        text = ""
        if file not in seen and len(seen) < _MOST_FILES:
            seen.add(file)
            with suppress(OSError, ValueError):
                text = read_text(file)
        imported = [
            absolute(file.parent / name.strip()) for name in re.findall(r"(?m)^[ \t]*import (.+)", text)
        ]
        self._imported.update(imported)
        return "\n".join([*[self._with_imports(each, seen) for each in imported], text])
