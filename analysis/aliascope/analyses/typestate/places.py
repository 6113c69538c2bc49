"""Names for objects: a variable, or an access path from one."""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.ir.fields import CAPTURE_PREFIX, Field
from aliascope.ir.instructions import NO_VALUE

STATIC: Final = -1
"""The root of a path that starts at a static field. It is also the base of a static load or store."""
RESULT: Final = -2
"""The root that stands for what a method returns."""
DEEPEST: Final = 3
HELD: Final = "<held>"
"""The step from a library object to one that it keeps."""


class Place(NamedTuple):
    root: int
    """An SSA value, `STATIC` or `RESULT`."""
    path: tuple[str, ...] = ()

    def then(self, path: tuple[str, ...]) -> Place:
        return Place(self.root, self.path + path) if path else self

    def holds(self, other: Place) -> bool:
        """Whether `other` is this place, or is reached through it."""
        return self.root == other.root and other.path[: len(self.path)] == self.path


class Link(NamedTuple):
    """The object at `source` comes to be at `target` too, or gives rise to the one there."""

    target: Place
    source: Place
    mask: int
    """The events on the target that concern the source, and `Protocol.same` where the two are one."""


def field_of(base: int, field: Field) -> Place:
    return Place(base, (f"{field.owner}.{field.name}" if base == STATIC else field.name,))


def is_captured(place: Place) -> bool:
    """Whether it lies in a lambda that is returned. Whoever gets the lambda cannot reach it."""
    return place.root == RESULT and bool(place.path) and place.path[0].startswith(CAPTURE_PREFIX)


def bind(place: Place, operands: tuple[int, ...], dest: int) -> Place | None:
    """A callee's place in its caller's values."""
    if place.root == STATIC:
        return place
    if place.root == RESULT:
        return None if dest == NO_VALUE else Place(dest, place.path)
    return Place(operands[place.root], place.path) if place.root < len(operands) else None
