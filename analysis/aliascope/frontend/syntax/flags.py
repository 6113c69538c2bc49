"""The modifiers of classes and their members, as bits."""

from typing import Final

# Access flags, with the values of JVMS 4.1, 4.5 and 4.6. Implicit modifiers are filled in.
PUBLIC: Final = 0x1
PRIVATE: Final = 0x2
PROTECTED: Final = 0x4
STATIC: Final = 0x8
FINAL: Final = 0x10
SYNCHRONIZED: Final = 0x20
VOLATILE: Final = 0x40
VARARGS: Final = 0x80
TRANSIENT: Final = 0x80
"""Of a field, as `VARARGS` is of a method."""
NATIVE: Final = 0x100
INTERFACE: Final = 0x200
ABSTRACT: Final = 0x400
SYNTHETIC: Final = 0x1000
ANNOTATION: Final = 0x2000
ENUM: Final = 0x4000
# Flags that class files keep elsewhere.
RECORD: Final = 0x10000
SEALED: Final = 0x20000
LOCAL: Final = 0x40000
"""A local or anonymous class."""
GENERATED: Final = 0x80000
"""A member that has no text: a default constructor, an accessor, Lombok's work."""

ACCESS: Final = PUBLIC | PRIVATE | PROTECTED
