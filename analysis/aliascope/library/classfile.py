"""Reads a class file (JVMS chapter 4), of any version up to Java 25's.

A newer one is read too, for as long as it holds no new kind of constant. Whatever is wrong with the
bytes raises `ClassFileError`, and the work done is linear in their number.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.frontend.symbols.model import LOCAL, RECORD, SEALED, STATIC, SYNTHETIC, Annotation
from aliascope.frontend.symbols.types import OBJECT, names_in_descriptor, simple_name
from aliascope.library.constant_pool import MODULE, PACKAGE, ClassFileError, ConstantPool, Cursor
from aliascope.library.outline import Member, Module, Outline

_MAGIC: Final = b"\xca\xfe\xba\xbe"
_SUPER: Final = 0x20
_TRANSITIVE: Final = 0x20
_MAX_NESTING: Final = 32
_Attributes = dict[str, Cursor]


class ExceptionRange(NamedTuple):
    start: int
    end: int
    handler: int
    type: str
    """Empty where it catches everything."""


class Code(NamedTuple):
    instructions: bytes
    exceptions: tuple[ExceptionRange, ...]
    attributes: _Attributes


def read_supertypes(data: bytes) -> list[str]:
    """A class's superclass and interfaces, for less work than reading the whole file."""
    cursor = _past_version(data)
    pool = ConstantPool(cursor)
    cursor.skip(4)
    return [pool.class_name(index) for index in (cursor.u2(), *cursor.u2_list()) if index]


def _past_version(data: bytes) -> Cursor:
    if not data.startswith(_MAGIC):
        raise ClassFileError("it is not a class file")
    cursor = Cursor(data, 0, len(data))
    cursor.skip(8)
    return cursor


