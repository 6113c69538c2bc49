"""The class table: every class that a project can see, and which of their methods override which.

It is built in layers: `index` knows which classes there are, `naming` what a name stands for, `resolution`
a class's symbol, and `hierarchy` subtyping. This last layer adds overriding (JLS 8.4.8 and 9.4.1).

Nothing is resolved until it is asked for. An answer is kept until `set_file` changes one of the names that
it depends on (see `changes`), so an edited table always answers as a fresh one would.
"""

from __future__ import annotations

from collections.abc import Sequence

from aliascope.frontend.symbols.changes import ANY_MEMBER, Names, member_name
from aliascope.frontend.symbols.generics import Bindings, substitute, substitute_class
from aliascope.frontend.symbols.hierarchy import Hierarchy
from aliascope.frontend.symbols.model import ClassProvider, MethodSymbol
from aliascope.frontend.symbols.naming import package_of
from aliascope.frontend.symbols.types import OBJECT, UNKNOWN, ClassType, Type, TypeVariable, erased_name
from aliascope.frontend.syntax.declarations import CONSTRUCTOR
from aliascope.frontend.syntax.flags import ABSTRACT, INTERFACE, PRIVATE, PROTECTED, PUBLIC, STATIC
from aliascope.frontend.syntax.members import MemberKind, group_key


