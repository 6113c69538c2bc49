"""A class file's constant pool (JVMS 4.4), and a cursor over its bytes.

Entries are found when the pool is read and decoded when they are first used. Every accessor checks
the entry's tag and the form of what it returns, so nothing malformed gets past this module.
"""

from __future__ import annotations

import re
import struct
import sys
from typing import Final, NamedTuple

from aliascope.frontend.symbols.types import names_in_descriptor

UTF8: Final = 1
INTEGER: Final = 3
FLOAT: Final = 4
LONG: Final = 5
DOUBLE: Final = 6
CLASS: Final = 7
STRING: Final = 8
FIELD: Final = 9
METHOD: Final = 10
INTERFACE_METHOD: Final = 11
NAME_AND_TYPE: Final = 12
METHOD_HANDLE: Final = 15
METHOD_TYPE: Final = 16
DYNAMIC: Final = 17
INVOKE_DYNAMIC: Final = 18
MODULE: Final = 19
PACKAGE: Final = 20

_SIZES: Final = {3: 4, 4: 4, 5: 8, 6: 8, 7: 2, 8: 2, 9: 4, 10: 4, 11: 4, 12: 4, 15: 3, 16: 2, 17: 4, 18: 4}
_SIZES.update({MODULE: 2, PACKAGE: 2})
_NUMBER_FORMATS: Final = {INTEGER: ">i", FLOAT: ">f", LONG: ">q", DOUBLE: ">d"}

# The JVM allows a few more characters in names, but they would make a method's id ambiguous.
_CLASS_NAME: Final = r"[^\x00-\x20.;\[\]()#]+"
_TYPE: Final = rf"\[*(?:[BCDFIJSZ]|L{_CLASS_NAME};)"
_IS_CLASS_NAME: Final = re.compile(_CLASS_NAME).fullmatch
_IS_FIELD_DESCRIPTOR: Final = re.compile(_TYPE).fullmatch
_IS_METHOD_DESCRIPTOR: Final = re.compile(rf"\((?:{_TYPE})*\)(?:{_TYPE}|V)").fullmatch


class ClassFileError(Exception):
    """A class file that cannot be read. The message gives the cause."""


class Cursor:
    """Reads big-endian numbers from `data[at:end]`."""

    __slots__ = ("at", "data", "end")

    def __init__(self, data: bytes, at: int, end: int) -> None:
        self.data = data
        self.at = at
        self.end = end

    def skip(self, size: int) -> int:
        """Returns where the skipped bytes start."""
        start = self.at
        self.at = start + size
        if self.at > self.end:
            raise ClassFileError("it is cut short")
        return start

    def u1(self) -> int:
        return self.data[self.skip(1)]

    def u2(self) -> int:
        at = self.skip(2)
        return self.data[at] << 8 | self.data[at + 1]

    def u4(self) -> int:
        return self.u2() << 16 | self.u2()

    def u2_list(self) -> list[int]:
        return [self.u2() for _ in range(self.u2())]

    def part(self, size: int) -> Cursor:
        start = self.skip(size)
        return Cursor(self.data, start, self.at)

    def copy(self) -> Cursor:
        return Cursor(self.data, self.at, self.end)


class Reference(NamedTuple):
    """A field or method as an instruction names it. `owner` need not be the class that declares it."""

    owner: str
    name: str
    descriptor: str