class ClassFile:
    __slots__ = ("_attributes", "_bootstraps", "_code", "fields", "methods", "outline", "pool")

    def __init__(self, data: bytes) -> None:
        cursor = _past_version(data)
        pool = self.pool = ConstantPool(cursor)
        self._code: dict[tuple[str, str], Cursor] = {}
        self._bootstraps: list[tuple[int, list[int]]] = []
        flags, name, superclass = cursor.u2(), pool.class_name(cursor.u2()), cursor.u2()
        interfaces = tuple([pool.class_name(index) for index in cursor.u2_list()])
        fields = tuple([self._member(cursor, is_method=False) for _ in range(cursor.u2())])
        methods = tuple([self._member(cursor, is_method=True) for _ in range(cursor.u2())])
        self.fields = {field.name: field for field in fields}
        self.methods = {(method.name, method.descriptor): method for method in methods}
        attributes = self._attributes = self._read_attributes(cursor)
        flags, outer, member_classes = self._nesting(name, flags & ~_SUPER)
        flags |= RECORD * ("Record" in attributes) | SEALED * ("PermittedSubclasses" in attributes)
        self.outline = Outline(
            name,
            flags,
            pool.class_name(superclass) if superclass else "" if name == OBJECT.name else OBJECT.name,
            interfaces,
            self._signature(attributes),
            outer,
            member_classes,
            self._components(),
            self._annotations(attributes),
            fields,
            methods,
        )

    def code(self, method: Member) -> Code | None:
        """None for an abstract or native method."""
        cursor = self._code.get((method.name, method.descriptor))
        return None if cursor is None else self._read_code(cursor.copy())

    def bootstrap(self, number: int) -> tuple[int, list[int]]:
        """The constants that are a bootstrap method's handle and its arguments."""
        if not self._bootstraps and "BootstrapMethods" in self._attributes:
            cursor = self._attributes["BootstrapMethods"].copy()
            self._bootstraps = [(cursor.u2(), cursor.u2_list()) for _ in range(cursor.u2())]
        if number >= len(self._bootstraps):
            raise ClassFileError(f"there is no bootstrap method {number}")
        return self._bootstraps[number]

    def module(self) -> Module:
        """What a `module-info.class` declares."""
        if "Module" not in self._attributes:
            raise ClassFileError("it declares no module")
        cursor, pool = self._attributes["Module"].copy(), self.pool
        name = pool.named(cursor.u2(), MODULE)
        cursor.skip(4)
        requires = [(cursor.u2(), cursor.u2(), cursor.u2()) for _ in range(cursor.u2())]
        exports = [(cursor.u2(), cursor.u2(), cursor.u2_list()) for _ in range(cursor.u2())]
        packages = [pool.named(index, PACKAGE).replace("/", ".") for index, _, to in exports if not to]
        passes_on = [pool.named(index, MODULE) for index, flags, _ in requires if flags & _TRANSITIVE]
        return Module(name, tuple(sorted(packages)), tuple(sorted(passes_on)))

    def _read_attributes(self, cursor: Cursor) -> _Attributes:
        return {self.pool.text(cursor.u2()): cursor.part(cursor.u4()) for _ in range(cursor.u2())}

    def _read_code(self, cursor: Cursor) -> Code:
        cursor.skip(4)
        start = cursor.skip(cursor.u4())
        instructions = cursor.data[start : cursor.at]
        ranges = [(cursor.u2(), cursor.u2(), cursor.u2(), cursor.u2()) for _ in range(cursor.u2())]
        exceptions = [
            ExceptionRange(first, end, handler, self.pool.class_name(caught) if caught else "")
            for first, end, handler, caught in ranges
        ]
        return Code(instructions, tuple(exceptions), self._read_attributes(cursor))

    def _member(self, cursor: Cursor, is_method: bool) -> Member:
        pool = self.pool
        flags, name, descriptor = cursor.u2(), pool.text(cursor.u2()), pool.descriptor(cursor.u2(), is_method)
        attributes = self._read_attributes(cursor)
        if is_method and "Code" in attributes:
            self._code[name, descriptor] = attributes["Code"]
        thrown = attributes["Exceptions"].u2_list() if "Exceptions" in attributes else []
        return Member(
            name,
            descriptor,
            flags | SYNTHETIC * ("Synthetic" in attributes),
            self._signature(attributes),
            self._parameter_names(descriptor, flags, attributes) if is_method else (),
            tuple([pool.class_name(index) for index in thrown]),
            self._annotations(attributes),
            self._parameter_annotations(attributes),
        )

    def _signature(self, attributes: _Attributes) -> str:
        return self.pool.text(attributes["Signature"].u2()) if "Signature" in attributes else ""

    def _parameter_names(self, descriptor: str, flags: int, attributes: _Attributes) -> tuple[str, ...]:
        if descriptor.startswith("()"):
            return ()
        if (cursor := attributes.get("MethodParameters")) is not None:
            names = [cursor.u4() >> 16 for _ in range(cursor.u1())]
            if all(names):
                return tuple([self.pool.text(name) for name in names])
        if "Code" not in attributes:
            return ()
        cursor = self._read_code(attributes["Code"].copy()).attributes.get("LocalVariableTable")
        if cursor is None:
            return ()
        at_entry: dict[int, int] = {}
        for _ in range(cursor.u2()):
            start, name, slot = cursor.u4() >> 16, cursor.u4() >> 16, cursor.u2()
            if start == 0:
                at_entry[slot] = name
        names, slot = [], 0 if flags & STATIC else 1
        for parameter in names_in_descriptor(descriptor)[:-1]:
            names.append(at_entry.get(slot, 0))
            slot += 2 if parameter in ("long", "double") else 1
        return tuple([self.pool.text(name) for name in names]) if all(names) else ()

    def _nesting(self, name: str, flags: int) -> tuple[int, str, tuple[tuple[str, str], ...]]:
        """The class's flags as its source gives them, its enclosing class, and its member classes."""
        pool, outer = self.pool, ""
        members: list[tuple[str, str]] = []
        if (cursor := self._attributes.get("InnerClasses")) is not None:
            for _ in range(cursor.u2()):
                inner, container, simple, access = cursor.u2(), cursor.u2(), cursor.u2(), cursor.u2()
                if pool.class_name(inner) == name:
                    flags = access if container else access | LOCAL
                    outer = pool.class_name(container) if container else ""
                elif container and simple and pool.class_name(container) == name:
                    members.append((pool.text(simple), pool.class_name(inner)))
        if (cursor := self._attributes.get("EnclosingMethod")) is not None:
            outer = pool.class_name(cursor.u2())
            flags |= LOCAL
        return flags, outer, tuple(sorted(members))

    def _components(self) -> tuple[str, ...]:
        names: list[str] = []
        if (cursor := self._attributes.get("Record")) is not None:
            for _ in range(cursor.u2()):
                names.append(self.pool.text(cursor.u4() >> 16))
                self._read_attributes(cursor)
        return tuple(names)

    def _annotations(self, attributes: _Attributes) -> tuple[Annotation, ...]:
        found: list[Annotation] = []
        for name in ("RuntimeVisibleAnnotations", "RuntimeInvisibleAnnotations"):
            if (cursor := attributes.get(name)) is not None:
                found += [self._annotation(cursor, 0) for _ in range(cursor.u2())]
        return tuple(found)

    def _parameter_annotations(self, attributes: _Attributes) -> tuple[tuple[Annotation, ...], ...]:
        found: dict[int, list[Annotation]] = {}
        for name in ("RuntimeVisibleParameterAnnotations", "RuntimeInvisibleParameterAnnotations"):
            if (cursor := attributes.get(name)) is not None:
                for number in range(cursor.u1()):
                    found.setdefault(number, []).extend(
                        self._annotation(cursor, 0) for _ in range(cursor.u2())
                    )
        return tuple([tuple(annotations) for annotations in found.values()])

    def _annotation(self, cursor: Cursor, depth: int) -> Annotation:
        name = self._type(cursor.u2())
        values = [(self.pool.text(cursor.u2()), self._element(cursor, depth)) for _ in range(cursor.u2())]
        return Annotation(name, tuple(values))

    def _element(self, cursor: Cursor, depth: int) -> tuple[str, ...]:
        """An annotation element's values, as text (JVMS 4.7.16.1)."""
        if depth > _MAX_NESTING:
            raise ClassFileError("an annotation is nested too deeply")
        tag, pool = chr(cursor.u1()), self.pool
        if tag == "[":
            return tuple([text for _ in range(cursor.u2()) for text in self._element(cursor, depth + 1)])
        if tag == "@":
            return ("@" + self._annotation(cursor, depth + 1).simple_name,)
        index = cursor.u2()
        if tag == "s":
            return (pool.text(index),)
        if tag == "e":
            return (f"{simple_name(self._type(index))}.{pool.text(cursor.u2())}",)
        if tag == "c":
            return ("void.class" if pool.text(index) == "V" else simple_name(self._type(index)) + ".class",)
        if tag == "Z":
            return ("true" if pool.number(index) else "false",)
        return (str(pool.number(index)),)

    def _type(self, index: int) -> str:
        return names_in_descriptor(self.pool.descriptor(index, of_method=False))[0]