class ClassTable(Hierarchy):
    def __init__(self, providers: Sequence[ClassProvider]) -> None:
        """Source classes hide those of `providers`, and earlier providers hide later ones."""
        super().__init__(providers)
        self._inherited_bindings = self._memo(self._find_bindings)
        self._functional_methods = self._memo(self._find_functional_method)

    def member_key(self, method: MethodSymbol) -> str | None:
        """The key of the member that holds a source method."""
        for index, each in enumerate(self.source_methods(method.owner)):
            if each.name == method.name and each.descriptor == method.descriptor:
                return self._sources[method.owner].declared.method_keys[index]
        declared = self.declaration(method.owner)
        if declared is None or not declared.delegates:
            return None
        return declared.member or group_key(method.owner, MemberKind.GENERATED)

    def find_method(self, owner: str, name: str, descriptor: str) -> MethodSymbol | None:
        """The method with this descriptor that a class declares, or else its nearest ancestor."""
        for ancestor in (owner,) if name == CONSTRUCTOR else self.ancestors(owner):
            for method in self.declared_methods(ancestor, name):
                if method.descriptor == descriptor:
                    return method
        return None

    def implementation(self, name: str, method: MethodSymbol) -> MethodSymbol | None:
        """What a call of `method` runs on an object of exactly this class (JLS 15.12.4.4).

        It may be abstract. None where a missing class or a broken member could hold a nearer one.
        """
        if not _is_virtual(method):
            return method
        defaults: list[MethodSymbol] = []
        for ancestor in self.ancestors(name):
            flags, declared = self.class_flags(ancestor), self.declaration(ancestor)
            found = next(iter(self._overriders_in(ancestor, method, name)), None)
            if found is not None and not (flags or 0) & INTERFACE:
                if ancestor != OBJECT.name or found.flags & PUBLIC or method.owner == OBJECT.name:
                    return found
            elif found is not None:
                defaults.append(found)
            elif flags is None or (declared and method.name in declared.lost_names):
                return None
        return self._most_specific(defaults)

    def overridden(self, method: MethodSymbol) -> tuple[MethodSymbol, ...]:
        """All that a method overrides or implements, nearest first."""
        if not _is_virtual(method):
            return ()
        return tuple(
            [
                other
                for ancestor in self.ancestors(method.owner)[1:]
                for other in self.declared_methods(ancestor, method.name)
                if self._overrides(method, other, method.owner)
            ]
        )

    def functional_method(self, name: str, names: Names = None) -> MethodSymbol | None:
        """The one abstract method of a functional interface (JLS 9.8). None for any other class."""
        return self._functional_methods.get(name, names)

    def _overriders_in(self, owner: str, method: MethodSymbol, seen_from: str) -> list[MethodSymbol]:
        if owner == method.owner:
            return [method]
        candidates = self.declared_methods(owner, method.name)
        return [each for each in candidates if _is_virtual(each) and self._overrides(each, method, seen_from)]

    def _overrides(self, method: MethodSymbol, other: MethodSymbol, seen_from: str) -> bool:
        """Whether `method` takes the place of `other` in a class that has both among its ancestors."""
        if not _is_virtual(other) or not self._has_signature(method, other, seen_from):
            return False
        if other.flags & (PUBLIC | PROTECTED) or package_of(method.owner) == package_of(other.owner):
            return True
        return any(  # a class between the two may have widened its access
            between.flags & (PUBLIC | PROTECTED) and self._has_signature(between, other, seen_from)
            for ancestor in self.ancestors(method.owner)[1:]
            if package_of(ancestor) == package_of(other.owner) and self.is_subtype(ancestor, other.owner)
            for between in self.declared_methods(ancestor, method.name)
        )

    def _has_signature(self, method: MethodSymbol, other: MethodSymbol, seen_from: str) -> bool:
        """Whether the two have the same parameters once inherited and erased (JLS 8.4.2)."""
        if len(method.parameters) != len(other.parameters):
            return False
        if method.descriptor.partition(")")[0] == other.descriptor.partition(")")[0]:
            return True
        for view in dict.fromkeys((method.owner, seen_from)):
            if other.owner in self.ancestors(view):
                pairs = zip(self._parameters_in(method, view), self._parameters_in(other, view), strict=True)
                if all(own == theirs or theirs.startswith(UNKNOWN.name) for own, theirs in pairs):
                    return True
        return False

    def _parameters_in(self, method: MethodSymbol, view: str) -> list[str]:
        bindings = self._inherited_bindings.get(view, None).get(method.owner) or {}
        if bindings and method.type_parameters:  # their bounds may name the class's variables
            bindings = dict(bindings)
            for variable in method.type_parameters:
                bindings[variable] = substitute(_first_foreign_bound(variable), bindings)
        return [erased_name(substitute(parameter, bindings)) for parameter in method.parameters]

    def _find_bindings(self, name: str, names: set[str]) -> dict[str, Bindings]:
        """What the type variables of each of a class's ancestors stand for in it. Empty where it is raw."""
        self.ancestors(name, names)
        found: dict[str, Bindings] = {name: {}}
        pending = [name]
        for each in pending:  # grows while it is walked
            for supertype in self.header_types(each)[1]:
                if supertype.name not in found:
                    found[supertype.name] = self._bindings_of(substitute_class(supertype, found[each]), names)
                    pending.append(supertype.name)
        return found

    def _bindings_of(self, type_: ClassType, names: set[str]) -> Bindings:
        bindings: Bindings = {}
        link: ClassType | None = type_
        while link is not None:
            self.ancestors(link.name, names)
            bindings.update(zip(self.header_types(link.name)[0], link.arguments, strict=False))
            link = link.outer
        return bindings

    def _most_specific(self, methods: list[MethodSymbol]) -> MethodSymbol | None:
        """Of interfaces' methods with one signature, one that no other overrides, with a body if it can."""
        best = [
            method
            for method in methods
            if not any(each is not method and self.is_subtype(each.owner, method.owner) for each in methods)
        ]
        return next((each for each in best if not each.flags & ABSTRACT), best[0] if best else None)

    def _find_functional_method(self, name: str, names: set[str]) -> MethodSymbol | None:
        ancestors = self.ancestors(name, names)
        if not (self.class_flags(name) or 0) & INTERFACE or not self.is_fully_known(name):
            return None
        abstract: list[MethodSymbol] = []
        for ancestor in ancestors:
            names.add(member_name(ancestor, ANY_MEMBER))
            symbol = self.find_class(ancestor)
            for method_name, overloads in symbol.methods.items() if symbol else ():
                self.declared_methods(ancestor, method_name, names)
                abstract += [each for each in overloads if each.flags & ABSTRACT]
        runs = [self.implementation(name, method) for method in abstract]
        left = [each for each in runs if each is not None and each.flags & ABSTRACT]
        if not left or any(
            each.name != left[0].name or not self._has_signature(left[0], each, name) for each in left
        ):
            return None
        return left[0]


def _is_virtual(method: MethodSymbol) -> bool:
    return not method.flags & (STATIC | PRIVATE) and method.name != CONSTRUCTOR


def _first_foreign_bound(variable: TypeVariable) -> Type:
    """The first bound that is not another type parameter of the same method."""
    bound: Type = variable
    while isinstance(bound, TypeVariable) and bound.owner == variable.owner:
        bound = bound.bounds[0] if bound.bounds else OBJECT
    return bound
