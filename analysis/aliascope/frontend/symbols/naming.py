"""Which class a name stands for (JLS 6.4.1, 6.5.5 and 7.5), and which classes a class extends.

The two need each other: a supertype is found by its name, and a name may be that of an inherited member
class. Both work on binary names alone, so no class is resolved further than its supertypes' names.

Finding a class's supertypes may lead back to that class, as through a static import of its own members.
There the inner search sees no supertypes. What such a search finds is never kept as the answer to another
question, so no answer depends on what was asked before.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, NamedTuple

from aliascope.frontend.symbols.changes import Names, member_name
from aliascope.frontend.symbols.index import ClassIndex
from aliascope.frontend.symbols.model import ClassProvider
from aliascope.frontend.symbols.types import OBJECT
from aliascope.frontend.syntax.declarations import ClassDeclaration, TypeName
from aliascope.frontend.syntax.flags import INTERFACE, PRIVATE, PROTECTED, PUBLIC

MAX_ANCESTORS: Final = 500
"""A class with more is treated as one that has a missing supertype."""
_MAX_OPEN_SEARCHES: Final = 40


class Ancestry(NamedTuple):
    names: tuple[str, ...]
    """The class, its superclasses, then its interfaces. Missing ones are among them."""
    members: frozenset[str]
    is_complete: bool


class Naming(ClassIndex):
    def __init__(self, providers: Sequence[ClassProvider]) -> None:
        super().__init__(providers)
        self._parents = self._memo(self._find_parents)
        self._ancestries = self._memo(self._find_ancestry)
        self._imported = self._memo(self._find_imported)
        self._open: set[str] = set()
        """The classes whose supertypes are being searched for."""
        self._provisional: dict[str, tuple[str, ...]] = {}

    def member_class(self, owner: str, simple: str, names: Names = None) -> str | None:
        """A member class that `owner` declares or inherits."""
        return self._member_class(owner, simple, set() if names is None else names)

    def qualified_class(self, dotted: str, names: Names = None) -> str | None:
        """The binary name for a fully qualified one."""
        read = set() if names is None else names
        parts = dotted.split(".")
        for count in range(2, len(parts) + 1):
            read.add(top := ".".join(parts[:count]))
            if self.class_flags(top) is not None:
                return self._select(top, parts[count:], read)
        return None

    def imported_class(self, context: str, simple: str, names: set[str]) -> str | None:
        """What a simple name means at the top of the file of the top-level class `context`."""
        key = (context, simple)
        return self._find_imported(key, names) if self._open else self._imported.get(key, names)

    def missing_name(self, context: str, written: str, names: set[str]) -> str:
        """The best name for a class that cannot be found. No class has it."""
        while outer := self._sources[context].declared.outer:
            context = outer
        file = self._sources[context].file
        first, dot, rest = written.partition(".")
        imported = [each for each in file.imports.single if each.endswith(f".{first}")]
        name = imported[0] + dot + rest if imported else written or "?"
        names.update((name, member_name(context, first)))
        return name if self.class_flags(name) is None else f"?.{name}"

    # Names

    def _select(self, owner: str | None, path: Sequence[str], names: set[str]) -> str | None:
        for simple in path:
            owner = self._member_class(owner, simple, names) if owner else None
        return owner

    def _member_class(self, owner: str, simple: str, names: set[str]) -> str | None:
        names.update((owner, simple))
        if found := self._declared_class(owner, simple):
            return found
        ancestry = self._find_ancestry(owner, names) if self._open else self._ancestries.get(owner, names)
        if not any(self._declared_class(ancestor, simple) for ancestor in ancestry.names):
            return None
        pending = list(self._direct_supertypes(owner, names))
        for ancestor in pending:  # grows while it is walked
            found = self._declared_class(ancestor, simple)
            if found is None:  # one that is not inherited still hides those above it
                above = self._direct_supertypes(ancestor, names)
                pending += [each for each in above if each in ancestry.members and each not in pending]
            elif self._is_visible(found, owner, PROTECTED):
                return found
        return None

    def _declared_class(self, owner: str, simple: str) -> str | None:
        if owner in self._sources:
            member = self._sources.get(name := f"{owner}${simple}")
            return name if member and member.declared.outer == owner else None
        symbol = self._compiled_class(owner)
        return symbol.member_classes.get(simple) if symbol else None

    def _is_visible(self, name: str, context: str, also: int = 0) -> bool:
        flags = self.class_flags(name)
        if flags is None or flags & PRIVATE:
            return False
        return bool(flags & (PUBLIC | also)) or package_of(name) == package_of(context)

    def _find_imported(self, key: tuple[str, str], names: set[str]) -> str | None:
        context, simple = key
        names.update((context, simple, member_name(context, simple)))
        file = self._sources[context].file
        imports, suffix = file.imports, f".{simple}"
        for imported in imports.single:
            if imported.endswith(suffix):
                return self.qualified_class(imported, names)
        for imported in imports.static_single:
            if imported.endswith(suffix) and (found := self.qualified_class(imported, names)):
                return found
        neighbour = file.package + suffix if file.package else simple
        if self.class_flags(neighbour) is not None:
            return neighbour
        for container in ("java.lang", *imports.on_demand, *imports.static_on_demand):
            found = self.qualified_class(container + suffix, names)
            if found and self._is_visible(found, context):
                return found
        return self._find_in_modules(imports.modules, suffix, context)

    def _find_in_modules(self, modules: Sequence[str], suffix: str, context: str) -> str | None:
        for module in modules:
            for provider in self._providers:
                for package in provider.module_packages(module):
                    if self._is_visible(package + suffix, context):
                        return package + suffix
        return None

    # Supertypes

    def _direct_supertypes(self, name: str, names: set[str]) -> tuple[str, ...]:
        """The superclass, which for an interface is `Object`, and then the interfaces."""
        if not self._open:
            return self._parents.get(name, names)
        if name not in self._provisional and name not in self._open and len(self._open) < _MAX_OPEN_SEARCHES:
            self._provisional[name] = self._find_parents(name, names)
        return self._provisional.get(name, ())

    def _find_parents(self, name: str, names: set[str]) -> tuple[str, ...]:
        names.add(name)
        source = self._sources.get(name)
        if source is None:
            symbol = self._compiled_class(name)
            if symbol is None or symbol.superclass is None:
                return ()
            return tuple([each.name for each in (symbol.superclass, *symbol.interfaces)])
        declared = source.declared
        self._open.add(name)
        try:
            found = [self._supertype_name(declared, each, names) for each in declared.supertypes]
        finally:
            self._open.remove(name)
            if not self._open:
                self._provisional.clear()
        if declared.superclass is not None:
            names.add(found[0])
            if not (self.class_flags(found[0]) or 0) & INTERFACE:
                return tuple(found)
        return () if name == OBJECT.name else (OBJECT.name, *found)

    def _supertype_name(self, declared: ClassDeclaration, written: TypeName, names: set[str]) -> str:
        dotted = written.qualified_name
        first, *rest = dotted.split(".")
        around, found = declared, None
        while around.outer and found is None:
            if around.enclosure is not None:
                found = dict(around.enclosure.visible).get(first)
            found = found or self._member_class(around.outer, first, names)
            around = self._sources[around.outer].declared
        found = found or self.imported_class(around.name, first, names)
        found = self._select(found, rest, names) if found else self.qualified_class(dotted, names)
        return found or self.missing_name(declared.name, dotted, names)

    def _find_ancestry(self, name: str, names: set[str]) -> Ancestry:
        found = {name: None}
        interfaces: list[str] = []
        parents = self._direct_supertypes(name, names)
        while parents and parents[0] not in found and len(found) < MAX_ANCESTORS:
            found[parents[0]] = None
            interfaces += parents[1:]
            parents = self._direct_supertypes(parents[0], names)
        for interface in interfaces:  # grows while it is walked
            if interface not in found and len(found) < MAX_ANCESTORS:
                found[interface] = None
                interfaces += self._direct_supertypes(interface, names)[1:]
        is_whole = not parents and len(found) < MAX_ANCESTORS
        is_complete = is_whole and all(self.class_flags(each) is not None for each in found)
        found[OBJECT.name] = None
        return Ancestry(tuple(found), frozenset(found), is_complete)


def package_of(name: str) -> str:
    return name.rpartition(".")[0]
