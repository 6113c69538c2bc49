"""Turns the declaration of a source class into its symbol, when that is first asked for."""

from __future__ import annotations

from collections.abc import Sequence
from sys import intern
from typing import NamedTuple

from aliascope.frontend.symbols.changes import ANY_MEMBER, Names, member_name
from aliascope.frontend.symbols.delegation import Shape, delegated_methods
from aliascope.frontend.symbols.generics import substitute_class
from aliascope.frontend.symbols.model import Annotation, ClassProvider, ClassSymbol, FieldSymbol, MethodSymbol
from aliascope.frontend.symbols.naming import Naming
from aliascope.frontend.symbols.scopes import Scope
from aliascope.frontend.symbols.types import (
    OBJECT,
    UNKNOWN,
    ClassType,
    Type,
    TypeVariable,
    descriptor_of,
    erased_name,
)
from aliascope.frontend.syntax.declarations import (
    AnnotationUse,
    ClassDeclaration,
    MethodDeclaration,
    TypeName,
)
from aliascope.frontend.syntax.flags import STATIC
from aliascope.frontend.syntax.members import method_key


class _Header(NamedTuple):
    this: ClassType
    variables: tuple[TypeVariable, ...]
    supertypes: tuple[ClassType, ...]
    """The superclass comes first."""
    scope: Scope
    """Of the class's body."""


class _Resolved(NamedTuple):
    symbol: ClassSymbol
    methods: tuple[MethodSymbol, ...]
    member_names: dict[str, tuple[str, ...]]
    """What the signatures of the fields and methods of each name depend on."""
    delegated: tuple[tuple[MethodSymbol, str], ...]


