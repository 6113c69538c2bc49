"""Finds the declaration that an instruction's field or method refers to (JVMS 5.4.3).

The answer is the one that source code would get. Bridges are passed over, so a call names the method
that the bridge overrides, and dispatch is left to the class table.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, NamedTuple, Protocol

from aliascope.frontend.symbols.model import CONSTRUCTOR, PRIVATE, ClassSymbol
from aliascope.frontend.symbols.types import OBJECT, erased_name, names_in_descriptor
from aliascope.ir.fields import Field
from aliascope.ir.instructions import Dispatch, Method
from aliascope.library.classfile import ClassFile
from aliascope.library.constant_pool import Reference
from aliascope.library.jdk import jdk_index
from aliascope.library.outline import BRIDGE

_UNCHECKED: Final = ("java.lang.RuntimeException", "java.lang.Error")


class Classes(Protocol):
    """All the classes of a program: the class table."""

    def find_class(self, name: str) -> ClassSymbol | None: ...


class Link(NamedTuple):
    method: Method
    dispatch: Dispatch
    hidden: int = 0
    """How many leading arguments the IR passes last."""
    throws: tuple[str, ...] = ()


def erased_class(name: str) -> str:
    """The erased name for what a class constant holds: a class's name or an array's descriptor."""
    return names_in_descriptor(name)[0] if name.startswith("[") else name


class Linker:
    def __init__(self, classes: Classes, class_file: Callable[[str], ClassFile | None]) -> None:
        self.classes = classes
        self._class_file = class_file
        self._supertypes: dict[str, list[str]] = {}
        self._fields: dict[Reference, Field] = {}
        self._links: dict[tuple[Reference, Dispatch], Link] = {}

    def field(self, reference: Reference) -> Field:
        if reference not in self._fields:
            self._fields[reference] = self._find_field(reference)
        return self._fields[reference]

    def method(self, reference: Reference, dispatch: Dispatch) -> Link:
        key = reference, dispatch
        if key not in self._links:
            self._links[key] = self._find_method(reference, dispatch)
        return self._links[key]

    def _find_field(self, reference: Reference) -> Field:
        name, type_ = reference.name, names_in_descriptor(reference.descriptor)[0]
        for owner in self._search_order(reference.owner):
            symbol = self.classes.find_class(owner)
            if symbol is not None and name in symbol.fields:
                return Field(owner, name, type_, symbol.fields[name].flags)
            file = self._class_file(owner)
            if file is not None and name in file.fields:
                return Field(owner, name, type_, file.fields[name].flags)
        return Field("?", name, type_)

    def _find_method(self, reference: Reference, dispatch: Dispatch) -> Link:
        owner, name, descriptor = reference
        owners, hidden = self._search_order(OBJECT.name if owner.startswith("[") else owner), 0
        if name == CONSTRUCTOR:
            owners, file = [owner], self._class_file(owner)
            outline = jdk_index().outline(owner) if file is None else file.outline
            if outline is not None:
                descriptor, hidden = outline.declared_descriptor(name, descriptor)
        for candidate in owners:
            declared = self._declared(candidate, reference, descriptor)
            if declared is not None:
                flags, throws = declared
                if flags & PRIVATE and dispatch is Dispatch.VIRTUAL:
                    dispatch = Dispatch.SPECIAL
                checked = tuple([thrown for thrown in throws if self._is_checked(thrown)])
                return Link(Method(candidate, name, descriptor), dispatch, hidden, checked)
        return Link(Method(erased_class(owner), name, descriptor), Dispatch.UNRESOLVED, hidden)

    def _declared(self, owner: str, reference: Reference, descriptor: str) -> tuple[int, list[str]] | None:
        """The flags and exceptions of the method, if `owner` declares it. Symbols omit synthetic ones."""
        symbol = self.classes.find_class(owner)
        for method in () if symbol is None else symbol.methods.get(reference.name, ()):
            if method.descriptor == descriptor:
                return method.flags, [erased_name(thrown) for thrown in method.throws]
        file = self._class_file(owner)
        member = None if file is None else file.methods.get((reference.name, reference.descriptor))
        return None if member is None or member.flags & BRIDGE else (member.flags, list(member.exceptions))

    def _is_checked(self, exception: str) -> bool:
        return not any(name in _UNCHECKED for name in self._search_order(exception))

    def _search_order(self, name: str) -> list[str]:
        """The class, its superclasses, and then its interfaces, each before those that it extends."""
        if name not in self._supertypes:
            finished: dict[str, ClassSymbol | None] = {}
            entered: set[str] = set()
            stack = [name]
            while stack:
                symbol = self.classes.find_class(stack[-1])
                if symbol is None or stack[-1] in entered:
                    finished.setdefault(stack.pop(), symbol)
                else:
                    entered.add(stack[-1])
                    stack += [parent.name for parent in symbol.interfaces]
                    stack += [symbol.superclass.name] if symbol.superclass else []
            chain = [name]
            while (
                (symbol := finished[chain[-1]]) and symbol.superclass and symbol.superclass.name not in chain
            ):
                chain.append(symbol.superclass.name)
            self._supertypes[name] = list(dict.fromkeys([*chain, *reversed(finished)]))
        return self._supertypes[name]
