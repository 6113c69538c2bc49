"""A class with all its supertypes, and the members that it declares or inherits (JLS 8.2 and 8.4.8).

A *lineage* is worked out once and kept until the class table changes. Each answer carries the names that it
depends on, so that whoever asks later depends on them too.
"""

from __future__ import annotations

from typing import NamedTuple

from aliascope.frontend.symbols.generics import Bindings, substitute, substitute_class
from aliascope.frontend.symbols.model import (
    ABSTRACT,
    CONSTRUCTOR,
    INTERFACE,
    PRIVATE,
    PUBLIC,
    STATIC,
    FieldSymbol,
    MethodSymbol,
)
from aliascope.frontend.symbols.table import ClassTable
from aliascope.frontend.symbols.types import (
    OBJECT,
    ArrayType,
    ClassType,
    Primitive,
    Type,
    Wildcard,
    erased_name,
)


class Overload(NamedTuple):
    method: MethodSymbol
    is_fixed: bool
    """Whether its signature is the same in every parameterization of its class."""


class Lineage:
    __slots__ = (
        "_fields",
        "_methods",
        "flags",
        "importing",
        "is_complete",
        "is_found",
        "lost_names",
        "names",
        "supertypes",
        "variables",
        "written_types",
    )

    def __init__(self, table: ClassTable, name: str) -> None:
        self.names = {name}
        ancestors = table.ancestors(name, self.names)
        flags = table.class_flags(name)
        self.is_found = flags is not None
        self.flags = flags or 0
        self.is_complete = table.is_fully_known(name)
        """Whether all its supertypes were found."""
        self.variables = table.header_types(name)[0]
        self.lost_names = [
            lost
            for each in ancestors
            if (declared := table.declaration(each))
            for lost in declared.lost_names
            if each == name or lost != CONSTRUCTOR
        ]
        """Names that may be members, in text that is too broken to tell."""
        seen = {name: ClassType(name, self.variables)}
        pending = [seen[name]]
        for type_ in pending:  # grows while it is walked
            bindings = bindings_of(table, type_)
            for parent in table.header_types(type_.name)[1]:
                if parent.name not in seen and parent.name in ancestors:
                    pending.append(
                        ClassType(parent.name) if bindings is None else substitute_class(parent, bindings)
                    )
                    seen[parent.name] = pending[-1]
        if self.flags & INTERFACE:
            ancestors = (*[each for each in ancestors if each != OBJECT.name], OBJECT.name)
        self.supertypes = {each: seen.get(each) or ClassType(each) for each in ancestors}
        """In terms of the class's own type parameters: itself, its superclasses, then its interfaces."""
        self.written_types: dict[str, tuple[Type, tuple[str, ...]]] = {}
        """For lowering to keep what each spelling of a type means in the class's body, with its names."""
        self.importing: dict[str, tuple[list[list[ClassType]], tuple[str, ...]]] = {}
        """Likewise, the classes that each name in its body is imported from."""
        self._methods: dict[str, tuple[tuple[Overload, ...], tuple[str, ...]]] = {}
        self._fields: dict[str, tuple[FieldSymbol | None, tuple[str, ...]]] = {}

    def field(self, table: ClassTable, name: str, names: set[str]) -> FieldSymbol | None:
        entry = self._fields.get(name)
        if entry is None:
            read: set[str] = set()
            found = None
            for index, owner in enumerate(self.supertypes):
                field = table.declared_field(owner, name, read)
                if field is not None and not (index and field.flags & PRIVATE):
                    found = field
                    break
            entry = self._fields[name] = (found, tuple(read - self.names))
        names.update(entry[1])
        return entry[0]

    def methods(self, table: ClassTable, name: str, names: set[str]) -> tuple[Overload, ...]:
        """The members of this name that no other member overrides or hides."""
        entry = self._methods.get(name)
        if entry is None:
            read: set[str] = set()
            overloads = [Overload(each, _is_fixed(each)) for each in self._collect(table, name, read)]
            entry = self._methods[name] = (tuple(overloads), tuple(read - self.names))
        names.update(entry[1])
        return entry[0]

    def _collect(self, table: ClassTable, name: str, names: set[str]) -> list[MethodSymbol]:
        own, *inherited = self.supertypes
        found = list(table.declared_methods(own, name, names))
        for owner in inherited if name != CONSTRUCTOR and self.is_found else ():
            for method in table.declared_methods(owner, name, names):
                if not self._inherits(table, method):
                    continue
                rival = next((at for at, each in enumerate(found) if self._clash(table, each, method)), None)
                if rival is None:
                    found.append(method)
                elif _supersedes(table, method, found[rival], names):
                    found[rival] = method
        return found

    def _inherits(self, table: ClassTable, method: MethodSymbol) -> bool:
        if method.flags & PRIVATE or (self.flags & INTERFACE and not method.flags & PUBLIC):
            return False
        return not (method.flags & STATIC and (table.class_flags(method.owner) or 0) & INTERFACE)

    def _clash(self, table: ClassTable, first: MethodSymbol, second: MethodSymbol) -> bool:
        """Whether they are override-equivalent as members of this class."""
        if first.owner == second.owner or len(first.parameters) != len(second.parameters):
            return False
        if first.descriptor.partition(")")[0] == second.descriptor.partition(")")[0]:
            return True
        return self._erased_parameters(table, first) == self._erased_parameters(table, second)

    def _erased_parameters(self, table: ClassTable, method: MethodSymbol) -> list[str]:
        bindings = bindings_of(table, self.supertypes[method.owner]) or {}
        for variable in method.type_parameters:
            if variable.bounds:
                bindings[variable] = substitute(variable.bounds[0], bindings)
        return [erased_name(substitute(parameter, bindings)) for parameter in method.parameters]


