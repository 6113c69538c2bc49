"""Where a body's instructions stand in its file, and what its values are called there.

Offsets count the bytes that the parser saw, from the start of the member that holds the body. So a
source map stays true while edits elsewhere move that member.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Final, NamedTuple, TypeAlias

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
BEFORE_FINALLY: Final = 32
"""Inside a `try` that has a `finally` block."""
IN_SYNCHRONIZED: Final = 64
"""Inside a `synchronized` block."""


class Origin(NamedTuple):
    start: int
    end: int
    """The whole expression or statement."""
    focus_start: int
    focus_end: int
    """Its telling part: a call's or a field's name, `new` with its type, the keyword `return`."""
    flags: int = 0


NOWHERE: Final = Origin(0, 0, 0, 0)
Span: TypeAlias = tuple[int, int, int, int, int]
"""The numbers of an `Origin` as a plain tuple, which is several times cheaper to make."""


def implied(span: Span) -> Span:
    """For an instruction that the language adds to what is written at `span`."""
    return span[0], span[1], span[2], span[3], span[4] & IN_ASSERT


class Origins:
    """A sequence of origins, packed. As tuples they would outweigh the instructions that they locate."""

    __slots__ = ("_numbers",)

    def __init__(self, spans: Iterable[Span] = ()) -> None:
        self._numbers = array("i", list(chain.from_iterable(spans)))

    def __len__(self) -> int:
        return len(self._numbers) // 5

    def __getitem__(self, index: int) -> Origin:
        numbers, at = self._numbers, 5 * index
        return Origin(numbers[at], numbers[at + 1], numbers[at + 2], numbers[at + 3], numbers[at + 4])

    def __iter__(self) -> Iterator[Origin]:
        return iter([self[index] for index in range(len(self))])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Origins) and self._numbers == other._numbers

    def to_bytes(self) -> bytes:
        return self._numbers.tobytes()

    def read_bytes(self, data: bytes) -> None:
        """Adds the origins that `to_bytes` gave."""
        self._numbers.frombytes(data)

    def flagged(self, flag: int) -> list[int]:
        """The indexes of those that have this flag."""
        return [index for index, flags in enumerate(self._numbers[4::5]) if flags & flag]


@dataclass(slots=True)
class SourceMap:
    declaration: Origin
    """The method, with its name as the focus; for a lambda, its arrow."""
    origins: Origins
    """One for each instruction."""
    names: dict[int, str]
    """The local or parameter, `this` included, that each value was first assigned to."""
