"""What a compiled class declares, with types still in the class file's notation.

An *outline* comes from a class file or from the JDK index, and `class_symbols` turns it into symbols.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.frontend.symbols.model import CONSTRUCTOR, ENUM, LOCAL, STATIC, Annotation
from aliascope.frontend.symbols.types import descriptor_of

BRIDGE: Final = 0x40
_ENUM_PREFIX: Final = "(Ljava/lang/String;I"


class Member(NamedTuple):
    """A field or method, with the descriptor that the JVM sees."""

    name: str
    descriptor: str
    flags: int
    signature: str = ""
    """The generic signature (JVMS 4.7.9.1), if it says more than the descriptor."""
    parameter_names: tuple[str, ...] = ()
    exceptions: tuple[str, ...] = ()
    annotations: tuple[Annotation, ...] = ()
    parameter_annotations: tuple[tuple[Annotation, ...], ...] = ()


class Outline(NamedTuple):
    name: str
    flags: int
    superclass: str
    interfaces: tuple[str, ...]
    signature: str
    outer: str
    member_classes: tuple[tuple[str, str], ...]
    """Each simple name with its binary name."""
    components: tuple[str, ...]
    annotations: tuple[Annotation, ...]
    fields: tuple[Member, ...]
    methods: tuple[Member, ...]

    def declared_descriptor(self, name: str, descriptor: str) -> tuple[str, int]:
        """A method's descriptor as its source has it, and how many leading parameters that leaves out.

        They are an inner class's enclosing instance, or an enum constant's name and ordinal.
        """
        if name != CONSTRUCTOR:
            return descriptor, 0
        if self.flags & ENUM and descriptor.startswith(_ENUM_PREFIX):
            return "(" + descriptor[len(_ENUM_PREFIX) :], 2
        if self.outer and not self.flags & (STATIC | LOCAL):
            prefix = "(" + descriptor_of(self.outer)
            if descriptor.startswith(prefix):
                return "(" + descriptor[len(prefix) :], 1
        return descriptor, 0


class Module(NamedTuple):
    name: str
    exports: tuple[str, ...]
    """The packages that it exports to all modules."""
    passes_on: tuple[str, ...]
    """The modules that it `requires transitive`."""