def known_lineages(table: ClassTable) -> dict[str, Lineage]:
    """Those worked out since the table last changed, by class. The caller adds to them."""
    return table.lineages


def bindings_of(table: ClassTable, type_: ClassType) -> Bindings | None:
    """What a type gives for the type parameters of its class and those around it. None if it is raw."""
    variables = table.header_types(type_.name)[0]
    if len(variables) != len(type_.arguments):
        return None
    bindings: Bindings = dict(zip(variables, type_.arguments, strict=True))
    if type_.outer is not None:
        bindings.update(_bindings_for(table, type_.outer, type_.name.rpartition("$")[0]))
    return bindings


def _bindings_for(table: ClassTable, outer: ClassType, owner: str) -> Bindings:
    """An inner class may be inherited by the type that it is selected from."""
    bindings = bindings_of(table, outer)
    while bindings is not None and outer.name != owner and (supertypes := table.header_types(outer.name)[1]):
        outer = substitute_class(supertypes[0], bindings)
        bindings = bindings_of(table, outer)
    return bindings or {}


def _supersedes(table: ClassTable, method: MethodSymbol, nearer: MethodSymbol, names: set[str]) -> bool:
    """Whether an interface's method is the member, rather than one of its signature that was met first."""
    is_concrete = not (nearer.flags & ABSTRACT or (table.class_flags(nearer.owner) or 0) & INTERFACE)
    if is_concrete or method.owner == OBJECT.name or table.is_subtype(nearer.owner, method.owner):
        return False
    if table.is_subtype(method.owner, nearer.owner):
        return True
    result, other = erased_name(method.result), erased_name(nearer.result)
    return result != other and other in table.ancestors(result, names)


def _is_fixed(method: MethodSymbol) -> bool:
    if method.flags & STATIC:
        return True
    types = (method.result, *method.parameters, *method.throws)
    return not method.type_parameters and all(is_plain(each) for each in types)


def is_plain(type_: Type) -> bool:
    """Whether it mentions no type variable."""
    if isinstance(type_, ClassType):
        return type_.outer is None and all(is_plain(argument) for argument in type_.arguments)
    if isinstance(type_, ArrayType):
        return is_plain(type_.element)
    if isinstance(type_, Wildcard):
        return is_plain(type_.upper or type_.lower or OBJECT)
    return isinstance(type_, Primitive)
