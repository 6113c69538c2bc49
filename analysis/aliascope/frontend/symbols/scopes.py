"""What the names of types mean at one place in a source file (JLS 6.3 and 6.5.5)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, TypeAlias

from aliascope.frontend.symbols.naming import Naming
from aliascope.frontend.symbols.types import (
    BOOLEAN,
    BYTE,
    CHAR,
    DOUBLE,
    FLOAT,
    INT,
    LONG,
    SHORT,
    UNKNOWN,
    VOID,
    ArrayType,
    ClassType,
    Type,
    TypeVariable,
    Wildcard,
)
from aliascope.frontend.syntax.declarations import ANY, EXTENDS, SUPER, Imports, TypeName, TypeParameter
from aliascope.frontend.syntax.flags import STATIC

AsAncestor: TypeAlias = Callable[[ClassType, str, set[str]], ClassType]
"""Gives the supertype of a type that is of a certain class."""
_PRIMITIVES: Final = {
    "": UNKNOWN,
    **{each.name: each for each in (BOOLEAN, BYTE, CHAR, SHORT, INT, LONG, FLOAT, DOUBLE, VOID)},
}


class Scope:
    """One link in a chain of scopes that ends at the top of a file."""

    __slots__ = (
        "_as_ancestor",
        "_found",
        "_generation",
        "_members_of",
        "_naming",
        "_parent",
        "_read",
        "_top",
        "_types",
    )

    def __init__(self, naming: Naming, top: str) -> None:
        """The scope around the top-level class `top`."""
        self._naming = naming
        self._top = top
        self._parent: Scope | None = None
        self._types: dict[str, Type] = {}
        self._members_of: ClassType | None = None
        self._as_ancestor: AsAncestor | None = None
        self._read: set[str] = set()
        """The names on which `_types` and the chain itself depend."""
        self._found: dict[str, tuple[Type | None, tuple[str, ...]]] = {}
        self._generation = -1

    @property
    def package(self) -> str:
        return self._naming.file_declarations(self._top).package

    @property
    def imports(self) -> Imports:
        return self._naming.file_declarations(self._top).imports

    def with_class(self, simple: str, binary: str) -> Scope:
        """This scope once a local class has been declared in it."""
        inner = self._inner()
        if self._members_of is None and self._parent is not None:  # a long block makes no long chain
            inner._parent, inner._types, inner._read = self._parent, dict(self._types), self._read
        inner._types[simple] = ClassType(binary)
        return inner

    def with_members(self, this: ClassType, names: set[str], as_ancestor: AsAncestor | None) -> Scope:
        """The body of a class, whose own type is `this` and depends on `names`."""
        inner = self._inner()
        inner._members_of, inner._as_ancestor = this, as_ancestor
        inner._types.update([(each.name, each) for each in this.arguments if isinstance(each, TypeVariable)])
        inner._read = names
        return inner

    def with_known(self, variables: tuple[TypeVariable, ...]) -> Scope:
        if not variables:
            return self
        inner = self._inner()
        inner._types.update([(variable.name, variable) for variable in variables])
        return inner

    def with_variables(
        self, parameters: tuple[TypeParameter, ...], owner: str, names: set[str]
    ) -> tuple[Scope, tuple[TypeVariable, ...]]:
        """Declare type parameters, and resolve their bounds."""
        if not parameters:
            return self, ()
        variables = tuple([TypeVariable(parameter.name, owner) for parameter in parameters])
        inner = self.with_known(variables)
        read: set[str] = set()
        for parameter, variable in zip(parameters, variables, strict=True):
            bounds = tuple([inner.resolve(bound, read) for bound in parameter.bounds])
            variable.bounds = tuple([bound for bound in bounds if not _leads_to(bound, variable)])
        inner._read = read
        names |= read
        return inner, variables

    def find_type(self, simple: str, names: set[str]) -> Type | None:
        """A type variable, or a class without arguments of its own."""
        if self._members_of is None:
            return self._search(simple, names)
        if self._generation != self._naming.generation:
            self._generation, self._found = self._naming.generation, {}
        entry = self._found.get(simple)
        if entry is None:
            read: set[str] = set()
            entry = self._found[simple] = (self._search(simple, read), tuple(read))
        names.update(entry[1])
        return entry[0]

    def resolve(self, written: TypeName, names: set[str]) -> Type:
        """A class that cannot be found keeps the name that it was imported or written with."""
        name = written.name
        found: Type | None = _PRIMITIVES.get(name)
        if name in (ANY, EXTENDS, SUPER):
            bound = self.resolve(written.arguments[0], names) if written.arguments else None
            return Wildcard(None, bound) if name == SUPER else Wildcard(bound)
        if found is None:
            found = self._named(written, names) or ClassType(self._missing(written, names))
            if isinstance(found, ClassType):
                found = self._with_arguments(found, written, names)
        for _ in range(written.dimensions):
            found = ArrayType(found)
        return found

    def _search(self, simple: str, names: set[str]) -> Type | None:
        names |= self._read
        if found := self._types.get(simple):
            return found
        this = self._members_of
        if this is not None and (member := self._naming.member_class(this.name, simple, names)):
            return ClassType(member, (), self._enclosing_type(this, member, names))
        if self._parent is not None:
            return self._parent.find_type(simple, names)
        imported = self._naming.imported_class(self._top, simple, names)
        return ClassType(imported) if imported else None

    def _named(self, written: TypeName, names: set[str]) -> Type | None:
        naming = self._naming
        if written.outer is not None:
            outer = self.resolve(written.outer, names)
            member = (
                naming.member_class(outer.name, written.name, names) if isinstance(outer, ClassType) else None
            )
            return ClassType(member, (), outer) if member and isinstance(outer, ClassType) else None
        if "." not in written.name:
            return self.find_type(written.name, names)
        first, *rest = written.name.split(".")
        start = self.find_type(first, names)
        found = start.name if isinstance(start, ClassType) else None
        for simple in rest:
            found = naming.member_class(found, simple, names) if found else None
        found = found or naming.qualified_class(written.name, names)
        return ClassType(found) if found else None

    def _missing(self, written: TypeName, names: set[str]) -> str:
        return self._naming.missing_name(self._top, written.qualified_name, names)

    def _with_arguments(self, found: ClassType, written: TypeName, names: set[str]) -> ClassType:
        """A class with the wrong number of arguments is raw, as is a generic one with none."""
        if not written.arguments and found.outer is None:
            return found
        count = self._naming.type_parameter_count(found.name, names)
        if count is not None and count != len(written.arguments):
            return ClassType(found.name)
        arguments = tuple([self.resolve(argument, names) for argument in written.arguments])
        return ClassType(found.name, arguments, found.outer)

    def _enclosing_type(self, this: ClassType, member: str, names: set[str]) -> ClassType | None:
        """An inner class that is named in the body of `this` belongs to that type or to a supertype."""
        if self._as_ancestor is None or (self._naming.class_flags(member) or 0) & STATIC:
            return None
        owner = self._as_ancestor(this, member.rpartition("$")[0], names)
        return owner if owner.arguments or owner.outer else None

    def _inner(self) -> Scope:
        inner = Scope(self._naming, self._top)
        inner._parent = self
        return inner


def _leads_to(bound: Type, variable: TypeVariable) -> bool:
    """Whether a bound would close a circle, as in `<A extends B, B extends A>`."""
    if isinstance(bound, ArrayType):
        return True  # never legal, and the one other way into a circle
    if not isinstance(bound, TypeVariable):
        return False
    return bound is variable or any(_leads_to(further, variable) for further in bound.bounds)
