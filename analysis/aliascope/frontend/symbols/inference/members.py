"""Finds the fields and methods that a name may mean in a type, (JLS 6.6, 15.12.1).

The *site* is the class whose code has the name. It decides what is accessible.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from aliascope.frontend.symbols.generics import Bindings, erasure, substitute
from aliascope.frontend.symbols.inference.bounds import Solver
from aliascope.frontend.symbols.inference.calls import Candidate, Expression
from aliascope.frontend.symbols.inference.lineage import is_plain
from aliascope.frontend.symbols.model import (
    CONSTRUCTOR,
    PRIVATE,
    PROTECTED,
    PUBLIC,
    STATIC,
    VARARGS,
    FieldSymbol,
    MethodSymbol,
)
from aliascope.frontend.symbols.naming import package_of
from aliascope.frontend.symbols.overloads import Chosen, choose
from aliascope.frontend.symbols.scopes import Scope
from aliascope.frontend.symbols.types import ClassType, Type

ANY_COUNT: Final = -1
_NO_BINDINGS: Final[Bindings] = {}


def _around(solver: Solver, site: str) -> list[str]:
    """A source class and those that it is written in."""
    found = [site]
    while (declared := solver.table.declaration(found[-1])) and declared.outer:
        found.append(declared.outer)
    return found


def _is_accessible(solver: Solver, site: str, owner: str, flags: int, through: str) -> bool:
    """For a member that is not public. `through` is the class of the receiver."""
    if owner == site:
        return True
    if flags & PRIVATE:
        return _around(solver, owner)[-1] == _around(solver, site)[-1]
    if package_of(owner) == package_of(site):
        return True
    return bool(flags & PROTECTED) and any(
        solver.extends(each, owner) and bool(flags & STATIC or solver.extends(through, each))
        for each in _around(solver, site)
    )


def may_hide(solver: Solver, class_name: str, name: str) -> bool:
    """Whether a missing supertype or a broken member could give the class a member of this name."""
    lineage = solver.lineage(class_name)
    return not lineage.is_complete or name in lineage.lost_names


def has_method(solver: Solver, class_name: str, name: str) -> bool:
    """Whether the class declares or inherits one of this name."""
    for method, _ in solver.lineage(class_name).methods(solver.table, name, solver.names):
        if method.flags & (PUBLIC | PROTECTED) or package_of(method.owner) == package_of(class_name):
            return True
    return False


def find_field(solver: Solver, site: str, type_: Type, name: str) -> tuple[FieldSymbol, Type] | None:
    """The field, and its type as a member of `type_`."""
    for part in solver.classes(type_):
        field = solver.lineage(part.name).field(solver.table, name, solver.names)
        if field is None:
            continue
        flags = field.flags
        if not flags & (PUBLIC | PROTECTED) and not _is_accessible(
            solver, site, field.owner, flags, part.name
        ):
            continue
        if flags & STATIC or is_plain(field.type):
            return field, field.type
        bindings = solver.bindings(part, field.owner)
        return field, erasure(field.type) if bindings is None else substitute(field.type, bindings)
    return None


def find_methods(
    solver: Solver, site: str, type_: Type, name: str, count: int, is_super: bool = False
) -> list[Candidate]:
    """The accessible methods or constructors that can take `count` arguments, or `ANY_COUNT`."""
    found: list[Candidate] = []
    for part in solver.classes(type_):
        lineage = solver.lineage(part.name)
        overloads = lineage.methods(solver.table, name, solver.names)
        if name in lineage.lost_names:
            return []
        earlier = len(found)
        for method, is_fixed in overloads:
            flags, declared = method.flags, len(method.parameters)
            if count != declared and count != ANY_COUNT and not (flags & VARARGS and count >= declared - 1):
                continue
            is_open = flags & PUBLIC or (is_super and flags & PROTECTED)
            if not is_open and not _is_accessible(solver, site, method.owner, flags, part.name):
                continue
            if not earlier or _make_way(solver, found, method):
                found.append(
                    Candidate(method, _NO_BINDINGS if is_fixed else solver.bindings(part, method.owner))
                )
    return found


def find_constructors(solver: Solver, site: str, type_: Type, count: int, is_super: bool) -> list[Candidate]:
    if not isinstance(type_, ClassType):
        return []
    return find_methods(solver, site, type_, CONSTRUCTOR, count, is_super)


def _importing(solver: Solver, site: str, scope: Scope, name: str) -> list[list[ClassType]]:
    """The classes that a name is imported from statically: by itself, and on demand (JLS 7.5.3, 7.5.4)."""
    known = solver.lineage(site).importing
    entry = known.get(name)
    if entry is None:
        imports, suffix = scope.imports, f".{name}"
        single = [each.removesuffix(suffix) for each in imports.static_single if each.endswith(suffix)]
        read: set[str] = set()
        classes = [
            [ClassType(solver.table.qualified_class(each, read) or each) for each in written]
            for written in (single, imports.static_on_demand)
        ]
        entry = known[name] = (classes, tuple(read))
    solver.names.update(entry[1])
    return entry[0]


def imported_field(solver: Solver, site: str, scope: Scope, name: str) -> FieldSymbol | None:
    if not (scope.imports.static_single or scope.imports.static_on_demand):
        return None
    for classes in _importing(solver, site, scope, name):
        for type_ in classes:
            if (found := find_field(solver, site, type_, name)) and found[0].flags & STATIC:
                return found[0]
        if not all(solver.is_known(type_) for type_ in classes):
            break
    return None


def imported_methods(solver: Solver, site: str, scope: Scope, name: str, count: int) -> list[Candidate]:
    """One that is imported by name shadows one of its signature that is imported on demand."""
    found: dict[str, Candidate] = {}
    for index, classes in enumerate(_importing(solver, site, scope, name)):
        if index == 0 and not all(solver.is_known(type_) for type_ in classes):
            return []
        for type_ in classes:
            for candidate in find_methods(solver, site, type_, name, count):
                if candidate.method.flags & STATIC:
                    found.setdefault(candidate.method.descriptor.partition(")")[0], candidate)
    return list(found.values())


def _make_way(solver: Solver, found: list[Candidate], method: MethodSymbol) -> bool:
    """Whether a method from a later part of an intersection is new. Drops the one that it overrides."""
    parameters = method.descriptor.partition(")")[0]
    for index, (other, _, _) in enumerate(found):
        if other.descriptor.partition(")")[0] == parameters:
            if other.owner == method.owner or not solver.extends(method.owner, other.owner):
                return False
            del found[index]
            break
    return True


def select(
    solver: Solver,
    type_: Type,
    candidates: list[Candidate],
    arguments: Sequence[Expression],
    type_arguments: Sequence[Type] = (),
) -> Chosen | None:
    """The one that is called. Where `type_` is fully known and offers only one, there is nothing to try."""
    is_alone = len(candidates) == 1 and not candidates[0].method.flags & VARARGS
    if is_alone and isinstance(type_, ClassType) and solver.lineage(type_.name).is_complete:
        return Chosen(candidates[0], False)
    return choose(solver, candidates, arguments, type_arguments)