class Resolver(Naming):
    def __init__(self, providers: Sequence[ClassProvider]) -> None:
        super().__init__(providers)
        self._headers = self._memo(self._resolve_header)
        self._resolved = self._memo(self._resolve_class)
        self._lineages = self._memo(self._find_lineage)

    def find_class(self, name: str) -> ClassSymbol | None:
        return self._resolved.get(name, None).symbol if name in self._sources else self._compiled_class(name)

    def ancestors(self, name: str, names: Names = None) -> tuple[str, ...]:
        """The class, its superclasses, then its interfaces, with missing ones. Depends on their headers."""
        return self._ancestries.get(name, None).names if names is None else self._lineages.get(name, names)

    def header_types(self, name: str) -> tuple[tuple[TypeVariable, ...], tuple[ClassType, ...]]:
        """A class's type parameters and its direct supertypes, without resolving its members."""
        if name in self._sources:
            header = self._headers.get(name, None)
            return header.variables, header.supertypes
        symbol = self._compiled_class(name)
        if symbol is None or symbol.superclass is None:
            return (), ()
        return symbol.type_parameters, (symbol.superclass, *symbol.interfaces)

    def source_methods(self, name: str) -> tuple[MethodSymbol, ...]:
        """One for each method of the class's declaration, in the same order."""
        return self._resolved.get(name, None).methods if name in self._sources else ()

    def delegated_methods(self, name: str, names: set[str]) -> tuple[tuple[MethodSymbol, str], ...]:
        """What `@Delegate` adds to a source class, each with the `source` that it calls."""
        declared = self.declaration(name)
        return self._resolved.get(name, names).delegated if declared and declared.delegates else ()

    def declared_methods(self, owner: str, name: str, names: Names = None) -> tuple[MethodSymbol, ...]:
        symbol = self._read_member(owner, name, names)
        return symbol.methods.get(name, ()) if symbol else ()

    def declared_field(self, owner: str, name: str, names: Names = None) -> FieldSymbol | None:
        symbol = self._read_member(owner, name, names)
        return symbol.fields.get(name) if symbol else None

    def scope(self, name: str, method_index: int = -1) -> Scope:
        """That of a source class's body, or of one of its methods."""
        scope = self._headers.get(name, None).scope
        if method_index < 0:
            return scope
        method = self._sources[name].declared.methods[method_index]
        return scope.with_variables(method.type_parameters, method_key(name, method), set())[0]

    def _read_member(self, owner: str, name: str, names: Names) -> ClassSymbol | None:
        if names is not None:
            names.add(owner)
        if owner not in self._sources:
            return self._compiled_class(owner)
        # Whether a class delegates a method depends on other classes, whatever the method's name.
        resolved = self._resolved.get(owner, names if self._sources[owner].declared.delegates else None)
        if names is not None:
            names.add(member_name(owner, name))
            names.update(resolved.member_names.get(name, ()))
        return resolved.symbol

    def _find_lineage(self, name: str, names: set[str]) -> tuple[str, ...]:
        ancestors = self._ancestries.get(name, names).names
        for ancestor in ancestors:
            if ancestor in self._sources:
                self._headers.get(ancestor, names)
        return ancestors

    def _resolve_header(self, name: str, names: set[str]) -> _Header:
        names.add(name)
        declared = self._sources[name].declared
        outer: ClassType | None = None
        if declared.outer:
            around = self._headers.get(declared.outer, names)
            scope = around.scope
            if not declared.flags & STATIC and not declared.enclosure:
                outer = around.this if around.this.arguments or around.this.outer else None
        else:
            scope = Scope(self, name)
        if enclosure := declared.enclosure:
            scope = scope.with_variables(enclosure.type_parameters, enclosure.method, names)[0]
            for simple, binary in enclosure.visible:
                scope = scope.with_class(simple, binary)
        # The bounds of a class's type parameters may name its member classes.
        bounds_scope = scope.with_members(ClassType(name), set(), None) if declared.type_parameters else scope
        variables = bounds_scope.with_variables(declared.type_parameters, name, names)[1]
        this = ClassType(name, variables, outer)
        supertypes = self._resolve_supertypes(declared, scope.with_known(variables), names)
        return _Header(this, variables, supertypes, scope.with_members(this, names, self._as_ancestor))

    def _as_ancestor(self, this: ClassType, ancestor: str, names: set[str]) -> ClassType:
        """The superclass of a class's own type that is of the class `ancestor`.

        The search stops at a nested source class, whose header may be the one that is asking.
        """
        type_ = this
        while type_.name != ancestor:
            if declared := self.declaration(type_.name):
                if declared.outer and type_ is not this:
                    break
                self._headers.get(type_.name, names)
            names.add(type_.name)
            variables, supertypes = self.header_types(type_.name)
            if not supertypes or len(variables) != len(type_.arguments):
                return ClassType(ancestor)
            type_ = substitute_class(supertypes[0], dict(zip(variables, type_.arguments, strict=True)))
        return type_

    def _resolve_supertypes(
        self, declared: ClassDeclaration, scope: Scope, names: set[str]
    ) -> tuple[ClassType, ...]:
        parents = self._parents.get(declared.name, names)
        written = declared.supertypes
        supertypes = [OBJECT] * (len(parents) - len(written))
        for parent, each in zip(parents[len(supertypes) :], written, strict=True):
            found = scope.resolve(each, names)
            if declared.enclosure and declared.enclosure.is_diamond:
                found = ClassType(parent, (UNKNOWN,) * (self.type_parameter_count(parent, names) or 0))
            if not isinstance(found, ClassType) or found.name != parent:
                found = ClassType(parent)
            if declared.name in self._ancestries.get(parent, names).members:
                found = ClassType(f"?.{parent}")  # no one who walks up from a class can go in circles
            supertypes.append(found)
        return tuple(supertypes)

    def _resolve_class(self, name: str, names: set[str]) -> _Resolved:
        header = self._headers.get(name, names)
        declared = self._sources[name].declared
        members = _Members(name, header.scope)
        fields = {
            field.name: FieldSymbol(
                name,
                field.name,
                members.type(field.type, field.name),
                field.flags,
                members.annotations(field.annotations, field.name),
            )
            for field in reversed(declared.fields)
        }
        methods = tuple([members.method(method) for method in declared.methods])
        overloads: dict[str, list[MethodSymbol]] = {}
        delegated = self._delegate(declared, methods, header.scope, names)
        for method in (*methods, *[each for each, _ in delegated]):
            overloads.setdefault(method.name, []).append(method)
        symbol = ClassSymbol(
            name,
            declared.flags,
            header.variables,
            header.supertypes[0] if header.supertypes else None,
            header.supertypes[1:],
            {field.name: fields[field.name] for field in declared.fields},
            {method_name: tuple(each) for method_name, each in overloads.items()},
            {simple: f"{name}${simple}" for simple in declared.member_classes},
            declared.outer or None,
            tuple([component.name for component in declared.components]),
            members.annotations(declared.annotations, ANY_MEMBER),
        )
        names.add(member_name(name, ANY_MEMBER))
        names.update(*members.names.values())
        member_names = {member: tuple(read) for member, read in members.names.items()}
        return _Resolved(symbol, methods, member_names, delegated)

    def _delegate(
        self, declared: ClassDeclaration, own: tuple[MethodSymbol, ...], scope: Scope, names: set[str]
    ) -> tuple[tuple[MethodSymbol, str], ...]:
        found: list[tuple[MethodSymbol, str]] = []
        for source, *written in declared.delegates:
            types, excluded = ([scope.resolve(each, names) for each in part] for part in written)
            present = [*own, *[method for method, _ in found]]
            added = delegated_methods(
                declared.name, types, excluded, present, lambda n: self._shape(n, names)
            )
            found += [(method, source) for method in added]
        return tuple(found)

    def _shape(self, name: str, names: set[str]) -> Shape:
        """Does not use a source class's symbol, which may be the one that is being resolved."""
        self.ancestors(name, names)
        if name in self._sources:
            members = _Members(name, self.scope(name))
            methods = [members.method(each) for each in self._sources[name].declared.methods]
            names.update([member_name(name, ANY_MEMBER)], *members.names.values())
        else:
            symbol = self._compiled_class(name)
            methods = [each for overloads in symbol.methods.values() for each in overloads] if symbol else []
        return Shape(*self.header_types(name), tuple(methods))


