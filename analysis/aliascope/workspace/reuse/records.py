"""Results as plain tuples, strings and numbers, with no absolute path of the checkout in them.

Only the engine's named tuples, data classes and enums can be read back, and reading calls nothing but their
constructors. So stored data, unlike a pickle, cannot bring code to run.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from enum import Enum
from importlib import import_module
from pathlib import Path, PurePath
from typing import Any, Final

from aliascope.ir.body import Body

_TUPLE: Final = 0
_LIST: Final = 1
_SET: Final = 2
_MAPPING: Final = 3
_PATH: Final = 4
_NAMED: Final = 5
_IN_ROOT: Final = "\0"
"""Stands for the root at the start of a string."""


class Codec:
    """A packed record is its class's name and its parts. Other values start with one of the numbers above."""

    def __init__(self, root: Path, named: Callable[[], list[object]]) -> None:
        """`named` gives the objects that each process makes anew, such as the protocols, in one order."""
        self._root = os.path.join(root, "")  # noqa: PTH118 - with one separator at its end
        self._named = named
        self._layouts: dict[type, tuple[str, tuple[str, ...] | None]] = {}
        self._classes: dict[str, Any] = {}
        self._paths: dict[str, Path] = {}

    def pack_text(self, text: str) -> str:
        return _IN_ROOT + text[len(self._root) :] if text.startswith(self._root) else text

    def unpack_text(self, text: str) -> str:
        return self._root + text[1:] if text.startswith(_IN_ROOT) else text

    def pack(self, value: Any) -> Any:
        """Equal values give equal, hashable results. Raises `TypeError` for one that cannot be stored."""
        kind = type(value)
        if kind is str:
            return self.pack_text(value)
        if value is None or kind is int or kind is bool or kind is bytes or kind is float:
            return value
        if kind is tuple or kind is list:
            return (_TUPLE if kind is tuple else _LIST, *[self.pack(part) for part in value])
        layout = self._layouts.get(kind)
        if layout is None:
            layout = self._layouts[kind] = self._layout(kind)
        name, parts = layout
        if not name:
            return self._pack_other(value)
        if parts is None:
            return (name, *[self.pack(part) for part in value])
        return (name, *[self.pack(getattr(value, part)) for part in parts])

    def unpack(self, packed: Any) -> Any:
        if type(packed) is not tuple:
            return self.unpack_text(packed) if type(packed) is str else packed
        code = packed[0]
        if code == _PATH:
            if packed[1] not in self._paths:
                self._paths[packed[1]] = Path(self.unpack_text(packed[1]))
            return self._paths[packed[1]]
        if code == _NAMED:
            return self._named()[packed[1]]
        parts = [self.unpack(part) for part in packed[1:]]
        if isinstance(code, int):
            return (tuple, list, frozenset, dict)[code](parts)
        if code not in self._classes:
            self._classes[code] = found_by(code)
        if not _is_record(self._classes[code]):
            raise TypeError(f"{code} is no record")
        return self._classes[code](*parts)

    def _layout(self, kind: Any) -> tuple[str, tuple[str, ...] | None]:
        """A record's name, and the attributes that make it unless it is a tuple. Others have no name."""
        if not _is_record(kind) or any(type(each) is kind for each in self._named_if_needed(kind)):
            return "", None
        if issubclass(kind, tuple):
            return name_of(kind), None
        return name_of(kind), ("value",) if issubclass(kind, Enum) else tuple([f.name for f in fields(kind)])

    def _named_if_needed(self, kind: type) -> list[object]:
        """Finding them may read files, and only an analysis's classes can be among them."""
        return self._named() if kind.__module__.startswith("aliascope.analyses.") else []

    def _pack_other(self, value: Any) -> Any:
        if isinstance(value, PurePath):
            return _PATH, self.pack_text(str(value))
        if isinstance(value, frozenset | set):
            return (_SET, *sorted([self.pack(each) for each in value], key=repr))
        if isinstance(value, dict):
            return (_MAPPING, *[self.pack(item) for item in value.items()])
        for number, each in enumerate(self._named_if_needed(type(value))):
            if each is value:
                return _NAMED, number
        raise TypeError(f"a {type(value).__name__} cannot be stored")


def name_of(thing: Any) -> str:
    """Of a module's own class or function. Raises `TypeError` for any other."""
    module, name = getattr(thing, "__module__", None), getattr(thing, "__name__", "")
    if module is None or getattr(sys.modules.get(module), name, None) is not thing:
        raise TypeError(f"{thing} cannot be found by its name")
    return sys.intern(f"{module}:{name}")


def found_by(name: str, packages: tuple[str, ...] = ("aliascope.",)) -> Any:
    """The inverse of `name_of`, for what is defined in these packages."""
    module, _, own = name.partition(":")
    found = getattr(import_module(module), own) if module.startswith(packages) else None
    if getattr(found, "__module__", None) != module:
        raise TypeError(f"{name} is not part of the engine")
    return found


def _is_record(kind: Any) -> bool:
    """Whether its constructor makes an equal one from its parts. A body would, but is too large."""
    if not isinstance(kind, type) or not kind.__module__.startswith("aliascope.") or kind is Body:
        return False
    if issubclass(kind, tuple | Enum):
        return True
    options = getattr(kind, "__dataclass_params__", None)
    return is_dataclass(kind) and options is not None and options.eq and all(f.init for f in fields(kind))
