"""Keeps Python's cycle collector from walking the engine's millions of lasting objects again and again."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final

_YOUNG_OBJECTS: Final = 50_000
_NEVER: Final = 1 << 30


@contextmanager
def young_collections_only() -> Iterator[None]:
    """Look at each new object once. That frees the cycles that lowering a method leaves behind."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_YOUNG_OBJECTS, _NEVER, _NEVER)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
