"""Members: the pieces of a file that are lowered, and lowered again, as a whole."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from aliascope.frontend.syntax.declarations import MethodDeclaration


class MemberKind(Enum):
    METHOD = "method"
    """A method or constructor of a top-level or member class, with the lambdas and classes in it."""
    STATIC_INITIALIZER = "<clinit>"
    """A class's enum constants, static blocks and static fields' values."""
    INSTANCE_INITIALIZER = "<fields>"
    GENERATED = "<generated>"
    """A class's methods that have no text. It covers the class's name."""


class Member(NamedTuple):
    key: str
    """Tells it from the file's other members, and holds no position."""
    kind: MemberKind
    owner: str
    """The binary name of its class."""
    ranges: tuple[tuple[int, int], ...]
    """The start and end offsets of each of its nodes, in order."""
    fingerprint: bytes
    """Equal exactly when its text, its inner layout and the names of the classes in it are."""
    has_lambda: bool = False
    """Whether it holds a lambda or a method reference."""
    problem: str = ""
    """Why it cannot be analysed, as in "It was skipped because ...". Empty if it can."""

    @property
    def start(self) -> int:
        return self.ranges[0][0]

    @property
    def is_broken(self) -> bool:
        return bool(self.problem)


def group_key(owner: str, kind: MemberKind) -> str:
    """The key of a member that is not a method."""
    return f"{owner}.{kind.value}"


def method_key(owner: str, method: MethodDeclaration) -> str:
    return f"{owner}.{signature(method)}"


def signature(method: MethodDeclaration) -> str:
    """Its name and parameter types, as written."""
    types = [parameter.type.name + "[]" * parameter.type.dimensions for parameter in method.parameters]
    return f"{method.name}({','.join(types)})"
