"""Answers that are kept until a name that they depend on changes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, TypeVar

from aliascope.frontend.symbols.changes import Names

K = TypeVar("K")
V = TypeVar("V")


class Memo(Generic[K, V]):
    def __init__(self, compute: Callable[[K, set[str]], V]) -> None:
        """`compute` adds the names that it reads to its second argument."""
        self._compute = compute
        self._entries: dict[K, tuple[V, tuple[str, ...]]] = {}

    def get(self, key: K, names: Names) -> V:
        entry = self._entries.get(key)
        if entry is None:
            read: set[str] = set()
            entry = self._entries[key] = (self._compute(key, read), tuple(read))
        if names is not None:
            names.update(entry[1])
        return entry[0]

    def forget(self, changed: set[str]) -> None:
        for key in [key for key, entry in self._entries.items() if not changed.isdisjoint(entry[1])]:
            del self._entries[key]
