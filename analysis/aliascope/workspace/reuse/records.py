"""Results as plain tuples, strings and numbers, with no absolute path of the checkout in them.

Only the classes of the modules that a `Codec` is given can be read back, and reading calls nothing but their
constructors. So stored data, unlike a pickle, cannot name code to run.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import Path, PurePath
from types import ModuleType
from typing import Any, Final

_TUPLE: Final = 0
_LIST: Final = 1
_SET: Final = 2
_MAPPING: Final = 3
_PATH: Final = 4
_FIRST_CLASS: Final = 5
_IN_ROOT: Final = "\0"
"""Stands for the root at the start of a string."""


class Codec:
    def __init__(self, root: Path, modules: Iterable[ModuleType]) -> None:
        self._root = os.path.join(root, "")  # noqa: PTH118 - with one separator at its end
        found = [each for module in modules for each in vars(module).values() if _is_record(each)]
        self._classes: list[Any] = sorted(set(found), key=lambda each: (each.__module__, each.__name__))
        self._codes = {each: code for code, each in enumerate(self._classes, _FIRST_CLASS)}
        self._paths: dict[str, Path] = {}

    def pack_text(self, text: str) -> str:
        return _IN_ROOT + text[len(self._root) :] if text.startswith(self._root) else text

    def unpack_text(self, text: str) -> str:
        return self._root + text[1:] if text.startswith(_IN_ROOT) else text

    def pack(self, value: Any) -> Any:
        """Equal values give equal, hashable results. Raises `TypeError` for a class that is not known."""
        kind = type(value)
        if kind is str:
            return self.pack_text(value)
        if value is None or kind is int or kind is bool or kind is bytes:
            return value
        code = _TUPLE if kind is tuple else _LIST if kind is list else self._codes.get(kind)
        if code is None:
            return self._pack_other(value)
        if isinstance(value, Enum):
            return code, value.value
        parts = value if isinstance(value, tuple | list) else [getattr(value, f.name) for f in fields(value)]
        return (code, *[self.pack(part) for part in parts])

    def unpack(self, packed: Any) -> Any:
        if type(packed) is not tuple:
            return self.unpack_text(packed) if type(packed) is str else packed
        code = packed[0]
        if code == _PATH:
            if packed[1] not in self._paths:
                self._paths[packed[1]] = Path(self.unpack_text(packed[1]))
            return self._paths[packed[1]]
        parts = [self.unpack(part) for part in packed[1:]]
        if code >= _FIRST_CLASS:
            return self._classes[code - _FIRST_CLASS](*parts)
        return (tuple, list, frozenset, dict)[code](parts)

    def _pack_other(self, value: Any) -> Any:
        if isinstance(value, PurePath):
            return _PATH, self.pack_text(str(value))
        if isinstance(value, frozenset | set):
            return (_SET, *sorted([self.pack(each) for each in value], key=repr))
        if isinstance(value, dict):
            return (_MAPPING, *[self.pack(item) for item in value.items()])
        raise TypeError(f"a {type(value).__name__} cannot be stored")


def _is_record(each: object) -> bool:
    """Whether it is one of the engine's named tuples, data classes or enums."""
    if not isinstance(each, type) or not each.__module__.startswith("aliascope."):
        return False
    return issubclass(each, tuple | Enum) or is_dataclass(each)