class ConstantPool:
    __slots__ = ("_data", "_offsets", "_texts")

    def __init__(self, cursor: Cursor) -> None:
        data = self._data = cursor.data
        self._texts: dict[int, str] = {}
        count, at = cursor.u2(), cursor.at
        offsets = [0]
        self._offsets = offsets
        while len(offsets) < count:
            if at + 3 > cursor.end:
                raise ClassFileError("it is cut short")
            tag = data[at]
            offsets.append(at)
            if tag == UTF8:
                at += 3 + (data[at + 1] << 8 | data[at + 2])
            elif tag in _SIZES:
                at += 1 + _SIZES[tag]
                if tag in (LONG, DOUBLE):
                    offsets.append(0)
            else:
                raise ClassFileError(f"constant {len(offsets) - 1} is of the unknown kind {tag}")
        cursor.skip(at - cursor.at)

    def tag(self, index: int) -> int:
        if index >= len(self._offsets) or not self._offsets[index]:
            raise ClassFileError(f"there is no constant {index}")
        return self._data[self._offsets[index]]

    def text(self, index: int) -> str:
        text = self._texts.get(index)
        if text is None:
            size, at = self._operand(index, UTF8), self._offsets[index] + 3
            text = self._texts[index] = sys.intern(_decode(self._data[at : at + size]))
        return text

    def number(self, index: int) -> int | float:
        layout = _NUMBER_FORMATS.get(self.tag(index))
        if layout is None:
            raise ClassFileError(f"constant {index} is not a number")
        number: int | float = struct.unpack_from(layout, self._data, self._offsets[index] + 1)[0]
        return number

    def named(self, index: int, tag: int) -> str:
        """The text of a class, string, module or package."""
        return self.text(self._operand(index, tag))

    def class_name(self, index: int) -> str:
        """A binary name with dots, or the descriptor of an array."""
        name = self.named(index, CLASS)
        if name.startswith("[") and _IS_FIELD_DESCRIPTOR(name):
            return name
        if not _IS_CLASS_NAME(name):
            raise ClassFileError(f"constant {index} is not the name of a class")
        return sys.intern(name.replace("/", "."))

    def descriptor(self, index: int, of_method: bool) -> str:
        descriptor = self.text(index)
        if not (_IS_METHOD_DESCRIPTOR if of_method else _IS_FIELD_DESCRIPTOR)(descriptor):
            raise ClassFileError(f"constant {index} is not a descriptor")
        return descriptor

    def method_type(self, index: int) -> list[str]:
        """The erased names of the parameters and then of the result."""
        return names_in_descriptor(self.descriptor(self._operand(index, METHOD_TYPE), of_method=True))

    def name_and_type(self, index: int, of_method: bool) -> tuple[str, str]:
        name = self.text(self._operand(index, NAME_AND_TYPE))
        return name, self.descriptor(self._operand(index, NAME_AND_TYPE, 2), of_method)

    def reference(self, index: int, of_method: bool) -> Reference:
        tag = FIELD
        if of_method:
            tag = INTERFACE_METHOD if self.tag(index) == INTERFACE_METHOD else METHOD
        owner = self.class_name(self._operand(index, tag))
        return Reference(owner, *self.name_and_type(self._operand(index, tag, 2), of_method))

    def method_handle(self, index: int) -> tuple[int, Reference]:
        """The kind of reference (JVMS 5.4.3.5), and the member."""
        kind = self._operand(index, METHOD_HANDLE) >> 8
        return kind, self.reference(self._operand(index, METHOD_HANDLE, 1), of_method=kind > 4)

    def dynamic(self, index: int, tag: int) -> tuple[int, str, str]:
        """The number of the bootstrap method, a name and a descriptor."""
        name, descriptor = self.name_and_type(self._operand(index, tag, 2), tag == INVOKE_DYNAMIC)
        return self._operand(index, tag), name, descriptor

    def _operand(self, index: int, tag: int, offset: int = 0) -> int:
        if self.tag(index) != tag:
            raise ClassFileError(f"constant {index} is of the wrong kind")
        at = self._offsets[index] + 1 + offset
        return self._data[at] << 8 | self._data[at + 1]


def _decode(raw: bytes) -> str:
    """Modified UTF-8 (JVMS 4.4.7). What is not a character becomes U+FFFD."""
    if raw.isascii():
        return raw.decode("ascii")
    try:
        halves = raw.replace(b"\xc0\x80", b"\0").decode("utf-8", "surrogatepass")
    except UnicodeDecodeError:
        raise ClassFileError("a name or string is not in UTF-8") from None
    return halves.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