class _Members:
    """Resolves the signatures in one class. Each way of writing a type is resolved once."""

    def __init__(self, owner: str, scope: Scope) -> None:
        self.names: dict[str, set[str]] = {}
        self._owner = owner
        self._scope = scope
        self._types: dict[TypeName, tuple[Type, set[str]]] = {}

    def type(self, written: TypeName, member: str) -> Type:
        entry = self._types.get(written)
        if entry is None:
            read: set[str] = set()
            entry = self._types[written] = (self._scope.resolve(written, read), read)
        if entry[1]:
            self.names.setdefault(member, set()).update(entry[1])
        return entry[0]

    def annotations(self, uses: tuple[AnnotationUse, ...], member: str) -> tuple[Annotation, ...]:
        if not uses:
            return ()
        return tuple(
            [Annotation(erased_name(self.type(TypeName(use.name), member)), use.values) for use in uses]
        )

    def method(self, method: MethodDeclaration) -> MethodSymbol:
        name = method.name
        written = [*[parameter.type for parameter in method.parameters], method.result, *method.throws]
        variables: tuple[TypeVariable, ...] = ()
        if method.type_parameters:
            read = self.names.setdefault(name, set())
            key = method_key(self._owner, method)
            scope, variables = self._scope.with_variables(method.type_parameters, key, read)
            types = [scope.resolve(each, read) for each in written]
        else:
            types = [self.type(each, name) for each in written]
        count = len(method.parameters)
        codes = [descriptor_of(erased_name(each)) for each in types[: count + 1]]
        marks = [self.annotations(parameter.annotations, name) for parameter in method.parameters]
        return MethodSymbol(
            self._owner,
            name,
            intern(f"({''.join(codes[:count])}){codes[count]}"),
            method.flags,
            variables,
            tuple(types[:count]),
            types[count],
            tuple(types[count + 1 :]),
            tuple([parameter.name for parameter in method.parameters]),
            self.annotations(method.annotations, name),
            tuple(marks) if any(marks) else (),
        )
