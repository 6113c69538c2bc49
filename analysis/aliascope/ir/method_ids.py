"""The parts of the text that names a body.

Ids are kept as text, which is quick to hash and is what reports print. `MethodId.parse` is the one place
that takes them apart.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple


class MethodId(NamedTuple):
    """`p.Outer$Inner.put(I)V#2` is the third function that is written in `put(int)`."""

    owner: str
    """The binary name of the class."""
    name: str
    descriptor: str
    part: str
    """Empty for the member itself. Otherwise a function's number, or the name of a body derived from it."""

    @staticmethod
    def parse(text: str) -> MethodId:
        return _parse(text)

    @property
    def member(self) -> str:
        """The id of the method, constructor or initializer that the body is written in."""
        return f"{self.owner}.{self.name}{self.descriptor}"

    @property
    def is_function(self) -> bool:
        """Whether the body is that of a lambda or a method reference."""
        return self.part[:1].isdigit()

    def function(self, number: int) -> str:
        """The id of the function with this number in the same member."""
        return f"{self.member}#{number}"


@lru_cache(maxsize=65536)
def _parse(text: str) -> MethodId:
    member, _, part = text.partition("#")
    head, bracket, tail = member.partition("(")
    owner, _, name = head.rpartition(".")
    return MethodId(owner, name, bracket + tail, part)
