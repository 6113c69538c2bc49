"""Where a body's instructions stand in its file, and what its values are called there.

Offsets count the bytes that the parser saw, from the start of the member that holds the body. So a
source map stays true while edits elsewhere move that member.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final, NamedTuple

# Flags of an `Origin`.
WRITTEN: Final = 1
"""A call, `new` or array initializer that the programmer wrote, rather than one that the language implies."""
IN_ASSERT: Final = 2
DISCARDED: Final = 4
"""A call that is a whole expression statement, or the whole body of a lambda with no result."""
FOR_EACH: Final = 8
"""The `iterator`, `hasNext` or `next` of an enhanced `for`. It is located at the iterated expression."""
CLEAN_UP: Final = 16
"""The `close` of a try-with-resources. It is located at the resource."""


class Origin(NamedTuple):
    start: int
    end: int
    """The whole expression or statement."""
    focus_start: int
    focus_end: int
    """Its telling part: a call's or a field's name, `new` with its type, the keyword `return`."""
    flags: int = 0


NOWHERE: Final = Origin(0, 0, 0, 0)


@dataclass(slots=True)
class SourceMap:
    declaration: Origin
    """The method, with its name as the focus; for a lambda, its arrow."""
    origins: tuple[Origin, ...]
    """One for each instruction."""
    names: dict[int, str]
    """The local or parameter, `this` included, that each value was first assigned to."""
